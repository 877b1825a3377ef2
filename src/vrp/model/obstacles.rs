//! Why no route can serve a customer. That is judged by shortest paths, as a detour can be quicker than the direct arc.

use super::graph::RouteGraph;
use super::routing::RoutingModel;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::graphs::dijkstra;
use crate::engine::stop::Stop;

/// Of two depots, the one with the lesser obstacle comes nearer to serving the customer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Obstacle {
    /// After its service, no route gets to its end in time.
    Stranded,
    /// The customer is reached after its window has closed, at this time at best.
    Late(Cost),
    /// A route to the customer takes at least this long, which is over the time limit.
    Slow(Cost),
    /// A route to the customer has at least this length, which is over the length limit.
    Far(Cost),
    /// No allowed arcs lead to the customer and back.
    Unreachable,
}

impl RoutingModel<'_> {
    /// For each customer, why no vehicle type of the first day can serve it, if none can. `None` if stopped.
    pub(crate) fn obstacles(&self, stop: &Stop) -> Option<Vec<Option<Obstacle>>> {
        let of_group = |group: &Vec<usize>| RouteGraph::new(self, group[0], stop)?.obstacles(stop);
        let by_group: Vec<_> = self.teams(0).iter().map(of_group).collect::<Option<_>>()?;
        Some((1..=self.customers.len()).map(|vertex| by_group.iter().map(|own| own[vertex]).min().flatten()).collect())
    }
}

impl RouteGraph {
    /// The obstacle to each vertex, if it has one. Returns `None` if stopped.
    fn obstacles(&self, stop: &Stop) -> Option<Vec<Option<Obstacle>>> {
        let lengths = self.round_trips(|from, to| self.lengths.get(from, to), stop)?;
        let times = self.round_trips(|from, to| self.duration(from, to), stop)?;
        let tardiness = self.tardiness(stop)?;
        let obstacle = |node: usize| match (lengths[node], times[node]) {
            (FORBIDDEN.., _) => Some(Obstacle::Unreachable),
            (length, _) if length > self.rules.length.limit => Some(Obstacle::Far(length)),
            (_, time) if time > self.rules.time.limit => Some(Obstacle::Slow(time)),
            _ => tardiness[node],
        };
        Some((0..self.nodes()).map(obstacle).collect())
    }

    /// The obstacle that the windows put before each vertex.
    fn tardiness(&self, stop: &Stop) -> Option<Vec<Option<Obstacle>>> {
        let Some(windows) = &self.rules.windows else { return Some(vec![None; self.nodes()]) };
        let (opens, closes) = (windows[0].earliest, windows[0].latest);
        let search = |arrive: &dyn Fn(Cost, usize, usize) -> Cost| {
            dijkstra::earliest_arrivals(self.nodes(), 0, (1..self.nodes()).collect(), arrive, stop)
        };
        // Times count from the depot's opening on the way out, and back from its closing on the way home.
        let out = search(&|time, from, to| {
            if from != 0 && opens + time > windows[from].latest {
                FORBIDDEN
            } else {
                (time + self.duration(from, to)).max(windows[to].earliest - opens)
            }
        })?;
        let home = search(&|time, to, from| {
            if to != 0 && closes - time < windows[to].earliest {
                FORBIDDEN
            } else {
                (time + self.duration(from, to)).max(closes - windows[from].latest)
            }
        })?;
        let obstacle = |node: usize| match opens + out[node] {
            _ if node == 0 => None,
            FORBIDDEN.. => Some(Obstacle::Unreachable),
            start if start > windows[node].latest => Some(Obstacle::Late(start)),
            start => (start > closes - home[node]).then_some(Obstacle::Stranded),
        };
        Some((0..self.nodes()).map(obstacle).collect())
    }
}
