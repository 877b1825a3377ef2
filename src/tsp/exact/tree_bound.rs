//! Branch and bound on 1-trees (Held and Karp, 1971), with Volgenant and Jonker's branching and edge elimination.

use crate::core::costs::Cost;
use crate::core::error::{Error, Result};
use crate::engine::race::Race;
use crate::engine::tree::{Child, Expansion, Explorer, Tree, Visit};
use crate::tsp::graph::{Fragments, Graph};
use crate::tsp::heuristics::chained::Chain;
use crate::tsp::heuristics::groundwork::Groundwork;
use crate::tsp::one_tree::{Ascent, Edge, OneTree};
use crate::tsp::sparse::propagate;

pub(crate) const NAME: &str = "branch-and-bound";
/// The most nodes that the method takes, since its root lists all edges.
pub(crate) const MOST_NODES: usize = 1500;
/// The memory that is set aside for each ordered pair of nodes.
const BYTES_PER_PAIR: f64 = 100.0;
/// The lengths of the root's ascents. The short ones come first, to eliminate edges before the long ones run.
const ROOT_ASCENT_STEPS: [usize; 4] = [0, 50, 400, 400];

pub(super) fn require_size(method: &str, nodes: usize, race: &Race) -> Result<()> {
    if nodes > MOST_NODES {
        return Err(Error::Unsupported(format!(
            "`{method}` takes at most {MOST_NODES} nodes, and this instance has {nodes}"
        )));
    }
    race.require_memory(method, BYTES_PER_PAIR * (nodes * nodes) as f64)
}

pub(crate) fn run(graph: &Graph, race: &Race) -> Result<()> {
    require_size(NAME, graph.costs.nodes(), race)?;
    graph.offer_any_tour(race);
    let Some(groundwork) = Groundwork::new(graph, race, false) else { return Ok(()) };
    race.prove(NAME, groundwork.bound.min(race.cutoff()));
    race.on_all_threads(|thread| {
        let mut chain = Chain::new(&groundwork, race, thread);
        (0..4).for_each(|_| chain.warm_up());
    });
    let tree = Tree::new(race, NAME, narrow(&groundwork, race, NAME), groundwork.bound);
    race.on_all_threads(|thread| tree.work(thread, &mut Brancher { graph, race }));
    Ok(())
}

/// The tours that use only these edges, and all the forced ones.
pub(super) struct Node {
    pub(super) edges: Vec<Edge>,
    penalties: Vec<Cost>,
}

/// The edges that a tour below the cutoff may have, by ascents that each work on what the one before has left.
pub(super) fn narrow(groundwork: &Groundwork, race: &Race, method: &str) -> Node {
    let graph = groundwork.graph;
    let mut penalties = groundwork.penalties.clone();
    let pairs = (0..graph.nodes()).flat_map(|u| (u + 1..graph.nodes()).map(move |v| (u, v)));
    let mut edges: Vec<Edge> = pairs.filter_map(|(u, v)| Edge::new(graph, u, v)).collect();
    for steps in ROOT_ASCENT_STEPS.into_iter().take_while(|_| !race.is_over()) {
        let ascent = Ascent { steps, patience: steps / 10 + 2, pace: 1.0, target: race.cutoff() };
        if let Some(tree) = ascent.run(&edges, &mut penalties, race.stop()) {
            race.prove(method, tree.bound().min(race.cutoff()));
            eliminate(&mut edges, &tree, &penalties, race.cutoff());
        }
    }
    Node { edges, penalties }
}

struct Brancher<'a> {
    graph: &'a Graph<'a>,
    race: &'a Race<'a>,
}

impl Explorer for Brancher<'_> {
    type Node = Node;

    fn expand(&mut self, Node { mut edges, mut penalties }: Node, visit: &Visit<Node>) -> Expansion<Node> {
        let nodes = penalties.len();
        let closed = Expansion::Children(Vec::new());
        let ascent = Ascent { steps: 40, patience: 6, pace: 1.5, target: self.race.cutoff() };
        let is_feasible = propagate(&mut edges, nodes);
        let Some(tree) = is_feasible.then(|| ascent.run(&edges, &mut penalties, self.race.stop())).flatten() else {
            return closed;
        };
        if tree.is_tour() {
            let mut cycle = Fragments::new(nodes);
            tree.edges.iter().map(|&edge| edges[edge].ends()).for_each(|(u, v)| _ = cycle.join(u, v));
            self.graph.offer(self.race, NAME, &cycle.chain(0..nodes));
        }
        if visit.raise(tree.bound()) {
            return closed;
        }
        let Some(([first, second], has_forced)) = fork(&tree, &edges, &penalties) else { return Expansion::Abandoned };
        eliminate(&mut edges, &tree, &penalties, self.race.cutoff());

        // One child lacks the first edge, one has it but lacks the second, and one has both. A forced edge at the node
        // rules out the last child.
        let cases: &[(&[Edge], Option<Edge>)] =
            &[(&[], Some(first)), (&[first], Some(second)), (&[first, second], None)];
        let children = cases[..if has_forced { 2 } else { 3 }].iter().map(|&(forced, dropped)| {
            let kept = edges.iter().filter(|&&edge| Some(edge) != dropped);
            let edges = kept.map(|edge| Edge { is_forced: edge.is_forced || forced.contains(edge), ..*edge }).collect();
            Child { node: Node { edges, penalties: penalties.clone() }, bound: tree.bound(), estimate: 0.0 }
        });
        Expansion::Children(children.collect())
    }

    fn bytes(node: &Node) -> usize {
        node.edges.capacity() * size_of::<Edge>() + size_of_val(node.penalties.as_slice())
    }
}

/// Drops the edges that would lift the 1-tree to the cutoff. The tree's own edges stay.
fn eliminate(edges: &mut Vec<Edge>, tree: &OneTree, penalties: &[Cost], cutoff: Cost) {
    edges.retain(|edge| tree.alpha(edge, penalties).is_some_and(|alpha| alpha == 0 || tree.bound_with(alpha) < cutoff));
}

/// Two free tree edges at a node of the highest degree, the heaviest first, and whether the node has a forced one.
fn fork(tree: &OneTree, edges: &[Edge], penalties: &[Cost]) -> Option<([Edge; 2], bool)> {
    let node = (0..penalties.len())
        .filter(|&node| tree.degrees[node] > 2)
        .max_by_key(|&node| (tree.degrees[node], penalties[node]))?;
    let at_node =
        tree.edges.iter().map(|&edge| edges[edge]).filter(|edge| edge.u as usize == node || edge.v as usize == node);
    let (forced, mut free): (Vec<Edge>, Vec<Edge>) = at_node.partition(|edge| edge.is_forced);
    free.sort_by_key(|edge| -edge.weight(penalties));
    Some((*free.first_chunk()?, !forced.is_empty()))
}
