//! A study whose runs and proofs were made elsewhere, such as on a Python executor.

use std::sync::Arc;

use super::cases::{Case, Source};
use super::contender::{Contender, Entrant};
use super::design::Study;
use super::entries::{Ending, Reference, StoredRoute};
use super::findings::{Findings, Report};
use super::report::{self, Recalled};
use super::statistics::Trial;
use super::{judging, seed};
use crate::core::error::Result;
use crate::formats;
use crate::runs::key::Key;
use crate::solver::Instance;

/// An instance, what is known of its optimum, and what each method made of it.
pub struct Answered {
    /// The instance.
    pub instance: Arc<Instance>,
    /// The status, objective and bound of its reference, and its result in JSON.
    pub reference: (String, Option<f64>, Option<f64>, String),
    /// One per method, with its seconds.
    pub attempts: Vec<(Attempt, f64)>,
}

/// How a method answered.
pub enum Attempt {
    /// In any format. An empty text says that it found none.
    Solution(String),
    /// Why it failed.
    Crashed(String),
    /// Why the instance is outside its limits.
    Refused(String),
    /// It took too long.
    Late,
}

/// The seed that a study with this one gives its methods on the instance.
pub fn seed_on(instance: &Instance, seed: u64) -> u64 {
    seed::mixed(seed, Key::of_instance(instance))
}

/// Checks each answer, and gives the report and the files that a study writes, by their names.
pub fn tabulate(methods: Vec<String>, instances: Vec<Answered>) -> Result<(Report, Vec<(&'static str, String)>)> {
    let contenders = methods.into_iter().map(|name| Contender { name, entrant: Entrant::Folder(Default::default()) });
    let (mut study, mut trials) = (Study { contenders: contenders.collect(), ..Study::new() }, Vec::new());
    for (position, Answered { instance, reference: (status, objective, bound, result), attempts }) in
        instances.into_iter().enumerate()
    {
        let key = Key::of_instance(&instance);
        let run = |(attempt, seconds)| {
            let answer = match attempt {
                Attempt::Solution(text) => judging::read(&text, &instance),
                Attempt::Crashed(note) => (Err(Ending::Crashed), note),
                Attempt::Refused(note) => (Err(Ending::Refused), note),
                Attempt::Late => (Err(Ending::Timeout), String::new()),
            };
            judging::judge(&instance, key, answer, Some(seconds))
        };
        let (method, routes) = (String::new(), StoredRoute::all(formats::parse_solution(&result, &instance)?));
        let reference =
            Reference { key, method, time_limit: 0.0, status, objective, bound, proof: None, seconds: 0.0, routes };
        trials.push(Trial::new(position, &instance, key, Some(reference), attempts.into_iter().map(run).collect())?);
        study.cases.push(Case { source: Source::Given(instance), variant: Arc::default(), row: position });
    }
    let findings = Findings::new(&study, trials);
    let recall = |trial: &&Trial| {
        let Source::Given(instance) = &study.cases[trial.position].source else { return None };
        let reference = trial
            .reference
            .as_ref()
            .filter(|reference| reference.objective == trial.best)
            .map(|reference| reference.routes.clone());
        Some(Recalled {
            instance: instance.clone(),
            runs: trial.runs.iter().map(|run| run.routes.clone()).collect(),
            reference,
        })
    };
    let documents = report::documents(&findings, &|trials| Ok(trials.iter().map(recall).collect()))?;
    Ok((findings.into_report(), documents))
}

/// Stands for all that an instance's solutions depend on.
pub fn key_of(instance: &Instance) -> String {
    Key::of_instance(instance).to_string()
}
