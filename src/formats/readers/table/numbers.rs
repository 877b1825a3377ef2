//! Numbers as spreadsheets write them. One decimal mark serves a whole table, and it is never guessed.

use super::grid::{Row, SHEET};
use crate::core::error::{Result, excerpt};
use crate::formats::drafts::layout::Decimal;

#[derive(Clone, Copy)]
pub(super) struct Notation(Decimal);

impl Notation {
    /// The one reading that fits all these cells, unless the user has `stated` it.
    pub(super) fn of<'r>(
        cells: impl Iterator<Item = (&'r Row, &'r str)> + Clone,
        stated: Option<Decimal>,
        delimiter: u8,
    ) -> Result<Self> {
        if let Some(decimal) = stated {
            return Ok(Self(decimal));
        }
        // How many cells fit only a point and only a comma, and one that fits both with two meanings.
        let (mut points, mut commas, mut doubtful) = (0, 0, None);
        // 1.234 can be over a thousand between semicolons, which speak for a decimal comma, and between tabs beside 987.
        let may_group = delimiter == b';'
            || (delimiter == b'\t' && cells.clone().any(|(_, cell)| cell.parse::<i32>().is_ok_and(|whole| whole != 0)));
        for (row, cell) in cells.filter(|(_, cell)| cell.contains(['.', ','])) {
            match [Decimal::Point, Decimal::Comma].map(|decimal| Self(decimal).value(cell)) {
                [Some(_), Some(_)] if !may_group && !cell.contains(',') => points += 1,
                [Some(point), Some(comma)] => doubtful = doubtful.or(Some((row, cell, point, comma))),
                [point, comma] => {
                    (points, commas) = (points + usize::from(point.is_some()), commas + usize::from(comma.is_some()));
                }
            }
        }
        match doubtful {
            // A sheet's true numbers say nothing about those that it stores as text.
            Some((row, cell, point, comma)) if points + commas == 0 || (delimiter == SHEET && commas == 0) => Err(row
                .fault(format!(
                    "`{cell}` is {point} with a decimal point and {comma} with a decimal comma; \
                 say which with --decimal point or --decimal comma"
                ))),
            // Where both occur, the commas are reported: read as commas, the points could pass for thousands.
            _ => Ok(Self(if commas > 0 && points == 0 { Decimal::Comma } else { Decimal::Point })),
        }
    }

    /// `what` names the cell in an error.
    pub(super) fn read(self, row: &Row, cell: &str, what: impl FnOnce() -> String) -> Result<f64> {
        self.value(cell).ok_or_else(|| {
            let (what, text) = (what(), excerpt(cell));
            row.fault(match self.0 {
                _ if cell.is_empty() => format!("{what} is empty"),
                _ if cell.starts_with('=') => format!("{what} is the formula `{text}`, whose value is not stored; save the file from a spreadsheet program"),
                _ if !is_number(cell) => format!("{what} is `{text}`, which is not a finite number"),
                Decimal::Point => format!("{what} is `{text}`, but the table has decimal points; see --decimal"),
                Decimal::Comma => format!("{what} is `{text}`, but the table has decimal commas; see --decimal"),
            })
        })
    }

    pub(super) fn value(self, cell: &str) -> Option<f64> {
        let (mark, grouping) = if self.0 == Decimal::Point { ('.', ',') } else { (',', '.') };
        let plain = cell.parse().ok().filter(|_| !cell.contains(grouping));
        let ungrouped = || {
            let (sign, digits) = cell.strip_prefix(['-', '\u{2212}']).map_or(("", cell), |digits| ("-", digits));
            let (whole, fraction) = digits.split_once(mark).map_or((digits, None), |(a, b)| (a, Some(b)));
            let groups: Vec<&str> = whole.split([grouping, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
            let is_grouped = (1..=3).contains(&groups[0].len())
                && !groups[0].starts_with('0')
                && groups[1..].iter().all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
            let fraction = fraction.map_or(String::new(), |fraction| format!(".{fraction}"));
            (groups.len() == 1 || is_grouped).then(|| format!("{sign}{}{fraction}", groups.concat()).parse().ok())?
        };
        plain.or_else(ungrouped).filter(|value: &f64| value.is_finite())
    }
}

/// Under either decimal mark.
pub(super) fn is_number(cell: &str) -> bool {
    [Decimal::Point, Decimal::Comma].into_iter().any(|decimal| Notation(decimal).value(cell).is_some())
}

pub(super) fn is_forbidden(cell: &str) -> bool {
    ["inf", "+inf", "infinity", "∞", "null"].iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// What people and programs write for the distance from a site to itself.
pub(super) fn is_placeholder(cell: &str) -> bool {
    let words = ["", "x", "×", "m", "na", "n/a", "#n/a", "<na>", "nan", "none", "*", ".", "/", "\\", "?"];
    words.iter().any(|word| word.eq_ignore_ascii_case(cell))
        || cell.chars().all(|c| "-–—−".contains(c))
        || is_forbidden(cell)
}

/// Whether the cells are 0, 1, 2, … or 1, 2, 3, …
pub(super) fn counts_up<'c>(cells: impl Iterator<Item = &'c str> + Clone) -> bool {
    (0..2).any(|first| cells.clone().zip(first..).all(|(cell, number)| cell.parse() == Ok::<usize, _>(number)))
}
