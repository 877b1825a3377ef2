//! TSPLIB's `.tour`: lists of node numbers, each ended by -1 and without the return to the start.

use std::fmt::Write;

use super::text;
use crate::core::error::{Error, Result};
use crate::core::labels::Labels;
use crate::core::outcome::Outcome;
use crate::core::route::{Route, Shape};
use crate::formats::readers::tsplib;
use crate::formats::syntax::token::{Token, numbered_lines};
use crate::solver::{self, Instance, Problem};

/// The section of a TSPLIB tour, and that of a solution of OPLib's.
const SECTIONS: [&str; 2] = ["TOUR_SECTION", "NODE_SEQUENCE_SECTION"];

pub(super) fn has_section(text: &str) -> bool {
    SECTIONS.iter().any(|section| text.contains(section))
}

/// Reads a `.tour` file, or a bare list of numbers or labels. Several tours are the routes of one solution, unless the
/// problem has one route or each is a whole solution.
pub(crate) fn parse(text: &str, instance: &Instance, warnings: &mut Vec<String>) -> Result<Vec<Vec<Route>>> {
    let is_bare = !tsplib::recognises(text) || tsplib::is_headless(text);
    let words: Vec<Token> = if is_bare {
        let pieces = numbered_lines(text).flat_map(|(line, text)| {
            // Labels may hold blanks, so those part them only where nothing else does.
            let is_label = matches!(&instance.labels, Labels::Names(names) if text.contains(' ') && names.iter().any(|name| name == text));
            let parts_at =
                move |c: char| ",;[]".contains(c) || (c.is_whitespace() && !is_label && !text.contains(", "));
            text.split(parts_at).map(move |text| Token { line, text: text.trim() })
        });
        pieces.filter(|word| !["", "EOF"].contains(&word.text)).collect()
    } else {
        let section = tsplib::entries(text)?.entries.take_any(&SECTIONS);
        section.ok_or_else(|| Error::input("this is not a solution: it has no TOUR_SECTION"))?.words().collect()
    };
    let problem = instance.problem();
    let has_trips = problem.has_trips();
    if let Some(lists) = (is_bare && has_trips).then(|| trip_per_line(&words, instance)).flatten() {
        return Ok(vec![trips(lists, problem)]);
    }
    if let Some(stops) = (is_bare && !has_trips).then(|| after_the_start(&words, instance)).flatten() {
        warnings.push("the list is taken to leave out the start, as it has each other position once".to_owned());
        return Ok(vec![vec![route(stops, instance)]]);
    }
    let lists: Vec<&[Token]> = words.split(|word| word.text == "-1").filter(|list| !list.is_empty()).collect();
    // All are numbered alike. They are cut from the end, since the first may have lost a count.
    let mut nodes = nodes_of(&lists.concat(), instance, has_trips)?;
    let tours = lists.iter().rev().map(|list| nodes.split_off(nodes.len().saturating_sub(list.len())));
    let mut tours: Vec<Vec<usize>> = tours.filter(|tour| !tour.is_empty()).collect();
    tours.reverse();
    let alone = |tour: &Vec<usize>| {
        if has_trips { trips(vec![tour.clone()], problem) } else { vec![route(tour.clone(), instance)] }
    };
    let each: Vec<Vec<Route>> = tours.iter().map(alone).collect();
    Ok(match problem {
        _ if each.is_empty() => vec![Vec::new()],
        Problem::Periodic(_) => vec![each.concat()],
        _ if has_trips && !each.iter().all(|routes| solver::check(instance, routes).valid) => {
            vec![trips(tours, problem)]
        }
        _ => each,
    })
}

/// The lines of a bare list that has just the customers, by position from 0, as a `.sol` file would.
fn trip_per_line(words: &[Token], instance: &Instance) -> Option<Vec<Vec<usize>>> {
    let line = |words: &[Token]| words.iter().map(|word| word.text.parse().ok()).collect::<Option<Vec<usize>>>();
    let lines: Vec<Vec<usize>> = words.chunk_by(|a, b| a.line == b.line).map(line).collect::<Option<_>>()?;
    let mut all = lines.concat();
    all.sort_unstable();
    let is_plain = instance.dropped.is_empty() && instance.problem().terminals().iter().all(|ends| ends.0 == 0);
    (is_plain && (2..all.len()).contains(&lines.len()) && all.into_iter().eq(1..instance.distances().nodes()))
        .then_some(lines)
}

/// The stops of a tour with windows whose list has the positions after the start, as the published solutions of the TSPTW
/// do. Where the nodes have ids from 1, such a list lacks a node instead.
fn after_the_start(words: &[Token], instance: &Instance) -> Option<Vec<usize>> {
    let numbers: Vec<u64> = words.iter().map(|word| word.text.parse().ok()).collect::<Option<_>>()?;
    let is_timed = matches!(instance.problem(), Problem::Tsp(tsp) if tsp.windows.is_some() && tsp.start == 0);
    let is_rest = numbers.len() + 1 == instance.distances().nodes() && is_permutation(&numbers);
    (is_timed && is_rest && matches!(instance.labels, Labels::Positions))
        .then(|| [0].into_iter().chain(numbers.into_iter().map(|number| number as usize)).collect())
}

/// The round trips in these cycles. A trip ends where its depot comes again, or in a CVRP where any does, and goes to
/// the next free agent there.
pub(crate) fn trips(cycles: Vec<Vec<usize>>, problem: &Problem) -> Vec<Route> {
    let depots: Vec<usize> = match problem {
        Problem::Cvrp(cvrp) => cvrp.homes().to_vec(),
        _ => (0..problem.agents()).map(|agent| problem.ends(agent).0).collect(),
    };
    let mut trips: Vec<Vec<usize>> = Vec::new();
    for (at, mut cycle) in cycles.into_iter().enumerate() {
        match cycle.iter().position(|stop| depots.contains(stop)) {
            Some(turn) => cycle.rotate_left(turn),
            None => cycle.insert(0, problem.ends(at).0),
        }
        trips.push(vec![cycle[0]]);
        for &stop in &cycle[1..] {
            let last = trips.len() - 1;
            match trips[last][..] {
                [_] if depots.contains(&stop) => trips[last][0] = stop,
                [depot, ..] if depot == stop => trips.push(vec![stop]),
                _ if depots.contains(&stop) && matches!(problem, Problem::Cvrp(_)) => trips.push(vec![stop]),
                _ => trips[last].push(stop),
            }
        }
    }
    let mut free: Vec<Option<usize>> = depots.into_iter().map(Some).collect();
    let route = |mut stops: Vec<usize>| {
        if !matches!(problem, Problem::Mtsp(_)) {
            return Route::new(problem.with_ends(0, &stops));
        }
        stops.extend(problem.shape().has_end.then_some(stops[0]));
        // A trip too many goes to an agent that does not exist, which the checker reports.
        let agent = free.iter().position(|&depot| depot == Some(stops[0])).inspect(|&agent| free[agent] = None);
        Route::new(stops).by_agent(agent.unwrap_or(free.len()))
    };
    trips.into_iter().filter(|stops| stops.len() > 1).map(route).collect()
}

/// The route along a cycle of at least one node, which may be open or closed.
pub(crate) fn route(mut stops: Vec<usize>, instance: &Instance) -> Route {
    let (start, end) = instance.problem().ends(0);
    if stops.len() > 1 && stops.first() == stops.last() {
        stops.pop();
    }
    // The list is a cycle, so it may begin anywhere; on symmetric distances it may also run either way.
    let shape = instance.problem().shape();
    let turn = stops.iter().position(|&stop| stop == start).filter(|_| shape.has_start).unwrap_or(0);
    stops.rotate_left(turn);
    if shape != Shape::CLOSED && (stops.len() > 1 || !matches!(instance.problem(), Problem::Latency(_))) {
        return Route::new(stops);
    } else if start == end {
        stops.push(stops[0]);
    } else if stops.get(1) == Some(&end) && instance.distances().is_symmetric() {
        stops[1..].reverse();
    }
    Route::new(stops)
}

/// By the instance's ids if all are, else by position from 0 or 1, else by label.
fn nodes_of(words: &[Token], instance: &Instance, has_trips: bool) -> Result<Vec<usize>> {
    let nodes = instance.distances().nodes();
    let by_label = || words.iter().map(|word| instance.labels.find(word.text, nodes)).collect::<Option<Vec<usize>>>();
    let mut numbers = match words.iter().map(|word| word.whole("a node's number")).collect::<Result<Vec<u64>>>() {
        Ok(numbers) => numbers,
        Err(error) => return by_label().ok_or(error),
    };
    // Concorde's own format: the number of nodes, and then their positions from 0.
    let is_counted = numbers.len() == nodes + 1 && numbers[0] == nodes as u64 && numbers.contains(&0);
    let has_ids = matches!(instance.labels, Labels::Ids(_)) || numbers.iter().any(|&number| number > nodes as u64);
    if is_counted && !numbers[1..].contains(&numbers[0]) {
        numbers.remove(0);
    } else if let Some(stops) = has_ids.then(by_label).flatten() {
        return Ok(stops);
    }
    // LKH-3 numbers a copy of the depot for each further vehicle after the last node.
    if has_trips && numbers.len() > nodes && instance.dropped.is_empty() && is_permutation(&numbers) {
        let depot = instance.problem().ends(0).0;
        return Ok(numbers
            .iter()
            .map(|&number| if number as usize > nodes { depot } else { number as usize - 1 })
            .collect());
    }
    let first = u64::from(!numbers.contains(&0));
    numbers.iter().map(|number| instance.node_at((number - first) as usize)).collect()
}

/// Whether the numbers are 1, 2, 3, … in some order.
fn is_permutation(numbers: &[u64]) -> bool {
    let mut sorted = numbers.to_vec();
    sorted.sort_unstable();
    sorted.into_iter().eq(1..=numbers.len() as u64)
}

pub(crate) fn write(instance: &Instance, outcome: &Outcome) -> String {
    let name = instance.name().unwrap_or("tourbound").replace(char::is_control, " ");
    let (summary, nodes) = (text::headline(outcome), instance.distances().nodes());
    let mut out = format!("NAME : {name}.tour\nCOMMENT : {summary}\nTYPE : TOUR\nDIMENSION : {nodes}\nTOUR_SECTION\n");
    for Route { stops, .. } in &outcome.routes {
        for &stop in &stops[..stops.len() - usize::from(stops.len() > 1 && stops.first() == stops.last())] {
            let number =
                if let Labels::Ids(ids) = &instance.labels { ids[stop] } else { instance.position(stop) as u64 + 1 };
            let _ = writeln!(out, "{number}");
        }
    }
    out + "-1\nEOF\n"
}
