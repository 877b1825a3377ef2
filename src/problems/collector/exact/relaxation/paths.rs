//! The cheapest ng-paths from one end to each node of the levels, and the arcs that they rule out.

use super::levels::{Levels, Sites};
use crate::engine::sets::bits::members;
use crate::engine::stop::Stop;

/// Dearer than any path, and two of it still fit.
const UNREACHED: i64 = i64::MAX / 4;

/// A path between an end and a site, which it includes.
#[derive(Clone, Copy)]
pub(super) struct Label {
    pub(super) price: i64,
    /// The sites that it may not go to next.
    pub(super) memory: Sites,
    /// The site before, and the position of the label there.
    before: (u8, u32),
}

/// What the labels are made of.
#[derive(Clone, Copy)]
pub(super) struct Terms<'a> {
    pub(super) levels: &'a Levels<'a>,
    pub(super) remembers: &'a [Sites],
    pub(super) multipliers: &'a [i64],
    pub(super) stop: &'a Stop,
}

pub(super) struct Paths {
    is_outward: bool,
    most_labels: usize,
    nodes: usize,
    /// By the steps of the path's sites and by its last site: those that no other beats, the cheapest first.
    labels: Vec<Label>,
    starts: Vec<usize>,
    /// The price of the first label of each.
    cheapest: Vec<i64>,
}

impl Paths {
    pub(super) fn new(levels: &Levels, is_outward: bool, most_labels: usize) -> Self {
        let (labels, starts, cheapest) = Default::default();
        Self { is_outward, most_labels, nodes: levels.nodes(), labels, starts, cheapest }
    }

    #[inline]
    pub(super) fn at(&self, steps: usize, site: usize) -> &[Label] {
        let node = steps * self.nodes + site;
        &self.labels[self.starts[node]..self.starts[node + 1]]
    }

    #[inline]
    pub(super) fn least(&self, steps: usize, site: usize) -> i64 {
        self.cheapest[steps * self.nodes + site]
    }

    /// Labels anew the paths of fewer steps than `reach`, and those one site longer. Tells how much work that was.
    /// `None` if it was stopped or had no room.
    pub(super) fn label(&mut self, terms: Terms, reach: usize) -> Option<usize> {
        self.labels.clear();
        self.cheapest.clear();
        self.starts.clear();
        self.starts.push(0);
        let (mut effort, mut offers, mut found) = (0, Vec::new(), vec![Label { price: 0, memory: 0, before: (0, 0) }]);
        for (steps, site) in
            (0..=terms.levels.top()).flat_map(|steps| (0..terms.levels.nodes()).map(move |site| (steps, site)))
        {
            let before = steps.checked_sub(terms.levels.steps[site]).filter(|&before| site != 0 && before < reach);
            effort += before.map_or(0, |before| self.gather(terms, before, site, &mut offers, &mut found));
            if self.labels.len() > self.most_labels || ((site == 0 || found.len() > 200) && terms.stop.is_due()) {
                return None;
            }
            self.cheapest.push(found.first().map_or(UNREACHED, |label| label.price));
            self.labels.append(&mut found);
            self.starts.push(self.labels.len());
        }
        Some(effort)
    }

    /// Extends the paths of so many steps to a site.
    #[inline]
    fn gather(
        &self,
        terms: Terms,
        steps: usize,
        site: usize,
        offers: &mut Vec<(i64, usize)>,
        found: &mut Vec<Label>,
    ) -> usize {
        let Terms { levels, remembers, multipliers, .. } = terms;
        let (level, arcs) =
            if self.is_outward { (steps, &levels.inward) } else { (levels.top() - steps, &levels.onward) };
        let price =
            |here| if self.is_outward { levels.price(level, here, site) } else { levels.price(level, site, here) };

        // A path that brings no memory along beats all dearer ones, and most arcs have only dearer ones.
        let mut ceiling = UNREACHED / 2;
        offers.clear();
        let kept = remembers[site] | 1 << site;
        for here in members(arcs[level * self.nodes + site]) {
            let least = self.least(steps, here) + price(here);
            if least <= ceiling {
                offers.push((least, here));
                ceiling = if self.at(steps, here)[0].memory & kept == 0 { least } else { ceiling };
            }
        }
        offers.retain(|&(least, _)| least <= ceiling);
        offers.sort_unstable_by_key(|&(least, _)| least);
        let mut effort = arcs[level * self.nodes + site].count_ones() as usize / 4;
        for &(least, here) in offers.iter() {
            if least > ceiling {
                break;
            }
            let (labels, price) = (self.at(steps, here), least - self.least(steps, here));
            for (at, label) in labels.iter().enumerate().filter(|(_, label)| label.memory >> site & 1 == 0) {
                let (price, memory) = (label.price + price, label.memory & kept | 1 << site);
                if price > ceiling {
                    break;
                }
                effort += 1 + found.len() / 4;
                file(found, Label { price: price - multipliers[site], memory, before: (here as u8, at as u32) });
                ceiling = if memory == 1 << site { price } else { ceiling };
            }
        }
        effort
    }

    /// The sites of a label's path, from its last.
    fn trace(&self, levels: &Levels, steps: usize, site: usize, at: usize) -> impl Iterator<Item = usize> {
        let before = |&(steps, site, at): &(usize, usize, usize)| {
            let (before, position) = self.at(steps, site)[at].before;
            Some((steps - levels.steps[site], before.into(), position as usize))
        };
        std::iter::successors(Some((steps, site, at)), before).map(|(_, site, _)| site).take_while(|&site| site != 0)
    }
}

/// The price and the sites of the cheapest path through all levels. It has an arc that passes the `middle` level, so the
/// outward paths need a reach of `middle`, and the homeward ones the rest.
pub(super) fn cheapest(levels: &Levels, [outward, homeward]: [&Paths; 2], middle: usize) -> Option<(i64, Vec<usize>)> {
    let (nodes, top) = (levels.nodes(), levels.top());
    let (mut least, mut best) = (UNREACHED / 2, None);
    for (to, level) in
        (1..nodes).flat_map(|to| ((middle + 1).saturating_sub(levels.steps[to])..=middle).map(move |level| (to, level)))
    {
        for from in members(levels.inward[level * nodes + to]) {
            let price = levels.price(level, from, to);
            for (first, start) in outward.at(level, from).iter().enumerate() {
                let room = least - price - start.price;
                if homeward.least(top - level, to) >= room {
                    break;
                }
                let mut ends = homeward.at(top - level, to).iter().take_while(|end| end.price < room).enumerate();
                if let Some((second, end)) = ends.find(|(_, end)| start.memory & end.memory == 0) {
                    (least, best) = (start.price + price + end.price, Some((level, from, to, first, second)));
                }
            }
        }
    }
    let (level, from, to, first, second) = best?;
    let mut path: Vec<usize> = outward.trace(levels, level, from, first).collect();
    path.reverse();
    path.extend(homeward.trace(levels, top - level, to, second));
    Some((least, path))
}

/// Adds a label unless another beats it, and drops those that it beats.
#[inline]
fn file(labels: &mut Vec<Label>, label: Label) {
    let mut position = 0;
    while let Some(rival) = labels.get(position).filter(|rival| rival.price <= label.price) {
        if rival.memory & !label.memory == 0 {
            return;
        }
        position += 1;
    }
    let (mut carried, mut kept) = (label, position);
    for at in position..labels.len() {
        let rival = labels[at];
        if label.memory & !rival.memory != 0 {
            (labels[kept], carried, kept) = (carried, rival, kept + 1);
        }
    }
    labels.truncate(kept);
    labels.push(carried);
}

/// Keeps only the arcs that are on some path priced `below` this.
pub(super) fn eliminate(levels: &mut Levels, [outward, homeward]: [&Paths; 2], below: i64, stop: &Stop) {
    let (nodes, top) = (levels.nodes(), levels.top());
    for (level, from) in
        (0..=top).take_while(|_| !stop.is_due()).flat_map(|level| (0..nodes).map(move |from| (level, from)))
    {
        let is_needed = |&to: &usize| {
            let (room, ends) = (below - levels.price(level, from, to), homeward.at(top - level, to));
            let cheapest_end = homeward.least(top - level, to);
            outward.at(level, from).iter().take_while(|start| start.price + cheapest_end < room).any(|start| {
                ends.iter().take_while(|end| start.price + end.price < room).any(|end| start.memory & end.memory == 0)
            })
        };
        let needed = members(levels.onward[level * nodes + from]).filter(is_needed).fold(0, |set, to| set | 1 << to);
        levels.onward[level * nodes + from] = needed;
    }
    levels.transpose();
}
