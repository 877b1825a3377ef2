//! Bounds for any size: the remotest site, and the fleet's total as one tour.

use crate::core::context::Context;
use crate::core::costs::{Cost, Costs, FORBIDDEN};
use crate::engine::race::Race;
use crate::tsp::parts;
use crate::vrp::circuits::reach::Reach;
use crate::vrp::circuits::rings::Ground;
use crate::vrp::circuits::{Circuits, Objective};

const REMOTEST: &str = "remotest site";
const ONE_TOUR: &str = "min-sum tour";
/// Both bounds take time and memory in the square of the nodes.
const MOST_NODES: usize = 3000;

/// What a bound on the total of all trips says about the objective.
fn share_of(circuits: &Circuits, total: Cost) -> Cost {
    let agents = if let Objective::Longest = circuits.objective { circuits.agents() as Cost } else { 1 };
    if total >= FORBIDDEN { FORBIDDEN } else { (total + agents - 1) / agents }
}

/// Some agent has to get to each site and back. And each site is entered from no nearer than its nearest neighbour.
pub(crate) fn by_remotest_site(ground: &Ground, context: Context, race: &Race) {
    let circuits = ground.circuits;
    let nearest = circuits.sites.iter().filter_map(|&site| ground.near.at(site).next()).map(|(_, cost)| cost);
    race.prove("nearest neighbours", share_of(circuits, nearest.sum()).min(race.cutoff()));
    if circuits.nodes() <= MOST_NODES
        && let Some(reaches) = Reach::of_agents(circuits, race.stop())
        && let Some((need, site)) = circuits.sites.iter().map(|&site| (Reach::least(&reaches, site), site)).max()
    {
        if need >= FORBIDDEN {
            race.explain(format!("no trip can reach site {} and return", context.label(site)));
        }
        race.prove(REMOTEST, need.min(race.cutoff()));
    }
}

/// Whether the total is exactly that of [`as_one_tour`].
pub(crate) fn is_one_tour(circuits: &Circuits) -> bool {
    circuits.nodes() <= MOST_NODES && circuits.depots.iter().all(|&depot| depot == circuits.depots[0])
}

/// The trips, end to end, are one tour through the sites and one copy of the depot per agent (Bellmore and Hong, 1974).
/// With several depots a copy is as near as the nearest of them, which makes the tour a relaxation.
///
/// If `solves`, the tour is solved to optimality and cut into trips; otherwise it only gets its 1-tree bound.
pub(crate) fn as_one_tour(circuits: &Circuits, race: &Race, solves: bool) {
    let (sites, costs) = (&circuits.sites, circuits.costs);
    let nodes = sites.len() + circuits.agents();
    if !(4..=MOST_NODES).contains(&nodes) || !race.has_memory(24.0 * (nodes * nodes) as f64) {
        return;
    }
    let nearest =
        |cost: &dyn Fn(usize) -> Cost| circuits.depots.iter().map(|&depot| cost(depot)).fold(FORBIDDEN, Cost::min);
    let cost = |from: usize, to: usize| match (sites.get(from), sites.get(to)) {
        (Some(&from), Some(&to)) => costs.get(from, to),
        (Some(&from), None) => nearest(&|depot| costs.get(from, depot)),
        (None, Some(&to)) => nearest(&|depot| costs.get(depot, to)),
        (None, None) if from == to || circuits.allows_idle => 0,
        (None, None) => FORBIDDEN,
    };
    let table: Vec<Vec<Cost>> = (0..nodes).map(|from| (0..nodes).map(|to| cost(from, to)).collect()).collect();
    let Some(tour) = Costs::from_table(&table) else { return };
    let total = if solves {
        parts::solve_whole(&tour, race, &|order| {
            let mut order = order.to_vec();
            let copy = order.iter().position(|&node| node >= sites.len()).unwrap_or(0);
            order.rotate_left(copy);
            let depot = [circuits.depots[0]];
            let trip =
                |trip: &[usize]| depot.into_iter().chain(trip.iter().map(|&site| sites[site])).chain(depot).collect();
            race.offer(ONE_TOUR, circuits.solution(order[1..].split(|&node| node >= sites.len()).map(trip)));
        })
    } else {
        parts::quick_bound(&tour, race)
    };
    race.prove(ONE_TOUR, share_of(circuits, total).min(race.cutoff()));
}
