//! 2-opt (Croes, 1958): reverse a stretch of the route. Running sums price the reversal on asymmetric costs too.

use super::reach::Reach;
use crate::engine::stop::Stop;
use crate::tsp::graph::Graph;

pub(crate) fn improve(graph: &Graph, stops: &mut [usize], stop: &Stop) {
    let reach = Reach::new(graph, stops.len(), stop);
    let legs = stops.len() - 1;
    let mut route = Reversals::new(graph, stops);
    let mut improve_at = |&leg: &usize| {
        let others = reach.legs_near([route.stops[leg], route.stops[leg + 1]], &route.position_of);
        route.make_best(others.into_iter().map(|other| (leg, other)))
    };
    while (0..legs).take_while(|_| !stop.is_due()).filter(&mut improve_at).count() > 0 {}
}

/// Two legs, by the positions of their first stops. The move reverses the stops between them.
type Legs = (usize, usize);

/// A route with what it takes to price a 2-opt move in constant time.
pub(crate) struct Reversals<'a> {
    graph: &'a Graph<'a>,
    stops: &'a mut [usize],
    /// Each node's position in the route. The start of a round trip has position 0.
    position_of: Vec<usize>,
    /// For each position, what it would add to drive the route up to there backwards. Empty on symmetric costs.
    turning: Vec<i128>,
}

impl<'a> Reversals<'a> {
    pub(crate) fn new(graph: &'a Graph<'a>, stops: &'a mut [usize]) -> Self {
        let mut route = Self { graph, stops, position_of: vec![0; graph.costs.nodes()], turning: Vec::new() };
        route.note(0..graph.costs.nodes());
        route
    }

    /// The moves that would make an edge a leg: by breaking the legs after its ends, or those before.
    pub(crate) fn bringing_in(&self, (from, to): (usize, usize)) -> impl Iterator<Item = Legs> + use<> {
        let a = self.position_of[from];
        let b = self.position_of[to];
        let legs = self.stops.len() - 1;
        let before = |position: usize| position.checked_sub(1).unwrap_or(legs - 1);
        [(a, b), (before(a), before(b))].into_iter().filter(move |&(a, b)| a.max(b) < legs)
    }

    /// The move that shortens the route most, if any does, with the change.
    pub(crate) fn best(&self, moves: impl Iterator<Item = Legs>) -> Option<(i128, Legs)> {
        let Self { graph, stops, turning, .. } = self;
        let change = |(first, last): Legs| {
            let (a, b, c, d) = (stops[first], stops[first + 1], stops[last], stops[last + 1]);
            let inside = turning.get(last).map_or(0, |to| to - turning[first + 1]);
            inside + i128::from(graph.leg(a, c) + graph.leg(b, d) - graph.leg(a, b) - graph.leg(c, d))
        };
        let moves = moves.filter(|(a, b)| a.abs_diff(*b) > 1).map(|(a, b)| (a.min(b), a.max(b)));
        moves.map(|legs| (change(legs), legs)).min().filter(|&(change, _)| change < 0)
    }

    /// Makes the move that shortens the route most, and tells whether there was one.
    pub(crate) fn make_best(&mut self, moves: impl Iterator<Item = Legs>) -> bool {
        let Some((_, (first, last))) = self.best(moves) else { return false };
        self.stops[first + 1..=last].reverse();
        self.note(first + 1..last + 1);
        true
    }

    fn note(&mut self, moved: std::ops::Range<usize>) {
        moved.for_each(|position| self.position_of[self.stops[position]] = position);
        if !self.graph.costs.is_symmetric() {
            let sums = self.stops.windows(2).scan(0, |sum, leg| {
                *sum += i128::from(self.graph.leg(leg[1], leg[0]) - self.graph.leg(leg[0], leg[1]));
                Some(*sum)
            });
            self.turning = std::iter::once(0).chain(sums).collect();
        }
    }
}
