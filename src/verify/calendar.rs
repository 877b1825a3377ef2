//! On which days a customer may be visited. It is visited once a day at most.

use std::ops::Range;

use super::arithmetic::{Exact, total};

#[derive(Clone, Default)]
pub(super) struct Calendar {
    /// Each of these runs of days must hold a visit.
    pub(super) runs: Vec<Range<usize>>,
    /// There is no visit on these days.
    pub(super) closed: Vec<usize>,
    /// If there are patterns, the days of the visits are one of them.
    pub(super) patterns: Option<Vec<Vec<usize>>>,
}

impl Calendar {
    /// The calendar of a customer that is visited on the only day.
    pub(super) fn once() -> Self {
        Self { runs: std::iter::once(0..1).collect(), ..Self::default() }
    }

    /// The patterns that the runs and the closed days allow.
    fn allowed_patterns(&self) -> Option<impl Iterator<Item = &Vec<usize>>> {
        let is_allowed = |days: &&Vec<usize>| {
            self.runs.iter().all(|run| days.iter().any(|day| run.contains(day)))
                && !days.iter().any(|day| self.closed.contains(day))
        };
        Some(self.patterns.as_ref()?.iter().filter(is_allowed))
    }

    pub(super) fn is_open(&self, day: usize) -> bool {
        !self.closed.contains(&day)
            && self.allowed_patterns().is_none_or(|mut patterns| patterns.any(|days| days.contains(&day)))
    }

    /// The least that the weights of the days of its visits add up to, or `None` if no choice of days is allowed.
    pub(super) fn least(&self, weights: &[i64]) -> Option<i64> {
        if let Some(patterns) = self.allowed_patterns() {
            return patterns.map(|days| total(days.iter().map(|&day| weights[day]))).min();
        }
        // For each day, this is the least weight of visits from that day on that serve the runs which begin no earlier.
        let mut onward = vec![None; weights.len().plus(1)];
        for first in (0..=weights.len()).rev() {
            let deadline = self.runs.iter().filter(|run| run.start >= first).map(|run| run.end).min();
            let next_days = (first..deadline.unwrap_or(weights.len())).filter(|day| !self.closed.contains(day));
            let with_visit = next_days.filter_map(|day| Some(weights[day].plus(onward[day.plus(1)]?)));
            let without_visit = deadline.is_none().then_some(0);
            onward[first] = with_visit.chain(without_visit).min();
        }
        onward[0]
    }
}
