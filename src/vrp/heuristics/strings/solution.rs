//! The routes of a fleet, with the step that ruins and recreates them, and that can be taken back.
//!
//! Where customers score, some that no route has are tried along with those removed, and each goes in only if it pays.

use std::cmp::Reverse;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::evaluator::{Evaluator, Profile, Route, Totals, Weights};
use super::removal::{Strings, blinks};
use crate::engine::race::Random;
use crate::vrp::model::Plan;

/// Up to this many routes, all are tried for an insertion.
const FEW_ROUTES: usize = 12;
/// Where customers score, a step tries up to so many near its seed that no route has.
const MOST_UNVISITED: usize = 20;
const NOWHERE: u32 = u32::MAX;

pub(super) struct Solution<'a, E: Evaluator> {
    evaluator: &'a E,
    is_selective: bool,
    routes: Vec<Route<E>>,
    /// For each vehicle type, a route without customers.
    blanks: Vec<Route<E>>,
    /// For each vehicle type, how many of its vehicles have no customer.
    spare: Vec<usize>,
    /// The number of routes that have customers.
    busy: usize,
    route_of: Vec<u32>,
    pub(super) totals: Totals,
    pub(super) visits: usize,
    pub(super) weights: Weights,
    /// The customers that the step is going to insert.
    pending: Vec<usize>,
    /// The routes that the last step changed. `originals` has what they were.
    changed: Vec<usize>,
    originals: Vec<Route<E>>,
}

#[derive(Clone, Copy)]
struct Place {
    price: f64,
    /// The part of the price that is for broken rules.
    surcharge: f64,
    host: Host,
    at: usize,
}

/// The route that takes a customer.
#[derive(Clone, Copy)]
enum Host {
    Existing(usize),
    /// A new route of this vehicle type.
    New(usize),
}

impl<'a, E: Evaluator> Solution<'a, E> {
    pub(super) fn new(evaluator: &'a E, weights: Weights) -> Self {
        let model = evaluator.model();
        Self {
            evaluator,
            is_selective: model.objective.is_selective(),
            routes: Vec::new(),
            blanks: (0..model.agents).map(|vehicle_type| evaluator.route(vehicle_type, &[])).collect(),
            spare: (0..model.agents).map(|vehicle_type| model.most_routes(vehicle_type)).collect(),
            busy: 0,
            route_of: vec![NOWHERE; evaluator.profiles().len()],
            totals: Totals::default(),
            visits: 0,
            weights,
            pending: Vec::new(),
            changed: Vec::new(),
            originals: Vec::new(),
        }
    }

    /// Starts again from the first routes of a plan for which there are vehicles, and inserts the other customers.
    pub(super) fn load(&mut self, plan: Plan, random: &mut Random) {
        *self = Self::new(self.evaluator, self.weights);
        for (vehicle_type, customers) in plan {
            if self.spare[vehicle_type] > 0 {
                customers.iter().for_each(|&customer| self.route_of[customer] = self.routes.len() as u32);
                self.routes.push(self.evaluator.route(vehicle_type, &customers));
                self.account(self.routes.len() - 1, 1);
            }
        }
        self.pending.extend((1..self.route_of.len()).filter(|&customer| self.route_of[customer] == NOWHERE));
        self.recreate(random);
    }

    pub(super) fn plan(&self) -> Plan {
        let busy = self.routes.iter().filter(|route| route.size() > 0);
        busy.map(|route| (route.vehicle_type, route.customers().collect())).collect()
    }

    /// The customers of the routes that the last step made and that keep to the rules.
    pub(super) fn new_routes(&self) -> impl Iterator<Item = Vec<usize>> {
        let changed = self.changed.iter().map(|&route| &self.routes[route]);
        changed
            .filter(|route| route.size() > 0 && route.totals.excess == [0; 3])
            .map(|route| route.customers().collect())
    }

    pub(super) fn step(&mut self, random: &mut Random) {
        self.changed.clear();
        self.ruin(random);
        self.recreate(random);
    }

    pub(super) fn revert(&mut self) {
        for at in 0..self.changed.len() {
            let route = self.changed[at];
            self.account(route, -1);
            if self.is_selective {
                self.routes[route].customers().for_each(|customer| self.route_of[customer] = NOWHERE);
            }
            std::mem::swap(&mut self.routes[route], &mut self.originals[at]);
            self.account(route, 1);
        }
        for route in self.changed.drain(..) {
            self.routes[route].customers().for_each(|customer| self.route_of[customer] = route as u32);
        }
    }

    /// A route of this vehicle type without customers.
    fn open(&mut self, vehicle_type: usize) -> usize {
        let is_free = |route: &Route<E>| route.size() == 0 && route.vehicle_type == vehicle_type;
        self.routes.iter().position(is_free).unwrap_or_else(|| {
            self.routes.push(self.evaluator.route(vehicle_type, &[]));
            self.routes.len() - 1
        })
    }

    /// Adds a route to the sums, or with a `sign` of -1 takes it out of them.
    #[inline]
    fn account(&mut self, route: usize, sign: i64) {
        let route = &self.routes[route];
        self.totals.length += sign * route.totals.length;
        self.totals.score += sign * route.totals.score;
        self.totals.excess.iter_mut().zip(route.totals.excess).for_each(|(sum, excess)| *sum += sign * excess);
        self.visits = self.visits.wrapping_add_signed(sign as isize * route.size() as isize);
        let used = sign as isize * isize::from(route.size() > 0);
        self.busy = self.busy.wrapping_add_signed(used);
        self.spare[route.vehicle_type] = self.spare[route.vehicle_type].wrapping_add_signed(-used);
    }

    /// Changes a route's stops, and notes what they were. `change` may add to the pending customers.
    #[inline]
    fn edit(&mut self, route: usize, change: impl FnOnce(&mut Route<E>, &mut Vec<usize>)) {
        if !self.changed.contains(&route) {
            if self.originals.len() == self.changed.len() {
                self.originals.push(self.evaluator.route(0, &[]));
            }
            self.originals[self.changed.len()].copy(&self.routes[route]);
            self.changed.push(route);
        }
        self.account(route, -1);
        change(&mut self.routes[route], &mut self.pending);
        self.account(route, 1);
    }

    /// Removes a string from each of a few routes that pass near a random customer.
    fn ruin(&mut self, random: &mut Random) {
        let evaluator = self.evaluator;
        let customers = 1..self.route_of.len();
        let strings = Strings::draw(self.visits as f64 / self.busy.max(1) as f64, random);
        let ruined_routes = strings.count.min(self.busy);
        let seed = random.random_range(customers.clone());
        let mut unvisited = if self.is_selective { random.random_range(2..MOST_UNVISITED) } else { 0 };
        let anywhere = (0..unvisited / 2).map(|_| random.random_range(customers.clone()));
        self.pending.extend(anywhere.filter(|&customer| self.route_of[customer] == NOWHERE));
        for customer in [seed].into_iter().chain(evaluator.neighbours(seed)) {
            let route = self.route_of[customer];
            let is_ruined = self.changed.len() >= ruined_routes;
            if is_ruined && unvisited == 0 {
                break;
            } else if route == NOWHERE && unvisited > 0 {
                self.pending.push(customer);
                unvisited -= 1;
            } else if route != NOWHERE && !is_ruined && !self.changed.contains(&(route as usize)) {
                let known = self.pending.len();
                self.edit(route as usize, |route, pending| {
                    let at = route.customers().position(|other| other == customer).unwrap_or(0);
                    evaluator.remove(route, strings.round(at, route.size(), random), pending);
                });
                self.pending[known..].iter().for_each(|&removed| self.route_of[removed] = NOWHERE);
            }
        }
    }

    /// Inserts the pending customers one by one, each where it costs least.
    fn recreate(&mut self, random: &mut Random) {
        let evaluator = self.evaluator;
        let mut pending = std::mem::take(&mut self.pending);
        if self.is_selective {
            self.sort_by_yield(&mut pending, random)
        } else {
            self.sort(&mut pending, random)
        }
        for customer in pending.drain(..) {
            let pays = |place: &Place| {
                !self.is_selective || place.surcharge < evaluator.profiles()[customer].score as f64 || place.price < 0.0
            };
            if self.route_of[customer] == NOWHERE
                && let Some(Place { host, at, .. }) = self.cheapest_place(customer, random).filter(pays)
            {
                let route = match host {
                    Host::Existing(route) => route,
                    Host::New(vehicle_type) => self.open(vehicle_type),
                };
                self.edit(route, |route, _| evaluator.insert(route, at, customer));
                self.route_of[customer] = route as u32;
            }
        }
        self.pending = pending;
    }

    /// Draws one of the paper's orders, with the paper's weights.
    fn sort(&self, customers: &mut [usize], random: &mut Random) {
        customers.shuffle(random);
        let has_windows = self.evaluator.model().rules.windows.is_some();
        let key: fn(&Profile) -> i64 = match random.random_range(0..if has_windows { 17 } else { 11_u32 }) {
            0..4 => return,
            4..8 => |profile| -profile.load,
            8..10 => |profile| -profile.remoteness,
            10 => |profile| profile.remoteness,
            11..13 => |profile| profile.window.latest - profile.window.earliest,
            13..15 => |profile| profile.window.earliest,
            _ => |profile| -profile.window.latest,
        };
        let profiles = self.evaluator.profiles();
        customers.sort_by_key(|&customer| key(&profiles[customer]));
    }

    /// Puts the customers with the most score for their detour first, with some noise.
    fn sort_by_yield(&self, customers: &mut [usize], random: &mut Random) {
        let noise = random.random_range(0.0..2.0);
        let weighs_detours = random.random_bool(0.7);
        let least_detour = 0.2 * self.weights.length * self.evaluator.tuning().spacing;
        customers.sort_by_cached_key(|&customer| {
            let place = weighs_detours.then(|| self.cheapest_place(customer, random)).flatten();
            let detour = place.map_or(0.0, |place| (place.price - place.surcharge).max(0.0));
            let score = self.evaluator.profiles()[customer].score as f64 * (1.0 + noise * random.random::<f64>());
            Reverse((score / (detour + least_detour)).to_bits())
        });
    }

    /// The routes that the step has changed are tried first: they have room, and their best place rules out most others.
    fn cheapest_place(&self, customer: usize, random: &mut Random) -> Option<Place> {
        let mut best = Place { price: f64::INFINITY, surcharge: 0.0, host: Host::New(0), at: 0 };
        let mut try_host = |host: Host, route: &Route<E>| {
            self.evaluator.scan(route, customer, &self.weights, best.price, |at, price, surcharge| {
                if best.price == f64::INFINITY || !blinks(random) {
                    best = Place { price, surcharge, host, at };
                }
                best.price
            });
        };
        // The first solution of a large instance changes every route.
        let changed = &self.changed[self.changed.len().saturating_sub(FEW_ROUTES)..];
        for &route in changed.iter().filter(|&&route| self.routes[route].size() > 0) {
            try_host(Host::Existing(route), &self.routes[route]);
        }
        for blank in self.blanks.iter().filter(|blank| self.spare[blank.vehicle_type] > 0) {
            try_host(Host::New(blank.vehicle_type), blank);
        }
        let mut try_unchanged = |route: usize| {
            if self.routes[route].size() > 0 && !changed.contains(&route) {
                try_host(Host::Existing(route), &self.routes[route]);
            }
        };
        if self.routes.len() <= FEW_ROUTES {
            (0..self.routes.len()).for_each(try_unchanged);
        } else {
            // Only the routes that pass nearby are worth a look, and one other for the sake of its ends.
            let nearby = self.evaluator.neighbours(customer).take(self.evaluator.tuning().nearby);
            let other = (customer + self.totals.length as usize % 1021) % self.routes.len();
            let mut tried = [NOWHERE; 16];
            for route in nearby.map(|neighbour| self.route_of[neighbour]).chain([other as u32]) {
                if route != NOWHERE && std::mem::replace(&mut tried[route as usize % 16], route) != route {
                    try_unchanged(route as usize);
                }
            }
        }
        (best.price < f64::INFINITY).then_some(best)
    }
}
