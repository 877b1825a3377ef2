//! A node adds, removes and lifts its cuts here, and grows its ng-sets.

use std::ops::Range;
use std::sync::Arc;

use super::model::Subproblem;
use super::node::{MILLISECOND, NodeSolver};
use super::rank_one::{self, MemoryType, Separation};
use super::relaxation::Relaxation;
use super::rows::{Column, Count, Row};

/// A cut enters the master only if it is violated by this much, since each row makes pivots slower.
const LEAST_VIOLATION: f64 = 0.01;
/// A round adds at most this many of the problem's own cuts. More save rounds, but enlarge the LP.
const MOST_ROBUST_CUTS: usize = 30;
/// A round with this many of the problem's own cuts adds no rank-1 cuts, which would make pricing harder.
const ENOUGH_ROBUST_CUTS: usize = 8;
/// A round adds at most this many rank-1 cuts. More save rounds, but risk a rollback.
const MOST_RANK_ONE_CUTS: usize = 80;
/// On graphs, a customer is in at most this many rank-1 cuts of a round, since each weakens dominance there.
const GRAPH_CUTS_PER_CUSTOMER: usize = 6;
/// On enumerated routes, where cuts are cheap, a customer may be in this many rank-1 cuts of a round.
const POOL_CUTS_PER_CUSTOMER: usize = 10;
/// On graphs, cuts on more than three customers wait until the master's cuts exceed this percentage of the nodes.
const TRIPLES_FIRST_PERCENT: usize = 60;
/// Separating the problem's own cuts counts as this much effort.
const ROBUST_SEPARATION_EFFORT: u64 = MILLISECOND;
/// Separating rank-1 cuts counts as this much effort.
const RANK_ONE_SEPARATION_EFFORT: u64 = 5 * MILLISECOND;

impl NodeSolver<'_> {
    /// Lifts the binding cuts to their strongest form once all routes are enumerated. The other cuts and the routes
    /// with cycles are removed.
    pub(super) fn lift_cuts(&mut self) {
        let master = &mut self.relaxation.master;
        let permanent_rows = self.permanent_rows;
        let binding = master
            .rows
            .iter()
            .zip(&master.duals)
            .skip(permanent_rows)
            .filter(|(row, dual)| **dual != 0.0 && row.rhs > 0);
        let lifted: Vec<Arc<Row>> = binding.map(|(row, _)| Arc::new(Row::clone(row).lifted())).collect();
        master.remove_rows(|at, _, _| at >= permanent_rows);
        master.remove_routes(|_, route| route.has_cycle());
        master.add_rows(lifted);
        master.centre.forget_bound();
    }

    /// Removes the newer half of the rank-1 cuts. Returns `None` if there are none.
    pub(super) fn roll_back(&mut self) -> Option<()> {
        self.allows_rank_one = false;
        let master = &mut self.relaxation.master;
        let cuts: Vec<usize> =
            (0..master.rows.len()).filter(|&at| matches!(master.rows[at].count, Count::RankOne(_))).collect();
        let removed = cuts.get(cuts.len() / 2..).filter(|removed| !removed.is_empty())?;
        master.remove_rows(|at, _, _| removed.contains(&at));
        master.centre.forget_bound();
        Some(())
    }

    pub(super) fn robust_cuts(&mut self) -> Vec<Row> {
        let solution = self.relaxation.master.solution();
        let is_enumerated = self.relaxation.is_enumerated();
        let cuts = self
            .callbacks
            .separate(&solution, self.random)
            .into_iter()
            .map(|cut| if is_enumerated { cut.lifted() } else { cut });
        // While the artificial column has a positive value, the routes alone seem to violate every row.
        let is_partial = self.relaxation.master.objective >= self.cutoff() as f64;
        self.relaxation.spent += ROBUST_SEPARATION_EFFORT;
        cuts.filter(|cut| !is_partial && cut.violation(&solution) > LEAST_VIOLATION).take(MOST_ROBUST_CUTS).collect()
    }

    /// Tightens the LP after a solve, and tells whether it did.
    pub(super) fn cut(&mut self) -> bool {
        let mut cuts = self.robust_cuts();
        let had_cycles = self.grow_ng_sets(false);
        let Relaxation { model, workers, ref master, .. } = self.relaxation;
        if (self.allows_rank_one || self.relaxation.is_enumerated()) && cuts.len() < ENOUGH_ROBUST_CUTS {
            let separation = if self.relaxation.is_enumerated() {
                Separation {
                    count: MOST_RANK_ONE_CUTS,
                    per_customer: POOL_CUTS_PER_CUSTOMER,
                    tries_larger: true,
                    memory_type: MemoryType::Full,
                }
            } else {
                // Cuts on three customers are the cheapest to price, so they come first.
                let tries_larger = master.rows.len() > self.permanent_rows + TRIPLES_FIRST_PERCENT * model.nodes / 100;
                Separation {
                    count: MOST_RANK_ONE_CUTS,
                    per_customer: GRAPH_CUTS_PER_CUSTOMER,
                    tries_larger,
                    memory_type: self.history.memory_type,
                }
            };
            let solution = master.solution();
            let known: Vec<&Row> = master.rows.iter().map(|row| &**row).collect();
            let days = model.days.iter().map(|day| (day, None));
            let scopes =
                days.chain(model.packings.iter().map(|(vehicle_types, customers)| (vehicle_types, Some(customers))));
            let robust = cuts.len();
            for (vehicle_types, customers) in
                scopes.filter(|(vehicle_types, _)| model.has_several_routes(Range::clone(vehicle_types)))
            {
                let found = workers.with_helpers(|| {
                    rank_one::separate(
                        vehicle_types.clone(),
                        customers,
                        model.nodes,
                        &solution,
                        &known,
                        separation,
                        workers,
                    )
                });
                cuts.extend(found.into_iter().filter(|cut| cut.violation(&solution) > LEAST_VIOLATION));
            }
            if cuts.len() > robust + separation.count {
                cuts[robust..].sort_by_cached_key(|cut| (-1e6 * cut.violation(&solution)) as i64);
                cuts.truncate(robust + separation.count);
            }
            self.relaxation.spent += RANK_ONE_SEPARATION_EFFORT;
        }
        let is_tighter = had_cycles || !cuts.is_empty();
        if is_tighter {
            self.replace_slack_cuts(cuts);
            self.relaxation.remove_forbidden_routes();
        }
        is_tighter
    }

    /// Adds these cuts, and removes the slack ones and those that differ from a new cut only by a smaller memory.
    pub(super) fn replace_slack_cuts(&mut self, cuts: Vec<Row>) {
        let is_replaced = |row: &Row| {
            cuts.iter().any(|cut| {
                cut.vehicle_types == row.vehicle_types
                    && matches!(&cut.count, Count::RankOne(new) if rank_one::with_same_multipliers(new, row).is_some())
            })
        };
        let permanent_rows = self.permanent_rows;
        self.relaxation
            .master
            .remove_rows(|at, row, slack| at >= permanent_rows && (slack.is_some() || is_replaced(row)));
        self.relaxation.master.add_rows(cuts.into_iter().map(Arc::new));
    }

    pub(super) fn grow_ng_sets(&mut self, is_last_resort: bool) -> bool {
        let Relaxation { master, subproblems, .. } = &mut self.relaxation;
        let mut solution = master.solution();
        solution.sort_by(|a, b| b.1.total_cmp(&a.1));
        let forbid_cycles = |(route, _): &(&Column, f64)| match &mut subproblems[route.vehicle_type] {
            Subproblem::Graph(graph) => graph.forbid_cycles(&route.stops, is_last_resort),
            Subproblem::Pool(_) => false,
        };
        solution.iter().map(forbid_cycles).fold(false, |any, has_grown| any | has_grown)
    }
}
