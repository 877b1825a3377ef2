//! A subproblem's linear relaxation, with its rows in the form that the simplex method gets.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::model::{EPSILON, Model, Range};
use super::safe::Certificate;
use super::sparsify::{Equations, Terms};
use super::subproblem::{Constraint, Role, Subproblem, Variable};
use crate::engine::lp::Ending;
use crate::engine::lp::Entry;
use crate::engine::lp::dual::Standing;
use crate::engine::lp::dual::{self, Dual};
use crate::engine::lp::retain_unmarked;
use crate::engine::stop::Stop;

pub(super) struct Relaxation<M: Model> {
    pub(super) problem: Subproblem<M>,
    stop: Stop,
    /// The optimum that probes start from.
    solver: Option<Dual>,
    forms: Vec<Form>,
    index: M::Index,
    equations: Equations,
    /// The objective of the last solve, in units of cost.
    pub(super) objective: f64,
    pub(super) values: Vec<f64>,
    duals: Vec<f64>,
}

/// How a row stands in the LP: less some multiples of equations, and divided by its magnitude.
struct Form {
    entries: Vec<Entry>,
    multiples: Terms,
    shift: f64,
    divisor: f64,
}

impl Form {
    fn sides(&self, range: Range) -> (f64, f64) {
        let (lower, upper) = range.floats();
        ((lower - self.shift) / self.divisor, (upper - self.shift) / self.divisor)
    }
}

impl<M: Model> Relaxation<M> {
    pub(super) fn new(model: &M, mut problem: Subproblem<M>, stop: &Stop) -> Self {
        problem.drop_dead_columns();
        let (index, equations) = arrange(model, &problem.rows, &problem.columns);
        let rows = std::mem::take(&mut problem.rows);
        let (solver, forms, values, duals) = Default::default();
        let mut lp =
            Self { problem, stop: stop.clone(), solver, forms, index, equations, objective: 0.0, values, duals };
        lp.add_rows(model, rows);
        lp
    }

    pub(super) fn add_cuts(&mut self, model: &M, cuts: Vec<Arc<M::Row>>) {
        let constraint = |row: Arc<M::Row>| Constraint::new(model.range(&row), row, Role::Cut { idle: 0 });
        self.add_rows(model, cuts.into_iter().map(constraint).collect())
    }

    pub(super) fn add_rows(&mut self, model: &M, rows: Vec<Constraint<M::Row>>) {
        for constraint in rows {
            model.terms(&constraint.row, &mut self.index, |column, factor| self.equations.add(column, factor));
            let divisor = model.magnitude(&constraint.row) as f64;
            let is_plain = constraint.role == Role::Base || divisor != 1.0;
            let multiples = if is_plain { Vec::new() } else { self.equations.thin() };
            let side = |equation: usize| self.problem.rows[equation].range.floats().0;
            let shift = multiples.iter().map(|&(equation, multiple)| multiple as f64 * side(equation)).sum();
            let entries =
                self.equations.take().into_iter().map(|(at, factor)| (at as u32, factor as f64 / divisor)).collect();
            self.forms.push(Form { entries, multiples, shift, divisor });
            self.problem.rows.push(constraint);
        }
    }

    /// Moves columns from outside the LP into it.
    pub(super) fn add_columns(&mut self, model: &M, columns: &[M::Column]) {
        if let Some(reserve) = &mut self.problem.reserve {
            let entering: FxHashSet<M::Column> = columns.iter().copied().collect();
            *reserve = reserve.iter().copied().filter(|column| !entering.contains(column)).collect();
        }
        let first = self.problem.columns.len();
        self.problem.columns.extend(columns.iter().map(|&column| Variable::new(model, column)));
        let (mut index, mut equations) = arrange(model, &self.problem.rows, &self.problem.columns[first..]);
        for (constraint, form) in self.problem.rows.iter().zip(&mut self.forms) {
            model.terms(&constraint.row, &mut index, |column, factor| equations.add(column, factor));
            form.multiples.iter().for_each(|&(equation, multiple)| equations.subtract(equation, multiple));
            form.entries.extend(
                equations.take().into_iter().map(|(new, factor)| ((first + new) as u32, factor as f64 / form.divisor)),
            );
        }
        (self.index, self.equations) = arrange(model, &self.problem.rows, &self.problem.columns);
    }

    /// Removes the rows that `doomed` picks by position and content. The model's own must stay.
    pub(super) fn remove_rows(&mut self, doomed: impl Fn(usize, &Constraint<M::Row>) -> bool) {
        let doomed: Vec<bool> = self.problem.rows.iter().enumerate().map(|(at, row)| doomed(at, row)).collect();

        retain_unmarked(&mut self.problem.rows, &doomed);
        retain_unmarked(&mut self.forms, &doomed);
        retain_unmarked(&mut self.duals, &doomed);
    }

    pub(super) fn remove_idle_cuts(&mut self, solves: u8) {
        self.remove_rows(|_, constraint| matches!(constraint.role, Role::Cut { idle } if idle >= solves))
    }

    /// Hands the LP as it stands to a new solver.
    fn load(&self, model: &M) -> Dual {
        let column = |variable: &Variable<M::Column>| dual::Column {
            cost: model.cost(variable.column) as f64 / self.problem.unit,
            bounds: (variable.lower as f64, variable.upper as f64),
            standing: variable.standing,
        };
        let rows = self.problem.rows.iter().zip(&self.forms).map(|(constraint, form)| dual::Row {
            entries: &form.entries,
            sides: form.sides(constraint.range),
            standing: constraint.standing,
        });
        Dual::new(&self.problem.columns.iter().map(column).collect::<Vec<_>>(), &rows.collect::<Vec<_>>())
    }

    /// Solves to optimality or until the objective is beyond `enough`, and from scratch if the basis runs into trouble.
    pub(super) fn solve(&mut self, model: &M, enough: f64) -> Ending {
        let mut solver = self.load(model);
        let mut ending = solver.solve(enough / self.problem.unit, &self.stop);
        if matches!(ending, Ending::Failed | Ending::IterationLimit) {
            self.problem.columns.iter_mut().for_each(|variable| variable.standing = Standing::AtLower);
            self.problem.rows.iter_mut().for_each(|constraint| constraint.standing = Standing::Basic(0.0));
            solver = self.load(model);
            ending = solver.solve(enough / self.problem.unit, &self.stop);
        }
        let mut standings = solver.standings().into_iter();
        self.problem
            .columns
            .iter_mut()
            .zip(&mut standings)
            .for_each(|(variable, standing)| variable.standing = standing);
        for (constraint, standing) in self.problem.rows.iter_mut().zip(standings) {
            constraint.standing = standing;
            if let (Role::Cut { idle }, Ending::Optimal) = (&mut constraint.role, ending) {
                *idle = if standing.is_basic() { idle.saturating_add(1) } else { 0 };
            }
        }
        (self.objective, self.values, self.duals) =
            (solver.objective() * self.problem.unit, solver.values(), solver.multipliers());
        self.values.truncate(self.problem.columns.len());

        ending
    }

    pub(super) fn point(&self) -> Vec<(M::Column, f64)> {
        let values = self.problem.columns.iter().zip(&self.values);
        values
            .filter(|(_, value)| value.abs() > EPSILON / 100.0)
            .map(|(variable, &value)| (variable.column, value))
            .collect()
    }

    /// The cuts whose duals were not zero in the last solve.
    pub(super) fn binding_cuts(&self) -> impl Iterator<Item = &Arc<M::Row>> {
        let priced = self.problem.rows.iter().zip(&self.duals);
        priced.filter(|(constraint, dual)| constraint.is_cut() && dual.abs() > EPSILON).map(|(cut, _)| &cut.row)
    }

    /// The safe bound and the reduced costs that follow from the duals of the last solve.
    pub(super) fn certify(&self, model: &M) -> Option<Certificate<M>> {
        Certificate::new(model, &self.problem, &self.on_original_rows(&self.duals, self.problem.unit), true)
    }

    /// What the dual ray of an infeasible solve proves.
    pub(super) fn certify_ray(&self, model: &M) -> Option<Certificate<M>> {
        let ray = &self.duals;
        let length = ray.iter().fold(0.0, |length, entry| entry.abs().max(length));
        // The ray is scaled up, so that the multipliers of rows with a large magnitude keep their digits in fixed
        // point.
        Certificate::new(model, &self.problem, &self.on_original_rows(ray, f64::from(1 << 30) / length), false)
    }

    fn on_original_rows(&self, duals: &[f64], factor: f64) -> Vec<f64> {
        let mut original = vec![0.0; duals.len()];
        for (at, (form, dual)) in self.forms.iter().zip(duals).enumerate() {
            // A dual that leans on a side which the row lacks counts as zero, and so must its part in the equations'.
            let Range { lower, upper } = self.problem.rows[at].range;
            let side = if *dual > 0.0 { lower } else { upper };
            if side.is_none() {
                continue;
            }
            let dual = dual * factor / form.divisor;
            original[at] += dual;
            form.multiples.iter().for_each(|&(equation, multiple)| original[equation] -= dual * multiple as f64);
        }
        original
    }

    /// Makes ready for probes, after a solve and any changes that keep its point optimal.
    pub(super) fn prepare_probes(&mut self, model: &M) {
        let mut solver = self.load(model);
        self.solver = (solver.solve(f64::INFINITY, &self.stop) == Ending::Optimal).then_some(solver);
    }

    /// Estimates the objective with a column's bounds changed, within so many pivots and up to `enough`. Infinite if infeasible.
    pub(super) fn probe_column(&self, position: usize, (lower, upper): (i64, i64), pivots: usize, enough: f64) -> f64 {
        self.probe(|solver, unit| {
            solver.probe_column(position, (lower as f64, upper as f64), pivots, enough / unit, &self.stop)
        })
    }

    /// As [`Self::probe_column`], with a row's range changed.
    pub(super) fn probe_row(&self, position: usize, range: Range, pivots: usize, enough: f64) -> f64 {
        self.probe(|solver, unit| {
            solver.probe_row(position, self.forms[position].sides(range), pivots, enough / unit, &self.stop)
        })
    }

    fn probe(&self, run: impl FnOnce(&Dual, f64) -> f64) -> f64 {
        self.solver.as_ref().map_or(self.objective, |solver| run(solver, self.problem.unit) * self.problem.unit)
    }
}

/// The index of some columns, and the model's equations on them.
fn arrange<M: Model>(model: &M, rows: &[Constraint<M::Row>], columns: &[Variable<M::Column>]) -> (M::Index, Equations) {
    let mut index = model.index(columns.iter().map(|variable| variable.column));
    let base = rows.iter().take_while(|constraint| constraint.role == Role::Base);
    let mut entries = Vec::new();
    for (at, Constraint { row, range, .. }) in base.clone().enumerate() {
        if range.lower == range.upper && model.magnitude(row) == 1 {
            model.terms(row, &mut index, |column, factor| entries.push((at, column, factor)));
        }
    }
    (index, Equations::new(base.count(), columns.len(), &entries))
}
