//! Greedy edge matching: take edges from the shortest up, wherever they still fit a tour.

use super::nearest_neighbour;
use crate::engine::stop::Stop;
use crate::tsp::graph::Graph;
use crate::tsp::neighbours::{self, Neighbours};

/// Up to this many nodes all edges are ranked. Beyond it, those to near neighbours are, and nearest neighbour links up
/// the paths that they leave.
const FULLY_RANKED: usize = 1000;

pub(crate) fn build(graph: &Graph, stop: &Stop) -> Vec<usize> {
    if graph.nodes() > FULLY_RANKED {
        return graph.stops_of(&among(graph, &neighbours::nearest(graph, 10, 0, stop), stop));
    }
    let pairs = (0..graph.nodes()).flat_map(|u| (u + 1..graph.nodes()).map(move |v| (graph.cost(u, v), u, v)));
    graph.stops_of(&by_rank(graph, pairs.collect(), stop))
}

pub(crate) fn among(graph: &Graph, neighbours: &Neighbours, stop: &Stop) -> Vec<usize> {
    let edges = (0..graph.nodes()).flat_map(|u| neighbours.at(u).map(move |(v, cost)| (cost, u, v)));
    by_rank(graph, edges.collect(), stop)
}

/// The cycle that takes these edges, lowest rank first.
pub(crate) fn by_rank(graph: &Graph, mut edges: Vec<(i64, usize, usize)>, stop: &Stop) -> Vec<usize> {
    edges.sort_unstable();
    let mut paths = graph.fixed.clone();
    for (_, u, v) in edges {
        paths.join(u, v);
    }
    nearest_neighbour::link(graph, &paths, stop)
}
