//! Ruin and recreate for schedules. The calendars are always kept; limits and capacity may be broken, at a price.
//!
//! A step takes out a cluster of customers on all days, a few strings on one day, or the visits of two days to swap
//! them. Then each customer concerned has its days chosen anew, by a shortest path through the days on what a visit
//! would add, or as the cheapest of its patterns.

use std::collections::VecDeque;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::data::RingData;
use super::moves::Moves;
use super::solution::Rings;
use crate::core::costs::Cost;
use crate::engine::race::Random;
use crate::vrp::model::resources::Resource;

/// The first, least and greatest penalty, in its unit. A low penalty lets the search cross infeasible schedules, and a
/// high one brings it back.
const FIRST_PENALTY: f64 = 3.0;
const LEAST_PENALTY: f64 = 0.3;
const MOST_PENALTY: f64 = 1e4;
/// The factors on a penalty when its rule is kept and when it is broken. Further from 1, it adapts sooner and swings
/// more.
const PENALTY_DECAY: f64 = 0.9;
const PENALTY_GROWTH: f64 = 1.15;
/// Each visit costs this much extra, so that a needless one is left out even where it is free.
const VISIT_CHARGE: f64 = 1e-3;
/// Below this product of nodes and vehicles, recreating is too quick to be worth a look at the clock.
const UNTIMED_SIZE: usize = 5000;
/// The most customers in a cluster, in an ordinary step and in a large one. More change more and take longer.
const SMALL_CLUSTER: usize = 8;
const LARGE_CLUSTER: usize = 30;
/// The share of the clusters that are large.
const LARGE_CLUSTER_CHANCE: f64 = 0.2;
/// The most strings that one step removes, and the most customers in each. More change more and take longer.
const MOST_STRINGS: i32 = 3;
const LONGEST_STRING: u32 = 6;
/// A day's bias is at most this far above 1. More moves customers to other days more often, and to worse ones.
const MOST_NOISE: f64 = 2.0;
/// A draw from 0 to 99 copies a day if it is below the first of these, and else removes a cluster if it is below the
/// second. The other steps remove strings.
const COPY_DAY_PERCENT: i32 = 5;
const CLUSTER_PERCENT: i32 = 60;
/// Days are copied only up to this many nodes, as all their customers must then be planned again.
const COPY_DAY_NODES: usize = 100;
/// The temperature, as a multiple of the spacing of the customers. A hotter search roams further and settles later.
const TEMPERATURE: f64 = 2.0;

pub(super) struct ScheduleMoves {
    /// The penalties for each unit of time over a limit, and for each unit of load over the capacity.
    penalties: [f64; 2],
    /// What a unit of time and a unit of load are typically worth in cost, which sets the range of the penalties.
    units: [f64; 2],
    /// The customers whose days are to be chosen again.
    customers: Vec<usize>,
    /// For each day, a factor on the price of a visit. The customers of one step share it, and so tend to move
    /// together.
    bias: Vec<f64>,
    days: Vec<Day>,
    /// The queue of the sliding-window minimum in [`Self::serve`], kept for its allocation.
    recent: VecDeque<(f64, Option<usize>)>,
    has_equal_hours: bool,
}

/// One day in the choice of a customer's days.
#[derive(Clone, Copy, Default)]
struct Day {
    /// Where a visit would go, as the vehicle and the node before it. `None` if the customer has one on this day.
    place: Option<(usize, usize)>,
    /// The least price of serving the customer up to a visit on this day, and the day of the visit before.
    total: f64,
    previous: Option<usize>,
}

impl ScheduleMoves {
    pub(super) fn new(data: &RingData) -> Self {
        let model = data.model;
        let total_spacing = data.spacing * model.customers.len() as f64;
        // Where time has a unit of its own, the arcs between neighbours give its rate against the cost.
        let time_to_neighbour = |&customer: &usize| {
            let (other, cost) = data.near.at(customer).next()?;
            Some(model.rules.time.along(customer, other, cost).min(model.rules.time.along(other, customer, cost)) as f64)
        };
        let total_time = || model.customers.iter().filter_map(time_to_neighbour).sum::<f64>().max(1.0);
        let rate = if model.is_timed() { total_spacing / total_time() } else { 1.0 };
        let units = [rate, total_spacing / model.rules.load.total().max(1) as f64];
        Self {
            penalties: units.map(|unit| FIRST_PENALTY * unit),
            units,
            customers: Vec::new(),
            bias: vec![1.0; model.days],
            days: vec![Day::default(); model.days],
            recent: VecDeque::new(),
            has_equal_hours: model.has_equal_hours(),
        }
    }

    /// By how much a vehicle's route would exceed its limit and the capacity, with this much more time and load.
    #[inline]
    fn excess(rings: &Rings, vehicle: usize, time: Cost, load: i64) -> [f64; 2] {
        let model = rings.data.model;
        let late = rings.cost(vehicle) + time - model.limit_of(vehicle).unwrap_or(0);
        [late.max(0) as f64, model.rules.load.excess(rings.carried(vehicle) + load) as f64]
    }

    fn all_excess(rings: &Rings) -> [f64; 2] {
        let each = (0..rings.data.model.vehicles()).map(|vehicle| Self::excess(rings, vehicle, 0, 0));
        let late = (0..rings.data.model.vehicles()).map(|vehicle| rings.overrun(vehicle) as f64).sum();
        each.fold([late, 0.0], |sum, excess| [sum[0] + excess[0], sum[1] + excess[1]])
    }

    /// What it costs, with penalties, to add this much time and load to a vehicle. Negative amounts give a saving.
    #[inline]
    fn price(&self, rings: &Rings, vehicle: usize, time: Cost, load: i64) -> f64 {
        let (old, new) = (Self::excess(rings, vehicle, 0, 0), Self::excess(rings, vehicle, time, load));
        time as f64 + self.penalties[0] * (new[0] - old[0]) + self.penalties[1] * (new[1] - old[1])
    }

    /// The least price of a visit on a day, with its vehicle and the node before it. `None` if there can be none.
    fn cheapest_visit(&self, rings: &Rings, customer: usize, day: usize) -> Option<(f64, (usize, usize))> {
        let model = rings.data.model;
        let mut best = None::<(f64, _)>;
        let demand = model.rules.load.demands[customer];
        let service = model.service[customer];
        for vehicle in model.vehicles_of(day..day + 1).filter(|&vehicle| model.serves(vehicle, customer)) {
            if best.is_none_or(|(least, _)| demand == 0 || self.price(rings, vehicle, service, demand) < least) {
                let (added, late, after) = if model.is_timed() {
                    rings.timely_place(vehicle, customer, self.penalties[0])
                } else {
                    let (added, after) = rings.cheapest_place(vehicle, customer);
                    (added, 0, after)
                };
                let price = self.price(rings, vehicle, added, demand) + self.penalties[0] * late as f64;
                best = best.filter(|&(least, _)| least <= price).or(Some((price, (vehicle, after))));
            }
        }
        best.map(|(price, place)| (price - (service - model.charge(customer)) as f64, place))
    }

    fn vehicle_of(rings: &Rings, customer: usize, day: usize) -> Option<usize> {
        rings.data.model.vehicles_of(day..day + 1).find(|&vehicle| rings.visits(vehicle, customer))
    }

    /// Gives the customer its cheapest pattern. A visit that it has is worth what dropping it would save.
    fn choose_pattern(&mut self, rings: &mut Rings, customer: usize, patterns: &[Vec<usize>]) {
        let model = rings.data.model;
        let uncharged = (model.service[customer] - model.charge(customer)) as f64;
        for day in 0..model.days {
            let (price, place) = match Self::vehicle_of(rings, customer, day) {
                Some(vehicle) => (
                    -self.price(rings, vehicle, -rings.saving(vehicle, customer), -model.rules.load.demands[customer])
                        - uncharged,
                    None,
                ),
                None => self
                    .cheapest_visit(rings, customer, day)
                    .map_or((f64::INFINITY, None), |(price, place)| (price, Some(place))),
            };
            self.days[day] = Day { place, total: price * self.bias[day], previous: None };
        }
        let priced =
            patterns.iter().map(|pattern| (pattern.iter().map(|&day| self.days[day].total).sum::<f64>(), pattern));
        let Some((_, pattern)) = priced.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        for day in 0..model.days {
            if pattern.contains(&day) {
                self.days[day].place.into_iter().for_each(|(vehicle, after)| rings.insert(vehicle, customer, after));
            } else if let Some(vehicle) = Self::vehicle_of(rings, customer, day) {
                rings.remove(vehicle, customer);
            }
        }
    }

    /// Adds the cheapest visits that, together with the customer's present ones, keep to its calendar.
    fn serve(&mut self, rings: &mut Rings, customer: usize) {
        let model = rings.data.model;
        let calendar = &model.calendars[customer];
        if let Some(patterns) = calendar.patterns() {
            return self.choose_pattern(rings, customer, patterns);
        }
        // `before` finds the best last visit before a day, as a sliding-window minimum: `recent` holds the days that no
        // later one beats.
        let mut recent = std::mem::take(&mut self.recent);
        recent.clear();
        recent.push_back((0.0, None));
        let mut before = |days: &[Day], day: usize| {
            if let Some(last) = day.checked_sub(1) {
                while recent.back().is_some_and(|&(total, _)| total > days[last].total) {
                    recent.pop_back();
                }
                recent.push_back((days[last].total, Some(last)));
            }
            let earliest = calendar.earliest_before(day);
            while recent.front().is_some_and(|&(_, visit)| visit < earliest) {
                recent.pop_front();
            }
            recent.front().copied().unwrap_or_default()
        };
        for day in 0..model.days {
            let (total, previous) = before(&self.days, day);
            self.days[day] = match Self::vehicle_of(rings, customer, day) {
                Some(_) => Day { place: None, total, previous },
                None => {
                    let (price, place) = self.cheapest_visit(rings, customer, day).unzip();
                    Day {
                        place,
                        total: total + price.unwrap_or(f64::INFINITY) * self.bias[day] + VISIT_CHARGE,
                        previous,
                    }
                }
            };
        }
        let mut visit = before(&self.days, model.days).1;
        self.recent = recent;
        while let Some(Day { place, previous, .. }) = visit.map(|day| self.days[day]) {
            place.into_iter().for_each(|(vehicle, after)| rings.insert(vehicle, customer, after));
            visit = previous;
        }
    }

    fn recreate(&mut self, rings: &mut Rings, random: &mut Random) {
        let model = rings.data.model;
        let mut customers = std::mem::take(&mut self.customers);
        customers.sort_unstable();
        customers.dedup();
        customers.shuffle(random);
        match random.random_range(0..4) {
            0 => customers
                .sort_by_key(|&customer| (model.calendars[customer].revisit(), -model.rules.load.demands[customer])),
            1 => customers.sort_by_key(|&customer| -model.costs.get(model.depot(0), customer)),
            _ => {}
        }
        for customer in customers
            .drain(..)
            .take_while(|_| model.nodes() * model.vehicles() < UNTIMED_SIZE || !rings.data.stop.is_due())
        {
            self.serve(rings, customer);
        }
        self.customers = customers;
        rings.untangle();
    }

    fn remove_cluster(&mut self, rings: &mut Rings, seed: usize, random: &mut Random) {
        let model = rings.data.model;
        let most = if random.random_bool(LARGE_CLUSTER_CHANCE) { LARGE_CLUSTER } else { SMALL_CLUSTER };
        // Daily customers have no days to choose, so at times they stay.
        let moves_daily = random.random_bool(0.5);
        let cluster = rings.data.around(seed).filter(|&customer| moves_daily || !model.calendars[customer].is_fixed());
        for customer in cluster.take(random.random_range(1..=most)) {
            for vehicle in 0..model.vehicles() {
                if rings.visits(vehicle, customer) {
                    rings.remove(vehicle, customer);
                }
            }
            self.customers.push(customer);
        }
    }

    fn remove_strings(&mut self, rings: &mut Rings, seed: usize, random: &mut Random) {
        let data = rings.data;
        let day = random.random_range(0..data.model.days as u32) as usize;
        let mut strings = random.random_range(1..=MOST_STRINGS);
        for customer in data.around(seed) {
            if let Some(vehicle) = Self::vehicle_of(rings, customer, day).filter(|_| strings > 0) {
                rings.remove_string(
                    vehicle,
                    customer,
                    random.random_range(1..=LONGEST_STRING) as usize,
                    random,
                    &mut self.customers,
                );
                strings -= 1;
            }
        }
    }

    /// Gives one day the routes of another, or swaps the two, and drops the visits that may no longer be needed.
    fn copy_day(&mut self, rings: &mut Rings, random: &mut Random) {
        let model = rings.data.model;
        let [from, to] = [0; 2].map(|_| random.random_range(0..model.days as u32) as usize * model.agents);
        let is_swap = random.random_bool(0.5);
        for agent in (0..model.agents).filter(|_| from != to) {
            let [given, lost] = [from, to].map(|first| rings.customers(first + agent).collect::<Vec<_>>());
            let served = |vehicle: usize, customers: &[usize]| {
                customers.iter().copied().filter(|&customer| model.serves(vehicle, customer)).collect::<Vec<_>>()
            };
            rings.replace(to + agent, &served(to + agent, &given));
            if is_swap {
                rings.replace(from + agent, &served(from + agent, &lost));
            }
            let may_move = |customer: &&usize| model.calendars[**customer].revisit() > 1 || !self.has_equal_hours;
            self.customers.extend(given.iter().chain(&lost).filter(may_move));
        }
        let others = (0..model.vehicles()).filter(|vehicle| ![from, to].contains(&(vehicle - vehicle % model.agents)));
        for (vehicle, &customer) in
            others.flat_map(|vehicle| self.customers.iter().map(move |customer| (vehicle, customer)))
        {
            if rings.visits(vehicle, customer) {
                rings.remove(vehicle, customer);
            }
        }
    }
}

impl Moves for ScheduleMoves {
    fn complete(&mut self, rings: &mut Rings, random: &mut Random) {
        self.bias.fill(1.0);
        self.customers.extend(&rings.data.model.customers);
        self.recreate(rings, random);
    }

    fn perturb(&mut self, rings: &mut Rings, random: &mut Random) {
        let seed = rings.data.random_customer(random);
        let noise = if random.random_bool(0.5) { random.random_range(0.0..MOST_NOISE) } else { 0.0 };
        self.bias.iter_mut().for_each(|bias| *bias = 1.0 + noise * random.random::<f64>());
        match random.random_range(0..100) {
            0..COPY_DAY_PERCENT if rings.data.model.nodes() <= COPY_DAY_NODES => self.copy_day(rings, random),
            0..CLUSTER_PERCENT => self.remove_cluster(rings, seed, random),
            _ => self.remove_strings(rings, seed, random),
        }
        self.recreate(rings, random);
    }

    fn assess(&self, rings: &Rings) -> (f64, Option<Cost>) {
        let total = (0..rings.data.model.vehicles()).map(|vehicle| rings.charge(vehicle)).fold(0, Cost::saturating_add);
        let [late, overload] = Self::all_excess(rings);
        (
            total as f64 + self.penalties[0] * late + self.penalties[1] * overload,
            (late + overload == 0.0).then_some(total),
        )
    }

    fn temperature(&self, rings: &Rings) -> f64 {
        TEMPERATURE * rings.data.spacing
    }

    fn adapt(&mut self, rings: &Rings, _: f64) {
        for ((penalty, unit), excess) in self.penalties.iter_mut().zip(self.units).zip(Self::all_excess(rings)) {
            *penalty = (*penalty * if excess == 0.0 { PENALTY_DECAY } else { PENALTY_GROWTH })
                .clamp(LEAST_PENALTY * unit, MOST_PENALTY * unit);
        }
    }
}
