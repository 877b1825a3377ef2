//! Minimum s-t cuts of an undirected graph by Dinic's algorithm, and all of them by Gusfield's cut tree.

use super::support::{Adjacency, Support};

/// Residual capacity below this counts as none.
const EMPTY: f64 = 1e-9;
const UNREACHED: u32 = u32::MAX;

pub(crate) struct Network {
    /// Each arc carries its number; arcs `2e` and `2e + 1` are the two directions of edge `e`.
    arcs: Adjacency<u32>,
    capacity: Vec<f64>,
    residual: Vec<f64>,
    level: Vec<u32>,
    reached: Vec<usize>,
    /// The edges that carry flow.
    used: Vec<u32>,
}

impl Network {
    pub(crate) fn new(graph: &Support) -> Self {
        let numbered = graph.edges().enumerate();
        let arcs = numbered.flat_map(|(edge, (u, v, _))| [(u, v, 2 * edge as u32), (v, u, 2 * edge as u32 + 1)]);
        let capacity: Vec<f64> = graph.edges().flat_map(|(.., weight)| [weight; 2]).collect();
        Self {
            arcs: Adjacency::directed(graph.nodes(), arcs),
            residual: capacity.clone(),
            capacity,
            level: vec![UNREACHED; graph.nodes()],
            reached: Vec::new(),
            used: Vec::new(),
        }
    }

    /// The weight of a minimum cut between two nodes and its smallest source side, if it weighs less than `limit`.
    pub(crate) fn cut_below(&mut self, source: usize, sink: usize, limit: f64) -> Option<(f64, &[usize])> {
        self.cut_from(source, |node| node == sink, limit)
    }

    /// As [`Self::cut_below`], with several sinks. Its time depends only on the part of the graph that it searches.
    fn cut_from(&mut self, source: usize, is_sink: impl Fn(usize) -> bool, limit: f64) -> Option<(f64, &[usize])> {
        for arc in self.used.drain(..).flat_map(|arc| [arc as usize, arc as usize ^ 1]) {
            self.residual[arc] = self.capacity[arc];
        }
        let mut flow = 0.0;
        while let Some(sink) = self.layer(source, &is_sink) {
            flow += self.pull(sink, limit - flow);
            if flow >= limit - EMPTY {
                return None;
            }
        }
        Some((flow, &self.reached))
    }

    /// Numbers the nodes by residual distance from the source, up to the first sink.
    fn layer(&mut self, source: usize, is_sink: impl Fn(usize) -> bool) -> Option<usize> {
        self.reached.drain(..).for_each(|node| self.level[node] = UNREACHED);
        self.level[source] = 0;
        self.reached.push(source);
        let mut scanned = 0;
        while let Some(&node) = self.reached.get(scanned) {
            scanned += 1;
            for (other, arc) in self.arcs.at(node) {
                if self.level[other] == UNREACHED && self.residual[arc as usize] > EMPTY {
                    self.level[other] = self.level[node] + 1;
                    self.reached.push(other);
                    if is_sink(other) {
                        return Some(other);
                    }
                }
            }
        }
        None
    }

    /// Draws up to `wanted` from the source to `node` along shortest paths, and returns how much came.
    fn pull(&mut self, node: usize, wanted: f64) -> f64 {
        let level = self.level[node];
        if level == 0 {
            return wanted;
        }
        let mut missing = wanted;
        for position in 0..self.arcs.count(node) {
            let (other, outward) = self.arcs.nth(node, position);
            let inward = outward as usize ^ 1;
            if self.level[other] == level - 1 && self.residual[inward] > EMPTY {
                let drawn = self.pull(other, missing.min(self.residual[inward]));
                self.residual[inward] -= drawn;
                self.residual[outward as usize] += drawn;
                self.used.push(outward);
                missing -= drawn;
                if missing <= 0.0 {
                    return wanted;
                }
            }
        }
        self.level[node] = UNREACHED;
        wanted - missing
    }
}

/// The cuts of a Gomory-Hu tree that weigh less than `limit`, each as one of its sides.
///
/// Among them is a minimum cut between any two nodes that a cut so light separates. Takes n - 1 maximum flows.
pub(crate) fn tree_cuts_below(graph: &Support, limit: f64) -> Vec<Vec<usize>> {
    let nodes = graph.nodes();
    // Renumbered by falling degree, most nodes find a sink close by.
    let mut by_degree: Vec<(f64, usize)> = (0..nodes).map(|node| (graph.degree(node), node)).collect();
    by_degree.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut number = vec![0; nodes];
    by_degree.iter().enumerate().for_each(|(rank, &(_, node))| number[node] = rank);
    let mut network =
        Network::new(&Support::new(nodes, graph.edges().map(|(u, v, weight)| (number[u], number[v], weight))));
    let mut parent = vec![0; nodes];
    let mut weight = vec![f64::INFINITY; nodes];
    for source in 1..nodes {
        let sink = parent[source];
        let degree = by_degree[source].0;
        // Only a cut that is lighter than the source's degree matters. No such cut parts the sink from a child whose
        // own cut weighs at least as much.
        let most = degree.min(limit);
        let is_sink = |node: usize| node == sink || (node < source && parent[node] == sink && weight[node] >= most);
        let Some((value, side)) = network.cut_from(source, is_sink, most) else {
            weight[source] = degree;
            continue;
        };
        weight[source] = value;
        for &node in side.iter().filter(|&&node| node != source && node != 0) {
            if parent[node] == sink {
                parent[node] = source;
            }
        }
        if sink != 0 && side.contains(&parent[sink]) {
            (parent[source], parent[sink]) = (parent[sink], source);
            (weight[source], weight[sink]) = (weight[sink], value);
        }
    }
    let children = Adjacency::directed(nodes, (1..nodes).map(|node| (parent[node], node, ())));
    let subtree = |root: usize| {
        let mut members = vec![root];
        let mut scanned = 0;
        while let Some(&node) = members.get(scanned) {
            scanned += 1;
            members.extend(children.at(node).map(|(child, ())| child));
        }
        members.into_iter().map(|member| by_degree[member].1).collect()
    };
    (1..nodes).filter(|&node| weight[node] < limit).map(subtree).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::engine::sets::node_set::{Marks, NodeSet};

    proptest! {
            #[test]
            fn the_tree_holds_every_light_minimum_cut(weights in prop::collection::vec(0..6u8, 21), limit in 1..9u8) {
                let pairs = (0..7).flat_map(|u| (0..u).map(move |v| (u, v)));
                let edges = pairs.zip(&weights).filter(|(_, w)| **w > 2).map(|((u, v), w)| (u, v, f64::from(*w - 2)));
    let graph = Support::new(7, edges);
    let limit = f64::from(limit) + 0.5;
                let weigh = |set: NodeSet| (graph.boundary(&set, &mut Marks::new(7)), set);
                let all: Vec<_> = (0..128).map(|mask| weigh(NodeSet::new((0..7).filter(|v| mask >> v & 1 == 1)))).collect();
                let tree: Vec<_> = tree_cuts_below(&graph, limit).into_iter().map(NodeSet::new).map(weigh).collect();
                for (u, v) in (0..7).flat_map(|u| (0..u).map(move |v| (u, v))) {
                    let least = |cuts: &[(f64, NodeSet)]| {
                        cuts.iter().filter(|(_, set)| set.contains(u) != set.contains(v)).fold(limit, |w, cut| cut.0.min(w))
                    };
                    prop_assert_eq!(least(&tree), least(&all));
                }
            }
        }
}
