//! The vocabulary that every layer shares: distances, costs, routes, results, options and errors.

pub(crate) mod context;
pub(crate) mod costs;
mod decimals;
pub(crate) mod distances;
pub(crate) mod error;
pub(crate) mod kdtree;
pub(crate) mod labels;
mod memory;
pub(crate) mod metric;
pub(crate) mod options;
pub(crate) mod outcome;
pub(crate) mod profile;
pub(crate) mod roads;
pub(crate) mod route;
pub(crate) mod scale;
pub(crate) mod settings;
pub(crate) mod shortcuts;
pub(crate) mod spelling;
