//! Shortest paths on a complete graph, in O(n²) and without a heap.

use super::stop::Stop;
use crate::core::costs::{Cost, FORBIDDEN};

/// The least cost from `source` to each of the `open` nodes, by way of those; `FORBIDDEN` for the other nodes.
/// `None` if stopped.
pub(crate) fn shortest_paths(
    nodes: usize,
    source: usize,
    mut open: Vec<usize>,
    leg: impl Fn(usize, usize) -> Cost,
    stop: &Stop,
) -> Option<Vec<Cost>> {
    let (mut costs, mut last) = (vec![FORBIDDEN; nodes], source);
    costs[source] = 0;
    while !open.is_empty() {
        if open.len().is_multiple_of(64) && stop.is_due() {
            return None;
        }
        open.iter().for_each(|&node| costs[node] = costs[node].min(costs[last] + leg(last, node)));
        let nearest = (0..open.len()).min_by_key(|&position| costs[open[position]])?;
        last = open.swap_remove(nearest);
    }
    Some(costs)
}
