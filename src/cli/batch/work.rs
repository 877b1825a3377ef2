//! The instances that are asked for, and the loop over them.

use std::ops::Range;
use std::path::Path;

use crate::cli::input::Input;
use crate::cli::live::Tally;
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::route::Route;
use crate::formats::sets::Dataset;
use crate::formats::sets::answers::{Answers, of_stored};
use crate::problems::audit::Verdict;
use crate::runs::runner::Runner;
use crate::solver::{self, Instance};

pub(in crate::cli) struct Batch<'a> {
    input: &'a Input,
    pub(in crate::cli) set: Dataset,
    /// How many of its instances are asked for.
    pub(in crate::cli) count: usize,
    answers: Option<Answers>,
}

impl<'a> Batch<'a> {
    pub(in crate::cli) fn new(input: &'a Input, set: Dataset, solutions: Option<&Path>) -> Result<Self> {
        let (count, answers) = (input.count(&set), solutions.map(Answers::open).transpose()?);
        answers.iter().try_for_each(|answers| answers.require_count(count, set.len()))?;
        Ok(Self { input, set, count, answers })
    }

    pub(in crate::cli) fn instance(&self, at: usize) -> Result<Instance> {
        self.input.pose(&self.set, at)
    }

    /// The solution that is given or stored for an instance. One that cannot be read is invalid.
    pub(in crate::cli) fn label(&self, at: usize, instance: &Instance) -> Option<Label> {
        let given = self.answers.as_ref().map(|answers| answers.solutions(at, instance));
        Some(match given.or_else(|| Some(of_stored(instance.stored.as_ref()?, instance)))? {
            Ok(mut solutions) => {
                let routes = solutions.choose(instance);
                let verdict = solver::check(instance, &routes);
                Label { routes, verdict, stated: solutions.stated, warnings: solutions.warnings }
            }
            Err(error) => {
                let verdict = Verdict { valid: false, objective: None, violations: vec![error.to_string()] };
                Label { routes: Vec::new(), verdict, stated: None, warnings: Vec::new() }
            }
        })
    }

    /// Writes a warning about the label of an instance.
    pub(in crate::cli) fn warn(&self, at: usize, warning: &str) {
        let line = format!("warning: {}", self.set.place(at, Error::input(format!("its label: {warning}"))));
        self.input.say(&line, || line.clone());
    }
}

/// The solution that a data set has for an instance, and what the checker makes of it.
pub(in crate::cli) struct Label {
    pub(in crate::cli) routes: Vec<Route>,
    pub(in crate::cli) verdict: Verdict,
    /// The cost that its file states.
    pub(in crate::cli) stated: Option<f64>,
    pub(in crate::cli) warnings: Vec<String>,
}

/// Does the `work` of each position under its share of the options, and has `report` take what comes of it in order, while that
/// returns true. A terminal shows the progress.
pub(in crate::cli) fn in_order<T: Send>(
    positions: Range<usize>,
    options: &Options,
    work: impl Fn(usize, &Options) -> T + Sync,
    mut report: impl FnMut(T) -> Result<bool> + Send,
) -> Result<()> {
    let tally = Tally::start();
    let total = positions.len();
    Runner::new(positions, options).run_in_order(
        work,
        |result| tally.aside(|| report(result)),
        |done| tally.show(done, total),
    )
}
