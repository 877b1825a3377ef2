//! A route's travel and service keep to a limit. Waiting does not count.

use std::sync::Arc;

use super::resource::Resource;
use crate::core::costs::{Cost, Costs};

#[derive(Clone)]
pub(crate) struct Time {
    /// The service time at each node.
    pub(crate) service: Vec<Cost>,
    pub(crate) limit: Cost,
    /// The travel times, in the unit of the service. They are `None` if each arc's time is its length.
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
