//! Tree decompositions by greedy elimination: minimum degree and minimum fill.
//!
//! Eliminating a node makes its neighbours a clique, and gives the bag of the node and those neighbours. A bag's parent
//! is the bag of the neighbour that is eliminated first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petgraph::graphmap::GraphMap;
use rustc_hash::FxBuildHasher;

use crate::engine::stop::Stop;

/// Beyond this width a decomposition is of no use, and would take long to finish.
const WIDEST: usize = 100;
/// Minimum fill is the slower rule, and is tried only where minimum degree comes within reach of the DP.
const WORTH_REFINING: usize = 40;

type Graph = GraphMap<usize, (), petgraph::Undirected, FxBuildHasher>;

pub(crate) struct Decomposition {
    /// The bags, with children before their parents.
    pub(super) bags: Vec<Bag>,
}

pub(super) struct Bag {
    /// The node that occurs in no later bag.
    pub(super) node: usize,
    pub(super) others: Vec<usize>,
    pub(super) parent: Option<usize>,
}

#[derive(Clone, Copy)]
enum Rule {
    MinimumDegree,
    MinimumFill,
}

impl Decomposition {
    /// The narrower of the two rules' decompositions of the graph that these edges make.
    /// `None` if stopped, or if the width is above 100.
    pub(crate) fn new(edges: impl Iterator<Item = (usize, usize)> + Clone, stop: &Stop) -> Option<Self> {
        let by_degree = Self::by(Rule::MinimumDegree, edges.clone(), stop)?;
        let by_fill =
            (4..=WORTH_REFINING).contains(&by_degree.width()).then(|| Self::by(Rule::MinimumFill, edges, stop));
        by_fill.flatten().into_iter().chain([by_degree]).min_by_key(Self::width)
    }

    /// The size of the largest bag, less one.
    pub(crate) fn width(&self) -> usize {
        self.bags.iter().map(|bag| bag.others.len()).max().unwrap_or(0)
    }

    /// A loop only says that its node exists.
    fn by(rule: Rule, edges: impl Iterator<Item = (usize, usize)>, stop: &Stop) -> Option<Self> {
        let mut graph = Graph::default();
        for (u, v) in edges {
            graph.add_node(u);
            if u != v {
                graph.add_edge(u, v, ());
            }
        }
        let rating = |graph: &Graph, node: usize| {
            let around = graph.neighbors(node);
            let missing = |a: usize| around.clone().filter(|&b| a < b && !graph.contains_edge(a, b)).count();
            let fill = if let Rule::MinimumFill = rule { around.clone().map(missing).sum() } else { 0 };
            Reverse((fill, around.count(), node))
        };
        let mut queue: BinaryHeap<_> = graph.nodes().map(|node| rating(&graph, node)).collect();
        let mut position = vec![0; graph.nodes().max().map_or(0, |last| last + 1)];
        let mut bags = Vec::new();
        while let Some(rated @ Reverse((.., node))) = queue.pop() {
            if !graph.contains_node(node) {
                continue;
            } else if rating(&graph, node) != rated {
                queue.push(rating(&graph, node));
                continue;
            }
            let others: Vec<usize> = graph.neighbors(node).collect();
            if others.len() > WIDEST || stop.is_due() {
                return None;
            }
            graph.remove_node(node);
            for (at, &a) in others.iter().enumerate() {
                others[..at].iter().for_each(|&b| _ = graph.add_edge(a, b, ()));
            }
            // The new edges also lower the fill of the nodes that lie beside two of the neighbours.
            let mut changed = others.clone();
            if let Rule::MinimumFill = rule {
                let mut beside: Vec<usize> = others.iter().flat_map(|&other| graph.neighbors(other)).collect();
                beside.sort_unstable();
                changed.extend(
                    beside
                        .chunk_by(|a, b| a == b)
                        .filter(|same| same.len() > 1 && !others.contains(&same[0]))
                        .map(|same| same[0]),
                );
            }
            queue.extend(changed.into_iter().map(|other| rating(&graph, other)));
            position[node] = bags.len();
            bags.push(Bag { node, others, parent: None });
        }
        bags.iter_mut().for_each(|bag| bag.parent = bag.others.iter().map(|&other| position[other]).min());
        Some(Self { bags })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn both_rules_give_tree_decompositions(edges in prop::collection::vec((0..14_usize, 0..14_usize), 1..40)) {
            for rule in [Rule::MinimumDegree, Rule::MinimumFill] {
                let bags = Decomposition::by(rule, edges.iter().copied(), &Stop::never()).unwrap().bags;
                let has = |bag: &Bag, node: usize| bag.node == node || bag.others.contains(&node);
                prop_assert!(bags.iter().enumerate().all(|(at, bag)| bag.parent.is_none_or(|parent| parent > at)));
                for &(u, v) in &edges {
                    // Each edge is in a bag, and so each node is.
                    prop_assert!(bags.iter().any(|bag| has(bag, u) && has(bag, v)));
                    // A node's bags are connected: just one of them has no parent among them.
                    for node in [u, v] {
                        let is_top = |bag: &&Bag| has(bag, node) && bag.parent.is_none_or(|parent| !has(&bags[parent], node));
                        prop_assert_eq!(bags.iter().filter(is_top).count(), 1);
                    }
                }
            }
        }
    }

    #[test]
    fn a_cycle_has_width_two() {
        assert_eq!(Decomposition::new((0..50).map(|u| (u, (u + 1) % 50)), &Stop::never()).unwrap().width(), 2);
    }
}
