//! Orienteering as a routing model, and its list of methods.

use super::rules::Orienteering;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::Result;
use crate::core::route::Route;
use crate::engine::graphs::dijkstra;
use crate::problems::method::{Kind, Method, Task};
use crate::problems::routing::Routed;
use crate::problems::rules::Rules;
use crate::problems::timetable::Timetable;
use crate::problems::timing;
use crate::vrp::heuristics::augmentation::improvements;
use crate::vrp::methods::{AUTO, BRANCH_AND_PRICE, CUTS_PER_VEHICLE, HEURISTIC, MILP, SUBSET_DP};
use crate::vrp::model::resources::{Resource, RouteRules};
use crate::vrp::model::{Form, Objective, RoutingModel, VehicleType};

impl Routed for Orienteering {
    fn to_model<'a>(task: &Task<'a, Self>) -> Result<RoutingModel<'a>> {
        let Task { rules, costs, context, .. } = *task;
        let terminals = rules.terminals();
        let end = (!rules.open).then(|| rules.last_stop());
        let idle = Route::new([&[rules.depot], end.as_slice()].concat());
        let team = VehicleType {
            fewest: usize::from(!rules.judge(context, &mut [idle]).valid),
            most: rules.agents,
            ..VehicleType::single(rules.depot, end)
        };
        let mut scores: Vec<Cost> =
            (0..costs.nodes()).map(|node| context.goal.scale.units_above(rules.score(node))).collect();
        scores[rules.depot] = terminals.iter().map(|&terminal| std::mem::take(&mut scores[terminal])).sum();
        // For one agent without any times, an arc takes as long as its cost.
        let route_rules = if rules.timetable().is_empty() && rules.agents == 1 {
            let mut plain = RouteRules::none(costs.nodes());
            plain.time.limit = context.clock.limit(rules.limit);
            plain
        } else {
            timing::rules(task, rules.timetable(), Some(rules.limit), &terminals)?
        };
        let model = RoutingModel::new(context, costs, vec![team], Form::AtLeastOneRoute);
        Ok(model.under(route_rules).selecting_by(Objective::Score(scores)))
    }

    fn methods() -> Vec<Method<Self>> {
        let mut methods = vec![
            Method::routing(AUTO, "the subset DP if tiny, else branch-and-cut beside the heuristic"),
            Method::routing(CUTS_PER_VEHICLE, "connectivity and blossom cuts, branching on visits first"),
            Method::routing(BRANCH_AND_PRICE, "whole routes as columns, with rank-1 cuts; for teams and windows"),
            Method::routing(MILP, "an arc model on HiGHS, with lazy connectivity cuts"),
            Method::routing(SUBSET_DP, "the best subset in the Held-Karp table; up to about 24 sites in reach"),
            Method::routing(HEURISTIC, "ruin and recreate with 2-opt, under simulated annealing"),
        ];
        methods.extend(Method::augmenting(Method::augmenting_routes));
        methods
    }

    fn improvements() -> Vec<&'static str> {
        improvements::names(improvements::EXCHANGE)
    }

    fn times(&self) -> Timetable<'_> {
        self.timetable()
    }

    /// Where the direct way to the end is too long for one agent, offers the shortest way, or finds that too long as well.
    fn presolve(task: &Task<Self>, model: &RoutingModel, _: Kind) -> Option<String> {
        let Task { rules, costs, context, race } = *task;
        if model.allows_idle() || !model.has_route_per_vehicle() {
            return None;
        }
        let time = &model.rules.time;
        let duration = |from, to| match costs.get(from, to) {
            length @ ..FORBIDDEN => time.along(from, to, length) + time.at(to),
            _ => FORBIDDEN,
        };
        let (least, stops) =
            dijkstra::shortest_path(costs.nodes(), rules.depot, rules.last_stop(), duration, race.stop())?;
        if least <= time.limit {
            race.suggest("the shortest path", vec![Route::new(stops)]);
            return None;
        }
        let [from, to] = [rules.depot, rules.last_stop()].map(|node| context.label(node));
        Some(format!("no way from {from} to {to} keeps to the limit of {}", rules.limit))
    }
}
