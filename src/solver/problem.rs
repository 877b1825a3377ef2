//! All problems as one type.

use std::collections::BTreeSet;

use crate::core::route::Shape;
use crate::problems::collector::Collector;
use crate::problems::cvrp::Cvrp;
use crate::problems::latency::Latency;
use crate::problems::method::{MethodInfo, Solvable};
use crate::problems::mtsp::Mtsp;
use crate::problems::op::Orienteering;
use crate::problems::pctsp::Pctsp;
use crate::problems::periodic::Periodic;
use crate::problems::rules::Rules;
use crate::problems::timetable::Timetable;
use crate::problems::trips::Trips;
use crate::problems::tsp::Tsp;

/// Evaluates `$body` with `$rules` bound to whichever problem it is.
macro_rules! with_rules {
    ($problem:expr, $rules:ident => $body:expr) => {
        match $problem {
            Problem::Tsp($rules) => $body,
            Problem::Orienteering($rules) => $body,
            Problem::Periodic($rules) => $body,
            Problem::Mtsp($rules) => $body,
            Problem::Cvrp($rules) => $body,
            Problem::Trips($rules) => $body,
            Problem::Collector($rules) => $body,
            Problem::Latency($rules) => $body,
            Problem::Pctsp($rules) => $body,
        }
    };
}
pub(super) use with_rules;

/// What to optimise on a set of nodes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Problem {
    /// The shortest tour or path through all nodes.
    Tsp(Tsp),
    /// The trip of limited length that scores most.
    Orienteering(Orienteering),
    /// The cheapest schedule of trips that revisits each site in time.
    Periodic(Periodic),
    /// Round trips of several agents that together visit every site.
    Mtsp(Mtsp),
    /// Round trips of limited load that together serve every customer.
    Cvrp(Cvrp),
    /// Round trips of a limited number of items that together collect them all.
    Trips(Trips),
    /// The route through all sites on which carrying what is collected takes the least work.
    Collector(Collector),
    /// The route through all sites with the least sum of arrival times.
    Latency(Latency),
    /// The round trip that reaches a quota of prizes, and pays a penalty for each site that it leaves out.
    Pctsp(Pctsp),
}

impl Problem {
    /// The name that JSON and the command line use, such as `tsp`.
    pub fn name(&self) -> &'static str {
        fn name_of<R: Rules>(_: &R) -> &'static str {
            R::NAME
        }
        with_rules!(self, rules => name_of(rules))
    }

    /// The first field in force that sets the instance apart from the plain problem.
    pub(crate) fn variant(&self) -> Option<&'static str> {
        with_rules!(self, rules => rules.variant())
    }

    pub(crate) fn shape(&self) -> Shape {
        if let Self::Latency(latency) = self {
            Shape::from_start(!latency.return_leg)
        } else {
            with_rules!(self, rules => rules.shape())
        }
    }

    pub(crate) fn timetable(&self) -> Timetable<'_> {
        match self {
            Self::Tsp(rules) => rules.timetable(),
            Self::Orienteering(rules) => rules.timetable(),
            Self::Periodic(rules) => rules.timetable(),
            Self::Cvrp(rules) => rules.timetable(),
            _ => Timetable::default(),
        }
    }

    /// `None` for a problem that takes no windows.
    pub(crate) fn windows_mut(&mut self) -> Option<&mut Option<Vec<[f64; 2]>>> {
        match self {
            Self::Tsp(Tsp { windows, .. })
            | Self::Orienteering(Orienteering { windows, .. })
            | Self::Periodic(Periodic { windows, .. })
            | Self::Cvrp(Cvrp { windows, .. }) => Some(windows),
            _ => None,
        }
    }

    /// Whether a solution may have several routes on one day, other than those of a schedule.
    pub(crate) fn has_trips(&self) -> bool {
        matches!(
            self,
            Self::Cvrp(_) | Self::Trips(_) | Self::Mtsp(_) | Self::Orienteering(Orienteering { agents: 2.., .. })
        )
    }

    /// The stops of an agent's route through these, which may or may not list its ends. A trip of several depots names its own first.
    pub(crate) fn with_ends(&self, agent: usize, stops: &[usize]) -> Vec<usize> {
        let own = stops.first().filter(|first| matches!(self, Self::Cvrp(cvrp) if cvrp.homes().contains(first)));
        let ((start, end), Shape { has_start, has_end }) =
            (own.map_or(self.ends(agent), |&depot| (depot, depot)), self.shape());
        let sites = stops.strip_prefix(&[start]).filter(|_| has_start).unwrap_or(stops);
        let sites = sites.strip_suffix(&[end]).filter(|_| has_start || has_end).unwrap_or(sites);
        [&[start][..has_start.into()], sites, &[end][..has_end.into()]].concat()
    }

    /// The number of agents, which is 1 where the problem does not tell them apart.
    pub(crate) fn agents(&self) -> usize {
        if let Self::Periodic(Periodic { depots, .. }) | Self::Mtsp(Mtsp { depots, .. }) = self {
            depots.len()
        } else {
            1
        }
    }

    /// The start and the end of each agent, without repeats.
    pub(crate) fn terminals(&self) -> BTreeSet<(usize, usize)> {
        match self {
            Self::Cvrp(cvrp) => cvrp.homes().iter().map(|&depot| (depot, depot)).collect(),
            _ => (0..self.agents()).map(|agent| self.ends(agent)).collect(),
        }
    }

    /// Where an agent's routes start and end, for the formats that leave that out.
    pub(crate) fn ends(&self, agent: usize) -> (usize, usize) {
        match self {
            Self::Tsp(Tsp { start, end, .. }) | Self::Collector(Collector { start, end, .. }) => (*start, *end),
            Self::Latency(latency) => (latency.start, latency.start),
            Self::Orienteering(op) => (op.depot, op.last_stop()),
            Self::Cvrp(cvrp) => (cvrp.homes()[0], cvrp.homes()[0]),
            Self::Trips(Trips { depot, .. }) | Self::Pctsp(Pctsp { depot, .. }) => (*depot, *depot),
            Self::Periodic(Periodic { depots, .. }) | Self::Mtsp(Mtsp { depots, .. }) => {
                let depot = *depots.get(agent).unwrap_or(&depots[0]);
                (depot, depot)
            }
        }
    }
}

macro_rules! from_rules {
    ($($rules:ident),*) => {
        $(impl From<$rules> for Problem {
            fn from(rules: $rules) -> Self {
                Self::$rules(rules)
            }
        })*
    };
}

from_rules!(Tsp, Orienteering, Periodic, Mtsp, Cvrp, Trips, Collector, Latency, Pctsp);

/// The methods of every problem. Of the successive-augmentation procedures, only those with a name in the literature.
pub fn methods() -> Vec<MethodInfo> {
    [
        Tsp::catalogue().listed(),
        Orienteering::catalogue().listed(),
        Periodic::catalogue().listed(),
        Mtsp::catalogue().listed(),
        Cvrp::catalogue().listed(),
        Trips::catalogue().listed(),
        Collector::catalogue().listed(),
        Latency::catalogue().listed(),
        Pctsp::catalogue().listed(),
    ]
    .concat()
}
