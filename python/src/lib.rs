//! `tourbound._native`. Instances stay in Rust; solutions and results cross as JSON, which the Python side wraps.

mod errors;
mod instance;
mod solving;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;
    use tourbound::bindings::{self, Answered, Attempt};

    use crate::errors::Raise;
    #[pymodule_export]
    use crate::instance::{Instance, parse_instance, read_instances};
    #[pymodule_export]
    use crate::solving::{Cancel, solve};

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
        py.detach(|| bindings::read_text(&path)).or_raise()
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

    type Reference = (String, Option<f64>, Option<f64>);
    /// `solution`, `crashed` or `refused`; the text or the cause; and the seconds.
    type Answer = (String, String, f64);

    /// The table as text, each method's summary, and the rows as CSV.
    #[pyfunction]
    fn tabulate(
        py: Python,
        methods: Vec<String>,
        trials: Vec<(Py<Instance>, Reference, Vec<Answer>)>,
    ) -> PyResult<(String, Vec<Summary>, String)> {
        let attempt = |(kind, text, seconds): Answer| match kind.as_str() {
            "solution" => (Attempt::Solution(text), seconds),
            "refused" => (Attempt::Refused(text), seconds),
            _ => (Attempt::Crashed(text), seconds),
        };
        let answered = trials.into_iter().map(|(instance, reference, answers)| Answered {
            instance: instance.get().0.clone(),
            reference,
            attempts: answers.into_iter().map(attempt).collect(),
        });
        let answered = answered.collect();
        let (report, rows) = py.detach(|| bindings::tabulate(methods, answered)).or_raise()?;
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
        Ok((report.to_string(), summaries.collect(), rows))
    }
}
