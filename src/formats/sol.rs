//! CVRPLIB's `.sol`: one line per route, with the stops between its ends by position from 0, and then the cost.

use std::fmt::Write;

use super::numbered_lines;
use super::tsplib::Token;
use crate::core::error::{Result, excerpt};
use crate::core::outcome::Outcome;
use crate::core::route::Route;
use crate::problems::Instance;

fn begins(line: &str, word: &str) -> bool {
    line.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
}

pub(super) fn recognises(text: &str) -> bool {
    begins(text.trim_start(), "route")
}

pub(super) fn parse(text: &str, instance: &Instance) -> Result<Vec<Route>> {
    let (start, end) = instance.problem().ends();
    let route = |(line, text): (usize, &str)| {
        let whole = Token { line, text };
        let (_, sites) = text
            .split_once(':')
            .filter(|_| begins(text, "route"))
            .ok_or_else(|| whole.fault(format!("expected `Route #1: ...` or `Cost ...`, not `{}`", excerpt(text))))?;
        let sites =
            Token { line, text: sites }.words().map(|word| word.whole("a node's number").map(|site| site as usize));
        Ok(Route::new([Ok(start)].into_iter().chain(sites).chain([Ok(end)]).collect::<Result<Vec<_>>>()?))
    };
    numbered_lines(text).filter(|(_, text)| !begins(text, "cost")).map(route).collect()
}

pub(super) fn write(outcome: &Outcome) -> String {
    let mut out = String::new();
    for (number, route) in (1..).zip(&outcome.routes) {
        let _ = write!(out, "Route #{number}:");
        route.sites().iter().for_each(|site| _ = write!(out, " {site}"));
        out.push('\n');
    }
    outcome.objective.into_iter().for_each(|objective| _ = writeln!(out, "Cost {objective}"));
    out
}
