//! Each node's nearest others: by k-d tree where there are coordinates, else by a scan.

use super::graph::Graph;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::kdtree::{Cell, Probe};
use crate::core::metric::Point;
use crate::engine::graphs::support::Adjacency;
use crate::engine::stop::Stop;

/// For each node, the others worth an edge, each with the edge's cost.
pub(crate) type Neighbours = Adjacency<Cost>;

/// Each node's `count` nearest, and its `per_quadrant` nearest in each direction, nearest first. The quadrants keep
/// clusters connected; without coordinates, more of the nearest take their place. If stopped, some lists are empty.
pub(crate) fn nearest(graph: &Graph, count: usize, per_quadrant: usize, stop: &Stop) -> Neighbours {
    let mut arcs = Vec::new();
    let nodes: Vec<usize> =
        graph.space.as_ref().map_or_else(|| (0..graph.nodes()).collect(), |tree| tree.nodes().collect());
    for origin in nodes.into_iter().take_while(|_| !stop.is_due()) {
        let probe = |count, quadrant| Nearest { graph, origin, count, quadrant, found: Vec::new() };
        let mut found = Vec::new();
        if let Some(space) = &graph.space {
            let quadrants = [[false, false], [false, true], [true, false], [true, true]];
            let quadrants = quadrants.into_iter().filter(|_| per_quadrant > 0);
            for mut probe in quadrants.map(|signs| probe(per_quadrant, Some(signs))).chain([probe(count, None)]) {
                space.search(origin, &mut probe);
                found.append(&mut probe.found);
            }
            found.sort_unstable();
            found.dedup();
        } else {
            let mut probe = probe(count + 3 * per_quadrant, None);
            match &graph.adjacent {
                Some(adjacent) => adjacent.at(origin).for_each(|(node, ())| probe.visit(node)),
                // Starting after the origin spreads ties over all nodes.
                None => (origin..graph.nodes()).chain(0..origin).for_each(|node| probe.visit(node)),
            }
            found = probe.found;
        }
        arcs.extend(found.into_iter().map(|(cost, node)| (origin, node, cost)));
    }
    Neighbours::directed(graph.nodes(), arcs.iter().copied())
}

struct Nearest<'a> {
    graph: &'a Graph<'a>,
    origin: usize,
    count: usize,
    /// Whether to look above or below the origin, along the first two axes.
    quadrant: Option<[bool; 2]>,
    found: Vec<(Cost, usize)>,
}

impl Nearest<'_> {
    fn radius(&self) -> Cost {
        self.found.get(self.count - 1).map_or(FORBIDDEN, |&(cost, _)| cost)
    }

    /// Whether a box reaches into the quadrant. The quadrants are half-open, turning round the origin without it.
    fn faces(&self, low: Point, high: Point) -> bool {
        let (Some(signs), Some(space)) = (self.quadrant, &self.graph.space) else { return true };
        let origin = space.point(self.origin);
        (0..2).all(|axis| {
            let reach = if signs[axis] { high[axis] - origin[axis] } else { origin[axis] - low[axis] };
            reach > 0.0 || (reach == 0.0 && (signs[0] == signs[1]) == (axis == 1))
        })
    }
}

impl Probe for Nearest<'_> {
    fn enters(&self, _: usize, cell: &Cell, gaps: Point) -> bool {
        self.faces(cell.low, cell.high) && self.graph.costs.at_least(gaps) < self.radius()
    }

    fn visit(&mut self, node: usize) {
        let point = self.graph.space.as_ref().filter(|_| self.quadrant.is_some()).map(|space| space.point(node));
        if node == self.origin || point.is_some_and(|point| !self.faces(point, point)) {
            return;
        }
        let cost = self.graph.cost(self.origin, node);
        if cost < self.radius() && !self.graph.is_fixed(self.origin, node) {
            self.found.insert(self.found.partition_point(|&(nearer, _)| nearer <= cost), (cost, node));
            self.found.truncate(self.count);
        }
    }
}
