//! Nearest neighbour, on paths: from the far end of each, go to the nearest end of another. O(n log n) on coordinates.

use crate::core::costs::Cost;
use crate::core::kdtree::{Cell, Probe};
use crate::core::metric::Point;
use crate::engine::stop::Stop;
use crate::tsp::graph::{Fragments, Graph};

pub(crate) fn build(graph: &Graph, stop: &Stop) -> Vec<usize> {
    graph.stops_of(&link(graph, &graph.fixed, stop))
}

/// Links the paths into a cycle, setting out from the route's start. If stopped, it takes the rest as they come.
pub(crate) fn link(graph: &Graph, paths: &Fragments, stop: &Stop) -> Vec<usize> {
    let is_free: Vec<bool> = (0..graph.nodes()).map(|node| paths.is_end(node)).collect();
    let free_in = graph.space.as_ref().map(|space| space.summarise(|node| u32::from(is_free[node]), |a, b| a + b));
    let mut ends = FreeEnds { graph, is_free, free_in: free_in.unwrap_or_default(), origin: 0, nearest: None };
    let far_end = |end: usize| paths.far_end(end);

    let mut entries = Vec::new();
    let mut entry = Some(graph.origin()).filter(|&origin| paths.is_end(origin)).map(far_end);
    entry = entry.or_else(|| ends.is_free.iter().position(|&is_free| is_free));
    while let Some(near) = entry.filter(|_| entries.len() % 64 != 0 || !stop.is_due()) {
        let far = far_end(near);
        entries.push(near);
        ends.take(near);
        ends.take(far);
        entry = ends.nearest_to(far);
    }
    paths.chain(entries.into_iter().chain(0..graph.nodes()))
}

struct FreeEnds<'a> {
    graph: &'a Graph<'a>,
    is_free: Vec<bool>,
    /// How many free ends each cell of the k-d tree holds.
    free_in: Vec<u32>,
    origin: usize,
    nearest: Option<(Cost, usize)>,
}

impl FreeEnds<'_> {
    fn take(&mut self, end: usize) {
        if let (true, Some(space)) = (std::mem::take(&mut self.is_free[end]), &self.graph.space) {
            space.cells_of(end).for_each(|cell| self.free_in[cell] -= 1);
        }
    }

    fn nearest_to(&mut self, origin: usize) -> Option<usize> {
        (self.origin, self.nearest) = (origin, None);
        match &self.graph.space {
            Some(space) => space.search(origin, self),
            None => (0..self.graph.nodes()).for_each(|node| self.visit(node)),
        }
        self.nearest.map(|(_, node)| node)
    }
}

impl Probe for FreeEnds<'_> {
    fn enters(&self, cell: usize, _: &Cell, gaps: Point) -> bool {
        // Ties go to the earliest node, so cells at the same distance matter, except among coincident points.
        self.free_in[cell] > 0
            && self.nearest.is_none_or(|(cost, _)| cost > 0 && self.graph.costs.at_least(gaps) <= cost)
    }

    fn visit(&mut self, node: usize) {
        if self.is_free[node] {
            let found = (self.graph.cost(self.origin, node), node);
            self.nearest = Some(self.nearest.map_or(found, |nearest| nearest.min(found)));
        }
    }
}
