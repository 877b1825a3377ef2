//! The version of the JSON formats.

/// A reader opens this one and all before it.
pub(crate) const JSON_VERSION: usize = 1;

pub(crate) fn require_version(version: usize) -> Result<(), String> {
    if (1..=JSON_VERSION).contains(&version) {
        return Ok(());
    }
    Err(format!("the format version is {version}, and this tourbound reads version {JSON_VERSION}"))
}
