//! What the engine asks of the routing model during a search: solutions from columns, cuts, and a primal heuristic.

use rand::RngExt;

use super::master::MasterRows;
use crate::core::costs::Cost;
use crate::engine::race::{Race, Random};
use crate::engine::stop::Stop;
use crate::vrp::exact::pricing::{Callbacks, Column, Fractional, PrimalHeuristic, Row};
use crate::vrp::heuristics::SearchData;
use crate::vrp::heuristics::annealer::{AnyAnnealer, SLICE};
use crate::vrp::model::{Plan, RoutingModel};

/// A guided round passes over a route of which more than one customer in so many is served already.
const TOLERATED_OVERLAP: usize = 4;

pub(super) struct RoutingCallbacks<'a> {
    pub(super) model: &'a RoutingModel<'a>,
    /// Without it, no primal heuristic runs.
    pub(super) data: Option<&'a SearchData<'a>>,
    pub(super) race: &'a Race<'a>,
    pub(super) master: MasterRows<'a>,
    pub(super) columns: Columns<'a>,
    /// In a decision of min-max: the limit in question, and the signal that a solution has met it.
    pub(super) decision: Option<(Cost, Stop)>,
}

/// What the columns stand for.
pub(super) enum Columns<'a> {
    /// Routes, with the vehicle types of each subproblem. Solutions are offered in the name of `method`.
    Routes { teams: Vec<Vec<usize>>, method: &'static str },
    /// Whole days. The function offers the schedule that has one such column for each day.
    Days(&'a (dyn Fn(&[&Column]) + Sync)),
}

impl RoutingCallbacks<'_> {
    /// Gives each column in turn a vehicle of its team while there is one, and leaves out the customers that its day has.
    fn assign<'c>(&self, teams: &[Vec<usize>], columns: impl Iterator<Item = &'c Column>) -> Plan {
        let model = self.model;
        let mut spare: Vec<usize> = model.vehicle_types.iter().map(|vehicles| vehicles.most).collect();
        let mut is_served = vec![vec![false; model.vertices()]; model.days];
        let mut plan = Plan::new();
        for Column { vehicle_type: team, stops, .. } in columns {
            let Some(&vehicle_type) = teams[*team].iter().find(|&&vehicle_type| spare[vehicle_type] > 0) else {
                continue;
            };
            let is_served = &mut is_served[model.vehicle_types[vehicle_type].day];
            if TOLERATED_OVERLAP * stops.iter().filter(|&&stop| is_served[stop]).count() <= stops.len() {
                let new = stops.iter().copied().filter(|&stop| !std::mem::replace(&mut is_served[stop], true));
                plan.push((vehicle_type, new.collect()));
                spare[vehicle_type] -= 1;
            }
        }
        plan
    }

    fn end_if_decided(&self) {
        if let Some((limit, stop)) = &self.decision
            && self.race.cutoff() <= *limit
        {
            stop.halt();
        }
    }
}

impl Callbacks for RoutingCallbacks<'_> {
    fn offer(&self, columns: &[&Column]) {
        match &self.columns {
            Columns::Routes { teams, method } => {
                self.race.offer(method, self.model.routes(self.assign(teams, columns.iter().copied())));
            }
            Columns::Days(offer) => offer(columns),
        }
        self.end_if_decided();
    }

    fn separate(&self, solution: &Fractional, random: &mut Random) -> Vec<Row> {
        match self.columns {
            Columns::Routes { .. } => self.master.separate(solution, random, self.race.stop()),
            Columns::Days(_) => Vec::new(),
        }
    }

    fn primal_heuristic(&self, thread: usize) -> Option<Box<dyn PrimalHeuristic + '_>> {
        // The count of nodes gives each search of a series its own streams.
        let stream = thread + 1 + 64 * self.race.nodes() as usize;
        Some(Box::new(GuidedSearch { callbacks: self, annealer: self.data?.annealer(self.race, stream) }))
    }
}

/// The annealer beside the proof. Most of its rounds start from routes of the LP, and repair what those leave.
struct GuidedSearch<'s, 'a> {
    callbacks: &'s RoutingCallbacks<'a>,
    annealer: AnyAnnealer<'s>,
}

impl PrimalHeuristic for GuidedSearch<'_, '_> {
    fn advance(&mut self, latest: &mut dyn FnMut() -> Vec<(Column, f64)>) -> u64 {
        if let Columns::Routes { teams, .. } = &self.callbacks.columns
            && self.annealer.awaits_guidance()
            && let mut solution = latest()
            && !solution.is_empty()
        {
            self.annealer.guide(|random| {
                solution.iter_mut().for_each(|(_, value)| *value *= random.random_range(0.5..1.0));
                solution.sort_by(|a, b| b.1.total_cmp(&a.1));
                self.callbacks.assign(teams, solution.iter().map(|(column, _)| column))
            });
        }
        self.annealer.advance();
        self.callbacks.end_if_decided();
        self.annealer.schedule.guided.step_effort * SLICE as u64
    }
}
