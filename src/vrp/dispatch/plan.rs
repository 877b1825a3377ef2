//! The problem as the methods of this folder see it, and its solutions.

use crate::core::costs::{Cost, Costs};
use crate::core::route::{Route, Shape};
use crate::engine::stop::Stop;
use crate::vrp::model::resources::RouteRules;
use crate::vrp::territory::{Ends, Territory};

/// Each trip's depot by its position, and its sites by theirs from 1, as in a [`Territory`]. No trip is empty.
pub(crate) type Plan = Vec<(usize, Vec<usize>)>;

/// No site is visited twice.
pub(crate) struct Dispatch<'a> {
    pub(crate) costs: &'a Costs<'a>,
    /// All are open or none is. No two have the same start.
    pub(crate) depots: Vec<Depot>,
    /// Ascending.
    pub(crate) sites: Vec<usize>,
    /// By the instance's nodes.
    pub(crate) rules: RouteRules,
    /// Without them every site is visited, and the objective is the total length.
    pub(crate) scores: Option<Scores>,
    /// Whether a solution without sites has a route all the same.
    pub(crate) keeps_a_route: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Depot {
    pub(crate) ends: Ends,
    /// The most trips.
    pub(crate) vehicles: usize,
}

/// The objective is minus their sum, and travel is free.
pub(crate) struct Scores {
    /// By the instance's nodes.
    pub(crate) of_nodes: Vec<Cost>,
    /// What every solution has.
    pub(crate) of_ends: Cost,
    /// Whether the route without sites keeps to the rules.
    pub(crate) allows_idle: bool,
}

impl Dispatch<'_> {
    /// The depot and the sites of a territory.
    pub(crate) fn nodes(&self) -> usize {
        self.sites.len() + 1
    }

    /// One for each depot. `None` if stopped.
    pub(crate) fn territories(&self, stop: &Stop) -> Option<Vec<Territory>> {
        self.depots.iter().map(|depot| Territory::new(self.costs, &self.rules, depot.ends, &self.sites, stop)).collect()
    }

    /// The most trips from a depot.
    pub(crate) fn vehicles(&self, depot: usize) -> usize {
        self.depots[depot].vehicles.min(self.sites.len())
    }

    pub(crate) fn fewest_trips(&self) -> i64 {
        match &self.scores {
            Some(scores) => i64::from(!scores.allows_idle),
            None if self.sites.is_empty() => 0,
            None => self.rules.loads().map(|load| load.fewest_trips()).fold(1, i64::max),
        }
    }

    /// What a visit adds to the objective, by the site's position from 1.
    pub(super) fn charge(&self, site: usize) -> Cost {
        self.scores.as_ref().filter(|_| site > 0).map_or(0, |scores| -scores.of_nodes[self.sites[site - 1]])
    }

    /// What every solution's objective has.
    pub(super) fn constant(&self) -> Cost {
        self.scores.as_ref().map_or(0, |scores| -scores.of_ends)
    }

    /// No solution is better.
    pub(crate) fn trivial_bound(&self) -> Cost {
        (1..self.nodes()).map(|site| self.charge(site)).sum::<Cost>() + self.constant()
    }

    pub(crate) fn routes(&self, mut plan: Plan) -> Vec<Route> {
        if plan.is_empty() && self.keeps_a_route {
            plan.push((0, Vec::new()));
        }
        plan.sort_by_key(|&(depot, _)| depot);
        let has_agents = self.scores.is_some() && self.depots[0].vehicles > 1;
        let route = |(number, (depot, sites)): (usize, (usize, Vec<usize>))| {
            let Ends { start, end } = self.depots[depot].ends;
            let stops: Vec<usize> =
                [start].into_iter().chain(sites.into_iter().map(|site| self.sites[site - 1])).chain(end).collect();
            Route { agent: has_agents.then_some(number), ..Route::new(stops) }
        };
        plan.into_iter().enumerate().map(route).collect()
    }

    /// Of a valid solution.
    pub(super) fn plan(&self, routes: &[Route]) -> Plan {
        let shape = Shape::from_start(self.depots[0].ends.end.is_none());
        let trip = |route: &Route| {
            let depot = self.depots.iter().position(|depot| depot.ends.start == route.stops[0])?;
            let sites: Vec<usize> =
                shape.sites(route).iter().filter_map(|site| Some(self.sites.binary_search(site).ok()? + 1)).collect();
            (!sites.is_empty()).then_some((depot, sites))
        };
        routes.iter().filter_map(trip).collect()
    }
}
