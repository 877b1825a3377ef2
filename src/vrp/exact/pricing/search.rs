//! The tree of nodes, and its threads.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};

use super::crew::Crew;
use super::master::Centre;
use super::master::{Master, Tableau};
use super::model::{Callbacks, Model, PrimalHeuristic, Subproblem};
use super::node::{Lessons, Node, Work};
use super::record::{Pricing, Record};
use super::relaxation::Relaxation;
use super::rows::{Column, Fractional, Row};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::engine::log::Log;
use crate::engine::race::{Race, Random};
use crate::engine::stop::Stop;
use crate::engine::tree::{Expansion, Explorer, Tree, Visit};
use crate::engine::vectors::Vectors;

pub(crate) const NAME: &str = "branch-and-price";

/// Setting up more could not be interrupted in time.
const MOST_LEGS: usize = 4_000_000;
/// In the graph, and in the network of each thread.
const BYTES_PER_LEG: [f64; 2] = [80.0, 300.0];

/// Refuses graphs of so many legs in all, under a master of so many rows.
pub(crate) fn require_room(race: &Race, legs: usize, rows: usize) -> Result<()> {
    if legs.max(rows * rows) > MOST_LEGS {
        return Err(Error::Unsupported(format!(
            "`{NAME}` takes at most {MOST_LEGS} possible legs and {} rows, and this instance has {legs} and {rows}",
            MOST_LEGS.isqrt()
        )));
    }
    let each = legs as f64 * BYTES_PER_LEG[1] + 32.0 * (rows + 200).pow(2) as f64;
    race.require_memory(NAME, 2.0 * (legs as f64 * BYTES_PER_LEG[0] + race.threads() as f64 * each))
}

pub(crate) struct Search<'a> {
    model: &'a Model,
    client: &'a dyn Callbacks,
    race: &'a Race<'a>,
    crew: Crew,
    tree: Tree<'a, Node>,
    /// The latest LP solution, for the heuristic.
    lead: Mutex<Vec<(Column, f64)>>,
    /// As the root was left.
    root: OnceLock<Tableau>,
    log: Option<Log<Pricing, Row>>,
}

impl<'a> Search<'a> {
    /// A search of all solutions, none of which costs less than `bound`.
    pub(crate) fn new(model: &'a Model, client: &'a dyn Callbacks, race: &'a Race<'a>, bound: Cost) -> Self {
        Self::on(Tree::new(race, NAME, root(model), bound), model, client, race, race.stop().clone())
    }

    /// A search of a model that has only some of the solutions. It proves nothing about the instance.
    pub(crate) fn part(model: &'a Model, client: &'a dyn Callbacks, race: &'a Race<'a>, stop: Stop) -> Self {
        Self::on(Tree::part(race, root(model)), model, client, race, stop)
    }

    fn on(tree: Tree<'a, Node>, model: &'a Model, client: &'a dyn Callbacks, race: &'a Race<'a>, stop: Stop) -> Self {
        // The queue has its own share of the memory.
        let bytes = (race.options.memory_limit / 2).min(1 << 31) as usize / race.threads() / model.kinds.len();
        let crew = Crew::new(stop, Vectors::detect(race.shortcuts().wide_vectors), bytes);
        Self { model, client, race, crew, tree, lead: Mutex::default(), root: OnceLock::new(), log: Log::of(race) }
    }

    /// Works until the search is done or stopped, or each thread has had so many nodes. A thread first does `before`.
    pub(crate) fn run(&self, nodes: usize, before: impl Fn(usize) + Sync) {
        self.race.in_one_pool(|thread| {
            before(thread);
            let (scout, random) = (self.client.primal_heuristic(thread), self.race.random(thread));
            let mut worker = Worker { search: self, scout, random, is_idle: false, effort: 0, scouted: 0, dived: 0 };
            self.tree.work_for(thread, &mut worker, nodes);
            worker.set_idle(false);
        });
    }

    /// No solution of the model that beats the cutoff costs less.
    pub(crate) fn bound(&self) -> Cost {
        self.tree.bound()
    }

    /// The root's trips and the duals of the model's rows, for a model that differs only a little.
    pub(crate) fn legacy(&self) -> (Vec<Column>, Vec<f64>) {
        let Tableau { trips, centre, .. } = self.root.get().cloned().unwrap_or_default();
        (
            trips.into_iter().map(|(trip, _)| Arc::unwrap_or_clone(trip)).collect(),
            centre.duals.into_iter().take(self.model.rows.len()).collect(),
        )
    }

    /// Its log is empty unless the options ask for a certificate.
    pub(crate) fn into_record(self) -> Record {
        let ways = || {
            self.model
                .kinds
                .iter()
                .filter_map(|kind| if let Subproblem::Graph(graph) = &kind.source { Some(&graph.ways) } else { None })
        };
        Record {
            step: self.model.exchange.step,
            has_loads: ways().any(|ways| ways.has_load),
            counts_stops: ways().any(|ways| ways.counts_stops),
            log: self.log.map(Log::into_entries).unwrap_or_default(),
        }
    }

    fn lead(&self) -> std::sync::MutexGuard<'_, Vec<(Column, f64)>> {
        self.lead.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The effort that the heuristic is due after so much on the proof: a large share at first, since the gap decides how hard
/// all else is.
fn scouting(effort: u64, nodes: usize) -> u64 {
    effort / 16 + (effort / 5).min(50_000 * nodes.pow(2) as u64)
}

fn root(model: &Model) -> Node {
    let rows: Vec<_> = model.rows.iter().map(|row| (Arc::new(row.clone()), true)).collect();
    let trips = model.trips.iter().filter(|trip| trip.cost < FORBIDDEN).map(|trip| (Arc::new(trip.clone()), false));
    let sources = model.kinds.iter().map(|kind| kind.source.clone()).collect();
    let mut duals = model.duals.clone();
    duals.resize(rows.len(), 0.0);
    let centre = Centre { duals, bound: f64::NEG_INFINITY };
    Node {
        lasting: rows.len(),
        tableau: Tableau { rows, trips: trips.collect(), centre },
        sources,
        lessons: Lessons::NONE,
        number: 0,
    }
}

struct Worker<'s, 'a> {
    search: &'s Search<'a>,
    scout: Option<Box<dyn PrimalHeuristic + 'a>>,
    random: Random,
    is_idle: bool,
    /// On the nodes that are done, on the heuristic, and on dives.
    effort: u64,
    scouted: u64,
    dived: u64,
}

impl Worker<'_, '_> {
    fn set_idle(&mut self, is_idle: bool) {
        match (std::mem::replace(&mut self.is_idle, is_idle), is_idle) {
            (false, true) => _ = self.search.crew.idle.fetch_add(1, Relaxed),
            (true, false) => _ = self.search.crew.idle.fetch_sub(1, Relaxed),
            _ => {}
        }
    }
}

impl Explorer for Worker<'_, '_> {
    type Node = Node;

    fn expand(
        &mut self,
        Node { tableau, lasting, sources, lessons, number }: Node,
        visit: &Visit<Node>,
    ) -> Expansion<Node> {
        self.set_idle(false);
        let Self { search, scout, random, effort, scouted, dived, .. } = self;
        let Search { model, client, race, ref crew, .. } = **search;
        if crew.stop.is_due() {
            return Expansion::Abandoned;
        }
        // Unless a thread is idle, the heuristic has a share of this one's effort.
        let mut pause = |mix: &Fractional, so_far: u64| {
            *search.lead() = mix.iter().map(|&(trip, value)| (trip.clone(), value)).collect();
            let due = scouting(*effort + so_far, model.nodes) / race.threads() as u64;
            while let Some(scout) = scout.as_mut().filter(|_| *scouted < due && !race.is_over()) {
                *scouted = if crew.idle.load(Relaxed) > 0 {
                    due
                } else {
                    *scouted + scout.advance(&mut || search.lead().clone())
                };
            }
        };
        let master = Master::new(model, tableau, model.cutoff(race.cutoff()), race.scale().is_exact(), crew);
        let mut relaxation = Relaxation { model, crew, master, sources, spent: 0 };
        relaxation.weed();
        let mut work = Work {
            relaxation,
            lasting,
            lessons,
            has_room: true,
            race,
            client,
            visit,
            random,
            earlier: *effort,
            dived,
            pause: &mut pause,
            log: search.log.as_ref().map(|log| (log, number)),
        };
        let (children, spent) = (work.run(), work.relaxation.effort());

        if visit.depth == 0 {
            search.root.get_or_init(|| work.relaxation.master.tableau());
        }
        *effort += spent;
        if children.is_none() && !crew.stop.is_due() {
            race.explain("pricing ran out of memory or precision, so part of the search is unfinished");
        }
        children.map_or(Expansion::Abandoned, Expansion::Children)
    }

    fn bytes(node: &Node) -> usize {
        let trips = node.tableau.trips.iter().map(|(trip, _)| size_of::<Column>() + 32 + size_of_val(&trip.stops[..]));
        node.sources.iter().map(Subproblem::bytes).sum::<usize>() + trips.sum::<usize>() + 200 * node.tableau.rows.len()
    }

    fn idle(&mut self) -> bool {
        self.set_idle(true);
        let search = self.search;
        while search.crew.help() && !search.crew.stop.is_due() {}
        match &mut self.scout {
            Some(scout) => self.scouted += scout.advance(&mut || search.lead().clone()),
            None => std::thread::yield_now(),
        }
        true
    }
}
