//! Violated blossoms of a fractional point, by the algorithm of Letchford, Reinelt and Theis (2008).
//!
//! A union of cycles crosses any *handle* an even number of times. So if an odd number of crossing edges, the *teeth*,
//! are all used, another crossing edge is too. A point violates that when the edges across weigh less than 1 in all,
//! where a tooth weighs 1 - x and any other edge x. With each edge at the lesser of its two weights, the best handle is
//! among the cuts of a Gomory-Hu tree. Edges at 1 weigh nothing, so each component of the fractional edges has its own
//! small tree.

use super::flow::tree_cuts_below;
use super::support::Support;
use crate::engine::cutting::EPSILON;
use crate::engine::stop::Stop;

const VIOLATED: f64 = 1.0 - 1e-3;
/// The most nodes of a component that gets a Gomory-Hu tree. A larger tree would hold up a stopped run.
const LARGEST_TREE: usize = 1500;

/// A handle, and its three or more teeth, each from its end inside the handle.
pub(crate) type OddCut = (Vec<usize>, Vec<(usize, usize)>);

pub(crate) fn odd_cuts(graph: &Support, stop: &Stop) -> Vec<OddCut> {
    let mut cuts = Vec::new();
    let mut local = vec![0; graph.nodes()];
    let mut is_inside = vec![false; graph.nodes()];
    let is_fractional = |value: f64| value < 1.0 - EPSILON;
    for component in graph.components(is_fractional).into_iter().filter(|component| component.len() > 2) {
        cuts.extend(with_teeth(graph, component.clone(), &mut is_inside));
        if component.len() > LARGEST_TREE || stop.is_due() {
            continue;
        }
        component.iter().enumerate().for_each(|(index, &node)| local[node] = index);
        let edges = component.iter().flat_map(|&u| graph.at(u).map(move |(v, value)| (u, v, value)));
        let edges = edges.filter(|&(u, v, value)| u < v && is_fractional(value));
        let weighted = Support::new(component.len(), edges.map(|(u, v, x)| (local[u], local[v], x.min(1.0 - x))));
        for side in tree_cuts_below(&weighted, VIOLATED).into_iter().filter(|side| side.len() > 2) {
            cuts.extend(with_teeth(graph, side.into_iter().map(|index| component[index]).collect(), &mut is_inside));
        }
    }
    cuts
}

/// The best blossom on this handle, if it is violated. `is_inside` is all false before and after.
fn with_teeth(graph: &Support, handle: Vec<usize>, is_inside: &mut [bool]) -> Option<OddCut> {
    handle.iter().for_each(|&node| is_inside[node] = true);
    let edges = handle.iter().flat_map(|&u| graph.at(u).map(move |(v, value)| (u, v, value)));
    let mut across: Vec<(usize, usize, f64)> = edges.filter(|&(_, v, _)| !is_inside[v]).collect();
    handle.iter().for_each(|&node| is_inside[node] = false);

    across.sort_by(|a, b| b.2.total_cmp(&a.2));
    let heavy = across.partition_point(|edge| edge.2 > 0.5);
    let weight = |teeth: usize| -> f64 {
        across.iter().enumerate().map(|(rank, edge)| if rank < teeth { 1.0 - edge.2 } else { edge.2 }).sum()
    };
    let counts = (heavy.saturating_sub(1)..=across.len().min(heavy + 1)).filter(|&teeth| teeth >= 3 && teeth % 2 == 1);
    let teeth = counts.min_by(|&a, &b| weight(a).total_cmp(&weight(b))).filter(|&teeth| weight(teeth) < VIOLATED)?;
    Some((handle, across[..teeth].iter().map(|&(u, v, _)| (u, v)).collect()))
}
