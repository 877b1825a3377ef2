//! From one horizon to a later one of the same length.

use super::rules::Periodic;
use crate::core::error::{Error, Result, option};
use crate::core::route::Route;

impl Periodic {
    /// The problem that starts so many days later, when those days of a valid schedule are `done`.
    pub(crate) fn advanced(&self, schedule: &[Route], done: usize) -> Result<Self> {
        if done > self.days {
            return Err(Error::input(format!(
                "{} is {done}, but the schedule has only {} days",
                option("days"),
                self.days
            )));
        }
        let mut visited = vec![Vec::new(); self.revisit.len().max(self.patterns.as_ref().map_or(0, Vec::len))];
        for (route, day) in schedule.iter().map(|route| (route, route.day.unwrap_or(0))).filter(|&(_, day)| day < done)
        {
            route.sites().iter().for_each(|&site| visited[site].push(day));
        }
        let since = |node: usize| match visited[node].iter().max() {
            _ if self.depots.contains(&node) => 0,
            Some(last) => done - 1 - last,
            None => self.since.as_ref().map_or(0, |since| since[node]).saturating_add(done),
        };
        let unmet = self
            .due
            .iter()
            .filter(|&&(site, first, last)| !visited[site].iter().any(|day| (first..=last).contains(day)));
        let rows = |rows: &Vec<Vec<_>>| [&rows[done..], &vec![usual_day(rows); done]].concat();
        Ok(Self {
            since: (!self.revisit.is_empty()).then(|| (0..visited.len()).map(since).collect()),
            due: unmet.map(|&(site, first, last)| (site, first.saturating_sub(done), last - done)).collect(),
            closed: self.closed.iter().filter_map(|&(site, day)| Some((site, day.checked_sub(done)?))).collect(),
            limits: self.limits.as_ref().map(rows),
            patterns: self
                .patterns
                .as_ref()
                .map(|all| all.iter().zip(&visited).map(|(own, visited)| self.rotated(own, visited, done)).collect()),
            ..self.clone()
        })
    }

    /// A pattern repeats from horizon to horizon. Of a site's, those remain that agree with the days that are done.
    /// Once all are, it has the choice again.
    fn rotated(&self, patterns: &[Vec<usize>], visited: &[usize], done: usize) -> Vec<Vec<usize>> {
        let agrees = |pattern: &&Vec<usize>| {
            done == self.days || (0..done).all(|day| pattern.contains(&day) == visited.contains(&day))
        };
        let rotate =
            |pattern: &Vec<usize>| (0..self.days).filter(|day| pattern.contains(&((day + done) % self.days))).collect();
        patterns.iter().filter(agrees).map(rotate).collect()
    }
}

/// For each agent, the limit that it has most often when present. A tie goes to the longer day.
fn usual_day(rows: &[Vec<Option<f64>>]) -> Vec<Option<f64>> {
    let usual = |agent: usize| {
        let mut limits: Vec<f64> = rows.iter().filter_map(|row| row[agent]).collect();
        limits.sort_by(f64::total_cmp);
        limits.chunk_by(|a, b| a == b).max_by_key(|same| same.len()).map(|same| same[0])
    };
    (0..rows[0].len()).map(usual).collect()
}
