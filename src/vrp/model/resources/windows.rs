//! Each service starts within its window. A route that is early waits.

use super::resource::{Extension, Resource};
use super::time::Time;
use crate::core::costs::{Cost, FORBIDDEN};

#[derive(Clone, Copy)]
pub(crate) struct Window {
    pub(crate) earliest: Cost,
    pub(crate) latest: Cost,
}

impl Window {
    pub(crate) const ALWAYS: Self = Self { earliest: 0, latest: FORBIDDEN - 1 };
}

/// The time since the depot opened, taken halfway through each service.
#[derive(Clone, Copy)]
pub(super) struct Clock<'a> {
    pub(super) time: &'a Time,
    pub(super) windows: &'a [Window],
}

impl Resource for Clock<'_> {
    fn limit(&self) -> i64 {
        (self.windows[0].latest - self.windows[0].earliest).max(0)
    }

    fn at(&self, node: usize) -> i64 {
        self.time.at(node)
    }

    fn along(&self, from: usize, to: usize, length: Cost) -> i64 {
        self.time.along(from, to, length)
    }

    /// An arc states the windows of both its ends, so that the labels of each direction meet them at once.
    fn extension(&self, from: usize, to: usize, length: Cost) -> Extension {
        let halfway = |node: usize| {
            let Window { earliest, latest } = self.windows[node];
            [earliest, latest].map(|start| 2 * (start - self.windows[0].earliest) + self.at(node))
        };
        let amount = self.time.extension(from, to, length).amount;
        let [opened, closed] = halfway(from);
        let [opens, closes] = halfway(to);
        Extension {
            amount,
            least: opened.max(opens - amount).max(0),
            most: closes.min(opens.max(closed + amount)).min(2 * self.limit()),
        }
    }
}
