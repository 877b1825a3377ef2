//! The sheets of a workbook (.xlsx, .ods, .xls, .xlsb), each as the rows that a text file would have.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets};

use super::grid::{Grid, Row, SHEET};
use super::numbers::is_number;
use crate::core::error::{Error, Result, excerpt};
use crate::core::labels::listing;
use crate::formats::drafts::layout::{Decimal, Layout};

/// Excel's limit, and LibreOffice's.
const MOST_COLUMNS: usize = 16_384;

const SECONDS_PER_DAY: f64 = 86_400.0;
/// A sheet counts days from 1900. A moment within this many is a time past midnight, such as 25:30, and no date.
const FIRST_TRUE_DATE: f64 = 60.0;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

pub(super) struct Sheet {
    pub(super) name: String,
    pub(super) grid: Grid,
    /// The other sheets that hold something, unless the user has chosen this one.
    pub(super) others: Vec<String>,
}

/// The sheet that the layout names, or else the first that shows a table of numbers.
pub(super) fn sheet(bytes: &[u8], layout: &Layout) -> Result<Sheet> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(|_| {
        Error::input(
            "this is a zip archive, or a workbook that is damaged or has a password; \
             unpack it, or save the sheet as CSV",
        )
    })?;
    let mut tabs = workbook.sheets_metadata().to_vec();
    tabs.retain(|tab| tab.typ == SheetType::WorkSheet);
    if let Some(wanted) = &layout.sheet {
        let named = tabs.iter().find(|tab| tab.name.trim().to_lowercase() == wanted.trim().to_lowercase());
        let tab = named.or_else(|| tabs.get(wanted.parse::<usize>().ok()?.checked_sub(1)?)).ok_or_else(|| {
            let known =
                listing(tabs.iter().enumerate().map(|(at, tab)| format!("{} `{}`", at + 1, excerpt(&tab.name))));
            Error::input(format!("there is no sheet `{}`; the sheets are {known}", excerpt(wanted)))
        })?;
        return read(&mut workbook, &tab.name, layout);
    }
    tabs.sort_by_key(|tab| tab.visible != SheetVisible::Visible);
    let mut sheets = tabs.iter().map(|tab| read(&mut workbook, &tab.name, layout)).collect::<Result<Vec<_>>>()?;
    sheets.retain(|sheet| !sheet.grid.rows.is_empty());
    if sheets.is_empty() {
        return Err(Error::input("the workbook is empty"));
    }
    let has_numbers = |row: &&Row| row.width() > 1 && row.cells().any(is_number);
    let is_table = |sheet: &Sheet| sheet.grid.rows.iter().filter(has_numbers).nth(1).is_some();
    let chosen = sheets.remove(sheets.iter().position(is_table).unwrap_or(0));
    Ok(Sheet { others: sheets.into_iter().map(|sheet| sheet.name).collect(), ..chosen })
}

fn read(workbook: &mut Workbook, name: &str, layout: &Layout) -> Result<Sheet> {
    let mut lines: BTreeMap<usize, Vec<String>> = BTreeMap::new();
    let visited = for_each_cell(workbook, name, |row, column, value| {
        let text = text_of(value, layout.decimal);
        if !text.trim().is_empty() && column < MOST_COLUMNS {
            let cells = lines.entry(row + 1).or_default();
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = text;
        }
    });
    visited.map_err(|error| Error::input(format!("the sheet `{}` is damaged: {error}", excerpt(name))))?;
    let width = lines.values().map(Vec::len).max().unwrap_or(0);
    let grid = if width == 1 {
        // A text file that was opened with the wrong delimiter has each line in one cell.
        let line = |line| lines.get(&line).map_or("", |cells| cells[0].as_str());
        let last = lines.keys().next_back().map_or(0, |&last| last.min(1 << 20));
        Grid::new(&(1..=last).map(line).collect::<Vec<_>>().join("\n"), layout.delimiter)?
    } else {
        Grid { delimiter: SHEET, rows: lines.into_iter().map(|(line, cells)| Row::new(line, cells.into())).collect() }
    };
    Ok(Sheet { name: name.to_owned(), grid, others: Vec::new() })
}

/// Visits each cell with its row and column, from 0.
fn for_each_cell(
    workbook: &mut Workbook,
    name: &str,
    mut visit: impl FnMut(usize, usize, &Data),
) -> Result<(), calamine::Error> {
    if let Sheets::Xlsx(workbook) = workbook {
        // One by one, since a range would hold every empty cell up to the farthest stray one.
        let mut cells = workbook.worksheet_cells_reader(name)?;
        while let Some(cell) = cells.next_cell_with_formula()? {
            let value = match (Data::from(cell.value), cell.formula) {
                // Scripts write formulas without their values, and such a cell must not pass for empty.
                (Data::Empty, Some(formula)) => Data::String(format!("={formula}")),
                (value, _) => value,
            };
            visit(cell.pos.0 as usize, cell.pos.1 as usize, &value);
        }
    } else {
        let range = workbook.worksheet_range(name)?;
        let (top, left) = range.start().unwrap_or_default();
        range.used_cells().for_each(|(row, column, value)| visit(top as usize + row, left as usize + column, value));
    }
    Ok(())
}

fn text_of(value: &Data, decimal: Option<Decimal>) -> String {
    match value {
        // The stated mark is for numbers that are stored as text, and must not change the others.
        Data::Float(number) if decimal == Some(Decimal::Comma) => number.to_string().replace('.', ","),
        // A 1.5 that a spreadsheet has taken for the first of May must not be read as that day's serial number.
        Data::DateTime(moment) if moment.is_duration() || moment.as_f64() < FIRST_TRUE_DATE => {
            clock(moment.as_f64() * SECONDS_PER_DAY)
        }
        Data::DateTime(moment) => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            match moment.as_f64().fract() {
                0.0 => format!("{year}-{month:02}-{day:02}"),
                share => format!("{year}-{month:02}-{day:02} {}", clock(share * SECONDS_PER_DAY)),
            }
        }
        Data::DurationIso(text) => iso_seconds(text).map_or_else(|| text.clone(), clock),
        _ => value.to_string(),
    }
}

/// Such as `08:30`, or `25:30:15`.
fn clock(seconds: f64) -> String {
    let sign = if seconds < 0.0 { "-" } else { "" };
    let seconds = seconds.abs().round() as u64;
    let text = format!("{sign}{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
    if seconds.is_multiple_of(60) { text } else { format!("{text}:{:02}", seconds % 60) }
}

/// The seconds of a duration like `PT08H30M00S`, which is how OpenDocument stores a time of day.
fn iso_seconds(text: &str) -> Option<f64> {
    let (days, time) = text.strip_prefix('P')?.split_once('T')?;
    let days: f64 = if days.is_empty() { 0.0 } else { days.strip_suffix('D')?.parse().ok()? };
    let parts = time.split_inclusive(['H', 'M', 'S']).map(|part| {
        let sizes = [('H', 3600.0), ('M', 60.0), ('S', 1.0)];
        sizes.into_iter().find_map(|(mark, size)| Some(size * part.strip_suffix(mark)?.parse::<f64>().ok()?))
    });
    Some(days * SECONDS_PER_DAY + parts.sum::<Option<f64>>()?)
}
