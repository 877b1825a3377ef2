//! The two-index model for the engine's branch-and-cut (after Lysgaard, Letchford and Eglese, 2004).
//!
//! Its bound is weaker than that of branch-and-price, but takes no longer to compute as routes get longer.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashSet;

use super::cuts::NAME;
use crate::core::costs::Cost;
use crate::core::error::{Error, Result};
use crate::core::route::arcs_of;
use crate::engine::cutting::{BranchAndCut, Effort, Margin, Model, Pace, Point, Range, RowSplit, Subproblem, lp_unit};
use crate::engine::graphs::support::{Adjacency, Support};
use crate::engine::race::{Race, Random};
use crate::engine::sets::node_set::{Marks, NodeSet};
use crate::vrp::exact::capacity_cuts::{self, Cut};
use crate::vrp::heuristics::annealer::Annealer;
use crate::vrp::heuristics::strings::{LoadOnly, StringSearch};
use crate::vrp::model::{Feature, RoutingModel, TwoIndexGraph};

/// The formulation knows no rule but the capacity.
pub(crate) const HANDLES: &[Feature] = &[];

/// The most customers. All arcs between them are listed, so the memory grows with the square.
const MOST_CUSTOMERS: usize = 1200;
/// The memory that each thread needs for one arc.
const BYTES_PER_ARC: f64 = 200.0;
/// The LP starts with the arcs to this many neighbours. More make it slower, and fewer take more rounds of pricing.
const CORE_NEIGHBOURS: usize = 8;
/// Strong branching tries this many candidates. More give a smaller tree of slower nodes.
const SHORTLIST: usize = 3;
/// Sets to branch on are grown from at most about this many customers. More find better sets, in more time.
const SEEDS: usize = 150;
/// A set stops growing once it is crossed this often.
const MOST_CROSSINGS: f64 = 3.5;
/// The best set to branch on is crossed this often, which is far from both branches, 2 and 4.
const IDEAL_CROSSINGS: f64 = 2.9;
/// A set is a candidate if its crossings are this near to the ideal.
const MOST_OFFSET: f64 = 0.6;
/// This is added to each set's distance from the ideal. The larger it is, the more a set's demand decides its rank.
const BASE_OFFSET: f64 = 0.2;
/// The most sets that are offered for branching. More give a better choice, in more time.
const BRANCHING_SETS: usize = 8;
/// The number of routes is offered for branching if it is this far from a whole number.
const FRACTIONAL_ROUTES: f64 = 0.05;

pub(crate) fn require_room(model: &RoutingModel, race: &Race) -> Result<()> {
    let count = model.vertices() - 1;
    if count > MOST_CUSTOMERS {
        return Err(Error::Unsupported(format!(
            "`{NAME}` takes at most {MOST_CUSTOMERS} customers, and this instance has {count}"
        )));
    }
    race.require_memory(NAME, (count * count * race.threads()) as f64 * BYTES_PER_ARC)
}

/// A search, to be shared by the threads that work on it.
pub(crate) struct Search<'a> {
    data: &'a LoadOnly<'a>,
    race: &'a Race<'a>,
    tree: BranchAndCut<'a, Formulation<'a>>,
    /// What the root's last LP said about each arc. Only a search [within some arcs](Self::within) keeps that.
    margins: Option<Margins>,
}

impl<'a> Search<'a> {
    /// A search of all solutions.
    pub(crate) fn new(data: &'a LoadOnly<'a>, race: &'a Race<'a>) -> Self {
        let graph = &data.graph;
        let near =
            graph.customers().flat_map(|from| data.near.at(from).take(CORE_NEIGHBOURS).map(move |(to, ())| (from, to)));
        let plan = graph.plan(&race.incumbent().unwrap_or_default());
        let likely = near.chain(plan.iter().flat_map(|route| arcs_of(route))).map(|(from, to)| graph.arc(from, to));
        let likely: FxHashSet<(usize, usize)> = likely.collect();
        let (core, reserve) =
            graph.arcs().partition(|&(from, to)| from == 0 || to == 0 || likely.contains(&(from, to)));
        let tree = BranchAndCut::new(race, NAME, root(data, race, core, reserve), race.bound().max(0));
        Self { data, race, tree, margins: None }
    }

    /// A search of the solutions that keep to these arcs. It proves nothing about the instance.
    pub(crate) fn within(data: &'a LoadOnly<'a>, race: &'a Race<'a>, arcs: Vec<(usize, usize)>) -> Self {
        Self {
            data,
            race,
            tree: BranchAndCut::part(race, root(data, race, arcs, Vec::new())),
            margins: Some(Margins::default()),
        }
    }

    /// Works until the search is done, the race is over or this thread has had so many nodes.
    pub(crate) fn work(&self, thread: usize, nodes: usize) {
        let annealer = self
            .margins
            .is_none()
            .then(|| Annealer::new(Box::new(StringSearch::new(self.data, self.race)), self.race, thread));
        let margins = self.margins.clone();
        self.tree.work_for(
            thread,
            Formulation { annealer, margins, ..Formulation::new(self.data, self.race, thread) },
            nodes,
        );
    }

    /// The root's bounds and reduced costs, which are empty before it has a bound. An arc that is not listed is in no
    /// better solution.
    pub(crate) fn take_margins(&self) -> Vec<Margin<Edge>> {
        self.margins
            .iter()
            .flat_map(|margins| std::mem::take(&mut *margins.lock().unwrap_or_else(PoisonError::into_inner)))
            .collect()
    }

    pub(crate) fn bound(&self) -> Cost {
        self.tree.bound()
    }
}

fn root<'a>(
    data: &'a LoadOnly<'a>,
    race: &'a Race<'a>,
    core: Vec<(usize, usize)>,
    reserve: Vec<(usize, usize)>,
) -> Subproblem<Formulation<'a>> {
    let graph = &data.graph;
    let departures = graph.customers().filter(|_| !graph.is_symmetric()).map(Row::Departures);
    let rows = (0..graph.nodes()).map(Row::Degree).chain(departures).collect();
    let columns = |arcs: Vec<(usize, usize)>| arcs.into_iter().map(|(from, to)| Edge(from as u32, to as u32)).collect();
    let unit = lp_unit(graph.typical_arc(race), race.scale());
    Subproblem::listed(&Formulation::new(data, race, 0), columns(core), columns(reserve), rows, unit)
}

/// An edge between two vertices. On asymmetric costs it is the arc from the first to the second.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Edge(pub(crate) u32, pub(crate) u32);

type Margins = Arc<Mutex<Vec<Margin<Edge>>>>;

#[derive(PartialEq, Eq, Hash)]
enum Row {
    /// Counts the arcs at a vertex, in either direction.
    Degree(usize),
    /// One arc leaves each customer. Only asymmetric costs need this row.
    Departures(usize),
    /// A rounded capacity inequality, which counts the arcs across the boundary of its set.
    Capacity(Cut),
}

struct Formulation<'a> {
    graph: &'a TwoIndexGraph<'a>,
    race: &'a Race<'a>,
    random: Random,
    annealer: Option<Annealer<'a, StringSearch<'a, LoadOnly<'a>>>>,
    margins: Option<Margins>,
}

impl<'a> Formulation<'a> {
    fn new(data: &'a LoadOnly<'a>, race: &'a Race<'a>, thread: usize) -> Self {
        Self { graph: &data.graph, race, random: race.random(thread), annealer: None, margins: None }
    }

    fn support(&self, point: &Point<Self>) -> Support {
        let arcs = point.iter().map(|&(Edge(from, to), value)| (from as usize, to as usize, value));
        Support::merged(self.graph.nodes(), arcs.collect())
    }
}

impl Model for Formulation<'_> {
    type Column = Edge;
    type Row = Row;
    /// Lists each arc at both of its ends, with its position in the LP and its tail.
    type Index = (Adjacency<(u32, u32)>, Marks);

    fn pace(&self) -> Pace {
        Pace { shortlist: SHORTLIST, ..Pace::USUAL }
    }

    fn cost(&self, Edge(from, to): Edge) -> Cost {
        self.graph.cost(from as usize, to as usize)
    }

    /// A route to one customer takes its edge twice.
    fn bounds(&self, Edge(from, _): Edge) -> (i64, i64) {
        (0, 1 + i64::from(from == 0 && self.graph.is_symmetric()))
    }

    fn range(&self, row: &Row) -> Range {
        match row {
            Row::Degree(0) => Range::between(2 * self.graph.fewest_routes(), 2 * self.graph.vehicles as i64),
            Row::Degree(_) => Range::exactly(2),
            Row::Departures(_) => Range::exactly(1),
            Row::Capacity(cut) => Range::at_least(2 * cut.routes),
        }
    }

    fn index(&self, columns: impl Iterator<Item = Edge> + Clone) -> Self::Index {
        let arcs = columns.zip(0..).map(|(Edge(from, to), position)| (from as usize, to as usize, (position, from)));
        (Adjacency::new(self.graph.nodes(), arcs), Marks::new(self.graph.nodes()))
    }

    fn terms(&self, row: &Row, (arcs, marks): &mut Self::Index, mut term: impl FnMut(usize, i64)) {
        let mut count = |(position, _): (u32, u32)| term(position as usize, 1);
        match row {
            Row::Degree(node) => arcs.at(*node).for_each(|(_, arc)| count(arc)),
            Row::Departures(node) => {
                arcs.at(*node).filter(|(_, arc)| arc.1 as usize == *node).for_each(|(_, arc)| count(arc))
            }
            Row::Capacity(cut) => arcs.across(&cut.set, marks, count),
        }
    }

    fn separate(&mut self, point: &Point<Self>, _: &[&Row], effort: Effort) -> Vec<Row> {
        let support = self.support(point);
        let cuts = match effort {
            Effort::Essential => capacity_cuts::of_components(&self.graph.load, &support),
            Effort::Full => capacity_cuts::separate(&self.graph.load, &support, &mut self.random, self.race.stop()),
        };
        cuts.into_iter().map(Row::Capacity).collect()
    }

    fn accept(&mut self, point: &Point<Self>) {
        let repeated = |&(Edge(from, to), times): &(Edge, f64)| {
            std::iter::repeat_n((from as usize, to as usize), times.round() as usize)
        };
        let plan = self.graph.trace(&point.iter().flat_map(repeated).collect::<Vec<_>>());
        self.race.offer(NAME, self.graph.routes(plan));
    }

    fn note_margins(&self, margins: impl Iterator<Item = Margin<Edge>>) {
        if let Some(noted) = &self.margins {
            *noted.lock().unwrap_or_else(PoisonError::into_inner) = margins.collect();
        }
    }

    /// Proposes sets to branch on, as each is crossed an even number of times. They grow from a customer along the
    /// heaviest edges until they are crossed nearly three times; those with a large demand have the most effect.
    fn splits(&mut self, point: &Point<Self>, _: &[&Row]) -> Vec<RowSplit<Self>> {
        let graph = self.graph;
        let support = self.support(point);
        let mut rated: Vec<(f64, NodeSet)> = Vec::new();
        for seed in graph.customers().step_by(1 + graph.nodes() / SEEDS) {
            let mut attachment = vec![0.0; support.nodes()];
            let mut set = Vec::new();
            let mut boundary = 0.0;
            let mut next = Some(seed);
            while let Some(customer) =
                next.filter(|_| graph.load(&set) <= graph.load.capacity && boundary < MOST_CROSSINGS)
            {
                boundary += 2.0 - 2.0 * std::mem::replace(&mut attachment[customer], f64::NEG_INFINITY);
                support.at(customer).for_each(|(other, value)| attachment[other] += value);
                set.push(customer);
                let offset = (boundary - IDEAL_CROSSINGS).abs();
                let load = graph.load(&set);
                if offset < MOST_OFFSET && load <= graph.load.capacity {
                    rated.push(((offset + BASE_OFFSET) / (load + 1) as f64, NodeSet::new(set.iter().copied())));
                }
                next = graph
                    .customers()
                    .filter(|&other| attachment[other] > 0.0)
                    .max_by(|&a, &b| attachment[a].total_cmp(&attachment[b]));
            }
        }
        rated.sort_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.cmp(&b.1)));
        let mut sets: Vec<NodeSet> = Vec::new();
        for (_, set) in rated {
            let overlaps = |other: &NodeSet| {
                4 * set.iter().filter(|&node| other.contains(node)).count() > 3 * set.len().max(other.len())
            };
            if sets.len() < BRANCHING_SETS && !sets.iter().any(overlaps) {
                sets.push(set);
            }
        }
        let split = |set| RowSplit { row: Row::Capacity(Cut::new(&graph.load, set)), down: 2, up: 4 };
        let mut splits: Vec<RowSplit<Self>> = sets.into_iter().map(split).collect();
        let routes = support.degree(0) / 2.0;
        if (routes - routes.round()).abs() > FRACTIONAL_ROUTES {
            splits.push(RowSplit { row: Row::Degree(0), down: 2 * routes as i64, up: 2 * routes as i64 + 2 });
        }
        splits
    }

    fn idle(&mut self) -> bool {
        self.annealer.as_mut().is_some_and(Annealer::advance)
    }
}
