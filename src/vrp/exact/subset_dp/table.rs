//! A vehicle type's best route through each subset of some customers.
//!
//! Where only the length depends on the order of the stops, that is the Held-Karp table. Otherwise each of its entries is a
//! list of [labels](super::labels).

use super::labels::LabelTable;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::engine::race::Race;
use crate::engine::sets::bits::members;
use crate::engine::sets::subsets::{MOST_SITES, Subset, Walks};
use crate::engine::stop::Stop;
use crate::vrp::model::resources::NO_LIMIT;
use crate::vrp::model::{RouteGraph, RoutingModel};

pub(crate) const NAME: &str = "exhaustive";

/// Bit i of a subset stands for the i-th of some vertices, which each method is given again.
pub(super) struct RouteTable {
    vehicle_type: usize,
    /// The length of each subset's best route with the service that is charged, or [`FORBIDDEN`] if no route keeps to the
    /// rules. The empty route costs nothing, unless the one vehicle must drive.
    pub(super) costs: Vec<Cost>,
    /// Without them, the order of a route comes from a table of its own subset, so that no large one is kept.
    labels: Option<LabelTable>,
}

fn needs_labels(model: &RoutingModel) -> bool {
    model.is_timed() || !(model.has_route_per_vehicle() || model.is_load_only())
}

fn walks(model: &RoutingModel, vehicle_type: usize, vertices: &[usize]) -> Walks {
    let cost = |from, to| model.length(vehicle_type, from, to) + model.service[model.node(vehicle_type, to)];
    Walks::new(0, vertices, 0, cost)
}

fn labels(
    model: &RoutingModel,
    vehicle_type: usize,
    vertices: &[usize],
    bytes: u64,
    stop: &Stop,
) -> Option<LabelTable> {
    let nodes: Vec<usize> = vertices.iter().map(|&vertex| model.node(vehicle_type, vertex)).collect();
    LabelTable::new(&RouteGraph::among(model, vehicle_type, &nodes, stop)?, bytes, stop)
}

/// The room that a schedule gives its labels: a few for each subset and last stop.
pub(super) fn label_bytes(customers: usize) -> f64 {
    1e7 + 100.0 * customers as f64 * (customers as f64).exp2()
}

/// The sum of these amounts over each subset.
pub(super) fn subset_sums(amounts: impl Iterator<Item = i64>) -> Vec<i64> {
    amounts.fold(vec![0], |mut sums, amount| {
        let without = sums.len();
        sums.extend_from_within(..);
        sums[without..].iter_mut().for_each(|sum| *sum += amount);
        sums
    })
}

impl RouteTable {
    /// Refuses vertices whose table would not fit, together with `arrays` more arrays of one cost per subset.
    pub(super) fn require_room(model: &RoutingModel, vertices: &[usize], arrays: usize, race: &Race) -> Result<()> {
        let count = vertices.len();
        if count > MOST_SITES {
            return Err(Error::Unsupported(format!(
                "`{NAME}` takes at most {MOST_SITES} sites, and this instance has {count}"
            )));
        }
        let array_bytes = ((arrays + 1) * size_of::<Cost>()) as f64 * (count as f64).exp2();
        let table_bytes = match needs_labels(model) {
            false => walks(model, 0, vertices).bytes(),
            true if model.is_schedule() => label_bytes(count),
            // The labels of a single day get half of the memory, and give up if that is too little.
            true => array_bytes,
        };
        race.require_memory(NAME, table_bytes + array_bytes)
    }

    /// `None` if it is stopped, or if its labels take more than so many `bytes`.
    pub(super) fn new(
        model: &RoutingModel,
        vehicle_type: usize,
        vertices: &[usize],
        bytes: u64,
        stop: &Stop,
    ) -> Option<Self> {
        let sums =
            |amounts: &[i64]| subset_sums(vertices.iter().map(|&vertex| amounts[model.node(vehicle_type, vertex)]));
        let has_service = model.service.iter().any(|&service| service != 0);
        let mut table = Self { vehicle_type, costs: Vec::new(), labels: None };
        if needs_labels(model) {
            let mut labels = labels(model, vehicle_type, vertices, bytes, stop)?;
            table.costs = std::mem::take(&mut labels.lengths);
            table.labels = (!model.is_schedule()).then_some(labels);
            if has_service && model.charges_service {
                table.adjust(sums(&model.service), |length, service| (length + service).min(FORBIDDEN));
            }
        } else {
            let walks = walks(model, vehicle_type, vertices).tabulate(stop)?;
            let limit = model.limit_of(vehicle_type).unwrap_or(-1);
            let cost = |subset: Subset| Some(walks.cost(subset)).filter(|&cost| cost <= limit).unwrap_or(FORBIDDEN);
            table.costs = (0..1 << vertices.len()).map(cost).collect();
            drop(walks);
            // A fleet under a load alone never asks for a route that is overloaded.
            let capacity = model.rules.load.capacity;
            if capacity < NO_LIMIT && !model.is_load_only() {
                table.adjust(
                    sums(&model.rules.load.demands),
                    |cost, load| if load > capacity { FORBIDDEN } else { cost },
                );
            }
            if has_service && !model.charges_service {
                table.adjust(sums(&model.service), |cost, service| cost - service);
            }
        }
        let vehicles = model.vehicle_types[vehicle_type];
        table.costs[0] = if vehicles.fewest >= vehicles.most.max(1) { FORBIDDEN } else { 0 };
        Some(table)
    }

    /// Changes the cost of each subset that has a route by an amount of that subset.
    fn adjust(&mut self, amounts: Vec<i64>, change: impl Fn(Cost, i64) -> Cost) {
        for (cost, amount) in self.costs.iter_mut().zip(amounts).filter(|(cost, _)| **cost < FORBIDDEN) {
            *cost = change(*cost, amount);
        }
    }

    /// The vertices of a subset that has a route, in the order of that route.
    pub(super) fn order(
        &self,
        model: &RoutingModel,
        vertices: &[usize],
        subset: Subset,
        stop: &Stop,
    ) -> Option<Vec<usize>> {
        if let Some(labels) = &self.labels {
            return Some(labels.stops(subset).into_iter().map(|stop| vertices[stop - 1]).collect());
        }
        let own: Vec<usize> = members(subset).map(|at| vertices[at]).collect();
        let all = (1 << own.len()) - 1;
        Some(if needs_labels(model) {
            let labels = labels(model, self.vehicle_type, &own, u64::MAX, stop)?;
            labels.stops(all).into_iter().map(|stop| own[stop - 1]).collect()
        } else {
            walks(model, self.vehicle_type, &own).tabulate(stop)?.order(all).into_iter().map(|at| own[at]).collect()
        })
    }
}
