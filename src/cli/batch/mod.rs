//! The commands on a data set: its instances are worked on side by side, and reported in order.

mod arrays;
mod solving;
mod summary;
mod work;

pub(super) use self::solving::solve;
pub(super) use self::summary::Summary;
pub(super) use self::work::{Batch, Label, in_order};
