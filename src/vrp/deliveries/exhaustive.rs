//! The best partition of the customers into trips, from the table of every subset's best trip.
//!
//! The first customer left is on some trip, so the DP tries each that fits with it. That is O(3^n) at worst, and far
//! less where the capacity is tight.

use super::{Deliveries, Load, Plan};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::engine::race::Race;
use crate::engine::sets::bits::members;
use crate::engine::sets::subsets::{MOST_SITES, Subset, SubsetTable, Walks};
use crate::engine::stop::Stop;

pub(crate) const NAME: &str = "exhaustive";

pub(crate) fn run(deliveries: &Deliveries, race: &Race) -> Result<()> {
    let customers: Vec<usize> = deliveries.customers().collect();
    let count = customers.len();
    if count > MOST_SITES {
        return Err(Error::Unsupported(format!(
            "`{NAME}` takes at most {MOST_SITES} customers, and this instance has {count}"
        )));
    }
    let walks = Walks::new(0, &customers, 0, |from, to| deliveries.cost(from, to));
    let fleet = Some(deliveries.vehicles).filter(|&vehicles| vehicles < count);
    let layers = fleet.unwrap_or(1);
    race.require_memory(NAME, walks.bytes() + (layers * size_of::<Cost>()) as f64 * (count as f64).exp2())?;
    let Some(trips) = walks.tabulate(race.stop()) else { return Ok(()) };
    let mut dp = Partitions { deliveries, trips, known: vec![0; layers << count], steps: 0, stop: race.stop() };
    if let Some((optimum, plan)) = dp.solve((1 << count) - 1, fleet) {
        if !race.offer(NAME, deliveries.routes(plan)) && optimum < FORBIDDEN {
            race.explain("a load is too near the capacity to tell whether it fits; give the demands as decimals");
        }
        race.prove(NAME, optimum.min(race.cutoff()));
    }
    Ok(())
}

/// Bit i of a subset is customer i + 1. A fleet of `None` is unlimited. Methods that return `None` were stopped.
struct Partitions<'a> {
    deliveries: &'a Deliveries<'a>,
    trips: SubsetTable,
    /// By fleet and subset, one more than the least cost; 0 until that is known, so that memory is touched only then.
    known: Vec<Cost>,
    steps: usize,
    stop: &'a Stop,
}

impl Partitions<'_> {
    fn solve(&mut self, mut left: Subset, mut fleet: Option<usize>) -> Option<(Cost, Plan)> {
        let (optimum, mut plan) = (self.least(left, fleet)?, Plan::new());
        while left != 0 && optimum < FORBIDDEN {
            let (_, trip) = self.first_trip(left, fleet)?;
            plan.push(self.trips.order(trip).into_iter().map(|site| site + 1).collect());
            (left, fleet) = (left ^ trip, fleet.map(|vehicles| vehicles - 1));
        }
        Some((optimum, plan))
    }

    fn least(&mut self, left: Subset, fleet: Option<usize>) -> Option<Cost> {
        if left == 0 || fleet == Some(0) {
            return Some(if left == 0 { 0 } else { FORBIDDEN });
        }
        let at = (fleet.map_or(0, |vehicles| vehicles - 1) << (self.deliveries.nodes() - 1)) + left;
        if self.known[at] == 0 {
            let load = members(left).map(|site| self.deliveries.rules.load.demands[site + 1]).sum();
            let fits = fleet.is_none_or(|vehicles| self.deliveries.rules.load.trips_for(load) <= vehicles as i64);
            self.known[at] = 1 + if fits { self.first_trip(left, fleet)?.0 } else { FORBIDDEN };
        }
        Some(self.known[at] - 1)
    }

    /// The least cost of these customers, and the trip of the first of them in it.
    fn first_trip(&mut self, left: Subset, fleet: Option<usize>) -> Option<(Cost, Subset)> {
        let (first, rest) = (left.trailing_zeros() as usize, fleet.map(|vehicles| vehicles - 1));
        let room = self.deliveries.rules.load.capacity - self.deliveries.rules.load.demands[first + 1];
        self.grow(1 << first, left ^ (1 << first), room, left, rest)
    }

    /// As [`Self::first_trip`], among the trips that add some of `open` to `trip`.
    fn grow(
        &mut self,
        trip: Subset,
        open: Subset,
        room: Load,
        left: Subset,
        rest: Option<usize>,
    ) -> Option<(Cost, Subset)> {
        self.steps += 1;
        if self.steps.is_multiple_of(1 << 14) && self.stop.is_due() {
            return None;
        }
        let mut best = ((self.trips.cost(trip) + self.least(left ^ trip, rest)?).min(FORBIDDEN), trip);
        for site in members(open) {
            let room = room - self.deliveries.rules.load.demands[site + 1];
            if room >= 0 {
                best = best.min(self.grow(trip | 1 << site, open >> site >> 1 << site << 1, room, left, rest)?);
            }
        }
        Some(best)
    }
}
