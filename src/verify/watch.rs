//! The limits of a verification. One that meets them has shown the proof neither true nor false.

use std::sync::OnceLock;
use std::time::Instant;

use crate::core::options::Options;
use crate::core::outcome::Status;

/// A step of the verification, or why it ends.
pub(super) type Checked<T> = Result<T, String>;

/// The status, the objective and the bound.
pub(super) type Judged = Checked<(Status, Option<f64>, Option<f64>)>;

pub(super) fn require(holds: bool, fault: &str) -> Checked<()> {
    if holds { Ok(()) } else { Err(fault.to_owned()) }
}

/// Is told how many parts of the proof are checked, and how many there are.
pub(crate) type Tell<'a> = &'a (dyn Fn(usize, usize) + Sync);

pub(super) struct Watch<'a> {
    pub(super) options: &'a Options,
    pub(super) tell: Tell<'a>,
    started: Instant,
    given_up: OnceLock<String>,
}

impl<'a> Watch<'a> {
    pub(super) fn new(options: &'a Options, tell: Tell<'a>) -> Self {
        Self { options, tell, started: Instant::now(), given_up: OnceLock::new() }
    }

    pub(super) fn tick(&self) -> Checked<()> {
        let is_late = self.options.time_limit.is_some_and(|limit| self.started.elapsed() >= limit);
        self.unless(is_late, "the time limit came first")?;
        self.unless(self.options.cancel.is_cancelled(), "it was stopped")
    }

    /// Gives up if so much is kept by each of so many threads.
    pub(super) fn hold(&self, bytes: usize, threads: usize) -> Checked<()> {
        self.unless((bytes * threads) as u64 > self.options.memory_limit / 2, "the memory limit came first")?;
        self.tick()
    }

    fn unless(&self, is_met: bool, limit: &str) -> Checked<()> {
        if is_met { Err(self.given_up.get_or_init(|| limit.to_owned()).clone()) } else { Ok(()) }
    }

    pub(super) fn given_up(&self) -> Option<&String> {
        self.given_up.get()
    }
}
