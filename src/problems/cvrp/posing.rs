//! The problem with any of its variants as a routing model: one vehicle type for each depot.

use super::methods;
use super::rules::Cvrp;
use crate::core::context::Context;
use crate::core::error::Result;
use crate::core::scale::Scale;
use crate::problems::method::{Kind, Method, Task};
use crate::problems::routing::Routed;
use crate::problems::timetable::Timetable;
use crate::problems::timing;
use crate::vrp::heuristics::packing;
use crate::vrp::model::resources::{Length, Load, NO_LIMIT, Pickups, RouteRules};
use crate::vrp::model::{Form, RoutingModel, TwoIndexGraph, VehicleType};

impl Routed for Cvrp {
    fn to_model<'a>(task: &Task<'a, Self>) -> Result<RoutingModel<'a>> {
        let Task { rules, costs, context, .. } = *task;
        let scale = rules.load_scale()?;
        // The order of deliveries and pickups goes by which of them are more than nothing, so none may be rounded to that.
        // The capacity has a unit to spare for each.
        let has_pickups = rules.has_pickups();
        let units = |amount: f64| scale.units(amount).max((has_pickups && amount > 0.0).into());
        let [demands, pickups]: [Vec<i64>; 2] =
            [0, 1].map(|which| (0..costs.nodes()).map(|node| units(rules.amounts(node)[which])).collect());
        let total: i64 = demands.iter().chain(&pickups).sum();
        let capacity = scale.limit(rules.capacity).min(total);
        // Pickups that fill no vehicle still matter for their order, and for the walks that the verifier prices.
        let keeps_pickups = has_pickups && (rules.backhauls_last || task.race.options.certificate);
        let is_loose = capacity == total && !keeps_pickups;
        let fleet = |&depot: &usize| VehicleType {
            most: rules.vehicles.unwrap_or(usize::MAX),
            ..VehicleType::single(depot, (!rules.open).then_some(depot))
        };
        Ok(RoutingModel::new(context, costs, rules.homes().iter().map(fleet).collect(), Form::Routes).under(
            RouteRules {
                load: Load { demands, capacity: if is_loose { NO_LIMIT } else { capacity } },
                pickups: (has_pickups && !is_loose)
                    .then_some(Pickups { amounts: pickups, come_last: rules.backhauls_last }),
                length: Length { limit: rules.distance_limit.map_or(NO_LIMIT, |limit| context.scale.limit(limit)) },
                ..timing::rules(task, rules.timetable(), rules.limit, rules.homes())?
            },
        ))
    }

    fn methods() -> Vec<Method<Self>> {
        methods::all()
    }

    fn improvements() -> Vec<&'static str> {
        methods::improvements()
    }

    fn times(&self) -> Timetable<'_> {
        self.timetable()
    }

    /// What rules out the plain problem with all the vehicles rules out any variant.
    fn presolve(task: &Task<Self>, model: &RoutingModel, _: Kind) -> Option<String> {
        task.rules.oversized(task.context).or_else(|| small_fleet(task.rules, model))
    }
}

impl Cvrp {
    /// Names a customer whose load fits no vehicle, if there is one.
    fn oversized(&self, context: Context) -> Option<String> {
        let capacity = self.capacity;
        let scale = self.load_scale().unwrap_or(Scale::WHOLE);
        self.customers().find_map(|node| {
            let mut amounts = ["demands", "has a pickup of"].into_iter().zip(self.amounts(node));
            let (verb, amount) = amounts.find(|&(_, amount)| !scale.is_within(amount, capacity))?;
            Some(format!("node {} {verb} {amount}, over the capacity of {capacity}", context.label(node)))
        })
    }
}

fn small_fleet(rules: &Cvrp, model: &RoutingModel) -> Option<String> {
    let graph = TwoIndexGraph::new(model);
    let fewest = packing::fewest_vehicles(&graph);
    (graph.vehicles < fewest && !model.customers.is_empty()).then(|| {
        let total = rules.load_scale().unwrap_or(Scale::WHOLE).sum(rules.customers().map(|node| rules.demands[node]));
        format!(
            "demands of {total} in all, at a capacity of {}, need at least {fewest} vehicles, and the fleet has {}",
            rules.capacity, graph.vehicles
        )
    })
}
