//! What the searches on rings share among their threads.

use rand::RngExt;

use crate::core::costs::Cost;
use crate::core::error::Result;
use crate::engine::graphs::support::Adjacency;
use crate::engine::race::{Race, Random};
use crate::engine::stop::Stop;
use crate::tsp::parts;
use crate::vrp::model::RoutingModel;

const NEIGHBOURS: usize = 48;

pub(crate) struct RingData<'a> {
    pub(crate) model: &'a RoutingModel<'a>,
    /// Each node's nearest others, nearest first.
    pub(crate) near: Adjacency<Cost>,
    /// The usual cost between neighbours.
    pub(crate) spacing: f64,
    pub(crate) stop: &'a Stop,
    is_depot: Vec<bool>,
}

impl<'a> RingData<'a> {
    pub(crate) fn new(model: &'a RoutingModel<'a>, race: &'a Race<'a>, method: &str) -> Result<Self> {
        let places = model.vehicles() as f64 * model.nodes() as f64;
        race.require_memory(method, 32.0 * places * race.threads() as f64)?;
        let near = parts::neighbours(model.costs, NEIGHBOURS, race.stop());
        let costs: Vec<Cost> =
            (0..model.nodes()).flat_map(|node| near.at(node).take(3).map(|(_, cost)| cost)).collect();
        let spacing = costs.iter().map(|&cost| cost as f64).sum::<f64>() / costs.len().max(1) as f64;
        let mut is_depot = vec![false; model.nodes()];
        model.depots().for_each(|depot| is_depot[depot] = true);
        Ok(Self { model, near, spacing: spacing.max(1.0), stop: race.stop(), is_depot })
    }

    /// The cost between a node and its nearest neighbour, in the cheaper direction.
    pub(crate) fn nearest(&self, node: usize) -> Cost {
        self.near.at(node).next().map_or(0, |(_, cost)| cost)
    }

    pub(super) fn random_customer(&self, random: &mut Random) -> usize {
        self.model.customers[random.random_range(0..self.model.customers.len() as u32) as usize]
    }

    /// A customer, and then the customers near it.
    pub(super) fn around(&self, customer: usize) -> impl Iterator<Item = usize> {
        let others = self.near.at(customer).map(|(other, _)| other).filter(|&other| !self.is_depot[other]);
        std::iter::once(customer).chain(others)
    }
}
