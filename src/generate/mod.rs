//! Random instances, and the settings that pose a generated or a stored one.

pub(crate) mod generator;
pub(crate) mod recipe;
