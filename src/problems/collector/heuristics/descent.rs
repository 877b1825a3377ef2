//! Local search by 2-opt and 3-opt moves that join a site to one of its neighbours, round the sites whose legs changed.
//!
//! A cut lies after a position. Two cuts give a reversal, and three give four more ways to reconnect, which include moving
//! a stretch of any length. Moving a stretch to lighter or heavier loads can pay although the route gets longer, so
//! short ones are tried whatever the legs' costs.

use std::collections::VecDeque;

use super::path::{Path, Piece, ahead, reversed};
use crate::engine::graphs::support::Adjacency;
use crate::engine::stop::Stop;

/// Stretches up to this long are always tried.
const SHORT: usize = 3;
/// The neighbours that are tried for the second new leg.
const SECOND: usize = 5;

/// Number the sides of three cuts from 0 to 5 along the route. For each way to reconnect, the side that each is joined to.
const JOINTS: [[usize; 6]; 4] = [[3, 4, 5, 0, 1, 2], [4, 3, 5, 1, 0, 2], [3, 5, 4, 0, 2, 1], [2, 4, 0, 5, 1, 3]];

/// A position, and the cut on one side of it.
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

    pub(super) fn make(&mut self, path: &mut Path, pieces: &[Piece]) {
        path.rearrange(pieces, |from, to| [from, to].into_iter().for_each(|node| self.wake(node)));
    }

    pub(super) fn run(&mut self, path: &mut Path, stop: &Stop) {
        let (noise, mut looks) = (1e-12 * path.work().abs() + 1e-6, 0_usize);
        while let Some(site) = self.queue.pop_front() {
            self.is_queued[site] = false;
            looks += 1;
            if looks.is_multiple_of(256) && stop.is_due() {
                return;
            }
            let mut best = Best { change: -noise, pieces: [ahead(0, 0); 2], count: 0 };
            self.search(path, site, &mut best);
            if best.count > 0 {
                self.make(path, &best.pieces[..best.count]);
            }
        }
    }

    fn search(&self, path: &Path, site: usize, best: &mut Best) {
        let last = path.last();
        for a in Side::both(path.position(site)) {
            // The route's own ends are everyone's neighbours.
            let ends = [Side { position: 0, cut: 0 }, Side { position: last + 1, cut: last }];
            for c in self.near.at(site).flat_map(|(other, ())| Side::both(path.position(other))).chain(ends) {
                if a.cut == c.cut {
                    continue;
                } else if (a.position == a.cut) == (c.position == c.cut) {
                    best.consider(path, &[reversed(a.cut.min(c.cut) + 1, a.cut.max(c.cut))]);
                }
                // The stretch that ends with the site goes between the neighbour and the stop beyond it.
                let d = c.opposite();
                for length in 0..SHORT {
                    let far =
                        if a.position == a.cut { a.position.checked_sub(length) } else { Some(a.position + length) };
                    if let Some(far) = far.filter(|far| (1..=last).contains(far)) {
                        best.reconnect(path, [a, c, d, Side::both(far)[usize::from(a.position == a.cut)]]);
                    }
                }
                let gain = path.leg(a.cut + 1) - path.cost(site, path.node(c.position));
                if gain > 0.0 {
                    let freed = path.node(d.position);
                    for (other, ()) in self.near.at(freed).take(SECOND) {
                        Side::both(path.position(other)).into_iter().for_each(|e| best.reconnect(path, [a, c, d, e]));
                    }
                }
            }
        }
    }
}

struct Best {
    change: f64,
    pieces: [Piece; 2],
    count: usize,
}

impl Best {
    #[inline]
    fn consider(&mut self, path: &Path, pieces: &[Piece]) {
        let change = path.change(pieces);
        if change < self.change {
            (self.change, self.count) = (change, pieces.len());
            self.pieces[..pieces.len()].copy_from_slice(pieces);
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
        let pieces =
            match JOINTS.iter().position(|joints| joints[number(a)] == number(c) && joints[number(d)] == number(e)) {
                Some(0) => [ahead(j + 1, k), ahead(i + 1, j)],
                Some(1) => [reversed(j + 1, k), ahead(i + 1, j)],
                Some(2) => [ahead(j + 1, k), reversed(i + 1, j)],
                Some(_) => [reversed(i + 1, j), reversed(j + 1, k)],
                None => return,
            };
        self.consider(path, &pieces);
    }
}
