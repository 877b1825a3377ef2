//! What a trip can reach within the limit. It goes by shortest paths, as a detour can be cheaper than the direct leg.

use super::Circuits;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::graphs::dijkstra;
use crate::engine::stop::Stop;

/// The cheapest ways from one depot to each node, service there included, and from each node back.
#[derive(Clone)]
pub(crate) struct Reach {
    out: Vec<Cost>,
    back: Vec<Cost>,
}

impl Reach {
    /// `None` if stopped.
    pub(crate) fn new(circuits: &Circuits, depot: usize, stop: &Stop) -> Option<Self> {
        let out = shortest_paths(circuits, depot, |from, to| circuits.leg(from, to), stop)?;
        let back = shortest_paths(circuits, depot, |to, from| circuits.leg(from, to), stop)?;
        Some(Self { out, back })
    }

    /// One per agent.
    pub(crate) fn of_agents(circuits: &Circuits, stop: &Stop) -> Option<Vec<Self>> {
        let mut reaches: Vec<Self> = Vec::new();
        for (agent, &depot) in circuits.depots.iter().enumerate() {
            reaches.push(
                circuits.twin(agent).map(|twin| reaches[twin].clone()).or_else(|| Self::new(circuits, depot, stop))?,
            );
        }
        Some(reaches)
    }

    /// No trip of any agent through the site costs less.
    pub(crate) fn least(reaches: &[Self], site: usize) -> Cost {
        reaches.iter().map(|reach| reach.site(site)).fold(FORBIDDEN, Cost::min)
    }

    /// No trip through the site costs less.
    pub(crate) fn site(&self, site: usize) -> Cost {
        self.out[site] + self.back[site]
    }

    /// No trip with this leg costs less.
    pub(crate) fn leg(&self, circuits: &Circuits, from: usize, to: usize) -> Cost {
        self.out[from] + circuits.leg(from, to) + self.back[to]
    }
}

/// The least cost from `source` to each site by way of sites. `None` if stopped.
pub(crate) fn shortest_paths(
    circuits: &Circuits,
    source: usize,
    leg: impl Fn(usize, usize) -> Cost,
    stop: &Stop,
) -> Option<Vec<Cost>> {
    dijkstra::shortest_paths(circuits.nodes(), source, circuits.sites.clone(), leg, stop)
}
