//! The cheapest ng-paths from one end to each node of the levels, and the arcs that they rule out.

use super::levels::{Levels, Sites};
use crate::engine::sets::bits::members;
use crate::engine::stop::Stop;

/// A path between an end and a site, which it includes.
#[derive(Clone, Copy)]
pub(super) struct Label {
    pub(super) price: i64,
    /// The sites that it may not go to next.
    pub(super) memory: Sites,
    /// The site before, and the position of the label there.
    before: (u8, u32),
}

pub(super) struct Paths {
    is_outward: bool,
    most_labels: usize,
    nodes: usize,
    /// By the steps of the path's sites and by its last site: those that no other beats, the cheapest first.
    labels: Vec<Vec<Label>>,
}

impl Paths {
    pub(super) fn new(levels: &Levels, is_outward: bool, most_labels: usize) -> Self {
        Self { is_outward, most_labels, nodes: levels.nodes(), labels: vec![Vec::new(); levels.onward.len()] }
    }

    #[inline]
    pub(super) fn at(&self, steps: usize, site: usize) -> &[Label] {
        &self.labels[steps * self.nodes + site]
    }

    /// Labels anew, and tells how many extensions that took. `None` if it was stopped or had no room.
    pub(super) fn label(
        &mut self,
        levels: &Levels,
        remembers: &[Sites],
        multipliers: &[i64],
        stop: &Stop,
    ) -> Option<usize> {
        let (nodes, top) = (self.nodes, levels.top());
        self.labels.iter_mut().for_each(Vec::clear);
        self.labels[0].push(Label { price: 0, memory: 0, before: (0, 0) });
        let (mut count, mut effort, mut next) = (0, 0, vec![0; nodes]);
        for steps in (0..top).take_while(|_| !stop.is_due()) {
            let level = if self.is_outward { steps } else { top - steps };
            let arcs = &levels.onward[level * nodes..][..nodes];
            if self.is_outward {
                next.copy_from_slice(arcs);
            } else {
                next.fill(0);
                (0..nodes).for_each(|from| members(arcs[from]).for_each(|to| next[to] |= 1 << from));
            }
            let (done, open) = self.labels.split_at_mut((steps + 1) * nodes);
            for (here, labels) in done[steps * nodes..].iter().enumerate().filter(|(_, labels)| !labels.is_empty()) {
                count += labels.len();
                if count > self.most_labels || (labels.len() > 200 && stop.is_due()) {
                    return None;
                }
                for site in members(next[here] & !1).filter(|&site| steps + levels.steps[site] <= top) {
                    let (from, to) = if self.is_outward { (here, site) } else { (site, here) };
                    let (price, rivals) = (
                        levels.price(level, from, to) - multipliers[site],
                        &mut open[(levels.steps[site] - 1) * nodes + site],
                    );
                    for (at, label) in labels.iter().enumerate().filter(|(_, label)| label.memory >> site & 1 == 0) {
                        let memory = label.memory & remembers[site] | 1 << site;
                        effort += 1;
                        // Once a label that remembers nothing else is in, the dearer ones from here need no try.
                        if !file(
                            rivals,
                            Label { price: label.price + price, memory, before: (here as u8, at as u32) },
                            site,
                        ) {
                            break;
                        }
                    }
                }
            }
        }
        (!stop.is_due()).then_some(effort)
    }

    /// The price and the sites of the cheapest outward path through all levels.
    pub(super) fn cheapest(&self, levels: &Levels) -> Option<(i64, Vec<usize>)> {
        let mut steps = levels.top();
        let lasts = (1..self.nodes).filter(|&site| levels.onward[steps * self.nodes + site] & 1 == 1);
        let (price, last) = lasts
            .filter_map(|site| Some((self.at(steps, site).first()?.price + levels.price(steps, site, 0), site)))
            .min()?;
        let (mut path, mut site, mut at) = (Vec::new(), last, 0);
        while site != 0 {
            path.push(site);
            let (before, position) = self.at(steps, site)[at].before;
            (steps, site, at) = (steps - levels.steps[site], before.into(), position as usize);
        }
        path.reverse();
        Some((price, path))
    }
}

/// Adds a label unless another beats it, and drops those that it beats. Tells whether a dearer one could still get in.
#[inline]
fn file(labels: &mut Vec<Label>, label: Label, site: usize) -> bool {
    let mut position = 0;
    while let Some(rival) = labels.get(position).filter(|rival| rival.price <= label.price) {
        if rival.memory & !label.memory == 0 {
            return rival.memory != 1 << site;
        }
        position += 1;
    }
    let mut at = 0;
    labels.retain(|rival| {
        at += 1;
        at <= position || label.memory & !rival.memory != 0
    });
    labels.insert(position, label);
    label.memory != 1 << site
}

/// Keeps only the arcs that are on some path priced `below` this.
pub(super) fn eliminate(levels: &mut Levels, outward: &Paths, homeward: &Paths, below: i64, stop: &Stop) {
    let (nodes, top) = (levels.nodes(), levels.top());
    for (level, from) in
        (0..=top).take_while(|_| !stop.is_due()).flat_map(|level| (0..nodes).map(move |from| (level, from)))
    {
        let is_needed = |&to: &usize| {
            let (room, ends) = (below - levels.price(level, from, to), homeward.at(top - level, to));
            let cheapest_end = ends.first().map_or(i64::MAX / 2, |end| end.price);
            outward.at(level, from).iter().take_while(|start| start.price + cheapest_end < room).any(|start| {
                ends.iter().take_while(|end| start.price + end.price < room).any(|end| start.memory & end.memory == 0)
            })
        };
        let needed = members(levels.onward[level * nodes + from]).filter(is_needed).fold(0, |set, to| set | 1 << to);
        levels.onward[level * nodes + from] = needed;
    }
}
