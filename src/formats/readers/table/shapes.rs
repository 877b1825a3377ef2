//! What a table without a known header holds, as far as its shape tells.

use std::collections::HashMap;

use super::grid::{Row, usual_width};
use super::numbers::{counts_up, is_number, is_placeholder};
use crate::core::error::{Error, excerpt};

/// The columns of a list of sites, where its shape leaves no doubt.
pub(super) fn roles_of_sites(rows: &[&Row]) -> Option<&'static str> {
    let side = || rows.iter().map(|row| row.cell(0));
    let could_be_edge = |row: &&Row| {
        row.cell(1).parse().is_ok_and(|node: usize| node <= rows.len() + 1)
            && row.cell(0) != row.cell(1)
            && is_number(row.cell(0))
    };
    match usual_width(rows.iter().copied()) {
        _ if !rows[0].cells().any(is_number) => None,
        2 => Some("x,y"),
        3 if rows.iter().all(could_be_edge) => None,
        3 if is_number(rows[0].cell(1)) && (counts_up(side()) || !side().any(is_number)) => Some("name,x,y"),
        _ => None,
    }
}

/// Whether two columns hold nodes' numbers, which recur and leave no gap, rather than coordinates.
pub(super) fn could_be_unit_edges(rows: &[&Row]) -> bool {
    let mut degrees: HashMap<usize, usize> = HashMap::new();
    for row in rows {
        let (Ok(u), Ok(v)) = (row.cell(0).parse(), row.cell(1).parse()) else { return false };
        if u == v || row.width() != 2 {
            return false;
        }
        [u, v].into_iter().for_each(|node| *degrees.entry(node).or_default() += 1);
    }
    rows.len() > 2 && degrees.keys().all(|&node| node <= degrees.len()) && degrees.len() <= rows.len() + 1
}

/// Whether these are the names that R and pandas make up: V1, V2, … or X1, X2, … or just the numbers.
pub(super) fn are_made_up<'c>(headings: impl Iterator<Item = &'c str> + Clone) -> bool {
    let numbers = |prefix| {
        headings.clone().map(move |heading| heading.strip_prefix(prefix).unwrap_or_default().trim_end_matches(".0"))
    };
    ["", "V", "v", "X", "Column", "column_"].into_iter().any(|prefix| counts_up(numbers(prefix)))
}

/// Whether the header's first cell stands above the rows' numbers.
pub(super) fn has_index(header: &Row) -> bool {
    ["", "Unnamed: 0", "index"].contains(&header.cell(0))
}

/// Whether the first row is a header of made-up names that cannot be data: they are words, or stand beside an index.
pub(super) fn has_made_up_header(rows: &[&Row]) -> bool {
    let [first, below @ ..] = rows else { return false };
    let has_index = has_index(first) && below.iter().all(|row| !row.cell(0).is_empty());
    let headings = first.cells().skip(usize::from(has_index));
    !below.is_empty() && first.width() > 1 && (has_index || !is_number(first.cell(0))) && are_made_up(headings)
}

/// Whether the row is `0,1,…`: a site, or what pandas writes above columns that have no names.
pub(super) fn could_be_header(row: &Row) -> bool {
    row.width() > 1 && row.cell(0) == "0" && counts_up(row.cells())
}

/// Why the rows are not read. It advises `--columns` only where they could be a list.
pub(super) fn refusal(rows: &[&Row]) -> Error {
    let (first, count, width) = (rows[0], rows.len(), usual_width(rows.iter().copied()));
    let start = excerpt(&first.cells().collect::<Vec<_>>().join(", "));
    let has_numbers = |row: &Row| row.cells().any(is_number);
    if width < 2 || !rows.iter().any(|row| has_numbers(row)) {
        return first.fault(
            "this is of no known kind: not an instance in TSPLIB's format, JSON or DIMACS, nor a table of numbers",
        );
    } else if let Some((rows, columns)) = broken_matrix(rows) {
        return first.fault(format!(
            "the diagonal is that of a matrix, but its {rows} rows and {columns} columns do not pair up: one is \
             missing, extra or mislabelled, or holds a cell that is no number"
        ));
    } else if first.width() < width && first.cells().all(is_number) {
        return first.fault(format!(
            "`{start}` is shorter than the rows of {width} below it, so this is of no known kind: no benchmark's \
             format, and no plain table of sites, roads or distances"
        ));
    }
    let is_square = count == width && rows.iter().all(|row| row.cells().all(is_number));
    let matrix = if is_square { " (if they are one, say --table matrix)" } else { "" };
    first.fault(format!(
        "this is of no known kind: `{start}` is no header with x and y, lat and lon, or from and to, and {count} rows \
         of {width} do not look like a matrix{matrix}; list each column's role with --columns: name, x, y, lat, lon, demand, score, from, to, \
         length, or - for none"
    ))
}

/// The rows and columns of distances, if zeros or blanks run down a diagonal from a corner with or without labels.
fn broken_matrix(rows: &[&Row]) -> Option<(usize, usize)> {
    let has_header = !is_number(rows[0].cell(1));
    [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter(|&(top, _)| top == 1 || !has_header).find_map(|(top, left)| {
        let rows = &rows[top..];
        let columns = rows.iter().map(|row| row.width()).max()?.saturating_sub(left);
        let is_void = |cell: &str| cell.parse() == Ok(0.0) || is_placeholder(cell);
        let size = rows.len().min(columns);
        (size > 2 && (0..size).all(|node| is_void(rows[node].cell(left + node)))).then_some((rows.len(), columns))
    })
}
