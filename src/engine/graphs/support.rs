//! Sparse undirected graphs in compressed form: the support of an LP point, or a list of columns.

use crate::engine::sets::node_set::{Marks, NodeSet};

/// For each node, its neighbours, each with a value that the edge carries.
#[derive(Clone)]
pub(crate) struct Adjacency<T> {
    starts: Vec<u32>,
    entries: Vec<(u32, T)>,
}

/// The edges of an LP point with their values.
pub(crate) type Support = Adjacency<f64>;

impl<T: Copy + Default> Adjacency<T> {
    pub(crate) fn new(nodes: usize, edges: impl Iterator<Item = (usize, usize, T)> + Clone) -> Self {
        Self::directed(nodes, edges.flat_map(|(u, v, value)| [(u, v, value), (v, u, value)]))
    }

    /// Lists each arc at its tail only, in the order given.
    pub(crate) fn directed(nodes: usize, arcs: impl Iterator<Item = (usize, usize, T)> + Clone) -> Self {
        let mut starts = vec![0; nodes + 2];
        arcs.clone().for_each(|(tail, ..)| starts[tail + 2] += 1);
        (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut entries = vec![(0, T::default()); starts[nodes + 1] as usize];
        arcs.for_each(|(tail, head, value)| {
            entries[starts[tail + 1] as usize] = (head as u32, value);
            starts[tail + 1] += 1;
        });
        starts.pop();
        Self { starts, entries }
    }

    pub(crate) fn nodes(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn at(&self, node: usize) -> impl Iterator<Item = (usize, T)> + Clone + use<'_, T> {
        let entries = &self.entries[self.starts[node] as usize..self.starts[node + 1] as usize];
        entries.iter().map(|&(other, value)| (other as usize, value))
    }

    pub(crate) fn count(&self, node: usize) -> usize {
        (self.starts[node + 1] - self.starts[node]) as usize
    }

    #[inline]
    pub(crate) fn nth(&self, node: usize, position: usize) -> (usize, T) {
        let (other, value) = self.entries[self.starts[node] as usize + position];
        (other as usize, value)
    }

    /// Each edge once, from its smaller end.
    pub(crate) fn edges(&self) -> impl Iterator<Item = (usize, usize, T)> + Clone {
        (0..self.nodes()).flat_map(|u| self.at(u).filter(move |&(v, _)| u < v).map(move |(v, value)| (u, v, value)))
    }

    /// Visits the value of each edge with exactly one end in `set`.
    pub(crate) fn across(&self, set: &NodeSet, marks: &mut Marks, mut visit: impl FnMut(T)) {
        marks.assign(set);
        for run in set.runs() {
            for &(other, value) in &self.entries[self.starts[run.start] as usize..self.starts[run.end] as usize] {
                if !marks.contains(other as usize) {
                    visit(value);
                }
            }
        }
    }

    /// The connected components of the edges that `keep` accepts, single nodes included.
    pub(crate) fn components(&self, keep: impl Fn(T) -> bool) -> Vec<Vec<usize>> {
        let mut seen = vec![false; self.nodes()];
        let mut components = Vec::new();
        for root in 0..self.nodes() {
            if std::mem::replace(&mut seen[root], true) {
                continue;
            }
            let mut component = vec![root];
            let mut scanned = 0;
            while let Some(&node) = component.get(scanned) {
                scanned += 1;
                let reached = self.at(node).filter(|&(_, value)| keep(value)).map(|(other, _)| other);
                component.extend(reached.filter(|&other| !std::mem::replace(&mut seen[other], true)));
            }
            components.push(component);
        }
        components
    }
}

impl Support {
    /// As [`Self::new`], with parallel edges added up.
    pub(crate) fn merged(nodes: usize, mut edges: Vec<(usize, usize, f64)>) -> Self {
        let ends = |&(u, v, _): &(usize, usize, f64)| (u.min(v), u.max(v));
        edges.sort_by_key(ends);
        edges.dedup_by(|edge, kept| (ends(edge) == ends(kept)).then(|| kept.2 += edge.2).is_some());
        Self::new(nodes, edges.iter().copied())
    }

    pub(crate) fn degree(&self, node: usize) -> f64 {
        self.at(node).map(|(_, value)| value).sum()
    }

    /// The total value of the edges with exactly one end in `set`.
    pub(crate) fn boundary(&self, set: &NodeSet, marks: &mut Marks) -> f64 {
        let mut total = 0.0;
        self.across(set, marks, |value| total += value);
        total
    }
}

/// A support in which some sets of nodes have been contracted to one node each.
#[derive(Clone)]
pub(crate) struct Shrunk {
    pub(crate) graph: Support,
    /// The original nodes behind each node of `graph`.
    pub(crate) members: Vec<Vec<usize>>,
}

impl Shrunk {
    pub(crate) fn new(support: &Support) -> Self {
        Self { graph: support.clone(), members: (0..support.nodes()).map(|node| vec![node]).collect() }
    }

    /// Merges the nodes that have the same `leader`, which is one of them, and adds up parallel edges.
    pub(crate) fn contract(&self, leader: &[usize]) -> Self {
        let mut number = vec![0; leader.len()];
        let leaders = (0..leader.len()).filter(|&node| leader[node] == node);
        let count = leaders.enumerate().map(|(index, node)| number[node] = index).count();
        let groups = Adjacency::directed(count, (0..leader.len()).map(|node| (number[leader[node]], node, ())));

        let mut graph = Support { starts: vec![0], entries: Vec::with_capacity(self.graph.entries.len()) };
        let mut members = Vec::with_capacity(count);
        let mut slot = vec![usize::MAX; count];
        for group in 0..count {
            let first = graph.entries.len();
            for (other, value) in groups.at(group).flat_map(|(node, ())| self.graph.at(node)) {
                let other = number[leader[other]];
                if (first..graph.entries.len()).contains(&slot[other]) {
                    graph.entries[slot[other]].1 += value;
                } else if other != group {
                    slot[other] = graph.entries.len();
                    graph.entries.push((other as u32, value));
                }
            }
            graph.starts.push(graph.entries.len() as u32);
            members.push(groups.at(group).flat_map(|(node, ())| &self.members[node]).copied().collect());
        }
        Self { graph, members }
    }

    /// The original nodes behind some nodes of the shrunk graph.
    pub(crate) fn expand(&self, nodes: impl IntoIterator<Item = usize>) -> NodeSet {
        NodeSet::new(nodes.into_iter().flat_map(|node| &self.members[node]).copied())
    }
}
