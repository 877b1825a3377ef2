//! A solve that holds no GIL, and that a signal stops.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use tourbound::{Format, Options};

use crate::errors::{InputError, Raise};
use crate::instance::Instance;

/// The keywords that are options. Any other is a field of the instance.
pub const OPTIONS: &str = "method time_limit gap threads seed memory_limit warm_start certificate paths improve prefer \
    convex_hull outlier_threshold edges cluster_size cluster_time";

/// Stops the solves that hold it.
#[pyclass(frozen, module = "tourbound._native")]
pub struct Cancel(tourbound::Cancel);

#[pymethods]
impl Cancel {
    #[new]
    fn new() -> Self {
        Self(tourbound::Cancel::new())
    }

    fn cancel(&self) {
        self.0.cancel();
    }
}

fn with_option(options: Options, name: &str, value: &Bound<PyAny>, instance: &Instance) -> PyResult<Options> {
    let seconds = || match value.extract()? {
        seconds @ 0.0.. => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err(InputError::new_err("expected seconds, 0 or more")),
    };
    let count = |most: f64| match value.extract::<f64>()? {
        count if (1.0..=most).contains(&count) => Ok(count),
        _ => Err(InputError::new_err(format!("expected a number from 1 to {most}"))),
    };
    Ok(match name {
        "method" => options.method(value.extract::<String>()?),
        "time_limit" => options.time_limit(seconds()?),
        "gap" => options.gap(value.extract()?),
        "threads" => options.threads(count(1024.0)? as usize),
        "seed" => options.seed(value.extract()?),
        "memory_limit" => options.memory_limit(count(1e18)? as u64),
        "warm_start" => options.warm_start(instance.routes(&value.extract()?)?),
        "certificate" => options.certificate(value.extract()?),
        "paths" => options.paths(value.extract()?),
        "improve" => options.improve(value.extract::<Vec<String>>()?),
        "prefer" => options.prefer(value.extract::<String>()?),
        "convex_hull" => options.convex_hull(value.extract()?),
        "outlier_threshold" => options.outlier_threshold(value.extract()?),
        "edges" => options.edges(value.extract()?),
        "cluster_size" => options.cluster_size(value.extract()?),
        "cluster_time" => options.cluster_time(seconds()?),
        _ => return Err(InputError::new_err("there is no such option")),
    })
}

/// The result in JSON, its certificate, and the exception of the signal handler that stopped it.
type Solved = (String, Option<String>, Option<Py<PyBaseException>>);

#[pyfunction]
pub fn solve(py: Python, instance: &Instance, settings: &Bound<PyDict>, cancel: &Cancel) -> PyResult<Solved> {
    let options = settings.iter().try_fold(Options::new().cancel(cancel.0.clone()), |options, (name, value)| {
        with_option(options, &name.to_string(), &value, instance)
            .map_err(|error| InputError::new_err(format!("`{name}`: {}", error.value(py))))
    })?;
    let (outcome, signal) = py.detach(|| watching_signals(&cancel.0, || tourbound::solve(&instance.0, &options)))?;
    let outcome = outcome.or_raise()?;
    let result = tourbound::format_outcome(&instance.0, &outcome, Format::Json).or_raise()?;
    Ok((result, outcome.certificate, signal.map(|signal| signal.into_value(py))))
}

/// Python runs its signal handlers on the calling thread only, so the work goes to another.
fn watching_signals<T: Send>(
    cancel: &tourbound::Cancel,
    work: impl FnOnce() -> T + Send,
) -> PyResult<(T, Option<PyErr>)> {
    thread::scope(|scope| {
        let (alive, ended) = mpsc::channel::<()>();
        let worker = thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, move || {
            let _alive = alive;
            work()
        })?;
        let mut signal = None;
        while signal.is_none() && ended.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
            signal = Python::attach(|py| py.check_signals()).inspect_err(|_| cancel.cancel()).err();
        }
        Ok((worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), signal))
    })
}
