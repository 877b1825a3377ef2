//! Rounds the LP's duals to integers, and computes the Lagrangian bound from the least reduced costs under them.
//!
//! For any multipliers y of the right signs, a solution with the routes R costs at least
//!
//! ```text
//! y·b + Σ_{r ∈ R} reduced_cost(r),        reduced_cost(r) = cost(r) - Σ_i y_i count_i(r),
//! ```
//!
//! and R has a limited number of routes of each vehicle type. So the bound holds whatever the LP solver did.

use std::sync::Arc;

use super::rows::{Count, Row};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::lp::simplex::Sense;

/// Duals and reduced costs are in fixed point: a cost is multiplied by a power of two and rounded down.
pub(super) type ScaledCost = i64;

/// No walk's reduced cost is larger in magnitude, so a few of them still add up in a [`ScaledCost`].
pub(super) const LARGEST_REDUCED_COST: ScaledCost = 1 << 60;

pub(super) struct ScaledDuals<'a> {
    /// Only the rows with a nonzero multiplier are kept. Multipliers are even, so that an arc can bear half of one.
    rows: Vec<(&'a Row, ScaledCost)>,
    pub(super) shift: i32,
    /// The dual objective is y·b.
    value: i128,
}

impl<'a> ScaledDuals<'a> {
    /// Rounds `duals`, which are in units of cost, as finely as walks of at most `arcs` arcs, none above
    /// `largest_cost`, allow without overflow. Returns `None` if the duals are too large for that.
    pub(super) fn new(
        duals: impl Iterator<Item = (&'a Row, f64)> + Clone,
        arcs: usize,
        largest_cost: Cost,
    ) -> Option<Self> {
        // An arc and the visit after it count at most once in any row.
        let step = duals.clone().map(|(_, dual)| dual.abs()).sum::<f64>() + 2.0 * largest_cost as f64;
        let shift = (LARGEST_REDUCED_COST as f64 / (step * (arcs + 1) as f64)).log2().floor();
        let shift = Some(shift).filter(|shift| *shift > -40.0)? as i32;
        let multiplier = |(row, dual): (&'a Row, f64)| {
            let multiplier = 2 * (dual * f64::from(shift - 1).exp2()) as ScaledCost;
            let is_valid = row.sense == Sense::Exactly || (row.sense == Sense::AtLeast) == (multiplier > 0);
            (multiplier != 0 && is_valid).then_some((row, multiplier))
        };
        let rows: Vec<_> = duals.filter_map(multiplier).collect();
        let value = rows.iter().map(|&(row, multiplier)| i128::from(multiplier) * i128::from(row.rhs)).sum();
        Some(Self { rows, shift, value })
    }

    /// Returns the nonzero multipliers with their rows. `rows` must be the rows that these duals were made from.
    pub(super) fn multipliers(&self, rows: &[Arc<Row>]) -> Vec<(Arc<Row>, ScaledCost)> {
        let mut rows = rows.iter();
        self.rows
            .iter()
            .filter_map(|&(own, multiplier)| {
                Some((Arc::clone(rows.find(|row| std::ptr::eq(&***row, own))?), multiplier))
            })
            .collect()
    }

    /// Returns the counts that have a nonzero dual for this vehicle type, each with that dual times the type's sign.
    pub(super) fn of_vehicle_type(&self, vehicle_type: usize) -> impl Iterator<Item = (&'a Count, ScaledCost)> {
        self.rows
            .iter()
            .map(move |&(row, dual)| (&row.count, row.sign(vehicle_type) * dual))
            .filter(|&(_, dual)| dual != 0)
    }

    #[inline]
    pub(super) fn scale(&self, cost: Cost) -> ScaledCost {
        if self.shift >= 0 { cost << self.shift } else { cost >> -self.shift }
    }

    pub(super) fn unscale(&self, reduced_cost: ScaledCost) -> f64 {
        reduced_cost as f64 / f64::from(self.shift).exp2()
    }

    /// Computes the Lagrangian bound from each vehicle type's most routes and least reduced cost, which is at most
    /// zero.
    pub(super) fn bound(&self, vehicle_types: impl Iterator<Item = (usize, ScaledCost)>) -> Bound {
        let lost = vehicle_types.map(|(most, least)| most as i128 * i128::from(least));
        Bound { value: self.value + lost.sum::<i128>(), shift: self.shift }
    }
}

/// A Lagrangian bound is kept in the fixed point of its duals.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    value: i128,
    shift: i32,
}

impl Bound {
    /// Rounds the bound up to a cost. No solution costs less than that.
    pub(super) fn cost(self) -> Cost {
        let value = self.value.clamp(-1 << 80, 1 << 80);
        (-shifted(-value, -self.shift)).clamp((-FORBIDDEN).into(), FORBIDDEN.into()) as Cost
    }

    /// Returns the threshold for fixing and enumeration, for a vehicle type with this least reduced cost. Each of its
    /// routes in an improving solution has a reduced cost below the threshold, since it replaces a route that the bound
    /// has counted at the least.
    pub(super) fn threshold(self, least: ScaledCost, cutoff: Cost) -> ScaledCost {
        let room = shifted((cutoff - 1).into(), self.shift) - self.value + i128::from(least);
        (room + 1).clamp((-2 * LARGEST_REDUCED_COST).into(), (2 * LARGEST_REDUCED_COST).into()) as ScaledCost
    }
}

/// Multiplies by two to this power, and rounds down.
fn shifted(value: i128, shift: i32) -> i128 {
    if shift >= 0 { value << shift } else { value >> -shift }
}
