//! What a rule of a trip has to say.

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
    fn along(&self, _length: Cost) -> i64 {
        0
    }

    /// By how much an amount breaks the rule.
    #[inline]
    fn excess(&self, used: i64) -> i64 {
        (used - self.limit()).max(0)
    }
}
