//! One walk through some nodes. A solution of any problem is a list of them.

/// The stops of one agent on one day.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Route {
    /// The day, from 0, where the problem has days.
    pub day: Option<usize>,
    /// The agent, from 0, where the problem has agents.
    pub agent: Option<usize>,
    /// The nodes in order, by position from 0, with both ends: a round trip names its depot twice, and an
    /// open route ends at its last site.
    pub stops: Vec<usize>,
    /// What the route costs. [`solve`](crate::solve) fills it in, and nothing relies on it in a route that you supply.
    pub cost: Option<f64>,
    /// For each leg, the road network's nodes along it, if [`Options::paths`](super::options::Options::paths) asked for them.
    pub paths: Option<Vec<Vec<usize>>>,
    /// The time at each stop, where the problem has times. With windows it is the start of the service, after any wait.
    /// [`solve`](crate::solve) fills it in.
    pub arrivals: Option<Vec<f64>>,
    /// What is on board on leaving each stop, where the problem has a capacity. [`solve`](crate::solve) fills it in.
    pub loads: Option<Vec<f64>>,
}

impl Route {
    /// A route through these stops, both ends included.
    pub fn new(stops: impl Into<Vec<usize>>) -> Self {
        Self { day: None, agent: None, stops: stops.into(), cost: None, paths: None, arrivals: None, loads: None }
    }

    /// The same route, driven on this day.
    #[must_use]
    pub fn on_day(self, day: usize) -> Self {
        Self { day: Some(day), ..self }
    }

    /// The same route, driven by this agent.
    #[must_use]
    pub fn by_agent(self, agent: usize) -> Self {
        Self { agent: Some(agent), ..self }
    }

    /// Each stop with the next.
    pub(crate) fn legs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.stops.windows(2).map(|leg| (leg[0], leg[1]))
    }

    /// The stops between the two ends of a closed route.
    pub(crate) fn sites(&self) -> &[usize] {
        Shape::CLOSED.sites(self)
    }
}

/// Which of a route's ends are given. One that is not is a site like any other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) has_start: bool,
    pub(crate) has_end: bool,
}

impl Shape {
    pub(crate) const CLOSED: Self = Self::from_start(false);

    pub(crate) const fn from_start(is_open: bool) -> Self {
        Self { has_start: true, has_end: !is_open }
    }

    pub(crate) fn sites(self, route: &Route) -> &[usize] {
        route
            .stops
            .get(usize::from(self.has_start)..route.stops.len().saturating_sub(self.has_end.into()))
            .unwrap_or_default()
    }
}

/// The arcs along some vertices, from vertex 0 and back to it.
pub(crate) fn arcs_of(stops: &[usize]) -> impl Iterator<Item = (usize, usize)> + Clone {
    [0].iter().chain(stops).copied().zip(stops.iter().copied().chain([0]))
}
