//! Kinds of file that are known and not read. Each is refused by name, since as a table it would pose another problem.

use crate::core::error::Result;
use crate::formats::syntax::token;

/// Whether a text is of a kind.
type Test = fn(&str) -> bool;

const KINDS: [(Test, &str); 6] = [
    (is_li_and_lims, "a file of Li and Lim's, with pickups, deliveries and time windows"),
    (is_lkhs_parameters, "a parameter file of LKH's"),
    (is_or_librarys, "a CVRP file of the OR-Library, with its capacity, limit and service time in one line"),
    (has_split_deliveries, "a file for vehicle routing with split deliveries, with all demands in one line"),
    (has_a_mixed_fleet, "a file for vehicle routing with a mixed fleet, with its vehicle types at the end"),
    (is_lehds_list, "a list of library instances as LEHD prints them; give the TSPLIB or CVRPLIB files themselves"),
];

pub(crate) fn refuse(text: &str) -> Result<()> {
    match (KINDS.iter().find(|(is_it, _)| is_it(text)), token::lines(text).next()) {
        (Some((_, kind)), Some(first)) => {
            Err(first.fault(format!("tourbound does not read this file, which seems to be {kind}")))
        }
        _ => Ok(()),
    }
}

/// `vehicles capacity speed`, and then rows of nine.
fn is_li_and_lims(text: &str) -> bool {
    token::number_rows(text).take(3).map(|row| row.len()).eq([3, 9, 9])
}

fn is_lkhs_parameters(text: &str) -> bool {
    token::lines(text).take(20).any(|line| line.text.starts_with("PROBLEM_FILE"))
}

/// The first row of numbers, and the lengths of the others.
fn header_and_widths(text: &str, width: usize) -> Option<(Vec<f64>, Vec<usize>)> {
    let mut rows = token::number_rows(text);
    let header = rows.next().filter(|header| header.len() == width && header[0] >= 2.0)?;
    Some((header, rows.map(|row| row.len()).collect()))
}

/// `customers capacity limit service`, the depot's `x y`, and `x y demand` for each customer.
fn is_or_librarys(text: &str) -> bool {
    header_and_widths(text, 4).is_some_and(|(header, widths)| {
        widths.len() as f64 == header[0] + 1.0 && widths[0] == 2 && widths[1..].iter().all(|&width| width == 3)
    })
}

/// `customers capacity`, the demands, and `x y` for the depot and each customer.
fn has_split_deliveries(text: &str) -> bool {
    header_and_widths(text, 2).is_some_and(|(header, widths)| {
        let is_listed = widths.len() as f64 == header[0] + 2.0 && widths[0] as f64 == header[0];
        is_listed && header[0] > 2.0 && widths[1..].iter().all(|&width| width == 2)
    })
}

/// `customers`, `id x y demand` for the depot and each customer, the number of vehicle types, and a row for each.
fn has_a_mixed_fleet(text: &str) -> bool {
    header_and_widths(text, 1).is_some_and(|(header, widths)| {
        let nodes = widths.iter().take_while(|&&width| width == 4).count();
        nodes as f64 == header[0] + 1.0 && matches!(widths[nodes..], [1, 3..=9, ..])
    })
}

fn is_lehds_list(text: &str) -> bool {
    text.starts_with("['name'")
}
