//! From what a method answers to a checked run.

use std::time::Duration;

use super::entries::{Ending, Run, StoredRoute};
use crate::core::route::Route;
use crate::formats::results::solutions::Solutions;
use crate::runs::key::Key;
use crate::solver::{self, Instance};

/// How long past its time limit a method that is not ours may take to answer.
pub(super) const GRACE: Duration = Duration::from_millis(500);

/// Routes to be checked, or why there are none; and a note.
pub(super) type Answer = (Result<Vec<Route>, Ending>, String);

pub(super) fn read(text: &str, instance: &Instance) -> Answer {
    let read = Solutions::parse(text, instance).map(|mut solutions| (solutions.choose(instance), solutions.warnings));
    match read {
        _ if text.trim().is_empty() => (Err(Ending::NoSolution), "the answer is empty".to_owned()),
        Ok((routes, _)) if routes.is_empty() && !solver::check(instance, &routes).valid => {
            (Err(Ending::NoSolution), "the answer has no routes".to_owned())
        }
        Ok((routes, warnings)) => (Ok(routes), warnings.join("; ")),
        Err(error) => (Err(Ending::Invalid), error.to_string()),
    }
}

pub(super) fn judge(instance: &Instance, key: Key, (routes, note): Answer, seconds: Option<f64>) -> Run {
    let failed = |ending, note| Run { key, ending, objective: None, seconds, note, routes: Vec::new() };
    match routes.map(|routes| (solver::check(instance, &routes), routes)) {
        Err(ending) => failed(ending, note),
        Ok((verdict, _)) if !verdict.valid => {
            failed(Ending::Invalid, verdict.violations[..verdict.violations.len().min(3)].join("; "))
        }
        Ok((verdict, routes)) => {
            Run { objective: verdict.objective, routes: StoredRoute::all(routes), ..failed(Ending::Valid, note) }
        }
    }
}
