//! The list of methods.

use super::rules::Periodic;
use super::{causes, posing};
use crate::core::error::Result;
use crate::problems::method::{Kind, Method, PREFER, Task};
use crate::problems::routing::Routed;
use crate::vrp::heuristics::augmentation::{Procedure, REGRET, improvements};
use crate::vrp::methods::{AUTO, BRANCH_AND_PRICE, CUTS_PER_VEHICLE, HEURISTIC, MILP, SUBSET_DP};
use crate::vrp::model::RoutingModel;

impl Routed for Periodic {
    fn to_model<'a>(task: &Task<'a, Self>) -> Result<RoutingModel<'a>> {
        posing::to_model(task)
    }

    fn methods() -> Vec<Method<Self>> {
        let augmenting = |name: &str, summary: &str, procedure| {
            Method::augmenting_routes(name, summary, procedure).taking(&[PREFER])
        };
        let mut methods = vec![
            Method::routing(AUTO, "the DP, branch-and-price or branch-and-cut, by size"),
            Method::routing(
                CUTS_PER_VEHICLE,
                "connectivity cuts per trip and per window, and combs, branching on visits first",
            ),
            Method::routing(
                BRANCH_AND_PRICE,
                "covers the windows with whole days from the subset table, or beyond its size with priced trips",
            ),
            Method::routing(MILP, "Alcock's integer program on HiGHS, with lazy subtour cuts"),
            Method::routing(SUBSET_DP, "a DP over the days, on the table of all subsets' best trips"),
            Method::routing(HEURISTIC, "ruin and recreate that re-chooses visit days, under simulated annealing"),
            augmenting(
                "search-and-bound",
                "largest-sum-insertion; like every procedure, it backtracks at the limit",
                Procedure::LARGEST_SUM_INSERTION,
            ),
        ];
        // A visit that later ones count on cannot be taken back.
        methods.extend(Method::augmenting(augmenting).filter(|method| !method.name.ends_with(REGRET)));
        methods.extend(Procedure::PARTITIONING.map(|(name, summary, procedure)| augmenting(name, summary, procedure)));
        methods
    }

    fn improvements() -> Vec<&'static str> {
        improvements::names(improvements::MOVE_VISITS)
    }

    fn presolve(task: &Task<Self>, model: &RoutingModel, kind: Kind) -> Option<String> {
        let Task { rules, context, race, .. } = *task;
        let looks_further = kind == Kind::Exact && !race.has_incumbent();
        let further = || looks_further.then(|| causes::in_the_distances(model, rules, context, race))?;
        causes::in_the_data(model, rules, context).or_else(further)
    }

    fn explain_infeasibility(task: &Task<Self>, model: &RoutingModel) -> Option<String> {
        causes::in_one_day(model, task.context, task.race)
    }
}
