//! All rules of a route together, and the resources that express them.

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
    /// The pickups, which only a model with a capacity may have.
    pub(crate) pickups: Option<Pickups>,
    pub(crate) length: Length,
    pub(crate) time: Time,
    /// The time window of each node, in the unit of the time.
    pub(crate) windows: Option<Vec<Window>>,
}

/// The resources of some rules.
pub(crate) struct Resources<'a> {
    /// The clock comes first, if there is one. Mixed pickups and deliveries come next, as two resources: the peak load
    /// and the pickups.
    pub(crate) all: Vec<Box<dyn Resource + 'a>>,
    /// With mixed pickups and deliveries, this has the index of the peak load, and what each node adds to the load.
    pub(crate) peak: Option<(usize, Vec<i64>)>,
    /// A resource that the others imply. It can bound the number of stops where they cannot.
    pub(crate) implied: Option<Box<dyn Resource + 'a>>,
}

impl RouteRules {
    /// The most resources that any rules need.
    pub(crate) const COUNT: usize = 5;

    /// Rules that any route among so many nodes keeps to.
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

    /// The demands and any pickups, as loads that must each fit the vehicle.
    pub(crate) fn loads(&self) -> impl Iterator<Item = Load> {
        let taken = self.pickups.iter().map(|pickups| Load { demands: pickups.amounts.clone(), ..self.load });
        [self.load.clone()].into_iter().chain(taken).filter(|load| load.capacity < NO_LIMIT)
    }

    /// Whether the reverse of a valid route is valid too, provided that it has the same length.
    pub(crate) fn are_symmetric(&self) -> bool {
        self.windows.is_none()
            && self.pickups.is_none()
            && self.time.travel.as_ref().is_none_or(|travel| travel.is_symmetric())
    }

    pub(crate) fn resources(&self) -> Resources<'_> {
        let mut resources = Resources { all: Vec::new(), peak: None, implied: None };
        if let Some(windows) = &self.windows {
            resources.all.push(Box::new(Clock { time: &self.time, windows }));
        }
        let backhauls = self.pickups.as_ref().map(|pickups| Backhauls { load: &self.load, pickups: &pickups.amounts });
        if let Some(backhauls) = backhauls.filter(|_| self.has_backhauls_last()) {
            resources.all.push(Box::new(backhauls));
        } else {
            if let Some(backhauls) = backhauls {
                let gains = backhauls.pickups.iter().zip(&self.load.demands).map(|(taken, brought)| taken - brought);
                resources.peak = Some((resources.all.len(), gains.collect()));
                resources.implied = Some(Box::new(backhauls));
            }
            self.loads().for_each(|load| resources.all.push(Box::new(load)));
        }
        let others: [Box<dyn Resource>; 2] = [Box::new(self.time.clone()), Box::new(self.length.clone())];
        resources.all.extend(others.into_iter().filter(|rule| rule.limit() < NO_LIMIT));
        resources
    }
}
