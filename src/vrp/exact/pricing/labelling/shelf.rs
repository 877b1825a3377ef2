//! The labels that have arrived at one node, and the one search among them that serves both dominance and joining.
//!
//! Each label stands twice: exactly, and coarsely in the columns of a block. A block is sifted at once, and only what
//! passes is looked at exactly. Coarse numbers are rounded down, so the sieve never loses a match.

use super::marks::{BYTES, Marks};
use super::network::{Label, Network, bits};
use crate::engine::vectors::{Block, LANES, Sieve};
use crate::vrp::exact::pricing::prices::Price;

/// Coarse prices lie within half of this.
const COARSE: Price = 1 << 29;

/// Labels are best added in the order of the main resource, and within a band of that in the order of their prices.
#[derive(Default)]
pub(super) struct Shelf<const N: usize> {
    labels: Vec<Label<N>>,
    blocks: Vec<Block<N, BYTES>>,
    covers: Vec<Cover>,
}

/// What lets a search skip a block, or end at it.
#[derive(Clone, Copy)]
struct Cover {
    price: Price,
    main: i64,
    /// The least price in this block and all before it.
    price_so_far: Price,
}

/// Labels that use no more than `room` and have no site under the mask, and whose price with the penalties under the mask
/// is below a threshold.
pub(super) struct Query<const N: usize> {
    pub(super) room: [i64; N],
    pub(super) mask: Marks,
    pub(super) below: Price,
}

impl<const N: usize> Shelf<N> {
    pub(super) fn len(&self) -> usize {
        self.labels.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.labels.capacity() * size_of::<Label<N>>() + self.blocks.capacity() * size_of::<Block<N, BYTES>>()
    }

    #[inline(always)]
    pub(super) fn push(&mut self, label: Label<N>, network: &Network<N>) {
        let (at, lane) = (self.labels.len() / LANES, self.labels.len() % LANES);
        if lane == 0 {
            let price_so_far = self.covers.last().map_or(Price::MAX, |cover| cover.price_so_far);
            self.covers.push(Cover { price: Price::MAX, main: i64::MAX, price_so_far });
            let prices = [2 * COARSE as i32; LANES];
            self.blocks.push(Block { prices, sizes: [[0; LANES]; N], bytes: [[0; LANES]; BYTES] });
        }
        let (block, cover) = (&mut self.blocks[at], &mut self.covers[at]);
        let price = cover.price.min(label.price);
        *cover = Cover { price, main: cover.main.min(label.used[0]), price_so_far: cover.price_so_far.min(price) };
        block.prices[lane] = (label.price >> network.price_shift) as i32;
        for resource in 0..N {
            block.sizes[resource][lane] = (label.used[resource] >> network.amount_shifts[resource]) as u8;
        }
        for (planes, mut word) in block.bytes.chunks_exact_mut(8).zip(label.marks) {
            for plane in planes {
                if word == 0 {
                    break;
                }
                (plane[lane], word) = (word as u8, word >> 8);
            }
        }
        self.labels.push(label);
    }

    /// Shows `found` each match at this node, the newest first, as its position and its price with the penalties. That
    /// answers with the next threshold, or ends the search. Tells whether it did so.
    #[inline(always)]
    pub(super) fn search(
        &self,
        network: &Network<N>,
        node: usize,
        query: Query<N>,
        mut found: impl FnMut(usize, Price) -> Option<Price>,
    ) -> bool {
        let (Query { room, mask, mut below }, layout, width) =
            (query, &network.layouts[node], N.min(network.ways.width));
        let sizes: [u8; N] = std::array::from_fn(|at| (room[at] >> network.amount_shifts[at]) as u8);
        let (mut bytes, mut count) = ([(0, 0); BYTES + 1], 0);
        let mut list = |word: usize| {
            for byte in 0..(71 - mask[word].leading_zeros() as usize) / 8 {
                bytes[count] = ((8 * word + byte) as u8, (mask[word] >> (8 * byte)) as u8);
                count += usize::from(bytes[count].1 != 0);
            }
            count
        };
        let (barred, _, all) = (list(0), list(1), list(2));
        let (barred, weighed) = bytes[..all].split_at(barred);
        for (at, cover) in self.covers.iter().enumerate().rev() {
            if cover.price_so_far >= below {
                break;
            } else if cover.price >= below || cover.main > room[0] {
                continue;
            }
            let price = ((below - 1) >> network.price_shift).clamp(-COARSE, COARSE) as i32;
            let sieve = Sieve { price, sizes: &sizes[..width], barred, weighed, weights: &layout.weights };
            let mut lanes = network.vectors.sift(&self.blocks[at], &sieve);
            while lanes != 0 {
                let position = at * LANES + lanes.trailing_zeros() as usize;
                let label = &self.labels[position];
                let price = label.price + layout.weigh(&label.marks, &mask);
                if price < below && (0..N).all(|at| label.used[at] <= room[at]) {
                    let Some(next) = found(position, price) else { return true };
                    below = next;
                }
                lanes &= lanes - 1;
            }
        }
        false
    }

    /// Whether another label can go wherever this one can, for no more.
    #[inline(always)]
    pub(super) fn dominates(&self, network: &Network<N>, node: usize, arrival: &Label<N>) -> bool {
        let query = Query {
            room: arrival.used,
            mask: network.layouts[node].handicaps(&arrival.marks),
            below: arrival.price + 1,
        };
        self.search(network, node, query, |_, _| None)
    }

    /// As [`Self::search`], for the labels that make a trip priced `below` this with a departure of the other direction.
    /// Prices are those of the trips.
    #[inline(always)]
    pub(super) fn join(
        &self,
        network: &Network<N>,
        node: usize,
        departure: &Label<N>,
        below: Price,
        mut found: impl FnMut(usize, Price) -> Option<Price>,
    ) -> bool {
        let room = std::array::from_fn(|at| network.ways.limits[at] - departure.used[at]);
        let query =
            Query { room, mask: network.layouts[node].clashes(&departure.marks), below: below - departure.price };
        self.search(network, node, query, |position, price| {
            Some(found(position, price + departure.price)? - departure.price)
        })
    }

    #[inline(always)]
    pub(super) fn completes(&self, network: &Network<N>, node: usize, departure: &Label<N>, below: Price) -> bool {
        self.join(network, node, departure, below, |_, _| None)
    }

    /// A quick bound on the price of any label that has used no more than so much of the main resource.
    pub(super) fn floor(&self) -> Floor {
        let most = self.labels.iter().map(|label| label.used[0]).max().unwrap_or(0);
        let (shift, mut least) = (bits(most).saturating_sub(6), [Price::MAX / 2; 64]);
        for label in &self.labels {
            let least = &mut least[(label.used[0] >> shift) as usize];
            *least = label.price.min(*least);
        }
        (1..least.len()).for_each(|at| least[at] = least[at].min(least[at - 1]));
        Floor { shift, least }
    }
}

pub(super) struct Floor {
    shift: u32,
    least: [Price; 64],
}

impl Floor {
    #[inline(always)]
    pub(super) fn within(&self, room: i64) -> Price {
        self.least[((room >> self.shift) as usize).min(63)]
    }
}
