//! The shortest route through each subset of the customers, under any rules.
//!
//! It is the Held-Karp recursion with a list of undominated routes in place of each entry. Only the subsets that have a
//! route take any time.

use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::sets::subsets::Subset;
use crate::engine::stop::Stop;
use crate::vrp::model::{Progress, RouteGraph};

/// The labels never take more than this, which keeps the number of links within a `u32`.
const MOST_BYTES: u64 = 1 << 33;
/// The clock is read once for this many subsets. More cost less, and stop later.
const CLOCK_INTERVAL: usize = 1024;

/// The shortest route of each subset, in which bit `i` stands for vertex `i + 1`.
pub(super) struct LabelTable {
    /// The length of each subset's shortest route, or [`FORBIDDEN`] if it has none. The empty one has length 0.
    pub(super) lengths: Vec<Cost>,
    /// The last link of each subset's shortest route.
    lasts: Vec<u32>,
    /// Each link has a stop and the index of the link before it. The first link is the depot's.
    links: Vec<(u32, u32)>,
}

#[derive(Clone, Copy, Default)]
struct Label {
    subset: Subset,
    progress: Progress,
    link: u32,
}

impl LabelTable {
    /// Fills the table. Returns `None` if it is stopped, or if the labels take more than `bytes`.
    pub(super) fn new(graph: &RouteGraph, bytes: u64, stop: &Stop) -> Option<Self> {
        let subsets = 1 << (graph.nodes() - 1);
        let mut table = Self { lengths: vec![FORBIDDEN; subsets], lasts: vec![0; subsets], links: vec![(0, 0)] };
        table.lengths[0] = 0;
        let mut labels = vec![Label::default()];
        while !labels.is_empty() {
            let mut extended = Vec::new();
            for customer in 1..graph.nodes() {
                let used_bytes =
                    2 * (size_of::<Label>() * (2 * labels.len() + extended.len()) + size_of_val(&table.links[..]));
                if used_bytes as u64 > bytes.min(MOST_BYTES) {
                    return None;
                }
                table.extend(graph, &labels, customer, &mut extended, stop)?;
            }
            labels = extended;
        }
        Some(table)
    }

    /// Extends these labels to a customer, and adds the undominated results to `extended`.
    fn extend(
        &mut self,
        graph: &RouteGraph,
        labels: &[Label],
        customer: usize,
        extended: &mut Vec<Label>,
        stop: &Stop,
    ) -> Option<()> {
        let bit = 1 << (customer - 1);
        let step = |label: &Label| {
            let progress = graph.advance(label.progress, self.links[label.link as usize].0 as usize, customer)?;
            Some(Label { subset: label.subset | bit, progress, ..*label })
        };
        let mut candidates: Vec<Label> =
            labels.iter().filter(|label| label.subset & bit == 0).filter_map(step).collect();
        candidates.sort_by_key(|label| (label.subset, label.progress.length));
        for (at, alike) in candidates.chunk_by(|a, b| a.subset == b.subset).enumerate() {
            if at % CLOCK_INTERVAL == 0 && stop.is_due() {
                return None;
            }
            let first = extended.len();
            for &Label { subset, progress, link: before } in alike {
                if extended[first..].iter().any(|kept| kept.progress.dominates(&progress)) {
                    continue;
                }
                let link = self.links.len() as u32;
                self.links.push((customer as u32, before));
                extended.push(Label { subset, progress, link });
                if let Some(route) =
                    graph.advance(progress, customer, 0).filter(|route| route.length < self.lengths[subset])
                {
                    (self.lengths[subset], self.lasts[subset]) = (route.length, link);
                }
            }
        }
        Some(())
    }

    /// The stops of a subset that has a route.
    pub(super) fn stops(&self, subset: Subset) -> Vec<usize> {
        let links = std::iter::successors(Some(self.lasts[subset]), |&link| Some(self.links[link as usize].1));
        let mut stops: Vec<usize> =
            links.take_while(|&link| link != 0).map(|link| self.links[link as usize].0 as usize).collect();
        stops.reverse();
        stops
    }
}
