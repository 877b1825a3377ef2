//! The limits of a verification. One that meets them has shown the proof neither true nor false.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use super::arithmetic::{Exact, convert};
use crate::core::options::Options;
use crate::core::outcome::Status;

pub(crate) const OUT_OF_MEMORY: &str = "the memory limit came first";

/// The result of a part of the verification, or why the verification ends there.
pub(super) type Checked<T> = Result<T, String>;

/// What a valid certificate proves.
pub(super) struct Proved {
    pub(super) status: Status,
    pub(super) objective: Option<f64>,
    pub(super) bound: Option<f64>,
}

pub(super) fn require(holds: bool, fault: &str) -> Checked<()> {
    if holds { Ok(()) } else { Err(fault.to_owned()) }
}

/// The most bytes that a verification may count. The other half of the limit is for the instance, and for what growing
/// collections hold in reserve.
pub(crate) fn memory_budget(options: &Options) -> u64 {
    options.memory_limit / 2
}

/// A callback that is told how many parts of the proof are checked, and how many there are.
pub(crate) type Tell<'a> = &'a (dyn Fn(usize, usize) + Sync);

pub(super) struct Watch<'a> {
    pub(super) options: &'a Options,
    pub(super) tell: Tell<'a>,
    started: Instant,
    /// The bytes that all threads have reserved.
    reserved: AtomicUsize,
    given_up: OnceLock<String>,
}

impl<'a> Watch<'a> {
    pub(super) fn new(options: &'a Options, tell: Tell<'a>) -> Self {
        Self { options, tell, started: Instant::now(), reserved: AtomicUsize::new(0), given_up: OnceLock::new() }
    }

    /// Gives up if the time is over, or the verification was cancelled.
    pub(super) fn tick(&self) -> Checked<()> {
        let is_late = self.options.time_limit.is_some_and(|limit| self.started.elapsed() >= limit);
        self.give_up_if(is_late, "the time limit came first")?;
        self.give_up_if(self.options.cancel.is_cancelled(), "it was stopped")
    }

    /// Ticks, and gives up unless so many bytes fit beside those that are reserved.
    pub(super) fn require_room(&self, bytes: usize) -> Checked<()> {
        let needed: u64 = convert(self.reserved.load(Relaxed).plus(bytes));
        self.give_up_if(needed > memory_budget(self.options), OUT_OF_MEMORY)?;
        self.tick()
    }

    /// As [`Self::require_room`], and the bytes count until they are released.
    pub(super) fn reserve(&self, bytes: usize) -> Checked<()> {
        self.require_room(bytes)?;
        // The count cannot wrap, as it stands for memory that is allocated.
        self.reserved.fetch_add(bytes, Relaxed);
        Ok(())
    }

    /// The bytes must have been reserved.
    pub(super) fn release(&self, bytes: usize) {
        self.reserved.fetch_sub(bytes, Relaxed);
    }

    fn give_up_if(&self, is_met: bool, limit: &str) -> Checked<()> {
        if is_met { Err(self.give_up(limit)) } else { Ok(()) }
    }

    /// Notes that the verification ends for a cause that is not the proof's, and returns the first such cause.
    pub(super) fn give_up(&self, cause: &str) -> String {
        self.given_up.get_or_init(|| cause.to_owned()).clone()
    }

    /// The limit that was met, if any.
    pub(super) fn given_up(&self) -> Option<&String> {
        self.given_up.get()
    }
}

/// The size of so many values of a type.
pub(super) fn bytes_of<T>(count: usize) -> usize {
    count.times(size_of::<T>())
}
