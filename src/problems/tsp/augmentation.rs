//! Successive augmentation for the TSP (Alcock's Algorithm 1), from the route's ends or from the convex hull.

use super::rules::Tsp;
use crate::core::error::{Error, Result};
use crate::problems::method::Task;
use crate::tsp::graph::Graph;
use crate::vrp::heuristics::augmentation::{Procedure, augment, convex_hull};
use crate::vrp::model::{Form, RoutingModel, VehicleType};

pub(crate) fn build(graph: &Graph, task: &Task<Tsp>, procedure: Procedure) -> Result<Vec<usize>> {
    let Task { rules, costs, context, race } = *task;
    let vehicle = VehicleType::single(rules.start, Some(rules.end));
    let model = RoutingModel::new(context, costs, vec![vehicle], Form::AtLeastOneRoute);
    let start = if race.options.settings.convex_hull { hull(task)? } else { vec![rules.start, rules.end] };
    let stops = augment(&model, procedure, vec![start], race)?.and_then(|mut trips| trips.pop());
    let order = stops.map_or_else(|| graph.any_order(), |stops| graph.order_of(&stops));
    // The rules know nothing of fixed edges, so each fixed path is put where the first of its ends came to stand.
    Ok(graph.stops_of(&if rules.fixed_edges.is_empty() { order } else { graph.fixed.chain(order.into_iter()) }))
}

/// The hull as a round trip from the start, which is put in where it adds least if it lies inside.
fn hull(task: &Task<Tsp>) -> Result<Vec<usize>> {
    let (costs, start) = (task.costs, task.rules.start);
    let (points, _) = costs
        .coords()
        .filter(|_| task.rules.end == start)
        .ok_or_else(|| Error::Unsupported("the convex-hull start is for round trips on coordinates".into()))?;
    let mut hull = convex_hull(points);
    let detour = |at: usize| {
        let (before, after) = (hull[(at + hull.len() - 1) % hull.len()], hull[at]);
        costs.get(before, start) + costs.get(start, after) - costs.get(before, after)
    };
    let first = hull.iter().position(|&node| node == start).or_else(|| (0..hull.len()).min_by_key(|&at| detour(at)));
    hull.rotate_left(first.unwrap_or(0));
    Ok([start].into_iter().chain(hull.into_iter().filter(|&node| node != start)).chain([start]).collect())
}
