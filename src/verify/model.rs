//! The verifier's routing model: routes to customers on days, in whole numbers. Every problem but `collector` and `latency` is
//! verified in this form, which the manual calls the setting.
//!
//! Node 0 is a route's start when it is left, and its end when it is reached. The customers follow. A solution is some routes
//! that each have a customer, and it costs no more here than in the instance.

use std::ops::Range;

use super::arithmetic::{Exact, convert, divided_up, total};
use super::calendar::Calendar;
use crate::core::context::Context;
use crate::core::distances::Distances;
use crate::core::route::Route;
use crate::core::scale::Scale;

/// No instance has an objective of more units, because its scale rules that out.
pub(super) const LARGEST_OBJECTIVE: i64 = 1 << 53;
/// This stands for a limit that is absent, and for the length of a path that does not exist.
pub(super) const NO_LIMIT: i64 = 1 << 60;
/// This is the limit of an agent who is absent. No route keeps to it.
pub(super) const ABSENT: i64 = -1;
/// A count of the routes that must enter a set is cut off here, which only weakens a lower side.
const MOST_ENTRIES: i128 = 1 << 30;

#[derive(Clone)]
pub(super) struct Model<'a> {
    pub(super) context: Context<'a>,
    pub(super) durations: &'a Distances,
    /// The scale of the demands, pickups and prizes.
    pub(super) loads: Scale,
    /// The first stands for node 0, and is blank.
    pub(super) customers: Vec<Customer>,
    /// A certificate calls these the kinds.
    pub(super) vehicle_types: Vec<VehicleType>,
    /// The type of each vehicle, which is an agent on a day, where the problem has agents. A certificate calls these the slots.
    pub(super) vehicles: Vec<usize>,
    pub(super) days: usize,
    /// The objective is this plus the costs of the routes, unless it is min-max.
    pub(super) constant: i64,
    /// Whether the objective is the cost of the dearest route.
    pub(super) is_minmax: bool,
    /// Whether a route's cost includes its length.
    pub(super) pays_length: bool,
    /// Whether every solution costs at least the time of each of its routes.
    pub(super) pays_time: bool,
    /// The windows are listed by the instance's nodes.
    pub(super) windows: Option<Vec<Window>>,
    pub(super) capacity: i64,
    pub(super) backhauls_last: bool,
    pub(super) length_limit: i64,
    pub(super) quota: i64,
    /// The instance's solution without any customer, valid or not.
    pub(super) idle: Vec<Route>,
}

#[derive(Clone, Default)]
pub(super) struct Customer {
    /// Its node in the instance.
    pub(super) node: usize,
    /// What a visit costs. It is below zero only where there is one day.
    pub(super) charge: i64,
    pub(super) service: i64,
    pub(super) demand: i64,
    pub(super) pickup: i64,
    /// Whether the instance has a demand there, even one that is rounded to 0.
    pub(super) has_demand: bool,
    pub(super) has_pickup: bool,
    pub(super) prize: i64,
    pub(super) calendar: Calendar,
    /// Whether it can only be a route's first stop.
    pub(super) is_first: bool,
}

/// The routes of one vehicle type could take each other's place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct VehicleType {
    pub(super) day: usize,
    pub(super) start: usize,
    /// An open route has no end.
    pub(super) end: Option<usize>,
    /// The most travel and service on a route, or [`ABSENT`].
    pub(super) limit: i64,
    /// A solution has from `fewest` to `most` routes of this type.
    pub(super) fewest: i64,
    pub(super) most: i64,
}

#[derive(Clone, Copy)]
pub(super) struct Window {
    pub(super) earliest: i64,
    pub(super) latest: i64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Arc {
    pub(super) length: i64,
    pub(super) travel: i64,
    /// This leaves out the charge of the customer at its head.
    pub(super) cost: i64,
}

/// The arc from each node to each other, if it may be taken.
pub(super) type Arcs = Vec<Vec<Option<Arc>>>;

/// The factor with which a row counts the visits by one vehicle or vehicle type, and the day of those visits.
#[derive(Clone, Copy)]
pub(super) struct Sign {
    pub(super) day: usize,
    pub(super) factor: i64,
}

impl Model<'_> {
    pub(super) fn nodes(&self) -> usize {
        self.customers.len()
    }

    pub(super) fn type_of(&self, vehicle: usize) -> &VehicleType {
        &self.vehicle_types[self.vehicles[vehicle]]
    }

    pub(super) fn arcs(&self, vehicle_type: &VehicleType) -> Arcs {
        let is_open = |customer: &Customer| vehicle_type.limit >= 0 && customer.calendar.is_open(vehicle_type.day);
        let open: Vec<bool> = self.customers.iter().map(is_open).collect();
        let arc = |from: usize, to: usize| {
            if from != to && open[from] && open[to] { self.arc(vehicle_type, from, to) } else { None }
        };
        (0..self.nodes()).map(|from| (0..self.nodes()).map(|to| arc(from, to)).collect()).collect()
    }

    fn arc(&self, vehicle_type: &VehicleType, from: usize, to: usize) -> Option<Arc> {
        let tail = if from == 0 { vehicle_type.start } else { self.customers[from].node };
        let head = if to == 0 { vehicle_type.end } else { Some(self.customers[to].node) };
        let Some(head) = head else { return Some(Arc { length: 0, travel: 0, cost: 0 }) };
        // Customers at one node are alike. They can be numbered in the order of a solution, so only the next may follow at once.
        let is_out_of_order = head == tail && to != from.plus(1);
        if from != 0 && to != 0 && (self.customers[to].is_first || is_out_of_order) {
            return None;
        }
        let distance = self.context.distances.between(tail, head);
        if !distance.is_finite() {
            return None;
        }
        let length = self.context.scale.units(distance);
        let travel = self.context.clock.units(self.durations.between(tail, head));
        Some(Arc { length, travel, cost: if self.pays_length { length } else { 0 } })
    }

    /// No solution that visits only these customers costs less.
    pub(super) fn floor_among(&self, may_visit: impl Fn(usize) -> bool) -> i64 {
        let visited = (1..self.nodes()).filter(|&customer| may_visit(customer));
        self.constant.plus(total(visited.map(|customer| self.customers[customer].charge.min(0))))
    }

    /// No solution costs less.
    pub(super) fn floor(&self) -> i64 {
        self.floor_among(|_| true)
    }

    /// No solution costs more: on each day it has at most one arc into each customer, and one from it to an end.
    pub(super) fn ceiling(&self) -> i64 {
        let cost = |arc: Option<Arc>| arc.map_or(0, |arc| arc.cost);
        let mut dearest = vec![vec![[0, 0]; self.nodes()]; self.days];
        for vehicle_type in &self.vehicle_types {
            let arcs = self.arcs(vehicle_type);
            for (customer, [entry, home]) in dearest[vehicle_type.day].iter_mut().enumerate().skip(1) {
                let charge = self.customers[customer].charge;
                *entry = arcs.iter().map(|row| cost(row[customer]).plus(charge)).fold(*entry, i64::max);
                *home = cost(arcs[customer][0]).max(*home);
            }
        }
        let costs = total(dearest.into_iter().flatten().flatten().map(i128::from));
        convert(costs.plus(self.constant.into()).min(LARGEST_OBJECTIVE.into()))
    }

    pub(super) fn has_impossible_customer(&self) -> bool {
        self.customers.iter().any(|customer| customer.calendar.least(&vec![0; self.days]).is_none())
    }

    /// A factor of 1 for these vehicles, and of 0 for the others.
    pub(super) fn signs_of(&self, vehicles: &Range<usize>) -> Vec<Sign> {
        let sign = |vehicle: usize| Sign { day: self.type_of(vehicle).day, factor: vehicles.contains(&vehicle).into() };
        (0..self.vehicles.len()).map(sign).collect()
    }

    /// The least and the most of a customer's visits, each counted by its sign. There is a sign for every vehicle, or for every
    /// vehicle type.
    pub(super) fn visits(&self, customer: usize, signs: &[Sign]) -> [i64; 2] {
        // The most is minus the least under the opposite signs.
        [1_i64, -1].map(|direction| {
            let mut weights = vec![NO_LIMIT; self.days];
            for sign in signs {
                weights[sign.day] = weights[sign.day].min(direction.times(sign.factor));
            }
            // If the calendar allows no days then there is no solution, and any side is valid.
            direction.times(self.customers[customer].calendar.least(&weights).unwrap_or(0))
        })
    }

    /// How many routes must enter a set of customers: one if a visit is due, and enough for the loads. Only those with a factor
    /// of 1 count, and all other factors are 0.
    pub(super) fn entries(&self, set: impl Iterator<Item = usize>, signs: &[Sign]) -> i64 {
        let mut demand: i128 = 0;
        let mut pickup: i128 = 0;
        let mut is_due = false;
        for customer in set {
            let visits = i128::from(self.visits(customer, signs)[0]);
            demand.increase(visits.times(self.customers[customer].demand.into()));
            pickup.increase(visits.times(self.customers[customer].pickup.into()));
            is_due |= visits > 0;
        }
        let for_loads = divided_up(demand.max(pickup), self.capacity.max(1).into());
        convert(for_loads.max(is_due.into()).min(MOST_ENTRIES))
    }
}

/// The least weight of a path from node 0 to each node, and of one from each node to node 0, by Dijkstra's algorithm. It is
/// [`NO_LIMIT`] where there is no path. `weight` is given an arc and its head.
pub(super) fn shortest_paths(arcs: &Arcs, weight: impl Fn(Arc, usize) -> i64) -> [Vec<i64>; 2] {
    [true, false].map(|is_outward| {
        let mut least = vec![NO_LIMIT; arcs.len()];
        let mut open = Vec::from_iter(0..arcs.len());
        least[0] = 0;
        while let Some(nearest) = (0..open.len()).min_by_key(|&at| least[open[at]]) {
            let near = open.swap_remove(nearest);
            for &far in &open {
                let (from, to) = if is_outward { (near, far) } else { (far, near) };
                if let Some(arc) = arcs[from][to] {
                    least[far] = least[far].min(least[near].plus(weight(arc, to)));
                }
            }
        }
        least
    })
}
