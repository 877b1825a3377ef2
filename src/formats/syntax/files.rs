//! Text in and out of the file system.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::{NamedTempFile, TempPath};

use super::source::Source;
pub(crate) use super::source::failure;
use crate::core::error::Result;

pub(crate) fn read(path: &Path) -> Result<String> {
    Source::open(path)?.into_text()
}

/// Fails now if [`write`] would be sure to fail later.
pub(crate) fn require_writable(path: &Path) -> Result<()> {
    if is_stream(path) { Ok(()) } else { stage(path).map(drop).map_err(failure(path)) }
}

pub(crate) fn write(path: &Path, text: &str) -> Result<()> {
    let mut file = Staged::new(path)?;
    file.write(text)?;
    file.commit()
}

/// As [`write`], and gzipped if the name ends in `.gz`.
pub(crate) fn write_packed(path: &Path, text: &str) -> Result<()> {
    if path.extension().is_none_or(|kind| kind != "gz") {
        return write(path, text);
    }
    let mut file = Staged::new(path)?;
    let mut packer = GzEncoder::new(file.file(), Compression::fast());
    packer.write_all(text.as_bytes()).and_then(|()| packer.finish().map(drop)).map_err(failure(path))?;
    file.commit()
}

/// A file that takes its place in one step, so that nobody ever sees a part of it.
pub(crate) struct Staged {
    path: PathBuf,
    file: fs::File,
    /// The temporary file's name and the target. `None` for a stream.
    pending: Option<(TempPath, PathBuf)>,
}

impl Staged {
    pub(crate) fn new(path: &Path) -> Result<Self> {
        let opened = if is_stream(path) {
            fs::File::create(path).map(|file| (file, None))
        } else {
            stage(path)
                .map(|(file, target)| (file.into_parts(), target))
                .map(|((file, name), target)| (file, Some((name, target))))
        };
        opened.map(|(file, pending)| Self { path: path.to_owned(), file, pending }).map_err(failure(path))
    }

    pub(crate) fn write(&mut self, text: &str) -> Result<()> {
        self.file.write_all(text.as_bytes()).map_err(failure(&self.path))
    }

    /// For what is not text.
    pub(crate) fn file(&mut self) -> &mut fs::File {
        &mut self.file
    }

    pub(crate) fn commit(self) -> Result<()> {
        let Some((name, target)) = self.pending else { return Ok(()) };
        self.file.sync_all().and_then(|()| Ok(name.persist(target)?)).map_err(failure(&self.path))
    }
}

/// A device or a pipe, which must be written to and not replaced.
pub(crate) fn is_stream(path: &Path) -> bool {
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
