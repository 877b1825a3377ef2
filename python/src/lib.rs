//! `tourbound._native`. Instances stay in Rust; arrays cross as buffers, and solutions and results as JSON, which the Python side wraps.

mod errors;
mod instance;
mod signals;
mod solving;
mod store;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;
    use tourbound::bindings::{self, Answered, Attempt};

    use crate::errors::Raise;
    #[pymodule_export]
    use crate::instance::{Instance, generate, parse_instance, read_answers, read_instances};
    use crate::signals::abandonable;
    #[pymodule_export]
    use crate::solving::{Cancel, solve, study};
    #[pymodule_export]
    use crate::store::{RunKey, Store};

    #[pymodule_export]
    const OPTIONS: &str = crate::solving::OPTIONS;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn cores() -> usize {
        std::thread::available_parallelism().map_or(1, usize::from)
    }

    #[pyfunction]
    fn read_text(py: Python, path: PathBuf) -> PyResult<String> {
        abandonable(py, move || bindings::read_text(&path))?.or_raise()
    }

    #[pyfunction]
    fn write_text(path: PathBuf, text: &str) -> PyResult<()> {
        bindings::write_text(&path, text).or_raise()
    }

    #[pyfunction]
    fn array_keys() -> Vec<(&'static str, usize)> {
        bindings::array_keys()
    }

    #[pyfunction]
    fn methods(problem: Option<&str>) -> PyResult<String> {
        bindings::methods(problem).or_raise()
    }

    #[pyfunction]
    fn run_command_line(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| bindings::run_command_line(arguments))
    }

    #[pyfunction]
    fn seed_on(instance: &Instance, seed: u64) -> u64 {
        bindings::seed_on(&instance.0, seed)
    }

    #[derive(IntoPyObject)]
    struct Summary {
        instances: usize,
        failures: usize,
        mean_gap: (f64, f64),
        mean_valid_gap: (f64, f64),
        deviation: f64,
        confidence: (f64, f64),
        share_optimal: (f64, f64),
        mean_objective: f64,
        mean_seconds: f64,
    }

    type Reference = (String, Option<f64>, Option<f64>, String);
    type Documents = Vec<(&'static str, String)>;
    /// `solution`, `crashed`, `refused` or `late`; the text or the cause; and the seconds.
    type Answer = (String, String, f64);

    /// The table as text, each method's summary, and the files of a study by their names.
    #[pyfunction]
    fn tabulate(
        py: Python,
        methods: Vec<String>,
        trials: Vec<(Py<Instance>, Reference, Vec<Answer>)>,
    ) -> PyResult<(String, Vec<Summary>, Documents)> {
        let attempt = |(kind, text, seconds): Answer| match kind.as_str() {
            "solution" => (Attempt::Solution(text), seconds),
            "late" => (Attempt::Late, seconds),
            "refused" => (Attempt::Refused(text), seconds),
            _ => (Attempt::Crashed(text), seconds),
        };
        let answered = trials.into_iter().map(|(instance, reference, answers)| Answered {
            instance: instance.get().0.clone(),
            reference,
            attempts: answers.into_iter().map(attempt).collect(),
        });
        let answered = answered.collect();
        let (report, documents) = py.detach(|| bindings::tabulate(methods, answered)).or_raise()?;
        let summaries = report.summaries.iter().map(|it| Summary {
            instances: it.instances,
            failures: it.failures,
            mean_gap: it.mean_gap.into(),
            mean_valid_gap: it.mean_valid_gap.into(),
            deviation: it.deviation,
            confidence: it.confidence.into(),
            share_optimal: it.share_optimal.into(),
            mean_objective: it.mean_objective,
            mean_seconds: it.mean_seconds,
        });
        Ok((report.to_string(), summaries.collect(), documents))
    }
}
