//! Results for people. Scripts may rely on the first line, the status and the objective, and should use JSON for more.

use std::fmt::{Display, Write};

use crate::core::outcome::{Outcome, Status};
use crate::core::route::Route;
use crate::problems::periodic::Periodic;
use crate::problems::{Instance, Problem};

/// Such as `optimal 259045`.
pub(crate) fn headline(outcome: &Outcome) -> String {
    outcome.objective.map_or_else(|| outcome.status.to_string(), |objective| format!("{} {objective}", outcome.status))
}

pub(crate) fn percent(share: f64) -> String {
    if share > 0.0 && share < 1e-5 { "<0.001%".to_owned() } else { format!("{:.3}%", 100.0 * share) }
}

pub(super) fn outcome(instance: &Instance, outcome: &Outcome) -> String {
    let mut out = headline(outcome) + "\n";
    let mut line = |key: &str, value: String| _ = writeln!(out, "{key:<7} {value}");
    if let Some(reason) = &outcome.reason {
        line("reason", reason.clone());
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
    line("time", format!("{:.3} s", outcome.seconds));
    match instance.problem() {
        Problem::Periodic(Periodic { depots, days, limit, .. }) if outcome.objective.is_some() => {
            out += &timetable(instance, Some(*days), depots.len(), *limit, &outcome.routes);
        }
        Problem::Mtsp(mtsp) if outcome.objective.is_some() => {
            out += &timetable(instance, None, mtsp.depots.len(), None, &outcome.routes)
        }
        problem => {
            for route in &outcome.routes {
                if let Problem::Orienteering(op) = problem {
                    line("length", used(route, Some(op.limit)));
                }
                line("route", stops(instance, route));
            }
        }
    }
    out
}

/// What a route takes, to three decimals, out of what it may.
fn used(route: &Route, limit: Option<f64>) -> String {
    let cost = route.cost.unwrap_or(0.0);
    let cost = if cost >= 1.0 { (cost * 1e3).round() / 1e3 } else { cost };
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

fn stops(instance: &Instance, route: &Route) -> String {
    let labels: Vec<String> =
        route.stops.iter().map(|&stop| instance.label(stop).replace(char::is_control, " ")).collect();
    labels.join(if labels.iter().any(|label| label.contains(' ')) { ", " } else { " " })
}
