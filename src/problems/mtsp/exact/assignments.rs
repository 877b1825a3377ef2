//! Branch and bound on who visits what: can trips that beat the incumbent cover every site?
//!
//! A node gives each agent some of the sites. By shortest paths, no trip gets shorter when a site is added, so the best
//! tour of an agent's sites bounds every trip that it may end up with. [One search](super::extensions) per agent gives that tour and
//! its cost with any one further site. The site whose cheapest home is dearest gives the node's bound, and the site that
//! leaves its possible homes the least room under the cutoff is the one to branch on. A few remote sites fix most of each trip, so the tree is
//! closed long before all sites are placed, provided that the trips are short.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::extensions::Paths;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::engine::race::Race;
use crate::engine::sets::bits::members;
use crate::engine::tree::{Child, Expansion, Explorer, Tree, Visit};
use crate::problems::mtsp::heuristics::ruin::Ruin;
use crate::tsp::parts;
use crate::vrp::circuits::reach::shortest_paths;
use crate::vrp::circuits::rings::Ground;
use crate::vrp::circuits::search;
use crate::vrp::circuits::{Circuits, Objective};

pub(crate) const NAME: &str = "branch-and-bound";
/// The local search gets a slice every so many nodes, as the tree itself finds solutions only at its leaves.
const SEARCH_INTERVAL: usize = 200;
const MOST_SITES: usize = Set::BITS as usize;

/// Bit `i` stands for the `i`th site.
type Set = u128;

pub(crate) fn require_room(circuits: &Circuits) -> Result<()> {
    let sites = circuits.sites.len();
    if sites > MOST_SITES {
        return Err(Error::Unsupported(format!(
            "`{NAME}` takes at most {MOST_SITES} sites, and this instance has {sites}"
        )));
    }
    Ok(())
}

/// Each thread leaves after `budget` nodes.
pub(crate) fn search(ground: &Ground, race: &Race, budget: usize) {
    let circuits = ground.circuits;
    let paths = |from| shortest_paths(circuits, from, |from, to| circuits.leg(from, to), race.stop());
    let Some(mut paths) = (0..circuits.nodes()).map(paths).collect::<Option<Vec<_>>>() else { return };
    for (from, &depot) in circuits.sites.iter().flat_map(|&from| circuits.depots.iter().map(move |depot| (from, depot)))
    {
        paths[from][depot] =
            circuits.sites.iter().map(|&last| paths[from][last] + circuits.leg(last, depot)).fold(FORBIDDEN, Cost::min);
    }
    let paths = Paths { between: paths, is_symmetric: circuits.costs.is_symmetric() };
    let tree = Tree::new(race, NAME, vec![0; circuits.agents()].into_boxed_slice(), race.bound());
    race.on_all_threads(|thread| {
        let annealer = search::new::<Ruin>(ground, race, thread + 1);
        let known = FxHashMap::default();
        tree.work_for(thread, &mut Assigner { circuits, race, paths: &paths, known, annealer, expanded: 0 }, budget);
    });
}

struct Assigner<'a> {
    circuits: &'a Circuits<'a>,
    race: &'a Race<'a>,
    paths: &'a Paths,
    /// By depot and set of sites.
    known: FxHashMap<(usize, Set), Arc<[Cost]>>,
    annealer: search::Search<'a>,
    expanded: usize,
}

impl Explorer for Assigner<'_> {
    /// Each agent's sites.
    type Node = Box<[Set]>;

    fn expand(&mut self, sets: Box<[Set]>, visit: &Visit<Box<[Set]>>) -> Expansion<Box<[Set]>> {
        self.expanded += 1;
        if self.expanded.is_multiple_of(SEARCH_INTERVAL) {
            self.annealer.advance();
        }
        let (circuits, count) = (self.circuits, self.circuits.sites.len());
        let tables = sets.iter().zip(&circuits.depots).map(|(&set, &depot)| self.extensions(depot, set));
        let Some(tables) = tables.collect::<Option<Vec<_>>>() else { return Expansion::Abandoned };
        let lengths = tables.iter().map(|table| table[count]);
        let is_total = matches!(circuits.objective, Objective::Total);
        let base =
            if is_total { lengths.fold(0, Cost::saturating_add).min(FORBIDDEN) } else { lengths.fold(0, Cost::max) };
        let bound = |agent: usize, site: usize| {
            if is_total { base + tables[agent][site] - tables[agent][count] } else { base.max(tables[agent][site]) }
        };

        // Of the agents that are still at one depot, only the first is tried.
        let is_distinct = |agent: usize| {
            sets[agent] != 0
                || (0..agent).all(|other| sets[other] != 0 || circuits.depots[other] != circuits.depots[agent])
        };
        let cutoff = self.race.cutoff();
        let homes =
            |site: usize| (0..sets.len()).filter(move |&agent| bound(agent, site) < cutoff && is_distinct(agent));
        let taken = sets.iter().fold(0, |taken, set| taken | set);
        let (mut node_bound, mut choice) = (base, None);
        for site in (0..count).filter(|site| taken >> site & 1 == 0) {
            node_bound = node_bound.max(homes(site).map(|agent| bound(agent, site)).min().unwrap_or(cutoff));
            let room_left = |agent: usize| {
                let used = if is_total { base } else { tables[agent][count] };
                1.0 - (tables[agent][site] - tables[agent][count]) as f64 / (cutoff - used) as f64
            };
            let weight: f64 = homes(site).map(|agent| room_left(agent) * room_left(agent).sqrt()).sum();
            if choice.is_none_or(|(least, _)| weight < least) {
                choice = Some((weight, site));
            }
        }
        if visit.raise(node_bound) {
            return Expansion::Children(Vec::new());
        }
        let Some((_, site)) = choice else { return self.settle(&sets) };
        let child = |agent: usize| {
            let mut node = sets.clone();
            node[agent] |= 1 << site;
            Child { node, bound: bound(agent, site), estimate: tables[agent][site] as f64 }
        };
        Expansion::Children(homes(site).map(child).collect())
    }

    fn idle(&mut self) -> bool {
        self.annealer.advance()
    }

    fn bytes(sets: &Box<[Set]>) -> usize {
        size_of_val(&**sets) + 16
    }
}

impl Assigner<'_> {
    /// Bounds on the trips from a depot through a set and one more site, for each site; and last, through the set alone.
    fn extensions(&mut self, depot: usize, set: Set) -> Option<Arc<[Cost]>> {
        if let Some(known) = self.known.get(&(depot, set)) {
            return Some(Arc::clone(known));
        }
        let sites = &self.circuits.sites;
        let chosen = members(set).map(|site| sites[site]).collect();
        let table: Arc<[Cost]> = self.paths.bounds(depot, sites, chosen, self.race.cutoff(), self.race.stop())?.into();
        if self.known.len() * (table.len() + 10) * size_of::<Cost>() * self.race.threads() * 4
            > self.race.options.memory_limit.min(1 << 31) as usize
        {
            self.known.clear();
        }
        self.known.insert((depot, set), Arc::clone(&table));
        Some(table)
    }

    /// All sites are placed, so each agent's trip is a TSP on the true costs.
    fn settle(&self, sets: &[Set]) -> Expansion<Box<[Set]>> {
        let circuits = self.circuits;
        let stops = |(&set, &depot): (&Set, &usize)| {
            [depot].into_iter().chain(members(set).map(|site| circuits.sites[site])).chain([depot]).collect()
        };
        let trips =
            sets.iter().zip(&circuits.depots).map(stops).map(|stops| parts::prove(circuits.costs, stops, self.race));
        match trips.collect::<Option<Vec<_>>>() {
            Some(trips) => {
                self.race.offer(NAME, circuits.solution(trips));
                Expansion::Children(Vec::new())
            }
            None => Expansion::Abandoned,
        }
    }
}
