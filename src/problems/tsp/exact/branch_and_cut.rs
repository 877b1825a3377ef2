//! The TSP as a model for the engine's branch-and-cut (Padberg and Rinaldi, 1991; Applegate, Bixby, Chvátal and Cook).
//!
//! Here the nodes are renumbered along a good tour, which keeps the sets in the cuts down to a few runs each.

use super::super::Tsp;
use super::super::graph::{Graph, cycle};
use super::super::heuristics::chained::Chain;
use super::super::heuristics::greedy;
use super::super::heuristics::groundwork::Groundwork;
use super::cuts::{Row, Separator};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::engine::cutting::{
    BranchAndCut, Effort, Fixed, Model, Point, Pricing, Range, RowSplit, Subproblem, lp_unit,
};
use crate::engine::node_set::{Marks, NodeSet};
use crate::engine::race::Race;
use crate::engine::support::{Adjacency, Support};
use crate::problems::Task;

pub(in super::super) const NAME: &str = "branch-and-cut";
/// Beyond this the root LP alone takes minutes, and `auto` is better off with the 1-tree bound.
const SUITED_NODES: usize = 8000;
const MOST_NODES: usize = 30_000;
/// Measured: one thread's LP with its factors and cuts.
const BYTES_PER_NODE: f64 = 25_000.0;

pub(in super::super) fn run(task: &Task<Tsp>) -> Result<()> {
    let (graph, race) = (Graph::new(task.costs, task.rules), task.race);
    if graph.nodes() > MOST_NODES {
        let nodes = graph.nodes();
        return Err(Error::Unsupported(format!(
            "`{NAME}` takes at most {MOST_NODES} nodes, and this instance has {nodes}"
        )));
    }
    race.require_memory(NAME, bytes(&graph, race))?;
    graph.offer_any_tour(race);
    if let Some(groundwork) = Groundwork::new(&graph, race, true) {
        search(&groundwork, race);
    }
    Ok(())
}

fn bytes(graph: &Graph, race: &Race) -> f64 {
    (graph.nodes() * race.threads()) as f64 * BYTES_PER_NODE
}

pub(in super::super) fn suits(graph: &Graph, race: &Race) -> bool {
    graph.nodes() <= SUITED_NODES && race.has_memory(bytes(graph, race))
}

/// Threads that find no node to work on run chained Lin-Kernighan, as all but one do during the root.
pub(in super::super) fn search(groundwork: &Groundwork, race: &Race) {
    let graph = groundwork.graph;
    if race.threads() == 1 {
        Chain::new(groundwork, race, usize::MAX).warm_up();
    }
    let order = graph.incumbent(race).unwrap_or_else(|| groundwork.order.clone());
    let model = |thread: usize| Tours {
        graph,
        race,
        order: &order,
        chain: Chain::new(groundwork, race, thread),
        separator: Separator::new(graph.nodes(), race.random(thread)),
    };

    let mut number = vec![0; order.len()];
    order.iter().enumerate().for_each(|(position, &node)| number[node] = position);
    let candidates = (0..graph.nodes()).flat_map(|u| groundwork.candidates.at(u).map(move |(v, _)| (u, v)));
    let edges = candidates.chain(cycle(&order)).filter(|&(u, v)| graph.cost(u, v) < FORBIDDEN);
    let mut core: Vec<Edge> = edges.map(|(u, v)| Edge::new(number[u], number[v])).collect();
    core.sort_unstable();
    core.dedup();
    let degrees = (0..graph.nodes()).map(Row::Degree).collect();
    let unit = lp_unit(groundwork.bound as f64 / graph.nodes() as f64, race.scale());
    let root = Subproblem::priced(&model(0), core, degrees, unit);

    let search = BranchAndCut::new(race, NAME, root, groundwork.bound);
    race.on_all_threads(|thread| search.work(thread, model(thread)));
}

/// Smaller end first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Edge(u32, u32);

impl Edge {
    fn new(u: usize, v: usize) -> Self {
        Self(u.min(v) as u32, u.max(v) as u32)
    }
}

struct Tours<'a> {
    graph: &'a Graph<'a>,
    race: &'a Race<'a>,
    /// The graph's node for each number. It is a cycle with all the fixed edges, so they are in the LP from the start.
    order: &'a [usize],
    chain: Chain<'a>,
    separator: Separator,
}

impl Tours<'_> {
    fn ends(&self, Edge(u, v): Edge) -> (usize, usize) {
        (self.order[u as usize], self.order[v as usize])
    }

    fn support(&self, point: &Point<Self>) -> Support {
        Support::new(self.order.len(), point.iter().map(|&(Edge(u, v), value)| (u as usize, v as usize, value)))
    }

    /// The cycle that takes the point's edges greedily, the largest values first.
    fn follow(&self, point: &Point<Self>) -> Vec<usize> {
        let ranked = point.iter().map(|&(edge, value)| ((value * -1e6) as i64, self.ends(edge).0, self.ends(edge).1));
        greedy::by_rank(self.graph, ranked.collect(), self.race.stop())
    }
}

impl Model for Tours<'_> {
    type Column = Edge;
    type Row = Row;
    type Index = (Adjacency<u32>, Marks);

    fn cost(&self, edge: Edge) -> Cost {
        let (u, v) = self.ends(edge);
        self.graph.cost(u, v)
    }

    fn bounds(&self, edge: Edge) -> (i64, i64) {
        let (u, v) = self.ends(edge);
        (i64::from(self.graph.is_fixed(u, v)), 1)
    }

    fn range(&self, row: &Row) -> Range {
        if let Row::Degree(_) = row { Range::exactly(2) } else { Range::at_least(row.least_crossings()) }
    }

    fn index(&self, columns: impl Iterator<Item = Edge> + Clone) -> Self::Index {
        let edges = columns.zip(0..).map(|(Edge(u, v), position)| (u as usize, v as usize, position));
        (Adjacency::new(self.order.len(), edges), Marks::new(self.order.len()))
    }

    fn terms(&self, row: &Row, (edges, marks): &mut Self::Index, mut term: impl FnMut(usize, i64)) {
        if let Row::Degree(node) = row {
            edges.at(*node).for_each(|(_, position)| term(position as usize, 1));
        }
        row.sets().iter().for_each(|set| edges.across(set, marks, |position| term(position as usize, 1)));
    }

    /// A set S with multiplier y charges the edge uv y·([u ∈ S] + [v ∈ S] - 2·[u, v ∈ S]). The first two terms go into
    /// node potentials. For the third, a sweep over u keeps the sets that hold u as a difference array over v. So all
    /// edges are priced exactly in O(n²), however many cuts there are.
    fn price(&self, pricing: &mut Pricing<Self>) -> bool {
        let nodes = self.order.len();
        let mut potentials: Vec<Fixed> = vec![0; nodes];
        let mut events: Vec<Vec<(&NodeSet, Fixed)>> = vec![Vec::new(); nodes + 1];
        for &(row, multiplier) in pricing.multipliers {
            if let Row::Degree(node) = row {
                potentials[*node] += multiplier;
            }
            for (set, run) in row.sets().iter().flat_map(|set| set.runs().map(move |run| (set, run))) {
                events[run.start].push((set, multiplier));
                events[run.end].push((set, -multiplier));
            }
        }
        let mut holding = 0;
        for (potential, events) in potentials.iter_mut().zip(&events) {
            holding += events.iter().map(|&(_, change)| change).sum::<Fixed>();
            *potential += holding;
        }

        let mut steps: Vec<Fixed> = vec![0; nodes + 1];
        for u in 0..nodes {
            for (run, change) in events[u].iter().flat_map(|&(set, change)| set.runs().map(move |run| (run, change))) {
                steps[run.start] += change;
                steps[run.end] -= change;
            }
            let mut shared = 0;
            for v in (u + 1..nodes).rev() {
                shared -= steps[v + 1];
                let cost = self.graph.cost(self.order[u], self.order[v]);
                let reduced = pricing.fixed(cost) - potentials[u] - potentials[v] + 2 * shared;
                if cost < FORBIDDEN && !pricing.show(Edge::new(u, v), reduced) {
                    return false;
                }
            }
            if u % 16 == 0 && self.race.is_over() {
                return false;
            }
        }
        true
    }

    fn separate(&mut self, point: &Point<Self>, tight: &[&Row], effort: Effort) -> Vec<Row> {
        self.separator.separate(&self.support(point), tight, effort, self.race.stop())
    }

    fn accept(&mut self, point: &Point<Self>) {
        let mut tour = self.graph.fixed.clone();
        let edges = point.iter().filter(|&&(_, value)| value > 0.5).map(|&(edge, _)| self.ends(edge));
        edges.filter(|&(u, v)| !self.graph.is_fixed(u, v)).for_each(|(u, v)| _ = tour.join(u, v));
        self.graph.offer(self.race, NAME, &tour.chain(0..self.order.len()));
    }

    fn round(&mut self, point: &Point<Self>, depth: u32) {
        self.chain.restart(&self.follow(point));
        self.chain.kick(self.order.len() / if depth == 0 { 3 } else { 30 });
    }

    /// A tour crosses a set an even number of times: twice, or at least four times.
    fn splits(&mut self, point: &Point<Self>, tight: &[&Row]) -> Vec<RowSplit<Self>> {
        let (support, mut marks) = (self.support(point), Marks::new(self.order.len()));
        let sets = tight.iter().flat_map(|row| row.sets()).filter(|set| set.len() > 2);
        let mut rated: Vec<(f64, &NodeSet)> =
            sets.map(|set| ((support.boundary(set, &mut marks) - 3.0).abs(), set)).collect();
        rated.retain(|&(offset, _)| offset < 0.7);
        rated.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(b.1)));
        rated.dedup();
        let split = |(_, set): (f64, &NodeSet)| RowSplit { row: Row::Subtour(set.clone()), down: 2, up: 4 };
        rated.into_iter().take(6).map(split).collect()
    }

    fn idle(&mut self) -> bool {
        self.chain.advance()
    }
}
