//! Sets of numbers: as a certificate states them, and as bits.

use std::ops::BitAnd;

use super::watch::{Checked, require};

/// Each run goes from its first number up to but without its second.
pub(crate) type Runs = Vec<[usize; 2]>;

pub(super) fn members(set: &Runs) -> impl Iterator<Item = usize> {
    set.iter().flat_map(|&[first, end]| first..end)
}

pub(super) fn has(set: &Runs, number: usize) -> bool {
    set.as_flattened().partition_point(|&end| end <= number) % 2 == 1
}

/// Node 0 is the depot, and so is in no set.
pub(super) fn require_sites(set: &Runs, nodes: usize) -> Checked<()> {
    let ends = set.as_flattened();
    require(
        ends.is_sorted() && ends.iter().all(|end| (1..=nodes).contains(end)),
        "the runs of a set must ascend, within the sites",
    )
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Bits([u64; 4]);

impl Bits {
    pub(super) const ROOM: usize = 256;

    pub(super) fn with(mut self, number: usize) -> Self {
        self.0[number / 64] |= 1 << (number % 64);
        self
    }

    pub(super) fn has(&self, number: usize) -> bool {
        self.0[number / 64] >> (number % 64) & 1 == 1
    }

    pub(super) fn is_within(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(0, |outside, (own, other)| outside | own & !other) == 0
    }
}

impl BitAnd for Bits {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}
