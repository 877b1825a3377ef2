//! Kinds of file that are known and not read. Each is refused by name, since as a table it would pose another problem.

use crate::core::error::Result;
use crate::formats::syntax::token;

/// Whether a text is of a kind.
type Test = fn(&str) -> bool;

const KINDS: [(Test, &str); 2] = [
    (is_li_and_lims, "a file of Li and Lim's, with pickups, deliveries and time windows"),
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

/// `vehicles capacity speed`, and then rows of nine.
fn is_li_and_lims(text: &str) -> bool {
    token::number_rows(text).take(3).map(|row| row.len()).eq([3, 9, 9])
}

fn is_lkhs_parameters(text: &str) -> bool {
    token::lines(text).take(20).any(|line| line.text.starts_with("PROBLEM_FILE"))
}
