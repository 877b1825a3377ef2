//! The properties of sites in JSON, laid out as a table, so that they have the roles and the units of its columns.

use super::body::Body;
use super::columns::Columns;
use super::grid::{Row, SHEET};
use super::properties;
use crate::core::error::{Error, Result};
use crate::formats::drafts::draft::Draft;
use crate::formats::drafts::layout::{Decimal, Layout};
use crate::formats::drafts::posing::Posing;

/// Reads the sites' `cells`, which stand under these keys, for the draft's problem.
pub(crate) fn read(keys: Vec<String>, cells: Vec<Vec<String>>, posing: &Posing, draft: &mut Draft) -> Result<()> {
    let renames = posing.layout.renames();
    let lacking = || Error::input(format!("no site has the properties of --columns {}", renames.unwrap_or_default()));
    let mut columns = Columns::of_headings(keys, renames, None)?.ok_or_else(lacking)?;
    let rows: Vec<Row> = cells.into_iter().enumerate().map(|(site, cells)| Row::of_site(site, cells.into())).collect();
    let posing =
        &Posing { layout: Layout { decimal: Some(Decimal::Point), ..posing.layout.clone() }, ..posing.clone() };
    let body = &Body { rows: rows.iter().collect(), delimiter: SHEET, posing };
    // Points on a map need no names, so those that repeat or are missing stay unused.
    draft.labels = properties::labels(body, &mut columns).unwrap_or_default();
    let notation = properties::notation(body, &columns, &[], &draft.problem)?;
    properties::read(body, columns, notation, draft)
}
