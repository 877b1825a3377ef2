//! What a rule of a trip has to say to the labels. Node 0 is the trip's depot.

use crate::core::costs::Cost;

/// Something that a trip uses up, in whole units, at its stops and along its legs. No amount is negative.
///
/// On real data the amounts are rounded down and the limit errs on the generous side, so that no valid trip is lost, and
/// the checker has the last word.
pub(crate) trait Resource: Sync {
    /// The most that one trip may use.
    fn limit(&self) -> i64;

    /// What a visit uses. Nothing at a depot.
    fn at(&self, _node: usize) -> i64 {
        0
    }

    /// What a leg of this length uses.
    fn along(&self, _from: usize, _to: usize, _length: Cost) -> i64 {
        0
    }

    /// A leg bears half of what its two ends use, so that a trip uses the same in both directions.
    fn extension(&self, from: usize, to: usize, length: Cost) -> Extension {
        Extension {
            amount: self.at(from) + 2 * self.along(from, to, length) + self.at(to),
            least: 0,
            most: 2 * self.limit(),
        }
    }

    /// By how much an amount breaks the rule.
    #[inline]
    fn excess(&self, used: i64) -> i64 {
        (used - self.limit()).max(0)
    }
}

/// What a leg does to a resource, in half units: what has been used is raised to `least`, grows by `amount`, and must
/// then be at most `most`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extension {
    pub(crate) amount: i64,
    pub(crate) least: i64,
    pub(crate) most: i64,
}

impl Extension {
    #[inline]
    pub(crate) fn cross(self, used: i64) -> Option<i64> {
        Some(used.max(self.least) + self.amount).filter(|&used| used <= self.most)
    }

    /// The same leg for a walk from the trip's end, which counts down from this limit.
    #[inline]
    pub(crate) fn mirrored(self, limit: i64) -> Self {
        Self { amount: self.amount, least: limit - self.most, most: limit - self.least }
    }
}
