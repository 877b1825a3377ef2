//! The problem as a routing model, and its list of methods.

use super::heuristics::partition::{Partition, Step};
use super::heuristics::{constructions, improvements};
use super::rules::Mtsp;
use crate::core::error::Result;
use crate::problems::method::{Kind, Method, OUTLIER_THRESHOLD, Task};
use crate::problems::routing::Routed;
use crate::vrp::methods::{
    ASSIGNMENTS, AUTO, BRANCH_AND_PRICE, CUTS_PER_VEHICLE, HEURISTIC, MILP, MILP_MTZ, SUBSET_DP,
};
use crate::vrp::model::{Feature, Form, Objective, RoutingModel, VehicleType};

const PARTITIONING_HANDLES: &[Feature] =
    &[Feature::SeveralDepots, Feature::OpenRoutes, Feature::Agents, Feature::MinMax];

impl Routed for Mtsp {
    fn to_model<'a>(task: &Task<'a, Self>) -> Result<RoutingModel<'a>> {
        let Task { rules, costs, context, .. } = *task;
        let agent = |&depot: &usize| VehicleType {
            fewest: usize::from(!rules.allow_idle),
            ..VehicleType::single(depot, (!rules.open).then_some(depot))
        };
        Ok(RoutingModel {
            objective: if rules.is_minmax() { Objective::LongestRoute } else { Objective::TotalCost },
            ..RoutingModel::new(context, costs, rules.depots.iter().map(agent).collect(), Form::RoutePerAgent)
        })
    }

    fn methods() -> Vec<Method<Self>> {
        let mut methods = vec![
            Method::routing(AUTO, "races the methods that suit the size; a solution and a bound at any size"),
            Method::routing(ASSIGNMENTS, "assigns sites to agents, with an exact tour bound for each; for short trips"),
            Method::routing(
                CUTS_PER_VEHICLE,
                "connectivity cuts and combs per agent and for the fleet; for long trips",
            ),
            Method::routing(
                BRANCH_AND_PRICE,
                "whole trips as columns, under a limit that closes in on the optimum; for many agents",
            ),
            Method::routing(MILP, "an arc model per agent on HiGHS, with lazy subtour cuts"),
            Method::routing(MILP_MTZ, "the same with Miller-Tucker-Zemlin constraints, for comparison"),
            Method::routing(SUBSET_DP, "a DP over the subsets of the sites; up to about 20"),
            Method::routing(HEURISTIC, "string removals and tail exchanges, under simulated annealing"),
        ];
        methods.extend(constructions::ALL.map(|(name, summary, construct)| partitioning(name, summary, construct)));
        let summary = "a random partition, then transfers, swaps and outliers in a loop";
        methods.push(partitioning("vandermeulen", summary, |partition, race| {
            constructions::random_unbalanced(partition, race);
            improvements::vandermeulen(partition, race);
        }));
        methods
    }

    fn improvements() -> Vec<&'static str> {
        improvements::ALL.iter().map(|&(name, _)| name).collect()
    }

    fn presolve(_: &Task<Self>, model: &RoutingModel, _: Kind) -> Option<String> {
        let sites = model.customers.len();
        (!model.allows_idle() && sites < model.agents)
            .then(|| format!("none of the {} agents may be idle, but there are only {sites} sites", model.agents))
    }
}

/// The method that partitions the customers, applies the chosen improvements, and solves each part as a TSP.
fn partitioning(name: &str, summary: &str, construct: Step) -> Method<Mtsp> {
    let method = Method::construction(name, summary, PARTITIONING_HANDLES, move |model, race| {
        let mut partition = Partition::new(model, race)?;
        construct(&mut partition, race);
        partition.fill();
        for name in &race.options.improve {
            let chosen = improvements::ALL.iter().filter(|(known, _)| known == name);
            chosen.for_each(|(_, improve)| improve(&mut partition, race));
        }
        race.offer(&race.options.method, model.solution(partition.routes(race)));
        Ok(())
    });
    method.taking(&[OUTLIER_THRESHOLD])
}
