//! Reading instances and solutions, and writing results. `docs/formats.md` describes each format.

pub(crate) mod drafts;
pub(crate) mod exports;
pub(crate) mod readers;
pub(crate) mod results;
pub(crate) mod schema;
pub(crate) mod sets;
pub(crate) mod syntax;

use std::path::Path;

use self::drafts::draft::Draft;
use self::drafts::posing::Posing;
use self::exports::restate;
use self::readers::parse_draft;
use self::results::solutions::Solutions;
use self::results::{csv, geojson, result_json, sol, text, tour};
use self::sets::Dataset;
use self::syntax::files;
use crate::core::error::{Error, Result};
use crate::core::outcome::Outcome;
use crate::core::route::Route;
use crate::solver::{Instance, Problem};

/// A way to write an [`Outcome`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// A summary for people, with nodes called by their labels
    Text,
    /// The whole result, with nodes numbered from 0
    Json,
    /// A TSPLIB tour
    Tour,
    /// A CVRPLIB solution
    Sol,
    /// A table with one row per stop
    Csv,
    /// The routes on a map, for sites with a latitude and a longitude
    Geojson,
}

impl Format {
    pub(crate) fn require_fit(self, instance: &Instance) -> Result<()> {
        match (self, instance.problem()) {
            (Self::Tour | Self::Sol, Problem::Periodic(_)) => {
                Err(Error::input("a .tour or .sol file has no days; use json or csv"))
            }
            (Self::Tour, problem) if problem.has_trips() => {
                Err(Error::input("a .tour file holds one route; use json, sol or csv"))
            }
            (Self::Geojson, _) => geojson::sites(instance).map(drop),
            _ => Ok(()),
        }
    }
}

/// Reads an instance from a TSPLIB, JSON or DIMACS file or a table, gzipped or not. The content decides which, not the
/// name. See [`Instance::warnings`] for what looked odd.
pub fn read_instance(path: impl AsRef<Path>) -> Result<Instance> {
    let set = Dataset::open(path.as_ref())?;
    set.require_single()?;
    set.draft(0, &Posing::default()).and_then(Draft::finish).map_err(|error| set.place(0, error))
}

/// As [`read_instance`], from text.
pub fn parse_instance(text: &str) -> Result<Instance> {
    parse_draft(text, &Posing::default())?.finish()
}

/// Reads the routes of a JSON result or list of lists, a TSPLIB tour or a CVRPLIB solution. They are not checked
/// against any rule. Of several tours that are each a solution it takes the first invalid one, or else the best.
pub fn read_solution(path: impl AsRef<Path>, instance: &Instance) -> Result<Vec<Route>> {
    let path = path.as_ref();
    parse_solution(&files::read(path)?, instance).map_err(|error| error.in_file(&path.display().to_string()))
}

/// As [`read_solution`], from text.
pub fn parse_solution(text: &str, instance: &Instance) -> Result<Vec<Route>> {
    Ok(Solutions::parse(text, instance)?.choose(instance))
}

/// An instance in JSON, which [`parse_instance`] reads back. One that was read with a `speed` keeps it.
pub fn format_instance(instance: &Instance) -> String {
    restate::as_stated(instance)
}

/// The text of an outcome of this instance. Fails for a format that cannot hold the problem's solutions.
///
/// ```
/// use tourbound::{Format, Options};
///
/// let instance = tourbound::parse_instance(r#"{"matrix": [[0, 1.5], [2, 0]]}"#)?;
/// let outcome = tourbound::solve(&instance, &Options::new())?;
/// assert!(tourbound::format_outcome(&instance, &outcome, Format::Text)?.starts_with("optimal 3.5\n"));
///
/// let json = tourbound::format_outcome(&instance, &outcome, Format::Json)?;
/// assert_eq!(tourbound::parse_solution(&json, &instance)?[0].stops, [0, 1, 0]);
/// # Ok::<(), tourbound::Error>(())
/// ```
pub fn format_outcome(instance: &Instance, outcome: &Outcome, format: Format) -> Result<String> {
    format.require_fit(instance)?;
    Ok(match format {
        Format::Text => text::outcome(instance, outcome),
        Format::Json => format!("{}\n", result_json::outcome(instance, outcome)),
        Format::Tour => tour::write(instance, outcome),
        Format::Sol => sol::write(instance, outcome),
        Format::Csv => csv::write(instance, outcome),
        Format::Geojson => geojson::write(instance, outcome)?,
    })
}
