//! A bound for any size, so that a run that is stopped early has one.

use super::Deliveries;
use super::ground::Ground;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::graphs::dijkstra;
use crate::engine::race::Race;

/// The shortest paths take time in the square of the nodes.
const MOST_NODES: usize = 20_000;

pub(crate) fn prove(ground: &Ground, race: &Race) {
    let deliveries = ground.deliveries;
    // Each customer is entered from the depot, or from no nearer than its nearest neighbour.
    let entry = |customer: usize| {
        let (nearest, ()) = ground.near.at(customer).next()?;
        let (here, there) = (deliveries.places[customer], deliveries.places[nearest]);
        let cost = deliveries.costs.get(here, there).min(deliveries.costs.get(there, here));
        Some(cost.min(deliveries.cost(0, customer))).filter(|&cost| cost < FORBIDDEN)
    };
    race.prove("nearest neighbours", deliveries.customers().filter_map(entry).sum::<Cost>().min(race.cutoff()));
    if let Some(bound) = radial(deliveries, race) {
        race.prove("radial bound", bound.min(race.cutoff()));
    }
}

/// A trip is no shorter than the shortest way to any of its customers and back, so no shorter than the mean of those ways
/// weighted by each customer's share of the capacity (Haimovich and Rinnooy Kan, 1985).
fn radial(deliveries: &Deliveries, race: &Race) -> Option<Cost> {
    if deliveries.nodes() > MOST_NODES {
        return None;
    }
    let stop = race.stop().after_share(0.05);
    let paths = |cost: &dyn Fn(usize, usize) -> Cost| {
        dijkstra::shortest_paths(deliveries.nodes(), 0, deliveries.customers().collect(), cost, &stop)
    };
    let out = paths(&|from, to| deliveries.cost(from, to))?;
    let back = if deliveries.is_symmetric() { out.clone() } else { paths(&|to, from| deliveries.cost(from, to))? };
    if deliveries.customers().any(|customer| out[customer].max(back[customer]) >= FORBIDDEN) {
        race.explain("the forbidden arcs leave a customer without a way from the depot and back");
        return Some(FORBIDDEN);
    }
    let weighted = |customer: usize| {
        i128::from(out[customer] + back[customer]) * i128::from(deliveries.rules.load.demands[customer])
    };
    let total = deliveries.customers().map(weighted).sum::<i128>() / i128::from(deliveries.rules.load.capacity.max(1));
    Some(total.min(i128::from(FORBIDDEN - 1)) as Cost)
}
