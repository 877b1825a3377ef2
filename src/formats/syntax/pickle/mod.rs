//! Python's pickles, read as data: nothing that one names is ever called. The items of its outer list are handed on as they
//! come, and a first pass finds which values are used again, so that no others are kept.

mod item;
mod steps;

use std::io::BufReader;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::item::Item;
use self::item::{Function, Kind};
use self::steps::{Step, damaged, would_run};
use super::source::Store;
use super::tensor::{Dtype, Tensor};
use crate::core::error::{Error, Result};

/// How many words a pickle may copy beyond its own size.
const SPARE_WORDS: usize = 1 << 22;

pub(crate) fn recognises(name: &str, head: &[u8]) -> bool {
    matches!(head, [0x80, 2..=5, ..] | [b']', b'q', 0 | 1, ..])
        || head.starts_with(b"(lp0\n")
        || [".pkl", ".pickle"].iter().any(|kind| name.trim_end_matches(".gz").ends_with(kind))
}

/// The numbers that lie outside a pickle, as those of PyTorch's tensors do, by their key and type.
pub(super) type Outside<'a> = &'a mut dyn FnMut(&str, Dtype) -> Result<Rc<[f64]>>;

/// What a pickle holds besides the items of its list.
pub(crate) enum Rest {
    /// The names of the parts that stand beside the list, and could be data.
    Parts(Vec<String>),
    /// It is no list but a dict. A value that is not made of numbers is `None`.
    Arrays(Vec<(String, Option<Tensor>)>),
}

/// Shows `take` each item of the pickled list, which may also be the first of a tuple.
pub(crate) fn for_each(store: &Store, take: impl FnMut(Item) -> Result<()>) -> Result<Rest> {
    let mut nothing = |_: &str, _| Err(would_run("an object that it does not hold"));
    for_each_with(store, &mut nothing, 0, take)
}

/// As [`for_each`], for a pickle that has so many `bytes` of numbers outside it.
pub(super) fn for_each_with(
    store: &Store,
    outside: Outside,
    bytes: usize,
    mut take: impl FnMut(Item) -> Result<()>,
) -> Result<Rest> {
    let mut wanted = FxHashSet::default();
    // A fault is left to the second pass, which may meet a graver one first.
    let _ = walk(store, |step| {
        wanted.extend(if let Step::Get(slot) = step { Some(slot) } else { None });
        Ok(())
    });
    let allowance = SPARE_WORDS + store.size as usize + bytes;
    let mut machine = Machine { wanted, allowance, ..Machine::default() };
    walk(store, |step| machine.step(step, outside, &mut take))?;
    match machine.pop()? {
        Kind::List(parts) if machine.has_handed_on => {
            let beside = parts.iter().enumerate().skip(1).filter(|(_, part)| !matches!(part, Kind::Number(_)));
            return Ok(Rest::Parts(beside.map(|(at, _)| format!("part {at} of the outer tuple")).collect()));
        }
        Kind::List(items) => items.into_iter().try_for_each(|item| take(Item(item)))?,
        Kind::Array(all) if all.shape.len() > 1 => all.rows().try_for_each(|row| {
            take(Item(Kind::Array(Box::new(Tensor { shape: all.shape[1..].to_vec(), values: row.to_vec() }))))
        })?,
        Kind::Dict(entries) => {
            let array = |entry: &[Kind]| Ok((entry[0].text().ok_or_else(damaged)?, entry[1].tensor()));
            return entries.chunks_exact(2).map(array).collect::<Result<_>>().map(Rest::Arrays);
        }
        _ => {
            return Err(Error::input(
                "the pickle is neither a list with an item for each instance, nor a dict of arrays",
            ));
        }
    }
    Ok(Rest::Parts(Vec::new()))
}

fn walk(store: &Store, mut visit: impl FnMut(Step) -> Result<()>) -> Result<()> {
    store.with(0, |bytes| {
        let mut bytes = BufReader::new(bytes);
        loop {
            match steps::next(&mut bytes)? {
                Step::Stop => return Ok(()),
                step => visit(step)?,
            }
        }
    })
}

#[derive(Default)]
struct Machine {
    /// Each value with its slot in the memo, if it is used again.
    stack: Vec<(Kind, Option<u64>)>,
    marks: Vec<usize>,
    /// Copies, so that no value holds itself.
    memo: FxHashMap<u64, Kind>,
    wanted: FxHashSet<u64>,
    puts: u64,
    /// How many more words may be copied.
    allowance: usize,
    has_handed_on: bool,
}

impl Machine {
    fn step(&mut self, step: Step, outside: Outside, take: &mut impl FnMut(Item) -> Result<()>) -> Result<()> {
        let value = match step {
            Step::Nothing => Kind::Nothing,
            Step::Number(number) => Kind::Number(number),
            Step::Text(text) => Kind::Text(text),
            Step::Bytes(bytes) => Kind::Bytes(bytes),
            Step::Dict(count) => Kind::Dict(self.last(count)?),
            Step::Gather(count) => Kind::List(self.last(count)?),
            Step::Get(slot) => {
                let value = self.memo.get(&slot).ok_or_else(damaged)?.clone();
                self.charge(value)?
            }
            Step::Global(Some((module, name))) => Kind::global(&module, &name)?,
            Step::Global(None) => {
                let (name, module) = self.pop()?.text().zip(self.pop()?.text()).ok_or_else(damaged)?;
                Kind::global(&module, &name)?
            }
            Step::Reduce => {
                let arguments = self.pop()?;
                let is_view = matches!(self.stack.last(), Some((Kind::Function(Function::View), _)));
                let value = self.pop()?.reduce(arguments, self.allowance)?;
                if is_view { self.charge(value)? } else { value }
            }
            Step::Fetch => {
                let Kind::List(name) = self.pop()? else { return Err(damaged()) };
                let [_, Kind::Dtype(dtype), Kind::Text(key), ..] = &name[..] else { return Err(damaged()) };
                Kind::Storage(outside(key, *dtype)?)
            }
            Step::Extend(count) => {
                let more = self.last(count)?;
                match &mut self.stack[..] {
                    [(Kind::List(_), _)] => {
                        self.has_handed_on = true;
                        return more.into_iter().try_for_each(|item| take(Item(item)));
                    }
                    [.., (Kind::List(items) | Kind::Dict(items), _)] => items.extend(more),
                    _ => return Err(damaged()),
                }
                return self.remember();
            }
            Step::Build => {
                let state = self.pop()?;
                let (value, _) = self.stack.last_mut().ok_or_else(damaged)?;
                *value = value.build(state)?;
                return self.remember();
            }
            Step::Put(slot) => {
                self.stack.last_mut().ok_or_else(damaged)?.1 =
                    Some(slot.unwrap_or(self.puts)).filter(|slot| self.wanted.contains(slot));
                self.puts += 1;
                return self.remember();
            }
            Step::Mark => {
                self.marks.push(self.stack.len());
                return Ok(());
            }
            Step::Skip | Step::Stop => return Ok(()),
        };
        self.stack.push((value, None));
        Ok(())
    }

    fn pop(&mut self) -> Result<Kind> {
        self.stack.pop().map(|(value, _)| value).ok_or_else(damaged)
    }

    /// Takes off the last so many values, or those since the mark.
    fn last(&mut self, count: Option<usize>) -> Result<Vec<Kind>> {
        let first = count.map_or_else(|| self.marks.pop(), |count| self.stack.len().checked_sub(count));
        let first = first.filter(|&first| first <= self.stack.len()).ok_or_else(damaged)?;
        self.stack.drain(first..).map(|(value, _)| value.size(1).map(|_| value)).collect()
    }

    /// Brings the memo's copy of the last value up to date.
    fn remember(&mut self) -> Result<()> {
        if let Some((value, Some(slot))) = self.stack.last() {
            let (slot, copy) = (*slot, value.clone());
            let copy = self.charge(copy)?;
            self.memo.insert(slot, copy);
        }
        Ok(())
    }

    fn charge(&mut self, copy: Kind) -> Result<Kind> {
        let left = self.allowance.checked_sub(copy.size(0)?);
        self.allowance = left.ok_or_else(|| Error::input("the pickle repeats its values far beyond its own size"))?;
        Ok(copy)
    }
}
