//! Keeps a command from writing over a file that it reads, or from writing two outputs to one file.

use std::fs;
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::core::error::{Error, Result};

/// A file of a command, with what messages call it: a flag, or words like `the instance`.
#[derive(Clone)]
pub(crate) struct Role {
    name: &'static str,
    path: PathBuf,
}

impl Role {
    pub(crate) fn new(name: &'static str, path: impl AsRef<Path>) -> Self {
        Self { name, path: path.as_ref().to_owned() }
    }

    /// The role of a file that may not be given.
    pub(crate) fn of(name: &'static str, path: Option<impl AsRef<Path>>) -> Option<Self> {
        path.map(|path| Self::new(name, path))
    }
}

/// Fails if a written file is also read, or written twice. A file that is read may be `-` for standard input.
pub(crate) fn require_apart(written: &[Role], read: &[Role]) -> Result<()> {
    for (at, output) in written.iter().enumerate() {
        let cause = if let Some(input) = read.iter().find(|input| replaces(&output.path, &input.path)) {
            let spelling = match input.path.to_str() {
                Some("-") => " on standard input".to_owned(),
                _ if input.path.as_os_str() == output.path.as_os_str() => String::new(),
                _ => format!(", {}", input.path.display()),
            };
            format!("{} would overwrite {}{spelling}; write to another file", output.name, input.name)
        } else if let Some(other) = written[..at].iter().find(|other| coincide(&output.path, &other.path)) {
            format!("{} needs a file of its own, and this is also that of {}", output.name, other.name)
        } else {
            continue;
        };
        return Err(Error::input(cause).in_file(&output.path.display().to_string()));
    }
    Ok(())
}

/// Whether the output is the input's file, under any name or through any link.
pub(crate) fn replaces(output: &Path, input: &Path) -> bool {
    let Some(output) = handle(output) else { return false };
    let input = if input == Path::new("-") { Handle::stdin().ok() } else { handle(input) };
    input == Some(output)
}

/// A device or a pipe has none, because writing to it replaces nothing, and opening it may wait.
fn handle(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok()).flatten()
}

/// Whether two outputs are one file, which need not exist yet.
fn coincide(first: &Path, second: &Path) -> bool {
    let future_place = |path: &Path| {
        let path = std::path::absolute(path).ok().filter(|path| !path.exists())?;
        Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?))
    };
    replaces(first, second) || future_place(first).is_some_and(|place| Some(place) == future_place(second))
}
