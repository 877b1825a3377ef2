//! A schedule as circuits.

use super::rules::Periodic;
use crate::core::costs::Cost;
use crate::core::error::Result;
use crate::core::scale::Scale;
use crate::problems::dispatching;
use crate::problems::method::Task;
use crate::problems::rules::Rules;
use crate::vrp::circuits::calendar::Calendar;
use crate::vrp::circuits::{Circuits, Objective};
use crate::vrp::model::resources::{Load, NO_LIMIT, RouteRules, Time};

pub(super) fn circuits<'a>(task: &Task<'a, Periodic>) -> Result<Circuits<'a>> {
    let (Task { rules, costs, .. }, scale, nodes) = (task, task.context.scale, task.costs.nodes());
    let clock = task.context.clock;
    let limits: Vec<Option<Cost>> =
        rules.limits.iter().flatten().flatten().map(|limit| limit.map(|limit| clock.limit(limit))).collect();
    let longest = rules.limits.iter().flatten().flatten().flatten().copied().reduce(f64::max).or(rules.limit);
    let timing =
        rules.variant().map(|_| dispatching::timing(task, rules.timetable(), longest, &rules.depots)).transpose()?;
    let limit = longest.filter(|_| timing.is_none()).map(|limit| scale.limit(limit));
    let service = (0..nodes).map(|node| scale.units(rules.service(node))).collect();
    let weights = rules.load_scale().unwrap_or(Scale::WHOLE);
    let demands: Vec<i64> = (0..nodes).map(|node| weights.units(rules.demand(node))).collect();
    let capacity = rules.capacity.map(|capacity| weights.limit(capacity)).filter(|&most| most < demands.iter().sum());
    Ok(Circuits {
        timing,
        days: rules.days,
        is_schedule: true,
        calendars: calendars(rules, nodes),
        rules: RouteRules {
            load: Load { demands, capacity: capacity.unwrap_or(NO_LIMIT) },
            time: Time { service, limit: limit.unwrap_or(NO_LIMIT), travel: None },
            ..RouteRules::none(nodes)
        },
        limits,
        charges_service: rules.charge_service,
        ..Circuits::new(costs, rules.depots.clone(), Objective::Total)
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
