//! The problem's data and its checker.

use std::collections::HashSet;

use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::route::{Route, Shape};
use crate::core::scale::{Goal, Scale};
use crate::problems::audit::Audit;
use crate::problems::data::{first_of, require_node, require_one_end};
use crate::problems::rules::Rules;
use crate::problems::timetable::Timetable;
use crate::tsp::course::Course;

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
    /// Whether the route ends at its last site, wherever that is. `end` must then be `start`.
    pub open: bool,
    /// Whether it may begin at any node, in place of `start`. It is then open, or ends at `end`.
    pub free_start: bool,
    /// One per node: the time that a visit takes. The ends' entries are ignored.
    pub service: Option<Vec<f64>>,
    /// One per node: the earliest and the latest start of its service. A route leaves at its first node's earliest, and
    /// waits for free.
    pub windows: Option<Vec<[f64; 2]>>,
    /// The travel times; `None` where they are the distances.
    pub durations: Option<Distances>,
}

impl Tsp {
    /// A round trip from node 0.
    pub fn tour() -> Self {
        Self::path(0, 0)
    }

    /// A path between two given nodes.
    pub fn path(start: usize, end: usize) -> Self {
        Self {
            start,
            end,
            fixed_edges: Vec::new(),
            open: false,
            free_start: false,
            service: None,
            windows: None,
            durations: None,
        }
    }

    pub(crate) fn timetable(&self) -> Timetable<'_> {
        Timetable::of(&self.service, &self.windows, &self.durations)
    }

    /// The ends that are given.
    pub(super) fn terminals(&self) -> Vec<usize> {
        [(self.start, !self.free_start), (self.end, !self.open)]
            .into_iter()
            .filter(|end| end.1)
            .map(|end| end.0)
            .collect()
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
        require_one_end(self.open, self.start != self.end)?;
        if let Some(field) = first_of([("free_start", self.free_start), ("fixed_edges", !self.fixed_edges.is_empty())])
            .filter(|_| self.windows.is_some())
        {
            return Err(Error::input(format!("`{field}` does not combine with `windows`")));
        }
        Scale::of_lengths(distances, &[], distances.nodes()).map(|scale| (scale, Goal::least(scale)))
    }

    fn clock(&self, distances: &Distances) -> Result<Option<Scale>> {
        self.timetable().scale(distances, &self.terminals())
    }

    fn shape(&self) -> Shape {
        Shape { has_start: !self.free_start, has_end: !self.open }
    }

    fn variant(&self) -> Option<&'static str> {
        first_of([("windows", self.windows.is_some()), ("free_start", self.free_start), ("open", self.open)])
    }

    fn check(&self, audit: &mut Audit, routes: &mut [Route]) -> f64 {
        audit.single_route(routes);
        for route in &mut *routes {
            audit.ends("the route", route, self.start, self.end);
            route.cost = Some(audit.length(route));
            if !self.timetable().is_empty() {
                self.timetable().follow(audit, "the route", route);
            }
        }
        audit.each_once(routes, &self.terminals());
        if !self.fixed_edges.is_empty() {
            let legs: HashSet<(usize, usize)> = routes.iter().flat_map(Route::legs).collect();
            let is_symmetric = audit.context.distances.is_symmetric();
            for &(a, b) in &self.fixed_edges {
                if !(legs.contains(&(a, b)) || (is_symmetric && legs.contains(&(b, a)))) {
                    audit.report(format!("the fixed edge from {} to {} is not used", audit.label(a), audit.label(b)));
                }
            }
        }
        audit.context.scale.sum(routes.iter().filter_map(|route| route.cost))
    }
}
