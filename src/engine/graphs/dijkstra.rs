//! Shortest paths on a complete graph, in O(n²) and without a heap.

use std::iter::successors;

use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::stop::Stop;

/// The least cost from `source` to each of the `open` nodes, by way of those; `FORBIDDEN` for the other nodes.
/// `None` if stopped.
pub(crate) fn shortest_paths(
    nodes: usize,
    source: usize,
    open: Vec<usize>,
    leg: impl Fn(usize, usize) -> Cost,
    stop: &Stop,
) -> Option<Vec<Cost>> {
    earliest_arrivals(nodes, source, open, |cost, from, to| cost + leg(from, to), stop)
}

/// As [`shortest_paths`], where an arc maps the cost at its tail to the cost at its head by any monotone function that
/// never lowers it.
pub(crate) fn earliest_arrivals(
    nodes: usize,
    source: usize,
    open: Vec<usize>,
    arrive: impl Fn(Cost, usize, usize) -> Cost,
    stop: &Stop,
) -> Option<Vec<Cost>> {
    Some(settle(nodes, source, open, arrive, stop)?.into_iter().map(|(cost, _)| cost).collect())
}

/// The cost and the stops of a shortest path between two different nodes. `None` if stopped.
pub(crate) fn shortest_path(
    nodes: usize,
    source: usize,
    target: usize,
    leg: impl Fn(usize, usize) -> Cost,
    stop: &Stop,
) -> Option<(Cost, Vec<usize>)> {
    let others = (0..nodes).filter(|&node| node != source).collect();
    let tree = settle(nodes, source, others, |cost, from, to| cost + leg(from, to), stop)?;
    let mut stops: Vec<usize> = successors(Some(target), |&node| (node != source).then(|| tree[node].1)).collect();
    stops.reverse();
    Some((tree[target].0, stops))
}

/// Each node's least cost, and the node before it.
fn settle(
    nodes: usize,
    source: usize,
    mut open: Vec<usize>,
    arrive: impl Fn(Cost, usize, usize) -> Cost,
    stop: &Stop,
) -> Option<Vec<(Cost, usize)>> {
    let mut tree = vec![(FORBIDDEN, source); nodes];
    let mut last = source;
    tree[source].0 = 0;
    while !open.is_empty() {
        if open.len().is_multiple_of(64) && stop.is_due() {
            return None;
        }
        for &node in &open {
            let cost = arrive(tree[last].0, last, node);
            if cost < tree[node].0 {
                tree[node] = (cost, last);
            }
        }
        let nearest = (0..open.len()).min_by_key(|&position| tree[open[position]].0)?;
        last = open.swap_remove(nearest);
    }
    Some(tree)
}
