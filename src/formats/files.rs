//! Text in and out of the file system.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::core::error::{Error, Result};

pub(crate) fn read(path: &Path) -> Result<String> {
    fs::read(path).map(decode).map_err(failure(path))
}

pub(crate) fn read_standard_input() -> Result<String> {
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes).map_err(failure(Path::new("standard input")))?;
    Ok(decode(bytes))
}

/// UTF-8, or UTF-16 where a byte-order mark says so. Other bytes become U+FFFD, which is in no number or keyword.
fn decode(bytes: Vec<u8>) -> String {
    let wide = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes[2..].as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>())
    };
    match bytes[..] {
        [0xFF, 0xFE, ..] => wide(u16::from_le_bytes),
        [0xFE, 0xFF, ..] => wide(u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, ..] => String::from_utf8_lossy(&bytes[3..]).into_owned(),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()),
    }
}

/// Fails now if [`write`] would be sure to fail later.
pub(crate) fn require_writable(path: &Path) -> Result<()> {
    if is_stream(path) { Ok(()) } else { stage(path).map(drop).map_err(failure(path)) }
}

/// Replaces the file in one step, so that nobody ever sees a part of it.
pub(crate) fn write(path: &Path, text: &str) -> Result<()> {
    let replace = || {
        let (mut file, target) = stage(path)?;
        file.write_all(text.as_bytes())?;
        file.as_file().sync_all()?;
        file.persist(target).map(drop).map_err(|failure| failure.error)
    };
    if is_stream(path) { fs::write(path, text) } else { replace() }.map_err(failure(path))
}

/// A device or a pipe, which must be written to and not replaced.
fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// A temporary file beside the target, and the target with its links followed.
fn stage(path: &Path) -> io::Result<(NamedTempFile, PathBuf)> {
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = target.parent().filter(|_| !target.is_dir()).ok_or(io::ErrorKind::IsADirectory)?;
    let create = |name: &Path| fs::OpenOptions::new().write(true).create_new(true).open(name);
    let file = tempfile::Builder::new().prefix(".tourbound-").make_in(folder, create)?;
    if let Ok(old) = fs::metadata(&target) {
        file.as_file().set_permissions(old.permissions())?;
    }
    Ok((file, target))
}

fn failure(path: &Path) -> impl Fn(io::Error) -> Error {
    move |source| Error::Io { path: path.to_owned(), source }
}
