//! The demands on a trip fit its vehicle.

use super::resource::Resource;

#[derive(Clone)]
pub(crate) struct Load {
    /// One per node.
    pub(crate) demands: Vec<i64>,
    pub(crate) capacity: i64,
}

impl Load {
    pub(crate) fn total(&self) -> i64 {
        self.demands.iter().sum()
    }

    pub(crate) fn fewest_trips(&self) -> i64 {
        self.trips_for(self.total())
    }

    /// How many trips it takes to bring this much to one or more sites, at the least.
    pub(crate) fn trips_for(&self, load: i64) -> i64 {
        ((load + self.capacity - 1) / self.capacity.max(1)).max(1)
    }
}

impl Resource for Load {
    fn limit(&self) -> i64 {
        self.capacity
    }

    fn at(&self, node: usize) -> i64 {
        self.demands[node]
    }
}
