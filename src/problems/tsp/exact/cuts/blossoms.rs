//! Blossoms, the combs whose teeth are edges, by the algorithm of Letchford, Reinelt and Theis (2008).
//!
//! A comb is violated when the edges across its handle weigh less than 1 in all, where a tooth weighs 1 - x and any
//! other edge x, and the teeth are odd in number. With each edge at the lesser of its two weights, the best handle is
//! among the cuts of a Gomory-Hu tree. Edges at 1 weigh nothing, so each component of the fractional edges has its own
//! small tree. On a shrunk graph the same search finds combs with larger teeth.

use super::Sketch;
use crate::engine::cutting::EPSILON;
use crate::engine::flow::tree_cuts_below;
use crate::engine::stop::Stop;
use crate::engine::support::{Shrunk, Support};

const VIOLATED: f64 = 1.0 - 1e-3;
/// A cut tree of a larger component would hold up a stopped run.
const LARGEST_TREE: usize = 1500;

pub(super) fn find(shrunk: &Shrunk, stop: &Stop) -> Vec<Sketch> {
    let graph = &shrunk.graph;
    let mut sketches = Vec::new();
    let mut local = vec![0; graph.nodes()];
    let mut handles = Handles { shrunk, is_inside: vec![false; graph.nodes()] };
    let is_fractional = |value: f64| value < 1.0 - EPSILON;
    for component in graph.components(is_fractional).into_iter().filter(|component| component.len() > 2) {
        sketches.extend(handles.blossom(&component));
        if component.len() > LARGEST_TREE || stop.is_due() {
            continue;
        }
        component.iter().enumerate().for_each(|(index, &node)| local[node] = index);
        let edges = component.iter().flat_map(|&u| graph.at(u).map(move |(v, value)| (u, v, value)));
        let edges = edges.filter(|&(u, v, value)| u < v && is_fractional(value));
        let weighted = Support::new(component.len(), edges.map(|(u, v, x)| (local[u], local[v], x.min(1.0 - x))));
        for side in tree_cuts_below(&weighted, VIOLATED).into_iter().filter(|side| side.len() > 2) {
            sketches.extend(handles.blossom(&side.into_iter().map(|index| component[index]).collect::<Vec<_>>()));
        }
    }
    sketches
}

struct Handles<'a> {
    shrunk: &'a Shrunk,
    /// All false between calls.
    is_inside: Vec<bool>,
}

impl Handles<'_> {
    /// The best blossom on this handle, if it is violated.
    fn blossom(&mut self, handle: &[usize]) -> Option<Sketch> {
        handle.iter().for_each(|&node| self.is_inside[node] = true);
        let edges = handle.iter().flat_map(|&u| self.shrunk.graph.at(u).map(move |(v, value)| (u, v, value)));
        let mut across: Vec<(usize, usize, f64)> = edges.filter(|&(_, v, _)| !self.is_inside[v]).collect();
        handle.iter().for_each(|&node| self.is_inside[node] = false);

        across.sort_by(|a, b| b.2.total_cmp(&a.2));
        let heavy = across.partition_point(|edge| edge.2 > 0.5);
        let weight = |teeth: usize| -> f64 {
            across.iter().enumerate().map(|(rank, edge)| if rank < teeth { 1.0 - edge.2 } else { edge.2 }).sum()
        };
        let counts =
            (heavy.saturating_sub(1)..=across.len().min(heavy + 1)).filter(|&teeth| teeth >= 3 && teeth % 2 == 1);
        let teeth =
            counts.min_by(|&a, &b| weight(a).total_cmp(&weight(b))).filter(|&teeth| weight(teeth) < VIOLATED)?;

        // Two teeth that meet are dropped, and their common node changes sides. That loses no violation.
        let (mut handle, mut kept) = (handle.to_vec(), Vec::<(usize, usize)>::new());
        for &(u, v, _) in &across[..teeth] {
            match kept.iter().position(|&(inner, outer)| inner == u || outer == v) {
                Some(met) if kept.swap_remove(met).0 == u => handle.retain(|&node| node != u),
                Some(_) => handle.push(v),
                None => kept.push((u, v)),
            }
        }
        let teeth = kept.into_iter().map(|(u, v)| self.shrunk.expand([u, v])).collect();
        Some(Sketch { handle: self.shrunk.expand(handle), teeth })
    }
}
