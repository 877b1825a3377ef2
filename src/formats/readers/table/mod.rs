//! Tables as spreadsheets and scripts save them: of sites, of roads, or of distances.
//!
//! A header says what a table holds. Without one its shape does, where only one reading fits; otherwise the error names
//! the flag that settles it. Every column is read, or named as unused.

mod body;
mod columns;
mod edges;
mod grid;
mod leftovers;
mod matrix;
mod measures;
mod numbers;
mod properties;
pub(crate) mod records;
mod roles;
mod shapes;
mod sites;
mod windows;
mod workbook;

use self::body::Body;
use self::columns::Columns;
use self::grid::{Grid, Row, SHEET, SPACE, usual_width};
use self::matrix::Frame;
use self::numbers::is_number;
use self::workbook::Sheet;
use crate::core::error::{Error, Result, excerpt};
use crate::core::labels::listing;
use crate::formats::drafts::draft::Draft;
use crate::formats::drafts::layout::Table;
use crate::formats::drafts::posing::Posing;

/// The header is looked for among so many rows.
const MOST_TITLES: usize = 50;

pub(crate) fn parse(text: &str, posing: &Posing) -> Result<Draft> {
    parse_grid(Grid::new(text, posing.layout.delimiter)?, posing)
}

/// A line in a message is a row of the sheet.
pub(crate) fn parse_workbook(bytes: &[u8], posing: &Posing) -> Result<Draft> {
    let Sheet { name, grid, others } = workbook::sheet(bytes, &posing.layout)?;
    let choice = (!others.is_empty()).then(|| {
        let others = listing(others.iter().map(|other| format!("`{}`", excerpt(other))));
        format!("the sheet `{}` is read, and not {others}; --sheet chooses", excerpt(&name))
    });
    let mut draft = parse_grid(grid, posing).map_err(|mut error| {
        if let (Error::Input { cause, .. }, Some(choice)) = (&mut error, &choice) {
            *cause += &format!(" ({choice})");
        }
        error
    })?;
    draft.warnings.extend(choice);
    Ok(draft)
}

fn parse_grid(mut grid: Grid, posing: &Posing) -> Result<Draft> {
    if posing.layout.roles().is_none() {
        grid.drop_empty_margin();
    }
    let body =
        Body { rows: grid.rows.iter().filter(|row| !row.is_comment).collect(), delimiter: grid.delimiter, posing };
    let Some(&first) = body.rows.first() else { return Err(Error::input("the table has no rows")) };
    let mut draft = match (by_header(&grid.rows, &body)?, posing.layout.renames()) {
        (Some(draft), _) => draft,
        (None, None) => by_shape(body)?,
        (None, Some(renames)) => {
            return Err(
                first.fault(format!("no row is a header with the columns of --columns {renames} and a position"))
            );
        }
    };
    // A `#` before a row's worth of numbers may start a comment or a name.
    let width = usual_width(grid.rows.iter());
    let is_hashed = |row: &&Row| row.is_comment || grid::is_hashed(row.cell(0));
    let is_data = |row: &&Row| row.width() == width && row.cells().skip(1).any(is_number);
    draft.warnings.extend(grid.rows.iter().filter(is_hashed).find(is_data).map(|row| {
        let fate = if row.is_comment { "passed over as a comment" } else { "read as data, not as a comment" };
        format!("line {}: the row that begins with `#` is {fate}", row.line)
    }));
    Ok(draft)
}

/// `None` if no row is a header. One may be a comment.
fn by_header(rows: &[Row], body: &Body) -> Result<Option<Draft>> {
    let layout = &body.posing.layout;
    let columns_of = |row: &Row| Columns::of_header(row, layout.renames());
    for header in rows.iter().take(if layout.says_matrix() || layout.roles().is_some() { 0 } else { MOST_TITLES }) {
        let Some(columns) = columns_of(header)? else { continue };
        // Files that were joined repeat their header.
        let below = body.rows.iter().copied().filter(|row| row.line > header.line && !row.cells().eq(header.cells()));
        let below = Body { rows: below.collect(), ..*body };
        let Some(&next) = below.rows.first() else { return Err(columns.fault("the table has a header and no rows")) };
        // The labels of a matrix may happen to be x and y, and a title may name them. Nodes may be called u and v.
        let is_label = |cell: &str| header.cells().any(|heading| heading == cell && !heading.is_empty());
        let is_title = matches!(columns_of(next), Ok(Some(_))) && !next.cells().any(is_number);
        if is_title || below.column(0).all(is_label) {
            continue;
        }
        let titles = || body.rows.iter().take_while(|row| row.line < header.line);
        let is_data =
            |row: &&&Row| row.cells().any(is_number) && row.cells().map(is_number).eq(next.cells().map(is_number));
        if let Some(row) = titles().find(is_data) {
            return Err(row.fault(format!("this row of data stands above the header, line {}", header.line)));
        }
        let mut draft = parse_list(&below, columns.above(&below))?;
        let has_figure = |row: &&&Row| row.cells().flat_map(|cell| cell.split([' ', ':', '='])).any(is_number);
        let is_count = |row: &Row| row.width() == 1 && row.cell(0).parse() == Ok(below.rows.len());
        draft.warnings.extend(titles().filter(has_figure).filter(|row| !is_count(row)).map(|row| title_warning(row)));
        return Ok(Some(draft));
    }
    Ok(None)
}

fn by_shape(mut body: Body) -> Result<Draft> {
    let layout = &body.posing.layout;
    let mut warnings = drop_titles(&mut body);
    let could_be_matrix = layout.roles().is_none() && (layout.table.is_none() || layout.says_matrix());
    let frame = if could_be_matrix { Frame::of(&body.rows, layout.table)? } else { None };
    let mut draft = match frame {
        Some(frame) if layout.says_matrix() || frame.is_labelled() || shapes::roles_of_sites(&body.rows).is_none() => {
            frame.parse(&body)?
        }
        Some(_) => {
            return Err(body.rows[0].fault("this could be sites or a matrix; say --table sites or --table matrix"));
        }
        None => parse_bare_list(body)?,
    };
    draft.warnings.append(&mut warnings);
    Ok(draft)
}

/// Takes off the titles and the count of rows, and returns the warnings.
fn drop_titles(body: &mut Body) -> Vec<String> {
    let (layout, mut warnings) = (&body.posing.layout, Vec::new());
    let width = usual_width(body.rows.iter().copied());
    let has_roles = layout.roles().is_some() || layout.says_edges();
    // Edges between names, without lengths, are all text.
    let has_numbers = body.rows.iter().any(|row| row.cells().any(is_number));
    while let [title, _, ..] = body.rows[..] {
        let is_narrow = title.width() == 1 || (body.delimiter == SPACE && title.width().abs_diff(width) > 1);
        let is_header = has_roles && (has_numbers || matches!(Columns::of_header(title, None), Ok(Some(_))));
        let is_title = !title.cells().any(is_number) && (is_narrow || is_header);
        // The first row of a triangle is as narrow as a title or a count.
        if is_title && (has_roles || !matches!(Frame::of(&body.rows, None), Ok(Some(_)))) {
            warnings.push(title_warning(title));
        } else if title.width() > 1 || title.cell(0).parse() != Ok(body.rows.len() - 1) {
            break;
        }
        body.rows.remove(0);
    }
    warnings
}

fn title_warning(title: &Row) -> String {
    let text = title.cells().collect::<Vec<_>>().join(", ");
    format!("line {}: `{}` is passed over as a title", title.line, excerpt(&text))
}

/// Sites or edges whose columns have no names, or none that say anything.
fn parse_bare_list(mut body: Body) -> Result<Draft> {
    let layout = &body.posing.layout;
    let whole = body.rows.clone();
    let header = shapes::has_made_up_header(&body.rows).then(|| body.rows.remove(0));
    let (first, width) = (body.rows[0], usual_width(body.rows.iter().copied()));
    let has_index = header.is_some_and(|header| shapes::has_index(header) || header.width() + 1 == width);
    let roles = match (layout.roles(), has_index, width) {
        (Some(roles), ..) => roles,
        (_, false, 2) if layout.says_edges() => "from,to",
        (_, false, 3) if layout.says_edges() => "from,to,length",
        (_, true, 4) if layout.says_edges() => "-,from,to,length",
        (_, true, 3) if layout.says_edges() => "-,from,to",
        (_, true, 3) => "name,x,y",
        _ => shapes::roles_of_sites(&body.rows).filter(|_| !has_index).ok_or_else(|| shapes::refusal(&whole))?,
    };
    let is_guess = layout.roles().is_none();
    let could_be_header = header.is_none() && shapes::could_be_header(first);
    // Only on request does pandas part cells by blanks, and lists of points are often typed so.
    let is_typed =
        body.delimiter == SPACE && !body.rows.get(1).is_some_and(|row| row.cells().all(|cell| cell.contains('.')));
    if is_guess && roles == "x,y" && could_be_header && !is_typed {
        return Err(first.fault(
            "this could be a header or a site; say --columns x=0,y=1 if it is a header, or else --columns x,y",
        ));
    }
    let mut draft = parse_list(&body, Columns::listed(roles, first.line)?)?;
    if could_be_header && layout.roles() != Some("x,y") {
        let renames = roles.split(',').enumerate().filter(|(_, role)| !["", "-"].contains(role));
        let renames: Vec<String> = renames.map(|(column, role)| format!("{role}={column}")).collect();
        let line = first.line;
        draft
            .warnings
            .push(format!("line {line} is read as data; if it is a header, say --columns {}", renames.join(",")));
    }
    if body.delimiter != SHEET && first.fields() < width {
        let (line, fields) = (first.line, first.fields());
        draft
            .warnings
            .push(format!("line {line} has {fields} cells and most rows {width}, but it is read as one of them"));
    }
    if is_guess && layout.table.is_none() && shapes::could_be_unit_edges(&body.rows) {
        draft.warnings.push("the rows are read as x and y; if they are edges, say --table roads".to_owned());
    }
    Ok(draft)
}

fn parse_list(body: &Body, columns: Columns) -> Result<Draft> {
    let layout = &body.posing.layout;
    let is_sites = columns.has(["x"]) || columns.has(["lat"]) || !columns.has(["from"]);
    if layout.table == Some(Table::Sites) || (is_sites && !layout.says_edges()) {
        sites::parse(body, columns)
    } else {
        edges::parse(body, columns)
    }
}
