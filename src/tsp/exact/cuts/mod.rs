//! The inequalities of the TSP's relaxation, and the search for violated ones.
//!
//! Every cut has the form Σ x(δ(S)) ≥ b over a few sets S, where x(δ(S)) is how often the tour crosses S. The
//! separators are heuristics that only suggest sets. Validity is decided here, when a [`Row`] is made from them.

mod blossoms;
mod local;
mod shrinking;
mod workbench;

use rand::RngExt;
use rand::seq::SliceRandom;

use self::local::LocalCut;
use self::workbench::{Sketch, Workbench};
use crate::engine::cutting::Effort;
use crate::engine::graphs::mincut::light_cuts;
use crate::engine::graphs::support::{Shrunk, Support};
use crate::engine::race::Random;
use crate::engine::sets::node_set::{Marks, NodeSet};
use crate::engine::stop::Stop;

/// A full round separates the subtour constraint of each set that is crossed less than this.
const FULL_SUBTOUR_THRESHOLD: f64 = 2.0 - 1e-3;
/// Once cutting has stopped paying, only the sets that are crossed less than this get a subtour constraint.
const ESSENTIAL_SUBTOUR_THRESHOLD: f64 = 1.9;
/// A set that is crossed less than this counts as tight, and may be shrunk.
const TIGHT_BOUNDARY: f64 = 2.01;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Row {
    /// The node has two edges.
    Degree(usize),
    /// A set that is neither empty nor everything is crossed at least twice.
    Subtour(NodeSet),
    /// A handle, then an odd number t ≥ 3 of disjoint teeth that each have nodes inside and outside it. Together they
    /// are crossed at least 3t + 1 times: each tooth accounts for three crossings, its own and the handle's within it,
    /// and the total is even (Chvátal, 1973; Grötschel and Padberg, 1979).
    Comb(Box<[NodeSet]>),
    Local(Box<LocalCut>),
}

impl Row {
    fn subtour(set: NodeSet, nodes: usize) -> Option<Self> {
        (1..nodes).contains(&set.len()).then_some(Self::Subtour(set))
    }

    fn comb(Sketch { handle, mut teeth }: Sketch, nodes: usize) -> Option<Self> {
        let is_split = |tooth: &NodeSet| [true, false].map(|side| tooth.iter().any(|v| handle.contains(v) == side));
        let mut runs: Vec<_> = teeth.iter().flat_map(NodeSet::runs).collect();
        runs.sort_unstable_by_key(|run| run.start);
        let is_comb = teeth.len() >= 3
            && teeth.len() % 2 == 1
            && runs.windows(2).all(|pair| pair[0].end <= pair[1].start)
            && teeth.iter().all(|tooth| is_split(tooth) == [true, true]);
        teeth.sort_unstable();
        is_comb.then(|| Self::Comb([handle.smaller_side(nodes)].into_iter().chain(teeth).collect()))
    }

    pub(crate) fn sets(&self) -> &[NodeSet] {
        match self {
            Self::Degree(_) => &[],
            Self::Subtour(set) => std::slice::from_ref(set),
            Self::Comb(sets) => sets,
            Self::Local(cut) => &cut.sets,
        }
    }

    pub(crate) fn weighted_sets(&self) -> impl Iterator<Item = (i64, &NodeSet)> {
        let weights = if let Self::Local(cut) = self { &cut.weights[..] } else { &[] };
        weights.iter().copied().chain(std::iter::repeat(1)).zip(self.sets())
    }

    pub(crate) fn least_crossings(&self) -> i64 {
        match self {
            Self::Degree(_) | Self::Subtour(_) => 2,
            Self::Comb(sets) => 3 * (sets.len() as i64 - 1) + 1,
            Self::Local(cut) => cut.least,
        }
    }
}

/// Other cuts are worth a longer search only once the subtours are nearly gone.
pub(crate) fn has_few_subtours(cuts: &[Row], nodes: usize) -> bool {
    cuts.iter().filter(|cut| matches!(cut, Row::Subtour(_))).count() < 5 + nodes / 50
}

pub(crate) struct Separator {
    random: Random,
    marks: Marks,
}

impl Separator {
    pub(crate) fn new(nodes: usize, random: Random) -> Self {
        Self { random, marks: Marks::new(nodes) }
    }

    pub(crate) fn separate_locally(&mut self, support: &Support, stop: &Stop) -> Vec<Row> {
        let mut images = Vec::new();
        shrinking::dive(&Shrunk::new(support), &[], &mut self.random, |image| images.push(image.clone()));
        // Two shrunk graphs are searched: the finest, and a coarser one in which a chunk covers more of the original.
        let mut images: Vec<_> = images.iter().step_by(2).take(2).collect();
        images.shuffle(&mut self.random);
        let cuts = local::find(&images, support.nodes(), &mut self.random, stop);
        cuts.into_iter().map(|cut| Row::Local(cut.into())).collect()
    }

    pub(crate) fn separate(&mut self, support: &Support, tight: &[&Row], effort: Effort, stop: &Stop) -> Vec<Row> {
        let nodes = support.nodes();
        let threshold = if effort == Effort::Full { FULL_SUBTOUR_THRESHOLD } else { ESSENTIAL_SUBTOUR_THRESHOLD };
        let mut cuts: Vec<Row> =
            light_cuts(support, threshold).into_iter().filter_map(|set| Row::subtour(set, nodes)).collect();
        if effort == Effort::Essential {
            return cuts;
        }

        let whole = Shrunk::new(support);
        let mut sketches = blossoms::find(&whole, stop);
        if has_few_subtours(&cuts, nodes) {
            let sets = tight.iter().flat_map(|row| row.sets()).filter(|set| set.len() > 2);
            let mut sets: Vec<&NodeSet> =
                sets.filter(|set| support.boundary(set, &mut self.marks) < TIGHT_BOUNDARY).collect();
            sets.shuffle(&mut self.random);
            // Successive shrunk graphs share most of their blossoms, and on a large graph they have more than a round
            // can use. So some are skipped.
            let stride = (nodes / 150).clamp(1, 3);
            for sets in [&[], &sets[..]] {
                let mut turns = (0..stride).cycle().skip(self.random.random_range(0..stride));
                shrinking::dive(&whole, sets, &mut self.random, |shrunk| {
                    if turns.next() == Some(0) {
                        sketches.extend(blossoms::find(shrunk, stop));
                    }
                });
            }
            let mut combs: Vec<&[NodeSet]> =
                tight.iter().filter(|row| matches!(row, Row::Comb(_))).map(|row| row.sets()).collect();
            combs.shuffle(&mut self.random);
            let combs = combs.into_iter().take(nodes * nodes.min(300) / 300);
            sketches.extend(combs.map(|sets| Sketch { handle: sets[0].clone(), teeth: sets[1..].to_vec() }));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        let mut workbench = Workbench::new(support);
        let sketches = sketches.iter().filter(|&sketch| seen.insert(sketch)).take_while(|_| !stop.is_due());
        cuts.extend(sketches.filter_map(|sketch| Row::comb(workbench.refine(sketch)?, nodes)));
        cuts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_true_combs_become_rows() {
        let comb = |teeth: &[&[usize]]| {
            let teeth = teeth.iter().map(|tooth| NodeSet::new(tooth.iter().copied())).collect();
            Row::comb(Sketch { handle: NodeSet::new(0..4), teeth }, 10)
        };
        assert_eq!(comb(&[&[0, 4], &[1, 5], &[2, 3, 6, 7]]).unwrap().least_crossings(), 10);
        assert_eq!(comb(&[&[0, 4]]), None);
        assert_eq!(comb(&[&[0, 4], &[1, 5], &[2, 6], &[3, 7]]), None);
        assert_eq!(comb(&[&[0, 4], &[1, 4], &[2, 6]]), None);
        assert_eq!(comb(&[&[0, 4], &[1, 5], &[2, 3]]), None);
        assert_eq!(comb(&[&[0, 4], &[1, 5], &[6, 7]]), None);
    }
}
