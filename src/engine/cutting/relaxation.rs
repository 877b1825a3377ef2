//! A subproblem's linear relaxation, kept in step with a HiGHS instance.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::model::{EPSILON, Model, Range};
use super::safe::Certificate;
use super::sparsify::{Equations, Terms};
use super::subproblem::{Constraint, Role, Subproblem, Variable};
use crate::core::costs::Cost;
use crate::engine::lp::Ending;
use crate::engine::lp::highs::{Batch, Highs, Standing};
use crate::engine::stop::Stop;

/// Methods that return `None` have left the LP unusable.
pub(super) struct Relaxation<M: Model> {
    pub(super) problem: Subproblem<M>,
    highs: Highs,
    forms: Vec<Form>,
    index: M::Index,
    equations: Equations,
    /// Of the last optimal solve, in units of cost.
    pub(super) objective: f64,
    pub(super) values: Vec<f64>,
    duals: Vec<f64>,
}

/// How a row stands in the LP: less some multiples of equations, and divided by its magnitude.
struct Form {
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
    pub(super) fn new(model: &M, mut problem: Subproblem<M>, stop: &Stop) -> Option<Self> {
        problem.drop_dead_columns();
        let (index, equations) = arrange(model, &problem.rows, &problem.columns);
        let (highs, rows) = (Highs::for_resolving(stop), std::mem::take(&mut problem.rows));
        let (forms, values, duals) = Default::default();
        let mut lp = Self { problem, highs, forms, index, equations, objective: 0.0, values, duals };
        lp.load_columns(model, 0, &vec![Vec::new(); lp.problem.columns.len()])?;
        lp.add_rows(model, rows)?;
        if lp.problem.has_basis {
            lp.restore_basis();
        }
        Some(lp)
    }

    pub(super) fn add_cuts(&mut self, model: &M, cuts: Vec<Arc<M::Row>>) -> Option<()> {
        let constraint = |row: Arc<M::Row>| Constraint::new(model.range(&row), row, Role::Cut { idle: 0 });
        self.add_rows(model, cuts.into_iter().map(constraint).collect())
    }

    pub(super) fn add_rows(&mut self, model: &M, rows: Vec<Constraint<M::Row>>) -> Option<()> {
        let mut batch = Batch::default();
        for constraint in rows {
            model.terms(&constraint.row, &mut self.index, |column, factor| self.equations.add(column, factor));
            let divisor = model.magnitude(&constraint.row) as f64;
            let is_plain = constraint.role == Role::Base || divisor != 1.0;
            let multiples = if is_plain { Vec::new() } else { self.equations.thin() };
            let side = |equation: usize| self.problem.rows[equation].range.floats().0;
            let shift = multiples.iter().map(|&(equation, multiple)| multiple as f64 * side(equation)).sum();
            let form = Form { multiples, shift, divisor };
            let (lower, upper) = form.sides(constraint.range);
            batch.push(
                lower,
                upper,
                self.equations.take().into_iter().map(|(at, factor)| (at, factor as f64 / divisor)),
            );
            self.forms.push(form);
            self.problem.rows.push(constraint);
        }
        self.highs.add_rows(&batch).then_some(())
    }

    /// Moves columns from outside the LP into it.
    pub(super) fn add_columns(&mut self, model: &M, columns: &[M::Column]) -> Option<()> {
        if let Some(reserve) = &mut self.problem.reserve {
            let entering: FxHashSet<M::Column> = columns.iter().copied().collect();
            *reserve = reserve.iter().copied().filter(|column| !entering.contains(column)).collect();
        }
        let first = self.problem.columns.len();
        self.problem.columns.extend(columns.iter().map(|&column| Variable::new(model, column)));
        let (mut index, mut equations) = arrange(model, &self.problem.rows, &self.problem.columns[first..]);
        let mut entries = vec![Vec::new(); columns.len()];
        for (at, (constraint, form)) in self.problem.rows.iter().zip(&self.forms).enumerate() {
            model.terms(&constraint.row, &mut index, |column, factor| equations.add(column, factor));
            form.multiples.iter().for_each(|&(equation, multiple)| equations.subtract(equation, multiple));
            equations
                .take()
                .into_iter()
                .for_each(|(new, factor)| entries[new].push((at, factor as f64 / form.divisor)));
        }
        (self.index, self.equations) = arrange(model, &self.problem.rows, &self.problem.columns);
        self.load_columns(model, first, &entries)
    }

    fn load_columns(&mut self, model: &M, first: usize, entries: &[Vec<(usize, f64)>]) -> Option<()> {
        let (mut batch, mut costs) = (Batch::default(), Vec::new());
        for (variable, entries) in self.problem.columns[first..].iter().zip(entries) {
            costs.push(model.cost(variable.column) as f64 / self.problem.unit);
            batch.push(variable.lower as f64, variable.upper as f64, entries.iter().copied());
        }
        self.highs.add_columns(&costs, &batch).then_some(())
    }

    /// Removes the rows that `doomed` picks by position and content. The model's own must stay.
    pub(super) fn remove_rows(&mut self, doomed: impl Fn(usize, &Constraint<M::Row>) -> bool) -> Option<()> {
        let doomed: Vec<bool> = self.problem.rows.iter().enumerate().map(|(at, row)| doomed(at, row)).collect();
        if !doomed.contains(&true) {
            return Some(());
        }
        retain_unmarked(&mut self.problem.rows, &doomed);
        retain_unmarked(&mut self.forms, &doomed);
        retain_unmarked(&mut self.duals, &doomed);
        self.highs.delete_rows(&doomed).then_some(())
    }

    pub(super) fn remove_idle_cuts(&mut self, solves: u8) -> Option<()> {
        self.remove_rows(|_, constraint| matches!(constraint.role, Role::Cut { idle } if idle >= solves))
    }

    /// Solves to optimality, from scratch if the warm start runs into trouble.
    pub(super) fn solve(&mut self) -> Ending {
        let mut ending = self.highs.run();
        if ending == Ending::Failed {
            self.highs.forget();
            ending = self.highs.run();
        }
        if ending == Ending::Optimal {
            self.objective = self.highs.objective() * self.problem.unit;
            (self.values, self.duals) = self.highs.solution();
            let (columns, rows) = self.highs.basis();
            self.problem.columns.iter_mut().zip(columns).for_each(|(variable, standing)| variable.standing = standing);
            for (constraint, standing) in self.problem.rows.iter_mut().zip(rows) {
                constraint.standing = standing;
                if let Role::Cut { idle } = &mut constraint.role {
                    *idle = if standing == Standing::Basic { idle.saturating_add(1) } else { 0 };
                }
            }
            self.problem.has_basis = true;
        }
        ending
    }

    pub(super) fn point(&self) -> Vec<(M::Column, f64)> {
        let values = self.problem.columns.iter().zip(&self.values);
        values
            .filter(|(_, value)| value.abs() > EPSILON / 100.0)
            .map(|(variable, &value)| (variable.column, value))
            .collect()
    }

    /// The cuts that the last solve leaned on.
    pub(super) fn binding_cuts(&self) -> impl Iterator<Item = &Arc<M::Row>> {
        let priced = self.problem.rows.iter().zip(&self.duals);
        priced.filter(|(constraint, dual)| constraint.is_cut() && dual.abs() > EPSILON).map(|(cut, _)| &cut.row)
    }

    /// What the duals of the last optimal solve prove.
    pub(super) fn certify(&self, model: &M) -> Option<Certificate<M>> {
        Certificate::new(model, &self.problem, &self.on_original_rows(&self.duals, self.problem.unit), true)
    }

    /// What the dual ray of an infeasible solve proves.
    pub(super) fn certify_ray(&mut self, model: &M) -> Option<Certificate<M>> {
        let ray = self.highs.dual_ray()?;
        let length = ray.iter().fold(0.0, |length, entry| entry.abs().max(length));
        // Long, so that the multipliers of rows with a large magnitude keep their digits in fixed point.
        Certificate::new(model, &self.problem, &self.on_original_rows(&ray, f64::from(1 << 30) / length), false)
    }

    fn on_original_rows(&self, duals: &[f64], factor: f64) -> Vec<f64> {
        let mut original = vec![0.0; duals.len()];
        for (at, (form, dual)) in self.forms.iter().zip(duals).enumerate() {
            let dual = dual * factor / form.divisor;
            original[at] += dual;
            form.multiples.iter().for_each(|&(equation, multiple)| original[equation] -= dual * multiple as f64);
        }
        original
    }

    /// Applies a fresh certificate's reduced-cost fixing.
    pub(super) fn eliminate(&mut self, model: &M, certificate: &Certificate<M>, cutoff: Cost) {
        let before: Vec<i64> = self.problem.columns.iter().map(|variable| variable.upper - variable.lower).collect();
        certificate.eliminate(model, &mut self.problem, cutoff);
        for (at, (variable, width)) in self.problem.columns.iter().zip(before).enumerate() {
            if variable.upper - variable.lower != width {
                self.highs.bound_column(at, variable.lower as f64, variable.upper as f64);
            }
        }
    }

    /// Estimates the objective with a column's bounds changed, within so many pivots. Infinite if infeasible.
    pub(super) fn probe_column(&mut self, position: usize, (lower, upper): (i64, i64), pivots: i32) -> f64 {
        self.highs.bound_column(position, lower as f64, upper as f64);
        let estimate = self.probe(pivots);
        let variable = &self.problem.columns[position];
        self.highs.bound_column(position, variable.lower as f64, variable.upper as f64);
        estimate
    }

    /// As [`Self::probe_column`], with a row's range changed.
    pub(super) fn probe_row(&mut self, position: usize, range: Range, pivots: i32) -> f64 {
        let (lower, upper) = self.forms[position].sides(range);
        self.highs.bound_row(position, lower, upper);
        let estimate = self.probe(pivots);
        let (lower, upper) = self.forms[position].sides(self.problem.rows[position].range);
        self.highs.bound_row(position, lower, upper);
        estimate
    }

    fn probe(&mut self, pivots: i32) -> f64 {
        self.restore_basis();
        self.highs.set("simplex_iteration_limit", pivots);
        let ending = self.highs.run();
        self.highs.set("simplex_iteration_limit", i32::MAX);
        match ending {
            Ending::Optimal | Ending::IterationLimit => self.highs.objective() * self.problem.unit,
            Ending::Infeasible => f64::INFINITY,
            Ending::Interrupted | Ending::Failed => self.objective,
        }
    }

    fn restore_basis(&mut self) {
        let columns = self.problem.columns.iter().map(|variable| variable.standing);
        self.highs.set_basis(columns, self.problem.rows.iter().map(|constraint| constraint.standing));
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

fn retain_unmarked<T>(items: &mut Vec<T>, marks: &[bool]) {
    let mut marks = marks.iter();
    items.retain(|_| marks.next() != Some(&true));
}
