//! The cheapest round trips of limited load under prices of any sign: the pricing problem of branch-and-price.
//!
//! Trips are relaxed to ng-routes (Baldacci, Mingozzi and Roberti, 2011): a walk may return to a node only after it has
//! passed one that does not remember it. Labels grow from both ends up to half the capacity, and are then joined
//! (Righini and Salani, 2006). Everything is in integers, so what is proved here is proved.

mod enumeration;
mod front;

use std::collections::BinaryHeap;

use self::front::{Front, Label};
use crate::engine::sets::bits::Bits;
use crate::engine::stop::Stop;

/// The price of a leg that may not be used.
pub(crate) const BLOCKED: i64 = i64::MAX;
/// No leg's price, and no sum of all penalties, is larger in size.
pub(crate) const LARGEST_PRICE: i64 = 1 << 52;

/// Node 0 is the depot. There are at most [`Bits::ROOM`] nodes, and as many parities.
pub(crate) struct Network<'a> {
    /// Every cycle that `remembers` allows must have some demand.
    pub(crate) demands: &'a [i64],
    pub(crate) capacity: i64,
    pub(crate) remembers: &'a [Bits],
    /// Row after row.
    pub(crate) prices: Vec<i64>,
    pub(crate) is_symmetric: bool,
    pub(crate) parities: Parities,
}

/// Sets of nodes in which every second visit costs a penalty. A walk that leaves a set's memory starts counting anew.
#[derive(Default)]
pub(crate) struct Parities {
    /// For each node, the sets that it is in, and those whose memory it is in.
    counted: Vec<Bits>,
    kept: Vec<Bits>,
    penalties: Vec<i64>,
}

impl Parities {
    pub(crate) fn new(nodes: usize) -> Self {
        Self { counted: vec![Bits::default(); nodes], kept: vec![Bits::default(); nodes], penalties: Vec::new() }
    }

    /// The memory includes the set, and the penalty is not negative.
    pub(crate) fn add(&mut self, set: impl Iterator<Item = usize>, memory: impl Iterator<Item = usize>, penalty: i64) {
        let number = self.penalties.len();
        set.for_each(|node| self.counted[node] = self.counted[node].with(number));
        memory.for_each(|node| self.kept[node] = self.kept[node].with(number));
        self.penalties.push(penalty);
    }

    /// What it costs to visit a node with these counts odd.
    #[inline]
    fn charge(&self, odd: Bits, node: usize) -> i64 {
        (odd & self.counted[node]).weigh(&self.penalties, i64::MAX).unwrap_or(0)
    }
}

impl Network<'_> {
    fn nodes(&self) -> usize {
        self.demands.len()
    }

    fn half(&self) -> i64 {
        self.capacity / 2
    }
}

/// When to give up.
#[derive(Clone, Copy)]
pub(crate) struct Budget<'a> {
    pub(crate) labels: usize,
    pub(crate) stop: &'a Stop,
}

/// The walks from the depot and to it.
pub(crate) struct Labelling<'a> {
    network: &'a Network<'a>,
    outward: Front<'a>,
    /// On symmetric prices the outward walks serve in reverse.
    homeward: Option<Front<'a>>,
}

impl<'a> Labelling<'a> {
    /// Unless it `is_exact`, a label is dropped for any other that is cheaper and lighter, and nothing is proved.
    pub(crate) fn new(network: &'a Network<'a>, is_exact: bool, budget: Budget) -> Option<Self> {
        let grown = |is_outward: bool| {
            let mut front = Front::new(network, is_outward, is_exact);
            front.grow(budget, |_, label, _, _| label.load <= network.half()).map(|()| front)
        };
        let homeward = if network.is_symmetric { None } else { Some(grown(false)?) };
        Some(Self { network, outward: grown(true)?, homeward })
    }

    pub(crate) fn labels(&self) -> usize {
        self.outward.labels.len() + self.homeward.as_ref().map_or(0, |front| front.labels.len())
    }

    fn homeward(&self) -> &Front<'a> {
        self.homeward.as_ref().unwrap_or(&self.outward)
    }

    /// Up to `count` trips of negative price, the cheapest of all first, each with its price and without the depot.
    ///
    /// A trip is split after the stop that takes it over half the capacity, or else at its end. What follows is then
    /// at most half, so both parts, or better ones, have labels.
    pub(crate) fn cheapest(&self, count: usize, stop: &Stop) -> Option<Vec<(i64, Vec<usize>)>> {
        let (mut best, mut below) = (BinaryHeap::new(), 0);
        for (at, label) in self.outward.labels.iter().enumerate().skip(1) {
            if at % 64 == 0 && stop.is_due() {
                return None;
            }
            // One trip per label keeps the trips varied.
            let (mut least, mut partner) = (below, None);
            let legs = self.outward.legs[label.node as usize].iter();
            for &(next, price) in legs.filter(|&&(next, _)| next == 0 || label.load > self.network.half()) {
                self.homeward().join(label, next, price, least, |total, other| {
                    (least, partner) = (total, Some(other));
                    Some(total)
                });
            }
            if let Some(partner) = partner {
                best.push((least, at as u32, partner));
                if best.len() > count {
                    below = best.pop().map_or(below, |dearest| dearest.0);
                }
            }
        }
        let trip = |(price, out, home): (i64, u32, u32)| {
            let mut stops: Vec<usize> = self.outward.walk_back(out).collect();
            stops.reverse();
            stops.extend(self.homeward().walk_back(home));
            (price, stops)
        };
        Some(best.into_sorted_vec().into_iter().map(trip).collect())
    }

    /// Grows the labels on to the full capacity, as far as they can still become trips priced `below` this.
    ///
    /// What completes a label of over half the capacity has under half, so the other side knows it already.
    pub(crate) fn complete(mut self, below: i64, budget: Budget) -> Option<Completion<'a>> {
        let half = self.network.half();
        let grow = |front: &mut Front<'a>, other: Option<&Front<'a>>| {
            let is_promising = |own: &Front<'a>, label: &Label, next: usize, price: i64| {
                other.unwrap_or(own).completes(label, next, price, below)
            };
            front.resume(half, budget, is_promising)
        };
        grow(&mut self.outward, self.homeward.as_ref())?;
        if let Some(homeward) = &mut self.homeward {
            grow(homeward, Some(&self.outward))?;
        }
        Some(Completion { labelling: self, below })
    }
}

/// Labels for every start and every end of a trip that is priced below some threshold: exact completion bounds.
pub(crate) struct Completion<'a> {
    labelling: Labelling<'a>,
    below: i64,
}

impl Completion<'_> {
    /// For each leg, row after row, whether any such trip may use it.
    pub(crate) fn usable_legs(&self, stop: &Stop) -> Option<Vec<bool>> {
        let Labelling { network, outward, .. } = &self.labelling;
        let mut usable = vec![false; network.prices.len()];
        for (at, label) in outward.labels.iter().enumerate() {
            if at % 64 == 0 && stop.is_due() {
                return None;
            }
            let node = label.node as usize;
            for &(next, price) in &outward.legs[node] {
                let leg = node * network.nodes() + next;
                if !usable[leg] && self.labelling.homeward().completes(label, next, price, self.below) {
                    usable[leg] = true;
                    usable[next * network.nodes() + node] |= network.is_symmetric;
                }
            }
        }
        Some(usable)
    }
}

#[cfg(test)]
mod tests;
