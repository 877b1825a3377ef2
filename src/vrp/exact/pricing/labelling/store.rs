//! A label store holds the labels that have arrived at one node. One search among them serves both dominance and
//! concatenation.
//!
//! Each label is stored twice: exactly, and coarsely in the columns of a block. A whole block is filtered at once, and
//! only the labels that pass are tested exactly. Coarse numbers are rounded down, so the filter never loses a match.

use super::network::{Label, Network, bits};
use super::state::{BYTES, State};
use crate::engine::vectors::{Block, LANES, Sieve};
use crate::vrp::exact::pricing::duals::ScaledCost;

/// The magnitude of a coarse reduced cost is at most half of this.
const COARSE: ScaledCost = 1 << 29;
/// A completion bound divides the main resource into two to this power of intervals. More are tighter, but slower to
/// fill.
const BOUND_BITS: u32 = 6;
/// A completion bound has this many entries.
const BOUND_INTERVALS: usize = 1 << BOUND_BITS;

/// Searches are fastest if labels are added in the order of their buckets, and within a bucket by reduced cost.
#[derive(Default)]
pub(super) struct LabelStore<const N: usize> {
    labels: Vec<Label<N>>,
    blocks: Vec<Block<N, BYTES>>,
    summaries: Vec<BlockSummary>,
}

/// A summary holds the least values in a block, which let a search skip the block or end at it.
#[derive(Clone, Copy)]
struct BlockSummary {
    reduced_cost: ScaledCost,
    main: i64,
    /// This is the least reduced cost in the block and all blocks before it.
    least_so_far: ScaledCost,
}

/// A query matches the labels that consume no more than `room`, have no customer under the mask, and whose reduced cost
/// with the penalties under the mask is below the threshold.
pub(super) struct Query<const N: usize> {
    pub(super) room: [i64; N],
    pub(super) mask: State,
    pub(super) threshold: ScaledCost,
}

impl<const N: usize> LabelStore<N> {
    pub(super) fn len(&self) -> usize {
        self.labels.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.labels.capacity() * size_of::<Label<N>>() + self.blocks.capacity() * size_of::<Block<N, BYTES>>()
    }

    #[inline(always)]
    pub(super) fn push(&mut self, label: Label<N>, network: &Network<N>) {
        let at = self.labels.len() / LANES;
        let lane = self.labels.len() % LANES;
        if lane == 0 {
            let least_so_far = self.summaries.last().map_or(ScaledCost::MAX, |summary| summary.least_so_far);
            self.summaries.push(BlockSummary { reduced_cost: ScaledCost::MAX, main: i64::MAX, least_so_far });
            let prices = [2 * COARSE as i32; LANES];
            self.blocks.push(Block { prices, sizes: [[0; LANES]; N], bytes: [[0; LANES]; BYTES] });
        }
        let block = &mut self.blocks[at];
        let summary = &mut self.summaries[at];
        let reduced_cost = summary.reduced_cost.min(label.reduced_cost);
        *summary = BlockSummary {
            reduced_cost,
            main: summary.main.min(label.used[0]),
            least_so_far: summary.least_so_far.min(reduced_cost),
        };
        block.prices[lane] = (label.reduced_cost >> network.cost_shift) as i32;
        for resource in 0..N {
            block.sizes[resource][lane] = (label.used[resource] >> network.amount_shifts[resource]) as u8;
        }
        for (planes, mut word) in block.bytes.chunks_exact_mut(8).zip(label.state) {
            for plane in planes {
                if word == 0 {
                    break;
                }
                (plane[lane], word) = (word as u8, word >> 8);
            }
        }
        self.labels.push(label);
    }

    /// Calls `found` for each match, the newest first, with its position and its reduced cost including penalties.
    /// `found` returns the next threshold, or `None` to end the search. Tells whether `found` ended it.
    #[inline(always)]
    pub(super) fn search(
        &self,
        network: &Network<N>,
        node: usize,
        query: Query<N>,
        mut found: impl FnMut(usize, ScaledCost) -> Option<ScaledCost>,
    ) -> bool {
        let Query { room, mask, mut threshold } = query;
        let layout = &network.layouts[node];
        let resource_count = N.min(network.pricing_graph.resource_count);
        let sizes: [u8; N] = std::array::from_fn(|at| (room[at] >> network.amount_shifts[at]) as u8);
        let mut bytes = [(0, 0); BYTES + 1];
        let mut count = 0;
        let mut list = |word: usize| {
            for byte in 0..(71 - mask[word].leading_zeros() as usize) / 8 {
                bytes[count] = ((8 * word + byte) as u8, (mask[word] >> (8 * byte)) as u8);
                count += usize::from(bytes[count].1 != 0);
            }
            count
        };
        let barred = list(0);
        list(1);
        let all = list(2);
        let (barred, weighed) = bytes[..all].split_at(barred);
        for (at, summary) in self.summaries.iter().enumerate().rev() {
            if summary.least_so_far >= threshold {
                break;
            } else if summary.reduced_cost >= threshold || summary.main > room[0] {
                continue;
            }
            let coarse_threshold = ((threshold - 1) >> network.cost_shift).clamp(-COARSE, COARSE) as i32;
            let sieve = Sieve {
                price: coarse_threshold,
                sizes: &sizes[..resource_count],
                barred,
                weighed,
                weights: &layout.weights,
            };
            let mut lanes = network.vectors.sift(&self.blocks[at], &sieve);
            while lanes != 0 {
                let position = at * LANES + lanes.trailing_zeros() as usize;
                let label = &self.labels[position];
                let reduced_cost = label.reduced_cost + layout.penalty(&label.state, &mask);
                if reduced_cost < threshold && (0..N).all(|at| label.used[at] <= room[at]) {
                    let Some(next) = found(position, reduced_cost) else { return true };
                    threshold = next;
                }
                lanes &= lanes - 1;
            }
        }
        false
    }

    /// Tells whether a stored label dominates this arriving one.
    #[inline(always)]
    pub(super) fn dominates(&self, network: &Network<N>, node: usize, arrival: &Label<N>) -> bool {
        let query = Query {
            room: arrival.used,
            mask: network.layouts[node].dominance_mask(&arrival.state),
            threshold: arrival.reduced_cost + 1,
        };
        self.search(network, node, query, |_, _| None)
    }

    /// Searches for the labels that concatenate with a departing label of the other direction to a route below the
    /// threshold. `found` works as in [`Self::search`], with the reduced costs of whole routes.
    #[inline(always)]
    pub(super) fn concatenate(
        &self,
        network: &Network<N>,
        node: usize,
        departure: &Label<N>,
        threshold: ScaledCost,
        mut found: impl FnMut(usize, ScaledCost) -> Option<ScaledCost>,
    ) -> bool {
        let room = std::array::from_fn(|at| network.pricing_graph.limits[at] - departure.used[at]);
        let query = Query {
            room,
            mask: network.layouts[node].concatenation_mask(&departure.state),
            threshold: threshold - departure.reduced_cost,
        };
        self.search(network, node, query, |position, reduced_cost| {
            Some(found(position, reduced_cost + departure.reduced_cost)? - departure.reduced_cost)
        })
    }

    #[inline(always)]
    pub(super) fn completes(
        &self,
        network: &Network<N>,
        node: usize,
        departure: &Label<N>,
        threshold: ScaledCost,
    ) -> bool {
        self.concatenate(network, node, departure, threshold, |_, _| None)
    }

    /// Tabulates a quick bound on the reduced cost of the labels that consume at most a given amount of the main
    /// resource.
    pub(super) fn completion_bound(&self) -> CompletionBound {
        let most = self.labels.iter().map(|label| label.used[0]).max().unwrap_or(0);
        let shift = bits(most).saturating_sub(BOUND_BITS);
        let mut least = [ScaledCost::MAX / 2; BOUND_INTERVALS];
        for label in &self.labels {
            let least = &mut least[(label.used[0] >> shift) as usize];
            *least = label.reduced_cost.min(*least);
        }
        (1..least.len()).for_each(|at| least[at] = least[at].min(least[at - 1]));
        CompletionBound { shift, least }
    }
}

/// A completion bound holds the least reduced cost of a store's labels up to each interval of the main resource.
pub(super) struct CompletionBound {
    shift: u32,
    least: [ScaledCost; BOUND_INTERVALS],
}

impl CompletionBound {
    #[inline(always)]
    pub(super) fn within(&self, room: i64) -> ScaledCost {
        self.least[((room >> self.shift) as usize).min(BOUND_INTERVALS - 1)]
    }
}
