//! A file of JSON Lines that only grows. Each line goes out in one write, so a kill can tear only the last one.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::time::SystemTime;

use serde::Serialize;

use crate::core::error::Result;
use crate::formats::syntax::files;

pub(super) const EXTENSION: &str = "jsonl";

pub(super) struct Log(File);

impl Log {
    /// Continues a file that ends with a whole line.
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        File::options().append(true).open(path).map(Self)
    }

    /// Starts a file that no other process writes to. The names of such files sort by their age.
    pub(super) fn create_in(folder: &Path) -> io::Result<Self> {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
        let create = |name: &Path| File::options().append(true).create_new(true).open(name);
        let (file, _) = tempfile::Builder::new()
            .prefix(&format!("{now:014}-"))
            .suffix(&format!(".{EXTENSION}"))
            .make_in(folder, create)?
            .keep()?;
        Ok(Self(file))
    }

    /// After a failure the last line may be torn, so nothing more may be appended.
    pub(super) fn append(&self, entry: &impl Serialize) -> io::Result<()> {
        let mut line = serde_json::to_vec(entry)?;
        line.push(b'\n');
        (&self.0).write_all(&line)
    }

    pub(super) fn sync(&self) -> io::Result<()> {
        self.0.sync_all()
    }
}

/// Shows `visit` each line with its number. A last line without its line end is torn, and is passed over.
pub(super) fn read(path: &Path, mut visit: impl FnMut(usize, &[u8]) -> Result<()>) -> Result<()> {
    let mut reader = BufReader::new(File::open(path).map_err(files::failure(path))?);
    let mut line = Vec::new();
    for number in 1.. {
        line.clear();
        reader.read_until(b'\n', &mut line).map_err(files::failure(path))?;
        if line.last() != Some(&b'\n') {
            break;
        }
        visit(number, &line)?;
    }
    Ok(())
}
