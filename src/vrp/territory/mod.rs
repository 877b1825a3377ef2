//! The trips from one depot under any rules: how to drive one, why a site has none, the best through each subset, and the rows
//! that hold an integer program to them.

mod flows;
mod obstacles;
mod orders;
mod trips;

pub(crate) use self::obstacles::Obstacle;
pub(crate) use self::orders::Orders;
pub(crate) use self::trips::{Ends, Territory};
