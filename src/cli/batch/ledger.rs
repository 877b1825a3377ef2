//! The records of a data set on disk, a line each as they come, so that a run can go on after a kill.
//!
//! They go straight to the output if that is JSON and can be continued at its end. Otherwise they go to `OUTPUT.partial`, and the
//! output is replaced in one step at the end. At every moment, each finished result that still holds is in one of the two.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::stored::{Stored, count_results, is_finished, spare_line};
use super::work::Batch;
use crate::cli::sink::{print, remark};
use crate::core::error::{Error, Result};
use crate::formats::syntax::files::{self, Staged};

/// Goes through all records, as often as it is called.
pub(super) type Records<'a> = &'a dyn Fn() -> Box<dyn Iterator<Item = Result<Value>> + 'a>;

/// Whether a record is what this run would make at a position.
type Holds<'a> = &'a dyn Fn(usize, &Value) -> bool;

pub(super) struct Ledger {
    output: PathBuf,
    path: PathBuf,
    file: File,
    /// What the two files held before.
    earlier: Vec<Stored>,
    /// How many instances are asked for.
    count: usize,
    /// How many records of further instances are carried along.
    further: usize,
    /// Whether those go to the output. Otherwise they stay in the `.partial`.
    are_further_written: bool,
}

/// Where the records of a run wait until they become this output.
pub(in crate::cli) fn partial_of(output: &Path) -> PathBuf {
    output.with_file_name(format!("{}.partial", output.file_name().unwrap_or_default().display()))
}

/// Whether the file has results beyond the first `count`, and comes from a run like this one.
fn reaches_further(stored: &Stored, count: usize, holds: Holds) -> bool {
    !stored.is_worthless_from(count) && (0..count).any(|at| stored.record(at).is_some_and(|record| holds(at, &record)))
}

fn would_be_lost(path: &Path, results: usize, count: usize) -> Error {
    let cause = format!(
        "this has the results of {results} instances, and --first {count} would leave only {count}; \
         give another -o, or delete the file"
    );
    Error::input(cause).in_file(&path.display().to_string())
}

impl Ledger {
    /// Keeps the records at the start that still hold, and shows them to `keep`. It changes nothing and fails if `--first` would
    /// cut results off that cannot be carried along.
    pub(super) fn open(
        output: &Path,
        is_json: bool,
        batch: &Batch,
        holds: Holds,
        mut keep: impl FnMut(&Value),
    ) -> Result<Self> {
        let count = batch.count;
        let is_cut = count < batch.set.len();
        let partial = partial_of(output);
        let of_output = (is_json && output.exists()).then(|| Stored::open(output)).transpose()?;
        let of_partial = partial.exists().then(|| Stored::open(&partial)).transpose()?;
        let longer_output = of_output.as_ref().filter(|stored| reaches_further(stored, count, holds));
        let longer_partial = of_partial.as_ref().filter(|stored| reaches_further(stored, count, holds));
        if is_cut && longer_output.is_none() {
            let results = count_results(output);
            if results > count && !of_output.as_ref().is_some_and(|stored| stored.is_worthless_from(count)) {
                return Err(would_be_lost(output, results, count));
            }
        }
        if let Some(stored) = of_partial.as_ref().filter(|stored| !stored.is_worthless_from(count))
            && is_cut
            && longer_partial.is_none()
        {
            return Err(would_be_lost(&partial, stored.len(), count));
        }

        let both: Vec<&Stored> = of_partial.iter().chain(&of_output).collect();
        let records_at = |at: usize| both.iter().filter_map(move |stored| stored.record(at));
        // For each position at the start, this is the file whose record holds.
        let holders: Vec<&Stored> = (0..count)
            .map_while(|at| both.iter().copied().find(|stored| stored.record(at).is_some_and(|it| holds(at, &it))))
            .collect();
        let is_direct = is_json
            && of_partial.is_none()
            && of_output.as_ref().is_none_or(|stored| stored.is_worthless_from(holders.len()));
        let path = if is_direct { output.to_owned() } else { partial };

        let mut start = Staged::new(&path)?;
        // The output keeps its own records beyond a gap, because it is not touched before the run is whole.
        for at in (holders.len()..count).filter(|_| of_partial.is_some()) {
            if let Some(record) = records_at(at).find(|record| is_finished(record) && holds(at, record)) {
                start.write(&spare_line(at, &record))?;
            }
        }
        let longer: Vec<&Stored> = longer_partial.into_iter().chain(longer_output).collect();
        let further = carry_along(&longer, count, &mut start)?;
        for (at, stored) in holders.into_iter().enumerate() {
            let record = stored.record(at).ok_or_else(|| changed(&path))?;
            start.write(&format!("{record}\n"))?;
            keep(&record);
        }
        start.commit()?;
        Ok(Self {
            output: output.to_owned(),
            file: File::options().append(true).open(&path).map_err(files::failure(&path))?,
            path,
            earlier: of_partial.into_iter().chain(of_output).collect(),
            count,
            further,
            are_further_written: is_json && is_cut,
        })
    }

    /// What earlier runs had at this position.
    pub(super) fn earlier(&self, at: usize) -> impl Iterator<Item = Value> {
        self.earlier.iter().filter_map(move |stored| stored.record(at))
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
        let stored = Stored::open(&self.path)?;
        let length = match is_whole {
            true if self.are_further_written => self.count + self.further,
            true => self.count,
            false => (0..self.count).take_while(|&at| stored.record(at).is_some()).count(),
        };
        let finished = || (0..length).filter(|&at| stored.record(at).as_ref().is_some_and(is_finished)).count();
        // What a stopped run has so far takes the output's place only where that has no more.
        if is_whole || count_results(&self.output) <= finished() {
            let mut out = Staged::new(&self.output)?;
            write(&|| Box::new((0..length).map(|at| stored.record(at).ok_or_else(|| changed(&self.path)))), &mut out)?;
            out.commit()?;
        }
        if !is_whole {
            remark(&format!(
                "note: {} has the results so far, and the same command goes on from there",
                self.path.display()
            ));
            return Ok(());
        }
        let keeper = if self.further == 0 || self.are_further_written {
            fs::remove_file(&self.path).map_err(files::failure(&self.path))?;
            &self.output
        } else {
            &self.path
        };
        if self.further > 0 {
            remark(&format!("note: {} keeps the earlier results of {} more instances", keeper.display(), self.further));
        }
        Ok(())
    }
}

/// Writes the records from position `first` on as spare ones, and tells how many there are.
fn carry_along(files: &[&Stored], first: usize, out: &mut Staged) -> Result<usize> {
    let best = |at: usize| files.iter().filter_map(|stored| stored.record(at)).min_by_key(|it| !is_finished(it));
    let mut count = 0;
    while let Some(record) = best(first + count) {
        out.write(&spare_line(first + count, &record))?;
        count += 1;
    }
    Ok(count)
}

fn changed(path: &Path) -> Error {
    Error::input("the file has been changed during the run").in_file(&path.display().to_string())
}
