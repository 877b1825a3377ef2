//! The variables of one vehicle type, and the rows that concern it alone.

use good_lp::{Expression, Variable, constraint, variable};

use super::flows;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::milp::{self, Program, Values};
use crate::vrp::model::resources::{Load, NO_LIMIT};
use crate::vrp::model::{RouteGraph, RoutingModel};

/// What all blocks of one program have in common.
pub(super) struct Layout<'a> {
    pub(super) model: &'a RoutingModel<'a>,
    /// What each vertex is called in the names of variables and rows. The depot's entry is empty.
    pub(super) labels: Vec<String>,
    /// The demands by vertex.
    pub(super) load: Load,
    /// Whether one variable stands for both directions of an edge.
    pub(super) is_undirected: bool,
}

pub(super) struct Block {
    pub(super) vehicle_type: usize,
    /// Its part of a name, such as `_d2_a0`.
    pub(super) tag: String,
    /// x: how often each arc is driven. They are ascending.
    pub(super) arcs: Vec<(usize, usize, Variable)>,
    /// How often each vertex is visited. At the depot that is the number of routes.
    pub(super) visits: Vec<Expression>,
    /// The visits that are variables of their own, by vertex: Alcock's z and y, or the number of routes on edges.
    pub(super) counters: Vec<Option<Variable>>,
}

impl Layout<'_> {
    fn is_usable(&self, vehicle_type: usize, from: usize, to: usize) -> bool {
        let model = self.model;
        let is_served = |vertex: usize| vertex == 0 || model.serves(vehicle_type, model.node(vehicle_type, vertex));
        (from < to || (from > to && !self.is_undirected))
            && is_served(from)
            && is_served(to)
            && Some(self.cost(vehicle_type, from, to)) <= model.limit_of(vehicle_type)
            && self.load.demands[from] + self.load.demands[to] <= self.load.capacity
            && model.keeps_order(from, to)
    }

    /// An arc's length with the service at its head.
    pub(super) fn cost(&self, vehicle_type: usize, from: usize, to: usize) -> Cost {
        (self.model.length(vehicle_type, from, to) + self.model.service[self.model.node(vehicle_type, to)])
            .min(FORBIDDEN)
    }

    fn tag(&self, vehicle_type: usize) -> String {
        let model = self.model;
        let day = model.is_schedule().then(|| format!("_d{}", vehicle_type / model.agents));
        let which = (model.agents > 1).then(|| match model.has_agents() {
            true => format!("_a{}", vehicle_type % model.agents),
            false => format!("_h{}", model.depot(vehicle_type)),
        });
        day.into_iter().chain(which).collect()
    }
}

impl Block {
    /// Adds the arcs and the rows on their degrees.
    pub(super) fn new(layout: &Layout, vehicle_type: usize, program: &mut Program) -> Self {
        let model = layout.model;
        let vertices = model.vertices();
        let tag = layout.tag(vehicle_type);
        let depot = model.depot(vehicle_type).to_string();
        let label = |vertex: usize| if vertex == 0 { &depot } else { &layout.labels[vertex] };
        // The depot comes last, as it does in Alcock's program.
        let in_order = || (1..vertices).chain([0]);

        let mut counters = vec![None; vertices];
        if model.has_route_per_vehicle() {
            for vertex in in_order() {
                counters[vertex] =
                    Some(program.variables.add(variable().binary().name(format!("z{tag}_{}", label(vertex)))));
            }
        } else if layout.is_undirected {
            counters[0] =
                Some(program.variables.add(variable().integer().clamp(0, model.most_routes(vehicle_type) as f64)));
        }
        let mut arcs = Vec::new();
        let mut degrees = vec![[Expression::default(), Expression::default()]; vertices];
        let pairs = in_order().flat_map(|from| in_order().map(move |to| (from, to)));
        for (from, to) in pairs.filter(|&(from, to)| layout.is_usable(vehicle_type, from, to)) {
            // A route to a single customer drives its edge twice.
            let domain =
                if layout.is_undirected && from == 0 { variable().integer().clamp(0, 2) } else { variable().binary() };
            let driven = program.variables.add(domain.name(format!("x{tag}_{}_{}", label(from), label(to))));
            degrees[from][0] += driven;
            degrees[to][1] += driven;
            arcs.push((from, to, driven));
        }
        arcs.sort_by_key(|&(from, to, _)| (from, to));

        // (3.2), (3.3): what is visited is left once and entered once.
        let mut visits = vec![Expression::default(); vertices];
        for vertex in in_order() {
            let [leaving, entering] = std::mem::take(&mut degrees[vertex]);
            let name = |verb: &str| format!("{verb}{tag}_{}", label(vertex));
            visits[vertex] = match counters[vertex] {
                Some(counter) if layout.is_undirected => {
                    program.require(name("leave"), constraint!(leaving + entering == 2 * counter));
                    counter.into()
                }
                Some(counter) => {
                    program.require(name("leave"), constraint!(leaving == counter));
                    program.require(name("enter"), constraint!(entering == counter));
                    counter.into()
                }
                None if layout.is_undirected => (leaving + entering) / 2,
                None if vertex == 0 => entering,
                None => {
                    program.require(name("leave"), constraint!(leaving == entering.clone()));
                    entering
                }
            };
        }
        if !model.has_route_per_vehicle() {
            program.require(
                format!("fleet{tag}"),
                constraint!(visits[0].clone() <= model.most_routes(vehicle_type) as f64),
            );
        } else if !model.allows_idle() {
            program.require(format!("busy{tag}"), constraint!(visits[0].clone() == 1));
        }
        Self { vehicle_type, tag, arcs, visits, counters }
    }

    /// The travel and service of its routes, in multiples of `unit`.
    pub(super) fn cost(&self, layout: &Layout, unit: f64) -> Expression {
        self.arcs
            .iter()
            .map(|&(from, to, driven)| layout.cost(self.vehicle_type, from, to) as f64 / unit * driven)
            .sum()
    }

    /// (3.4): the one route keeps to its limit, which is given with its unit, and to the capacity.
    pub(super) fn add_knapsacks(&self, layout: &Layout, limit: Option<(f64, f64)>, program: &mut Program) {
        let Self { tag, visits, .. } = self;
        if let Some((limit, unit)) = limit {
            program.require(
                format!("limit{tag}"),
                constraint!(self.cost(layout, unit) <= limit / unit * visits[0].clone()),
            );
        }
        let Load { demands, capacity } = &layout.load;
        if *capacity < NO_LIMIT {
            let unit = milp::unit_for(*capacity as f64);
            let carried =
                demands.iter().zip(visits).skip(1).map(|(&demand, visit)| demand as f64 / unit * visit.clone());
            let room = *capacity as f64 / unit * visits[0].clone();
            program.require(format!("load{tag}"), constraint!(carried.sum::<Expression>() <= room));
        }
    }

    /// Its routes keep to the rules of this graph.
    pub(super) fn add_flows(&self, graph: &RouteGraph, program: &mut Program) {
        flows::constrain(graph, program, &self.tag, &self.arcs);
    }

    /// The arcs that are driven at all, with their values.
    pub(super) fn driven(&self, values: &Values) -> impl Iterator<Item = (usize, usize, f64)> + Clone {
        self.arcs.iter().map(|&(from, to, driven)| (from, to, values.of(driven))).filter(|&(.., value)| value > 1e-9)
    }

    pub(super) fn arc(&self, from: usize, to: usize) -> Option<Variable> {
        self.arcs.binary_search_by_key(&(from, to), |&(from, to, _)| (from, to)).ok().map(|at| self.arcs[at].2)
    }
}
