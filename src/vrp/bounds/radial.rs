//! Bounds from the shortest way to each customer and back.

use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::race::Race;
use crate::vrp::model::reach::Reach;
use crate::vrp::model::{RoutingModel, TwoIndexGraph};

const RADIAL: &str = "radial bound";
const REMOTEST: &str = "remotest site";
/// The shortest paths take time in the square of the nodes: from one depot, and from that of each agent.
const MOST_VERTICES: usize = 20_000;
const MOST_NODES_FOR_AGENTS: usize = 3000;
/// The radial bound gives up after this share of the time.
const TIME_SHARE: f64 = 0.05;

/// A route is no shorter than the shortest way to any of its customers and back, so no shorter than the mean of those ways
/// weighted by each customer's share of the capacity (Haimovich and Rinnooy Kan, 1985).
pub(super) fn by_loads(model: &RoutingModel, race: &Race) {
    let stop = race.stop().after_share(TIME_SHARE);
    let Some(ways) = (model.vertices() <= MOST_VERTICES).then(|| model.round_trips(0, &stop)).flatten() else { return };
    if ways[1..].iter().any(|&way| way >= FORBIDDEN) {
        race.explain("the forbidden arcs leave a customer without a way from the depot and back");
        return race.prove(RADIAL, race.cutoff());
    }
    let load = TwoIndexGraph::new(model).load;
    let weighted = ways.iter().zip(&load.demands).skip(1).map(|(&way, &demand)| i128::from(way) * i128::from(demand));
    let total = weighted.sum::<i128>() / i128::from(load.capacity.max(1));
    race.prove(RADIAL, (total.min(i128::from(FORBIDDEN - 1)) as Cost).min(race.cutoff()));
}

/// Some agent has to get to each customer and back.
pub(super) fn by_remotest_customer(model: &RoutingModel, race: &Race) {
    if model.nodes() <= MOST_NODES_FOR_AGENTS
        && let Some(reaches) = Reach::of_agents(model, race.stop())
        && let Some((need, node)) = model.customers.iter().map(|&node| (Reach::least(&reaches, node), node)).max()
    {
        if need >= FORBIDDEN {
            race.explain(format!("no trip can reach site {} and return", model.context.label(node)));
        }
        race.prove(REMOTEST, need.min(race.cutoff()));
    }
}
