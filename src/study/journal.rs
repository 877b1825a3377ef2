//! What a study has saved: a folder of JSON Lines files, to which each entry is added as it is made.
//!
//! Each process writes a new file of its own. So shards need no locks, folders combine by copying, and a process that is
//! killed can spoil only its last line, which then lacks its line end and is passed over.

use std::fmt;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::core::error::{Error, Result};
use crate::core::route::Route;
use crate::formats::exports::restate;
use crate::formats::syntax::files;
use crate::solver::Instance;

const VERSION: u32 = 1;

/// The first half of a SHA-256 hash.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Key(u128);

impl Key {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        Self(Sha256::digest(bytes).iter().take(16).fold(0, |key, &byte| key << 8 | u128::from(byte)))
    }

    pub(crate) fn of_instance(instance: &Instance) -> Self {
        Self::of(serde_json::Value::from(restate::content(instance)).to_string().as_bytes())
    }

    /// Where a folder of certificates has that of the instance with this key.
    pub(crate) fn certificate_in(self, folder: &Path) -> PathBuf {
        folder.join(format!("{self}.json.gz"))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:032x}", self.0)
    }
}

impl From<Key> for u128 {
    fn from(key: Key) -> Self {
        key.0
    }
}

impl From<Key> for String {
    fn from(key: Key) -> Self {
        key.to_string()
    }
}

impl TryFrom<String> for Key {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        u128::from_str_radix(&text, 16).map(Self)
    }
}

/// One method's answer on one instance.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Run {
    pub(super) key: Key,
    pub(super) ending: Ending,
    pub(super) objective: Option<f64>,
    pub(super) seconds: Option<f64>,
    pub(super) note: String,
    pub(super) routes: Vec<StoredRoute>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Ending {
    Valid,
    Invalid,
    Crashed,
    Timeout,
    NoSolution,
    /// The instance is outside the method's limits.
    Refused,
    Missing,
}

impl Ending {
    pub(super) fn name(self) -> &'static str {
        ["valid", "invalid", "crashed", "timeout", "no-solution", "refused", "missing"][self as usize]
    }
}

/// What an exact method found out about an instance.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Reference {
    pub(super) key: Key,
    pub(super) method: String,
    pub(super) time_limit: f64,
    pub(super) status: String,
    pub(super) objective: Option<f64>,
    pub(super) bound: Option<f64>,
    pub(super) proof: Option<String>,
    pub(super) seconds: f64,
    pub(super) routes: Vec<StoredRoute>,
}

impl Reference {
    pub(super) fn is_proved(&self) -> bool {
        ["optimal", "infeasible"].contains(&self.status.as_str())
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct StoredRoute {
    #[serde(skip_serializing_if = "Option::is_none")]
    day: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    agent: Option<usize>,
    stops: Vec<usize>,
}

impl StoredRoute {
    pub(super) fn all(routes: Vec<Route>) -> Vec<Self> {
        routes.into_iter().map(|Route { day, agent, stops, .. }| Self { day, agent, stops }).collect()
    }

    pub(super) fn routes(stored: &[Self]) -> Vec<Route> {
        stored
            .iter()
            .map(|Self { day, agent, stops }| Route { day: *day, agent: *agent, ..Route::new(&stops[..]) })
            .collect()
    }
}

#[derive(Serialize, Deserialize)]
struct Header {
    version: u32,
}

pub(super) struct Journal<T> {
    folder: PathBuf,
    /// Made for the first entry.
    file: Mutex<Option<File>>,
    entries: PhantomData<fn(T)>,
}

impl<T: Serialize + DeserializeOwned> Journal<T> {
    pub(super) fn open(folder: PathBuf) -> Result<Self> {
        fs::create_dir_all(&folder).map_err(files::failure(&folder))?;
        Ok(Self { folder, file: Mutex::default(), entries: PhantomData })
    }

    /// Shows `visit` the entries of all processes, the oldest file first.
    pub(super) fn read(&self, mut visit: impl FnMut(T)) -> Result<()> {
        let paths = fs::read_dir(&self.folder)
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, _>>());
        let mut paths = paths.map_err(files::failure(&self.folder))?;
        paths.retain(|path| path.extension().is_some_and(|kind| kind == "jsonl"));
        paths.sort();
        paths.iter().try_for_each(|path| {
            read_file(path, &mut visit).map_err(|error| error.in_file(&path.display().to_string()))
        })
    }

    pub(super) fn add(&self, entry: &T) -> Result<()> {
        let write = || {
            let mut line = serde_json::to_vec(entry)?;
            line.push(b'\n');
            let mut slot = self.file.lock().unwrap_or_else(PoisonError::into_inner);
            // After a failed write the file is not put back, so that its torn line stays its last.
            let mut file = slot.take().map_or_else(|| self.create(), Ok)?;
            file.write_all(&line)?;
            *slot = Some(file);
            Ok(())
        };
        write().map_err(files::failure(&self.folder))
    }

    fn create(&self) -> std::io::Result<File> {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
        let create = |name: &Path| File::options().append(true).create_new(true).open(name);
        let (mut file, _) = tempfile::Builder::new()
            .prefix(&format!("{now:014}-"))
            .suffix(".jsonl")
            .make_in(&self.folder, create)?
            .keep()?;
        file.write_all((serde_json::to_string(&Header { version: VERSION })? + "\n").as_bytes())?;
        Ok(file)
    }
}

fn read_file<T: DeserializeOwned>(path: &Path, visit: &mut impl FnMut(T)) -> Result<()> {
    let (mut reader, mut line) = (BufReader::new(File::open(path).map_err(files::failure(path))?), Vec::new());
    for number in 1.. {
        line.clear();
        reader.read_until(b'\n', &mut line).map_err(files::failure(path))?;
        let damaged = |error| {
            Error::at_line(number, format!("the entry is damaged ({error}); delete the line to have it made again"))
        };
        if line.last() != Some(&b'\n') {
            break;
        } else if number > 1 {
            visit(serde_json::from_slice(&line).map_err(damaged)?);
        } else if let Header { version: version @ (0 | 2..) } = serde_json::from_slice(&line).map_err(damaged)? {
            return Err(Error::at_line(
                1,
                format!("the format version is {version}, and this tourbound reads version {VERSION}"),
            ));
        }
    }
    Ok(())
}
