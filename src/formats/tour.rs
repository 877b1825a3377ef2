//! TSPLIB's `.tour`: one route as a list of node numbers, without the return to the start.

use std::fmt::Write;

use super::tsplib::{self, Token};
use super::{numbered_lines, text};
use crate::core::error::{Error, Result};
use crate::core::labels::Labels;
use crate::core::outcome::Outcome;
use crate::core::route::Route;
use crate::problems::Instance;

/// Reads a `.tour` file, or the bare list of numbers.
pub(super) fn parse(text: &str, instance: &Instance) -> Result<Vec<Route>> {
    let words: Vec<Token> = if text.trim_start().starts_with(|first: char| first.is_ascii_digit()) {
        let words = numbered_lines(text).flat_map(|(line, text)| Token { line, text }.words());
        words.filter(|word| !["-1", "EOF"].contains(&word.text)).collect()
    } else {
        let entries = tsplib::entries(text)?;
        entries
            .get("TOUR_SECTION")
            .ok_or_else(|| Error::input("this is not a solution: it has no TOUR_SECTION"))?
            .list()?
    };
    let numbers = words.iter().map(|word| word.whole("a node's number")).collect::<Result<Vec<u64>>>()?;
    if numbers.is_empty() {
        return Ok(Vec::new());
    }

    let by_id = match &instance.labels {
        Labels::Ids(ids) => numbers.iter().map(|number| ids.binary_search(number).ok()).collect(),
        _ => None,
    };
    let first = u64::from(!numbers.contains(&0));
    let by_position = || numbers.iter().map(|number| instance.node_at((number - first) as usize)).collect();
    let mut stops: Vec<usize> = by_id.map_or_else(by_position, Ok)?;

    let (start, end) = instance.problem().ends(0);
    if stops.len() > 1 && stops.first() == stops.last() {
        stops.pop();
    }
    // The list is a cycle, so it may begin anywhere; on symmetric distances it may also run either way.
    let turn = stops.iter().position(|&stop| stop == start).unwrap_or(0);
    stops.rotate_left(turn);
    if instance.problem().is_open() && stops.len() > 1 {
        return Ok(vec![Route::new(stops)]);
    } else if start == end {
        stops.push(stops[0]);
    } else if stops.get(1) == Some(&end) && instance.distances().is_symmetric() {
        stops[1..].reverse();
    }
    Ok(vec![Route::new(stops)])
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
