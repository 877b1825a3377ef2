//! The random choices of string removals: how many strings, which stops, and when an insertion overlooks a place.

use std::ops::Range;

use rand::RngExt;

use crate::engine::race::Random;

/// The mean number of stops that a step removes. More change more, and take longer to insert again.
const MEAN_REMOVED: f64 = 10.0;
/// The most stops in a string. Longer strings ruin fewer routes, each more deeply.
const LONGEST_STRING: f64 = 10.0;
/// The chance, out of `u32::MAX`, that an insertion overlooks the best position so far. More gives more variety and
/// worse insertions.
const BLINK: u32 = u32::MAX / 100;
/// The chance, out of `u32::MAX`, that the kept part of a split string stops growing. Less puts the two removed parts
/// further apart.
const SPLIT_END: u32 = u32::MAX / 10;

#[derive(Clone, Copy)]
pub(super) struct Strings {
    /// How many routes lose a string.
    pub(super) count: usize,
    longest: f64,
}

impl Strings {
    /// Draws the strings for routes of so many stops on average.
    #[inline]
    pub(super) fn draw(stops: f64, random: &mut Random) -> Self {
        let longest = stops.clamp(1.0, LONGEST_STRING);
        Self { count: random.random_range(1.0..4.0 * MEAN_REMOVED / (1.0 + longest)) as usize, longest }
    }

    /// The two ranges of positions to remove round position `at` of a route of this size, the later one first. Half the
    /// time the string is split: a stretch inside it stays.
    #[inline]
    pub(super) fn round(self, at: usize, size: usize, random: &mut Random) -> [Range<usize>; 2] {
        let count = (random.random_range(1.0..self.longest.min(size as f64) + 1.0) as usize).min(size);
        let mut kept = usize::from(1 < count && count < size && random.random::<bool>());
        while kept > 0 && count + kept < size && random.random::<u32>() > SPLIT_END {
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
