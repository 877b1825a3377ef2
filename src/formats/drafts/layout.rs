//! What the user says about a table: by flags, by a study's settings or by Python's keywords.

use std::path::PathBuf;

use clap::ValueEnum;
use time::Date;

use crate::core::error::{Error, Result, excerpt, unknown};
use crate::formats::syntax::dates::{self, DateOrder};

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
    pub(crate) date_order: Option<DateOrder>,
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
    pub(crate) const SETTINGS: [&str; 9] =
        ["table", "columns", "delimiter", "decimal", "sheet", "costs", "today", "date_order", "roads"];

    /// From the text of each of [`Self::SETTINGS`] that is given, as its flag would have it.
    pub(crate) fn of(setting: impl Fn(&str) -> Option<String>) -> Result<Self> {
        let delimiter = setting("delimiter").map(|text| delimiter(&text)).transpose();
        let date_order = setting("date_order").map(|word| choice("`date_order`", &word)).transpose()?;
        Ok(Self {
            table: setting("table").map(|word| choice("`table`", &word)).transpose()?,
            columns: setting("columns"),
            delimiter: delimiter.map_err(|cause| Error::input(format!("`delimiter`: {cause}")))?,
            decimal: setting("decimal").map(|word| choice("`decimal`", &word)).transpose()?,
            sheet: setting("sheet"),
            roads: setting("roads").map(PathBuf::from),
            today: setting("today").map(|text| today(&text, date_order)).transpose()?,
            date_order,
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

pub(crate) fn today(text: &str, order: Option<DateOrder>) -> Result<Date> {
    dates::date(text, order).map_err(|cause| Error::input(format!("`today` is `{}`: {cause}", excerpt(text))))
}

pub(crate) fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        b"space" => Ok(b' '),
        &[character] => Ok(character),
        _ => Err("expected one character, tab or space"),
    }
}
