//! How late a vehicle's route is, where its time is not its cost.

use crate::core::costs::{Cost, FORBIDDEN};
use crate::vrp::model::RoutingModel;
use crate::vrp::model::resources::{Resource, RouteRules};

/// The time by which a route through these customers is over its limit, plus that by which it misses each window. After a
/// missed window the route goes on from that window's end.
pub(super) fn overrun(model: &RoutingModel, vehicle: usize, customers: impl Iterator<Item = usize>) -> Cost {
    if !model.is_timed() {
        return 0;
    }
    let RouteRules { time, windows, .. } = &model.rules;
    let mut from = model.depot(vehicle);
    let mut clock = windows.as_ref().map_or(0, |windows| windows[from].earliest);
    let mut busy = 0;
    let mut late = 0;
    for to in customers.chain([from]) {
        let duration = time.at(from) + time.along(from, to, model.costs.get(from, to));
        busy = (busy + duration).min(FORBIDDEN);
        if let Some(window) = windows.as_ref().map(|windows| windows[to]) {
            late = (late + (clock + duration - window.latest).max(0)).min(FORBIDDEN);
            clock = (clock + duration).max(window.earliest).min(window.latest);
        }
        from = to;
    }
    late + (busy - model.time_limit_of(vehicle).unwrap_or(0)).max(0)
}
