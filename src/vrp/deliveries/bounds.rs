//! A bound for any size, so that a run that is stopped early has one.

use super::Deliveries;
use super::ground::Ground;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::graphs::dijkstra;
use crate::engine::race::Race;
use crate::engine::stop::Stop;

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
    let ways = round_trips(deliveries, &race.stop().after_share(0.05))?;
    if deliveries.customers().any(|customer| ways[customer] >= FORBIDDEN) {
        race.explain("the forbidden arcs leave a customer without a way from the depot and back");
        return Some(FORBIDDEN);
    }
    let weighted = |customer: usize| i128::from(ways[customer]) * i128::from(deliveries.rules.load.demands[customer]);
    let total = deliveries.customers().map(weighted).sum::<i128>() / i128::from(deliveries.rules.load.capacity.max(1));
    Some(total.min(i128::from(FORBIDDEN - 1)) as Cost)
}

/// No solution that beats the cutoff has more trips: each has a customer of its own, and goes at least there and back.
pub(super) fn most_trips(deliveries: &Deliveries, race: &Race) -> usize {
    let Some(mut ways) = round_trips(deliveries, race.stop()) else { return deliveries.vehicles };
    ways[1..].sort_unstable();
    let totals = ways[1..].iter().scan(0, |total, way| {
        *total += way;
        Some(*total)
    });
    totals.take_while(|&total| total < race.cutoff()).count().clamp(1, deliveries.vehicles.max(1))
}

/// The shortest way to each node and back. `None` if that takes too long.
fn round_trips(deliveries: &Deliveries, stop: &Stop) -> Option<Vec<Cost>> {
    if deliveries.nodes() > MOST_NODES {
        return None;
    }
    let paths = |cost: &dyn Fn(usize, usize) -> Cost| {
        dijkstra::shortest_paths(deliveries.nodes(), 0, deliveries.customers().collect(), cost, stop)
    };
    let out = paths(&|from, to| deliveries.cost(from, to))?;
    let back = if deliveries.is_symmetric() { out.clone() } else { paths(&|to, from| deliveries.cost(from, to))? };
    Some(out.iter().zip(back).map(|(out, back)| out + back).collect())
}
