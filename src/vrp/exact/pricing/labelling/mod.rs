//! The cheapest trips of a [graph](super::graph) under prices of any sign, the legs that cheap ones use, and the list of
//! all cheap ones. Everything is in integers, so what is proved here is proved.

mod enumeration;
mod front;
mod fronts;
mod marks;
mod network;
mod shelf;

pub(super) use self::front::Care;
pub(super) use self::fronts::{Labelling, label};
