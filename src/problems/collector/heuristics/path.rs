//! A path keeps prefix sums, which evaluate any rearrangement of a few of its segments in constant time.
//!
//! Rearranging changes no load before or after, so only the segments themselves and the arcs between them count. The
//! sums are kept per block, so a move takes time in its own length and not in the route's.

use std::ops::Range;

use crate::core::costs::FORBIDDEN;
use crate::problems::collector::latency_model::{LatencyModel, Load};

/// This many positions share an offset of their sums. A move updates the rest of one block, and all later offsets.
const BLOCK: usize = 64;
/// A forbidden arc counts as this many times the route's length. More repels it better, but costs precision.
const FORBIDDEN_FACTOR: f64 = 10.0;
/// A route that starts empty and has a forbidden arc is given the total load divided by this.
const EXTRA_LOAD_DIVISOR: f64 = 10.0;

/// A segment covers the positions `first..=last`, as they are or reversed.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    first: usize,
    last: usize,
    is_reversed: bool,
}

pub(super) fn ahead(first: usize, last: usize) -> Segment {
    Segment { first, last, is_reversed: false }
}

pub(super) fn reversed(first: usize, last: usize) -> Segment {
    Segment { first, last, is_reversed: true }
}

/// A stop has the cost of the arc into it, and of that arc's reverse.
#[derive(Clone, Copy, Default)]
struct Stop {
    node: u32,
    weight: f64,
    arcs: [f64; 2],
}

/// The sums up to a position cover both directions. They add the arcs' costs, and each cost times the arc's current
/// load.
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

/// A path's first and last stops stay where they are. Its work is a load times a cost, without the model's shift.
pub(super) struct Path<'a> {
    model: &'a LatencyModel<'a>,
    is_symmetric: bool,
    /// A forbidden arc counts as this cost.
    forbidden_cost: f64,
    stops: Vec<Stop>,
    /// Each customer between the ends has its position here.
    positions: Vec<u32>,
    /// Each stop is left with this load.
    loads: Vec<f64>,
    sums: Vec<Sums>,
    offsets: Vec<Sums>,
    /// These were the stops at the last [`Self::commit`].
    saved: Vec<Stop>,
    /// The saved stops differ from the current ones only in this range.
    changed: Range<usize>,
}

impl<'a> Path<'a> {
    /// Builds the path from one node through an order to another, leaving the first with this load.
    pub(super) fn new(model: &'a LatencyModel<'a>, (start, end): (usize, usize), load: Load, order: &[usize]) -> Self {
        let nodes: Vec<usize> = [&[start], order, &[end]].concat();
        let finite = nodes.windows(2).map(|arc| model.cost(arc[0], arc[1])).filter(|&cost| cost < FORBIDDEN);
        let forbidden_cost = FORBIDDEN_FACTOR * (finite.sum::<i64>() + 1) as f64;
        let stops: Vec<Stop> = nodes
            .iter()
            .map(|&node| Stop { node: node as u32, weight: model.weights[node] as f64, ..Stop::default() })
            .collect();
        let count = stops.len();
        // A forbidden arc must cost something even where nothing is carried, so a route that has one is given some
        // load.
        let extra_load = if load == 0 && model.work_along(nodes.iter().copied(), 0) >= FORBIDDEN {
            1.0 + model.total_load() as f64 / EXTRA_LOAD_DIVISOR
        } else {
            0.0
        };
        let mut path = Self {
            model,
            is_symmetric: model.is_symmetric(),
            forbidden_cost,
            stops,
            positions: vec![0; model.nodes()],
            loads: vec![load as f64 + extra_load; count],
            sums: vec![Sums::default(); count],
            offsets: vec![Sums::default(); count.div_ceil(BLOCK)],
            saved: Vec::new(),
            changed: 0..0,
        };
        (1..count).for_each(|at| path.stops[at].arcs = path.arcs(nodes[at - 1], nodes[at]));
        path.refresh(1..count);
        path.saved = path.stops.clone();
        path
    }

    /// Returns the position of the last customer.
    pub(super) fn last(&self) -> usize {
        self.stops.len() - 2
    }

    #[inline]
    pub(super) fn node(&self, position: usize) -> usize {
        self.stops[position].node as usize
    }

    #[inline]
    pub(super) fn position(&self, customer: usize) -> usize {
        self.positions[customer] as usize
    }

    /// Returns the cost of the arc into a position.
    #[inline]
    pub(super) fn arc(&self, position: usize) -> f64 {
        self.stops[position].arcs[0]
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
        let cost = self.model.cost(from, to);
        if cost < FORBIDDEN { cost as f64 } else { self.forbidden_cost }
    }

    fn arcs(&self, from: usize, to: usize) -> [f64; 2] {
        let ahead = self.cost(from, to);
        [ahead, if self.is_symmetric { ahead } else { self.cost(to, from) }]
    }

    #[inline]
    fn upto(&self, position: usize) -> Sums {
        self.sums[position].plus(self.offsets[position / BLOCK], 1.0)
    }

    /// Returns the change in work if these segments, which together cover consecutive customers, come in this order.
    #[inline]
    pub(super) fn change(&self, segments: &[Segment]) -> f64 {
        let Range { start, end } = span(segments);
        let (mut from, mut load) = (self.node(start - 1), self.loads[start - 1]);
        let mut work = self.upto(start - 1).works[0] - self.upto(end).works[0];
        for &Segment { first, last, is_reversed } in segments {
            let inside = self.upto(last).plus(self.upto(first), -1.0);
            let (entry, exit) = if is_reversed { (last, first) } else { (first, last) };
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

    /// Puts the segments in this order, and calls `joined` with the ends of each new arc.
    pub(super) fn rearrange(&mut self, segments: &[Segment], mut joined: impl FnMut(usize, usize)) {
        let Range { start, end } = span(segments);
        let old = self.stops[start..end].to_vec();
        let mut at = start;
        for segment in segments {
            let stops = &old[segment.first - start..=segment.last - start];
            let new = &mut self.stops[at..at + stops.len()];
            new.copy_from_slice(stops);
            if segment.is_reversed {
                new.reverse();
                for (stop, before) in new[1..].iter_mut().zip(stops.iter().rev()) {
                    stop.arcs = [before.arcs[1], before.arcs[0]];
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
        self.stops[position].arcs = self.arcs(from, to);
        joined(from, to);
    }

    /// Recomputes what follows from the stops in a range, and shifts the sums after it.
    fn refresh(&mut self, range: Range<usize>) {
        let before = self.upto(range.end - 1);
        let mut sums = self.upto(range.start - 1);
        let mut load = self.loads[range.start - 1];
        for at in range.clone() {
            let Stop { node, weight, arcs } = self.stops[at];
            sums = sums.plus(Sums { lengths: arcs, works: arcs.map(|arc| load * arc) }, 1.0);
            load += weight;
            (self.sums[at], self.loads[at], self.positions[node as usize]) =
                (sums.plus(self.offsets[at / BLOCK], -1.0), load, at as u32);
        }
        let shift = sums.plus(before, -1.0);
        let block = range.end.div_ceil(BLOCK);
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
fn span(segments: &[Segment]) -> Range<usize> {
    let (start, end) = segments
        .iter()
        .fold((usize::MAX, 0), |(start, end), segment| (start.min(segment.first), end.max(segment.last + 1)));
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
    fn a_move_changes_the_work_as_evaluated() {
        let mut random = Random::seed_from_u64(1);
        let rows: Vec<Vec<i64>> = (0..150).map(|_| (0..150).map(|_| random.random_range(0..99)).collect()).collect();
        let costs = Costs::from_table(&rows).unwrap();
        let model = LatencyModel::forwards(
            &costs,
            (0, 149),
            (1..149).map(|node| (node, node as i64 % 5, node as i64 % 3)),
            2,
            0,
        );
        let mut path = Path::new(&model, (0, 0), 2, &model.customers().collect::<Vec<_>>());
        for step in 0..500 {
            let mut cuts = rand::seq::index::sample(&mut random, 149, 4).into_vec();
            cuts.sort_unstable();
            let mut segments: Vec<Segment> = cuts
                .windows(2)
                .map(|cuts| Segment { first: cuts[0] + 1, last: cuts[1], is_reversed: random.random() })
                .collect();
            segments.shuffle(&mut random);
            let expected = path.work() + path.change(&segments);
            path.rearrange(&segments, |_, _| ());
            assert_eq!([path.work(), model.objective(&path.order()) as f64], [expected; 2]);
            match step % 5 {
                0 => path.commit(),
                3 => path.revert(),
                _ => {}
            }
        }
    }
}
