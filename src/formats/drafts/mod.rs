//! An instance between its file and the solver: what the file states, and what the user says about it.

pub(crate) mod assumptions;
pub(crate) mod draft;
pub(crate) mod layout;
pub(crate) mod names;
pub(crate) mod network;
pub(crate) mod posing;
pub(crate) mod shares;
mod snapping;
pub(crate) mod suspicions;
pub(crate) mod timing;
pub(crate) mod unused;
