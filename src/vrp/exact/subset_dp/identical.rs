//! The best partition of all customers among identical vehicles under a load alone.
//!
//! The first customer left is on some route, so the recursion tries each route that fits with it. That is O(3^n) at worst, as a
//! convolution is, but far less where the capacity is tight.

use super::table::RouteTable;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::sets::bits::members;
use crate::engine::sets::subsets::Subset;
use crate::engine::stop::Stop;
use crate::vrp::model::resources::Load;
use crate::vrp::model::{Plan, RoutingModel, TwoIndexGraph};

/// The number of vehicles, if it can matter.
fn fleet(model: &RoutingModel) -> Option<usize> {
    Some(model.most_routes(0)).filter(|&vehicles| vehicles < model.vertices() - 1)
}

/// How many costs the recursion keeps for each subset.
pub(super) fn layers(model: &RoutingModel) -> usize {
    fleet(model).unwrap_or(1)
}

/// The optimum with its routes, or [`FORBIDDEN`] without any. `None` if stopped.
pub(super) fn best(model: &RoutingModel, stop: &Stop) -> Option<(Cost, Plan)> {
    let vertices: Vec<usize> = (1..model.vertices()).collect();
    let table = RouteTable::new(model, 0, &vertices, 0, stop)?;
    let known = vec![0; layers(model) << vertices.len()];
    let mut recursion = Recursion { load: TwoIndexGraph::new(model).load, costs: &table.costs, known, steps: 0, stop };
    let mut left = (1 << vertices.len()) - 1;
    let mut fleet = fleet(model);
    let optimum = recursion.least(left, fleet)?;
    let mut plan = Plan::new();
    while left != 0 && optimum < FORBIDDEN {
        let (_, route) = recursion.first_route(left, fleet)?;
        plan.push((0, table.order(model, &vertices, route, stop)?));
        left ^= route;
        fleet = fleet.map(|vehicles| vehicles - 1);
    }
    Some((optimum, plan))
}

/// Bit i of a subset is vertex i + 1. A fleet of `None` is unlimited. A method that returns `None` was stopped.
struct Recursion<'a> {
    load: Load,
    /// The cost of the one route through each subset.
    costs: &'a [Cost],
    /// By fleet and subset, one more than the least cost. It is 0 until that is known, so that memory is touched only then.
    known: Vec<Cost>,
    steps: usize,
    stop: &'a Stop,
}

impl Recursion<'_> {
    fn least(&mut self, left: Subset, fleet: Option<usize>) -> Option<Cost> {
        if left == 0 || fleet == Some(0) {
            return Some(if left == 0 { 0 } else { FORBIDDEN });
        }
        let at = fleet.map_or(0, |vehicles| vehicles - 1) * self.costs.len() + left;
        if self.known[at] == 0 {
            let load = members(left).map(|bit| self.load.demands[bit + 1]).sum();
            let fits = fleet.is_none_or(|vehicles| self.load.routes_for(load) <= vehicles as i64);
            self.known[at] = 1 + if fits { self.first_route(left, fleet)?.0 } else { FORBIDDEN };
        }
        Some(self.known[at] - 1)
    }

    /// The least cost of these customers, and the route that the first of them then has.
    fn first_route(&mut self, left: Subset, fleet: Option<usize>) -> Option<(Cost, Subset)> {
        let first = left.trailing_zeros() as usize;
        let room = self.load.capacity - self.load.demands[first + 1];
        self.grow(1 << first, left ^ (1 << first), room, left, fleet.map(|vehicles| vehicles - 1))
    }

    /// As [`Self::first_route`], among the routes that add some of `open` to `route`. The `rest` of the fleet serves the others.
    fn grow(
        &mut self,
        route: Subset,
        open: Subset,
        room: i64,
        left: Subset,
        rest: Option<usize>,
    ) -> Option<(Cost, Subset)> {
        self.steps += 1;
        if self.steps.is_multiple_of(1 << 14) && self.stop.is_due() {
            return None;
        }
        let mut best = ((self.costs[route] + self.least(left ^ route, rest)?).min(FORBIDDEN), route);
        for bit in members(open) {
            let room = room - self.load.demands[bit + 1];
            if room >= 0 {
                let later = open >> bit >> 1 << bit << 1;
                best = best.min(self.grow(route | 1 << bit, later, room, left, rest)?);
            }
        }
        Some(best)
    }
}
