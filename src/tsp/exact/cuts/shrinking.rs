//! Ever smaller images of an LP point, in which a blossom is a comb of the original (Grötschel and Holland, 1991).
//!
//! Only tight sets are contracted, those crossed exactly twice, so each image satisfies the degree equations again.
//! Two tight sets joined by an edge of value 1 make another.

use rand::RngExt;

use crate::engine::cutting::EPSILON;
use crate::engine::graphs::support::{Shrunk, Support};
use crate::engine::race::Random;
use crate::engine::sets::node_set::NodeSet;

/// Shrinking stops below this many nodes, the fewest that a comb needs.
const SMALLEST_IMAGE: usize = 6;
/// Each tight set is contracted with this probability, so that successive rounds see different graphs.
const SET_CHANCE: f64 = 0.5;
/// Each step contracts an edge at 1 with this probability. A higher one gives fewer shrunk graphs to search.
const EDGE_CHANCE: f64 = 0.3;

/// Contracts as many of the `tight` sets as are disjoint, and then edges at 1, and shows `visit` the images on the way.
pub(super) fn dive(whole: &Shrunk, tight: &[&NodeSet], random: &mut Random, mut visit: impl FnMut(&Shrunk)) {
    let nodes = whole.graph.nodes();
    let mut leader: Vec<usize> = (0..nodes).collect();
    let mut is_taken = vec![false; nodes];
    for set in tight.iter().filter(|set| 4 * set.len() < nodes) {
        if let Some(first) =
            set.iter().next().filter(|_| random.random_bool(SET_CHANCE) && set.iter().all(|node| !is_taken[node]))
        {
            set.iter().for_each(|node| (leader[node], is_taken[node]) = (first, true));
        }
    }
    let mut image = whole.contract(&leader);
    loop {
        while let Some(leader) = pair_up(&image.graph, |u, v| extends_to_tight_triple(&image.graph, u, v)) {
            image = image.contract(&leader);
        }
        if image.graph.nodes() < SMALLEST_IMAGE {
            return;
        }
        visit(&image);
        let Some(leader) = pair_up(&image.graph, |_, _| random.random_bool(EDGE_CHANCE)) else { return };
        image = image.contract(&leader);
    }
}

/// Whether some third node is joined to the two with a total of 1. Contracting the pair then leaves an edge at 1 to
/// serve as a tooth in its place, so it rarely loses a comb. This covers paths of edges at 1.
fn extends_to_tight_triple(graph: &Support, u: usize, v: usize) -> bool {
    let value = |from: usize, to: usize| graph.at(from).find(|&(other, _)| other == to).map_or(0.0, |edge| edge.1);
    let mut thirds = graph.at(u).chain(graph.at(v)).map(|(third, _)| third).filter(|&third| third != u && third != v);
    thirds.any(|third| value(u, third) + value(v, third) > 1.0 - EPSILON)
}

/// The leaders for contracting disjoint edges at 1 that `wanted` picks. `None` if it picks none.
fn pair_up(graph: &Support, mut wanted: impl FnMut(usize, usize) -> bool) -> Option<Vec<usize>> {
    let mut leader: Vec<usize> = (0..graph.nodes()).collect();
    let mut is_taken = vec![false; graph.nodes()];
    for (u, v, value) in graph.edges() {
        if value > 1.0 - EPSILON && !is_taken[u] && !is_taken[v] && wanted(u, v) {
            (leader[v], is_taken[u], is_taken[v]) = (u, true, true);
        }
    }
    is_taken.contains(&true).then_some(leader)
}
