//! The user's times as the rules of a routing model.

use std::sync::Arc;

use super::method::Task;
use super::timetable::Timetable;
use crate::core::context::Context;
use crate::core::costs::Costs;
use crate::core::error::Result;
use crate::vrp::model::resources::{NO_LIMIT, RouteRules, Time, Window};

/// The rules on a route's time, in the scale of the clock. The service of the `terminals` does not count.
pub(super) fn rules<R>(
    task: &Task<R>,
    timetable: Timetable,
    limit: Option<f64>,
    terminals: &[usize],
) -> Result<RouteRules> {
    let (Context { distances, clock, .. }, nodes, race) = (task.context, task.costs.nodes(), task.race);
    if timetable.windows.is_none() && limit.is_none() {
        return Ok(RouteRules::none(nodes));
    }
    let travel = timetable.durations.unwrap_or(distances);
    race.require_memory(&race.options.method, Costs::bytes(distances) + Costs::bytes(travel))?;
    let service = |node: usize| {
        timetable.service.filter(|_| !terminals.contains(&node)).map_or(0, |service| clock.units(service[node]))
    };
    let window =
        |&[earliest, latest]: &[f64; 2]| Window { earliest: clock.units(earliest), latest: clock.limit(latest) };
    Ok(RouteRules {
        time: Time {
            service: (0..nodes).map(service).collect(),
            limit: limit.map_or(NO_LIMIT, |limit| clock.limit(limit)),
            travel: Some(Arc::new(Costs::new(travel, clock).into_owned())),
        },
        windows: timetable.windows.map(|windows| windows.iter().map(window).collect()),
        ..RouteRules::none(nodes)
    })
}
