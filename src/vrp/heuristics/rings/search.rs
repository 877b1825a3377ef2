//! Rings as a neighbourhood for the [annealer](crate::vrp::heuristics::annealer). The model decides the [`Moves`], and
//! Lin-Kernighan reorders long routes as a round cools.

use super::agents::AgentMoves;
use super::data::RingData;
use super::moves::Moves;
use super::schedule::ScheduleMoves;
use super::selective::SelectiveMoves;
use super::solution::Rings;
use crate::core::costs::Cost;
use crate::core::route::Route;
use crate::engine::race::{Race, Random};
use crate::tsp::parts;
use crate::vrp::heuristics::annealer::{Guided, Neighbourhood, Schedule};
use crate::vrp::model::Plan;

/// Shorter routes, and those of smaller instances, are in good order without Lin-Kernighan.
const LONG_ROUTE: usize = 60;
const MANY_NODES: usize = 200;
/// Lin-Kernighan runs at this progress of a round, and then at these intervals.
const FIRST_REORDERING: f64 = 0.7;
const REORDERING_INTERVAL: f64 = 0.14;

pub(crate) struct RingSearch<'a> {
    pub(super) race: &'a Race<'a>,
    pub(super) moves: Box<dyn Moves>,
    pub(super) rings: Rings<'a>,
    /// The progress at which long routes are next reordered.
    next_reordering: f64,
}

impl<'a> RingSearch<'a> {
    pub(crate) fn new(data: &'a RingData<'a>, race: &'a Race<'a>) -> Self {
        let moves: Box<dyn Moves> = if data.model.is_schedule() {
            Box::new(ScheduleMoves::new(data))
        } else if data.model.objective.is_selective() {
            Box::new(SelectiveMoves::new(data.model))
        } else {
            Box::new(AgentMoves::default())
        };
        Self { race, moves, rings: Rings::new(data), next_reordering: 1.0 }
    }

    fn reorder(&mut self) {
        let model = self.rings.data.model;
        let has_long_route = (0..model.vehicles()).any(|vehicle| self.rings.size(vehicle) > LONG_ROUTE);
        if has_long_route && model.nodes() > MANY_NODES && !model.is_timed() {
            let routes = self.rings.routes().into_iter().map(|stops| parts::shorten(model.costs, stops, self.race));
            self.rings.load(&routes.collect::<Vec<_>>());
        }
    }
}

impl Neighbourhood for RingSearch<'_> {
    /// Small instances do best with many short rounds, large ones with a single long one.
    fn schedule(&self) -> Schedule {
        let customers = self.rings.data.model.customers.len();
        Schedule {
            customers,
            cooling: 100.0,
            brief: 30 * customers,
            untimed: ((100 * customers).min(100_000), 4),
            timed: (customers * (2 * customers).max(100), 10 + customers * customers / 8),
            guided: Guided { period: 4, progress: 0.3, steps: 60 * customers, step_effort: 10_000 },
        }
    }

    fn begin(&mut self, start: Option<Vec<Route>>, _: usize, random: &mut Random) {
        self.rings.load(&self.rings.data.model.stops_of(start.unwrap_or_default()));
        self.moves.complete(&mut self.rings, random);
        self.reorder();
        self.next_reordering = FIRST_REORDERING;
    }

    fn adopt(&mut self, plan: Plan, random: &mut Random) {
        let model = self.rings.data.model;
        self.rings.load(&model.stops_of(model.routes(plan)));
        self.moves.complete(&mut self.rings, random);
    }

    fn temperature(&self) -> f64 {
        self.moves.temperature(&self.rings)
    }

    fn adapt(&mut self, progress: f64) {
        if progress >= self.next_reordering {
            self.reorder();
            self.next_reordering += REORDERING_INTERVAL;
        }
        self.moves.adapt(&self.rings, progress);
    }

    fn perturb(&mut self, random: &mut Random) {
        self.rings.commit();
        self.moves.perturb(&mut self.rings, random);
    }

    fn assess(&self) -> (f64, Option<Cost>) {
        self.moves.assess(&self.rings)
    }

    fn revert(&mut self) {
        self.rings.revert();
    }

    fn routes(&self) -> Vec<Route> {
        self.rings.data.model.solution(self.rings.routes())
    }
}
