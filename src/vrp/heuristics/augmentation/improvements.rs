//! What `--improve` does to the routes of orienteering and of schedules. Each step keeps to the limit, and none
//! worsens.

use crate::core::costs::Cost;
use crate::engine::race::Race;
use crate::tsp::parts;
use crate::vrp::model::{Objective, RoutingModel};

const EXACT_TOUR: &str = "exact-tour";
pub(crate) const EXCHANGE: &str = "exchange";
pub(crate) const MOVE_VISITS: &str = "move-visits";

/// The names of the improvements that reorder each route, followed by the problem's `own`, which changes the visits.
pub(crate) fn names(own: &'static str) -> Vec<&'static str> {
    parts::improvements().chain([EXACT_TOUR, own]).collect()
}

pub(super) fn apply(name: &str, model: &RoutingModel, routes: &mut [Vec<usize>], race: &Race) {
    match (name, &model.objective) {
        (EXCHANGE, Objective::Score(scores)) => exchange(model, scores, &mut routes[0], race),
        (MOVE_VISITS, _) => move_visits(model, routes, race),
        _ => routes.iter_mut().filter(|stops| stops.len() > 3).for_each(|stops| {
            let old = std::mem::take(stops);
            *stops = match name {
                EXACT_TOUR => parts::solve(model.costs, old, race),
                _ => parts::improve(name, model.costs, old, race),
            };
        }),
    }
}

/// The least that the customer adds to the route, and the position that it then has.
fn cheapest_place(model: &RoutingModel, stops: &[usize], customer: usize) -> (Cost, usize) {
    stops.windows(2).map(|arc| model.detour(arc[0], customer, arc[1])).zip(1..).min().unwrap_or((0, 1))
}

/// Exchanges a stop for an unvisited customer while that raises the score or, at the same score, shortens the route. A
/// pass takes O(n²).
fn exchange(model: &RoutingModel, scores: &[Cost], stops: &mut Vec<usize>, race: &Race) {
    let mut is_improving = true;
    while std::mem::take(&mut is_improving) {
        for &customer in model.customers.iter().take_while(|_| !race.is_over()) {
            if stops.contains(&customer) {
                continue;
            }
            let room = i128::from(model.limit()) - model.cost(stops);
            let (elsewhere, place) = cheapest_place(model, stops, customer);
            let exchanges = stops.windows(3).zip(1..).map(|(around, at)| {
                let instead = model.detour(around[0], customer, around[2]);
                // The two arcs at the stop that leaves are no longer there to insert into.
                let added = if place == at || place == at + 1 { instead } else { instead.min(elsewhere) };
                (scores[around[1]] - scores[customer], added - model.detour(around[0], around[1], around[2]), at)
            });
            let best = exchanges.filter(|&(_, longer, _)| i128::from(longer) <= room).min();
            if let Some((.., at)) = best.filter(|&(loss, longer, _)| (loss, longer) < (0, 0)) {
                stops.remove(at);
                stops.insert(cheapest_place(model, stops, customer).1, customer);
                is_improving = true;
            }
        }
    }
}

/// Drops a visit that no window needs, or moves it to the route where it adds least, while that helps (Alcock, 6.1.3).
fn move_visits(model: &RoutingModel, routes: &mut [Vec<usize>], race: &Race) {
    let mut vehicles_of = vec![Vec::new(); model.nodes()];
    for (vehicle, stops) in routes.iter().enumerate() {
        stops[1..stops.len() - 1].iter().for_each(|&customer| vehicles_of[customer].push(vehicle));
    }
    let mut is_improving = true;
    while std::mem::take(&mut is_improving) {
        for &customer in &model.customers {
            for visit in (0..vehicles_of[customer].len()).rev().take_while(|_| !race.is_over()) {
                is_improving |= move_visit(model, routes, customer, &mut vehicles_of[customer], visit);
            }
        }
    }
}

/// Drops or moves one of a customer's visits, and returns whether it did. `vehicles` lists those visits in order.
fn move_visit(
    model: &RoutingModel,
    routes: &mut [Vec<usize>],
    customer: usize,
    vehicles: &mut Vec<usize>,
    visit: usize,
) -> bool {
    let home = vehicles[visit];
    let calendar = &model.calendars[customer];
    let Some(at) = routes[home].iter().position(|&stop| stop == customer) else { return false };
    let saved = model.detour(routes[home][at - 1], customer, routes[home][at + 1]);
    if saved <= 0 {
        return false;
    }
    // The visit may move to any day between the visits before and after it.
    let first = visit.checked_sub(1).map_or(0, |before| vehicles[before] / model.agents + 1);
    let end = vehicles.get(visit + 1).map_or(model.days, |after| after / model.agents);
    let is_allowed = |instead: Option<usize>| {
        let moved = vehicles[..visit].iter().chain(&instead).chain(&vehicles[visit + 1..]);
        calendar.allows(&moved.map(|vehicle| vehicle / model.agents).collect::<Vec<_>>())
    };
    if is_allowed(None) {
        vehicles.remove(visit);
    } else {
        let others = model.vehicles_of(first..end).filter(|&vehicle| vehicle != home && is_allowed(Some(vehicle)));
        let places = others.map(|vehicle| (cheapest_place(model, &routes[vehicle], customer), vehicle));
        let best = places
            .filter(|&((added, _), vehicle)| {
                added < saved && model.has_room(vehicle, &routes[vehicle], customer, added)
            })
            .min();
        let Some(((_, place), vehicle)) = best else { return false };
        routes[vehicle].insert(place, customer);
        vehicles[visit] = vehicle;
    }
    routes[home].remove(at);
    true
}
