//! An instance, and all that can be asked of one without solving it.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use tourbound::bindings::{self, TABLE_SETTINGS};
use tourbound::{Error, Route, Verdict, Verification};

use crate::errors::{InputError, Raise};

#[pyclass(frozen, module = "tourbound._native")]
pub struct Instance(pub Arc<tourbound::Instance>);

/// Each field's name, and its entry of a JSON object: `"name": value`.
type Entries = Vec<(String, String)>;

fn object(entries: &Entries) -> String {
    format!("{{{}}}", entries.iter().map(|(_, entry)| entry.as_str()).collect::<Vec<_>>().join(",\n"))
}

/// Has `read` read the entries a line each, so that the line of a fault names its field.
fn by_lines<T: Send>(py: Python, entries: &Entries, read: impl Fn(&str) -> tourbound::Result<T> + Sync) -> PyResult<T> {
    match py.detach(|| read(&object(entries))) {
        Err(Error::Input { file: None, line: Some(line), cause, .. }) if line <= entries.len() => {
            Err(InputError::new_err(format!("`{}`: {}", entries[line - 1].0, without_column(&cause))))
        }
        result => result.or_raise(),
    }
}

fn without_column(cause: &str) -> &str {
    cause.strip_prefix("column ").and_then(|rest| rest.split_once(": ")).map_or(cause, |(_, cause)| cause)
}

#[pyfunction]
pub fn parse_instance(py: Python, entries: Entries) -> PyResult<Instance> {
    if let Some((name, _)) = entries.iter().find(|(name, _)| TABLE_SETTINGS.contains(&name.as_str())) {
        return Err(InputError::new_err(format!("`{name}` says how to read a file, and none is given")));
    }
    by_lines(py, &entries, tourbound::parse_instance).map(|instance| Instance(instance.into()))
}

#[pyfunction]
pub fn read_instances(py: Python, path: PathBuf, entries: Entries) -> PyResult<Vec<Instance>> {
    let (layout, fields): (Entries, _) =
        entries.into_iter().partition(|(name, _)| TABLE_SETTINGS.contains(&name.as_str()));
    let instances = by_lines(py, &fields, |fields| bindings::read_instances(&path, fields, &object(&layout)))?;
    Ok(instances.into_iter().map(|instance| Instance(instance.into())).collect())
}

impl Instance {
    /// A fault is told of `source`, with its line if that is a file.
    pub fn routes(&self, (source, text): &Solution) -> PyResult<Vec<Route>> {
        tourbound::parse_solution(text, &self.0).map_err(|error| match (source, &error) {
            (None, Error::Input { cause, .. }) => {
                InputError::new_err(format!("the solution: {}", without_column(cause)))
            }
            _ => InputError::new_err(format!("{}: {error}", source.as_deref().unwrap_or("the solution"))),
        })
    }
}

/// The file that it came from, if any, and its text.
pub type Solution = (Option<String>, String);
type Verified = (bool, String, Option<f64>, Option<f64>, Option<String>);

#[pymethods]
impl Instance {
    fn name(&self) -> Option<&str> {
        self.0.name()
    }

    fn problem(&self) -> &str {
        self.0.problem().name()
    }

    fn nodes(&self) -> usize {
        self.0.distances().nodes()
    }

    fn labels(&self) -> Vec<String> {
        (0..self.nodes()).map(|node| self.0.label(node)).collect()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    fn to_json(&self, py: Python) -> String {
        py.detach(|| tourbound::format_instance(&self.0))
    }

    /// All distances, row by row, as native doubles.
    fn matrix<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let (distances, nodes) = (self.0.distances(), self.nodes());
        PyBytes::new_with(py, 8 * nodes * nodes, |bytes| {
            for (from, row) in bytes.chunks_mut(8 * nodes).enumerate() {
                for (to, entry) in row.chunks_mut(8).enumerate() {
                    entry.copy_from_slice(&distances.between(from, to).to_ne_bytes());
                }
                py.check_signals()?;
            }
            Ok(())
        })
    }

    fn check(&self, py: Python, solution: Solution) -> PyResult<(bool, Option<f64>, Vec<String>)> {
        let routes = self.routes(&solution)?;
        let Verdict { valid, objective, violations, .. } = py.detach(|| tourbound::check(&self.0, &routes));
        Ok((valid, objective, violations))
    }

    fn verify(&self, py: Python, certificate: &str) -> PyResult<Verified> {
        let Verification { valid, status, objective, bound, fault, .. } =
            py.detach(|| tourbound::verify(&self.0, certificate)).or_raise()?;
        Ok((valid, status.to_string(), objective, bound, fault))
    }

    fn plot(&self, py: Python, solution: Solution) -> PyResult<String> {
        let routes = self.routes(&solution)?;
        Ok(py.detach(|| tourbound::plot(&self.0, &routes)))
    }
}
