//! The bytes of a file or of standard input, unpacked as they come if they are gzipped. Its start tells what it holds, and the
//! rest goes into memory or into a [`Store`].

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom, Take};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use flate2::read::MultiGzDecoder;

use super::encoding::{decode, is_wide};
use crate::core::error::{Error, Result};

pub(crate) const STANDARD_INPUT: &str = "standard input";
/// A matrix of 20,000 nodes takes about half of this.
const MOST_BYTES: u64 = 4 << 30;
/// A store of more goes to a temporary file.
const SPOOLED_BYTES: usize = 1 << 20;

/// How far an archive may grow: to 256 MB, or a hundredfold. Real ones grow less than twentyfold.
pub(super) fn most_unpacked(packed: u64) -> u64 {
    packed.saturating_mul(100).clamp(256 << 20, MOST_BYTES)
}

pub(super) fn too_large(most: u64) -> String {
    format!("the archive unpacks to over {} MB; if that is right, unpack it", most >> 20)
}

type Stream = Box<dyn Read + Send>;

pub(crate) struct Source {
    pub(crate) path: PathBuf,
    /// What has been read so far.
    pub(crate) head: Vec<u8>,
    rest: BufReader<Stream>,
    /// The file, if it has just these bytes and can be read in any order.
    plain: Option<File>,
}

impl Source {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(failure(path))?;
        let size = file.metadata().ok().filter(|found| found.is_file()).map(|found| found.len());
        let plain = size.and_then(|_| file.try_clone().ok());
        Self::new(path, Box::new(file), size.unwrap_or(0), plain)
    }

    /// As [`Self::open`], with `-` for standard input.
    pub(crate) fn of_argument(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            Self::new(Path::new(STANDARD_INPUT), Box::new(io::stdin()), 0, None)
        } else {
            Self::open(path)
        }
    }

    pub(crate) fn of_bytes(name: &str, bytes: Vec<u8>) -> Result<Self> {
        let size = bytes.len() as u64;
        Self::new(Path::new(name), Box::new(Cursor::new(bytes)), size, None)
    }

    fn new(path: &Path, stream: Stream, size: u64, plain: Option<File>) -> Result<Self> {
        const START: u64 = 512;
        let mut source = Self { path: path.to_owned(), head: Vec::new(), rest: BufReader::new(stream), plain };
        source.advance(START)?;
        if source.head.starts_with(&[0x1F, 0x8B]) {
            let packed: Stream = Box::new(Cursor::new(std::mem::take(&mut source.head)).chain(source.rest));
            let unpacking = Unpacking { decoder: MultiGzDecoder::new(packed.take(u64::MAX)), size, unpacked: 0 };
            (source.rest, source.plain) = (BufReader::new(Box::new(unpacking) as Stream), None);
            source.advance(START)?;
        }
        Ok(source)
    }

    pub(crate) fn name(&self) -> String {
        self.path.display().to_string()
    }

    fn advance(&mut self, most: u64) -> Result<()> {
        (&mut self.rest).take(most).read_to_end(&mut self.head).map(drop).map_err(failure(&self.path))
    }

    /// Reads on until the head has two whole lines that hold something. Text in UTF-16 becomes UTF-8.
    pub(crate) fn read_two_lines(&mut self) -> Result<()> {
        if is_wide(&self.head) {
            self.advance(MOST_BYTES)?;
            let text = decode(std::mem::take(&mut self.head)).map_err(|error| error.in_file(&self.name()))?;
            (self.head, self.plain) = (text.into_bytes(), None);
        }
        for _ in 0..2 {
            let start = self.head.len();
            while self.head[start..].trim_ascii().is_empty()
                && !self.rest.fill_buf().map_err(failure(&self.path))?.is_empty()
            {
                let room = MOST_BYTES.saturating_sub(self.head.len() as u64);
                if (&mut self.rest).take(room).read_until(b'\n', &mut self.head).map_err(failure(&self.path))? == 0
                    || self.head.len() < start + 3
                {
                    break;
                }
            }
        }
        Ok(())
    }

    pub(crate) fn into_bytes(mut self) -> Result<Vec<u8>> {
        self.advance(MOST_BYTES.saturating_sub(self.head.len() as u64))?;
        if self.head.len() as u64 >= MOST_BYTES {
            return Err(Error::input("a file must be under 4 GB").in_file(&self.name()));
        }
        Ok(self.head)
    }

    pub(crate) fn into_text(self) -> Result<String> {
        let name = self.name();
        decode(self.into_bytes()?).map_err(|error| error.in_file(&name))
    }

    pub(crate) fn into_store(self) -> Result<Store> {
        if let Some(file) = self.plain {
            let size = file.metadata().map_err(failure(&self.path))?.len();
            return Ok(Store { path: self.path, size, bytes: Mutex::new(Box::new(file)) });
        }
        Store::filled(&self.path, |out| {
            io::copy(&mut Cursor::new(self.head).chain(self.rest), out).map(drop).map_err(failure(&self.path))
        })
    }
}

struct Unpacking {
    decoder: MultiGzDecoder<Take<Stream>>,
    /// Of the archive, or 0 if that is not known.
    size: u64,
    unpacked: u64,
}

impl Read for Unpacking {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let fault = |cause: String| io::Error::new(io::ErrorKind::InvalidData, cause);
        let count =
            self.decoder.read(buffer).map_err(|error| fault(format!("the gzip archive is damaged: {error}")))?;
        self.unpacked += count as u64;
        let most = most_unpacked(self.size.max(u64::MAX - self.decoder.get_ref().limit()));
        if self.unpacked >= most { Err(fault(too_large(most))) } else { Ok(count) }
    }
}

pub(crate) trait Bytes: Read + Seek + Send {}
impl<T: Read + Seek + Send> Bytes for T {}

/// Bytes that any thread can read in any order, and that need not fit the memory.
pub(crate) struct Store {
    pub(crate) path: PathBuf,
    pub(crate) size: u64,
    bytes: Mutex<Box<dyn Bytes>>,
}

impl Store {
    pub(crate) fn of_bytes(path: &Path, bytes: Vec<u8>) -> Self {
        Self { path: path.to_owned(), size: bytes.len() as u64, bytes: Mutex::new(Box::new(Cursor::new(bytes))) }
    }

    /// What `fill` writes. Messages call it `path`.
    pub(crate) fn filled(path: &Path, fill: impl FnOnce(&mut dyn io::Write) -> Result<()>) -> Result<Self> {
        let mut out = io::BufWriter::new(tempfile::spooled_tempfile(SPOOLED_BYTES));
        fill(&mut out)?;
        let mut file = out.into_inner().map_err(|error| failure(path)(error.into_error()))?;
        Ok(Self {
            path: path.to_owned(),
            size: file.stream_position().map_err(failure(path))?,
            bytes: Mutex::new(Box::new(file)),
        })
    }

    /// Lends its bytes from this offset on.
    pub(crate) fn with<T>(&self, offset: u64, work: impl FnOnce(&mut dyn Bytes) -> Result<T>) -> Result<T> {
        let mut bytes = self.bytes.lock().unwrap_or_else(PoisonError::into_inner);
        bytes.seek(SeekFrom::Start(offset)).map_err(failure(&self.path))?;
        work(&mut **bytes)
    }

    pub(crate) fn read(&self, offset: u64, length: usize) -> Result<Vec<u8>> {
        let mut piece = vec![0; length];
        self.with(offset, |bytes| bytes.read_exact(&mut piece).map_err(failure(&self.path))).map(|()| piece)
    }
}

/// What is wrong with the bytes is a fault of the input. All else is the system's.
pub(crate) fn failure(path: &Path) -> impl Fn(io::Error) -> Error {
    move |source| match source.kind() {
        io::ErrorKind::InvalidData => Error::input(source.to_string()).in_file(&path.display().to_string()),
        _ => Error::Io { path: path.to_owned(), source },
    }
}
