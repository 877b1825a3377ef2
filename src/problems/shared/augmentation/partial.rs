//! A partial tour, with what the rules need to know about each site outside it kept up to date.

use super::procedure::{Expansion, Procedure, Selection};
use crate::core::costs::Cost;
use crate::engine::race::Race;
use crate::problems::shared::circuits::{Circuits, NO_LIMIT};
use crate::problems::tsp::parts;

pub(super) struct Partial<'a> {
    circuits: &'a Circuits<'a>,
    procedure: Procedure,
    pub(super) stops: Vec<usize>,
    /// With service.
    pub(super) cost: i128,
    /// Where each node stands, if it does. A leg goes by the position of its first stop.
    position: Vec<Option<u32>>,
    views: Vec<View>,
    /// Of the costs between all its nodes, in both directions. Only the partitioning rules keep it.
    total: i128,
    /// Whether the rules look at every site's places at each step, rather than only at the chosen site's.
    tracks_insertions: bool,
    tracks_ratios: bool,
}

/// How the tour looks from one site.
#[derive(Clone, Copy)]
struct View {
    nearest: (Cost, usize),
    farthest: Cost,
    sum: i128,
    /// The two places that add least, and the place of least ratio.
    insertions: [Option<Place<Cost>>; 2],
    ratio: Option<Place<f64>>,
}

#[derive(Clone, Copy)]
struct Place<T> {
    rating: T,
    /// The node that the site would follow.
    after: usize,
}

const BLANK: View = View { nearest: (Cost::MAX, 0), farthest: 0, sum: 0, insertions: [None; 2], ratio: None };

impl<'a> Partial<'a> {
    pub(super) const BYTES_PER_SITE: f64 = (size_of::<View>() + 16) as f64;

    pub(super) fn new(circuits: &'a Circuits<'a>, procedure: Procedure, stops: Vec<usize>) -> Self {
        let Procedure { selection, expansion } = procedure;
        let is_limited = circuits.limit < NO_LIMIT;
        let mut tour = Self {
            circuits,
            procedure,
            stops,
            cost: 0,
            total: 0,
            position: vec![None; circuits.nodes()],
            views: vec![BLANK; circuits.nodes()],
            tracks_insertions: matches!(selection, Selection::Cheapest | Selection::Largest | Selection::Difference)
                || (is_limited && expansion == Expansion::Insertion && !procedure.is_partitioning()),
            tracks_ratios: is_limited && expansion == Expansion::Ratio,
        };
        tour.rebuild();
        tour
    }

    /// The lower, the sooner the site is selected. `None` leaves it to chance.
    #[inline]
    pub(super) fn rating(&self, site: usize) -> Option<i128> {
        let view = &self.views[site];
        let added = |rank: usize| view.insertions[rank].or(view.insertions[0]).map_or(0, |place| place.rating);
        // The mean length of the cycles through the tour's nodes, with 20 binary places.
        let average = |total: i128, others: usize| (total << 20) / others.max(1) as i128;
        let sites = self.stops.len() - 2;
        Some(match self.procedure.selection {
            Selection::AverageLocal => average(self.total + view.sum, sites + 1) - average(self.total, sites),
            Selection::AverageSubgraph => average(self.total + view.sum, sites + 1),
            Selection::Next => self.circuits.costs.get(self.stops[self.stops.len() - 2], site).into(),
            Selection::Nearest => view.nearest.0.into(),
            Selection::Farthest => (-view.farthest).into(),
            Selection::MaxMin => (-view.nearest.0).into(),
            Selection::SmallestSum => view.sum,
            Selection::LargestSum => -view.sum,
            Selection::Cheapest => added(0).into(),
            Selection::Largest => (-added(0)).into(),
            Selection::Difference => (added(0) - added(1)).into(),
            Selection::Random => return None,
        })
    }

    /// Whether the tour keeps to the limit if the expansion rule adds the site.
    pub(super) fn fits(&self, site: usize) -> bool {
        self.cost + i128::from(self.added(site, self.leg_for(site))) <= i128::from(self.circuits.limit)
    }

    fn added(&self, site: usize, leg: usize) -> Cost {
        let (before, after) = (self.stops[leg], self.stops[leg + 1]);
        self.circuits.leg(before, site) + self.circuits.costs.get(site, after) - self.circuits.costs.get(before, after)
    }

    fn leg_after(&self, node: usize) -> usize {
        self.position[node].unwrap_or(0) as usize
    }

    /// The leg that the expansion rule breaks for the site. Ties go to the earliest.
    fn leg_for(&self, site: usize) -> usize {
        let (mut view, last) = (self.views[site], self.stops.len() - 2);
        match self.procedure.expansion {
            Expansion::Append => last,
            Expansion::Addition => {
                let (anchor, is_tour) = (view.nearest.1, self.stops[0] == self.stops[last + 1]);
                let at = self.leg_after(anchor);
                let legs = [at.checked_sub(1), Some(at).filter(|&at| at <= last), (at == 0 && is_tour).then_some(last)];
                legs.into_iter().flatten().min_by_key(|&leg| self.added(site, leg)).unwrap_or(last)
            }
            Expansion::Insertion => {
                (0..if self.tracks_insertions { 0 } else { last + 1 })
                    .for_each(|leg| self.offer_insertion(&mut view, site, leg));
                view.insertions[0].map_or(last, |place| self.leg_after(place.after))
            }
            Expansion::Ratio => {
                (0..if self.tracks_ratios { 0 } else { last + 1 })
                    .for_each(|leg| self.offer_ratio(&mut view, site, leg));
                view.ratio.map_or(last, |place| self.leg_after(place.after))
            }
        }
    }

    fn beats<T: PartialOrd>(&self, rating: T, leg: usize, other: Option<Place<T>>) -> bool {
        other.is_none_or(|other| rating < other.rating || (rating == other.rating && leg < self.leg_after(other.after)))
    }

    fn offer_insertion(&self, view: &mut View, site: usize, leg: usize) {
        let place = Place { rating: self.added(site, leg), after: self.stops[leg] };
        if self.beats(place.rating, leg, view.insertions[0]) {
            view.insertions = [Some(place), view.insertions[0]];
        } else if self.procedure.selection == Selection::Difference && self.beats(place.rating, leg, view.insertions[1])
        {
            view.insertions[1] = Some(place);
        }
    }

    fn offer_ratio(&self, view: &mut View, site: usize, leg: usize) {
        let (costs, before, after) = (self.circuits.costs, self.stops[leg], self.stops[leg + 1]);
        let (new, old) = (costs.get(before, site) + costs.get(site, after), costs.get(before, after));
        let rating = if new == old { 1.0 } else { new as f64 / old as f64 };
        if self.beats(rating, leg, view.ratio) {
            view.ratio = Some(Place { rating, after: before });
        }
    }

    fn see(&self, view: &mut View, site: usize, node: usize) {
        let cost = self.circuits.costs.get(node, site);
        (view.nearest, view.farthest) = (view.nearest.min((cost, node)), view.farthest.max(cost));
        view.sum += i128::from(if self.procedure.is_partitioning() {
            cost + self.circuits.costs.get(site, node)
        } else {
            cost
        });
    }

    pub(super) fn insert(&mut self, site: usize) {
        let leg = self.leg_for(site);
        self.total += self.views[site].sum;
        self.stops.insert(leg + 1, site);
        self.renumber(leg + 1);

        let (broken, all, new) = (self.stops[leg], 0..self.stops.len() - 1, leg..leg + 2);
        let kept = if self.procedure.selection == Selection::Difference { 2 } else { 1 };
        let mut views = std::mem::take(&mut self.views);
        for &other in self.circuits.sites.iter().filter(|&&other| self.position[other].is_none()) {
            let view = &mut views[other];
            self.see(view, other, site);
            // Only a site whose favourite leg has just been broken has to look at the whole tour again.
            if self.tracks_insertions {
                let is_stale = view.insertions[..kept].iter().flatten().any(|place| place.after == broken);
                view.insertions = if is_stale { [None; 2] } else { view.insertions };
                (if is_stale { &all } else { &new }).clone().for_each(|leg| self.offer_insertion(view, other, leg));
            }
            if self.tracks_ratios {
                let is_stale = view.ratio.take_if(|place| place.after == broken).is_some();
                (if is_stale { &all } else { &new }).clone().for_each(|leg| self.offer_ratio(view, other, leg));
            }
        }
        self.views = views;
    }

    pub(super) fn remove(&mut self, site: usize) {
        self.stops.retain(|&stop| stop != site);
        self.position[site] = None;
        self.rebuild();
        self.total -= self.views[site].sum;
    }

    /// Puts the stops in their best order.
    pub(super) fn solve(&mut self, race: &Race) {
        self.stops = parts::solve(self.circuits.costs, std::mem::take(&mut self.stops), race);
        self.renumber(0);
    }

    /// Brings the cost and the positions up to date. The depot of a round trip keeps position 0.
    fn renumber(&mut self, from: usize) {
        self.cost = self.stops.windows(2).map(|leg| i128::from(self.circuits.leg(leg[0], leg[1]))).sum();
        (from..self.stops.len()).for_each(|position| self.position[self.stops[position]] = Some(position as u32));
        self.position[self.stops[0]] = Some(0);
    }

    fn rebuild(&mut self) {
        self.renumber(0);
        let nodes = self.stops.len() - usize::from(self.stops.first() == self.stops.last());
        for &site in self.circuits.sites.iter().filter(|&&site| self.position[site].is_none()) {
            let mut view = BLANK;
            self.stops[..nodes].iter().for_each(|&node| self.see(&mut view, site, node));
            let legs = 0..self.stops.len() - 1;
            legs.clone().filter(|_| self.tracks_insertions).for_each(|leg| self.offer_insertion(&mut view, site, leg));
            legs.filter(|_| self.tracks_ratios).for_each(|leg| self.offer_ratio(&mut view, site, leg));
            self.views[site] = view;
        }
    }
}
