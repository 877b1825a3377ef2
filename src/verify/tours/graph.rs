//! An instance as an undirected graph with whole costs and some forced edges, in which every route is a Hamiltonian
//! cycle of the same cost or less.
//!
//! On asymmetric distances node v becomes the vertices 2v (in) and 2v + 1 (out), with a forced edge of cost 0 between
//! them. A path is closed by a forced edge of cost 0 from its end to its start. A loose end is one more node, whose
//! arcs are all free.

use std::collections::HashSet;

use super::document::Document;
use crate::solver::{Instance, Problem};
use crate::verify::arithmetic::{Exact, convert};
use crate::verify::watch::{Checked, Watch, bytes_of};

/// The edges of so many vertices take 200 MB.
const MOST_VERTICES: usize = 5000;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// The ends have the certificate's numbers, and the smaller is first.
    pub(super) ends: [u16; 2],
    pub(super) cost: i64,
    pub(super) is_forced: bool,
}

pub(super) struct Graph {
    pub(super) vertices: usize,
    pub(super) edges: Vec<Edge>,
}

/// The tail and the head of an arc of the instance.
type Arc = (usize, usize);

impl Graph {
    /// The instance is a TSP of four nodes or more. Returns `None` if no route can have all its fixed edges.
    pub(super) fn new(instance: &Instance, document: &Document, watch: &Watch) -> Checked<Option<Self>> {
        let Problem::Tsp(rules) = instance.problem() else { return Err("the problem is not tsp".to_owned()) };
        let distances = instance.distances();
        let is_split = !distances.is_symmetric();
        let loose_end = distances.nodes();
        let start = if rules.free_start { loose_end } else { rules.start };
        let end = if rules.open { loose_end } else { rules.end };
        let nodes = distances.nodes().plus((rules.free_start || rules.open).into());
        let vertices = if is_split { nodes.times(2) } else { nodes };

        // On symmetric distances, an arc and its reverse are one edge.
        let canonical = |(from, to): Arc| if is_split || from < to { (from, to) } else { (to, from) };
        let closing = canonical((end, start));
        let fixed: HashSet<Arc> = rules.fixed_edges.iter().copied().map(canonical).collect();
        let is_usable = |&(from, to): &Arc| distances.between(from, to).is_finite() && (from, to) != closing;
        let ends_of = |(from, to): Arc| if is_split { [from.times(2).plus(1), to.times(2)] } else { [from, to] };
        let within_nodes = (0..nodes).filter(|_| is_split).map(|node| (node, node));
        let forced = fixed.iter().copied().chain((start != end).then_some(closing)).chain(within_nodes);
        if !fixed.iter().all(is_usable) || !fit_a_cycle(forced.map(ends_of), vertices) {
            return Ok(None);
        }

        let order = &document.order;
        if vertices > MOST_VERTICES || !is_permutation(order, vertices) {
            return Err(format!("`order` must list each of {vertices} vertices once, and at most {MOST_VERTICES}"));
        }
        let arcs = nodes.times(nodes);
        if let Some(roads) = distances.roads() {
            watch.reserve(bytes_of::<f64>(arcs))?;
            (0..distances.nodes()).try_for_each(|from| watch.tick().map(|()| roads.fill_row(from)))?;
        }
        let most_edges = if is_split { arcs } else { arcs / 2 };
        watch.require_room(bytes_of::<Edge>(most_edges))?;

        let mut edges = Vec::with_capacity(most_edges);
        for (a, &u) in order.iter().enumerate() {
            watch.tick()?;
            for (b, &v) in order.iter().enumerate().skip(a.plus(1)) {
                let (from, to) = match (is_split, u % 2, v % 2) {
                    (false, ..) => (u, v),
                    (true, 1, 0) => (u / 2, v / 2),
                    (true, 0, 1) => (v / 2, u / 2),
                    _ => continue,
                };
                let ends = [a, b].map(convert);
                let arc = canonical((from, to));
                let distance = if from == loose_end || to == loose_end { 0.0 } else { distances.between(from, to) };
                if from == to || arc == closing {
                    edges.push(Edge { ends, cost: 0, is_forced: true });
                } else if distance.is_finite() {
                    edges.push(Edge {
                        ends,
                        cost: document.unit.round(distance)?.down,
                        is_forced: fixed.contains(&arc),
                    });
                }
            }
        }
        Ok(Some(Self { vertices, edges }))
    }

    /// No cycle costs more.
    pub(super) fn ceiling(&self) -> i128 {
        let dearest = self.edges.iter().map(|edge| edge.cost).max().unwrap_or(0);
        i128::from(dearest).times(convert(self.vertices))
    }
}

fn is_permutation(order: &[usize], vertices: usize) -> bool {
    order.len() == vertices && {
        let mut sorted = order.to_vec();
        sorted.sort_unstable();
        sorted.into_iter().eq(0..vertices)
    }
}

/// Whether some different edges form paths, or one cycle through all vertices.
fn fit_a_cycle(edges: impl Iterator<Item = [usize; 2]>, vertices: usize) -> bool {
    // Each end of a path knows its other end.
    let mut other_end = Vec::from_iter(0..vertices);
    let mut degrees = vec![0_usize; vertices];
    for (earlier_edges, [u, v]) in edges.enumerate() {
        degrees[u].increase(1);
        degrees[v].increase(1);
        let closes_short_cycle = other_end[u] == v && earlier_edges.plus(1) != vertices;
        if degrees[u] > 2 || degrees[v] > 2 || closes_short_cycle {
            return false;
        }
        let [a, b] = [other_end[u], other_end[v]];
        other_end[a] = b;
        other_end[b] = a;
    }
    true
}
