//! Distances as integers, which is all that a solver sees.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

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
    /// Where there is neither a table nor coordinates: the only arcs allowed, by [`Self::key`].
    listed: Option<FxHashMap<(u32, u32), Cost>>,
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
            listed: None,
            coords: coords.map(|(points, metric)| (points.into(), metric)),
        }
    }

    /// Costs that are in units already, row by row, whatever their diagonal. `None` if a tour of them could be too large for any scale.
    pub(crate) fn from_table(rows: &[Vec<Cost>]) -> Option<Self> {
        let (nodes, mut table) = (rows.len(), rows.concat());
        table.iter_mut().step_by(nodes + 1).for_each(|diagonal| *diagonal = 0);
        let symmetric = (0..nodes).all(|from| (0..from).all(|to| rows[from][to] == rows[to][from]));
        let fits = table.iter().all(|&cost| cost == FORBIDDEN || cost < FORBIDDEN / 2 / nodes as Cost);
        fits.then_some(Self { nodes, symmetric, scale: Scale::WHOLE, table, coords: None, listed: None })
    }

    /// The costs among some of the nodes, which are numbered as they are listed.
    pub(crate) fn among(&self, nodes: &[usize]) -> Self {
        let coords = self.coords().map(|(points, metric)| (nodes.iter().map(|&node| points[node]).collect(), metric));
        let rows = if coords.is_none() || nodes.len() <= TABULATED_NODES { nodes } else { &[] };
        let table = rows.iter().flat_map(|&from| nodes.iter().map(move |&to| self.get(from, to))).collect();
        Self { nodes: nodes.len(), table, coords, listed: None, ..*self }
    }

    /// A table of other costs in the same units, whatever their diagonal. `None` once it `is_due`.
    pub(crate) fn tabulate(
        &self,
        nodes: usize,
        symmetric: bool,
        is_due: impl Fn() -> bool,
        cost: impl Fn(usize, usize) -> Cost,
    ) -> Option<Costs<'static>> {
        let mut table = Vec::with_capacity(nodes * nodes);
        for from in 0..nodes {
            if from % 64 == 63 && is_due() {
                return None;
            }
            table.extend((0..nodes).map(|to| if from == to { 0 } else { cost(from, to) }));
        }
        Some(Costs { nodes, symmetric, scale: self.scale, table, coords: None, listed: None })
    }

    /// The cost of a trip's last leg. An open trip has no `end`, and pays nothing.
    #[inline]
    pub(crate) fn finish(&self, from: usize, end: Option<usize>) -> Cost {
        end.map_or(0, |end| self.get(from, end))
    }

    pub(crate) fn into_owned(self) -> Costs<'static> {
        let Self { nodes, symmetric, scale, table, coords, listed } = self;
        Costs {
            nodes,
            symmetric,
            scale,
            table,
            listed,
            coords: coords.map(|(points, metric)| (points.into_owned().into(), metric)),
        }
    }

    /// Costs that forbid every arc, and so need no distance.
    pub(crate) fn none(distances: &Distances, scale: Scale) -> Self {
        let (nodes, symmetric) = (distances.nodes(), distances.is_symmetric());
        Self { nodes, symmetric, scale, table: Vec::new(), coords: None, listed: Some(FxHashMap::default()) }
    }

    /// Costs on the same nodes that allow only these arcs, and on symmetric costs their reverses.
    pub(crate) fn only(&self, arcs: impl Iterator<Item = (usize, usize, Cost)>) -> Costs<'static> {
        let listed = Some(arcs.map(|(from, to, cost)| (self.key(from, to), cost)).collect());
        Costs {
            nodes: self.nodes,
            symmetric: self.symmetric,
            scale: self.scale,
            table: Vec::new(),
            coords: None,
            listed,
        }
    }

    /// An arc's name. On symmetric costs it shares it with its reverse.
    pub(crate) fn key(&self, from: usize, to: usize) -> (u32, u32) {
        if self.symmetric && to < from { (to as u32, from as u32) } else { (from as u32, to as u32) }
    }

    /// The arcs of costs that allow only some.
    pub(crate) fn known_arcs(&self) -> Option<impl Iterator<Item = (usize, usize, Cost)> + Clone> {
        Some(self.listed.as_ref()?.iter().map(|(&(from, to), &cost)| (from as usize, to as usize, cost)))
    }

    /// The memory that the costs of these distances take, with a few words per node for the solvers' lists.
    pub(crate) fn bytes(distances: &Distances) -> f64 {
        let nodes = distances.nodes() as f64;
        let tables = u8::from(is_tabulated(distances)) + u8::from(distances.roads().is_some());
        nodes * (1500.0 + f64::from(tables) * 8.0 * nodes)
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
            None => self.table.get(from * self.nodes + to).copied().unwrap_or_else(|| self.look_up(from, to)),
            // The commonest case is spelled out, so that it alone is inlined into the local searches.
            Some((points, Metric::Euc2d)) if self.scale.is_identity() => {
                let (x, y) = (points[from][0] - points[to][0], points[from][1] - points[to][1]);
                ((x * x + y * y).sqrt() + 0.5) as Cost
            }
            Some((points, metric)) => self.compute(points, metric, from, to),
        }
    }

    #[inline(never)]
    fn look_up(&self, from: usize, to: usize) -> Cost {
        let listed = self.listed.as_ref().and_then(|listed| listed.get(&self.key(from, to)));
        if from == to { 0 } else { listed.copied().unwrap_or(FORBIDDEN) }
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

/// The greatest, and at least 1.
pub(crate) fn common_divisor(amounts: impl Iterator<Item = i64>) -> i64 {
    fn euclid(a: i64, b: i64) -> i64 {
        if b == 0 { a } else { euclid(b, a % b) }
    }
    amounts.fold(0, euclid).max(1)
}
