//! The rows of a table below its titles and its header.

use super::grid::Row;
use super::numbers::Notation;
use crate::core::error::Result;
use crate::formats::drafts::posing::Posing;

pub(super) struct Body<'a> {
    pub(super) rows: Vec<&'a Row>,
    pub(super) delimiter: u8,
    pub(super) posing: &'a Posing,
}

impl<'a> Body<'a> {
    pub(super) fn column(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.rows.iter().map(move |&row| row.cell(column))
    }

    pub(super) fn notation(&self, columns: &[usize]) -> Result<Notation> {
        let cells = self.rows.iter().flat_map(|&row| columns.iter().map(move |&column| (row, row.cell(column))));
        Notation::of(cells, self.posing.layout.decimal, self.delimiter)
    }
}
