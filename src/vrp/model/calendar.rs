//! On which days a customer is to be visited. A *run* is a stretch of days that must hold a visit.

use std::ops::Range;

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Calendar {
    days: usize,
    /// Every stretch of this many days is a run. There are no such runs if it is more than `days`.
    revisit: usize,
    /// The other runs. They are shorter, and none lies within another, so both their ends ascend.
    due: Vec<Range<usize>>,
    /// The days on which no visit is allowed, ascending.
    closed: Vec<usize>,
    /// If there are patterns, the days of the visits must be exactly one of them.
    patterns: Option<Vec<Vec<usize>>>,
}

impl Calendar {
    /// At least one visit in every `revisit` consecutive days.
    pub(crate) fn every(revisit: usize, days: usize) -> Self {
        Self { days, revisit: revisit.clamp(1, days + 1), due: Vec::new(), closed: Vec::new(), patterns: None }
    }

    /// A visit on every day.
    pub(crate) fn daily(days: usize) -> Self {
        Self::every(1, days)
    }

    /// A visit is allowed on any day, and due on none.
    pub(crate) fn optional(days: usize) -> Self {
        Self::every(usize::MAX, days)
    }

    /// The same calendar with a visit due in each of these runs as well.
    pub(crate) fn with_runs(mut self, runs: impl IntoIterator<Item = Range<usize>>) -> Self {
        let mut runs: Vec<_> = self.due.drain(..).chain(runs).filter(|run| run.len() < self.revisit).collect();
        runs.sort_by_key(|run| (run.end, usize::MAX - run.start));
        for run in runs {
            if self.due.last().is_none_or(|last| last.start < run.start) {
                self.due.push(run);
            }
        }
        self
    }

    pub(crate) fn closed_on(mut self, days: impl IntoIterator<Item = usize>) -> Self {
        self.closed.extend(days);
        self.closed.sort_unstable();
        self.closed.dedup();
        self
    }

    /// Requires the visits to be exactly one of these patterns. Those that break the other rules are dropped, and the
    /// runs become all that the rest have in common. So a method that reads only runs and open days has a relaxation.
    pub(crate) fn following(self, mut patterns: Vec<Vec<usize>>) -> Self {
        patterns.iter_mut().for_each(|pattern| pattern.sort_unstable());
        patterns.retain(|pattern| self.allows(pattern));
        patterns.sort_unstable();
        patterns.dedup();
        let run_from = |first: usize| {
            let next = |pattern: &Vec<usize>| pattern.iter().copied().find(|&day| day >= first);
            Some(first..patterns.iter().try_fold(first, |last, pattern| Some(next(pattern)?.max(last)))? + 1)
        };
        let runs: Vec<_> = patterns.iter().flatten().copied().filter_map(run_from).collect();
        Self { patterns: Some(patterns), ..Self::optional(self.days).with_runs(runs) }
    }

    /// The allowed patterns, if there are any, each with its days ascending.
    pub(crate) fn patterns(&self) -> Option<&[Vec<usize>]> {
        self.patterns.as_deref()
    }

    /// The most days from one visit to the next; more than the horizon if there is no such rule.
    pub(crate) fn revisit(&self) -> usize {
        self.revisit
    }

    /// The runs that contain no other run.
    pub(crate) fn runs(&self) -> impl Iterator<Item = Range<usize>> + Clone {
        let regular = (self.revisit..=self.days).map(|end| end - self.revisit..end);
        let holds_none = |run: &Range<usize>| self.due_from(run.start).is_none_or(|due| due.end > run.end);
        self.due.iter().cloned().chain(regular.filter(holds_none))
    }

    fn due_from(&self, first: usize) -> Option<&Range<usize>> {
        self.due.get(self.due.partition_point(|run| run.start < first))
    }

    /// The end of the earliest run that lies wholly on or after this day.
    pub(crate) fn deadline(&self, first: usize) -> Option<usize> {
        let regular = Some(first + self.revisit).filter(|&end| end <= self.days);
        regular.into_iter().chain(self.due_from(first).map(|run| run.end)).min()
    }

    /// The start of the latest run that lies wholly before this day. The last visit before the day is no earlier.
    #[inline]
    pub(crate) fn earliest_before(&self, day: usize) -> Option<usize> {
        day.checked_sub(self.revisit).max(self.due.iter().rfind(|run| run.end <= day).map(|run| run.start))
    }

    #[inline]
    pub(crate) fn is_open(&self, day: usize) -> bool {
        self.closed.binary_search(&day).is_err()
            && self.patterns().is_none_or(|patterns| patterns.iter().any(|pattern| pattern.contains(&day)))
    }

    /// Whether a visit is allowed on any day, whatever the other visits are.
    pub(crate) fn is_always_open(&self) -> bool {
        self.patterns.is_none() && self.closed.first().is_none_or(|&day| day >= self.days)
    }

    /// Whether this one day is a run.
    pub(crate) fn is_due_on(&self, day: usize) -> bool {
        self.deadline(day) == Some(day + 1)
    }

    /// Whether the customer may go without any visit.
    pub(crate) fn is_optional(&self) -> bool {
        self.allows(&[])
    }

    /// Whether there is nothing to choose: each day is either due or closed.
    pub(crate) fn is_fixed(&self) -> bool {
        self.revisit == 1 || (0..self.days).all(|day| self.is_due_on(day) || !self.is_open(day))
    }

    /// Whether visits on just these days, ascending, keep to the calendar.
    pub(crate) fn allows(&self, days: &[usize]) -> bool {
        let firsts = [0].into_iter().chain(days.iter().map(|day| day + 1));
        let mut gaps = firsts.zip(days.iter().copied().chain([self.days]));
        gaps.all(|(first, end)| self.deadline(first).is_none_or(|deadline| deadline > end))
            && days.iter().all(|&day| day < self.days && self.is_open(day))
            && self.patterns().is_none_or(|patterns| patterns.iter().any(|pattern| pattern == days))
    }

    /// The fewest visits that the calendar requires within these days, or `None` if it cannot be kept.
    pub(crate) fn fewest_visits(&self, days: Range<usize>) -> Option<usize> {
        if let Some(patterns) = self.patterns() {
            return patterns.iter().map(|pattern| pattern.iter().filter(|day| days.contains(day)).count()).min();
        }
        let mut first = days.start;
        let mut visits = 0;
        while let Some(end) = self.deadline(first).filter(|&end| end <= days.end) {
            (first, visits) = ((first..end).rfind(|&day| self.is_open(day))? + 1, visits + 1);
        }
        Some(visits)
    }

    /// The most visits that some days can hold.
    pub(crate) fn most_visits(&self, days: Range<usize>) -> usize {
        let within = |pattern: &Vec<usize>| pattern.iter().filter(|day| days.contains(day)).count();
        self.patterns().and_then(|patterns| patterns.iter().map(within).max()).unwrap_or(days.len())
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::engine::race::Random;
    use crate::engine::sets::bits::members;

    #[test]
    fn it_says_what_its_rules_say() {
        const DAYS: usize = 6;
        let all = || (0..1_usize << DAYS).map(|set| members(set).collect::<Vec<usize>>());
        for seed in 0..400 {
            let mut random = Random::seed_from_u64(seed);
            let revisit = random.random_range(1..9);
            let closed = random.random_range(0..2 * DAYS);
            let firsts: Vec<usize> = (0..seed % 4).map(|_| random.random_range(0..DAYS)).collect();
            let due: Vec<_> = firsts.into_iter().map(|first| first..random.random_range(first..DAYS) + 1).collect();
            let patterns = (seed % 3 == 0).then(|| all().filter(|_| random.random_bool(0.2)).collect::<Vec<_>>());
            let is_valid = |days: &Vec<usize>| {
                let mut runs = due.iter().cloned().chain((revisit..=DAYS).map(|end| end - revisit..end));
                runs.all(|run| days.iter().any(|day| run.contains(day)))
                    && !days.contains(&closed)
                    && patterns.as_ref().is_none_or(|patterns| patterns.contains(days))
            };
            let plain = Calendar::every(revisit, DAYS).with_runs(due.clone()).closed_on([closed]);
            let calendar = patterns.clone().into_iter().fold(plain, Calendar::following);
            for days in all() {
                let meets_runs = calendar.runs().all(|run| days.iter().any(|day| run.contains(day)));
                let is_relaxed = meets_runs && days.iter().all(|&day| calendar.is_open(day));
                assert_eq!(calendar.allows(&days), is_valid(&days), "seed {seed}");
                assert!(is_relaxed == is_valid(&days) || (is_relaxed && patterns.is_some()), "seed {seed}");
            }
            assert_eq!(calendar.fewest_visits(0..DAYS), all().filter(is_valid).map(|days| days.len()).min());
        }
    }
}
