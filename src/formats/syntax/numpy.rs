//! NumPy's `.npy` and `.npz`. An array stays in its file, and is read a row at a time.

use std::io::{self, Seek, Write};
use std::path::Path;

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::archive;
use super::source::Store;
use super::tensor::{Dtype, Tensor, places};
use crate::core::error::{Error, Result, excerpt};

const MAGIC: &[u8] = b"\x93NUMPY";
const MOST_ARRAYS: usize = 100;

pub(crate) fn is_array(head: &[u8]) -> bool {
    head.starts_with(MAGIC)
}

/// By the name of a zip archive's first member.
pub(crate) fn is_archive(head: &[u8]) -> bool {
    archive::first_name(head).is_some_and(|name| name.ends_with(b".npy"))
}

pub(crate) struct Array {
    store: Store,
    /// Of the first number.
    offset: u64,
    dtype: Dtype,
    is_by_columns: bool,
    pub(crate) shape: Vec<usize>,
}

impl Array {
    pub(crate) fn new(store: Store) -> Result<Self> {
        let damaged = || Error::input("the array's header is damaged");
        let start = store.read(0, store.size.min(12) as usize)?;
        let (first, length) = match start.strip_prefix(MAGIC) {
            Some(&[1, _, a, b, ..]) => (10, u32::from_le_bytes([a, b, 0, 0])),
            Some(&[2 | 3, _, a, b, c, d]) => (12, u32::from_le_bytes([a, b, c, d])),
            _ => return Err(damaged()),
        };
        let offset =
            Some(first + u64::from(length)).filter(|&end| end <= store.size.min(1 << 20)).ok_or_else(damaged)?;
        let header = String::from_utf8_lossy(&store.read(first, length as usize)?).replace('"', "'").replace(' ', "");
        let entry = |key: &str| header.split_once(&format!("'{key}':")).map(|(_, rest)| rest).ok_or_else(damaged);
        let dtype = Dtype::parse(entry("descr")?.trim_start_matches('\'').split('\'').next().unwrap_or_default())?;
        let lengths = entry("shape")?.strip_prefix('(').and_then(|rest| rest.split_once(')')).ok_or_else(damaged)?.0;
        let shape =
            lengths.split_terminator(',').map(|length| length.trim_end_matches('L').parse().map_err(|_| damaged()));
        let (shape, held): (Vec<usize>, _) = (shape.collect::<Result<_>>()?, store.size - offset);
        match places(&shape).and_then(|count| count.checked_mul(dtype.bytes)).map(|bytes| bytes as u64) {
            Some(0) => Err(Error::input(format!("the array of shape {shape:?} is empty"))),
            Some(bytes) if bytes == held => {
                Ok(Self { is_by_columns: entry("fortran_order")?.starts_with("True"), store, offset, dtype, shape })
            }
            Some(bytes) if bytes < held => Err(Error::input(format!(
                "{} bytes follow the array; a file holds one array, and a .npz several",
                held - bytes
            ))),
            _ => Err(Error::input(format!(
                "the array claims the shape {shape:?}, but the file holds only {} numbers",
                held / dtype.bytes as u64
            ))),
        }
    }

    /// The array of a tensor that has been read from this file in another form.
    pub(crate) fn of_tensor(path: &Path, Tensor { shape, values }: Tensor) -> Result<Self> {
        if values.is_empty() {
            return Err(Error::input(format!("the array of shape {shape:?} is empty")));
        }
        let store = Store::of_bytes(path, values.into_iter().flat_map(f64::to_le_bytes).collect());
        Ok(Self { store, offset: 0, dtype: Dtype::parse("<f8")?, is_by_columns: false, shape })
    }

    pub(crate) fn whole(&self) -> Result<Tensor> {
        self.part(self.shape.clone(), 0, 1)
    }

    pub(crate) fn row(&self, at: usize) -> Result<Tensor> {
        let shape = self.shape[1..].to_vec();
        let size: usize = shape.iter().product();
        if self.is_by_columns { self.part(shape, at, self.shape[0]) } else { self.part(shape, at * size, 1) }
    }

    /// Every `stride`-th number from `first` on.
    fn part(&self, shape: Vec<usize>, first: usize, stride: usize) -> Result<Tensor> {
        let (size, mut values): (usize, _) = (shape.iter().product(), Vec::new());
        let run = if stride == 1 { 1 << 16 } else { 1 };
        for at in (0..size).step_by(run) {
            let offset = self.offset + ((first + at * stride) * self.dtype.bytes) as u64;
            values.extend(self.dtype.decode(&self.store.read(offset, run.min(size - at) * self.dtype.bytes)?));
        }
        Ok(if self.is_by_columns { Tensor::of_columns(shape, &values) } else { Tensor { shape, values } })
    }
}

/// Each member's name, and its array or why it is none.
pub(crate) fn unpack(store: &Store) -> Result<Vec<(String, Result<Array>)>> {
    let mut arrays = Vec::new();
    archive::unpack(store, MOST_ARRAYS, |name, member| {
        let name = excerpt(name.trim_end_matches(".npy"));
        let array = Array::new(member).map_err(|error| Error::input(format!("`{name}`: {}", error.cause())));
        arrays.push((name, array));
        Ok(())
    })?;
    Ok(arrays)
}

/// Writes a `.npz`.
pub(crate) struct Packer<Out: Write + Seek>(ZipWriter<Out>);

impl<Out: Write + Seek> Packer<Out> {
    pub(crate) fn new(out: Out) -> Self {
        Self(ZipWriter::new(out))
    }

    /// Begins an array. Its bytes go to what this returns.
    pub(crate) fn begin(&mut self, name: &str, dtype: &str, shape: &[usize]) -> io::Result<&mut impl Write> {
        let lengths: String = shape.iter().map(|length| format!("{length}, ")).collect();
        let header =
            format!("{:<117}\n", format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({lengths})}}"));
        self.0.start_file(format!("{name}.npy"), SimpleFileOptions::default().large_file(true))?;
        self.0.write_all(&[MAGIC, &[1, 0], &(header.len() as u16).to_le_bytes(), header.as_bytes()].concat())?;
        Ok(&mut self.0)
    }

    pub(crate) fn finish(self) -> io::Result<Out> {
        Ok(self.0.finish()?)
    }
}
