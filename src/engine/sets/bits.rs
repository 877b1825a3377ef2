//! Small sets that live in registers.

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

words!(usize, u64, u128);

/// The members of the set, in ascending order.
#[inline]
pub(crate) fn members(mut set: impl Word) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || set.pop_least())
}
