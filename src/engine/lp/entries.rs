//! A column of small whole coefficients, laid out so that its product with a vector is nothing but look-ups and additions.

/// Each unit of a coefficient is one code: 2i + 2 for +1 in row i, and 2i + 3 for -1. Code 0 fills up the last four.
#[derive(Clone, Default)]
pub(super) struct Entries(Vec<[u16; 4]>);

/// As many as the codes can name.
pub(super) const MOST_ROWS: usize = (1 << 15) - 1;

impl Entries {
    pub(super) fn add(&mut self, row: usize, coefficient: i64) {
        let code = (2 * row + 2 + usize::from(coefficient < 0)) as u16;
        for _ in 0..coefficient.abs() {
            match self.0.last_mut().and_then(|four| four.iter_mut().find(|code| **code == 0)) {
                Some(free) => *free = code,
                None => self.0.push([code, 0, 0, 0]),
            }
        }
    }

    /// Each unit with its row.
    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, f64)> {
        let codes = self.0.as_flattened().iter().take_while(|&&code| code != 0);
        codes.map(|&code| (usize::from(code / 2 - 1), if code % 2 == 0 { 1.0 } else { -1.0 }))
    }

    pub(super) fn len(&self) -> usize {
        4 * self.0.len()
    }

    /// Gives each row its new number, or drops it.
    pub(super) fn renumber(&mut self, numbers: &[Option<u16>]) {
        let codes = self.0.as_flattened_mut();
        let mut kept = 0;
        for at in 0..codes.len() {
            let code = std::mem::take(&mut codes[at]);
            if let Some(row) = (code / 2).checked_sub(1).and_then(|row| numbers[usize::from(row)]) {
                (codes[kept], kept) = (2 * row + 2 + code % 2, kept + 1);
            }
        }
        self.0.truncate(kept.div_ceil(4));
    }

    /// The products with the vectors of a table.
    #[inline]
    pub(super) fn times<const N: usize>(&self, Table(table): &Table<N>) -> [f64; N] {
        // The mask changes no code, and spares the test of bounds.
        let mask = table.len() - 1;
        let mut sums = [[0.0; N]; 4];
        let table = &table[..=mask];
        for four in &self.0 {
            for (sum, &code) in sums.iter_mut().zip(four) {
                *sum = std::array::from_fn(|at| sum[at] + table[usize::from(code) & mask][at]);
            }
        }
        std::array::from_fn(|at| (sums[0][at] + sums[1][at]) + (sums[2][at] + sums[3][at]))
    }
}

/// `N` vectors over the rows, by code.
pub(super) struct Table<const N: usize>(Vec<[f64; N]>);

impl<const N: usize> Table<N> {
    pub(super) fn new(rows: usize, entries: impl Iterator<Item = [f64; N]>) -> Self {
        let mut table = vec![[0.0; N]; (2 * rows + 2).next_power_of_two()];
        for (codes, entry) in table[2..].as_chunks_mut().0.iter_mut().zip(entries) {
            *codes = [entry, entry.map(|value| -value)];
        }
        Self(table)
    }
}
