//! What the binary and the Python package need beyond the public interface. Any release may change it.

use std::path::Path;

pub use crate::cli::main as run_command_line;
use crate::core::error::Result;
use crate::formats::overrides::Overrides;
use crate::formats::{files, lines, parse_draft};
use crate::problems::Instance;
pub use crate::study::answers::{Answered, Attempt, seed_on, tabulate};

/// The text of a file in any encoding, gzipped or not.
pub fn read_text(path: &Path) -> Result<String> {
    files::read(path)
}

/// The instance in a file, or those in its lines, with the fields of a JSON object in place of their own.
pub fn read_instances(path: &Path, overrides: &str) -> Result<Vec<Instance>> {
    let (overrides, text) = (Overrides::parse(overrides)?, files::read(path)?);
    let pose = |text: &str| overrides.apply(parse_draft(text, &overrides.posing)?)?.finish();
    let instances = if lines::recognises(path, &text) {
        lines::split(&text).map(|(number, line)| pose(line).map_err(|error| error.moved_to(number))).collect()
    } else {
        pose(&text).map(|instance| vec![instance])
    };
    instances.map_err(|error| error.in_file(&path.display().to_string()))
}
