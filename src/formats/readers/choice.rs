//! Which reader a file's content calls for.

use super::{chao, cordeau, dimacs, he_hao, optw, other_json, solomon, table, tsplib, tsptw, unread};
use crate::core::error::{Error, Result};
use crate::formats::drafts::draft::Draft;
use crate::formats::drafts::layout::Layout;
use crate::formats::drafts::posing::Posing;
use crate::formats::syntax::content::Content;
use crate::formats::syntax::json;
use crate::formats::syntax::token::first_character;

/// As [`parse_draft`], from text or a workbook.
pub(crate) fn parse_content(content: &Content, posing: &Posing) -> Result<Draft> {
    match content {
        Content::Workbook(_) if posing.layout.costs.is_some() => Err(other_json::needless_choice()),
        Content::Workbook(bytes) => table::parse_workbook(bytes, posing),
        Content::Text(_) if posing.layout.sheet.is_some() => {
            Err(Error::input("--sheet is for a workbook, and this is none"))
        }
        Content::Text(text) => parse_draft(text, posing),
    }
}

/// The posing says how to read a table. It is not applied.
pub(crate) fn parse_draft(text: &str, posing: &Posing) -> Result<Draft> {
    let text = text.trim_start_matches('\u{feff}');
    let layout = &posing.layout;
    let of_any_file = Layout { costs: layout.costs, roads: layout.roads.clone(), ..Layout::default() };
    let first = first_character(text)?;
    // The properties of sites in JSON are read as columns are.
    let of_sites = Layout {
        columns: layout.renames().map(str::to_owned),
        today: layout.today,
        date_order: layout.date_order,
        ..of_any_file.clone()
    };
    let has_objects = first == '{' || (first == '[' && text.contains('{'));
    let is_table = *layout != if has_objects { of_sites } else { of_any_file };
    let draft = match first {
        '[' if text.starts_with("['") => return unread::refuse(text).and_then(|()| other_json::parse(text, posing)),
        '[' if is_table => None,
        '{' | '[' => Some(other_json::parse(text, posing)),
        _ if posing.layout.costs.is_some() => return Err(other_json::needless_choice()),
        _ if !is_table && dimacs::recognises(text) => Some(dimacs::parse(text)),
        _ => {
            json::refuse_wrapped(text)?;
            unread::refuse(text)?;
            let tsplib = || tsplib::recognises(text).then(|| tsplib::parse(text, posing));
            // The rows of Solomon's files are a table too, for those who name its columns.
            let timed = || if is_table { None } else { solomon::parse(text).or_else(|| tsptw::parse(text)) };
            timed()
                .or_else(|| optw::parse(text, posing))
                .or_else(|| cordeau::parse(text))
                .or_else(|| chao::parse(text))
                .or_else(|| he_hao::parse(text, posing))
                .or_else(tsplib)
        }
    };
    match draft {
        Some(Ok(_)) if is_table => Err(Error::input(
            "--table, --columns, --delimiter, --decimal and --today are for a table, and this is none; it is read without them",
        )),
        Some(draft) => draft,
        None => table::parse(text, posing),
    }
}
