//! Light cuts of a weighted graph, by shrinking.
//!
//! Each round reports the nodes of the shrunk graph whose degree is below the threshold, and then contracts edges that
//! no other light cut needs: by Padberg and Rinaldi's test where it applies, else by a maximum-adjacency ordering
//! (Nagamochi and Ibaraki). If any cut is lighter than the threshold, one is found, and usually many. A round takes
//! O(m log n), and LP supports need a few dozen.

use std::collections::BinaryHeap;

use petgraph::unionfind::UnionFind;

use super::support::{Shrunk, Support};
use crate::engine::sets::node_set::NodeSet;

/// Sets, each the smaller side of its cut, whose boundary weighs less than `threshold`.
pub(crate) fn light_cuts(support: &Support, threshold: f64) -> Vec<NodeSet> {
    let mut cuts = Vec::new();
    let components = support.components(|_| true);
    if components.len() > 1 {
        cuts.extend(components.into_iter().map(NodeSet::new));
    }
    let mut shrunk = Shrunk::new(support);
    while shrunk.graph.nodes() > 1 {
        let graph = &shrunk.graph;
        let degrees: Vec<f64> = (0..graph.nodes()).map(|node| graph.degree(node)).collect();
        cuts.extend((0..graph.nodes()).filter(|&node| degrees[node] < threshold).map(|node| shrunk.expand([node])));
        let mut groups = UnionFind::new(graph.nodes());
        let contracted = contract_heavy_edges(graph, &degrees, &mut groups)
            || contract_by_adjacency(graph, &degrees, threshold, &mut groups, |cut| {
                cuts.push(shrunk.expand(cut.iter().copied()));
            });
        if !contracted {
            break;
        }
        shrunk = shrunk.contract(&groups.into_labeling());
    }
    let mut cuts: Vec<NodeSet> = cuts.into_iter().map(|cut| cut.smaller_side(support.nodes())).collect();
    cuts.sort_unstable();
    cuts.dedup();
    cuts
}

/// If half of a node's degree goes to one neighbour, moving it to that neighbour's side makes no cut heavier. The only
/// cut lost is the node's own, which has been reported.
fn contract_heavy_edges(graph: &Support, degrees: &[f64], groups: &mut UnionFind<usize>) -> bool {
    let mut touched = vec![false; graph.nodes()];
    for node in 0..graph.nodes() {
        let heavy = graph.at(node).find(|&(_, weight)| 2.0 * weight >= degrees[node] - 1e-9);
        if let Some((other, _)) = heavy.filter(|_| !touched[node]) {
            groups.union(node, other);
            (touched[node], touched[other]) = (true, true);
        }
    }
    touched.contains(&true)
}

/// Scans the nodes, always taking the one most attached to those scanned. No cut lighter than a node's attachment
/// separates it from the node just scanned. Reports the lightest prefix of the order too, if it is light.
fn contract_by_adjacency(
    graph: &Support,
    degrees: &[f64],
    threshold: f64,
    groups: &mut UnionFind<usize>,
    mut report: impl FnMut(&[usize]),
) -> bool {
    let mut attachment = vec![0.0; graph.nodes()];
    let mut scanned = vec![false; graph.nodes()];
    let mut contracted = false;
    for root in 0..graph.nodes() {
        let mut order = Vec::new();
        let mut boundary = 0.0;
        let mut lightest = (threshold, 0);
        // Non-negative floats are ordered as their bits are.
        let mut heap = BinaryHeap::from([(0, root)]);
        while let Some((_, node)) = heap.pop() {
            if std::mem::replace(&mut scanned[node], true) {
                continue;
            }
            if !order.is_empty() && boundary < lightest.0 {
                lightest = (boundary, order.len());
            }
            order.push(node);
            boundary += degrees[node] - 2.0 * attachment[node];
            for (other, weight) in graph.at(node).filter(|&(other, _)| !scanned[other]) {
                attachment[other] += weight;
                heap.push((f64::to_bits(attachment[other]), other));
                if attachment[other] >= threshold {
                    contracted |= groups.union(node, other);
                }
            }
        }
        if lightest.1 > 0 {
            report(&order[..lightest.1]);
        }
        // The minimum cut between the last two nodes scanned is the one round the last node alone.
        if let [.., before, last] = order[..] {
            contracted |= groups.union(before, last);
        }
    }
    contracted
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::engine::sets::node_set::Marks;

    proptest! {
            #[test]
            fn finds_a_light_cut_exactly_when_there_is_one(weights in prop::collection::vec(0..5u8, 28), limit in 1..9u8) {
                let pairs = (0..8).flat_map(|u| (0..u).map(move |v| (u, v)));
                let edges = pairs.zip(&weights).filter(|(_, w)| **w > 1).map(|((u, v), w)| (u, v, f64::from(*w - 1) / 2.0));
    let support = Support::new(8, edges);
    let threshold = f64::from(limit) / 2.0 - 0.01;
                let is_light = |set: &NodeSet| support.boundary(set, &mut Marks::new(8)) < threshold;
                let exists = (1..128).any(|mask| is_light(&NodeSet::new((0..7).filter(|node| mask >> node & 1 == 1))));
                let cuts = light_cuts(&support, threshold);
                prop_assert_eq!(exists, !cuts.is_empty());
                prop_assert!(cuts.iter().all(|cut| cut.len() > 0 && is_light(cut)));
            }
        }
}
