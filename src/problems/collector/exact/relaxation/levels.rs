//! A route is a path in a layered graph, whose nodes are customers with a level of load.
//!
//! Each customer raises the level by an integer step of at least 1. With equal or small integer weights the steps are
//! the weights, and a level is a load. Otherwise the steps approximate the weights, and a level stands for the least
//! load that reaches it.

use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::sets::bits::members;
use crate::problems::collector::latency_model::{LatencyModel, Load};

/// An instance gets one more level per customer for this many nodes.
const NODES_PER_FINENESS: usize = 5;
/// Even a small instance may have this many levels per customer.
const FEWEST_LEVELS_PER_CUSTOMER: usize = 3;
/// No instance has more levels per customer than this, since labelling slows down in proportion.
const MOST_LEVELS_PER_CUSTOMER: usize = 16;
/// An error in the steps counts for little once it is below this share of the total weight.
const NEGLIGIBLE_ERROR: f64 = 1e-3;
/// The error of some steps is multiplied by their number of levels to this power, which trades accuracy for speed.
const LEVELS_EXPONENT: f64 = 0.1;

/// Bit i of a set stands for customer i, and bit 0 for the start or the end.
pub(super) type CustomerSet = u128;

/// Returns the most levels per customer. Finer levels give a better bound, which only a larger instance has time to
/// repay.
fn fineness(model: &LatencyModel) -> usize {
    (model.nodes() / NODES_PER_FINENESS).clamp(FEWEST_LEVELS_PER_CUSTOMER + 1, MOST_LEVELS_PER_CUSTOMER + 1) - 1
}

pub(super) struct Levels<'a> {
    pub(super) model: &'a LatencyModel<'a>,
    pub(super) costs: Vec<Cost>,
    pub(super) steps: Vec<usize>,
    /// Each level has the least load of any set of customers that reaches it, including the start's load. It is `None`
    /// if no set reaches the level.
    loads: Vec<Option<Load>>,
    /// Each level and node has the set of nodes to which an improving route may go next.
    pub(super) successors: Vec<CustomerSet>,
    /// Each level and node has the set of nodes from which an improving route may come, leaving them at that level.
    pub(super) predecessors: Vec<CustomerSet>,
    /// Reduced costs are in fixed point: a cost is multiplied by two to this power and rounded down.
    pub(super) shift: i32,
    /// No arc that is kept costs more than this.
    largest_cost: Cost,
}

impl<'a> Levels<'a> {
    pub(super) fn most(model: &LatencyModel) -> usize {
        (fineness(model) + 1) * model.nodes()
    }

    pub(super) fn new(model: &'a LatencyModel<'a>, cutoff: Cost) -> Self {
        let nodes = model.nodes();
        let costs = model.table();
        let steps = steps(model);
        let top: usize = steps.iter().sum();
        let mut loads: Vec<Option<Load>> = vec![None; top + 1];
        loads[0] = Some(model.weights[0]);
        for (customer, level) in
            model.customers().flat_map(|customer| (steps[customer]..=top).rev().map(move |level| (customer, level)))
        {
            let with_customer = loads[level - steps[customer]].map(|load| load + model.weights[customer]);
            loads[level] = loads[level].into_iter().chain(with_customer).min();
        }
        let mut successors = vec![0; (top + 1) * nodes];
        let mut largest_cost = 1;
        for (level, load) in loads.iter().enumerate().filter_map(|(level, load)| Some((level, (*load)?))) {
            for from in
                (0..nodes).filter(|&from| if level == 0 { from == 0 } else { from != 0 && steps[from] <= level })
            {
                let fits = |to: usize| if to == 0 { level == top } else { to != from && level + steps[to] <= top };
                for to in (0..nodes).filter(|&to| fits(to) && loads[level + steps[to]].is_some()) {
                    let work = model.work(load, costs[from * nodes + to]);
                    if work < cutoff {
                        (successors[level * nodes + from], largest_cost) =
                            (successors[level * nodes + from] | 1 << to, largest_cost.max(work));
                    }
                }
            }
        }
        // A path has at most one arc per level, and a multiplier is at most the largest cost times the number of nodes.
        let largest_cost = if cutoff < FORBIDDEN { largest_cost.max(cutoff / nodes as Cost) } else { largest_cost };
        let shift = 58 - (largest_cost as f64 * ((top + 1 + nodes) * (nodes + 1)) as f64).log2().ceil() as i32;
        let mut levels = Self { model, costs, steps, loads, successors, predecessors: Vec::new(), shift, largest_cost };
        levels.transpose();
        levels
    }

    /// Recomputes the predecessors from the successors.
    pub(super) fn transpose(&mut self) {
        let nodes = self.nodes();
        self.predecessors = vec![0; self.successors.len()];
        for (predecessors, successors) in self.predecessors.chunks_mut(nodes).zip(self.successors.chunks(nodes)) {
            (0..nodes).for_each(|from| members(successors[from]).for_each(|to| predecessors[to] |= 1 << from));
        }
    }

    pub(super) fn nodes(&self) -> usize {
        self.steps.len()
    }

    /// Returns the level that all customers reach together.
    pub(super) fn top(&self) -> usize {
        self.loads.len() - 1
    }

    /// Returns the scaled cost of a kept arc that is left at this level.
    #[inline]
    pub(super) fn arc_cost(&self, level: usize, from: usize, to: usize) -> i64 {
        let product = i128::from(self.loads[level].unwrap_or(0)) * i128::from(self.costs[from * self.nodes() + to]);
        let work = (product >> self.model.shift) as Cost;
        if self.shift >= 0 { work << self.shift } else { work >> -self.shift }
    }

    /// Converts a cost to fixed point, rounding down.
    pub(super) fn scale(&self, cost: Cost) -> i64 {
        shifted(cost, self.shift)
    }

    /// Converts a bound in fixed point to a cost. It rounds up, since costs are integers.
    pub(super) fn unscale(&self, reduced_cost: i64) -> Cost {
        let reduced_cost = reduced_cost.max(0);
        if self.shift >= 0 { -(-reduced_cost >> self.shift) } else { shifted(reduced_cost, -self.shift) }
    }

    /// Returns the largest magnitude that a multiplier may have.
    pub(super) fn largest_multiplier(&self) -> i64 {
        self.scale(self.largest_cost) * self.nodes() as i64
    }
}

/// Returns the coarsest steps that misstate the weights little, or else the best within the [`fineness`].
fn steps(model: &LatencyModel) -> Vec<usize> {
    let weights = || model.customers().map(|customer| model.weights[customer] as f64);
    let total = weights().sum::<f64>();
    let heaviest = weights().fold(0.0, f64::max);
    let step = |weight: f64, unit: f64| if total == 0.0 { 1.0 } else { (weight / unit).round().max(1.0) };
    let levels = |unit: f64| weights().map(|weight| step(weight, unit)).sum::<f64>();
    let error = |unit: f64| weights().map(|weight| (weight - unit * step(weight, unit)).abs()).sum::<f64>();
    let units = (1..=fineness(model) * model.nodes()).map(|parts| heaviest / parts as f64);
    let units = units.take_while(|&unit| levels(unit) <= (fineness(model) * model.nodes()) as f64);
    let rating = |unit: f64| (error(unit) + NEGLIGIBLE_ERROR * total) * levels(unit).powf(LEVELS_EXPONENT);
    let unit = units.min_by(|&a, &b| rating(a).total_cmp(&rating(b))).unwrap_or(heaviest);
    [0].into_iter().chain(weights().map(|weight| step(weight, unit) as usize)).collect()
}

/// Multiplies a cost by two to this power, which is positive where costs are small and negative where they are huge.
fn shifted(cost: Cost, shift: i32) -> i64 {
    if shift >= 0 { (i128::from(cost) << shift).min(1 << 61) as i64 } else { cost >> -shift }
}
