//! The plain problem as deliveries, and any variant as a dispatch.

use super::capacitated::Capacitated;
use super::rules::Cvrp;
use crate::core::context::Context;
use crate::core::costs::Costs;
use crate::core::error::Result;
use crate::core::scale::Scale;
use crate::problems::dispatching;
use crate::problems::method::Task;
use crate::vrp::deliveries::Deliveries;
use crate::vrp::dispatch::{Depot, Dispatch};
use crate::vrp::model::resources::{Length, Load, NO_LIMIT, Pickups, RouteRules};
use crate::vrp::territory::Ends;

impl Capacitated for Cvrp {
    fn deliveries<'a>(&self, costs: &'a Costs<'a>) -> Deliveries<'a> {
        let scale = self.load_scale().unwrap_or(Scale::WHOLE);
        let customers = self.customers().map(|node| (node, scale.units(self.demands[node])));
        let vehicles = self.vehicles.map(|vehicles| vehicles.saturating_mul(self.homes().len()));
        Deliveries::new(costs, self.homes()[0], customers, scale.limit(self.capacity), vehicles)
    }

    fn obstacle(&self, context: Context) -> Option<String> {
        let (capacity, scale) = (self.capacity, self.load_scale().unwrap_or(Scale::WHOLE));
        self.customers().find_map(|node| {
            let (verb, amount) = ["demands", "has a pickup of"]
                .into_iter()
                .zip(self.amounts(node))
                .find(|&(_, amount)| !scale.is_within(amount, capacity))?;
            Some(format!("node {} {verb} {amount}, over the capacity of {capacity}", context.label(node)))
        })
    }

    fn cargo(&self) -> String {
        let total = self.load_scale().unwrap_or(Scale::WHOLE).sum(self.customers().map(|node| self.demands[node]));
        format!("demands of {total} in all, at a capacity of {},", self.capacity)
    }
}

pub(super) fn dispatch<'a>(task: &Task<'a, Cvrp>) -> Result<Dispatch<'a>> {
    let (&Task { rules, costs, context, .. }, scale) = (task, task.rules.load_scale()?);
    // The order of deliveries and pickups goes by which of them are more than nothing, so none may be rounded to that.
    // The capacity has a unit to spare for each.
    let units = |amount: f64| scale.units(amount).max((amount > 0.0).into());
    let [demands, pickups]: [Vec<i64>; 2] =
        [0, 1].map(|kind| (0..costs.nodes()).map(|node| units(rules.amounts(node)[kind])).collect());
    let capacity = scale.limit(rules.capacity).min(demands.iter().chain(&pickups).sum());
    let is_loose = capacity >= demands.iter().chain(&pickups).sum() && !(rules.backhauls_last && rules.has_pickups());
    let depot = |&start: &usize| Depot {
        ends: Ends { start, end: (!rules.open).then_some(start) },
        vehicles: rules.vehicles.unwrap_or(usize::MAX),
    };
    Ok(Dispatch {
        costs,
        depots: rules.homes().iter().map(depot).collect(),
        sites: rules.customers().collect(),
        rules: RouteRules {
            load: Load { demands, capacity: if is_loose { NO_LIMIT } else { capacity } },
            pickups: (rules.has_pickups() && !is_loose)
                .then_some(Pickups { amounts: pickups, come_last: rules.backhauls_last }),
            length: Length { limit: rules.distance_limit.map_or(NO_LIMIT, |limit| context.scale.limit(limit)) },
            ..dispatching::timing(task, rules.timetable(), rules.limit, rules.homes())?
        },
        scores: None,
        keeps_a_route: false,
    })
}
