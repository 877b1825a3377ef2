//! The exchange rate between the user's numbers and the integers that solvers compute with.
//!
//! A scale is chosen so that no objective exceeds 2^53 units. Sums then overflow neither an `i64` nor the mantissa of
//! an `f64`, and JSON carries them without loss.

use super::decimals::decimals;
use super::distances::Distances;
use super::error::{Error, FORBID_BY_NULL, Result};

/// The most units that an objective may have on whole-number data.
const WHOLE_ROOM: f64 = (1u64 << 53) as f64;
/// The same on other data. The spare bits let a decimal survive its trip through an `f64`.
const FRACTION_ROOM: f64 = (1u64 << 50) as f64;
const SUMMATION_NOISE: f64 = 1e-14;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scale {
    /// Units per 1: a power of ten on exact data, a power of two on real data.
    factor: f64,
    /// By how many units an objective can exceed the sum of its rounded terms. Zero on exact data.
    rounding: i64,
}

impl Scale {
    /// For costs that are in units already.
    pub(crate) const WHOLE: Self = Self { factor: 1.0, rounding: 0 };

    /// The scale for sums of at most `terms` distances and `others`, such as service times.
    pub(crate) fn of_lengths(distances: &Distances, others: &[f64], terms: usize) -> Result<Self> {
        let largest = others.iter().copied().fold(distances.longest(), f64::max);
        let of_metric = distances.coords().map_or(Some(0), |(_, metric)| metric.decimals());
        let stated = distances.stated().chain(others.iter().copied());
        let decimals = of_metric.and_then(|least| Some(decimals(stated)?.max(least)));
        Self::fitted(decimals, largest, terms)
    }

    /// The scale for sums of some of these amounts, such as scores.
    pub(crate) fn of_amounts(amounts: &[f64]) -> Result<Self> {
        Self::fitted(decimals(amounts.iter().copied()), amounts.iter().copied().fold(0.0, f64::max), amounts.len())
    }

    fn fitted(decimals: Option<i32>, largest: f64, terms: usize) -> Result<Self> {
        let total = largest * terms as f64;
        match decimals {
            _ if total >= WHOLE_ROOM => Err(Error::input(format!(
                "values of up to {largest:e} are too large: a sum of {terms} of them must stay below 2^53 (9e15) to be \
                 exact; use a larger unit, and {FORBID_BY_NULL}"
            ))),
            Some(digits) if digits == 0 || total * 10f64.powi(digits) <= FRACTION_ROOM => {
                Ok(Self { factor: 10f64.powi(digits), rounding: 0 })
            }
            _ => {
                let exponent = (FRACTION_ROOM / total).log2().floor().min(900.0) as i32;
                // A unit for rounding each term down, and one for each floating-point addition of the checker.
                Ok(Self { factor: 2f64.powi(exponent), rounding: 2 * terms as i64 })
            }
        }
    }

    /// Whether the user's numbers are whole multiples of the unit.
    pub(crate) fn is_exact(self) -> bool {
        self.rounding == 0
    }

    /// Whether a unit is the user's 1.
    #[inline]
    pub(crate) fn is_identity(self) -> bool {
        self.factor == 1.0
    }

    pub(crate) fn factor(self) -> f64 {
        self.factor
    }

    pub(crate) fn rounding(self) -> i64 {
        self.rounding
    }

    /// A non-negative value in units: exactly on exact data, rounded down on real data.
    #[inline]
    pub(crate) fn units(self, value: f64) -> i64 {
        let scaled = value * self.factor;
        (if self.is_exact() && self.factor > 1.0 { scaled + 0.5 } else { scaled }) as i64
    }

    /// As [`Self::units`], but never too few.
    pub(crate) fn units_above(self, value: f64) -> i64 {
        self.units(value) + i64::from(self.value(self.units(value)) < value)
    }

    /// Whether a sum keeps to a limit. A real sum is allowed the noise of its floating-point additions.
    pub(crate) fn is_within(self, sum: f64, limit: f64) -> bool {
        sum <= limit * if self.is_exact() { 1.0 } else { 1.0 + SUMMATION_NOISE }
    }

    /// The most units that the terms of a sum within this limit can add up to.
    pub(crate) fn limit(self, limit: f64) -> i64 {
        let limit = limit.min(WHOLE_ROOM / self.factor);
        if self.is_exact() {
            self.units(limit) - i64::from(self.value(self.units(limit)) > limit)
        } else {
            self.units(limit * (1.0 + SUMMATION_NOISE)) + self.rounding
        }
    }

    /// The fewest units that the terms of a sum that reaches this quota can add up to.
    pub(crate) fn quota(self, quota: f64) -> i64 {
        let quota = quota.min(WHOLE_ROOM / self.factor);
        if self.is_exact() {
            self.units_above(quota)
        } else {
            (self.units(quota * (1.0 - 2.0 * SUMMATION_NOISE)) - self.rounding).max(0)
        }
    }

    pub(crate) fn value(self, units: i64) -> f64 {
        units as f64 / self.factor
    }

    /// Adds up the user's numbers, so that on decimal data 0.1 + 0.2 is 0.3.
    pub(crate) fn sum(self, values: impl IntoIterator<Item = f64>) -> f64 {
        if self.is_exact() {
            values.into_iter().fold(0.0, |sum, value| sum + (value * self.factor).round()) / self.factor
        } else {
            values.into_iter().fold(0.0, |sum, value| sum + value)
        }
    }
}

/// The scales of an objective that is a sum of loads times lengths, one term per node.
pub(crate) struct WorkScales {
    pub(crate) length: Scale,
    pub(crate) weight: Scale,
    pub(crate) work: Scale,
    /// A product of units of weight and of length is finer than the unit of work by so many bits. None on exact data.
    pub(crate) shift: u32,
}

impl WorkScales {
    /// A leg is a distance and one of the `others`, and a load is a sum of some `weights`.
    pub(crate) fn new(distances: &Distances, others: &[f64], weights: &[f64]) -> Result<Self> {
        let terms = distances.nodes() + 1;
        let (length, weight) = (Scale::of_lengths(distances, others, 2 * terms)?, Scale::of_amounts(weights)?);
        let longest = (distances.longest() + others.iter().copied().fold(0.0, f64::max)) * length.factor;
        let heaviest = weights.iter().sum::<f64>() * weight.factor;
        let (total, factor) = (longest * heaviest * terms as f64, length.factor * weight.factor);
        let is_exact = length.is_exact() && weight.is_exact();
        if total / factor >= WHOLE_ROOM || !factor.is_finite() {
            return Err(Error::input(format!(
                "the total weight times the longest leg is {:e}: a sum of {terms} such terms must stay below 2^53 (9e15) \
                 and well above 0; use other units",
                total / factor / terms as f64
            )));
        } else if is_exact && (factor == 1.0 || total <= FRACTION_ROOM) {
            return Ok(Self { length, weight, work: Scale { factor, rounding: 0 }, shift: 0 });
        }
        let shift = (total / FRACTION_ROOM).log2().ceil().max(0.0);
        // Each term is off by its own rounding, and by what its load and its length lost in theirs.
        let lost = (longest * weight.rounding as f64 + heaviest * length.rounding.min(2) as f64) / shift.exp2();
        let lost = if total == 0.0 { 0.0 } else { lost };
        let work = Scale { factor: factor / shift.exp2(), rounding: terms as i64 * (4 + lost.ceil() as i64) };
        Ok(Self { length, weight, work, shift: shift as u32 })
    }
}

/// How an objective maps to the cost that solvers minimise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub(crate) scale: Scale,
    /// -1 where more is better.
    sign: i64,
}

impl Goal {
    pub(crate) fn least(scale: Scale) -> Self {
        Self { scale, sign: 1 }
    }

    pub(crate) fn most(scale: Scale) -> Self {
        Self { scale, sign: -1 }
    }

    pub(crate) fn is_maximised(self) -> bool {
        self.sign < 0
    }

    /// The cost of an objective of 1.
    pub(crate) fn units_per_one(self) -> f64 {
        self.sign as f64 * self.scale.factor
    }

    pub(crate) fn cost(self, objective: f64) -> i64 {
        self.sign * self.scale.units(objective)
    }

    /// A bound on the cost as one on the objective, which is never negative. Rounding may not take it past `objective`.
    pub(crate) fn bound(self, cost: i64, objective: Option<f64>) -> f64 {
        let bound = self.scale.value((self.sign * cost).max(0));
        objective.map_or(bound, |objective| if self.sign > 0 { bound.min(objective) } else { bound.max(objective) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scale_of(a: f64, b: f64) -> Result<Scale> {
        Scale::of_lengths(&Distances::from_matrix([[0.0, a], [b, 0.0]])?, &[], 2)
    }

    #[test]
    fn decimals_are_exact() {
        let scale = scale_of(0.1, 0.29).unwrap();
        assert!(scale.is_exact());
        assert_eq!(scale.units(0.29), 29);
        assert_eq!(scale.sum([0.1, 0.2]), 0.3);
        assert_eq!(scale_of(1.5e-9, 2e-9).unwrap().units(1.5e-9), 15);
    }

    #[test]
    fn reals_are_rounded_down_finely() {
        let third = 1.0 / 3.0;
        let scale = scale_of(third, 7.0).unwrap();
        assert!(!scale.is_exact());
        assert!((0.0..1e-13).contains(&(third - scale.value(scale.units(third)))));
    }

    #[test]
    fn a_limit_is_rounded_down_to_the_last_unit_within_it() {
        let scale = scale_of(0.1, 0.29).unwrap();
        assert_eq!([0.29, 0.295, 0.2899].map(|limit| scale.limit(limit)), [29, 29, 28]);
    }

    #[test]
    fn sums_that_could_lose_a_digit_are_refused() {
        assert!(scale_of(1e15, 1.0).is_ok());
        assert!(scale_of(1e16, 1.0).unwrap_err().to_string().contains("too large"));
    }
}
