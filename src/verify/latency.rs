//! The latency model: one route through all customers, whose arcs cost load times length. That is the collector's problem, and
//! `latency` is the same backwards.

use rustc_hash::FxHashMap;

use super::arithmetic::{Exact, convert, shifted, total};
use super::sets::SmallBits;
use super::watch::{Checked, Watch, require};
use crate::core::error::{Error, Result};
use crate::core::scale::Scale;
use crate::solver::{Instance, Problem};

const MOST_CUSTOMERS: usize = 127;
/// No route has so much work, so to prove this bound is to prove that there is no route.
const UNREACHABLE_WORK: i128 = 1 << 60;
/// A state and its share of the hash table take about so much memory.
const BYTES_PER_STATE: usize = 100;

/// Node 0 is the start when it is left, and the end when it is reached.
pub(super) struct LatencyModel {
    pub(super) weight_scale: Scale,
    /// The first is the load at the start.
    pub(super) weights: Vec<i64>,
    lengths: Vec<Vec<Option<i64>>>,
    /// A load times a length, times two to this power, is work in the objective's unit.
    shift: i8,
}

/// The last part of a route.
pub(super) struct Suffix {
    /// Its first customer.
    pub(super) first: usize,
    /// The node after that.
    pub(super) next: usize,
    /// Its other customers.
    pub(super) others: SmallBits,
    pub(super) work: i128,
}

/// The work that a certificate claims for every route. `None` claims that there is no route.
pub(super) fn claimed_work(bound: Option<i64>) -> i128 {
    bound.map_or(UNREACHABLE_WORK, i128::from)
}

impl LatencyModel {
    /// Returns `None` for the other problems.
    pub(super) fn of(instance: &Instance) -> Result<Option<Self>> {
        let distances = instance.distances();
        let problem = instance.problem();
        let (scales, stated_weights, start_weight) = match problem {
            Problem::Collector(rules) => (rules.work_scales(distances)?, &rules.weights, rules.start_weight),
            Problem::Latency(rules) => (rules.work_scales(distances)?, &rules.weights, rules.return_leg.into()),
            _ => return Ok(None),
        };
        let (start, end) = problem.ends(0);
        let customers = Vec::from_iter((0..distances.nodes()).filter(|&node| node != start && node != end));
        if customers.len() > MOST_CUSTOMERS {
            let count = customers.len();
            return Err(Error::Unsupported(format!("a certificate takes at most {MOST_CUSTOMERS} sites, not {count}")));
        }

        let mut weights = vec![scales.weight.units(start_weight)];
        for &node in &customers {
            weights.push(scales.weight.units(stated_weights.as_ref().map_or(1.0, |weights| weights[node])));
        }
        let length = |tail: usize, head: usize| {
            let distance = match problem {
                Problem::Latency(rules) if !rules.return_leg && tail == start => 0.0,
                Problem::Latency(_) => distances.between(head, tail),
                _ => distances.between(tail, head),
            };
            let inner = match problem {
                Problem::Collector(rules) if head != end => rules.inner.as_ref().map_or(0.0, |inner| inner[head]),
                _ => 0.0,
            };
            distance.is_finite().then(|| scales.length.units(distance).plus(scales.length.units(inner)))
        };
        let tails = [&[start], &customers[..]].concat();
        let heads = [&[end], &customers[..]].concat();
        let lengths = tails.iter().map(|&tail| heads.iter().map(|&head| length(tail, head)).collect()).collect();
        let shift = convert::<u32, i8>(scales.shift).negated();
        Ok(Some(Self { weight_scale: scales.weight, weights, lengths, shift }))
    }

    pub(super) fn nodes(&self) -> usize {
        self.weights.len()
    }

    pub(super) fn customers(&self) -> SmallBits {
        (1..self.nodes()).collect()
    }

    /// The work of an arc under this load, rounded down, or `None` if the arc is forbidden.
    #[inline]
    pub(super) fn work(&self, load: i64, from: usize, to: usize) -> Option<i128> {
        Some(shifted(i128::from(load).times(self.lengths[from][to]?.into()), self.shift))
    }

    pub(super) fn check_plain(&self, bound: Option<i64>, watch: &Watch) -> Checked<()> {
        self.check_suffixes(claimed_work(bound), watch, |_| true)
    }

    /// Shows that no route has less work than the bound, by dynamic programming over the sets of customers that a route ends
    /// with. `is_promising` must accept every suffix of a route that beats the bound.
    pub(super) fn check_suffixes(
        &self,
        bound: i128,
        watch: &Watch,
        is_promising: impl Fn(&Suffix) -> bool,
    ) -> Checked<()> {
        let all = self.customers();
        // A layer has the least work of the suffixes of one length, by their customers and their first node.
        let mut layer = FxHashMap::from_iter([((SmallBits::default(), 0), 0_i128)]);
        for _ in 1..self.nodes() {
            let mut longer = FxHashMap::<(SmallBits, usize), i128>::default();
            for (&(others, next), &so_far) in &layer {
                watch.require_room(layer.len().plus(longer.len()).times(BYTES_PER_STATE))?;
                let earlier = all.without(others);
                let load = self.weights[0].plus(total(earlier.members().map(|customer| self.weights[customer])));
                for first in earlier.members() {
                    let Some(work) = self.work(load, first, next).map(|work| so_far.plus(work)) else { continue };
                    if work < bound && is_promising(&Suffix { first, next, others, work }) {
                        let least = longer.entry((others.with(first), first)).or_insert(work);
                        *least = work.min(*least);
                    }
                }
            }
            layer = longer;
        }
        let mut routes =
            layer.iter().filter_map(|(&(_, first), work)| Some(work.plus(self.work(self.weights[0], 0, first)?)));
        require(routes.all(|work| work >= bound), "a route beats the bound")
    }
}
