//! The collector paper's improvements (5.2.1, 5.2.2) and true 2-opt. Each tries all pairs of positions, in O(n²) a pass,
//! and stops after a pass that gains less than a thousandth.

use super::path::{Path, Piece, ahead, reversed};
use crate::engine::stop::Stop;
use crate::problems::collector::haul::{Haul, Load};

/// The move that two positions stand for: some pieces, and how many of them count.
#[derive(Clone, Copy)]
pub(crate) struct Move([Piece; 3], usize);

/// The move for two different positions, if there is one.
pub(crate) type Improvement = fn(usize, usize) -> Option<Move>;

const LEAST_GAIN: f64 = 1e-3;

/// Moves the site at one position to the other.
pub(crate) fn insert(from: usize, to: usize) -> Option<Move> {
    let site = ahead(from, from);
    Some(Move(if from < to { [ahead(from + 1, to), site, site] } else { [site, ahead(to, from - 1), site] }, 2))
}

/// Exchanges two sites. The paper calls this 2-opt.
pub(crate) fn swap(first: usize, last: usize) -> Option<Move> {
    if first + 1 < last {
        Some(Move([ahead(last, last), ahead(first + 1, last - 1), ahead(first, first)], 3))
    } else {
        reverse(first, last)
    }
}

pub(crate) fn reverse(first: usize, last: usize) -> Option<Move> {
    (first < last).then(|| Move([reversed(first, last); 3], 1))
}

/// Improves an order between two nodes, the first of which is left with this load.
pub(crate) fn apply(
    haul: &Haul,
    ends: (usize, usize),
    load: Load,
    order: Vec<usize>,
    steps: &[Improvement],
    stop: &Stop,
) -> Vec<usize> {
    if steps.is_empty() {
        return order;
    }
    let mut path = Path::new(haul, ends, load, &order);
    for step in steps {
        let mut before = f64::INFINITY;
        while path.work() < before * (1.0 - LEAST_GAIN) && path.work() > 0.0 {
            before = path.work();
            for here in (1..=order.len()).take_while(|_| !stop.is_due()) {
                let moves = (1..=order.len()).filter(|&there| there != here).filter_map(|there| step(here, there));
                let best = moves.map(|it| (path.change(&it.0[..it.1]), it)).min_by(|a, b| a.0.total_cmp(&b.0));
                if let Some((_, Move(pieces, count))) = best.filter(|&(change, _)| change < -1e-13 * before) {
                    path.rearrange(&pieces[..count], |_, _| ());
                }
            }
        }
    }
    path.order()
}
