//! A solve that holds no GIL, and that a signal stops.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use tourbound::{Format, Options, Problem, Progress, bindings};

use crate::errors::{InputError, Raise};
use crate::instance::{Instance, Solution};
use crate::signals::stoppable;

/// The keywords that are options. Any other is a field of the instance.
pub const OPTIONS: &str = "method time_limit gap threads seed memory_limit warm_start certificate paths improve prefer \
    convex_hull outlier_threshold edges cluster_size cluster_time runs_of";
/// `auto` solves a tour through so few nodes sooner than a thread starts.
const TINY_NODES: usize = 10;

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
        "runs_of" => options.runs_of(value.extract::<String>()?),
        "cluster_size" => options.cluster_size(value.extract()?),
        "cluster_time" => options.cluster_time(seconds()?),
        _ => return Err(InputError::new_err("there is no such option")),
    })
}

/// The options that these keywords give a solve of the instance.
pub fn options_of(settings: &Bound<PyDict>, instance: &Instance) -> PyResult<Options> {
    settings.iter().try_fold(Options::new(), |options, (name, value)| {
        with_option(options, name.extract()?, &value, instance)
            .map_err(|error| InputError::new_err(format!("`{name}`: {}", error.value(settings.py()))))
    })
}

/// The result in JSON, its certificate, and the exception of the signal handler that stopped it.
type Solved = (String, Option<String>, Option<Py<PyBaseException>>);

/// With `merging`, it merges those solutions and so many runs. `progress` gets the objective, the bound, the gap and the nodes.
#[pyfunction]
pub fn solve(
    py: Python,
    instance: &Instance,
    settings: &Bound<PyDict>,
    cancel: &Cancel,
    progress: Option<Py<PyAny>>,
    merging: Option<(Vec<Solution>, usize)>,
) -> PyResult<Solved> {
    let mut options = options_of(settings, instance)?.cancel(cancel.0.clone());
    let latest = Arc::new(Mutex::new(None));
    if progress.is_some() {
        let latest = latest.clone();
        options = options.progress(move |&Progress { objective, bound, gap, nodes, .. }| {
            *latest.lock().unwrap_or_else(PoisonError::into_inner) = Some((objective, bound, gap, nodes))
        });
    }
    let pulse = |py: Python| {
        let news = latest.lock().unwrap_or_else(PoisonError::into_inner).take();
        progress.as_ref().zip(news).map_or(Ok(()), |(progress, news)| progress.call1(py, news).map(drop))
    };
    let inputs = merging
        .iter()
        .flat_map(|merging| &merging.0)
        .map(|(_, text)| bindings::parse_solutions(text, &instance.0).or_raise());
    let inputs = inputs.collect::<PyResult<Vec<_>>>()?.concat();
    let work = || match merging {
        Some((_, runs)) => tourbound::merge(&instance.0, &inputs, runs, &options),
        None => tourbound::solve(&instance.0, &options),
    };
    let is_auto = settings.get_item("method")?.is_none_or(|method| method.eq("auto").unwrap_or(false));
    let is_tiny =
        is_auto && matches!(instance.0.problem(), Problem::Tsp(_)) && instance.0.distances().nodes() <= TINY_NODES;
    let (outcome, signal) =
        if is_tiny && merging.is_none() { (py.detach(work), None) } else { stoppable(py, &cancel.0, pulse, work)? };
    let outcome = outcome.or_raise()?;
    let result = tourbound::format_outcome(&instance.0, &outcome, Format::Json).or_raise()?;
    Ok((result, outcome.certificate, signal.map(|signal| signal.into_value(py))))
}

/// Runs a study's file, and gives its table.
#[pyfunction]
pub fn study(py: Python, path: PathBuf, folder: PathBuf, shard: (usize, usize), threads: usize) -> PyResult<String> {
    let cancel = tourbound::Cancel::new();
    let limits = Options::new().threads(threads).cancel(cancel.clone());
    let (report, signal) = stoppable(
        py,
        &cancel,
        |_| Ok(()),
        || tourbound::Study::read(path)?.shard(shard.0, shard.1).limits(&limits).run(folder),
    )?;
    signal.map_or_else(|| report.or_raise().map(|report| report.to_string()), Err)
}
