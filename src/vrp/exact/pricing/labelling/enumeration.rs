//! Route enumeration finds every elementary route whose reduced cost is below a threshold (Baldacci, Christofides and
//! Mingozzi, 2008).
//!
//! Paths grow from both ends to the midpoint, as far as the completion bounds allow, and are then concatenated. Of two
//! paths or routes on the same customers, the one of higher *rank* is dropped. The rank is the cost, and on ties a sum
//! of hashes of the arcs, so it does not depend on duals or branches. The optimal solution of least total rank
//! therefore loses no route in any node, since the replacement would give it a lower rank. The tree needs no more than
//! that, so other solutions may be lost.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::bidirectional::Bidirectional;
use super::network::{Label, Step};
use super::store::LabelStore;
use crate::core::costs::Cost;
use crate::vrp::exact::pricing::duals::ScaledCost;
use crate::vrp::exact::pricing::pool::Pool;

/// One direction's paths may take the labelling's memory divided by this, which leaves room for the labels and the
/// routes.
const MEMORY_DIVISOR: usize = 8;
/// Enumeration gives up at this many routes for each path that it may extend. More would make a pool that is slow to
/// price.
const ROUTES_PER_PATH: usize = 4;
/// Concatenation checks its limits once in this many paths, which trades a prompt stop for less contention.
const STOP_INTERVAL: usize = 256;

/// A path is an elementary walk. Its label is the departing one, with resources that fixing has not raised.
#[derive(Clone, Copy, Default)]
struct Path<const N: usize> {
    label: Label<N>,
    /// The signature has bit i set if the path visits a customer that is i modulo 128.
    signature: u128,
    /// The key is the sum of the customers' hashes, so paths on the same customers have the same key.
    key: u64,
    rank: (Cost, u64),
    node: u32,
    first: u32,
    parent: u32,
    step: u32,
}

struct Paths<const N: usize> {
    /// The first path is the depot's.
    all: Vec<Path<N>>,
    at_node: Vec<Vec<u32>>,
    /// With at most 128 nodes, a signature is the set of customers itself.
    is_small: bool,
}

impl<const N: usize> Paths<N> {
    fn walk_back<'a>(&'a self, path: &'a Path<N>) -> impl Iterator<Item = usize> + Clone {
        let paths = std::iter::successors(Some(path), |path| Some(&self.all[path.parent as usize]));
        paths.map(|path| path.node as usize).take_while(|&node| node != 0)
    }

    #[inline(always)]
    fn has(&self, path: &Path<N>, customer: usize) -> bool {
        path.signature >> (customer % 128) & 1 == 1
            && (self.is_small || self.walk_back(path).any(|stop| stop == customer))
    }
}

/// A concatenation is a forward path and a backward one, joined by an arc.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Concatenation {
    key: u64,
    rank: (Cost, u64),
    out: u32,
    back: u32,
}

impl<const N: usize> Bidirectional<'_, N> {
    pub(super) fn enumerate_routes(
        &self,
        threshold: ScaledCost,
        is_left: impl Fn(usize, usize) -> bool + Sync,
        most: usize,
    ) -> Option<Pool> {
        let network = &self.network;
        let pricing_graph = self.network.pricing_graph;
        let most = most.min(self.workers.bytes / MEMORY_DIVISOR / (size_of::<Path<N>>() + size_of::<Label<N>>()));
        let steps = |direction: usize| -> Vec<Vec<Step<N>>> {
            let is_left = |step: &&Step<N>| {
                if direction == 0 {
                    is_left(step.from as usize, step.to as usize)
                } else {
                    is_left(step.to as usize, step.from as usize)
                }
            };
            network.steps[direction].iter().map(|steps| steps.iter().filter(is_left).copied().collect()).collect()
        };
        let steps: Vec<_> = (0..self.directions.len()).map(steps).collect();
        let paths: Vec<Paths<N>> = steps
            .iter()
            .enumerate()
            .map(|(direction, steps)| self.paths(direction, steps, threshold, most))
            .collect::<Option<_>>()?;
        let forward = &paths[0];
        let backward = &paths[paths.len() - 1];
        let backward_steps = &steps[steps.len() - 1];

        let count = AtomicUsize::new(0);
        let goes_on = |more: usize| {
            count.fetch_add(more, Relaxed) + more <= ROUTES_PER_PATH * most && !self.workers.stop.is_due()
        };
        let at_node = |node: usize| {
            let arrival = |&number: &u32| {
                let path = &backward.all[number as usize];
                let label = if node == 0 {
                    path.label
                } else {
                    network.arrive(&backward.all[path.parent as usize].label, &backward_steps[node][path.step as usize])
                };
                (label, number)
            };
            let mut arrivals: Vec<_> = backward.at_node[node].iter().map(arrival).collect();
            let mut store = LabelStore::default();
            arrivals.sort_unstable_by_key(|(label, _)| (label.used[0] >> self.directions[0].shift, label.reduced_cost));
            arrivals.iter().for_each(|&(label, _)| store.push(label, network));
            let completion_bound = store.completion_bound();
            let mut concatenations = Vec::new();
            let mut counted = 0;
            network.vectors.run(
                #[inline(always)]
                || {
                    for step in &steps[0][node] {
                        for (at, &out) in forward.at_node[step.from as usize].iter().enumerate() {
                            if at % STOP_INTERVAL == 0
                                && !goes_on(
                                    concatenations.len() - std::mem::replace(&mut counted, concatenations.len()),
                                )
                            {
                                return;
                            }
                            let path = &forward.all[out as usize];
                            let Some(main) = self
                                .extends(forward, path, step)
                                .filter(|&main| node == 0 || main > self.graph.midpoint)
                            else {
                                continue;
                            };
                            if path.label.reduced_cost
                                + step.reduced_cost
                                + completion_bound.within(pricing_graph.limits[0] - main)
                                >= threshold
                            {
                                continue;
                            }
                            let rank = self.rank(path, 0, step);
                            store.concatenate(
                                network,
                                node,
                                &network.depart(network.arrive(&path.label, step), node),
                                threshold,
                                |position, _| {
                                    let back = arrivals[position].1;
                                    let other = &backward.all[back as usize];
                                    let is_apart = || {
                                        path.signature & other.signature == 0
                                            || (!forward.is_small
                                                && backward
                                                    .walk_back(other)
                                                    .all(|customer| !forward.has(path, customer)))
                                    };
                                    // In a symmetric graph, each route is found in both directions, and only one of
                                    // them is kept.
                                    let (first, last) = (
                                        if out == 0 { node as u32 } else { path.first },
                                        if back == 0 { path.node } else { other.first },
                                    );
                                    if (!pricing_graph.is_symmetric || first <= last) && is_apart() {
                                        let rank = (
                                            rank.0 + other.rank.0 - pricing_graph.visit_costs[node],
                                            rank.1 + other.rank.1,
                                        );
                                        concatenations.push(Concatenation {
                                            key: path.key.wrapping_add(other.key),
                                            rank,
                                            out,
                                            back,
                                        });
                                    }
                                    Some(threshold)
                                },
                            );
                        }
                    }
                },
            );
            goes_on(concatenations.len() - counted).then_some(concatenations)
        };
        let mut concatenations =
            self.workers.map(pricing_graph.nodes, at_node).into_iter().collect::<Option<Vec<_>>>()?.concat();
        concatenations.sort_unstable();

        let copy_stops = |concatenation: &Concatenation, stops: &mut Vec<usize>| {
            stops.clear();
            stops.extend(forward.walk_back(&forward.all[concatenation.out as usize]));
            stops.reverse();
            stops.extend(backward.walk_back(&backward.all[concatenation.back as usize]));
        };
        let mut pool = Pool::new(pricing_graph.nodes);
        let mut best = Vec::new();
        let mut stops = Vec::new();
        for alike in concatenations.chunk_by(|a, b| a.key == b.key) {
            copy_stops(&alike[0], &mut best);
            pool.push(&best, alike[0].rank.0);
            for concatenation in &alike[1..] {
                copy_stops(concatenation, &mut stops);
                if concatenation.rank == alike[0].rank
                    || stops.len() != best.len()
                    || stops.iter().any(|stop| !best.contains(stop))
                {
                    pool.push(&stops, concatenation.rank.0);
                }
            }
        }
        Some(pool)
    }

    /// Returns the main resource after a step, if the path may take it. A path has its true consumption, so it may not
    /// take a step that would raise that beyond what the rules do.
    #[inline(always)]
    fn extends(&self, paths: &Paths<N>, path: &Path<N>, step: &Step<N>) -> Option<i64> {
        self.network
            .reach(&path.label, step)
            .filter(|_| step.keeps_true_consumption(&path.label) && !paths.has(path, step.to as usize))
    }

    fn rank(&self, path: &Path<N>, direction: usize, step: &Step<N>) -> (Cost, u64) {
        let pricing_graph = self.network.pricing_graph;
        let near = step.from as usize;
        let far = step.to as usize;
        let (from, to) =
            if direction == 1 || (pricing_graph.is_symmetric && far < near) { (far, near) } else { (near, far) };
        (
            path.rank.0 + pricing_graph.length(from, to) + pricing_graph.visit_costs[far],
            path.rank.1 + (hash(from * pricing_graph.nodes + to) >> 24),
        )
    }

    /// Makes the paths of one direction, in the order of their numbers of stops.
    fn paths(&self, direction: usize, steps: &[Vec<Step<N>>], threshold: ScaledCost, most: usize) -> Option<Paths<N>> {
        let network = &self.network;
        let nodes = self.network.pricing_graph.nodes;
        let other = &self.directions[self.directions.len() - 1 - direction];
        let reach = Self::reach(self.graph, direction);
        let completion_bounds = other.completion_bounds();
        let mut paths = Paths { all: vec![Path::default()], at_node: vec![Vec::new(); nodes], is_small: nodes <= 128 };
        paths.at_node[0].push(0);
        let mut fresh: Vec<std::ops::Range<usize>> = (0..nodes).map(|node| 0..usize::from(node == 0)).collect();
        while fresh.iter().any(|fresh| !fresh.is_empty()) {
            let count = AtomicUsize::new(paths.all.len());
            let goes_on = |more: usize| count.fetch_add(more, Relaxed) + more <= most && !self.workers.stop.is_due();
            let at_node = |node: usize| {
                let mut longer: Vec<Path<N>> = Vec::new();
                goes_on(0).then_some(())?;
                network.vectors.run(
                    #[inline(always)]
                    || {
                        for (at, step) in steps[node].iter().enumerate().filter(|_| node != 0) {
                            for parent in fresh[step.from as usize].clone() {
                                let path = &paths.all[parent];
                                let Some(main) = self.extends(&paths, path, step).filter(|&main| main <= reach) else {
                                    continue;
                                };
                                if path.label.reduced_cost
                                    + step.reduced_cost
                                    + completion_bounds[node].within(network.pricing_graph.limits[0] - main)
                                    >= threshold
                                {
                                    continue;
                                }
                                let label = network.depart(network.arrive(&path.label, step), node);
                                if other.node_buckets[node].store.completes(network, node, &label, threshold) {
                                    let signature = path.signature | 1 << (node % 128);
                                    let key = path.key.wrapping_add(hash(node));
                                    let rank = self.rank(path, direction, step);
                                    let first = if parent == 0 { node as u32 } else { path.first };
                                    longer.push(Path {
                                        label,
                                        signature,
                                        key,
                                        rank,
                                        node: node as u32,
                                        first,
                                        parent: parent as u32,
                                        step: at as u32,
                                    });
                                }
                            }
                        }
                    },
                );
                let mut order: Vec<_> =
                    longer.iter().zip(0_u32..).map(|(path, at)| (path.key, path.rank, at)).collect();
                order.sort_unstable();
                let mut kept: Vec<Path<N>> = Vec::new();
                for path in order.into_iter().map(|(.., at)| &longer[at as usize]) {
                    let beats = |rival: &Path<N>| {
                        let is_alike = || {
                            if paths.is_small {
                                rival.signature == path.signature
                            } else {
                                paths.walk_back(rival).all(|customer| paths.has(path, customer))
                            }
                        };
                        rival.rank < path.rank
                            && rival.label.used.iter().zip(&path.label.used).all(|(a, b)| a <= b)
                            && is_alike()
                    };
                    if !kept.iter().rev().take_while(|rival| rival.key == path.key).any(beats) {
                        kept.push(*path);
                    }
                }
                goes_on(kept.len()).then_some(kept)
            };
            for (node, kept) in self.workers.map(nodes, at_node).into_iter().enumerate() {
                let first = paths.all.len();
                paths.all.extend(kept?);
                fresh[node] = first..paths.all.len();
                paths.at_node[node].extend(fresh[node].clone().map(|number| number as u32));
            }
        }
        Some(paths)
    }
}

/// Hashes a number with the finaliser of SplitMix64.
fn hash(number: usize) -> u64 {
    let mix = |value: u64, shift: u32, factor: u64| (value ^ value >> shift).wrapping_mul(factor);
    let value = mix(
        mix((number as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15), 30, 0xBF58_476D_1CE4_E5B9),
        27,
        0x94D0_49BB_1331_11EB,
    );
    value ^ value >> 31
}
