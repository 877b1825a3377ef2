//! Preprocessing of the time windows: it tightens them, finds which customer precedes which, and eliminates arcs
//! (Desrochers, Desrosiers and Solomon, 1992; Ascheuer, Fischetti and Grötschel, 2001). Each round takes O(n³).

use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::stop::Stop;
use crate::vrp::model::RouteGraph;
use crate::vrp::model::resources::{NO_LIMIT, Window};

/// The rounds of preprocessing. Each can build on the last, but finds less in the same time.
const ROUNDS: usize = 3;

/// The windows and the travel times of one route. Node 0 is its start, and the last node is its end.
#[derive(Clone)]
pub(super) struct Timeline {
    pub(super) windows: Vec<Window>,
    /// The time from the start of one service to that of the next, or [`FORBIDDEN`] where no tour has the arc.
    pub(super) durations: Vec<Vec<Cost>>,
    /// The least such time between two nodes, by way of any customers.
    pub(super) quickest: Vec<Vec<Cost>>,
}

impl Timeline {
    /// Preprocesses the graph's windows. Returns `None` if stopped.
    pub(super) fn new(graph: &RouteGraph, stop: &Stop) -> Option<Self> {
        let end = graph.nodes();
        let window = |node: usize| {
            graph.rules.windows.as_ref().map_or(Window { earliest: 0, latest: NO_LIMIT }, |windows| windows[node % end])
        };
        let duration = |from: usize, to: usize| {
            if from == end || to == 0 || from == to % end { FORBIDDEN } else { graph.duration(from, to % end) }
        };
        let durations: Vec<Vec<Cost>> =
            (0..=end).map(|from| (0..=end).map(|to| duration(from, to)).collect()).collect();
        let mut timeline = Self { windows: (0..=end).map(window).collect(), quickest: durations.clone(), durations };
        for _ in 0..ROUNDS {
            timeline.find_quickest(stop)?;
            for _ in 0..2 {
                timeline.raise_earliest_starts();
                timeline = timeline.reversed();
            }
            timeline.eliminate_arcs(stop)?;
        }
        Some(timeline)
    }

    pub(super) fn nodes(&self) -> usize {
        self.windows.len()
    }

    /// The same timeline with time running backwards. The nodes keep their numbers.
    pub(super) fn reversed(&self) -> Self {
        let turned =
            |table: &[Vec<Cost>]| (0..self.nodes()).map(|to| table.iter().map(|row| row[to]).collect()).collect();
        let windows =
            self.windows.iter().map(|window| Window { earliest: -window.latest, latest: -window.earliest }).collect();
        Self { windows, durations: turned(&self.durations), quickest: turned(&self.quickest) }
    }

    /// Whether the second of two nodes cannot be served before the first.
    pub(super) fn precedes(&self, first: usize, second: usize) -> bool {
        let way = self.quickest[second][first];
        first != second && (way >= FORBIDDEN || self.windows[second].earliest + way > self.windows[first].latest)
    }

    /// Whether an empty window, or two nodes that must precede each other, rule out every tour.
    pub(super) fn is_stuck(&self) -> bool {
        let nodes = 0..self.nodes();
        nodes.clone().any(|node| {
            self.windows[node].earliest > self.windows[node].latest
                || nodes.clone().any(|other| self.precedes(node, other) && self.precedes(other, node))
        })
    }

    fn find_quickest(&mut self, stop: &Stop) -> Option<()> {
        self.quickest.clone_from(&self.durations);
        for via in 0..self.nodes() {
            let onward = (!stop.is_due()).then(|| self.quickest[via].clone())?;
            for row in &mut self.quickest {
                let there = row[via];
                row.iter_mut().zip(&onward).for_each(|(time, onward)| *time = (*time).min(there + onward));
            }
        }
        Some(())
    }

    /// Raises each earliest start to what the node's incoming arcs allow, and the nodes that must precede it.
    fn raise_earliest_starts(&mut self) {
        let mut order: Vec<usize> = (0..self.nodes()).collect();
        order.sort_by_key(|&node| self.windows[node].earliest);
        for node in order {
            let after = |other: usize, table: &[Vec<Cost>]| {
                (table[other][node] < FORBIDDEN).then(|| self.windows[other].earliest + table[other][node])
            };
            let entry = (0..self.nodes()).filter_map(|other| after(other, &self.durations)).min();
            let others = (0..self.nodes())
                .filter(|&other| self.precedes(other, node))
                .filter_map(|other| after(other, &self.quickest));
            let earliest = others.chain(entry).fold(self.windows[node].earliest, Cost::max);
            self.windows[node].earliest = earliest.min(self.windows[node].latest + 1);
        }
    }

    /// Eliminates each arc that arrives too late, or that some third node can come neither before nor after.
    fn eliminate_arcs(&mut self, stop: &Stop) -> Option<()> {
        let Self { windows, durations, quickest } = self;
        for (from, row) in durations.iter_mut().enumerate() {
            (!stop.is_due()).then_some(())?;
            for (to, duration) in row.iter_mut().enumerate().filter(|(_, duration)| **duration < FORBIDDEN) {
                let earliest = (windows[from].earliest + *duration).max(windows[to].earliest);
                let latest = (windows[to].latest - *duration).min(windows[from].latest);
                let fits = |other: usize| {
                    let (before, after) = (quickest[other][from], quickest[to][other]);
                    (before < FORBIDDEN && windows[other].earliest + before <= latest)
                        || (after < FORBIDDEN && earliest + after <= windows[other].latest)
                };
                if earliest > windows[to].latest
                    || !(0..windows.len()).all(|other| other == from || other == to || fits(other))
                {
                    *duration = FORBIDDEN;
                }
            }
        }
        Some(())
    }
}
