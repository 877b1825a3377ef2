//! The store of Python's `compare`, whose results are JSON texts that only Python reads.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::identity::Identity;
use super::key::{Key, RunKey};
use super::log;
use super::store::{Entry, Store};
use crate::core::error::{Error, Result};
use crate::core::options::Options;

/// A study's `runs` and `references` have other entries, and may lie in the same folder.
const FOLDER: &str = "comparison";
/// Releases up to 2a192e8 kept all results in this one file. It is read, and never written.
const RELEASED_FILE: &str = "comparison.jsonl";

/// A released line has the text of its key, and not a hash.
#[derive(Clone, Serialize, Deserialize)]
struct Text<K = Key> {
    key: K,
    value: Box<RawValue>,
}

impl Entry for Text {
    fn key(&self) -> Key {
        self.key
    }
}

/// JSON texts by the keys of their runs. Of two with one key, the later counts.
pub struct TextStore(Store<Text>);

impl TextStore {
    /// Reads what the folder of a comparison has, and makes that folder if there is none.
    pub fn open(folder: &Path) -> Result<Self> {
        let store = Store::open(folder.join(FOLDER))?;
        store.load(|_, _| true)?;
        let released = folder.join(RELEASED_FILE);
        if released.exists() {
            log::read(&released, |_, line| {
                // Each call continued the file, so blank and torn lines may stand anywhere.
                if let Ok(Text::<String> { key, value }) = serde_json::from_slice(line) {
                    store.hold(Text { key: Key::of(key.as_bytes()), value });
                }
                Ok(())
            })?;
        }
        Ok(Self(store))
    }

    /// The key of a run with these options on the instance with this content. `facts` has all else that the run depends on,
    /// and `released` is its key in the released file.
    pub fn key(content: &str, options: &Options, facts: &[(String, String)], released: &str) -> Result<RunKey> {
        let content = Key::try_from(content.to_owned()).map_err(|error| Error::Internal(error.to_string()))?;
        let identity = Identity::on(content).with_options(options).with("comparison", facts);
        Ok(identity.key(Some(Key::of(released.as_bytes()))))
    }

    /// The text of this run, if it has been made.
    pub fn get(&self, key: RunKey) -> Option<String> {
        self.0.get(key).map(|text| text.value.get().to_owned())
    }

    /// Stores the text of this run, which is JSON on one line.
    pub fn put(&self, key: RunKey, text: String) -> Result<()> {
        let value = RawValue::from_string(text).map_err(|error| Error::Internal(error.to_string()))?;
        self.0.add(Text { key: key.current, value })
    }
}
