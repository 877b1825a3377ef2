//! Random instances, and the settings that pose a generated or a stored one.

mod dice;
mod generator;
pub(crate) mod instances;
pub(crate) mod recipe;
mod windows;
