//! A trip's travel and service keep to a limit. Waiting does not count.

use std::sync::Arc;

use super::resource::Resource;
use crate::core::costs::{Cost, Costs};

#[derive(Clone)]
pub(crate) struct Time {
    /// One per node.
    pub(crate) service: Vec<Cost>,
    pub(crate) limit: Cost,
    /// In the unit of the service. `None` where a leg takes as long as it is far.
    pub(crate) travel: Option<Arc<Costs<'static>>>,
}

impl Resource for Time {
    fn limit(&self) -> i64 {
        self.limit
    }

    fn at(&self, node: usize) -> i64 {
        self.service[node]
    }

    #[inline]
    fn along(&self, from: usize, to: usize, length: Cost) -> i64 {
        self.travel.as_ref().map_or(length, |travel| travel.get(from, to))
    }
}
