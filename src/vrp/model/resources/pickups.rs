//! Pickups, which are carried back to the depot. A route leaves with all its demands, and what is on board always fits
//! the vehicle.
//!
//! Where pickups and deliveries may mix, that takes two resources (Dell'Amico, Righini and Salani, 2006). A walk from
//! the depot counts its pickups, and the *peak* that its load would have if the route delivered no more. Each delivery
//! raises all loads so far, and the peak is never below the pickups. A walk to the depot does the same with the two
//! roles exchanged.

use super::load::Load;
use super::resource::{Extension, Resource};
use crate::core::costs::Cost;

#[derive(Clone)]
pub(crate) struct Pickups {
    /// The pickup at each node.
    pub(crate) amounts: Vec<i64>,
    /// Whether no customer with a demand may follow one with a pickup.
    pub(crate) come_last: bool,
}

/// Pickups that come last are one resource: the deliveries fill its lower half, and the first pickup moves it to the
/// upper.
#[derive(Clone, Copy)]
pub(super) struct Backhauls<'a> {
    pub(super) load: &'a Load,
    pub(super) pickups: &'a [i64],
}

impl Resource for Backhauls<'_> {
    fn limit(&self) -> i64 {
        2 * self.load.capacity + 1
    }

    fn at(&self, node: usize) -> i64 {
        self.load.demands[node] + self.pickups[node]
    }

    /// A customer delivers as it is entered, and picks up as it is left.
    fn extension(&self, from: usize, to: usize, _: Cost) -> Extension {
        let (taken, brought) = (self.pickups[from], self.load.demands[to]);
        let has_turned = taken > 0 || (brought == 0 && self.pickups[to] > 0);
        Extension {
            amount: 2 * (taken + brought),
            least: if has_turned { 2 * (self.load.capacity + 1) } else { 0 },
            most: 2 * if brought > 0 { self.load.capacity } else { self.limit() },
        }
    }
}
