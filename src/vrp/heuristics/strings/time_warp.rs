//! The route evaluator for any rules. It knows in constant time what one more stop would do to a route.
//!
//! A route that is late travels back in time to the end of the window, and pays for that *warp* (Nagata, Bräysy and Dullaert,
//! 2010), so one delay is not paid for again at every later stop.

use std::ops::Range;

use super::evaluator::{
    Evaluator, LENGTH, LOAD, Profile, Route, TABULATED_NODES, TIME, Totals, Tuning, Weights, mean, neighbour_count,
};
use super::tables::ArcTable;
use crate::core::costs::Cost;
use crate::engine::graphs::support::Adjacency;
use crate::engine::race::Race;
use crate::tsp::parts;
use crate::vrp::model::RoutingModel;
use crate::vrp::model::resources::{NO_LIMIT, Resource, Window};

/// The arcs to so many neighbours of each customer give the usual length and time.
const SAMPLED_NEIGHBOURS: usize = 4;

/// Its *places* are the customers by vertex, and after them the start and the end of each vehicle type.
pub(crate) struct TimeWarp<'a> {
    pub(crate) model: &'a RoutingModel<'a>,
    places: Vec<Place>,
    /// Vertex i + 1 is its node i.
    pub(crate) near: Adjacency<Cost>,
    /// What the search pays for each arc.
    lengths: ArcTable<'a>,
    travel: ArcTable<'a>,
    is_timed: bool,
    profiles: Vec<Profile>,
    tuning: Tuning,
}

#[derive(Clone, Copy)]
struct Place {
    demand: i64,
    pickup: i64,
    service: Cost,
    window: Window,
    score: Cost,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Stop {
    place: usize,
    /// The length and the travel time of the arc into it.
    length: Cost,
    travel: Cost,
    /// When that arc begins, and the latest at which it can end without more warp.
    ready: Cost,
    due: Cost,
    /// The warp of the route before the arc and of the route after it, each by itself.
    warp: Cost,
    /// The most on board up to the arc, and from it on.
    peaks: [i64; 2],
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Summary {
    /// Travel and service.
    busy: Cost,
    warp: Cost,
    peak: i64,
    /// Where pickups come last: the position of the first of them, and the position after the last delivery.
    turn: [usize; 2],
}

impl<'a> TimeWarp<'a> {
    pub(crate) fn new(model: &'a RoutingModel<'a>, race: &Race) -> Self {
        let RoutingModel { costs, customers, rules, objective, .. } = model;
        let ends = model.vehicle_types.iter().flat_map(|vehicles| [Some(vehicles.start), vehicles.end]);
        let nodes: Vec<Option<usize>> =
            [None].into_iter().chain(customers.iter().copied().map(Some)).chain(ends).collect();
        let place = |(at, &node): (usize, &Option<usize>)| {
            let of_customer = |amount: &dyn Fn(usize) -> i64| node.filter(|_| at <= customers.len()).map_or(0, amount);
            Place {
                demand: of_customer(&|node| rules.load.demands[node]),
                pickup: of_customer(&|node| rules.pickup(node)),
                service: of_customer(&|node| rules.time.service[node]),
                window: rules.windows.as_ref().zip(node).map_or(Window::ALWAYS, |(windows, node)| windows[node]),
                score: of_customer(&|node| objective.profit(node)),
            }
        };
        let places: Vec<Place> = nodes.iter().enumerate().map(place).collect();

        let times = rules.time.travel.as_deref().unwrap_or(costs);
        let (paid, barriers) = if objective.is_score() { (times, Some(*costs)) } else { (*costs, None) };
        let is_tabulated =
            nodes.len() <= TABULATED_NODES && race.has_memory(64.0 * nodes.len().pow(2) as f64) && !race.is_over();
        let is_timed = rules.windows.is_some() || rules.time.limit < NO_LIMIT;
        let near = parts::neighbours(&paid.among(customers), neighbour_count(nodes.len()), race.stop());
        let lengths = ArcTable::new(paid, barriers, &nodes, is_tabulated);
        let travel = ArcTable::new(times, barriers, &nodes, is_tabulated && is_timed);

        let profile = |vertex: usize| {
            let Place { demand, pickup, window, score, .. } = places[vertex];
            let remoteness =
                (0..model.agents).map(|vehicle_type| lengths.get(start(model, vehicle_type), vertex)).min();
            Profile { load: demand + pickup, remoteness: remoteness.unwrap_or(0), window, score }
        };
        let profiles: Vec<Profile> = (0..=customers.len()).map(profile).collect();
        let usual = |amount: &dyn Fn(usize, usize) -> Cost| {
            let arcs =
                (0..customers.len()).flat_map(|at| near.at(at).take(SAMPLED_NEIGHBOURS).map(move |arc| (at, arc.0)));
            mean(arcs.map(|(from, to)| amount(from + 1, to + 1).min(amount(to + 1, from + 1)))).max(0.1)
        };
        let radius = mean(profiles[1..].iter().map(|profile| profile.remoteness));
        let spacing = usual(&|from, to| lengths.get(from, to)).max(radius / 100.0);
        let pace = usual(&|from, to| travel.get(from, to) + places[to].service);
        let tuning = tuning(model, &profiles[1..], spacing, pace);
        Self { model, places, near, lengths, travel, is_timed, profiles, tuning }
    }

    /// Works out everything about a route whose places have changed.
    fn measure(&self, route: &mut Route<Self>) {
        let rules = &self.model.rules;
        let is_idle = route.size() == 0;
        let mut from = start(self.model, route.vehicle_type);
        let mut totals = Totals::default();
        let mut load = 0;
        for stop in &mut route.stops {
            stop.length = if is_idle { 0 } else { self.lengths.get(from, stop.place) };
            totals.length += stop.length;
            totals.score += self.places[stop.place].score;
            load += self.places[stop.place].demand;
            from = stop.place;
        }
        route.summary = Summary { peak: load, ..Summary::default() };
        if rules.pickups.is_some() {
            self.measure_loads(route, load);
        }
        if self.is_timed {
            self.measure_times(route);
        }
        let Summary { busy, warp, peak, turn } = route.summary;
        let disorder = if turn[0] + 1 < turn[1] { rules.load.capacity + 1 } else { 0 };
        totals.excess[LOAD] = rules.load.excess(peak) + disorder;
        totals.excess[TIME] = rules.time.excess(busy) + warp;
        totals.excess[LENGTH] = rules.length.excess(totals.length);
        route.totals = totals;
    }

    /// Follows what is on board of a route with pickups, which leaves with this `load`.
    fn measure_loads(&self, route: &mut Route<Self>, mut load: i64) {
        let mut peak = load;
        let mut turn = [route.size(), 0];
        for (at, stop) in route.stops.iter_mut().enumerate() {
            let Place { demand, pickup, .. } = self.places[stop.place];
            peak = peak.max(load);
            stop.peaks = [peak, load];
            load += pickup - demand;
            turn = [if pickup > 0 { turn[0].min(at) } else { turn[0] }, if demand > 0 { at + 1 } else { turn[1] }];
        }
        route.stops.iter_mut().rev().fold(0, |later, stop| {
            stop.peaks[1] = stop.peaks[1].max(later);
            stop.peaks[1]
        });
        route.summary.peak = peak;
        route.summary.turn = if self.model.rules.has_backhauls_last() { turn } else { [route.size(), 0] };
    }

    /// Goes forwards for the earliest times, and backwards for the latest.
    fn measure_times(&self, route: &mut Route<Self>) {
        let is_idle = route.size() == 0;
        let mut from = start(self.model, route.vehicle_type);
        let mut ready = self.places[from].window.earliest;
        let mut warp = 0;
        for stop in &mut route.stops {
            let Place { service, window, .. } = self.places[stop.place];
            stop.travel = if is_idle { 0 } else { self.travel.get(from, stop.place) };
            stop.ready = ready;
            stop.warp = warp;
            warp += (ready + stop.travel - window.latest).max(0);
            ready = (ready + stop.travel).max(window.earliest).min(window.latest) + service;
            route.summary.busy += stop.travel + service;
            from = stop.place;
        }
        route.summary.warp = if is_idle { 0 } else { warp };
        let mut leaving = 2 * NO_LIMIT;
        let mut warp = 0;
        for stop in route.stops.iter_mut().rev() {
            let Place { service, window, .. } = self.places[stop.place];
            warp += (window.earliest - (leaving - service)).max(0);
            stop.due = (leaving - service).min(window.latest).max(window.earliest);
            stop.warp += warp;
            leaving = stop.due - stop.travel;
        }
    }
}

/// The place at which a vehicle type starts. It ends at the next place.
#[inline]
fn start(model: &RoutingModel, vehicle_type: usize) -> usize {
    model.customers.len() + 1 + 2 * vehicle_type
}

/// `pace` is the usual time from one service to the next.
fn tuning(model: &RoutingModel, customers: &[Profile], spacing: f64, pace: f64) -> Tuning {
    let usual = |amount: fn(&Profile) -> i64| {
        customers.iter().map(amount).sum::<i64>().max(1) as f64 / customers.len().max(1) as f64
    };
    // A visit is worth so much to the objective, and so is breaking a rule by as much as one visit takes.
    let worth = if model.objective.is_score() { usual(|profile| profile.score) } else { spacing };
    let units = [usual(|profile| profile.load), pace, spacing].map(|amount| worth / amount);
    Tuning {
        spacing,
        length_weight: if model.objective.is_score() { 0.3 * worth / pace } else { 1.0 },
        temperature: 3.0 * worth,
        cooling: 100.0,
        steps_per_pair: 50,
        penalties: units.map(|unit| 10.0 * unit),
        penalty_ranges: units.map(|unit| (0.01 * unit, 1e5 * unit)),
        final_compliance: 0.75,
        nearby: 29,
    }
}

impl Evaluator for TimeWarp<'_> {
    type Stop = Stop;
    type Summary = Summary;

    fn model(&self) -> &RoutingModel<'_> {
        self.model
    }

    fn tuning(&self) -> &Tuning {
        &self.tuning
    }

    fn profiles(&self) -> &[Profile] {
        &self.profiles
    }

    #[inline]
    fn neighbours(&self, customer: usize) -> impl Iterator<Item = usize> {
        self.near.at(customer - 1).map(|(other, _)| other + 1)
    }

    #[inline]
    fn vertex(stop: &Stop) -> usize {
        stop.place
    }

    fn route(&self, vehicle_type: usize, customers: &[usize]) -> Route<Self> {
        let places = customers.iter().copied().chain([start(self.model, vehicle_type) + 1]);
        let stops = places.map(|place| Stop { place, ..Stop::default() }).collect();
        let mut route = Route { vehicle_type, stops, totals: Totals::default(), summary: Summary::default() };
        self.measure(&mut route);
        route
    }

    fn insert(&self, route: &mut Route<Self>, at: usize, customer: usize) {
        route.stops.insert(at, Stop { place: customer, ..Stop::default() });
        self.measure(route);
    }

    fn remove(&self, route: &mut Route<Self>, positions: [Range<usize>; 2], removed: &mut Vec<usize>) {
        for range in positions {
            removed.extend(route.stops.drain(range).map(|stop| stop.place));
        }
        self.measure(route);
    }

    #[inline]
    fn scan(
        &self,
        route: &Route<Self>,
        customer: usize,
        &Weights { length: rate, penalties }: &Weights,
        mut best: f64,
        mut place: impl FnMut(usize, f64, f64) -> f64,
    ) {
        let rules = &self.model.rules;
        let Place { demand, pickup, service, window, .. } = self.places[customer];
        let Summary { busy, warp, peak, turn } = route.summary;
        let length = route.totals.length;
        let overload = |heaviest: i64| penalties[LOAD] * (rules.load.excess(heaviest) - rules.load.excess(peak)) as f64;
        let has_pickups = rules.pickups.is_some();
        let least = overload(if has_pickups {
            peak.max(route.stops[0].peaks[0] + demand).max(route.stops[route.size()].peaks[1] + pickup)
        } else {
            peak + demand
        });
        if least >= best {
            return;
        }
        // Where no position keeps the pickups last, the first that does so for the other customers is tried.
        let first = if has_pickups && pickup > 0 { turn[1] } else { 0 };
        let last = if has_pickups && demand > 0 { turn[0] } else { route.size() };
        let least = least + if first > last { penalties[LOAD] * (rules.load.capacity + 1) as f64 } else { 0.0 };
        let mut next = first.checked_sub(1).map_or(start(self.model, route.vehicle_type), |at| route.stops[at].place);
        for (at, stop) in (first..).zip(&route.stops[first..=last.max(first)]) {
            let from = std::mem::replace(&mut next, stop.place);
            let detour = self.lengths.get(from, customer) + self.lengths.get(customer, stop.place) - stop.length;
            if rate * detour as f64 + least >= best {
                continue;
            }
            let mut surcharge = if has_pickups {
                least.max(overload((stop.peaks[0] + demand).max(stop.peaks[1] + pickup)))
            } else {
                least
            };
            surcharge +=
                penalties[LENGTH] * (rules.length.excess(length + detour) - rules.length.excess(length)) as f64;
            if self.is_timed {
                if stop.ready > window.latest && penalties[TIME] * (stop.ready - window.latest - warp) as f64 >= best {
                    break;
                }
                let there = self.travel.get(from, customer);
                let onward = service + self.travel.get(customer, stop.place);
                let begins = (stop.ready + there).max(window.earliest);
                let warped = stop.warp
                    + (begins - window.latest).max(0)
                    + (begins.min(window.latest) + onward - stop.due).max(0);
                let overtime = rules.time.excess(busy + there + onward - stop.travel) - rules.time.excess(busy);
                surcharge += penalties[TIME] * (warped - warp + overtime) as f64;
            }
            let price = rate * detour as f64 + surcharge;
            if price < best {
                best = place(at, price, surcharge);
            }
        }
    }
}
