//! Subset tables of round trips, and the best way to share a subset among agents.

use std::ops::Range;
use std::sync::Arc;

use super::{Circuits, Objective};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::engine::race::Race;
use crate::engine::sets::bits::members;
use crate::engine::sets::subsets::{MOST_SITES, Subset, Walks, convolve, subsets_of};
use crate::engine::stop::Stop;
use crate::vrp::model::resources::{NO_LIMIT, RouteRules};
use crate::vrp::territory::Orders;

pub(crate) const NAME: &str = "exhaustive";

/// The round trips of one slot through every subset of some sites.
pub(crate) struct Trips<'a> {
    circuits: &'a Circuits<'a>,
    slot: usize,
    sites: &'a [usize],
}

impl<'a> Trips<'a> {
    pub(crate) fn new(circuits: &'a Circuits<'a>, slot: usize, sites: &'a [usize]) -> Self {
        Self { circuits, slot, sites }
    }

    /// Refuses sites whose table would not fit, together with `arrays` more arrays of one cost per subset.
    pub(crate) fn require_room(&self, race: &Race, arrays: usize) -> Result<()> {
        let count = self.sites.len();
        if count > MOST_SITES {
            return Err(Error::Unsupported(format!(
                "`{NAME}` takes at most {MOST_SITES} sites, and this instance has {count}"
            )));
        }
        race.require_memory(
            NAME,
            self.walks(self.sites).bytes().max(self.timed_bytes())
                + ((arrays + 1) * size_of::<Cost>()) as f64 * (count as f64).exp2(),
        )
    }

    fn walks(&self, sites: &[usize]) -> Walks {
        let depot = self.circuits.depot(self.slot);
        Walks::new(depot, sites, depot, |from, to| self.circuits.leg(from, to))
    }

    /// What each subset's best trip adds to the objective; [`FORBIDDEN`] where none keeps to the rules.
    pub(crate) fn costs(&self, stop: &Stop) -> Option<Vec<Cost>> {
        if self.circuits.timing.is_some() {
            return self.timed_costs(stop);
        }
        let (table, circuits) = (self.walks(self.sites).tabulate(stop)?, self.circuits);
        let (limit, RouteRules { load, time, .. }) = (circuits.limit_of(self.slot).unwrap_or(-1), &circuits.rules);
        let is_plain = load.capacity == NO_LIMIT && circuits.charges_service;
        let cost = |subset: Subset| {
            let sum = |amounts: &[i64]| members(subset).map(|site| amounts[self.sites[site]]).sum::<i64>();
            match table.cost(subset) {
                cost if subset != 0 && cost > limit => FORBIDDEN,
                cost if is_plain => cost,
                _ if sum(&load.demands) > load.capacity => FORBIDDEN,
                cost => cost - if circuits.charges_service { 0 } else { sum(&time.service) },
            }
        };
        let mut costs: Vec<Cost> = (0..1 << self.sites.len()).map(cost).collect();
        if !self.circuits.allows_idle {
            costs[0] = FORBIDDEN;
        }
        Some(costs)
    }

    fn timed_costs(&self, stop: &Stop) -> Option<Vec<Cost>> {
        let is_present = self.circuits.limit_of(self.slot).is_some();
        let cost = |(subset, length): (Subset, Cost)| {
            let charges = members(subset).map(|site| self.circuits.charge(self.sites[site]));
            if subset == 0 || is_present { (length + charges.sum::<Cost>()).min(FORBIDDEN) } else { FORBIDDEN }
        };
        Some(self.orders(self.sites, stop)?.lengths.into_iter().enumerate().map(cost).collect())
    }

    fn orders(&self, sites: &[usize], stop: &Stop) -> Option<Orders> {
        Orders::new(&self.circuits.territory(self.slot, sites, stop)?, self.timed_bytes() as u64, stop)
    }

    /// The room for the paths of circuits with timing: a few for each subset and last stop.
    fn timed_bytes(&self) -> f64 {
        if self.circuits.timing.is_some() {
            1e7 + 100.0 * self.sites.len() as f64 * (self.sites.len() as f64).exp2()
        } else {
            0.0
        }
    }

    /// The stops of a subset's best trip. They come from a table of that subset alone, so that no large one is kept.
    pub(crate) fn stops(&self, subset: Subset, stop: &Stop) -> Option<Vec<usize>> {
        let sites: Vec<usize> = members(subset).map(|site| self.sites[site]).collect();
        let all = (1 << sites.len()) - 1;
        let order = match self.circuits.timing {
            Some(_) => self.orders(&sites, stop)?.stops(all).into_iter().map(|site| site - 1).collect(),
            None => self.walks(&sites).tabulate(stop)?.order(all),
        };
        let depot = [self.circuits.depot(self.slot)];
        Some(depot.into_iter().chain(order.into_iter().map(|site| sites[site])).chain(depot).collect())
    }
}

/// The least cost at which the agents of one day together visit exactly a given subset of some sites, each site once.
///
/// Adding an agent is a subset convolution, O(3^k) for k sites. The last agent is added only for the subsets asked for.
pub(crate) struct Shares<'a> {
    circuits: &'a Circuits<'a>,
    sites: Vec<usize>,
    slots: Range<usize>,
    /// For each agent the cost of each subset. Twins share theirs.
    alone: Vec<Arc<[Cost]>>,
    /// The costs of the first two agents, the first three, and so on up to all but the last.
    teams: Vec<Vec<Cost>>,
}

impl<'a> Shares<'a> {
    /// Roughly the number of elementary steps that it takes to cost all subsets that have some `fixed` sites.
    pub(crate) fn steps(circuits: &Circuits, fixed: usize) -> f64 {
        let (sites, fixed, agents) = (circuits.sites.len() as f64, fixed as f64, circuits.agents() as f64);
        let tours =
            circuits.teams(0).len() as f64 * sites.exp2() * sites * if circuits.timing.is_some() { 200.0 } else { 6.0 };
        let last_agent = if agents > 1.0 { 3f64.powf(sites - fixed) * fixed.exp2() } else { 0.0 };
        tours + last_agent + if agents > 2.0 { (agents - 2.0) * 3f64.powf(sites) } else { 0.0 }
    }

    /// For the shares of so many days at once.
    pub(crate) fn require_room(circuits: &Circuits, race: &Race, days: usize) -> Result<()> {
        Trips::new(circuits, 0, &circuits.sites).require_room(race, 2 * days * circuits.agents())
    }

    pub(crate) fn new(circuits: &'a Circuits<'a>, day: usize, sites: Vec<usize>, stop: &Stop) -> Option<Self> {
        let slots = circuits.slots_of(day..day + 1);
        let mut shares = Self { circuits, sites, slots: slots.clone(), alone: Vec::new(), teams: Vec::new() };
        for slot in slots {
            shares.alone.push(match circuits.twin(slot) {
                Some(twin) => Arc::clone(&shares.alone[twin % circuits.agents()]),
                None => Trips::new(circuits, slot, &shares.sites).costs(stop)?.into(),
            });
        }
        for count in 2..circuits.agents() {
            let mut joint = vec![FORBIDDEN; 1 << shares.sites.len()];
            convolve(shares.first(count - 1), &shares.alone[count - 1], &mut joint, join(circuits), stop)?;
            shares.teams.push(joint);
        }
        Some(shares)
    }

    fn first(&self, count: usize) -> &[Cost] {
        if count == 1 { &self.alone[0] } else { &self.teams[count - 2] }
    }

    /// The best cost of `subset` for the first `count` agents, and the share of the last of them.
    fn split(&self, count: usize, subset: Subset) -> (Cost, Subset) {
        if count == 1 {
            return (self.alone[0][subset], subset);
        }
        let (team, agent) = (self.first(count - 1), &self.alone[count - 1]);
        subsets_of(subset)
            .map(|share| (join(self.circuits)(team[subset ^ share], agent[share]), share))
            .fold((FORBIDDEN, 0), Ord::min)
    }

    pub(crate) fn cost(&self, subset: Subset) -> Cost {
        self.split(self.circuits.agents(), subset).0
    }

    /// The stops of each agent for a subset that they can visit.
    pub(crate) fn trips(&self, mut subset: Subset, stop: &Stop) -> Option<Vec<Vec<usize>>> {
        let mut trips = Vec::new();
        for (agent, slot) in self.slots.clone().enumerate().rev() {
            let share = self.split(agent + 1, subset).1;
            trips.insert(0, Trips::new(self.circuits, slot, &self.sites).stops(share, stop)?);
            subset ^= share;
        }
        Some(trips)
    }
}

/// How the costs of two groups of agents make the cost of both.
fn join(circuits: &Circuits) -> impl Fn(Cost, Cost) -> Cost + Copy {
    let is_longest = matches!(circuits.objective, Objective::Longest);
    move |a, b| if is_longest { a.max(b) } else { a + b }
}
