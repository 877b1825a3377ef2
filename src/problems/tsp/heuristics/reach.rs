//! The legs of a route that a move at some stop is tried against: all of them, or on a long route those nearby.

use super::super::graph::Graph;
use super::super::neighbours::{self, Neighbours};
use crate::engine::stop::Stop;

/// Up to this many stops, a local optimum holds against every move of its kind.
const FULLY_SEARCHED: usize = 3000;

pub(super) struct Reach {
    legs: usize,
    /// Each node's neighbours and its position in the route.
    nearby: Option<(Neighbours, Vec<usize>)>,
}

impl Reach {
    pub(super) fn new(graph: &Graph, stops: &[usize], stop: &Stop) -> Self {
        let is_long = stops.len() > FULLY_SEARCHED && graph.costs.is_symmetric();
        let nearby = is_long.then(|| (neighbours::nearest(graph, 8, 2, stop), vec![0; graph.nodes()]));
        let mut reach = Self { legs: stops.len() - 1, nearby };
        reach.moved(stops, 0..stops.len());
        reach
    }

    /// Takes note of the stops that now stand at these positions.
    pub(super) fn moved(&mut self, stops: &[usize], positions: std::ops::Range<usize>) {
        if let Some((_, position_of)) = &mut self.nearby {
            positions.for_each(|position| position_of[stops[position]] = position);
        }
    }

    /// Legs, by the position of their first stop, that lie near any of these nodes.
    pub(super) fn legs_near(&self, nodes: [usize; 2]) -> Vec<usize> {
        let Some((neighbours, position_of)) = &self.nearby else { return (0..self.legs).collect() };
        let near = nodes.into_iter().flat_map(|node| neighbours.at(node)).map(|(other, _)| position_of[other]);
        near.flat_map(|position| [position.wrapping_sub(1), position]).filter(|&leg| leg < self.legs).collect()
    }
}
