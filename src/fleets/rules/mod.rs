//! What a trip must respect: one description, for heuristics and exact methods alike. The checkers have their own code.

mod length;
mod load;
mod resource;
mod time;

pub(crate) use self::length::Length;
pub(crate) use self::load::Load;
pub(crate) use self::resource::Resource;
pub(crate) use self::time::Time;
use crate::core::costs::{Cost, FORBIDDEN};

/// The limit of a rule that has none. It still rules out forbidden arcs.
pub(crate) const NO_LIMIT: Cost = FORBIDDEN - 1;

#[derive(Clone)]
pub(crate) struct TripRules {
    pub(crate) load: Load,
    pub(crate) length: Length,
    pub(crate) time: Time,
}

impl TripRules {
    pub(crate) const COUNT: usize = 3;

    /// Rules that any trip among so many nodes keeps to.
    pub(crate) fn none(nodes: usize) -> Self {
        Self {
            load: Load { demands: vec![0; nodes], capacity: NO_LIMIT },
            length: Length { limit: NO_LIMIT },
            time: Time { service: vec![0; nodes], limit: NO_LIMIT },
        }
    }

    /// The rules that have a limit.
    pub(crate) fn resources(&self) -> impl Iterator<Item = &dyn Resource> {
        let all: [&dyn Resource; Self::COUNT] = [&self.load, &self.time, &self.length];
        all.into_iter().filter(|rule| rule.limit() < NO_LIMIT)
    }

    /// Whether a trip can have a leg of this length, for all that is known from its two ends.
    pub(crate) fn allows_leg(&self, from: usize, to: usize, length: Cost) -> bool {
        length < FORBIDDEN
            && self.resources().all(|rule| rule.at(from) + rule.along(length) + rule.at(to) <= rule.limit())
    }
}
