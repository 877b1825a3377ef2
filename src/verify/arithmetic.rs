//! Integer arithmetic that gives the exact result or none. All of the verifier's arithmetic is done by these functions.
//!
//! A result that does not fit its type unwinds the stack to [`rejecting_overflow`], which rejects the proof. So no decision can
//! rest on a number that has wrapped or saturated, whatever a certificate holds, and formulas need no error handling.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// The multipliers of a step are in units of cost divided by two to this power.
const FRACTION_BITS: u32 = 44;

struct Overflow;

#[cold]
fn overflow() -> ! {
    // Unlike a panic, this prints nothing.
    resume_unwind(Box::new(Overflow))
}

/// Runs a check, and fails if any of its arithmetic overflows. Rayon passes on an overflow in one of its threads.
pub(super) fn rejecting_overflow<T>(check: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    match catch_unwind(AssertUnwindSafe(check)) {
        Ok(result) => result,
        Err(cause) if cause.is::<Overflow>() => Err("its numbers are too large to be checked exactly".to_owned()),
        Err(cause) => resume_unwind(cause),
    }
}

#[inline]
fn exact<T>(result: Option<T>) -> T {
    result.unwrap_or_else(|| overflow())
}

pub(super) trait Exact: Copy + Default {
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    /// Divides by a positive number, and rounds down.
    fn over(self, divisor: Self) -> Self;
    /// What [`Self::over`] leaves, which is never negative.
    fn modulo(self, divisor: Self) -> Self;

    #[inline]
    fn negated(self) -> Self {
        Self::default().minus(self)
    }

    #[inline]
    fn increase(&mut self, other: Self) {
        *self = self.plus(other);
    }

    #[inline]
    fn decrease(&mut self, other: Self) {
        *self = self.minus(other);
    }
}

macro_rules! implement_exact {
    ($($integer:ty),*) => {$(
        impl Exact for $integer {
            #[inline]
            fn plus(self, other: Self) -> Self {
                exact(self.checked_add(other))
            }

            #[inline]
            fn minus(self, other: Self) -> Self {
                exact(self.checked_sub(other))
            }

            #[inline]
            fn times(self, other: Self) -> Self {
                exact(self.checked_mul(other))
            }

            #[inline]
            fn over(self, divisor: Self) -> Self {
                exact(self.checked_div_euclid(divisor))
            }

            #[inline]
            fn modulo(self, divisor: Self) -> Self {
                exact(self.checked_rem_euclid(divisor))
            }
        }
    )*};
}

implement_exact!(i8, i32, i64, i128, u32, u128, usize);

/// Divides by a positive number, and rounds up.
pub(super) fn divided_up<T: Exact>(dividend: T, divisor: T) -> T {
    dividend.negated().over(divisor).negated()
}

#[inline]
pub(super) fn total<T: Exact>(terms: impl IntoIterator<Item = T>) -> T {
    terms.into_iter().fold(T::default(), T::plus)
}

/// The same number in another type.
#[inline]
pub(super) fn convert<T, U: TryFrom<T>>(number: T) -> U {
    exact(U::try_from(number).ok())
}

/// Multiplies by two to the power of `shift`, and rounds down.
#[inline]
pub(super) fn shifted(number: i128, shift: i8) -> i128 {
    let bits = u32::from(shift.unsigned_abs());
    if shift <= 0 {
        exact(number.checked_shr(bits))
    } else {
        // A left shift is exact if the shift back restores the number.
        exact(number.checked_shl(bits).filter(|product| product >> bits == number))
    }
}

/// A cost in the unit of a step's multipliers.
#[inline]
pub(super) fn fixed_point(cost: i64) -> i128 {
    // The result has at most 64 + 44 bits.
    i128::from(cost) << FRACTION_BITS
}

/// The bit that stands for a number in word `number / 64` of a set.
#[inline]
pub(super) fn bit_in_word(number: usize) -> u64 {
    1 << (number % 64)
}

/// The bit that stands for a number below 128.
#[inline]
pub(super) fn bit(number: usize) -> u128 {
    exact(1_u128.checked_shl(convert(number)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_that_does_not_fit_is_a_rejection() {
        let overflowing: [fn(); 10] = [
            || _ = i128::MAX.plus(1),
            || _ = 0_i128.minus(i128::MIN),
            || _ = i64::MAX.times(2),
            || _ = i64::MIN.negated(),
            || _ = 1_i64.over(0),
            || _ = total([i64::MAX, 1, -1]),
            || _ = convert::<i64, usize>(-1),
            || _ = shifted(1, 127),
            || _ = shifted(-3, 126),
            || _ = bit(128),
        ];
        for (number, operation) in overflowing.into_iter().enumerate() {
            let check = || {
                operation();
                Ok(())
            };
            assert!(rejecting_overflow(check).is_err(), "operation {number}");
        }
    }

    #[test]
    fn rounding_does_not_depend_on_the_sign() {
        assert_eq!([7_i64, -7].map(|number| number.over(2)), [3, -4]);
        assert_eq!([7_i64, -7].map(|number| divided_up(number, 2)), [4, -3]);
        assert_eq!([7, -7].map(|number| shifted(number, -1)), [3, -4]);
        assert_eq!(shifted(-1, 127), i128::MIN);
    }
}
