//! Ruin and recreate for agents who share out all customers: string removals and tail exchanges.
//!
//! The longest route alone gives a search no guidance while two are tied. So min-max is approached through a power
//! mean of the lengths whose power grows as the search cools, plus some of the plain mean to keep every route short.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::moves::Moves;
use super::solution::Rings;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::race::Random;

/// The weight of the plain mean. More keeps the other routes shorter, at the expense of the longest.
const MEAN_WEIGHT: f64 = 0.1;
/// The penalty for an idle agent, where every agent must visit a customer.
const IDLE_PENALTY: f64 = FORBIDDEN as f64;
/// Up to this many nodes, recreating is too quick to be worth a look at the clock.
const UNTIMED_NODES: usize = 1000;
/// An insertion overlooks an agent if a random byte is at most this. More gives more variety and worse insertions.
const BLINK: u8 = 2;
/// The chance that a step starts with a tail exchange, which reaches further than strings do but is seldom accepted.
const TAIL_EXCHANGE_CHANCE: f64 = 0.03;
/// A tail exchange looks for a second route among this many neighbours. More allow longer new arcs.
const TAIL_NEIGHBOURS: usize = 12;
/// The most customers in a string, in an ordinary step and in a large one. Longer strings change more and take longer.
const SHORT_STRING: u32 = 8;
const LONG_STRING: u32 = 30;
/// The share of the steps that are large.
const LONG_STRING_CHANCE: f64 = 0.1;
/// The most strings that one step removes.
const MOST_STRINGS: u32 = 3;
/// Strings start among this many customers round the seed. More reach other routes, but scatter the ruin.
const STRING_NEIGHBOURS: usize = 20;
/// The chance that a route that has lost a string may lose another.
const SAME_ROUTE_CHANCE: f64 = 0.2;
/// The temperature, as a multiple of the spacing of the customers. A hotter search roams further and settles later.
const TEMPERATURE: f64 = 3.0;
/// The squarings at the start of the cooling, and how many it adds. More are closer to min-max, and guide less.
const FIRST_SQUARINGS: f64 = 4.0;
const ADDED_SQUARINGS: f64 = 5.0;

#[derive(Default)]
pub(super) struct AgentMoves {
    /// The exponent of the power mean is 2 to the power of this. At 0 the mean is the plain one, as min-sum needs.
    squarings: u32,
    removed: Vec<usize>,
}

impl AgentMoves {
    fn raise(&self, base: f64) -> f64 {
        (0..self.squarings).fold(base, |power, _| power * power)
    }

    fn power_mean(&self, rings: &Rings) -> f64 {
        let lengths = (0..rings.data.model.agents).map(|agent| rings.cost(agent) as f64);
        let longest = lengths.clone().fold(1.0, f64::max);
        let mean = lengths.clone().map(|length| self.raise(length / longest)).sum::<f64>() / lengths.len() as f64;
        longest * (0..self.squarings).fold(mean, |root, _| root.sqrt())
    }

    /// Puts each removed customer where it raises the objective least. The power mean should end near `expected_mean`.
    fn recreate(&mut self, rings: &mut Rings, expected_mean: Option<f64>, random: &mut Random) {
        let model = rings.data.model;
        let mut customers = std::mem::take(&mut self.removed);
        let remoteness = |customer: &usize| model.costs.get(model.depot(0), *customer);
        customers.shuffle(random);
        match random.random_range(0..6) {
            0 | 1 => customers.sort_by_key(|customer| -remoteness(customer)),
            2 if expected_mean.is_some() => customers.sort_by_key(remoteness),
            _ => {}
        }
        for customer in customers.drain(..) {
            if model.nodes() > UNTIMED_NODES && rings.data.stop.is_due() {
                let agent = customer % model.agents;
                rings.insert(agent, customer, model.depot(agent));
                continue;
            }
            let expected_mean = expected_mean.unwrap_or_else(|| self.power_mean(rings)).max(1.0);
            // Beyond twice the mean the power would overflow, so the price goes on as a straight line.
            let burden = |length: f64| {
                self.raise((length / expected_mean).min(2.0)) * length.max(2.0 * expected_mean)
                    / 2.0
                    / f64::from(1 << self.squarings)
            };
            let price = |agent: usize, (added, after): (Cost, usize)| {
                let length = rings.cost(agent) as f64;
                let added = added as f64;
                let relief = if !model.allows_idle() && rings.size(agent) == 0 { IDLE_PENALTY / 2.0 } else { 0.0 };
                (MEAN_WEIGHT * added + burden(length + added) - burden(length) - relief, agent, after)
            };
            let least = |a: &(f64, usize, usize), b: &(f64, usize, usize)| a.0.total_cmp(&b.0);
            // Now and then an agent is overlooked, which lets the search try the second best.
            let agents = (0..model.agents).filter(|_| random.random::<u8>() > BLINK);
            let nearby =
                agents.filter_map(|agent| Some(price(agent, rings.nearby_place(agent, customer)?))).min_by(least);
            let anywhere =
                || (0..model.agents).map(|agent| price(agent, rings.cheapest_place(agent, customer))).min_by(least);
            if let Some((_, agent, after)) = nearby.or_else(anywhere) {
                rings.insert(agent, customer, after);
            }
        }
        self.removed = customers;
        rings.untangle();
    }

    /// Sends the agents that share a depot to customers far from each other. No small step would get an idle one to
    /// leave.
    fn spread_out(rings: &mut Rings, random: &mut Random) {
        let model = rings.data.model;
        let from_depots = |customer: usize| model.depots().map(|depot| model.costs.get(depot, customer)).min();
        let mut gaps: Vec<(usize, Cost)> =
            model.customers.iter().filter_map(|&customer| Some((customer, from_depots(customer)?))).collect();
        for (agent, depot) in model.depots().enumerate() {
            let is_shared = model.depots().filter(|&other| other == depot).count() > 1;
            let blurred = gaps.iter().map(|&(_, gap)| (gap as f64 * random.random_range(0.7..1.0)) as Cost).zip(0..);
            if let Some((_, at)) = blurred.max().filter(|_| is_shared) {
                let (seed, _) = gaps.swap_remove(at);
                rings.insert(agent, seed, depot);
                gaps.iter_mut().for_each(|(customer, gap)| *gap = (*gap).min(model.costs.get(seed, *customer)));
            }
        }
    }

    /// Makes a 2-opt* move: joins a customer to a neighbour on another route, and the two routes swap all that follows.
    fn exchange_tails(rings: &mut Rings, customer: usize, random: &mut Random) {
        let Some(one) = agent_of(rings, customer) else { return };
        let neighbours =
            rings.data.around(customer).take(TAIL_NEIGHBOURS).filter_map(|near| Some((agent_of(rings, near)?, near)));
        let Some((other, near)) =
            neighbours.filter(|&(agent, _)| agent != one).nth(random.random_range(0..2_u32) as usize)
        else {
            return;
        };
        let [old_one, mut old_other] = [one, other].map(|agent| rings.customers(agent).collect::<Vec<_>>());
        if rings.data.model.costs.is_symmetric() && random.random_bool(0.5) {
            old_other.reverse();
        }
        let (head, tail) = old_one.split_at(old_one.iter().take_while(|&&stop| stop != customer).count() + 1);
        let (other_head, other_tail) = old_other.split_at(old_other.iter().take_while(|&&stop| stop != near).count());
        rings.replace(one, &[head, other_tail].concat());
        rings.replace(other, &[other_head, tail].concat());
    }
}

fn agent_of(rings: &Rings, customer: usize) -> Option<usize> {
    (0..rings.data.model.agents).find(|&agent| rings.visits(agent, customer))
}

impl Moves for AgentMoves {
    fn complete(&mut self, rings: &mut Rings, random: &mut Random) {
        self.adapt(rings, 0.0);
        if self.squarings > 0 && (0..rings.data.model.agents).all(|agent| rings.size(agent) == 0) {
            Self::spread_out(rings, random);
        }
        self.removed.extend(rings.data.model.customers.iter().filter(|&&customer| agent_of(rings, customer).is_none()));
        self.recreate(rings, None, random);
    }

    fn perturb(&mut self, rings: &mut Rings, random: &mut Random) {
        let data = rings.data;
        let expected_mean = self.power_mean(rings);
        let seed = data.random_customer(random);
        if random.random_bool(TAIL_EXCHANGE_CHANCE) {
            Self::exchange_tails(rings, seed, random);
        }
        let longest = if random.random_bool(LONG_STRING_CHANCE) { LONG_STRING } else { SHORT_STRING };
        let strings = random.random_range(1..=MOST_STRINGS) as usize;
        let mut ruined = Vec::new();
        for customer in data.around(seed).take(STRING_NEIGHBOURS) {
            if let Some(agent) = agent_of(rings, customer).filter(|agent| {
                ruined.len() < strings && (!ruined.contains(agent) || random.random_bool(SAME_ROUTE_CHANCE))
            }) {
                rings.remove_string(
                    agent,
                    customer,
                    random.random_range(1..=longest) as usize,
                    random,
                    &mut self.removed,
                );
                ruined.push(agent);
            }
        }
        self.recreate(rings, Some(expected_mean), random);
    }

    fn assess(&self, rings: &Rings) -> (f64, Option<Cost>) {
        let model = rings.data.model;
        let lengths = (0..model.agents).map(|agent| rings.cost(agent));
        let idle = (0..model.agents).filter(|&agent| !model.allows_idle() && rings.size(agent) == 0).count();
        let total = lengths.clone().fold(0, Cost::saturating_add);
        let energy =
            model.agents as f64 * self.power_mean(rings) + MEAN_WEIGHT * total as f64 + IDLE_PENALTY * idle as f64;
        (energy, if model.objective.is_min_max() { lengths.max() } else { Some(total) }.filter(|_| idle == 0))
    }

    fn temperature(&self, rings: &Rings) -> f64 {
        TEMPERATURE * rings.data.spacing
    }

    fn adapt(&mut self, rings: &Rings, progress: f64) {
        if rings.data.model.objective.is_min_max() {
            self.squarings = (FIRST_SQUARINGS + ADDED_SQUARINGS * progress.min(1.0)) as u32;
        }
    }
}
