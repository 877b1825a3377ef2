//! The routes of one day's agents, end to end, are one tour through the customers and one copy of the depot per agent (Bellmore
//! and Hong, 1974). With several depots a copy is as near as the nearest of them, which makes the tour a relaxation.

use crate::core::costs::{Cost, Costs, FORBIDDEN};
use crate::engine::race::Race;
use crate::tsp::parts;
use crate::vrp::model::{Feature, RoutingModel};

const NAME: &str = "min-sum tour";
/// The tour takes time and memory in the square of the nodes.
const MOST_NODES: usize = 3000;

/// What a bound on the total of all routes says about the objective.
pub(super) fn share_of(model: &RoutingModel, total: Cost) -> Cost {
    let agents = if model.objective.is_min_max() { model.agents as Cost } else { 1 };
    if total >= FORBIDDEN { FORBIDDEN } else { (total + agents - 1) / agents }
}

/// Whether the shortest tour is exactly the least total of the routes.
pub(crate) fn is_exact(model: &RoutingModel) -> bool {
    model.nodes() <= MOST_NODES && !model.has(Feature::SeveralDepots)
}

/// Proves the tour's 1-tree bound.
pub(crate) fn bound(model: &RoutingModel, race: &Race) {
    if let Some(costs) = costs(model, race) {
        race.prove(NAME, share_of(model, parts::quick_bound(&costs, race)).min(race.cutoff()));
    }
}

/// Solves the tour to optimality, and cuts each tour that it finds into routes. It must be [exact](is_exact).
pub(crate) fn solve(model: &RoutingModel, race: &Race) {
    let Some(costs) = costs(model, race) else { return };
    let is_depot = |node: &usize| *node >= model.customers.len();
    let total = parts::solve_whole(&costs, race, &|order| {
        let mut order = order.to_vec();
        let first = order.iter().position(is_depot).unwrap_or(0);
        order.rotate_left(first);
        let routes = order[1..].split(is_depot).map(|route| route.iter().map(|node| node + 1).collect());
        race.offer(NAME, model.routes(routes.enumerate().collect()));
    });
    race.prove(NAME, share_of(model, total).min(race.cutoff()));
}

/// The costs among the customers, and after them the copies of the depot. `None` if there is no room or time for them.
fn costs(model: &RoutingModel, race: &Race) -> Option<Costs<'static>> {
    let RoutingModel { customers, costs, .. } = model;
    let nodes = customers.len() + model.agents;
    if race.is_over() || !(4..=MOST_NODES).contains(&nodes) || !race.has_memory(24.0 * (nodes * nodes) as f64) {
        return None;
    }
    let cost = |from: usize, to: usize| match (customers.get(from), customers.get(to)) {
        (Some(&from), Some(&to)) => costs.get(from, to),
        (Some(&from), None) => model.depots().map(|depot| costs.get(from, depot)).fold(FORBIDDEN, Cost::min),
        (None, Some(&to)) => model.remoteness(to),
        (None, None) if from == to || model.allows_idle() => 0,
        (None, None) => FORBIDDEN,
    };
    let table: Vec<Vec<Cost>> = (0..nodes).map(|from| (0..nodes).map(|to| cost(from, to)).collect()).collect();
    Costs::from_table(&table)
}
