//! An instance as an undirected graph with whole costs and some forced edges, in which every route is a Hamiltonian
//! cycle of the same cost or less.
//!
//! On asymmetric distances node v becomes the vertices 2v (in) and 2v + 1 (out), with a forced edge of cost 0 between
//! them. A path is closed by a forced edge of cost 0 from its end to its start.

use std::collections::HashSet;

use super::document::{Checked, Document};
use crate::solver::{Instance, Problem};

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
    /// The instance is a TSP of four nodes or more.
    pub(super) fn new(instance: &Instance, document: &Document) -> Checked<Self> {
        let (distances, order) = (instance.distances(), &document.order);
        let Problem::Tsp(rules) = instance.problem() else { return Err("the problem is not tsp".to_owned()) };
        let is_split = !distances.is_symmetric();
        let nodes = distances.nodes() * if is_split { 2 } else { 1 };
        let mut sorted = order.clone();
        sorted.sort_unstable();
        if nodes > MOST_VERTICES || !sorted.into_iter().eq(0..nodes) {
            return Err(format!("`order` must list each of {nodes} vertices once, and at most {MOST_VERTICES}"));
        }
        if let Some(roads) = distances.roads() {
            (0..distances.nodes()).for_each(|from| roads.fill_row(from));
        }
        let name = |(from, to): (usize, usize)| if is_split || from < to { (from, to) } else { (to, from) };
        let fixed: HashSet<(usize, usize)> = rules.fixed_edges.iter().copied().map(name).collect();

        let mut edges = Vec::new();
        for (a, b) in (0..nodes).flat_map(|a| (a + 1..nodes).map(move |b| (a, b))) {
            let (u, v) = (order[a], order[b]);
            let arc = match (is_split, u % 2, v % 2) {
                (false, ..) => (u, v),
                (true, 1, 0) => (u / 2, v / 2),
                (true, 0, 1) => (v / 2, u / 2),
                _ => continue,
            };
            let (ends, distance) = ([a as u16, b as u16], distances.between(arc.0, arc.1));
            if arc.0 == arc.1 || name(arc) == name((rules.end, rules.start)) {
                edges.push(Edge { ends, cost: 0, is_forced: true });
            } else if distance.is_finite() {
                let is_forced = fixed.contains(&name(arc));
                edges.push(Edge { ends, cost: document.unit.count(distance)?.0, is_forced });
            }
        }
        Ok(Self { nodes, edges })
    }

    /// No cycle costs more.
    pub(super) fn dearest_tour(&self) -> i128 {
        self.nodes as i128 * i128::from(self.edges.iter().map(|edge| edge.cost).max().unwrap_or(0))
    }
}

/// Every order of the sites of an instance of at most three nodes.
pub(super) fn tiny_routes(instance: &Instance) -> impl Iterator<Item = Vec<usize>> {
    let (start, end) = instance.problem().ends(0);
    let sites: Vec<usize> = (0..instance.distances().nodes()).filter(|&node| node != start && node != end).collect();
    let backwards = sites.iter().rev().copied().collect();
    [sites, backwards].into_iter().map(move |sites| [vec![start], sites, vec![end]].concat())
}
