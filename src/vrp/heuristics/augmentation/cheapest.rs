//! Cheapest insertion into one route, with a queue of the arcs (Bentley, 1992).
//!
//! It makes the same choices as the general mechanism, ties included, but asks each arc for its cheapest customer
//! rather than each customer for its cheapest arc. An arc whose customer has gone elsewhere can only have become
//! dearer, so it is not rated again until it heads the queue. With coordinates, rating an arc takes one search of a k-d
//! tree.

use std::collections::BTreeSet;

use crate::core::costs::Cost;
use crate::core::kdtree::{Cell, KdTree, Probe};
use crate::core::metric::Point;
use crate::engine::race::Race;
use crate::vrp::model::resources::NO_LIMIT;
use crate::vrp::model::{Objective, RoutingModel};

/// What a customer would add to an arc, and the customer.
type Insertion = (Cost, usize);

const NO_CUSTOMER: usize = usize::MAX;
const NO_INSERTION: Insertion = (Cost::MAX, NO_CUSTOMER);

/// Inserts all customers that fit into the route. If stopped, it puts the customers that are still due at the end.
pub(super) fn grow(model: &RoutingModel, mut stops: Vec<usize>, race: &Race) -> Vec<usize> {
    let mut unrouted = Unrouted::new(model, &stops);
    let mut cost = model.cost(&stops);
    // Each arc is indexed by its tail.
    let mut insertions = vec![NO_INSERTION; model.nodes()];
    let mut queue = BTreeSet::new();
    let mut unrated: Vec<[usize; 2]> = stops.windows(2).map(|arc| [arc[0], arc[1]]).collect();
    while !race.is_over() {
        if let Some(arc @ [from, _]) = unrated.pop() {
            insertions[from] = unrouted.cheapest(arc);
            queue.insert((insertions[from], arc));
            continue;
        }
        let Some(&(insertion @ (added, customer), arc)) = queue.first().filter(|first| first.0 != NO_INSERTION) else {
            break;
        };
        if !unrouted.holds[customer] {
            queue.pop_first();
            unrated.push(arc);
            continue;
        }
        cost += i128::from(added);
        if model.limit() < NO_LIMIT && cost > i128::from(model.limit()) {
            break;
        }
        let earliest = stops.iter().position(|&from| insertions[from] == insertion).unwrap_or(0);
        let (from, to) = (stops[earliest], stops[earliest + 1]);
        queue.remove(&(insertion, [from, to]));
        stops.insert(earliest + 1, customer);
        unrouted.take(customer);
        unrated.extend([[from, customer], [customer, to]]);
    }
    if !matches!(model.objective, Objective::Score(_)) {
        let end = stops.len() - 1;
        stops.splice(end..end, model.customers.iter().copied().filter(|&customer| unrouted.holds[customer]));
    }
    stops
}

/// The customers that the route lacks.
struct Unrouted<'a> {
    model: &'a RoutingModel<'a>,
    holds: Vec<bool>,
    /// Where there are coordinates, a k-d tree with the lowest unrouted customer in each cell.
    space: Option<(KdTree, Vec<usize>)>,
}

impl<'a> Unrouted<'a> {
    fn new(model: &'a RoutingModel<'a>, stops: &[usize]) -> Self {
        let mut holds = vec![false; model.nodes()];
        model.customers.iter().for_each(|&customer| holds[customer] = true);
        stops.iter().for_each(|&stop| holds[stop] = false);
        let space = model.costs.coords().map(|(points, metric)| {
            let tree = KdTree::new(points, metric);
            let earliest = tree.summarise(|node| if holds[node] { node } else { NO_CUSTOMER }, usize::min);
            (tree, earliest)
        });
        Self { model, holds, space }
    }

    fn take(&mut self, customer: usize) {
        self.holds[customer] = false;
        if let Some((tree, earliest)) = &mut self.space {
            tree.revise(earliest, customer, |node| if self.holds[node] { node } else { NO_CUSTOMER }, usize::min);
        }
    }

    fn cheapest(&self, [from, to]: [usize; 2]) -> Insertion {
        let mut search =
            Search { unrouted: self, from, to, length: self.model.costs.get(from, to), best: NO_INSERTION };
        match &self.space {
            Some((tree, _)) => tree.search(from, &mut search),
            None => self.model.customers.iter().for_each(|&customer| search.visit(customer)),
        }
        search.best
    }
}

struct Search<'a> {
    unrouted: &'a Unrouted<'a>,
    from: usize,
    to: usize,
    length: Cost,
    best: Insertion,
}

impl Probe for Search<'_> {
    fn enters(&self, cell: usize, _: &Cell, gaps: Point) -> bool {
        let costs = self.unrouted.model.costs;
        self.unrouted.space.as_ref().is_some_and(|(tree, earliest)| {
            let detour = || costs.at_least(gaps) + costs.at_least(tree.gaps(cell, &tree.point(self.to)));
            earliest[cell] != NO_CUSTOMER && (detour() - self.length, earliest[cell]) < self.best
        })
    }

    fn visit(&mut self, customer: usize) {
        let Unrouted { model, holds, .. } = self.unrouted;
        if holds[customer] {
            let detour = model.arc_cost(self.from, customer) + model.costs.get(customer, self.to);
            self.best = self.best.min((detour - self.length, customer));
        }
    }
}
