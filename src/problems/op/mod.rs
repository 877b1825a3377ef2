//! The orienteering problem: collect the highest score on one round trip of limited length.

mod methods;
mod rules;

pub use rules::Orienteering;
