//! A sparse basis as L and U, kept up to date by the method of Forrest and Tomlin (1972).
//!
//! Each basic variable has the *place* of the row that it was pivoted in, so that all vectors are indexed alike. A slack
//! that has been basic since the factorisation costs nothing in a solve.

use super::elimination::{Elimination, Entry, TINY};
use super::lists::Lists;

#[derive(Clone)]
pub(super) struct Factors {
    /// The columns of L, and the rows that the updates have added to it.
    lower: Etas,
    updates: Etas,
    /// The factor U without its diagonal, stored by columns and by rows.
    columns: Lists<Entry>,
    rows: Lists<Entry>,
    /// The places in the order that makes U triangular, each with the inverse of its pivot. The slacks come before all these.
    order: Vec<Entry>,
    /// What the last two solves have left for an update: the entering column after L, and the leaving row after U.
    spike: Vec<Entry>,
    eta: Vec<Entry>,
}

/// Elementary matrices, each a place and some entries.
#[derive(Clone, Default)]
struct Etas {
    heads: Vec<(usize, std::ops::Range<usize>)>,
    entries: Vec<Entry>,
}

impl Etas {
    /// Makes one elementary matrix of the entries that have been appended since the last was closed.
    fn close(&mut self, place: usize) {
        let range = self.heads.last().map_or(0, |head| head.1.end)..self.entries.len();
        self.heads.extend((!range.is_empty()).then_some((place, range)));
    }

    fn iter(&self) -> impl DoubleEndedIterator<Item = (usize, &[Entry])> {
        self.heads.iter().map(|(place, range)| (*place, &self.entries[range.clone()]))
    }
}

#[inline(always)]
fn scatter<const N: usize>(vector: &mut [[f64; N]], entries: &[Entry], factors: [f64; N]) {
    for &(at, entry) in entries {
        vector[at as usize].iter_mut().zip(factors).for_each(|(value, factor)| *value -= entry * factor);
    }
}

#[inline(always)]
fn gather<const N: usize>(vector: &mut [[f64; N]], entries: &[Entry], place: usize) {
    let subtract =
        |sum: [f64; N], &(at, entry): &Entry| std::array::from_fn(|lane| sum[lane] - entry * vector[at as usize][lane]);
    vector[place] = entries.iter().fold(vector[place], subtract);
}

#[inline(always)]
fn matters<const N: usize>(values: [f64; N]) -> bool {
    values.iter().map(|value| value.abs()).sum::<f64>() > TINY
}

impl Factors {
    /// Factorises some columns and the slacks of the rows that are not `tight`, and tells which column has each place.
    /// Columns
    /// that depend on the others are left out, and a place without one has its row's slack.
    pub(super) fn new(given: &[&[Entry]], tight: &[bool]) -> (Self, Vec<Option<usize>>) {
        let mut elimination = Elimination::new(given, tight);
        let mut lower = Etas::default();
        let mut upper = Vec::new();
        let mut order = Vec::new();
        let mut holders = vec![None; tight.len()];
        let mut places = vec![None; given.len()];
        while let Some((row, column)) = (order.len() < given.len()).then(|| elimination.choose()).flatten() {
            let pivot = elimination
                .step(row, column, &mut lower.entries, |(other, value)| upper.push((row as u32, other, value)));
            lower.close(row);
            order.push((row as u32, pivot.recip()));
            (holders[row], places[column]) = (Some(column), Some(row as u32));
        }
        for (entries, column) in given.iter().zip(0..) {
            upper.extend(
                entries.iter().filter(|entry| !tight[entry.0 as usize]).map(|&(row, value)| (row, column, value)),
            );
        }
        upper.retain_mut(|(_, column, _)| places[*column as usize].map(|place| *column = place).is_some());
        let mut rooms = vec![[0, 4]; tight.len()];
        for &(row, column, _) in &upper {
            rooms[column as usize][0] += 1;
            rooms[row as usize][1] += 1;
        }
        let [mut columns, mut rows] = [0, 1].map(|way| Lists::with_room(rooms.iter().map(|room| room[way])));
        for (row, column, value) in upper {
            columns.push(column as usize, (row, value));
            rows.push(row as usize, (column, value));
        }
        (Self { lower, updates: Etas::default(), columns, rows, order, spike: Vec::new(), eta: Vec::new() }, holders)
    }

    /// The inverse times some vectors, side by side. If the first `enters` the basis, it is noted for the update.
    pub(super) fn right<const N: usize>(&mut self, vectors: &mut [[f64; N]], enters: bool) {
        for (place, entries) in self.lower.iter() {
            if matters(vectors[place]) {
                scatter(vectors, entries, vectors[place]);
            }
        }
        self.updates.iter().for_each(|(place, entries)| gather(vectors, entries, place));
        if enters {
            self.spike.clear();
            self.spike.extend((0..).zip(vectors.iter().map(|lanes| lanes[0])).filter(|entry| entry.1.abs() > TINY));
        }
        for &(place, inverse) in self.order.iter().rev() {
            let lanes = &mut vectors[place as usize];
            if matters(*lanes) {
                *lanes = lanes.map(|value| value * inverse);
                let lanes = *lanes;
                scatter(vectors, self.columns.of(place as usize), lanes);
            } else {
                *lanes = [0.0; N];
            }
        }
    }

    /// A vector times the inverse.
    pub(super) fn left(&mut self, vector: &mut [[f64; 1]]) {
        let mut is_slack = vec![true; vector.len()];
        self.order.iter().for_each(|&(place, _)| is_slack[place as usize] = false);
        for place in (0..vector.len()).filter(|&place| is_slack[place]) {
            if vector[place] != [0.0] {
                scatter(vector, self.rows.of(place), vector[place]);
            }
        }
        self.finish_left(vector, 0);
    }

    /// A row of the inverse. It is noted for the update.
    pub(super) fn row(&mut self, place: usize, vector: &mut [[f64; 1]]) {
        vector.fill([0.0]);
        vector[place] = [1.0];
        let first = self.rank(place);
        if first.is_none() {
            scatter(vector, self.rows.of(place), [1.0]);
        }
        self.finish_left(vector, first.unwrap_or(0));
    }

    fn rank(&self, place: usize) -> Option<usize> {
        self.order.iter().position(|entry| entry.0 as usize == place)
    }

    fn finish_left(&mut self, vector: &mut [[f64; 1]], first: usize) {
        self.eta.clear();
        for &(place, inverse) in &self.order[first..] {
            if matters(vector[place as usize]) {
                let value = vector[place as usize][0] * inverse;
                vector[place as usize] = [value];
                self.eta.push((place, value));
                scatter(vector, self.rows.of(place as usize), [value]);
            }
        }
        for (place, entries) in self.updates.iter().rev() {
            if matters(vector[place]) {
                scatter(vector, entries, vector[place]);
            }
        }
        for (place, entries) in self.lower.iter().rev() {
            gather(vector, entries, place);
        }
    }

    /// Gives the place of the last [row](Self::row) to the column that last [entered](Self::right), where they meet in `pivot`.
    pub(super) fn update(&mut self, place: usize, pivot: f64) {
        let inverse = self.rank(place).map_or(1.0, |rank| self.order.remove(rank).1);
        let own = place as u32;
        self.updates
            .entries
            .extend(self.eta.iter().filter(|entry| entry.0 != own).map(|&(at, value)| (at, -value / inverse)));
        self.updates.close(place);
        self.rows
            .of(place)
            .iter()
            .for_each(|&(column, _)| _ = self.columns.remove(column as usize, |entry| entry.0 == own));
        self.columns.of(place).iter().for_each(|&(row, _)| _ = self.rows.remove(row as usize, |entry| entry.0 == own));
        self.rows.clear(place);
        self.columns.clear(place);
        for &(row, value) in self.spike.iter().filter(|entry| entry.0 != own) {
            self.columns.push(place, (row, value));
            self.rows.push(row as usize, (own, value));
        }
        self.order.push((own, inverse / pivot));
    }
}
