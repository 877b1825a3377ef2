//! The lines and words of a text file, each of which knows its line for a message.

use crate::core::error::{Error, Result, excerpt};

/// The lines that hold something, trimmed.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = Token<'_>> {
    numbered_lines(text).map(|(line, text)| Token { line, text })
}

/// A piece of the file with its line number.
#[derive(Clone, Copy)]
pub(crate) struct Token<'a> {
    pub(crate) line: usize,
    pub(crate) text: &'a str,
}

impl<'a> Token<'a> {
    pub(crate) fn fault(self, cause: impl Into<String>) -> Error {
        Error::at_line(self.line, cause)
    }

    pub(crate) fn words(self) -> impl Iterator<Item = Token<'a>> + Clone {
        self.text.split_whitespace().map(move |text| Token { text, ..self })
    }

    pub(crate) fn whole(self, what: &str) -> Result<u64> {
        self.text.parse().map_err(|_| self.fault(format!("`{}` is not {what}", excerpt(self.text))))
    }

    pub(crate) fn number(self) -> Result<f64> {
        let number = self.text.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.fault(format!("`{}` is not a finite number", excerpt(self.text))))
    }
}

pub(crate) fn first_character(text: &str) -> Result<char> {
    text.trim_start().chars().next().ok_or_else(|| Error::input("the file is empty"))
}

/// The lines that hold something, trimmed, each with its number from 1.
pub(crate) fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    (1..).zip(lines.map(str::trim)).filter(|(_, line)| !line.is_empty())
}

/// The lines other than comments, as numbers. A line that has anything else is empty.
pub(crate) fn number_rows(text: &str) -> impl Iterator<Item = Vec<f64>> {
    let numbers =
        |line: Token| line.words().map(|word| word.text.parse().ok()).collect::<Option<_>>().unwrap_or_default();
    lines(text).filter(|line| !line.text.starts_with('#')).map(numbers)
}
