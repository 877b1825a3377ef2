//! The two-index model for the engine's branch-and-cut (after Lysgaard, Letchford and Eglese, 2004).
//!
//! Its bound is weaker than that of branch-and-price, but does not get dearer as trips get longer.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashSet;

use super::Deliveries;
use super::ground::Ground;
use super::search;
use crate::core::costs::Cost;
use crate::core::error::{Error, Result};
use crate::engine::cutting::{BranchAndCut, Effort, Margin, Model, Pace, Point, Range, RowSplit, Subproblem, lp_unit};
use crate::engine::graphs::support::{Adjacency, Support};
use crate::engine::race::{Race, Random};
use crate::engine::sets::node_set::{Marks, NodeSet};
use crate::vrp::exact::capacity_cuts::{self, Cut};
use crate::vrp::exact::pricing::arcs_of;

pub(crate) const NAME: &str = "branch-and-cut";

/// All legs are listed.
const MOST_CUSTOMERS: usize = 1200;
const BYTES_PER_LEG: f64 = 200.0;
/// The LP starts with so many legs per customer.
const CORE: usize = 8;

pub(crate) fn require_room(deliveries: &Deliveries, race: &Race) -> Result<()> {
    let count = deliveries.customers().len();
    if count > MOST_CUSTOMERS {
        return Err(Error::Unsupported(format!(
            "`{NAME}` takes at most {MOST_CUSTOMERS} customers, and this instance has {count}"
        )));
    }
    race.require_memory(NAME, (count * count * race.threads()) as f64 * BYTES_PER_LEG)
}

/// A search, to be shared by the threads that work on it.
pub(crate) struct Search<'a> {
    ground: &'a Ground<'a>,
    race: &'a Race<'a>,
    tree: BranchAndCut<'a, Legs<'a>>,
    /// In a search of only some legs: what the root's last bound said about them.
    margins: Option<Margins>,
}

impl<'a> Search<'a> {
    /// A search of all solutions.
    pub(crate) fn new(ground: &'a Ground<'a>, race: &'a Race<'a>) -> Self {
        let deliveries = ground.deliveries;
        let near =
            deliveries.customers().flat_map(|from| ground.near.at(from).take(CORE).map(move |(to, ())| (from, to)));
        let plan = deliveries.incumbent(race).unwrap_or_default();
        let likely = near.chain(plan.iter().flat_map(|trip| arcs_of(trip))).map(|(from, to)| deliveries.leg(from, to));
        let likely: FxHashSet<(usize, usize)> = likely.collect();
        let (core, reserve) =
            deliveries.legs().partition(|&(from, to)| from == 0 || to == 0 || likely.contains(&(from, to)));
        let tree = BranchAndCut::new(race, NAME, root(ground, race, core, reserve), race.bound().max(0));
        Self { ground, race, tree, margins: None }
    }

    /// A search of the solutions that keep to these legs. It proves nothing about the instance.
    pub(crate) fn within(ground: &'a Ground<'a>, race: &'a Race<'a>, legs: Vec<(usize, usize)>) -> Self {
        Self {
            ground,
            race,
            tree: BranchAndCut::part(race, root(ground, race, legs, Vec::new())),
            margins: Some(Margins::default()),
        }
    }

    /// Works until the search is done, the race is over or this thread has had so many nodes.
    pub(crate) fn work(&self, thread: usize, nodes: usize) {
        let annealer = self.margins.is_none().then(|| search::new(self.ground, self.race, thread));
        let margins = self.margins.clone();
        self.tree.work_for(thread, Legs { annealer, margins, ..Legs::new(self.ground, self.race, thread) }, nodes);
    }

    /// Empty before the root has a bound. A leg that is not listed is in no better solution.
    pub(crate) fn take_margins(&self) -> Vec<Margin<Leg>> {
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
    ground: &'a Ground<'a>,
    race: &'a Race<'a>,
    core: Vec<(usize, usize)>,
    reserve: Vec<(usize, usize)>,
) -> Subproblem<Legs<'a>> {
    let deliveries = ground.deliveries;
    let departures = deliveries.customers().filter(|_| !deliveries.is_symmetric()).map(Row::Departures);
    let rows = (0..deliveries.nodes()).map(Row::Degree).chain(departures).collect();
    let columns = |legs: Vec<(usize, usize)>| legs.into_iter().map(|(from, to)| Leg(from as u32, to as u32)).collect();
    let unit = lp_unit(deliveries.typical_leg(race), race.scale());
    Subproblem::listed(&Legs::new(ground, race, 0), columns(core), columns(reserve), rows, unit)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Leg(pub(crate) u32, pub(crate) u32);

type Margins = Arc<Mutex<Vec<Margin<Leg>>>>;

#[derive(PartialEq, Eq, Hash)]
enum Row {
    /// The legs at a node, in either direction.
    Degree(usize),
    Departures(usize),
    /// The legs across the boundary of the set.
    Capacity(Cut),
}

struct Legs<'a> {
    deliveries: &'a Deliveries<'a>,
    race: &'a Race<'a>,
    random: Random,
    annealer: Option<search::Search<'a>>,
    margins: Option<Margins>,
}

impl<'a> Legs<'a> {
    fn new(ground: &'a Ground<'a>, race: &'a Race<'a>, thread: usize) -> Self {
        Self { deliveries: ground.deliveries, race, random: race.random(thread), annealer: None, margins: None }
    }

    fn support(&self, point: &Point<Self>) -> Support {
        let legs = point.iter().map(|&(Leg(from, to), value)| (from as usize, to as usize, value));
        Support::merged(self.deliveries.nodes(), legs.collect())
    }
}

impl Model for Legs<'_> {
    type Column = Leg;
    type Row = Row;
    /// Each leg at both of its ends, with its position and its first end.
    type Index = (Adjacency<(u32, u32)>, Marks);

    fn pace(&self) -> Pace {
        Pace { shortlist: 3, ..Pace::USUAL }
    }

    fn cost(&self, Leg(from, to): Leg) -> Cost {
        self.deliveries.cost(from as usize, to as usize)
    }

    /// A trip to one customer takes its edge twice.
    fn bounds(&self, Leg(from, _): Leg) -> (i64, i64) {
        (0, 1 + i64::from(from == 0 && self.deliveries.is_symmetric()))
    }

    fn range(&self, row: &Row) -> Range {
        match row {
            Row::Degree(0) => Range::between(2 * self.deliveries.fewest_trips(), 2 * self.deliveries.vehicles as i64),
            Row::Degree(_) => Range::exactly(2),
            Row::Departures(_) => Range::exactly(1),
            Row::Capacity(cut) => Range::at_least(2 * cut.trips),
        }
    }

    fn index(&self, columns: impl Iterator<Item = Leg> + Clone) -> Self::Index {
        let legs = columns.zip(0..).map(|(Leg(from, to), position)| (from as usize, to as usize, (position, from)));
        (Adjacency::new(self.deliveries.nodes(), legs), Marks::new(self.deliveries.nodes()))
    }

    fn terms(&self, row: &Row, (legs, marks): &mut Self::Index, mut term: impl FnMut(usize, i64)) {
        let mut count = |(position, _): (u32, u32)| term(position as usize, 1);
        match row {
            Row::Degree(node) => legs.at(*node).for_each(|(_, leg)| count(leg)),
            Row::Departures(node) => {
                legs.at(*node).filter(|(_, leg)| leg.1 as usize == *node).for_each(|(_, leg)| count(leg))
            }
            Row::Capacity(cut) => legs.across(&cut.set, marks, count),
        }
    }

    fn separate(&mut self, point: &Point<Self>, _: &[&Row], effort: Effort) -> Vec<Row> {
        let support = self.support(point);
        let cuts = match effort {
            Effort::Essential => capacity_cuts::of_components(&self.deliveries.rules.load, &support),
            Effort::Full => {
                capacity_cuts::separate(&self.deliveries.rules.load, &support, &mut self.random, self.race.stop())
            }
        };
        cuts.into_iter().map(Row::Capacity).collect()
    }

    fn accept(&mut self, point: &Point<Self>) {
        let repeated = |&(Leg(from, to), times): &(Leg, f64)| {
            std::iter::repeat_n((from as usize, to as usize), times.round() as usize)
        };
        let plan = self.deliveries.trace(&point.iter().flat_map(repeated).collect::<Vec<_>>());
        self.race.offer(NAME, self.deliveries.routes(plan));
    }

    fn note_margins(&self, margins: impl Iterator<Item = Margin<Leg>>) {
        if let Some(noted) = &self.margins {
            *noted.lock().unwrap_or_else(PoisonError::into_inner) = margins.collect();
        }
    }

    /// A set is crossed an even number of times. The candidates grow from each customer along the heaviest edges until
    /// they are crossed nearly three times; those with a large demand have the most effect.
    fn splits(&mut self, point: &Point<Self>, _: &[&Row]) -> Vec<RowSplit<Self>> {
        let (deliveries, support) = (self.deliveries, self.support(point));
        let mut rated: Vec<(f64, NodeSet)> = Vec::new();
        for seed in deliveries.customers().step_by(1 + deliveries.nodes() / 150) {
            let (mut ties, mut set, mut boundary) = (vec![0.0; support.nodes()], Vec::new(), 0.0);
            let mut next = Some(seed);
            while let Some(customer) =
                next.filter(|_| deliveries.load(&set) <= deliveries.rules.load.capacity && boundary < 3.5)
            {
                boundary += 2.0 - 2.0 * std::mem::replace(&mut ties[customer], f64::NEG_INFINITY);
                support.at(customer).for_each(|(other, value)| ties[other] += value);
                set.push(customer);
                let (offset, load) = ((boundary - 2.9_f64).abs(), deliveries.load(&set));
                if offset < 0.6 && load <= deliveries.rules.load.capacity {
                    rated.push(((offset + 0.2) / (load + 1) as f64, NodeSet::new(set.iter().copied())));
                }
                next = deliveries
                    .customers()
                    .filter(|&other| ties[other] > 0.0)
                    .max_by(|&a, &b| ties[a].total_cmp(&ties[b]));
            }
        }
        rated.sort_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.cmp(&b.1)));
        let mut sets: Vec<NodeSet> = Vec::new();
        for (_, set) in rated {
            let is_like = |other: &NodeSet| {
                4 * set.iter().filter(|&node| other.contains(node)).count() > 3 * set.len().max(other.len())
            };
            if sets.len() < 8 && !sets.iter().any(is_like) {
                sets.push(set);
            }
        }
        let split = |set| RowSplit { row: Row::Capacity(Cut::new(&deliveries.rules.load, set)), down: 2, up: 4 };
        let mut splits: Vec<RowSplit<Self>> = sets.into_iter().map(split).collect();
        let trips = support.degree(0) / 2.0;
        if (trips - trips.round()).abs() > 0.05 {
            splits.push(RowSplit { row: Row::Degree(0), down: 2 * trips as i64, up: 2 * trips as i64 + 2 });
        }
        splits
    }

    fn idle(&mut self) -> bool {
        self.annealer.as_mut().is_some_and(search::Search::advance)
    }
}
