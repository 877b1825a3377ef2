//! A route is no longer than a limit.

use super::resource::Resource;
use crate::core::costs::Cost;

#[derive(Clone)]
pub(crate) struct Length {
    pub(crate) limit: Cost,
}

impl Resource for Length {
    fn limit(&self) -> i64 {
        self.limit
    }

    fn along(&self, _: usize, _: usize, length: Cost) -> i64 {
        length
    }
}
