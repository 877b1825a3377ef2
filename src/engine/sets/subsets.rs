//! The Held-Karp table: the shortest walk from a start through every subset of some sites, to every next stop.
//!
//! O(2^k k²) time and O(2^k k) memory for k sites. A subset's row is a minimum of whole rows of the cost matrix, so
//! the inner loop is vertical and vectorises. The entries are whole numbers held in floats, which are exact at these
//! sizes, have a native vector minimum on every processor, and bring an infinity for forbidden arcs.

use std::ops::Add;

use super::bits::members;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::stop::Stop;

/// A subset of the sites: bit `i` stands for site `i`.
pub(crate) type Subset = usize;

/// The most sites that a table can be asked for, whatever the memory limit.
pub(crate) const MOST_SITES: usize = 27;
const LANES: usize = 4;

/// The walks to tabulate. Sites are numbered from 0, and the number `sites` stands for home: the start when it is
/// left, the end when it is reached.
pub(crate) struct Walks {
    sites: usize,
    costs: Vec<Cost>,
    /// For each site, the sites that must be next to it.
    partners: Vec<Subset>,
}

impl Walks {
    /// Walks from the node `start` through some of the nodes `sites` to the node `end`.
    pub(crate) fn new(start: usize, sites: &[usize], end: usize, cost: impl Fn(usize, usize) -> Cost) -> Self {
        let stops = |home: usize| sites.iter().copied().chain([home]);
        let costs = stops(start).flat_map(|from| stops(end).map(move |to| (from, to)));
        let costs = costs.map(|(from, to)| if from == to { 0 } else { cost(from, to) }).collect();
        Self { sites: sites.len(), costs, partners: vec![0; sites.len()] }
    }

    /// Demands that whichever of two sites is visited first is followed at once by the other.
    pub(crate) fn join(&mut self, a: usize, b: usize) {
        self.partners[a] |= 1 << b;
        self.partners[b] |= 1 << a;
    }

    fn cost(&self, from: usize, to: usize) -> Cost {
        self.costs[from * (self.sites + 1) + to]
    }

    /// Whether `to` may follow a walk through `subset` that ends at `last`.
    fn allows(&self, subset: Subset, last: usize, to: usize) -> bool {
        let waiting = self.partners[last] & !subset;
        waiting == 0 || waiting == 1 << to
    }

    fn width(&self) -> usize {
        (self.sites + 1).next_multiple_of(LANES)
    }

    fn fits_f32(&self) -> bool {
        let longest = self.costs.iter().filter(|&&cost| cost < FORBIDDEN).max().copied().unwrap_or(0);
        longest.saturating_mul(self.sites as Cost + 1) <= 1 << f32::MANTISSA_DIGITS
    }

    /// The memory that the table takes.
    pub(crate) fn bytes(&self) -> f64 {
        (self.sites as f64).exp2() * (self.width() * if self.fits_f32() { 4 } else { 8 }) as f64
    }

    /// Fills the Held-Karp table. Returns `None` if stopped.
    pub(crate) fn tabulate(self, stop: &Stop) -> Option<SubsetTable> {
        let entries = if self.fits_f32() { Entries::Narrow(self.fill(stop)?) } else { Entries::Wide(self.fill(stop)?) };
        Some(SubsetTable { walks: self, entries })
    }

    fn fill<T: Entry>(&self, stop: &Stop) -> Option<Vec<T>> {
        // A width known at compile time keeps a row in registers.
        match self.width() / LANES {
            1 => self.fill_rows::<T, 4>(stop),
            2 => self.fill_rows::<T, 8>(stop),
            3 => self.fill_rows::<T, 12>(stop),
            4 => self.fill_rows::<T, 16>(stop),
            5 => self.fill_rows::<T, 20>(stop),
            6 => self.fill_rows::<T, 24>(stop),
            _ => self.fill_rows::<T, { MOST_SITES + 1 }>(stop),
        }
    }

    fn fill_rows<T: Entry, const WIDTH: usize>(&self, stop: &Stop) -> Option<Vec<T>> {
        let lane = |from: usize, to: usize| T::of(if to <= self.sites { self.cost(from, to) } else { FORBIDDEN });
        let legs: Vec<[T; WIDTH]> = (0..=self.sites).map(|from| std::array::from_fn(|to| lane(from, to))).collect();
        let mut rows = Vec::with_capacity(1 << self.sites);
        rows.push(legs[self.sites]);
        for subset in 1..1 << self.sites {
            if subset % 4096 == 0 && stop.is_due() {
                return None;
            }
            let mut row = [T::of(FORBIDDEN); WIDTH];
            for last in members(subset) {
                let arrival = rows[subset ^ (1 << last)][last];
                let waiting = self.partners[last] & !subset;
                if waiting == 0 {
                    row = std::array::from_fn(|to| row[to].least(arrival + legs[last][to]));
                } else if waiting.is_power_of_two() {
                    let only = waiting.trailing_zeros() as usize;
                    let through = arrival + legs[last][only];
                    row = std::array::from_fn(|to| if to == only { row[to].least(through) } else { row[to] });
                }
            }
            rows.push(row);
        }
        Some(rows.into_flattened())
    }
}

pub(crate) struct SubsetTable {
    walks: Walks,
    entries: Entries,
}

enum Entries {
    Narrow(Vec<f32>),
    Wide(Vec<f64>),
}

impl SubsetTable {
    /// The least cost from the start through all of `subset` to `to`, which is outside it.
    #[inline]
    pub(crate) fn reach(&self, subset: Subset, to: usize) -> Cost {
        let at = subset * self.walks.width() + to;
        match &self.entries {
            Entries::Narrow(entries) => entries[at] as Cost,
            Entries::Wide(entries) => entries[at] as Cost,
        }
        .min(FORBIDDEN)
    }

    /// The least cost from the start through all of `subset` to the end; [`FORBIDDEN`] if there is no way.
    pub(crate) fn cost(&self, subset: Subset) -> Cost {
        self.reach(subset, self.walks.sites)
    }

    /// The sites of a cheapest such walk, in order.
    pub(crate) fn order(&self, mut subset: Subset) -> Vec<usize> {
        let mut order = Vec::new();
        let mut to = self.walks.sites;
        while let Some(last) = members(subset)
            .filter(|&last| self.walks.allows(subset, last, to))
            .min_by_key(|&last| self.reach(subset ^ (1 << last), last) + self.walks.cost(last, to))
        {
            order.push(last);
            (subset, to) = (subset ^ (1 << last), last);
        }
        order.reverse();
        order
    }
}

trait Entry: Copy + PartialOrd + Add<Output = Self> {
    fn of(cost: Cost) -> Self;

    /// Unlike `min` this ignores NaN, and so compiles to one instruction.
    #[inline]
    fn least(self, other: Self) -> Self {
        if self < other { self } else { other }
    }
}

impl Entry for f32 {
    fn of(cost: Cost) -> Self {
        if cost < FORBIDDEN { cost as Self } else { Self::INFINITY }
    }
}

impl Entry for f64 {
    fn of(cost: Cost) -> Self {
        if cost < FORBIDDEN { cost as Self } else { Self::INFINITY }
    }
}

/// Every subset of `set`, from the whole down to the empty one.
pub(crate) fn subsets_of(set: Subset) -> impl Iterator<Item = Subset> {
    std::iter::successors(Some(set), move |&subset| subset.checked_sub(1).map(|lower| lower & set))
}

/// Lowers `joint[s]` to the least join of `a[t]` and `b[s - t]`. It recurses on the highest site, which goes to neither, to `a` or
/// to `b`; that stays in the cache, and skips the many blocks that a limit leaves empty.
pub(crate) fn convolve(
    a: &[Cost],
    b: &[Cost],
    joint: &mut [Cost],
    join: impl Fn(Cost, Cost) -> Cost + Copy,
    stop: &Stop,
) -> Option<()> {
    if joint.len() <= 16 {
        for (set, joint) in joint.iter_mut().enumerate() {
            *joint = subsets_of(set).map(|share| join(a[set ^ share], b[share])).fold(*joint, Cost::min);
        }
        return Some(());
    }
    if [a, b].iter().any(|costs| costs.iter().all(|&cost| cost >= FORBIDDEN)) {
        return Some(());
    } else if joint.len() == 1 << 10 && stop.is_due() {
        return None;
    }
    let half = joint.len() / 2;
    let (without, with) = joint.split_at_mut(half);
    convolve(&a[..half], &b[..half], without, join, stop)?;
    convolve(&a[half..], &b[..half], with, join, stop)?;
    convolve(&a[..half], &b[half..], with, join, stop)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_subset_of_a_line_costs_twice_its_farthest_site() {
        for unit in [1, 1 << 40] {
            let walks = Walks::new(0, &[3, 1, 4, 2, 5], 0, |a, b| a.abs_diff(b) as Cost * unit);
            let table = walks.tabulate(&Stop::never()).unwrap();
            for subset in 0..32 {
                let farthest = members(subset).map(|site| [3, 1, 4, 2, 5][site]).max().unwrap_or(0);
                assert_eq!(table.cost(subset), 2 * farthest * unit);
                assert_eq!(table.order(subset).iter().map(|site| 1 << site).sum::<Subset>(), subset);
            }
        }
    }
}
