//! The problem's data and its checker.

use std::collections::HashSet;

use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::route::Route;
use crate::core::scale::{Goal, Scale};
use crate::problems::audit::Audit;
use crate::problems::rules::Rules;
use crate::problems::rules::require_node;
use crate::tours::course::Course;

/// Visit every node once, by the shortest route from `start` to `end`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tsp {
    /// The first stop.
    pub start: usize,
    /// The last stop. If it is `start`, the route is a tour.
    pub end: usize,
    /// Legs that the route must have: in either direction on symmetric distances, otherwise as given.
    pub fixed_edges: Vec<(usize, usize)>,
}

impl Tsp {
    /// A round trip from node 0.
    pub fn tour() -> Self {
        Self::path(0, 0)
    }

    /// A path between two given nodes.
    pub fn path(start: usize, end: usize) -> Self {
        Self { start, end, fixed_edges: Vec::new() }
    }

    pub(super) fn course(&self) -> Course<'_> {
        Course { start: self.start, end: self.end, fixed_edges: &self.fixed_edges }
    }
}

impl Rules for Tsp {
    const NAME: &'static str = "tsp";

    fn scales(&self, distances: &Distances) -> Result<(Scale, Goal)> {
        require_node("start", self.start, distances)?;
        require_node("end", self.end, distances)?;
        for &(a, b) in &self.fixed_edges {
            require_node("fixed_edges", a.max(b), distances)?;
            if a == b {
                return Err(Error::input(format!("`fixed_edges` joins node {a} to itself")));
            }
        }
        Scale::of_lengths(distances, &[], distances.nodes()).map(|scale| (scale, Goal::least(scale)))
    }

    fn check(&self, audit: &mut Audit, routes: &mut [Route]) -> f64 {
        audit.single_route(routes);
        for route in &mut *routes {
            audit.ends("the route", route, self.start, self.end);
            route.cost = Some(audit.length(route));
        }
        audit.each_once(routes, &[self.start, self.end]);
        if !self.fixed_edges.is_empty() {
            let legs: HashSet<(usize, usize)> = routes.iter().flat_map(Route::legs).collect();
            let is_symmetric = audit.scene.distances.is_symmetric();
            for &(a, b) in &self.fixed_edges {
                if !(legs.contains(&(a, b)) || (is_symmetric && legs.contains(&(b, a)))) {
                    audit.report(format!("the fixed edge from {} to {} is not used", audit.label(a), audit.label(b)));
                }
            }
        }
        audit.scene.scale.sum(routes.iter().filter_map(|route| route.cost))
    }
}
