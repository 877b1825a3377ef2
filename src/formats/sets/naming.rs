//! What the name of a data set, like `ovrpmbltw50_uniform`, says of its routes.

use std::path::Path;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Naming {
    pub(super) is_open: bool,
    /// Whether pickups and deliveries come in any order.
    pub(super) is_mixed: bool,
}

impl Naming {
    pub(crate) fn of(path: &Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let mut words = name.split(|letter: char| !letter.is_ascii_alphabetic());
        let word = words.find(|word| word.contains("vrp")).unwrap_or_default();
        Self { is_open: word.starts_with("ovrp"), is_mixed: word.contains("vrpmb") }
    }
}
