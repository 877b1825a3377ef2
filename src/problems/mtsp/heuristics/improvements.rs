//! The four ways of Alcock's Table 4.3 to improve a partition, a second reading of the two that lock, and
//! Vandermeulen's loop of the first two.

use rustc_hash::FxHashSet;

use super::partition::{Partition, Step};
use crate::engine::race::Race;

pub(crate) const ALL: [(&str, Step); 7] = [
    ("transfer-and-swap", transfer_and_swap),
    ("transfer-outliers", transfer_outliers),
    ("swap-and-lock", |partition, race| _ = lock(partition, &all_parts(partition), best_swap, ANY_GAIN, race)),
    ("swap-and-lock-pairwise", swap_and_lock_pairwise),
    ("transfer-and-lock", |partition, race| _ = lock(partition, &all_parts(partition), best_transfer, ANY_GAIN, race)),
    ("transfer-and-lock-greedy", |partition, race| {
        _ = lock(partition, &all_parts(partition), best_transfer, 0.0, race)
    }),
    ("vandermeulen", vandermeulen),
];

/// A customer is an outlier above this multiple of its part's mean marginal cost. Less moves more customers. The value
/// is Vandermeulen's.
const OUTLIER_THRESHOLD: f64 = 1.5;
/// A gain below this share is taken for the drift of the running sums.
const NOISE: f64 = 1e-9;
/// As the least gain of a pass, this lets it make moves that worsen.
const ANY_GAIN: f64 = f64::NEG_INFINITY;

/// How much a move lowers the greater average length of its two parts, and the customers that it sends to each part.
type Move = (f64, Vec<(usize, usize)>);
type Finder = fn(&Partition, [usize; 2], &[bool], &Race) -> Option<Move>;

fn best_transfer(partition: &Partition, [a, b]: [usize; 2], is_locked: &[bool], _: &Race) -> Option<Move> {
    let transfers = [(a, b), (b, a)].into_iter().flat_map(|(from, to)| {
        let customers = partition.parts[from].customers.iter().filter(|&&customer| !is_locked[customer]);
        customers.map(move |&customer| (partition.after_transfer(customer, from, to), customer, to))
    });
    let (after, customer, to) = transfers.min_by(|x, y| x.0.total_cmp(&y.0))?;
    Some((partition.worse_of(a, b) - after, vec![(customer, to)]))
}

fn best_swap(partition: &Partition, [a, b]: [usize; 2], is_locked: &[bool], race: &Race) -> Option<Move> {
    let unlocked =
        |part: usize| partition.parts[part].customers.iter().copied().filter(|&customer| !is_locked[customer]);
    let pairs = unlocked(a).take_while(|_| !race.is_over()).flat_map(|u| unlocked(b).map(move |v| (u, v)));
    let (after, u, v) =
        pairs.map(|(u, v)| (partition.after_swap((u, a), (v, b)), u, v)).min_by(|x, y| x.0.total_cmp(&y.0))?;
    Some((partition.worse_of(a, b) - after, vec![(u, b), (v, a)]))
}

fn all_parts(partition: &Partition) -> Vec<usize> {
    (0..partition.parts.len()).collect()
}

/// The pairs of these parts: the dearest with each of the others from the cheapest up, then the second dearest, and so
/// on.
fn pairs(partition: &Partition, mut parts: Vec<usize>) -> Vec<[usize; 2]> {
    parts.sort_by(|&a, &b| partition.parts[b].average().total_cmp(&partition.parts[a].average()));
    (0..parts.len())
        .flat_map(|rank| (rank + 1..parts.len()).rev().map(move |other| [rank, other]))
        .map(|ranks| ranks.map(|rank| parts[rank]))
        .collect()
}

/// For each pair of parts, makes the best transfers and then the best swaps, while any helps.
fn transfer_and_swap(partition: &mut Partition, race: &Race) {
    let none_locked = vec![false; partition.part_of.len()];
    let mut is_improving = true;
    while std::mem::take(&mut is_improving) {
        for pair in pairs(partition, all_parts(partition)).into_iter().take_while(|_| !race.is_over()) {
            let mut finders = [best_transfer as Finder, best_swap].into_iter().cycle();
            let mut fruitless = 0;
            while fruitless < 2
                && let Some(find) = finders.next()
            {
                fruitless += 1;
                while let Some((gain, sent)) = find(partition, pair, &none_locked, race).filter(|_| !race.is_over()) {
                    if gain <= NOISE * partition.worse_of(pair[0], pair[1]).max(1.0) {
                        break;
                    }
                    sent.into_iter().for_each(|(customer, part)| partition.assign(customer, part));
                    (fruitless, is_improving) = (1, true);
                }
            }
        }
    }
}

/// A customer whose marginal cost is above the threshold times its part's mean goes to the part where that cost is
/// least.
/// Each move lowers the sum of all parts' edges, so the loop ends.
fn transfer_outliers(partition: &mut Partition, race: &Race) {
    let threshold = race.options.settings.outlier_threshold.unwrap_or(OUTLIER_THRESHOLD);
    let mut has_moved = true;
    while std::mem::take(&mut has_moved) {
        for &customer in partition.model.customers.iter().take_while(|_| !race.is_over()) {
            let Some(home) = partition.part_of[customer].map(|part| &partition.parts[part]) else { continue };
            let marginal = home.marginal[customer];
            let mean = 2.0 * home.total / (home.customers.len() + 1) as f64;
            let costs = partition.parts.iter().map(|part| part.marginal[customer]).zip(0..);
            let (least, to) = costs.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((marginal, 0));
            if marginal > threshold * mean && marginal - least > NOISE * marginal.abs().max(1.0) {
                partition.assign(customer, to);
                has_moved = true;
            }
        }
    }
}

/// Kernighan and Lin's pass among some parts: make the best move while it gains more than `least_gain`, lock its
/// customers, and in the end go back to the best state. Returns whether that is better than the first.
fn lock(partition: &mut Partition, parts: &[usize], find: Finder, least_gain: f64, race: &Race) -> bool {
    let worst = |partition: &Partition| parts.iter().map(|&part| partition.parts[part].average()).fold(0.0, f64::max);
    let mut is_locked = vec![false; partition.part_of.len()];
    let first = worst(partition);
    let mut best = (first, partition.part_of.clone());
    loop {
        let moves = pairs(partition, parts.to_vec())
            .into_iter()
            .take_while(|_| !race.is_over())
            .filter_map(|pair| find(partition, pair, &is_locked, race));
        let Some((_, sent)) = moves.min_by(|a, b| b.0.total_cmp(&a.0)).filter(|best| best.0 > least_gain) else {
            partition.restore(&best.1, race);
            return first - best.0 > NOISE * first.max(1.0);
        };
        for (customer, part) in sent {
            partition.assign(customer, part);
            is_locked[customer] = true;
        }
        if worst(partition) < best.0 {
            best = (worst(partition), partition.part_of.clone());
        }
    }
}

/// A pass of swaps for each pair of parts. A pair's pass is redone once that of another has changed one of its parts.
fn swap_and_lock_pairwise(partition: &mut Partition, race: &Race) {
    let mut checked = FxHashSet::default();
    let mut is_improving = true;
    while std::mem::take(&mut is_improving) {
        for [a, b] in pairs(partition, all_parts(partition)).into_iter().take_while(|_| !race.is_over()) {
            let pair = [a.min(b), a.max(b)];
            if checked.insert(pair) && lock(partition, &pair, best_swap, ANY_GAIN, race) {
                checked.retain(|other| *other == pair || !(other.contains(&a) || other.contains(&b)));
                is_improving = true;
            }
        }
    }
}

/// Alternates transfers and swaps with moves of outliers, until a partition repeats. The two steps can undo each other,
/// so the best partition that the first has left is the result.
pub(crate) fn vandermeulen(partition: &mut Partition, race: &Race) {
    let mut seen = FxHashSet::default();
    let mut best = (f64::INFINITY, partition.part_of.clone());
    loop {
        transfer_and_swap(partition, race);
        if partition.worst() < best.0 {
            best = (partition.worst(), partition.part_of.clone());
        }
        if race.is_over() || !seen.insert(partition.part_of.clone()) {
            return partition.restore(&best.1, race);
        }
        transfer_outliers(partition, race);
    }
}
