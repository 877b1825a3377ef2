//! A partial tour, with what the rules need to know about each site outside it kept up to date.

use super::procedure::{Expansion, Procedure, Selection};
use crate::core::costs::Cost;
use crate::engine::race::Race;
use crate::tsp::parts;
use crate::vrp::circuits::{Circuits, Objective};
use crate::vrp::model::resources::NO_LIMIT;

pub(super) struct Partial<'a> {
    circuits: &'a Circuits<'a>,
    procedure: Procedure,
    pub(super) stops: Vec<usize>,
    /// With service.
    pub(super) cost: i128,
    pub(super) limit: i128,
    pub(super) load: i64,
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

    /// The views are incomplete if the race is over.
    pub(super) fn new(
        circuits: &'a Circuits<'a>,
        procedure: Procedure,
        slot: usize,
        stops: Vec<usize>,
        race: &Race,
    ) -> Self {
        let Procedure { selection, expansion } = procedure;
        let is_limited = circuits.limit() < NO_LIMIT;
        let mut tour = Self {
            circuits,
            procedure,
            stops,
            cost: 0,
            limit: circuits.limit_of(slot).unwrap_or(0).into(),
            load: 0,
            total: 0,
            position: vec![None; circuits.nodes()],
            views: vec![BLANK; circuits.nodes()],
            tracks_insertions: matches!(selection, Selection::Cheapest | Selection::Largest | Selection::Difference)
                || (is_limited
                    && matches!(expansion, Expansion::Insertion | Expansion::Regret)
                    && !procedure.is_partitioning()),
            tracks_ratios: is_limited && expansion == Expansion::Ratio,
        };
        tour.renumber(0);
        for &site in circuits.sites.iter().take_while(|_| !race.is_over()) {
            if tour.position[site].is_none() {
                tour.views[site] = tour.view_from(site);
            }
        }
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
        self.cost + i128::from(self.added(site, self.leg_for(site))) <= self.limit
    }

    pub(super) fn has(&self, site: usize) -> bool {
        self.position[site].is_some()
    }

    /// Puts a site last, and updates nothing else.
    pub(super) fn append(&mut self, site: usize) {
        self.position[site] = Some(self.stops.len() as u32 - 1);
        self.stops.insert(self.stops.len() - 1, site);
    }

    fn added(&self, site: usize, leg: usize) -> Cost {
        self.circuits.detour(self.stops[leg], site, self.stops[leg + 1])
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
            Expansion::Insertion | Expansion::Regret => {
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
        view.sum += self.summand(site, node, cost);
    }

    /// What a node adds to a site's sum, given the cost from it to the site.
    #[inline]
    fn summand(&self, site: usize, node: usize, cost: Cost) -> i128 {
        (if self.procedure.is_partitioning() { cost + self.circuits.costs.get(site, node) } else { cost }).into()
    }

    /// How many of a view's best places the rules rely on.
    fn places_kept(&self) -> usize {
        if self.procedure.selection == Selection::Difference { 2 } else { 1 }
    }

    pub(super) fn insert(&mut self, site: usize) {
        let leg = self.leg_for(site);
        self.total += self.views[site].sum;
        self.stops.insert(leg + 1, site);
        self.renumber(leg + 1);

        let (broken, all, new) = (self.stops[leg], 0..self.stops.len() - 1, leg..leg + 2);
        let kept = self.places_kept();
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

    /// The stop that costs most, if that is more than the site has just added. It never scores more than the site.
    /// Each such exchange shortens the tour at the same size, so they come to an end.
    pub(super) fn regretted(&self, site: usize) -> Option<usize> {
        let score =
            |node: usize| if let Objective::Score(scores) = &self.circuits.objective { scores[node] } else { 0 };
        let saved = |at: usize| self.circuits.detour(self.stops[at - 1], self.stops[at], self.stops[at + 1]);
        let stops = (1..self.stops.len() - 1).filter(|&at| score(self.stops[at]) <= score(site));
        let dearest = stops.min_by_key(|&at| -saved(at))?;
        (saved(dearest) > saved(self.leg_after(site))).then(|| self.stops[dearest])
    }

    pub(super) fn remove(&mut self, site: usize) {
        let leg = self.leg_after(site) - 1;
        self.stops.remove(leg + 1);
        self.position[site] = None;
        self.renumber(leg + 1);

        let is_broken = |after: usize| after == site || after == self.stops[leg];
        for &other in self.circuits.sites.iter().filter(|&&other| self.position[other].is_none()) {
            let (mut view, cost) = (self.views[other], self.circuits.costs.get(site, other));
            let is_stale = [other, view.nearest.1].contains(&site)
                || view.farthest == cost
                || view.insertions[..self.places_kept()].iter().flatten().any(|place| is_broken(place.after))
                || view.ratio.is_some_and(|place| is_broken(place.after));
            if is_stale {
                view = self.view_from(other);
            } else {
                view.sum -= self.summand(other, site, cost);
                self.offer(&mut view, other, leg);
            }
            self.views[other] = view;
        }
        self.total -= self.views[site].sum;
    }

    /// Puts the stops in their best order.
    pub(super) fn solve(&mut self, race: &Race) {
        self.stops = parts::solve(self.circuits.costs, std::mem::take(&mut self.stops), race);
        self.renumber(0);
    }

    /// Brings the cost and the positions up to date. The depot of a round trip keeps position 0.
    fn renumber(&mut self, from: usize) {
        self.cost = self.circuits.cost(&self.stops);
        self.load = self.stops.iter().map(|&stop| self.circuits.rules.load.demands[stop]).sum();
        (from..self.stops.len()).for_each(|position| self.position[self.stops[position]] = Some(position as u32));
        self.position[self.stops[0]] = Some(0);
    }

    /// Shows a leg to those of the view's places that are tracked.
    fn offer(&self, view: &mut View, site: usize, leg: usize) {
        if self.tracks_insertions {
            self.offer_insertion(view, site, leg);
        }
        if self.tracks_ratios {
            self.offer_ratio(view, site, leg);
        }
    }

    fn view_from(&self, site: usize) -> View {
        let (mut view, nodes) = (BLANK, self.stops.len() - usize::from(self.stops.first() == self.stops.last()));
        self.stops[..nodes].iter().for_each(|&node| self.see(&mut view, site, node));
        (0..self.stops.len() - 1).for_each(|leg| self.offer(&mut view, site, leg));
        view
    }
}
