//! From the methods' lists of stops to the routes of a solution, and back.

use super::routing::{Form, RoutingModel, VehicleType};
use crate::core::route::{Route, Shape};
use crate::engine::graphs::support::Adjacency;

/// Routes as their vehicle type and the vertices of their customers. None is empty.
pub(crate) type Plan = Vec<(usize, Vec<usize>)>;

impl RoutingModel<'_> {
    /// The solution with the routes of this plan.
    pub(crate) fn routes(&self, plan: Plan) -> Vec<Route> {
        let nodes = |vertices: Vec<usize>| -> Vec<usize> {
            vertices.into_iter().filter_map(|vertex| self.customers.get(vertex - 1).copied()).collect()
        };
        self.listed(plan.into_iter().map(|(vehicle_type, vertices)| (vehicle_type, nodes(vertices))))
    }

    /// The solution in which each vehicle makes the round trip through these nodes, its depot at both ends.
    pub(crate) fn solution(&self, stops: impl IntoIterator<Item = Vec<usize>>) -> Vec<Route> {
        let inner = |mut stops: Vec<usize>| {
            stops.pop();
            stops.remove(0);
            stops
        };
        self.listed(stops.into_iter().map(inner).enumerate())
    }

    /// Lists routes, each a vehicle type with the nodes of its customers, in the model's [`Form`].
    fn listed(&self, routes: impl Iterator<Item = (usize, Vec<usize>)>) -> Vec<Route> {
        let mut routes: Vec<(usize, Vec<usize>)> = routes.filter(|(_, customers)| !customers.is_empty()).collect();
        if self.form == Form::RoutePerAgent {
            let mut is_idle = vec![true; self.agents];
            routes.iter().for_each(|&(agent, _)| is_idle[agent] = false);
            routes.extend((0..self.agents).filter(|&agent| is_idle[agent]).map(|agent| (agent, Vec::new())));
        } else if self.form == Form::AtLeastOneRoute && routes.is_empty() {
            routes.push((0, Vec::new()));
        }
        routes.sort_by_key(|&(vehicle_type, _)| vehicle_type);
        let route = |(number, (vehicle_type, customers)): (usize, (usize, Vec<usize>))| {
            let VehicleType { day, start, end, most, .. } = self.vehicle_types[vehicle_type];
            let route = Route::new([&[start], &customers[..], end.as_slice()].concat());
            match self.form {
                Form::AtLeastOneRoute if most > 1 => route.by_agent(number),
                Form::Routes | Form::AtLeastOneRoute => route,
                Form::RoutePerAgent => route.by_agent(vehicle_type),
                Form::Schedule => route.on_day(day).by_agent(vehicle_type % self.agents),
            }
        };
        routes.into_iter().enumerate().map(route).collect()
    }

    /// The vehicle type of a valid solution's route, and the nodes of its customers.
    fn read<'r>(&self, route: &'r Route) -> (usize, &'r [usize]) {
        let vehicle_type = if self.has_agents() {
            route.day.unwrap_or(0) * self.agents + route.agent.unwrap_or(0)
        } else {
            self.depots().position(|depot| depot == route.stops[0]).unwrap_or(0)
        };
        (vehicle_type, Shape::from_start(self.vehicle_types[vehicle_type].end.is_none()).sites(route))
    }

    /// The plan of a valid solution. Nodes that the model has dropped from its customers are left out.
    pub(crate) fn plan(&self, routes: &[Route]) -> Plan {
        // For each node, the vertices of its customers that no route has yet.
        let mut unvisited = vec![0..0; self.nodes()];
        for (vertex, &node) in (1..).zip(&self.customers) {
            unvisited[node] = if unvisited[node].is_empty() { vertex } else { unvisited[node].start }..vertex + 1;
        }
        let mut vertex = |&node: &usize| match &mut unvisited[node] {
            alike if alike.len() > 1 => alike.next(),
            last => last.clone().next(),
        };
        let routes = routes.iter().map(|route| self.read(route));
        let mut plan: Plan = routes
            .map(|(vehicle_type, nodes)| (vehicle_type, nodes.iter().filter_map(&mut vertex).collect()))
            .collect();
        plan.retain(|(_, vertices)| !vertices.is_empty());
        self.with_ballast(plan)
    }

    /// A plan of the real customers, with any ballast added to its shortest route.
    pub(crate) fn with_ballast(&self, mut plan: Plan) -> Plan {
        if self.ballast().is_some()
            && let Some((_, shortest)) = plan.iter_mut().min_by_key(|(_, vertices)| vertices.len())
        {
            shortest.insert(0, self.vertices() - 1);
        }
        plan
    }

    /// The round trip of each vehicle in a valid solution, as nodes with the depot at both ends.
    pub(crate) fn stops_of(&self, routes: Vec<Route>) -> Vec<Vec<usize>> {
        let mut stops: Vec<Vec<usize>> = (0..self.vehicles()).map(|vehicle| vec![self.depot(vehicle); 2]).collect();
        for (vehicle, customers) in routes.iter().map(|route| self.read(route)) {
            stops[vehicle].splice(1..1, customers.iter().copied());
        }
        stops
    }
}

/// The customers of each route that these arcs make up, each arc as often as it is driven. What is not connected to the depot
/// is left out, for the checker to miss.
pub(crate) fn trace(nodes: usize, depot: usize, arcs: &[(usize, usize)], is_undirected: bool) -> Vec<Vec<usize>> {
    let numbered = arcs.iter().enumerate().map(|(number, &(from, to))| (from, to, number));
    let onward = if is_undirected { Adjacency::new(nodes, numbered) } else { Adjacency::directed(nodes, numbered) };
    let mut is_driven = vec![false; arcs.len()];
    let mut next = |from: usize| onward.at(from).find(|&(_, arc)| !std::mem::replace(&mut is_driven[arc], true));
    let mut routes = Vec::new();
    while let Some(first) = next(depot) {
        let stops = std::iter::successors(Some(first), |&(here, _)| if here == depot { None } else { next(here) });
        routes.push(stops.map(|(stop, _)| stop).filter(|&stop| stop != depot).collect());
    }
    routes
}
