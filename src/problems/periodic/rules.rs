//! The problem's data and its checker.

use std::collections::HashSet;
use std::ops::Range;

use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::route::Route;
use crate::core::scale::{Goal, Scale};
use crate::problems::audit::Audit;
use crate::problems::data::{first_of, require_node};
use crate::problems::data::{require_amount, require_amounts, require_depots, require_one_per_node};
use crate::problems::rules::Rules;
use crate::problems::timetable::Timetable;

/// Far above any real horizon.
const MOST_SLOTS: usize = 100_000;

/// Schedule round trips over some days at the least total of travel and service, so that no site waits too long.
///
/// Unless `since` says otherwise, every site counts as visited on the day before the first.
/// A site is visited at most once a day, an agent makes at
/// most one trip a day, and may stay idle.
///
/// ```
/// use tourbound::{Distances, Instance, Metric, Options, Periodic};
///
/// let line = Distances::from_coords([[0.0, 0.0], [1.0, 0.0], [5.0, 0.0]], Metric::Euclidean)?;
/// let instance = Instance::new(line, Periodic::new(3, [1, 1, 2]))?;
/// let outcome = tourbound::solve(&instance, &Options::new())?;
/// assert_eq!(outcome.objective, Some(14.0));
/// assert!(outcome.routes[1].stops.contains(&2));
/// # Ok::<(), tourbound::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Periodic {
    /// One per agent. Agents may share a depot.
    pub depots: Vec<usize>,
    /// The length of the horizon, which does not wrap round.
    pub days: usize,
    /// One per node: every run of this many days inside the horizon holds a visit. A depot's entry is ignored.
    pub revisit: Vec<usize>,
    /// One per node: the time that a visit takes. A depot's entry is ignored.
    pub service: Option<Vec<f64>>,
    /// The most travel and service on one trip.
    pub limit: Option<f64>,
    /// In place of `limit`: a row per day with an entry per agent, which is `None` where the agent is absent.
    pub limits: Option<Vec<Vec<Option<f64>>>>,
    /// One per node: the days by which the last visit lies before the day before day 0.
    pub since: Option<Vec<usize>>,
    /// A site, and the first and the last of some days that must hold a visit of it.
    pub due: Vec<(usize, usize, usize)>,
    /// A site, and a day on which it is not visited.
    pub closed: Vec<(usize, usize)>,
    /// One per node: lists of days. A site is visited on just the days of one of them. `revisit` may then be empty.
    pub patterns: Option<Vec<Vec<Vec<usize>>>>,
    /// One per node: the load that each visit takes. It counts only against `capacity`.
    pub demands: Option<Vec<f64>>,
    /// The most that the demands on one trip may add up to.
    pub capacity: Option<f64>,
    /// Whether the objective has the service as well as the travel. The limits always do.
    pub charge_service: bool,
    /// One per node: the earliest and the latest start of its service. A route leaves at its first node's earliest, and
    /// waits for free.
    pub windows: Option<Vec<[f64; 2]>>,
    /// The travel times; `None` where they are the distances.
    pub durations: Option<Distances>,
}

impl Periodic {
    /// One agent at node 0, without service times or a limit.
    pub fn new(days: usize, revisit: impl Into<Vec<usize>>) -> Self {
        Self {
            depots: vec![0],
            days,
            revisit: revisit.into(),
            service: None,
            limit: None,
            limits: None,
            since: None,
            due: Vec::new(),
            closed: Vec::new(),
            patterns: None,
            demands: None,
            capacity: None,
            charge_service: true,
            windows: None,
            durations: None,
        }
    }

    pub(crate) fn service(&self, node: usize) -> f64 {
        self.service.as_ref().filter(|_| !self.depots.contains(&node)).map_or(0.0, |service| service[node])
    }

    /// Empty unless a trip's time is more than its length and service.
    pub(crate) fn timetable(&self) -> Timetable<'_> {
        if self.variant().is_some() {
            Timetable::of(&self.service, &self.windows, &self.durations)
        } else {
            Timetable::default()
        }
    }

    pub(super) fn demand(&self, node: usize) -> f64 {
        self.demands.as_ref().filter(|_| !self.depots.contains(&node)).map_or(0.0, |demands| demands[node])
    }

    pub(crate) fn load_scale(&self) -> Result<Scale> {
        Scale::of_amounts(
            &(0..self.demands.as_ref().map_or(0, Vec::len)).map(|node| self.demand(node)).collect::<Vec<_>>(),
        )
    }

    /// The most that an agent's trip on a day may take. `None` if the agent is absent.
    pub(crate) fn limit_on(&self, day: usize, agent: usize) -> Option<f64> {
        match &self.limits {
            Some(rows) => rows.get(day).and_then(|row| row.get(agent).copied()).unwrap_or(Some(f64::INFINITY)),
            None => Some(self.limit.unwrap_or(f64::INFINITY)),
        }
    }

    fn require_limits(&self) -> Result<()> {
        self.limit.iter().try_for_each(|&limit| require_amount("`limit`", limit))?;
        let Some(rows) = &self.limits else { return Ok(()) };
        if rows.len() != self.days {
            return Err(Error::input(format!("`limits` has {} rows for {} days", rows.len(), self.days)));
        }
        for (day, row) in rows.iter().enumerate() {
            if row.len() != self.depots.len() {
                return Err(Error::input(format!(
                    "limits[{day}] has {} entries for {} agents",
                    row.len(),
                    self.depots.len()
                )));
            }
            for (agent, limit) in row.iter().enumerate() {
                limit.iter().try_for_each(|&limit| require_amount(&format!("limits[{day}][{agent}]"), limit))?;
            }
        }
        Ok(())
    }

    /// The fields that say when a site is visited.
    fn require_calendars(&self, distances: &Distances) -> Result<()> {
        let is_site = |node: &usize| !self.depots.contains(node);
        if self.patterns.is_none() || !self.revisit.is_empty() {
            require_one_per_node("revisit", self.revisit.len(), distances)?;
        } else if self.since.is_some() {
            return Err(Error::input("`since` needs `revisit`"));
        }
        if let Some(site) = (0..self.revisit.len()).filter(is_site).find(|&site| self.revisit[site] == 0) {
            return Err(Error::input(format!("revisit[{site}] is 0, but a site is visited at most once a day")));
        }
        self.since.iter().try_for_each(|since| require_one_per_node("since", since.len(), distances))?;
        let due = self.due.iter().enumerate().map(|(at, due)| ("due", at, due.0));
        for (field, at, node) in due.chain(self.closed.iter().enumerate().map(|(at, closed)| ("closed", at, closed.0)))
        {
            require_node(field, node, distances)?;
            if !is_site(&node) {
                return Err(Error::input(format!("{field}[{at}] names a depot, and only sites are visited")));
            }
        }
        let horizon = format!("the horizon is days 0 to {}", self.days - 1);
        for (at, &(_, first, last)) in self.due.iter().enumerate() {
            if first > last || last >= self.days {
                let cause = if first > last { "that is no day at all" } else { &horizon };
                return Err(Error::input(format!("due[{at}] is for days {first} to {last}, but {cause}")));
            }
        }
        let Some(patterns) = &self.patterns else { return Ok(()) };
        require_one_per_node("patterns", patterns.len(), distances)?;
        for site in (0..patterns.len()).filter(is_site) {
            for pattern in &patterns[site] {
                let mut seen = HashSet::new();
                if let Some(day) = pattern.iter().find(|&&day| day >= self.days || !seen.insert(day)) {
                    let cause = if *day < self.days { " twice".to_owned() } else { format!(", but {horizon}") };
                    return Err(Error::input(format!("patterns[{site}] has day {day}{cause}")));
                }
            }
        }
        Ok(())
    }

    /// Reports each stretch of days that is too long for the site to go without a visit. The days are ascending.
    fn check_waits(&self, audit: &mut Audit, site: usize, visited: &[usize]) {
        let Some(&revisit) = self.revisit.get(site) else { return };
        let firsts = [0].into_iter().chain(visited.iter().map(|day| day + 1));
        for (first, end) in firsts.zip(visited.iter().copied().chain([self.days])) {
            let since = self.since.as_ref().filter(|_| first == 0).map_or(0, |since| since[site]);
            if end > first && (end - first).saturating_add(since) >= revisit {
                let due = if revisit == 1 { "day".to_owned() } else { format!("{revisit} days") };
                let waited = if since > 0 { format!(" and had waited {since} before day 0") } else { String::new() };
                let (site, days) = (audit.label(site), days_in_words(first..end));
                audit.report(format!("site {site} is not visited on {days}, but is due every {due}{waited}"));
            }
        }
    }

    /// Each node's days are ascending.
    fn check_days(&self, audit: &mut Audit, visited: &[Vec<usize>]) {
        for (site, days) in visited.iter().enumerate().filter(|(node, _)| !self.depots.contains(node)) {
            for same in days.chunk_by(|a, b| a == b).filter(|same| same.len() > 1) {
                audit.report(format!("site {} is visited {} times on day {}", audit.label(site), same.len(), same[0]));
            }
            self.check_waits(audit, site, days);
            let is_kept =
                |pattern: &Vec<usize>| pattern.len() == days.len() && pattern.iter().all(|day| days.contains(day));
            if self.patterns.as_ref().is_some_and(|patterns| !patterns[site].iter().any(is_kept)) {
                audit.report(format!(
                    "site {} is visited on days {days:?}, which is none of its patterns",
                    audit.label(site)
                ));
            }
        }
        for &(site, first, last) in &self.due {
            if !visited[site].iter().any(|day| (first..=last).contains(day)) {
                let (site, days) = (audit.label(site), days_in_words(first..last + 1));
                audit.report(format!("site {site} is not visited on {days}, when it is due"));
            }
        }
        for (site, day) in self.closed.iter().filter(|(site, day)| visited[*site].contains(day)) {
            audit.report(format!("site {} is visited on day {day}, when it is closed", audit.label(*site)));
        }
    }
}

pub(super) fn days_in_words(days: Range<usize>) -> String {
    if days.len() == 1 { format!("day {}", days.start) } else { format!("days {} to {}", days.start, days.end - 1) }
}

impl Rules for Periodic {
    const NAME: &'static str = "periodic";

    fn scales(&self, distances: &Distances) -> Result<(Scale, Goal)> {
        require_depots(&self.depots, distances)?;
        if !(1..=MOST_SLOTS).contains(&self.days.saturating_mul(self.depots.len())) {
            return Err(Error::input(format!(
                "`days` is {}, but days times agents must be from 1 to {MOST_SLOTS}",
                self.days
            )));
        }
        self.require_calendars(distances)?;
        self.require_limits()?;
        self.service.iter().try_for_each(|service| require_amounts("service", service, &self.depots, distances))?;
        self.demands.iter().try_for_each(|demands| require_amounts("demands", demands, &self.depots, distances))?;
        self.capacity.iter().try_for_each(|&capacity| require_amount("the capacity", capacity))?;
        if self.capacity.is_some() && self.demands.is_none() {
            return Err(Error::input("`capacity` needs `demands`"));
        }
        self.load_scale()?;
        let service: Vec<f64> = (0..distances.nodes()).map(|node| self.service(node)).collect();
        let scale = Scale::of_lengths(distances, &service, self.days * (2 * distances.nodes() + self.depots.len()))?;
        Ok((scale, Goal::least(scale)))
    }

    fn clock(&self, distances: &Distances) -> Result<Option<Scale>> {
        self.timetable().scale(distances, &self.depots)
    }

    fn variant(&self) -> Option<&'static str> {
        first_of([("windows", self.windows.is_some()), ("durations", self.durations.is_some())])
    }

    fn check(&self, audit: &mut Audit, routes: &mut [Route]) -> f64 {
        let (scale, load_scale) = (audit.context.scale, self.load_scale().unwrap_or(Scale::WHOLE));
        let mut visited = vec![Vec::new(); audit.context.distances.nodes()];
        let mut slots = HashSet::new();
        for route in &mut *routes {
            let (day, agent) = (route.day.unwrap_or(0), route.agent.unwrap_or(0));
            let what = match self.depots.len() {
                1 if agent == 0 => format!("the route of day {day}"),
                _ => format!("the route of agent {agent} on day {day}"),
            };
            audit.of_agent(&what, route, &self.depots);
            if day >= self.days {
                audit.report(format!("{what} is outside the horizon, which is days 0 to {}", self.days - 1));
            } else if !slots.insert((day, agent)) {
                audit.report(format!("{what} is given twice"));
            }
            let length = audit.length(route);
            let time = scale.sum([length, scale.sum(route.sites().iter().map(|&site| self.service(site)))]);
            let busy = if self.variant().is_some() { self.timetable().follow(audit, &what, route) } else { time };
            match self.limit_on(day, agent) {
                Some(limit) => audit.within_limit(&what, busy, limit),
                None if route.sites().is_empty() => {}
                None => audit.report(format!("{what} has sites, but the agent is absent")),
            }
            if let Some(capacity) = self.capacity {
                audit.carry(&what, route, load_scale, capacity, |site| [self.demand(site), 0.0]);
            }
            route.cost = Some(if self.charge_service { time } else { length });
            route.sites().iter().filter(|_| day < self.days).for_each(|&site| visited[site].push(day));
        }
        audit.visits(&*routes, &self.depots);
        visited.iter_mut().for_each(|days| days.sort_unstable());
        self.check_days(audit, &visited);
        scale.sum(routes.iter().filter_map(|route| route.cost))
    }
}
