//! Orienteering as one circuit, or with windows or a team as a dispatch.

use super::rules::Orienteering;
use crate::core::costs::{Cost, Costs, FORBIDDEN};
use crate::core::error::Result;
use crate::core::route::Route;
use crate::problems::dispatching;
use crate::problems::method::Task;
use crate::problems::rules::Rules;
use crate::vrp::circuits::calendar::Calendar;
use crate::vrp::circuits::{Circuits, Objective};
use crate::vrp::dispatch::{Depot, Dispatch, Scores};
use crate::vrp::model::resources::{Resource, RouteRules, Time};
use crate::vrp::territory::Ends;

pub(super) fn is_dispatch(rules: &Orienteering) -> bool {
    rules.windows.is_some() || rules.agents > 1
}

pub(super) fn bare_route(rules: &Orienteering) -> Route {
    Route::new([rules.depot].into_iter().chain(end(rules)).collect::<Vec<_>>())
}

fn end(rules: &Orienteering) -> Option<usize> {
    (!rules.open).then(|| rules.last_stop())
}

/// Without any times, a leg takes as long as its cost.
pub(super) fn timing(task: &Task<Orienteering>) -> Result<RouteRules> {
    let (rules, mut plain) = (task.rules, RouteRules::none(task.costs.nodes()));
    plain.time.limit = task.context.clock.limit(rules.limit);
    if rules.timetable().is_empty() {
        Ok(plain)
    } else {
        dispatching::timing(task, rules.timetable(), Some(rules.limit), &rules.terminals())
    }
}

fn scores(Task { rules, costs, context, .. }: &Task<Orienteering>) -> Scores {
    let mut of_nodes: Vec<Cost> =
        (0..costs.nodes()).map(|node| context.goal.scale.units_above(rules.score(node))).collect();
    let of_ends = rules.terminals().into_iter().map(|end| std::mem::take(&mut of_nodes[end])).sum();
    Scores { of_nodes, of_ends, allows_idle: rules.judge(*context, &mut [bare_route(rules)]).valid }
}

pub(super) fn dispatch<'a>(task: &Task<'a, Orienteering>) -> Result<Dispatch<'a>> {
    let (&Task { rules, costs, .. }, terminals) = (task, task.rules.terminals());
    Ok(Dispatch {
        costs,
        depots: vec![Depot { ends: Ends { start: rules.depot, end: end(rules) }, vehicles: rules.agents }],
        sites: (0..costs.nodes()).filter(|node| !terminals.contains(node)).collect(),
        rules: dispatching::timing(task, rules.timetable(), Some(rules.limit), &terminals)?,
        scores: Some(scores(task)),
        keeps_a_route: true,
    })
}

/// Shows `work` the problem as a round trip whose cost is its time. A path becomes one where every return to the depot leads to
/// the end, and an open route one where that is free. It is not called if the race ends first.
pub(super) fn posed<T: Default>(task: &Task<Orienteering>, work: impl FnOnce(&Circuits) -> Result<T>) -> Result<T> {
    let (&Task { rules, costs, race, .. }, nodes) = (task, task.costs.nodes());
    let (Scores { of_nodes: mut scores, of_ends, allows_idle }, timing) = (scores(task), timing(task)?);
    scores[rules.depot] = of_ends;
    let time = |from: usize, to: usize| match costs.get(from, to) {
        length @ ..FORBIDDEN => timing.time.along(from, to, length),
        _ => FORBIDDEN,
    };
    let cost = |from: usize, to: usize| match to {
        _ if rules.other_end().is_some_and(|end| from == end || to == end) => FORBIDDEN,
        _ if to == rules.depot => end(rules).map_or(0, |end| time(from, end)),
        _ => time(from, to),
    };
    let is_round = end(rules) == Some(rules.depot);
    let table: Option<Costs>;
    let costs = if is_round && rules.durations.is_none() {
        timing.time.travel.as_deref().unwrap_or(costs)
    } else {
        race.require_memory(&race.options.method, (size_of::<Cost>() * nodes * nodes) as f64)?;
        table =
            costs.tabulate(nodes, is_round && costs.is_symmetric() && timing.are_symmetric(), || race.is_over(), cost);
        let Some(table) = &table else { return Ok(T::default()) };
        table
    };
    let mut circuits = Circuits::new(costs, vec![rules.depot], Objective::Score(scores));
    circuits.sites.retain(|&site| Some(site) != rules.other_end());
    work(&Circuits {
        rules: RouteRules { time: Time { travel: None, ..timing.time.clone() }, ..RouteRules::none(nodes) },
        calendars: vec![Calendar::every(2, 1); nodes],
        end: rules.other_end(),
        is_open: rules.open,
        allows_idle,
        ..circuits
    })
}
