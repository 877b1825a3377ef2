//! Customers, vehicle types, days and an objective: what every routing problem turns itself into.

use std::ops::Range;

use super::calendar::Calendar;
use super::objective::{Objective, Prizes};
use super::resources::{Load, NO_LIMIT, RouteRules};
use crate::core::context::Context;
use crate::core::costs::{Cost, Costs, FORBIDDEN};
use crate::engine::graphs::dijkstra;
use crate::engine::stop::Stop;

#[derive(Clone)]
pub(crate) struct RoutingModel<'a> {
    pub(crate) context: Context<'a>,
    pub(crate) costs: &'a Costs<'a>,
    /// The node of each customer, ascending. Where the load is the only rule, several customers that are alike may share a
    /// node.
    pub(crate) customers: Vec<usize>,
    /// On which days each node is to be visited. No customer is visited twice on one day.
    pub(crate) calendars: Vec<Calendar>,
    pub(crate) days: usize,
    /// The number of vehicle types on each day.
    pub(crate) agents: usize,
    /// Day after day, so that the types of consecutive days are a range. An agent on a day is a type of one vehicle.
    pub(crate) vehicle_types: Vec<VehicleType>,
    /// What every route keeps to, by node. Their time limit is the longest of any vehicle type.
    pub(crate) rules: RouteRules,
    /// The service at each node in the unit of the costs, where the cost of a route includes its service.
    pub(crate) service: Vec<Cost>,
    /// Whether the objective counts that service as well as the travel.
    pub(crate) charges_service: bool,
    /// Whether at most one route may have room left. Every demand is then 1, and the fleet is as small as can be.
    pub(crate) fills_routes: bool,
    /// Whether the cost into a start already stands for the way to the end. See [`Self::with_round_trips`].
    pub(crate) has_ends_in_costs: bool,
    pub(crate) objective: Objective,
    pub(crate) form: Form,
}

/// Vehicles that are alike. Types with the same start have the same end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct VehicleType {
    pub(crate) day: usize,
    pub(crate) start: usize,
    /// An open route has none, and ends at its last customer.
    pub(crate) end: Option<usize>,
    /// The fewest routes with a customer.
    pub(crate) fewest: usize,
    /// The most routes with a customer. It is 0 for an agent who is absent.
    pub(crate) most: usize,
    /// The most travel and service on one route. It is 0 for an agent who is absent.
    pub(crate) time_limit: Cost,
}

/// How a solution lists its routes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// Only the routes that have customers.
    Routes,
    /// The same, but a solution without customers has one route all the same. The routes of a team are numbered.
    AtLeastOneRoute,
    /// One route for each agent, even an idle one.
    RoutePerAgent,
    /// The routes that have customers, each with its day and its agent.
    Schedule,
}

impl VehicleType {
    /// One vehicle on the first day, which may stay idle and has no time limit.
    pub(crate) fn single(start: usize, end: Option<usize>) -> Self {
        Self { day: 0, start, end, fewest: 0, most: 1, time_limit: NO_LIMIT }
    }
}

impl<'a> RoutingModel<'a> {
    /// One day, on which each node that is no start or end is visited, at the least total cost and under no rule.
    pub(crate) fn new(context: Context<'a>, costs: &'a Costs<'a>, vehicle_types: Vec<VehicleType>, form: Form) -> Self {
        let nodes = costs.nodes();
        let mut is_customer = vec![true; nodes];
        for terminal in vehicle_types.iter().flat_map(|vehicles| vehicles.end.into_iter().chain([vehicles.start])) {
            is_customer[terminal] = false;
        }
        Self {
            context,
            costs,
            customers: (0..nodes).filter(|&node| is_customer[node]).collect(),
            calendars: vec![Calendar::daily(1); nodes],
            days: 1,
            agents: vehicle_types.len(),
            vehicle_types,
            rules: RouteRules::none(nodes),
            service: vec![0; nodes],
            charges_service: true,
            fills_routes: false,
            has_ends_in_costs: false,
            objective: Objective::TotalCost,
            form,
        }
    }

    /// The same with these rules, whose time limit every vehicle type gets.
    pub(crate) fn under(mut self, rules: RouteRules) -> Self {
        self.vehicle_types.iter_mut().for_each(|vehicles| vehicles.time_limit = rules.time.limit);
        Self { rules, ..self }
    }

    /// The same with every customer optional, under an objective that says what a visit is worth.
    pub(crate) fn selecting_by(self, objective: Objective) -> Self {
        Self { calendars: vec![Calendar::optional(self.days); self.nodes()], objective, ..self }
    }

    pub(crate) fn nodes(&self) -> usize {
        self.costs.nodes()
    }

    pub(crate) fn is_schedule(&self) -> bool {
        self.form == Form::Schedule
    }

    /// Whether each vehicle is an agent whom the solution names.
    pub(crate) fn has_agents(&self) -> bool {
        matches!(self.form, Form::RoutePerAgent | Form::Schedule)
    }

    /// Whether a route's time is something else than its cost.
    #[inline]
    pub(crate) fn is_timed(&self) -> bool {
        self.rules.time.travel.is_some()
    }

    /// Whether a route may be turned round.
    pub(crate) fn is_symmetric(&self) -> bool {
        self.costs.is_symmetric()
            && self.rules.are_symmetric()
            && self.ballast().is_none()
            && (0..self.agents).all(|agent| self.end_in_costs(agent) == Some(self.depot(agent)))
    }

    pub(crate) fn prizes(&self) -> Option<&Prizes> {
        if let Objective::PrizeCollecting(prizes) = &self.objective { Some(prizes) } else { None }
    }
}

/// The vehicles. Where each type has only one, the type's number is the *vehicle*.
impl RoutingModel<'_> {
    pub(crate) fn vehicles(&self) -> usize {
        self.vehicle_types.len()
    }

    pub(crate) fn vehicles_of(&self, days: Range<usize>) -> Range<usize> {
        days.start * self.agents..days.end * self.agents
    }

    #[inline]
    pub(crate) fn depot(&self, vehicle: usize) -> usize {
        self.vehicle_types[vehicle].start
    }

    /// The start of each of a day's vehicle types.
    pub(crate) fn depots(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.vehicle_types[..self.agents].iter().map(|vehicles| vehicles.start)
    }

    #[inline]
    pub(crate) fn is_depot(&self, node: usize) -> bool {
        self.depots().any(|depot| depot == node)
    }

    /// The node whose costs a route of this type pays on its last arc.
    pub(super) fn end_in_costs(&self, vehicle_type: usize) -> Option<usize> {
        let VehicleType { start, end, .. } = self.vehicle_types[vehicle_type];
        if self.has_ends_in_costs { Some(start) } else { end }
    }

    /// Whether vehicles may go without a customer. The problems so far say that of all their vehicles or of none.
    #[inline]
    pub(crate) fn allows_idle(&self) -> bool {
        self.vehicle_types[0].fewest == 0
    }

    /// The most routes of a type, which is never more than one for each customer.
    pub(crate) fn most_routes(&self, vehicle_type: usize) -> usize {
        self.vehicle_types[vehicle_type].most.min(self.vertices() - 1)
    }

    /// No solution of a single day has fewer routes with a customer, given the `loads` that they must carry.
    pub(crate) fn fewest_routes(&self, loads: &[Load]) -> i64 {
        if self.objective.is_selective() || self.customers.is_empty() {
            self.vehicle_types.iter().map(|vehicles| vehicles.fewest as i64).sum()
        } else {
            loads.iter().map(Load::fewest_routes).fold(1, i64::max)
        }
    }

    /// Whether no agent is ever absent, and all have the same time limit.
    pub(crate) fn has_equal_hours(&self) -> bool {
        (0..self.vehicles()).all(|vehicle| self.time_limit_of(vehicle) == Some(self.rules.time.limit))
    }

    /// `None` if the agent is absent.
    #[inline]
    pub(crate) fn time_limit_of(&self, vehicle: usize) -> Option<Cost> {
        let VehicleType { most, time_limit, .. } = self.vehicle_types[vehicle];
        (most > 0).then_some(time_limit)
    }

    /// No route of any vehicle costs more than this, with its service.
    #[inline]
    pub(crate) fn limit(&self) -> Cost {
        self.limit_on_cost(self.rules.time.limit)
    }

    /// As [`Self::limit`] for one vehicle. `None` if the agent is absent.
    #[inline]
    pub(crate) fn limit_of(&self, vehicle: usize) -> Option<Cost> {
        self.time_limit_of(vehicle).map(|limit| self.limit_on_cost(limit))
    }

    #[inline]
    fn limit_on_cost(&self, time_limit: Cost) -> Cost {
        if self.is_timed() { self.rules.length.limit } else { self.rules.length.limit.min(time_limit) }
    }

    /// Whether the vehicle may visit the customer's node, whatever that costs.
    #[inline]
    pub(crate) fn serves(&self, vehicle: usize, customer: usize) -> bool {
        let VehicleType { day, most, .. } = self.vehicle_types[vehicle];
        most > 0 && self.calendars[customer].is_open(day)
    }

    /// How many visits the runs of all customers count together, which measures the size of their rows.
    pub(crate) fn run_terms(&self) -> usize {
        let calendars = self.customers.iter().map(|&customer| &self.calendars[customer]);
        calendars.flat_map(Calendar::runs).map(|run| run.len() * self.agents).sum()
    }
}

/// The costs, by node.
impl RoutingModel<'_> {
    /// The service that the objective charges for a visit.
    #[inline]
    pub(crate) fn charge(&self, node: usize) -> Cost {
        if self.charges_service { self.service[node] } else { 0 }
    }

    /// What a visit adds to the objective besides travel.
    pub(crate) fn visit_cost(&self, node: usize) -> Cost {
        if self.objective.is_selective() { -self.objective.profit(node) } else { self.charge(node) }
    }

    /// The objective of the solution without routes.
    pub(crate) fn constant(&self) -> Cost {
        match &self.objective {
            Objective::Score(scores) => -scores[self.depot(0)],
            Objective::PrizeCollecting(prizes) => prizes.penalties.iter().sum(),
            Objective::TotalCost | Objective::LongestRoute => 0,
        }
    }

    /// The objective of a solution that makes every profit and pays for no travel.
    pub(crate) fn trivial_bound(&self) -> Cost {
        self.constant() - self.customers.iter().map(|&customer| self.objective.profit(customer)).sum::<Cost>()
    }

    /// The cost of going to a node and serving it.
    #[inline]
    pub(crate) fn arc_cost(&self, from: usize, to: usize) -> Cost {
        self.costs.get(from, to) + self.service[to]
    }

    /// What it adds to serve a customer on the way between two nodes.
    #[inline]
    pub(crate) fn detour(&self, from: usize, customer: usize, to: usize) -> Cost {
        self.arc_cost(from, customer) + self.costs.get(customer, to) - self.costs.get(from, to)
    }

    /// The cost of a route, which may take any number of forbidden arcs.
    pub(crate) fn cost(&self, stops: &[usize]) -> i128 {
        stops.windows(2).map(|arc| i128::from(self.arc_cost(arc[0], arc[1]))).sum()
    }

    /// Whether a vehicle's route, with these stops, can take on a customer that adds so much to its cost.
    pub(crate) fn has_room(&self, vehicle: usize, stops: &[usize], customer: usize, added: Cost) -> bool {
        let Load { demands, capacity } = &self.rules.load;
        self.limit_of(vehicle).is_some_and(|limit| self.cost(stops) + i128::from(added) <= limit.into())
            && stops.iter().chain([&customer]).map(|&stop| demands[stop]).sum::<i64>() <= *capacity
    }

    /// No valid round trip costs more.
    pub(crate) fn dearest_route(&self) -> Cost {
        let nodes = self.customers.iter().copied().chain(self.depots());
        let dearest = |from| nodes.clone().map(|to| self.arc_cost(from, to)).filter(|&cost| cost < FORBIDDEN).max();
        nodes.clone().filter_map(dearest).sum()
    }

    /// The cost from the nearest depot to a node.
    pub(crate) fn remoteness(&self, node: usize) -> Cost {
        self.depots().map(|depot| self.costs.get(depot, node)).fold(FORBIDDEN, Cost::min)
    }
}

/// The costs, by vertex.
impl RoutingModel<'_> {
    /// Where all routes but one must be full: the room that this one has left, if it is more than 1.
    ///
    /// A last vertex, the *ballast*, demands just that room. It stands at the depot and can only be a route's first stop, so
    /// it changes no length.
    pub(crate) fn ballast(&self) -> Option<i64> {
        let items = self.customers.len() as i64;
        let room = || self.vehicle_types[0].most as i64 * self.rules.load.capacity.min(items) - items;
        self.fills_routes.then(room).filter(|&room| room > 1)
    }

    /// The number of vertices: the depot, the customers and any ballast.
    pub(crate) fn vertices(&self) -> usize {
        1 + self.customers.len() + usize::from(self.ballast().is_some())
    }

    /// The node of a vertex, as a vehicle type leaves it.
    #[inline]
    pub(crate) fn node(&self, vehicle_type: usize, vertex: usize) -> usize {
        self.customers.get(vertex.wrapping_sub(1)).copied().unwrap_or_else(|| self.depot(vehicle_type))
    }

    /// The vertex of the first customer at a node.
    pub(crate) fn vertex(&self, node: usize) -> usize {
        1 + self.customers.partition_point(|&other| other < node)
    }

    /// The length of a vehicle type's arc between two vertices.
    #[inline]
    pub(crate) fn length(&self, vehicle_type: usize, from: usize, to: usize) -> Cost {
        let tail = self.node(vehicle_type, from);
        if to == 0 {
            self.costs.finish(tail, self.end_in_costs(vehicle_type))
        } else if to > self.customers.len() && from != 0 {
            FORBIDDEN
        } else {
            self.costs.get(tail, self.node(vehicle_type, to))
        }
    }

    /// Whether the exact methods need this arc. Customers at one node can trade numbers, so that a route takes them in order.
    pub(crate) fn keeps_order(&self, from: usize, to: usize) -> bool {
        let are_alike = from != 0 && to != 0 && self.node(0, from) == self.node(0, to);
        !are_alike || to == from + 1 || (from == to + 1 && self.is_symmetric())
    }

    /// The length of a vehicle type's shortest way to each vertex and back. `None` if stopped.
    pub(crate) fn round_trips(&self, vehicle_type: usize, stop: &Stop) -> Option<Vec<Cost>> {
        let vertices = self.vertices();
        let paths = |length: &dyn Fn(usize, usize) -> Cost| {
            dijkstra::shortest_paths(vertices, 0, (1..vertices).collect(), length, stop)
        };
        let out = paths(&|from, to| self.length(vehicle_type, from, to))?;
        let back =
            if self.is_symmetric() { out.clone() } else { paths(&|to, from| self.length(vehicle_type, from, to))? };
        Some(out.iter().zip(back).map(|(out, back)| out + back).collect())
    }
}
