//! From a file's bytes to its text, in the encodings that editors and spreadsheets save.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::core::error::{Error, Result};

/// By its container: a zip archive, or that of Excel's old files.
pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    matches!(bytes, [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..])
}

pub(crate) fn decode(mut bytes: Vec<u8>) -> Result<String> {
    let (encoding, mark) = match bytes[..] {
        _ if is_workbook(&bytes) => {
            return Err(Error::input("this is a workbook or a zip archive, and text is needed here"));
        }
        [1..=0x7F, 0, _, 0, ..] => (UTF_16LE, 0),
        [0, 1..=0x7F, 0, ..] => (UTF_16BE, 0),
        _ => match Encoding::for_bom(&bytes) {
            Some(marked) => marked,
            None => match String::from_utf8(bytes) {
                Ok(text) => return require_text(text),
                Err(error) => {
                    bytes = error.into_bytes();
                    (WINDOWS_1252, 0)
                }
            },
        },
    };
    require_text(encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned())
}

fn require_text(text: String) -> Result<String> {
    let Some(at) = text.find('\0') else { return Ok(text) };
    let line = 1 + text[..at].matches('\n').count();
    Err(Error::at_line(line, "there is a zero byte, so this is not text in UTF-8, UTF-16 or Windows-1252"))
}

/// Whether it starts like UTF-16.
pub(super) fn is_wide(bytes: &[u8]) -> bool {
    matches!(bytes, [1..=0x7F, 0, _, 0, ..] | [0, 1..=0x7F, 0, ..] | [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..])
}
