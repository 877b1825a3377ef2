//! The legs of a route that a move at some stop is tried against: all of them, or on a long route those nearby.

use crate::engine::stop::Stop;
use crate::tsp::graph::Graph;
use crate::tsp::neighbours::{self, Neighbours};

/// Up to this many stops, a local optimum holds against every move of its kind.
const FULLY_SEARCHED: usize = 3000;

pub(crate) struct Reach {
    legs: usize,
    nearby: Option<Neighbours>,
}

impl Reach {
    pub(crate) fn new(graph: &Graph, stops: usize, stop: &Stop) -> Self {
        let is_long = stops > FULLY_SEARCHED && graph.costs.is_symmetric();
        Self { legs: stops - 1, nearby: is_long.then(|| neighbours::nearest(graph, 8, 2, stop)) }
    }

    /// Legs, by the position of their first stop, that lie near any of these nodes.
    pub(crate) fn legs_near(&self, nodes: [usize; 2], position_of: &[usize]) -> Vec<usize> {
        let Some(neighbours) = &self.nearby else { return (0..self.legs).collect() };
        let near = nodes.into_iter().flat_map(|node| neighbours.at(node)).map(|(other, _)| position_of[other]);
        near.flat_map(|position| [position.wrapping_sub(1), position]).filter(|&leg| leg < self.legs).collect()
    }
}
