//! Labelling finds the cheapest ng-paths from one end to each node of the layered graph, and reduced-cost fixing
//! removes the arcs that they rule out.

use super::levels::{CustomerSet, Levels};
use crate::engine::sets::bits::members;
use crate::engine::stop::Stop;

/// An unreached node costs more than any path, and twice its cost still fits an `i64`.
const UNREACHED: i64 = i64::MAX / 4;
/// Labelling checks for a stop at each level, and after a node with more labels than this, which is slow to extend.
const LABELS_PER_STOP_CHECK: usize = 200;

/// A label stands for a path between an end and a customer, and includes that customer.
#[derive(Clone, Copy)]
pub(super) struct Label {
    pub(super) reduced_cost: i64,
    /// The ng-memory holds the customers that the path may not visit next.
    pub(super) memory: CustomerSet,
    /// The label extends the one at this customer and position.
    before: (u8, u32),
}

/// The labelling reads this input.
#[derive(Clone, Copy)]
pub(super) struct LabellingInput<'a> {
    pub(super) levels: &'a Levels<'a>,
    pub(super) ng_sets: &'a [CustomerSet],
    pub(super) multipliers: &'a [i64],
    pub(super) stop: &'a Stop,
}

pub(super) struct Paths {
    is_forward: bool,
    most_labels: usize,
    nodes: usize,
    /// The undominated labels are ordered by the steps of their customers, then by their last customer, and then by
    /// reduced cost.
    labels: Vec<Label>,
    starts: Vec<usize>,
    /// Each node of the layered graph has the reduced cost of its cheapest label.
    cheapest: Vec<i64>,
}

impl Paths {
    pub(super) fn new(levels: &Levels, is_forward: bool, most_labels: usize) -> Self {
        Self {
            is_forward,
            most_labels,
            nodes: levels.nodes(),
            labels: Vec::new(),
            starts: Vec::new(),
            cheapest: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn at(&self, steps: usize, customer: usize) -> &[Label] {
        let node = steps * self.nodes + customer;
        &self.labels[self.starts[node]..self.starts[node + 1]]
    }

    #[inline]
    pub(super) fn least(&self, steps: usize, customer: usize) -> i64 {
        self.cheapest[steps * self.nodes + customer]
    }

    /// Labels the paths of fewer steps than `reach` anew, and those one customer longer. Returns the effort spent, or
    /// `None` if it was stopped or ran out of memory.
    pub(super) fn label(&mut self, input: LabellingInput, reach: usize) -> Option<usize> {
        self.labels.clear();
        self.cheapest.clear();
        self.starts.clear();
        self.starts.push(0);
        let mut effort = 0;
        let mut offers = Vec::new();
        let mut found = vec![Label { reduced_cost: 0, memory: 0, before: (0, 0) }];
        for (steps, customer) in
            (0..=input.levels.top()).flat_map(|steps| (0..input.levels.nodes()).map(move |customer| (steps, customer)))
        {
            let before =
                steps.checked_sub(input.levels.steps[customer]).filter(|&before| customer != 0 && before < reach);
            effort += before.map_or(0, |before| self.gather(input, before, customer, &mut offers, &mut found));
            if self.labels.len() > self.most_labels
                || ((customer == 0 || found.len() > LABELS_PER_STOP_CHECK) && input.stop.is_due())
            {
                return None;
            }
            self.cheapest.push(found.first().map_or(UNREACHED, |label| label.reduced_cost));
            self.labels.append(&mut found);
            self.starts.push(self.labels.len());
        }
        Some(effort)
    }

    /// Extends the paths of this many steps to a customer, and returns the effort spent.
    #[inline]
    fn gather(
        &self,
        input: LabellingInput,
        steps: usize,
        customer: usize,
        offers: &mut Vec<(i64, usize)>,
        found: &mut Vec<Label>,
    ) -> usize {
        let LabellingInput { levels, ng_sets, multipliers, .. } = input;
        let (level, arcs) =
            if self.is_forward { (steps, &levels.predecessors) } else { (levels.top() - steps, &levels.successors) };
        let arc_cost = |here| {
            if self.is_forward {
                levels.arc_cost(level, here, customer)
            } else {
                levels.arc_cost(level, customer, here)
            }
        };

        // A path with an empty ng-memory dominates all that cost more, and most arcs have only paths that cost more.
        let mut ceiling = UNREACHED / 2;
        offers.clear();
        let kept = ng_sets[customer] | 1 << customer;
        for here in members(arcs[level * self.nodes + customer]) {
            let least = self.least(steps, here) + arc_cost(here);
            if least <= ceiling {
                offers.push((least, here));
                ceiling = if self.at(steps, here)[0].memory & kept == 0 { least } else { ceiling };
            }
        }
        offers.retain(|&(least, _)| least <= ceiling);
        offers.sort_unstable_by_key(|&(least, _)| least);
        let mut effort = arcs[level * self.nodes + customer].count_ones() as usize / 4;
        for &(least, here) in offers.iter() {
            if least > ceiling {
                break;
            }
            let labels = self.at(steps, here);
            let arc_cost = least - self.least(steps, here);
            for (at, label) in labels.iter().enumerate().filter(|(_, label)| label.memory >> customer & 1 == 0) {
                let reduced_cost = label.reduced_cost + arc_cost;
                let memory = label.memory & kept | 1 << customer;
                if reduced_cost > ceiling {
                    break;
                }
                effort += 1 + found.len() / 4;
                insert_undominated(
                    found,
                    Label {
                        reduced_cost: reduced_cost - multipliers[customer],
                        memory,
                        before: (here as u8, at as u32),
                    },
                );
                ceiling = if memory == 1 << customer { reduced_cost } else { ceiling };
            }
        }
        effort
    }

    /// Returns the customers of a label's path, starting with its last.
    fn trace(&self, levels: &Levels, steps: usize, customer: usize, at: usize) -> impl Iterator<Item = usize> {
        let before = |&(steps, customer, at): &(usize, usize, usize)| {
            let (before, position) = self.at(steps, customer)[at].before;
            Some((steps - levels.steps[customer], before.into(), position as usize))
        };
        std::iter::successors(Some((steps, customer, at)), before)
            .map(|(_, customer, _)| customer)
            .take_while(|&customer| customer != 0)
    }
}

/// Returns the reduced cost and the customers of the cheapest path through all levels. That path has an arc that passes
/// the `middle` level, so the forward paths need a reach of `middle`, and the backward ones the rest.
pub(super) fn cheapest(levels: &Levels, [forward, backward]: [&Paths; 2], middle: usize) -> Option<(i64, Vec<usize>)> {
    let nodes = levels.nodes();
    let top = levels.top();
    let mut least = UNREACHED / 2;
    let mut best = None;
    for (to, level) in
        (1..nodes).flat_map(|to| ((middle + 1).saturating_sub(levels.steps[to])..=middle).map(move |level| (to, level)))
    {
        for from in members(levels.predecessors[level * nodes + to]) {
            let arc_cost = levels.arc_cost(level, from, to);
            for (first, start) in forward.at(level, from).iter().enumerate() {
                let room = least - arc_cost - start.reduced_cost;
                if backward.least(top - level, to) >= room {
                    break;
                }
                let mut ends =
                    backward.at(top - level, to).iter().take_while(|end| end.reduced_cost < room).enumerate();
                if let Some((second, end)) = ends.find(|(_, end)| start.memory & end.memory == 0) {
                    (least, best) =
                        (start.reduced_cost + arc_cost + end.reduced_cost, Some((level, from, to, first, second)));
                }
            }
        }
    }
    let (level, from, to, first, second) = best?;
    let mut path: Vec<usize> = forward.trace(levels, level, from, first).collect();
    path.reverse();
    path.extend(backward.trace(levels, top - level, to, second));
    Some((least, path))
}

/// Adds a label unless another dominates it, and removes those that it dominates.
#[inline]
fn insert_undominated(labels: &mut Vec<Label>, label: Label) {
    let mut position = 0;
    while let Some(rival) = labels.get(position).filter(|rival| rival.reduced_cost <= label.reduced_cost) {
        if rival.memory & !label.memory == 0 {
            return;
        }
        position += 1;
    }
    let mut carried = label;
    let mut kept = position;
    for at in position..labels.len() {
        let rival = labels[at];
        if label.memory & !rival.memory != 0 {
            (labels[kept], carried, kept) = (carried, rival, kept + 1);
        }
    }
    labels.truncate(kept);
    labels.push(carried);
}

/// Keeps only the arcs that are on some path whose reduced cost is below the threshold.
pub(super) fn eliminate(levels: &mut Levels, [forward, backward]: [&Paths; 2], threshold: i64, stop: &Stop) {
    let nodes = levels.nodes();
    let top = levels.top();
    for (level, from) in
        (0..=top).take_while(|_| !stop.is_due()).flat_map(|level| (0..nodes).map(move |from| (level, from)))
    {
        let is_needed = |&to: &usize| {
            let room = threshold - levels.arc_cost(level, from, to);
            let ends = backward.at(top - level, to);
            let cheapest_end = backward.least(top - level, to);
            forward.at(level, from).iter().take_while(|start| start.reduced_cost + cheapest_end < room).any(|start| {
                ends.iter()
                    .take_while(|end| start.reduced_cost + end.reduced_cost < room)
                    .any(|end| start.memory & end.memory == 0)
            })
        };
        let needed =
            members(levels.successors[level * nodes + from]).filter(is_needed).fold(0, |set, to| set | 1 << to);
        levels.successors[level * nodes + from] = needed;
    }
    levels.transpose();
}
