//! What is left of an input once its reader is done, and what the user is told about it.

use crate::core::error::excerpt;
use crate::core::labels::listing;

/// An item of the input that has no part in the instance.
#[derive(Clone)]
pub(crate) struct Unused {
    /// Such as `column`, `key` or `array`.
    kind: &'static str,
    name: String,
    line: Option<usize>,
    /// If it may state a rule: what follows "is passed over" in the warning.
    doubt: Option<String>,
}

impl Unused {
    /// An item that does not look like a rule. All such share one note.
    pub(crate) fn new(kind: &'static str, name: &str) -> Self {
        Self { kind, name: excerpt(name), line: None, doubt: None }
    }

    /// Makes it a warning, which ends with these words.
    pub(crate) fn doubted(self, doubt: impl Into<String>) -> Self {
        Self { doubt: Some(doubt.into()), ..self }
    }

    pub(crate) fn on_line(self, line: Option<usize>) -> Self {
        Self { line, ..self }
    }

    fn is_like(&self, other: &Self) -> bool {
        (self.kind, self.line, &self.doubt) == (other.kind, other.line, &other.doubt)
    }
}

/// Adds one warning or note for each group of items that are passed over for the same reason.
pub(super) fn report(mut unused: Vec<Unused>, warnings: &mut Vec<String>, notes: &mut Vec<String>) {
    unused.sort_by(|a, b| (a.line, a.kind, &a.doubt).cmp(&(b.line, b.kind, &b.doubt)));
    for group in unused.chunk_by(Unused::is_like) {
        let Unused { kind, line, doubt, .. } = &group[0];
        let names = listing(group.iter().map(|item| format!("`{}`", item.name)));
        let place = line.map(|line| format!("line {line}: ")).unwrap_or_default();
        let subject = match (group.len(), kind.strip_suffix("ty")) {
            (1, _) => format!("the {kind} {names} is"),
            (_, Some(stem)) => format!("the {stem}ties {names} are"),
            (_, None) => format!("the {kind}s {names} are"),
        };
        match doubt {
            Some(doubt) => warnings.push(format!("{place}{subject} passed over{doubt}")),
            None => notes.push(format!("{place}{subject} not used")),
        }
    }
}
