//! The shape of a ruin in slack induction by string removals (Christiaens and Vanden Berghe, 2020): strings of stops are
//! taken out of a few neighbouring trips, and put back one by one where they cost least.

use std::ops::Range;

use rand::RngExt;

use crate::engine::race::Random;

/// The mean number of stops removed, and the longest string.
const REMOVED: f64 = 10.0;
const LONGEST: f64 = 10.0;
/// The chance of overlooking the best place so far.
const BLINK: u32 = u32::MAX / 100;

#[derive(Clone, Copy)]
pub(super) struct Strings {
    /// How many trips lose one.
    pub(super) count: usize,
    longest: f64,
}

impl Strings {
    /// Among trips of so many stops on average.
    #[inline]
    pub(super) fn draw(stops: f64, random: &mut Random) -> Self {
        let longest = stops.clamp(1.0, LONGEST);
        Self { count: random.random_range(1.0..4.0 * REMOVED / (1.0 + longest)) as usize, longest }
    }

    /// The positions to remove from a trip of this size, round the one `at`, the later ones first. Half the time the string is
    /// split: a stretch inside it stays.
    #[inline]
    pub(super) fn round(self, at: usize, size: usize, random: &mut Random) -> [Range<usize>; 2] {
        let count = (random.random_range(1.0..self.longest.min(size as f64) + 1.0) as usize).min(size);
        let mut kept = usize::from(1 < count && count < size && random.random::<bool>());
        while kept > 0 && count + kept < size && random.random::<u32>() > u32::MAX / 10 {
            kept += 1;
        }
        let span = count + kept;
        let first = random.random_range((at + 1).saturating_sub(span)..=at.min(size - span));
        let gap = first + if kept > 0 { random.random_range(1..count) } else { count };
        [gap + kept..first + span, first..gap]
    }
}

#[inline]
pub(super) fn blinks(random: &mut Random) -> bool {
    random.random::<u32>() <= BLINK
}
