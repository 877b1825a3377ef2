//! What a round trip can reach within the limit. That is judged by shortest paths, as a detour can be cheaper than the
//! direct arc.

use super::routing::RoutingModel;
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
    /// Finds the shortest paths from and to a depot. Returns `None` if stopped.
    pub(crate) fn new(model: &RoutingModel, depot: usize, stop: &Stop) -> Option<Self> {
        let out = shortest_paths(model, depot, |from, to| model.arc_cost(from, to), stop)?;
        let back = shortest_paths(model, depot, |to, from| model.arc_cost(from, to), stop)?;
        Some(Self { out, back })
    }

    /// The reach of each agent. Returns `None` if stopped.
    pub(crate) fn of_agents(model: &RoutingModel, stop: &Stop) -> Option<Vec<Self>> {
        let mut reaches: Vec<Self> = Vec::new();
        for (agent, depot) in model.depots().enumerate() {
            reaches
                .push(model.twin(agent).map(|twin| reaches[twin].clone()).or_else(|| Self::new(model, depot, stop))?);
        }
        Some(reaches)
    }

    /// No route of any agent through the customer costs less.
    pub(crate) fn least(reaches: &[Self], customer: usize) -> Cost {
        reaches.iter().map(|reach| reach.customer(customer)).fold(FORBIDDEN, Cost::min)
    }

    /// No route through the customer costs less.
    pub(crate) fn customer(&self, customer: usize) -> Cost {
        self.out[customer] + self.back[customer]
    }

    /// No route with this arc costs less.
    pub(crate) fn arc(&self, model: &RoutingModel, from: usize, to: usize) -> Cost {
        self.out[from] + model.arc_cost(from, to) + self.back[to]
    }
}

/// The least cost from `source` to each customer by way of customers. `None` if stopped.
pub(crate) fn shortest_paths(
    model: &RoutingModel,
    source: usize,
    arc: impl Fn(usize, usize) -> Cost,
    stop: &Stop,
) -> Option<Vec<Cost>> {
    dijkstra::shortest_paths(model.nodes(), source, model.customers.clone(), arc, stop)
}
