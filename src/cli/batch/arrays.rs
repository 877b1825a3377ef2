//! The records of a data set as a `.npz`, with a row for each instance.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde_json::Value;

use crate::core::error::Result;
use crate::formats::syntax::files::{self, Staged};
use crate::formats::syntax::numpy::Packer;
use crate::runs::ledger::Replay;

/// Each array's name, and where a record has its value. A missing number is NaN.
const NUMBERS: [(&str, &str); 4] = [
    ("objective", "/objective"),
    ("bound", "/bound"),
    ("seconds", "/seconds"),
    ("label_objective", "/label/objective"),
];

pub(super) fn write(records: Replay, out: &mut Staged) -> Result<()> {
    let stops = |record: &Value| {
        record["written"].as_array().into_iter().flatten().filter_map(Value::as_u64).collect::<Vec<u64>>()
    };
    let (mut count, mut longest, mut has_labels) = (0, 1, false);
    for record in records() {
        let record = record?;
        (count, longest, has_labels) =
            (count + 1, longest.max(stops(&record).len()), has_labels || record.get("label").is_some());
    }
    let pack = |mut packer: Packer<_>| -> io::Result<()> {
        let mut array = |name: &str, dtype: &str, shape: &[usize], row: &dyn Fn(&Value) -> Vec<u8>| {
            if name.starts_with("label") && !has_labels {
                return Ok(());
            }
            let out = packer.begin(name, dtype, shape)?;
            records().try_for_each(|record| out.write_all(&row(&record.map_err(io::Error::other)?)))
        };
        let padded = |record: &Value| {
            stops(record).into_iter().chain(std::iter::repeat(0)).take(longest).flat_map(u64::to_le_bytes).collect()
        };
        array("tours", "<i8", &[count, longest], &padded)?;
        for (name, place) in NUMBERS {
            array(name, "<f8", &[count], &|record| {
                record.pointer(place).and_then(Value::as_f64).unwrap_or(f64::NAN).to_le_bytes().into()
            })?;
        }
        array("optimal", "|b1", &[count], &|record| vec![(record["status"] == "optimal").into()])?;
        array("label_valid", "|b1", &[count], &|record| vec![(record["label"]["valid"] == true).into()])?;
        BufWriter::flush(&mut packer.finish()?)
    };
    pack(Packer::new(BufWriter::new(out.file()))).map_err(files::failure(Path::new("the .npz")))
}
