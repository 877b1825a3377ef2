//! Ruin and recreate on one long route for each vehicle, each a linked ring through its depot.
//!
//! Rings let a customer be on the routes of many days, and are edited in constant time however long they are. They take memory
//! for every vehicle and node, so a fleet of short routes has [string removals on arrays](super::strings) instead.

mod agents;
mod data;
mod lateness;
mod moves;
mod rounding;
mod schedule;
mod search;
mod selective;
mod solution;

pub(crate) use self::data::RingData;
pub(crate) use self::rounding::round;
pub(crate) use self::search::RingSearch;
