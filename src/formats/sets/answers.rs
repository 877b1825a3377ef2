//! A file with a solution for each instance of a data set, in its order.

use std::path::Path;

use super::rows::{Row, Rows, Schema};
use super::sample::SOLUTIONS;
use super::sequence;
use crate::core::error::{Error, Result, excerpt};
use crate::core::route::Route;
use crate::formats::results::solutions::Solutions;
use crate::formats::syntax::source::Source;
use crate::solver::Instance;

const SCHEMA: Schema = Schema { is_known: |name| SOLUTIONS.contains(&name), leaders: &SOLUTIONS, dimensions: 1 };

pub(crate) struct Answers {
    pub(crate) name: String,
    rows: Rows,
}

impl Answers {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Self::new(Source::open(path)?)
    }

    pub(crate) fn new(mut source: Source) -> Result<Self> {
        let name = source.name();
        if !Rows::is_binary(&source) {
            source.read_two_lines()?;
        }
        Ok(Self { rows: Rows::new(source, &SCHEMA).map_err(|error| error.in_file(&name))?.0, name })
    }

    /// `whole` is the size of the data set, of which the first `used` instances count.
    pub(crate) fn require_count(&self, used: usize, whole: usize) -> Result<()> {
        match self.rows.len() {
            count if (used..=whole).contains(&count) => Ok(()),
            count => Err(Error::input(format!("there are {count} solutions for {used} instances")).in_file(&self.name)),
        }
    }

    /// The routes of one row. They are not checked against any rule.
    pub(crate) fn routes(&self, at: usize, instance: &Instance) -> Result<Vec<Route>> {
        let routes = self.rows.get(at).and_then(|row| match row {
            Row::Line(line) if line.starts_with('{') || line.matches('[').count() > 1 => {
                Ok(Solutions::parse(&line, instance)?.choose(instance))
            }
            Row::Line(line) => {
                let stops = line.split_once(" output").map_or(&*line, |(_, stops)| stops);
                let words = stops
                    .split(|letter: char| letter.is_whitespace() || ",;[]".contains(letter))
                    .filter(|word| !word.is_empty());
                let numbers = words.map(|word| {
                    word.parse().map_err(|_| Error::input(format!("`{}` is not a node's position", excerpt(word))))
                });
                sequence::routes(&numbers.collect::<Result<Vec<f64>>>()?, instance)
            }
            // Kool, van Hoof and Welling store a cost, a tour and a time.
            Row::Parts(parts) => match parts.iter().find(|(name, part)| {
                part.shape.len() == 1 && (parts.len() == 1 || name == "1" || SOLUTIONS.contains(&name.as_str()))
            }) {
                Some((_, stops)) => sequence::routes(&stops.values, instance),
                None => Err(Error::input("a solution is one sequence of positions")),
            },
        });
        routes.map_err(|error| self.rows.place(at, error).in_file(&self.name))
    }
}
