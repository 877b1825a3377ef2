//! A trip's travel and service keep to a limit. Travel takes as long as it is far.

use super::resource::Resource;
use crate::core::costs::Cost;

#[derive(Clone)]
pub(crate) struct Time {
    /// One per node.
    pub(crate) service: Vec<Cost>,
    pub(crate) limit: Cost,
}

impl Resource for Time {
    fn limit(&self) -> i64 {
        self.limit
    }

    fn at(&self, node: usize) -> i64 {
        self.service[node]
    }

    fn along(&self, length: Cost) -> i64 {
        length
    }
}
