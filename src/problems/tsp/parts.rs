//! The TSP's methods at the service of other problems.

use super::Tsp;
use super::graph::Graph;
use super::heuristics::chained::Chain;
use super::heuristics::groundwork::Groundwork;
use super::methods::{TINY_NODES, prove};
use super::neighbours::{self, Neighbours};
use crate::core::costs::{Cost, Costs, FORBIDDEN};
use crate::core::route::Route;
use crate::engine::race::Race;
use crate::engine::stop::Stop;
use crate::engine::subsets::Walks;

/// Each node's `count` nearest others, nearest first. On asymmetric costs the cheaper direction counts.
pub(crate) fn neighbours(costs: &Costs, count: usize, stop: &Stop) -> Neighbours {
    if costs.is_symmetric() && costs.nodes() > 3 {
        return neighbours::nearest(&Graph::new(costs, &Tsp::tour()), count, 0, stop);
    }
    let mut arcs = Vec::new();
    for node in (0..costs.nodes()).take_while(|_| !stop.is_due()) {
        let others = (0..costs.nodes()).filter(|&other| other != node);
        let mut others: Vec<_> =
            others.map(|other| (costs.get(node, other).min(costs.get(other, node)), other)).collect();
        others.sort_unstable();
        arcs.extend(
            others
                .into_iter()
                .take(count)
                .filter(|&(cost, _)| cost < FORBIDDEN)
                .map(|(cost, other)| (node, other, cost)),
        );
    }
    Neighbours::directed(costs.nodes(), arcs.iter().copied())
}

/// A round trip through the same stops that is no longer, by a short run of chained Lin-Kernighan.
pub(crate) fn shorten(costs: &Costs, stops: Vec<usize>, race: &Race) -> Vec<usize> {
    if stops.len() <= 4 || race.is_over() {
        return stops;
    }
    let part = costs.among(&stops[1..]);
    reorder(&part, stops, race, |race| {
        let rules = Tsp::tour();
        if let Some(groundwork) = Groundwork::new(&Graph::new(&part, &rules), race, false) {
            Chain::new(&groundwork, race, 0).warm_up();
        }
    })
    .0
}

/// A bound on the round trips through all of these costs' nodes: their optimum, unless the race ends first.
pub(crate) fn bound(costs: &Costs, race: &Race) -> Cost {
    let sites: Vec<usize> = (1..costs.nodes()).collect();
    if costs.nodes() <= TINY_NODES {
        let table = Walks::new(0, &sites, 0, |from, to| costs.get(from, to)).tabulate(race.stop());
        return table.map_or(0, |table| table.cost((1 << sites.len()) - 1));
    }
    reorder(costs, (0..costs.nodes()).chain([0]).collect(), race, |race| prove(&Graph::new(costs, &Tsp::tour()), race))
        .1
}

/// Runs `method` in a race of its own on `part`, whose nodes stand for the stops after the first.
/// Returns the best stops and the bound.
fn reorder(part: &Costs, stops: Vec<usize>, race: &Race, method: impl FnOnce(&Race)) -> (Vec<usize>, Cost) {
    let nodes = part.nodes();
    let referee = |routes: &mut [Route]| {
        let length = routes[0]
            .legs()
            .try_fold(0, |sum, (from, to)| Some(sum + part.get(from, to)).filter(|&sum| sum < FORBIDDEN));
        length.filter(|_| routes[0].stops.len() == nodes + 1).map(|length| length as f64)
    };
    let (best, bound) = race.nested(&referee, |race| {
        race.offer("warm start", vec![Route::new((0..nodes).chain([0]).collect::<Vec<_>>())]);
        method(race);
    });
    let Some(mut order) = best.map(|mut routes| routes.swap_remove(0).stops) else { return (stops, bound) };
    // The depot is the part's last node.
    order.pop();
    let depot = order.iter().position(|&node| node == nodes - 1).unwrap_or(0);
    order.rotate_left(depot);
    (order.into_iter().chain([nodes - 1]).map(|node| stops[node + 1]).collect(), bound)
}
