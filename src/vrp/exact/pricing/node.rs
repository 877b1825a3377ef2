//! A node of the search prices, cuts, fixes arcs by reduced cost, enumerates routes, and at last branches.

use std::sync::Arc;

use super::branching::{self, INTEGRALITY, Phases};
use super::diving;
use super::duals::{ScaledCost, ScaledDuals};
use super::graph::Graph;
use super::labelling::{Labelling, PricingLevel};
use super::master::MasterSnapshot;
use super::model::{Callbacks, Subproblem};
use super::pool::Pool;
use super::rank_one::MemoryType;
use super::record::Pricing;
use super::relaxation::{PricingDetail, PricingResult, Relaxation};
use super::rows::{Column, Count, Fractional, Row};
use crate::core::costs::Cost;
use crate::engine::log::Log;
use crate::engine::race::{Race, Random};
use crate::engine::tree::{Child, Visit};

/// A unit of effort is roughly a nanosecond. Effort is counted and not timed, so that one thread always takes the same
/// course.
pub(super) const MILLISECOND: u64 = 1_000_000;
/// Once an exact pricing takes this effort, new rank-1 cuts get arc memory, which is weaker but cheaper to price.
const ARC_MEMORY_EFFORT: u64 = 40 * MILLISECOND;
/// Once an exact pricing takes this effort, the node adds no more rank-1 cuts, and leaves the gap to branching.
const LAST_RANK_ONE_EFFORT: u64 = 300 * MILLISECOND;
/// An exact pricing is given up at this effort, and rank-1 cuts are rolled back to make it faster.
const ROLLBACK_EFFORT: u64 = 2000 * MILLISECOND;
/// At most this many rounds of cuts rely on heuristic pricing alone. They save exact pricings, but delay the bound.
const UNPRICED_ROUNDS: usize = 2;
/// Exact pricing is no longer put off once the gap is down to this share of what it was at the last one.
const UNPRICED_GAP_SHARE: f64 = 0.3;
/// Exact pricing ends once it could gain only this share of the gap, which trades a little bound for its last rounds.
const CONVERGED_GAP_SHARE: f64 = 0.1;
/// Reduced-cost fixing is repeated once the gap is down to this share. Doing it sooner would remove few more arcs.
const FIXING_GAP_SHARE: f64 = 0.8;
/// Reduced-cost fixing may take the effort of this many exact pricings before it is given up.
const FIXING_PRICINGS: u64 = 20;
/// Reduced-cost fixing may take this effort in addition, so that it is not given up where pricing is quick.
const FIXING_EXTRA_EFFORT: u64 = 100 * MILLISECOND;
/// Route enumeration may extend one path for each 2,000 units of effort spent on this node.
const EFFORT_PER_PATH: usize = 2000;
/// Route enumeration may always extend this many paths, since a failure then costs little.
const FEWEST_PATHS: usize = 20_000;
/// Route enumeration never extends more paths than this, since a larger pool is slow to price.
const MOST_PATHS: usize = 800_000;
/// A trial enumeration covers this share of the gap. A larger trial predicts better, and costs more.
const TRIAL_GAP_SHARE: f64 = 0.6;
/// The limit on paths is divided by this for the trial enumeration.
const TRIAL_PATH_DIVISOR: usize = 16;
/// A failed enumeration is tried again once the gap is down to this share, so that failures are few.
const ENUMERATION_RETRY_SHARE: f64 = 0.8;
/// A pool is rebuilt once fixing would leave less than this percentage of it, which pays for the copy.
const POOL_REBUILD_PERCENT: usize = 75;
/// Dives may take the thread's effort on the proof divided by this.
const DIVING_DIVISOR: u64 = 14;
/// The root's warm-up ends at a round with fewer cuts than this, which would not pay for another LP.
const FEWEST_WARM_UP_CUTS: usize = 3;
/// The root stops cutting once this many rounds close less than this share of the gap. Its cuts serve the whole tree.
const ROOT_TAILING_OFF: (usize, f64) = (3, 0.035);
/// A node below the root stops cutting once this many rounds close less than this share of the gap.
const NODE_TAILING_OFF: (usize, f64) = (2, 0.06);
/// A node with enumerated routes stops cutting once this many rounds close less than this share of the gap.
const POOL_TAILING_OFF: (usize, f64) = (2, 0.05);
/// Strong branching rates many candidates on graphs, where a node costs much more than a rating.
const GRAPH_PHASES: Phases = Phases { first: 30, second: 4 };
/// Strong branching rates few candidates on enumerated routes, where nodes are cheap.
const POOL_PHASES: Phases = Phases { first: 8, second: 1 };
/// Children inherit this many nonbasic routes for each row. More save pricing, but slow strong branching down.
const INHERITED_ROUTES_PER_ROW: usize = 2;

pub(super) struct Node {
    /// The master's first `permanent_rows` rows come from the model and from branching, and the others are cuts.
    pub(super) snapshot: MasterSnapshot,
    pub(super) permanent_rows: usize,
    pub(super) subproblems: Vec<Subproblem>,
    pub(super) history: History,
    /// The node has this number in the certificate's log, if there is one.
    pub(super) number: usize,
}

/// A node passes on to its children what it has learnt about fixing, enumeration and the cost of pricing.
#[derive(Clone, Copy)]
pub(super) struct History {
    /// Arcs were last fixed by reduced cost at this gap.
    last_fixing_gap: f64,
    /// Route enumeration is worth trying below this gap.
    enumeration_gap: f64,
    pub(super) memory_type: MemoryType,
}

impl History {
    pub(super) const NONE: Self =
        Self { last_fixing_gap: f64::INFINITY, enumeration_gap: f64::INFINITY, memory_type: MemoryType::Nodes };
}

/// Solves one node. A method that returns `None` leaves the node unsolved.
pub(super) struct NodeSolver<'a> {
    pub(super) relaxation: Relaxation<'a>,
    pub(super) permanent_rows: usize,
    pub(super) history: History,
    /// This is true while the labelling can bear more rank-1 cuts.
    pub(super) allows_rank_one: bool,
    pub(super) race: &'a Race<'a>,
    pub(super) callbacks: &'a dyn Callbacks,
    pub(super) visit: &'a Visit<'a, Node>,
    pub(super) random: &'a mut Random,
    /// The thread has spent this effort on earlier nodes.
    pub(super) earlier_effort: u64,
    /// The thread has spent this effort on dives.
    pub(super) diving_effort: &'a mut u64,
    /// This is called between two rounds with the fractional solution and the effort so far, and runs the primal
    /// heuristic.
    pub(super) pause: &'a mut dyn FnMut(&Fractional, u64),
    /// The certificate's log comes with the node's number in it.
    pub(super) log: Option<(&'a Log<Pricing, Row>, usize)>,
}

/// An exact pricing leaves a node in one of these states.
enum PricingOutcome {
    /// The bound has reached the cutoff.
    Closed,
    /// The LP must be solved again.
    Changed,
    /// The labelling ran out of effort or memory.
    TooManyLabels,
    /// Column generation has converged.
    Converged,
}

impl NodeSolver<'_> {
    pub(super) fn run(&mut self) -> Option<Vec<Child<Node>>> {
        if self.visit.depth == 0 {
            self.warm_up()?;
        }
        let mut objectives = Vec::new();
        let mut was_enumerated = self.relaxation.is_enumerated();
        // The gap at the last exact pricing and the rounds of cuts since then decide when the next one is due.
        let mut priced_gap = f64::INFINITY;
        let mut unpriced = 0;
        loop {
            self.converge(&[PricingLevel::GREEDY, PricingLevel::HEURISTIC])?;
            objectives.push(self.relaxation.master.objective);
            // An exact pricing that would only confirm the heuristics is put off.
            let may_wait = !was_enumerated
                && self.allows_rank_one
                && !self.is_fixing_due()
                && self.gap() > UNPRICED_GAP_SHARE * priced_gap;
            if may_wait && unpriced < UNPRICED_ROUNDS && !self.is_tailing_off(&objectives) && self.cut() {
                unpriced += 1;
                continue;
            }
            if self.converge_exactly()? {
                return Some(Vec::new());
            }
            objectives.pop();
            if self.relaxation.is_enumerated() && !std::mem::replace(&mut was_enumerated, true) {
                objectives.clear();
            }
            objectives.push(self.relaxation.master.objective);
            (priced_gap, unpriced) = (self.gap(), 0);

            self.dive();
            if self.is_tailing_off(&objectives) || !self.cut() {
                if let Some(children) = self.branch() {
                    return Some(children);
                }
                // A cut is still missing, or what is fractional is hidden in cycles, or else the duals are too coarse.
                (self.cut() || self.grow_ng_sets(true)).then_some(())?;
                self.relaxation.remove_forbidden_routes();
            }
        }
    }

    /// Prices exactly until column generation has all but converged. Tells whether that has closed the node.
    fn converge_exactly(&mut self) -> Option<bool> {
        loop {
            match self.price_exactly()? {
                PricingOutcome::Closed => return Some(true),
                PricingOutcome::Converged => return Some(false),
                PricingOutcome::Changed => {}
                PricingOutcome::TooManyLabels => self.roll_back()?,
            }
            self.converge(&[PricingLevel::HEURISTIC])?;
        }
    }

    /// Generates columns at these heuristic pricing levels, offers the LP's solution if it is integral, and gives the
    /// primal heuristic its turn.
    fn converge(&mut self, levels: &[PricingLevel]) -> Option<()> {
        self.relaxation.master.cutoff = self.cutoff() as f64;
        self.relaxation.converge(if self.relaxation.is_enumerated() { &[] } else { levels }, usize::MAX)?;
        let solution = self.relaxation.master.solution();
        offer_if_integral(self.callbacks, &solution);
        (self.pause)(&solution, self.relaxation.effort());
        Some(())
    }

    pub(super) fn cutoff(&self) -> Cost {
        self.relaxation.model.cutoff(self.race.cutoff())
    }

    fn gap(&self) -> f64 {
        (self.cutoff() as f64 - self.relaxation.master.objective).max(self.relaxation.master.noise)
    }

    /// Tells whether the gap has shrunk enough for another round of reduced-cost fixing.
    fn is_fixing_due(&self) -> bool {
        self.log.is_none()
            && !self.relaxation.is_enumerated()
            && self.gap() < FIXING_GAP_SHARE * self.history.last_fixing_gap
    }

    /// Runs the diving heuristic, unless dives have already had their share of the effort.
    fn dive(&mut self) {
        let callbacks = self.callbacks;
        let cutoff = self.cutoff() as f64;
        let spent = self.relaxation.effort();
        let is_due = *self.diving_effort < (self.earlier_effort + spent) / DIVING_DIVISOR;
        if is_due
            && self.relaxation.model.days.len() == 1
            && self.relaxation.model.extra_route_cost.is_none()
            && self.race.shortcuts().diving
        {
            *self.diving_effort += diving::dive(self.relaxation.clone(), cutoff, |relaxation| {
                offer_if_integral(callbacks, &relaxation.master.solution())
            });
        }
    }

    /// Runs rounds of the problem's own cuts at the root, with the cheapest level of pricing.
    fn warm_up(&mut self) -> Option<()> {
        let mut objectives = Vec::new();
        while !self.relaxation.is_enumerated() {
            self.converge(&[PricingLevel::GREEDY])?;
            objectives.push(self.relaxation.master.objective);
            let cuts = self.robust_cuts();
            if cuts.len() < FEWEST_WARM_UP_CUTS || self.is_tailing_off(&objectives) {
                break;
            }
            self.replace_slack_cuts(cuts);
        }
        Some(())
    }

    /// Tells whether the last rounds of cuts closed too little of the gap.
    fn is_tailing_off(&self, objectives: &[f64]) -> bool {
        let (rounds, share) = match (self.relaxation.is_enumerated(), self.visit.depth) {
            (true, _) => POOL_TAILING_OFF,
            (false, 0) => ROOT_TAILING_OFF,
            (false, _) => NODE_TAILING_OFF,
        };
        let earlier = objectives.len().checked_sub(rounds + 1).map(|at| objectives[at]);
        earlier.is_some_and(|earlier| self.relaxation.master.objective - earlier < share * self.gap())
    }

    /// Prices exactly at the stability centre, which proves a bound. Then it closes the node, adds columns, or fixes
    /// arcs.
    fn price_exactly(&mut self) -> Option<PricingOutcome> {
        let Relaxation { model, workers, spent, .. } = self.relaxation;
        let subproblems = self.relaxation.subproblems.clone();
        let rows = self.relaxation.master.rows.clone();
        let duals = self.relaxation.scaled_duals(&rows, &self.relaxation.master.centre.duals)?;
        let can_roll_back = rows.iter().any(|row| matches!(row.count, Count::RankOne(_)));
        let most_effort = if can_roll_back { ROLLBACK_EFFORT } else { u64::MAX };
        let Some(mut results) =
            self.relaxation.solve_subproblems(&subproblems, &duals, PricingLevel::EXACT, most_effort)
        else {
            return (!workers.stop.is_due()).then_some(PricingOutcome::TooManyLabels);
        };
        let least: Vec<ScaledCost> = results.iter().map(PricingResult::least).collect();
        let effort = self.relaxation.spent - spent;
        let bound =
            duals.bound(model.vehicle_types.iter().map(|vehicle_type| vehicle_type.most).zip(least.iter().copied()));
        self.record(&duals, &least, model.bound(bound.cost()));
        if self.visit.raise(model.bound(bound.cost())) {
            return Some(PricingOutcome::Closed);
        }
        let thresholds: Vec<ScaledCost> = least.iter().map(|&least| bound.threshold(least, self.cutoff())).collect();
        let gap = self.gap();
        self.allows_rank_one &= effort < LAST_RANK_ONE_EFFORT;
        if effort > ARC_MEMORY_EFFORT {
            self.history.memory_type = MemoryType::Arcs;
        }
        for ((subproblem, result), &threshold) in self.relaxation.subproblems.iter_mut().zip(&results).zip(&thresholds)
        {
            match (subproblem, &result.detail) {
                _ if workers.stop.is_due() => return None,
                (Subproblem::Graph(graph), PricingDetail::Labels(labelling)) => {
                    graph.midpoint = labelling.better_midpoint();
                    self.allows_rank_one &= !labelling.omits_cuts();
                }
                (Subproblem::Pool(pool), PricingDetail::ReducedCosts(reduced_costs))
                    if 100 * reduced_costs.iter().filter(|&&cost| cost < threshold).count()
                        < POOL_REBUILD_PERCENT * reduced_costs.len() =>
                {
                    *pool = Arc::new(pool.retain(|at, _| reduced_costs[at] < threshold));
                }
                _ => {}
            }
        }

        // The last few routes would hardly move the LP. But fixing needs the Lagrangian bound itself, which counts
        // their reduced cost once for each vehicle.
        let is_fixing_due = self.is_fixing_due();
        let routes: f64 = self.relaxation.master.solution().iter().map(|(_, value)| value).sum();
        let shortfall = self.relaxation.master.objective - bound.cost() as f64;
        let expected = -duals.unscale(least.iter().copied().min().unwrap_or(0)) * routes.max(1.0);
        let has_converged = CONVERGED_GAP_SHARE * (gap - 1.0)
            > if is_fixing_due || self.relaxation.is_enumerated() { shortfall } else { expected };
        if !has_converged {
            let has_improving = self.relaxation.add_columns(&duals, &mut results) > 0;
            let master = &mut self.relaxation.master;
            master.centre.bound = bound.cost() as f64;
            if has_improving {
                return Some(PricingOutcome::Changed);
            } else if master.centre.duals != master.duals {
                master.recentre();
                return Some(PricingOutcome::Changed);
            }
        }
        if is_fixing_due {
            self.history.last_fixing_gap = gap;
            if workers.with_helpers(|| self.fix_and_enumerate(results, &thresholds, effort)).is_some()
                && self.relaxation.is_enumerated()
            {
                return Some(PricingOutcome::Changed);
            }
        }
        Some(PricingOutcome::Converged)
    }

    /// Keeps a pricing for the certificate, if it gives the node's best bound.
    fn record(&self, duals: &ScaledDuals, least: &[ScaledCost], bound: Cost) {
        let Some((log, number)) = self.log else { return };
        let ng_sets = self.relaxation.subproblems.iter().map(|subproblem| {
            if let Subproblem::Graph(graph) = subproblem { Arc::clone(&graph.ng_sets) } else { Arc::default() }
        });
        let pricing = Pricing {
            shift: duals.shift,
            multipliers: duals.multipliers(&self.relaxation.master.rows),
            least: least.iter().copied().zip(ng_sets).collect(),
        };
        log.step(self.race, number, |steps| {
            let bytes = if steps.is_empty() { 100 * pricing.multipliers.len() } else { 0 };
            if steps.iter().all(|step| step.1 < bound) {
                *steps = vec![(pricing, bound)];
            }
            bytes
        });
    }

    /// Removes by reduced cost the arcs that no improving solution uses. If the gap is small, it then tries to
    /// enumerate the routes that are left.
    fn fix_and_enumerate(&mut self, results: Vec<PricingResult>, thresholds: &[ScaledCost], effort: u64) -> Option<()> {
        let gap = self.gap();
        let mut labellings = Vec::new();
        for ((subproblem, result), &threshold) in self.relaxation.subproblems.iter_mut().zip(results).zip(thresholds) {
            let PricingDetail::Labels(mut labelling) = result.detail else { continue };
            labelling.complete(threshold, FIXING_PRICINGS * effort + FIXING_EXTRA_EFFORT)?;
            let graph = labelling.graph_after_fixing(threshold)?;
            self.relaxation.spent += labelling.effort();
            *subproblem = Subproblem::Graph(graph.clone());
            labellings.push((labelling, graph, threshold));
        }
        let may_enumerate =
            gap < self.history.enumeration_gap && self.visit.depth >= self.race.shortcuts().enumeration_depth;
        if !may_enumerate || labellings.len() < thresholds.len() {
            return Some(());
        }
        let most =
            (self.relaxation.effort() as usize / EFFORT_PER_PATH).clamp(FEWEST_PATHS, MOST_PATHS) / labellings.len();
        let enumerate = |share: f64, most: usize| {
            let pool = |(labelling, graph, threshold): &(Box<dyn Labelling>, Graph, ScaledCost)| {
                labelling.enumerate(*threshold - (*threshold as f64 * (1.0 - share)) as ScaledCost, graph, most)
            };
            labellings.iter().map(pool).collect::<Option<Vec<Pool>>>()
        };
        // The number of routes grows with about the fifth power of the gap, so a trial on part of the gap shows cheaply
        // whether there are too many.
        enumerate(TRIAL_GAP_SHARE, most / TRIAL_PATH_DIVISOR)?;
        let Some(pools) = enumerate(1.0, most) else {
            self.history.enumeration_gap = ENUMERATION_RETRY_SHARE * gap;
            return Some(());
        };
        self.relaxation.subproblems = pools.into_iter().map(|pool| Subproblem::Pool(Arc::new(pool))).collect();
        self.lift_cuts();
        Some(())
    }

    /// Returns the node's two children, or `None` if there is nothing to branch on.
    fn branch(&mut self) -> Option<Vec<Child<Node>>> {
        let gap = self.gap();
        let permanent_rows = self.permanent_rows;
        let phases = if self.relaxation.is_enumerated() { POOL_PHASES } else { GRAPH_PHASES };
        self.relaxation.master.trim(INHERITED_ROUTES_PER_ROW * self.relaxation.master.rows.len());
        let branching = branching::choose(&mut self.relaxation, gap, phases)?;
        let numbers = self.log.map_or(0, |(log, number)| log.fork(number, branching[0].0.clone()))..;
        let child = |(number, (row, estimate)): (usize, (Row, f64))| {
            let mut snapshot = self.relaxation.master.snapshot();
            let mut subproblems = self.relaxation.subproblems.clone();
            subproblems[row.vehicle_types.clone()].iter_mut().for_each(|subproblem| subproblem.restrict(&row));
            snapshot.rows.insert(permanent_rows, (Arc::new(row), true));
            snapshot.centre.duals.insert(permanent_rows, 0.0);
            Child {
                node: Node { snapshot, permanent_rows: permanent_rows + 1, subproblems, history: self.history, number },
                bound: Cost::MIN,
                estimate,
            }
        };
        Some(numbers.zip(branching).map(child).collect())
    }
}

fn offer_if_integral(callbacks: &dyn Callbacks, solution: &Fractional) {
    if solution.iter().all(|(_, value)| (value - value.round()).abs() <= INTEGRALITY) {
        let routes = solution.iter().flat_map(|&(route, value)| std::iter::repeat_n(route, value.round() as usize));
        callbacks.offer(&routes.collect::<Vec<&Column>>());
    }
}
