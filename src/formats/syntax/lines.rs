//! JSON Lines: one instance a line.

use std::path::Path;

use serde::de::IgnoredAny;

use super::json;
use super::token::numbered_lines;

/// Whether the name says so, or a whole object on the first line is followed by more.
pub(crate) fn recognises(path: &Path, text: &str) -> bool {
    let mut lines = numbered_lines(text).map(|(_, line)| line);
    let is_object = |line: &str| line.starts_with('{') && json::from_str::<IgnoredAny>(line).is_ok();
    let name = path.to_string_lossy().to_lowercase();
    let has_name = [".jsonl", ".ndjson"].iter().any(|kind| name.trim_end_matches(".gz").ends_with(kind));
    lines
        .next()
        .is_some_and(|first| has_name || (lines.next().is_some_and(|next| next.starts_with('{')) && is_object(first)))
}
