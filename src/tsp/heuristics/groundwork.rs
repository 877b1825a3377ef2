//! What the strong methods all start from: a first tour, Held-Karp penalties and α-nearness candidates.

use super::greedy;
use super::lin_kernighan::LinKernighan;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::graphs::support::Adjacency;
use crate::engine::race::Race;
use crate::engine::stop::Stop;
use crate::tsp::graph::{Graph, cycle};
use crate::tsp::neighbours::{self, Neighbours};
use crate::tsp::one_tree::{self, Ascent, Edge, OneTree};

const BOUND_NAME: &str = "1-tree";
/// Each node keeps this many candidate edges by α-nearness. More would find more moves, but slow each search.
const ALPHA_CANDIDATES: usize = 5;
/// Beyond this many nodes the time is better spent on kicks than on a wide graph and a long ascent.
const THOROUGH_NODES: usize = 20_000;
/// The steps in each stage of the first ascent, up to [`THOROUGH_NODES`].
const THOROUGH_ASCENT_STEPS: usize = 50;
/// The steps in each stage of the first ascent on a larger instance.
const QUICK_ASCENT_STEPS: usize = 15;
/// The first ascent may take this share of the remaining time. The rest is left for the search.
const ASCENT_TIME_SHARE: f64 = 0.2;

pub(crate) struct Groundwork<'a> {
    pub(crate) graph: &'a Graph<'a>,
    /// A local optimum. It may use forbidden edges.
    pub(crate) order: Vec<usize>,
    /// The edges most likely to be in a good tour, nearest first.
    pub(crate) candidates: Neighbours,
    pub(crate) penalties: Vec<Cost>,
    /// A lower bound that holds for the whole instance, and not only for the sparse graph.
    pub(crate) bound: Cost,
    /// The sparse graph of the ascent.
    edges: Vec<Edge>,
}

impl<'a> Groundwork<'a> {
    /// Offers its tours to the race, and its bounds too if `proves`. `None` if that leaves nothing to do.
    pub(crate) fn new(graph: &'a Graph<'a>, race: &Race, proves: bool) -> Option<Self> {
        let stop = race.stop();
        let near = neighbours::nearest(graph, 5, 1 + usize::from(graph.nodes() <= THOROUGH_NODES), stop);
        let mut order = Some(&near).filter(|_| !race.is_over()).map(|near| greedy::among(graph, near, stop))?;
        graph.suggest(race, "greedy", &order);
        order = graph.incumbent(race).unwrap_or(order);

        let nearby = (0..graph.nodes()).flat_map(|u| near.at(u).map(move |(v, _)| (u, v)));
        let edges = nearby.chain(cycle(&order)).chain(graph.fixed.edges()).filter_map(|(u, v)| Edge::new(graph, u, v));
        let edges = edges.collect();
        let penalties = vec![0; graph.nodes()];
        let mut this = Self { graph, order, candidates: near, penalties, bound: 0, edges };
        let prove = |bound: Cost| proves.then(|| race.prove(BOUND_NAME, bound.min(race.cutoff())));
        this.bound = bound(graph, &mut this.edges, &this.penalties, stop)?;
        prove(this.bound);

        let mut search = LinKernighan::new(graph, &this.candidates, &this.order);
        search.descend(stop);
        this.order = search.tour.order();
        graph.suggest(race, "heuristic", &this.order);

        // The sparse graph is completed between stages, lest the penalties exploit the edges that it lacks.
        let steps = if graph.nodes() <= THOROUGH_NODES { THOROUGH_ASCENT_STEPS } else { QUICK_ASCENT_STEPS };
        let ascent_stop = stop.after_share(ASCENT_TIME_SHARE);
        for pace in [0.5, 0.1] {
            let ascent = Ascent { steps, patience: steps / 10 + 1, pace, target: race.cutoff() };
            if !ascent_stop.is_due() && ascent.run(&this.edges, &mut this.penalties, &ascent_stop).is_some() {
                this.bound = this.bound.max(bound(graph, &mut this.edges, &this.penalties, stop)?);
                prove(this.bound);
            }
        }
        if !race.is_over() {
            this.choose_candidates(&neighbours::nearest(graph, 1, 1, stop));
        }
        (!race.is_over()).then_some(this)
    }

    /// Keeps each node's edges of least α, and adds those `around` it. Between clusters the ascent converges slowly,
    /// and α alone misses the long edges that a tour needs.
    fn choose_candidates(&mut self, around: &Neighbours) {
        let Some(tree) = OneTree::new(&self.edges, &self.penalties) else { return };
        let free = self.edges.iter().filter(|edge| !edge.is_forced);
        let rated = free.filter_map(|edge| {
            Some((edge.u as usize, edge.v as usize, (tree.alpha(edge, &self.penalties)?, edge.cost)))
        });
        let rated = Adjacency::new(self.graph.nodes(), rated.collect::<Vec<_>>().into_iter());
        let mut arcs = Vec::new();
        for u in 0..self.graph.nodes() {
            let mut edges: Vec<(usize, (Cost, Cost))> = rated.at(u).collect();
            edges.sort_by_key(|&(_, rating)| rating);
            edges.truncate(ALPHA_CANDIDATES);
            let mut chosen: Vec<(Cost, usize)> = edges.into_iter().map(|(v, (_, cost))| (cost, v)).collect();
            chosen.extend(around.at(u).map(|(v, cost)| (cost, v)));
            chosen.sort_unstable();
            chosen.dedup();
            arcs.extend(chosen.into_iter().map(|(cost, v)| (u, v, cost)));
        }
        self.candidates = Neighbours::directed(self.graph.nodes(), arcs.iter().copied());
    }

    /// Spends up to a third of the remaining time on a longer ascent, for an instance that will get no better bound.
    pub(crate) fn strengthen_bound(&self, race: &Race) {
        let mut edges = self.edges.clone();
        let mut penalties = self.penalties.clone();
        let ascent_stop = race.stop().after_share(1.0 / 3.0);
        for pace in [0.5, 0.25, 0.1, 0.05].into_iter().take_while(|_| !ascent_stop.is_due()) {
            Ascent { steps: 100, patience: 15, pace, target: race.cutoff() }.run(&edges, &mut penalties, &ascent_stop);
            if let Some(bound) = bound(self.graph, &mut edges, &penalties, race.stop()) {
                race.prove(BOUND_NAME, bound.min(race.cutoff()));
            }
        }
    }
}

/// The bound that these penalties give on the whole graph. `None` if stopped.
fn bound(graph: &Graph, edges: &mut Vec<Edge>, penalties: &[Cost], stop: &Stop) -> Option<Cost> {
    one_tree::complete(graph, edges, penalties, stop)?;
    Some(OneTree::new(edges, penalties).map_or(FORBIDDEN, |tree| tree.bound()))
}
