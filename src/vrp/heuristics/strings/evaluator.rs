//! What string removals need to know about the routes of a model. Customers are numbered by vertex.

use std::ops::Range;

use crate::core::costs::Cost;
use crate::engine::race::Race;
use crate::vrp::model::resources::Window;
use crate::vrp::model::{Plan, RoutingModel};

/// An amount for each family of rules, at [`LOAD`], [`TIME`] and [`LENGTH`].
pub(crate) type ByRule<T> = [T; 3];

pub(super) const LOAD: usize = 0;
/// The time limit and the windows together.
pub(super) const TIME: usize = 1;
pub(super) const LENGTH: usize = 2;

/// Up to this many nodes, an evaluator copies the costs into a table of its own.
pub(super) const TABULATED_NODES: usize = 2500;

pub(crate) trait Evaluator: Sync {
    /// A stop of a route, with what the evaluator keeps about the arc into it.
    type Stop: Copy + Default;
    /// What the evaluator keeps about a whole route.
    type Summary: Copy + Default;

    fn model(&self) -> &RoutingModel<'_>;

    fn tuning(&self) -> &Tuning;

    /// One for each vertex.
    fn profiles(&self) -> &[Profile];

    /// Some other customers, the nearest first.
    fn neighbours(&self, customer: usize) -> impl Iterator<Item = usize>;

    /// The routes that a round starts with when it does not go on from a solution. The search inserts all other customers.
    fn fresh_plan(&self, _round: usize, _race: &Race) -> Plan {
        Plan::new()
    }

    fn vertex(stop: &Self::Stop) -> usize;

    /// The route of a vehicle type through these customers.
    fn route(&self, vehicle_type: usize, customers: &[usize]) -> Route<Self>;

    fn insert(&self, route: &mut Route<Self>, at: usize, customer: usize);

    /// Removes the stops at these positions, the later range first, and adds their customers to `removed`.
    fn remove(&self, route: &mut Route<Self>, positions: [Range<usize>; 2], removed: &mut Vec<usize>);

    /// Shows `place` each position at which inserting the customer costs less than the last price that `place` has answered
    /// with, at first `best`. It is told the position, its price, and the part of that which is for broken rules.
    fn scan(
        &self,
        route: &Route<Self>,
        customer: usize,
        weights: &Weights,
        best: f64,
        place: impl FnMut(usize, f64, f64) -> f64,
    );
}

pub(crate) struct Route<E: Evaluator + ?Sized> {
    pub(super) vehicle_type: usize,
    /// The last is the end of the route.
    pub(super) stops: Vec<E::Stop>,
    pub(super) totals: Totals,
    pub(super) summary: E::Summary,
}

/// The part of one route in the objective and the penalties, or that of several.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub(super) length: Cost,
    pub(super) score: Cost,
    /// By how much each family of rules is broken.
    pub(super) excess: ByRule<i64>,
}

/// The prices that the search puts on a unit of length, and on a unit over each rule.
#[derive(Clone, Copy)]
pub(crate) struct Weights {
    pub(super) length: f64,
    pub(super) penalties: ByRule<f64>,
}

/// What the removed customers are sorted by before they go back in.
#[derive(Clone, Copy)]
pub(crate) struct Profile {
    /// The demand and the pickup together.
    pub(super) load: i64,
    /// The length from the nearest depot.
    pub(super) remoteness: Cost,
    pub(super) window: Window,
    pub(super) score: Cost,
}

/// The magnitudes of an instance, and the settings that suit an evaluator.
pub(crate) struct Tuning {
    /// The usual length of an arc between customers.
    pub(crate) spacing: f64,
    /// What a unit of length costs at the start of a round.
    pub(super) length_weight: f64,
    pub(super) temperature: f64,
    /// The first temperature of a round over its last.
    pub(super) cooling: f64,
    /// The steps of a round under a time limit, for each pair of customers.
    pub(super) steps_per_pair: usize,
    /// Each penalty's first value.
    pub(super) penalties: ByRule<f64>,
    /// Each penalty's least and greatest value.
    pub(super) penalty_ranges: ByRule<(f64, f64)>,
    /// By the end of a round, this share of the steps should keep to each rule. It starts at a half.
    pub(super) final_compliance: f64,
    /// Among many routes, only those of so many neighbours are tried for an insertion.
    pub(super) nearby: usize,
}

impl<E: Evaluator> Route<E> {
    /// The number of customers.
    #[inline]
    pub(super) fn size(&self) -> usize {
        self.stops.len() - 1
    }

    pub(super) fn customers(&self) -> impl Iterator<Item = usize> {
        self.stops[..self.size()].iter().map(E::vertex)
    }

    /// Becomes like another route, in the memory that it has.
    pub(super) fn copy(&mut self, other: &Self) {
        self.stops.clone_from(&other.stops);
        self.vehicle_type = other.vehicle_type;
        self.totals = other.totals;
        self.summary = other.summary;
    }
}

/// So many neighbours are listed for each of so many customers, which keeps the lists within a few megabytes.
pub(super) fn neighbour_count(customers: usize) -> usize {
    (2_000_000 / customers.max(1)).clamp(10, 100)
}

/// The mean of some amounts, or 0 of none.
pub(super) fn mean(amounts: impl Iterator<Item = Cost>) -> f64 {
    let (sum, count) = amounts.fold((0.0, 0.0), |(sum, count), amount| (sum + amount as f64, count + 1.0));
    sum / f64::max(count, 1.0)
}
