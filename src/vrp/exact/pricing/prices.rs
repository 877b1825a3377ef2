//! From the LP's duals to integer prices of trips, and from the least prices to a bound.
//!
//! For any multipliers y of the right signs, a solution with the trips R costs at least
//!
//! ```text
//! y·b + Σ_{r ∈ R} price(r),        price(r) = cost(r) - Σ_i y_i count_i(r),
//! ```
//!
//! and R has only so many trips of each kind. So the bound holds whatever the LP solver did.

use std::sync::Arc;

use super::rows::{Count, Row};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::lp::simplex::Sense;

/// A cost times a power of two, rounded down.
pub(super) type Price = i64;

/// No walk's price is larger in size, so a few of them still add up in a [`Price`].
pub(super) const LARGEST_PRICE: Price = 1 << 60;

pub(super) struct Prices<'a> {
    /// The rows whose multiplier is not zero. It is even, so that a leg can bear half.
    rows: Vec<(&'a Row, Price)>,
    pub(super) shift: i32,
    /// y·b
    value: i128,
}

impl<'a> Prices<'a> {
    /// `duals` are in units of cost. A walk has at most `legs` legs, none dearer than `dearest`. `None` if the duals are wild.
    pub(super) fn new(duals: impl Iterator<Item = (&'a Row, f64)> + Clone, legs: usize, dearest: Cost) -> Option<Self> {
        // A leg with the visit after it counts at most once in any row.
        let step = duals.clone().map(|(_, dual)| dual.abs()).sum::<f64>() + 2.0 * dearest as f64;
        let shift = (LARGEST_PRICE as f64 / (step * (legs + 1) as f64)).log2().floor();
        let shift = Some(shift).filter(|shift| *shift > -40.0)? as i32;
        let multiplier = |(row, dual): (&'a Row, f64)| {
            let multiplier = 2 * (dual * f64::from(shift - 1).exp2()) as Price;
            let is_valid = row.sense == Sense::Exactly || (row.sense == Sense::AtLeast) == (multiplier > 0);
            (multiplier != 0 && is_valid).then_some((row, multiplier))
        };
        let rows: Vec<_> = duals.filter_map(multiplier).collect();
        let value = rows.iter().map(|&(row, multiplier)| i128::from(multiplier) * i128::from(row.side)).sum();
        Some(Self { rows, shift, value })
    }

    /// The multipliers, with their rows from among those that these prices were made of.
    pub(super) fn multipliers(&self, rows: &[Arc<Row>]) -> Vec<(Arc<Row>, Price)> {
        let mut rows = rows.iter();
        self.rows
            .iter()
            .filter_map(|&(own, multiplier)| {
                Some((Arc::clone(rows.find(|row| std::ptr::eq(&***row, own))?), multiplier))
            })
            .collect()
    }

    /// What the trips of a kind earn, per unit of each count.
    pub(super) fn earnings(&self, kind: usize) -> impl Iterator<Item = (&'a Count, Price)> {
        self.rows
            .iter()
            .map(move |&(row, earning)| (&row.count, row.sign(kind) * earning))
            .filter(|&(_, earning)| earning != 0)
    }

    #[inline]
    pub(super) fn of_cost(&self, cost: Cost) -> Price {
        if self.shift >= 0 { cost << self.shift } else { cost >> -self.shift }
    }

    pub(super) fn in_costs(&self, price: Price) -> f64 {
        price as f64 / f64::from(self.shift).exp2()
    }

    /// The bound, from the most trips of each kind and their least price, which is at most zero.
    pub(super) fn bound(&self, kinds: impl Iterator<Item = (usize, Price)>) -> Bound {
        let lost = kinds.map(|(most, least)| most as i128 * i128::from(least));
        Bound { value: self.value + lost.sum::<i128>(), shift: self.shift }
    }
}

/// A bound in units of price.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    value: i128,
    shift: i32,
}

impl Bound {
    /// No solution costs less.
    pub(super) fn cost(self) -> Cost {
        let value = self.value.clamp(-1 << 80, 1 << 80);
        (-shifted(-value, -self.shift)).clamp((-FORBIDDEN).into(), FORBIDDEN.into()) as Cost
    }

    /// In a solution that beats the cutoff, a trip of the kind with this least price is priced below the threshold: it
    /// takes the place of one that the bound has counted at the least.
    pub(super) fn threshold(self, least: Price, cutoff: Cost) -> Price {
        let room = shifted((cutoff - 1).into(), self.shift) - self.value + i128::from(least);
        (room + 1).clamp((-2 * LARGEST_PRICE).into(), (2 * LARGEST_PRICE).into()) as Price
    }
}

/// Times two to this power, rounded down.
fn shifted(value: i128, shift: i32) -> i128 {
    if shift >= 0 { value << shift } else { value >> -shift }
}
