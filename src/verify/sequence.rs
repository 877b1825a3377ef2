//! One route through all customers, within their windows: dynamic programming over the sets of customers that it can begin with.

use rustc_hash::FxHashMap;

use super::arithmetic::{Exact, total};
use super::model::{Model, NO_LIMIT};
use super::resources::windows;
use super::sets::Bits;
use super::watch::{Checked, Watch, require};

/// A label and its share of the hash table take about so much memory.
const BYTES_PER_LABEL: usize = 200;

/// A label stands for a path from the start.
#[derive(Clone, Copy)]
struct Label {
    /// When its last service starts.
    time: i64,
    /// Its cost, plus the cheapest arc into each node that is yet to come.
    cost: i64,
}

impl Label {
    fn dominates(self, other: Self) -> bool {
        self.time <= other.time && self.cost <= other.cost
    }
}

/// The labels that no other dominates, by the nodes that their paths have entered and the last of those.
type Layer = FxHashMap<(Bits, usize), Vec<Label>>;

/// The instance is a TSP with windows.
pub(super) fn check(model: &Model, bound: i64, watch: &Watch) -> Checked<()> {
    let nodes = model.nodes();
    require(nodes <= Bits::ROOM, "the recursion takes at most 255 sites")?;
    let arcs = model.arcs(&model.vehicle_types[0]);
    let windows = windows(model, &model.vehicle_types[0], &arcs).ok_or("there are no windows")?;
    let duration =
        |from: usize, to: usize| arcs[from][to].map_or(NO_LIMIT, |arc| model.customers[from].service.plus(arc.travel));
    let quickest = quickest_paths(nodes, duration);
    let is_timely = |from: usize, to: usize| windows[from].earliest.plus(duration(from, to)) <= windows[to].latest;
    let cheapest_entry = |to: usize| {
        let timely = (0..nodes).filter(|&from| is_timely(from, to)).filter_map(|from| arcs[from][to]);
        timely.map(|arc| arc.cost).min().unwrap_or(0)
    };
    let entries: Vec<i64> = (0..nodes).map(cheapest_entry).collect();

    let start = Label { time: windows[0].earliest, cost: total(entries.iter().copied()) };
    let mut layer = Layer::from_iter([((Bits::default(), 0), vec![start])]);
    for length in 1..=nodes {
        let mut longer = Layer::default();
        let mut label_count = layer.len();
        for (&(entered, from), labels) in &layer {
            watch.require_room(label_count.times(BYTES_PER_LABEL))?;
            let open: Vec<usize> = (0..nodes).filter(|&node| !entered.has(node)).collect();
            // Node 0 is entered last.
            for &to in open.iter().filter(|&&to| to != 0 || length == nodes) {
                let Some(arc) = arcs[from][to] else { continue };
                let duration = duration(from, to);
                let extra_cost = arc.cost.minus(entries[to]);
                for label in labels {
                    let arrival = label.time.plus(duration);
                    let next = Label { time: arrival.max(windows[to].earliest), cost: label.cost.plus(extra_cost) };
                    let can_reach =
                        |&other: &usize| other == to || next.time.plus(quickest[to][other]) <= windows[other].latest;
                    if next.cost >= bound || arrival > windows[to].latest || !open.iter().all(can_reach) {
                        continue;
                    }
                    let rivals = longer.entry((entered.with(to), to)).or_default();
                    if !rivals.iter().any(|rival| rival.dominates(next)) {
                        rivals.retain(|&rival| !next.dominates(rival));
                        rivals.push(next);
                        label_count.increase(1);
                    }
                }
            }
        }
        layer = longer;
        (watch.tell)(length, nodes);
    }
    require(layer.is_empty(), "a route beats the bound")
}

/// The least duration from each node to each other by way of customers, by the Floyd-Warshall algorithm.
fn quickest_paths(nodes: usize, duration: impl Fn(usize, usize) -> i64) -> Vec<Vec<i64>> {
    let mut quickest: Vec<Vec<i64>> =
        (0..nodes).map(|from| (0..nodes).map(|to| duration(from, to)).collect()).collect();
    for via in 1..nodes {
        let onward = quickest[via].clone();
        for row in &mut quickest {
            let to_via = row[via];
            for (least, &from_via) in row.iter_mut().zip(&onward) {
                *least = to_via.plus(from_via).min(*least);
            }
        }
    }
    quickest
}
