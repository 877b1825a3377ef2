//! Sparser forms of a row, by subtracting multiples of the model's equations.
//!
//! On degree equations this finds, set by set, the better of "edges across" and "edges inside", and mixtures of the
//! two. It typically removes two thirds of the non-zeros of a comb.

use crate::engine::graphs::support::Adjacency;

/// Positions with their coefficients.
pub(super) type Terms = Vec<(usize, i64)>;

/// The equations that may be subtracted, on some list of columns, with room to work on one row at a time.
pub(super) struct Equations {
    by_row: Adjacency<i64>,
    by_column: Adjacency<i64>,
    /// The row being worked on, dense. All zero between rows.
    values: Vec<i64>,
    touched: Vec<usize>,
    queued: Vec<bool>,
}

impl Equations {
    /// From (row, column, coefficient) triples.
    pub(super) fn new(rows: usize, columns: usize, entries: &[(usize, usize, i64)]) -> Self {
        Self {
            by_row: Adjacency::directed(rows, entries.iter().copied()),
            by_column: Adjacency::directed(columns, entries.iter().map(|&(row, column, factor)| (column, row, factor))),
            values: vec![0; columns],
            touched: Vec::new(),
            queued: vec![false; rows],
        }
    }

    /// Adds to a coefficient of the current row.
    #[inline]
    pub(super) fn add(&mut self, column: usize, factor: i64) {
        if self.values[column] == 0 {
            self.touched.push(column);
        }
        self.values[column] += factor;
    }

    pub(super) fn subtract(&mut self, equation: usize, multiple: i64) {
        for position in 0..self.by_row.count(equation) {
            let (column, factor) = self.by_row.nth(equation, position);
            self.add(column, -multiple * factor);
        }
    }

    /// Greedily subtracts equations from the current row while that removes non-zeros, and returns the multiples.
    pub(super) fn thin(&mut self) -> Terms {
        let mut queue = Vec::new();
        let mut multiples = Vec::new();
        for &column in &self.touched {
            let equations = self.by_column.at(column).map(|(equation, _)| equation);
            queue.extend(equations.filter(|&equation| !std::mem::replace(&mut self.queued[equation], true)));
        }
        while let Some(equation) = queue.pop() {
            self.queued[equation] = false;
            if let Some(multiple) = self.best_multiple(equation) {
                self.subtract(equation, multiple);
                multiples.push((equation, multiple));
                let near = self.by_row.at(equation).flat_map(|(column, _)| self.by_column.at(column)).map(|(e, _)| e);
                queue.extend(near.filter(|&other| !std::mem::replace(&mut self.queued[other], true)));
            }
        }
        multiples
    }

    /// A multiple that cancels more of the row's terms than it creates. The candidate is found by majority vote.
    fn best_multiple(&self, equation: usize) -> Option<i64> {
        let mut candidate = 0;
        let mut votes = 0;
        let mut zeros = 0;
        for (column, factor) in self.by_row.at(equation) {
            let value = self.values[column];
            if value == 0 {
                zeros += 1;
            } else if votes == 0 && factor.abs() == 1 {
                (candidate, votes) = (value * factor, 1);
            } else if votes > 0 {
                votes += if value == candidate * factor { 1 } else { -1 };
            }
        }
        let cancels = |&(column, factor): &(usize, i64)| self.values[column] == candidate * factor;
        (candidate != 0 && self.by_row.at(equation).filter(cancels).count() > zeros).then_some(candidate)
    }

    /// The current row's terms. The next row starts empty.
    pub(super) fn take(&mut self) -> Terms {
        let terms = self.touched.drain(..).map(|column| (column, std::mem::take(&mut self.values[column])));
        terms.filter(|&(_, factor)| factor != 0).collect()
    }
}
