//! Linear programs. Nothing here is trusted for a bound.

pub(crate) mod dual;
mod elimination;
mod entries;
mod factors;
#[cfg(test)]
pub(crate) mod faults;
pub(crate) mod highs;
mod inverse;
mod lists;
pub(crate) mod simplex;

pub(crate) use self::elimination::Entry;
use super::stop::Stop;

/// The stop signal is polled once in this many pivots.
const PIVOTS_PER_POLL: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Optimal,
    Infeasible,
    /// The objective is past the value that was asked about.
    Enough,
    IterationLimit,
    Interrupted,
    Failed,
}

struct Budget<'a> {
    pivots: usize,
    stop: &'a Stop,
}

impl Budget<'_> {
    fn spend(&mut self) -> Result<(), Ending> {
        self.pivots = self.pivots.checked_sub(1).ok_or(Ending::IterationLimit)?;
        if self.pivots.is_multiple_of(PIVOTS_PER_POLL) && self.stop.is_due() {
            Err(Ending::Interrupted)
        } else {
            Ok(())
        }
    }
}

/// A perturbation factor between 1 and 2, which differs for neighbouring positions.
fn jitter(at: usize) -> f64 {
    1.0 + f64::from((at as u32).wrapping_mul(0x9E37_79B9)) / f64::from(u32::MAX)
}

pub(crate) fn retain_unmarked<T>(items: &mut Vec<T>, marks: &[bool]) {
    let mut marks = marks.iter();
    items.retain(|_| marks.next() != Some(&true));
}
