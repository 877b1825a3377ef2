//! A JSON object whose entries are taken one by one, so that what is left over can be named.

use std::collections::HashSet;
use std::fmt;

use serde::Deserializer;
use serde::de::{self, DeserializeOwned, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::core::error::{Error, Result, excerpt};
use crate::formats::syntax::items::Items;
use crate::formats::syntax::json;

pub(super) struct Object<'a> {
    text: &'a str,
    /// The text of each value that has not been taken, without the nulls.
    pub(super) entries: Items<&'a str>,
}

impl<'a> Object<'a> {
    pub(super) fn new(text: &'a str) -> Result<Self> {
        let mut reader = serde_json::Deserializer::from_str(text);
        let object = reader.deserialize_map(Self { text, entries: Items::default() });
        object.and_then(|object| reader.end().map(|()| object)).map_err(|error| json::located(&error))
    }

    pub(super) fn peek(&self, key: &str) -> Option<&'a str> {
        self.entries.peek(key).copied()
    }

    pub(super) fn take<T: DeserializeOwned>(&mut self, key: &str) -> Result<Option<T>> {
        let Some(value) = self.entries.take(key) else { return Ok(None) };
        serde_json::from_str(value).map_err(|error| {
            let above = self.text[..value.as_ptr().addr() - self.text.as_ptr().addr()].matches('\n').count();
            Error::at_line(above + error.line().max(1), format!("`{key}`: {}", json::cause(&error)))
        })
    }
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        let mut seen = HashSet::new();
        while let Some((key, value)) = map.next_entry::<String, &RawValue>()? {
            if !seen.insert(key.clone()) {
                return Err(de::Error::custom(format!("the field `{}` is given twice", excerpt(&key))));
            } else if value.get() != "null" {
                self.entries.add(key, value.get());
            }
        }
        Ok(self)
    }
}
