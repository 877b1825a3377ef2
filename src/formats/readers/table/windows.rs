//! Time windows, in two columns or in one: as numbers, as clock times, or with their dates.

use time::Date;

use super::body::Body;
use super::columns::Columns;
use super::grid::Row;
use super::measures::Measure;
use super::numbers::{Notation, is_forbidden, is_number};
use crate::core::error::{Error, Result, excerpt};
use crate::formats::drafts::draft::Draft;
use crate::formats::schema::{Value, has_field};
use crate::formats::syntax::dates::{DateOrder, MINUTES_PER_DAY, Moment, is_moment, moment, span};
use crate::formats::syntax::units::{Dimension, Unit};

/// What a window's earliest and latest times are where the table states none.
const UNLIMITED: [f64; 2] = [0.0, f64::INFINITY];

/// One end of a site's window, as the table states it.
#[derive(Clone, Copy)]
struct End<'a> {
    row: &'a Row,
    column: usize,
    text: &'a str,
}

/// A site's earliest and latest time. An end that is left empty is `None`.
type Ends<'a> = [Option<End<'a>>; 2];

/// Reads the windows, if the table has some and the problem takes them.
pub(super) fn read(body: &Body, columns: &mut Columns, draft: &mut Draft) -> Result<()> {
    if !has_field(&draft.problem, "windows") {
        return Ok(());
    }
    let pair = [columns.take("earliest")?, columns.take("latest")?];
    if let [Some(column), None] | [None, Some(column)] = pair {
        let (name, side) = (columns.name(column), if pair[0].is_some() { "earliest" } else { "latest" });
        draft
            .guess("windows", format!("{name} is read as the {side} start of each service{}", columns.way_out(column)));
    }
    let stated = match pair {
        [None, None] => match columns.take("window")? {
            Some(column) => body.rows.iter().map(|row| in_one_cell(row, column, columns)).collect::<Result<_>>()?,
            None => Vec::new(),
        },
        _ => body.rows.iter().map(|row| pair.map(|column| End::new(row, column?, row.cell(column?)))).collect(),
    };
    let ends = || stated.iter().flatten().flatten();
    if ends().next().is_none() {
        return Ok(());
    }
    let windows = if ends().any(|end| is_moment(end.text)) {
        of_moments(&stated, body, columns, draft)?
    } else {
        of_numbers(&stated, body, columns, draft)?
    };
    for ((&[opens, closes], ends), row) in windows.iter().zip(&stated).zip(&body.rows) {
        if !(0.0..=closes).contains(&opens) {
            let [from, to] = ends.map(|end| end.map_or("-", |end| end.text));
            let hint = if is_moment(to) { "; 2 a.m. on the next day is 26:00" } else { "" };
            return Err(row.fault(format!("the window from {from} to {to} is empty, or opens before 0{hint}")));
        }
    }
    draft.fields.set("windows", Value::Windows(windows));
    Ok(())
}

impl<'a> End<'a> {
    fn new(row: &'a Row, column: usize, text: &'a str) -> Option<Self> {
        (!["", "-"].contains(&text) && !is_forbidden(text)).then_some(Self { row, column, text })
    }

    fn fault(self, columns: &Columns, cause: &str) -> Error {
        let (name, text) = (columns.name(self.column), excerpt(self.text));
        self.row.fault(format!("{name} has `{text}`: {cause}{}", columns.way_out(self.column)))
    }
}

fn in_one_cell<'a>(row: &'a Row, column: usize, columns: &Columns) -> Result<Ends<'a>> {
    let Some(whole) = End::new(row, column, row.cell(column)) else { return Ok([None; 2]) };
    let ends = span(whole.text).map(|ends| ends.map(|text| End::new(row, column, text)));
    let is_sound = |ends: &Ends| ends.iter().flatten().all(|end| is_number(end.text) || is_moment(end.text));
    ends.filter(is_sound).ok_or_else(|| whole.fault(columns, "expected one window, like 08:30-12:00 or 0-90"))
}

fn of_numbers(stated: &[Ends], body: &Body, columns: &Columns, draft: &mut Draft) -> Result<Vec<[f64; 2]>> {
    let cells = stated.iter().flatten().flatten().map(|end| (end.row, end.text));
    let notation = Notation::of(cells, body.posing.layout.decimal, body.delimiter)?;
    let mut windows = vec![UNLIMITED; stated.len()];
    for side in 0..2 {
        let Some(first) = stated.iter().find_map(|ends| ends[side]) else { continue };
        let mut measure = Measure::new(columns, first.column, Some(Dimension::Time), None)?;
        let name = columns.name(first.column);
        for (window, end) in windows.iter_mut().zip(stated).filter_map(|(window, ends)| Some((window, ends[side]?))) {
            window[side] =
                measure.read(end.row, end.text, notation, &name).map_err(|error| match is_number(end.text) {
                    true => error,
                    false => end.fault(columns, "expected a number, a time like 08:30, or a date with a time"),
                })?;
        }
        measure.report(draft);
    }
    draft.notes.dedup();
    Ok(windows)
}

/// Counts minutes from the midnight that begins the first date.
fn of_moments(stated: &[Ends], body: &Body, columns: &Columns, draft: &mut Draft) -> Result<Vec<[f64; 2]>> {
    let texts = stated.iter().flatten().flatten().map(|end| end.text);
    let order = body.posing.layout.date_order.or_else(|| DateOrder::shown_by(texts));
    let mut moments: Vec<(usize, usize, End, Moment)> = Vec::new();
    for (site, ends) in stated.iter().enumerate() {
        for (side, end) in ends.iter().enumerate().filter_map(|(side, end)| Some((side, (*end)?))) {
            let read = match moment(end.text, order) {
                _ if end.text == "0" && side == 0 => continue,
                Err(cause) if is_moment(end.text) => Err(cause),
                Err(_) => Err("the other windows have clock times like 08:30, and this is none"),
                read => read,
            };
            moments.push((site, side, end, read.map_err(|cause| end.fault(columns, cause))?));
        }
    }
    let first_date: Option<Date> = moments.iter().filter_map(|entry| entry.3.date).min();
    let first_zone = moments.iter().find_map(|entry| entry.3.zone).unwrap_or(0.0);
    let has_times = moments.iter().any(|entry| entry.3.time.is_some());
    let mut windows = vec![UNLIMITED; stated.len()];
    for (site, side, end, Moment { date, time, zone }) in moments {
        let days = match (date, first_date) {
            (Some(_), _) if draft.problem == "periodic" => {
                return Err(end.fault(columns, "the windows of a schedule hold on every day, so they take no date"));
            }
            (Some(date), Some(first)) => (date - first).whole_days() as f64,
            (None, Some(_)) => return Err(end.fault(columns, "the other windows have a date, and this has none")),
            (_, None) => 0.0,
        };
        // Where the table has dates alone, a window lasts to the end of its last day.
        let time = time.unwrap_or(if side == 1 && !has_times { MINUTES_PER_DAY } else { 0.0 });
        windows[site][side] = days * MINUTES_PER_DAY + time - zone.map_or(0.0, |zone| zone - first_zone);
    }
    let origin = first_date.map_or("midnight".to_owned(), |date| format!("the midnight that begins {date}"));
    draft.timing.unit = Some(Unit::MINUTES);
    draft.notes.push(format!(
        "clock times are read as minutes after {origin}, so services and travel are in minutes; --speed or \
         --durations gives the travel"
    ));
    Ok(windows)
}
