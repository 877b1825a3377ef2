//! From a fractional solution of branch-and-cut to routes, which a short anneal then improves.

use rand::RngExt;

use super::search::RingSearch;
use crate::engine::race::Random;
use crate::engine::sets::node_set::NodeSet;
use crate::tsp::graph::Fragments;
use crate::tsp::parts;
use crate::vrp::heuristics::annealer::{Annealer, SLICE};
use crate::vrp::model::RoutingModel;

/// At the root, the anneal has so many steps for each customer. Deeper in the tree it has two slices.
const ROOT_STEPS: usize = 10;
/// At the root, orienteering rounds once more for each so many customers.
const CUSTOMERS_PER_TRY: usize = 30;

/// `visits` are (vehicle, node, value), and the `arcs` are those of the first vehicle.
pub(crate) fn round(
    annealer: &mut Annealer<RingSearch>,
    mut visits: Vec<(usize, usize, f64)>,
    arcs: &[(usize, usize, f64)],
    depth: u32,
) {
    let model = annealer.neighbourhood.rings.data.model;
    visits.retain(|&(vehicle, node, _)| node != model.depot(vehicle));
    let steps = if depth == 0 { ROOT_STEPS * model.customers.len() } else { 2 * SLICE };
    if model.objective.is_score() && model.costs.is_symmetric() {
        // The limit is tight, so a route that is a little out of order loses customers. The arcs know the order.
        let tries = if depth == 0 { 1 + model.customers.len() / CUSTOMERS_PER_TRY } else { 1 };
        for _ in 0..tries {
            annealer.polish(2 * steps / tries, (0.7, 1.0), |RingSearch { moves, rings, race, .. }, random| {
                let least = random.random_range(0.25..0.75);
                let customers = visits.iter().filter(|visit| visit.2 > least).map(|visit| visit.1);
                let stops = along_arcs(model, customers, arcs, random);
                rings.load(&[parts::improve("lin-kernighan", model.costs, stops, race)]);
                moves.complete(rings, random);
            });
        }
        return;
    }
    visits.retain(|visit| visit.2 > 0.501);
    visits.sort_by(|a, b| b.2.total_cmp(&a.2));
    annealer.polish(steps, (0.5, 0.5), |RingSearch { moves, rings, .. }, random| {
        rings.load(&model.stops_of(Vec::new()));
        for (vehicle, customer, _) in visits {
            rings.insert(vehicle, customer, rings.cheapest_place(vehicle, customer).1);
        }
        rings.untangle();
        moves.complete(rings, random);
    });
}

/// A round trip through these customers. It is made of paths of the arcs with roughly the largest values, each path followed
/// by the nearest one.
fn along_arcs(
    model: &RoutingModel,
    customers: impl Iterator<Item = usize>,
    arcs: &[(usize, usize, f64)],
    random: &mut Random,
) -> Vec<usize> {
    let depot = model.depot(0);
    let wanted = NodeSet::new(customers.chain([depot]));
    let arcs = arcs.iter().filter(|&&(u, v, _)| wanted.contains(u) && wanted.contains(v));
    let mut arcs: Vec<_> = arcs.map(|&(u, v, value)| (u, v, value + random.random_range(0.0..0.2))).collect();
    arcs.sort_by(|a, b| b.2.total_cmp(&a.2));
    // With a node to spare, no cycle closes.
    let mut paths = Fragments::new(model.nodes() + 1);
    arcs.into_iter().for_each(|(u, v, _)| _ = paths.join(u, v));
    let mut ends: Vec<usize> = wanted.iter().filter(|&node| paths.is_end(node)).collect();
    let mut stops = Vec::new();
    while let Some(&end) = ends.iter().min_by_key(|&&end| model.costs.get(*stops.last().unwrap_or(&depot), end)) {
        stops.extend(paths.walk(end));
        ends.retain(|&other| other != end && other != paths.far_end(end));
    }
    let first = stops.iter().position(|&node| node == depot).unwrap_or(0);
    stops.rotate_left(first);
    stops.push(depot);
    stops
}
