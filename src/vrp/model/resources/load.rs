//! The demands on a route fit its vehicle.

use super::resource::Resource;

#[derive(Clone)]
pub(crate) struct Load {
    /// The demand of each node.
    pub(crate) demands: Vec<i64>,
    pub(crate) capacity: i64,
}

impl Load {
    pub(crate) fn total(&self) -> i64 {
        self.demands.iter().sum()
    }

    pub(crate) fn fewest_routes(&self) -> i64 {
        self.routes_for(self.total())
    }

    /// The fewest routes that can bring this load to one or more customers.
    pub(crate) fn routes_for(&self, load: i64) -> i64 {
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
