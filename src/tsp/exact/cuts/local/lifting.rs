//! Inequalities a·x ≤ b on the linear forests of a few nodes: their exact right side, and their lifting to all pairs.
//!
//! No weight is negative, so some heaviest forest is one path through all nodes. The subset DP for that keeps a vector
//! with a lane per node, which the compiler turns into SIMD instructions.

use crate::engine::sets::bits::members;
use crate::engine::vectors::Vectors;

pub(super) const MOST_PARTS: usize = 16;

pub(super) type Lanes = [i16; MOST_PARTS];
/// A symmetric matrix of weights with a zero diagonal, as one row for each node.
pub(super) type Weights = [Lanes];

/// The weight of a path that does not exist. It stays negative when two real paths are added, and twice it does not
/// overflow.
const ABSENT: i16 = i16::MIN / 2;

#[inline(always)]
fn raise(best: &mut Lanes, start: i16, steps: &Lanes) {
    for lane in 0..MOST_PARTS {
        best[lane] = best[lane].max(start.wrapping_add(steps[lane]));
    }
}

/// `inside` in the lanes of a subset, and `outside` in the others.
#[inline(always)]
fn blend(subset: usize, inside: &Lanes, outside: &Lanes) -> Lanes {
    let mut blended = [0; MOST_PARTS];
    for lane in 0..MOST_PARTS {
        let mask = -i16::from(subset as u16 & (1 << lane) != 0);
        blended[lane] = (inside[lane] & mask) | (outside[lane] & !mask);
    }
    blended
}

/// For each subset and node, computes the heaviest path through the subset that ends at the node, which may be outside
/// the subset.
#[inline(always)]
fn tabulate(weights: &Weights, paths: &mut Vec<Lanes>) {
    let mut rows = [[0; MOST_PARTS]; MOST_PARTS];
    rows[..weights.len()].copy_from_slice(weights);
    let stays: [Lanes; MOST_PARTS] =
        std::array::from_fn(|node| blend(1 << node, &[0; MOST_PARTS], &[ABSENT; MOST_PARTS]));
    paths.resize(1 << weights.len(), [0; MOST_PARTS]);
    for subset in 1..paths.len() {
        let mut beyond = [0; MOST_PARTS];
        let mut within = [0; MOST_PARTS];
        for last in members(subset).map(|last| last % MOST_PARTS) {
            let path = paths[subset ^ (1 << last)][last];
            raise(&mut within, path, &stays[last]);
            raise(&mut beyond, path, &rows[last]);
        }
        paths[subset] = blend(subset, &within, &beyond);
    }
}

/// The weight of the heaviest forest.
pub(super) fn heaviest(weights: &Weights) -> i16 {
    let mut paths = Vec::new();
    Vectors::detect(true).run(
        #[inline(always)]
        || tabulate(weights, &mut paths),
    );
    paths[paths.len() - 1][..weights.len()].iter().copied().max().unwrap_or(0)
}

/// Raises each weight in turn as far as the heaviest forest stays at `side`. One DP serves all the pairs at a node,
/// since a forest has at most two of them.
pub(super) fn lift(weights: &mut Weights, side: i16) {
    let count = weights.len() - 1;
    let mut paths = Vec::new();
    let all = (1 << count) - 1;
    for lifted in 0..count {
        swap(weights, lifted, count);
        let pairs = Vectors::detect(true).run(
            #[inline(always)]
            || pair_up(&weights[..count], &mut paths),
        );
        for node in 0..count {
            let with = |other: usize| pairs[node][other].max(pairs[other][node]) + weights[count][other];
            let rest = (0..count).filter(|&other| other != node).map(with).fold(paths[all][node], i16::max);
            (weights[count][node], weights[node][count]) = (side - rest, side - rest);
        }
        swap(weights, lifted, count);
    }
}

/// For each two nodes, in one order or the other, the heaviest two paths through all nodes that end at one each.
#[inline(always)]
fn pair_up(weights: &Weights, paths: &mut Vec<Lanes>) -> [Lanes; MOST_PARTS] {
    tabulate(weights, paths);
    let mut pairs = [[ABSENT; MOST_PARTS]; MOST_PARTS];
    let all = paths.len() - 1;
    for subset in 1..=all / 2 {
        let ends = blend(all ^ subset, &paths[all ^ subset], &[ABSENT; MOST_PARTS]);
        for last in members(subset).map(|last| last % MOST_PARTS) {
            raise(&mut pairs[last], paths[subset][last], &ends);
        }
    }
    pairs
}

fn swap(weights: &mut Weights, a: usize, b: usize) {
    weights.swap(a, b);
    weights.iter_mut().for_each(|row| row.swap(a, b));
}
