//! Chained Lin-Kernighan (Martin, Otto and Felten, 1991; Applegate, Cook and Rohe, 2003).
//!
//! A chain kicks its tour with a local double bridge, descends, and keeps the result unless it is longer. Every so
//! often it hands the better parts of its tour to the incumbent. Once stuck it starts afresh, so that the incumbent
//! gathers the best of many local optima; threads cooperate in the same way.

use std::collections::VecDeque;

use rand::RngExt;

use super::greedy;
use super::groundwork::Groundwork;
use super::lin_kernighan::LinKernighan;
use super::recombine::recombine;
use crate::core::error::Result;
use crate::engine::race::{Race, Random};
use crate::tsp::graph::Graph;
use crate::tsp::sparse;

pub(crate) const NAME: &str = "heuristic";
/// The length of the random walk from one edge of a kick to the next.
const WALK_STEPS: usize = 50;
/// Tour merging takes the union of at most this many local optima. More may hold a better tour, but widen the DP.
const MERGED_OPTIMA: usize = 8;
/// The DP of tour merging gives up after this many steps for each node.
const MERGE_STEPS_PER_NODE: u64 = 500;
/// A run without a time limit makes this many kicks for each node.
const KICKS_PER_NODE: usize = 20;
/// A run without a time limit makes no more kicks than this, unless it has more nodes.
const MOST_KICKS: usize = 50_000;
/// A chain ends after this many times n² kicks that have not improved the incumbent.
const PATIENCE: usize = 20;
/// A chain hands in its tour after this many kicks, or after one for every [`NODES_PER_BATCH_KICK`] nodes if that is
/// more.
const LEAST_BATCH: usize = 50;
const NODES_PER_BATCH_KICK: usize = 20;
/// A kick is given up if this many random walks have not found four free edges.
const KICK_WALKS: usize = 20;

pub(crate) fn run(graph: &Graph, race: &Race) -> Result<()> {
    graph.offer_any_tour(race);
    if let Some(groundwork) = Groundwork::new(graph, race, false) {
        race.on_all_threads(|thread| search(&groundwork, race, thread));
    }
    Ok(())
}

/// Runs one chain until the time limit, or without one for a number of kicks that grows with the instance.
///
/// It ends sooner if the tour meets the bound, or if so many restarts have brought nothing that more are unlikely to.
pub(crate) fn search(groundwork: &Groundwork, race: &Race, thread: usize) {
    let nodes = groundwork.graph.nodes();
    let budget = if race.options.time_limit.is_some() { usize::MAX } else { usual_kicks(nodes) };
    let mut chain = Chain::new(groundwork, race, thread);
    let mut cutoff = race.cutoff();
    let mut fruitful_kicks = 0;
    while chain.kicks < budget && (chain.kicks - fruitful_kicks) / nodes < PATIENCE * nodes && chain.advance() {
        if race.cutoff() < cutoff {
            (cutoff, fruitful_kicks) = (race.cutoff(), chain.kicks);
        }
    }
}

/// The length of a run without a time limit.
pub(crate) fn usual_kicks(nodes: usize) -> usize {
    (KICKS_PER_NODE * nodes).min(MOST_KICKS).max(nodes)
}

pub(crate) struct Chain<'a> {
    groundwork: &'a Groundwork<'a>,
    race: &'a Race<'a>,
    random: Random,
    search: LinKernighan<'a>,
    pub(crate) kicks: usize,
    /// The latest local optima at which the chain got stuck.
    optima: VecDeque<Vec<usize>>,
    /// The number of kicks at the last improvement or restart.
    improved_at: usize,
    /// The length of the tour when it was last handed in.
    shared_length: i128,
    /// Whether the chain adopts a better incumbent, as it does until it first gets stuck.
    follows: bool,
}

impl<'a> Chain<'a> {
    pub(crate) fn new(groundwork: &'a Groundwork<'a>, race: &'a Race<'a>, thread: usize) -> Self {
        let search = LinKernighan::new(groundwork.graph, &groundwork.candidates, &groundwork.order);
        let random = race.random(thread);
        Self {
            groundwork,
            race,
            random,
            search,
            kicks: 0,
            optima: VecDeque::new(),
            improved_at: 0,
            shared_length: i128::MAX,
            follows: true,
        }
    }

    /// Kicks once for each node, which is as long a search as pays before an exact method.
    pub(crate) fn warm_up(&mut self) {
        self.kick(self.groundwork.graph.nodes());
    }

    /// Works for some milliseconds, and tells whether there is a point in going on.
    pub(crate) fn advance(&mut self) -> bool {
        let graph = self.groundwork.graph;
        if self.kicks - self.improved_at > graph.nodes() / 2 {
            self.merge_optima();
            self.start_afresh();
        }
        self.kick(LEAST_BATCH.max(graph.nodes() / NODES_PER_BATCH_KICK));
        !self.race.is_over() && self.race.cutoff() > self.groundwork.bound
    }

    /// Offers the best tour in the union of the incumbent and the latest local optima, if the DP finds it in a small
    /// part of the time that a local optimum takes. Otherwise it forgets the older of them.
    fn merge_optima(&mut self) {
        let graph = self.groundwork.graph;
        self.optima.push_front(self.search.tour.order());
        self.optima.truncate(MERGED_OPTIMA);
        if self.optima.len() > 1 {
            let edges = sparse::union(graph, self.optima.iter().chain(&graph.incumbent(self.race)));
            match sparse::best_cycle(graph, edges, |_| MERGE_STEPS_PER_NODE * graph.nodes() as u64, self.race).best {
                Some(best) => best.iter().for_each(|order| _ = graph.suggest(self.race, NAME, order)),
                None => self.optima.truncate(self.optima.len() / 2),
            }
        }
    }

    /// Restarts from the greedy tour of randomly perturbed costs.
    pub(crate) fn start_afresh(&mut self) {
        let Groundwork { graph, candidates, .. } = self.groundwork;
        let arcs = (0..graph.nodes()).flat_map(|u| candidates.at(u).map(move |(v, cost)| (u, v, cost)));
        let blurred = arcs.map(|(u, v, cost)| ((cost as f64 * self.random.random_range(1.0..2.0)) as i64, u, v));
        let order = greedy::by_rank(graph, blurred.collect(), self.race.stop());
        self.restart(&order);
    }

    pub(crate) fn restart(&mut self, order: &[usize]) {
        self.search = LinKernighan::new(self.groundwork.graph, &self.groundwork.candidates, order);
        (self.improved_at, self.shared_length, self.follows) = (self.kicks, i128::MAX, false);
    }

    /// Kicks so many times, and hands in the result.
    pub(crate) fn kick(&mut self, kicks: usize) {
        let stop = self.race.stop();
        self.search.descend(stop);
        for _ in (0..kicks).take_while(|_| !stop.is_due()) {
            let length = self.search.length;
            self.search.commit();
            self.double_bridge();
            self.search.descend(stop);
            self.kicks += 1;
            if self.search.length < length {
                self.improved_at = self.kicks;
            } else if self.search.length > length {
                self.search.revert(length);
            }
        }
        if self.search.length < self.shared_length {
            self.share();
        }
    }

    fn share(&mut self) {
        let graph = self.groundwork.graph;
        let mut order = self.search.tour.order();
        if let Some(incumbent) = graph.incumbent(self.race) {
            order = recombine(graph, &incumbent, &order);
        }
        let length = graph.length(&order);
        if length < i128::from(self.race.cutoff()) {
            graph.suggest(self.race, NAME, &order);
        }
        if self.follows && length < self.search.length {
            self.search.adopt(&order);
        }
        self.shared_length = self.search.length;
    }

    /// Cuts four edges that a random walk on the candidates comes by, and puts the stretches A B C D in the order
    /// A D C B. No sequential move undoes that, and no stretch changes its direction.
    fn double_bridge(&mut self) {
        let Groundwork { graph, candidates, .. } = self.groundwork;
        let tour = &self.search.tour;
        let mut node = self.random.random_range(0..graph.nodes());
        let mut tails = Vec::with_capacity(4);
        for _ in 0..KICK_WALKS {
            let tail = if graph.is_fixed(node, tour.step(node, true)) { tour.step(node, false) } else { node };
            if !tails.contains(&tail) && !graph.is_fixed(tail, tour.step(tail, true)) {
                tails.push(tail);
            }
            if tails.len() == 4 {
                break;
            }
            for _ in 0..WALK_STEPS {
                let choices = candidates.count(node);
                let choice = self.random.random_range(0..choices as u32 + 2) as usize;
                node =
                    if choice < choices { candidates.nth(node, choice).0 } else { tour.step(node, choice == choices) };
            }
        }
        tails.sort_unstable_by_key(|&tail| tour.progress(tail));
        if let [a1, b1, c1, d1] = tails[..] {
            let [b0, c0, d0, a0] = [a1, b1, c1, d1].map(|tail| tour.step(tail, true));
            for exchange in [[a1, b0, d1, a0], [a1, d1, d0, c1], [d1, c1, c0, b1], [c1, b1, b0, a0]] {
                self.search.perturb(exchange);
            }
        }
    }
}
