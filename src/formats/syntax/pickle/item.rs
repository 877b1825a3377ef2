//! What a pickle may hold, and the calls by which NumPy and PyTorch rebuild their arrays, read as data.

use std::rc::Rc;

use super::steps::{damaged, would_run};
use crate::core::error::{Error, Result, excerpt};
use crate::formats::syntax::tensor::{Dtype, Tensor, places};

const MOST_DEPTH: usize = 8;

/// PyTorch's kinds of storage, each with NumPy's name for its numbers.
const STORAGES: [(&str, &str); 9] = [
    ("DoubleStorage", "f8"),
    ("FloatStorage", "f4"),
    ("HalfStorage", "f2"),
    ("LongStorage", "i8"),
    ("IntStorage", "i4"),
    ("ShortStorage", "i2"),
    ("CharStorage", "i1"),
    ("ByteStorage", "u1"),
    ("BoolStorage", "b1"),
];

#[derive(Clone)]
pub(crate) struct Item(pub(super) Kind);

#[derive(Clone)]
pub(super) enum Kind {
    Nothing,
    Number(f64),
    Text(String),
    Bytes(Vec<u8>),
    /// Or a tuple.
    List(Vec<Kind>),
    /// Keys and values in turn.
    Dict(Vec<Kind>),
    Function(Function),
    Dtype(Dtype),
    Array(Box<Tensor>),
    /// The numbers of which PyTorch's tensors are views.
    Storage(Rc<[f64]>),
}

#[derive(Clone, Copy)]
pub(super) enum Function {
    Reconstruct,
    FromBuffer,
    Scalar,
    Dtype,
    Encode,
    NoBytes,
    NoDict,
    View,
}

impl Kind {
    pub(super) fn global(module: &str, name: &str) -> Result<Self> {
        if let Some((_, dtype)) = STORAGES.iter().find(|storage| module == "torch" && storage.0 == name) {
            return Dtype::parse(dtype).map(Self::Dtype);
        }
        Ok(Self::Function(match (module.replace("._core", ".core").as_str(), name) {
            ("numpy.core.multiarray", "_reconstruct") | ("numpy", "ndarray") => Function::Reconstruct,
            ("numpy.core.numeric", "_frombuffer") => Function::FromBuffer,
            ("numpy.core.multiarray", "scalar") => Function::Scalar,
            ("numpy", "dtype") => Function::Dtype,
            ("_codecs", "encode") => Function::Encode,
            ("__builtin__" | "builtins", "bytes") => Function::NoBytes,
            ("collections", "OrderedDict") => Function::NoDict,
            ("torch._utils", "_rebuild_tensor_v2") => Function::View,
            _ => return Err(would_run(&format!("`{}.{}`", excerpt(module), excerpt(name)))),
        }))
    }

    /// What calling it would give. A view may have at most so many numbers.
    pub(super) fn reduce(self, arguments: Self, most: usize) -> Result<Self> {
        let (Self::Function(function), Self::List(arguments)) = (self, arguments) else { return Err(damaged()) };
        match (function, &arguments[..]) {
            (Function::Reconstruct, _) => Ok(Self::Array(Box::new(Tensor::list(Vec::new())))),
            (Function::FromBuffer, [Self::Bytes(bytes), Self::Dtype(dtype), Self::List(shape), order]) => {
                array(shape, *dtype, order.text().as_deref() == Some("F"), bytes)
            }
            (
                Function::FromBuffer,
                [Self::Bytes(bytes), Self::Dtype(dtype), Self::List(shape), _, Self::List(axes)],
            ) => {
                let stored = array(shape, *dtype, false, bytes)?.tensor().ok_or_else(damaged)?;
                stored.transposed(&counts(axes)?).map(|tensor| Self::Array(tensor.into())).ok_or_else(damaged)
            }
            (Function::View, [Self::Storage(storage), offset, Self::List(shape), Self::List(strides), ..]) => {
                let view = Tensor::of_view(storage, offset.count()?, counts(shape)?, &counts(strides)?, most);
                let view = view
                    .filter(|view| view.shape.len() <= MOST_DEPTH && (view.shape == [0] || !view.values.is_empty()));
                view.map(|view| Self::Array(view.into()))
                    .ok_or_else(|| Error::input("a tensor does not fit its storage"))
            }
            (Function::NoBytes, []) => Ok(Self::Bytes(Vec::new())),
            (Function::NoDict, []) => Ok(Self::Dict(Vec::new())),
            (Function::Scalar, [Self::Dtype(dtype), Self::Bytes(bytes)]) if bytes.len() == dtype.bytes => {
                dtype.decode(bytes).next().map(Self::Number).ok_or_else(damaged)
            }
            (Function::Dtype, [name, ..]) => Dtype::parse(&name.text().ok_or_else(damaged)?).map(Self::Dtype),
            (Function::Encode, [Self::Text(text), _]) => {
                Ok(Self::Bytes(text.chars().map(|letter| letter as u8).collect()))
            }
            _ => Err(damaged()),
        }
    }

    /// What it would be in this state.
    pub(super) fn build(&self, state: Self) -> Result<Self> {
        let Self::List(state) = state else { return Err(damaged()) };
        match (self, &state[..]) {
            (&Self::Dtype(mut dtype), [_, order, ..]) => {
                dtype.is_big_endian = order.text().as_deref() == Some(">");
                Ok(Self::Dtype(dtype))
            }
            (
                Self::Array(_),
                [_, Self::List(shape), Self::Dtype(dtype), Self::Number(is_by_columns), Self::Bytes(bytes)],
            ) => array(shape, *dtype, *is_by_columns != 0.0, bytes),
            _ => Err(damaged()),
        }
    }

    fn count(&self) -> Result<usize> {
        match *self {
            Self::Number(count @ 0.0..1e15) if count.fract() == 0.0 => Ok(count as usize),
            _ => Err(damaged()),
        }
    }

    /// Python 2 wrote its strings as bytes.
    pub(super) fn text(&self) -> Option<String> {
        match self {
            Self::Text(text) => Some(text.clone()),
            Self::Bytes(bytes) => String::from_utf8(bytes.clone()).ok(),
            _ => None,
        }
    }

    /// About how many words it takes. Fails if it is nested too deeply.
    pub(super) fn size(&self, depth: usize) -> Result<usize> {
        match self {
            _ if depth > MOST_DEPTH => Err(Error::input(format!("the pickle nests lists more than {MOST_DEPTH} deep"))),
            Self::List(items) | Self::Dict(items) => {
                items.iter().try_fold(1, |size, item| Ok(size + item.size(depth + 1)?))
            }
            Self::Array(tensor) => Ok(1 + tensor.values.len() + tensor.shape.len()),
            Self::Text(text) => Ok(1 + text.len() / 8),
            Self::Bytes(bytes) => Ok(1 + bytes.len()),
            _ => Ok(1),
        }
    }

    pub(super) fn tensor(&self) -> Option<Tensor> {
        match self {
            &Self::Number(number) => Some(Tensor { shape: Vec::new(), values: vec![number] }),
            Self::Array(tensor) => Some(Tensor::clone(tensor)),
            Self::List(items) => {
                let rows: Vec<Tensor> = items.iter().map(Self::tensor).collect::<Option<_>>()?;
                let inner = rows.first().map_or(&[][..], |row| &row.shape);
                let shape = rows.iter().all(|row| row.shape == inner).then(|| [&[rows.len()], inner].concat())?;
                Some(Tensor { shape, values: rows.into_iter().flat_map(|row| row.values).collect() })
            }
            _ => None,
        }
    }
}

fn counts(numbers: &[Kind]) -> Result<Vec<usize>> {
    numbers.iter().map(Kind::count).collect()
}

fn array(shape: &[Kind], dtype: Dtype, is_by_columns: bool, bytes: &[u8]) -> Result<Kind> {
    let shape = counts(shape)?;
    // An empty list is a solution without stops. An empty table could claim any number of rows.
    if shape.contains(&0) && shape != [0] {
        return Err(Error::input("the pickle has an empty array"));
    }
    let values: Vec<f64> = dtype.decode(bytes).collect();
    if places(&shape) != Some(values.len()) || shape.len() > MOST_DEPTH {
        return Err(Error::input(format!("an array claims the shape {shape:?}, but holds {} numbers", values.len())));
    }
    Ok(Kind::Array(Box::new(if is_by_columns { Tensor::of_columns(shape, &values) } else { Tensor { shape, values } })))
}

impl Item {
    /// Its numbers: a dict's by their keys, a ragged tuple's by their positions, and those of one box without a name.
    pub(crate) fn parts(&self) -> Option<Vec<(String, Tensor)>> {
        match (&self.0, self.0.tensor()) {
            (_, Some(whole)) => Some(vec![(String::new(), whole)]),
            (Kind::List(items), _) => {
                items.iter().enumerate().map(|(at, item)| Some((at.to_string(), item.tensor()?))).collect()
            }
            (Kind::Dict(entries), _) => {
                entries.chunks_exact(2).map(|entry| entry[0].text().zip(entry[1].tensor())).collect()
            }
            _ => None,
        }
    }
}
