//! What branch-and-cut writes into a [log](crate::engine::log).

use std::sync::Arc;

use super::model::Fixed;

pub(crate) type Entry<C, R> = crate::engine::log::Entry<Step<R>, Fork<C, R>>;

/// Multipliers that bounded a node, or fixed columns in it.
pub(crate) struct Step<R> {
    pub(crate) multipliers: Vec<(Arc<R>, Fixed)>,
    pub(crate) is_ray: bool,
}

pub(crate) enum Fork<C, R> {
    /// With the most that it is in the lower child.
    Column(C, i64),
    Row(Arc<R>),
}
