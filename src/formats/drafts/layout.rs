//! What the user says about a table: by flags, by a study's settings or by Python's keywords.

use std::path::PathBuf;

use clap::ValueEnum;
use time::{Date, Month};

use crate::core::error::{Error, Result, unknown};

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Layout {
    pub(crate) table: Option<Table>,
    /// A role per column, or pairs like `x=East`.
    pub(crate) columns: Option<String>,
    pub(crate) delimiter: Option<u8>,
    pub(crate) decimal: Option<Decimal>,
    /// A workbook's sheet: its name, or its number from 1.
    pub(crate) sheet: Option<String>,
    /// Which table to take, where the JSON of a matrix service has two.
    pub(crate) costs: Option<Measure>,
    /// Day 0, for a column of last visits.
    pub(crate) today: Option<Date>,
    /// An OpenStreetMap extract, on whose streets the sites lie.
    pub(crate) roads: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Table {
    Sites,
    Matrix,
    LabelledMatrix,
    Roads,
    Pairs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Measure {
    Distances,
    Durations,
}

impl Layout {
    pub(crate) const SETTINGS: [&str; 8] =
        ["table", "columns", "delimiter", "decimal", "sheet", "costs", "today", "roads"];

    /// From the text of each of [`Self::SETTINGS`] that is given, as its flag would have it.
    pub(crate) fn of(setting: impl Fn(&str) -> Option<String>) -> Result<Self> {
        let delimiter = setting("delimiter").map(|text| delimiter(&text)).transpose();
        Ok(Self {
            table: setting("table").map(|word| choice("`table`", &word)).transpose()?,
            columns: setting("columns"),
            delimiter: delimiter.map_err(|cause| Error::input(format!("`delimiter`: {cause}")))?,
            decimal: setting("decimal").map(|word| choice("`decimal`", &word)).transpose()?,
            sheet: setting("sheet"),
            roads: setting("roads").map(PathBuf::from),
            today: setting("today")
                .map(|text| date(&text))
                .transpose()
                .map_err(|cause| Error::input(format!("`today`: {cause}")))?,
            costs: setting("costs").map(|word| choice("`costs`", &word)).transpose()?,
        })
    }

    /// `columns`, if it gives each column's role.
    pub(crate) fn roles(&self) -> Option<&str> {
        self.columns.as_deref().filter(|columns| !columns.contains('='))
    }

    /// `columns`, if it gives the roles of some headings.
    pub(crate) fn renames(&self) -> Option<&str> {
        self.columns.as_deref().filter(|columns| columns.contains('='))
    }

    pub(crate) fn says_matrix(&self) -> bool {
        matches!(self.table, Some(Table::Matrix | Table::LabelledMatrix))
    }

    pub(crate) fn says_edges(&self) -> bool {
        matches!(self.table, Some(Table::Roads | Table::Pairs))
    }
}

pub(crate) fn choice<T: ValueEnum>(setting: &str, word: &str) -> Result<T> {
    T::from_str(word, true).map_err(|_| {
        let choices: Vec<_> = T::value_variants().iter().filter_map(T::to_possible_value).collect();
        Error::input(unknown(setting, word, choices.iter().map(|choice| choice.get_name())))
    })
}

pub(crate) fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        b"space" => Ok(b' '),
        &[character] => Ok(character),
        _ => Err("expected one character, tab or space"),
    }
}

/// Like 2026-03-31 or 31.03.2026, before any time of day. With slashes the year must come first, as countries differ.
pub(crate) fn date(text: &str) -> Result<Date, &'static str> {
    let text = text.trim().split([' ', 'T']).next().unwrap_or_default();
    let (year, month, day) = match text.split(['-', '/', '.']).collect::<Vec<_>>()[..] {
        [year, month, day] if year.len() == 4 => (year, month, day),
        [day, month, year] if year.len() == 4 && text.contains('.') => (year, month, day),
        _ => return Err("expected a date like 2026-03-31"),
    };
    let date = || {
        let month = Month::try_from(month.parse::<u8>().ok()?).ok()?;
        Date::from_calendar_date(year.parse().ok()?, month, day.parse().ok()?).ok()
    };
    date().ok_or("there is no such date")
}

/// The minutes after midnight of a time like 08:30, 8:30:15 or 1:05 pm. Hours from 24 lie in the days that follow.
pub(crate) fn clock_time(text: &str) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    let half = ["am", "pm"]
        .into_iter()
        .zip([0, 12])
        .find_map(|(mark, hours)| Some((text.strip_suffix(mark)?.trim_end(), hours)));
    let parts: Vec<&str> = half.map_or(&text[..], |half| half.0).split(':').collect();
    let sixtieths = |part: &str| part.parse::<u32>().ok().filter(|&count| part.len() == 2 && count < 60);
    let (hours, minutes, seconds) = match parts[..] {
        [hours, minutes] => (hours.parse::<u16>().ok()?, sixtieths(minutes)?, 0),
        [hours, minutes, seconds] => (hours.parse().ok()?, sixtieths(minutes)?, sixtieths(seconds)?),
        _ => return None,
    };
    let hours = half.map_or(Some(hours), |(_, offset)| (1..=12).contains(&hours).then_some(hours % 12 + offset))?;
    Some(60.0 * f64::from(hours) + f64::from(minutes) + f64::from(seconds) / 60.0)
}
