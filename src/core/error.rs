//! What can go wrong, worded for the person who has to fix it.

use std::borrow::Cow;
use std::fmt;
use std::path::PathBuf;

use super::spelling::nearest;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. An infeasible instance is no error: see [`Status`](crate::Status).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {source}", printable(&path.to_string_lossy()))]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        source: std::io::Error,
    },
    /// An instance, a solution or an option is malformed.
    #[error("{}", printable(&format!("{}{cause}", Place(file, line))))]
    #[non_exhaustive]
    Input {
        /// The file, where the input came from one.
        file: Option<String>,
        /// The line, counted from 1, where the fault has one.
        line: Option<usize>,
        /// What is wrong.
        cause: String,
    },
    /// The instance is outside the stated limits of the chosen method.
    #[error("{}", printable(.0))]
    Unsupported(String),
    /// A self-check failed, so the result was withheld. This is a bug in tourbound.
    #[error("internal error, please report it with the instance: {0}")]
    Internal(String),
}

impl Error {
    pub(crate) fn input(cause: impl Into<String>) -> Self {
        Self::Input { file: None, line: None, cause: cause.into() }
    }

    pub(crate) fn at_line(line: usize, cause: impl Into<String>) -> Self {
        Self::Input { file: None, line: Some(line), cause: cause.into() }
    }

    /// Names the line in an input error that does not have a place yet.
    pub(crate) fn on_line(mut self, number: usize) -> Self {
        if let Self::Input { file: None, line: line @ None, .. } = &mut self {
            *line = Some(number);
        }
        self
    }

    /// For an error in a text that is only this line of its file.
    pub(crate) fn moved_to(self, line: usize) -> Self {
        if let Self::Input { cause, .. } = self { Self::at_line(line, cause) } else { self }
    }

    /// The message, without the place of an input error.
    pub(crate) fn cause(self) -> String {
        if let Self::Input { cause, .. } = self { cause } else { self.to_string() }
    }

    /// Names the file in an input error that does not have one yet.
    pub(crate) fn in_file(mut self, name: &str) -> Self {
        if let Self::Input { file: file @ None, .. } = &mut self {
            *file = Some(name.to_owned());
        }
        self
    }
}

struct Place<'a>(&'a Option<String>, &'a Option<usize>);

impl fmt::Display for Place<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self(Some(file), Some(line)) => write!(out, "{file}: line {line}: "),
            Self(Some(file), None) => write!(out, "{file}: "),
            Self(None, Some(line)) => write!(out, "line {line}: "),
            Self(None, None) => Ok(()),
        }
    }
}

/// How a message names an option of the library. The command line puts its flag in the place of these words.
pub(crate) fn option(name: &str) -> String {
    format!("the option `{name}`")
}

// The command line knows these two phrases, and adds the flag that helps.
pub(crate) const UNREACHABLE_SITES: &str = "these sites cannot be reached from the depot, or cannot get back to it";
pub(crate) const FORBID_BY_NULL: &str = "`null` for an arc that is forbidden";

/// Says that `word` is not a known `kind`, and suggests the nearest of `known`, or else lists them.
pub(crate) fn unknown<'a>(kind: &str, word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let word = excerpt(word);
    match nearest(&word, known.iter().copied()) {
        Some(name) => format!("unknown {kind} `{word}`; did you mean `{name}`?"),
        None => format!("unknown {kind} `{word}`; the choices are {}", known.join(", ")),
    }
}

/// Text that cannot command a terminal: control characters other than line feeds and tabs are spelled out. The spelling
/// is JSON's, so JSON keeps its meaning.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let is_command = |c: char| c.is_control() && c != '\n' && c != '\t';
    if !text.contains(is_command) {
        return text.into();
    }
    text.chars().map(|c| if is_command(c) { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() }).collect()
}

/// The start of a piece of input, short and tame enough to quote in a message.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 40;
    let start = text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c });
    start.chain(text.chars().nth(LONGEST).map(|_| '…')).collect()
}
