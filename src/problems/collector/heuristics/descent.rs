//! The local search tries 2-opt and 3-opt moves that join a customer to one of its neighbours, around the customers
//! whose arcs have changed.
//!
//! A cut lies after a position. Two cuts give a reversal, and three give four more ways to reconnect, which include
//! moving a segment of any length. Moving a segment to lighter or heavier loads can pay although the route gets longer,
//! so short ones are tried whatever the arcs' costs.

use std::collections::VecDeque;

use super::path::{Path, Segment, ahead, reversed};
use crate::engine::graphs::support::Adjacency;
use crate::engine::stop::Stop;

/// Segments up to this length are always tried. Longer ones find a few more moves, and slow every search down.
const SHORT_SEGMENT: usize = 3;
/// This many neighbours are tried for the second new arc, which trades missed 3-opt moves for time.
const SECOND_NEIGHBOURS: usize = 5;

/// The sides of three cuts are numbered from 0 to 5 along the route. Each way to reconnect them lists the side that
/// each is joined to.
const JOINTS: [[usize; 6]; 4] = [[3, 4, 5, 0, 1, 2], [4, 3, 5, 1, 0, 2], [3, 5, 4, 0, 2, 1], [2, 4, 0, 5, 1, 3]];
/// A move must gain this share of the work, since less may be a rounding error.
const RELATIVE_NOISE: f64 = 1e-12;
/// A move must gain this much in addition, which matters where the work is near zero.
const ABSOLUTE_NOISE: f64 = 1e-6;
/// The search checks for a stop once in this many customers, which trades a prompt stop for fewer looks at the clock.
const STOP_INTERVAL: usize = 256;

/// A side is a position with the cut before or after it.
#[derive(Clone, Copy)]
struct Side {
    position: usize,
    cut: usize,
}

impl Side {
    fn both(position: usize) -> [Self; 2] {
        [Self { position, cut: position }, Self { position, cut: position - 1 }]
    }

    fn opposite(self) -> Self {
        Self { position: 2 * self.cut + 1 - self.position, ..self }
    }
}

pub(super) struct Descent<'a> {
    near: &'a Adjacency<()>,
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
}

impl<'a> Descent<'a> {
    pub(super) fn new(near: &'a Adjacency<()>) -> Self {
        Self { near, queue: VecDeque::new(), is_queued: vec![false; near.nodes()] }
    }

    pub(super) fn wake(&mut self, node: usize) {
        if node != 0 && !std::mem::replace(&mut self.is_queued[node], true) {
            self.queue.push_back(node);
        }
    }

    pub(super) fn make(&mut self, path: &mut Path, segments: &[Segment]) {
        path.rearrange(segments, |from, to| [from, to].into_iter().for_each(|node| self.wake(node)));
    }

    pub(super) fn run(&mut self, path: &mut Path, stop: &Stop) {
        let noise = RELATIVE_NOISE * path.work().abs() + ABSOLUTE_NOISE;
        let mut looks = 0_usize;
        while let Some(customer) = self.queue.pop_front() {
            self.is_queued[customer] = false;
            looks += 1;
            if looks.is_multiple_of(STOP_INTERVAL) && stop.is_due() {
                return;
            }
            let mut best = Best { change: -noise, segments: [ahead(0, 0); 2], count: 0 };
            self.search(path, customer, &mut best);
            if best.count > 0 {
                self.make(path, &best.segments[..best.count]);
            }
        }
    }

    fn search(&self, path: &Path, customer: usize, best: &mut Best) {
        let last = path.last();
        for a in Side::both(path.position(customer)) {
            // The route's own ends are everyone's neighbours.
            let ends = [Side { position: 0, cut: 0 }, Side { position: last + 1, cut: last }];
            for c in self.near.at(customer).flat_map(|(other, ())| Side::both(path.position(other))).chain(ends) {
                if a.cut == c.cut {
                    continue;
                } else if (a.position == a.cut) == (c.position == c.cut) {
                    best.consider(path, &[reversed(a.cut.min(c.cut) + 1, a.cut.max(c.cut))]);
                }
                // The segment that ends with the customer goes between the neighbour and the stop beyond it.
                let d = c.opposite();
                for length in 0..SHORT_SEGMENT {
                    let far =
                        if a.position == a.cut { a.position.checked_sub(length) } else { Some(a.position + length) };
                    if let Some(far) = far.filter(|far| (1..=last).contains(far)) {
                        best.reconnect(path, [a, c, d, Side::both(far)[usize::from(a.position == a.cut)]]);
                    }
                }
                let gain = path.arc(a.cut + 1) - path.cost(customer, path.node(c.position));
                if gain > 0.0 {
                    let freed = path.node(d.position);
                    for (other, ()) in self.near.at(freed).take(SECOND_NEIGHBOURS) {
                        Side::both(path.position(other)).into_iter().for_each(|e| best.reconnect(path, [a, c, d, e]));
                    }
                }
            }
        }
    }
}

struct Best {
    change: f64,
    segments: [Segment; 2],
    count: usize,
}

impl Best {
    #[inline]
    fn consider(&mut self, path: &Path, segments: &[Segment]) {
        let change = path.change(segments);
        if change < self.change {
            (self.change, self.count) = (change, segments.len());
            self.segments[..segments.len()].copy_from_slice(segments);
        }
    }

    /// Tries the 3-opt move that joins `a` to `c` and `d` to `e`, if there is one. `c` and `d` share their cut.
    #[inline]
    fn reconnect(&mut self, path: &Path, [a, c, d, e]: [Side; 4]) {
        if e.cut == a.cut || e.cut == c.cut {
            return;
        }
        let (i, k) = (a.cut.min(c.cut).min(e.cut), a.cut.max(c.cut).max(e.cut));
        let j = a.cut + c.cut + e.cut - i - k;
        let number =
            |side: Side| 2 * (usize::from(side.cut > i) + usize::from(side.cut > j)) + side.position - side.cut;
        let segments =
            match JOINTS.iter().position(|joints| joints[number(a)] == number(c) && joints[number(d)] == number(e)) {
                Some(0) => [ahead(j + 1, k), ahead(i + 1, j)],
                Some(1) => [reversed(j + 1, k), ahead(i + 1, j)],
                Some(2) => [ahead(j + 1, k), reversed(i + 1, j)],
                Some(_) => [reversed(i + 1, j), reversed(j + 1, k)],
                None => return,
            };
        self.consider(path, &segments);
    }
}
