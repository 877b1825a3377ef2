//! Output that comes in pieces: to standard output at once, or to a file that appears when it is complete.
//!
//! All that the commands print passes through here, and is made [`printable`] on the way.

use std::io::{self, Write};
use std::path::Path;

use crate::core::error::{Result, printable};
use crate::formats::syntax::files::{self, Staged};

pub(super) struct Sink(Option<Staged>);

pub(super) fn print(text: &str) -> Result<()> {
    Sink::open(None)?.write(text).map(drop)
}

/// Writes a line to standard error, if that is open.
pub(super) fn remark(line: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(line));
}

impl Sink {
    pub(super) fn open(path: Option<&Path>) -> Result<Self> {
        path.map(Staged::new).transpose().map(Self)
    }

    /// Tells whether anyone is still reading. A reader that has seen enough and closed the pipe is no error.
    pub(super) fn write(&mut self, text: &str) -> Result<bool> {
        let Some(file) = &mut self.0 else {
            return match io::stdout().write_all(printable(text).as_bytes()).and_then(|()| io::stdout().flush()) {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
                written => written.map(|()| true).map_err(files::failure(Path::new("standard output"))),
            };
        };
        file.write(text).map(|()| true)
    }

    pub(super) fn close(self) -> Result<()> {
        self.0.map_or(Ok(()), Staged::commit)
    }
}
