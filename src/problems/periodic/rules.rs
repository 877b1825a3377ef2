//! The problem's data and its checker.

use std::collections::HashSet;

use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::route::Route;
use crate::core::scale::{Goal, Scale};
use crate::problems::audit::Audit;
use crate::problems::rules::Rules;
use crate::problems::rules::{require_amount, require_amounts, require_depots, require_one_per_node};

/// Far above any real horizon.
const MOST_SLOTS: usize = 100_000;

/// Schedule round trips over some days at the least total of travel and service, so that no site waits too long.
///
/// Every site counts as visited on the day before the first. A site is visited at most once a day, an agent makes at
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
}

impl Periodic {
    /// One agent at node 0, without service times or a limit.
    pub fn new(days: usize, revisit: impl Into<Vec<usize>>) -> Self {
        Self { depots: vec![0], days, revisit: revisit.into(), service: None, limit: None }
    }

    pub(super) fn service(&self, node: usize) -> f64 {
        self.service.as_ref().filter(|_| !self.depots.contains(&node)).map_or(0.0, |service| service[node])
    }

    /// Reports each stretch of days that is too long for the site to go without a visit. The days are ascending.
    fn check_waits(&self, audit: &mut Audit, site: usize, visited: &[usize]) {
        let firsts = [0].into_iter().chain(visited.iter().map(|day| day + 1));
        for (first, end) in firsts.zip(visited.iter().copied().chain([self.days])) {
            if end.saturating_sub(first) >= self.revisit[site] {
                let days =
                    if end == first + 1 { format!("day {first}") } else { format!("days {first} to {}", end - 1) };
                let due =
                    if self.revisit[site] == 1 { "day".to_owned() } else { format!("{} days", self.revisit[site]) };
                audit.report(format!("site {} is not visited on {days}, but is due every {due}", audit.label(site)));
            }
        }
    }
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
        require_one_per_node("revisit", self.revisit.len(), distances)?;
        if let Some(site) = (0..distances.nodes()).find(|site| self.revisit[*site] == 0 && !self.depots.contains(site))
        {
            return Err(Error::input(format!("revisit[{site}] is 0, but a site is visited at most once a day")));
        }
        self.service.iter().try_for_each(|service| require_amounts("service", service, &self.depots, distances))?;
        self.limit.iter().try_for_each(|&limit| require_amount("`limit`", limit))?;
        let service: Vec<f64> = (0..distances.nodes()).map(|node| self.service(node)).collect();
        let scale = Scale::of_lengths(distances, &service, self.days * (2 * distances.nodes() + self.depots.len()))?;
        Ok((scale, Goal::least(scale)))
    }

    fn check(&self, audit: &mut Audit, routes: &mut [Route]) -> f64 {
        let scale = audit.scene.scale;
        let mut visited = vec![Vec::new(); audit.scene.distances.nodes()];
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
            let cost =
                scale.sum([audit.length(route), scale.sum(route.sites().iter().map(|&site| self.service(site)))]);
            audit.within_limit(&what, cost, self.limit.unwrap_or(f64::INFINITY));
            route.cost = Some(cost);
            route.sites().iter().filter(|_| day < self.days).for_each(|&site| visited[site].push(day));
        }
        audit.visits(&*routes, &self.depots);
        for (site, mut days) in visited.into_iter().enumerate().filter(|(node, _)| !self.depots.contains(node)) {
            days.sort_unstable();
            for same in days.chunk_by(|a, b| a == b).filter(|same| same.len() > 1) {
                audit.report(format!("site {} is visited {} times on day {}", audit.label(site), same.len(), same[0]));
            }
            self.check_waits(audit, site, &days);
        }
        scale.sum(routes.iter().filter_map(|route| route.cost))
    }
}
