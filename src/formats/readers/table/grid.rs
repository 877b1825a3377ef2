//! A table's text cut into rows and cells, by whichever delimiter it has.

use std::collections::BTreeMap;

use csv::StringRecord;

use crate::core::error::{Error, Result};
use crate::formats::syntax::token::numbered_lines;

/// In the order of preference: a table of decimal commas is full of commas too.
const DELIMITERS: [u8; 4] = *b"\t;|,";
/// Stands for any run of blanks.
pub(super) const SPACE: u8 = b' ';
/// Stands for the borders of a workbook's cells.
pub(super) const SHEET: u8 = 0;
const SAMPLED_LINES: usize = 100;

pub(super) struct Grid {
    pub(super) delimiter: u8,
    /// Those that hold something.
    pub(super) rows: Vec<Row>,
}

pub(super) struct Row {
    pub(super) line: usize,
    cells: StringRecord,
    /// It began with a `#`, which is not among the cells. It may still be the header.
    pub(super) is_comment: bool,
    /// It holds the properties of a site in JSON, and its `line` is that site's position.
    is_site: bool,
}

impl Row {
    pub(super) fn new(line: usize, cells: StringRecord) -> Self {
        let row = Self { line, cells, is_comment: false, is_site: false };
        Self { is_comment: is_hashed(row.cell(0)) && row.width() == 1, ..row }
    }

    pub(super) fn of_site(position: usize, cells: StringRecord) -> Self {
        Self { line: position, cells, is_comment: false, is_site: true }
    }

    /// Whether it sums up the rows above, by its own word.
    pub(super) fn is_total(&self) -> bool {
        let totals = ["total", "totals", "grand total", "sum", "average"];
        self.cells().any(|cell| totals.iter().any(|word| word.eq_ignore_ascii_case(cell.trim_end_matches(':'))))
    }

    /// Empty beyond the row's end.
    pub(super) fn cell(&self, column: usize) -> &str {
        let cell = self.cells.get(column).unwrap_or_default().trim();
        // Quotes that follow a blank are left by the CSV reader.
        cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
    }

    /// Up to the last cell that holds something.
    pub(super) fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.width()).map(|column| self.cell(column))
    }

    pub(super) fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// With the empty cells at its end.
    pub(super) fn fields(&self) -> usize {
        self.cells.len()
    }

    /// Such as `line 3`.
    pub(super) fn place(&self) -> String {
        format!("{} {}", if self.is_site { "site" } else { "line" }, self.line)
    }

    pub(super) fn fault(&self, cause: impl Into<String>) -> Error {
        match self.is_site {
            true => Error::input(format!("{}: {}", self.place(), cause.into())),
            false => Error::at_line(self.line, cause),
        }
    }
}

impl Grid {
    pub(super) fn new(text: &str, delimiter: Option<u8>) -> Result<Self> {
        let mut text = text.replace("\r\n", "\n").replace('\r', "\n");
        text.truncate(text.trim_end_matches(['\u{1a}', '\n']).len());
        // Excel's way to name the delimiter.
        let named = match text.lines().next().unwrap_or_default().as_bytes() {
            [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter] => Some(*delimiter),
            _ => None,
        };
        let text = &text[if named.is_some() { 5 } else { 0 }..];
        let delimiter = delimiter.or(named).unwrap_or_else(|| sniff(text));
        let rows = cut(text, delimiter);
        // An open quote swallows the rows below it.
        if let Some(open) = rows.iter().find(|row| row.cells.iter().any(|cell| cell.contains('\n')))
            && text.matches('"').count() % 2 == 1
        {
            return Err(open.fault("a quote is opened and never closed"));
        }
        Ok(Self { delimiter, rows })
    }

    /// For a table that does not begin in the first column.
    pub(super) fn drop_empty_margin(&mut self) {
        let margins = || self.rows.iter().map(|row| row.cells().take_while(|cell| cell.is_empty()).count());
        // The steps of a triangle with an empty diagonal are no margin.
        let is_triangle =
            self.rows.len() > 1 && margins().zip(margins().skip(1)).all(|(above, below)| below == above + 1);
        if let Some(margin @ 1..) = margins().min().map(|least| least.saturating_sub(usize::from(is_triangle))) {
            self.rows.iter_mut().for_each(|row| *row = Row::new(row.line, row.cells.iter().skip(margin).collect()));
        }
    }
}

/// The first delimiter that cuts most lines, or else blanks.
fn sniff(text: &str) -> u8 {
    let lines: Vec<&str> = numbered_lines(text).take(SAMPLED_LINES).map(|(_, line)| line).collect();
    let sample = lines.join("\n");
    let is_digits = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-');
    let suits = |&delimiter: &u8| {
        // Cut at its commas, `1,5 2,5` has the cell `5 2`.
        let is_torn = |cell: &str| delimiter == b',' && cell.contains(' ') && cell.split(' ').all(is_digits);
        let rows: Vec<Row> = cut(&sample, delimiter).into_iter().filter(|row| !row.is_comment).collect();
        let lower_half = &rows[rows.len() / 2..];
        2 * lower_half.iter().filter(|row| row.fields() > 1 && !row.cell(1).split(',').any(is_torn)).count()
            > lower_half.len()
    };
    DELIMITERS.into_iter().find(suits).unwrap_or(SPACE)
}

fn cut(text: &str, delimiter: u8) -> Vec<Row> {
    let mut rows = Vec::new();
    if delimiter == SPACE {
        rows.extend(numbered_lines(text).map(|(line, text)| Row {
            line,
            cells: words(if is_hashed(text) { text.trim_start_matches('#') } else { text }).collect(),
            is_comment: is_hashed(text),
            is_site: false,
        }));
    } else {
        let mut builder = csv::ReaderBuilder::new();
        let reader = builder.has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
        // Text in memory, with rows of any length, gives no error.
        for cells in reader.into_records().flatten() {
            let (line, byte) = cells.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
            let skipped = text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
            rows.push(Row::new(line + skipped, cells));
        }
    }
    rows.retain(|row| row.width() > 0);
    rows
}

/// Whether it begins as a comment does. `#N/A` is a spreadsheet's word for no value.
pub(super) fn is_hashed(text: &str) -> bool {
    text.starts_with('#') && !text.starts_with("#N/A")
}

/// What stands between blanks, or between quotes.
fn words(mut line: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        line = line.trim_start();
        let quoted = line.strip_prefix('"').and_then(|rest| rest.find('"')).map_or(0, |close| close + 1);
        let end = line[quoted..].find(char::is_whitespace).map_or(line.len(), |blank| quoted + blank);
        let word;
        (word, line) = line.split_at(end);
        Some(word).filter(|word| !word.is_empty())
    })
}

/// The commonest width, and the greater of two as common.
pub(super) fn usual_width<'r>(rows: impl Iterator<Item = &'r Row>) -> usize {
    let mut counts = BTreeMap::new();
    rows.for_each(|row| *counts.entry(row.width()).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map_or(0, |(width, _)| width)
}
