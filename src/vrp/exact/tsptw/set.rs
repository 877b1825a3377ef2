//! Sets of nodes, as bit sets of a fixed number of words.

use std::ops::{BitAnd, BitOr, BitXor};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Set<const W: usize>([u64; W]);

impl<const W: usize> Set<W> {
    pub(super) const EMPTY: Self = Self([0; W]);

    pub(super) fn of(members: impl IntoIterator<Item = usize>) -> Self {
        let mut set = Self::EMPTY;
        members.into_iter().for_each(|member| set.0[member / 64] |= 1 << (member % 64));
        set
    }

    #[inline]
    pub(super) fn has(&self, member: usize) -> bool {
        self.0[member / 64 % W] >> (member % 64) & 1 == 1
    }

    #[inline]
    pub(super) fn is_within(&self, other: &Self) -> bool {
        (0..W).fold(0, |rest, at| rest | self.0[at] & !other.0[at]) == 0
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }
}

macro_rules! word_by_word {
($($operator:ident $method:ident),*) => { $(impl<const W: usize> $operator for Set<W> {
    type Output = Self;

    #[inline]
    fn $method(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at].$method(other.0[at])))
    }
})* };
}

word_by_word!(BitAnd bitand, BitOr bitor, BitXor bitxor);
