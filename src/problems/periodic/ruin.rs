//! Ruin and recreate for schedules. Every window is always served; the limit may be broken, at a price.
//!
//! A step takes out a cluster of sites on all days, a few strings on one day, or the visits of two days to swap them.
//! Then each site concerned has its days chosen anew, by a shortest path through the days on what a visit would add.

use std::collections::VecDeque;

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::core::costs::Cost;
use crate::engine::race::Random;
use crate::fleets::circuits::rings::{Fleet, Ground};
use crate::fleets::circuits::search::Moves;
use crate::fleets::rules::Resource;

pub(crate) struct Ruin {
    /// The price of each unit over the limit.
    penalty: f64,
    sites: Vec<usize>,
    /// For each day, a factor on the price of a visit. The sites of one step share it, and so tend to move together.
    bias: Vec<f64>,
    days: Vec<Day>,
    recent: VecDeque<(f64, Option<usize>)>,
}

/// One day in the choice of a site's days.
#[derive(Clone, Copy, Default)]
struct Day {
    /// Where a visit would go, as the slot and the node before it. `None` if the site has one on this day.
    place: Option<(usize, usize)>,
    /// The least price of serving the site up to a visit on this day, and the day of the visit before.
    total: f64,
    previous: Option<usize>,
}

impl Ruin {
    fn excess(fleet: &Fleet, cost: Cost) -> f64 {
        fleet.ground.circuits.rules.time.excess(cost) as f64
    }

    /// Adds the cheapest visits that, with those it has, serve all of the site's windows.
    fn serve(&mut self, fleet: &mut Fleet, site: usize) {
        let circuits = fleet.ground.circuits;
        let window = circuits.revisit[site];
        // The best visit within the window before a day. `recent` holds the days that no later one beats.
        let mut recent = std::mem::take(&mut self.recent);
        recent.clear();
        recent.push_back((0.0, None));
        let mut before = |days: &[Day], day: usize| {
            if let Some(last) = day.checked_sub(1) {
                while recent.back().is_some_and(|&(total, _)| total > days[last].total) {
                    recent.pop_back();
                }
                recent.push_back((days[last].total, Some(last)));
            }
            while recent.front().is_some_and(|&(_, visit)| visit.map_or(0, |visit| visit + 1) + window <= day) {
                recent.pop_front();
            }
            recent.front().copied().unwrap_or_default()
        };
        for day in 0..circuits.days {
            let (slots, (total, previous)) = (circuits.slots_of(day..day + 1), before(&self.days, day));
            self.days[day] = Day { place: None, total, previous };
            if slots.clone().any(|slot| fleet.visits(slot, site)) {
                continue;
            }
            let price = |slot: usize| {
                let ((added, after), cost) = (fleet.cheapest_place(slot, site), fleet.cost(slot));
                (
                    added as f64 + self.penalty * (Self::excess(fleet, cost + added) - Self::excess(fleet, cost)),
                    (slot, after),
                )
            };
            if let Some((price, place)) = slots.map(price).min_by(|a, b| a.0.total_cmp(&b.0)) {
                // The small charge keeps out visits that serve nothing.
                self.days[day] = Day { place: Some(place), total: total + price * self.bias[day] + 1e-3, previous };
            }
        }
        let mut visit = before(&self.days, circuits.days).1;
        self.recent = recent;
        while let Some(Day { place, previous, .. }) = visit.map(|day| self.days[day]) {
            place.into_iter().for_each(|(slot, after)| fleet.insert(slot, site, after));
            visit = previous;
        }
    }

    fn recreate(&mut self, fleet: &mut Fleet, random: &mut Random) {
        let circuits = fleet.ground.circuits;
        let mut sites = std::mem::take(&mut self.sites);
        sites.sort_unstable();
        sites.dedup();
        sites.shuffle(random);
        match random.random_range(0..4) {
            0 => sites.sort_by_key(|&site| circuits.revisit[site]),
            1 => sites.sort_by_key(|&site| -circuits.costs.get(circuits.depots[0], site)),
            _ => {}
        }
        for site in
            sites.drain(..).take_while(|_| circuits.nodes() * circuits.slots() < 5000 || !fleet.ground.stop.is_due())
        {
            self.serve(fleet, site);
        }
        self.sites = sites;
        fleet.untangle();
    }

    fn clear_cluster(&mut self, fleet: &mut Fleet, seed: usize, random: &mut Random) {
        let circuits = fleet.ground.circuits;
        let most = if random.random_bool(0.2) { 30 } else { 8 };
        // Daily sites have no days to choose, so at times they stay.
        let moves_daily = random.random_bool(0.5);
        let cluster = fleet.ground.around(seed).filter(|&site| moves_daily || circuits.revisit[site] > 1);
        for site in cluster.take(random.random_range(1..=most)) {
            for slot in 0..circuits.slots() {
                if fleet.visits(slot, site) {
                    fleet.remove(slot, site);
                }
            }
            self.sites.push(site);
        }
    }

    fn clear_strings(&mut self, fleet: &mut Fleet, seed: usize, random: &mut Random) {
        let ground = fleet.ground;
        let day = random.random_range(0..ground.circuits.days as u32) as usize;
        let mut strings = random.random_range(1..=3);
        for site in ground.around(seed) {
            if let Some(slot) =
                ground.circuits.slots_of(day..day + 1).find(|&slot| strings > 0 && fleet.visits(slot, site))
            {
                fleet.remove_string(slot, site, random.random_range(1..=6_u32) as usize, random, &mut self.sites);
                strings -= 1;
            }
        }
    }

    /// Gives one day the trips of another, and drops the visits that may have become spare.
    fn copy_day(&mut self, fleet: &mut Fleet, random: &mut Random) {
        let circuits = fleet.ground.circuits;
        let [from, to] = [0; 2].map(|_| random.random_range(0..circuits.days as u32) as usize * circuits.agents());
        let is_swap = random.random_bool(0.5);
        for agent in (0..circuits.agents()).filter(|_| from != to) {
            let [given, lost] = [from, to].map(|first| fleet.sites(first + agent).collect::<Vec<_>>());
            fleet.replace(to + agent, &given);
            if is_swap {
                fleet.replace(from + agent, &lost);
            }
            self.sites.extend(given.iter().chain(&lost).filter(|&&site| circuits.revisit[site] > 1));
        }
        let others = (0..circuits.slots()).filter(|slot| ![from, to].contains(&(slot - slot % circuits.agents())));
        for (slot, &site) in others.flat_map(|slot| self.sites.iter().map(move |site| (slot, site))) {
            if fleet.visits(slot, site) {
                fleet.remove(slot, site);
            }
        }
    }
}

impl Moves for Ruin {
    fn new(ground: &Ground) -> Self {
        let days = ground.circuits.days;
        Self {
            penalty: 3.0,
            sites: Vec::new(),
            bias: vec![1.0; days],
            days: vec![Day::default(); days],
            recent: VecDeque::new(),
        }
    }

    fn complete(&mut self, fleet: &mut Fleet, random: &mut Random) {
        self.bias.fill(1.0);
        self.sites.extend(&fleet.ground.circuits.sites);
        self.recreate(fleet, random);
    }

    fn perturb(&mut self, fleet: &mut Fleet, random: &mut Random) {
        let seed = fleet.ground.random_site(random);
        let noise = if random.random_bool(0.5) { random.random_range(0.0..2.0) } else { 0.0 };
        self.bias.iter_mut().for_each(|bias| *bias = 1.0 + noise * random.random::<f64>());
        match random.random_range(0..100) {
            0..5 if fleet.ground.circuits.nodes() <= 100 => self.copy_day(fleet, random),
            0..60 => self.clear_cluster(fleet, seed, random),
            _ => self.clear_strings(fleet, seed, random),
        }
        self.recreate(fleet, random);
    }

    fn assess(&self, fleet: &Fleet) -> (f64, Option<Cost>) {
        let costs = (0..fleet.ground.circuits.slots()).map(|slot| fleet.cost(slot));
        let (total, excess) =
            (costs.clone().fold(0, Cost::saturating_add), costs.map(|cost| Self::excess(fleet, cost)).sum::<f64>());
        (total as f64 + self.penalty * excess, (excess == 0.0).then_some(total))
    }

    fn temperature(&self, fleet: &Fleet) -> f64 {
        fleet.ground.spacing
    }

    fn adapt(&mut self, fleet: &Fleet, _: f64) {
        self.penalty = (self.penalty * if self.assess(fleet).1.is_some() { 0.9 } else { 1.15 }).clamp(0.3, 1e4);
    }
}
