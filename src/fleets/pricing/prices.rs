//! From the LP's duals to integer prices for the labels, and from the labels' answer to a bound.
//!
//! For any multipliers y of the right signs, a solution with the trips R costs at least
//!
//! ```text
//! y·b + Σ_{r ∈ R} price(r),        price(r) = cost(r) - Σ_i y_i count_i(r),
//! ```
//!
//! and R has at most as many trips as there are vehicles. So the bound holds whatever the LP solver did.

use super::labelling::{BLOCKED, LARGEST_PRICE, Network, Parities};
use super::rows::{Count, Row};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::sets::bits::Bits;
use crate::fleets::deliveries::Deliveries;
use crate::fleets::rules::Load;

pub(super) struct Prices<'a> {
    pub(super) network: Network<'a>,
    /// Prices are costs times two to this power, rounded down.
    shift: i32,
    /// y·b
    value: i128,
    vehicles: i128,
}

impl<'a> Prices<'a> {
    /// `duals` are in units of cost. Only the legs that are `usable` get a price. `None` if the duals are wild.
    pub(super) fn new<'r>(
        deliveries: &'a Deliveries,
        usable: &[bool],
        remembers: &'a [Bits],
        duals: impl Iterator<Item = (&'r Row, f64)> + Clone,
    ) -> Option<Self> {
        let nodes = deliveries.nodes();
        let costs: Vec<Cost> = (0..nodes * nodes)
            .map(|leg| if usable[leg] { deliveries.cost(leg / nodes, leg % nodes) } else { 0 })
            .collect();
        let size =
            duals.clone().map(|(_, dual)| dual.abs()).sum::<f64>() + costs.iter().fold(1, |a, &b| a.max(b)) as f64;
        let shift = Some((LARGEST_PRICE as f64 / size).log2().floor() - 1.0).filter(|shift| *shift > -40.0)? as i32;
        let mut prices: Vec<i64> = costs.into_iter().map(|cost| shifted(cost.into(), shift) as i64).collect();

        let (mut value, mut parities) = (0, Parities::new(nodes));
        for (row, dual) in duals {
            // A trip leaves a set as often as it enters. Half the multiplier on either keeps the prices symmetric.
            let half = (dual * f64::from(shift - 1).exp2()) as i64;
            let Some(side) = (if half > 0 { row.range.lower } else { row.range.upper }).filter(|_| half != 0) else {
                continue;
            };
            value += 2 * i128::from(half) * i128::from(side);
            let mut cross = |inside: usize, is_outside: &dyn Fn(usize) -> bool| {
                for outside in (0..nodes).filter(|&node| is_outside(node)) {
                    prices[inside * nodes + outside] -= half;
                    prices[outside * nodes + inside] -= half;
                }
            };
            match &row.count {
                Count::Trips => cross(0, &|node| node != 0),
                Count::Visits(customer) => cross(*customer, &|node| node != *customer),
                Count::Entries(set) => set.ones().for_each(|inside| cross(inside, &|node| !set[node])),
                Count::Leg(from, to) => prices[from * nodes + to] -= 2 * half,
                Count::Pairs { set, memory } => parities.add(set.ones(), memory.ones(), -2 * half),
                Count::Meets(_) | Count::Together(..) => return None,
            }
        }
        prices.iter_mut().zip(usable).filter(|(_, is_usable)| !**is_usable).for_each(|(price, _)| *price = BLOCKED);
        let (Load { demands, capacity }, vehicles) = (&deliveries.rules.load, &deliveries.vehicles);
        let is_symmetric = deliveries.is_symmetric();
        let network = Network { demands, capacity: *capacity, remembers, prices, is_symmetric, parities };
        Some(Self { network, shift, value, vehicles: *vehicles as i128 })
    }

    /// No solution costs less, if no trip is priced below `least`, which is at most zero.
    pub(super) fn bound(&self, least: i64) -> Cost {
        let value = self.value + self.vehicles * i128::from(least);
        (-shifted(-value, -self.shift)).clamp(0, FORBIDDEN.into()) as Cost
    }

    /// Every trip of a solution that beats the cutoff is priced below this. `None` if that says nothing.
    pub(super) fn threshold(&self, least: i64, cutoff: Cost) -> Option<i64> {
        let room = shifted((cutoff - 1).into(), self.shift) - self.value - (self.vehicles - 1) * i128::from(least);
        i64::try_from(room + 1).ok().filter(|threshold| threshold.abs() < 1 << 60)
    }

    pub(super) fn in_costs(&self, price: i64) -> f64 {
        price as f64 / f64::from(self.shift).exp2()
    }
}

/// Times two to this power, rounded down.
fn shifted(value: i128, shift: i32) -> i128 {
    if shift >= 0 { value << shift } else { value >> -shift }
}
