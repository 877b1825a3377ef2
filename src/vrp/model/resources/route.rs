//! All rules of a trip together, and the resources that they come to.

use super::length::Length;
use super::load::Load;
use super::pickups::{Backhauls, Pickups};
use super::resource::Resource;
use super::time::Time;
use super::windows::{Clock, Window};
use crate::core::costs::{Cost, FORBIDDEN};

/// The limit of a rule that has none. It still rules out forbidden arcs.
pub(crate) const NO_LIMIT: Cost = FORBIDDEN - 1;

#[derive(Clone)]
pub(crate) struct RouteRules {
    pub(crate) load: Load,
    /// They need a capacity.
    pub(crate) pickups: Option<Pickups>,
    pub(crate) length: Length,
    pub(crate) time: Time,
    /// One per node, in the unit of the time.
    pub(crate) windows: Option<Vec<Window>>,
}

/// The resources of some rules.
pub(crate) struct Resources<'a> {
    /// The clock is first, if there is one. The peak and the pickups are first or next, if they are two.
    pub(crate) all: Vec<Box<dyn Resource + 'a>>,
    /// If they are two: the position of the peak, and what each node adds to the load.
    pub(crate) peak: Option<(usize, Vec<i64>)>,
    /// One that the others imply. It can bound the number of stops where they cannot.
    pub(crate) implied: Option<Box<dyn Resource + 'a>>,
}

impl RouteRules {
    /// The most resources.
    pub(crate) const COUNT: usize = 5;

    /// Rules that any trip among so many nodes keeps to.
    pub(crate) fn none(nodes: usize) -> Self {
        Self {
            load: Load { demands: vec![0; nodes], capacity: NO_LIMIT },
            pickups: None,
            length: Length { limit: NO_LIMIT },
            time: Time { service: vec![0; nodes], limit: NO_LIMIT, travel: None },
            windows: None,
        }
    }

    #[inline]
    pub(crate) fn pickup(&self, node: usize) -> i64 {
        self.pickups.as_ref().map_or(0, |pickups| pickups.amounts[node])
    }

    #[inline]
    pub(crate) fn has_backhauls_last(&self) -> bool {
        self.pickups.as_ref().is_some_and(|pickups| pickups.come_last)
    }

    /// The demands and any pickups, each of which must fit the vehicle by themselves.
    pub(crate) fn loads(&self) -> impl Iterator<Item = Load> {
        let taken = self.pickups.iter().map(|pickups| Load { demands: pickups.amounts.clone(), ..self.load });
        [self.load.clone()].into_iter().chain(taken).filter(|load| load.capacity < NO_LIMIT)
    }

    /// Whether a trip keeps to them in reverse too, if it is as long.
    pub(crate) fn are_symmetric(&self) -> bool {
        self.windows.is_none()
            && self.pickups.is_none()
            && self.time.travel.as_ref().is_none_or(|travel| travel.is_symmetric())
    }

    pub(crate) fn resources(&self) -> Resources<'_> {
        let mut gauges = Resources { all: Vec::new(), peak: None, implied: None };
        if let Some(windows) = &self.windows {
            gauges.all.push(Box::new(Clock { time: &self.time, windows }));
        }
        let hauls = self.pickups.as_ref().map(|pickups| Backhauls { load: &self.load, pickups: &pickups.amounts });
        if let Some(hauls) = hauls.filter(|_| self.has_backhauls_last()) {
            gauges.all.push(Box::new(hauls));
        } else {
            if let Some(hauls) = hauls {
                let gains = hauls.pickups.iter().zip(&self.load.demands).map(|(taken, brought)| taken - brought);
                gauges.peak = Some((gauges.all.len(), gains.collect()));
                gauges.implied = Some(Box::new(hauls));
            }
            self.loads().for_each(|load| gauges.all.push(Box::new(load)));
        }
        let others: [Box<dyn Resource>; 2] = [Box::new(self.time.clone()), Box::new(self.length.clone())];
        gauges.all.extend(others.into_iter().filter(|rule| rule.limit() < NO_LIMIT));
        gauges
    }
}
