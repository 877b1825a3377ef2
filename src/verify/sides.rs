//! The range in which a row lies, in any solution that beats the bound.

use super::watch::Checked;

#[derive(Clone, Copy)]
pub(super) struct Sides {
    pub(super) lower: Option<i64>,
    pub(super) upper: Option<i64>,
}

impl Sides {
    pub(super) fn at_least(lower: i64) -> Self {
        Self { lower: Some(lower), upper: None }
    }

    pub(super) fn at_most(upper: i64) -> Self {
        Self { lower: None, upper: Some(upper) }
    }

    pub(super) fn between([lower, upper]: [i64; 2]) -> Self {
        Self { lower: Some(lower), upper: Some(upper) }
    }

    /// The range that both allow.
    pub(super) fn intersection(self, other: Self) -> Self {
        Self {
            lower: self.lower.into_iter().chain(other.lower).max(),
            upper: self.upper.into_iter().chain(other.upper).min(),
        }
    }

    /// The side at which the row, times this multiplier, is least. `row` is its number, for the fault.
    pub(super) fn for_multiplier(self, multiplier: i128, row: usize) -> Checked<i64> {
        let side = if multiplier < 0 { self.upper } else { self.lower };
        side.ok_or_else(|| format!("row {row} has a multiplier of the wrong sign"))
    }
}
