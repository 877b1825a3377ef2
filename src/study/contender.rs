//! What a study measures: our methods, the user's program or closure, or solutions made earlier.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use super::journal::{Ending, Key, Run, StoredRoute};
use super::judging::{Answer, GRACE, judge, read};
use super::program::Program;
use super::seed;
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::{Merging, Outcome, Status};
use crate::core::route::Route;
use crate::core::settings::MethodSettings;
use crate::formats::sets::answers::Answers;
use crate::formats::syntax::files;
use crate::solver::{self, Instance};

#[derive(Clone)]
pub(super) struct Contender {
    pub(super) name: String,
    pub(super) entrant: Entrant,
}

pub(super) type Closure = dyn Fn(&Instance) -> Result<Vec<Route>, Box<dyn std::error::Error>> + Send + Sync;

#[derive(Clone)]
pub(super) enum Entrant {
    Method(Options),
    /// A merge of so many runs.
    Merge(usize, Options),
    Program(Program),
    Folder(PathBuf),
    File(Arc<Answers>),
    Closure(Arc<Closure>),
}

impl Contender {
    pub(super) fn is_ours(&self) -> bool {
        matches!(self.entrant, Entrant::Method(_) | Entrant::Merge(..))
    }

    /// What it is given on this instance, if it takes a seed.
    fn seed(&self, content: Key) -> Option<u64> {
        let own = match &self.entrant {
            Entrant::Method(options) | Entrant::Merge(_, options) => Some(options.seed),
            Entrant::Program(program) => program.seed,
            Entrant::Folder(_) | Entrant::File(_) | Entrant::Closure(_) => None,
        };
        own.map(|own| seed::mixed(own, content))
    }

    /// Stands for all that a run depends on, so that a changed method or instance is run again.
    pub(super) fn key(&self, instance: &Instance, row: usize, content: Key) -> Key {
        let settings = |options: &Options| {
            let Options { method, improve, runs_of, seed, threads, .. } = options;
            let MethodSettings { prefer, convex_hull, outlier_threshold, edges, .. } = &options.settings;
            let times =
                [options.time_limit, options.settings.cluster_time].map(|time| time.map(|time| time.as_secs_f64()));
            serde_json::json!([
                method,
                improve,
                prefer,
                convex_hull,
                outlier_threshold,
                edges,
                runs_of,
                seed,
                threads,
                options.settings.cluster_size,
                times
            ])
            .to_string()
        };
        let identity = match &self.entrant {
            Entrant::Method(options) => settings(options),
            Entrant::Merge(runs, options) => format!("merge {runs} {}", settings(options)),
            Entrant::Program(program) => format!("program {} {:?}", program.identity, instance.name()),
            Entrant::Folder(folder) => {
                let bytes = solution_in(folder, instance).and_then(|path| std::fs::read(path).ok());
                format!("file {}", bytes.map(|bytes| Key::of(&bytes).to_string()).unwrap_or_default())
            }
            Entrant::File(answers) => {
                let stops =
                    answers.routes(row, instance).map(|routes| serde_json::json!(StoredRoute::all(routes)).to_string());
                format!("row {}", stops.unwrap_or_else(Error::cause))
            }
            Entrant::Closure(_) => format!("closure {} {:?}", self.name, instance.name()),
        };
        // The mixed seed follows from the rest, so it only sets a run apart from one that was saved under the bare seed.
        let is_apart = match &self.entrant {
            Entrant::Method(options) => seed::outdates(options),
            Entrant::Merge(_, options) => options.runs_of.as_deref() != Some("sweep"),
            _ => true,
        };
        let seed = self.seed(content).filter(|_| is_apart).map(|seed| format!(" seed {seed}")).unwrap_or_default();
        Key::of(format!("{content} {identity}{seed}").as_bytes())
    }

    /// Runs it, and has the problem's checker judge the answer. `limits` has the switch, the memory, and a closure's time limit.
    pub(super) fn run(&self, instance: &Instance, row: usize, content: Key, key: Key, limits: &Options) -> Result<Run> {
        let (started, seed) = (Instant::now(), self.seed(content).unwrap_or_default());
        let within = |options: &Options| {
            options.clone().seed(seed).cancel(limits.cancel.clone()).memory_limit(limits.memory_limit)
        };
        let answer = match &self.entrant {
            Entrant::Method(options) => ours(solver::solve(instance, &within(options)), options)?,
            Entrant::Merge(runs, options) => ours(solver::merge(instance, &[], *runs, &within(options)), options)?,
            Entrant::Program(program) => program.run(instance, seed, &limits.cancel)?,
            Entrant::Folder(folder) => match solution_in(folder, instance) {
                Some(path) => read(&files::read(&path)?, instance),
                None => (Err(Ending::Missing), "the folder has no file of the instance's name".to_owned()),
            },
            Entrant::File(answers) => match answers.solutions(row, instance) {
                Ok(mut solutions) => (Ok(solutions.choose(instance)), solutions.warnings.join("; ")),
                Err(error) => (Err(Ending::Invalid), error.to_string()),
            },
            Entrant::Closure(closure) => match catch_unwind(AssertUnwindSafe(|| closure(instance))) {
                _ if limits.time_limit.is_some_and(|limit| started.elapsed() > limit.saturating_add(GRACE)) => {
                    (Err(Ending::Timeout), String::new())
                }
                Ok(Ok(routes)) => (Ok(routes), String::new()),
                Ok(Err(error)) => (Err(Ending::Crashed), error.to_string()),
                Err(panic) => {
                    let message =
                        panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
                    (Err(Ending::Crashed), format!("panicked: {}", message.unwrap_or_default()))
                }
            },
        };
        let seconds =
            (!matches!(self.entrant, Entrant::Folder(_) | Entrant::File(_))).then(|| started.elapsed().as_secs_f64());
        Ok(judge(instance, key, answer, seconds))
    }
}

/// A fault in the options is the study's own, and stops it.
fn ours(outcome: Result<Outcome>, options: &Options) -> Result<Answer> {
    let outcome = match outcome {
        Err(Error::Unsupported(cause)) => return Ok((Err(Ending::Refused), cause)),
        Err(error @ Error::Internal(_)) => return Ok((Err(Ending::Crashed), error.to_string())),
        outcome => outcome?,
    };
    let merging = outcome.merging.map(|Merging { tours, width, best_input, solver, is_solved, seconds, .. }| {
        let (width, verb) = (
            width.map_or("above 100".to_owned(), |width| width.to_string()),
            if is_solved { "solved" } else { "left open" },
        );
        format!("{tours} inputs, the best {best_input}; width {width}; {verb} by {solver} in {seconds:.3} s")
    });
    let note = merging
        .or(outcome.distances_computed.map(|count| format!("{count} distances computed")))
        .or(outcome.reason)
        .unwrap_or_default();
    let is_late = outcome.status == Status::Unknown
        && options.time_limit.is_some_and(|limit| outcome.seconds >= limit.as_secs_f64());
    let failure = if is_late { Ending::Timeout } else { Ending::NoSolution };
    Ok((outcome.objective.map(|_| outcome.routes).ok_or(failure), note))
}

fn solution_in(folder: &Path, instance: &Instance) -> Option<PathBuf> {
    let name = instance.name().filter(|name| !name.contains(['/', '\\']))?;
    ["json", "tour", "sol", "opt.tour", "txt"]
        .iter()
        .map(|kind| folder.join(format!("{name}.{kind}")))
        .find(|path| path.is_file())
}
