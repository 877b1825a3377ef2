//! TSPLIB's `.tour`: one route as a list of node numbers, without the return to the start.

use std::fmt::Write;

use super::tsplib::{self, Token};
use super::{numbered_lines, text};
use crate::core::error::{Error, Result};
use crate::core::labels::Labels;
use crate::core::outcome::Outcome;
use crate::core::route::Route;
use crate::problems::Instance;

/// Reads a `.tour` file, or a bare list of numbers or labels.
pub(super) fn parse(text: &str, instance: &Instance) -> Result<Vec<Route>> {
    let is_bare = !tsplib::recognises(text) || tsplib::is_headless(text);
    let words: Vec<Token> = if is_bare {
        let pieces = numbered_lines(text).flat_map(|(line, text)| {
            // Labels may hold blanks, so those part them only where nothing else does.
            let is_label = matches!(&instance.labels, Labels::Names(names) if text.contains(' ') && names.iter().any(|name| name == text));
            let parts_at =
                move |c: char| ",;[]".contains(c) || (c.is_whitespace() && !is_label && !text.contains(", "));
            text.split(parts_at).map(move |text| Token { line, text: text.trim() })
        });
        pieces.filter(|word| !["", "-1", "EOF"].contains(&word.text)).collect()
    } else {
        let entries = tsplib::entries(text)?;
        let section = entries.get("TOUR_SECTION");
        section.ok_or_else(|| Error::input("this is not a solution: it has no TOUR_SECTION"))?.list()?
    };
    if words.is_empty() {
        return Ok(Vec::new());
    }
    Ok(vec![route(nodes_of(&words, instance)?, instance)])
}

/// The route along a cycle of at least one node, which may be open or closed.
pub(super) fn route(mut stops: Vec<usize>, instance: &Instance) -> Route {
    let (start, end) = instance.problem().ends(0);
    if stops.len() > 1 && stops.first() == stops.last() {
        stops.pop();
    }
    // The list is a cycle, so it may begin anywhere; on symmetric distances it may also run either way.
    let turn = stops.iter().position(|&stop| stop == start).unwrap_or(0);
    stops.rotate_left(turn);
    if instance.problem().is_open() && stops.len() > 1 {
        return Route::new(stops);
    } else if start == end {
        stops.push(stops[0]);
    } else if stops.get(1) == Some(&end) && instance.distances().is_symmetric() {
        stops[1..].reverse();
    }
    Route::new(stops)
}

/// By the instance's ids if all are, else by position from 0 or 1, else by label.
fn nodes_of(words: &[Token], instance: &Instance) -> Result<Vec<usize>> {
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
    let first = u64::from(!numbers.contains(&0));
    numbers.iter().map(|number| instance.node_at((number - first) as usize)).collect()
}

pub(super) fn write(instance: &Instance, outcome: &Outcome) -> String {
    let name = instance.name().unwrap_or("tourbound").replace(char::is_control, " ");
    let (summary, nodes) = (text::headline(outcome), instance.distances().nodes());
    let mut out = format!("NAME : {name}.tour\nCOMMENT : {summary}\nTYPE : TOUR\nDIMENSION : {nodes}\nTOUR_SECTION\n");
    for Route { stops, .. } in &outcome.routes {
        for &stop in &stops[..stops.len() - usize::from(stops.first() == stops.last())] {
            let number =
                if let Labels::Ids(ids) = &instance.labels { ids[stop] } else { instance.position(stop) as u64 + 1 };
            let _ = writeln!(out, "{number}");
        }
    }
    out + "-1\nEOF\n"
}
