//! That no trip of a kind has a price below some threshold.
//!
//! It is shown for *walks*, which include the trips: they keep to the gauges, and may return to a site after one that does not
//! remember it. Labels are grown in four passes of alternating direction. What one finds for the way to a node is a floor for
//! the rest of a walk in the next. Two are rough, and the third is exact to the middle, so the last makes few labels beyond that.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::gauges::{Amounts, Gauges};
use super::sets::Bits;
use super::watch::{Checked, Watch, require};

/// That of a leg or a cut is below 2^80 in size, and no walk has 2^32 legs, so no sum overflows.
pub(super) type Price = i128;
pub(super) const LARGEST_PRICE: Price = 1 << 80;

/// A rank-1 cut. A walk adds up the shares of the members that it visits, and pays the penalty for each whole. It forgets what
/// it has towards the next on any leg outside the memory.
pub(super) struct Cut<'a> {
    pub(super) members: &'a [(usize, u8)],
    pub(super) whole: u32,
    /// For each node, the other ends of its legs.
    pub(super) memory: Vec<Bits>,
    pub(super) penalty: Price,
}

pub(super) struct Network<'a> {
    pub(super) gauges: &'a Gauges,
    /// Of each leg that may be taken.
    pub(super) prices: Vec<Vec<Option<Price>>>,
    pub(super) remembers: &'a [Bits],
    pub(super) cuts: Vec<Cut<'a>>,
}

/// A walk from an end to a node.
#[derive(Clone, Default)]
struct Label {
    node: usize,
    price: Price,
    used: Amounts,
    /// The sites that it may not go to next.
    memory: Bits,
    /// Some cuts by number, each with what it has towards the next whole.
    counts: Vec<(usize, u32)>,
}

/// For each node, ever more of the first gauge, each with an ever lower price of arriving there.
type Floors = Vec<Vec<(i64, Price)>>;

impl Network<'_> {
    pub(super) fn check(&self, least: Price, watch: &Watch) -> Checked<()> {
        let limit = self.gauges.limits[0];
        let (rough, _) = self.grow(0, None, None, limit, least, watch)?;
        let (homeward, _) = self.grow(1, None, Some(&rough), limit, least, watch)?;
        let (mut outward, _) = self.grow(0, Some(&self.cuts), Some(&homeward), limit / 2, least, watch)?;
        for (exact, rough) in outward.iter_mut().zip(rough) {
            exact.extend(rough.into_iter().map(|(used, price)| (used.max(limit / 2 + 1), price)));
        }
        let (_, is_undercut) = self.grow(1, Some(&self.cuts), Some(&outward), limit, least, watch)?;
        require(!is_undercut, "a trip may have a lower price than it states")
    }

    /// Makes the labels of one `way`, up to the `most` of the first gauge. Without `cuts` they have no memory either. Also tells
    /// whether a whole walk is priced below `least`. Each part of such a walk has a label that is no worse.
    fn grow(
        &self,
        way: usize,
        cuts: Option<&[Cut]>,
        floors: Option<&Floors>,
        most: i64,
        least: Price,
        watch: &Watch,
    ) -> Checked<(Floors, bool)> {
        let (nodes, gauges, remembers, cuts) =
            (self.prices.len(), self.gauges, cuts.is_some(), cuts.unwrap_or_default());
        let mut shares = vec![Vec::new(); nodes];
        cuts.iter().enumerate().for_each(|(number, cut)| {
            cut.members.iter().for_each(|&(site, share)| shares[site].push((number, u32::from(share))))
        });
        let is_hopeless = |node: usize, price: Price, used: i64| {
            let Some(rest) = floors.map(|floors| &floors[node]) else { return false };
            rest[..rest.partition_point(|floor| used + floor.0 <= gauges.limits[0])]
                .last()
                .is_none_or(|floor| price + floor.1 >= least)
        };
        let (mut found, mut is_undercut): (Floors, _) = (vec![Vec::new(); nodes], false);
        // At each node, the cheapest first.
        let (mut labels, mut settled) = (vec![Label::default()], vec![Vec::<(Price, Bits, usize)>::new(); nodes]);
        let (mut queue, mut counts, mut popped) = (BinaryHeap::new(), vec![0; cuts.len()], 0_usize);
        // With one gauge: an arrival at this price is beaten by a label that has no memory, whatever its cuts may cost it.
        let mut ceilings = vec![Price::MAX; nodes];
        'labels: loop {
            let (parent, last) = (labels.len() - 1, &labels[labels.len() - 1]);
            for far in (0..nodes).filter(|&far| !last.memory.has(far)) {
                let leg = if way == 0 { self.prices[last.node][far] } else { self.prices[far][last.node] };
                let Some((leg, used)) = leg.and_then(|leg| Some((leg, gauges.cross(last.used, way, last.node, far)?)))
                else {
                    continue;
                };
                if far == 0 {
                    is_undercut |= last.price + leg < least;
                } else if used[0] <= most
                    && last.price + leg < ceilings[far]
                    && !is_hopeless(far, last.price + leg, used[0])
                {
                    queue.push(Reverse((used[0], last.price + leg, parent as u32, far as u32)));
                }
            }
            while let Some(Reverse((main, arrival, parent, node))) =
                queue.pop().filter(|_| !(is_undercut && remembers && way == 1))
            {
                if popped % 1024 == 0 {
                    watch.hold(300 * labels.len() + 48 * queue.len(), rayon::current_num_threads())?;
                }
                popped += 1;
                let (before, node) = (&labels[parent as usize], node as usize);
                if found[node].last().is_none_or(|floor| arrival < floor.1) {
                    found[node].push((main, arrival));
                }
                let (mut price, kept) =
                    (arrival, before.counts.iter().filter(|(cut, _)| cuts[*cut].memory[before.node].has(node)));
                counts.fill(0);
                kept.clone().for_each(|&(cut, count)| counts[cut] = count);
                for &(cut, share) in &shares[node] {
                    let (Cut { whole, penalty, .. }, sum) = (&cuts[cut], counts[cut] + share);
                    (price, counts[cut]) = (price + if sum >= *whole { *penalty } else { 0 }, sum % whole);
                }

                let Some(used) =
                    gauges.cross(before.used, way, before.node, node).filter(|_| !is_hopeless(node, price, main))
                else {
                    continue;
                };
                let memory =
                    if remembers { (before.memory & self.remembers[node]).with(node) } else { Bits::default() };

                // A rival with a higher count may pay that cut once more.
                let beats = |rival: &Label| {
                    let mut extra = rival
                        .counts
                        .iter()
                        .filter(|&&(cut, count)| count > counts[cut])
                        .map(|&(cut, _)| cuts[cut].penalty);
                    (1..gauges.limits.len()).all(|at| rival.used[at] <= used[at])
                        && extra
                            .try_fold(rival.price, |sum, penalty| Some(sum + penalty).filter(|&sum| sum <= price))
                            .is_some()
                };
                let rank = settled[node].partition_point(|rival| rival.0 <= price);
                if !settled[node][..rank]
                    .iter()
                    .any(|(_, barred, rival)| barred.is_within(&memory) && beats(&labels[*rival]))
                {
                    settled[node].insert(rank, (price, memory, labels.len()));
                    let counts = Vec::from_iter(counts.iter().copied().enumerate().filter(|count| count.1 > 0));
                    if gauges.limits.len() == 1 && memory.is_within(&Bits::default().with(node)) {
                        ceilings[node] = ceilings[node].min(kept.fold(arrival, |sum, it| sum + cuts[it.0].penalty));
                    }
                    labels.push(Label { node, price, used, memory, counts });
                    continue 'labels;
                }
            }
            return Ok((found, is_undercut));
        }
    }
}
