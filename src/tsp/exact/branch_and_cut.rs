//! The TSP as a model for the engine's branch-and-cut (Padberg and Rinaldi, 1991; Applegate, Bixby, Chvátal and Cook).
//!
//! Here the nodes are renumbered along a good tour, which keeps the sets in the cuts down to a few runs each.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::cuts::{Row, Separator, has_few_subtours};
use super::halves;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::engine::cutting::{
    BranchAndCut, Effort, Entry, Fixed, Model, Pace, Point, Pricing, Range, RowSplit, Subproblem, lp_unit,
};
use crate::engine::graphs::support::{Adjacency, Support};
use crate::engine::race::Race;
use crate::engine::sets::node_set::{Marks, NodeSet};
use crate::tsp::graph::{Graph, cycle};
use crate::tsp::heuristics::chained::Chain;
use crate::tsp::heuristics::greedy;
use crate::tsp::heuristics::groundwork::Groundwork;

pub(crate) const NAME: &str = "branch-and-cut";
/// Beyond this many nodes the root LP alone takes minutes, and `auto` is better off with the 1-tree bound.
const SUITED_NODES: usize = 8000;
const MOST_NODES: usize = 30_000;
/// The measured memory of one thread's LP with its factors and cuts, for each node of the graph.
const BYTES_PER_NODE: f64 = 25_000.0;
/// An instance with fewer nodes than this has so cheap a search tree that it pays to branch early.
const SMALL: usize = 150;
/// Local cuts pay from this many nodes of the graph, or else from this many of the tree.
const LOCAL_CUTS_FROM: (usize, u64) = (200, 30);

/// A small instance that a thread has not proved in so many nodes is given to the subset DP.
const HARD_TREE: usize = 8;
/// The tour that is rounded from the root's LP point gets one kick for every so many nodes of the graph.
const ROOT_NODES_PER_KICK: usize = 3;
/// Below the root, where rounding is frequent, the tour gets one kick for every so many nodes.
const TREE_NODES_PER_KICK: usize = 30;
/// A set is a candidate for branching if the point crosses it within this much of 3 times.
const SPLIT_OFFSET: f64 = 0.7;
/// An idle thread looks for local cuts for this long, before it checks for a free node again.
const IDLE_SEPARATION: Duration = Duration::from_millis(15);

pub(crate) fn run(graph: &Graph, race: &Race) -> Result<()> {
    if graph.nodes() > MOST_NODES {
        let nodes = graph.nodes();
        return Err(Error::Unsupported(format!(
            "`{NAME}` takes at most {MOST_NODES} nodes, and this instance has {nodes}"
        )));
    }
    require_room(graph, race)?;
    graph.offer_any_tour(race);
    if let Some(groundwork) = Groundwork::new(graph, race, true) {
        search(&groundwork, race);
    }
    Ok(())
}

pub(crate) fn require_room(graph: &Graph, race: &Race) -> Result<()> {
    race.require_memory(NAME, bytes(graph, race))
}

fn bytes(graph: &Graph, race: &Race) -> f64 {
    (graph.nodes() * race.threads()) as f64 * BYTES_PER_NODE
}

pub(crate) fn suits(graph: &Graph, race: &Race) -> bool {
    graph.nodes() <= SUITED_NODES && race.has_memory(bytes(graph, race))
}

/// What a search leaves for a certificate.
#[derive(Default)]
pub(crate) struct Record {
    /// The graph's node for each number.
    pub(crate) order: Vec<usize>,
    pub(crate) log: Vec<Entry<Edge, Row>>,
}

/// Threads that find no node to work on run chained Lin-Kernighan and look for local cuts, as all but one do during
/// the root.
pub(crate) fn search(groundwork: &Groundwork, race: &Race) -> Record {
    let graph = groundwork.graph;
    if race.threads() == 1 {
        Chain::new(groundwork, race, usize::MAX).kick(graph.nodes() / if graph.nodes() < SMALL { 3 } else { 1 });
    }
    let order = graph.incumbent(race).unwrap_or_else(|| groundwork.order.clone());
    let exchange = Exchange::default();
    let model = |thread: usize| TspModel {
        exchange: &exchange,
        on_tours: Duration::ZERO,
        on_cuts: Duration::ZERO,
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

    // A certificate has no proof of the 1-tree bound.
    let search = BranchAndCut::new(race, NAME, root, if race.options.certificate { 0 } else { groundwork.bound });
    if halves::suits(graph) && !race.options.certificate {
        race.on_all_threads(|thread| search.work_for(thread, model(thread), HARD_TREE));
        if !race.is_over() {
            halves::attempt(graph, &groundwork.penalties, race);
        }
    }
    race.on_all_threads(|thread| search.work(thread, model(thread)));
    Record { log: search.into_log(), order }
}

/// An edge, with its smaller end first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge(pub(crate) u32, pub(crate) u32);

impl Edge {
    fn new(u: usize, v: usize) -> Self {
        Self(u.min(v) as u32, u.max(v) as u32)
    }
}

struct TspModel<'a> {
    graph: &'a Graph<'a>,
    race: &'a Race<'a>,
    /// The graph's node for each number. It is a cycle with all the fixed edges, so they are in the LP from the start.
    order: &'a [usize],
    chain: Chain<'a>,
    separator: Separator,
    exchange: &'a Exchange,
    /// The idle time spent on Lin-Kernighan, which gets a third of it. Local cuts get the rest.
    on_tours: Duration,
    on_cuts: Duration,
}

/// The place where busy threads leave their latest LP point, and idle threads leave the local cuts that they find for
/// it.
#[derive(Default)]
struct Exchange(Mutex<Exchanged>);

#[derive(Default)]
struct Exchanged {
    point: Option<Arc<Support>>,
    cuts: Vec<Row>,
}

impl Exchange {
    fn open(&self) -> MutexGuard<'_, Exchanged> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl TspModel<'_> {
    fn is_small(&self) -> bool {
        self.order.len() < SMALL
    }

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

impl Model for TspModel<'_> {
    type Column = Edge;
    type Row = Row;
    type Index = (Adjacency<u32>, Marks);

    fn pace(&self) -> Pace {
        let usual = Pace { idle_solves: 2, rows_per_cut: 18, prefers_short_cuts: true, ..Pace::USUAL };
        if self.is_small() { Pace { shortlist: 4, root_rounds: 3, pricing_interval: 3, ..usual } } else { usual }
    }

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
        for (weight, set) in row.weighted_sets() {
            edges.across(set, marks, |position| term(position as usize, weight));
        }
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
            for (weight, set) in row.weighted_sets() {
                for run in set.runs() {
                    events[run.start].push((set, multiplier * Fixed::from(weight)));
                    events[run.end].push((set, -multiplier * Fixed::from(weight)));
                }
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
        let support = Arc::new(self.support(point));
        let mut cuts = self.separator.separate(&support, tight, effort, self.race.stop());
        if effort == Effort::Full && has_few_subtours(&cuts, support.nodes()) {
            let mut exchange = self.exchange.open();
            exchange.point = Some(support);
            cuts.append(&mut exchange.cuts);
        }
        cuts
    }

    fn separate_deeply(&mut self, point: &Point<Self>) -> Vec<Row> {
        if self.order.len() < LOCAL_CUTS_FROM.0 && self.race.nodes() < LOCAL_CUTS_FROM.1 {
            return Vec::new();
        }
        let support = Arc::new(self.support(point));
        self.exchange.open().point = Some(Arc::clone(&support));
        self.separator.separate_locally(&support, self.race.stop())
    }

    fn accept(&mut self, point: &Point<Self>) {
        let mut tour = self.graph.fixed.clone();
        let edges = point.iter().filter(|&&(_, value)| value > 0.5).map(|&(edge, _)| self.ends(edge));
        edges.filter(|&(u, v)| !self.graph.is_fixed(u, v)).for_each(|(u, v)| _ = tour.join(u, v));
        self.graph.offer(self.race, NAME, &tour.chain(0..self.order.len()));
    }

    fn round(&mut self, point: &Point<Self>, depth: u32) {
        self.chain.restart(&self.follow(point));
        self.chain.kick(self.order.len() / if depth == 0 { ROOT_NODES_PER_KICK } else { TREE_NODES_PER_KICK });
    }

    /// A tour crosses a set an even number of times: twice, or at least four times.
    fn splits(&mut self, point: &Point<Self>, tight: &[&Row]) -> Vec<RowSplit<Self>> {
        let support = self.support(point);
        let mut marks = Marks::new(self.order.len());
        let sets = tight.iter().flat_map(|row| row.sets()).filter(|set| set.len() > 2);
        let mut rated: Vec<(f64, &NodeSet)> =
            sets.map(|set| ((support.boundary(set, &mut marks) - 3.0).abs(), set)).collect();
        rated.retain(|&(offset, _)| offset < SPLIT_OFFSET);
        rated.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(b.1)));
        rated.dedup();
        let split = |(_, set): (f64, &NodeSet)| RowSplit { row: Row::Subtour(set.clone()), down: 2, up: 4 };
        rated.into_iter().take(if self.is_small() { 2 } else { 6 }).map(split).collect()
    }

    fn idle(&mut self) -> bool {
        let began = Instant::now();
        let latest = self.exchange.open().point.clone();
        let Some(support) = latest.filter(|_| self.on_cuts < 2 * self.on_tours && !self.is_small()) else {
            let is_fruitful = self.chain.advance();
            self.on_tours += began.elapsed();
            return is_fruitful;
        };
        let cuts = self.separator.separate_locally(&support, &self.race.stop().within(IDLE_SEPARATION));
        self.exchange.open().cuts.extend(cuts);
        self.on_cuts += began.elapsed();
        true
    }
}
