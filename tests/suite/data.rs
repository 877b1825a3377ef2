//! The public benchmark files, found through `TOURBOUND_DATA`. The benchmark shares this module.

use std::path::PathBuf;

use serde::Deserialize;

pub fn path(file: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("TOURBOUND_DATA").expect("TOURBOUND_DATA should name the folder of benchmark files"))
        .join(file)
}

/// A row of `references.csv`.
#[derive(Deserialize)]
pub struct Reference {
    pub file: String,
    pub flags: String,
    pub value: f64,
    pub kind: String,
    #[allow(dead_code, reason = "only the benchmark reads it")]
    pub concorde_seconds: Option<f64>,
}

pub fn references() -> Vec<Reference> {
    table("references.csv")
}

/// The rows that have a value.
pub fn table(file: &str) -> Vec<Reference> {
    let mut reader = csv::Reader::from_path(path(file)).unwrap();
    let headers = reader.headers().unwrap().clone();
    let rows = reader.records().map(Result::unwrap).filter(|row| !row[2].is_empty());
    rows.map(|row| row.deserialize(Some(&headers)).unwrap()).collect()
}

/// A line of `generated/*.jsonl`: an instance, with CP-SAT's answer.
#[derive(Deserialize)]
pub struct Generated {
    pub instance: serde_json::Value,
    pub status: String,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
}

pub fn generated(set: &str) -> Vec<Generated> {
    let text = std::fs::read_to_string(path(&format!("generated/{set}.jsonl"))).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}
