//! What the user says about a table: by flags, by a study's settings or by Python's keywords.

use clap::ValueEnum;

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
    pub(crate) const SETTINGS: [&str; 6] = ["table", "columns", "delimiter", "decimal", "sheet", "costs"];

    /// From the text of each of [`Self::SETTINGS`] that is given, as its flag would have it.
    pub(crate) fn of(setting: impl Fn(&str) -> Option<String>) -> Result<Self> {
        let delimiter = setting("delimiter").map(|text| delimiter(&text)).transpose();
        Ok(Self {
            table: setting("table").map(|word| choice("`table`", &word)).transpose()?,
            columns: setting("columns"),
            delimiter: delimiter.map_err(|cause| Error::input(format!("`delimiter`: {cause}")))?,
            decimal: setting("decimal").map(|word| choice("`decimal`", &word)).transpose()?,
            sheet: setting("sheet"),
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

fn choice<T: ValueEnum>(setting: &str, word: &str) -> Result<T> {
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
