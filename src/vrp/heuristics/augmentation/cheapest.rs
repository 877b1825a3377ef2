//! Cheapest insertion into one trip, with a queue of the legs (Bentley, 1992).
//!
//! It makes the mechanism's choices, ties included, but asks each leg for its cheapest site rather than each site for
//! its cheapest leg. A leg whose site has gone elsewhere can only have become dearer, so it need not look again until it
//! heads the queue. On a map, a look is one search of a k-d tree.

use std::collections::BTreeSet;

use crate::core::costs::Cost;
use crate::core::kdtree::{Cell, KdTree, Probe};
use crate::core::metric::Point;
use crate::engine::race::Race;
use crate::vrp::circuits::{Circuits, Objective};
use crate::vrp::model::resources::NO_LIMIT;

/// What a site would add to a leg, and the site.
type Offer = (Cost, usize);

const NO_SITE: usize = usize::MAX;
const NO_OFFER: Offer = (Cost::MAX, NO_SITE);

/// The stops with all sites that fit. If stopped, the sites that are due are put at the end.
pub(super) fn grow(circuits: &Circuits, mut stops: Vec<usize>, race: &Race) -> Vec<usize> {
    let mut outside = Outside::new(circuits, &stops);
    let mut cost = circuits.cost(&stops);
    // A leg goes by its first stop.
    let (mut offers, mut queue) = (vec![NO_OFFER; circuits.nodes()], BTreeSet::new());
    let mut unrated: Vec<[usize; 2]> = stops.windows(2).map(|leg| [leg[0], leg[1]]).collect();
    while !race.is_over() {
        if let Some(leg @ [from, _]) = unrated.pop() {
            offers[from] = outside.cheapest(leg);
            queue.insert((offers[from], leg));
            continue;
        }
        let Some(&(offer @ (added, site), leg)) = queue.first().filter(|first| first.0 != NO_OFFER) else { break };
        if !outside.holds[site] {
            queue.pop_first();
            unrated.push(leg);
            continue;
        }
        cost += i128::from(added);
        if circuits.limit() < NO_LIMIT && cost > i128::from(circuits.limit()) {
            break;
        }
        let earliest = stops.iter().position(|&from| offers[from] == offer).unwrap_or(0);
        let (from, to) = (stops[earliest], stops[earliest + 1]);
        queue.remove(&(offer, [from, to]));
        stops.insert(earliest + 1, site);
        outside.take(site);
        unrated.extend([[from, site], [site, to]]);
    }
    if !matches!(circuits.objective, Objective::Score(_)) {
        let end = stops.len() - 1;
        stops.splice(end..end, circuits.sites.iter().copied().filter(|&site| outside.holds[site]));
    }
    stops
}

/// The sites that the trip lacks.
struct Outside<'a> {
    circuits: &'a Circuits<'a>,
    holds: Vec<bool>,
    /// With the earliest such site of each cell.
    space: Option<(KdTree, Vec<usize>)>,
}

impl<'a> Outside<'a> {
    fn new(circuits: &'a Circuits<'a>, stops: &[usize]) -> Self {
        let mut holds = vec![false; circuits.nodes()];
        circuits.sites.iter().for_each(|&site| holds[site] = true);
        stops.iter().for_each(|&stop| holds[stop] = false);
        let space = circuits.costs.coords().map(|(points, metric)| {
            let tree = KdTree::new(points, metric);
            let earliest = tree.summarise(|node| if holds[node] { node } else { NO_SITE }, usize::min);
            (tree, earliest)
        });
        Self { circuits, holds, space }
    }

    fn take(&mut self, site: usize) {
        self.holds[site] = false;
        if let Some((tree, earliest)) = &mut self.space {
            tree.revise(earliest, site, |node| if self.holds[node] { node } else { NO_SITE }, usize::min);
        }
    }

    fn cheapest(&self, [from, to]: [usize; 2]) -> Offer {
        let mut search = Search { outside: self, from, to, length: self.circuits.costs.get(from, to), best: NO_OFFER };
        match &self.space {
            Some((tree, _)) => tree.search(from, &mut search),
            None => self.circuits.sites.iter().for_each(|&site| search.visit(site)),
        }
        search.best
    }
}

struct Search<'a> {
    outside: &'a Outside<'a>,
    from: usize,
    to: usize,
    length: Cost,
    best: Offer,
}

impl Probe for Search<'_> {
    fn enters(&self, cell: usize, _: &Cell, gaps: Point) -> bool {
        let costs = self.outside.circuits.costs;
        self.outside.space.as_ref().is_some_and(|(tree, earliest)| {
            let detour = || costs.at_least(gaps) + costs.at_least(tree.gaps(cell, &tree.point(self.to)));
            earliest[cell] != NO_SITE && (detour() - self.length, earliest[cell]) < self.best
        })
    }

    fn visit(&mut self, site: usize) {
        let Outside { circuits, holds, .. } = self.outside;
        if holds[site] {
            let detour = circuits.leg(self.from, site) + circuits.costs.get(site, self.to);
            self.best = self.best.min((detour - self.length, site));
        }
    }
}
