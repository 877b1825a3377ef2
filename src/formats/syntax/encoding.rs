//! From a file's bytes to its text: gzip, and the encodings that editors and spreadsheets save.

use std::io::Read;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use crate::core::error::{Error, Result};

/// A matrix of 20,000 nodes takes about half of this.
pub(crate) const MOST_BYTES: u64 = 4 << 30;
/// An archive may grow to this size, or by this factor. Real ones grow less than twentyfold.
const UNPACKED_BYTES: u64 = 256 << 20;
const UNPACKED_FACTOR: u64 = 100;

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

/// The bytes as they are, unless they are gzipped.
pub(crate) fn unpacked(packed: Vec<u8>) -> Result<Vec<u8>> {
    if !packed.starts_with(&[0x1F, 0x8B]) {
        return Ok(packed);
    }
    let most = (packed.len() as u64 * UNPACKED_FACTOR).clamp(UNPACKED_BYTES, MOST_BYTES);
    let mut bytes = Vec::new();
    match MultiGzDecoder::new(&packed[..]).take(most).read_to_end(&mut bytes) {
        Err(error) => Err(Error::input(format!("the gzip archive is damaged: {error}"))),
        Ok(size) if size as u64 == most => {
            Err(Error::input(format!("the archive unpacks to over {} MB; if that is right, unpack it", most >> 20)))
        }
        Ok(_) => Ok(bytes),
    }
}

fn require_text(text: String) -> Result<String> {
    let Some(at) = text.find('\0') else { return Ok(text) };
    let line = 1 + text[..at].matches('\n').count();
    Err(Error::at_line(line, "there is a zero byte, so this is not text in UTF-8, UTF-16 or Windows-1252"))
}
