//! The loop that solves a `good_lp` model whose constraints are added lazily.
//!
//! HiGHS never calls its lazy-constraint callback, so the loop is: solve, separate, add rows, solve again. It runs on
//! the LP relaxation first, where rounds are cheap, and then on the integer program, where every solution that HiGHS
//! passes on the way is separated too. Each model solved is a relaxation, so each bound holds for the instance, as far
//! as HiGHS's tolerances go: these bounds are [`Proof::Floating`].
//!
//! HiGHS reports the bounds of a restricted problem as if they were the model's, in two cases, and both are ruled out:
//! - It completes a partial start by a MIP with the whole values fixed, and takes whatever an earlier solve left behind as
//!   such a start. So each run begins with a cleared solver, and a start is given only if it fixes every integer column.
//! - An interrupted run drops open nodes. So nothing is believed that arrives after the race is over.
//!
//! Its presolve stays off. About one small model in 5,000 is reduced wrongly, and is then called infeasible.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::time::Duration;

use good_lp::{
    Constraint, Expression, IntoAffineExpression, ProblemVariables, SolverModel, Variable, VariableDefinition,
    constraint, variable,
};
use rustc_hash::FxHashMap;

use super::lp::Ending;
use super::lp::highs::{Batch, Highs, Sightings};
use super::race::Race;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::core::outcome::Proof;
use crate::core::route::Route;

/// The most columns of a model. Building a larger one could not be interrupted in time, and solving it would be
/// hopeless.
const MOST_COLUMNS: usize = 200_000;
/// What HiGHS's search was measured to take at most, per column of these models.
const BYTES_PER_COLUMN: f64 = 10_000.0;
/// The objective is divided by a power of two until none of its terms can exceed this.
const LARGEST_COEFFICIENT: f64 = 1e8;
/// How far a value that HiGHS reports is distrusted, in its own scale. Ten times its feasibility tolerance.
const TOLERANCE: f64 = 1e-5;
const POLL: Duration = Duration::from_millis(20);

static HAS_LEFT_A_THREAD: AtomicBool = AtomicBool::new(false);

/// Whether a solve of this process has returned at a limit while HiGHS was still running on its thread.
pub(crate) fn has_left_a_thread() -> bool {
    HAS_LEFT_A_THREAD.load(Ordering::Relaxed)
}

/// A minimisation, with the objective in the units of [`Cost`].
#[derive(Default)]
pub(crate) struct Program {
    pub(crate) variables: ProblemVariables,
    pub(crate) objective: Expression,
    pub(crate) constraints: Vec<Constraint>,
}

/// A node that [`Program::accumulate`] counts: its number, its name and what it adds.
pub(crate) type Step = (usize, String, f64);

impl Program {
    pub(crate) fn require(&mut self, name: String, constraint: Constraint) {
        self.constraints.push(constraint.set_name(name));
    }

    /// Gives each of some nodes a running total, up to `most`, to which a driven arc adds the step of its head. That rules
    /// out cycles among them, unless all their steps are 0 (Miller, Tucker and Zemlin; lifted by Desrochers and Laporte).
    pub(crate) fn accumulate(
        &mut self,
        name: &str,
        steps: impl Iterator<Item = Step>,
        most: f64,
        arcs: impl Iterator<Item = (usize, usize, Variable)>,
    ) -> FxHashMap<usize, Variable> {
        let total = |(node, label, step): Step| {
            (
                node,
                (
                    self.variables.add(variable().clamp(step.min(most), most).name(format!("{name}_{label}"))),
                    label,
                    step,
                ),
            )
        };
        let totals: FxHashMap<usize, _> = steps.map(total).collect();
        let mut driven = BTreeMap::<_, Expression>::new();
        arcs.filter(|(from, to, _)| totals.contains_key(from) && totals.contains_key(to))
            .for_each(|(from, to, arc)| *driven.entry((from, to)).or_default() += arc);
        for (&(from, to), there) in &driven {
            let ((before, tail, own), (after, head, step)) = (&totals[&from], &totals[&to]);
            let back = driven.get(&(to, from)).cloned().unwrap_or_default();
            self.require(
                format!("{name}_grows_{tail}_{head}"),
                constraint!(*before - *after + most * there.clone() + (most - own - step) * back <= most - step),
            );
        }
        totals.into_iter().map(|(node, (total, ..))| (node, total)).collect()
    }
}

/// What the loop needs to know about a [`Program`].
pub(crate) trait LazyModel {
    /// Constraints that `values` violates. There must be one if it is integral and no solution.
    fn separate(&self, values: &Values) -> Vec<Constraint>;
    /// The routes of an integral point that violates nothing.
    fn routes(&self, values: &Values) -> Vec<Route>;
    /// The variables that are not zero in a solution.
    fn assignment(&self, routes: &[Route]) -> Vec<(Variable, f64)>;
}

/// A value for each variable.
pub(crate) struct Values<'a> {
    columns: &'a FxHashMap<Variable, usize>,
    values: &'a [f64],
}

impl Values<'_> {
    pub(crate) fn of(&self, variable: Variable) -> f64 {
        self.values[self.columns[&variable]]
    }
}

/// Refuses a model of this many variables if it is too large to build or to hold.
pub(crate) fn require_room(race: &Race, method: &str, columns: usize) -> Result<()> {
    if columns > MOST_COLUMNS {
        return Err(Error::Unsupported(format!(
            "`{method}` takes models of at most {MOST_COLUMNS} variables, and this one has {columns}; use `auto`"
        )));
    }
    race.require_memory(method, columns as f64 * BYTES_PER_COLUMN)
}

/// Refuses to export a model of this many variables, if it would take gigabytes.
pub(crate) fn require_exportable(columns: usize) -> Result<()> {
    const MOST: usize = 10 * MOST_COLUMNS;
    if columns <= MOST {
        return Ok(());
    }
    Err(Error::Unsupported(format!(
        "an exported model has at most {MOST} variables, and this one would have {columns}"
    )))
}

/// What to divide a row or an objective by, whose largest number is this, to suit HiGHS.
pub(crate) fn unit_for(largest: f64) -> f64 {
    (largest / LARGEST_COEFFICIENT).log2().ceil().exp2().max(1.0)
}

pub(crate) fn solve(race: &Race, method: &str, program: Program, model: &impl LazyModel) {
    let Program { variables, objective, constraints } = program;
    let columns: FxHashMap<Variable, usize> =
        variables.iter_variables_with_def().enumerate().map(|(at, (variable, _))| (variable, at)).collect();
    let domains: Vec<VariableDefinition> = variables.iter_variables_with_def().map(|(_, it)| it.clone()).collect();
    let terms =
        (&objective).linear_coefficients().map(|(variable, cost)| cost.abs() * domains[columns[&variable]].get_max());
    let largest = terms.fold(1.0, f64::max);
    let unit = unit_for(largest);
    let problem = variables.minimise(objective / unit).using(good_lp::highs).with_all(constraints);

    let solver = Solver { race, method, model, columns, domains, unit };
    let finished = problem.try_into_inner().ok().and_then(|inner| solver.run(Highs::new(inner, race.stop())));
    if finished.is_none() && !race.is_over() {
        race.explain("HiGHS's tolerances are too coarse to finish this proof; `auto` works in exact arithmetic");
    }
}

struct Solver<'a, M> {
    race: &'a Race<'a>,
    method: &'a str,
    model: &'a M,
    columns: FxHashMap<Variable, usize>,
    domains: Vec<VariableDefinition>,
    /// The cost that 1 stands for in HiGHS's objective.
    unit: f64,
}

impl<M: LazyModel> Solver<'_, M> {
    /// Runs the loop of solving and separating. Returns `None` if it ends without a proof.
    fn run(&self, mut highs: Highs) -> Option<()> {
        highs.set("solve_relaxation", true);
        highs.set("presolve", "off");
        while !self.race.is_over() && highs.run() == Ending::Optimal && !self.race.is_over() {
            self.prove(highs.objective());
            let cuts = self.model.separate(&self.values(&highs.solution().0));
            if cuts.is_empty() {
                self.fix_dear_columns(&mut highs);
                break;
            }
            self.add(&mut highs, &cuts)?;
        }

        highs.set("solve_relaxation", false);
        highs.set("mip_rel_gap", 0.0);
        highs.set("mip_abs_gap", 0.0);
        let mut gives_start = true;
        while !self.race.is_over() {
            highs.forget();
            let start = self.start().filter(|_| gives_start);
            start.iter().for_each(|start| highs.suggest(start));
            let mut cuts = Vec::new();
            let ending;
            (highs, ending) = self.search(highs, &mut cuts)?;
            self.race.count_nodes(highs.mip_nodes());
            match ending {
                _ if self.race.is_over() => break,
                Ending::Optimal => {}
                Ending::Infeasible if !self.race.has_incumbent() => {
                    self.race.prove_by(self.method, FORBIDDEN, Proof::Floating);
                    break;
                }
                _ => return None,
            }
            self.prove(highs.objective().min(highs.mip_bound()));
            let violated = self.examine(&highs.solution().0);
            if violated.is_empty() && start.is_some() {
                // HiGHS has been seen to report a better objective with the start's values.
                gives_start = false;
            } else if violated.is_empty() {
                return self.race.is_over().then_some(());
            }
            cuts.extend(violated);
            self.add(&mut highs, &cuts)?;
        }
        Some(())
    }

    /// After the last LP: fixes the integer columns whose reduced cost alone would take a solution past the incumbent.
    fn fix_dear_columns(&self, highs: &mut Highs) {
        let cutoff = self.race.cutoff() as f64 / self.unit;
        let gap = cutoff - highs.objective() + TOLERANCE * (1.0 + cutoff.abs());
        for (column, (reduced, domain)) in highs.reduced_costs().into_iter().zip(&self.domains).enumerate() {
            if domain.is_integer() && reduced > gap && self.race.has_incumbent() {
                highs.bound_column(column, domain.get_min(), domain.get_min());
            }
        }
    }

    /// The incumbent, if it gives every integer column a value that HiGHS can fix.
    fn start(&self) -> Option<Vec<f64>> {
        let mut start = vec![0.0; self.columns.len()];
        for (variable, value) in self.model.assignment(&self.race.incumbent()?) {
            start[self.columns[&variable]] = value;
        }
        let is_fixed = |(value, domain): (&f64, &VariableDefinition)| {
            !domain.is_integer() || (value.fract() == 0.0 && (domain.get_min()..=domain.get_max()).contains(value))
        };
        start.iter().zip(&self.domains).all(is_fixed).then_some(start)
    }

    /// One MIP solve. It runs on a thread of its own because HiGHS's sub-MIPs ignore interrupts: when
    /// time is up we walk away, and the thread ends at HiGHS's next check.
    fn search(&self, mut highs: Highs, cuts: &mut Vec<Constraint>) -> Option<(Highs, Ending)> {
        let watch = highs.watch();
        let (sender, receiver) = mpsc::channel();
        let solve = move || {
            let ending = highs.run();
            let _ = sender.send((highs, ending));
        };
        std::thread::Builder::new().stack_size(16 << 20).spawn(solve).ok()?;
        let mut highest = f64::NEG_INFINITY;
        loop {
            let received = receiver.recv_timeout(POLL);
            let Sightings { solutions, bounds } = watch.take();
            solutions.iter().for_each(|values| cuts.extend(self.examine(values)));
            highest = bounds.iter().copied().fold(highest, f64::max);
            match received {
                Ok((mut highs, ending)) => {
                    // A run that passed its own optimum on the way has erred somewhere, whether or not a poll saw it.
                    let optimum = highs.objective();
                    let has_erred = ending == Ending::Optimal && highest > optimum + TOLERANCE * (1.0 + optimum.abs());
                    return Some((highs, if has_erred { Ending::Failed } else { ending }));
                }
                Err(mpsc::RecvTimeoutError::Timeout) if !self.race.is_over() => {}
                Err(_) => {
                    HAS_LEFT_A_THREAD.store(true, Ordering::Relaxed);
                    return None;
                }
            }
            bounds.last().into_iter().for_each(|&bound| self.prove(bound));
        }
    }

    /// The cuts that an integral point violates. If there are none, it is offered as a solution.
    fn examine(&self, values: &[f64]) -> Vec<Constraint> {
        let rounded: Vec<f64> = values.iter().map(|value| value.round()).collect();
        let cuts = self.model.separate(&self.values(&rounded));
        if cuts.is_empty() {
            self.race.offer(self.method, self.model.routes(&self.values(&rounded)));
        }
        cuts
    }

    fn prove(&self, value: f64) {
        // A relative gap to an objective of zero could never close.
        let bound = if value == 0.0 { 0 } else { ((value - TOLERANCE) * self.unit).ceil() as Cost };
        self.race.prove_by(self.method, bound.min(self.race.cutoff()).min(FORBIDDEN - 1), Proof::Floating);
    }

    fn values<'v>(&'v self, values: &'v [f64]) -> Values<'v> {
        Values { columns: &self.columns, values }
    }

    fn add(&self, highs: &mut Highs, cuts: &[Constraint]) -> Option<()> {
        let mut batch = Batch::default();
        for cut in cuts {
            // good_lp keeps a constraint as `expression <= 0` or `expression == 0`.
            let upper = -cut.expression().constant();
            let terms = cut.expression().linear_coefficients().filter(|&(_, factor)| factor != 0.0);
            let lower = if cut.is_equality() { upper } else { f64::NEG_INFINITY };
            batch.push(lower, upper, terms.map(|(variable, factor)| (self.columns[&variable], factor)));
        }
        highs.add_rows(&batch).then_some(())
    }
}
