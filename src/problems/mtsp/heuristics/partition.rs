//! A partition of the customers among the agents, rated by *average length* (Vandermeulen, Groß and Kolling, 2019).
//!
//! A part's average length is the mean length of all its Hamiltonian cycles, 2 Σ edges / (nodes - 1). It stands in for
//! the optimal tour, and with each customer's total distance to each part at hand, any move is rated in constant time.

use crate::core::error::Result;
use crate::engine::race::Race;
use crate::tsp::parts;
use crate::vrp::model::RoutingModel;

/// A construction or an improvement. It may end early if the race is over.
pub(crate) type Step = fn(&mut Partition, &Race);

pub(crate) struct Partition<'a> {
    pub(super) model: &'a RoutingModel<'a>,
    pub(super) parts: Vec<Part>,
    /// The part of each node that has been assigned.
    pub(super) part_of: Vec<Option<usize>>,
}

pub(super) struct Part {
    /// The part's nodes other than its depot.
    pub(super) customers: Vec<usize>,
    /// The total length of the edges between all the part's nodes.
    pub(super) total: f64,
    /// Each customer's total distance to the part's nodes: its *marginal cost*.
    pub(super) marginal: Vec<f64>,
}

impl Part {
    /// The average length if the edges' total and the number of customers changed by these amounts.
    fn average_with(&self, edges: f64, customers: isize) -> f64 {
        let others = self.customers.len() as isize + customers;
        if others > 0 { 2.0 * (self.total + edges) / others as f64 } else { 0.0 }
    }

    pub(super) fn average(&self) -> f64 {
        self.average_with(0.0, 0)
    }

    pub(super) fn average_plus(&self, customer: usize) -> f64 {
        self.average_with(self.marginal[customer], 1)
    }
}

impl<'a> Partition<'a> {
    /// Starts a partition in which each part holds only its depot.
    pub(crate) fn new(model: &'a RoutingModel<'a>, race: &Race) -> Result<Self> {
        race.require_memory(&race.options.method, 24.0 * model.agents as f64 * model.nodes() as f64)?;
        let mut partition = Self { model, parts: Vec::new(), part_of: vec![None; model.nodes()] };
        for depot in model.depots() {
            let marginal = (0..model.nodes()).map(|customer| partition.edge(depot, customer)).collect();
            partition.parts.push(Part { customers: Vec::new(), total: 0.0, marginal });
        }
        Ok(partition)
    }

    /// The length of an edge, which is the mean of its two directions, as a cycle is as likely to take either.
    pub(super) fn edge(&self, u: usize, v: usize) -> f64 {
        let costs = self.model.costs;
        if costs.is_symmetric() { costs.get(u, v) as f64 } else { (costs.get(u, v) + costs.get(v, u)) as f64 / 2.0 }
    }

    pub(super) fn free_customers(&self) -> impl Iterator<Item = usize> + Clone {
        self.model.customers.iter().copied().filter(|&customer| self.part_of[customer].is_none())
    }

    /// Moves a customer, which may be free, to a part. O(n).
    pub(super) fn assign(&mut self, customer: usize, to: usize) {
        let from = self.part_of[customer].replace(to);
        for (part, sign) in from.map(|from| (from, -1.0)).into_iter().chain([(to, 1.0)]) {
            self.parts[part].total += sign * self.parts[part].marginal[customer];
            for &other in &self.model.customers {
                self.parts[part].marginal[other] += sign * self.edge(customer, other);
            }
        }
        from.into_iter().for_each(|from| self.parts[from].customers.retain(|&other| other != customer));
        self.parts[to].customers.push(customer);
    }

    /// Moves each customer back to where an earlier `part_of` has it.
    pub(super) fn restore(&mut self, part_of: &[Option<usize>], race: &Race) {
        for (customer, &part) in part_of.iter().enumerate() {
            match part.filter(|_| part != self.part_of[customer]) {
                Some(_) if race.is_over() => self.part_of[customer] = part,
                Some(part) => self.assign(customer, part),
                None => {}
            }
        }
    }

    /// The greater average length of two parts.
    pub(super) fn worse_of(&self, a: usize, b: usize) -> f64 {
        self.parts[a].average().max(self.parts[b].average())
    }

    pub(super) fn worst(&self) -> f64 {
        self.parts.iter().map(Part::average).fold(0.0, f64::max)
    }

    /// The greater average length of the two parts if a customer of `from` went to `to`.
    pub(super) fn after_transfer(&self, customer: usize, from: usize, to: usize) -> f64 {
        self.parts[from]
            .average_with(-self.parts[from].marginal[customer], -1)
            .max(self.parts[to].average_plus(customer))
    }

    /// The greater average length of the two parts if customer `u` of `a` and customer `v` of `b` changed places.
    pub(super) fn after_swap(&self, (u, a): (usize, usize), (v, b): (usize, usize)) -> f64 {
        let edge = self.edge(u, v);
        let swapped =
            |part: &Part, out: usize, new: usize| part.average_with(part.marginal[new] - edge - part.marginal[out], 0);
        swapped(&self.parts[a], u, v).max(swapped(&self.parts[b], v, u))
    }

    /// Deals out the customers that a stopped construction has left. The ratings are not kept up, as no step will
    /// follow.
    pub(crate) fn fill(&mut self) {
        let free: Vec<usize> = self.free_customers().collect();
        free.into_iter()
            .zip((0..self.parts.len()).cycle())
            .for_each(|(customer, part)| self.part_of[customer] = Some(part));
    }

    /// Solves each part as a TSP. Where no agent may be idle, an empty part first takes the nearest customer that can
    /// be spared.
    pub(crate) fn routes(&self, race: &Race) -> Vec<Vec<usize>> {
        let model = self.model;
        let mut parts = vec![Vec::new(); model.agents];
        model.customers.iter().for_each(|&customer| parts[self.part_of[customer].unwrap_or(0)].push(customer));
        for (agent, depot) in model.depots().enumerate().filter(|_| !model.allows_idle()) {
            let spare =
                parts.iter().enumerate().filter(|(_, customers)| customers.len() > 1 && parts[agent].is_empty());
            let spare = spare.flat_map(|(donor, customers)| {
                customers.iter().enumerate().map(move |(at, &customer)| (customer, donor, at))
            });
            if let Some((customer, donor, at)) =
                spare.min_by(|a, b| self.edge(depot, a.0).total_cmp(&self.edge(depot, b.0)))
            {
                parts[donor].remove(at);
                parts[agent].push(customer);
            }
        }
        let stops = parts
            .into_iter()
            .zip(model.depots())
            .map(|(customers, depot)| [&[depot], &customers[..], &[depot]].concat());
        stops.map(|stops| parts::solve(model.costs, stops, race)).collect()
    }
}
