//! Whether the demands fit the fleet at all: bin packing, by counting and by a short search.

use std::cmp::Reverse;

use super::{Deliveries, Load, Plan};

/// The search recurses once per customer.
const MOST_CUSTOMERS: usize = 1000;
/// A few hundredths of a second.
const STEPS: usize = 3_000_000;

pub(crate) enum Packing {
    Found(Plan),
    Impossible,
    Undecided,
}

/// No trip has more than j demands above 1/(j + 1) of the capacity.
pub(crate) fn fewest_vehicles(deliveries: &Deliveries) -> usize {
    let above = |j: usize| {
        deliveries
            .rules
            .load
            .demands
            .iter()
            .filter(|&&demand| demand * (j as Load + 1) > deliveries.rules.load.capacity)
            .count()
    };
    (1..=20).map(|j| above(j).div_ceil(j)).fold(deliveries.fewest_trips() as usize, usize::max)
}

pub(crate) fn pack(deliveries: &Deliveries) -> Packing {
    let mut order: Vec<usize> = deliveries.customers().collect();
    if order.len() > MOST_CUSTOMERS {
        return Packing::Undecided;
    }
    order.sort_by_key(|&customer| Reverse(deliveries.rules.load.demands[customer]));
    let spare =
        i128::from(deliveries.rules.load.capacity) * deliveries.vehicles as i128 - i128::from(deliveries.load(&order));
    let rooms = vec![deliveries.rules.load.capacity; deliveries.vehicles];
    let mut search =
        Search { demands: &deliveries.rules.load.demands, plan: vec![Vec::new(); rooms.len()], rooms, steps: STEPS };
    match search.place(&order, spare) {
        Some(true) => Packing::Found(search.plan),
        Some(false) => Packing::Impossible,
        None => Packing::Undecided,
    }
}

struct Search<'a> {
    demands: &'a [Load],
    plan: Plan,
    rooms: Vec<Load>,
    steps: usize,
}

impl Search<'_> {
    /// Whether these customers, the largest first, can be added while at most `spare` more room goes to waste.
    fn place(&mut self, customers: &[usize], spare: i128) -> Option<bool> {
        let Some((&customer, rest)) = customers.split_first() else { return Some(true) };
        let (demand, smallest) = (self.demands[customer], self.demands[customers[customers.len() - 1]]);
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
