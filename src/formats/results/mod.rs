//! Results written, and solutions read.

pub(crate) mod claim;
mod cordeau;
pub(crate) mod csv;
pub(crate) mod geojson;
pub(crate) mod lists;
pub(crate) mod result_json;
pub(crate) mod sol;
pub(crate) mod solutions;
pub(crate) mod text;
pub(crate) mod tour;
