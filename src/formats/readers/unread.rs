//! Kinds of file that are known and not read. Each is refused by name, since as a table it would pose another problem.

use crate::core::error::Result;
use crate::formats::syntax::token::{self, Token};

/// Whether a text is of a kind.
type Test = fn(&str) -> bool;

const KINDS: [(Test, &str); 5] = [
    (is_solomons, "a file of Solomon's, with time windows"),
    (is_tsptw, "a TSPTW file, a matrix with time windows"),
    (is_li_and_lims, "a file of Li and Lim's, with pickups, deliveries and time windows"),
    (is_ml4co, "ML4CO's text, with an instance on each line"),
    (is_lkhs_parameters, "a parameter file of LKH's"),
];

pub(crate) fn refuse(text: &str) -> Result<()> {
    match (KINDS.iter().find(|(is_it, _)| is_it(text)), token::lines(text).next()) {
        (Some((_, kind)), Some(first)) => {
            Err(first.fault(format!("this is {kind}, which tourbound does not read yet")))
        }
        _ => Ok(()),
    }
}

/// The lines other than comments, as numbers. A line that has anything else is empty.
fn rows(text: &str) -> impl Iterator<Item = Vec<f64>> {
    let numbers =
        |line: Token| line.words().map(|word| word.text.parse().ok()).collect::<Option<_>>().unwrap_or_default();
    token::lines(text).filter(|line| !line.text.starts_with('#')).map(numbers)
}

/// By its headings; or without them, by rows of `id x y demand ready due service` that begin with a depot's.
fn is_solomons(text: &str) -> bool {
    let is_heading = |line: Token| {
        let words: Vec<&str> = line.words().map(|word| word.text).take(3).collect();
        (line.text.starts_with("CUST") && line.text.contains("READY")) || words == ["NUMBER", "CAPACITY"]
    };
    let is_worded =
        token::lines(text).take(8).any(|line| line.words().nth(2).is_some() && line.text.contains(char::is_alphabetic));
    let mut sites = rows(text).take(12).skip_while(|row| row.len() < 3);
    token::lines(text).take(12).any(is_heading)
        || (!is_worded
            && matches!(sites.next().as_deref(), Some(&[0.0 | 1.0, _, _, 0.0, 0.0, due, 0.0]) if due > 0.0)
            && sites
                .zip(1..)
                .all(|(row, id)| row.len() == 7 && row[4] <= row[5] && (row[0] - f64::from(id) - 0.5).abs() == 0.5))
}

/// The size, a square matrix, and a window for each node.
fn is_tsptw(text: &str) -> bool {
    let mut rows = rows(text);
    let Some(&[size @ 3.0..=1e6]) = rows.next().as_deref() else { return false };
    let (size, widths) = (size as usize, rows.map(|row| row.len()).filter(|&width| width > 0).collect::<Vec<_>>());
    let (matrix, windows) = widths.split_at(widths.len().saturating_sub(size));
    matrix.iter().sum::<usize>() == size * size && windows.iter().all(|&width| width == 2)
}

/// `vehicles capacity speed`, and then rows of nine.
fn is_li_and_lims(text: &str) -> bool {
    rows(text).take(3).map(|row| row.len()).eq([3, 9, 9])
}

/// Numbers, and then `output` and a solution.
fn is_ml4co(text: &str) -> bool {
    let is_instance =
        |line: Token| line.text.contains(" output ") && line.words().skip(1).take(2).all(|word| word.number().is_ok());
    token::lines(text).next().is_some_and(is_instance)
}

fn is_lkhs_parameters(text: &str) -> bool {
    token::lines(text).take(20).any(|line| line.text.starts_with("PROBLEM_FILE"))
}
