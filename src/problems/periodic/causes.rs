//! Why there is no schedule, where one customer or one day is the cause.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::rules::{Periodic, days_in_words};
use crate::core::context::Context;
use crate::core::costs::{Cost, Costs, FORBIDDEN};
use crate::core::labels::listing;
use crate::engine::race::Race;
use crate::engine::stop::Stop;
use crate::problems::obstacles;
use crate::tsp::parts;
use crate::vrp::exact::branch_and_cut::{NAME, per_vehicle};
use crate::vrp::exact::subset_dp::day_table::DayTable;
use crate::vrp::heuristics::{SearchData, WarmUp};
use crate::vrp::model::reach::{Reach, shortest_paths};
use crate::vrp::model::resources::NO_LIMIT;
use crate::vrp::model::{Calendar, RoutingModel, VehicleType};

/// The most nodes for which causes are sought by shortest paths. More explain more instances, and delay every solve.
const EXAMINED_NODES: usize = 3000;
/// The most daily customers whose TSP is solved to find a cause, which is quick up to this size.
const DAILY_CUSTOMERS: usize = 100;
/// The most time that goes into finding the day to blame, after the proof.
const DIAGNOSIS_TIME: Duration = Duration::from_secs(5);
/// Up to this many customers a single day is decided by the subset DP, and above it by branch-and-cut.
const TABULATED_CUSTOMERS: usize = 12;

/// Names a customer that cannot be served, whatever the distances. No method may run on such an instance.
pub(super) fn in_the_data(model: &RoutingModel, rules: &Periodic, context: Context) -> Option<String> {
    model.customers.iter().find_map(|&customer| {
        let calendar = &model.calendars[customer];
        let load = &model.rules.load;
        let label = || context.label(customer);
        if load.demands[customer] > load.capacity && !calendar.is_optional() {
            return Some(format!(
                "site {} demands {}, over the capacity of {}",
                label(),
                rules.demand(customer),
                rules.capacity?
            ));
        }
        let days = (!calendar.is_always_open()).then(|| impossible_days(calendar, |_| true))??;
        Some(match calendar.patterns() {
            Some(_) => format!("site {} has no pattern that keeps to the other rules on its days", label()),
            None if rules.closed.iter().all(|closed| closed.0 != customer) => {
                format!("site {} is due on {days}, when no agent works", label())
            }
            None => format!(
                "site {} is due on {days}, when it is closed{}",
                label(),
                rules.limits.as_ref().map_or("", |_| " or no agent works")
            ),
        })
    })
}

/// Names some days that must hold a visit although none of them is possible.
fn impossible_days(calendar: &Calendar, is_possible: impl Fn(usize) -> bool) -> Option<String> {
    match calendar.patterns() {
        Some(patterns) if patterns.iter().any(|pattern| pattern.iter().all(|&day| is_possible(day))) => None,
        Some(_) => Some("some day of each of its patterns".to_owned()),
        None => calendar
            .runs()
            .find(|run| !run.clone().any(|day| calendar.is_open(day) && is_possible(day)))
            .map(days_in_words),
    }
}

/// Names a customer that is out of reach, or says that the daily customers are too much for the one agent.
pub(super) fn in_the_distances(
    model: &RoutingModel,
    rules: &Periodic,
    context: Context,
    race: &Race,
) -> Option<String> {
    if model.nodes() * model.agents.isqrt() > EXAMINED_NODES {
        return None;
    }
    let shortfall = |need: Cost| match rules.limit.filter(|_| rules.limits.is_none()) {
        Some(limit) => format!("{}, the limit is {limit}", context.scale.value(need)),
        None => format!("{}, more than any limit", context.scale.value(need)),
    };
    let reaches = Reach::of_agents(model, race.stop())?;
    for &customer in model.customers.iter().filter(|&&customer| !model.calendars[customer].is_optional()) {
        let is_reached = |day: usize| {
            model
                .vehicles_of(day..day + 1)
                .zip(&reaches)
                .any(|(vehicle, reach)| Some(reach.customer(customer)) <= model.limit_of(vehicle))
        };
        match Reach::least(&reaches, customer) {
            FORBIDDEN.. => return Some(format!("no trip can reach site {} and return", context.label(customer))),
            need if need > model.limit() => {
                return Some(format!("a trip to site {} needs {}", context.label(customer), shortfall(need)));
            }
            _ => {}
        }
        if let Some(days) = impossible_days(&model.calendars[customer], is_reached) {
            return Some(format!(
                "site {} is due on {days}, when no agent has the time for a trip to it",
                context.label(customer)
            ));
        }
    }
    if model.is_timed() {
        return in_the_times(model, rules, context, race);
    }
    let need = daily_tour(model, race)?;
    (model.limit() < need && need < FORBIDDEN).then(|| format!("the sites due every day need {}", shortfall(need)))
}

/// Names a customer that no agent can serve in time, even on its longest day.
fn in_the_times(model: &RoutingModel, rules: &Periodic, context: Context, race: &Race) -> Option<String> {
    let working = |&vehicles: &VehicleType| VehicleType { most: 1, time_limit: model.rules.time.limit, ..vehicles };
    let longest = RoutingModel { vehicle_types: model.vehicle_types.iter().map(working).collect(), ..model.clone() };
    let obstacles = longest.obstacles(race.stop())?;
    let mut due =
        model.customers.iter().zip(obstacles).filter(|&(&customer, _)| !model.calendars[customer].is_optional());
    due.find_map(|(&customer, obstacle)| Some(obstacles::in_words(obstacle?, customer, rules.timetable(), context)))
}

/// The least time in which a single agent can serve the daily customers, where that is quick to find and could matter.
fn daily_tour(model: &RoutingModel, race: &Race) -> Option<Cost> {
    let daily = model.customers.iter().copied().filter(|&customer| model.calendars[customer].revisit() == 1);
    let stops: Vec<usize> = daily.chain([model.depot(0)]).collect();
    let is_quick = (3..=DAILY_CUSTOMERS).contains(&stops.len()) && model.nodes() <= EXAMINED_NODES / 10;
    if model.agents > 1 || model.limit() == NO_LIMIT || !is_quick {
        return None;
    }
    // A day's route may pass other customers on its way, so the daily customers are joined by shortest paths. Service
    // is split off at the ends of each path, which keeps symmetric costs symmetric.
    let paths = |&from: &usize| {
        let out = shortest_paths(model, from, |from, to| model.arc_cost(from, to), race.stop())?;
        let home = model
            .customers
            .iter()
            .chain([&from])
            .map(|&last| out[last] + model.arc_cost(last, model.depot(0)))
            .min()?;
        let path = |&to: &usize| if to == model.depot(0) { home } else { out[to] };
        Some(
            stops
                .iter()
                .map(|to| if path(to) < FORBIDDEN && *to != from { path(to) - model.service[*to] } else { FORBIDDEN })
                .collect(),
        )
    };
    let table: Vec<Vec<Cost>> = stops.iter().map(paths).collect::<Option<_>>()?;
    let service: Cost = stops.iter().map(|&customer| model.service[customer]).sum();
    let need = service + parts::solve_whole(&Costs::from_table(&table)?, race, &|_| ());
    Some(need)
}

/// Names the first day that is infeasible even by itself. The race must have proved that there is no schedule.
pub(super) fn in_one_day(model: &RoutingModel, context: Context, race: &Race) -> Option<String> {
    let stop = race.stop().resumed().within(DIAGNOSIS_TIME);
    let mut seen = FxHashSet::default();
    (0..model.days).take_while(|_| !stop.is_due()).find_map(|day| {
        let due_and_open: Vec<_> =
            model.calendars.iter().map(|calendar| (calendar.is_due_on(day), calendar.is_open(day))).collect();
        let limits: Vec<_> = model.vehicles_of(day..day + 1).map(|vehicle| model.time_limit_of(vehicle)).collect();
        let due: Vec<usize> = model.customers.iter().copied().filter(|&customer| due_and_open[customer].0).collect();
        if due.is_empty() || !seen.insert((due_and_open.clone(), limits.clone())) {
            return None;
        }
        let calendar = |(is_due, is_open): (bool, bool)| {
            if is_due { Calendar::daily(1) } else { Calendar::optional(1) }.closed_on((!is_open).then_some(0))
        };
        let vehicles = model.vehicle_types[model.vehicles_of(day..day + 1)].iter();
        let alone = RoutingModel {
            days: 1,
            calendars: due_and_open.into_iter().map(calendar).collect(),
            vehicle_types: vehicles.map(|&vehicles| VehicleType { day: 0, ..vehicles }).collect(),
            ..model.clone()
        };
        is_refuted(&alone, race, &stop).then(|| {
            format!(
                "the agents of day {day} cannot serve all sites that are due on it: {}",
                listing(due.iter().map(|&customer| context.label(customer)))
            )
        })
    })
}

fn is_refuted(day: &RoutingModel, race: &Race, stop: &Stop) -> bool {
    if day.customers.len() <= TABULATED_CUSTOMERS {
        return DayTable::new(day, stop).is_some_and(|table| table.costs(0)[0] >= FORBIDDEN);
    }
    // Any solution ends this race.
    let (_, bound) = race.nested_until(stop, race.threads(), &|_| Some(0.0), |race| {
        race.prove(NAME, 0);
        if let Ok(data) = per_vehicle::require_room(day, race).and_then(|()| SearchData::new(day, race, NAME))
            && let SearchData::Rings(rings) = &data
        {
            data.warm_up(race, WarmUp::Full);
            per_vehicle::search(rings, race);
        }
    });
    bound >= FORBIDDEN
}
