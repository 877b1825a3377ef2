//! How late a slot's trip is, for a local search on circuits that have [timing](Circuits::timing).

use super::Circuits;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::vrp::model::resources::Resource;

impl Circuits<'_> {
    /// The time by which a trip through these sites is over its limit, and by which it misses each window. It goes on from the end of
    /// one that it has missed.
    pub(crate) fn overrun(&self, slot: usize, sites: impl Iterator<Item = usize>) -> Cost {
        let Some(timing) = &self.timing else { return 0 };
        let (mut from, mut busy, mut late) = (self.depot(slot), 0, 0);
        let mut clock = timing.windows.as_ref().map_or(0, |windows| windows[from].earliest);
        for to in sites.chain([from]) {
            let duration = timing.time.at(from) + timing.time.along(from, to, self.costs.get(from, to));
            (from, busy) = (to, (busy + duration).min(FORBIDDEN));
            if let Some(window) = timing.windows.as_ref().map(|windows| windows[to]) {
                late = (late + (clock + duration - window.latest).max(0)).min(FORBIDDEN);
                clock = (clock + duration).max(window.earliest).min(window.latest);
            }
        }
        late + (busy - self.stated_limit(slot).unwrap_or(0)).max(0)
    }
}
