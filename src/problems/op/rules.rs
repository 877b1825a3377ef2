//! The problem's data and its checker.

use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::route::{Route, Shape};
use crate::core::scale::{Goal, Scale};
use crate::problems::audit::Audit;
use crate::problems::data::{MOST_AGENTS, first_of, require_amount, require_amounts, require_node, require_one_end};
use crate::problems::rules::Rules;
use crate::problems::timetable::Timetable;

/// Collect the highest score on one trip that keeps to a limit on its length.
///
/// ```
/// use tourbound::{Distances, Instance, Metric, Options, Orienteering};
///
/// let line = Distances::from_coords([[0.0, 0.0], [2.0, 0.0], [-3.0, 0.0], [9.0, 0.0]], Metric::Euclidean)?;
/// let mut problem = Orienteering::new(7.0);
/// problem.scores = Some(vec![0.0, 1.0, 5.0, 100.0]);
/// let outcome = tourbound::solve(&Instance::new(line, problem)?, &Options::new())?;
/// assert_eq!((outcome.objective, &outcome.routes[0].stops[..]), (Some(5.0), &[0, 2, 0][..]));
/// # Ok::<(), tourbound::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Orienteering {
    /// Where the trip starts.
    pub depot: usize,
    /// Where it ends; `None` for the depot.
    pub end: Option<usize>,
    /// The most travel time and service on a route.
    pub limit: f64,
    /// One per node; those of the ends always count. `None` scores 1 for each site and 0 for the ends.
    pub scores: Option<Vec<f64>>,
    /// The most routes. No site is on two of them.
    pub agents: usize,
    /// Whether a route ends at its last site, with no leg back.
    pub open: bool,
    /// One per node: the time that a visit takes. The ends' entries are ignored.
    pub service: Option<Vec<f64>>,
    /// One per node: the earliest and the latest start of its service. A route leaves at its first node's earliest, and
    /// waits for free.
    pub windows: Option<Vec<[f64; 2]>>,
    /// The travel times; `None` where they are the distances.
    pub durations: Option<Distances>,
}

impl Orienteering {
    /// As many sites as possible, from node 0.
    pub fn new(limit: f64) -> Self {
        Self {
            depot: 0,
            end: None,
            limit,
            scores: None,
            agents: 1,
            open: false,
            service: None,
            windows: None,
            durations: None,
        }
    }

    pub(crate) fn timetable(&self) -> Timetable<'_> {
        Timetable::of(&self.service, &self.windows, &self.durations)
    }

    pub(super) fn terminals(&self) -> Vec<usize> {
        [self.depot].into_iter().chain(self.other_end()).collect()
    }

    pub(crate) fn last_stop(&self) -> usize {
        self.end.unwrap_or(self.depot)
    }

    /// The end, if the trip is a path.
    pub(crate) fn other_end(&self) -> Option<usize> {
        self.end.filter(|&end| end != self.depot)
    }

    pub(crate) fn score(&self, node: usize) -> f64 {
        self.scores.as_ref().map_or(f64::from(node != self.depot && node != self.last_stop()), |scores| scores[node])
    }
}

impl Rules for Orienteering {
    const NAME: &'static str = "op";

    fn scales(&self, distances: &Distances) -> Result<(Scale, Goal)> {
        require_node("depot", self.depot, distances)?;
        require_node("end", self.last_stop(), distances)?;
        require_amount("`limit`", self.limit)?;
        require_one_end(self.open, self.other_end().is_some())?;
        if !(1..=MOST_AGENTS).contains(&self.agents) {
            return Err(Error::input(format!("`agents` is {}, but must be from 1 to {MOST_AGENTS}", self.agents)));
        }
        self.scores.iter().try_for_each(|scores| require_amounts("scores", scores, &[], distances))?;
        let scores: Vec<f64> = (0..distances.nodes()).map(|node| self.score(node)).collect();
        Ok((Scale::of_lengths(distances, &[], distances.nodes())?, Goal::most(Scale::of_amounts(&scores)?)))
    }

    fn clock(&self, distances: &Distances) -> Result<Option<Scale>> {
        self.timetable().scale(distances, &self.terminals())
    }

    fn shape(&self) -> Shape {
        Shape::from_start(self.open)
    }

    fn variant(&self) -> Option<&'static str> {
        first_of([
            ("windows", self.windows.is_some()),
            ("agents", self.agents > 1),
            ("open", self.open),
            ("service", self.service.is_some()),
            ("durations", self.durations.is_some()),
        ])
    }

    fn check(&self, audit: &mut Audit, routes: &mut [Route]) -> f64 {
        if self.agents == 1 {
            audit.single_route(routes);
        } else if !(1..=self.agents).contains(&routes.len()) {
            audit.report(format!("a solution has 1 to {} routes, not {}", self.agents, routes.len()));
        }
        for (at, route) in routes.iter_mut().enumerate() {
            let what = if self.agents == 1 { "the route".to_owned() } else { format!("routes[{at}]") };
            audit.ends(&what, route, self.depot, self.last_stop());
            route.cost = Some(audit.length(route));
            let time = self.timetable().follow(audit, &what, route);
            audit.within_limit(&what, time, self.limit);
        }
        let (ends, scale) = (self.terminals(), audit.context.goal.scale);
        scale.sum(ends.iter().chain(&audit.at_most_once(routes, &ends)).map(|&node| self.score(node)))
    }
}
