//! Whether the demands fit the fleet at all: bin packing, by counting and by a short search.

use std::cmp::Reverse;

use crate::vrp::model::{Sequences, TwoIndexGraph};

/// The most customers for the search, which recurses once for each.
const MOST_CUSTOMERS: usize = 1000;
/// The search gives up after this many steps, or a few hundredths of a second. More would decide more instances.
const STEPS: usize = 3_000_000;
/// The counting bound tries up to this many large demands on a route. Each try takes a pass over the customers.
const LARGEST_DIVISOR: usize = 20;

pub(crate) enum Packing {
    Found(Sequences),
    Impossible,
    Undecided,
}

/// A lower bound on the number of vehicles. If the fleet is not much larger than the counting bound, the search tries
/// to refute it.
pub(crate) fn fewest_vehicles(graph: &TwoIndexGraph) -> usize {
    let fewest = by_counting(graph);
    let is_tight = (fewest..2 * fewest).contains(&graph.vehicles) && graph.vehicles < graph.customers().len();
    if is_tight && matches!(pack(graph), Packing::Impossible) { graph.vehicles + 1 } else { fewest }
}

/// The counting bound, which uses that no route has more than j demands above 1/(j + 1) of the capacity.
fn by_counting(graph: &TwoIndexGraph) -> usize {
    let above =
        |j: usize| graph.load.demands.iter().filter(|&&demand| demand * (j as i64 + 1) > graph.load.capacity).count();
    (1..=LARGEST_DIVISOR).map(|j| above(j).div_ceil(j)).fold(graph.fewest_routes() as usize, usize::max)
}

/// Searches depth-first for a packing of the demands into the fleet, the largest first.
pub(crate) fn pack(graph: &TwoIndexGraph) -> Packing {
    let mut order: Vec<usize> = graph.customers().collect();
    if order.len() > MOST_CUSTOMERS {
        return Packing::Undecided;
    }
    order.sort_by_key(|&customer| Reverse(graph.load.demands[customer]));
    let spare = i128::from(graph.load.capacity) * graph.vehicles as i128 - i128::from(graph.load(&order));
    let rooms = vec![graph.load.capacity; graph.vehicles];
    let mut search = Search { demands: &graph.load.demands, plan: vec![Vec::new(); rooms.len()], rooms, steps: STEPS };
    match search.place(&order, spare) {
        Some(true) => Packing::Found(search.plan),
        Some(false) => Packing::Impossible,
        None => Packing::Undecided,
    }
}

struct Search<'a> {
    demands: &'a [i64],
    plan: Sequences,
    rooms: Vec<i64>,
    steps: usize,
}

impl Search<'_> {
    /// Whether these customers, the largest first, can be added while at most `spare` more room goes to waste.
    fn place(&mut self, customers: &[usize], spare: i128) -> Option<bool> {
        let Some((&customer, rest)) = customers.split_first() else { return Some(true) };
        let demand = self.demands[customer];
        let smallest = self.demands[customers[customers.len() - 1]];
        let mut tried = Vec::new();
        for vehicle in 0..self.rooms.len() {
            self.steps = self.steps.checked_sub(1 + tried.len())?;
            let room = self.rooms[vehicle] - demand;
            let spare = spare - i128::from(if room < smallest { room } else { 0 });
            // Vehicles with equal room are alike.
            if room >= 0 && spare >= 0 && !tried.contains(&room) {
                tried.push(room);
                self.rooms[vehicle] = room;
                if self.place(rest, spare)? {
                    self.plan[vehicle].insert(0, customer);
                    return Some(true);
                }
                self.rooms[vehicle] += demand;
            }
        }
        Some(false)
    }
}
