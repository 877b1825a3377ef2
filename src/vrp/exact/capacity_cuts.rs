//! Rounded capacity cuts: a set of customers is entered at least as often as its demand fills a vehicle, and at least once.
//!
//! The components of the support settle an integral point. For a fractional one, a tabu search grows a set from each
//! customer, and lingers wherever its demand is just over some number of vehicles (Augerat et al., 1998).

use std::hash::BuildHasher;
use std::ops::Range;

use fixedbitset::FixedBitSet;
use rand::RngExt;
use rand::seq::SliceRandom;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::pricing::{Count, Fractional, Row, arcs_of};
use crate::engine::graphs::support::Support;
use crate::engine::lp::simplex::Sense;
use crate::engine::race::Random;
use crate::engine::sets::node_set::{Marks, NodeSet};
use crate::engine::stop::Stop;
use crate::vrp::model::resources::Load;

/// In crossings, of which a trip makes two.
const LEAST_VIOLATION: f64 = 0.02;
/// The moves made at each multiple of the capacity, and how long a moved customer stays put.
const LINGER: usize = 12;
const TABU: usize = 4;
/// Looks at a customer, in one call.
const EFFORT: usize = 6_000_000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Cut {
    pub(crate) set: NodeSet,
    pub(crate) trips: i64,
}

impl Cut {
    /// It is valid for any set of one or more customers.
    pub(crate) fn new(load: &Load, set: NodeSet) -> Self {
        assert!(set.len() > 0 && !set.contains(0));
        Self { trips: load.trips_for(set.iter().map(|customer| load.demands[customer]).sum()), set }
    }
}

/// The violated cuts among the components that the depot holds together.
pub(crate) fn of_components(load: &Load, support: &Support) -> Vec<Cut> {
    let between_customers = support.edges().filter(|&(from, ..)| from != 0);
    let components = Support::new(support.nodes(), between_customers).components(|value| value > 1e-6);
    let cuts = components.into_iter().skip(1).map(|set| Cut::new(load, NodeSet::new(set)));
    let mut marks = Marks::new(support.nodes());
    cuts.filter(|cut| support.boundary(&cut.set, &mut marks) < 2.0 * cut.trips as f64 - LEAST_VIOLATION).collect()
}

/// Violated cuts, the best first.
pub(crate) fn separate(load: &Load, support: &Support, random: &mut Random, stop: &Stop) -> Vec<Cut> {
    best(load, support, search(load, support, EFFORT, random, stop))
}

/// As [`separate`], for the trips of some kinds that visit each customer once. Their LP has other cuts too, so it only grows
/// sets, and searches briefly if that finds few.
pub(crate) fn against(
    mix: &Fractional,
    kinds: Range<usize>,
    load: &Load,
    random: &mut Random,
    stop: &Stop,
) -> Vec<Row> {
    let flows = mix.iter().flat_map(|&(trip, value)| arcs_of(&trip.stops).map(move |(from, to)| (from, to, value)));
    let support = &Support::merged(load.demands.len(), flows.collect());
    let mut found = grow(load, 1..support.nodes(), support, stop);
    if found.len() < 10 {
        found.extend(search(load, support, EFFORT / 30, random, stop));
    }
    let row = |cut: Cut| {
        let mut set = FixedBitSet::with_capacity(support.nodes());
        set.extend(cut.set.iter());
        Row::new(kinds.clone(), Count::Entries(set), Sense::AtLeast, cut.trips)
    };
    best(load, support, found).into_iter().map(row).collect()
}

/// From each seed, adds the one with the strongest tie, and keeps the most violated set for each number of trips.
pub(crate) fn grow(
    load: &Load,
    seeds: impl Iterator<Item = usize>,
    support: &Support,
    stop: &Stop,
) -> FxHashMap<NodeSet, f64> {
    let (mut found, mut seen) = (FxHashMap::default(), FxHashSet::default());
    let pull = 0.1 / load.capacity.max(1) as f64;
    for seed in seeds.take_while(|_| !stop.is_due()) {
        let (mut ties, mut set, mut fringe) = (vec![0.0; support.nodes()], Vec::new(), vec![seed]);
        let (mut demand, mut boundary, mut key, mut peaks) = (0, 0.0, 0_u64, Vec::<(i64, f64, usize)>::new());
        ties[0] = f64::NEG_INFINITY;
        let attraction = |ties: &[f64], customer: usize| ties[customer] + pull * load.demands[customer] as f64;
        while let Some(at) =
            (0..fringe.len()).max_by(|&a, &b| attraction(&ties, fringe[a]).total_cmp(&attraction(&ties, fringe[b])))
        {
            let customer = fringe.swap_remove(at);
            // A set that another seed has reached grows on as it did then.
            key = key.wrapping_add(FxBuildHasher.hash_one(customer).swap_bytes().wrapping_mul(customer as u64 | 1));
            if !seen.insert(key) {
                break;
            }
            boundary += support.degree(customer) - 2.0 * std::mem::replace(&mut ties[customer], f64::NEG_INFINITY);
            for (other, value) in support.at(customer) {
                fringe.extend((ties[other] == 0.0).then_some(other));
                ties[other] += value;
            }
            set.push(customer);
            demand += load.demands[customer];
            let (trips, violation) = (load.trips_for(demand), 2.0 * load.trips_for(demand) as f64 - boundary);
            if violation > peaks.last().filter(|peak| peak.0 == trips).map_or(LEAST_VIOLATION, |peak| peak.1 + 1e-9) {
                peaks.pop_if(|peak| peak.0 == trips);
                peaks.push((trips, violation, set.len()));
            }
        }
        found.extend(
            peaks.into_iter().map(|(_, violation, size)| (NodeSet::new(set[..size].iter().copied()), violation)),
        );
    }
    found
}

/// The tabu search, for about so many looks at a customer.
fn search(load: &Load, support: &Support, effort: usize, random: &mut Random, stop: &Stop) -> FxHashMap<NodeSet, f64> {
    let mut search = Search::new(load, support);
    let mut seeds: Vec<usize> = (1..support.nodes()).collect();
    seeds.shuffle(random);
    for seed in seeds {
        if search.looks > effort || stop.is_due() {
            break;
        }
        search.grow(seed, random);
    }
    search.found
}

/// The components' cuts, and the best of some sets, each with its violation, that are not too alike.
fn best(load: &Load, support: &Support, found: FxHashMap<NodeSet, f64>) -> Vec<Cut> {
    let mut found: Vec<(NodeSet, f64)> = found.into_iter().collect();
    // A small set makes a sparse row.
    let merit = |(set, violation): &(NodeSet, f64)| violation / (set.len() as f64).powf(0.25);
    found.sort_by(|a, b| merit(b).total_cmp(&merit(a)).then_with(|| a.0.cmp(&b.0)));
    let mut cuts = of_components(load, support);
    for (set, _) in found {
        let shared = |other: &NodeSet| set.iter().filter(|&customer| other.contains(customer)).count();
        let is_like = |cut: &Cut| 20 * shared(&cut.set) > 17 * set.len().max(cut.set.len());
        if cuts.len() < 100 && !cuts.iter().any(is_like) {
            cuts.push(Cut::new(load, set));
        }
    }
    cuts
}

struct Search<'a> {
    load: &'a Load,
    support: &'a Support,
    is_inside: Vec<bool>,
    /// For each customer, the value of its edges into the set.
    ties: Vec<f64>,
    size: usize,
    carried: i64,
    boundary: f64,
    looks: usize,
    found: FxHashMap<NodeSet, f64>,
}

impl<'a> Search<'a> {
    fn new(load: &'a Load, support: &'a Support) -> Self {
        let (is_inside, ties) = (vec![false; support.nodes()], vec![0.0; support.nodes()]);
        Self {
            load,
            support,
            is_inside,
            ties,
            size: 0,
            carried: 0,
            boundary: 0.0,
            looks: 0,
            found: FxHashMap::default(),
        }
    }

    /// The load and the boundary of the set with this customer added or removed. Every customer has degree two.
    #[inline]
    fn flipped(&self, customer: usize) -> (i64, f64) {
        let (demand, change) = (self.load.demands[customer], 2.0 - 2.0 * self.ties[customer]);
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
        self.support.at(customer).for_each(|(other, value)| self.ties[other] += sign as f64 * value);
    }

    fn grow(&mut self, seed: usize, random: &mut Random) {
        let (customers, capacity) = (1..self.support.nodes(), self.load.capacity as f64);
        self.is_inside.fill(false);
        self.ties.fill(0.0);
        (self.size, self.carried, self.boundary) = (0, 0, 0.0);
        self.flip(seed);
        // How much a large demand attracts, and how far the load may stray from the multiple.
        let (pull, stray) =
            (random.random_range(0.0..1.5) / capacity.max(1.0), random.random_range(0.15..0.5) * capacity);
        let (mut free_at, mut step) = (vec![0; customers.end], 0);
        for multiple in 1..=self.load.fewest_trips() {
            let (target, mut lingered) = (multiple as f64 * capacity, 0);
            // The most violated set near this multiple.
            let mut best: (f64, Option<NodeSet>) = (LEAST_VIOLATION, None);
            while lingered < LINGER && self.looks <= 2 * EFFORT {
                let is_near = self.carried as f64 >= target - stray;
                let (mut chosen, mut violated) = ((f64::INFINITY, 0), (best.0, 0));
                for customer in customers.clone() {
                    let ((load, boundary), is_removal) = (self.flipped(customer), self.is_inside[customer]);
                    if is_removal && self.size == 1 {
                        continue;
                    }
                    let trips = if load as f64 > target {
                        multiple + 1
                    } else if load as f64 > target - capacity {
                        multiple
                    } else {
                        1
                    };
                    if 2.0 * trips as f64 - boundary > violated.0 + 1e-9 {
                        violated = (2.0 * trips as f64 - boundary, customer);
                    }
                    let may_move = if is_removal {
                        load as f64 >= target - stray
                    } else {
                        !is_near || load as f64 <= target + stray
                    };
                    let rating = boundary - pull * load as f64;
                    if may_move && free_at[customer] <= step && rating < chosen.0 {
                        chosen = (rating, customer);
                    }
                }
                if violated.1 != 0 {
                    let members = customers.clone().filter(|&other| self.is_inside[other] != (other == violated.1));
                    best = (violated.0, Some(NodeSet::new(members)));
                }
                (step, lingered, self.looks) =
                    (step + 1, lingered + usize::from(is_near), self.looks + customers.len());
                if chosen.1 == 0 {
                    break;
                }
                self.flip(chosen.1);
                free_at[chosen.1] = if is_near { step + TABU } else { 0 };
            }
            self.found.extend(best.1.map(|set| (set, best.0)));
        }
    }
}
