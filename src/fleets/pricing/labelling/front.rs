//! The labels of one direction, filed by node and by band of load (after Sadykov, Uchoa and Pessoa, 2021).
//!
//! A band keeps its labels in the order of their prices, and knows the least price in it and in all lighter bands. So
//! both the test of dominance and the search for a completion stop at the first label or band that is too dear.

use super::{BLOCKED, Budget, Network};
use crate::engine::sets::bits::Bits;

const MOST_BANDS: i64 = 40;
/// Two walks of this price, a leg and the penalties still fit in an `i64`.
const LARGEST_WALK: i64 = 1 << 61;

/// A walk between the depot and a node.
#[derive(Clone, Copy, Default)]
pub(super) struct Label {
    pub(super) price: i64,
    pub(super) load: i64,
    /// The nodes that it may not go to next.
    pub(super) memory: Bits,
    /// The parities whose count is odd.
    pub(super) odd: Bits,
    pub(super) node: u32,
    /// Its position among the front's labels.
    pub(super) number: u32,
}

/// A label that has yet to face the test of dominance.
struct Candidate {
    price: i64,
    from: u32,
    to: u32,
}

pub(super) struct Front<'a> {
    network: &'a Network<'a>,
    is_exact: bool,
    /// For each node, the next ones in this direction, with the price.
    pub(super) legs: Vec<Vec<(usize, i64)>>,
    /// The first is the depot's.
    pub(super) labels: Vec<Label>,
    parents: Vec<u32>,
    bands: usize,
    bands_per_load: f64,
    /// By node and band.
    filed: Vec<Vec<Label>>,
    least: Vec<i64>,
    waiting: Vec<Vec<Candidate>>,
}

impl<'a> Front<'a> {
    pub(super) fn new(network: &'a Network<'a>, is_outward: bool, is_exact: bool) -> Self {
        let (nodes, bands) = (network.nodes(), (network.capacity + 1).min(MOST_BANDS) as usize);
        let price = |from, to| network.prices[if is_outward { from * nodes + to } else { to * nodes + from }];
        let legs = |from| (0..nodes).map(|to| (to, price(from, to))).filter(|leg| leg.1 != BLOCKED).collect();
        let mut front = Self {
            network,
            is_exact,
            legs: (0..nodes).map(legs).collect(),
            labels: Vec::new(),
            parents: Vec::new(),
            bands,
            bands_per_load: bands as f64 / (network.capacity + 1) as f64,
            filed: vec![Vec::new(); nodes * bands],
            least: vec![i64::MAX; nodes * bands],
            waiting: (0..bands).map(|_| Vec::new()).collect(),
        };
        front.file(Label::default(), 0);
        front
    }

    /// It never falls as the load grows.
    #[inline]
    fn band(&self, load: i64) -> usize {
        (((load as f64 + 0.5) * self.bands_per_load) as usize).min(self.bands - 1)
    }

    /// Makes all labels that the depot's leads to along the legs that `passes` accepts.
    pub(super) fn grow(&mut self, budget: Budget, passes: impl Fn(&Self, &Label, usize, i64) -> bool) -> Option<()> {
        self.resume(-1, budget, passes)
    }

    /// As [`Self::grow`], from the labels that are heavier than `load`.
    pub(super) fn resume(
        &mut self,
        load: i64,
        budget: Budget,
        passes: impl Fn(&Self, &Label, usize, i64) -> bool,
    ) -> Option<()> {
        let mut steps = 0_usize;
        let mut may_go_on = |front: &Self| {
            steps += 1;
            let size = || front.labels.len() + front.waiting.iter().map(Vec::len).sum::<usize>() / 10;
            (!steps.is_multiple_of(64) || (size() <= budget.labels && !budget.stop.is_due())).then_some(())
        };
        for at in 0..self.labels.len() {
            if self.labels[at].load > load {
                may_go_on(self)?;
                self.extend(self.labels[at], &passes);
            }
        }
        for band in 0..self.bands {
            // A small demand leads into the same band, which then gets another pass.
            while !self.waiting[band].is_empty() {
                let mut candidates = std::mem::take(&mut self.waiting[band]);
                candidates.sort_unstable_by_key(|candidate| candidate.price);
                for candidate in candidates {
                    may_go_on(self).filter(|()| candidate.price.abs() < LARGEST_WALK)?;
                    let label = self.label(&candidate);
                    if !self.is_dominated(&label) {
                        self.file(label, candidate.from);
                        self.extend(label, &passes);
                    }
                }
            }
        }
        Some(())
    }

    fn extend(&mut self, label: Label, passes: &impl Fn(&Self, &Label, usize, i64) -> bool) {
        let Network { demands, capacity, parities, .. } = self.network;
        for at in 0..self.legs[label.node as usize].len() {
            let (to, price) = self.legs[label.node as usize][at];
            let load = label.load + demands[to];
            if to != 0 && load <= *capacity && !label.memory.contains(to) && passes(self, &label, to, price) {
                let (band, price) = (self.band(load), label.price + price + parities.charge(label.odd, to));
                if self.is_exact || band == 0 || price < self.least[to * self.bands + band - 1] {
                    self.waiting[band].push(Candidate { price, from: label.number, to: to as u32 });
                }
            }
        }
    }

    fn label(&self, &Candidate { price, from, to }: &Candidate) -> Label {
        let (Network { demands, remembers, parities, .. }, before) = (self.network, &self.labels[from as usize]);
        let node = to as usize;
        Label {
            price,
            load: before.load + demands[node],
            memory: (before.memory & remembers[node]).with(node),
            odd: (before.odd & parities.kept[node]) ^ parities.counted[node],
            node: to,
            number: self.labels.len() as u32,
        }
    }

    /// Whether another label can go wherever this one can, for no more, even if it pays for each count that only it has odd.
    fn is_dominated(&self, label: &Label) -> bool {
        let (first, penalties) = (label.node as usize * self.bands, &self.network.parities.penalties);
        let beats = |rival: &Label| {
            rival.load <= label.load
                && (!self.is_exact
                    || (rival.memory.without(label.memory).is_empty()
                        && rival.odd.without(label.odd).weigh(penalties, label.price - rival.price).is_some()))
        };
        let mut bands = (first..=first + self.band(label.load)).rev().take_while(|&at| self.least[at] <= label.price);
        bands.any(|at| self.filed[at].iter().take_while(|rival| rival.price <= label.price).any(beats))
    }

    fn file(&mut self, label: Label, parent: u32) {
        let first = label.node as usize * self.bands;
        let at = first + self.band(label.load);
        let position = self.filed[at].partition_point(|other| other.price <= label.price);
        self.filed[at].insert(position, label);
        let heavier = self.least[at..first + self.bands].iter_mut();
        heavier.take_while(|least| **least > label.price).for_each(|least| *least = label.price);
        self.labels.push(label);
        self.parents.push(parent);
    }

    /// Joins a label of the other direction, by a leg of this price, to the labels at `node`. `found` is shown each trip
    /// priced `below` the threshold, with this front's part of it, and answers with the next threshold or ends the search.
    #[inline]
    pub(super) fn join(
        &self,
        other: &Label,
        node: usize,
        price: i64,
        mut below: i64,
        mut found: impl FnMut(i64, u32) -> Option<i64>,
    ) {
        let (room, start, first) = (self.network.capacity - other.load, other.price + price, node * self.bands);
        for at in (first..=first + self.band(room)).rev() {
            if self.least[at] >= below - start {
                return;
            }
            for label in &self.filed[at] {
                let slack = below - start - label.price - 1;
                if slack < 0 {
                    break;
                }
                if label.load <= room
                    && (label.memory & other.memory).is_empty()
                    && let Some(penalty) = (label.odd & other.odd).weigh(&self.network.parities.penalties, slack)
                {
                    let Some(next) = found(start + label.price + penalty, label.number) else { return };
                    below = next;
                }
            }
        }
    }

    /// Whether [`Self::join`] finds anything.
    #[inline]
    pub(super) fn completes(&self, other: &Label, node: usize, price: i64, below: i64) -> bool {
        let mut is_found = false;
        if !other.memory.contains(node) {
            self.join(other, node, price, below, |_, _| {
                is_found = true;
                None
            });
        }
        is_found
    }

    /// A label's nodes, from its own towards the depot, without that.
    pub(super) fn walk_back(&self, label: u32) -> impl Iterator<Item = usize> {
        let labels = std::iter::successors(Some(label), |&label| Some(self.parents[label as usize]));
        labels.take_while(|&label| label != 0).map(|label| self.labels[label as usize].node as usize)
    }
}
