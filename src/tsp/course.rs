//! What a route through all nodes has to keep to.

use crate::core::route::Route;

#[derive(Clone, Copy)]
pub(crate) struct Course<'a> {
    pub(crate) start: usize,
    pub(crate) end: usize,
    /// The edges that the route must have: in either direction on symmetric costs, and otherwise as given.
    pub(crate) fixed_edges: &'a [(usize, usize)],
}

impl Course<'_> {
    pub(crate) const TOUR: Self = Self { start: 0, end: 0, fixed_edges: &[] };

    /// The nodes other than the ends.
    pub(crate) fn sites(&self, nodes: usize) -> Vec<usize> {
        (0..nodes).filter(|&node| node != self.start && node != self.end).collect()
    }

    /// The solution that visits the sites in this order.
    pub(crate) fn solution(&self, sites: impl IntoIterator<Item = usize>) -> Vec<Route> {
        vec![Route::new([self.start].into_iter().chain(sites).chain([self.end]).collect::<Vec<_>>())]
    }
}
