//! Sets of nodes as runs of consecutive numbers.
//!
//! A tight set is crossed few times by a good tour. With the nodes numbered along one, it is a handful of runs,
//! whatever its size, which makes cuts cheap to store, hash and price (Applegate, Bixby, Chvátal and Cook).

use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NodeSet {
    /// The first node of each run and the node after its last, ascending, with gaps between the runs.
    runs: Box<[(u32, u32)]>,
}

impl NodeSet {
    pub(crate) fn new(nodes: impl IntoIterator<Item = usize>) -> Self {
        let mut nodes: Vec<u32> = nodes.into_iter().map(|node| node as u32).collect();
        nodes.sort_unstable();
        let runs = nodes.chunk_by(|a, b| b - a <= 1).map(|run| (run[0], run[run.len() - 1] + 1));
        Self { runs: runs.collect() }
    }

    pub(crate) fn runs(&self) -> impl Iterator<Item = Range<usize>> + Clone {
        self.runs.iter().map(|&(first, end)| first as usize..end as usize)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> + Clone {
        self.runs().flatten()
    }

    pub(crate) fn len(&self) -> usize {
        self.runs().map(|run| run.len()).sum()
    }

    pub(crate) fn contains(&self, node: usize) -> bool {
        let after = self.runs.partition_point(|&(first, _)| first as usize <= node);
        after > 0 && node < self.runs[after - 1].1 as usize
    }

    /// The other nodes among the first `nodes`.
    pub(crate) fn complement(&self, nodes: usize) -> Self {
        let firsts = std::iter::once(0).chain(self.runs.iter().map(|run| run.1));
        let ends = self.runs.iter().map(|run| run.0).chain([nodes as u32]);
        Self { runs: firsts.zip(ends).filter(|(first, end)| first < end).collect() }
    }

    /// The smaller side of the cut that this set defines, so that each cut has one name.
    pub(crate) fn smaller_side(self, nodes: usize) -> Self {
        let size = 2 * self.len();
        if size > nodes || (size == nodes && !self.contains(0)) { self.complement(nodes) } else { self }
    }
}

/// A set of nodes that is emptied in constant time.
#[derive(Clone)]
pub(crate) struct Marks {
    stamps: Vec<u64>,
    current: u64,
}

impl Marks {
    pub(crate) fn new(nodes: usize) -> Self {
        Self { stamps: vec![0; nodes], current: 1 }
    }

    /// Makes this the given set.
    pub(crate) fn assign(&mut self, set: &NodeSet) {
        self.current += 1;
        set.runs().for_each(|run| self.stamps[run].fill(self.current));
    }

    #[inline]
    pub(crate) fn contains(&self, node: usize) -> bool {
        self.stamps[node] == self.current
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_hold_the_same_nodes() {
        let set = NodeSet::new([7, 0, 1, 5, 6, 1]);
        assert_eq!(set.runs().collect::<Vec<_>>(), [0..2, 5..8]);
        assert_eq!((0..9).filter(|&node| set.contains(node)).collect::<Vec<_>>(), set.iter().collect::<Vec<_>>());
        assert_eq!(set.complement(9), NodeSet::new([2, 3, 4, 8]));
        assert_eq!(set.clone().smaller_side(10), set.complement(10).smaller_side(10));
    }
}
