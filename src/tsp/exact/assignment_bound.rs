//! Branch and bound on the assignment relaxation, for asymmetric costs (Carpaneto and Toth, 1980).
//!
//! An optimal assignment is a set of cycles. A tour lacks some arc of the cycle with the fewest free arcs, and the
//! children say which is the first that it lacks. Each child's bound takes one augmentation. Karp's patching turns each
//! assignment into a tour.

use super::tree_bound::{self, NAME};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::Result;
use crate::engine::graphs::assignment::Assignment;
use crate::engine::race::Race;
use crate::engine::tree::{Child, Expansion, Explorer, Tree, Visit};
use crate::tsp::course::Course;
use crate::tsp::graph::Graph;
use crate::tsp::heuristics::chained::Chain;
use crate::tsp::heuristics::groundwork::Groundwork;

/// How many nodes `auto` gives this method. They settle the instances whose assignment bound is all but tight.
const ATTEMPTED_NODES: usize = 30;

pub(crate) fn run(graph: &Graph, race: &Race) -> Result<()> {
    tree_bound::require_size(NAME, graph.costs.nodes(), race)?;
    graph.offer_any_tour(race);
    if let Some(groundwork) = Groundwork::new(graph, race, false) {
        Chain::new(&groundwork, race, 0).warm_up();
    }
    let costs = arc_costs(graph);
    if let Some(tree) = plant(&costs, graph, race) {
        race.on_all_threads(|thread| tree.work(thread, &mut Brancher::new(&costs, graph, race)));
    }
    Ok(())
}

pub(crate) fn attempt(graph: &Graph, race: &Race) {
    if tree_bound::require_size(NAME, graph.costs.nodes(), race).is_ok() {
        let costs = arc_costs(graph);
        if let Some(tree) = plant(&costs, graph, race) {
            tree.work_for(0, &mut Brancher::new(&costs, graph, race), ATTEMPTED_NODES);
        }
    }
}

/// The cost matrix, row after row. Loops are forbidden, and so are the arcs that share a tail or a head with a fixed
/// arc.
fn arc_costs(graph: &Graph) -> Vec<Cost> {
    let nodes = graph.costs.nodes();
    let cost = |(from, to): (usize, usize)| {
        let (u, v) = graph.edge(from, to);
        let is_open = graph.is_fixed(u, v) || (graph.fixed.is_end(u) && graph.fixed.is_end(v));
        if from != to && is_open { graph.cost(u, v) } else { FORBIDDEN }
    };
    (0..nodes).flat_map(|from| (0..nodes).map(move |to| (from, to))).map(cost).collect()
}

/// The tree with its root solved. `None` if that was stopped or shows that there is no tour.
fn plant<'a>(costs: &[Cost], graph: &Graph, race: &'a Race<'a>) -> Option<Tree<'a, Node>> {
    let nodes = graph.costs.nodes();
    let mut assignment = Assignment::empty(nodes);
    for row in 0..nodes {
        if race.is_over() {
            return None;
        }
        if !assignment.assign(row, |from, to| costs[from * nodes + to]) {
            race.prove(NAME, race.cutoff());
            return None;
        }
    }
    let bound = (0..nodes).map(|from| costs[from * nodes + assignment.column_of(from)]).sum();
    Some(Tree::new(race, NAME, Node { assignment, excluded: Vec::new(), is_kept: vec![false; nodes] }, bound))
}

#[derive(Clone)]
struct Node {
    /// The assignment that is optimal without the `excluded` arcs and with the kept ones.
    assignment: Assignment,
    excluded: Vec<(u32, u32)>,
    /// Whether each node must keep the successor that it has.
    is_kept: Vec<bool>,
}

struct Brancher<'a> {
    costs: &'a [Cost],
    /// `costs` less the arcs that the node in hand excludes.
    allowed: Vec<Cost>,
    graph: &'a Graph<'a>,
    race: &'a Race<'a>,
}

impl Explorer for Brancher<'_> {
    type Node = Node;

    fn expand(&mut self, mut node: Node, visit: &Visit<Node>) -> Expansion<Node> {
        let nodes = node.is_kept.len();
        let next: Vec<usize> = (0..nodes).map(|from| node.assignment.column_of(from)).collect();
        let cycles = cycles(&next);
        self.patch(next.clone(), &cycles);
        if visit.raise(self.cost_of(&node.assignment)) {
            return Expansion::Children(Vec::new());
        } else if cycles.len() == 1 {
            return Expansion::Abandoned;
        }

        let free = cycles.into_iter().map(|cycle| cycle.into_iter().filter(|&from| !node.is_kept[from]).collect());
        let tails: Vec<usize> = free.min_by_key(Vec::len).unwrap_or_default();
        let slots = |node: &Node| node.excluded.iter().map(|&(from, to)| from as usize * nodes + to as usize).collect();
        let slots: Vec<usize> = slots(&node);
        slots.iter().for_each(|&slot| self.allowed[slot] = FORBIDDEN);
        let mut is_taken = vec![false; nodes];
        (0..nodes).for_each(|from| is_taken[next[from]] = node.is_kept[from]);
        let mut children = Vec::new();
        for tail in tails.into_iter().take_while(|_| !self.race.is_over()) {
            let mut child = node.clone();
            child.excluded.push((tail as u32, next[tail] as u32));
            child.assignment.release(tail);
            // No augmenting path can enter a kept arc's head, so none can reach its tail either.
            let is_barred = |from: usize, to: usize| is_taken[to] || (from, to) == (tail, next[tail]);
            let cost = |from, to| if is_barred(from, to) { FORBIDDEN } else { self.allowed[from * nodes + to] };
            if child.assignment.assign(tail, cost) {
                children.push(Child { bound: self.cost_of(&child.assignment), node: child, estimate: 0.0 });
            }
            (node.is_kept[tail], is_taken[next[tail]]) = (true, true);
        }
        slots.iter().for_each(|&slot| self.allowed[slot] = self.costs[slot]);
        if self.race.is_over() { Expansion::Abandoned } else { Expansion::Children(children) }
    }

    fn bytes(node: &Node) -> usize {
        17 * node.is_kept.len() + 8 * node.excluded.capacity() + 100
    }
}

impl<'a> Brancher<'a> {
    fn new(costs: &'a [Cost], graph: &'a Graph<'a>, race: &'a Race<'a>) -> Self {
        Self { costs, allowed: costs.to_vec(), graph, race }
    }

    fn cost(&self, from: usize, to: usize) -> Cost {
        self.costs[from * self.graph.costs.nodes() + to]
    }

    fn cost_of(&self, assignment: &Assignment) -> Cost {
        (0..self.graph.costs.nodes()).map(|from| self.cost(from, assignment.column_of(from))).sum()
    }

    /// Splices the cycles, longest first, each where it adds least, and offers the tour if it is an improvement.
    fn patch(&self, mut next: Vec<usize>, cycles: &[Vec<usize>]) {
        let mut length: Cost = next.iter().enumerate().map(|(from, &to)| self.cost(from, to)).sum();
        let mut joined = cycles[0].clone();
        for cycle in &cycles[1..] {
            let splice = |(a, b): (usize, usize)| {
                (self.cost(a, next[b]) + self.cost(b, next[a]) - self.cost(a, next[a]) - self.cost(b, next[b]), a, b)
            };
            let pairs = cycle.iter().flat_map(|&a| joined.iter().map(move |&b| (a, b)));
            match pairs.map(splice).min() {
                Some((added, a, b)) if length + added < self.race.cutoff() => {
                    length += added;
                    next.swap(a, b);
                }
                _ => return,
            }
            joined.extend(cycle);
        }
        let Course { start, end, .. } = self.graph.course;
        let sites = std::iter::successors(Some(next[start]), |&node| Some(next[node]));
        self.race.offer(NAME, self.graph.course.solution(sites.take_while(|&node| node != end && node != start)));
    }
}

/// The cycles of a permutation, longest first.
fn cycles(next: &[usize]) -> Vec<Vec<usize>> {
    let mut is_seen = vec![false; next.len()];
    let mut cycles: Vec<Vec<usize>> = Vec::new();
    for first in 0..next.len() {
        let around = std::iter::successors(Some(first), |&node| Some(next[node]));
        cycles.push(around.take_while(|&node| !std::mem::replace(&mut is_seen[node], true)).collect());
    }
    cycles.retain(|cycle| !cycle.is_empty());
    cycles.sort_by_key(|cycle| std::cmp::Reverse(cycle.len()));
    cycles
}
