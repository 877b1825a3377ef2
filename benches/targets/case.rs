//! An instance with what is known of its optimum, and an answer to hold against that.

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::Value;

use crate::data;

pub const UNKNOWN: (f64, f64) = (0.0, f64::INFINITY);

#[derive(Clone)]
pub struct Case {
    pub name: String,
    pub file: PathBuf,
    pub flags: String,
    /// The optimum is known to lie between these. Both are infinite for an infeasible instance.
    pub known: (f64, f64),
    pub maximises: bool,
}

#[derive(Deserialize)]
pub struct Answer {
    pub status: String,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub gap: Option<f64>,
    /// For tourbound, the wall time of the whole process.
    pub seconds: f64,
    #[serde(default)]
    pub megabytes: u64,
    #[serde(default)]
    pub nodes: u64,
    #[serde(default)]
    pub distances_computed: f64,
    #[serde(default)]
    pub merge: Value,
}

impl Answer {
    pub fn is_proved(&self) -> bool {
        ["optimal", "infeasible"].contains(&self.status.as_str())
    }
}

impl Case {
    pub fn of(file: PathBuf, known: (f64, f64)) -> Self {
        Self {
            name: file.file_stem().unwrap().to_string_lossy().into_owned(),
            file,
            flags: String::new(),
            known,
            maximises: false,
        }
    }

    /// The rows of `references.csv` that `wanted` picks.
    pub fn published(wanted: impl Fn(&data::Reference) -> bool) -> Vec<Self> {
        Self::listed("references.csv", wanted)
    }

    /// The same of another table of references.
    pub fn listed(table: &str, wanted: impl Fn(&data::Reference) -> bool) -> Vec<Self> {
        let case = |data::Reference { file, flags, value, kind, .. }| {
            let maximises = file.starts_with("oplib/");
            let known = match kind.as_str() {
                "optimal" => (value, value),
                _ if maximises => (value, f64::MAX),
                _ => (0.0, value),
            };
            Self { flags, maximises, ..Self::of(data::path(&file), known) }
        };
        data::table(table).into_iter().filter(wanted).map(case).collect()
    }

    /// All files in a folder, with the values that are listed.
    pub fn folder(folder: &str) -> Vec<Self> {
        let (listed, files) =
            (Self::listed("references-more.csv", |row| row.file.starts_with(folder)), data::path(folder).join("*.*"));
        let case = |file: PathBuf| {
            listed.iter().find(|case| case.file == file).cloned().unwrap_or_else(|| Self::of(file, UNKNOWN))
        };
        glob::glob(&files.to_string_lossy()).unwrap().flatten().map(case).collect()
    }

    pub fn nodes(&self) -> usize {
        tourbound::read_instance(&self.file).unwrap().distances().nodes()
    }

    /// Panics if an answer contradicts what is known. Published real values are rounded to three decimals.
    pub fn judge(&self, who: &str, answer: &Answer) {
        let (low, high) = match (answer.objective, answer.bound) {
            _ if answer.status == "infeasible" => (f64::INFINITY, f64::INFINITY),
            (Some(objective), _) if answer.status == "optimal" => (objective, objective),
            (Some(objective), Some(bound)) => (objective.min(bound), objective.max(bound)),
            (Some(objective), None) if self.maximises => (objective, f64::MAX),
            (Some(objective), None) => (0.0, objective),
            (None, bound) => (bound.unwrap_or(0.0), f64::INFINITY),
        };
        let is_consistent = low <= self.known.1 + 1e-3 && self.known.0 - 1e-3 <= high;
        assert!(is_consistent, "WRONG: {who} puts {} in {low}..{high}, but it is in {:?}", self.name, self.known);
    }
}
