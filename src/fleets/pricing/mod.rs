//! Branch-cut-and-price (Fukasawa et al., 2006; Pecin, Pessoa, Poggi and Uchoa, 2017).
//!
//! The columns are whole trips, which [`labelling`](self::labelling) generates. A node alternates pricing with
//! capacity and subset-row cuts. As its gap shrinks it drops legs, and once the trips that could still be in a better
//! solution are few, it lists them and is finished by [`partition`]. Bounds come from [`prices`] alone.

mod branching;
pub(crate) mod labelling;
mod master;
mod node;
pub(crate) mod partition;
mod prices;
pub(crate) mod rows;
mod subset_rows;

use std::sync::{Arc, Mutex, PoisonError};

use self::node::{Node, Work};
use self::rows::Row;
use self::rows::Trip;
use super::deliveries::Deliveries;
use super::deliveries::ground::Ground;
use super::deliveries::search;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::engine::race::{Race, Random};
use crate::engine::sets::bits::Bits;
use crate::engine::tree::{Expansion, Explorer, Tree, Visit};

pub(crate) const NAME: &str = "branch-and-price";

/// A customer remembers so many neighbours at first.
const REMEMBERED: usize = 7;
/// A label, its copy in a band, and its share of the candidates.
const BYTES_PER_LABEL: u64 = 700;

pub(crate) fn require_room(deliveries: &Deliveries, race: &Race) -> Result<()> {
    let (count, most) = (deliveries.customers().len(), Bits::ROOM - 1);
    if count > most {
        return Err(Error::Unsupported(format!(
            "`{NAME}` takes at most {most} customers, and this instance has {count}"
        )));
    }
    race.require_memory(NAME, (count * race.threads()) as f64 * 3e5)
}

/// A search, to be shared by the threads that work on it.
pub(crate) struct Search<'a> {
    ground: &'a Ground<'a>,
    race: &'a Race<'a>,
    tree: Tree<'a, Node>,
    /// No solution costs more.
    ceiling: Cost,
    /// The enumerated nodes that are being finished, for idle threads to help with.
    finishing: Mutex<Vec<Arc<partition::Search<'a>>>>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(ground: &'a Ground<'a>, race: &'a Race<'a>) -> Self {
        let deliveries = ground.deliveries;
        let nodes = deliveries.nodes();
        // Light customers all remember each other. Otherwise a walk could circle among them almost for ever.
        let is_light = |&customer: &usize| {
            deliveries.rules.load.demands[customer] * 2 * nodes as i64 <= deliveries.rules.load.capacity
        };
        let light: Bits = deliveries.customers().filter(is_light).collect();
        let remembers = (0..nodes).map(|node| {
            let near: Bits = ground.near.at(node).take(REMEMBERED).map(|(other, ())| other).collect();
            if light.contains(node) { near | light } else { near }
        });
        let singles = deliveries.customers().map(|customer| vec![customer]);
        let trips =
            singles.chain(deliveries.incumbent(race).unwrap_or_default()).map(|stops| Trip::new(deliveries, stops));
        let root = Node {
            rows: Row::base(deliveries).into_iter().map(Arc::new).collect(),
            cuts: Vec::new(),
            trips: trips.filter(|trip| trip.cost < FORBIDDEN).map(Arc::new).collect(),
            usable: (0..nodes * nodes).map(|leg| deliveries.is_usable(leg / nodes, leg % nodes)).collect(),
            remembers: remembers.collect(),
            listable_gap: f64::INFINITY,
        };
        // A solution has one leg into each customer, and at most one from it to the depot.
        let finite = |cost: Cost| if cost < FORBIDDEN { cost } else { 0 };
        let dearest = |to: usize| (0..nodes).map(|from| finite(deliveries.cost(from, to))).max().unwrap_or(0);
        let ceiling =
            deliveries.customers().map(|customer| dearest(customer) + finite(deliveries.cost(customer, 0))).sum();
        Self {
            ground,
            race,
            tree: Tree::new(race, NAME, root, race.bound().max(0)),
            ceiling,
            finishing: Mutex::default(),
        }
    }

    pub(crate) fn work(&self, thread: usize) {
        let (annealer, random) = (search::new(self.ground, self.race, thread), self.race.random(thread));
        self.tree.work(thread, &mut Worker { search: self, thread, annealer, random });
    }

    fn most_labels(&self) -> usize {
        (self.race.options.memory_limit / 2 / self.race.threads() as u64 / BYTES_PER_LABEL).min(1 << 22) as usize
    }

    fn finishing(&self) -> std::sync::MutexGuard<'_, Vec<Arc<partition::Search<'a>>>> {
        self.finishing.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Worker<'s, 'a> {
    search: &'s Search<'a>,
    thread: usize,
    annealer: search::Search<'a>,
    random: Random,
}

impl Explorer for Worker<'_, '_> {
    type Node = Node;

    fn expand(&mut self, node: Node, visit: &Visit<Node>) -> Expansion<Node> {
        let children = Work::new(self, node, visit).and_then(Work::run);
        if children.is_none() && !self.search.race.is_over() {
            self.search.race.explain("pricing ran out of memory or precision, so part of the search is unfinished");
        }
        children.map_or(Expansion::Abandoned, Expansion::Children)
    }

    fn bytes(node: &Node) -> usize {
        node.usable.len() + 100 * (node.trips.len() + node.cuts.len())
    }

    fn idle(&mut self) -> bool {
        let busy = self.search.finishing().iter().find(|search| search.has_queued()).cloned();
        busy.map(|search| search.work(self.thread, usize::MAX)).is_some() || self.annealer.advance()
    }
}
