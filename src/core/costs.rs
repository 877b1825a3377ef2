//! Distances as integers, which is all that a solver sees.

use std::borrow::Cow;

use super::distances::Distances;
use super::metric::{Metric, Point};
use super::scale::Scale;

/// A length or an objective, in the units of a [`Scale`].
pub(crate) type Cost = i64;

/// The cost of a forbidden arc, and the bound of an infeasible instance.
///
/// It is twice the largest objective that a scale allows, and a few hundred of them still fit in a [`Cost`], so a
/// local search may add and subtract it like any other cost.
pub(crate) const FORBIDDEN: Cost = 1 << 54;

/// Up to this many nodes, looking a cost up beats computing it.
const TABULATED_NODES: usize = 700;

#[derive(Clone)]
pub(crate) struct Costs<'a> {
    nodes: usize,
    symmetric: bool,
    scale: Scale,
    /// Row after row; empty where costs are computed from `coords`.
    table: Vec<Cost>,
    coords: Option<(Cow<'a, [Point]>, Metric)>,
}

impl<'a> Costs<'a> {
    pub(crate) fn new(distances: &'a Distances, scale: Scale) -> Self {
        let (nodes, coords) = (distances.nodes(), distances.coords());
        let mut table = Vec::new();
        if is_tabulated(distances) {
            table.reserve_exact(nodes * nodes);
            for from in 0..nodes {
                let row = (0..nodes).map(|to| distances.between(from, to));
                table.extend(row.map(|distance| if distance.is_finite() { scale.units(distance) } else { FORBIDDEN }));
            }
        }
        Self {
            nodes,
            symmetric: distances.is_symmetric(),
            scale,
            table,
            coords: coords.map(|(points, metric)| (points.into(), metric)),
        }
    }

    /// Costs that are in units already, row by row, whatever their diagonal. `None` if a tour of them could be too large for any scale.
    pub(crate) fn from_table(rows: &[Vec<Cost>]) -> Option<Self> {
        let (nodes, mut table) = (rows.len(), rows.concat());
        table.iter_mut().step_by(nodes + 1).for_each(|diagonal| *diagonal = 0);
        let symmetric = (0..nodes).all(|from| (0..from).all(|to| rows[from][to] == rows[to][from]));
        let fits = table.iter().all(|&cost| cost == FORBIDDEN || cost < FORBIDDEN / 2 / nodes as Cost);
        fits.then_some(Self { nodes, symmetric, scale: Scale::WHOLE, table, coords: None })
    }

    /// The costs among some of the nodes, which are numbered as they are listed.
    pub(crate) fn among(&self, nodes: &[usize]) -> Self {
        let coords = self.coords().map(|(points, metric)| (nodes.iter().map(|&node| points[node]).collect(), metric));
        let rows = if coords.is_none() || nodes.len() <= TABULATED_NODES { nodes } else { &[] };
        let table = rows.iter().flat_map(|&from| nodes.iter().map(move |&to| self.get(from, to))).collect();
        Self { nodes: nodes.len(), table, coords, ..*self }
    }

    /// The memory that the costs of these distances take, with a few words per node for the solvers' lists.
    pub(crate) fn bytes(distances: &Distances) -> f64 {
        let nodes = distances.nodes() as f64;
        nodes * (1500.0 + if is_tabulated(distances) { 8.0 * nodes } else { 0.0 })
    }

    pub(crate) fn nodes(&self) -> usize {
        self.nodes
    }

    pub(crate) fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    #[inline]
    pub(crate) fn coords(&self) -> Option<(&[Point], Metric)> {
        self.coords.as_ref().map(|(points, metric)| (&**points, *metric))
    }

    #[inline(always)]
    pub(crate) fn get(&self, from: usize, to: usize) -> Cost {
        match self.coords().filter(|_| self.table.is_empty()) {
            None => self.table[from * self.nodes + to],
            // The commonest case is spelled out, so that it alone is inlined into the local searches.
            Some((points, Metric::Euc2d)) if self.scale.is_identity() => {
                let (x, y) = (points[from][0] - points[to][0], points[from][1] - points[to][1]);
                ((x * x + y * y).sqrt() + 0.5) as Cost
            }
            Some((points, metric)) => self.compute(points, metric, from, to),
        }
    }

    #[inline(never)]
    fn compute(&self, points: &[Point], metric: Metric, from: usize, to: usize) -> Cost {
        if from == to { 0 } else { self.scale.units(metric.distance(&points[from], &points[to])) }
    }

    /// A lower bound on the cost between nodes whose embedded coordinates differ by at least `gaps`.
    #[inline]
    pub(crate) fn at_least(&self, gaps: Point) -> Cost {
        self.coords().map_or(0, |(_, metric)| self.scale.units(metric.at_least(gaps)))
    }
}

fn is_tabulated(distances: &Distances) -> bool {
    distances.coords().is_none() || distances.nodes() <= TABULATED_NODES
}
