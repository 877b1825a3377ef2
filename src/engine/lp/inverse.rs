//! The inverse of a simplex basis, in full. A pivot is one pass over it, in O(m²) but at the speed of the vector units.

use crate::engine::vectors::Vectors;

/// An entry no larger than this is rounding noise from a cancellation, and counts as zero.
const DUST: f64 = 1e-13;

/// Column i belongs to row i of the LP, and has an entry for each *place* of the basis.
#[derive(Clone)]
pub(super) struct Inverse {
    vectors: Vectors,
    columns: Vec<Vec<f64>>,
}

/// What else a pivot computes on its pass, from the inverse as it was.
pub(super) enum Product<'a> {
    None,
    /// The entering column times the inverse.
    Left(&'a mut [f64]),
    /// The inverse times its own pivot row.
    Right(&'a mut [f64]),
}

impl Inverse {
    pub(super) fn identity(size: usize, vectors: Vectors) -> Self {
        let unit = |row: usize| (0..size).map(|place| f64::from(place == row)).collect();
        Self { vectors, columns: (0..size).map(unit).collect() }
    }

    /// Adds a row whose slack takes a new place. It has these coefficients at the places so far.
    pub(super) fn grow(&mut self, coefficients: &[(usize, f64)]) {
        for column in &mut self.columns {
            column.push(-coefficients.iter().map(|&(place, factor)| factor * column[place]).sum::<f64>());
        }
        let size = self.columns.len();
        self.columns.push((0..=size).map(|place| f64::from(place == size)).collect());
    }

    /// Removes a row whose slack has this place. The last place moves there.
    pub(super) fn shrink(&mut self, row: usize, place: usize) {
        self.columns.remove(row);
        self.columns.iter_mut().for_each(|column| _ = column.swap_remove(place));
    }

    pub(super) fn row(&self, place: usize) -> impl Iterator<Item = f64> {
        self.columns.iter().map(move |column| column[place])
    }

    /// The inverse times a sparse vector over the rows.
    pub(super) fn right(&self, entries: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut product = vec![0.0; self.columns.len()];
        self.vectors.run(
            #[inline(always)]
            || {
                for (row, factor) in entries {
                    add(&mut product, factor, &self.columns[row]);
                }
            },
        );
        product
    }

    /// A vector over the places times the inverse.
    pub(super) fn left(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.columns.len()];
        self.vectors.run(
            #[inline(always)]
            || {
                for (product, column) in product.iter_mut().zip(&self.columns) {
                    *product = dot(vector, column);
                }
            },
        );
        product
    }

    /// The squared length of each place's row.
    pub(super) fn row_norms(&self) -> Vec<f64> {
        let mut norms = vec![0.0; self.columns.len()];
        for column in &self.columns {
            norms.iter_mut().zip(column).for_each(|(norm, entry)| *norm += entry * entry);
        }
        norms
    }

    /// Gives a place to the variable whose column the inverse takes to `entering`.
    pub(super) fn pivot(&mut self, place: usize, entering: &[f64], mut product: Product) {
        self.vectors.run(
            #[inline(always)]
            || {
                for (row, column) in self.columns.iter_mut().enumerate() {
                    let entry = std::mem::take(&mut column[place]);
                    let is_moved = entry.abs() > DUST;
                    match &mut product {
                        Product::Left(product) => product[row] = dot(entering, column) + entry * entering[place],
                        Product::Right(product) if is_moved => add(product, entry, column),
                        _ => {}
                    }
                    if is_moved {
                        add(column, -entry / entering[place], entering);
                        column[place] = entry / entering[place];
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn add(sum: &mut [f64], factor: f64, vector: &[f64]) {
    for (sum, entry) in sum.iter_mut().zip(vector) {
        *sum += factor * entry;
    }
}

/// The dot product. It keeps sixteen separate sums, since the compiler may not reorder a single one to vectorise it.
#[inline(always)]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest), mut sums) = (a.as_chunks::<16>(), b.as_chunks::<16>(), [0.0; 16]);
    for (a, b) in a.iter().zip(b) {
        for lane in 0..16 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let fours: [f64; 4] =
        std::array::from_fn(|lane| (sums[lane] + sums[lane + 4]) + (sums[lane + 8] + sums[lane + 12]));
    a_rest.iter().zip(b_rest).fold((fours[0] + fours[1]) + (fours[2] + fours[3]), |sum, (a, b)| sum + a * b)
}
