//! Two formulations for the engine's branch-and-cut: one set of arcs for a whole fleet, or one for each vehicle.

pub(crate) mod cuts;
pub(crate) mod per_vehicle;
pub(crate) mod two_index;

pub(crate) use self::cuts::NAME;
