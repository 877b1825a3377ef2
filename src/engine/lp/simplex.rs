//! A simplex method for the master programs of column generation: a few hundred rows, dense columns of small whole
//! coefficients, no upper bounds, and thousands of re-solves.
//!
//! Sparse factors gain nothing there, so the [inverse](super::inverse) is kept in full. That makes exact steepest-edge
//! weights cheap for the primal and the dual method (Forrest and Goldfarb, 1992), and a change to the LP costs no new
//! factorisation. Both methods work on perturbed values, with Harris's ratio test, and each tidies up after the other.

use super::Ending;
use super::entries::{Entries, MOST_ROWS, Table};
use super::inverse::{Inverse, Product, dot};
use super::{Budget, jitter};
use crate::engine::stop::Stop;
use crate::engine::vectors::Vectors;

/// How far below zero a value may be.
const FEASIBILITY: f64 = 1e-9;
const LEAST_PIVOT: f64 = 1e-7;
/// The inverse is computed anew once the basic values miss the right-hand side by this much.
const DRIFT: f64 = 1e-8;
/// A solve fails after this many rounds of the primal or the dual method.
const ROUNDS: usize = 12;
/// Each round's perturbation is this share of the one before.
const PERTURBATION_DECAY: f64 = 0.03;
/// An updated dual steepest-edge weight is at least this, since rounding could take it to zero or below.
const LEAST_WEIGHT: f64 = 1e-4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Sense {
    AtMost,
    AtLeast,
    Exactly,
}

/// A minimisation that must be feasible and bounded, with costs of about 1.
#[derive(Clone)]
pub(crate) struct Simplex {
    vectors: Vectors,
    /// How far below zero a reduced cost may be.
    tolerance: f64,
    /// The columns in their order, with the slacks between them.
    variables: Vec<Variable>,
    /// Rows are kept as `at most` or `exactly`. For each, the sign that makes it so, and its side then.
    rows: Vec<(f64, f64)>,
    inverse: Inverse,
    /// The basic variable at each place of the basis. `values` has its value.
    basis: Vec<usize>,
    values: Vec<f64>,
    duals: Vec<f64>,
    /// The work done so far, counted from the pivots in units of roughly a nanosecond.
    pub(crate) effort: u64,
    #[cfg(test)]
    saboteur: super::faults::Saboteur,
}

#[derive(Clone, Default)]
struct Variable {
    entries: Entries,
    cost: f64,
    reduced: f64,
    /// The squared length of its edge; 0 until that is needed.
    weight: f64,
    place: Option<usize>,
    /// The variable's row, if it is a slack.
    row: Option<usize>,
    /// Whether the variable is fixed at zero.
    is_fixed: bool,
}

impl Variable {
    fn may_enter(&self) -> bool {
        self.place.is_none() && !self.is_fixed
    }
}

/// A column after a solve.
pub(crate) struct Column {
    pub(crate) value: f64,
    pub(crate) reduced: f64,
    pub(crate) is_basic: bool,
}

impl Simplex {
    pub(crate) fn new(tolerance: f64, vectors: Vectors) -> Self {
        let (variables, rows, basis, values, duals, effort) = Default::default();
        Self {
            vectors,
            tolerance,
            variables,
            rows,
            inverse: Inverse::identity(0, vectors),
            basis,
            values,
            duals,
            effort,
            #[cfg(test)]
            saboteur: super::faults::Saboteur::new(),
        }
    }

    /// Adds a row, which has one coefficient for each column.
    pub(crate) fn add_row(&mut self, sense: Sense, side: i64, coefficients: impl Iterator<Item = i64>) {
        let row = self.rows.len();
        let sign = if sense == Sense::AtLeast { -1 } else { 1 };
        let mut basic = Vec::new();
        assert!(row < MOST_ROWS, "the inverse would not fit any memory");
        let columns = self.variables.iter_mut().filter(|variable| variable.row.is_none());
        for (column, coefficient) in columns.zip(coefficients).filter(|&(_, coefficient)| coefficient != 0) {
            column.entries.add(row, sign * coefficient);
            basic.extend(column.place.map(|place| (place, (sign * coefficient) as f64)));
        }
        self.inverse.grow(&basic);
        let mut slack =
            Variable { place: Some(row), row: Some(row), is_fixed: sense == Sense::Exactly, ..Variable::default() };
        slack.entries.add(row, 1);
        self.rows.push((sign as f64, (sign * side) as f64));
        self.basis.push(self.variables.len());
        self.values.push(0.0);
        self.duals.push(0.0);
        self.variables.push(slack);
    }

    /// Adds a column, and returns its reduced cost under the last duals.
    pub(crate) fn add_column(&mut self, cost: f64, coefficients: impl Iterator<Item = (usize, i64)>) -> f64 {
        let mut column = Variable { cost, reduced: cost, ..Variable::default() };
        for (row, coefficient) in coefficients {
            column.entries.add(row, self.rows[row].0 as i64 * coefficient);
            column.reduced -= self.rows[row].0 * coefficient as f64 * self.duals[row];
        }
        self.variables.push(column);
        self.variables[self.variables.len() - 1].reduced
    }

    /// Removes the marked columns. A basic one is only fixed at zero, and loses its mark.
    pub(crate) fn remove_columns(&mut self, doomed: &mut [bool]) {
        let mut marks = doomed.iter_mut();
        self.variables.retain_mut(|variable| {
            let Some(mark) = variable.row.is_none().then(|| marks.next()).flatten() else { return true };
            variable.is_fixed |= *mark;
            *mark = variable.is_fixed && variable.place.is_none();
            !*mark
        });
        self.find_basis();
    }

    pub(crate) fn remove_rows(&mut self, doomed: &[bool]) {
        let is_doomed = |variable: &Variable| variable.row.is_some_and(|row| doomed[row]);
        let slacks: Vec<usize> = (0..self.variables.len()).filter(|&at| is_doomed(&self.variables[at])).collect();
        for &slack in &slacks {
            if self.variables[slack].place.is_none() {
                self.force_in(slack, |variable| !is_doomed(variable));
            }
        }
        for &slack in slacks.iter().rev() {
            let (Some(row), Some(place)) = (self.variables[slack].row, self.variables[slack].place) else { continue };
            self.inverse.shrink(row, place);
            self.basis.swap_remove(place);
            self.values.swap_remove(place);
            self.basis.get(place).into_iter().for_each(|&moved| self.variables[moved].place = Some(place));
            self.rows.remove(row);
            self.duals.remove(row);
        }
        self.variables.retain(|variable| !is_doomed(variable));
        let mut next = 0..;
        let numbers: Vec<Option<u16>> = doomed.iter().map(|&doomed| if doomed { None } else { next.next() }).collect();
        for variable in self.variables.iter_mut().filter(|_| !slacks.is_empty()) {
            variable.entries.renumber(&numbers);
            (variable.row, variable.weight) = (variable.row.and_then(|row| numbers[row]).map(usize::from), 0.0);
        }
        self.find_basis();
    }

    pub(crate) fn columns(&self) -> impl Iterator<Item = Column> {
        self.variables.iter().filter(|variable| variable.row.is_none()).map(|variable| Column {
            value: variable.place.map_or(0.0, |place| self.values[place]),
            reduced: variable.reduced,
            is_basic: variable.place.is_some(),
        })
    }

    /// For each row, its slack if that is basic.
    pub(crate) fn slacks(&self) -> impl Iterator<Item = Option<f64>> {
        let slacks = self.variables.iter().filter(|variable| variable.row.is_some());
        slacks.map(|slack| slack.place.map(|place| self.values[place]))
    }

    pub(crate) fn duals(&mut self) -> Vec<f64> {
        #[cfg_attr(not(test), allow(unused_mut))]
        let mut duals: Vec<f64> = self.duals.iter().zip(&self.rows).map(|(dual, (sign, _))| sign * dual).collect();
        #[cfg(test)]
        self.saboteur.duals(&mut duals);
        duals
    }

    pub(crate) fn objective(&self) -> f64 {
        self.basis.iter().zip(&self.values).map(|(&at, value)| self.variables[at].cost * value).sum()
    }

    /// Makes the marked columns basic, in place of the slacks that are not marked, as far as they are independent.
    pub(crate) fn set_basis(&mut self, columns: &[bool], slacks: &[bool]) {
        self.inverse = Inverse::identity(self.rows.len(), self.vectors);
        self.variables.iter_mut().for_each(|variable| (variable.place, variable.weight) = (variable.row, 0.0));
        self.find_basis();
        let positions: Vec<usize> = (0..self.variables.len()).filter(|&at| self.variables[at].row.is_none()).collect();
        for (at, _) in positions.into_iter().zip(columns).filter(|(_, is_basic)| **is_basic) {
            self.force_in(at, |variable| variable.row.is_some_and(|row| !slacks[row]));
        }
    }

    /// Solves the LP within `most_pivots`. If the dual method runs out of them, the objective is an estimate from
    /// below.
    pub(crate) fn solve(&mut self, most_pivots: usize, stop: &Stop) -> Ending {
        let mut budget = Budget { pivots: most_pivots.min(2000 + 200 * self.rows.len()), stop };
        let ending = self.alternate(&mut budget).unwrap_or_else(|ending| ending);
        #[cfg(test)]
        let ending = self.saboteur.ending(ending);
        ending
    }

    fn alternate(&mut self, budget: &mut Budget) -> Result<Ending, Ending> {
        for round in 0..ROUNDS {
            let perturbation = PERTURBATION_DECAY.powi(round as i32);
            if !self.compute_values() {
                self.refactor();
                self.compute_values();
            }
            self.compute_duals();
            let is_sound = if (0..self.basis.len()).any(|place| self.infeasibility(place) > FEASIBILITY) {
                self.dual(1e3 * self.tolerance * perturbation, budget)?
            } else if self.variables.iter().any(|variable| variable.may_enter() && variable.reduced < -self.tolerance) {
                self.primal(1e3 * FEASIBILITY * perturbation, budget)?
            } else {
                return Ok(Ending::Optimal);
            };
            if !is_sound {
                self.refactor();
            }
        }
        Err(Ending::Failed)
    }

    /// Computes the basic values, and tells whether the inverse is still accurate.
    fn compute_values(&mut self) -> bool {
        let mut residual: Vec<f64> = self.rows.iter().map(|&(_, side)| side).collect();
        self.values = self.inverse.right(residual.iter().copied().enumerate());
        for (&at, value) in self.basis.iter().zip(&self.values) {
            self.variables[at].entries.iter().for_each(|(row, unit)| residual[row] -= unit * value);
        }
        let correction = self.inverse.right(residual.iter().copied().enumerate());
        self.values.iter_mut().zip(correction).for_each(|(value, correction)| *value += correction);
        residual.iter().all(|residual| residual.abs() < DRIFT)
    }

    /// Computes the duals and the reduced costs, with one step of iterative refinement.
    fn compute_duals(&mut self) {
        self.duals = self.inverse.left(&self.basis.iter().map(|&at| self.variables[at].cost).collect::<Vec<_>>());
        let table = |duals: &[f64]| Table::new(duals.len(), duals.iter().map(|&dual| [dual]));
        let reduced = |variable: &Variable, table: &Table<1>| variable.cost - variable.entries.times(table)[0];
        let rough = table(&self.duals);
        let residual: Vec<f64> = self.basis.iter().map(|&at| reduced(&self.variables[at], &rough)).collect();
        self.duals.iter_mut().zip(self.inverse.left(&residual)).for_each(|(dual, correction)| *dual += correction);
        let fine = table(&self.duals);
        self.variables.iter_mut().for_each(|variable| variable.reduced = reduced(variable, &fine));
    }

    fn infeasibility(&self, place: usize) -> f64 {
        if self.variables[self.basis[place]].is_fixed { self.values[place].abs() } else { -self.values[place] }
    }

    /// Runs the primal method from feasible values. Returns `false` if the LP seems unbounded.
    fn primal(&mut self, perturbation: f64, budget: &mut Budget) -> Result<bool, Ending> {
        for (place, value) in self.values.iter_mut().enumerate() {
            *value = if self.variables[self.basis[place]].is_fixed {
                0.0
            } else {
                value.max(0.0) + perturbation * jitter(place)
            };
        }
        let rows = self.rows.len();
        let cost = self.cost_of_pivot();
        let mut across = vec![0.0; rows];
        loop {
            let mut best = (0.0, None);
            for (at, variable) in self.variables.iter_mut().enumerate() {
                if variable.reduced < -self.tolerance && variable.may_enter() {
                    if variable.weight == 0.0 {
                        let edge = self.inverse.right(variable.entries.iter());
                        variable.weight = 1.0 + dot(&edge, &edge);
                    }
                    if variable.reduced.powi(2) > best.0 * variable.weight {
                        best = (variable.reduced.powi(2) / variable.weight, Some(at));
                    }
                }
            }
            let Some(entering) = best.1 else { return Ok(true) };
            budget.spend()?;
            let edge = self.inverse.right(self.variables[entering].entries.iter());
            let blocking = edge.iter().enumerate().filter_map(|(place, &slope)| {
                let is_blocking =
                    slope > LEAST_PIVOT || (slope < -LEAST_PIVOT && self.variables[self.basis[place]].is_fixed);
                is_blocking.then(|| (place, self.values[place].max(0.0), slope.abs()))
            });
            let Some(place) = ratio_test(blocking, FEASIBILITY) else { return Ok(false) };

            let row: Vec<f64> = self.inverse.row(place).collect();
            self.inverse.pivot(place, &edge, Product::Left(&mut across));
            let table = Table::new(rows, row.iter().zip(&across).map(|(row, &across)| [row / edge[place], across]));
            let reduced = self.variables[entering].reduced;
            let weight = 1.0 + dot(&edge, &edge);
            for variable in self.variables.iter_mut().filter(|variable| variable.may_enter()) {
                let [ratio, across] = variable.entries.times(&table);
                variable.reduced -= ratio * reduced;
                if variable.weight != 0.0 {
                    variable.weight =
                        (variable.weight + ratio * (ratio * weight - 2.0 * across)).max(1.0 + ratio * ratio);
                }
            }
            let leaving = &mut self.variables[self.basis[place]];
            (leaving.reduced, leaving.weight) = (-reduced / edge[place], weight / edge[place].powi(2));
            self.exchange(place, entering, &edge, (self.values[place] / edge[place]).max(0.0));
            self.effort += cost;
        }
    }

    /// Runs the dual method, taking negative reduced costs for zero. Returns `false` if the LP seems infeasible.
    fn dual(&mut self, perturbation: f64, budget: &mut Budget) -> Result<bool, Ending> {
        for (at, variable) in self.variables.iter_mut().enumerate() {
            (variable.reduced, variable.weight) = (variable.reduced.max(0.0) + perturbation * jitter(at), 0.0);
        }
        let rows = self.rows.len();
        let cost = self.cost_of_pivot();
        let mut norms = self.inverse.row_norms();
        let mut slopes = Vec::new();
        let mut across = vec![0.0; rows];
        loop {
            let infeasible = (0..rows).map(|place| (self.infeasibility(place), place)).filter(|it| it.0 > FEASIBILITY);
            let rated = infeasible.map(|(by, place)| (by * by / norms[place], place));
            let Some((_, place)) = rated.max_by(|a, b| a.0.total_cmp(&b.0)) else { return Ok(true) };
            budget.spend()?;
            let row: Vec<f64> = self.inverse.row(place).collect();
            let sign = self.values[place].signum();
            let table = Table::new(rows, row.iter().map(|entry| [sign * entry]));
            let free = self.variables.iter().enumerate().filter(|(_, variable)| variable.may_enter());
            slopes.clear();
            slopes
                .extend(free.map(|(at, variable)| (at, variable.reduced.max(0.0), variable.entries.times(&table)[0])));
            let blocking = slopes.iter().copied().filter(|&(.., slope)| slope > LEAST_PIVOT);
            let Some(entering) = ratio_test(blocking, self.tolerance / 2.0) else { return Ok(false) };

            let edge = self.inverse.right(self.variables[entering].entries.iter());
            let step = self.variables[entering].reduced.max(0.0) / (sign * edge[place]);
            slopes.iter().for_each(|&(at, reduced, slope)| self.variables[at].reduced = reduced - step * slope);
            self.variables[self.basis[place]].reduced = -sign * step;
            across.fill(0.0);
            self.inverse.pivot(place, &edge, Product::Right(&mut across));
            let norm = dot(&row, &row);
            let scale = edge[place].recip();
            for ((own, slope), across) in norms.iter_mut().zip(&edge).zip(&across) {
                *own = (*own + slope * scale * (slope * scale * norm - 2.0 * across)).max(LEAST_WEIGHT);
            }
            norms[place] = norm * scale * scale;
            self.exchange(place, entering, &edge, self.values[place] * scale);
            self.effort += cost;
        }
    }

    fn exchange(&mut self, place: usize, entering: usize, edge: &[f64], step: f64) {
        self.values.iter_mut().zip(edge).for_each(|(value, slope)| *value -= step * slope);
        self.variables[self.basis[place]].place = None;
        (self.basis[place], self.values[place], self.variables[entering].place) = (entering, step, Some(place));
    }

    /// Gives a variable the place with the largest pivot among those whose variable `may_leave`, whatever the values.
    fn force_in(&mut self, entering: usize, may_leave: impl Fn(&Variable) -> bool) {
        let edge = self.inverse.right(self.variables[entering].entries.iter());
        let places = (0..edge.len())
            .filter(|&place| edge[place].abs() > LEAST_PIVOT && may_leave(&self.variables[self.basis[place]]));
        if let Some(place) = places.max_by(|&a, &b| edge[a].abs().total_cmp(&edge[b].abs())) {
            self.inverse.pivot(place, &edge, Product::None);
            self.exchange(place, entering, &edge, 0.0);
        }
    }

    fn refactor(&mut self) {
        let columns: Vec<bool> = self.columns().map(|column| column.is_basic).collect();
        self.set_basis(&columns, &self.slacks().map(|slack| slack.is_some()).collect::<Vec<_>>());
    }

    fn find_basis(&mut self) {
        for (at, variable) in self.variables.iter().enumerate() {
            variable.place.into_iter().for_each(|place| self.basis[place] = at);
        }
    }

    fn cost_of_pivot(&self) -> u64 {
        (self.rows.len().pow(2) / 5
            + self.variables.iter().map(|variable| 8 + variable.entries.len() / 2).sum::<usize>()) as u64
    }
}

/// Harris's ratio test: of the candidates that block first, within the tolerance, it takes the one with the largest
/// pivot. Each candidate is a position, its distance from its bound, and its slope.
fn ratio_test(blocking: impl Iterator<Item = (usize, f64, f64)> + Clone, tolerance: f64) -> Option<usize> {
    let shorter = |step: f64, (_, room, slope): (usize, f64, f64)| {
        if room + tolerance < step * slope { (room + tolerance) / slope } else { step }
    };
    let step = blocking.clone().fold(f64::INFINITY, shorter);
    blocking.filter(|&(_, room, slope)| room <= step * slope).max_by(|a, b| a.2.total_cmp(&b.2)).map(|best| best.0)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::engine::race::Random;

    /// Feasible values and feasible duals of the same objective prove each other optimal.
    #[test]
    fn every_change_ends_in_an_optimum() {
        for seed in 0..60 {
            let mut random = Random::seed_from_u64(seed);
            let mut simplex = Simplex::new(1e-9, Vectors::detect(seed % 2 == 0));
            // The first column meets every row.
            let mut rows = Vec::<(Sense, i64)>::new();
            let mut columns = vec![(100.0, Vec::<i64>::new())];
            simplex.add_column(100.0, std::iter::empty());
            for _ in 0..12 {
                for _ in 0..random.random_range(0..8) {
                    let sense = [Sense::AtMost, Sense::AtLeast, Sense::Exactly][random.random_range(0..3)];
                    let side = random.random_range(1..3);
                    columns.iter_mut().for_each(|column| column.1.push(random.random_range(-6..3_i64).max(0)));
                    columns[0].1[rows.len()] = side;
                    simplex.add_row(sense, side, columns.iter().map(|column| column.1[rows.len()]));
                    rows.push((sense, side));
                }
                for _ in 0..random.random_range(0..40) {
                    let counts: Vec<i64> = rows.iter().map(|_| random.random_range(-6..3_i64).max(0)).collect();
                    let cost = f64::from(random.random_range(1..5));
                    simplex.add_column(cost, counts.iter().copied().enumerate());
                    columns.push((cost, counts));
                }
                let doomed: Vec<bool> = rows.iter().map(|_| random.random_bool(0.1)).collect();
                simplex.remove_rows(&doomed);
                for row in (0..doomed.len()).rev().filter(|&row| doomed[row]) {
                    rows.remove(row);
                    columns.iter_mut().for_each(|column| _ = column.1.remove(row));
                }
                let mut doomed: Vec<bool> = (0..columns.len()).map(|at| at > 0 && random.random_bool(0.1)).collect();
                (0..doomed.len()).filter(|&at| doomed[at]).for_each(|at| columns[at].0 = 1e6);
                simplex.remove_columns(&mut doomed);
                (0..doomed.len()).rev().filter(|&at| doomed[at]).for_each(|at| _ = columns.remove(at));

                assert_eq!(simplex.solve(usize::MAX, &Stop::never()), Ending::Optimal);
                let values: Vec<f64> = simplex.columns().map(|it| it.value).collect();
                let duals = simplex.duals();
                for (row, (&(sense, side), &dual)) in rows.iter().zip(&duals).enumerate() {
                    let over = columns.iter().zip(&values).map(|(column, x)| column.1[row] as f64 * x).sum::<f64>()
                        - side as f64;
                    assert!(sense == Sense::AtLeast || over < 1e-7);
                    assert!(sense == Sense::AtMost || over > -1e-7);
                    assert!((over * dual).abs() < 1e-6);
                    assert!(sense == Sense::Exactly || (if sense == Sense::AtMost { -dual } else { dual }) > -1e-7);
                }
                for ((cost, counts), &value) in columns.iter().zip(&values) {
                    let reduced =
                        cost - counts.iter().zip(&duals).map(|(&count, dual)| count as f64 * dual).sum::<f64>();
                    assert!(value > -1e-7 && reduced > -1e-7 && (value < 1e-7 || reduced < 1e-6), "seed {seed}");
                }
            }
        }
    }
}
