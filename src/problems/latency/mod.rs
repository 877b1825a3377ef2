//! The minimum-latency, or travelling-repairman, problem: one route through all sites, for the least total waiting time.
//!
//! A leg delays everyone who is still waiting, so read backwards it is a leg of the [`collector`](super::collector),
//! who carries everyone already served. The methods are that problem's.

mod rules;

pub use self::rules::Latency;
