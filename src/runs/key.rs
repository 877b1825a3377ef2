//! The hashes under which instances and runs are filed.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::formats::exports::restate;
use crate::solver::Instance;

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

/// Where the result of a run is filed.
#[derive(Clone, Copy)]
pub struct RunKey {
    /// A new result is stored under this key.
    pub(crate) current: Key,
    /// An earlier release may have stored the result under this key.
    pub(super) released: Option<Key>,
}

impl RunKey {
    /// The keys to look under, in order.
    pub(crate) fn all(self) -> impl Iterator<Item = Key> {
        std::iter::once(self.current).chain(self.released)
    }
}

/// A key that has been the same in every release, such as that of an instance.
impl From<Key> for RunKey {
    fn from(current: Key) -> Self {
        Self { current, released: None }
    }
}
