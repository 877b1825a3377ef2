//! Sets of numbers: as a certificate states them, and as bits.

use std::ops::BitAnd;

use super::arithmetic::{bit, bit_in_word, convert};
use super::watch::{Checked, require};

/// Each run goes from its first number up to but without its second.
pub(crate) type Runs = Vec<[usize; 2]>;

pub(super) fn members(set: &Runs) -> impl Iterator<Item = usize> {
    set.iter().flat_map(|&[first, end]| first..end)
}

/// The runs must ascend.
pub(super) fn has(set: &Runs, number: usize) -> bool {
    set.as_flattened().partition_point(|&end| end <= number) % 2 == 1
}

/// Fails unless the runs ascend and hold only customers. Node 0 is the depot, and so is in no set.
pub(super) fn require_customers(set: &Runs, nodes: usize) -> Checked<()> {
    let ends = set.as_flattened();
    require(
        ends.is_sorted() && ends.iter().all(|end| (1..=nodes).contains(end)),
        "the runs of a set must ascend, within the sites",
    )
}

/// A set of numbers below [`Self::ROOM`].
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Bits([u64; 4]);

impl Bits {
    pub(super) const ROOM: usize = 256;

    #[inline]
    pub(super) fn with(mut self, number: usize) -> Self {
        self.0[number / 64] |= bit_in_word(number);
        self
    }

    #[inline]
    pub(super) fn has(&self, number: usize) -> bool {
        self.0[number / 64] & bit_in_word(number) != 0
    }

    #[inline]
    pub(super) fn is_within(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(0, |outside, (own, other)| outside | (own & !other)) == 0
    }
}

impl FromIterator<usize> for Bits {
    fn from_iter<I: IntoIterator<Item = usize>>(numbers: I) -> Self {
        numbers.into_iter().fold(Self::default(), Self::with)
    }
}

impl BitAnd for Bits {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

/// A set of numbers below 128.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct SmallBits(u128);

impl SmallBits {
    #[inline]
    pub(super) fn with(self, number: usize) -> Self {
        Self(self.0 | bit(number))
    }

    #[inline]
    pub(super) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    #[inline]
    pub(super) fn has(self, number: usize) -> bool {
        self.0 & bit(number) != 0
    }

    #[inline]
    pub(super) fn is_within(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }

    #[inline]
    pub(super) fn is_disjoint(self, other: Self) -> bool {
        self.0 & other.0 == 0
    }

    #[inline]
    pub(super) fn members(self) -> impl Iterator<Item = usize> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let lowest = rest.trailing_zeros();
            // Subtracting 1 changes the lowest bit that is set, and none above it.
            rest &= rest.checked_sub(1)?;
            Some(convert(lowest))
        })
    }
}

impl FromIterator<usize> for SmallBits {
    fn from_iter<I: IntoIterator<Item = usize>>(numbers: I) -> Self {
        numbers.into_iter().fold(Self::default(), Self::with)
    }
}

impl BitAnd for SmallBits {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}
