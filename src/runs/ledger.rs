//! The records of a data set on disk, a line each as they come, so that a run can go on after a kill.
//!
//! They go straight to the output if that is JSON and can be continued at its end. Otherwise they go to `OUTPUT.partial`, and the
//! output is replaced in one step at the end. At every moment, each finished result that still holds is in one of the two.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::earlier::{Earlier, partial_of};
use super::log::Log;
use super::records::{Records, count_results, is_finished, spare_line};
use crate::core::error::{Error, Result};
use crate::formats::syntax::files::{self, Staged};

/// Goes through all records, as often as it is called.
pub(crate) type Replay<'a> = &'a dyn Fn() -> Box<dyn Iterator<Item = Result<Value>> + 'a>;

pub(crate) struct Ledger<'a> {
    earlier: Earlier<'a>,
    /// The file of the log, which is the output or its `.partial`.
    path: PathBuf,
    log: Log,
    /// How many records of further instances are carried along.
    further: usize,
    /// Whether those go to the output. Otherwise they stay in the `.partial`.
    are_further_written: bool,
}

/// What a closed ledger leaves on disk beside the results that were asked for.
pub(crate) enum Leftover {
    /// The run was stopped, and goes on from this file.
    Unfinished(PathBuf),
    /// This file keeps the results of so many further instances.
    Further(PathBuf, usize),
}

impl<'a> Ledger<'a> {
    /// Keeps the records at the start that still hold, and shows them to `keep`. `is_cut` says that the data set has more
    /// instances than are asked for.
    pub(crate) fn open(earlier: Earlier<'a>, is_cut: bool, mut keep: impl FnMut(&Value)) -> Result<Self> {
        let Earlier { output, is_json, count, .. } = earlier;
        // For each position at the start, this is the file whose record holds.
        let holders: Vec<&Records> = (0..count).map_while(|at| Some(earlier.find(at)?.1)).collect();
        let is_direct = is_json
            && earlier.of_partial.is_none()
            && earlier.of_output.as_ref().is_none_or(|found| found.records.is_worthless_from(holders.len()));
        let path = if is_direct { output.to_owned() } else { partial_of(output) };

        let mut start = Staged::new(&path)?;
        // The output keeps its own records beyond a gap, because it is not touched before the run is whole.
        if earlier.of_partial.is_some() {
            for at in holders.len()..count {
                if let Some((record, _)) = earlier.find(at) {
                    start.write(&spare_line(at, &record))?;
                }
            }
        }
        let further = carry_along(&earlier, &mut start)?;
        for (at, records) in holders.into_iter().enumerate() {
            let record = records.get(at).ok_or_else(|| changed(&path))?;
            start.write(&format!("{record}\n"))?;
            keep(&record);
        }
        start.commit()?;
        let log = Log::open(&path).map_err(files::failure(&path))?;
        Ok(Self { earlier, path, log, further, are_further_written: is_json && is_cut })
    }

    /// The record that an earlier run made at this position, if it still holds.
    pub(crate) fn get(&self, at: usize) -> Option<Value> {
        self.earlier.find(at).map(|(record, _)| record)
    }

    /// Writes the record of the next position.
    pub(crate) fn add(&self, record: &Value) -> Result<()> {
        self.log.append(record).map_err(files::failure(&self.path))
    }

    /// Has `write` make the output of the records, unless they are there. After a stop they are kept for the next run.
    pub(crate) fn close(
        self,
        is_whole: bool,
        write: impl FnOnce(Replay, &mut Staged) -> Result<()>,
    ) -> Result<Option<Leftover>> {
        let Earlier { output, count, .. } = self.earlier;
        self.log.sync().map_err(files::failure(&self.path))?;
        if self.path == output {
            return Ok(None);
        }
        let records = Records::open(&self.path)?;
        let length = match is_whole {
            true if self.are_further_written => count + self.further,
            true => count,
            false => (0..count).take_while(|&at| records.get(at).is_some()).count(),
        };
        let finished = || (0..length).filter(|&at| records.get(at).as_ref().is_some_and(is_finished)).count();
        // What a stopped run has so far takes the output's place only where that has no more.
        if is_whole || count_results(output) <= finished() {
            let mut out = Staged::new(output)?;
            write(&|| Box::new((0..length).map(|at| records.get(at).ok_or_else(|| changed(&self.path)))), &mut out)?;
            out.commit()?;
        }
        if !is_whole {
            return Ok(Some(Leftover::Unfinished(self.path)));
        }
        if self.further > 0 && !self.are_further_written {
            return Ok(Some(Leftover::Further(self.path, self.further)));
        }
        fs::remove_file(&self.path).map_err(files::failure(&self.path))?;
        Ok((self.further > 0).then(|| Leftover::Further(output.to_owned(), self.further)))
    }
}

/// Writes the records beyond the instances that are asked for as spare ones, and tells how many there are.
fn carry_along(earlier: &Earlier, out: &mut Staged) -> Result<usize> {
    let best = |at: usize| {
        let longer = earlier.files().filter(|found| found.reaches_further);
        longer.filter_map(|found| found.records.get(at)).min_by_key(|record| !is_finished(record))
    };
    let mut at = earlier.count;
    while let Some(record) = best(at) {
        out.write(&spare_line(at, &record))?;
        at += 1;
    }
    Ok(at - earlier.count)
}

fn changed(path: &Path) -> Error {
    Error::input("the file has been changed during the run").in_file(&path.display().to_string())
}
