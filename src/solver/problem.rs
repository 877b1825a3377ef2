//! All problems as one type.

use std::collections::BTreeSet;

use crate::problems::collector::Collector;
use crate::problems::cvrp::Cvrp;
use crate::problems::latency::Latency;
use crate::problems::method::{MethodInfo, Solvable};
use crate::problems::mtsp::Mtsp;
use crate::problems::op::Orienteering;
use crate::problems::periodic::Periodic;
use crate::problems::rules::Rules;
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
}

impl Problem {
    /// The name that JSON and the command line use, such as `tsp`.
    pub fn name(&self) -> &'static str {
        fn name_of<R: Rules>(_: &R) -> &'static str {
            R::NAME
        }
        with_rules!(self, rules => name_of(rules))
    }

    /// Whether a route ends at its last site, wherever that is.
    pub(crate) fn is_open(&self) -> bool {
        matches!(self, Self::Latency(Latency { return_leg: false, .. }))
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
        (0..self.agents()).map(|agent| self.ends(agent)).collect()
    }

    /// Where an agent's routes start and end, for the formats that leave that out.
    pub(crate) fn ends(&self, agent: usize) -> (usize, usize) {
        match self {
            Self::Tsp(Tsp { start, end, .. }) | Self::Collector(Collector { start, end, .. }) => (*start, *end),
            Self::Latency(latency) => (latency.start, latency.start),
            Self::Orienteering(op) => (op.depot, op.last_stop()),
            Self::Cvrp(Cvrp { depot, .. }) | Self::Trips(Trips { depot, .. }) => (*depot, *depot),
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

from_rules!(Tsp, Orienteering, Periodic, Mtsp, Cvrp, Trips, Collector, Latency);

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
    ]
    .concat()
}
