//! The routing model.

pub(crate) mod resources;
