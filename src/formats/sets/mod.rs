//! Files of many instances: JSON Lines, the texts of ML4CO and LEHD, NumPy's arrays and archives, pickles and
//! PyTorch's files. `docs/data-sets.md` describes them.
//!
//! A file of one instance is a [`Dataset`] too, so that every caller opens files in one way.

pub(crate) mod answers;
mod lehd;
pub(crate) mod ml4co;
pub(crate) mod naming;
pub(crate) mod rows;
mod sample;
pub(crate) mod sequence;
mod tuples;

use std::path::Path;

use self::naming::Naming;
use self::rows::{Row, Rows};
use super::drafts::draft::Draft;
use super::drafts::posing::Posing;
use super::readers::{parse_content, parse_draft};
use super::syntax::content::Content;
use super::syntax::lines;
use super::syntax::source::Source;
use super::syntax::token::numbered_lines;
use crate::core::error::{Error, Result};

pub(crate) struct Dataset {
    pub(crate) name: String,
    holding: Holding,
}

enum Holding {
    One(Content),
    JsonLines(Rows),
    Ml4co(Rows),
    Lehd(Rows),
    /// With the names of the arrays that are passed over.
    Numbers(Rows, Vec<String>),
}

impl Dataset {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Self::new(Source::open(path)?, || ())
    }

    /// `before_rows` is called once the start of the file shows that it has rows, before those are counted.
    pub(crate) fn new(mut source: Source, before_rows: impl FnOnce()) -> Result<Self> {
        let name = source.name();
        let hold = || {
            if Rows::is_binary(&source) {
                before_rows();
                return Rows::new(source, &sample::SCHEMA).map(|(rows, others)| Holding::Numbers(rows, others));
            }
            source.read_two_lines()?;
            let head = String::from_utf8_lossy(source.head.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&source.head));
            let holding: Option<fn(Rows) -> Holding> = match numbered_lines(&head).next().map_or("", |(_, line)| line) {
                _ if lines::recognises(&source.path, &head) => Some(Holding::JsonLines),
                line if ml4co::recognises(line) => Some(Holding::Ml4co),
                line if lehd::recognises(line) => Some(Holding::Lehd),
                _ => None,
            };
            drop(head);
            let Some(holding) = holding else { return Content::of(source.into_bytes()?).map(Holding::One) };
            before_rows();
            Rows::lines(source.into_store()?).map(holding)
        };
        let set = Self { holding: hold().map_err(|error| error.in_file(&name))?, name };
        if set.len() == 0 { Err(Error::input("there are no instances").in_file(&set.name)) } else { Ok(set) }
    }

    fn rows(&self) -> Option<&Rows> {
        match &self.holding {
            Holding::One(_) => None,
            Holding::JsonLines(rows) | Holding::Ml4co(rows) | Holding::Lehd(rows) | Holding::Numbers(rows, _) => {
                Some(rows)
            }
        }
    }

    /// Whether it is of a kind that has an instance in each row, even if there is only one.
    pub(crate) fn has_rows(&self) -> bool {
        !matches!(self.rows(), None | Some(Rows::Arrays(_, None)))
    }

    pub(crate) fn is_ml4co(&self) -> bool {
        matches!(self.holding, Holding::Ml4co(..))
    }

    pub(crate) fn len(&self) -> usize {
        self.rows().map_or(1, Rows::len)
    }

    /// An instance's line in a text, or else its number from 1.
    pub(crate) fn number(&self, at: usize) -> usize {
        self.rows().and_then(|rows| rows.line(at)).unwrap_or(at + 1)
    }

    /// Names the file and the instance's place in an input error.
    pub(crate) fn place(&self, at: usize, error: Error) -> Error {
        match self.rows() {
            Some(rows) => rows.place(at, error),
            None => error,
        }
        .in_file(&self.name)
    }

    pub(crate) fn require_single(&self) -> Result<()> {
        match self.len() {
            1 => Ok(()),
            _ => Err(Error::input("there are several instances, and this command takes one").in_file(&self.name)),
        }
    }

    /// The posing says how to read it, and is not applied. An error has no place yet.
    pub(crate) fn draft(&self, at: usize, posing: &Posing) -> Result<Draft> {
        let file_name = Path::new(&self.name).file_name().map(|name| name.to_string_lossy().into_owned());
        self.read(at, posing).map(|draft| Draft { map: posing.layout.roads.clone(), file_name, ..draft })
    }

    fn read(&self, at: usize, posing: &Posing) -> Result<Draft> {
        let parts = match &self.holding {
            Holding::One(content) => return parse_content(content, posing),
            Holding::JsonLines(rows) | Holding::Ml4co(rows) | Holding::Lehd(rows) | Holding::Numbers(rows, _) => {
                match (rows.get(at)?, &self.holding) {
                    (Row::Line(line), Holding::Ml4co(_)) => ml4co::parse(&line)?,
                    (Row::Line(line), Holding::Lehd(_)) => lehd::parse(&line)?,
                    (Row::Line(line), _) => return parse_draft(&line, posing),
                    (Row::Parts(parts), _) => parts,
                }
            }
        };
        let mut draft = sample::draft(parts, Naming::of(Path::new(&self.name)), posing)?;
        if let Holding::Numbers(_, others) = &self.holding {
            draft.unused.extend(others.iter().map(|name| sample::unused(name)));
        }
        Ok(draft)
    }
}
