//! Numbers in a box of any dimensions, and NumPy's ways to lay them out in bytes.

use crate::core::error::{Error, Result, excerpt};

/// Numbers with a shape, the last index running fastest.
#[derive(Clone, Debug, PartialEq)]
pub struct Tensor {
    /// The length along each axis. A lone number has none.
    pub shape: Vec<usize>,
    /// As many as the shape has places.
    pub values: Vec<f64>,
}

impl Tensor {
    pub(crate) fn list(values: Vec<f64>) -> Self {
        Self { shape: vec![values.len()], values }
    }

    /// From values whose first index runs fastest, as in Fortran.
    pub(crate) fn of_columns(shape: Vec<usize>, columns: &[f64]) -> Self {
        let source = |at: usize| {
            shape
                .iter()
                .rev()
                .fold((0, at), |(source, rest), &length| (source * length + rest % length, rest / length))
                .0
        };
        Self { values: (0..columns.len()).map(|at| columns[source(at)]).collect(), shape }
    }

    /// A view of `storage` in which a step along each axis passes so many numbers. `None` if it reaches beyond the storage,
    /// or has more than `most` numbers.
    pub(super) fn of_view(
        storage: &[f64],
        offset: usize,
        shape: Vec<usize>,
        strides: &[usize],
        most: usize,
    ) -> Option<Self> {
        let count = places(&shape).filter(|&count| count <= most && strides.len() == shape.len())?;
        let value = |at: usize| {
            let mut axes = shape.iter().zip(strides).rev();
            let (source, _) = axes.try_fold((offset, at), |(source, rest), (&length, &stride)| {
                Some((source.checked_add((rest % length).checked_mul(stride)?)?, rest / length))
            })?;
            storage.get(source).copied()
        };
        Some(Self { values: (0..count).map(value).collect::<Option<_>>()?, shape })
    }

    /// With the axes in this order, as NumPy's `transpose` gives it. `None` if that is no order of its axes.
    pub(super) fn transposed(&self, axes: &[usize]) -> Option<Self> {
        let mut sorted = axes.to_vec();
        sorted.sort_unstable();
        if !sorted.into_iter().eq(0..self.shape.len()) {
            return None;
        }
        let strides: Vec<usize> = axes.iter().map(|&axis| places(&self.shape[axis + 1..])).collect::<Option<_>>()?;
        let shape = axes.iter().map(|&axis| self.shape[axis]).collect();
        Self::of_view(&self.values, 0, shape, &strides, self.values.len())
    }

    /// Its parts along the first axis.
    pub(crate) fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks(self.shape.iter().skip(1).product::<usize>().max(1))
    }
}

/// How many numbers an array of this shape has, if that can be counted.
pub(super) fn places(shape: &[usize]) -> Option<usize> {
    shape.iter().try_fold(1_usize, |count, &length| count.checked_mul(length))
}

/// The type of an array's numbers.
#[derive(Clone, Copy)]
pub(super) struct Dtype {
    kind: u8,
    pub(super) bytes: usize,
    pub(super) is_big_endian: bool,
}

impl Dtype {
    /// From a name like `<f4`.
    pub(super) fn parse(name: &str) -> Result<Self> {
        match *name.trim_start_matches(['<', '>', '|', '=']).as_bytes() {
            [kind @ (b'i' | b'u'), size @ (b'1' | b'2' | b'4' | b'8')]
            | [kind @ b'f', size @ (b'2' | b'4' | b'8')]
            | [kind @ b'b', size @ b'1'] => {
                Ok(Self { kind, bytes: usize::from(size - b'0'), is_big_endian: name.starts_with('>') })
            }
            _ => Err(Error::input(format!(
                "the array's type is `{}`, but must be a float, an integer or a bool of up to 64 bits",
                excerpt(name)
            ))),
        }
    }

    pub(super) fn decode(self, bytes: &[u8]) -> impl Iterator<Item = f64> {
        bytes.chunks_exact(self.bytes).map(move |number| {
            let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
            let bits = if self.is_big_endian { number.iter().fold(0, push) } else { number.iter().rev().fold(0, push) };
            let unused = 64 - 8 * self.bytes;
            match (self.kind, self.bytes) {
                (b'f', 8) => f64::from_bits(bits),
                (b'f', 4) => f32::from_bits(bits as u32).into(),
                (b'f', _) => half(bits as u16),
                (b'i', _) => ((bits << unused) as i64 >> unused) as f64,
                _ => bits as f64,
            }
        })
    }
}

/// IEEE 754's binary16.
fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let size = match exponent {
        0 => fraction * 2_f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2_f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}
