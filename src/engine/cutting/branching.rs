//! The choice of a branching: pseudo-costs shortlist the columns, and a few pivots on each side decide
//! (reliability branching, after Achterberg, Koch and Martin). Nothing here is trusted for a bound.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::model::{Model, Range, RowSplit, is_fractional};
use super::relaxation::Relaxation;
use super::subproblem::{Constraint, Decision, Role};
use crate::engine::race::Race;

/// After this many strong-branching probes, a column's pseudo-costs are trusted without another.
const RELIABLE: u32 = 4;
/// A strong-branching probe takes at most this many dual simplex pivots. More would estimate better, and cost more.
const PIVOTS: usize = 40;
/// In the product score each side gains at least this share of the gap, so that a side with no gain does not hide the
/// other.
const LEAST_GAIN_SHARE: f64 = 1e-4;
/// A pseudo-cost divides by at least this change, so that a nearly whole value does not inflate it.
const LEAST_DISTANCE: f64 = 0.05;

/// The two sides of a branching, each with an estimate of its objective.
pub(super) type Branching<R> = [(Decision<R>, f64); 2];

/// What moving each column down and up has cost so far.
pub(super) struct PseudoCosts<C>(Mutex<FxHashMap<C, History>>);

#[derive(Clone, Copy, Default)]
struct History {
    /// The rise of the objective per unit of change, down and up, summed over the probes.
    gains: [f64; 2],
    probes: u32,
}

impl<C> PseudoCosts<C> {
    pub(super) fn new() -> Self {
        Self(Mutex::default())
    }

    fn histories(&self) -> MutexGuard<'_, FxHashMap<C, History>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Candidate {
    position: usize,
    /// How far the value is from the whole numbers below and above it.
    distances: [f64; 2],
    expected: [f64; 2],
    is_reliable: bool,
}

/// Branches at a fractional point, and leaves the subproblem as it was.  `None` if there is no candidate.
pub(super) fn choose<M: Model>(
    model: &M,
    lp: &mut Relaxation<M>,
    splits: Vec<RowSplit<M>>,
    pseudo_costs: &PseudoCosts<M::Column>,
    race: &Race,
) -> Option<Branching<M::Row>> {
    let objective = lp.objective;
    let gap = (race.cutoff() as f64 - objective).min(objective.abs().max(lp.problem.unit));
    let gain = |estimate: f64| (estimate - objective).clamp(0.0, gap.max(0.0));
    let score = |[down, up]: [f64; 2]| (down + gap * LEAST_GAIN_SHARE) * (up + gap * LEAST_GAIN_SHARE);
    let mut best: Option<(f64, Branching<M::Row>)> = None;
    let mut consider = |[down, up]: [Decision<M::Row>; 2], gains: [f64; 2]| {
        if best.as_ref().is_none_or(|(best, _)| score(gains) > *best) {
            best = Some((score(gains), [(down, objective + gains[0]), (up, objective + gains[1])]));
        }
    };

    let first = lp.problem.rows.len();
    let ranges: Vec<_> = splits.iter().map(|split| [Range::at_most(split.down), Range::at_least(split.up)]).collect();
    let free = splits.into_iter().map(|split| Constraint::new(Range::default(), Arc::new(split.row), Role::Branch));
    lp.add_rows(model, free.collect());
    lp.prepare_probes(model);
    let mut candidates = candidates(model, lp, pseudo_costs);
    candidates.sort_by(|a, b| score(b.expected).total_cmp(&score(a.expected)));
    for Candidate { position, distances, expected, is_reliable } in candidates.into_iter().take(model.pace().shortlist)
    {
        let variable = lp.problem.columns[position];
        let below = lp.values[position].floor() as i64;
        let sides = [(variable.lower, below), (below + 1, variable.upper)];
        let mut gains = expected;
        if !is_reliable && !race.is_over() {
            gains = sides.map(|bounds| gain(lp.probe_column(position, bounds, PIVOTS, objective + gap)));
            let mut histories = pseudo_costs.histories();
            let history = histories.entry(variable.column).or_default();
            history.gains = [0, 1].map(|side| history.gains[side] + gains[side] / distances[side].max(LEAST_DISTANCE));
            history.probes += 1;
        }
        consider(sides.map(|(lower, upper)| Decision::Column { position, lower, upper }), gains);
    }

    for (position, sides) in (first..).zip(ranges).take_while(|_| !race.is_over()) {
        let gains = sides.map(|range| gain(lp.probe_row(position, range, PIVOTS, objective + gap)));
        consider(sides.map(|range| Decision::Row(Arc::clone(&lp.problem.rows[position].row), range)), gains);
    }
    lp.remove_rows(|position, _| position >= first);
    best.map(|(_, branching)| branching)
}

/// The fractional columns of the highest priority. One without a history is expected to do as the others have.
fn candidates<M: Model>(model: &M, lp: &Relaxation<M>, pseudo_costs: &PseudoCosts<M::Column>) -> Vec<Candidate> {
    let column = |position: usize| lp.problem.columns[position].column;
    let is_open = |&at: &usize| {
        let variable = &lp.problem.columns[at];
        let value = lp.values[at];
        model.is_integer(variable.column)
            && is_fractional(value)
            && (variable.lower as f64) < value
            && value < variable.upper as f64
    };
    let fractional = (0..lp.values.len()).filter(is_open);
    let priority = fractional.clone().map(|at| model.priority(column(at))).max();
    let fractional = fractional.filter(|&at| Some(model.priority(column(at))) == priority);

    let histories = pseudo_costs.histories();
    let rates = |at: usize| histories.get(&column(at)).map(|past| past.gains.map(|sum| sum / f64::from(past.probes)));
    let known: Vec<[f64; 2]> = fractional.clone().filter_map(rates).collect();
    let usual = [0, 1]
        .map(|side| (known.iter().map(|rate| rate[side]).sum::<f64>() + lp.problem.unit) / (known.len() + 1) as f64);
    let candidate = |position: usize| {
        let fraction = lp.values[position] - lp.values[position].floor();
        let distances = [fraction, 1.0 - fraction];
        let rates = rates(position).unwrap_or(usual);
        let is_reliable = histories.get(&column(position)).is_some_and(|past| past.probes >= RELIABLE);
        Candidate { position, distances, expected: [0, 1].map(|side| distances[side] * rates[side]), is_reliable }
    };
    fractional.map(candidate).collect()
}

/// Branches on some column that is not fixed yet, one that is in use if possible. This is for an integral point whose
/// duals were too inexact to close the node. `None` if all are fixed.
pub(super) fn choose_blindly<M: Model>(model: &M, lp: &Relaxation<M>) -> Option<Branching<M::Row>> {
    let open = lp
        .problem
        .columns
        .iter()
        .enumerate()
        .filter(|(_, variable)| variable.lower < variable.upper && model.is_integer(variable.column));
    let (position, variable) = open.max_by_key(|&(position, _)| lp.values[position] > 0.5)?;
    let below = (lp.values[position].round() as i64).clamp(variable.lower, variable.upper - 1);
    let sides = [(variable.lower, below), (below + 1, variable.upper)];
    Some(sides.map(|(lower, upper)| (Decision::Column { position, lower, upper }, lp.objective)))
}
