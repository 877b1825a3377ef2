//! A k-d tree (Bentley 1990) whose cells can carry summaries.
//!
//! The searches here need more than nearest neighbours: they skip cells that are used up, that lie in one component,
//! or whose smallest node penalty is too high. So the caller folds any summary over the cells and decides by it.

use std::ops::Range;

use super::metric::{Metric, Point};

const LEAF_NODES: usize = 8;

pub(crate) struct KdTree {
    points: Vec<Point>,
    /// The nodes, so arranged that each cell holds a range of them.
    order: Vec<u32>,
    /// In heap order: the halves of cell `c` are `2c + 1` and `2c + 2`.
    cells: Vec<Cell>,
    leaf_of: Vec<u32>,
}

#[derive(Clone, Default)]
pub(crate) struct Cell {
    pub(crate) low: Point,
    pub(crate) high: Point,
    nodes: Range<usize>,
}

/// One search, from the cells near its origin outwards.
pub(crate) trait Probe {
    /// Whether to look into a cell that lies `gaps` away along the axes.
    fn enters(&self, index: usize, cell: &Cell, gaps: Point) -> bool;
    fn visit(&mut self, node: usize);
}

impl KdTree {
    pub(crate) fn new(coords: &[Point], metric: Metric) -> Self {
        let leaves = coords.len().div_ceil(LEAF_NODES).next_power_of_two();
        let mut tree = Self {
            points: coords.iter().map(|point| metric.embed(point)).collect(),
            order: (0..coords.len() as u32).collect(),
            cells: vec![Cell::default(); 2 * leaves - 1],
            leaf_of: vec![0; coords.len()],
        };
        tree.split(0, 0..coords.len());
        tree
    }

    fn split(&mut self, index: usize, nodes: Range<usize>) {
        let (mut low, mut high) = ([f64::MAX; 3], [f64::MIN; 3]);
        for &node in &self.order[nodes.clone()] {
            for (axis, &value) in self.points[node as usize].iter().enumerate() {
                (low[axis], high[axis]) = (low[axis].min(value), high[axis].max(value));
            }
            self.leaf_of[node as usize] = index as u32;
        }
        self.cells[index] = Cell { low, high, nodes: nodes.clone() };
        if !self.is_leaf(index) {
            let axis = (0..3).max_by(|&a, &b| (high[a] - low[a]).total_cmp(&(high[b] - low[b]))).unwrap_or(0);
            let (half, points) = (nodes.len() / 2, &self.points);
            let along = |node: &u32| points[*node as usize][axis];
            self.order[nodes.clone()].select_nth_unstable_by(half, |a, b| along(a).total_cmp(&along(b)));
            self.split(2 * index + 1, nodes.start..nodes.start + half);
            self.split(2 * index + 2, nodes.start + half..nodes.end);
        }
    }

    fn is_leaf(&self, index: usize) -> bool {
        2 * index + 1 >= self.cells.len()
    }

    fn nodes_in(&self, index: usize) -> impl Iterator<Item = usize> {
        self.order[self.cells[index].nodes.clone()].iter().map(|&node| node as usize)
    }

    pub(crate) fn point(&self, node: usize) -> Point {
        self.points[node]
    }

    /// All nodes, with neighbours in space mostly close together.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = usize> {
        self.nodes_in(0)
    }

    /// The cells that hold a node, from its leaf up to the root.
    pub(crate) fn cells_of(&self, node: usize) -> impl Iterator<Item = usize> + use<> {
        std::iter::successors(Some(self.leaf_of[node] as usize), |&index| index.checked_sub(1).map(|index| index / 2))
    }

    /// For each cell, the `join` of its nodes' values.
    pub(crate) fn summarise<T: Copy>(&self, value: impl Fn(usize) -> T, join: impl Fn(T, T) -> T) -> Vec<T> {
        let mut summary = vec![value(0); self.cells.len()];
        (0..self.cells.len()).rev().for_each(|index| self.fold(&mut summary, index, &value, &join));
        summary
    }

    /// Brings a summary up to date once the value of this node has changed.
    pub(crate) fn revise<T: Copy>(
        &self,
        summary: &mut [T],
        node: usize,
        value: impl Fn(usize) -> T,
        join: impl Fn(T, T) -> T,
    ) {
        self.cells_of(node).for_each(|index| self.fold(summary, index, &value, &join));
    }

    fn fold<T: Copy>(&self, summary: &mut [T], index: usize, value: impl Fn(usize) -> T, join: impl Fn(T, T) -> T) {
        if !self.is_leaf(index) {
            summary[index] = join(summary[2 * index + 1], summary[2 * index + 2]);
        } else if let Some(joined) = self.nodes_in(index).map(value).reduce(join) {
            summary[index] = joined;
        }
    }

    /// Shows the probe the nodes of every cell that it enters, the origin included.
    pub(crate) fn search(&self, origin: usize, probe: &mut impl Probe) {
        for index in self.cells_of(origin) {
            if self.is_leaf(index) {
                self.descend(index, &self.points[origin], probe);
            }
            if index > 0 {
                self.descend(if index % 2 == 1 { index + 1 } else { index - 1 }, &self.points[origin], probe);
            }
        }
    }

    /// How far a cell lies from a point along the axes.
    pub(crate) fn gaps(&self, index: usize, origin: &Point) -> Point {
        let cell = &self.cells[index];
        [0, 1, 2].map(|axis| (cell.low[axis] - origin[axis]).max(origin[axis] - cell.high[axis]).max(0.0))
    }

    fn descend(&self, index: usize, origin: &Point, probe: &mut impl Probe) {
        if !probe.enters(index, &self.cells[index], self.gaps(index, origin)) {
            return;
        }
        if self.is_leaf(index) {
            return self.nodes_in(index).for_each(|node| probe.visit(node));
        }
        let reach = |half: usize| self.gaps(half, origin).iter().sum::<f64>();
        let (left, right) = (2 * index + 1, 2 * index + 2);
        for half in if reach(left) <= reach(right) { [left, right] } else { [right, left] } {
            self.descend(half, origin, probe);
        }
    }
}
