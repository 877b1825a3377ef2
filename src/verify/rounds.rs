//! A proof by rounds, for the latency model.
//!
//! Each customer raises a *level* by a step, so a route is a path through pairs of a level and a node. A round pays a multiplier for
//! each visit, and finds the cheapest ng-paths from both ends. Those rule out arcs, by reduced-cost fixing. At last, the dynamic
//! program over a route's suffixes is pruned by the last round's paths from the start.

use std::ops::RangeInclusive;

use super::arithmetic::{Exact, shifted, total};
use super::document::{Round, Rounds};
use super::latency::{LatencyModel, Suffix, claimed_work};
use super::resources::Direction;
use super::sets::SmallBits;
use super::watch::{Checked, Watch, bytes_of, require};

const MOST_LEVELS: usize = 4000;
const SHIFTS: RangeInclusive<i8> = -60..=60;

/// A label stands for a path from an end to a node. Its level and its price include the step and the multiplier of that node.
#[derive(Clone, Copy, Default)]
struct Label {
    price: i128,
    /// The customers that it may not go to next.
    memory: SmallBits,
}

/// The labels of one direction. A backward label's level counts from the end.
struct Labels {
    /// For each level and node, these are the labels that no other dominates, with the cheapest first.
    at: Vec<Vec<Vec<Label>>>,
    /// So much memory is reserved for them.
    bytes: usize,
}

pub(super) fn check(model: &LatencyModel, proof: &Rounds, bound: Option<i64>, watch: &Watch) -> Checked<()> {
    let bound = claimed_work(bound);
    let mut graph = LevelGraph::new(model, proof, bound, watch)?;
    let mut last: Option<(Labels, &Round)> = None;
    for (number, round) in proof.rounds.iter().enumerate() {
        if let Some((labels, _)) = last.take() {
            watch.release(labels.bytes);
        }
        last = Some((graph.fix_arcs(round, watch)?, round));
        (watch.tell)(number.plus(1), proof.rounds.len().plus(1));
    }
    let Some((forward, round)) = last else { return model.check_suffixes(bound, watch, |_| true) };

    let all = model.customers();
    model.check_suffixes(bound, watch, |&Suffix { first, next, others, work }| {
        let prefix = all.without(others);
        let level = total(prefix.members().map(|customer| graph.steps[customer]));
        if !graph.onward[level][first].has(next) {
            return false;
        }
        let Some(cheapest) = forward.at[level][first].iter().find(|label| label.memory.is_disjoint(others)) else {
            return false;
        };
        let earned = total(prefix.members().map(|customer| i128::from(round.multipliers[customer])));
        cheapest.price.plus(earned) <= shifted(bound.minus(1).minus(work), proof.shift)
    })
}

struct LevelGraph<'a> {
    model: &'a LatencyModel,
    steps: Vec<usize>,
    /// The level after the last customer.
    top: usize,
    /// For each level, this is the least load of customers whose steps add up to it, with the start's load.
    loads: Vec<Option<i64>>,
    /// For the level on leaving a node, and that node, these are the nodes that a route which beats the bound may go to next.
    onward: Vec<Vec<SmallBits>>,
    shift: i8,
    bound: i128,
}

impl<'a> LevelGraph<'a> {
    fn new(model: &'a LatencyModel, proof: &Rounds, bound: i128, watch: &Watch) -> Checked<Self> {
        let nodes = model.nodes();
        let steps = Vec::from_iter(proof.steps.iter().map(|&step| usize::from(step)));
        let top = total(steps.iter().copied());
        let are_valid = nodes > 1 && steps.len() == nodes && steps[0] == 0 && !steps[1..].contains(&0);
        require(
            are_valid && top <= MOST_LEVELS && SHIFTS.contains(&proof.shift),
            "the steps or the shift are out of range",
        )?;
        watch.reserve(bytes_of::<SmallBits>(top.plus(1).times(nodes)))?;

        // This is the dynamic program of the knapsack problem.
        let mut loads = vec![None; top.plus(1)];
        loads[0] = Some(model.weights[0]);
        for (&step, &weight) in steps.iter().zip(&model.weights).skip(1) {
            for level in (step..=top).rev() {
                let with_customer = loads[level.minus(step)].map(|load: i64| load.plus(weight));
                loads[level] = loads[level].into_iter().chain(with_customer).min();
            }
        }
        let is_possible = |level: usize, from: usize, to: usize| {
            let can_leave = if from == 0 { level == 0 } else { steps[from] <= level };
            let can_enter =
                if to == 0 { level == top } else { matches!(loads.get(level.plus(steps[to])), Some(Some(_))) };
            let work = || model.work(loads[level]?, from, to);
            from != to && can_leave && can_enter && work().is_some_and(|work| work < bound)
        };
        let onward_from = |level: usize, from: usize| (0..nodes).filter(|&to| is_possible(level, from, to)).collect();
        let onward = (0..=top).map(|level| (0..nodes).map(|from| onward_from(level, from)).collect()).collect();
        Ok(Self { model, steps, top, loads, onward, shift: proof.shift, bound })
    }

    /// The work of an arc that is kept, in the unit of the multipliers and rounded down.
    #[inline]
    fn price(&self, level: usize, from: usize, to: usize) -> i128 {
        shifted(self.loads[level].and_then(|load| self.model.work(load, from, to)).unwrap_or(0), self.shift)
    }

    /// Keeps the arcs that lie on an ng-route whose price lets it beat the bound. Returns the forward labels.
    fn fix_arcs(&mut self, round: &Round, watch: &Watch) -> Checked<Labels> {
        let nodes = self.model.nodes();
        let is_complete = round.multipliers.len() == nodes
            && round.memories.len() == nodes
            && round.memories.iter().flatten().all(|&node| node < nodes);
        require(is_complete, "a round needs a multiplier and a memory for each node")?;
        let forward = self.label(Direction::Forward, round, watch)?;
        let backward = self.label(Direction::Backward, round, watch)?;
        let earned = total(round.multipliers[1..].iter().copied().map(i128::from));
        let most = shifted(self.bound.minus(1), self.shift).minus(earned);
        for level in 0..=self.top {
            watch.tick()?;
            let suffixes = &backward.at[self.top.minus(level)];
            for (from, prefixes) in forward.at[level].iter().enumerate() {
                let is_needed =
                    |&to: &usize| can_join(prefixes, &suffixes[to], most.minus(self.price(level, from, to)));
                self.onward[level][from] = self.onward[level][from].members().filter(is_needed).collect();
            }
        }
        watch.release(backward.bytes);
        Ok(forward)
    }

    fn label(&self, direction: Direction, round: &Round, watch: &Watch) -> Checked<Labels> {
        let nodes = self.model.nodes();
        let ng_sets: Vec<SmallBits> = round.memories.iter().map(|set| set.iter().copied().collect()).collect();
        let mut bytes = bytes_of::<Vec<Label>>(self.top.plus(1).times(nodes));
        watch.require_room(bytes)?;
        let mut labels = vec![vec![Vec::new(); nodes]; self.top.plus(1)];
        labels[0][0].push(Label::default());
        let mut candidates = Vec::new();
        for level in 1..=self.top {
            for far in (1..nodes).filter(|&far| self.steps[far] <= level) {
                let before = level.minus(self.steps[far]);
                let arc_level = if direction == Direction::Forward { before } else { self.top.minus(before) };
                for (near, parents) in labels[before].iter().enumerate().filter(|(_, parents)| !parents.is_empty()) {
                    let (from, to) = direction.arc(near, far);
                    if self.onward[arc_level][from].has(to) {
                        let price = self.price(arc_level, from, to).minus(round.multipliers[far].into());
                        let allowed = parents.iter().filter(|parent| !parent.memory.has(far));
                        candidates.extend(allowed.map(|parent| Label {
                            price: parent.price.plus(price),
                            memory: (parent.memory & ng_sets[far]).with(far),
                        }));
                    }
                }
                watch.require_room(bytes.plus(size_of_val(&candidates[..])))?;
                candidates.sort_unstable_by_key(|label| label.price);
                let kept = &mut labels[level][far];
                for label in candidates.drain(..) {
                    if !kept.iter().any(|rival| rival.memory.is_within(label.memory)) {
                        kept.push(label);
                    }
                }
                bytes.increase(bytes_of::<Label>(kept.capacity()));
            }
        }
        watch.reserve(bytes)?;
        Ok(Labels { at: labels, bytes })
    }
}

/// Whether some prefix and some suffix remember no customer in common, and together have a price of at most `most`.
#[inline]
fn can_join(prefixes: &[Label], suffixes: &[Label], most: i128) -> bool {
    let Some(cheapest) = suffixes.first() else { return false };
    let mut affordable = prefixes.iter().take_while(|prefix| prefix.price.plus(cheapest.price) <= most);
    affordable.any(|prefix| {
        let left = most.minus(prefix.price);
        suffixes.iter().take_while(|suffix| suffix.price <= left).any(|suffix| prefix.memory.is_disjoint(suffix.memory))
    })
}
