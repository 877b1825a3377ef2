//! String removals (Christiaens and Vanden Berghe, 2020) and tail exchanges, on the trips' real lengths.
//!
//! The longest trip alone gives a search nothing to go by while two are tied. So min-max is approached through a power
//! mean of the lengths whose power grows as the search cools, plus some of the plain mean to keep every trip taut.

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::race::Random;
use crate::vrp::circuits::Objective;
use crate::vrp::circuits::rings::{Fleet, Ground};
use crate::vrp::circuits::search::Moves;

/// The weight of the plain mean.
const TAUTNESS: f64 = 0.1;
/// What an idle agent costs where none may be.
const IDLE: f64 = FORBIDDEN as f64;

pub(crate) struct Ruin {
    /// The power is 2 to this. At 0 the mean is the plain one, which is the min-sum objective.
    squarings: u32,
    removed: Vec<usize>,
}

impl Ruin {
    fn raise(&self, base: f64) -> f64 {
        (0..self.squarings).fold(base, |power, _| power * power)
    }

    fn power_mean(&self, fleet: &Fleet) -> f64 {
        let lengths = (0..fleet.ground.circuits.agents()).map(|agent| fleet.cost(agent) as f64);
        let longest = lengths.clone().fold(1.0, f64::max);
        let mean = lengths.clone().map(|length| self.raise(length / longest)).sum::<f64>() / lengths.len() as f64;
        longest * (0..self.squarings).fold(mean, |root, _| root.sqrt())
    }

    /// Puts each removed site where it raises the objective least. `usual` is about what the power mean will be.
    fn recreate(&mut self, fleet: &mut Fleet, usual: Option<f64>, random: &mut Random) {
        let (circuits, mut sites) = (fleet.ground.circuits, std::mem::take(&mut self.removed));
        let remoteness = |site: &usize| circuits.costs.get(circuits.depots[0], *site);
        sites.shuffle(random);
        match random.random_range(0..6) {
            0 | 1 => sites.sort_by_key(|site| -remoteness(site)),
            2 if usual.is_some() => sites.sort_by_key(remoteness),
            _ => {}
        }
        for site in sites.drain(..) {
            if circuits.nodes() > 1000 && fleet.ground.stop.is_due() {
                let agent = site % circuits.agents();
                fleet.insert(agent, site, circuits.depot(agent));
                continue;
            }
            let usual = usual.unwrap_or_else(|| self.power_mean(fleet)).max(1.0);
            // Beyond this the power would overflow, and the price goes on as a straight line.
            let burden = |length: f64| {
                self.raise((length / usual).min(2.0)) * length.max(2.0 * usual) / 2.0 / f64::from(1 << self.squarings)
            };
            let price = |agent: usize, (added, after): (Cost, usize)| {
                let (length, added) = (fleet.cost(agent) as f64, added as f64);
                let relief = if !circuits.allows_idle && fleet.size(agent) == 0 { IDLE / 2.0 } else { 0.0 };
                (TAUTNESS * added + burden(length + added) - burden(length) - relief, agent, after)
            };
            let least = |a: &(f64, usize, usize), b: &(f64, usize, usize)| a.0.total_cmp(&b.0);
            // Now and then an agent is overlooked, which lets the search try the second best.
            let agents = (0..circuits.agents()).filter(|_| random.random::<u8>() > 2);
            let nearby = agents.filter_map(|agent| Some(price(agent, fleet.nearby_place(agent, site)?))).min_by(least);
            let anywhere =
                || (0..circuits.agents()).map(|agent| price(agent, fleet.cheapest_place(agent, site))).min_by(least);
            if let Some((_, agent, after)) = nearby.or_else(anywhere) {
                fleet.insert(agent, site, after);
            }
        }
        self.removed = sites;
        fleet.untangle();
    }

    /// Sends the agents that share a depot to sites far from each other. No small step would get an idle one to leave.
    fn spread_out(fleet: &mut Fleet, random: &mut Random) {
        let circuits = fleet.ground.circuits;
        let from_depots = |site: usize| circuits.depots.iter().map(|&depot| circuits.costs.get(depot, site)).min();
        let mut gaps: Vec<(usize, Cost)> =
            circuits.sites.iter().filter_map(|&site| Some((site, from_depots(site)?))).collect();
        for (agent, &depot) in circuits.depots.iter().enumerate() {
            let is_shared = circuits.depots.iter().filter(|&&other| other == depot).count() > 1;
            let blurred = gaps.iter().map(|&(_, gap)| (gap as f64 * random.random_range(0.7..1.0)) as Cost).zip(0..);
            if let Some((_, at)) = blurred.max().filter(|_| is_shared) {
                let (seed, _) = gaps.swap_remove(at);
                fleet.insert(agent, seed, depot);
                gaps.iter_mut().for_each(|(site, gap)| *gap = (*gap).min(circuits.costs.get(seed, *site)));
            }
        }
    }

    /// Joins a site to a neighbour on another trip; the two trips swap all that follows.
    fn exchange_tails(fleet: &mut Fleet, site: usize, random: &mut Random) {
        let Some(one) = agent_of(fleet, site) else { return };
        let strangers = fleet.ground.around(site).take(12).filter_map(|near| Some((agent_of(fleet, near)?, near)));
        let Some((other, near)) =
            strangers.filter(|&(agent, _)| agent != one).nth(random.random_range(0..2_u32) as usize)
        else {
            return;
        };
        let [old_one, mut old_other] = [one, other].map(|agent| fleet.sites(agent).collect::<Vec<_>>());
        if fleet.ground.circuits.costs.is_symmetric() && random.random_bool(0.5) {
            old_other.reverse();
        }
        let (head, tail) = old_one.split_at(old_one.iter().take_while(|&&stop| stop != site).count() + 1);
        let (other_head, other_tail) = old_other.split_at(old_other.iter().take_while(|&&stop| stop != near).count());
        fleet.replace(one, &[head, other_tail].concat());
        fleet.replace(other, &[other_head, tail].concat());
    }
}

fn agent_of(fleet: &Fleet, site: usize) -> Option<usize> {
    (0..fleet.ground.circuits.agents()).find(|&agent| fleet.visits(agent, site))
}

impl Moves for Ruin {
    fn new(_: &Ground) -> Self {
        Self { squarings: 0, removed: Vec::new() }
    }

    fn complete(&mut self, fleet: &mut Fleet, random: &mut Random) {
        self.adapt(fleet, 0.0);
        if self.squarings > 0 && (0..fleet.ground.circuits.agents()).all(|agent| fleet.size(agent) == 0) {
            Self::spread_out(fleet, random);
        }
        self.removed.extend(fleet.ground.circuits.sites.iter().filter(|&&site| agent_of(fleet, site).is_none()));
        self.recreate(fleet, None, random);
    }

    fn perturb(&mut self, fleet: &mut Fleet, random: &mut Random) {
        let (ground, usual) = (fleet.ground, self.power_mean(fleet));
        let seed = ground.random_site(random);
        if random.random_bool(0.03) {
            Self::exchange_tails(fleet, seed, random);
        }
        let longest = if random.random_bool(0.1) { 30 } else { 8_u32 };
        let (strings, mut ruined) = (random.random_range(1..=3_u32) as usize, Vec::new());
        for site in ground.around(seed).take(20) {
            if let Some(agent) = agent_of(fleet, site)
                .filter(|agent| ruined.len() < strings && (!ruined.contains(agent) || random.random_bool(0.2)))
            {
                fleet.remove_string(agent, site, random.random_range(1..=longest) as usize, random, &mut self.removed);
                ruined.push(agent);
            }
        }
        self.recreate(fleet, Some(usual), random);
    }

    fn assess(&self, fleet: &Fleet) -> (f64, Option<Cost>) {
        let circuits = fleet.ground.circuits;
        let lengths = (0..circuits.agents()).map(|agent| fleet.cost(agent));
        let idle = (0..circuits.agents()).filter(|&agent| !circuits.allows_idle && fleet.size(agent) == 0).count();
        let total = lengths.clone().fold(0, Cost::saturating_add);
        let energy = circuits.agents() as f64 * self.power_mean(fleet) + TAUTNESS * total as f64 + IDLE * idle as f64;
        (
            energy,
            if let Objective::Longest = circuits.objective { lengths.max() } else { Some(total) }.filter(|_| idle == 0),
        )
    }

    fn temperature(&self, fleet: &Fleet) -> f64 {
        3.0 * fleet.ground.spacing
    }

    fn adapt(&mut self, fleet: &Fleet, progress: f64) {
        if let Objective::Longest = fleet.ground.circuits.objective {
            self.squarings = (4.0 + 5.0 * progress.min(1.0)) as u32;
        }
    }
}
