//! Resources and their extension functions, which is how labelling sees the rules of a route. Node 0 is the route's
//! depot.

use crate::core::costs::Cost;

/// Something that a route uses up, in whole units, at its stops and along its arcs. No amount is negative.
///
/// On real data the amounts are rounded down and the limit errs on the generous side, so that no valid route is lost,
/// and the checker has the last word.
pub(crate) trait Resource: Sync {
    /// The most that one route may use.
    fn limit(&self) -> i64;

    /// What a visit to this node uses, which is nothing at a depot.
    fn at(&self, _node: usize) -> i64 {
        0
    }

    /// What an arc of this length uses.
    fn along(&self, _from: usize, _to: usize, _length: Cost) -> i64 {
        0
    }

    /// The extension along an arc. An arc bears half of what its two ends use, so that a route uses the same in both
    /// directions.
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

/// What an arc does to a resource, in half units: what has been used is raised to `least`, grows by `amount`, and must
/// then be at most `most`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extension {
    pub(crate) amount: i64,
    pub(crate) least: i64,
    pub(crate) most: i64,
}

impl Extension {
    /// What has been used after the arc, or `None` if that is too much.
    #[inline]
    pub(crate) fn cross(self, used: i64) -> Option<i64> {
        Some(used.max(self.least) + self.amount).filter(|&used| used <= self.most)
    }

    /// The same arc for a walk from the route's end, which counts down from this limit.
    #[inline]
    pub(crate) fn mirrored(self, limit: i64) -> Self {
        Self { amount: self.amount, least: limit - self.most, most: limit - self.least }
    }
}
