//! The rows of a file of many instances or solutions, whatever their meaning. Only their places are kept in memory.

use std::io::{BufRead, BufReader, Write};

use crate::core::error::{Error, Result, excerpt};
use crate::formats::syntax::encoding::decode;
use crate::formats::syntax::items::Items;
use crate::formats::syntax::numpy::{self, Array};
use crate::formats::syntax::pickle::{self, Item, Rest};
use crate::formats::syntax::source::{Source, Store, failure};
use crate::formats::syntax::tensor::Tensor;
use crate::formats::syntax::torch;

/// Numbers by their names. The only array of a file has none.
pub(crate) type Parts = Items<Tensor>;

pub(crate) enum Row {
    Line(String),
    Parts(Parts),
}

pub(crate) enum Rows {
    Lines(Store, Vec<Span>),
    /// With how many rows they have. `None` if each is the whole of one.
    Arrays(Vec<(String, Array)>, Option<usize>),
    /// Each item as [`Flat`] in JSON.
    Pickled(Store, Vec<Span>),
}

pub(crate) struct Span {
    line: usize,
    offset: u64,
    length: usize,
}

/// Parts, with the bits of their numbers.
type Flat = Vec<(String, Vec<usize>, Vec<u64>)>;

/// Which arrays of a file count, and how many dimensions the leading one has in one row.
pub(crate) struct Schema {
    pub(crate) is_known: fn(&str) -> bool,
    pub(crate) leaders: &'static [&'static str],
    pub(crate) dimensions: usize,
}

impl Rows {
    pub(crate) fn is_binary(source: &Source) -> bool {
        numpy::is_array(&source.head)
            || numpy::is_archive(&source.head)
            || torch::recognises(&source.head)
            || pickle::recognises(&source.name(), &source.head)
    }

    /// With the names of the arrays that are passed over.
    pub(crate) fn new(source: Source, schema: &Schema) -> Result<(Self, Vec<String>)> {
        let arrays = if numpy::is_array(&source.head) {
            vec![(String::new(), Array::new(source.into_store()?))]
        } else if numpy::is_archive(&source.head) {
            numpy::unpack(&source.into_store()?)?
        } else if Self::is_binary(&source) {
            let is_torch = torch::recognises(&source.head);
            let store = source.into_store()?;
            let array = |(name, tensor): (String, Option<Tensor>)| {
                let fault =
                    || Error::input(format!("`{}` is not made of numbers in lists of equal lengths", excerpt(&name)));
                let array = tensor.ok_or_else(fault).and_then(|tensor| Array::of_tensor(&store.path, tensor));
                (excerpt(&name), array)
            };
            match Self::unpickled(&store, is_torch)? {
                (rows, Rest::Parts(beside)) => return Ok((rows, beside)),
                (_, Rest::Arrays(tensors)) => tensors.into_iter().map(array).collect(),
            }
        } else {
            return Ok((Self::lines(source.into_store()?)?, Vec::new()));
        };
        let is_alone = arrays.len() == 1;
        let (known, others): (Vec<_>, Vec<_>) =
            arrays.into_iter().partition(|(name, _)| is_alone || (schema.is_known)(name));
        let named = |(name, array): (String, Result<Array>)| {
            Ok((if (schema.is_known)(&name) { name } else { String::new() }, array?))
        };
        let (arrays, others): (Vec<(String, Array)>, Vec<String>) =
            (known.into_iter().map(named).collect::<Result<_>>()?, others.into_iter().map(|other| other.0).collect());
        let Some((first, leader)) = arrays.iter().find(|(name, _)| is_alone || schema.leaders.contains(&name.as_str()))
        else {
            let names: Vec<&str> = arrays.iter().map(|array| &array.0).chain(&others).map(String::as_str).collect();
            return Err(Error::input(format!(
                "the archive needs an array `{}`, and has {}",
                schema.leaders.join("` or `"),
                names.join(", ")
            )));
        };
        let count = (leader.shape.len() > schema.dimensions).then(|| leader.shape[0]);
        let is_misfit =
            |array: &Array| count.is_some_and(|count| array.shape.first().is_some_and(|&own| own != count && own != 1));
        if let Some((name, array)) = arrays.iter().find(|(_, array)| is_misfit(array)) {
            return Err(Error::input(format!(
                "`{name}` has {} rows, but `{first}` has {}",
                array.shape[0], leader.shape[0]
            )));
        }
        Ok((Self::Arrays(arrays, count), others))
    }

    /// Those that hold something.
    pub(crate) fn lines(store: Store) -> Result<Self> {
        let (mut spans, mut line, mut offset, mut text) = (Vec::new(), 0, 0, Vec::new());
        store.with(0, |bytes| {
            let mut bytes = BufReader::new(bytes);
            while bytes.read_until(b'\n', &mut text).map_err(failure(&store.path))? > 0 {
                let (mut start, end) =
                    (offset, text.iter().rposition(|byte| !b"\r\n".contains(byte)).map_or(0, |last| last + 1));
                for piece in text[..end].split(|&byte| byte == b'\r') {
                    line += 1;
                    spans.extend((!piece.trim_ascii().is_empty()).then_some(Span {
                        line,
                        offset: start,
                        length: piece.len(),
                    }));
                    start += piece.len() as u64 + 1;
                }
                offset += text.len() as u64;
                text.clear();
            }
            Ok(())
        })?;
        Ok(Self::Lines(store, spans))
    }

    fn unpickled(pickled: &Store, is_torch: bool) -> Result<(Self, Rest)> {
        let (mut spans, mut offset) = (Vec::new(), 0);
        let mut rest = Rest::Parts(Vec::new());
        let store = Store::filled(&pickled.path, |out| {
            let take = |item: Item| {
                let bits =
                    |(name, Tensor { shape, values })| (name, shape, values.into_iter().map(f64::to_bits).collect());
                let flat: Option<Flat> = item.parts().map(|parts| parts.into_iter().map(bits).collect());
                let text = serde_json::json!(flat).to_string();
                spans.push(Span { line: spans.len() + 1, offset, length: text.len() });
                offset += text.len() as u64;
                Write::write_all(out, text.as_bytes()).map_err(failure(&pickled.path))
            };
            rest = if is_torch { torch::for_each(pickled, take) } else { pickle::for_each(pickled, take) }?;
            Ok(())
        })?;
        Ok((Self::Pickled(store, spans), rest))
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Lines(_, spans) | Self::Pickled(_, spans) => spans.len(),
            Self::Arrays(_, count) => count.unwrap_or(1),
        }
    }

    /// Its line in a text.
    pub(crate) fn line(&self, at: usize) -> Option<usize> {
        if let Self::Lines(_, spans) = self { Some(spans[at].line) } else { None }
    }

    /// Names a row's place in an error that is about it.
    pub(crate) fn place(&self, at: usize, error: Error) -> Error {
        match (self.line(at), &error) {
            (_, Error::Input { file: Some(_), .. }) => error,
            (Some(line), _) => error.moved_to(line),
            (None, Error::Input { .. }) if !matches!(self, Self::Arrays(_, None)) => {
                Error::input(format!("row {at}: {}", error.cause()))
            }
            _ => error,
        }
    }

    pub(crate) fn get(&self, at: usize) -> Result<Row> {
        match self {
            Self::Lines(store, spans) => {
                Ok(Row::Line(decode(store.read(spans[at].offset, spans[at].length)?)?.trim().to_owned()))
            }
            Self::Arrays(arrays, count) => {
                let part = |array: &Array| match array.shape.first().filter(|_| count.is_some()) {
                    Some(rows) => array.row(at % rows),
                    None => array.whole(),
                };
                arrays
                    .iter()
                    .map(|(name, array)| Ok((name.clone(), part(array)?)))
                    .collect::<Result<_>>()
                    .map(Row::Parts)
            }
            Self::Pickled(store, spans) => {
                let flat: Option<Flat> = serde_json::from_slice(&store.read(spans[at].offset, spans[at].length)?).ok();
                let flat = flat.ok_or_else(|| Error::input("this is not made of numbers in lists of equal lengths"))?;
                Ok(Row::Parts(
                    flat.into_iter()
                        .map(|(name, shape, bits)| {
                            (name, Tensor { shape, values: bits.into_iter().map(f64::from_bits).collect() })
                        })
                        .collect(),
                ))
            }
        }
    }
}
