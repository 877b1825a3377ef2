//! What earlier runs on a data set have left in an output and in its `.partial`.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::records::{Records, count_results};
use crate::core::error::Result;

/// Whether a record is what this run would make at a position.
pub(crate) type Holds<'a> = &'a (dyn Fn(usize, &Value) -> bool + Sync);

/// Where the records of a run wait until they become this output.
pub(crate) fn partial_of(output: &Path) -> PathBuf {
    output.with_file_name(format!("{}.partial", output.file_name().unwrap_or_default().display()))
}

pub(crate) struct Earlier<'a> {
    pub(super) output: &'a Path,
    /// Whether the output consists of the records themselves.
    pub(super) is_json: bool,
    /// How many instances are asked for.
    pub(super) count: usize,
    pub(super) holds: Holds<'a>,
    pub(super) of_output: Option<Found>,
    pub(super) of_partial: Option<Found>,
}

/// One of the two files.
pub(super) struct Found {
    pub(super) records: Records,
    /// Whether it has results beyond the instances that are asked for, and comes from a run like this one.
    pub(super) reaches_further: bool,
}

impl<'a> Earlier<'a> {
    /// Reads the two files for a run on the first `count` instances, and changes neither.
    pub(crate) fn read(output: &'a Path, is_json: bool, count: usize, holds: Holds<'a>) -> Result<Self> {
        let read = |path: &Path| -> Result<Found> {
            let records = Records::open(path)?;
            let reaches_further = !records.is_worthless_from(count)
                && (0..count).any(|at| records.get(at).is_some_and(|record| holds(at, &record)));
            Ok(Found { records, reaches_further })
        };
        let partial = partial_of(output);
        let of_output = (is_json && output.exists()).then(|| read(output)).transpose()?;
        let of_partial = partial.exists().then(|| read(&partial)).transpose()?;
        Ok(Self { output, is_json, count, holds, of_output, of_partial })
    }

    /// A file whose further results this run could not carry along, and how many instances it has results for.
    pub(crate) fn endangered(&self) -> Option<(PathBuf, usize)> {
        let is_safe = |found: &Found| found.reaches_further || found.records.is_worthless_from(self.count);
        if !self.of_output.as_ref().is_some_and(is_safe) {
            let results = count_results(self.output);
            if results > self.count {
                return Some((self.output.to_owned(), results));
            }
        }
        let partial = self.of_partial.as_ref().filter(|found| !is_safe(found))?;
        Some((partial_of(self.output), partial.records.len()))
    }

    /// The files that exist, the later one first.
    pub(super) fn files(&self) -> impl Iterator<Item = &Found> {
        self.of_partial.iter().chain(&self.of_output)
    }

    /// The record at this position that still holds, and its file.
    pub(super) fn find(&self, at: usize) -> Option<(Value, &Records)> {
        self.files().find_map(|Found { records, .. }| {
            records.get(at).filter(|record| (self.holds)(at, record)).map(|record| (record, records))
        })
    }
}
