//! Random instances, and the settings that pose a generated or a stored one.

mod dice;
mod generator;
pub(crate) mod instances;
mod learned;
pub(crate) mod recipe;
mod windows;
