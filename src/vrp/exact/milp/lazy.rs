//! The rows that are added as they are violated, and the translation between points and solutions.

use good_lp::{Constraint, Expression, Variable, constraint};
use rustc_hash::FxHashMap;

use super::block::Block;
use super::formulation::Formulation;
use crate::core::costs::Cost;
use crate::core::route::{Route, arcs_of};
use crate::engine::graphs::support::Support;
use crate::engine::milp::{LazyModel, Values};
use crate::engine::race::Race;
use crate::engine::sets::node_set::NodeSet;
use crate::vrp::exact::branch_and_cut::cuts::cut_off;
use crate::vrp::exact::capacity_cuts;
use crate::vrp::model::{Plan, trace};

/// A round adds at most so many capacity cuts for each load, which keeps the program small.
const MOST_CAPACITY_CUTS: usize = 30;

pub(super) struct Lazy<'a> {
    pub(super) formulation: Formulation<'a>,
    pub(super) race: &'a Race<'a>,
}

impl Lazy<'_> {
    /// The routes of an integral point, without its cycles.
    fn plan(&self, values: &Values) -> Plan {
        let Formulation { layout, blocks, .. } = &self.formulation;
        let routes = |block: &Block| {
            let repeated =
                |(from, to, times): (usize, usize, f64)| std::iter::repeat_n((from, to), times.round() as usize);
            let arcs: Vec<(usize, usize)> = block.driven(values).flat_map(repeated).collect();
            trace(layout.model.vertices(), 0, &arcs, layout.is_undirected)
        };
        blocks.iter().flat_map(|block| routes(block).into_iter().map(|stops| (block.vehicle_type, stops))).collect()
    }

    /// (3.6), in the form: a route leaves a set without the depot if it visits a customer in it.
    fn connectivity_cuts(&self, block: &Block, values: &Values) -> Vec<Constraint> {
        let vertices = block.visits.len();
        let support = Support::new(vertices, block.driven(values));
        let degrees = (1..vertices).map(|vertex| (vertex, support.degree(vertex))).collect();
        let cut = |(vertex, set): (usize, NodeSet)| {
            let leaving = block.arcs.iter().filter(|&&(from, to, _)| set.contains(from) && !set.contains(to));
            constraint!(leaving.map(|&(.., driven)| driven).sum::<Expression>() >= block.visits[vertex].clone())
        };
        cut_off(&support, 0, degrees).into_iter().map(cut).collect()
    }

    /// Cuts off cycles, overloads, and routes that break a rule by less than HiGHS's tolerances.
    fn fleet_cuts(&self, values: &Values) -> Vec<Constraint> {
        let Formulation { layout, blocks, graphs, loads, .. } = &self.formulation;
        let driven: Vec<(usize, usize, f64)> = blocks.iter().flat_map(|block| block.driven(values)).collect();
        let is_integral = driven.iter().all(|&(.., value)| value == 1.0);
        let support = Support::merged(layout.model.vertices(), driven);
        let needs = |set: &NodeSet, routes: i64| {
            let arcs = blocks.iter().flat_map(|block| &block.arcs);
            let inside = arcs.filter(|&&(from, to, _)| set.contains(from) && set.contains(to));
            constraint!(inside.map(|&(.., driven)| driven).sum::<Expression>() <= set.len() as f64 - routes as f64)
        };
        let mut cuts = Vec::new();
        for load in loads {
            let found = capacity_cuts::separate(load, &support, &mut self.race.random(0), self.race.stop());
            cuts.extend(found.into_iter().take(MOST_CAPACITY_CUTS).map(|cut| needs(&cut.set, cut.routes)));
        }
        if graphs.is_empty() {
            return cuts;
        }
        let is_cycle = |set: &NodeSet| {
            let inside = set.iter().map(|vertex| support.degree(vertex)).sum::<f64>() / 2.0;
            set.len() > 1 && !set.contains(0) && inside > set.len() as f64 - 0.99
        };
        let components = support.components(|value| value > 1e-6).into_iter().map(NodeSet::new);
        cuts.extend(components.filter(is_cycle).map(|set| needs(&set, 1)));
        for (vehicle_type, stops) in if is_integral { self.plan(values) } else { Plan::new() } {
            if !graphs[vehicle_type].allows(&stops) {
                let along = arcs_of(&stops).filter_map(|(from, to)| blocks[vehicle_type].arc(from, to));
                cuts.push(constraint!(along.sum::<Expression>() <= stops.len() as f64));
            }
        }
        cuts
    }

    /// The plan with the routes of twins exchanged as the rows on their landmarks ask.
    fn arranged(&self, mut plan: Plan) -> Plan {
        let model = self.formulation.layout.model;
        if !model.has_agents() {
            return plan;
        }
        let landmarks: Vec<usize> = model.landmarks().into_iter().map(|node| model.vertex(node)).collect();
        plan.sort_by_cached_key(|(_, stops)| {
            landmarks.iter().position(|vertex| stops.contains(vertex)).unwrap_or(usize::MAX)
        });
        let mut arranged = Plan::new();
        for team in (0..model.days).flat_map(|day| model.teams(day)) {
            let routes = plan.iter().filter(|(vehicle, _)| team.contains(vehicle));
            arranged.extend(team.iter().zip(routes).map(|(&vehicle, (_, stops))| (vehicle, stops.clone())));
        }
        arranged
    }
}

impl LazyModel for Lazy<'_> {
    fn separate(&self, values: &Values) -> Vec<Constraint> {
        let Formulation { layout, blocks, places, .. } = &self.formulation;
        if !layout.model.has_route_per_vehicle() {
            self.fleet_cuts(values)
        } else if places.is_empty() {
            blocks.iter().flat_map(|block| self.connectivity_cuts(block, values)).collect()
        } else {
            Vec::new()
        }
    }

    fn routes(&self, values: &Values) -> Vec<Route> {
        self.formulation.layout.model.routes(self.plan(values))
    }

    /// HiGHS works out the flows.
    fn assignment(&self, routes: &[Route]) -> Vec<(Variable, f64)> {
        let Formulation { layout, blocks, one, longest, places, patterns, .. } = &self.formulation;
        let model = layout.model;
        let plan = self.arranged(model.plan(routes));
        let mut values = FxHashMap::from_iter([(*one, 1.0)]);
        let mut days_of = vec![Vec::new(); model.vertices()];
        for &(vehicle_type, ref stops) in &plan {
            let block = &blocks[vehicle_type];
            let day = model.vehicle_types[vehicle_type].day;
            for (from, to) in arcs_of(stops) {
                let arc =
                    if layout.is_undirected { block.arc(from.min(to), from.max(to)) } else { block.arc(from, to) };
                arc.into_iter()
                    .chain(block.counters[to])
                    .for_each(|variable| *values.entry(variable).or_default() += 1.0);
                days_of[to].push(day);
            }
            if let Some(places) = places.get(day) {
                values.extend(stops.iter().zip(1..).map(|(vertex, place)| (places[vertex], f64::from(place))));
            }
        }
        let followed = patterns.iter().filter(|&&(vertex, pattern, _)| days_of[vertex] == pattern);
        values.extend(followed.map(|&(.., follows)| (follows, 1.0)));
        if let Some((longest, unit)) = *longest {
            let cost = |(vehicle_type, stops): &(usize, Vec<usize>)| {
                arcs_of(stops).map(|(from, to)| layout.cost(*vehicle_type, from, to)).sum::<Cost>()
            };
            values.insert(longest, plan.iter().map(cost).max().unwrap_or(0) as f64 / unit);
        }
        values.into_iter().collect()
    }
}
