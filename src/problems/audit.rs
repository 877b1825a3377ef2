//! The steps that the problems' checkers have in common. They work on the user's own numbers.

use crate::core::context::Context;
use crate::core::route::{Route, Shape};
use crate::core::scale::Scale;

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
    pub(crate) context: Context<'a>,
    pub(crate) shape: Shape,
    violations: Vec<String>,
}

impl<'a> Audit<'a> {
    pub(super) fn run(
        context: Context<'a>,
        shape: Shape,
        routes: &mut [Route],
        check: impl FnOnce(&mut Self, &mut [Route]) -> f64,
    ) -> Verdict {
        let mut audit = Self { context, shape, violations: Vec::new() };
        let nodes = context.distances.nodes();
        for (at, route) in routes.iter().enumerate() {
            if route.stops.len() < 1 + usize::from(shape == Shape::CLOSED) {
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
        self.context.label(node)
    }

    /// The distances of a route's legs. Reports those that are forbidden.
    pub(crate) fn legs(&mut self, route: &Route) -> Vec<f64> {
        let leg = |(from, to)| {
            let distance = self.context.distances.between(from, to);
            if distance.is_infinite() {
                self.report(format!("the arc from {} to {} is forbidden", self.label(from), self.label(to)));
            }
            distance
        };
        route.legs().map(leg).collect()
    }

    pub(crate) fn length(&mut self, route: &Route) -> f64 {
        self.context.scale.sum(self.legs(route))
    }

    /// Reports a route, called `what`, that does not run from `start` to `end`, as far as its shape has them.
    pub(crate) fn ends(&mut self, what: &str, route: &Route, start: usize, end: usize) {
        let last = route.stops[route.stops.len() - 1];
        for (verb, is_given, is, should_be) in
            [("starts", self.shape.has_start, route.stops[0], start), ("ends", self.shape.has_end, last, end)]
        {
            if is_given && is != should_be {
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

    /// Reports the routes that are no trips of one of these depots, fills in their costs and returns the total.
    pub(crate) fn round_trips(&mut self, routes: &mut [Route], depots: &[usize]) -> f64 {
        for (at, route) in routes.iter_mut().enumerate() {
            let depot = if depots.contains(&route.stops[0]) { route.stops[0] } else { depots[0] };
            if route.stops[0] != depot || route.stops.last() != Some(&depot) {
                self.ends(&format!("routes[{at}]"), route, depot, depot);
            }
            route.cost = Some(self.length(route));
        }
        self.context.scale.sum(routes.iter().filter_map(|route| route.cost))
    }

    pub(crate) fn within_limit(&mut self, what: &str, time: f64, limit: f64) {
        if time.is_finite() && !self.context.clock.is_within(time, limit) {
            self.report(format!("{what} takes {time}, over the limit of {limit}"));
        }
    }

    /// Fills in the route's loads, from each node's demand and pickup, and reports the first that is over the capacity.
    pub(crate) fn carry(
        &mut self,
        what: &str,
        route: &mut Route,
        scale: Scale,
        capacity: f64,
        amounts: impl Fn(usize) -> [f64; 2],
    ) {
        let running = |sum: &mut f64, amount: f64| Some(std::mem::replace(sum, scale.sum([*sum, amount])));
        let taken = route.stops.iter().map(|&stop| amounts(stop)[1]).chain([0.0]).scan(0.0, running).skip(1);
        let undelivered: Vec<f64> = route.stops.iter().rev().map(|&stop| amounts(stop)[0]).scan(0.0, running).collect();
        let loads: Vec<f64> =
            taken.zip(undelivered.into_iter().rev()).map(|(taken, left)| scale.sum([taken, left])).collect();
        if let Some(at) = loads.iter().position(|&load| !scale.is_within(load, capacity)) {
            let place = if at == 0 { String::new() } else { format!(" after node {}", self.label(route.stops[at])) };
            self.report(format!("{what} carries {}{place}, over the capacity of {capacity}", loads[at]));
        }
        route.loads = Some(loads);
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
        let mut visits = vec![0; self.context.distances.nodes()];
        routes.into_iter().flat_map(|route| self.shape.sites(route)).for_each(|&site| visits[site] += 1);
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

    /// The nodes that the routes visit between their ends. Reports those that they visit again.
    pub(crate) fn at_most_once(&mut self, routes: &[Route], terminals: &[usize]) -> Vec<usize> {
        let visits = self.visits(routes, terminals);
        for (node, visits) in visits.iter().enumerate().filter(|&(_, &visits)| visits > 1) {
            self.report(format!("node {} is visited {visits} times", self.label(node)));
        }
        (0..visits.len()).filter(|&node| visits[node] > 0).collect()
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
