//! Does the runs and proofs that a study's folder lacks, and gathers all that it has.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::design::Study;
use super::entries::{Ending, Reference, Run, StoredRoute};
use super::judging::judge;
use super::report::Recalled;
use super::statistics::Trial;
use crate::certify;
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::formats::exports::restate::as_json;
use crate::formats::syntax::files::{self, Staged};
use crate::runs::key::Key;
use crate::runs::runner::{Runner, is_reusable, lock};
use crate::runs::store::Store;
use crate::solver::Instance;

/// The reference method of a study that only compares its methods with each other.
const NO_REFERENCE: &str = "none";

pub(super) struct Folder<'a> {
    study: &'a Study,
    runs: Store<Run>,
    /// A reference is filed under the content of its instance.
    references: Store<Reference>,
    /// The folder of the certificates, if the study keeps any.
    certificates: Option<PathBuf>,
}

impl<'a> Folder<'a> {
    pub(super) fn open(study: &'a Study, folder: &Path) -> Result<Self> {
        let references = Store::open(study.cache.clone().unwrap_or(folder.join("references")))?;
        let certificates = study.reference.certificate.then(|| folder.join("certificates"));
        certificates.iter().try_for_each(|folder| std::fs::create_dir_all(folder).map_err(files::failure(folder)))?;
        Ok(Self { study, runs: Store::open(folder.join("runs"))?, references, certificates })
    }

    /// Reads what all shards have saved. The first run of a key counts, and the first of an instance's best references.
    fn load(&self) -> Result<()> {
        let rank = |reference: &Reference| (reference.is_proved(), self.suffices(reference));
        self.runs.load(|_, _| false)?;
        self.references.load(|newer, older| rank(newer) > rank(older))
    }

    fn prover(&self) -> (&str, f64) {
        let Options { method, time_limit, .. } = &self.study.reference;
        (if method == NO_REFERENCE { "auto" } else { method }, time_limit.map_or(f64::MAX, |limit| limit.as_secs_f64()))
    }

    /// Whether it is a proof, or has had all that this study would give it.
    fn suffices(&self, reference: &Reference) -> bool {
        reference.is_proved() || (reference.method == self.prover().0 && reference.time_limit >= self.prover().1)
    }

    /// From the cache, or else solved within `limits`, if there are any. `None` if that is cancelled.
    fn reference(&self, instance: &Instance, key: Key, limits: Option<&Options>) -> Result<Option<Reference>> {
        let file = self.certificates.as_deref().map(|folder| key.certificate_in(folder));
        let is_done = |known: &Reference| self.suffices(known) && file.as_ref().is_none_or(|file| file.exists());
        let known = match limits {
            Some(limits) => self
                .references
                .get_or_make(key.into(), is_done, || self.prove(instance, key, file.as_deref(), limits))?,
            None => self.references.get(key.into()),
        };
        Ok(known.filter(|known| self.suffices(known)))
    }

    /// Solves the instance, and writes its certificate if there is a `file` for it. `None` if that is cut short.
    fn prove(&self, instance: &Instance, key: Key, file: Option<&Path>, limits: &Options) -> Result<Option<Reference>> {
        let (method, time_limit) = self.prover();
        let options = Options {
            time_limit: self.study.reference.time_limit,
            ..limits.clone().method(method).certificate(file.is_some())
        };
        let outcome = certify::solve(instance, &options)?;
        let reference = Reference {
            key,
            method: method.to_owned(),
            time_limit,
            status: outcome.status.to_string(),
            objective: outcome.objective,
            bound: outcome.bound,
            proof: outcome.proof.map(|proof| proof.to_string()),
            seconds: outcome.seconds,
            routes: StoredRoute::all(outcome.routes),
        };
        if !is_reusable(reference.is_proved(), limits) {
            return Ok(None);
        }
        if let Some((file, proof)) = file.zip(outcome.certificate) {
            files::write_packed(file, &proof)?;
        }
        Ok(Some(reference))
    }

    pub(super) fn instance(&self, position: usize, limits: Option<&Options>) -> Result<Option<Instance>> {
        let tours = |tsp: &Instance| match self.reference(tsp, Key::of_instance(tsp), limits)? {
            Some(Reference { objective: None, .. }) => {
                Err(Error::input("`limit_share` needs a tour through all nodes, and none was found"))
            }
            reference => Ok(reference.and_then(|reference| reference.objective)),
        };
        self.study.cases[position].build(position, &tours)
    }

    /// Reads the routes of a few trials back from the folder.
    pub(super) fn recall(&self, trials: &[&Trial]) -> Result<Vec<Option<Recalled>>> {
        let mut of_runs = FxHashMap::default();
        let mut of_references = FxHashMap::default();
        self.runs.scan(|run| {
            if trials.iter().any(|trial| trial.runs.iter().any(|wanted| wanted.key == run.key)) {
                of_runs.entry(run.key).or_insert(run.routes);
            }
        })?;
        self.references.scan(|reference| {
            if trials.iter().any(|trial| trial.content == reference.key && trial.best == reference.objective) {
                of_references.insert(reference.key, reference.routes);
            }
        })?;
        let recall = |trial: &&Trial| {
            let runs = trial.runs.iter().map(|run| of_runs.get(&run.key).cloned().unwrap_or_default()).collect();
            let reference = of_references.get(&trial.content).cloned();
            Ok(self.instance(trial.position, None)?.map(|instance| Recalled {
                instance: instance.into(),
                runs,
                reference,
            }))
        };
        trials.iter().map(recall).collect()
    }

    /// Does the work of the study's shard.
    pub(super) fn work(&self) -> Result<()> {
        self.load()?;
        let study = self.study;
        let (shard, shards) = study.shard;
        let positions: Vec<usize> = (shard - 1..study.cases.len()).step_by(shards).collect();
        let limits = Options { time_limit: study.time_limit, ..study.limits.clone() };
        let done = AtomicUsize::new(0);
        Runner::new(0..positions.len(), &limits).run(|at, limits| {
            if self.complete(positions[at], limits)? {
                let done = done.fetch_add(1, Relaxed) + 1;
                study.observer.iter().for_each(|observer| observer(done, positions.len()));
            }
            Ok(())
        })
    }

    /// Makes the reference and the runs that one instance lacks, and tells whether it has all its runs now.
    fn complete(&self, position: usize, limits: &Options) -> Result<bool> {
        let Some(instance) = self.instance(position, Some(limits))? else { return Ok(false) };
        let content = Key::of_instance(&instance);
        let reference = match self.study.reference.method.as_str() {
            NO_REFERENCE => None,
            _ => self.reference(&instance, content, Some(limits))?,
        };
        let is_infeasible = reference.is_some_and(|reference| reference.status == "infeasible");
        let row = self.study.cases[position].row;
        for contender in &self.study.contenders {
            let key = contender.key(&instance, row, content);
            let make = || {
                // Ours would search until their limits, and no mean counts the instance.
                let run = if is_infeasible && contender.is_ours() {
                    let note = "not run, as the instance is proved infeasible".to_owned();
                    judge(&instance, key.current, (Err(Ending::NoSolution), note), None)
                } else {
                    contender.run(&instance, row, content, key.current, limits)?
                };
                Ok(is_reusable(false, limits).then_some(run))
            };
            if self.runs.get_or_make(key, |_| true, make)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Writes these instances beside their certificates, so that `verify` takes all in one call.
    pub(super) fn list_certified(&self, trials: &[Trial]) -> Result<()> {
        let Some(folder) = &self.certificates else { return Ok(()) };
        let mut file = Staged::new(&folder.join("instances.jsonl"))?;
        for trial in trials.iter().filter(|trial| trial.content.certificate_in(folder).exists()) {
            let Some(instance) = self.instance(trial.position, None)? else { continue };
            file.write(&(as_json(&instance).replace('\n', "") + "\n"))?;
        }
        file.commit()
    }

    /// The instances that are finished, in any shard, in the study's order.
    pub(super) fn gather(&self) -> Result<Vec<Trial>> {
        self.load()?;
        let study = self.study;
        let trials = Mutex::new(Vec::new());
        let notes = Mutex::new(FxHashMap::<Arc<str>, Arc<str>>::default());
        // These options have a switch of their own, because a study that was stopped still reports what it has.
        let unstopped = Options::new().threads(study.limits.threads);
        Runner::new(0..study.cases.len(), &unstopped).run(|position, _| {
            let Some(instance) = self.instance(position, None)? else { return Ok(()) };
            let content = Key::of_instance(&instance);
            let keys =
                study.contenders.iter().map(|contender| contender.key(&instance, study.cases[position].row, content));
            let Some(runs) = keys.map(|key| self.runs.get(key)).collect() else { return Ok(()) };
            let reference = match study.reference.method.as_str() {
                NO_REFERENCE => None,
                _ => match self.reference(&instance, content, None)? {
                    None => return Ok(()),
                    found => found,
                },
            };
            let mut trial = Trial::new(position, &instance, content, reference, runs)?;
            // The instances of a data set have the same notes, and share one copy of each.
            let mut shared = lock(&notes);
            for note in &mut trial.notes {
                *note = shared.entry(note.clone()).or_insert_with(|| note.clone()).clone();
            }
            lock(&trials).push(trial);
            Ok(())
        })?;
        let mut trials = trials.into_inner().unwrap_or_else(PoisonError::into_inner);
        trials.sort_by_key(|trial| trial.position);
        Ok(trials)
    }
}
