//! Ruin and recreate for orienteering. The trip always keeps to the limit.
//!
//! A step either removes a few strings of the trip, or forces a cluster of unvisited sites into it and drops the sites
//! that pay least until it fits again; the second is what moves a trip between far-apart regions. Then it refills the
//! trip, by score per added length with some noise. Length left over is worth a little, as it may become score.

use rand::RngExt;

use crate::core::costs::Cost;
use crate::engine::race::Random;
use crate::vrp::circuits::Objective;
use crate::vrp::circuits::rings::{Fleet, Ground};
use crate::vrp::circuits::search::Moves;

const TRIP: usize = 0;

pub(crate) struct Ruin {
    scores: Vec<f64>,
    /// The score that a unit of length is worth.
    rate: f64,
    wanted: Vec<usize>,
}

impl Ruin {
    /// Inserts those of the wanted sites that fit, the most profitable first.
    fn refill(&mut self, fleet: &mut Fleet, random: &mut Random) {
        let (limit, noise) = (fleet.ground.circuits.limit(), random.random_range(0.0..1.0));
        self.wanted.sort_unstable();
        self.wanted.dedup();
        let mut rated = Vec::new();
        for site in self.wanted.drain(..).filter(|&site| !fleet.visits(TRIP, site)) {
            let Some((added, _)) = fleet.nearby_place(TRIP, site) else { continue };
            let blur = 1.0 + noise * random.random::<f64>();
            if fleet.cost(TRIP) + added <= limit {
                rated.push((blur * self.scores[site] / (added.max(0) as f64 + 0.1 * fleet.ground.spacing), site));
            }
        }
        rated.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        for (_, site) in rated {
            let Some((added, after)) = fleet.nearby_place(TRIP, site) else { continue };
            if fleet.cost(TRIP) + added <= limit && (self.scores[site] > 0.0 || added < 0) {
                fleet.insert(TRIP, site, after);
            }
        }
        fleet.untangle();
    }

    /// Drops the sites that pay least until the trip fits, those in `spared` last.
    fn trim(&mut self, fleet: &mut Fleet, spared: &[usize]) {
        while fleet.cost(TRIP) > fleet.ground.circuits.limit() {
            let burden = |site: usize| {
                let burden = fleet.saving(TRIP, site) as f64 / (self.scores[site] + 1e-9);
                (!spared.contains(&site), burden)
            };
            let rated = fleet.sites(TRIP).map(|site| (burden(site), site));
            let Some((_, worst)) = rated.max_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))) else {
                return;
            };
            fleet.remove(TRIP, worst);
            self.wanted.push(worst);
        }
    }

    /// Inserts up to `count` unvisited sites round the seed, whatever that adds.
    fn force(&mut self, fleet: &mut Fleet, seed: usize, count: usize) {
        let cluster: Vec<usize> =
            fleet.ground.around(seed).filter(|&site| !fleet.visits(TRIP, site)).take(count).collect();
        for &site in &cluster {
            fleet.insert(TRIP, site, fleet.cheapest_place(TRIP, site).1);
        }
        fleet.untangle();
        self.trim(fleet, &cluster);
        fleet.untangle();
    }
}

impl Moves for Ruin {
    fn new(ground: &Ground) -> Self {
        let scores = if let Objective::Score(scores) = &ground.circuits.objective { &scores[..] } else { &[] };
        Self { scores: scores.iter().map(|&score| score as f64).collect(), rate: 0.0, wanted: Vec::new() }
    }

    fn complete(&mut self, fleet: &mut Fleet, random: &mut Random) {
        let ground = fleet.ground;
        if fleet.size(TRIP) == 0 && !ground.circuits.sites.is_empty() {
            (0..random.random_range(1..4)).for_each(|_| self.force(fleet, ground.random_site(random), 3));
        }
        self.trim(fleet, &[]);
        let mut size = None;
        while size.replace(fleet.size(TRIP)) != Some(fleet.size(TRIP)) && !ground.stop.is_due() {
            self.wanted.extend(&ground.circuits.sites);
            self.refill(fleet, random);
        }
    }

    fn perturb(&mut self, fleet: &mut Fleet, random: &mut Random) {
        let ground = fleet.ground;
        let seed = ground.random_site(random);
        let most = if random.random_bool(0.1) { 25 } else { 6_u32 };
        let is_forced = !fleet.visits(TRIP, seed);
        if !is_forced || random.random_bool(0.5) {
            let other =
                std::iter::repeat_with(|| ground.random_site(random)).take(8).find(|&site| fleet.visits(TRIP, site));
            for site in [Some(seed), other].into_iter().flatten() {
                if fleet.visits(TRIP, site) {
                    fleet.remove_string(TRIP, site, random.random_range(1..=most) as usize, random, &mut self.wanted);
                    self.wanted.extend(ground.around(site).take(8));
                }
            }
        }
        if is_forced {
            self.force(fleet, seed, random.random_range(1..=most) as usize);
            self.wanted.extend(ground.around(seed).take(12));
        } else {
            // On costs without the triangle inequality, a removal can lengthen the trip.
            self.trim(fleet, &[]);
        }
        self.wanted.extend((0..10).map(|_| ground.random_site(random)));
        self.refill(fleet, random);
    }

    fn assess(&self, fleet: &Fleet) -> (f64, Option<Cost>) {
        let circuits = fleet.ground.circuits;
        let cost = -fleet.score - self.scores[circuits.depots[0]] as Cost;
        let is_valid = fleet.cost(TRIP) <= circuits.limit() && (circuits.allows_idle || fleet.size(TRIP) > 0);
        (self.rate * fleet.cost(TRIP) as f64 - fleet.score as f64, is_valid.then_some(cost))
    }

    fn temperature(&self, fleet: &Fleet) -> f64 {
        fleet.score as f64 / fleet.size(TRIP).max(1) as f64
    }

    fn adapt(&mut self, fleet: &Fleet, _: f64) {
        self.rate = 0.7 * fleet.score as f64 / (fleet.ground.circuits.limit() as f64 + 1.0);
    }
}
