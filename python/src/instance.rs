//! Making an instance, and all that can be asked of one without solving it.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use numpy::{PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use tourbound::bindings::{self, TABLE_SETTINGS, Tensor};
use tourbound::{Error, Route, Verdict, Verification};

use crate::errors::{InputError, Raise};
use crate::signals::{abandonable, stoppable};

#[pyclass(frozen, module = "tourbound._native")]
pub struct Instance(pub Arc<tourbound::Instance>);

/// Each field's name, and its entry of a JSON object: `"name": value`.
type Entries = Vec<(String, String)>;

fn object(entries: &Entries) -> String {
    format!("{{{}}}", entries.iter().map(|(_, entry)| entry.as_str()).collect::<Vec<_>>().join(",\n"))
}

/// The entries are read a line each, so that the line of a fault names its field.
fn by_lines<T>(entries: &Entries, read: tourbound::Result<T>) -> PyResult<T> {
    match read {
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
pub fn parse_instance(
    py: Python,
    entries: Entries,
    arrays: Vec<(String, PyReadonlyArrayDyn<f64>)>,
    has_shares: bool,
) -> PyResult<Instance> {
    if let Some((name, _)) = entries.iter().find(|(name, _)| TABLE_SETTINGS.contains(&name.as_str())) {
        return Err(InputError::new_err(format!("`{name}` says how to read a file, and none is given")));
    }
    let tensor = |(name, array): (String, PyReadonlyArrayDyn<f64>)| {
        Ok((name, Tensor { shape: array.shape().to_vec(), values: array.as_slice()?.to_vec() }))
    };
    let arrays = arrays.into_iter().map(tensor).collect::<PyResult<_>>()?;
    by_lines(&entries, py.detach(|| bindings::parse_with_arrays(&object(&entries), arrays, has_shares)))
        .map(Instance::from)
}

#[pyfunction]
pub fn read_instances(py: Python, path: PathBuf, first: Option<usize>, entries: Entries) -> PyResult<Vec<Instance>> {
    let (layout, fields): (Entries, _) =
        entries.into_iter().partition(|(name, _)| TABLE_SETTINGS.contains(&name.as_str()));
    let texts = [object(&fields), object(&layout)];
    let read =
        abandonable(py, move || bindings::read_instances(&path, first.unwrap_or(usize::MAX), &texts[0], &texts[1]))?;
    Ok(by_lines(&fields, read)?.into_iter().map(Instance::from).collect())
}

/// Each instance's routes, or why they cannot be read.
#[pyfunction]
pub fn read_answers(path: PathBuf, instances: Vec<Py<Instance>>) -> PyResult<Vec<(Vec<Stops>, Option<String>)>> {
    let answers = bindings::read_answers(&path, &Vec::from_iter(instances.iter().map(|instance| &*instance.get().0)))
        .or_raise()?;
    Ok(answers
        .into_iter()
        .map(|routes| routes.map_or_else(|error| (Vec::new(), Some(error.to_string())), |routes| (stops(routes), None)))
        .collect())
}

#[pyfunction]
pub fn generate(py: Python, settings: Vec<(String, String)>, number: usize) -> PyResult<Instance> {
    let cancel = tourbound::Cancel::new();
    let options = tourbound::Options::new().cancel(cancel.clone());
    let made =
        abandonable(py, move || bindings::generate(&settings, number, &options)).inspect_err(|_| cancel.cancel())?;
    made.or_raise().map(Instance::from)
}

/// With the day and the agent.
type Stops = (Vec<usize>, Option<usize>, Option<usize>);

fn stops(routes: Vec<Route>) -> Vec<Stops> {
    routes.into_iter().map(|route| (route.stops, route.day, route.agent)).collect()
}

impl From<tourbound::Instance> for Instance {
    fn from(instance: tourbound::Instance) -> Self {
        Self(instance.into())
    }
}

impl Instance {
    /// A fault is told of `source`, with its line if that is a file.
    pub fn routes(&self, solution: &Solution) -> PyResult<Vec<Route>> {
        self.read(solution).map(|(routes, _)| routes)
    }

    /// As [`Self::routes`], with the warnings of the reading.
    fn read(&self, (source, text): &Solution) -> PyResult<(Vec<Route>, Vec<String>)> {
        bindings::parse_solution(text, &self.0).map_err(|error| match (source, &error) {
            (None, Error::Input { cause, .. }) => {
                InputError::new_err(format!("the solution: {}", without_column(cause)))
            }
            _ => InputError::new_err(format!("{}: {error}", source.as_deref().unwrap_or("the solution"))),
        })
    }
}

/// The file that it came from, if any, and its text.
pub type Solution = (Option<String>, String);
/// The verdict, and the warnings of the solution's reading.
type Checked = (bool, Option<f64>, Vec<String>, Vec<String>);
type Verified = (bool, String, Option<f64>, Option<f64>, Option<String>, bool);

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

    fn notes(&self) -> Vec<String> {
        self.0.notes().to_vec()
    }

    fn with_remarks(&self, warnings: Vec<String>, notes: Vec<String>) -> Self {
        bindings::with_remarks(tourbound::Instance::clone(&self.0), warnings, notes).into()
    }

    fn key(&self) -> String {
        bindings::key_of(&self.0)
    }

    fn stored(&self) -> PyResult<Option<Vec<Stops>>> {
        bindings::stored_solution(&self.0).transpose().or_raise().map(|routes| routes.map(stops))
    }

    fn describe(&self, py: Python) -> String {
        py.detach(|| bindings::describe(&self.0))
    }

    fn export(&self, py: Python, is_mps: bool) -> PyResult<String> {
        py.detach(|| bindings::export(&self.0, is_mps)).or_raise()
    }

    fn advance(&self, solution: Solution, days: usize) -> PyResult<Self> {
        bindings::advance(&self.0, &self.routes(&solution)?, days).or_raise().map(Self::from)
    }

    /// A result in JSON, in the format of this name.
    fn format(&self, result: &str, format: &str) -> PyResult<String> {
        bindings::reformat(&self.0, result, format).or_raise()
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

    fn check(&self, py: Python, solution: Solution) -> PyResult<Checked> {
        let (routes, warnings) = self.read(&solution)?;
        let Verdict { valid, objective, violations, .. } = py.detach(|| tourbound::check(&self.0, &routes));
        Ok((valid, objective, violations, warnings))
    }

    fn verify(&self, py: Python, certificate: &str, time_limit: Option<f64>) -> PyResult<Verified> {
        let cancel = tourbound::Cancel::new();
        let limit = time_limit
            .map_or(Duration::MAX, |seconds| Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX));
        let options = tourbound::Options::new().cancel(cancel.clone()).time_limit(limit);
        let (found, signal) =
            stoppable(py, &cancel, |_| Ok(()), || tourbound::verify_within(&self.0, certificate, &options))?;
        let Verification { valid, finished, status, objective, bound, fault, .. } =
            signal.map_or_else(|| found.or_raise(), Err)?;
        Ok((valid, status.to_string(), objective, bound, fault, finished))
    }

    fn plot(&self, py: Python, solution: Solution) -> PyResult<String> {
        let routes = self.routes(&solution)?;
        Ok(py.detach(|| tourbound::plot(&self.0, &routes)))
    }
}
