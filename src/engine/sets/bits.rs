//! Small sets that live in registers.

use std::ops::{BitAnd, BitOr, BitXor};

const WORDS: usize = 4;

/// An integer whose bit i says whether i is a member.
pub(crate) trait Word: Copy {
    fn pop_least(&mut self) -> Option<usize>;
}

macro_rules! words {
    ($($word:ty),*) => {
        $(impl Word for $word {
            #[inline]
            fn pop_least(&mut self) -> Option<usize> {
                let least = (*self != 0).then(|| self.trailing_zeros() as usize)?;
                *self &= *self - 1;
                Some(least)
            }
        })*
    };
}

words!(usize, u128);

/// Ascending.
#[inline]
pub(crate) fn members(mut set: impl Word) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || set.pop_least())
}

/// A set of numbers below [`Bits::ROOM`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Bits([u64; WORDS]);

impl Bits {
    pub(crate) const ROOM: usize = 64 * WORDS;

    #[inline]
    pub(crate) fn contains(&self, member: usize) -> bool {
        self.0[member / 64] >> (member % 64) & 1 == 1
    }

    #[inline]
    pub(crate) fn with(mut self, member: usize) -> Self {
        self.0[member / 64] |= 1 << (member % 64);
        self
    }

    #[inline]
    pub(crate) fn without(self, other: Self) -> Self {
        self.zip(other, |a, b| a & !b)
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    pub(crate) fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Whether the members' weights, which are not negative, add up to at most `limit`. If so, their sum.
    #[inline]
    pub(crate) fn weigh(&self, weights: &[i64], limit: i64) -> Option<i64> {
        let mut sum = 0;
        for (at, mut word) in self.0.into_iter().enumerate() {
            while word != 0 {
                sum += weights[64 * at + word.trailing_zeros() as usize];
                if sum > limit {
                    return None;
                }
                word &= word - 1;
            }
        }
        (sum <= limit).then_some(sum)
    }

    #[inline]
    fn zip(self, other: Self, join: impl Fn(u64, u64) -> u64) -> Self {
        Self(std::array::from_fn(|at| join(self.0[at], other.0[at])))
    }
}

impl FromIterator<usize> for Bits {
    fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> Self {
        members.into_iter().fold(Self::default(), Self::with)
    }
}

impl BitAnd for Bits {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        self.zip(other, |a, b| a & b)
    }
}

impl BitOr for Bits {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        self.zip(other, |a, b| a | b)
    }
}

impl BitXor for Bits {
    type Output = Self;

    #[inline]
    fn bitxor(self, other: Self) -> Self {
        self.zip(other, |a, b| a ^ b)
    }
}
