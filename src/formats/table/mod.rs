//! Tables as spreadsheets and scripts save them: of sites, of roads, or of distances.
//!
//! A header says what a table holds. Without one its shape does, where only one reading fits; otherwise the error names
//! the flag that settles it.

mod columns;
mod edges;
mod grid;
mod matrix;
mod numbers;
mod sites;

use self::columns::Columns;
use self::grid::{Grid, Row, usual_width};
use self::matrix::Frame;
use self::numbers::{Notation, is_number};
use super::draft::Draft;
use super::posing::Posing;
use crate::core::error::{Error, Result, excerpt};

/// The header is looked for among so many rows.
const MOST_TITLES: usize = 50;

/// What the user says about a table.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Layout {
    pub(crate) table: Option<Table>,
    /// A role per column, or pairs like `x=East`.
    pub(crate) columns: Option<String>,
    pub(crate) delimiter: Option<u8>,
    pub(crate) decimal: Option<Decimal>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Table {
    Sites,
    Matrix,
    LabelledMatrix,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

/// The rows below the titles and the header.
struct Body<'a> {
    rows: Vec<&'a Row>,
    delimiter: u8,
    posing: &'a Posing,
}

impl Body<'_> {
    fn notation(&self, columns: &[usize]) -> Result<Notation> {
        let cells = self.rows.iter().flat_map(|&row| columns.iter().map(move |&column| (row, row.cell(column))));
        Notation::of(cells, self.posing.layout.decimal, self.delimiter)
    }

    fn parse(&self, columns: &Columns) -> Result<Draft> {
        if self.rows.is_empty() {
            return Err(columns.fault("the table has a header and no rows"));
        }
        let is_sites = columns.has(["x"]) || columns.has(["lat"]) || !columns.has(["from"]);
        let mut draft = if is_sites { sites::parse(self, columns) } else { edges::parse(self, columns) }?;
        draft.warnings.extend(columns.warnings());
        Ok(draft)
    }
}

pub(super) fn parse(text: &str, posing: &Posing) -> Result<Draft> {
    let grid = Grid::new(text, posing.layout.delimiter)?;
    let mut draft = interpret(&grid, posing)?;
    // A `#` before a row's worth of numbers may start a comment or a name.
    let width = usual_width(grid.rows.iter());
    let is_hashed = |row: &&Row| row.is_comment || row.cell(0).starts_with('#');
    let is_data = |row: &&Row| row.width() == width && row.cells().filter(|cell| is_number(cell)).count() > 1;
    draft.warnings.extend(grid.rows.iter().filter(is_hashed).find(is_data).map(|row| {
        let fate = if row.is_comment { "passed over as a comment" } else { "read as data, not as a comment" };
        format!("line {}: the row that begins with `#` is {fate}", row.line)
    }));
    Ok(draft)
}

fn interpret(&Grid { delimiter, ref rows }: &Grid, posing: &Posing) -> Result<Draft> {
    let Layout { table, columns, .. } = &posing.layout;
    let (renames, list) =
        (columns.as_deref().filter(|c| c.contains('=')), columns.as_deref().filter(|c| !c.contains('=')));
    let mut body = Body { rows: rows.iter().filter(|row| !row.is_comment).collect(), delimiter, posing };
    let Some(&first) = body.rows.first() else { return Err(Error::input("the table has no rows")) };
    let is_matrix = matches!(table, Some(Table::Matrix | Table::LabelledMatrix));

    for header in rows.iter().take(if is_matrix || list.is_some() { 0 } else { MOST_TITLES }) {
        let Some(columns) = Columns::of_header(header, renames)? else { continue };
        // Files that were joined repeat their header.
        let below = body.rows.iter().copied().filter(|row| row.line > header.line && !row.cells().eq(header.cells()));
        let below = Body { rows: below.collect(), ..body };
        // The labels of a matrix may happen to be x and y, and a title may name them.
        let is_title = below.rows.first().is_some_and(|next| matches!(Columns::of_header(next, renames), Ok(Some(_))));
        let is_label = |row: &&Row| header.cells().any(|heading| heading == row.cell(0) && !heading.is_empty());
        if !is_title && (below.rows.is_empty() || !below.rows.iter().all(is_label)) {
            let is_data = |row: &&Row| {
                let like = |below: &&Row| row.cells().map(is_number).eq(below.cells().map(is_number));
                !row.is_comment && row.cells().any(is_number) && below.rows.first().is_some_and(like)
            };
            return match rows.iter().take_while(|row| row.line < header.line).find(is_data) {
                Some(row) => Err(row.fault(format!("this row of data stands above the header, line {}", header.line))),
                None => below.parse(&columns),
            };
        }
    }
    if let Some(renames) = renames {
        return Err(first.fault(format!("no row is a header with the columns of --columns {renames} and a position")));
    }

    let mut warnings = Vec::new();
    let width = usual_width(body.rows.iter().copied());
    while let [title, _, ..] = body.rows[..] {
        let is_narrow = title.width() == 1 || (delimiter == grid::SPACE && title.width().abs_diff(width) > 1);
        let is_text = !title.cells().any(is_number);
        // The first row of a triangle is as narrow as a title or a count.
        let is_matrix = matches!(Frame::of(&body.rows, None), Ok(Some(_)));
        if is_text && !is_matrix && (is_narrow || list.is_some()) {
            warnings.push(format!("line {}: `{}` is passed over as a title", title.line, excerpt(title.cell(0))));
        } else if title.width() > 1 || title.cell(0).parse() != Ok(body.rows.len() - 1) {
            break;
        }
        body.rows.remove(0);
    }
    let first = body.rows[0];
    let frame = if list.is_some() || *table == Some(Table::Sites) { None } else { Frame::of(&body.rows, *table)? };
    let mut draft = match (frame, list.or_else(|| roles_by_shape(&body.rows))) {
        (Some(frame), Some(_)) if !is_matrix && !frame.is_labelled() => {
            return Err(first.fault("this could be sites or a matrix; say --table sites or --table matrix"));
        }
        (Some(frame), _) => frame.parse(&body)?,
        (None, Some("x,y")) if list.is_none() && is_default_header(&body.rows) => {
            return Err(first.fault("this could be a site or a header; say --columns x,y or --columns x=0,y=1"));
        }
        (None, Some(roles)) => body.parse(&Columns::listed(roles, first.line)?)?,
        (None, None) if width < 2 || !body.rows.iter().any(|row| row.cells().any(is_number)) => {
            return Err(
                first.fault("this is not an instance in TSPLIB's format, JSON or DIMACS, nor a table of numbers")
            );
        }
        (None, None) => {
            let (count, start) = (body.rows.len(), excerpt(&first.cells().collect::<Vec<_>>().join(", ")));
            return Err(first.fault(format!(
                "`{start}` is no header with x and y, lat and lon, or from, to and length, and {count} rows of {width} \
                 are no matrix; give each column's role, as in --columns name,x,y,demand"
            )));
        }
    };
    draft.warnings.append(&mut warnings);
    Ok(draft)
}

/// The columns of a list of sites without a header, where its shape leaves no doubt.
fn roles_by_shape(rows: &[&Row]) -> Option<&'static str> {
    let side = || rows.iter().map(|row| row.cell(0));
    match usual_width(rows.iter().copied()) {
        _ if !rows[0].cells().any(is_number) => None,
        2 => Some("x,y"),
        // They could be edges.
        3 if rows.iter().all(|row| {
            row.cell(1).parse().is_ok_and(|node: usize| node <= rows.len() + 1)
                && row.cell(0) != row.cell(1)
                && is_number(row.cell(0))
        }) =>
        {
            None
        }
        3 if is_number(rows[0].cell(1)) && (counts_up(side()) || !side().any(is_number)) => Some("name,x,y"),
        _ => None,
    }
}

/// What pandas writes above two columns that have no names.
fn is_default_header(rows: &[&Row]) -> bool {
    rows[0].cells().eq(["0", "1"]) && rows.get(1).is_some_and(|row| row.cells().all(|cell| cell.contains('.')))
}

/// Whether the cells are 0, 1, 2, … or 1, 2, 3, …
fn counts_up<'c>(cells: impl Iterator<Item = &'c str> + Clone) -> bool {
    (0..2).any(|first| cells.clone().zip(first..).all(|(cell, number)| cell.parse() == Ok::<usize, _>(number)))
}
