//! The blocks of all vehicle types, the rows that link them, and the objective.

use std::ops::Range;

use good_lp::{Expression, Variable, constraint, variable};
use rustc_hash::FxHashMap;

use super::block::{Block, Layout};
use crate::core::costs::Cost;
use crate::engine::milp::{self, Program};
use crate::engine::stop::Stop;
use crate::vrp::model::resources::{Load, NO_LIMIT};
use crate::vrp::model::{RouteGraph, RoutingModel, TwoIndexGraph};

/// A demand below the capacity over this is within a solver's tolerance of nothing.
const NEGLIGIBLE_DEMAND: i64 = 10_000;

/// How routes are kept from falling apart into cycles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subtours {
    Lazy,
    /// By numbering the customers along the routes (Miller, Tucker and Zemlin).
    Ordered,
}

impl Subtours {
    /// Whether no row needs the direction of an arc.
    pub(super) fn allows_edges(self, model: &RoutingModel) -> bool {
        self == Self::Lazy && model.is_load_only() && model.is_symmetric()
    }
}

/// Tells what to divide a row of lengths by, whose largest number is this.
type UnitFor<'a> = &'a dyn Fn(f64) -> f64;

pub(super) struct Formulation<'a> {
    pub(super) layout: Layout<'a>,
    pub(super) blocks: Vec<Block>,
    /// The graph of each block whose rules are flows. It is empty with a route per vehicle, or under a load alone.
    pub(super) graphs: Vec<RouteGraph>,
    /// What a fleet must carry, by vertex.
    pub(super) loads: Vec<Load>,
    /// It is fixed at 1, and carries the objective's constant.
    pub(super) one: Variable,
    /// The cost of the dearest route, and the cost that 1 stands for in it.
    pub(super) longest: Option<(Variable, f64)>,
    /// For each day, each vertex's place on its route. It is empty in the lazy form.
    pub(super) places: Vec<FxHashMap<usize, Variable>>,
    /// Whether a vertex follows a pattern.
    pub(super) patterns: Vec<(usize, &'a [usize], Variable)>,
}

impl<'a> Formulation<'a> {
    /// `None` if stopped.
    pub(super) fn new(
        model: &'a RoutingModel<'a>,
        subtours: Subtours,
        cutoff: Cost,
        unit_for: UnitFor,
        stop: &Stop,
    ) -> Option<(Program, Self)> {
        let mut program = Program::default();
        let one = program.variables.add(variable().integer().clamp(1, 1).name("one"));
        let layout = layout(model, subtours);
        let blocks =
            (0..model.vehicles()).map(|vehicle_type| Block::new(&layout, vehicle_type, &mut program)).collect();
        let mut formulation = Self {
            layout,
            blocks,
            graphs: Vec::new(),
            loads: Vec::new(),
            one,
            longest: None,
            places: Vec::new(),
            patterns: Vec::new(),
        };
        if model.has_route_per_vehicle() {
            formulation.limit_vehicles(unit_for, &mut program, stop)?;
        } else {
            formulation.limit_fleets(&mut program, stop)?;
        }
        (1..model.vertices()).for_each(|vertex| formulation.cover(vertex, &mut program));
        formulation.order_twins(&mut program);
        if subtours == Subtours::Ordered {
            formulation.order_customers(&mut program);
        }
        program.objective = formulation.objective(cutoff, unit_for, &mut program);
        Some((program, formulation))
    }

    /// The visits of all vehicles to a vertex on some days.
    fn visits(&self, vertex: usize, days: Range<usize>) -> Expression {
        self.blocks[self.layout.model.vehicles_of(days)].iter().map(|block| block.visits[vertex].clone()).sum()
    }

    fn limit_vehicles(&self, unit_for: UnitFor, program: &mut Program, stop: &Stop) -> Option<()> {
        let model = self.layout.model;
        let dearest = model.dearest_route();
        for block in &self.blocks {
            let limit = model.limit_of(block.vehicle_type).filter(|&limit| limit < NO_LIMIT);
            let limit = limit.map(|limit| limit.min(dearest) as f64);
            block.add_knapsacks(&self.layout, limit.map(|limit| (limit, unit_for(limit))), program);
            if model.is_timed() {
                let mut graph = RouteGraph::new(model, block.vehicle_type, stop)?;
                graph.rules.load.capacity = NO_LIMIT;
                block.add_flows(&graph, program);
            }
        }
        Some(())
    }

    /// A load alone needs no flows: the lazy rows or the order of the customers see to it.
    fn limit_fleets(&mut self, program: &mut Program, stop: &Stop) -> Option<()> {
        let model = self.layout.model;
        for block in self.blocks.iter().filter(|_| !model.is_load_only()) {
            let graph = RouteGraph::new(model, block.vehicle_type, stop)?;
            block.add_flows(&graph, program);
            self.graphs.push(graph);
        }
        self.loads =
            self.graphs.first().map_or_else(|| vec![self.layout.load.clone()], |graph| graph.rules.loads().collect());
        let fewest = model.fewest_routes(&self.loads) as f64;
        program.require("fewest_trips".to_owned(), constraint!(self.visits(0, 0..1) >= fewest));
        Some(())
    }

    /// A vehicle visits a landmark only if its twin visits an earlier one.
    fn order_twins(&self, program: &mut Program) {
        let model = self.layout.model;
        let landmarks: Vec<usize> = model.landmarks().into_iter().map(|node| model.vertex(node)).collect();
        for (vehicle, block) in self.blocks.iter().enumerate() {
            let Some(twin) = model.twin(vehicle).map(|twin| &self.blocks[twin]) else { continue };
            for (rank, &vertex) in landmarks.iter().enumerate() {
                let earlier: Expression = landmarks[..rank].iter().map(|&earlier| twin.visits[earlier].clone()).sum();
                let name = format!("twin{}_{}", block.tag, self.layout.labels[vertex]);
                program.require(name, constraint!(block.visits[vertex].clone() <= earlier));
            }
        }
    }

    /// A vertex is visited as its calendar says.
    fn cover(&mut self, vertex: usize, program: &mut Program) {
        let model = self.layout.model;
        let calendar = &model.calendars[model.node(0, vertex)];
        let label = &self.layout.labels[vertex];
        if let Some(patterns) = calendar.patterns() {
            let add = |at: usize| program.variables.add(variable().binary().name(format!("p_{label}_{at}")));
            let follows: Vec<Variable> = (0..patterns.len()).map(add).collect();
            program.require(format!("pattern_{label}"), constraint!(follows.iter().sum::<Expression>() == 1));
            for day in 0..model.days {
                let having = patterns.iter().zip(&follows).filter(|(pattern, _)| pattern.contains(&day));
                let planned: Expression = having.map(|(_, follows)| follows).sum();
                program.require(
                    format!("follow_d{day}_{label}"),
                    constraint!(self.visits(vertex, day..day + 1) == planned),
                );
            }
            self.patterns
                .extend(patterns.iter().zip(follows).map(|(pattern, follows)| (vertex, &pattern[..], follows)));
        } else if model.has_route_per_vehicle() {
            // (3.5)
            for run in calendar.runs() {
                program.require(format!("due_d{}_{label}", run.start), constraint!(self.visits(vertex, run) >= 1));
            }
            for day in (0..model.days).filter(|_| model.agents > 1) {
                program.require(format!("once_d{day}_{label}"), constraint!(self.visits(vertex, day..day + 1) <= 1));
            }
        } else if calendar.is_optional() {
            program.require(format!("enter_{label}"), constraint!(self.visits(vertex, 0..1) <= 1));
        } else {
            program.require(format!("enter_{label}"), constraint!(self.visits(vertex, 0..1) == 1));
        }
    }

    /// Each customer gets its place on its route. Under a load alone it gets the load up to it, which serves as its place
    /// unless some demand is negligible.
    fn order_customers(&mut self, program: &mut Program) {
        let Layout { model, labels, load: Load { demands, capacity }, .. } = &self.layout;
        let customers = 1..model.vertices();
        let arcs = |day: usize| {
            self.blocks[model.vehicles_of(day..day + 1)].iter().flat_map(|block| block.arcs.iter().copied())
        };
        if model.is_load_only() {
            let unit = (*capacity as f64 / 1e4).log2().ceil().exp2().max(1.0);
            let steps = customers.clone().map(|vertex| (vertex, labels[vertex].clone(), demands[vertex] as f64 / unit));
            program.accumulate("load", steps, *capacity as f64 / unit, arcs(0));
            if demands[1..].iter().all(|&demand| demand > capacity / NEGLIGIBLE_DEMAND) {
                return;
            }
        }
        for day in 0..model.days {
            let name = if model.is_schedule() { format!("place_d{day}") } else { "place".to_owned() };
            let steps = customers.clone().map(|vertex| (vertex, labels[vertex].clone(), 1.0));
            self.places.push(program.accumulate(&name, steps, customers.len() as f64, arcs(day)));
        }
    }

    /// (3.1), or what takes its place. It adds the rows that belong to the objective.
    fn objective(&mut self, cutoff: Cost, unit_for: UnitFor, program: &mut Program) -> Expression {
        let model = self.layout.model;
        if model.objective.is_min_max() {
            // The incumbent stays feasible: on real data it lies a little above the cutoff.
            let most = (cutoff as f64 * 1.001 + 1.0).floor().min(model.dearest_route() as f64);
            let unit = unit_for(most);
            let range = variable().clamp(0, most / unit).name("longest");
            let longest = program.variables.add(if unit == 1.0 { range.integer() } else { range });
            for block in &self.blocks {
                program.require(format!("length{}", block.tag), constraint!(block.cost(&self.layout, unit) <= longest));
            }
            self.longest = Some((longest, unit));
            return unit * longest;
        }
        let collected = |amount: &dyn Fn(usize) -> i64| -> Expression {
            let visits = (1..model.vertices()).map(|vertex| (amount(model.node(0, vertex)), vertex));
            visits.filter(|visit| visit.0 != 0).map(|(amount, vertex)| amount as f64 * self.visits(vertex, 0..1)).sum()
        };
        if let Some(prizes) = model.prizes() {
            let unit = milp::unit_for(prizes.prizes.iter().sum::<i64>() as f64);
            let total = collected(&|node| prizes.prizes[node]);
            program.require("quota".to_owned(), constraint!(total / unit >= prizes.quota as f64 / unit));
        }
        let mut objective = Expression::default();
        for block in self.blocks.iter().filter(|_| !model.objective.is_score()) {
            for &(from, to, driven) in &block.arcs {
                let cost =
                    model.length(block.vehicle_type, from, to) + model.charge(model.node(block.vehicle_type, to));
                objective.add_mul(cost as f64, driven);
            }
        }
        if model.objective.is_selective() {
            objective += model.constant() as f64 * self.one - collected(&|node| model.objective.profit(node));
        }
        objective
    }
}

fn layout<'a>(model: &'a RoutingModel<'a>, subtours: Subtours) -> Layout<'a> {
    // A node's second customer is called like 7i2, and so is the ballast at the depot.
    let label = |vertex: usize| {
        let node = model.node(0, vertex);
        match if vertex > model.customers.len() { 1 } else { vertex - model.vertex(node) } {
            0 => node.to_string(),
            earlier => format!("{node}i{}", earlier + 1),
        }
    };
    let load = if model.is_load_only() {
        TwoIndexGraph::new(model).load
    } else {
        let demands = model.customers.iter().map(|&node| model.rules.load.demands[node]);
        Load { demands: [0].into_iter().chain(demands).collect(), capacity: model.rules.load.capacity }
    };
    let labels = [String::new()].into_iter().chain((1..model.vertices()).map(label)).collect();
    Layout { model, labels, load, is_undirected: subtours.allows_edges(model) }
}
