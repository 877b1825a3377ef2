//! Reads the records of a data set back from a file, by their positions.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::{Value, json};

use crate::core::error::Result;
use crate::formats::sets::ml4co;
use crate::formats::sets::rows::{Row, Rows, Schema};
use crate::formats::syntax::numpy;
use crate::formats::syntax::source::Source;

/// The words with which a result starts in the form `text`.
const HEADLINES: [&str; 6] = ["optimal", "feasible", "infeasible", "cutoff", "unknown", "error"];

/// A file of records, a line each, in the order of their instances.
///
/// A `.partial` may begin with *spare* records, each as `{"position", "record"}`. They are the finished ones that lie beyond a
/// gap, or beyond the instances that were asked for.
pub(super) struct Records {
    rows: Rows,
    /// The row of each spare record, by its position.
    spares: BTreeMap<usize, usize>,
    /// The row at which the records in order begin.
    start: usize,
}

/// Whether the record has a result that a later run may use: it is no error, and was not cut short.
pub(super) fn is_finished(record: &Value) -> bool {
    record["key"].is_string()
}

pub(super) fn spare_line(position: usize, record: &Value) -> String {
    format!("{}\n", json!({"position": position, "record": record}))
}

fn line(rows: &Rows, at: usize) -> Option<String> {
    if let Row::Line(line) = (at < rows.len()).then(|| rows.get(at).ok())?? { Some(line) } else { None }
}

fn parsed(rows: &Rows, at: usize) -> Option<Value> {
    serde_json::from_str(&line(rows, at)?).ok()
}

impl Records {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let rows = Rows::lines(Source::open(path)?.into_store()?)?;
        let position = |row: usize| u32::try_from(parsed(&rows, row)?["position"].as_u64()?).ok();
        let positions: Vec<u32> = (0..rows.len()).map_while(position).collect();
        let spares = positions.iter().map(|&position| position as usize).zip(0..).collect();
        Ok(Self { rows, spares, start: positions.len() })
    }

    /// One more than the last position that has a line.
    pub(super) fn len(&self) -> usize {
        let of_spares = self.spares.last_key_value().map_or(0, |(position, _)| position + 1);
        of_spares.max(self.rows.len() - self.start)
    }

    /// Where a position has two, the one in order is the later, and it counts unless it is unfinished.
    pub(super) fn get(&self, position: usize) -> Option<Value> {
        let in_order = parsed(&self.rows, self.start + position);
        if in_order.as_ref().is_some_and(is_finished) {
            return in_order;
        }
        let spare = self.spares.get(&position).and_then(|&row| parsed(&self.rows, row));
        spare.map(|spare| spare["record"].clone()).or(in_order)
    }

    /// Whether the lines from this position on are worth nothing: errors, results that were cut short, and a torn last line.
    pub(super) fn is_worthless_from(&self, first: usize) -> bool {
        (first..self.len()).all(|at| match self.get(at) {
            Some(record) => record.get("error").is_some() || record.get("key") == Some(&Value::Null),
            None => at + 1 == self.rows.len() && line(&self.rows, at).is_some_and(|torn| torn.starts_with('{')),
        })
    }
}

/// How many instances an output has results for, in whichever form. A file that is missing or holds something else has none.
pub(super) fn count_results(path: &Path) -> usize {
    const ARRAYS: Schema = Schema { is_known: |name| name == "seconds", leaders: &["seconds"], dimensions: 0 };
    let Ok(source) = Source::open(path) else { return 0 };
    if numpy::is_archive(&source.head) {
        return Rows::new(source, &ARRAYS).map_or(0, |(rows, _)| rows.len());
    }
    let Ok(rows) = source.into_store().and_then(Rows::lines) else { return 0 };
    let is_result = |line: &String| match serde_json::from_str::<Value>(line) {
        Ok(record) => record.get("status").or(record.get("error")).is_some(),
        Err(_) => ml4co::recognises(line) || line.split(' ').next().is_some_and(|word| HEADLINES.contains(&word)),
    };
    (0..rows.len()).filter_map(|at| line(&rows, at)).filter(is_result).count()
}
