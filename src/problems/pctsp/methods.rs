//! The problem as a routing model, and its list of methods.

use super::rules::Pctsp;
use crate::core::error::Result;
use crate::core::scale::Scale;
use crate::problems::method::{Kind, Method, Task};
use crate::problems::routing::Routed;
use crate::vrp::methods::{AUTO, CUTS_PER_VEHICLE, HEURISTIC, MILP, SUBSET_DP};
use crate::vrp::model::{Form, Objective, Prizes, RoutingModel, VehicleType};

impl Routed for Pctsp {
    fn to_model<'a>(task: &Task<'a, Self>) -> Result<RoutingModel<'a>> {
        let Task { rules, costs, context, .. } = *task;
        let [prizes, penalties] = rules.amounts(costs.nodes());
        let scale = Scale::of_amounts(&prizes).unwrap_or(Scale::WHOLE);
        let prizes = Prizes {
            penalties: penalties.into_iter().map(|penalty| context.scale.units(penalty)).collect(),
            prizes: prizes.into_iter().map(|prize| scale.units(prize)).collect(),
            quota: scale.quota(rules.quota),
        };
        let vehicle = VehicleType {
            fewest: usize::from(rules.quota > 0.0),
            ..VehicleType::single(rules.depot, Some(rules.depot))
        };
        Ok(RoutingModel::new(context, costs, vec![vehicle], Form::AtLeastOneRoute)
            .selecting_by(Objective::PrizeCollecting(prizes)))
    }

    fn methods() -> Vec<Method<Self>> {
        vec![
            Method::routing(AUTO, "the subset DP if tiny, else branch-and-cut beside the heuristic"),
            Method::routing(CUTS_PER_VEHICLE, "connectivity cuts and combs, branching on visits first"),
            Method::routing(MILP, "an arc model on HiGHS, with lazy connectivity cuts"),
            Method::routing(SUBSET_DP, "the best subset in the Held-Karp table; up to about 24 sites"),
            Method::routing(HEURISTIC, "ruin and recreate with 2-opt, under simulated annealing"),
        ]
    }

    fn presolve(task: &Task<Self>, model: &RoutingModel, _: Kind) -> Option<String> {
        let quota = task.rules.quota;
        let [prizes, _] = task.rules.amounts(model.nodes());
        let scale = Scale::of_amounts(&prizes).unwrap_or(Scale::WHOLE);
        let total = scale.sum(prizes);
        (!scale.is_within(quota, total)).then(|| format!("all prizes add up to {total}, below the quota of {quota}"))
    }
}
