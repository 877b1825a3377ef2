//! The optimum of one day: the best partition of all customers, or of the subset that pays most.

use super::identical;
use super::partition::{Partition, Queries};
use super::table::{NAME, RouteTable, subset_sums};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::Result;
use crate::engine::race::Race;
use crate::engine::sets::subsets::Subset;
use crate::engine::stop::Stop;
use crate::vrp::model::reach::Reach;
use crate::vrp::model::{Plan, RoutingModel};

/// The vertices that the tables need. One route that scores needs only those within its reach. `None` if stopped.
pub(super) fn candidates(model: &RoutingModel, stop: &Stop) -> Option<Vec<usize>> {
    let mut vertices: Vec<usize> = (1..model.vertices()).collect();
    if model.objective.is_score() && model.has_route_per_vehicle() {
        let reach = Reach::new(model, model.depot(0), stop)?;
        vertices.retain(|&vertex| reach.customer(model.node(0, vertex)) <= model.limit());
    }
    Some(vertices)
}

pub(super) fn require_room(model: &RoutingModel, race: &Race) -> Result<()> {
    let arrays = if model.is_load_only() {
        identical::layers(model)
    } else if model.has_route_per_vehicle() && model.objective.is_selective() {
        0
    } else {
        (0..model.agents).map(|vehicle_type| 1 + model.most_routes(vehicle_type)).sum()
    };
    candidates(model, race.stop()).map_or(Ok(()), |vertices| RouteTable::require_room(model, &vertices, arrays, race))
}

/// `None` if it is stopped, or if its labels do not fit.
pub(super) fn solve(model: &RoutingModel, race: &Race) -> Option<()> {
    let cutoff = race.cutoff();
    let (optimum, plan) = if model.has_agents() {
        // No route of a better solution reaches the cutoff, which leaves most subsets without one.
        let mut limited = model.clone();
        limited.rules.length.limit = limited.rules.length.limit.min(cutoff - 1);
        best(&limited, race)?
    } else {
        best(model, race)?
    };
    if optimum < FORBIDDEN && !race.offer(NAME, model.routes(plan)) {
        race.explain("a trip is within rounding of one of its limits; give the data as decimals");
    }
    race.prove(NAME, optimum.min(race.cutoff()));
    Some(())
}

/// The optimum with its routes, or [`FORBIDDEN`] without any.
fn best(model: &RoutingModel, race: &Race) -> Option<(Cost, Plan)> {
    let stop = race.stop();
    if model.is_load_only() {
        return identical::best(model, stop);
    }
    let vertices = candidates(model, stop)?;
    let bytes = race.options.memory_limit / 2 / model.agents as u64;
    let queries = if model.objective.is_selective() { Queries::All } else { Queries::Few };
    let partition = Partition::new(model, 0, vertices.clone(), queries, bytes, stop)?;
    let all = (1 << vertices.len()) - 1;
    let (optimum, subset) =
        if queries == Queries::All { select(model, &vertices, &partition, stop)? } else { (partition.cost(all), all) };
    Some((optimum, if optimum < FORBIDDEN { partition.plan(subset, stop)? } else { Plan::new() }))
}

/// The least objective of any subset, and the shortest subset that has it.
fn select(model: &RoutingModel, vertices: &[usize], partition: &Partition, stop: &Stop) -> Option<(Cost, Subset)> {
    // A sum over a subset is looked up in two halves, whose tables are small.
    let half = vertices.len() / 2;
    let sums = |amount: &dyn Fn(usize) -> i64| {
        [&vertices[..half], &vertices[half..]]
            .map(|part| subset_sums(part.iter().map(|&vertex| amount(model.node(0, vertex)))))
    };
    let sum =
        |[lower, upper]: &[Vec<i64>; 2], subset: Subset| lower[subset & ((1 << half) - 1)] + upper[subset >> half];
    let profits = sums(&|node| model.objective.profit(node));
    let prizes = sums(&|node| model.prizes().map_or(0, |prizes| prizes.prizes[node]));
    let quota = model.prizes().map_or(0, |prizes| prizes.quota);
    let constant = model.constant();
    let mut best = (FORBIDDEN, FORBIDDEN, 0);
    for subset in usize::from(!model.allows_idle())..1 << vertices.len() {
        if subset % 4096 == 4095 && stop.is_due() {
            return None;
        }
        let length = partition.cost(subset);
        if length < FORBIDDEN && sum(&prizes, subset) >= quota {
            let travel = if model.objective.is_score() { 0 } else { length };
            best = best.min((constant + travel - sum(&profits, subset), length, subset));
        }
    }
    Some((best.0, best.2))
}
