//! Restricted trips (Notland, 2020): collect items by round trips of at most, or exactly, so many.
//!
//! Each item is a customer of demand 1, so the methods are those of [`cvrp`](super::cvrp).

mod rules;

pub use self::rules::Trips;
