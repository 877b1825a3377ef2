//! A schedule as a routing model: each agent on each day is a vehicle type.

use super::rules::Periodic;
use crate::core::error::Result;
use crate::core::scale::Scale;
use crate::problems::method::Task;
use crate::problems::rules::Rules;
use crate::problems::timing;
use crate::vrp::model::resources::{Load, NO_LIMIT, RouteRules};
use crate::vrp::model::{Calendar, Form, RoutingModel, VehicleType};

pub(super) fn to_model<'a>(task: &Task<'a, Periodic>) -> Result<RoutingModel<'a>> {
    let Task { rules, costs, context, .. } = *task;
    let nodes = costs.nodes();
    let service: Vec<i64> = (0..nodes).map(|node| context.scale.units(rules.service(node))).collect();

    let longest = rules.limits.iter().flatten().flatten().flatten().copied().reduce(f64::max).or(rules.limit);
    // The verifier reads the durations even where nothing limits them, so a certified search must know their asymmetry.
    let timed_limit = longest.or(task.race.options.certificate.then_some(f64::INFINITY));
    let mut route_rules = match rules.variant() {
        Some(_) => timing::rules(task, rules.timetable(), timed_limit, &rules.depots)?,
        None => RouteRules::none(nodes),
    };
    if route_rules.time.travel.is_none() {
        route_rules.time.service.clone_from(&service);
        route_rules.time.limit = longest.map_or(NO_LIMIT, |limit| context.scale.limit(limit));
    }
    let weights = rules.load_scale().unwrap_or(Scale::WHOLE);
    let demands: Vec<i64> = (0..nodes).map(|node| weights.units(rules.demand(node))).collect();
    let capacity = rules.capacity.map(|capacity| weights.limit(capacity)).filter(|&most| most < demands.iter().sum());
    route_rules.load = Load { demands, capacity: capacity.unwrap_or(NO_LIMIT) };

    let vehicle = |day: usize, agent: usize| {
        let depot = rules.depots[agent];
        let time_limit = match &rules.limits {
            Some(limits) => limits[day][agent].map(|limit| context.clock.limit(limit)),
            None => Some(route_rules.time.limit),
        };
        let most = usize::from(time_limit.is_some());
        VehicleType { day, most, time_limit: time_limit.unwrap_or(0), ..VehicleType::single(depot, Some(depot)) }
    };
    let agents = rules.depots.len();
    let vehicles = (0..rules.days * agents).map(|at| vehicle(at / agents, at % agents)).collect();
    let model = RoutingModel::new(context, costs, vehicles, Form::Schedule);
    Ok(RoutingModel {
        days: rules.days,
        agents,
        calendars: calendars(rules, nodes),
        rules: route_rules,
        service,
        charges_service: rules.charge_service,
        ..model
    })
}

/// A day on which every agent is absent counts as closed.
fn calendars(rules: &Periodic, nodes: usize) -> Vec<Calendar> {
    let rows = rules.limits.iter().flatten().enumerate();
    let holidays: Vec<usize> = rows.filter(|(_, row)| row.iter().all(Option::is_none)).map(|(day, _)| day).collect();
    let (mut due, mut closed) = (vec![Vec::new(); nodes], vec![holidays; nodes]);
    rules.due.iter().for_each(|&(site, first, last)| due[site].push(first..last + 1));
    rules.closed.iter().for_each(|&(site, day)| closed[site].push(day));
    let calendar = |(node, (due, closed)): (usize, (Vec<_>, Vec<_>))| {
        let revisit = rules.revisit.get(node).copied();
        let first =
            revisit.zip(rules.since.as_ref()).map(|(revisit, since)| 0..revisit.saturating_sub(since[node]).max(1));
        let calendar = Calendar::every(revisit.unwrap_or(usize::MAX), rules.days)
            .with_runs(due.into_iter().chain(first.filter(|run| run.end <= rules.days)))
            .closed_on(closed);
        let patterns = rules.patterns.as_ref().filter(|_| !rules.depots.contains(&node));
        patterns.into_iter().map(|patterns| patterns[node].clone()).fold(calendar, Calendar::following)
    };
    due.into_iter().zip(closed).enumerate().map(calendar).collect()
}
