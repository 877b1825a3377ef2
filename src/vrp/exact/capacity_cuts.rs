//! A rounded capacity cut says that a set of customers is entered at least as often as its demand fills a vehicle, and
//! at least once.
//!
//! The connected components of the support graph separate an integral point exactly. For a fractional one, a tabu
//! search grows a set from each customer, and lingers wherever its demand is near a multiple of the capacity (Augerat
//! et al., 1998).

use std::hash::BuildHasher;
use std::ops::Range;

use fixedbitset::FixedBitSet;
use rand::RngExt;
use rand::seq::SliceRandom;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::pricing::{Count, Fractional, Row};
use crate::core::route::arcs_of;
use crate::engine::graphs::support::Support;
use crate::engine::lp::simplex::Sense;
use crate::engine::race::Random;
use crate::engine::sets::node_set::{Marks, NodeSet};
use crate::engine::stop::Stop;
use crate::vrp::model::resources::Load;

/// A cut must be violated by this many crossings, of which a route makes two. A weaker one is not worth its row.
const LEAST_VIOLATION: f64 = 0.02;
/// The tabu search makes this many moves at each multiple of the capacity. More find more cuts, but from fewer seeds.
const MOVES_PER_MULTIPLE: usize = 12;
/// A moved customer stays put for this many moves. A longer tenure prevents more cycling, but blocks good moves.
const TABU_TENURE: usize = 4;
/// One separation may evaluate about this many moves, which trades missed cuts for time.
const EFFORT: usize = 6_000_000;
/// Under column generation, where rank-1 cuts follow, the tabu search may evaluate only this many moves.
const BRIEF_EFFORT: usize = EFFORT / 30;
/// Under column generation, the tabu search is skipped if greedy growth finds this many violated sets.
const ENOUGH_GREEDY_SETS: usize = 10;
/// In greedy growth, a full vehicle's demand attracts as much as this value of edges into the set.
const GREEDY_DEMAND_WEIGHT: f64 = 0.1;
/// Each tabu search draws from this range how much boundary a full vehicle's demand is worth, which varies its sets.
const TABU_DEMAND_WEIGHTS: Range<f64> = 0.0..1.5;
/// Each tabu search draws from this range how far the load may stray from a multiple, as a share of the capacity.
const LOAD_TOLERANCES: Range<f64> = 0.15..0.5;
/// A violation is divided by the set's size to this power, which trades violation for sparse rows.
const SIZE_EXPONENT: f64 = 0.25;
/// A set is dropped if it shares more than this percentage with a better one, since its cut would add little.
const MOST_OVERLAP_PERCENT: usize = 85;
/// One separation stops at this many cuts. More save rounds, but enlarge the LP.
const MOST_CUTS: usize = 100;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Cut {
    pub(crate) set: NodeSet,
    pub(crate) routes: i64,
}

impl Cut {
    /// Builds the cut on a set of one or more customers. It is valid for any such set.
    pub(crate) fn new(load: &Load, set: NodeSet) -> Self {
        assert!(set.len() > 0 && !set.contains(0));
        Self { routes: load.routes_for(set.iter().map(|customer| load.demands[customer]).sum()), set }
    }
}

/// Returns the violated cuts on the connected components of the support graph without the depot.
pub(crate) fn of_components(load: &Load, support: &Support) -> Vec<Cut> {
    let between_customers = support.edges().filter(|&(from, ..)| from != 0);
    let components = Support::new(support.nodes(), between_customers).components(|value| value > 1e-6);
    let cuts = components.into_iter().skip(1).map(|set| Cut::new(load, NodeSet::new(set)));
    let mut marks = Marks::new(support.nodes());
    cuts.filter(|cut| support.boundary(&cut.set, &mut marks) < 2.0 * cut.routes as f64 - LEAST_VIOLATION).collect()
}

/// Returns violated cuts, the best first.
pub(crate) fn separate(load: &Load, support: &Support, random: &mut Random, stop: &Stop) -> Vec<Cut> {
    best(load, support, search(load, support, EFFORT, random, stop))
}

/// Returns violated cuts as rows of the master, for vehicle types that together visit each customer once. The master
/// has other cuts too, so sets are grown greedily, and a brief tabu search follows only if that finds few.
pub(crate) fn separate_rows(
    solution: &Fractional,
    vehicle_types: Range<usize>,
    load: &Load,
    random: &mut Random,
    stop: &Stop,
) -> Vec<Row> {
    let flows =
        solution.iter().flat_map(|&(route, value)| arcs_of(&route.stops).map(move |(from, to)| (from, to, value)));
    let support = &Support::merged(load.demands.len(), flows.collect());
    let mut found = grow(load, 1..support.nodes(), support, stop);
    if found.len() < ENOUGH_GREEDY_SETS {
        found.extend(search(load, support, BRIEF_EFFORT, random, stop));
    }
    let row = |cut: Cut| {
        let mut set = FixedBitSet::with_capacity(support.nodes());
        set.extend(cut.set.iter());
        Row::new(vehicle_types.clone(), Count::Entries(set), Sense::AtLeast, cut.routes)
    };
    best(load, support, found).into_iter().map(row).collect()
}

/// Grows a set from each seed by adding the most strongly connected customer. Returns the most violated set for each
/// seed and number of routes, with its violation.
pub(crate) fn grow(
    load: &Load,
    seeds: impl Iterator<Item = usize>,
    support: &Support,
    stop: &Stop,
) -> FxHashMap<NodeSet, f64> {
    let mut found = FxHashMap::default();
    let mut seen = FxHashSet::default();
    let demand_weight = GREEDY_DEMAND_WEIGHT / load.capacity.max(1) as f64;
    for seed in seeds.take_while(|_| !stop.is_due()) {
        let mut connection = vec![0.0; support.nodes()];
        let mut set = Vec::new();
        let mut fringe = vec![seed];
        let mut demand = 0;
        let mut boundary = 0.0;
        let mut key = 0_u64;
        let mut peaks = Vec::<(i64, f64, usize)>::new();
        connection[0] = f64::NEG_INFINITY;
        let attraction =
            |connection: &[f64], customer: usize| connection[customer] + demand_weight * load.demands[customer] as f64;
        while let Some(at) = (0..fringe.len())
            .max_by(|&a, &b| attraction(&connection, fringe[a]).total_cmp(&attraction(&connection, fringe[b])))
        {
            let customer = fringe.swap_remove(at);
            // A set that another seed has already reached would only grow as it did then.
            key = key.wrapping_add(FxBuildHasher.hash_one(customer).swap_bytes().wrapping_mul(customer as u64 | 1));
            if !seen.insert(key) {
                break;
            }
            boundary +=
                support.degree(customer) - 2.0 * std::mem::replace(&mut connection[customer], f64::NEG_INFINITY);
            for (other, value) in support.at(customer) {
                fringe.extend((connection[other] == 0.0).then_some(other));
                connection[other] += value;
            }
            set.push(customer);
            demand += load.demands[customer];
            let routes = load.routes_for(demand);
            let violation = 2.0 * load.routes_for(demand) as f64 - boundary;
            if violation > peaks.last().filter(|peak| peak.0 == routes).map_or(LEAST_VIOLATION, |peak| peak.1 + 1e-9) {
                peaks.pop_if(|peak| peak.0 == routes);
                peaks.push((routes, violation, set.len()));
            }
        }
        found.extend(
            peaks.into_iter().map(|(_, violation, size)| (NodeSet::new(set[..size].iter().copied()), violation)),
        );
    }
    found
}

/// Runs the tabu search from random seeds, until it has evaluated about `effort` moves.
fn search(load: &Load, support: &Support, effort: usize, random: &mut Random, stop: &Stop) -> FxHashMap<NodeSet, f64> {
    let mut search = TabuSearch::new(load, support);
    let mut seeds: Vec<usize> = (1..support.nodes()).collect();
    seeds.shuffle(random);
    for seed in seeds {
        if search.evaluations > effort || stop.is_due() {
            break;
        }
        search.grow(seed, random);
    }
    search.found
}

/// Returns the components' cuts, followed by the cuts on the best of the `found` sets that do not overlap too much.
fn best(load: &Load, support: &Support, found: FxHashMap<NodeSet, f64>) -> Vec<Cut> {
    let mut found: Vec<(NodeSet, f64)> = found.into_iter().collect();
    // A small set makes a sparse row.
    let merit = |(set, violation): &(NodeSet, f64)| violation / (set.len() as f64).powf(SIZE_EXPONENT);
    found.sort_by(|a, b| merit(b).total_cmp(&merit(a)).then_with(|| a.0.cmp(&b.0)));
    let mut cuts = of_components(load, support);
    for (set, _) in found {
        let shared = |other: &NodeSet| set.iter().filter(|&customer| other.contains(customer)).count();
        let is_like = |cut: &Cut| 100 * shared(&cut.set) > MOST_OVERLAP_PERCENT * set.len().max(cut.set.len());
        if cuts.len() < MOST_CUTS && !cuts.iter().any(is_like) {
            cuts.push(Cut::new(load, set));
        }
    }
    cuts
}

struct TabuSearch<'a> {
    load: &'a Load,
    support: &'a Support,
    is_inside: Vec<bool>,
    /// The edges from each customer into the set have this total value.
    connection: Vec<f64>,
    size: usize,
    carried: i64,
    boundary: f64,
    evaluations: usize,
    found: FxHashMap<NodeSet, f64>,
}

impl<'a> TabuSearch<'a> {
    fn new(load: &'a Load, support: &'a Support) -> Self {
        let is_inside = vec![false; support.nodes()];
        let connection = vec![0.0; support.nodes()];
        Self {
            load,
            support,
            is_inside,
            connection,
            size: 0,
            carried: 0,
            boundary: 0.0,
            evaluations: 0,
            found: FxHashMap::default(),
        }
    }

    /// Returns the load and the boundary of the set with this customer added or removed. Every customer has degree two.
    #[inline]
    fn flipped(&self, customer: usize) -> (i64, f64) {
        let demand = self.load.demands[customer];
        let change = 2.0 - 2.0 * self.connection[customer];
        if self.is_inside[customer] {
            (self.carried - demand, self.boundary - change)
        } else {
            (self.carried + demand, self.boundary + change)
        }
    }

    fn flip(&mut self, customer: usize) {
        (self.carried, self.boundary) = self.flipped(customer);
        self.is_inside[customer] ^= true;
        let sign = if self.is_inside[customer] { 1 } else { -1 };
        self.size = self.size.saturating_add_signed(sign);
        self.support.at(customer).for_each(|(other, value)| self.connection[other] += sign as f64 * value);
    }

    fn grow(&mut self, seed: usize, random: &mut Random) {
        let customers = 1..self.support.nodes();
        let capacity = self.load.capacity as f64;
        self.is_inside.fill(false);
        self.connection.fill(0.0);
        (self.size, self.carried, self.boundary) = (0, 0, 0.0);
        self.flip(seed);
        let demand_weight = random.random_range(TABU_DEMAND_WEIGHTS) / capacity.max(1.0);
        let tolerance = random.random_range(LOAD_TOLERANCES) * capacity;
        let mut free_at = vec![0; customers.end];
        let mut step = 0;
        for multiple in 1..=self.load.fewest_routes() {
            let target = multiple as f64 * capacity;
            let mut lingered = 0;
            // Only the most violated set near each multiple is kept.
            let mut best: (f64, Option<NodeSet>) = (LEAST_VIOLATION, None);
            while lingered < MOVES_PER_MULTIPLE && self.evaluations <= 2 * EFFORT {
                let is_near = self.carried as f64 >= target - tolerance;
                let mut chosen = (f64::INFINITY, 0);
                let mut violated = (best.0, 0);
                for customer in customers.clone() {
                    let (load, boundary) = self.flipped(customer);
                    let is_removal = self.is_inside[customer];
                    if is_removal && self.size == 1 {
                        continue;
                    }
                    let routes = if load as f64 > target {
                        multiple + 1
                    } else if load as f64 > target - capacity {
                        multiple
                    } else {
                        1
                    };
                    if 2.0 * routes as f64 - boundary > violated.0 + 1e-9 {
                        violated = (2.0 * routes as f64 - boundary, customer);
                    }
                    let may_move = if is_removal {
                        load as f64 >= target - tolerance
                    } else {
                        !is_near || load as f64 <= target + tolerance
                    };
                    let rating = boundary - demand_weight * load as f64;
                    if may_move && free_at[customer] <= step && rating < chosen.0 {
                        chosen = (rating, customer);
                    }
                }
                if violated.1 != 0 {
                    let members = customers.clone().filter(|&other| self.is_inside[other] != (other == violated.1));
                    best = (violated.0, Some(NodeSet::new(members)));
                }
                (step, lingered, self.evaluations) =
                    (step + 1, lingered + usize::from(is_near), self.evaluations + customers.len());
                if chosen.1 == 0 {
                    break;
                }
                self.flip(chosen.1);
                free_at[chosen.1] = if is_near { step + TABU_TENURE } else { 0 };
            }
            self.found.extend(best.1.map(|set| (set, best.0)));
        }
    }
}
