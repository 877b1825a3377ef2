//! What the binary, the Python package and the tests need beyond the public interface. Any release may change it.

use std::path::Path;

pub use crate::cli::main as run_command_line;
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::route::Route;
use crate::formats::drafts::draft::Draft;
use crate::formats::drafts::layout::{self, Layout};
use crate::formats::drafts::names;
use crate::formats::exports::linear::Linear;
use crate::formats::readers::instance_json;
use crate::formats::readers::overrides::Overrides;
use crate::formats::results::result_json;
use crate::formats::results::solutions::Solutions;
use crate::formats::sets::answers::Answers;
use crate::formats::sets::{Dataset, sequence};
use crate::formats::syntax::files;
use crate::formats::syntax::source::Source;
pub use crate::formats::syntax::tensor::Tensor;
use crate::formats::{self, Format};
use crate::generate::recipe::Recipe;
pub use crate::runs::key::RunKey;
pub use crate::runs::texts::TextStore;
use crate::solver::{self, Instance, Problem};
pub use crate::study::answers::{Answered, Attempt, key_of, seed_on, tabulate};

/// The settings that say how to read a table.
pub const TABLE_SETTINGS: &[&str] = &Layout::SETTINGS;

/// The text of a file in any encoding, gzipped or not.
pub fn read_text(path: &Path) -> Result<String> {
    files::read(path)
}

/// Writes a file in one step.
pub fn write_text(path: &Path, text: &str) -> Result<()> {
    files::write(path, text)
}

/// The first instances of a file, with the fields of a JSON object in place of their own. `layout` is another, with any of the
/// [`TABLE_SETTINGS`].
pub fn read_instances(path: &Path, first: usize, overrides: &str, layout: &str) -> Result<Vec<Instance>> {
    let (overrides, set) = (Overrides::parse(overrides, layout)?, Dataset::open(path)?);
    let pose = |at: usize| {
        set.draft(at, &overrides.posing)
            .and_then(|draft| overrides.apply(draft)?.finish())
            .map_err(|error| set.place(at, error))
    };
    (0..set.len().min(first)).map(pose).collect()
}

/// For each instance, its solution in a file of them, or why that cannot be read.
pub fn read_answers(path: &Path, instances: &[&Instance]) -> Result<Vec<Result<Vec<Route>>>> {
    let answers = Answers::open(path)?;
    answers.require_count(instances.len(), instances.len())?;
    Ok(instances.iter().enumerate().map(|(at, instance)| answers.routes(at, instance)).collect())
}

/// For fuzzing: any bytes as a data set, with each instance's stored solution, and as solutions of this instance.
pub fn read_bytes(bytes: &[u8], instance: &Instance) -> Result<Vec<Result<Instance>>> {
    let answers = Answers::new(Source::of_bytes("bytes", bytes.into())?);
    let _ = answers
        .and_then(|answers| answers.require_count(1, usize::MAX).and_then(|()| answers.routes(0, instance)))
        .map(|routes| solver::check(instance, &routes));
    let set = Dataset::new(Source::of_bytes("bytes", bytes.into())?, || ())?;
    let pose = |at: usize| {
        set.draft(at, &Default::default()).and_then(Draft::finish).inspect(|instance| _ = stored_solution(instance))
    };
    Ok((0..set.len()).map(pose).collect())
}

/// An instance in JSON, some of whose entries are arrays. `has_shares` says that its demands have been through a `float32`.
pub fn parse_with_arrays(text: &str, arrays: Vec<(String, Tensor)>, has_shares: bool) -> Result<Instance> {
    Draft { has_shares, ..instance_json::parse_with(text, arrays)? }.finish()
}

/// The entries that may be arrays, each with its number of dimensions.
pub fn array_keys() -> Vec<(&'static str, usize)> {
    instance_json::array_keys().collect()
}

/// The instance with the warnings and the notes that it had before it was stored.
pub fn with_remarks(mut instance: Instance, warnings: Vec<String>, notes: Vec<String>) -> Instance {
    (instance.warnings, instance.notes) = (warnings, notes);
    instance
}

/// The solution that an instance's data set has for it.
pub fn stored_solution(instance: &Instance) -> Option<Result<Vec<Route>>> {
    Some(sequence::routes(&instance.stored.as_ref()?.sequence, instance))
}

/// The solution in a text, and the warnings of its reading.
pub fn parse_solution(text: &str, instance: &Instance) -> Result<(Vec<Route>, Vec<String>)> {
    Solutions::parse(text, instance).map(|mut solutions| (solutions.choose(instance), solutions.warnings))
}

/// All the solutions in a text.
pub fn parse_solutions(text: &str, instance: &Instance) -> Result<Vec<Vec<Route>>> {
    Solutions::parse(text, instance).map(|solutions| solutions.all)
}

/// The instance of this number that `generate` makes of these settings, each as its flag would have it.
pub fn generate(settings: &[(String, String)], number: usize, options: &Options) -> Result<Instance> {
    let mut recipe = Recipe::default();
    settings.iter().try_for_each(|(key, value)| Recipe::key(key).map(|key| recipe.set(key, value)))?;
    let instance =
        recipe.completed()?.generate(number, &|tsp| solver::solve(tsp, options).map(|outcome| outcome.objective))?;
    instance.ok_or_else(|| Error::Unsupported("no tour was found to take a share of".to_owned()))
}

/// The instance's integer program, in LP or MPS.
pub fn export(instance: &Instance, is_mps: bool) -> Result<String> {
    let model = Linear::new(instance, solver::program(instance)?);
    Ok(if is_mps { model.as_mps() } else { model.as_lp() })
}

/// The methods in JSON, or those of one problem.
pub fn methods(problem: Option<&str>) -> Result<String> {
    let (problem, mut methods) = (problem.map(names::problem_name).transpose()?, solver::methods());
    methods.retain(|method| problem.is_none_or(|problem| method.problem == problem));
    Ok(serde_json::json!(methods).to_string())
}

/// What is left of a schedule once so many days of these routes are done.
pub fn advance(instance: &Instance, routes: &[Route], days: usize) -> Result<Instance> {
    match (instance.problem(), solver::check(instance, routes).violations.first()) {
        (Problem::Periodic(periodic), None) => instance.clone().with_problem(periodic.advanced(routes, days)?.into()),
        (Problem::Periodic(_), Some(violation)) => {
            Err(Error::input(format!("this is not a valid solution: {violation}")))
        }
        (other, _) => Err(Error::input(format!("only a periodic instance has days, and this is {}", other.name()))),
    }
}

/// A result in JSON, in the format of this name.
pub fn reformat(instance: &Instance, result: &str, format: &str) -> Result<String> {
    match layout::choice("format", format)? {
        Format::Json => Ok(result.to_owned()),
        format => formats::format_outcome(instance, &result_json::parse_outcome(result, instance)?, format),
    }
}

/// What `info` says of an instance, in JSON.
pub fn describe(instance: &Instance) -> String {
    crate::cli::describe(instance)
}

/// For tests of the exact methods: the heuristics find nothing, and `auto` takes no shortcut for small instances.
pub fn unaided(options: crate::Options) -> crate::Options {
    crate::Options { shortcuts: &crate::core::shortcuts::Shortcuts::UNAIDED, ..options }
}
