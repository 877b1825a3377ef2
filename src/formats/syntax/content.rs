//! What the file of an instance holds, known by its bytes.

use super::encoding::{decode, is_workbook};
use crate::core::error::Result;

pub(crate) enum Content {
    Text(String),
    Workbook(Vec<u8>),
}

impl Content {
    pub(crate) fn of(bytes: Vec<u8>) -> Result<Self> {
        if is_workbook(&bytes) { Ok(Self::Workbook(bytes)) } else { decode(bytes).map(Self::Text) }
    }
}
