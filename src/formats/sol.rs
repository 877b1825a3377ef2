//! CVRPLIB's `.sol`: one line per route, with the stops between its ends by position from 0, and then the cost.

use std::fmt::Write;

use super::numbered_lines;
use super::tsplib::Token;
use crate::core::error::{Result, excerpt};
use crate::core::outcome::Outcome;
use crate::core::route::Route;
use crate::problems::{Instance, Problem};

fn begins(line: &str, word: &str) -> bool {
    line.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
}

pub(super) fn recognises(text: &str) -> bool {
    ["route", "cost"].iter().any(|word| begins(text.trim_start(), word))
}

pub(super) fn parse(text: &str, instance: &Instance) -> Result<Vec<Route>> {
    let has_agents = matches!(instance.problem(), Problem::Mtsp(_));
    let route = |(agent, (line, text)): (usize, (usize, &str))| {
        let (start, end) = instance.problem().ends(agent);
        let whole = Token { line, text };
        let (_, sites) = text
            .split_once(':')
            .filter(|_| begins(text, "route"))
            .ok_or_else(|| whole.fault(format!("expected `Route #1: ...` or `Cost ...`, not `{}`", excerpt(text))))?;
        let sites = Token { line, text: sites }
            .words()
            .map(|word| word.whole("a node's number").and_then(|site| instance.node_at(site as usize)));
        let stops = [Ok(start)]
            .into_iter()
            .chain(sites)
            .chain((!instance.problem().is_open()).then_some(Ok(end)))
            .collect::<Result<Vec<_>>>()?;
        Ok(Route { agent: has_agents.then_some(agent), ..Route::new(stops) })
    };
    numbered_lines(text).filter(|(_, text)| !begins(text, "cost")).enumerate().map(route).collect()
}

pub(super) fn write(instance: &Instance, outcome: &Outcome) -> String {
    let mut out = String::new();
    let mut lines: Vec<&[usize]> = Vec::new();
    for route in &outcome.routes {
        // A route's number stands for its agent, so an agent without a route gets an empty line.
        let line = route.agent.unwrap_or(lines.len());
        lines.resize(lines.len().max(line + 1), &[]);
        lines[line] =
            if instance.problem().is_open() { route.stops.get(1..).unwrap_or_default() } else { route.sites() };
    }
    for (number, sites) in (1..).zip(lines) {
        let _ = write!(out, "Route #{number}:");
        sites.iter().for_each(|&site| _ = write!(out, " {}", instance.position(site)));
        out.push('\n');
    }
    outcome.objective.into_iter().for_each(|objective| _ = writeln!(out, "Cost {objective}"));
    out
}
