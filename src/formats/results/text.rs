//! Results for people. Scripts may rely on the first line, the status and the objective, and should use JSON for more.

use std::fmt::{Display, Write};

use crate::core::outcome::{Merging, Outcome, Status};
use crate::core::route::Route;
use crate::problems::periodic::Periodic;
use crate::solver::{Instance, Problem};

/// Such as `optimal 259045`.
pub(crate) fn headline(outcome: &Outcome) -> String {
    outcome.objective.map_or_else(|| outcome.status.to_string(), |objective| format!("{} {objective}", outcome.status))
}

pub(crate) fn percent(share: f64) -> String {
    if share > 0.0 && share < 1e-5 { "<0.001%".to_owned() } else { format!("{:.3}%", 100.0 * share) }
}

pub(crate) fn outcome(instance: &Instance, outcome: &Outcome) -> String {
    let mut out = headline(outcome) + "\n";
    let mut line = |key: &str, value: String| _ = writeln!(out, "{key:<7} {value}");
    if let Some(reason) = &outcome.reason {
        line("reason", reason.replace(char::is_control, " "));
    }
    if let Some(bound) = outcome.bound.filter(|_| outcome.status != Status::Optimal) {
        line(
            "bound",
            format!("{bound}{}", outcome.gap.map(|gap| format!(" (gap {})", percent(gap))).unwrap_or_default()),
        );
    }
    if let (Some(proof), Some(method)) = (outcome.proof, &outcome.proved_by) {
        let nodes = if outcome.nodes > 1 { format!(", {} nodes", outcome.nodes) } else { String::new() };
        line("proof", format!("{proof}, by {method}{nodes}"));
    }
    if let Some(method) = &outcome.found_by {
        line("found", format!("by {method}"));
    }
    if let Some(Merging { tours, edges, width, best_input, solver, is_solved, trips, .. }) = &outcome.merging {
        let width = width.map_or("above 100".to_owned(), |width| width.to_string());
        let kind = if trips.is_some() { "solution" } else { "tour" };
        line("inputs", format!("{tours} {kind}s, the best of cost {best_input}"));
        trips.iter().for_each(|trips| line("trips", format!("{trips} to choose from")));
        line("union", format!("{edges} edges, width {width}"));
        line(
            "merged",
            format!(
                "by {solver}; {} the best {kind} in the union",
                if *is_solved { "this is" } else { "not proved to be" }
            ),
        );
    }
    if let Some(count) = outcome.distances_computed {
        let nodes = instance.distances().nodes();
        let pairs = (nodes * (nodes - 1)) >> usize::from(instance.distances().is_symmetric());
        line("pairs", format!("{count} of {pairs} distances computed ({})", percent(count as f64 / pairs as f64)));
    }
    line("time", format!("{:.3} s", outcome.seconds));
    match instance.problem() {
        Problem::Periodic(Periodic { depots, days, limit, .. }) if outcome.objective.is_some() => {
            out += &timetable(instance, Some(*days), depots.len(), *limit, &outcome.routes);
        }
        Problem::Mtsp(mtsp) if outcome.objective.is_some() => {
            out += &timetable(instance, None, mtsp.depots.len(), None, &outcome.routes)
        }
        Problem::Cvrp(cvrp) if outcome.objective.is_some() => {
            out += &loads(instance, &outcome.routes, cvrp.loads(&outcome.routes), cvrp.capacity);
        }
        Problem::Trips(trips) if outcome.objective.is_some() => {
            let items = outcome.routes.iter().map(|route| route.sites().len() as f64).collect();
            out += &loads(instance, &outcome.routes, items, trips.trip_size as f64);
        }
        problem => {
            for route in &outcome.routes {
                if let Problem::Orienteering(op) = problem {
                    line("length", used(route, Some(op.limit)));
                }
                line("route", stops(instance, route));
                if let Some(times) = &route.arrivals {
                    line("arrive", spaced(times.iter().map(|&time| rounded(time).to_string())));
                }
            }
        }
    }
    for path in outcome.routes.iter().flat_map(|route| route.paths.iter().flatten()) {
        let _ = writeln!(out, "{:<7} {}", "path", spaced(path.iter().map(|&node| instance.road_name(node))));
    }
    out
}

/// To three decimals, unless it is small.
fn rounded(value: f64) -> f64 {
    if value >= 1.0 { (value * 1e3).round() / 1e3 } else { value }
}

/// What a route takes, out of what it may.
fn used(route: &Route, limit: Option<f64>) -> String {
    let cost = rounded(route.cost.unwrap_or(0.0));
    limit.map_or(cost.to_string(), |limit| format!("{cost} of {limit}"))
}

/// One row per day and agent.
fn timetable(instance: &Instance, days: Option<usize>, agents: usize, limit: Option<f64>, routes: &[Route]) -> String {
    let mut rows = vec![("-".to_owned(), "idle".to_owned()); days.unwrap_or(1) * agents];
    for route in routes.iter().filter(|route| !route.sites().is_empty()) {
        if let Some(row) = rows.get_mut(route.day.unwrap_or(0) * agents + route.agent.unwrap_or(0)) {
            *row = (used(route, limit), stops(instance, route));
        }
    }
    let heading = if days.is_some() { "time" } else { "length" };
    let width = rows.iter().map(|(time, _)| time.len()).fold(heading.len(), usize::max);
    let row = |day: &dyn Display, agent: &dyn Display, time: &str, stops: &str| {
        let day = if days.is_some() { format!("{day:>3}  ") } else { String::new() };
        let agent = if agents > 1 || days.is_none() { format!("{agent:>5}  ") } else { String::new() };
        format!("{day}{agent}{time:>width$}  {stops}\n")
    };
    let body =
        rows.iter().enumerate().map(|(slot, (time, stops))| row(&(slot / agents), &(slot % agents), time, stops));
    ["\n".to_owned(), row(&"day", &"agent", heading, "stops")].into_iter().chain(body).collect()
}

/// One row per trip.
fn loads(instance: &Instance, routes: &[Route], loads: Vec<f64>, capacity: f64) -> String {
    let row =
        |(route, load): (&Route, f64)| [used(route, None), format!("{load} of {capacity}"), stops(instance, route)];
    let rows: Vec<[String; 3]> =
        [["length", "load", "stops"].map(String::from)].into_iter().chain(routes.iter().zip(loads).map(row)).collect();
    let [first, second] = [0, 1].map(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
    rows.iter().fold("\n".to_owned(), |table, [length, load, stops]| {
        table + &format!("{length:>first$}  {load:>second$}  {stops}\n")
    })
}

fn stops(instance: &Instance, route: &Route) -> String {
    spaced(route.stops.iter().map(|&stop| instance.label(stop)))
}

fn spaced(labels: impl Iterator<Item = String>) -> String {
    let labels: Vec<String> = labels.map(|label| label.replace(char::is_control, " ")).collect();
    labels.join(if labels.iter().any(|label| label.contains(' ')) { ", " } else { " " })
}
