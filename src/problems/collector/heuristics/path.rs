//! A route with running sums, which price any rearrangement of a few of its stretches in constant time.
//!
//! Rearranging changes no load before or after, so only the stretches themselves and the joints between them count.
//! The sums are kept per block, so a move takes time in its own length and not in the route's.

use std::ops::Range;

use crate::core::costs::FORBIDDEN;
use crate::problems::collector::haul::{Haul, Load};

const BLOCK: usize = 64;

/// The positions `first..=last`, as they are or reversed.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    first: usize,
    last: usize,
    is_reversed: bool,
}

pub(super) fn ahead(first: usize, last: usize) -> Piece {
    Piece { first, last, is_reversed: false }
}

pub(super) fn reversed(first: usize, last: usize) -> Piece {
    Piece { first, last, is_reversed: true }
}

/// A stop with the cost of the leg into it, and of that leg the other way.
#[derive(Clone, Copy, Default)]
struct Stop {
    node: u32,
    weight: f64,
    legs: [f64; 2],
}

/// Up to a position, in both directions: the legs' costs, and each of those times the load that the leg has now.
#[derive(Clone, Copy, Default)]
struct Sums {
    lengths: [f64; 2],
    works: [f64; 2],
}

impl Sums {
    #[inline]
    fn plus(self, other: Self, factor: f64) -> Self {
        let add = |a: [f64; 2], b: [f64; 2]| [a[0] + factor * b[0], a[1] + factor * b[1]];
        Self { lengths: add(self.lengths, other.lengths), works: add(self.works, other.works) }
    }
}

/// Its first and last stops stay where they are. Work is a load times a cost, without the haul's shift.
pub(super) struct Path<'a> {
    haul: &'a Haul<'a>,
    is_symmetric: bool,
    /// What a forbidden leg counts as.
    toll: f64,
    stops: Vec<Stop>,
    /// Of the sites between the ends.
    positions: Vec<u32>,
    /// On leaving each stop.
    loads: Vec<f64>,
    sums: Vec<Sums>,
    offsets: Vec<Sums>,
    /// The stops at the last [`Self::commit`], and where they may differ from those now.
    saved: Vec<Stop>,
    changed: Range<usize>,
}

impl<'a> Path<'a> {
    /// The route from one node through an order to another, leaving the first with this load.
    pub(super) fn new(haul: &'a Haul<'a>, (start, end): (usize, usize), load: Load, order: &[usize]) -> Self {
        let nodes: Vec<usize> = [&[start], order, &[end]].concat();
        let finite = nodes.windows(2).map(|leg| haul.cost(leg[0], leg[1])).filter(|&cost| cost < FORBIDDEN);
        let toll = 10.0 * (finite.sum::<i64>() + 1) as f64;
        let stops: Vec<Stop> = nodes
            .iter()
            .map(|&node| Stop { node: node as u32, weight: haul.weights[node] as f64, ..Stop::default() })
            .collect();
        let count = stops.len();
        // A forbidden leg must cost something even where nothing is carried, so a route that has one is given some load.
        let speck = if load == 0 && haul.work_along(nodes.iter().copied(), 0) >= FORBIDDEN {
            1.0 + haul.total_load() as f64 / 10.0
        } else {
            0.0
        };
        let mut path = Self {
            haul,
            is_symmetric: haul.is_symmetric(),
            toll,
            stops,
            positions: vec![0; haul.nodes()],
            loads: vec![load as f64 + speck; count],
            sums: vec![Sums::default(); count],
            offsets: vec![Sums::default(); count.div_ceil(BLOCK)],
            saved: Vec::new(),
            changed: 0..0,
        };
        (1..count).for_each(|at| path.stops[at].legs = path.legs(nodes[at - 1], nodes[at]));
        path.refresh(1..count);
        path.saved = path.stops.clone();
        path
    }

    /// The position of the last site.
    pub(super) fn last(&self) -> usize {
        self.stops.len() - 2
    }

    #[inline]
    pub(super) fn node(&self, position: usize) -> usize {
        self.stops[position].node as usize
    }

    #[inline]
    pub(super) fn position(&self, site: usize) -> usize {
        self.positions[site] as usize
    }

    /// The cost of the leg into a position.
    #[inline]
    pub(super) fn leg(&self, position: usize) -> f64 {
        self.stops[position].legs[0]
    }

    pub(super) fn order(&self) -> Vec<usize> {
        (1..=self.last()).map(|position| self.node(position)).collect()
    }

    pub(super) fn committed_order(&self) -> Vec<usize> {
        self.saved[1..=self.last()].iter().map(|stop| stop.node as usize).collect()
    }

    pub(super) fn work(&self) -> f64 {
        self.upto(self.stops.len() - 1).works[0]
    }

    #[inline]
    pub(super) fn cost(&self, from: usize, to: usize) -> f64 {
        let cost = self.haul.cost(from, to);
        if cost < FORBIDDEN { cost as f64 } else { self.toll }
    }

    fn legs(&self, from: usize, to: usize) -> [f64; 2] {
        let ahead = self.cost(from, to);
        [ahead, if self.is_symmetric { ahead } else { self.cost(to, from) }]
    }

    #[inline]
    fn upto(&self, position: usize) -> Sums {
        self.sums[position].plus(self.offsets[position / BLOCK], 1.0)
    }

    /// What it adds to the work if these pieces, which together are one stretch of sites, come in this order.
    #[inline]
    pub(super) fn change(&self, pieces: &[Piece]) -> f64 {
        let Range { start, end } = span(pieces);
        let (mut from, mut load) = (self.node(start - 1), self.loads[start - 1]);
        let mut work = self.upto(start - 1).works[0] - self.upto(end).works[0];
        for &Piece { first, last, is_reversed } in pieces {
            let (inside, (entry, exit)) =
                (self.upto(last).plus(self.upto(first), -1.0), if is_reversed { (last, first) } else { (first, last) });
            work += load * self.cost(from, self.node(entry));
            work += if is_reversed {
                (load + self.loads[last]) * inside.lengths[1] - inside.works[1]
            } else {
                (load - self.loads[first - 1]) * inside.lengths[0] + inside.works[0]
            };
            (from, load) = (self.node(exit), load + self.loads[last] - self.loads[first - 1]);
        }
        work + load * self.cost(from, self.node(end))
    }

    /// Makes that rearrangement, and shows `joined` the ends of each new leg.
    pub(super) fn rearrange(&mut self, pieces: &[Piece], mut joined: impl FnMut(usize, usize)) {
        let Range { start, end } = span(pieces);
        let (old, mut at) = (self.stops[start..end].to_vec(), start);
        for piece in pieces {
            let stops = &old[piece.first - start..=piece.last - start];
            let new = &mut self.stops[at..at + stops.len()];
            new.copy_from_slice(stops);
            if piece.is_reversed {
                new.reverse();
                for (stop, before) in new[1..].iter_mut().zip(stops.iter().rev()) {
                    stop.legs = [before.legs[1], before.legs[0]];
                }
            }
            self.join(at, &mut joined);
            at += stops.len();
        }
        self.join(end, &mut joined);
        self.refresh(start..end + 1);
        let was = &self.changed;
        self.changed = if was.is_empty() { start..end + 1 } else { was.start.min(start)..was.end.max(end + 1) };
    }

    fn join(&mut self, position: usize, joined: &mut impl FnMut(usize, usize)) {
        let (from, to) = (self.node(position - 1), self.node(position));
        self.stops[position].legs = self.legs(from, to);
        joined(from, to);
    }

    /// Recomputes what follows from the stops in a range, and shifts the sums after it.
    fn refresh(&mut self, range: Range<usize>) {
        let before = self.upto(range.end - 1);
        let (mut sums, mut load) = (self.upto(range.start - 1), self.loads[range.start - 1]);
        for at in range.clone() {
            let Stop { node, weight, legs } = self.stops[at];
            sums = sums.plus(Sums { lengths: legs, works: legs.map(|leg| load * leg) }, 1.0);
            load += weight;
            (self.sums[at], self.loads[at], self.positions[node as usize]) =
                (sums.plus(self.offsets[at / BLOCK], -1.0), load, at as u32);
        }
        let (shift, block) = (sums.plus(before, -1.0), range.end.div_ceil(BLOCK));
        let rest = self.sums[range.end..].iter_mut().take(block * BLOCK - range.end);
        rest.chain(&mut self.offsets[block..]).for_each(|sums| *sums = sums.plus(shift, 1.0));
    }

    pub(super) fn commit(&mut self) {
        let changed = std::mem::take(&mut self.changed);
        self.saved[changed.clone()].copy_from_slice(&self.stops[changed]);
    }

    /// Goes back to the last commit.
    pub(super) fn revert(&mut self) {
        let changed = std::mem::take(&mut self.changed);
        if !changed.is_empty() {
            self.stops[changed.clone()].copy_from_slice(&self.saved[changed.clone()]);
            self.refresh(changed);
        }
    }
}

#[inline]
fn span(pieces: &[Piece]) -> Range<usize> {
    let (start, end) =
        pieces.iter().fold((usize::MAX, 0), |(start, end), piece| (start.min(piece.first), end.max(piece.last + 1)));
    start..end
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::core::costs::Costs;
    use crate::engine::race::Random;

    #[test]
    fn a_move_changes_the_work_by_what_it_was_priced_at() {
        let mut random = Random::seed_from_u64(1);
        let rows: Vec<Vec<i64>> = (0..150).map(|_| (0..150).map(|_| random.random_range(0..99)).collect()).collect();
        let costs = Costs::from_table(&rows).unwrap();
        let haul =
            Haul::forwards(&costs, (0, 149), (1..149).map(|node| (node, node as i64 % 5, node as i64 % 3)), 2, 0);
        let mut path = Path::new(&haul, (0, 0), 2, &haul.sites().collect::<Vec<_>>());
        for step in 0..500 {
            let mut cuts = rand::seq::index::sample(&mut random, 149, 4).into_vec();
            cuts.sort_unstable();
            let mut pieces: Vec<Piece> = cuts
                .windows(2)
                .map(|cuts| Piece { first: cuts[0] + 1, last: cuts[1], is_reversed: random.random() })
                .collect();
            pieces.shuffle(&mut random);
            let expected = path.work() + path.change(&pieces);
            path.rearrange(&pieces, |_, _| ());
            assert_eq!([path.work(), haul.objective(&path.order()) as f64], [expected; 2]);
            match step % 5 {
                0 => path.commit(),
                3 => path.revert(),
                _ => {}
            }
        }
    }
}
