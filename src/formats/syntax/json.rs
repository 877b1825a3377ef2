//! What every reader of JSON shares: faults with their lines, and numbers as other languages write them.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{self, DeserializeOwned, Deserializer, Unexpected, Visitor};

use super::token;
use crate::core::error::{Error, Result};

/// The words that Python writes and JSON lacks, each with a string of the same width, so that columns stay true.
const NON_FINITE: [(&str, &str); 3] = [("-Infinity", r#""-Inf"   "#), ("Infinity", r#""Inf"   "#), ("NaN", r#""?""#)];

pub(crate) fn from_str<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(&standard(text)).map_err(|error| located(&error))
}

/// Fails on JSON below a comment or a Markdown fence, which would else be taken for a table.
pub(crate) fn refuse_wrapped(text: &str) -> Result<()> {
    let is_wrapping = |line: &str| ["//", "/*", "*", "#", "```"].iter().any(|mark| line.starts_with(mark));
    let is_json =
        |line: &str| ["{", "["].contains(&line) || ["{\"", "[{", "[["].iter().any(|start| line.starts_with(start));
    match (token::lines(text).next(), token::lines(text).find(|line| !is_wrapping(line.text))) {
        (Some(first), Some(body)) if first.line < body.line && is_json(body.text) => {
            Err(first.fault(format!("JSON has no comments or fences; remove what stands above line {}", body.line)))
        }
        _ => Ok(()),
    }
}

/// A fault with its line and column in our own form.
pub(crate) fn located(error: &serde_json::Error) -> Error {
    Error::at_line(error.line().max(1), format!("column {}: {}", error.column(), cause(error)))
}

pub(crate) fn cause(error: &serde_json::Error) -> String {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
    let unquote =
        |cause: String, (word, string): &(&str, &str)| cause.replace(&format!("string {}", string.trim()), word);
    NON_FINITE.iter().fold(cause.replace("expected f64", "expected a number"), unquote)
}

/// The text with strings, which [`Real`] reads, for its infinities and NaNs.
pub(crate) fn standard(text: &str) -> Cow<'_, str> {
    if !text.contains("Infinity") && !text.contains("NaN") {
        return text.into();
    }
    let (mut out, mut is_quoted, mut is_escaped) = (String::with_capacity(text.len()), false, false);
    while let Some(next) = text[out.len()..].chars().next() {
        match NON_FINITE.iter().find(|(word, _)| !is_quoted && text[out.len()..].starts_with(word)) {
            Some((_, string)) => out += string,
            None => out.push(next),
        }
        is_quoted ^= next == '"' && !is_escaped;
        is_escaped = next == '\\' && !is_escaped;
    }
    out.into()
}

/// A number that need not be finite.
#[derive(Clone, Copy)]
pub(crate) struct Real(pub(crate) f64);

impl<'de> Deserialize<'de> for Real {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(0.0))
    }
}

impl Visitor<'_> for Real {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a number")
    }

    fn visit_f64<E>(self, value: f64) -> Result<Self, E> {
        Ok(Self(value))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Self, E> {
        Ok(Self(value as f64))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Self, E> {
        Ok(Self(value as f64))
    }

    /// R and Java write such strings too.
    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self, E> {
        match text {
            "Inf" | "Infinity" => Ok(Self(f64::INFINITY)),
            "-Inf" | "-Infinity" => Ok(Self(f64::NEG_INFINITY)),
            "?" | "NaN" | "NA" => Ok(Self(f64::NAN)),
            _ => Err(E::invalid_type(Unexpected::Str(text), &self)),
        }
    }
}

/// A row of a matrix, with infinity for `null`.
#[derive(Deserialize)]
#[serde(from = "Vec<Option<Real>>")]
pub(crate) struct Row(pub(crate) Vec<f64>);

impl From<Vec<Option<Real>>> for Row {
    fn from(entries: Vec<Option<Real>>) -> Self {
        Self(entries.iter().map(|entry| entry.map_or(f64::INFINITY, |entry| entry.0)).collect())
    }
}

impl AsRef<[f64]> for Row {
    fn as_ref(&self) -> &[f64] {
        &self.0
    }
}

/// A count or a position. `3.0` will do, since that is how some languages write 3.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "f64")]
pub(crate) struct Whole(pub(crate) usize);

impl TryFrom<f64> for Whole {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        let is_whole = value.fract() == 0.0 && (0.0..1e15).contains(&value);
        if is_whole { Ok(Self(value as usize)) } else { Err(format!("expected a whole number from 0, not {value}")) }
    }
}
