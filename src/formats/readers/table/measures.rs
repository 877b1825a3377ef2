//! A column of numbers that may have a unit, in its heading or in its cells.

use super::columns::Columns;
use super::grid::Row;
use super::numbers::Notation;
use crate::core::error::{Result, excerpt};
use crate::core::spelling::words;
use crate::formats::drafts::draft::Draft;
use crate::formats::syntax::dates::clock_time;
use crate::formats::syntax::units::{Dimension, Unit, quantity};

/// Reads the cells of one column in the unit that the instance counts in.
pub(super) struct Measure<'a> {
    columns: &'a Columns,
    column: usize,
    dimension: Option<Dimension>,
    /// The unit of the heading.
    pub(super) stated: Option<Unit>,
    wanted: Option<Unit>,
    /// Whether a cell has had a unit of its own.
    has_unit_cells: bool,
}

impl<'a> Measure<'a> {
    /// Times are counted in minutes, stretches of the calendar in days and angles in degrees. Lengths and loads are counted
    /// in the unit `like`, which is that of an earlier column, or else in their own.
    pub(super) fn new(
        columns: &'a Columns,
        column: usize,
        dimension: Option<Dimension>,
        like: Option<Unit>,
    ) -> Result<Self> {
        let heading = columns.heading(column);
        let parts = words(heading);
        let stated = dimension.and_then(|dimension| parts.iter().rev().find_map(|word| Unit::named(word, dimension)));
        let is_rate =
            heading.contains('/') || parts.iter().any(|word| ["per", "working", "business"].contains(&word.as_str()));
        if dimension == Some(Dimension::Days) && stated.is_some() && is_rate {
            let cause = "is no number of calendar days or weeks; give the days between visits";
            return Err(columns.fault(format!("{} {cause}", columns.name(column))));
        }
        let wanted = match dimension {
            Some(Dimension::Time) => Some(Unit::MINUTES),
            Some(Dimension::Days) => Some(Unit::DAYS),
            Some(Dimension::Angle) => Some(Unit::DEGREES),
            _ => like.or(stated),
        };
        Ok(Self { columns, column, dimension, stated, wanted, has_unit_cells: false })
    }

    /// The value of a cell of this column, or of a part of one. `what` names it in an error.
    pub(super) fn read(&mut self, row: &Row, cell: &str, notation: Notation, what: &str) -> Result<f64> {
        if let Some((dimension, wanted)) = self.dimension.zip(self.wanted)
            && notation.value(cell).is_none()
        {
            let with_unit = quantity(cell, dimension).and_then(|(number, unit)| Some((notation.value(number)?, unit)));
            let as_time = || clock_time(cell).filter(|_| dimension == Dimension::Time).map(|it| (it, Unit::MINUTES));
            if let Some((number, unit)) = with_unit.or_else(as_time) {
                self.has_unit_cells = true;
                return Ok(unit.convert(number, wanted));
            }
        }
        let number = notation.read(row, cell, || what.to_owned())?;
        Ok(self.stated.zip(self.wanted).map_or(number, |(stated, wanted)| stated.convert(number, wanted)))
    }

    /// Says what has been converted, and which unit is not known.
    pub(super) fn report(self, draft: &mut Draft) {
        let name = self.columns.name(self.column);
        let is_time = self.dimension == Some(Dimension::Time);
        let Some(wanted) = self.wanted.map(Unit::name) else { return };
        let rest = if is_time { ", which --limit and --speed must count in too" } else { "" };
        if is_time && (self.stated.is_some() || self.has_unit_cells) {
            draft.timing.unit = Some(Unit::MINUTES);
        }
        let bracketed = self.columns.heading(self.column).split_once(['(', '[']).map(|(_, rest)| rest);
        match (self.stated, bracketed) {
            (Some(stated), _) if self.stated != self.wanted => {
                let month = if stated.name() == "months" { " (of 30 days)" } else { "" };
                draft.notes.push(format!("{name} is converted from {}{month} to {wanted}{rest}", stated.name()));
            }
            _ if self.has_unit_cells => {
                draft.notes.push(format!("the cells of {name} are converted to {wanted}{rest}"))
            }
            (None, Some(unit)) if self.dimension != Some(Dimension::Angle) => draft.warnings.push(format!(
                "`{}` in {name} is no known unit, so its numbers are taken as they stand",
                excerpt(unit.trim_end_matches([')', ']']))
            )),
            _ => {}
        }
    }
}
