//! Sets of nodes, and the table of all subsets.

pub(crate) mod bits;
pub(crate) mod node_set;
pub(crate) mod subsets;
