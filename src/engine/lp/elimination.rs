//! Sparse Gaussian elimination, with the pivots of Markowitz (1957) under a threshold (Suhl and Suhl, 1990).

use super::lists::Lists;

/// A position and a coefficient.
pub(crate) type Entry = (u32, f64);

/// A smaller result is taken for a cancellation.
pub(super) const TINY: f64 = 1e-13;
const LEAST_PIVOT: f64 = 1e-9;
/// A pivot is at least this share of the largest entry in its column.
const THRESHOLD: f64 = 0.1;
/// The search for a pivot ends after so many rows and columns that have one.
const LINES: usize = 3;
const NONE: u32 = u32::MAX;

/// The part of a matrix that is still to be eliminated. It may be of any shape and rank.
pub(super) struct Elimination {
    columns: Lists<Entry>,
    rows: Lists<u32>,
    by_length: [Buckets; 2],
    /// For the current elimination step, each row's multiplier and the last column in which the row was met.
    multipliers: Vec<(f64, u32)>,
    longest: usize,
}

impl Elimination {
    /// The entries of these columns in the rows that are `kept`.
    pub(super) fn new(given: &[&[Entry]], kept: &[bool]) -> Self {
        let mut columns = Lists::with_room(given.iter().map(|entries| entries.len() as u32 + 2));
        let mut lengths = vec![0; kept.len()];
        for (column, entries) in given.iter().enumerate() {
            for &entry in entries.iter().filter(|entry| kept[entry.0 as usize]) {
                columns.push(column, entry);
                lengths[entry.0 as usize] += 1;
            }
        }
        let mut rows = Lists::with_room(lengths.iter().map(|&length| length + length / 2));
        (0..given.len())
            .for_each(|column| columns.of(column).iter().for_each(|&(row, _)| rows.push(row as usize, column as u32)));
        let longest = given.len().max(kept.len());
        let mut by_length = [given.len(), kept.len()].map(|lines| Buckets::new(lines, longest));
        (0..given.len()).for_each(|column| by_length[0].put(column, columns.len(column)));
        (0..kept.len()).for_each(|row| by_length[1].put(row, rows.len(row)));
        Self { columns, rows, by_length, multipliers: vec![(0.0, NONE); kept.len()], longest }
    }

    /// The row and the column of a pivot that makes little fill. `None` if nothing but noise is left.
    pub(super) fn choose(&self) -> Option<(usize, usize)> {
        let mut best = (usize::MAX, None);
        let mut lines = 0;
        let least = |column: usize| {
            self.columns.of(column).iter().fold(LEAST_PIVOT, |least, entry| least.max(THRESHOLD * entry.1.abs()))
        };
        for length in 1..=self.longest {
            for column in self.by_length[0].of(length) {
                let least = least(column);
                for &(row, _) in self.columns.of(column).iter().filter(|entry| entry.1.abs() >= least) {
                    best = best.min(((length - 1) * (self.rows.len(row as usize) - 1), Some((row as usize, column))));
                }
                lines += usize::from(best.1.is_some());
                if lines >= LINES || best.0 <= (length - 1).pow(2) {
                    return best.1;
                }
            }
            for row in self.by_length[1].of(length) {
                for column in self.rows.of(row).iter().map(|&column| column as usize) {
                    let fill = (length - 1) * (self.columns.len(column) - 1);
                    let is_fit = |entry: &Entry| entry.0 as usize == row && entry.1.abs() >= least(column);
                    if fill < best.0 && self.columns.of(column).iter().any(is_fit) {
                        best = (fill, Some((row, column)));
                    }
                }
                lines += usize::from(best.1.is_some());
                if lines >= LINES || best.0 <= length * (length - 1) {
                    return best.1;
                }
            }
        }
        best.1
    }

    /// Eliminates with this row and column, and returns the pivot. Appends the multipliers of the other rows to
    /// `lower`, and shows `upper` the rest of the row.
    pub(super) fn step(
        &mut self,
        row: usize,
        column: usize,
        lower: &mut Vec<Entry>,
        mut upper: impl FnMut(Entry),
    ) -> f64 {
        let Self { columns, rows, by_length, multipliers, .. } = self;
        let pivot = columns.remove(column, |entry| entry.0 as usize == row).map_or(1.0, |entry| entry.1);
        let first = lower.len();
        for &(other, value) in columns.of(column) {
            rows.remove(other as usize, |&member| member as usize == column);
            multipliers[other as usize] = (value / pivot, NONE);
            lower.push((other, value / pivot));
        }
        let lower = &lower[first..];
        for at in 0..rows.len(row) {
            let target = rows.of(row)[at];
            let list = target as usize;
            let Some((_, value)) = columns.remove(list, |entry| entry.0 as usize == row) else { continue };
            upper((target, value));
            for at in (0..if lower.is_empty() { 0 } else { columns.len(list) }).rev() {
                let (other, entry) = columns.item(list, at);
                let (other, (multiplier, met)) = (*other as usize, &mut multipliers[*other as usize]);
                (*entry, *met) = (*entry - *multiplier * value, target);
                if entry.abs() < TINY && *multiplier != 0.0 {
                    columns.remove_at(list, at);
                    rows.remove(other, |&member| member == target);
                }
            }
            for &(other, multiplier) in lower.iter().filter(|entry| multipliers[entry.0 as usize].1 != target) {
                columns.push(list, (other, -multiplier * value));
                rows.push(other as usize, target);
            }
            by_length[0].put(list, columns.len(list));
        }
        for other in lower.iter().map(|entry| entry.0 as usize) {
            multipliers[other].0 = 0.0;
            by_length[1].put(other, rows.len(other));
        }
        by_length[0].put(column, 0);
        by_length[1].put(row, 0);
        pivot
    }
}

/// Lines by their length, in rings. Each ring has a head of its own, which comes after the lines.
struct Buckets {
    lines: usize,
    /// For each line, the next and the previous one in its ring.
    links: Vec<[u32; 2]>,
}

impl Buckets {
    fn new(lines: usize, longest: usize) -> Self {
        Self { lines, links: (0..=(lines + longest) as u32).map(|own| [own; 2]).collect() }
    }

    #[inline]
    fn put(&mut self, line: usize, length: usize) {
        let [next, previous] = self.links[line];
        let head = self.lines + length;
        (self.links[previous as usize][0], self.links[next as usize][1]) = (next, previous);
        let first = std::mem::replace(&mut self.links[head][0], line as u32);
        (self.links[line], self.links[first as usize][1]) = ([first, head as u32], line as u32);
    }

    fn of(&self, length: usize) -> impl Iterator<Item = usize> {
        let next = |&at: &usize| Some(self.links[at][0] as usize).filter(|&line| line < self.lines);
        std::iter::successors(next(&(self.lines + length)), next)
    }
}
