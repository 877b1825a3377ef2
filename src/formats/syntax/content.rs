//! What the file of an instance holds, known by its bytes.

use std::path::Path;

use super::encoding::{decode, is_workbook, unpacked};
use super::lines;
use crate::core::error::Result;

pub(crate) enum Content {
    Text(String),
    Workbook(Vec<u8>),
}

impl Content {
    pub(crate) fn of(bytes: Vec<u8>) -> Result<Self> {
        let bytes = unpacked(bytes)?;
        if is_workbook(&bytes) { Ok(Self::Workbook(bytes)) } else { decode(bytes).map(Self::Text) }
    }

    /// The text, if it has an instance a line.
    pub(crate) fn json_lines(&self, path: &Path) -> Option<&str> {
        match self {
            Self::Text(text) if lines::recognises(path, text) => Some(text),
            _ => None,
        }
    }
}
