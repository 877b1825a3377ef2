//! The layered graph in which a route is a path: a node is a site with a level of load.
//!
//! Each site raises the level by a whole step of at least 1. With equal or small whole weights the steps are the weights,
//! and a level is a load. Otherwise they are the weights roughly, and a level stands for the least load that reaches it.

use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::sets::bits::members;
use crate::problems::collector::haul::{Haul, Load};

/// Bit i is site i, and bit 0 the start or the end.
pub(super) type Sites = u128;

/// The most levels per site. Finer ones give a better bound, which only a larger instance has time to repay.
fn fineness(haul: &Haul) -> usize {
    (haul.nodes() / 5).clamp(4, 17) - 1
}

pub(super) struct Levels<'a> {
    pub(super) haul: &'a Haul<'a>,
    pub(super) costs: Vec<Cost>,
    pub(super) steps: Vec<usize>,
    /// No set of sites that reaches a level weighs less, with the start's load. `None` where none reaches it.
    loads: Vec<Option<Load>>,
    /// By level on leaving and by node, where a better route may go next.
    pub(super) onward: Vec<Sites>,
    /// The same arcs, by level on leaving and by the node that they lead to.
    pub(super) inward: Vec<Sites>,
    /// Prices are costs times two to this power, rounded down.
    pub(super) shift: i32,
    /// No arc that is kept costs more.
    dearest: Cost,
}

impl<'a> Levels<'a> {
    pub(super) fn most(haul: &Haul) -> usize {
        (fineness(haul) + 1) * haul.nodes()
    }

    pub(super) fn new(haul: &'a Haul<'a>, cutoff: Cost) -> Self {
        let (nodes, costs, steps) = (haul.nodes(), haul.table(), steps(haul));
        let top: usize = steps.iter().sum();
        let mut loads: Vec<Option<Load>> = vec![None; top + 1];
        loads[0] = Some(haul.weights[0]);
        for (site, level) in haul.sites().flat_map(|site| (steps[site]..=top).rev().map(move |level| (site, level))) {
            let with_site = loads[level - steps[site]].map(|load| load + haul.weights[site]);
            loads[level] = loads[level].into_iter().chain(with_site).min();
        }
        let (mut onward, mut dearest) = (vec![0; (top + 1) * nodes], 1);
        for (level, load) in loads.iter().enumerate().filter_map(|(level, load)| Some((level, (*load)?))) {
            for from in
                (0..nodes).filter(|&from| if level == 0 { from == 0 } else { from != 0 && steps[from] <= level })
            {
                let fits = |to: usize| if to == 0 { level == top } else { to != from && level + steps[to] <= top };
                for to in (0..nodes).filter(|&to| fits(to) && loads[level + steps[to]].is_some()) {
                    let work = haul.work(load, costs[from * nodes + to]);
                    if work < cutoff {
                        (onward[level * nodes + from], dearest) =
                            (onward[level * nodes + from] | 1 << to, dearest.max(work));
                    }
                }
            }
        }
        // A path has at most one arc per level, and a multiplier is at most as many of the dearest as there are nodes.
        let dearest = if cutoff < FORBIDDEN { dearest.max(cutoff / nodes as Cost) } else { dearest };
        let shift = 58 - (dearest as f64 * ((top + 1 + nodes) * (nodes + 1)) as f64).log2().ceil() as i32;
        let mut levels = Self { haul, costs, steps, loads, onward, inward: Vec::new(), shift, dearest };
        levels.transpose();
        levels
    }

    /// Brings `inward` up to date.
    pub(super) fn transpose(&mut self) {
        let nodes = self.nodes();
        self.inward = vec![0; self.onward.len()];
        for (inward, onward) in self.inward.chunks_mut(nodes).zip(self.onward.chunks(nodes)) {
            (0..nodes).for_each(|from| members(onward[from]).for_each(|to| inward[to] |= 1 << from));
        }
    }

    pub(super) fn nodes(&self) -> usize {
        self.steps.len()
    }

    /// The level of all sites together.
    pub(super) fn top(&self) -> usize {
        self.loads.len() - 1
    }

    /// Of an arc that is kept, and left at this level.
    #[inline]
    pub(super) fn price(&self, level: usize, from: usize, to: usize) -> i64 {
        let product = i128::from(self.loads[level].unwrap_or(0)) * i128::from(self.costs[from * self.nodes() + to]);
        let work = (product >> self.haul.shift) as Cost;
        if self.shift >= 0 { work << self.shift } else { work >> -self.shift }
    }

    /// Rounded down.
    pub(super) fn price_of(&self, cost: Cost) -> i64 {
        shifted(cost, self.shift)
    }

    /// Rounded up, since costs are whole.
    pub(super) fn cost_of(&self, price: i64) -> Cost {
        let price = price.max(0);
        if self.shift >= 0 { -(-price >> self.shift) } else { shifted(price, -self.shift) }
    }

    /// The most that a multiplier may be in size.
    pub(super) fn largest_price(&self) -> i64 {
        self.price_of(self.dearest) * self.nodes() as i64
    }
}

/// The coarsest steps that misstate the weights little, or else the best within the [`fineness`].
fn steps(haul: &Haul) -> Vec<usize> {
    let weights = || haul.sites().map(|site| haul.weights[site] as f64);
    let (total, heaviest) = (weights().sum::<f64>(), weights().fold(0.0, f64::max));
    let step = |weight: f64, unit: f64| if total == 0.0 { 1.0 } else { (weight / unit).round().max(1.0) };
    let levels = |unit: f64| weights().map(|weight| step(weight, unit)).sum::<f64>();
    let error = |unit: f64| weights().map(|weight| (weight - unit * step(weight, unit)).abs()).sum::<f64>();
    let units = (1..=fineness(haul) * haul.nodes()).map(|parts| heaviest / parts as f64);
    let units = units.take_while(|&unit| levels(unit) <= (fineness(haul) * haul.nodes()) as f64);
    let rating = |unit: f64| (error(unit) + 1e-3 * total) * levels(unit).powf(0.1);
    let unit = units.min_by(|&a, &b| rating(a).total_cmp(&rating(b))).unwrap_or(heaviest);
    [0].into_iter().chain(weights().map(|weight| step(weight, unit) as usize)).collect()
}

/// A cost in the units of prices. Those are finer where costs are small, and coarser where they are huge.
fn shifted(cost: Cost, shift: i32) -> i64 {
    if shift >= 0 { (i128::from(cost) << shift).min(1 << 61) as i64 } else { cost >> -shift }
}
