//! Emami Taba's three 2-opts (chapter 5), which bring in only edges of the subset.
//!
//! In the thesis the saving list repeats until nothing is saved, and the other two make one pass. Here they can do either.

use crate::engine::stop::Stop;
use crate::tsp::graph::Graph;
use crate::tsp::heuristics::two_opt::Reversals;

type Improver = fn(&Graph, &mut [usize], &Stop);

const UNTIL_DONE: usize = usize::MAX;

pub(super) const ALL: [(&str, Improver); 5] = [
    ("original-2-opt", original::<UNTIL_DONE>),
    ("original-2-opt-once", original::<1>),
    ("modified-2-opt", modified::<UNTIL_DONE>),
    ("modified-2-opt-once", modified::<1>),
    ("saving-list-2-opt", saving_list),
];

/// For each leg, the best exchange with any other leg.
fn original<const PASSES: usize>(graph: &Graph, stops: &mut [usize], stop: &Stop) {
    let legs = stops.len() - 1;
    let mut route = Reversals::new(graph, stops);
    repeat(PASSES, 0..legs, stop, |leg| route.make_best((0..legs).map(|other| (leg, other))));
}

/// For each edge of the subset, the better of the two exchanges that bring it in.
fn modified<const PASSES: usize>(graph: &Graph, stops: &mut [usize], stop: &Stop) {
    let (mut route, edges) = (Reversals::new(graph, stops), edges(graph));
    repeat(PASSES, edges.iter(), stop, |&edge| route.make_best(route.bringing_in(edge)));
}

/// Passes over the items so many times, or until none `saves`.
fn repeat<T>(passes: usize, items: impl Iterator<Item = T> + Clone, stop: &Stop, mut saves: impl FnMut(T) -> bool) {
    for _ in 0..passes {
        if !items.clone().take_while(|_| !stop.is_due()).fold(false, |has_saved, item| saves(item) | has_saved) {
            return;
        }
    }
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
