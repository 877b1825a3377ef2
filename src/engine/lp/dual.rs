//! A dual simplex method for the LPs of branch-and-cut: sparse rows, bounds on every column, and a few dozen pivots from a
//! basis that is nearly right.
//!
//! A row is `a·x + s = 0`, and its slack `s` has two bounds as well, if need be those that the columns imply. So any basis
//! is dual feasible once each variable stands at the proper bound, and there is no first phase. The leaving row is that of
//! the steepest edge, whose weights pass from solve to solve with the basis. The ratio test flips bounds, within Harris's
//! tolerance, on costs that are perturbed until the end (Koberstein, 2005).

use std::sync::Arc;

use super::elimination::{Entry, TINY};
use super::factors::Factors;
use super::lists::Lists;
use super::{Budget, Ending, jitter};
use crate::engine::stop::Stop;

/// How far a basic variable may be outside its bounds.
const FEASIBILITY: f64 = 1e-7;
/// How far a reduced cost may be on the wrong side, in a pivot and at the end. Costs are about 1000.
const OPTIMALITY: [f64; 2] = [1e-8, 1e-7];
/// The perturbation of the costs, in each attempt at a basis that is optimal without it.
const PERTURBATIONS: [f64; 6] = [2e-4, 2e-6, 5e-8, 0.0, 0.0, 0.0];
/// A smaller entry of the tableau is never a pivot.
const LEAST_PIVOT: f64 = 1e-8;
/// The ratio test gives up a longer step rather than take a pivot below this, if it has passed a larger one.
const SAFE_PIVOT: f64 = 1e-4;
/// The basis is factorised anew after this many updates, and one more for every [`ROWS_PER_UPDATE`] rows.
const UPDATES: usize = 64;
const ROWS_PER_UPDATE: usize = 50;
/// An updated steepest-edge weight is at least this, since rounding could take it to zero or below.
const LEAST_WEIGHT: f64 = 1e-4;

/// Where a variable stands in a basis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Standing {
    AtLower,
    AtUpper,
    /// It is basic, with this steepest-edge weight: the squared length of its row of the inverse, or 0 if that is not
    /// known.
    Basic(f32),
}

impl Standing {
    pub(crate) fn is_basic(self) -> bool {
        matches!(self, Self::Basic(_))
    }
}

pub(crate) struct Column {
    pub(crate) cost: f64,
    pub(crate) bounds: (f64, f64),
    pub(crate) standing: Standing,
}

pub(crate) struct Row<'a> {
    pub(crate) entries: &'a [Entry],
    /// The lower and the upper side. Either may be infinite.
    pub(crate) sides: (f64, f64),
    pub(crate) standing: Standing,
}

/// The data of the LP, which no pivot changes. Columns that are fixed outside the basis have no entries.
struct Matrix {
    rows: Lists<Entry>,
    /// The columns, and then the slacks.
    columns: Lists<Entry>,
    first_slack: usize,
    costs: Vec<f64>,
    /// What the columns without entries add to each row.
    constants: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Variable {
    reduced: f64,
    /// 1 at the lower bound, -1 at the upper, and 0 if it is basic or fixed.
    direction: f64,
    lower: f64,
    upper: f64,
}

impl Variable {
    /// The variable's value while it is not basic.
    fn value(&self) -> f64 {
        if self.direction < 0.0 { self.upper } else { self.lower }
    }
}

/// A basic variable.
#[derive(Clone, Copy)]
struct Place {
    variable: usize,
    value: f64,
    lower: f64,
    upper: f64,
    weight: f64,
}

/// A variable whose reduced cost falls to zero as the duals move: its `room`, at a `rate`.
#[derive(Clone, Copy)]
struct Breakpoint {
    variable: usize,
    room: f64,
    rate: f64,
}

/// A minimisation with a basis. A copy shares the matrix, so it is cheap, and pivots on it leave the original as it
/// was.
#[derive(Clone)]
pub(crate) struct Dual {
    matrix: Arc<Matrix>,
    variables: Vec<Variable>,
    /// The costs with their current perturbation.
    costs: Vec<f64>,
    objective: f64,
    places: Vec<Place>,
    factors: Factors,
    updates: usize,
    /// The duals, or the last row of the inverse.
    multipliers: Vec<[f64; 1]>,
    #[cfg(test)]
    saboteur: super::faults::Saboteur,
}

/// The buffers that one pivot after another reuses.
#[derive(Default)]
struct Scratch {
    /// The leaving row of the tableau: in full, which is zero between pivots, and its entries that can move.
    dense: Vec<f64>,
    row: Vec<Entry>,
    breakpoints: Vec<Breakpoint>,
    lanes: Vec<[f64; 2]>,
    flipped: Vec<[f64; 1]>,
}

impl Dual {
    /// Loads an LP. The standings suggest a starting basis, but need not form one.
    pub(crate) fn new(columns: &[Column], rows: &[Row]) -> Self {
        let variable = |(lower, upper): (f64, f64), standing: Standing| {
            let direction = if lower == upper || standing.is_basic() {
                0.0
            } else if standing == Standing::AtUpper {
                -1.0
            } else {
                1.0
            };
            Variable { reduced: 0.0, direction, lower, upper }
        };
        let mut variables: Vec<Variable> =
            columns.iter().map(|column| variable(column.bounds, column.standing)).collect();
        let is_constant: Vec<bool> =
            columns.iter().map(|column| column.bounds.0 == column.bounds.1 && !column.standing.is_basic()).collect();
        let mut by_row = Lists::with_room(rows.iter().map(|row| row.entries.len() as u32));
        let mut lengths = vec![0; columns.len()];
        let mut constants = vec![0.0; rows.len()];
        for (at, row) in rows.iter().enumerate() {
            let mut reach = 1.0;
            for &(column, factor) in row.entries {
                let Variable { lower, upper, .. } = variables[column as usize];
                reach += factor.abs() * upper.max(-lower);
                if is_constant[column as usize] {
                    constants[at] += factor * lower;
                } else {
                    by_row.push(at, (column, factor));
                    lengths[column as usize] += 1;
                }
            }
            let (lower, upper) = row.sides;
            variables.push(variable((-upper.min(reach.max(lower)), -lower.max((-reach).min(upper))), row.standing));
        }
        let mut by_column = Lists::with_room(lengths.into_iter().chain(rows.iter().map(|_| 1)));
        for at in 0..rows.len() {
            by_row.of(at).iter().for_each(|&(column, factor)| by_column.push(column as usize, (at as u32, factor)));
            by_column.push(columns.len() + at, (at as u32, 1.0));
        }
        let costs: Vec<f64> = columns.iter().map(|column| column.cost).chain(rows.iter().map(|_| 0.0)).collect();
        let standings = columns.iter().map(|column| column.standing).chain(rows.iter().map(|row| row.standing));
        let basic = standings.enumerate().filter_map(|(at, standing)| {
            if let Standing::Basic(weight) = standing { Some((at, weight.into())) } else { None }
        });
        let matrix = Arc::new(Matrix {
            rows: by_row,
            columns: by_column,
            first_slack: columns.len(),
            costs: costs.clone(),
            constants,
        });
        let (factors, places) = matrix.factorise(basic.collect(), &mut variables);
        Self {
            matrix,
            variables,
            costs,
            objective: 0.0,
            places,
            factors,
            updates: 0,
            multipliers: vec![[0.0]; rows.len()],
            #[cfg(test)]
            saboteur: super::faults::Saboteur::new(),
        }
    }

    /// Solves the LP, but may end as soon as the objective is beyond `enough`.
    pub(crate) fn solve(&mut self, enough: f64, stop: &Stop) -> Ending {
        let mut budget = Budget { pivots: 5000 + 50 * self.variables.len(), stop };
        let ending = self.refine(enough, &mut budget).unwrap_or_else(|ending| ending);
        #[cfg(test)]
        let ending = self.saboteur.ending(ending);
        ending
    }

    fn refine(&mut self, enough: f64, budget: &mut Budget) -> Result<Ending, Ending> {
        self.compute_duals();
        for perturbation in PERTURBATIONS {
            self.perturb(perturbation);
            self.compute_values();
            self.iterate(enough + 1e3 * perturbation, budget)?;
            self.costs.clone_from(&self.matrix.costs);
            self.compute_duals();
            self.compute_values();
            let is_optimal =
                self.variables.iter().all(|variable| variable.direction * variable.reduced > -OPTIMALITY[1]);
            if is_optimal && self.leaving().is_none() {
                return Ok(Ending::Optimal);
            }
        }
        Err(Ending::Failed)
    }

    /// From an optimum, estimates the objective with other bounds on a basic column, within so many pivots.
    pub(crate) fn probe_column(
        &self,
        column: usize,
        (lower, upper): (f64, f64),
        pivots: usize,
        enough: f64,
        stop: &Stop,
    ) -> f64 {
        let mut probe = self.clone();
        probe.perturb(PERTURBATIONS[0]);
        let own = &mut probe.variables[column];
        (own.lower, own.upper) = (lower.max(own.lower), upper.min(own.upper));
        for place in probe.places.iter_mut().filter(|place| place.variable == column) {
            (place.lower, place.upper) = (own.lower, own.upper);
        }
        match probe.iterate(enough, &mut Budget { pivots, stop }) {
            Err(Ending::Infeasible) => f64::INFINITY,
            _ => probe.objective,
        }
    }

    /// As [`Self::probe_column`], with other sides for a row that is not tight.
    pub(crate) fn probe_row(
        &self,
        row: usize,
        (lower, upper): (f64, f64),
        pivots: usize,
        enough: f64,
        stop: &Stop,
    ) -> f64 {
        self.probe_column(self.matrix.first_slack + row, (-upper, -lower), pivots, enough, stop)
    }

    pub(crate) fn objective(&self) -> f64 {
        self.objective
    }

    /// The values of the columns, and then of the rows' slacks.
    pub(crate) fn values(&self) -> Vec<f64> {
        let mut values: Vec<f64> = self.variables.iter().map(Variable::value).collect();
        self.places.iter().for_each(|place| values[place.variable] = place.value);
        values
    }

    /// The basis status of the columns, and then of the rows.
    pub(crate) fn standings(&self) -> Vec<Standing> {
        let outside =
            |variable: &Variable| if variable.direction < 0.0 { Standing::AtUpper } else { Standing::AtLower };
        let mut standings: Vec<Standing> = self.variables.iter().map(outside).collect();
        self.places.iter().for_each(|place| standings[place.variable] = Standing::Basic(place.weight as f32));
        standings
    }

    /// The duals after a solve, or a ray of them if it was infeasible.
    pub(crate) fn multipliers(&mut self) -> Vec<f64> {
        #[cfg_attr(not(test), allow(unused_mut))]
        let mut multipliers = self.multipliers.as_flattened().to_vec();
        #[cfg(test)]
        self.saboteur.duals(&mut multipliers);
        multipliers
    }

    fn compute_duals(&mut self) {
        self.multipliers.iter_mut().zip(&self.places).for_each(|(dual, place)| *dual = [self.costs[place.variable]]);
        self.factors.left(&mut self.multipliers);
        for (at, (variable, &cost)) in self.variables.iter_mut().zip(&self.costs).enumerate() {
            let entries = if variable.direction == 0.0 { &[] } else { self.matrix.columns.of(at) };
            variable.reduced = entries
                .iter()
                .fold(cost, |reduced, &(row, factor)| reduced - factor * self.multipliers[row as usize][0]);
        }
    }

    /// Makes the basis dual feasible with a margin of about `perturbation`. A small infeasibility is removed by shifting the
    /// cost, and a large one by flipping the variable to its other bound.
    fn perturb(&mut self, perturbation: f64) {
        for (at, (variable, cost)) in self.variables.iter_mut().zip(&mut self.costs).enumerate() {
            if variable.direction * variable.reduced < -OPTIMALITY[1].max(10.0 * perturbation) {
                variable.direction = -variable.direction;
            }
            let shift =
                variable.direction * (perturbation * jitter(at) - (variable.direction * variable.reduced).min(0.0));
            (variable.reduced, *cost) = (variable.reduced + shift, *cost + shift);
        }
    }

    fn compute_values(&mut self) {
        self.places.iter_mut().for_each(|place| place.value = 0.0);
        let mut values = self.values();
        let mut rest = self.matrix.constants.iter().map(|constant| [-constant]).collect::<Vec<_>>();
        for (at, &value) in values.iter().enumerate().filter(|(_, value)| **value != 0.0) {
            self.matrix.columns.of(at).iter().for_each(|&(row, factor)| rest[row as usize][0] -= factor * value);
        }
        self.factors.right(&mut rest, false);
        for (place, [value]) in self.places.iter_mut().zip(rest) {
            (place.value, values[place.variable]) = (value, value);
        }
        self.objective = values.iter().zip(&self.costs).map(|(value, cost)| value * cost).sum();
    }

    fn refactor(&mut self) {
        let basic = self.places.iter().map(|place| (place.variable, place.weight)).collect();
        (self.factors, self.places) = self.matrix.factorise(basic, &mut self.variables);
        self.updates = 0;
        self.compute_duals();
        self.perturb(0.0);
        self.compute_values();
    }

    /// Chooses the leaving row by dual steepest edge: the largest infeasibility relative to the length of the edge.
    fn leaving(&mut self) -> Option<usize> {
        let mut best = (0.0, None);
        for (at, place) in self.places.iter_mut().enumerate() {
            let excess = (place.lower - place.value).max(place.value - place.upper);
            if excess > FEASIBILITY && excess * excess > best.0 * place.weight {
                if place.weight == 0.0 {
                    self.factors.row(at, &mut self.multipliers);
                    place.weight = self.multipliers.iter().map(|[entry]| entry * entry).sum();
                }
                if excess * excess > best.0 * place.weight {
                    best = (excess * excess / place.weight, Some(at));
                }
            }
        }
        best.1
    }

    /// Pivots until the values are within their bounds.
    fn iterate(&mut self, enough: f64, budget: &mut Budget) -> Result<(), Ending> {
        let mut scratch = Scratch { dense: vec![0.0; self.matrix.first_slack], ..Scratch::default() };
        while let Some(leaving) = self.leaving() {
            budget.spend()?;
            if self.objective > enough {
                self.compute_duals();
                return Err(Ending::Enough);
            }
            let pivoted = self.pivot(leaving, &mut scratch);
            if self.updates == 0 {
                pivoted?;
            } else if pivoted.is_err() || self.updates >= UPDATES + self.places.len() / ROWS_PER_UPDATE {
                self.refactor();
            }
        }
        Ok(())
    }

    /// Makes one pivot on the leaving row. If that fails, the basis is as it was.
    fn pivot(&mut self, leaving: usize, scratch: &mut Scratch) -> Result<(), Ending> {
        let old = self.places[leaving];
        let (bound, sign) = if old.value < old.lower { (old.lower, -1.0) } else { (old.upper, 1.0) };
        self.factors.row(leaving, &mut self.multipliers);
        self.price(sign, scratch);
        let Some((passed, entering)) = self.ratio_test((old.value - bound).abs(), scratch) else {
            self.multipliers.iter_mut().for_each(|[entry]| *entry *= sign);
            return Err(Ending::Infeasible);
        };
        let Scratch { row, breakpoints, lanes, flipped, .. } = scratch;
        lanes.clear();
        lanes.extend(self.multipliers.iter().map(|&[entry]| [0.0, entry]));
        let weight: f64 = self.multipliers.iter().map(|[entry]| entry * entry).sum();
        self.matrix.columns.of(entering.variable).iter().for_each(|&(row, factor)| lanes[row as usize][0] = factor);
        self.factors.right(lanes, true);
        let new = self.variables[entering.variable];
        let pivot = lanes[leaving][0];
        // The pivot is now known from both its row and its column. If the two differ, the factors have lost their
        // accuracy.
        if (sign * new.direction * pivot / entering.rate - 1.0).abs() > if self.updates == 0 { 0.1 } else { 1e-7 } {
            return Err(Ending::Failed);
        }
        self.flip(&breakpoints[..passed], flipped);

        let dual_step = entering.room.max(0.0) / entering.rate;
        let step = (self.places[leaving].value - bound) / pivot;
        row.iter().for_each(|&(at, entry)| self.variables[at as usize].reduced -= dual_step * entry);
        self.costs[entering.variable] -= new.direction * entering.room.min(0.0);
        self.objective += new.direction * entering.room.max(0.0) * step;
        let inverse = pivot.recip();
        for (place, &[entry, across]) in self.places.iter_mut().zip(lanes.iter()) {
            let ratio = entry * inverse;
            place.value -= step * entry;
            // A weight of 0 means that it is not known, and such a weight is not updated.
            let known = (place.weight + ratio * (ratio * weight - 2.0 * across)).max(LEAST_WEIGHT);
            place.weight = if place.weight == 0.0 { 0.0 } else { known };
        }
        let Variable { lower, upper, .. } = new;
        self.places[leaving] = Place {
            variable: entering.variable,
            value: new.value() + step,
            lower,
            upper,
            weight: (weight * inverse * inverse).max(LEAST_WEIGHT),
        };
        self.variables[entering.variable].direction = 0.0;
        let left = &mut self.variables[old.variable];
        (left.reduced, left.direction) = (-sign * dual_step, if old.lower == old.upper { 0.0 } else { -sign });
        self.factors.update(leaving, pivot);
        self.updates += 1;
        Ok(())
    }

    /// Computes the pivot row of the tableau from the multipliers, with this sign.
    fn price(&self, sign: f64, Scratch { dense, row, .. }: &mut Scratch) {
        let Matrix { rows, first_slack, .. } = &*self.matrix;
        let mut terms = 0;
        row.clear();
        row.extend(
            (*first_slack as u32..)
                .zip(self.multipliers.iter().map(|[entry]| sign * entry))
                .filter(|entry| entry.1.abs() > TINY),
        );
        let slacks = row.len();
        for &(slack, multiplier) in row.iter() {
            let entries = rows.of(slack as usize - first_slack);
            entries.iter().for_each(|&(column, factor)| dense[column as usize] += multiplier * factor);
            terms += entries.len();
        }
        row.resize(slacks + terms.min(*first_slack) + 1, (0, 0.0));
        let mut count = 0;
        let (used, packed) = row.split_at_mut(slacks);
        // The entries are packed without a branch, because the processor could not predict one.
        let mut pack = |column: u32| {
            let entry = std::mem::take(&mut dense[column as usize]);
            packed[count] = (column, entry);
            count += usize::from(entry.abs() > TINY);
        };
        if terms < *first_slack {
            used.iter()
                .flat_map(|&(slack, _)| rows.of(slack as usize - first_slack))
                .for_each(|&(column, _)| pack(column));
        } else {
            (0..*first_slack as u32).for_each(pack);
        }
        row.truncate(slacks + count);
    }

    /// Passes breakpoints for as long as their bounds cannot make up for the `excess`. Returns how many of them, which it puts
    /// first, and the one that enters. `None` if all together cannot.
    fn ratio_test(
        &self,
        mut excess: f64,
        Scratch { row, breakpoints, .. }: &mut Scratch,
    ) -> Option<(usize, Breakpoint)> {
        breakpoints.resize(row.len() + 1, Breakpoint { variable: 0, room: 0.0, rate: 0.0 });
        let mut count = 0;
        for &(at, entry) in row.iter() {
            let Variable { reduced, direction, .. } = self.variables[at as usize];
            breakpoints[count] =
                Breakpoint { variable: at as usize, room: direction * reduced, rate: direction * entry };
            count += usize::from(direction * entry > LEAST_PIVOT);
        }
        let mut passed = 0;
        let mut choice = None::<(usize, Breakpoint)>;
        while passed < count {
            let shorter = |step: f64, point: &Breakpoint| {
                let room = point.room.max(0.0) + OPTIMALITY[0];
                if room < step * point.rate { room / point.rate } else { step }
            };
            let step = breakpoints[passed..count].iter().fold(f64::INFINITY, shorter);
            let first = passed;
            for at in first..count {
                if breakpoints[at].room <= step * breakpoints[at].rate {
                    let Variable { lower, upper, .. } = self.variables[breakpoints[at].variable];
                    excess -= breakpoints[at].rate * (upper - lower);
                    breakpoints.swap(passed, at);
                    passed += 1;
                }
            }
            let steepest = *breakpoints[first..passed].iter().max_by(|a, b| a.rate.total_cmp(&b.rate))?;
            if choice.is_none_or(|(_, earlier)| steepest.rate >= SAFE_PIVOT.min(earlier.rate)) {
                choice = Some((first, steepest));
            }
            if excess <= FEASIBILITY {
                return choice;
            }
        }
        None
    }

    fn flip(&mut self, passed: &[Breakpoint], change: &mut Vec<[f64; 1]>) {
        if passed.is_empty() {
            return;
        }
        change.clear();
        change.resize(self.places.len(), [0.0]);
        for &Breakpoint { variable: at, room, .. } in passed {
            let variable = &mut self.variables[at];
            let step = variable.direction * (variable.upper - variable.lower);
            self.matrix.columns.of(at).iter().for_each(|&(row, factor)| change[row as usize][0] += factor * step);
            self.objective += room * step.abs();
            variable.direction = -variable.direction;
        }
        self.factors.right(change, false);
        self.places.iter_mut().zip(change.iter()).for_each(|(place, [change])| place.value -= change);
    }
}

impl Matrix {
    /// A basis with as many as possible of these variables, each with its weight. The variables learn which they are.
    fn factorise(&self, basic: Vec<(usize, f64)>, variables: &mut [Variable]) -> (Factors, Vec<Place>) {
        let (columns, slacks): (Vec<_>, Vec<_>) = basic.into_iter().partition(|&(at, _)| at < self.first_slack);
        let mut tight = vec![true; self.constants.len()];
        let mut weights = vec![0.0; self.constants.len()];
        for (at, weight) in slacks {
            (tight[at - self.first_slack], weights[at - self.first_slack]) =
                (false, if columns.is_empty() { 1.0 } else { weight });
        }
        let (factors, holders) =
            Factors::new(&columns.iter().map(|&(at, _)| self.columns.of(at)).collect::<Vec<_>>(), &tight);
        columns
            .iter()
            .for_each(|&(at, _)| variables[at].direction = f64::from(variables[at].lower < variables[at].upper));
        let place = |(row, holder): (usize, Option<usize>)| {
            let (variable, weight) = holder.map_or((self.first_slack + row, weights[row]), |column| columns[column]);
            let Variable { lower, upper, direction, .. } = &mut variables[variable];
            *direction = 0.0;
            Place { variable, value: 0.0, lower: *lower, upper: *upper, weight }
        };
        (factors, holders.into_iter().enumerate().map(place).collect())
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::engine::race::Random;

    /// The bound of any multipliers equals the objective only at an optimum, and without costs is positive only for a ray.
    #[test]
    fn any_standings_lead_to_an_optimum_or_a_ray() {
        let mut endings = [0, 0];
        for seed in 0..300 {
            let random = &mut Random::seed_from_u64(seed);
            let standing = |random: &mut Random| {
                [Standing::AtLower, Standing::AtUpper, Standing::Basic(0.0)][random.random_range(0..3)]
            };
            let mut column = |_| Column {
                cost: 1e3 * f64::from(random.random_range(-2..6)),
                bounds: (0.0, random.random_range(0..3).into()),
                standing: standing(random),
            };
            let columns: Vec<Column> = (0..1 + seed).map(&mut column).collect();
            let mut entry = |at: u32| {
                (random.random_range(0..seed + 1) < 8).then(|| (at, [-1.0, 1.0, 1.0, 2.5][random.random_range(0..4)]))
            };
            let entries: Vec<Vec<Entry>> =
                (0..seed / 2).map(|_| (0..=seed as u32).filter_map(&mut entry).collect()).collect();
            let point: Vec<f64> =
                columns.iter().map(|column| column.bounds.1 * f64::from(random.random_range(0..3)) / 2.0).collect();
            let at = |entries: &[Entry], point: &[f64]| {
                entries.iter().map(|&(at, factor)| factor * point[at as usize]).sum::<f64>()
            };
            let mut rows = Vec::new();
            for entries in &entries {
                let side = at(entries, &point) + if seed % 3 == 0 { random.random_range(-2.0..2.0) } else { 0.0 };
                let sides = [(side, side), (side, f64::INFINITY), (f64::NEG_INFINITY, side)][random.random_range(0..3)];
                rows.push(Row { entries, sides, standing: standing(random) });
            }
            let mut lp = Dual::new(&columns, &rows);
            let is_optimal = match lp.solve(f64::INFINITY, &Stop::never()) {
                Ending::Optimal => true,
                Ending::Infeasible => false,
                other => panic!("{other:?} with seed {seed}"),
            };
            let mut bound = 0.0;
            let mut reduced = columns.iter().map(|column| column.cost * f64::from(is_optimal)).collect::<Vec<_>>();
            for (row, dual) in rows.iter().zip(lp.multipliers()) {
                let side = if dual > 0.0 { row.sides.0 } else { row.sides.1 };
                if side.is_finite() {
                    bound += dual * side;
                    row.entries.iter().for_each(|&(at, factor)| reduced[at as usize] -= dual * factor);
                }
                let value = at(row.entries, &lp.values());
                assert!(!is_optimal || (row.sides.0 - 1e-6 < value && value < row.sides.1 + 1e-6), "seed {seed}");
            }
            bound +=
                columns.iter().zip(reduced).map(|(column, reduced)| reduced.min(0.0) * column.bounds.1).sum::<f64>();
            assert!(if is_optimal { (bound - lp.objective()).abs() < 1e-4 } else { bound > 0.0 }, "seed {seed}");
            endings[usize::from(is_optimal)] += 1;
        }
        assert!(endings[0] > 20 && endings[1] > 200, "{endings:?}");
    }
}
