//! Inequalities a·x ≤ b on the linear forests of a few nodes: their exact right side, and their lifting to all pairs.
//!
//! No weight is negative, so some heaviest forest is one path through all nodes. The subset DP for that keeps a vector
//! with a lane per node, which the compiler turns into SIMD instructions.

pub(super) const MOST_PARTS: usize = 16;

pub(super) type Lanes = [i16; MOST_PARTS];
/// Symmetric, with a zero diagonal. A row per node.
pub(super) type Weights = [Lanes];

/// So low that adding two paths leaves it negative, and so high that two of it fit.
const ABSENT: i16 = i16::MIN / 2;

/// Calls `visit` on each node of a subset.
#[inline(always)]
fn for_members(mut subset: usize, mut visit: impl FnMut(usize)) {
    while subset != 0 {
        visit(subset.trailing_zeros() as usize % MOST_PARTS);
        subset &= subset - 1;
    }
}

#[inline(always)]
fn raised(best: Lanes, start: i16, steps: &Lanes) -> Lanes {
    std::array::from_fn(|lane| best[lane].max(start + steps[lane]))
}

/// `inside` in the lanes of a subset, and `outside` in the others.
#[inline(always)]
fn blend(subset: usize, inside: &Lanes, outside: &Lanes) -> Lanes {
    std::array::from_fn(|lane| {
        let mask = -i16::from(subset as u16 & (1 << lane) != 0);
        (inside[lane] & mask) | (outside[lane] & !mask)
    })
}

/// By a subset and a node: the heaviest path through the subset that ends at the node, be it inside or beyond.
fn tabulate(weights: &Weights, paths: &mut Vec<Lanes>) {
    let mut rows = [[0; MOST_PARTS]; MOST_PARTS];
    rows[..weights.len()].copy_from_slice(weights);
    paths.resize(1 << weights.len(), [0; MOST_PARTS]);
    for subset in 1..paths.len() {
        let mut beyond = [0; MOST_PARTS];
        let mut within = [0; MOST_PARTS];
        for_members(subset, |last| {
            within[last] = paths[subset ^ (1 << last)][last];
            beyond = raised(beyond, within[last], &rows[last]);
        });
        paths[subset] = blend(subset, &within, &beyond);
    }
}

/// The weight of the heaviest forest.
pub(super) fn heaviest(weights: &Weights) -> i16 {
    let mut paths = Vec::new();
    tabulate(weights, &mut paths);
    paths[paths.len() - 1][..weights.len()].iter().copied().max().unwrap_or(0)
}

/// Raises each weight in turn as far as the heaviest forest stays at `side`. One DP serves all the pairs at a node,
/// since a forest has at most two of them.
pub(super) fn lift(weights: &mut Weights, side: i16) {
    let (count, mut paths) = (weights.len() - 1, Vec::new());
    let all = (1 << count) - 1;
    for lifted in 0..count {
        swap(weights, lifted, count);
        tabulate(&weights[..count], &mut paths);
        // For two of the other nodes, the heaviest two paths through all of those that end at one each.
        let mut pairs = [[ABSENT; MOST_PARTS]; MOST_PARTS];
        for subset in 1..=all / 2 {
            let ends = blend(all ^ subset, &paths[all ^ subset], &[ABSENT; MOST_PARTS]);
            for_members(subset, |last| pairs[last] = raised(pairs[last], paths[subset][last], &ends));
        }
        for node in 0..count {
            let with = |other: usize| pairs[node][other].max(pairs[other][node]) + weights[count][other];
            let rest = (0..count).filter(|&other| other != node).map(with).fold(paths[all][node], i16::max);
            (weights[count][node], weights[node][count]) = (side - rest, side - rest);
        }
        swap(weights, lifted, count);
    }
}

fn swap(weights: &mut Weights, a: usize, b: usize) {
    weights.swap(a, b);
    weights.iter_mut().for_each(|row| row.swap(a, b));
}
