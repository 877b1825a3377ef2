//! On which days a site may be visited. It is visited once a day at most.

use std::ops::Range;

#[derive(Clone, Default)]
pub(super) struct Calendar {
    /// Each of these holds a visit.
    pub(super) runs: Vec<Range<usize>>,
    pub(super) closed: Vec<usize>,
    pub(super) patterns: Option<Vec<Vec<usize>>>,
}

impl Calendar {
    fn patterns(&self) -> Option<impl Iterator<Item = &Vec<usize>>> {
        let is_allowed = |days: &&Vec<usize>| {
            self.runs.iter().all(|run| days.iter().any(|day| run.contains(day)))
                && !days.iter().any(|day| self.closed.contains(day))
        };
        Some(self.patterns.as_ref()?.iter().filter(is_allowed))
    }

    pub(super) fn is_open(&self, day: usize) -> bool {
        !self.closed.contains(&day)
            && self.patterns().is_none_or(|mut patterns| patterns.any(|days| days.contains(&day)))
    }

    /// The least that the weights of the days of its visits add up to. `None` if no days will do.
    pub(super) fn least(&self, weights: &[i64]) -> Option<i64> {
        if let Some(patterns) = self.patterns() {
            return patterns.map(|days| days.iter().map(|&day| weights[day]).sum()).min();
        }
        // From each day on, for the runs that begin no earlier.
        let mut onward = vec![None; weights.len() + 1];
        for first in (0..=weights.len()).rev() {
            let deadline = self.runs.iter().filter(|run| run.start >= first).map(|run| run.end).min();
            let next = (first..deadline.unwrap_or(weights.len())).filter(|day| !self.closed.contains(day));
            onward[first] = next
                .filter_map(|day| Some(weights[day] + onward[day + 1]?))
                .chain(deadline.is_none().then_some(0))
                .min();
        }
        onward[0]
    }
}
