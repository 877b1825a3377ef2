//! Pictures, as SVG: of solutions, and the charts of a report.

pub(crate) mod chart;
pub(crate) mod map;
pub(crate) mod markup;
pub(crate) mod solution;
mod times;
