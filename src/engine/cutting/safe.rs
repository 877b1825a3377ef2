//! Bounds that hold whatever the LP solver did (Neumaier and Shcherbina, 2004).
//!
//! For *any* multipliers y, every x within the rows' ranges and its own bounds has
//!
//! ```text
//! c·x  =  y·Ax + (c - yA)·x  >=  Σ_i y_i b_i + Σ_j min(d_j l_j, d_j u_j),     d = c - yA,
//! ```
//!
//! where b_i is the lower end of row i if y_i is positive and the upper end if it is negative. We round the LP's duals
//! to fixed point and evaluate the right side in `i128`, over the columns in the LP and all those outside. With c = 0,
//! a positive value shows that there is no such x, which is how a dual ray is checked.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::model::{FRACTION_BITS, Fixed, Margin, Model, Pricing, WHOLE_GAP};
use super::record::Step;
use super::subproblem::{Subproblem, Variable};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::lp::dual::Standing;

/// Multipliers are refused unless Σ |y_i| (magnitude_i 2^20 + |b_i|) stays below this. Then no reduced cost overflows.
const HEADROOM: f64 = (1u128 << 124) as f64;
/// One pricing pass lets this many columns enter, and one more for every [`COLUMNS_PER_ENTERING`] in the LP.
const LEAST_ENTERING: usize = 50;
const COLUMNS_PER_ENTERING: usize = 8;
/// The columns outside the LP are listed once at most this many survive for each one in it. The list takes memory in
/// every node.
const RESERVE_PER_COLUMN: usize = 8;

/// The evaluated bound of one set of multipliers on one subproblem.
pub(super) struct Certificate<M: Model> {
    value: Fixed,
    with_costs: bool,
    multipliers: Vec<(Arc<M::Row>, Fixed)>,
    /// The reduced costs of the LP's columns, followed by those of a listed reserve.
    reduced: Vec<Fixed>,
    /// The columns outside the LP with the most negative reduced costs.
    pub(super) entering: Vec<M::Column>,
}

impl<M: Model> Certificate<M> {
    /// Evaluates `duals`, one per row in units of cost. Without costs they are taken as a ray.
    /// `None` if the numbers are wild or pricing was stopped.
    pub(super) fn new(model: &M, problem: &Subproblem<M>, duals: &[f64], with_costs: bool) -> Option<Self> {
        let mut certificate =
            Self { value: 0, with_costs, multipliers: Vec::new(), reduced: Vec::new(), entering: Vec::new() };
        let mut size = 0.0;
        for (constraint, &dual) in problem.rows.iter().zip(duals) {
            let multiplier = (dual * (1u64 << FRACTION_BITS) as f64) as Fixed;
            // A multiplier of the wrong sign for its row is taken as zero.
            let side = if multiplier > 0 { constraint.range.lower } else { constraint.range.upper };
            if let Some(side) = side.filter(|_| multiplier != 0) {
                let reach = model.magnitude(&constraint.row) as f64 * f64::from(1 << 20) + side.abs() as f64;
                size += (multiplier as f64).abs() * reach;
                if size > HEADROOM {
                    return None;
                }
                certificate.value += multiplier * Fixed::from(side);
                certificate.multipliers.push((Arc::clone(&constraint.row), multiplier));
            }
        }

        let reserve = problem.reserve.as_deref().unwrap_or_default();
        let listed = problem.columns.iter().map(|variable| variable.column).chain(reserve.iter().copied());
        let start = |column| if with_costs { Fixed::from(model.cost(column)) << FRACTION_BITS } else { 0 };
        let mut reduced: Vec<Fixed> = listed.clone().map(start).collect();
        let mut index = model.index(listed);
        for (row, multiplier) in &certificate.multipliers {
            model.terms(row, &mut index, |position, factor| reduced[position] -= multiplier * Fixed::from(factor));
        }

        let mut value = Some(certificate.value);
        let mut pay = |reduced: Fixed, amount: i64| {
            value = value.and_then(|value| value.checked_add(reduced.checked_mul(Fixed::from(amount))?));
        };
        for (variable, &reduced) in problem.columns.iter().zip(&reduced) {
            pay(reduced, if reduced < 0 { variable.upper } else { variable.lower });
        }
        let mut entering = Cheapest::new(problem.columns.len() / COLUMNS_PER_ENTERING + LEAST_ENTERING);
        let mut enter = |column: M::Column, reduced: Fixed| {
            pay(reduced, model.bounds(column).1);
            entering.push(column, reduced);
            true
        };
        for (&column, &reduced) in reserve.iter().zip(&reduced[problem.columns.len()..]) {
            if reduced < 0 {
                enter(column, reduced);
            }
        }
        if problem.reserve.is_none() && !certificate.price_outside(model, problem, 0, enter) {
            return None;
        }
        // Columns that are negative by rounding noise alone are paid for, but would not move the LP.
        let noise = if with_costs { problem.unit * 1e-7 } else { 1e-9 } * (1u64 << FRACTION_BITS) as f64;
        Some(Self { value: value?, reduced, entering: entering.below(-noise as Fixed), ..certificate })
    }

    fn price_outside(
        &self,
        model: &M,
        problem: &Subproblem<M>,
        threshold: Fixed,
        mut take: impl FnMut(M::Column, Fixed) -> bool,
    ) -> bool {
        let inside: FxHashSet<M::Column> = problem.columns.iter().map(|variable| variable.column).collect();
        let multipliers: Vec<_> = self.multipliers.iter().map(|(row, multiplier)| (&**row, *multiplier)).collect();
        let take = &mut |column, reduced| inside.contains(&column) || take(column, reduced);
        model.price(&mut Pricing { multipliers: &multipliers, with_costs: self.with_costs, threshold, take })
    }

    /// A lower bound for the subproblem. Costs are whole, so the value rounds up.
    pub(super) fn bound(&self) -> Cost {
        if self.with_costs {
            (-(-self.value >> FRACTION_BITS)).clamp(-Fixed::from(FORBIDDEN), Fixed::from(FORBIDDEN)) as Cost
        } else if self.value > 0 {
            FORBIDDEN
        } else {
            -FORBIDDEN
        }
    }

    pub(super) fn step(&self) -> (Step<M::Row>, Cost) {
        (Step { multipliers: self.multipliers.clone(), is_ray: !self.with_costs }, self.bound())
    }

    /// What this says about each listed column, for the solutions that beat the cutoff.
    pub(super) fn margins(
        &self,
        model: &M,
        problem: &Subproblem<M>,
        cutoff: Cost,
    ) -> impl Iterator<Item = Margin<M::Column>> {
        let room =
            (Fixed::from(cutoff - 1) << FRACTION_BITS).saturating_sub(self.value).max(0) / Fixed::from(WHOLE_GAP) + 1;
        let inside = problem.columns.iter().map(|variable| (variable.column, (variable.lower, variable.upper)));
        let outside =
            problem.reserve.iter().flat_map(|reserve| reserve.iter()).map(|&column| (column, model.bounds(column)));
        let margin = move |((column, bounds), reduced): (_, &Fixed)| Margin {
            column,
            bounds,
            share: (reduced / room).clamp((-WHOLE_GAP).into(), WHOLE_GAP.into()) as i32,
        };
        inside.chain(outside).zip(&self.reduced).map(margin)
    }

    /// Moves the dearest idle columns out of an LP that has far more columns than rows, to be priced like the others
    /// outside. Tells whether it did. The subproblem must be the one evaluated, and this is the last use of that.
    pub(super) fn shelve(&self, model: &M, problem: &mut Subproblem<M>) -> bool {
        let count = problem.columns.len();
        let room = 2 * problem.rows.len();
        if count <= 2 * room {
            return false;
        }
        let threshold = *self.reduced[..count].to_vec().select_nth_unstable(room).1;
        let mut reduced = self.reduced.iter();
        let is_idle = |variable: &mut Variable<M::Column>| {
            reduced.next() > Some(&threshold.max(0))
                && variable.standing == Standing::AtLower
                && (variable.lower == 0 && (0, variable.upper) == model.bounds(variable.column))
                // The reserve is thinned by what a whole step would cost.
                && model.is_integer(variable.column)
        };
        let shelved: Vec<M::Column> = problem.columns.extract_if(.., is_idle).map(|variable| variable.column).collect();
        problem.reserve = problem.reserve.take().map(|reserve| [&reserve, &shelved[..]].concat().into());
        !shelved.is_empty()
    }

    /// Reduced-cost fixing. Moving a column one step off the bound that it was paid at adds the size of its reduced
    /// cost to the value, so the room under the cutoff limits the steps. The subproblem must be the one evaluated.
    pub(super) fn eliminate(&self, model: &M, problem: &mut Subproblem<M>, cutoff: Cost) {
        let room = (Fixed::from(cutoff - 1) << FRACTION_BITS).saturating_sub(self.value);
        if room < 0 || cutoff >= FORBIDDEN || !self.with_costs {
            return;
        }
        for (variable, &reduced) in problem.columns.iter_mut().zip(&self.reduced) {
            let width = Fixed::from(variable.upper - variable.lower);
            if reduced.abs().saturating_mul(width) > room && model.is_integer(variable.column) {
                let steps = (room / reduced.abs()) as i64;
                if reduced > 0 {
                    variable.upper = variable.lower + steps;
                } else {
                    variable.lower = variable.upper - steps;
                }
            }
        }
        if let Some(reserve) = &problem.reserve {
            let priced = reserve.iter().zip(&self.reduced[problem.columns.len()..]);
            problem.reserve =
                Some(priced.filter(|&(_, &reduced)| reduced <= room).map(|(&column, _)| column).collect());
        } else {
            // Once the survivors are few enough to list, pricing never has to look at the others again.
            let mut survivors = Vec::new();
            let most = RESERVE_PER_COLUMN * problem.columns.len();
            let keep = |column, _| {
                survivors.push(column);
                survivors.len() <= most
            };
            if self.price_outside(model, problem, room.saturating_add(1), keep) {
                problem.reserve = Some(survivors.into());
            }
        }
    }
}

/// The columns of least reduced cost in a stream, in bounded memory.
struct Cheapest<C> {
    wanted: usize,
    columns: Vec<(C, Fixed)>,
}

impl<C> Cheapest<C> {
    fn new(wanted: usize) -> Self {
        Self { wanted, columns: Vec::new() }
    }

    fn push(&mut self, column: C, reduced: Fixed) {
        self.columns.push((column, reduced));
        if self.columns.len() >= 4 * self.wanted {
            self.trim();
        }
    }

    fn trim(&mut self) {
        if self.columns.len() > self.wanted {
            self.columns.select_nth_unstable_by_key(self.wanted, |&(_, reduced)| reduced);
            self.columns.truncate(self.wanted);
        }
    }

    fn below(mut self, threshold: Fixed) -> Vec<C> {
        self.trim();
        self.columns.into_iter().filter(|&(_, reduced)| reduced < threshold).map(|(column, _)| column).collect()
    }
}
