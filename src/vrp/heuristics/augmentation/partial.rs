//! A partial tour, with what the rules need to know about each customer outside it kept up to date.

use super::procedure::{Expansion, Procedure, Selection};
use crate::core::costs::Cost;
use crate::engine::race::Race;
use crate::tsp::parts;
use crate::vrp::model::resources::NO_LIMIT;
use crate::vrp::model::{Objective, RoutingModel};

pub(super) struct Partial<'a> {
    model: &'a RoutingModel<'a>,
    procedure: Procedure,
    pub(super) stops: Vec<usize>,
    /// The tour's travel and service.
    pub(super) cost: i128,
    pub(super) limit: i128,
    pub(super) load: i64,
    /// The position of each node that is on the tour. An arc is numbered by the position of its tail.
    position: Vec<Option<u32>>,
    views: Vec<View>,
    /// The sum of the costs between all the tour's nodes, in both directions. Only the partitioning rules keep it.
    total: i128,
    /// Whether the rules look at every customer's places at each step, rather than only at the chosen customer's.
    tracks_insertions: bool,
    tracks_ratios: bool,
}

/// How the tour looks from one customer.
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
    /// The node that the customer would follow.
    after: usize,
}

const EMPTY_VIEW: View = View { nearest: (Cost::MAX, 0), farthest: 0, sum: 0, insertions: [None; 2], ratio: None };

impl<'a> Partial<'a> {
    pub(super) const BYTES_PER_CUSTOMER: f64 = (size_of::<View>() + 16) as f64;

    /// Starts from these stops. The views are left incomplete if the race is over.
    pub(super) fn new(
        model: &'a RoutingModel<'a>,
        procedure: Procedure,
        vehicle: usize,
        stops: Vec<usize>,
        race: &Race,
    ) -> Self {
        let Procedure { selection, expansion } = procedure;
        let is_limited = model.limit() < NO_LIMIT;
        let mut tour = Self {
            model,
            procedure,
            stops,
            cost: 0,
            limit: model.limit_of(vehicle).unwrap_or(0).into(),
            load: 0,
            total: 0,
            position: vec![None; model.nodes()],
            views: vec![EMPTY_VIEW; model.nodes()],
            tracks_insertions: matches!(selection, Selection::Cheapest | Selection::Largest | Selection::Difference)
                || (is_limited
                    && matches!(expansion, Expansion::Insertion | Expansion::Regret)
                    && !procedure.is_partitioning()),
            tracks_ratios: is_limited && expansion == Expansion::Ratio,
        };
        tour.renumber(0);
        for &customer in model.customers.iter().take_while(|_| !race.is_over()) {
            if tour.position[customer].is_none() {
                tour.views[customer] = tour.view_from(customer);
            }
        }
        tour
    }

    /// The customer's rating under the selection rule, which takes the lowest first. The random rule gives `None`.
    #[inline]
    pub(super) fn rating(&self, customer: usize) -> Option<i128> {
        let view = &self.views[customer];
        let added = |rank: usize| view.insertions[rank].or(view.insertions[0]).map_or(0, |place| place.rating);
        // The mean length of the cycles through the tour's nodes, with 20 binary places.
        let average = |total: i128, others: usize| (total << 20) / others.max(1) as i128;
        let customers = self.stops.len() - 2;
        Some(match self.procedure.selection {
            Selection::AverageLocal => average(self.total + view.sum, customers + 1) - average(self.total, customers),
            Selection::AverageSubgraph => average(self.total + view.sum, customers + 1),
            Selection::Next => self.model.costs.get(self.stops[self.stops.len() - 2], customer).into(),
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

    /// Whether the tour keeps to the limit if the expansion rule adds the customer.
    pub(super) fn fits(&self, customer: usize) -> bool {
        self.cost + i128::from(self.added(customer, self.arc_for(customer))) <= self.limit
    }

    pub(super) fn has(&self, customer: usize) -> bool {
        self.position[customer].is_some()
    }

    /// Puts a customer last, and updates nothing else.
    pub(super) fn append(&mut self, customer: usize) {
        self.position[customer] = Some(self.stops.len() as u32 - 1);
        self.stops.insert(self.stops.len() - 1, customer);
    }

    fn added(&self, customer: usize, arc: usize) -> Cost {
        self.model.detour(self.stops[arc], customer, self.stops[arc + 1])
    }

    fn arc_after(&self, node: usize) -> usize {
        self.position[node].unwrap_or(0) as usize
    }

    /// The arc that the expansion rule breaks for the customer. Ties go to the earliest.
    fn arc_for(&self, customer: usize) -> usize {
        let mut view = self.views[customer];
        let last = self.stops.len() - 2;
        match self.procedure.expansion {
            Expansion::Append => last,
            Expansion::Addition => {
                let anchor = view.nearest.1;
                let is_tour = self.stops[0] == self.stops[last + 1];
                let at = self.arc_after(anchor);
                let arcs = [at.checked_sub(1), Some(at).filter(|&at| at <= last), (at == 0 && is_tour).then_some(last)];
                arcs.into_iter().flatten().min_by_key(|&arc| self.added(customer, arc)).unwrap_or(last)
            }
            Expansion::Insertion | Expansion::Regret => {
                (0..if self.tracks_insertions { 0 } else { last + 1 })
                    .for_each(|arc| self.offer_insertion(&mut view, customer, arc));
                view.insertions[0].map_or(last, |place| self.arc_after(place.after))
            }
            Expansion::Ratio => {
                (0..if self.tracks_ratios { 0 } else { last + 1 })
                    .for_each(|arc| self.offer_ratio(&mut view, customer, arc));
                view.ratio.map_or(last, |place| self.arc_after(place.after))
            }
        }
    }

    fn beats<T: PartialOrd>(&self, rating: T, arc: usize, other: Option<Place<T>>) -> bool {
        other.is_none_or(|other| rating < other.rating || (rating == other.rating && arc < self.arc_after(other.after)))
    }

    fn offer_insertion(&self, view: &mut View, customer: usize, arc: usize) {
        let place = Place { rating: self.added(customer, arc), after: self.stops[arc] };
        if self.beats(place.rating, arc, view.insertions[0]) {
            view.insertions = [Some(place), view.insertions[0]];
        } else if self.procedure.selection == Selection::Difference && self.beats(place.rating, arc, view.insertions[1])
        {
            view.insertions[1] = Some(place);
        }
    }

    fn offer_ratio(&self, view: &mut View, customer: usize, arc: usize) {
        let costs = self.model.costs;
        let before = self.stops[arc];
        let after = self.stops[arc + 1];
        let (new, old) = (costs.get(before, customer) + costs.get(customer, after), costs.get(before, after));
        let rating = if new == old { 1.0 } else { new as f64 / old as f64 };
        if self.beats(rating, arc, view.ratio) {
            view.ratio = Some(Place { rating, after: before });
        }
    }

    fn add_node_to_view(&self, view: &mut View, customer: usize, node: usize) {
        let cost = self.model.costs.get(node, customer);
        (view.nearest, view.farthest) = (view.nearest.min((cost, node)), view.farthest.max(cost));
        view.sum += self.summand(customer, node, cost);
    }

    /// What a node adds to a customer's sum, given the cost from it to the customer.
    #[inline]
    fn summand(&self, customer: usize, node: usize, cost: Cost) -> i128 {
        (if self.procedure.is_partitioning() { cost + self.model.costs.get(customer, node) } else { cost }).into()
    }

    /// How many of a view's best places the rules rely on.
    fn places_kept(&self) -> usize {
        if self.procedure.selection == Selection::Difference { 2 } else { 1 }
    }

    pub(super) fn insert(&mut self, customer: usize) {
        let arc = self.arc_for(customer);
        self.total += self.views[customer].sum;
        self.stops.insert(arc + 1, customer);
        self.renumber(arc + 1);

        let broken = self.stops[arc];
        let all = 0..self.stops.len() - 1;
        let new = arc..arc + 2;
        let kept = self.places_kept();
        let mut views = std::mem::take(&mut self.views);
        for &other in self.model.customers.iter().filter(|&&other| self.position[other].is_none()) {
            let view = &mut views[other];
            self.add_node_to_view(view, other, customer);
            // Only a customer whose favourite arc has just been broken has to look at the whole tour again.
            if self.tracks_insertions {
                let is_stale = view.insertions[..kept].iter().flatten().any(|place| place.after == broken);
                view.insertions = if is_stale { [None; 2] } else { view.insertions };
                (if is_stale { &all } else { &new }).clone().for_each(|arc| self.offer_insertion(view, other, arc));
            }
            if self.tracks_ratios {
                let is_stale = view.ratio.take_if(|place| place.after == broken).is_some();
                (if is_stale { &all } else { &new }).clone().for_each(|arc| self.offer_ratio(view, other, arc));
            }
        }
        self.views = views;
    }

    /// The stop that costs most, if that is more than the customer has just added. It never scores more than the
    /// customer.
    /// Each such exchange shortens the tour at the same size, so they come to an end.
    pub(super) fn regretted(&self, customer: usize) -> Option<usize> {
        let score = |node: usize| if let Objective::Score(scores) = &self.model.objective { scores[node] } else { 0 };
        let saved = |at: usize| self.model.detour(self.stops[at - 1], self.stops[at], self.stops[at + 1]);
        let stops = (1..self.stops.len() - 1).filter(|&at| score(self.stops[at]) <= score(customer));
        let dearest = stops.min_by_key(|&at| -saved(at))?;
        (saved(dearest) > saved(self.arc_after(customer))).then(|| self.stops[dearest])
    }

    pub(super) fn remove(&mut self, customer: usize) {
        let arc = self.arc_after(customer) - 1;
        self.stops.remove(arc + 1);
        self.position[customer] = None;
        self.renumber(arc + 1);

        let is_broken = |after: usize| after == customer || after == self.stops[arc];
        for &other in self.model.customers.iter().filter(|&&other| self.position[other].is_none()) {
            let mut view = self.views[other];
            let cost = self.model.costs.get(customer, other);
            let is_stale = [other, view.nearest.1].contains(&customer)
                || view.farthest == cost
                || view.insertions[..self.places_kept()].iter().flatten().any(|place| is_broken(place.after))
                || view.ratio.is_some_and(|place| is_broken(place.after));
            if is_stale {
                view = self.view_from(other);
            } else {
                view.sum -= self.summand(other, customer, cost);
                self.offer(&mut view, other, arc);
            }
            self.views[other] = view;
        }
        self.total -= self.views[customer].sum;
    }

    /// Puts the stops in their best order.
    pub(super) fn solve(&mut self, race: &Race) {
        self.stops = parts::solve(self.model.costs, std::mem::take(&mut self.stops), race);
        self.renumber(0);
    }

    /// Brings the cost and the positions up to date. The depot of a round trip keeps position 0.
    fn renumber(&mut self, from: usize) {
        self.cost = self.model.cost(&self.stops);
        self.load = self.stops.iter().map(|&stop| self.model.rules.load.demands[stop]).sum();
        (from..self.stops.len()).for_each(|position| self.position[self.stops[position]] = Some(position as u32));
        self.position[self.stops[0]] = Some(0);
    }

    /// Updates those of the view's best places that are tracked, given a new arc.
    fn offer(&self, view: &mut View, customer: usize, arc: usize) {
        if self.tracks_insertions {
            self.offer_insertion(view, customer, arc);
        }
        if self.tracks_ratios {
            self.offer_ratio(view, customer, arc);
        }
    }

    fn view_from(&self, customer: usize) -> View {
        let mut view = EMPTY_VIEW;
        let nodes = self.stops.len() - usize::from(self.stops.first() == self.stops.last());
        self.stops[..nodes].iter().for_each(|&node| self.add_node_to_view(&mut view, customer, node));
        (0..self.stops.len() - 1).for_each(|arc| self.offer(&mut view, customer, arc));
        view
    }
}
