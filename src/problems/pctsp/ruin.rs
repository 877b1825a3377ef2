//! Ruin and recreate for the prize-collecting TSP.
//!
//! A step removes a few strings of the trip, or forces a cluster of other sites into it. Then sites nearby go in if that costs
//! less than their penalties, more if the quota needs them, and those that the quota can spare go out if they do not pay.

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::core::costs::Cost;
use crate::engine::race::Random;
use crate::vrp::circuits::Prizes;
use crate::vrp::circuits::rings::{Fleet, Ground};
use crate::vrp::circuits::search::Moves;

const TRIP: usize = 0;

pub(super) struct Ruin {
    bounty: Prizes,
    all_penalties: Cost,
    /// The sites that this step may add or drop.
    concerned: Vec<usize>,
}

impl Ruin {
    fn repair(&mut self, fleet: &mut Fleet, random: &mut Random) {
        let (Prizes { penalties, prizes, quota }, stop) = (&self.bounty, fleet.ground.stop);
        let goes_on = |&(at, _): &(usize, &usize)| at % 256 != 255 || !stop.is_due();
        self.concerned.sort_unstable();
        self.concerned.dedup();
        self.concerned.shuffle(random);
        // The sites that bring a prize most cheaply go first, give or take.
        if fleet.prizes < *quota {
            let noise = random.random_range(0.0..1.0);
            self.concerned.sort_by_cached_key(|&site| {
                let added = if fleet.visits(TRIP, site) { 0 } else { fleet.cheapest_place(TRIP, site).0 };
                ((added - penalties[site]).max(0) as f64 * (1.0 + noise * random.random::<f64>())
                    / (prizes[site] as f64 + 1e-9))
                    .to_bits()
            });
        }
        for (_, &site) in self.concerned.iter().enumerate().take_while(goes_on) {
            if !fleet.visits(TRIP, site) {
                let (added, after) = fleet.cheapest_place(TRIP, site);
                if added < penalties[site] || (fleet.prizes < *quota && prizes[site] > 0) {
                    fleet.insert(TRIP, site, after);
                }
            }
        }
        fleet.untangle();
        for site in self.concerned.drain(..).rev() {
            if fleet.visits(TRIP, site)
                && fleet.saving(TRIP, site) > penalties[site]
                && fleet.prizes - prizes[site] >= *quota
            {
                fleet.remove(TRIP, site);
            }
        }
        fleet.untangle();
    }

    /// Inserts those of some sites that the trip lacks, whatever that adds.
    fn force(fleet: &mut Fleet, sites: impl Iterator<Item = usize>) {
        for site in sites {
            if !fleet.visits(TRIP, site) {
                fleet.insert(TRIP, site, fleet.cheapest_place(TRIP, site).1);
            }
        }
    }
}

impl Moves for Ruin {
    fn new(ground: &Ground) -> Self {
        let bounty = ground.circuits.bounty().cloned().unwrap_or_default();
        Self { all_penalties: bounty.penalties.iter().sum(), bounty, concerned: Vec::new() }
    }

    /// A fresh trip starts with all sites, since no single one may be worth the way to its cluster.
    fn complete(&mut self, fleet: &mut Fleet, random: &mut Random) {
        let ground = fleet.ground;
        self.concerned.clone_from(&ground.circuits.sites);
        self.concerned.shuffle(random);
        if fleet.size(TRIP) == 0 {
            Self::force(fleet, self.concerned.iter().copied().take_while(|_| !ground.stop.is_due()));
        }
        self.repair(fleet, random);
    }

    fn perturb(&mut self, fleet: &mut Fleet, random: &mut Random) {
        let (ground, most) = (fleet.ground, if random.random_bool(0.1) { 25 } else { 6_u32 });
        for seed in
            [ground.random_site(random), ground.random_site(random)].into_iter().take(random.random_range(1..=2))
        {
            let count = random.random_range(1..=most) as usize;
            if fleet.visits(TRIP, seed) {
                fleet.remove_string(TRIP, seed, count, random, &mut self.concerned);
            } else {
                Self::force(fleet, ground.around(seed).take(count));
            }
            self.concerned.extend(ground.around(seed).take(8));
        }
        self.concerned.extend((0..6).map(|_| ground.random_site(random)));
        self.repair(fleet, random);
    }

    fn assess(&self, fleet: &Fleet) -> (f64, Option<Cost>) {
        let (cost, missing) =
            (fleet.cost(TRIP) + self.all_penalties - fleet.score, (self.bounty.quota - fleet.prizes).max(0));
        (
            cost as f64 + if missing > 0 { 1e20 * (1.0 + missing as f64 / self.bounty.quota as f64) } else { 0.0 },
            (missing == 0).then_some(cost),
        )
    }

    fn temperature(&self, fleet: &Fleet) -> f64 {
        fleet.ground.spacing
    }

    fn adapt(&mut self, _: &Fleet, _: f64) {}
}
