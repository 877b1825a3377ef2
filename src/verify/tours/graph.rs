//! An instance as an undirected graph with whole costs and some forced edges, in which every route is a Hamiltonian
//! cycle of the same cost or less.
//!
//! On asymmetric distances node v becomes the vertices 2v (in) and 2v + 1 (out), with a forced edge of cost 0 between
//! them. A path is closed by a forced edge of cost 0 from its end to its start. A loose end is one more node, whose
//! legs are all free.

use std::collections::HashSet;

use super::document::Document;
use crate::solver::{Instance, Problem};
use crate::verify::watch::{Checked, Watch};

/// The edges of so many take 200 MB.
const MOST_VERTICES: usize = 5000;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// By the certificate's numbers, the smaller first.
    pub(super) ends: [u16; 2],
    pub(super) cost: i64,
    pub(super) is_forced: bool,
}

pub(super) struct Graph {
    pub(super) nodes: usize,
    pub(super) edges: Vec<Edge>,
}

impl Graph {
    /// The instance is a TSP of four nodes or more. `None` if no route can have all its fixed edges.
    pub(super) fn new(instance: &Instance, document: &Document, watch: &Watch) -> Checked<Option<Self>> {
        let (distances, order) = (instance.distances(), &document.order);
        let Problem::Tsp(rules) = instance.problem() else { return Err("the problem is not tsp".to_owned()) };
        let is_split = !distances.is_symmetric();
        let free = distances.nodes();
        let (start, end) =
            (if rules.free_start { free } else { rules.start }, if rules.open { free } else { rules.end });
        let nodes = (free + usize::from(rules.free_start || rules.open)) * if is_split { 2 } else { 1 };
        let name = |(from, to): (usize, usize)| if is_split || from < to { (from, to) } else { (to, from) };
        let fixed: HashSet<(usize, usize)> = rules.fixed_edges.iter().copied().map(name).collect();
        let is_usable =
            |&(from, to): &(usize, usize)| distances.between(from, to).is_finite() && (from, to) != name((end, start));
        let vertices = |&(from, to): &(usize, usize)| if is_split { [2 * from + 1, 2 * to] } else { [from, to] };
        let inner = (0..nodes / 2).filter(|_| is_split).map(|node| [2 * node, 2 * node + 1]);
        if !fixed.iter().all(is_usable)
            || !fit_a_cycle(
                fixed.iter().chain((start != end).then_some(&(end, start))).map(vertices).chain(inner),
                nodes,
            )
        {
            return Ok(None);
        }

        let mut sorted = order.clone();
        sorted.sort_unstable();
        if nodes > MOST_VERTICES || !sorted.into_iter().eq(0..nodes) {
            return Err(format!("`order` must list each of {nodes} vertices once, and at most {MOST_VERTICES}"));
        }
        if let Some(roads) = distances.roads() {
            (0..free).try_for_each(|from| watch.tick().map(|()| roads.fill_row(from)))?;
        }

        let mut edges = Vec::new();
        for (a, b) in (0..nodes).flat_map(|a| (a + 1..nodes).map(move |b| (a, b))) {
            let (u, v) = (order[a], order[b]);
            let arc = match (is_split, u % 2, v % 2) {
                (false, ..) => (u, v),
                (true, 1, 0) => (u / 2, v / 2),
                (true, 0, 1) => (v / 2, u / 2),
                _ => continue,
            };
            let (ends, distance) =
                ([a as u16, b as u16], if arc.0.max(arc.1) == free { 0.0 } else { distances.between(arc.0, arc.1) });
            if arc.0 == arc.1 || name(arc) == name((end, start)) {
                edges.push(Edge { ends, cost: 0, is_forced: true });
            } else if distance.is_finite() {
                let is_forced = fixed.contains(&name(arc));
                edges.push(Edge { ends, cost: document.unit.count(distance)?.0, is_forced });
            }
        }
        Ok(Some(Self { nodes, edges }))
    }

    /// No cycle costs more.
    pub(super) fn dearest_tour(&self) -> i128 {
        self.nodes as i128 * i128::from(self.edges.iter().map(|edge| edge.cost).max().unwrap_or(0))
    }
}

/// Whether some different edges are paths, or one cycle through all vertices.
fn fit_a_cycle(mut edges: impl Iterator<Item = [usize; 2]>, nodes: usize) -> bool {
    // For each end of a path, its other end.
    let (mut ends, mut degrees, mut count) = (Vec::from_iter(0..nodes), vec![0; nodes], 0);
    edges.all(|[u, v]| {
        (degrees[u], degrees[v], count) = (degrees[u] + 1, degrees[v] + 1, count + 1);
        let (a, b) = (ends[u], ends[v]);
        (ends[a], ends[b]) = (b, a);
        degrees[u].max(degrees[v]) <= 2 && (a != v || count == nodes)
    })
}

/// Every list of one to four stops among so many nodes.
pub(super) fn tiny_routes(nodes: usize) -> impl Iterator<Item = Vec<usize>> {
    (1..=4).flat_map(move |count| {
        (0..nodes.pow(count)).map(move |code| (0..count).map(|at| code / nodes.pow(at) % nodes).collect())
    })
}
