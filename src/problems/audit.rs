//! The steps that the problems' checkers have in common. They work on the user's own numbers.

use crate::core::route::Route;
use crate::core::scene::Scene;

/// The result of [`check`](crate::check).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether the routes break no rule.
    pub valid: bool,
    /// Their objective, where it can be computed. It means little unless they are valid.
    pub objective: Option<f64>,
    /// Each broken rule, with nodes called by their labels.
    pub violations: Vec<String>,
}

pub(crate) struct Audit<'a> {
    pub(crate) scene: Scene<'a>,
    violations: Vec<String>,
}

impl<'a> Audit<'a> {
    pub(super) fn run(
        scene: Scene<'a>,
        routes: &mut [Route],
        check: impl FnOnce(&mut Self, &mut [Route]) -> f64,
    ) -> Verdict {
        let mut audit = Self { scene, violations: Vec::new() };
        let nodes = scene.distances.nodes();
        for (at, route) in routes.iter().enumerate() {
            if route.stops.len() < 2 {
                audit.report(format!("routes[{at}] must list both of its ends"));
            }
            for stop in route.stops.iter().filter(|&&stop| stop >= nodes) {
                audit.report(format!(
                    "routes[{at}] stops at position {stop} (from 0), but there are only {nodes} nodes"
                ));
            }
        }
        let objective = audit.violations.is_empty().then(|| check(&mut audit, routes));
        let violations = audit.violations;
        Verdict { valid: violations.is_empty(), objective: objective.filter(|value| value.is_finite()), violations }
    }

    pub(crate) fn report(&mut self, violation: String) {
        self.violations.push(violation);
    }

    pub(crate) fn label(&self, node: usize) -> String {
        self.scene.label(node)
    }

    /// The distances of a route's legs. Reports those that are forbidden.
    pub(crate) fn legs(&mut self, route: &Route) -> Vec<f64> {
        let leg = |(from, to)| {
            let distance = self.scene.distances.between(from, to);
            if distance.is_infinite() {
                self.report(format!("the arc from {} to {} is forbidden", self.label(from), self.label(to)));
            }
            distance
        };
        route.legs().map(leg).collect()
    }

    pub(crate) fn length(&mut self, route: &Route) -> f64 {
        self.scene.scale.sum(self.legs(route))
    }

    /// Reports a route, called `what`, that does not run from `start` to `end`.
    pub(crate) fn ends(&mut self, what: &str, route: &Route, start: usize, end: usize) {
        for (verb, is, should_be) in
            [("starts", route.stops[0], start), ("ends", route.stops[route.stops.len() - 1], end)]
        {
            if is != should_be {
                self.report(format!("{what} {verb} at {}, not at {}", self.label(is), self.label(should_be)));
            }
        }
    }

    /// Reports a route that is not a round trip of one of these agents from its depot.
    pub(crate) fn of_agent(&mut self, what: &str, route: &Route, depots: &[usize]) {
        match depots.get(route.agent.unwrap_or(0)) {
            Some(&depot) => self.ends(what, route, depot, depot),
            None => self.report(format!("{what} has no such agent: the agents are 0 to {}", depots.len() - 1)),
        }
    }

    /// Reports the routes that are no round trips from the depot, fills in their costs and returns the total.
    pub(crate) fn round_trips(&mut self, routes: &mut [Route], depot: usize) -> f64 {
        for (at, route) in routes.iter_mut().enumerate() {
            if route.stops[0] != depot || route.stops.last() != Some(&depot) {
                self.ends(&format!("routes[{at}]"), route, depot, depot);
            }
            route.cost = Some(self.length(route));
        }
        self.scene.scale.sum(routes.iter().filter_map(|route| route.cost))
    }

    pub(crate) fn within_limit(&mut self, what: &str, cost: f64, limit: f64) {
        if cost.is_finite() && !self.scene.scale.is_within(cost, limit) {
            self.report(format!("{what} takes {cost}, over the limit of {limit}"));
        }
    }

    /// Reports a solution that is not exactly one route.
    pub(crate) fn single_route(&mut self, routes: &[Route]) {
        if routes.len() != 1 {
            self.report(format!("a solution is one route, not {}", routes.len()));
        }
    }

    /// How often the routes stop at each node between their ends. Reports such stops at a `terminal`, and counts none.
    pub(crate) fn visits<'r>(
        &mut self,
        routes: impl IntoIterator<Item = &'r Route>,
        terminals: &[usize],
    ) -> Vec<usize> {
        let mut visits = vec![0; self.scene.distances.nodes()];
        routes.into_iter().flat_map(Route::sites).for_each(|&site| visits[site] += 1);
        for &terminal in terminals {
            if std::mem::take(&mut visits[terminal]) > 0 {
                self.report(format!(
                    "node {} is where routes start or end, but is visited on the way",
                    self.label(terminal)
                ));
            }
        }
        visits
    }

    /// Reports each node, other than the terminals, that is not visited exactly once.
    pub(crate) fn each_once(&mut self, routes: &[Route], terminals: &[usize]) {
        for (node, visits) in self.visits(routes, terminals).into_iter().enumerate() {
            match visits {
                1 => {}
                0 if terminals.contains(&node) => {}
                0 => self.report(format!("node {} is not visited", self.label(node))),
                _ => self.report(format!("node {} is visited {visits} times", self.label(node))),
            }
        }
    }
}
