//! These are the collector paper's improvements (5.2.1, 5.2.2) and true 2-opt. Each tries all pairs of positions, in
//! O(n²) a pass, and stops after a pass that gains less than a thousandth.

use super::path::{Path, Segment, ahead, reversed};
use crate::engine::stop::Stop;
use crate::problems::collector::latency_model::{LatencyModel, Load};

/// A move is a list of segments in their new order, and the number of them that are in use.
#[derive(Clone, Copy)]
pub(crate) struct Move([Segment; 3], usize);

/// An improvement gives the move for two different positions, if there is one.
pub(crate) type Improvement = fn(usize, usize) -> Option<Move>;

/// Another pass follows only if the last one gained this share of the work, which trades the last gains for time.
const LEAST_GAIN: f64 = 1e-3;
/// A move must gain this share of the work, since less may be a rounding error.
const NOISE: f64 = 1e-13;

/// Moves the customer at one position to the other.
pub(crate) fn insert(from: usize, to: usize) -> Option<Move> {
    let customer = ahead(from, from);
    Some(Move(
        if from < to { [ahead(from + 1, to), customer, customer] } else { [customer, ahead(to, from - 1), customer] },
        2,
    ))
}

/// Exchanges two customers. The paper calls this 2-opt.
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
    model: &LatencyModel,
    ends: (usize, usize),
    load: Load,
    order: Vec<usize>,
    steps: &[Improvement],
    stop: &Stop,
) -> Vec<usize> {
    if steps.is_empty() {
        return order;
    }
    let mut path = Path::new(model, ends, load, &order);
    for step in steps {
        let mut before = f64::INFINITY;
        while path.work() < before * (1.0 - LEAST_GAIN) && path.work() > 0.0 {
            before = path.work();
            for here in (1..=order.len()).take_while(|_| !stop.is_due()) {
                let moves = (1..=order.len()).filter(|&there| there != here).filter_map(|there| step(here, there));
                let best = moves.map(|it| (path.change(&it.0[..it.1]), it)).min_by(|a, b| a.0.total_cmp(&b.0));
                if let Some((_, Move(segments, count))) = best.filter(|&(change, _)| change < -NOISE * before) {
                    path.rearrange(&segments[..count], |_, _| ());
                }
            }
        }
    }
    path.order()
}
