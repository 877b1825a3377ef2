//! A file with a solution for each instance of a data set, in its order.

use std::path::Path;

use super::rows::{Row, Rows, Schema};
use super::sample::{COSTS, SOLUTIONS};
use super::sequence;
use crate::core::error::{Error, Result, excerpt};
use crate::core::route::Route;
use crate::formats::results::claim::Claim;
use crate::formats::results::solutions::Solutions;
use crate::formats::syntax::source::Source;
use crate::solver::{Instance, Stored};

const SCHEMA: Schema =
    Schema { is_known: |name| SOLUTIONS.contains(&name) || COSTS.contains(&name), leaders: &SOLUTIONS, dimensions: 1 };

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
        Ok(self.solutions(at, instance)?.choose(instance))
    }

    /// What one row holds, with the cost that it states.
    pub(crate) fn solutions(&self, at: usize, instance: &Instance) -> Result<Solutions> {
        let solutions = self.rows.get(at).and_then(|row| match row {
            Row::Line(line) if line.starts_with('{') || line.matches('[').count() > 1 => {
                Solutions::parse(&line, instance)
            }
            Row::Line(line) => {
                let stops = line.split_once(" output").map_or(&*line, |(_, stops)| stops);
                let words = stops.split(|letter: char| letter.is_whitespace() || ",;[]".contains(letter));
                let numbers = words.filter(|word| !word.is_empty()).map(|word| {
                    word.parse().map_err(|_| Error::input(format!("`{}` is not a node's position", excerpt(word))))
                });
                of_stored(&Stored { sequence: numbers.collect::<Result<_>>()?, cost: None }, instance)
            }
            Row::Parts(mut parts) => {
                let only =
                    Some(parts.iter().collect::<Vec<_>>()).filter(|all| all.len() == 1).map(|all| all[0].0.to_owned());
                // Kool, van Hoof and Welling store a cost, a tour and a time.
                let stops = parts.take_any(&[&SOLUTIONS[..], &["1", only.as_deref().unwrap_or("")]].concat());
                let cost = parts.take_any(&[&COSTS[..], &["0"]].concat()).filter(|cost| cost.values.len() == 1);
                match stops.filter(|stops| stops.shape.len() == 1) {
                    Some(stops) => {
                        of_stored(&Stored { sequence: stops.values, cost: cost.map(|it| it.values[0]) }, instance)
                    }
                    None => Err(Error::input("a solution is one sequence of positions")),
                }
            }
        });
        solutions.map_err(|error| self.rows.place(at, error).in_file(&self.name))
    }
}

/// A data set's solution, held against the cost that is stated for it.
pub(crate) fn of_stored(stored: &Stored, instance: &Instance) -> Result<Solutions> {
    let routes = sequence::routes(&stored.sequence, instance)?;
    Ok(Solutions::new(vec![routes], Vec::new(), stored.cost.and_then(Claim::of_label), instance))
}
