//! Results for people. Scripts may rely on the first line, the status and the objective, and should use JSON for more.

use std::fmt::Write;

use crate::core::outcome::{Outcome, Status};
use crate::core::route::Route;
use crate::problems::Instance;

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
    for route in &outcome.routes {
        line("route", stops(instance, route));
    }
    out
}

fn stops(instance: &Instance, route: &Route) -> String {
    let labels: Vec<String> =
        route.stops.iter().map(|&stop| instance.label(stop).replace(char::is_control, " ")).collect();
    labels.join(if labels.iter().any(|label| label.contains(' ')) { ", " } else { " " })
}
