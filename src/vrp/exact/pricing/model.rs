//! A problem gives the engine a model and some callbacks.

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::graph::Graph;
use super::pool::Pool;
use super::rows::{Column, Fractional, Row};
use crate::core::costs::Cost;
use crate::core::costs::FORBIDDEN;
use crate::engine::race::Random;

/// The master problem minimises the total cost of the routes. All vehicle types number their customers alike, from 1,
/// and node 0 is each type's own depot.
pub(crate) struct Model {
    pub(crate) nodes: usize,
    pub(crate) vehicle_types: Vec<VehicleType>,
    /// Each range holds the vehicle types of one day. A solution visits no customer twice in a day, which the rows or
    /// the callbacks' cuts must enforce unless the day has a single route.
    pub(crate) days: Vec<Range<usize>>,
    /// Each packing set holds the vehicle types of several days, and customers that they together visit at most once.
    pub(crate) packings: Vec<(Range<usize>, FixedBitSet)>,
    pub(crate) rows: Vec<Row>,
    /// The first restricted master starts with these columns.
    pub(crate) routes: Vec<Column>,
    /// Dual smoothing starts from this guess at the duals of the rows, which may be empty.
    pub(crate) duals: Vec<f64>,
    /// No solution costs more than this.
    pub(crate) ceiling: Cost,
    pub(crate) objective_map: ObjectiveMap,
    /// If this is set, the LP may exceed a row's limit on the number of routes, at this cost for each extra route. That
    /// helps where few fractional solutions keep to the limits. The callbacks' cuts must then repeat those rows.
    pub(crate) extra_route_cost: Option<Cost>,
    /// A visit adds roughly this much to the cost of a good solution. The LP's costs are divided by it.
    pub(crate) typical_arc_cost: f64,
    /// Branching prefers the nodes of high weight. The distance from the depot makes a good weight.
    pub(crate) branching_weights: Vec<f64>,
    /// In a symmetric model, a route and its reverse are the same column.
    pub(crate) is_symmetric: bool,
}

/// Maps the total cost of the routes to the race's objective, which is at least `offset + step * ceil(total /
/// divisor)`.
#[derive(Clone, Copy)]
pub(crate) struct ObjectiveMap {
    pub(crate) offset: Cost,
    pub(crate) step: Cost,
    /// The divisor exceeds 1 where the total only bounds the objective, as it does the longest route.
    pub(crate) divisor: Cost,
}

impl ObjectiveMap {
    pub(crate) const IDENTITY: Self = Self { offset: 0, step: 1, divisor: 1 };
}

/// The routes of a vehicle type share their depot, their resources and their rows.
#[derive(Clone)]
pub(crate) struct VehicleType {
    /// No solution that beats the cutoff has more routes of this type.
    pub(crate) most: usize,
    pub(crate) subproblem: Subproblem,
}

/// A pricing subproblem holds the routes of one vehicle type that an improving solution may still use.
#[derive(Clone)]
pub(crate) enum Subproblem {
    Graph(Graph),
    Pool(Arc<Pool>),
}

impl Model {
    /// Converts the race's cutoff to a total cost that no improving solution reaches.
    pub(super) fn cutoff(&self, cutoff: Cost) -> Cost {
        let ObjectiveMap { offset, step, divisor } = self.objective_map;
        (cutoff - 1 - offset).div_euclid(step).saturating_mul(divisor).min(self.ceiling) + 1
    }

    /// Converts a bound on the total cost to a bound on the race's objective.
    pub(super) fn bound(&self, total: Cost) -> Cost {
        let ObjectiveMap { offset, step, divisor } = self.objective_map;
        if total > self.ceiling {
            FORBIDDEN
        } else {
            offset.saturating_sub((-total).div_euclid(divisor).saturating_mul(step))
        }
    }

    /// Tells whether these vehicle types can have several routes, which could then compete for a customer.
    pub(super) fn has_several_routes(&self, vehicle_types: Range<usize>) -> bool {
        self.vehicle_types[vehicle_types].iter().map(|vehicle_type| vehicle_type.most).sum::<usize>() > 1
    }
}

/// The search calls back to the problem for its solutions, its cuts and its heuristic.
pub(crate) trait Callbacks: Sync {
    /// Offers the race a set of routes that satisfies all rows.
    fn offer(&self, routes: &[&Column]);

    /// Returns the problem's own cuts that the fractional solution may violate, the best first. A cut on the entries
    /// into a set must also hold for the number of routes that meet the set, since it is lifted to that after
    /// enumeration.
    fn separate(&self, _solution: &Fractional, _random: &mut Random) -> Vec<Row> {
        Vec::new()
    }

    /// Creates the primal heuristic of one thread, if the problem has any.
    fn primal_heuristic(&self, _thread: usize) -> Option<Box<dyn PrimalHeuristic + '_>> {
        None
    }
}

/// A primal heuristic looks for solutions while the proof goes on.
pub(crate) trait PrimalHeuristic {
    /// Works for a moment and returns its effort, in counted units of roughly a nanosecond. It may start from
    /// `lp_solution`, which gives the routes of a recent fractional solution with their values.
    fn advance(&mut self, lp_solution: &mut dyn FnMut() -> Vec<(Column, f64)>) -> u64;
}
