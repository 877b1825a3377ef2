//! Instances and models, written for other programs.

pub(crate) mod linear;
pub(crate) mod restate;
pub(crate) mod tsplib_writer;
