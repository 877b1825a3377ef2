//! What the binary, the Python package and the tests need beyond the public interface. Any release may change it.

use std::path::Path;

pub use crate::cli::main as run_command_line;
use crate::core::error::Result;
use crate::formats::drafts::layout::Layout;
use crate::formats::readers::overrides::Overrides;
use crate::formats::syntax::files;
use crate::formats::syntax::token::numbered_lines;
use crate::formats::{parse_content, parse_draft};
use crate::solver::Instance;
pub use crate::study::answers::{Answered, Attempt, seed_on, tabulate};

/// The settings that say how to read a table.
pub const TABLE_SETTINGS: &[&str] = &Layout::SETTINGS;

/// The text of a file in any encoding, gzipped or not.
pub fn read_text(path: &Path) -> Result<String> {
    files::read(path)
}

/// The instance in a file, or those in its lines, with the fields of a JSON object in place of their own.
/// `layout` is another, with any of the [`TABLE_SETTINGS`].
pub fn read_instances(path: &Path, overrides: &str, layout: &str) -> Result<Vec<Instance>> {
    let (overrides, content) = (Overrides::parse(overrides, layout)?, files::load(path)?);
    let pose = |draft| overrides.apply(draft)?.finish();
    let of_line =
        |(number, line)| parse_draft(line, &overrides.posing).and_then(pose).map_err(|error| error.moved_to(number));
    let instances = match content.json_lines(path) {
        Some(text) => numbered_lines(text).map(of_line).collect(),
        None => parse_content(&content, &overrides.posing).and_then(pose).map(|instance| vec![instance]),
    };
    instances.map_err(|error| error.in_file(&path.display().to_string()))
}

/// For tests of the exact methods: the heuristics find nothing, and `auto` takes no shortcut for small instances.
pub fn unaided(options: crate::Options) -> crate::Options {
    crate::Options { is_unaided: true, ..options }
}
