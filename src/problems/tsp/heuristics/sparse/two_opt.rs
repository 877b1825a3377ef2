//! Emami Taba's three 2-opts (chapter 5), which bring in only edges of the subset. Each repeats until nothing is saved.

use super::super::super::graph::Graph;
use super::super::two_opt::Reversals;
use crate::engine::stop::Stop;

type Improver = fn(&Graph, &mut [usize], &Stop);

pub(super) const ALL: [(&str, Improver); 3] =
    [("original-2-opt", original), ("modified-2-opt", modified), ("saving-list-2-opt", saving_list)];

/// For each leg, the best exchange with any other leg.
fn original(graph: &Graph, stops: &mut [usize], stop: &Stop) {
    let legs = stops.len() - 1;
    let mut route = Reversals::new(graph, stops);
    while (0..legs)
        .take_while(|_| !stop.is_due())
        .filter(|&leg| route.make_best((0..legs).map(|other| (leg, other))))
        .count()
        > 0
    {}
}

/// For each edge of the subset, the better of the two exchanges that bring it in.
fn modified(graph: &Graph, stops: &mut [usize], stop: &Stop) {
    let (mut route, edges) = (Reversals::new(graph, stops), edges(graph));
    while edges.iter().take_while(|_| !stop.is_due()).filter(|&&edge| route.make_best(route.bringing_in(edge))).count()
        > 0
    {}
}

/// Lists each edge's better exchange, and makes those that are still possible, from the largest saving down.
fn saving_list(graph: &Graph, stops: &mut [usize], stop: &Stop) {
    let (mut route, edges) = (Reversals::new(graph, stops), edges(graph));
    loop {
        let savings = edges
            .iter()
            .take_while(|_| !stop.is_due())
            .filter_map(|&edge| Some((route.best(route.bringing_in(edge))?.0, edge)));
        let mut savings: Vec<_> = savings.collect();
        savings.sort_unstable();
        let mut make = |&(change, edge): &(i128, _)| {
            route.best(route.bringing_in(edge)).is_some_and(|(now, _)| now == change)
                && route.make_best(route.bringing_in(edge))
        };
        if savings.iter().take_while(|_| !stop.is_due()).filter(|saving| make(saving)).count() == 0 {
            return;
        }
    }
}

/// Shortest first.
fn edges(graph: &Graph) -> Vec<(usize, usize)> {
    let arcs = graph.costs.known_arcs().into_iter().flatten();
    let mut edges: Vec<_> = arcs.map(|(from, to, cost)| (cost, from, to)).collect();
    edges.sort_unstable();
    edges.into_iter().map(|(_, from, to)| (from, to)).collect()
}
