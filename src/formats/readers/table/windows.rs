//! The two columns of time windows, with numbers or clock times.

use super::body::Body;
use super::columns::Columns;
use super::grid::Row;
use super::numbers::is_number;
use crate::core::error::Result;
use crate::formats::drafts::fields::FIELDS;
use crate::formats::drafts::layout::clock_time;

/// The windows, and whether they are clock times. An empty cell is no limit. Adds its columns to the `known` ones.
pub(super) fn read(
    body: &Body,
    columns: &Columns,
    problem: &str,
    known: &mut Vec<usize>,
    warnings: &mut Vec<String>,
) -> Result<Option<(Vec<[f64; 2]>, bool)>> {
    let is_time = |cell: &str| is_number(cell) || clock_time(cell).is_some();
    let ends = [columns.find("earliest")?, columns.find("latest")?];
    let stated: Vec<usize> = ends.into_iter().flatten().collect();
    // A column of dates, or one by itself, may be about something else.
    if !stated.iter().any(|&column| body.column(column).any(is_time)) {
        return Ok(None);
    }
    known.extend(&stated);
    let (Some(earliest), Some(latest)) = (ends[0], ends[1]) else {
        warnings.push(format!(
            "{} is passed over; windows take a column `earliest` and a column `latest`",
            columns.name(stated[0])
        ));
        return Ok(None);
    };
    if !FIELDS.iter().any(|field| field.name == "windows" && field.problems.contains(&problem)) {
        warnings.push(format!("the windows mean nothing for {problem}; --problem tsp uses them"));
        return Ok(None);
    }
    let (notation, has_clock_times) = (
        body.notation(&stated)?,
        stated.iter().any(|&column| body.column(column).any(|cell| clock_time(cell).is_some())),
    );
    let time = |row: &Row, column: usize, unlimited: f64| match (row.cell(column), clock_time(row.cell(column))) {
        ("" | "-", _) => Ok(unlimited),
        (_, Some(minutes)) => Ok(minutes),
        (cell, None) if has_clock_times && cell != "0" => {
            Err(row.fault(format!("{} has clock times like 08:30, and this row has none", columns.name(column))))
        }
        (cell, None) => notation.read(row, cell, || columns.name(column)),
    };
    let window = |row: &&Row| match [time(row, earliest, 0.0)?, time(row, latest, f64::INFINITY)?] {
        [opens, closes] if (0.0..=closes).contains(&opens) => Ok([opens, closes]),
        _ => Err(row.fault(format!(
            "the window from {} to {} is empty, or opens before 0",
            row.cell(earliest),
            row.cell(latest)
        ))),
    };
    Ok(Some((body.rows.iter().map(window).collect::<Result<_>>()?, has_clock_times)))
}
