//! The search runs the branch-and-bound tree on all threads.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};

use super::master::StabilityCentre;
use super::master::{MasterSnapshot, RestrictedMaster};
use super::model::{Callbacks, Model, PrimalHeuristic, Subproblem};
use super::node::{History, Node, NodeSolver};
use super::record::{Pricing, Record};
use super::relaxation::Relaxation;
use super::rows::{Column, Fractional, Row};
use super::workers::WorkerPool;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::engine::log::Log;
use crate::engine::race::{Race, Random};
use crate::engine::stop::Stop;
use crate::engine::tree::{Expansion, Explorer, Tree, Visit};
use crate::engine::vectors::Vectors;

pub(crate) const NAME: &str = "branch-and-price";

/// The graphs may have this many arcs in all, since setting up more could not be interrupted in time.
const MOST_ARCS: usize = 4_000_000;
/// An arc takes about this many bytes in its graph.
const GRAPH_BYTES_PER_ARC: f64 = 80.0;
/// An arc takes about this many bytes in the labelling network of each thread.
const NETWORK_BYTES_PER_ARC: f64 = 300.0;
/// The estimate of the LP's memory allows for this many cuts.
const EXPECTED_CUTS: usize = 200;
/// The labels of all threads take at most this many bytes, whatever the memory limit.
const MOST_LABEL_BYTES: u64 = 1 << 31;
/// The primal heuristic always gets the effort on the proof divided by this.
const HEURISTIC_DIVISOR: u64 = 16;
/// Early on, the primal heuristic also gets the effort on the proof divided by this.
const EARLY_HEURISTIC_DIVISOR: u64 = 5;
/// The heuristic's early share ends at this effort for each pair of nodes, when it has become unlikely to improve.
const EARLY_EFFORT_PER_ARC: u64 = 50_000;

/// Refuses a model that is too large, given the arcs of all its graphs and the rows of its master.
pub(crate) fn require_room(race: &Race, arcs: usize, rows: usize) -> Result<()> {
    if arcs.max(rows * rows) > MOST_ARCS {
        return Err(Error::Unsupported(format!(
            "`{NAME}` takes at most {MOST_ARCS} possible legs and {} rows, and this instance has {arcs} and {rows}",
            MOST_ARCS.isqrt()
        )));
    }
    let each = arcs as f64 * NETWORK_BYTES_PER_ARC + 32.0 * (rows + EXPECTED_CUTS).pow(2) as f64;
    race.require_memory(NAME, 2.0 * (arcs as f64 * GRAPH_BYTES_PER_ARC + race.threads() as f64 * each))
}

pub(crate) struct Search<'a> {
    model: &'a Model,
    callbacks: &'a dyn Callbacks,
    race: &'a Race<'a>,
    workers: WorkerPool,
    tree: Tree<'a, Node>,
    /// The primal heuristic may start from the latest fractional solution.
    lp_solution: Mutex<Vec<(Column, f64)>>,
    /// The root's master is kept as the root left it, for a warm start.
    root: OnceLock<MasterSnapshot>,
    log: Option<Log<Pricing, Row>>,
}

impl<'a> Search<'a> {
    /// Creates a search of all solutions, none of which costs less than `bound`.
    pub(crate) fn new(model: &'a Model, callbacks: &'a dyn Callbacks, race: &'a Race<'a>, bound: Cost) -> Self {
        Self::on(Tree::new(race, NAME, root(model), bound), model, callbacks, race, race.stop().clone())
    }

    /// Creates a search of a model that has only some of the solutions. It proves nothing about the instance.
    pub(crate) fn restricted(model: &'a Model, callbacks: &'a dyn Callbacks, race: &'a Race<'a>, stop: Stop) -> Self {
        Self::on(Tree::part(race, root(model)), model, callbacks, race, stop)
    }

    fn on(
        tree: Tree<'a, Node>,
        model: &'a Model,
        callbacks: &'a dyn Callbacks,
        race: &'a Race<'a>,
        stop: Stop,
    ) -> Self {
        // The queue has its own share of the memory.
        let bytes =
            (race.options.memory_limit / 2).min(MOST_LABEL_BYTES) as usize / race.threads() / model.vehicle_types.len();
        let workers = WorkerPool::new(stop, Vectors::detect(race.shortcuts().wide_vectors), bytes);
        Self {
            model,
            callbacks,
            race,
            workers,
            tree,
            lp_solution: Mutex::default(),
            root: OnceLock::new(),
            log: Log::of(race),
        }
    }

    /// Works until the search is done or stopped, or each thread has solved `nodes` nodes. Each thread first calls
    /// `before`.
    pub(crate) fn run(&self, nodes: usize, before: impl Fn(usize) + Sync) {
        self.race.in_one_pool(|thread| {
            before(thread);
            let heuristic = self.callbacks.primal_heuristic(thread);
            let random = self.race.random(thread);
            let mut worker = Worker {
                search: self,
                heuristic,
                random,
                is_idle: false,
                effort: 0,
                heuristic_effort: 0,
                diving_effort: 0,
            };
            self.tree.work_for(thread, &mut worker, nodes);
            worker.set_idle(false);
        });
    }

    /// Returns a bound on the solutions of the model that beat the cutoff.
    pub(crate) fn bound(&self) -> Cost {
        self.tree.bound()
    }

    /// Returns the root's routes and its duals of the model's rows, as a warm start for a model that differs only a
    /// little.
    pub(crate) fn warm_start(&self) -> (Vec<Column>, Vec<f64>) {
        let MasterSnapshot { routes, centre, .. } = self.root.get().cloned().unwrap_or_default();
        (
            routes.into_iter().map(|(route, _)| Arc::unwrap_or_clone(route)).collect(),
            centre.duals.into_iter().take(self.model.rows.len()).collect(),
        )
    }

    /// Returns the record of the search, whose log is empty unless the options ask for a certificate.
    pub(crate) fn into_record(self) -> Record {
        let pricing_graph = || {
            self.model.vehicle_types.iter().filter_map(|vehicle_type| {
                if let Subproblem::Graph(graph) = &vehicle_type.subproblem { Some(&graph.pricing_graph) } else { None }
            })
        };
        Record {
            step: self.model.objective_map.step,
            has_loads: pricing_graph().any(|pricing_graph| pricing_graph.has_load),
            counts_stops: pricing_graph().any(|pricing_graph| pricing_graph.counts_stops),
            log: self.log.map(Log::into_entries).unwrap_or_default(),
        }
    }

    fn lp_solution(&self) -> std::sync::MutexGuard<'_, Vec<(Column, f64)>> {
        self.lp_solution.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Returns the effort that the primal heuristic is due after this much on the proof. Its share is large at first, since
/// the gap decides how hard all else is.
fn heuristic_budget(effort: u64, nodes: usize) -> u64 {
    effort / HEURISTIC_DIVISOR + (effort / EARLY_HEURISTIC_DIVISOR).min(EARLY_EFFORT_PER_ARC * nodes.pow(2) as u64)
}

fn root(model: &Model) -> Node {
    let rows: Vec<_> = model.rows.iter().map(|row| (Arc::new(row.clone()), true)).collect();
    let routes =
        model.routes.iter().filter(|route| route.cost < FORBIDDEN).map(|route| (Arc::new(route.clone()), false));
    let subproblems = model.vehicle_types.iter().map(|vehicle_type| vehicle_type.subproblem.clone()).collect();
    let mut duals = model.duals.clone();
    duals.resize(rows.len(), 0.0);
    let centre = StabilityCentre { duals, bound: f64::NEG_INFINITY };
    Node {
        permanent_rows: rows.len(),
        snapshot: MasterSnapshot { rows, routes: routes.collect(), centre },
        subproblems,
        history: History::NONE,
        number: 0,
    }
}

struct Worker<'s, 'a> {
    search: &'s Search<'a>,
    heuristic: Option<Box<dyn PrimalHeuristic + 'a>>,
    random: Random,
    is_idle: bool,
    /// The thread has spent this effort on the nodes that it has finished.
    effort: u64,
    /// The thread has spent this effort on the primal heuristic.
    heuristic_effort: u64,
    /// The thread has spent this effort on dives.
    diving_effort: u64,
}

impl Worker<'_, '_> {
    fn set_idle(&mut self, is_idle: bool) {
        match (std::mem::replace(&mut self.is_idle, is_idle), is_idle) {
            (false, true) => _ = self.search.workers.idle.fetch_add(1, Relaxed),
            (true, false) => _ = self.search.workers.idle.fetch_sub(1, Relaxed),
            _ => {}
        }
    }
}

impl Explorer for Worker<'_, '_> {
    type Node = Node;

    fn expand(
        &mut self,
        Node { snapshot, permanent_rows, subproblems, history, number }: Node,
        visit: &Visit<Node>,
    ) -> Expansion<Node> {
        self.set_idle(false);
        let Self { search, heuristic, random, effort, heuristic_effort, diving_effort, .. } = self;
        let Search { model, callbacks, race, ref workers, .. } = **search;
        if workers.stop.is_due() {
            return Expansion::Abandoned;
        }
        // Unless a thread is idle, the heuristic has a share of this one's effort.
        let mut pause = |solution: &Fractional, so_far: u64| {
            *search.lp_solution() = solution.iter().map(|&(route, value)| (route.clone(), value)).collect();
            let due = heuristic_budget(*effort + so_far, model.nodes) / race.threads() as u64;
            while let Some(heuristic) = heuristic.as_mut().filter(|_| *heuristic_effort < due && !race.is_over()) {
                *heuristic_effort = if workers.idle.load(Relaxed) > 0 {
                    due
                } else {
                    *heuristic_effort + heuristic.advance(&mut || search.lp_solution().clone())
                };
            }
        };
        let master =
            RestrictedMaster::new(model, snapshot, model.cutoff(race.cutoff()), race.scale().is_exact(), workers);
        let mut relaxation = Relaxation { model, workers, master, subproblems, spent: 0 };
        relaxation.remove_forbidden_routes();
        let mut solver = NodeSolver {
            relaxation,
            permanent_rows,
            history,
            allows_rank_one: true,
            race,
            callbacks,
            visit,
            random,
            earlier_effort: *effort,
            diving_effort,
            pause: &mut pause,
            log: search.log.as_ref().map(|log| (log, number)),
        };
        let children = solver.run();
        let spent = solver.relaxation.effort();

        if visit.depth == 0 {
            search.root.get_or_init(|| solver.relaxation.master.snapshot());
        }
        *effort += spent;
        if children.is_none() && !workers.stop.is_due() {
            race.explain("pricing ran out of memory or precision, so part of the search is unfinished");
        }
        children.map_or(Expansion::Abandoned, Expansion::Children)
    }

    fn bytes(node: &Node) -> usize {
        let routes =
            node.snapshot.routes.iter().map(|(route, _)| size_of::<Column>() + 32 + size_of_val(&route.stops[..]));
        node.subproblems.iter().map(Subproblem::bytes).sum::<usize>()
            + routes.sum::<usize>()
            + 200 * node.snapshot.rows.len()
    }

    fn idle(&mut self) -> bool {
        self.set_idle(true);
        let search = self.search;
        while search.workers.help() && !search.workers.stop.is_due() {}
        match &mut self.heuristic {
            Some(heuristic) => self.heuristic_effort += heuristic.advance(&mut || search.lp_solution().clone()),
            None => std::thread::yield_now(),
        }
        true
    }
}
