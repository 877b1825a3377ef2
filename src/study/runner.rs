//! Does the runs and proofs that a study's folder lacks, and gathers all that it has.

use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::design::Study;
use super::journal::{Ending, Journal, Key, Reference, Run, StoredRoute};
use super::judging::judge;
use super::parallel;
use super::report::Recalled;
use super::statistics::Trial;
use crate::certify;
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::formats::exports::restate;
use crate::formats::syntax::files::{self, Staged};
use crate::solver::Instance;

/// The reference method of a study that only compares its methods with each other.
const NO_REFERENCE: &str = "none";

/// Entries are held without their routes.
pub(super) struct Runner<'a> {
    study: &'a Study,
    run_journal: Journal<Run>,
    reference_journal: Journal<Reference>,
    /// The folder, if the study keeps any.
    certificates: Option<PathBuf>,
    runs: Mutex<FxHashMap<Key, Run>>,
    /// An instance's own lock is held during its proof, so that no other thread repeats it.
    references: Mutex<FxHashMap<Key, Arc<Mutex<Option<Reference>>>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Runner<'a> {
    pub(super) fn open(study: &'a Study, folder: &Path) -> Result<Self> {
        let reference_journal = Journal::open(study.cache.clone().unwrap_or(folder.join("references")))?;
        let certificates = study.reference.certificate.then(|| folder.join("certificates"));
        certificates.iter().try_for_each(|folder| std::fs::create_dir_all(folder).map_err(files::failure(folder)))?;
        Ok(Self {
            study,
            certificates,
            run_journal: Journal::open(folder.join("runs"))?,
            reference_journal,
            runs: Mutex::default(),
            references: Mutex::default(),
        })
    }

    /// Forgets what it holds and reads the folder, so that all processes that see the same files agree.
    fn load(&self) -> Result<()> {
        let (mut runs, mut references) = (lock(&self.runs), FxHashMap::<Key, Reference>::default());
        runs.clear();
        self.run_journal.read(|run| _ = runs.entry(run.key).or_insert(Run { routes: Vec::new(), ..run }))?;
        self.reference_journal.read(|new| {
            let rank = |reference: &Reference| (reference.is_proved(), self.suffices(reference));
            match references.entry(new.key) {
                Entry::Occupied(old) if rank(old.get()) >= rank(&new) => {}
                slot => _ = slot.insert_entry(Reference { routes: Vec::new(), ..new }),
            }
        })?;
        *lock(&self.references) =
            references.into_iter().map(|(key, reference)| (key, Arc::new(Mutex::new(Some(reference))))).collect();
        Ok(())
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
        let slot = lock(&self.references).entry(key).or_default().clone();
        let mut known = lock(&slot);
        let file = self.certificates.as_deref().map(|folder| key.certificate_in(folder));
        let is_done =
            known.as_ref().is_some_and(|known| self.suffices(known)) && file.as_ref().is_none_or(|file| file.exists());
        if let Some(limits) = limits.filter(|_| !is_done) {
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
            if reference.is_proved() || !limits.cancel.is_cancelled() {
                file.zip(outcome.certificate).map(|(file, proof)| files::write_packed(&file, &proof)).transpose()?;
                self.reference_journal.add(&reference)?;
                *known = Some(Reference { routes: Vec::new(), ..reference });
            }
        }
        Ok(known.clone().filter(|known| self.suffices(known)))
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
        let (mut of_runs, mut of_references) = (FxHashMap::default(), FxHashMap::default());
        self.run_journal.read(|run| {
            if trials.iter().any(|trial| trial.runs.iter().any(|wanted| wanted.key == run.key)) {
                of_runs.entry(run.key).or_insert(run.routes);
            }
        })?;
        self.reference_journal.read(|reference| {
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
        let (study, done) = (self.study, AtomicUsize::new(0));
        let positions: Vec<usize> = (study.shard.0 - 1..study.cases.len()).step_by(study.shard.1).collect();
        let (workers, limits) =
            parallel::share(&Options { time_limit: study.time_limit, ..study.limits.clone() }, positions.len());
        parallel::for_each(positions.len(), workers, &limits, |at| {
            let Some(instance) = self.instance(positions[at], Some(&limits))? else { return Ok(()) };
            let content = Key::of_instance(&instance);
            let reference = match study.reference.method.as_str() {
                NO_REFERENCE => None,
                _ => self.reference(&instance, content, Some(&limits))?,
            };
            let is_infeasible = reference.is_some_and(|reference| reference.status == "infeasible");
            for contender in &study.contenders {
                let row = study.cases[positions[at]].row;
                let key = contender.key(&instance, row, content);
                if !lock(&self.runs).contains_key(&key) {
                    // Ours would search until their limits, and no mean counts the instance.
                    let run = if is_infeasible && contender.is_ours() {
                        let note = "not run, as the instance is proved infeasible".to_owned();
                        judge(&instance, key, (Err(Ending::NoSolution), note), None)
                    } else {
                        contender.run(&instance, row, content, key, &limits)?
                    };
                    // A run that was cut short says nothing about its method.
                    if limits.cancel.is_cancelled() {
                        return Ok(());
                    }
                    self.run_journal.add(&run)?;
                    lock(&self.runs).insert(key, Run { routes: Vec::new(), ..run });
                }
            }
            let done = done.fetch_add(1, Relaxed) + 1;
            study.observer.iter().for_each(|observer| observer(done, positions.len()));
            Ok(())
        })
    }

    /// Writes these instances beside their certificates, so that `verify` takes all in one call.
    pub(super) fn list_certified(&self, trials: &[Trial]) -> Result<()> {
        let Some(folder) = &self.certificates else { return Ok(()) };
        let mut file = Staged::new(&folder.join("instances.jsonl"))?;
        for trial in trials.iter().filter(|trial| trial.content.certificate_in(folder).exists()) {
            let Some(instance) = self.instance(trial.position, None)? else { continue };
            file.write(&(restate::as_json(&instance).replace('\n', "") + "\n"))?;
        }
        file.commit()
    }

    /// The instances that are finished, in any shard, in the study's order.
    pub(super) fn gather(&self) -> Result<Vec<Trial>> {
        self.load()?;
        let (study, trials) = (self.study, Mutex::new(Vec::new()));
        let notes = Mutex::new(FxHashMap::<Arc<str>, Arc<str>>::default());
        parallel::for_each(study.cases.len(), study.limits.thread_count(), &Options::new(), |position| {
            let Some(instance) = self.instance(position, None)? else { return Ok(()) };
            let content = Key::of_instance(&instance);
            let keys =
                study.contenders.iter().map(|contender| contender.key(&instance, study.cases[position].row, content));
            let Some(runs) = keys.map(|key| lock(&self.runs).get(&key).cloned()).collect() else { return Ok(()) };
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
