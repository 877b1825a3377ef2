//! Local search on a comb: tightening its sets node by node, and choosing its teeth anew.
//!
//! A comb's violation is 1 + Σ (3 - x(δ(T))) - x(δ(H)). So each set wants a light boundary, and a tooth is worth having
//! if it is crossed less than three times. Sets grow and shrink in maximum-adjacency order, through plateaus, and fall
//! back to the best point passed (after Naddef and Thienel, 2002, and Concorde's tightening).

use std::collections::BinaryHeap;

use crate::engine::graphs::support::Support;
use crate::engine::sets::node_set::NodeSet;

/// A pass gives up once the boundary is this much above its best, or after this many moves without a better one.
const CLIMB: f64 = 1.5;
const PATIENCE: usize = 30;

const HANDLE: usize = 0;
/// This marks a node that is in no tooth. The handle's number is free for that, since it is never a tooth's.
const NO_TOOTH: usize = HANDLE;
/// A new tooth grows only from an edge whose value is above this. Lighter edges rarely repay the search.
const LEAST_TOOTH_EDGE: f64 = 0.2;
/// A comb that is violated by no more than this is dropped.
const LEAST_VIOLATION: f64 = 1e-3;

/// Sets that may be, or may be made into, a violated comb.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Sketch {
    pub(super) handle: NodeSet,
    pub(super) teeth: Vec<NodeSet>,
}

pub(super) struct Workbench<'a> {
    support: &'a Support,
    in_handle: Vec<bool>,
    tooth_of: Vec<usize>,
    /// The handle, then the teeth.
    parts: Vec<Part>,
    /// For a pass: how strongly each node is attached to the side that is growing, and the nodes where that is not 0.
    pull: Vec<f64>,
    pulled: Vec<usize>,
    heap: BinaryHeap<(u64, usize)>,
    moved: Vec<usize>,
}

#[derive(Default)]
struct Part {
    nodes: Vec<usize>,
    boundary: f64,
    /// For a tooth, how many of its nodes are outside and inside the handle.
    sides: [usize; 2],
}

impl<'a> Workbench<'a> {
    pub(super) fn new(support: &'a Support) -> Self {
        let nodes = support.nodes();
        let in_handle = vec![false; nodes];
        let tooth_of = vec![NO_TOOTH; nodes];
        let pull = vec![0.0; nodes];
        let (parts, pulled, heap, moved) = Default::default();
        Self { support, in_handle, tooth_of, parts, pull, pulled, heap, moved }
    }

    /// A violated comb near the sketch, if it finds one.
    pub(super) fn refine(&mut self, sketch: &Sketch) -> Option<Sketch> {
        self.open(sketch.handle.iter());
        for tooth in &sketch.teeth {
            if tooth.iter().all(|node| self.tooth_of[node] == NO_TOOTH) {
                self.open(tooth.iter());
            }
        }
        (0..self.parts.len()).for_each(|part| self.tighten(part));
        self.recruit_teeth();

        // A comb has an odd number of teeth, so the odd number of lightest teeth with the largest violation is kept.
        let mut teeth: Vec<&Part> = self.parts[1..].iter().filter(|tooth| !tooth.sides.contains(&0)).collect();
        teeth.sort_by(|a, b| a.boundary.total_cmp(&b.boundary));
        let worth = |count: usize| teeth[..count].iter().map(|tooth| 3.0 - tooth.boundary).sum::<f64>();
        let count = (3..=teeth.len()).step_by(2).max_by(|&a, &b| worth(a).total_cmp(&worth(b)));
        let set = |part: &Part| NodeSet::new(part.nodes.iter().copied());
        let refined =
            count.filter(|&count| 1.0 + worth(count) - self.parts[HANDLE].boundary > LEAST_VIOLATION).map(|count| {
                Sketch {
                    handle: set(&self.parts[HANDLE]),
                    teeth: teeth[..count].iter().map(|tooth| set(tooth)).collect(),
                }
            });
        for node in self.parts.drain(..).flat_map(|part| part.nodes) {
            (self.in_handle[node], self.tooth_of[node]) = (false, NO_TOOTH);
        }
        refined
    }

    /// Adds the handle, or if there is one, a tooth.
    fn open(&mut self, nodes: impl Iterator<Item = usize>) {
        let part = self.parts.len();
        let nodes = nodes.collect::<Vec<_>>();
        self.parts.push(Part::default());
        nodes.iter().for_each(|&node| self.toggle(part, node));
        let edges = nodes.iter().flat_map(|&node| self.support.at(node));
        self.parts[part].boundary = edges.filter(|&(other, _)| !self.holds(part, other)).map(|(_, value)| value).sum();
        self.parts[part].nodes = nodes;
    }

    /// Grows a tooth from each edge across the handle that no tooth touches, the heaviest first.
    fn recruit_teeth(&mut self) {
        let edges =
            self.parts[HANDLE].nodes.iter().flat_map(|&u| self.support.at(u).map(move |(v, value)| (u, v, value)));
        let mut across: Vec<_> =
            edges.filter(|&(_, v, value)| !self.in_handle[v] && value > LEAST_TOOTH_EDGE).collect();
        across.sort_by(|a, b| b.2.total_cmp(&a.2));
        for (u, v, _) in across {
            if self.tooth_of[u] == NO_TOOTH && self.tooth_of[v] == NO_TOOTH {
                self.open([u, v].into_iter());
                self.tighten(self.parts.len() - 1);
            }
        }
    }

    fn holds(&self, part: usize, node: usize) -> bool {
        if part == HANDLE { self.in_handle[node] } else { self.tooth_of[node] == part }
    }

    /// Whether the teeth stay disjoint, and each on both sides of the handle, if the node enters or leaves the part.
    fn may_toggle(&self, part: usize, node: usize) -> bool {
        let tooth = self.tooth_of[node];
        tooth == NO_TOOTH
            || ((part == HANDLE || part == tooth) && self.parts[tooth].sides[usize::from(self.in_handle[node])] > 1)
    }

    /// Moves a node into or out of a part. The part's list of nodes and its boundary are left to the caller.
    fn toggle(&mut self, part: usize, node: usize) {
        if self.tooth_of[node] != NO_TOOTH {
            self.parts[self.tooth_of[node]].sides[usize::from(self.in_handle[node])] -= 1;
        }
        if part == HANDLE {
            self.in_handle[node] ^= true;
        } else {
            self.tooth_of[node] = if self.tooth_of[node] == part { NO_TOOTH } else { part };
        }
        if self.tooth_of[node] != NO_TOOTH {
            self.parts[self.tooth_of[node]].sides[usize::from(self.in_handle[node])] += 1;
        }
    }

    fn tighten(&mut self, part: usize) {
        for grows in [true, false] {
            // No boundary is below 2 once the subtours are gone.
            if self.parts[part].boundary > 2.0 + 1e-6 {
                self.pass(part, grows);
            }
        }
    }

    /// Moves nodes into the part, or out of it, and keeps the prefix of the moves that lightens its boundary most.
    fn pass(&mut self, part: usize, grows: bool) {
        let support = self.support;
        let mut nodes = std::mem::take(&mut self.parts[part].nodes);
        for (u, (v, value)) in nodes.iter().flat_map(|&u| support.at(u).map(move |edge| (u, edge))) {
            if !self.holds(part, v) {
                self.attract(if grows { v } else { u }, value);
            }
        }
        let mut change = 0.0;
        let mut best = (-1e-6, 0);
        while let Some((_, node)) = self.heap.pop() {
            if self.holds(part, node) == grows || !self.may_toggle(part, node) {
                continue;
            }
            change += 2.0 - 2.0 * self.pull[node];
            if change > best.0 + CLIMB || self.moved.len() > best.1 + PATIENCE {
                break;
            }
            self.toggle(part, node);
            self.moved.push(node);
            if change < best.0 {
                best = (change - 1e-6, self.moved.len());
            }
            for (other, value) in support.at(node) {
                if self.holds(part, other) != grows {
                    self.attract(other, value);
                }
            }
        }
        while self.moved.len() > best.1
            && let Some(node) = self.moved.pop()
        {
            self.toggle(part, node);
        }
        nodes.append(&mut self.moved);
        nodes.retain(|&node| self.holds(part, node));
        self.parts[part].nodes = nodes;
        self.parts[part].boundary += best.0 + 1e-6;
        self.heap.clear();
        self.pulled.drain(..).for_each(|node| self.pull[node] = 0.0);
    }

    fn attract(&mut self, node: usize, value: f64) {
        self.pulled.push(node);
        self.pull[node] += value;
        // Non-negative floats are ordered as their bits are.
        self.heap.push((self.pull[node].to_bits(), node));
    }
}
