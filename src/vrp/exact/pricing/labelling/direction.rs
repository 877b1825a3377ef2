//! The labels of one direction are made bucket by bucket of the main resource (after Sadykov, Uchoa and Pessoa, 2021).
//!
//! In each pass, every node first collects as candidates the extensions of the labels that the last pass made. It then
//! tests the candidates of its current bucket for dominance, the cheapest first. A node writes only to its own buckets,
//! so a pass runs on all threads.

use std::ops::Range;

use super::network::{Label, Network, Step, bits};
use super::store::{CompletionBound, LabelStore};
use crate::vrp::exact::pricing::duals::ScaledCost;
use crate::vrp::exact::pricing::workers::WorkerPool;

/// Looking at a step counts as this much effort.
const EFFORT_PER_STEP: u64 = 2;
/// Extending a label along a step counts as this much effort.
pub(super) const EFFORT_PER_EXTENSION: u64 = 4;
/// A dominance test counts as this much effort, besides its search of the store.
const EFFORT_PER_DOMINANCE: u64 = 50;
/// A search of a store counts one unit of effort for this many labels.
pub(super) const LABELS_PER_EFFORT: u64 = 16;
/// Up to this many labels, the limits on effort and memory are not checked, since that would cost more than a pass.
const UNCHECKED_LABELS: usize = 1000;
/// One direction may take the labelling's memory divided by this, which leaves room for the other and for growth.
const MEMORY_DIVISOR: usize = 4;
/// A node checks for a stop once in this many candidates, which trades a prompt stop for fewer looks at the clock.
const STOP_INTERVAL: usize = 1024;

/// A pricing level trades the speed of the labelling against the routes that it may miss.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct PricingLevel {
    /// The network keeps about this many of the cheapest arcs at each customer.
    pub(super) degree: usize,
    /// A pass keeps at most this many labels in a bucket.
    pub(super) beam: usize,
    /// Half of the main resource is divided into at most two to this power of buckets.
    pub(super) bucket_bits: u32,
}

impl PricingLevel {
    /// The greedy level keeps one label in a bucket, and needs no dominance test.
    pub(crate) const GREEDY: Self = Self { degree: 10, beam: 1, bucket_bits: 5 };
    /// The heuristic level finds most of the routes that the greedy one misses, for much less than the exact one costs.
    pub(crate) const HEURISTIC: Self = Self { degree: 20, beam: 6, bucket_bits: 5 };
    /// Only the exact level proves a bound.
    pub(crate) const EXACT: Self = Self { degree: usize::MAX, beam: usize::MAX, bucket_bits: 6 };
}

/// A walk is a departing label, with the walk that it extends.
#[derive(Clone, Copy, Default)]
pub(super) struct Walk<const N: usize> {
    pub(super) label: Label<N>,
    pub(super) node: u32,
    parent: u32,
}

/// A candidate is a label that has not been tested for dominance yet.
#[derive(Clone, Copy)]
struct Candidate {
    reduced_cost: ScaledCost,
    parent: u32,
    step: u32,
}

#[derive(Default)]
pub(super) struct NodeBuckets<const N: usize> {
    pub(super) store: LabelStore<N>,
    /// Each label in the store has this number among the direction's walks.
    pub(super) walks: Vec<u32>,
    /// Each bucket has its waiting candidates.
    waiting: Vec<Vec<Candidate>>,
    /// In each bucket, a candidate of this reduced cost or more is known to be dominated.
    ceilings: Vec<ScaledCost>,
    fresh: Vec<Walk<N>>,
    /// This many candidates are waiting in all buckets.
    queued: usize,
    effort: u64,
}

/// A completion test keeps only the labels that some label of the other direction completes to a route below the
/// threshold.
#[derive(Clone, Copy)]
pub(super) struct CompletionTest<'a, const N: usize> {
    pub(super) threshold: ScaledCost,
    /// The other direction is `None` in a symmetric graph, where the labels complete each other.
    pub(super) other: Option<&'a DirectedLabels<N>>,
    pub(super) completion_bounds: &'a [CompletionBound],
}

pub(super) struct DirectedLabels<const N: usize> {
    /// The direction is 0 for forward labels and 1 for backward ones.
    pub(super) direction: usize,
    level: PricingLevel,
    /// The first walk is the depot's, and the others follow in the order of their buckets.
    pub(super) walks: Vec<Walk<N>>,
    pub(super) node_buckets: Vec<NodeBuckets<N>>,
    /// A label's bucket is its main resource without this many low bits.
    pub(super) shift: u32,
    /// All labels up to this much of the main resource have been made.
    reached: i64,
}

/// All nodes read this shared data during a pass.
struct Pass<'a, const N: usize> {
    network: &'a Network<'a, N>,
    walks: &'a [Walk<N>],
    /// Each node lists its walks that have not been extended yet.
    fresh: &'a [Vec<u32>],
    main_range: Range<i64>,
    bucket: usize,
    shift: u32,
    beam: usize,
    /// This many candidates may wait at one node.
    room: usize,
    completion_test: Option<CompletionTest<'a, N>>,
}

impl<const N: usize> DirectedLabels<N> {
    pub(super) fn new(network: &Network<N>, direction: usize, level: PricingLevel) -> Self {
        let shift = bits(network.pricing_graph.limits[0] / 2).saturating_sub(level.bucket_bits).max(1);
        let mut node_buckets: Vec<NodeBuckets<N>> =
            (0..network.pricing_graph.nodes).map(|_| NodeBuckets::default()).collect();
        node_buckets[0].store.push(Label::default(), network);
        node_buckets[0].walks.push(0);
        Self { direction, level, walks: vec![Walk::default()], node_buckets, shift, reached: -1 }
    }

    /// Returns the effort spent, in counted units of roughly a nanosecond.
    pub(super) fn effort(&self) -> u64 {
        self.node_buckets.iter().map(|buckets| buckets.effort).sum()
    }

    pub(super) fn bytes(&self) -> usize {
        let waiting = |buckets: &NodeBuckets<N>| {
            buckets.waiting.iter().map(Vec::capacity).sum::<usize>() * size_of::<Candidate>()
        };
        let node_buckets = self
            .node_buckets
            .iter()
            .map(|buckets| buckets.store.bytes() + 4 * buckets.walks.capacity() + waiting(buckets));
        self.walks.capacity() * size_of::<Walk<N>>() + node_buckets.sum::<usize>()
    }

    pub(super) fn completion_bounds(&self) -> Vec<CompletionBound> {
        self.node_buckets.iter().map(|buckets| buckets.store.completion_bound()).collect()
    }

    /// Makes the labels that consume at most `most` of the main resource. Returns `None` if it is stopped, or runs out
    /// of effort or memory.
    pub(super) fn grow(
        &mut self,
        network: &Network<N>,
        most: i64,
        completion_test: Option<CompletionTest<N>>,
        workers: &WorkerPool,
        effort: u64,
    ) -> Option<()> {
        let steps = &network.steps[self.direction];
        let bucket_count = (most.max(0) >> self.shift) as usize + 1;
        for buckets in &mut self.node_buckets {
            buckets.waiting.resize(bucket_count, Vec::new());
            buckets.ceilings.resize(bucket_count + 1, buckets.ceilings.last().copied().unwrap_or(ScaledCost::MAX));
        }
        let room = workers.bytes / MEMORY_DIVISOR / size_of::<Candidate>() / self.node_buckets.len();
        let shortest = steps[1..].iter().flatten().map(|step| step.extensions[0].amount).min().unwrap_or(0);
        let mut fresh: Vec<Vec<u32>> = self.node_buckets.iter().map(|buckets| buckets.walks.clone()).collect();
        let main_range = self.reached + 1..most + 1;
        let mut bucket = ((self.reached + 1) >> self.shift) as usize;
        while bucket < bucket_count {
            let walks = &self.walks[..];
            let shift = self.shift;
            let beam = self.level.beam;
            let pass = Pass {
                network,
                walks,
                fresh: &fresh,
                main_range: main_range.clone(),
                bucket,
                shift,
                beam,
                room,
                completion_test,
            };
            workers.each(&mut self.node_buckets[1..], |at, buckets| {
                network.vectors.run(
                    #[inline(always)]
                    || {
                        buckets.collect_candidates(&pass, at + 1, &steps[at + 1]);
                        buckets.keep_undominated(&pass, at + 1, &steps[at + 1], workers);
                    },
                );
            });
            let mut lightest = i64::MAX / 2;
            for (buckets, fresh) in self.node_buckets.iter_mut().zip(&mut fresh) {
                fresh.clear();
                fresh.extend((self.walks.len() as u32..).take(buckets.fresh.len()));
                buckets.walks.extend(&*fresh);
                lightest = buckets.fresh.iter().fold(lightest, |least, walk| least.min(walk.label.used[0]));
                self.walks.append(&mut buckets.fresh);
            }
            // A short step may lead into the same bucket, which then gets another pass.
            bucket += usize::from(((lightest + shortest) >> self.shift) as usize > bucket);
            if workers.stop.is_due()
                || self.node_buckets.iter().any(|buckets| buckets.queued > room)
                || (self.walks.len() > UNCHECKED_LABELS
                    && (self.effort() > effort || MEMORY_DIVISOR * self.bytes() > workers.bytes))
            {
                return None;
            }
        }
        self.reached = most;
        Some(())
    }

    /// Returns the customers of a walk, from its last one back towards the depot.
    pub(super) fn walk_back(&self, walk: u32) -> impl Iterator<Item = usize> {
        let walks = std::iter::successors(Some(walk), |&walk| Some(self.walks[walk as usize].parent));
        walks.take_while(|&walk| walk != 0).map(|walk| self.walks[walk as usize].node as usize)
    }
}

impl<const N: usize> NodeBuckets<N> {
    #[inline(always)]
    fn collect_candidates(&mut self, pass: &Pass<N>, node: usize, steps: &[Step<N>]) {
        let Pass { network, walks, .. } = *pass;
        let completion_bound = pass
            .completion_test
            .map(|completion_test| (&completion_test.completion_bounds[node], completion_test.threshold));
        for (at, step) in steps.iter().enumerate() {
            if self.queued > pass.room {
                return;
            }
            let parents = &pass.fresh[step.from as usize];
            // A candidate with an empty state and one resource dominates all that cost and consume more. The greedy
            // level treats every candidate so.
            let dominates_later = pass.beam == 1 || (N == 1 && step.carry.to == [0; 3]);
            self.effort += EFFORT_PER_STEP + EFFORT_PER_EXTENSION * parents.len() as u64;
            for &parent in parents {
                let departure = &walks[parent as usize].label;
                let Some(main) = network.reach(departure, step).filter(|main| pass.main_range.contains(main)) else {
                    continue;
                };
                let reduced_cost = departure.reduced_cost + step.reduced_cost;
                let bucket = (main >> pass.shift) as usize;
                if reduced_cost < self.ceilings[bucket]
                    && completion_bound.is_none_or(|(completion_bound, threshold)| {
                        reduced_cost + completion_bound.within(network.pricing_graph.limits[0] - main) < threshold
                    })
                {
                    self.waiting[bucket].push(Candidate { reduced_cost, parent, step: at as u32 });
                    self.queued += 1;
                    if dominates_later {
                        self.lower_ceilings(bucket + 1, reduced_cost);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn lower_ceilings(&mut self, bucket: usize, reduced_cost: ScaledCost) {
        self.ceilings[bucket..]
            .iter_mut()
            .take_while(|ceiling| **ceiling > reduced_cost)
            .for_each(|ceiling| *ceiling = reduced_cost);
    }

    #[inline(always)]
    fn keep_undominated(&mut self, pass: &Pass<N>, node: usize, steps: &[Step<N>], workers: &WorkerPool) {
        let Pass { network, walks, bucket, .. } = *pass;
        // A node whose buckets have overflowed leaves them so, and `grow` then gives up.
        if self.queued > pass.room {
            return;
        }
        let mut candidates = std::mem::take(&mut self.waiting[bucket]);
        let ceiling = self.ceilings[bucket];
        self.queued -= candidates.len();
        if pass.beam == 1 {
            let cheapest = candidates.iter().copied().min_by_key(|candidate| candidate.reduced_cost);
            candidates.clear();
            candidates.extend(cheapest);
        }
        candidates.retain(|candidate| candidate.reduced_cost < ceiling);
        sort(&mut candidates);
        for (at, &Candidate { parent, step, .. }) in candidates.iter().enumerate() {
            if self.fresh.len() == pass.beam || (at % STOP_INTERVAL == STOP_INTERVAL - 1 && workers.stop.is_due()) {
                break;
            }
            self.effort += EFFORT_PER_DOMINANCE + self.store.len() as u64 / LABELS_PER_EFFORT;
            let arrival = network.arrive(&walks[parent as usize].label, &steps[step as usize]);
            if pass.beam > 1 && self.store.dominates(network, node, &arrival) {
                continue;
            }
            let label = network.depart(arrival, node);
            if let Some(CompletionTest { threshold, other, .. }) = pass.completion_test
                && !other
                    .map_or(&self.store, |other| &other.node_buckets[node].store)
                    .completes(network, node, &label, threshold)
            {
                continue;
            }
            if arrival.state[0] == 0 && N == 1 {
                self.lower_ceilings(
                    bucket + 1,
                    arrival.reduced_cost + network.layouts[node].most_penalty(&arrival.state),
                );
            }
            if pass.beam == 1 {
                self.lower_ceilings(bucket, arrival.reduced_cost);
            }
            self.store.push(arrival, network);
            self.fresh.push(Walk { label, node: node as u32, parent });
        }
    }
}

#[inline(never)]
fn sort(candidates: &mut [Candidate]) {
    candidates.sort_unstable_by_key(|candidate| candidate.reduced_cost);
}
