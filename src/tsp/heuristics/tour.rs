//! A cycle in which a stretch can be reversed quickly.
//!
//! The nodes lie in an array. A short cycle reverses in place. A long one is cut into blocks that each have a reversal
//! bit, so a reversal splits two blocks and turns the blocks between them; when the splits have piled up, the array is
//! laid out afresh. That is the two-level list of Fredman et al. without its pointers, at O(√n) amortised.

/// Up to this many nodes, reversing in place is faster than keeping blocks.
const FLAT_NODES: usize = 4000;

pub(crate) struct Tour {
    node_at: Vec<u32>,
    places: Vec<Place>,
    /// The blocks, of which a cycle of up to [`FLAT_NODES`] has none.
    blocks: Vec<Block>,
    /// The blocks in the order of the cycle.
    ring: Vec<u32>,
    most_blocks: usize,
}

#[derive(Clone, Copy, Default)]
struct Place {
    slot: u32,
    block: u32,
}

#[derive(Clone, Copy)]
struct Block {
    /// The block's lowest and highest slot.
    ends: [u32; 2],
    rank: u32,
    is_reversed: bool,
}

impl Tour {
    pub(crate) fn new(order: &[usize]) -> Self {
        let nodes = order.len();
        let size = if nodes <= FLAT_NODES { nodes } else { nodes.isqrt() * 2 };
        let mut places = vec![Place::default(); nodes];
        let mut blocks = Vec::new();
        for (rank, chunk) in (0..).zip(order.chunks(size)) {
            let low = rank * size as u32;
            (low..).zip(chunk).for_each(|(slot, &node)| places[node] = Place { slot, block: rank });
            blocks.extend((size < nodes).then_some(Block {
                ends: [low, low + chunk.len() as u32 - 1],
                rank,
                is_reversed: false,
            }));
        }
        let node_at = order.iter().map(|&node| node as u32).collect();
        let ring = (0..blocks.len() as u32).collect();
        Self { node_at, places, most_blocks: 4 * blocks.len(), blocks, ring }
    }

    pub(crate) fn order(&self) -> Vec<usize> {
        if self.blocks.is_empty() {
            return self.node_at.iter().map(|&node| node as usize).collect();
        }
        let mut order = Vec::with_capacity(self.node_at.len());
        for Block { ends: [low, high], is_reversed, .. } in self.ring.iter().map(|&block| self.blocks[block as usize]) {
            let nodes = self.node_at[low as usize..=high as usize].iter().map(|&node| node as usize);
            if is_reversed { order.extend(nodes.rev()) } else { order.extend(nodes) }
        }
        order
    }

    /// The next node, or the previous one.
    #[inline]
    pub(crate) fn step(&self, node: usize, forwards: bool) -> usize {
        let Place { slot, block } = self.places[node];
        let Some(block) = self.blocks.get(block as usize) else {
            return self.node_at[around(slot as usize, forwards, self.node_at.len())] as usize;
        };
        let upwards = forwards != block.is_reversed;
        let slot = if slot != block.ends[usize::from(upwards)] {
            slot + 2 * u32::from(upwards) - 1
        } else {
            let next = &self.blocks[self.ring[around(block.rank as usize, forwards, self.ring.len())] as usize];
            next.ends[usize::from(forwards == next.is_reversed)]
        };
        self.node_at[slot as usize] as usize
    }

    /// A number that grows along the cycle, from some node round to its predecessor.
    #[inline]
    pub(crate) fn progress(&self, node: usize) -> u64 {
        let Place { slot, block } = self.places[node];
        match self.blocks.get(block as usize) {
            Some(block) => u64::from(block.rank) << 32 | u64::from(if block.is_reversed { !slot } else { slot }),
            None => u64::from(slot),
        }
    }

    /// Whether `node` lies on the way from `from` to `to`, both included.
    #[inline]
    pub(crate) fn is_between(&self, from: usize, node: usize, to: usize, forwards: bool) -> bool {
        let (from, to) = if forwards { (from, to) } else { (to, from) };
        let from = self.progress(from);
        self.progress(node).wrapping_sub(from) <= self.progress(to).wrapping_sub(from)
    }

    /// Replaces the edges ab and cd by ac and bd, where the cycle reads a b … c d in one of its directions.
    /// Which direction is forwards afterwards is unspecified.
    pub(crate) fn exchange(&mut self, [a, b, c, d]: [usize; 4]) {
        if b == c || a == d {
            return;
        }
        let [a, b, c, d] = if self.step(a, true) == b { [a, b, c, d] } else { [d, c, b, a] };
        let place = |node: usize| self.places[node];
        let is_in_one_block =
            |from, to| place(from).block == place(to).block && self.progress(from) <= self.progress(to);
        let slots = |from: usize, to: usize| (place(from).slot as usize, place(to).slot as usize);
        if self.blocks.is_empty() {
            let (first, last) = shorter_side(slots(b, c), self.node_at.len());
            reverse_round(&mut self.node_at, first, last, |node, slot| self.places[node].slot = slot);
        } else if let Some((from, to)) = [(b, c), (d, a)].into_iter().find(|&(from, to)| is_in_one_block(from, to)) {
            let (one, other) = slots(from, to);
            reverse_round(&mut self.node_at, one.min(other), one.max(other), |node, slot| {
                self.places[node].slot = slot
            });
        } else {
            self.split_before(b);
            self.split_before(d);
            let rank = |node: usize| self.blocks[self.places[node].block as usize].rank as usize;
            let (first, last) = shorter_side((rank(b), rank(c)), self.ring.len());
            reverse_round(&mut self.ring, first, last, |block, rank| {
                self.blocks[block].rank = rank;
                self.blocks[block].is_reversed ^= true;
            });
            if self.blocks.len() > self.most_blocks {
                *self = Self::new(&self.order());
            }
        }
    }

    /// Makes `node` the first of its block. The smaller part becomes the new block.
    fn split_before(&mut self, node: usize) {
        let Place { slot, block: index } = self.places[node];
        let Block { ends: [low, high], rank, is_reversed } = self.blocks[index as usize];
        let upper_low = slot + u32::from(is_reversed);
        if upper_low == low || upper_low > high {
            return;
        }
        let parts = [[low, upper_low - 1], [upper_low, high]];
        let moves_upper = high - upper_low < upper_low - low;
        let ends = parts[usize::from(moves_upper)];
        let new = self.blocks.len() as u32;
        self.blocks[index as usize].ends = parts[usize::from(!moves_upper)];
        self.blocks.push(Block { ends, rank, is_reversed });
        self.node_at[ends[0] as usize..=ends[1] as usize]
            .iter()
            .for_each(|&node| self.places[node as usize].block = new);
        self.ring.insert(rank as usize + usize::from(moves_upper != is_reversed), new);
        (rank..).zip(&self.ring[rank as usize..]).for_each(|(rank, &block)| self.blocks[block as usize].rank = rank);
    }
}

#[inline]
fn around(position: usize, forwards: bool, length: usize) -> usize {
    match (forwards, position) {
        (true, _) if position + 1 == length => 0,
        (true, _) => position + 1,
        (false, 0) => length - 1,
        (false, _) => position - 1,
    }
}

/// A stretch of a ring, or the rest of the ring if that is shorter. Reversing either gives the same cycle.
fn shorter_side((first, last): (usize, usize), length: usize) -> (usize, usize) {
    let inside = if first <= last { last - first } else { last + length - first } + 1;
    if 2 * inside <= length { (first, last) } else { (around(last, true, length), around(first, false, length)) }
}

/// Reverses a stretch of a ring, and reports each of its items once with the new position.
fn reverse_round(ring: &mut [u32], mut first: usize, mut last: usize, mut placed: impl FnMut(usize, u32)) {
    let inside = if first <= last { last - first } else { last + ring.len() - first } + 1;
    for _ in 0..inside / 2 {
        ring.swap(first, last);
        placed(ring[first] as usize, first as u32);
        placed(ring[last] as usize, last as u32);
        (first, last) = (around(first, true, ring.len()), around(last, false, ring.len()));
    }
    if inside % 2 == 1 {
        placed(ring[first] as usize, first as u32);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::engine::race::Random;

    #[test]
    fn exchanges_match_those_on_a_plain_list() {
        let mut random = Random::seed_from_u64(2);
        for nodes in [5, 40, FLAT_NODES + 77] {
            let mut list: Vec<usize> = (0..nodes).collect();
            let mut tour = Tour::new(&list);
            for round in 0..2000 {
                list.rotate_left(random.random_range(0..nodes));
                let last = random.random_range(1..if round % 2 == 0 { nodes - 1 } else { 4 });
                tour.exchange([list[0], list[1], list[last], list[last + 1]]);
                list[1..=last].reverse();
                let forwards = tour.step(list[0], true) == list[1];
                assert!(
                    list.windows(2).all(|w| tour.step(w[0], forwards) == w[1] && tour.step(w[1], !forwards) == w[0])
                );
                let [a, b] = [0; 2].map(|_| random.random_range(0..nodes));
                assert_eq!(tour.is_between(list[0], list[a], list[b], forwards), a <= b);
            }
        }
    }
}
