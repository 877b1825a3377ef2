//! Held and Karp's bound: minimum 1-trees under node penalties, raised by subgradient ascent.
//!
//! A 1-tree is a spanning tree of all nodes but node 0, with two edges at node 0. Every tour is one, and penalties π
//! add 2 Σ π to every tour alike. So for any π, the lightest 1-tree less 2 Σ π is a bound. Floats only steer the
//! ascent: the penalties are integers, in units of 1/[`FINENESS`] of a cost, and the bound is summed in integers.

use petgraph::unionfind::UnionFind;

use super::graph::Graph;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::kdtree::{Cell, KdTree, Probe};
use crate::core::metric::Point;
use crate::engine::graphs::support::Adjacency;
use crate::engine::stop::Stop;

const FINENESS: Cost = 256;
/// With four nodes or more a cost is at most 2^51, so a weight stays within 2^62 and a difference of two fits.
const LARGEST_PENALTY: Cost = 1 << 60;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub(crate) u: u32,
    pub(crate) v: u32,
    pub(crate) cost: Cost,
    pub(crate) is_forced: bool,
}

impl Edge {
    /// `None` if the graph has no such edge.
    pub(crate) fn new(graph: &Graph, u: usize, v: usize) -> Option<Self> {
        let cost = graph.cost(u, v);
        let is_forced = graph.is_fixed(u, v);
        (cost < FORBIDDEN).then_some(Self { u: u.min(v) as u32, v: u.max(v) as u32, cost, is_forced })
    }

    pub(crate) fn ends(&self) -> (usize, usize) {
        (self.u as usize, self.v as usize)
    }

    pub(crate) fn weight(&self, penalties: &[Cost]) -> Cost {
        self.cost * FINENESS + penalties[self.u as usize] + penalties[self.v as usize]
    }
}

/// The lightest 1-tree that has all the forced edges of a list and otherwise only edges from it.
pub(crate) struct OneTree {
    /// The 1-tree's edges, as positions in the list.
    pub(crate) edges: Vec<usize>,
    pub(crate) degrees: Vec<i32>,
    value: i128,
    /// Kruskal's merges: each node's parent, with when and by what weight it was attached. The depth is logarithmic,
    /// and the latest merge between two nodes is the heaviest edge on their path in the tree.
    merges: Vec<Merge>,
    /// The heavier of the two edges at node 0.
    second: Cost,
}

#[derive(Clone, Copy)]
struct Merge {
    parent: u32,
    size: u32,
    time: u32,
    weight: Cost,
}

/// What a tour of this cost weighs under the penalties.
pub(crate) fn tour_weight(cost: Cost, penalties: &[Cost]) -> i128 {
    i128::from(cost) * i128::from(FINENESS) + 2 * penalties.iter().map(|&penalty| i128::from(penalty)).sum::<i128>()
}

/// The weight that puts a forced edge first.
const FORCED: Cost = Cost::MIN;

impl OneTree {
    /// `None` if there is no such 1-tree.
    pub(crate) fn new(edges: &[Edge], penalties: &[Cost]) -> Option<Self> {
        let nodes = penalties.len();
        let key = |edge: &Edge| if edge.is_forced { FORCED } else { edge.weight(penalties) };
        let mut sorted: Vec<(Cost, u32)> = edges.iter().map(key).zip(0..).collect();
        sorted.sort_unstable_by_key(|&(weight, _)| weight);
        let mut tree = Self {
            edges: Vec::with_capacity(nodes),
            degrees: vec![0; nodes],
            value: -2 * penalties.iter().map(|&penalty| i128::from(penalty)).sum::<i128>(),
            merges: (0..nodes as u32).map(|parent| Merge { parent, size: 1, time: u32::MAX, weight: 0 }).collect(),
            second: FORCED,
        };
        let mut shortcuts = UnionFind::<u32>::new(nodes);
        for (weight, position) in sorted {
            let edge = &edges[position as usize];
            let fits = if edge.u == 0 { tree.degrees[0] < 2 } else { shortcuts.union(edge.u, edge.v) };
            if !fits && edge.is_forced {
                return None;
            } else if fits {
                tree.add(position as usize, edge, weight, penalties);
            } else if tree.edges.len() == nodes {
                break;
            }
        }
        (tree.edges.len() == nodes).then_some(tree)
    }

    fn add(&mut self, position: usize, edge: &Edge, weight: Cost, penalties: &[Cost]) {
        let (u, v) = edge.ends();
        if u == 0 {
            self.second = weight;
        } else {
            let (mut small, mut large) = (self.root(u), self.root(v));
            if self.merges[small].size > self.merges[large].size {
                (small, large) = (large, small);
            }
            self.merges[large].size += self.merges[small].size;
            self.merges[small] = Merge { parent: large as u32, time: self.edges.len() as u32, weight, size: 0 };
        }
        self.edges.push(position);
        self.degrees[u] += 1;
        self.degrees[v] += 1;
        self.value += i128::from(edge.weight(penalties));
    }

    fn root(&self, mut node: usize) -> usize {
        while self.merges[node].parent as usize != node {
            node = self.merges[node].parent as usize;
        }
        node
    }

    pub(crate) fn is_tour(&self) -> bool {
        self.degrees.iter().all(|&degree| degree == 2)
    }

    /// A lower bound on the cost of every tour that uses only the list's edges.
    pub(crate) fn bound(&self) -> Cost {
        self.bound_with(0)
    }

    /// The bound for the tours that have an edge of this [`alpha`](Self::alpha).
    pub(crate) fn bound_with(&self, alpha: Cost) -> Cost {
        let ceiling = -(-(self.value + i128::from(alpha))).div_euclid(i128::from(FINENESS));
        ceiling.clamp(0, i128::from(FORBIDDEN)) as Cost
    }

    /// Helsgaun's α-nearness: how much heavier the 1-tree gets if it must have this edge. `None` if it cannot.
    pub(crate) fn alpha(&self, edge: &Edge, penalties: &[Cost]) -> Option<Cost> {
        let (mut u, mut v) = edge.ends();
        let mut displaced = self.second;
        while u != 0 && u != v {
            let earlier = if self.merges[u].time < self.merges[v].time { &mut u } else { &mut v };
            displaced = self.merges[*earlier].weight;
            *earlier = self.merges[*earlier].parent as usize;
        }
        if edge.is_forced {
            Some(0)
        } else {
            (displaced != FORCED).then(|| (edge.weight(penalties) - displaced).max(0))
        }
    }
}

/// How an ascent steps: by `pace` times Polyak's step towards `target`, slowing after `patience` steps without gain.
pub(crate) struct Ascent {
    pub(crate) steps: usize,
    pub(crate) patience: usize,
    pub(crate) pace: f64,
    /// The cost of a known tour. The ascent ends early if the bound gets there.
    pub(crate) target: Cost,
}

impl Ascent {
    /// Leaves the best penalties found, and returns their 1-tree. `None` if the edges hold no 1-tree.
    pub(crate) fn run(&self, edges: &[Edge], penalties: &mut [Cost], stop: &Stop) -> Option<OneTree> {
        let mut best = OneTree::new(edges, penalties)?;
        let mut trial = penalties.to_vec();
        let mut degrees = best.degrees.clone();
        let mut value = best.value;
        let mut direction = vec![0.0; penalties.len()];
        let mut pace = self.pace;
        let mut stalled = 0;
        for _ in 0..self.steps {
            if best.is_tour() || best.bound() >= self.target || pace < 1e-4 || stop.is_due() {
                break;
            }
            let mut norm = 0.0;
            for (slope, degree) in direction.iter_mut().zip(&degrees) {
                *slope = 0.6 * f64::from(degree - 2) + 0.4 * *slope;
                norm += *slope * *slope;
            }
            let ceiling = (self.target as f64 * FINENESS as f64).min(1.5 * best.value as f64 + FINENESS as f64);
            let step = pace * (ceiling - best.value.max(value) as f64).max(1.0) / f64::max(norm, 1.0);
            for (penalty, slope) in trial.iter_mut().zip(&direction) {
                *penalty = penalty.saturating_add((step * slope) as Cost).clamp(-LARGEST_PENALTY, LARGEST_PENALTY);
            }
            let tree = OneTree::new(edges, &trial)?;
            degrees.copy_from_slice(&tree.degrees);
            (value, stalled) = (tree.value, stalled + 1);
            if tree.value > best.value || tree.is_tour() {
                penalties.copy_from_slice(&trial);
                (best, stalled) = (tree, 0);
            } else if stalled >= self.patience {
                (pace, stalled) = (pace / 2.0, 0);
            }
        }
        Some(best)
    }
}

/// Adds to a sorted list the edges of the lightest 1-tree of the whole graph. `None` if stopped.
///
/// If the list has the fixed edges, its [`OneTree`] under these penalties is then that of the whole graph: an edge
/// outside a minimum spanning tree is the heaviest on some cycle, and forcing other edges does not change that.
pub(crate) fn complete(graph: &Graph, edges: &mut Vec<Edge>, penalties: &[Cost], stop: &Stop) -> Option<()> {
    let spanning = match (&graph.space, &graph.adjacent) {
        (Some(space), _) => boruvka(graph, space, penalties, stop)?,
        (_, Some(adjacent)) => kruskal(graph, adjacent, penalties),
        _ => prim(graph, penalties, stop)?,
    };
    edges.extend(spanning.into_iter().filter_map(|(u, v)| Edge::new(graph, u, v)));
    let mut at_zero: Vec<Edge> = (1..graph.nodes()).filter_map(|v| Edge::new(graph, 0, v)).collect();
    at_zero.sort_unstable_by_key(|edge| edge.weight(penalties));
    edges.extend(at_zero.iter().take(2));
    edges.sort();
    edges.dedup();
    Some(())
}

/// A minimum spanning forest of the nodes other than 0, in O(n²).
fn prim(graph: &Graph, penalties: &[Cost], stop: &Stop) -> Option<Vec<(usize, usize)>> {
    let mut open: Vec<(Cost, usize, usize)> = (2..graph.nodes()).map(|node| (Cost::MAX, node, 1)).collect();
    let mut forest = Vec::new();
    let mut last = 1;
    while !open.is_empty() {
        if stop.is_due() {
            return None;
        }
        let mut nearest = (Cost::MAX, 0);
        for (position, (weight, node, from)) in open.iter_mut().enumerate() {
            let cost = graph.cost(last, *node);
            if cost < FORBIDDEN && cost * FINENESS + penalties[last] + penalties[*node] < *weight {
                (*weight, *from) = (cost * FINENESS + penalties[last] + penalties[*node], last);
            }
            nearest = nearest.min((*weight, position));
        }
        let (_, node, from) = open.swap_remove(nearest.1);
        forest.push((from, node));
        last = node;
    }
    Some(forest)
}

/// A minimum spanning forest of the nodes other than 0 where only some edges are allowed, in O(m log m).
fn kruskal(graph: &Graph, adjacent: &Adjacency<()>, penalties: &[Cost]) -> Vec<(usize, usize)> {
    let mut edges: Vec<Edge> =
        adjacent.edges().filter(|&(u, ..)| u != 0).filter_map(|(u, v, ())| Edge::new(graph, u, v)).collect();
    edges.sort_by_cached_key(|edge| edge.weight(penalties));
    let mut groups = UnionFind::new(graph.nodes());
    edges.iter().map(Edge::ends).filter(|&(u, v)| groups.union(u, v)).collect()
}

/// A minimum spanning forest of the nodes other than 0 from coordinates, in about O(n log² n). Each component takes its
/// lightest edge, round after round.
fn boruvka(graph: &Graph, space: &KdTree, penalties: &[Cost], stop: &Stop) -> Option<Vec<(usize, usize)>> {
    let mut groups = UnionFind::new(graph.nodes());
    let mut tree = Vec::new();
    let least_penalty = space.summarise(|node| penalties[node], Cost::min);
    while tree.len() + 2 < graph.nodes() {
        let group: Vec<usize> = (0..graph.nodes()).map(|node| groups.find_mut(node)).collect();
        let sole_group = space.summarise(|node| Some(group[node]), |a, b| a.filter(|_| a == b));
        let mut lightest = vec![(Cost::MAX, 0, 0); graph.nodes()];
        for origin in space.nodes().filter(|&node| node != 0) {
            if stop.is_due() {
                return None;
            }
            let group = &group[..];
            let sole_group = &sole_group[..];
            let least_penalty = &least_penalty[..];
            let best = &mut lightest[group[origin]];
            space.search(origin, &mut WayOut { graph, penalties, least_penalty, group, sole_group, origin, best });
        }
        tree.extend(lightest.into_iter().map(|(_, u, v)| (u, v)).filter(|&(u, v)| groups.union(u, v)));
    }
    Some(tree)
}

/// Looks for an edge from `origin` out of its group that is lighter than the group's `best`.
struct WayOut<'a> {
    graph: &'a Graph<'a>,
    penalties: &'a [Cost],
    least_penalty: &'a [Cost],
    group: &'a [usize],
    sole_group: &'a [Option<usize>],
    origin: usize,
    best: &'a mut (Cost, usize, usize),
}

impl Probe for WayOut<'_> {
    fn enters(&self, cell: usize, _: &Cell, gaps: Point) -> bool {
        self.sole_group[cell] != Some(self.group[self.origin])
            && self.graph.costs.at_least(gaps) * FINENESS + self.penalties[self.origin] + self.least_penalty[cell]
                < self.best.0
    }

    fn visit(&mut self, node: usize) {
        if node != 0 && self.group[node] != self.group[self.origin] {
            let weight = self.graph.costs.get(self.origin, node) * FINENESS;
            let weight = weight + self.penalties[self.origin] + self.penalties[node];
            if weight < self.best.0 {
                *self.best = (weight, self.origin, node);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::core::costs::Costs;
    use crate::core::distances::Distances;
    use crate::core::metric::Metric;
    use crate::core::scale::Scale;
    use crate::engine::race::Random;
    use crate::tsp::course::Course;

    #[test]
    fn a_completed_list_has_the_one_tree_of_the_whole_graph() {
        let mut random = Random::seed_from_u64(1);
        for metric in ["euclidean", "haversine", "euc2d", "ceil2d", "att", "geo", "man2d", "max2d", "floor2d", "dimacs"]
        {
            for nodes in [30, 200] {
                let coords: Vec<[f64; 2]> =
                    (0..nodes).map(|_| [0; 2].map(|_| random.random_range(-80.0..80.0))).collect();
                let distances = Distances::from_coords(coords, metric.parse::<Metric>().unwrap()).unwrap();
                let course = Course { start: 2, end: 5, fixed_edges: &[(0, 7), (3, 9)] };
                let costs = Costs::new(&distances, Scale::of_lengths(&distances, &[], nodes).unwrap());
                let graph = Graph::new(&costs, course);
                let spread = costs.get(1, 2) * FINENESS / 8 + 1;
                let penalties: Vec<Cost> = (0..nodes).map(|_| random.random_range(-spread..spread)).collect();

                let pairs = (0..nodes).flat_map(|u| (0..u).map(move |v| (u, v)));
                let all: Vec<Edge> = pairs.filter_map(|(u, v)| Edge::new(&graph, u, v)).collect();
                let mut few: Vec<Edge> = all.iter().copied().filter(|edge| edge.is_forced).collect();
                complete(&graph, &mut few, &penalties, &Stop::never()).unwrap();
                let value = |edges: &[Edge]| OneTree::new(edges, &penalties).unwrap().value;
                assert_eq!(value(&few), value(&all), "{metric}");
            }
        }
    }
}
