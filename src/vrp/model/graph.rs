//! The graph of one vehicle type, by vertex, and the extension of a partial route along its arcs.

use std::sync::Arc;

use super::resources::{Load, NO_LIMIT, Pickups, Resource, RouteRules, Time, Window};
use super::routing::RoutingModel;
use super::two_index::TwoIndexGraph;
use crate::core::costs::{Cost, Costs, FORBIDDEN};
use crate::core::route::arcs_of;
use crate::engine::graphs::dijkstra;
use crate::engine::stop::Stop;

/// Vertex 0 is the start when it is left and the end when it is reached. On an open route the arcs into it are free.
pub(crate) struct RouteGraph {
    /// The node of each vertex.
    pub(crate) places: Vec<usize>,
    pub(crate) lengths: Costs<'static>,
    /// Every window closes at a time that a route could reach.
    pub(crate) rules: RouteRules,
}

/// The resources that a partial route has used. One that no rule limits stays 0, and less of anything is better.
#[derive(Clone, Copy, Default)]
pub(crate) struct Progress {
    pub(crate) length: Cost,
    /// The time spent on travel and service, without waiting.
    busy: Cost,
    /// The time from the depot's opening to the start of the last service.
    clock: Cost,
    /// The most on board, if nothing more were to be delivered.
    peak: i64,
    /// The total of the pickups so far.
    taken: i64,
}

impl Progress {
    pub(crate) fn dominates(&self, other: &Self) -> bool {
        self.length <= other.length
            && self.busy <= other.busy
            && self.clock <= other.clock
            && self.peak <= other.peak
            && self.taken <= other.taken
    }
}

impl RouteGraph {
    /// The memory that a graph with so many customers takes.
    pub(crate) fn bytes(customers: usize) -> f64 {
        16.0 * (customers as f64 + 1.0).powi(2)
    }

    /// The graph of all the model's vertices. `None` if stopped.
    pub(crate) fn new(model: &RoutingModel, vehicle_type: usize, stop: &Stop) -> Option<Self> {
        if !model.is_load_only() {
            return Self::among(model, vehicle_type, &model.customers, stop);
        }
        let TwoIndexGraph { places, load, .. } = TwoIndexGraph::new(model);
        let length = |from, to| model.length(vehicle_type, from, to);
        let lengths = model.costs.tabulate(places.len(), model.is_symmetric(), || stop.is_due(), length)?;
        Some(Self { rules: RouteRules { load, ..RouteRules::none(places.len()) }, places, lengths })
    }

    /// The graph of the customers at these nodes, which become the vertices from 1. `None` if stopped.
    pub(crate) fn among(model: &RoutingModel, vehicle_type: usize, customers: &[usize], stop: &Stop) -> Option<Self> {
        let RoutingModel { costs, rules, .. } = model;
        let start = model.depot(vehicle_type);
        let end = model.end_in_costs(vehicle_type);
        let time_limit = model.vehicle_types[vehicle_type].time_limit;
        let places = [&[start], customers].concat();
        let table = |costs: &Costs| {
            let cost = |from: usize, to: usize| {
                if to == 0 { costs.finish(places[from], end) } else { costs.get(places[from], places[to]) }
            };
            costs.tabulate(places.len(), costs.is_symmetric() && end == Some(start), || stop.is_due(), cost)
        };
        let listed =
            |amounts: &[i64]| [0].into_iter().chain(customers.iter().map(|&customer| amounts[customer])).collect();
        let travel = match &rules.time.travel {
            Some(travel) => Some(Arc::new(table(travel)?)),
            None => None,
        };
        let windows = |all: &Vec<Window>| {
            let depot = Window { earliest: all[start].earliest, latest: end.map_or(NO_LIMIT, |end| all[end].latest) };
            [depot].into_iter().chain(customers.iter().map(|&customer| all[customer])).collect()
        };
        let rules = RouteRules {
            load: Load { demands: listed(&rules.load.demands), ..rules.load },
            pickups: rules.pickups.as_ref().map(|pickups| Pickups { amounts: listed(&pickups.amounts), ..*pickups }),
            length: rules.length.clone(),
            time: Time { service: listed(&rules.time.service), limit: time_limit, travel },
            windows: rules.windows.as_ref().map(windows),
        };
        let mut graph = Self { lengths: table(costs)?, places, rules };
        graph.close_windows();
        Some(graph)
    }

    /// Gives every window a finite end. No route is later than if it waited for the last window to open, and then took
    /// the slowest arc out of every vertex.
    fn close_windows(&mut self) {
        let Some(mut windows) = self.rules.windows.take() else { return };
        let slowest =
            |from: usize| (0..self.nodes()).map(|to| self.duration(from, to)).filter(|&time| time < FORBIDDEN).max();
        let horizon = windows.iter().map(|window| window.earliest).max().unwrap_or(0)
            + (0..self.nodes()).filter_map(slowest).sum::<Cost>();
        windows.iter_mut().for_each(|window| window.latest = window.latest.min(horizon));
        let home = (1..self.nodes())
            .filter(|&customer| self.duration(customer, 0) < FORBIDDEN)
            .map(|customer| windows[customer].latest + self.duration(customer, 0));
        windows[0].latest = windows[0].latest.min(home.fold(windows[0].earliest, Cost::max));
        self.rules.windows = Some(windows);
    }

    pub(crate) fn nodes(&self) -> usize {
        self.places.len()
    }

    /// The time from the start of one service to the arrival at the next stop, or [`FORBIDDEN`] where there is no arc.
    #[inline]
    pub(crate) fn duration(&self, from: usize, to: usize) -> Cost {
        let length = self.lengths.get(from, to);
        let time = &self.rules.time;
        if length < FORBIDDEN { time.at(from) + time.along(from, to, length) } else { FORBIDDEN }
    }

    /// Extends a partial route along an arc. `None` if that breaks a rule.
    #[inline]
    pub(crate) fn advance(&self, mut route: Progress, from: usize, to: usize) -> Option<Progress> {
        let rules = &self.rules;
        let duration = self.duration(from, to);
        route.length += self.lengths.get(from, to);
        if rules.time.limit < NO_LIMIT {
            route.busy += duration;
        }
        if let Some(windows) = &rules.windows {
            let start =
                Some(windows[0].earliest + route.clock + duration).filter(|&arrival| arrival <= windows[to].latest)?;
            route.clock = start.max(windows[to].earliest) - windows[0].earliest;
        }
        if rules.load.capacity < NO_LIMIT {
            if rules.has_backhauls_last() && route.taken > 0 && rules.load.demands[to] > 0 {
                return None;
            }
            route.taken += rules.pickup(to);
            route.peak = (route.peak + rules.load.demands[to]).max(route.taken);
        }
        (route.length <= rules.length.limit && route.busy <= rules.time.limit && route.peak <= rules.load.capacity)
            .then_some(route)
    }

    /// Whether the route with these stops keeps to all rules.
    pub(crate) fn allows(&self, stops: &[usize]) -> bool {
        arcs_of(stops).try_fold(Progress::default(), |route, (from, to)| self.advance(route, from, to)).is_some()
    }

    /// For each vertex, the least sum of these amounts on a way there and back. `None` if stopped.
    pub(crate) fn round_trips(&self, amount: impl Fn(usize, usize) -> Cost, stop: &Stop) -> Option<Vec<Cost>> {
        let ways = |amount: &dyn Fn(usize, usize) -> Cost| {
            dijkstra::shortest_paths(self.nodes(), 0, (1..self.nodes()).collect(), amount, stop)
        };
        Some(
            ways(&amount)?.into_iter().zip(ways(&|to, from| amount(from, to))?).map(|(out, back)| out + back).collect(),
        )
    }
}
