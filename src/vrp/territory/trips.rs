//! A depot with its sites, numbered from 0, and a trip among them leg by leg.

use std::sync::Arc;

use crate::core::costs::{Cost, Costs, FORBIDDEN};
use crate::engine::graphs::dijkstra;
use crate::engine::stop::Stop;
use crate::vrp::exact::pricing::arcs_of;
use crate::vrp::model::resources::{Load, NO_LIMIT, Pickups, Resource, RouteRules, Time, Window};

/// Where a trip starts and ends. An open one has no end.
#[derive(Clone, Copy)]
pub(crate) struct Ends {
    pub(crate) start: usize,
    pub(crate) end: Option<usize>,
}

/// Node 0 is the start when it is left and the end when it is reached. The legs to an end that there is not are free.
pub(crate) struct Territory {
    /// The instance's node for each.
    pub(crate) places: Vec<usize>,
    pub(crate) lengths: Costs<'static>,
    /// Every window closes at a time that a trip could reach.
    pub(crate) rules: RouteRules,
}

/// A trip so far. What no rule asks about stays 0, and less of anything is better.
#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    pub(super) length: Cost,
    /// Travel and service.
    busy: Cost,
    /// From the depot's opening to the start of the last service.
    clock: Cost,
    /// The most on board, if nothing more were to be delivered.
    peak: i64,
    taken: i64,
}

impl Progress {
    pub(super) fn dominates(&self, other: &Self) -> bool {
        self.length <= other.length
            && self.busy <= other.busy
            && self.clock <= other.clock
            && self.peak <= other.peak
            && self.taken <= other.taken
    }
}

impl Territory {
    /// The memory of one with so many sites.
    pub(crate) fn bytes(sites: usize) -> f64 {
        16.0 * (sites as f64 + 1.0).powi(2)
    }

    /// `None` if stopped.
    pub(crate) fn new(
        costs: &Costs,
        rules: &RouteRules,
        Ends { start, end }: Ends,
        sites: &[usize],
        stop: &Stop,
    ) -> Option<Self> {
        let places = [&[start], sites].concat();
        let table = |costs: &Costs| {
            let cost = |from: usize, to: usize| {
                if to == 0 { costs.finish(places[from], end) } else { costs.get(places[from], places[to]) }
            };
            costs.tabulate(places.len(), costs.is_symmetric() && end == Some(start), || stop.is_due(), cost)
        };
        let listed = |amounts: &[i64]| [0].into_iter().chain(sites.iter().map(|&site| amounts[site])).collect();
        let travel = match &rules.time.travel {
            Some(travel) => Some(Arc::new(table(travel)?)),
            None => None,
        };
        let windows = |all: &Vec<Window>| {
            let depot = Window { earliest: all[start].earliest, latest: end.map_or(NO_LIMIT, |end| all[end].latest) };
            [depot].into_iter().chain(sites.iter().map(|&site| all[site])).collect()
        };
        let rules = RouteRules {
            load: Load { demands: listed(&rules.load.demands), ..rules.load },
            pickups: rules.pickups.as_ref().map(|pickups| Pickups { amounts: listed(&pickups.amounts), ..*pickups }),
            length: rules.length.clone(),
            time: Time { service: listed(&rules.time.service), limit: rules.time.limit, travel },
            windows: rules.windows.as_ref().map(windows),
        };
        let mut territory = Self { lengths: table(costs)?, places, rules };
        territory.close_windows();
        Some(territory)
    }

    /// No trip is later than if it waited for the last window to open, and then took the slowest leg out of every node.
    fn close_windows(&mut self) {
        let Some(mut windows) = self.rules.windows.take() else { return };
        let slowest =
            |from: usize| (0..self.nodes()).map(|to| self.duration(from, to)).filter(|&time| time < FORBIDDEN).max();
        let horizon = windows.iter().map(|window| window.earliest).max().unwrap_or(0)
            + (0..self.nodes()).filter_map(slowest).sum::<Cost>();
        windows.iter_mut().for_each(|window| window.latest = window.latest.min(horizon));
        let home = (1..self.nodes())
            .filter(|&site| self.duration(site, 0) < FORBIDDEN)
            .map(|site| windows[site].latest + self.duration(site, 0));
        windows[0].latest = windows[0].latest.min(home.fold(windows[0].earliest, Cost::max));
        self.rules.windows = Some(windows);
    }

    pub(crate) fn nodes(&self) -> usize {
        self.places.len()
    }

    /// From the start of one service to the arrival at the next stop; [`FORBIDDEN`] where there is no leg.
    #[inline]
    pub(crate) fn duration(&self, from: usize, to: usize) -> Cost {
        let (length, time) = (self.lengths.get(from, to), &self.rules.time);
        if length < FORBIDDEN { time.at(from) + time.along(from, to, length) } else { FORBIDDEN }
    }

    /// `None` if that breaks a rule.
    #[inline]
    pub(super) fn advance(&self, mut trip: Progress, from: usize, to: usize) -> Option<Progress> {
        let (rules, duration) = (&self.rules, self.duration(from, to));
        trip.length += self.lengths.get(from, to);
        if rules.time.limit < NO_LIMIT {
            trip.busy += duration;
        }
        if let Some(windows) = &rules.windows {
            let start =
                Some(windows[0].earliest + trip.clock + duration).filter(|&arrival| arrival <= windows[to].latest)?;
            trip.clock = start.max(windows[to].earliest) - windows[0].earliest;
        }
        if rules.load.capacity < NO_LIMIT {
            if rules.has_backhauls_last() && trip.taken > 0 && rules.load.demands[to] > 0 {
                return None;
            }
            trip.taken += rules.pickup(to);
            trip.peak = (trip.peak + rules.load.demands[to]).max(trip.taken);
        }
        (trip.length <= rules.length.limit && trip.busy <= rules.time.limit && trip.peak <= rules.load.capacity)
            .then_some(trip)
    }

    /// Whether the trip with these stops keeps to all rules.
    pub(crate) fn allows(&self, stops: &[usize]) -> bool {
        arcs_of(stops).try_fold(Progress::default(), |trip, (from, to)| self.advance(trip, from, to)).is_some()
    }

    /// For each node, the least sum of these amounts on a way there and back. `None` if stopped.
    pub(crate) fn round_trips(&self, amount: impl Fn(usize, usize) -> Cost, stop: &Stop) -> Option<Vec<Cost>> {
        let ways = |amount: &dyn Fn(usize, usize) -> Cost| {
            dijkstra::shortest_paths(self.nodes(), 0, (1..self.nodes()).collect(), amount, stop)
        };
        Some(
            ways(&amount)?.into_iter().zip(ways(&|to, from| amount(from, to))?).map(|(out, back)| out + back).collect(),
        )
    }
}
