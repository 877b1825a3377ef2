//! One folder for each problem, and the words that they share: [`rules`], [`audit`] and [`method`].

pub(crate) mod audit;
pub(crate) mod collector;
pub(crate) mod cvrp;
pub(crate) mod data;
pub(crate) mod evidence;
pub(crate) mod latency;
pub(crate) mod method;
pub(crate) mod mtsp;
mod obstacles;
pub(crate) mod op;
pub(crate) mod pctsp;
pub(crate) mod periodic;
pub(crate) mod routing;
pub(crate) mod rules;
pub(crate) mod timetable;
mod timing;
pub(crate) mod trips;
pub(crate) mod tsp;
