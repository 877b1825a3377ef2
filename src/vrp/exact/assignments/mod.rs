//! Branch-and-bound on the assignment of customers to agents.
//!
//! A tree node gives each agent some of the customers. On shortest-path costs no route gets shorter when a customer is
//! added, so the best tour of an agent's customers bounds every route that it may end up with. [One search](extensions)
//! per agent gives that tour, and its cost with any one further customer.
//!
//! The customer whose cheapest assignment costs most gives the node's bound. The search branches on the customer that
//! leaves its possible agents the least room under the cutoff. A few remote customers fix most of each route, so the
//! tree is closed long before all customers are assigned, provided that the routes are short.

mod extensions;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::extensions::Paths;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::engine::race::Race;
use crate::engine::sets::bits::members;
use crate::engine::tree::{Child, Expansion, Explorer, Tree, Visit};
use crate::tsp::parts;
use crate::vrp::heuristics::SearchData;
use crate::vrp::heuristics::annealer::AnyAnnealer;
use crate::vrp::model::reach::shortest_paths;
use crate::vrp::model::{Feature, Objective, RoutingModel};

pub(crate) const NAME: &str = "branch-and-bound";
pub(crate) const HANDLES: &[Feature] = &[Feature::SeveralDepots, Feature::OpenRoutes, Feature::Agents, Feature::MinMax];

/// The local search gets a turn after this many nodes, as the tree finds solutions only at its leaves. A shorter
/// interval finds them sooner, and slows the proof.
const SEARCH_INTERVAL: usize = 200;
const MOST_CUSTOMERS: usize = Set::BITS as usize;

/// Bit `i` stands for the `i`th customer.
type Set = u128;

pub(crate) fn require_room(model: &RoutingModel) -> Result<()> {
    let customers = model.customers.len();
    if customers > MOST_CUSTOMERS {
        return Err(Error::Unsupported(format!(
            "`{NAME}` takes at most {MOST_CUSTOMERS} sites, and this instance has {customers}"
        )));
    }
    Ok(())
}

/// Searches on all threads, each of which stops after `budget` nodes.
pub(crate) fn search(data: &SearchData, race: &Race, budget: usize) {
    let model = data.model();
    let paths = |from| shortest_paths(model, from, |from, to| model.arc_cost(from, to), race.stop());
    let Some(mut paths) = (0..model.nodes()).map(paths).collect::<Option<Vec<_>>>() else { return };
    for (from, depot) in model.customers.iter().flat_map(|&from| model.depots().map(move |depot| (from, depot))) {
        paths[from][depot] = model
            .customers
            .iter()
            .map(|&last| paths[from][last] + model.arc_cost(last, depot))
            .fold(FORBIDDEN, Cost::min);
    }
    let paths = Paths { between: paths, is_symmetric: model.costs.is_symmetric() };
    let tree = Tree::new(race, NAME, vec![0; model.agents].into_boxed_slice(), race.bound());
    race.on_all_threads(|thread| {
        let annealer = data.annealer(race, thread + 1);
        let cache = FxHashMap::default();
        tree.work_for(thread, &mut Assigner { model, race, paths: &paths, cache, annealer, expanded: 0 }, budget);
    });
}

struct Assigner<'a> {
    model: &'a RoutingModel<'a>,
    race: &'a Race<'a>,
    paths: &'a Paths,
    /// The results of [`Self::extensions`], by depot and set of customers.
    cache: FxHashMap<(usize, Set), Arc<[Cost]>>,
    annealer: AnyAnnealer<'a>,
    expanded: usize,
}

impl Explorer for Assigner<'_> {
    /// Each agent's customers.
    type Node = Box<[Set]>;

    fn expand(&mut self, sets: Box<[Set]>, visit: &Visit<Box<[Set]>>) -> Expansion<Box<[Set]>> {
        self.expanded += 1;
        if self.expanded.is_multiple_of(SEARCH_INTERVAL) {
            self.annealer.advance();
        }
        let model = self.model;
        let count = self.model.customers.len();
        let tables = sets.iter().zip(model.depots()).map(|(&set, depot)| self.extensions(depot, set));
        let Some(tables) = tables.collect::<Option<Vec<_>>>() else { return Expansion::Abandoned };
        let lengths = tables.iter().map(|table| table[count]);
        let is_total = matches!(model.objective, Objective::TotalCost);
        let base =
            if is_total { lengths.fold(0, Cost::saturating_add).min(FORBIDDEN) } else { lengths.fold(0, Cost::max) };
        let bound = |agent: usize, customer: usize| {
            if is_total {
                base + tables[agent][customer] - tables[agent][count]
            } else {
                base.max(tables[agent][customer])
            }
        };

        // Agents that share a depot and have no customers yet are interchangeable, so only the first is tried.
        let is_distinct = |agent: usize| {
            sets[agent] != 0 || (0..agent).all(|other| sets[other] != 0 || model.depot(other) != model.depot(agent))
        };
        let cutoff = self.race.cutoff();
        let candidates = |customer: usize| {
            (0..sets.len()).filter(move |&agent| bound(agent, customer) < cutoff && is_distinct(agent))
        };
        let taken = sets.iter().fold(0, |taken, set| taken | set);
        let mut node_bound = base;
        let mut choice = None;
        for customer in (0..count).filter(|customer| taken >> customer & 1 == 0) {
            node_bound =
                node_bound.max(candidates(customer).map(|agent| bound(agent, customer)).min().unwrap_or(cutoff));
            let room_left = |agent: usize| {
                let used = if is_total { base } else { tables[agent][count] };
                1.0 - (tables[agent][customer] - tables[agent][count]) as f64 / (cutoff - used) as f64
            };
            let weight: f64 = candidates(customer).map(|agent| room_left(agent) * room_left(agent).sqrt()).sum();
            if choice.is_none_or(|(least, _)| weight < least) {
                choice = Some((weight, customer));
            }
        }
        if visit.raise(node_bound) {
            return Expansion::Children(Vec::new());
        }
        let Some((_, customer)) = choice else { return self.solve_leaf(&sets) };
        let child = |agent: usize| {
            let mut node = sets.clone();
            node[agent] |= 1 << customer;
            Child { node, bound: bound(agent, customer), estimate: tables[agent][customer] as f64 }
        };
        Expansion::Children(candidates(customer).map(child).collect())
    }

    fn idle(&mut self) -> bool {
        self.annealer.advance()
    }

    fn bytes(sets: &Box<[Set]>) -> usize {
        size_of_val(&**sets) + 16
    }
}

impl Assigner<'_> {
    /// Bounds on the routes from a depot through a set and one more customer, for each customer; and last, through the
    /// set alone.
    fn extensions(&mut self, depot: usize, set: Set) -> Option<Arc<[Cost]>> {
        if let Some(cache) = self.cache.get(&(depot, set)) {
            return Some(Arc::clone(cache));
        }
        let customers = &self.model.customers;
        let chosen = members(set).map(|customer| customers[customer]).collect();
        let table: Arc<[Cost]> =
            self.paths.bounds(depot, customers, chosen, self.race.cutoff(), self.race.stop())?.into();
        if self.cache.len() * (table.len() + 10) * size_of::<Cost>() * self.race.threads() * 4
            > self.race.options.memory_limit.min(1 << 31) as usize
        {
            self.cache.clear();
        }
        self.cache.insert((depot, set), Arc::clone(&table));
        Some(table)
    }

    /// Solves a node at which all customers are assigned, so that each agent's route is a TSP on the true costs.
    fn solve_leaf(&self, sets: &[Set]) -> Expansion<Box<[Set]>> {
        let model = self.model;
        let stops = |(&set, depot): (&Set, usize)| {
            [depot].into_iter().chain(members(set).map(|customer| model.customers[customer])).chain([depot]).collect()
        };
        let routes =
            sets.iter().zip(model.depots()).map(stops).map(|stops| parts::prove(model.costs, stops, self.race));
        match routes.collect::<Option<Vec<_>>>() {
            Some(routes) => {
                self.race.offer(NAME, model.solution(routes));
                Expansion::Children(Vec::new())
            }
            None => Expansion::Abandoned,
        }
    }
}
