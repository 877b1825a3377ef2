//! The records of a data set on disk, a line each as they come, so that a run can go on after a kill.
//!
//! They go straight to the output if that is JSON and holds nothing but records of this run. Otherwise they go to `OUTPUT.partial`,
//! and the output is replaced in one step at the end.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::cli::sink::{print, remark};
use crate::core::error::{Error, Result};
use crate::formats::sets::rows::{Row, Rows};
use crate::formats::syntax::files::{self, Staged};
use crate::formats::syntax::source::Source;

/// Goes through all records, as often as it is called.
pub(super) type Records<'a> = &'a dyn Fn() -> Box<dyn Iterator<Item = Result<Value>> + 'a>;

pub(super) struct Ledger {
    output: PathBuf,
    path: PathBuf,
    file: File,
    /// What the two files held before.
    earlier: Vec<Rows>,
    /// Whether the output has records that this run may not reach.
    is_output_of_use: bool,
}

fn lines(path: &Path) -> Result<Rows> {
    Rows::lines(Source::open(path)?.into_store()?)
}

fn line(rows: &Rows, at: usize) -> Option<String> {
    if let Row::Line(line) = (at < rows.len()).then(|| rows.get(at).ok())?? { Some(line) } else { None }
}

fn record(rows: &Rows, at: usize) -> Option<Value> {
    serde_json::from_str(&line(rows, at)?).ok()
}

impl Ledger {
    /// Keeps the records at the start that still hold, and shows them to `keep`.
    pub(super) fn open(
        output: &Path,
        is_json: bool,
        count: usize,
        holds: &dyn Fn(usize, &Value) -> bool,
        mut keep: impl FnMut(&Value),
    ) -> Result<Self> {
        let partial = output.with_file_name(format!("{}.partial", output.file_name().unwrap_or_default().display()));
        let [of_output, of_partial] = [(output, is_json), (&partial, true)]
            .map(|(path, is_json)| (is_json && path.exists()).then(|| lines(path)));
        let (of_output, of_partial) = (of_output.transpose()?, of_partial.transpose()?);
        let is_ours = |rows: &Rows, at: usize| match record(rows, at) {
            Some(record) => {
                at < count
                    && (record.get("error").is_some() || record.get("key") == Some(&Value::Null) || holds(at, &record))
            }
            None => at + 1 == rows.len() && line(rows, at).is_some_and(|cut_short| cut_short.starts_with('{')),
        };
        let is_direct =
            is_json && of_partial.is_none() && of_output.iter().all(|rows| (0..rows.len()).all(|at| is_ours(rows, at)));
        let is_output_of_use =
            of_output.as_ref().and_then(|rows| record(rows, 0)).is_some_and(|first| first.get("key").is_some());
        let (path, earlier) = (
            if is_direct { output.to_owned() } else { partial },
            Vec::from_iter(of_partial.into_iter().chain(of_output)),
        );
        let mut start = Staged::new(&path)?;
        for record in (0..count)
            .map_while(|at| earlier.iter().filter_map(|rows| record(rows, at)).find(|record| holds(at, record)))
        {
            start.write(&format!("{record}\n"))?;
            keep(&record);
        }
        start.commit()?;
        let file = File::options().append(true).open(&path).map_err(files::failure(&path))?;
        Ok(Self { output: output.to_owned(), path, file, earlier, is_output_of_use })
    }

    /// What earlier runs had at this position.
    pub(super) fn earlier(&self, at: usize) -> impl Iterator<Item = Value> {
        self.earlier.iter().filter_map(move |rows| record(rows, at))
    }

    /// A record that cannot be written is printed.
    pub(super) fn add(&self, record: &Value) -> Result<()> {
        let line = format!("{record}\n");
        (&self.file).write_all(line.as_bytes()).map_err(files::failure(&self.path)).inspect_err(|_| _ = print(&line))
    }

    /// Has `write` make the output of the records, unless they are there. After a stop they are kept for the next run.
    pub(super) fn close(self, is_whole: bool, write: impl FnOnce(Records, &mut Staged) -> Result<()>) -> Result<()> {
        self.file.sync_all().map_err(files::failure(&self.path))?;
        if self.path == self.output {
            return Ok(());
        }
        if is_whole || !self.is_output_of_use {
            let (rows, mut out) = (lines(&self.path)?, Staged::new(&self.output)?);
            let changed =
                || Error::input("the file has been changed during the run").in_file(&self.path.display().to_string());
            write(&|| Box::new((0..rows.len()).map(|at| record(&rows, at).ok_or_else(changed))), &mut out)?;
            out.commit()?;
        }
        if is_whole {
            return fs::remove_file(&self.path).map_err(files::failure(&self.path));
        }
        remark(&format!(
            "note: {} has the results so far, and the same command goes on from there",
            self.path.display()
        ));
        Ok(())
    }
}
