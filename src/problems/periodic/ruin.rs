//! Ruin and recreate for schedules. Every calendar is always kept; the limits and the capacity may be broken, at a price.
//!
//! A step takes out a cluster of sites on all days, a few strings on one day, or the visits of two days to swap them.
//! Then each site concerned has its days chosen anew, by a shortest path through the days on what a visit would add,
//! or as the cheapest of its patterns.

use std::collections::VecDeque;

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::core::costs::Cost;
use crate::engine::race::Random;
use crate::vrp::circuits::Circuits;
use crate::vrp::circuits::rings::{Fleet, Ground};
use crate::vrp::circuits::search::Moves;
use crate::vrp::model::resources::Resource;

pub(crate) struct Ruin {
    /// The price of each unit over a limit, and over the capacity, and what they are held near.
    penalties: [f64; 2],
    units: [f64; 2],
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
    /// By how much a slot's trip would be over its limit and the capacity, with so much more time and load.
    #[inline]
    fn excess(fleet: &Fleet, slot: usize, time: Cost, load: i64) -> [f64; 2] {
        let circuits = fleet.ground.circuits;
        let late = fleet.cost(slot) + time - circuits.limit_of(slot).unwrap_or(0);
        [late.max(0) as f64, circuits.rules.load.excess(fleet.carried(slot) + load) as f64]
    }

    fn all_excess(fleet: &Fleet) -> [f64; 2] {
        let each = (0..fleet.ground.circuits.slots()).map(|slot| Self::excess(fleet, slot, 0, 0));
        let late = (0..fleet.ground.circuits.slots()).map(|slot| fleet.overrun(slot) as f64).sum();
        each.fold([late, 0.0], |sum, excess| [sum[0] + excess[0], sum[1] + excess[1]])
    }

    /// What it costs to add so much time and load to a slot, or less than nothing to take them away.
    #[inline]
    fn price(&self, fleet: &Fleet, slot: usize, time: Cost, load: i64) -> f64 {
        let (old, new) = (Self::excess(fleet, slot, 0, 0), Self::excess(fleet, slot, time, load));
        time as f64 + self.penalties[0] * (new[0] - old[0]) + self.penalties[1] * (new[1] - old[1])
    }

    /// The least price of a visit on a day, with its slot and the node before it. `None` if there can be none.
    fn cheapest_visit(&self, fleet: &Fleet, site: usize, day: usize) -> Option<(f64, (usize, usize))> {
        let (circuits, mut best) = (fleet.ground.circuits, None::<(f64, _)>);
        let (demand, service) = (circuits.rules.load.demands[site], circuits.rules.time.service[site]);
        for slot in circuits.slots_of(day..day + 1).filter(|&slot| circuits.serves(slot, site)) {
            if best.is_none_or(|(least, _)| demand == 0 || self.price(fleet, slot, service, demand) < least) {
                let (added, late, after) = if circuits.timing.is_some() {
                    fleet.timely_place(slot, site, self.penalties[0])
                } else {
                    let (added, after) = fleet.cheapest_place(slot, site);
                    (added, 0, after)
                };
                let price = self.price(fleet, slot, added, demand) + self.penalties[0] * late as f64;
                best = best.filter(|&(least, _)| least <= price).or(Some((price, (slot, after))));
            }
        }
        best.map(|(price, place)| (price - (service - circuits.charge(site)) as f64, place))
    }

    fn slot_of(fleet: &Fleet, site: usize, day: usize) -> Option<usize> {
        fleet.ground.circuits.slots_of(day..day + 1).find(|&slot| fleet.visits(slot, site))
    }

    /// Gives the site its cheapest pattern. A visit that it has is worth what dropping it would save.
    fn follow(&mut self, fleet: &mut Fleet, site: usize, patterns: &[Vec<usize>]) {
        let circuits = fleet.ground.circuits;
        let uncharged = (circuits.rules.time.service[site] - circuits.charge(site)) as f64;
        for day in 0..circuits.days {
            let (price, place) = match Self::slot_of(fleet, site, day) {
                Some(slot) => (
                    -self.price(fleet, slot, -fleet.saving(slot, site), -circuits.rules.load.demands[site]) - uncharged,
                    None,
                ),
                None => self
                    .cheapest_visit(fleet, site, day)
                    .map_or((f64::INFINITY, None), |(price, place)| (price, Some(place))),
            };
            self.days[day] = Day { place, total: price * self.bias[day], previous: None };
        }
        let priced =
            patterns.iter().map(|pattern| (pattern.iter().map(|&day| self.days[day].total).sum::<f64>(), pattern));
        let Some((_, pattern)) = priced.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        for day in 0..circuits.days {
            if pattern.contains(&day) {
                self.days[day].place.into_iter().for_each(|(slot, after)| fleet.insert(slot, site, after));
            } else if let Some(slot) = Self::slot_of(fleet, site, day) {
                fleet.remove(slot, site);
            }
        }
    }

    /// Adds the cheapest visits that, with those it has, keep to the site's calendar.
    fn serve(&mut self, fleet: &mut Fleet, site: usize) {
        let circuits = fleet.ground.circuits;
        let calendar = &circuits.calendars[site];
        if let Some(patterns) = calendar.patterns() {
            return self.follow(fleet, site, patterns);
        }
        // The best visit that may be the last before a day. `recent` holds the days that no later one beats.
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
            let earliest = calendar.earliest_before(day);
            while recent.front().is_some_and(|&(_, visit)| visit < earliest) {
                recent.pop_front();
            }
            recent.front().copied().unwrap_or_default()
        };
        for day in 0..circuits.days {
            let (total, previous) = before(&self.days, day);
            self.days[day] = match Self::slot_of(fleet, site, day) {
                Some(_) => Day { place: None, total, previous },
                None => {
                    let (price, place) = self.cheapest_visit(fleet, site, day).unzip();
                    // The small charge keeps out visits that serve nothing.
                    Day { place, total: total + price.unwrap_or(f64::INFINITY) * self.bias[day] + 1e-3, previous }
                }
            };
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
            0 => sites.sort_by_key(|&site| (circuits.calendars[site].revisit(), -circuits.rules.load.demands[site])),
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
        let cluster = fleet.ground.around(seed).filter(|&site| moves_daily || !circuits.calendars[site].is_fixed());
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
            if let Some(slot) = Self::slot_of(fleet, site, day).filter(|_| strings > 0) {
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
            let served = |slot: usize, sites: &[usize]| {
                sites.iter().copied().filter(|&site| circuits.serves(slot, site)).collect::<Vec<_>>()
            };
            fleet.replace(to + agent, &served(to + agent, &given));
            if is_swap {
                fleet.replace(from + agent, &served(from + agent, &lost));
            }
            let may_move = |site: &&usize| circuits.calendars[**site].revisit() > 1 || !circuits.limits.is_empty();
            self.sites.extend(given.iter().chain(&lost).filter(may_move));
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
        let Circuits { days, sites, rules, timing, .. } = ground.circuits;
        // Where time has a unit of its own, the legs between neighbours give the rate.
        let legs =
            || sites.iter().filter_map(|&site| ground.near.at(site).next().map(|(other, cost)| (site, other, cost)));
        let rate = timing.as_ref().map_or(1.0, |timing| {
            let times = legs().map(|(from, to, cost)| {
                timing.time.along(from, to, cost).min(timing.time.along(to, from, cost)) as f64
            });
            ground.spacing * sites.len() as f64 / times.sum::<f64>().max(1.0)
        });
        let (days, units) = (*days, [rate, ground.spacing * sites.len() as f64 / rules.load.total().max(1) as f64]);
        Self {
            penalties: units.map(|unit| 3.0 * unit),
            units,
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
        let total = (0..fleet.ground.circuits.slots()).map(|slot| fleet.charge(slot)).fold(0, Cost::saturating_add);
        let [late, heavy] = Self::all_excess(fleet);
        (total as f64 + self.penalties[0] * late + self.penalties[1] * heavy, (late + heavy == 0.0).then_some(total))
    }

    fn temperature(&self, fleet: &Fleet) -> f64 {
        2.0 * fleet.ground.spacing
    }

    fn adapt(&mut self, fleet: &Fleet, _: f64) {
        for ((penalty, unit), excess) in self.penalties.iter_mut().zip(self.units).zip(Self::all_excess(fleet)) {
            *penalty = (*penalty * if excess == 0.0 { 0.9 } else { 1.15 }).clamp(0.3 * unit, 1e4 * unit);
        }
    }
}
