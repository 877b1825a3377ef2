//! CVRPLIB's `.sol`: one line per route, with the stops between its ends by position from 0, and then the cost.

use std::fmt::Write;

use crate::core::error::{Error, Result, excerpt};
use crate::core::outcome::Outcome;
use crate::core::route::Route;
use crate::formats::syntax::token::{Token, numbered_lines};
use crate::solver::{Instance, Problem};

fn begins(line: &str, word: &str) -> bool {
    line.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
}

pub(crate) fn recognises(text: &str) -> bool {
    begins(text.trim_start(), "cost") || numbered_lines(text).any(|(_, line)| begins(line, "route"))
}

/// Such as `Time: 3.2`, or `Routes: 5`, which is their number.
fn is_remark(line: &str) -> bool {
    line.starts_with(char::is_alphabetic) && (!begins(line, "route") || begins(line, "routes")) && !line.contains('#')
}

/// A warning for each remark that ends in a list of numbers, as a route under another name would.
fn doubtful_remarks(text: &str) -> Vec<String> {
    let is_list = |line: &str| {
        line.split([' ', '\t', ':'])
            .rev()
            .filter(|word| !word.is_empty())
            .take_while(|word| word.parse::<u64>().is_ok())
            .count()
            > 1
    };
    let doubtful = numbered_lines(text).filter(|(_, line)| is_remark(line) && is_list(line));
    doubtful
        .map(|(number, line)| {
            format!("line {number}: `{}` is passed over, as it does not begin with `Route`", excerpt(line))
        })
        .collect()
}

/// The agent or the vehicle of each route: by the routes' numbers from 1 where those ascend, so that one may be left out.
fn agents(text: &str, most: usize) -> Option<Vec<usize>> {
    let number = |line: &str| line.split(':').next()?.trim_matches(|c: char| !c.is_ascii_digit()).parse::<usize>().ok();
    let agent = |(_, line)| number(line)?.checked_sub(1).filter(|&agent| agent < most);
    let agents: Vec<usize> =
        numbered_lines(text).filter(|(_, line)| !is_remark(line)).map(agent).collect::<Option<_>>()?;
    agents.is_sorted_by(|a, b| a < b).then_some(agents)
}

/// The number of the first node in these routes. It is 1 if the last node has a number that is no position, and no
/// site has the depot's.
pub(super) fn first_number(lists: &[Vec<usize>], instance: &Instance, warnings: &mut Vec<String>) -> usize {
    let all = || lists.iter().flatten();
    let positions = instance.distances().nodes() + instance.dropped.len();
    let depot = instance.position(instance.problem().ends(0).0) + 1;
    let is_tour = lists.len() == 1 && lists[0].len() >= positions;
    let is_from_1 = all().max() == Some(&positions)
        && all().all(|&number| number > 0)
        && (is_tour || lists.iter().all(|list| list.iter().skip(1).rev().skip(1).all(|&number| number != depot)));
    warnings
        .extend(is_from_1.then(|| format!("the nodes are taken to be numbered from 1, as one is called {positions}")));
    usize::from(is_from_1)
}

/// Other tools also number from 1, list the ends, and add lines like `Time: 3.2`.
pub(crate) fn parse(text: &str, instance: &Instance, warnings: &mut Vec<String>) -> Result<Vec<Route>> {
    warnings.extend(doubtful_remarks(text));
    let numbers = |(line, text): (usize, &str)| {
        let (_, sites) = text.split_once(':').filter(|_| begins(text, "route")).ok_or_else(|| {
            Error::at_line(line, format!("expected `Route #1: ...` or `Cost ...`, not `{}`", excerpt(text)))
        })?;
        let words = Token { line, text: sites }.words();
        words.map(|word| Ok(word.whole("a node's number")? as usize)).collect::<Result<Vec<usize>>>()
    };
    let lists = numbered_lines(text).filter(|(_, line)| !is_remark(line)).map(numbers).collect::<Result<Vec<_>>>()?;
    let first = first_number(&lists, instance, warnings);
    let problem = instance.problem();
    let has_agents = matches!(problem, Problem::Mtsp(_));
    let route = |(number, list): (usize, &Vec<usize>)| {
        let mut stops = list.iter().map(|stop| instance.node_at(stop - first)).collect::<Result<Vec<usize>>>()?;
        // Route k is vehicle k, unless it names its own depot.
        if let (Problem::Cvrp(cvrp), Some(&depot)) = (problem, instance.vehicle_depots.get(number))
            && !stops.first().is_some_and(|first| cvrp.homes().contains(first))
        {
            stops.insert(0, depot);
        }
        Ok(Route { agent: has_agents.then_some(number), ..Route::new(problem.with_ends(number, &stops)) })
    };
    let numbers = agents(text, if has_agents { problem.agents() } else { instance.vehicle_depots.len() });
    numbers.unwrap_or_else(|| (0..lists.len()).collect()).into_iter().zip(&lists).map(route).collect()
}

pub(crate) fn write(instance: &Instance, outcome: &Outcome) -> String {
    let mut out = String::new();
    let (mut lines, mut shape): (Vec<&[usize]>, _) = (Vec::new(), instance.problem().shape());
    // Among several depots, a trip names its own.
    shape.has_start &= !matches!(instance.problem(), Problem::Cvrp(cvrp) if cvrp.homes().len() > 1);
    for route in &outcome.routes {
        // A route's number stands for its agent, so an agent without a route gets an empty line.
        let line = route.agent.unwrap_or(lines.len());
        lines.resize(lines.len().max(line + 1), &[]);
        lines[line] = shape.sites(route);
    }
    for (number, sites) in (1..).zip(lines) {
        let _ = write!(out, "Route #{number}:");
        sites.iter().for_each(|&site| _ = write!(out, " {}", instance.position(site)));
        out.push('\n');
    }
    outcome.objective.into_iter().for_each(|objective| _ = writeln!(out, "Cost {objective}"));
    out
}
