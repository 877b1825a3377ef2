//! Results by their keys, in a folder of logs.
//!
//! Each process writes a new log of its own. So processes need no locks between them, and folders combine by copying.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Condvar, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::key::{Key, RunKey};
use super::log::{self, Log};
use super::runner::lock;
use crate::core::error::{Error, Result};
use crate::formats::syntax::files;

const VERSION: u32 = 1;

/// The first line of each log.
#[derive(Serialize, Deserialize)]
struct Header {
    version: u32,
}

/// A result as it is stored.
pub(crate) trait Entry: Clone + Serialize + DeserializeOwned {
    fn key(&self) -> Key;

    /// The part of it that stays in memory. [`Store::scan`] reads the rest back.
    fn abridged(self) -> Self {
        self
    }
}

pub(crate) struct Store<T> {
    folder: PathBuf,
    /// This process's log, which is made for its first entry.
    log: Mutex<Option<Log>>,
    entries: Mutex<FxHashMap<Key, T>>,
    /// The keys whose entries some thread is making.
    claimed: Mutex<FxHashSet<Key>>,
    claim_ended: Condvar,
}

/// One thread's sole right to make the entry of a key, until it is dropped.
struct Claim<'a, T> {
    store: &'a Store<T>,
    key: Key,
}

impl<T> Drop for Claim<'_, T> {
    fn drop(&mut self) {
        lock(&self.store.claimed).remove(&self.key);
        self.store.claim_ended.notify_all();
    }
}

impl<T: Entry> Store<T> {
    /// Makes the folder if there is none. Its entries are not found before [`Self::load`].
    pub(crate) fn open(folder: PathBuf) -> Result<Self> {
        fs::create_dir_all(&folder).map_err(files::failure(&folder))?;
        Ok(Self {
            folder,
            log: Mutex::default(),
            entries: Mutex::default(),
            claimed: Mutex::default(),
            claim_ended: Condvar::new(),
        })
    }

    /// Forgets what it holds and reads the folder, so that all processes that see the same files agree. Of two entries with one
    /// key, the newer counts if `replaces(newer, older)`.
    pub(crate) fn load(&self, replaces: impl Fn(&T, &T) -> bool) -> Result<()> {
        lock(&self.entries).clear();
        self.scan(|entry| {
            if lock(&self.entries).get(&entry.key()).is_none_or(|older| replaces(&entry, older)) {
                self.hold(entry);
            }
        })
    }

    /// Shows `visit` the whole entries of all processes, the oldest log first.
    pub(crate) fn scan(&self, mut visit: impl FnMut(T)) -> Result<()> {
        let paths = fs::read_dir(&self.folder)
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>());
        let mut paths = paths.map_err(files::failure(&self.folder))?;
        paths.retain(|path| path.extension().is_some_and(|kind| kind == log::EXTENSION));
        paths.sort();
        paths.iter().try_for_each(|path| {
            read_entries(path, &mut visit).map_err(|error| error.in_file(&path.display().to_string()))
        })
    }

    /// The abridged entry of this key.
    pub(crate) fn get(&self, key: RunKey) -> Option<T> {
        let entries = lock(&self.entries);
        key.all().find_map(|key| entries.get(&key).cloned())
    }

    /// The abridged entry of this key, after `make` has had its turn if there was none that `suffices`. What `make` gives is
    /// stored. Another thread that wants the same key waits, so that nothing is made twice.
    pub(crate) fn get_or_make(
        &self,
        key: RunKey,
        suffices: impl FnOnce(&T) -> bool,
        make: impl FnOnce() -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let _claim = self.claim(key.current);
        if let Some(stored) = self.get(key).filter(suffices) {
            return Ok(Some(stored));
        }
        if let Some(entry) = make()? {
            self.add(entry)?;
        }
        Ok(self.get(key))
    }

    /// Writes the entry, which takes the place of any other with its key.
    pub(crate) fn add(&self, entry: T) -> Result<()> {
        self.append(&entry).map_err(files::failure(&self.folder))?;
        self.hold(entry);
        Ok(())
    }

    /// Lets the entry be found, without writing it.
    pub(super) fn hold(&self, entry: T) {
        lock(&self.entries).insert(entry.key(), entry.abridged());
    }

    fn claim(&self, key: Key) -> Claim<'_, T> {
        let waited = self.claim_ended.wait_while(lock(&self.claimed), |claimed| claimed.contains(&key));
        waited.unwrap_or_else(PoisonError::into_inner).insert(key);
        Claim { store: self, key }
    }

    fn append(&self, entry: &T) -> io::Result<()> {
        let start =
            || Log::create_in(&self.folder).and_then(|log| log.append(&Header { version: VERSION }).map(|()| log));
        let mut slot = lock(&self.log);
        // After a failed write the log is not put back, so that its torn line stays its last.
        let log = slot.take().map_or_else(start, Ok)?;
        log.append(entry)?;
        *slot = Some(log);
        Ok(())
    }
}

fn read_entries<T: Entry>(path: &Path, visit: &mut impl FnMut(T)) -> Result<()> {
    log::read(path, |number, line| {
        let damaged = |error| {
            Error::at_line(number, format!("the entry is damaged ({error}); delete the line to have it made again"))
        };
        if number > 1 {
            return serde_json::from_slice(line).map(&mut *visit).map_err(damaged);
        }
        match serde_json::from_slice(line).map_err(damaged)? {
            Header { version: VERSION } => Ok(()),
            Header { version } => Err(Error::at_line(
                number,
                format!("the format version is {version}, and this tourbound reads version {VERSION}"),
            )),
        }
    })
}
