//! One day's trips under any rules: from several depots, with windows, pickups and limits, to all sites or to those that score
//! most. Where the load or the length is the only rule, [`deliveries`](super::deliveries) and [`circuits`](super::circuits)
//! have more to offer.

pub(crate) mod columns;
pub(crate) mod exhaustive;
mod fleet;
pub(crate) mod ground;
pub(crate) mod model;
mod plan;
pub(crate) mod search;
pub(crate) mod sequencing;
mod trip;

pub(crate) use self::plan::{Depot, Dispatch, Scores};
