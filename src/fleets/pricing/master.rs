//! The LP over the trips generated so far. Nothing here is trusted for a bound.
//!
//! Its first column is no trip: it meets every row exactly, at a little more than the cutoff. So the LP always has a
//! solution, and an infeasible node shows as one whose bound reaches the cutoff.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::rows::{Row, Trip};
use crate::core::costs::Cost;
use crate::engine::cutting::Range;
use crate::engine::lp::Ending;
use crate::engine::lp::highs::{Batch, Highs, Standing};
use crate::engine::stop::Stop;

/// Methods that return `None` have left the LP unusable.
pub(super) struct Master {
    highs: Highs,
    /// The cost that 1 stands for in the LP.
    unit: f64,
    pub(super) rows: Vec<Arc<Row>>,
    pub(super) trips: Vec<Arc<Trip>>,
    known: FxHashSet<Arc<Trip>>,
    /// Of the last solve, in units of cost. The first of the values is that of the column that is no trip.
    pub(super) objective: f64,
    values: Vec<f64>,
    duals: Vec<f64>,
}

impl Master {
    pub(super) fn new(
        rows: Vec<Arc<Row>>,
        trips: Vec<Arc<Trip>>,
        cutoff: Cost,
        unit: f64,
        stop: &Stop,
    ) -> Option<Self> {
        let mut highs = Highs::for_resolving(stop);
        // Primal after new columns, dual after new rows.
        highs.set("simplex_strategy", 0);
        let mut stand_in = Batch::default();
        stand_in.push(0.0, f64::INFINITY, []);
        highs.add_columns(&[(1.01 * cutoff as f64 + 1.0) / unit], &stand_in).then_some(())?;
        let (known, values, duals) = Default::default();
        let mut master =
            Self { highs, unit, rows: Vec::new(), trips: Vec::new(), known, objective: 0.0, values, duals };
        master.add_rows(rows)?;
        master.add_trips(trips).map(|_| master)
    }

    pub(super) fn add_rows(&mut self, rows: Vec<Arc<Row>>) -> Option<()> {
        let mut batch = Batch::default();
        for row in &rows {
            let counts = [row.side()].into_iter().chain(self.trips.iter().map(|trip| row.count.on(&trip.stops)));
            let (lower, upper) = row.range.floats();
            batch.push(lower, upper, nonzero(counts));
        }
        self.rows.extend(rows);
        self.highs.add_rows(&batch).then_some(())
    }

    /// Tells how many were new.
    pub(super) fn add_trips(&mut self, mut trips: Vec<Arc<Trip>>) -> Option<usize> {
        trips.retain(|trip| self.known.insert(Arc::clone(trip)));
        let mut batch = Batch::default();
        for trip in &trips {
            batch.push(0.0, f64::INFINITY, nonzero(self.rows.iter().map(|row| row.count.on(&trip.stops))));
        }
        let costs: Vec<f64> = trips.iter().map(|trip| trip.cost as f64 / self.unit).collect();
        self.trips.extend(trips);
        (costs.is_empty() || self.highs.add_columns(&costs, &batch)).then_some(costs.len())
    }

    pub(super) fn solve(&mut self) -> Option<()> {
        if self.highs.run() != Ending::Optimal {
            self.highs.forget();
            (self.highs.run() == Ending::Optimal).then_some(())?;
        }
        self.objective = self.highs.objective() * self.unit;
        (self.values, self.duals) = self.highs.solution();
        Some(())
    }

    /// The rows with their duals in the last solve, in units of cost.
    pub(super) fn duals(&self) -> impl Iterator<Item = (&Row, f64)> + Clone {
        self.rows.iter().zip(&self.duals).map(|(row, dual)| (&**row, dual * self.unit))
    }

    /// The trips of the last solve.
    pub(super) fn mix(&self) -> Vec<(&Trip, f64)> {
        let valued = self.trips.iter().zip(&self.values[1..]).map(|(trip, &value)| (&**trip, value));
        valued.filter(|&(_, value)| value > 1e-7).collect()
    }

    /// Straight after a solve, removes the rows from the `first` on that are slack, and keeps about the `most` cheapest trips.
    pub(super) fn tidy(&mut self, first: usize, most: usize) -> Option<()> {
        let ((columns, rows), reduced) = (self.highs.basis(), self.highs.reduced_costs());
        let dearest = reduced.clone().select_nth_unstable_by(most.min(reduced.len() - 1), f64::total_cmp).1.max(1e-6);
        let is_dear = |at: usize| columns[at + 1] != Standing::Basic && reduced[at + 1] > dearest;
        self.remove_trips(|at, _| is_dear(at))?;
        self.remove_rows(|at, _| at >= first && rows[at] == Standing::Basic)
    }

    pub(super) fn remove_trips(&mut self, is_doomed: impl Fn(usize, &Trip) -> bool) -> Option<()> {
        let trips = self.trips.iter().enumerate().map(|(at, trip)| is_doomed(at, trip));
        let doomed: Vec<bool> = [false].into_iter().chain(trips).collect();
        let mut marks = doomed[1..].iter();
        self.trips.extract_if(.., |_| marks.next() == Some(&true)).for_each(|trip| _ = self.known.remove(&trip));
        (!doomed.contains(&true) || self.highs.delete_columns(&doomed)).then_some(())
    }

    pub(super) fn remove_rows(&mut self, is_doomed: impl Fn(usize, &Row) -> bool) -> Option<()> {
        let doomed: Vec<bool> = self.rows.iter().enumerate().map(|(at, row)| is_doomed(at, row)).collect();
        let mut marks = doomed.iter();
        self.rows.retain(|_| marks.next() == Some(&false));
        (!doomed.contains(&true) || self.highs.delete_rows(&doomed)).then_some(())
    }

    /// Estimates the objective with each of these rows added alone, without new trips and within so many pivots.
    pub(super) fn probe(&mut self, rows: &[Arc<Row>], pivots: i32) -> Option<Vec<f64>> {
        let first = self.rows.len();
        self.add_rows(rows.to_vec())?;
        let bound = |highs: &mut Highs, at: usize, range: Range| {
            highs.bound_row(first + at, range.floats().0, range.floats().1)
        };
        (0..rows.len()).for_each(|at| bound(&mut self.highs, at, Range::default()));
        self.solve()?;
        let (columns, standings) = self.highs.basis();
        self.highs.set("simplex_iteration_limit", pivots);
        let mut estimates = Vec::new();
        for (at, row) in rows.iter().enumerate() {
            bound(&mut self.highs, at, row.range);
            self.highs.set_basis(columns.iter().copied(), standings.iter().copied());
            let is_usable = matches!(self.highs.run(), Ending::Optimal | Ending::IterationLimit);
            estimates.push(if is_usable { self.highs.objective() * self.unit } else { self.objective });
            bound(&mut self.highs, at, Range::default());
        }
        self.highs.set("simplex_iteration_limit", i32::MAX);
        self.remove_rows(|at, _| at >= first).map(|()| estimates)
    }
}

fn nonzero(counts: impl Iterator<Item = i64>) -> impl Iterator<Item = (usize, f64)> {
    counts.enumerate().filter(|&(_, count)| count != 0).map(|(at, count)| (at, count as f64))
}
