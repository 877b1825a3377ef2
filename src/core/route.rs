//! One walk through some nodes. A solution of any problem is a list of them.

/// The stops of one agent on one day.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Route {
    /// The day, from 0, where the problem has days.
    pub day: Option<usize>,
    /// The agent, from 0, where the problem has agents.
    pub agent: Option<usize>,
    /// The nodes in order, by position from 0, with both ends: a round trip names its depot twice.
    pub stops: Vec<usize>,
    /// What the route costs. [`solve`](crate::solve) fills it in, and nothing relies on it in a route that you supply.
    pub cost: Option<f64>,
    /// For each leg, the road network's nodes along it, if [`Options::paths`](super::options::Options::paths) asked for them.
    pub paths: Option<Vec<Vec<usize>>>,
    /// For the problem `latency`, the time at which each stop is reached. [`solve`](crate::solve) fills it in.
    pub arrivals: Option<Vec<f64>>,
}

impl Route {
    /// A route through these stops, both ends included.
    pub fn new(stops: impl Into<Vec<usize>>) -> Self {
        Self { day: None, agent: None, stops: stops.into(), cost: None, paths: None, arrivals: None }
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

    /// The stops between the two ends.
    pub(crate) fn sites(&self) -> &[usize] {
        self.stops.get(1..self.stops.len().saturating_sub(1)).unwrap_or_default()
    }
}
