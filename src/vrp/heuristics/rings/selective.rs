//! Ruin and recreate for one route that chooses its customers: orienteering and the prize-collecting TSP.
//!
//! Both seek the most profit, less the travel where that is paid for, within a limit and up to a quota of prizes. The route
//! always keeps to the limit.
//!
//! A step removes a few strings of the route, or forces a cluster of unvisited customers into it and drops those that pay least
//! until it fits again. The second is what moves a route between far-apart regions. Then the step inserts the customers nearby
//! that are worthwhile, and drops those that do not pay for their detour.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::moves::Moves;
use super::solution::Rings;
use crate::core::costs::Cost;
use crate::engine::race::Random;
use crate::vrp::model::RoutingModel;

const VEHICLE: usize = 0;
/// A string or a cluster has up to so many customers, and in one step of ten up to the second number.
const USUAL_SIZE: u32 = 6;
const LARGE_SIZE: u32 = 25;
/// A step reconsiders so many customers near each string, and near a cluster that is forced under a limit.
const NEAR_STRING: usize = 8;
const NEAR_CLUSTER: usize = 12;
/// It also draws so many from anywhere: under a limit, and where travel is paid for.
const ANYWHERE_LIMITED: usize = 10;
const ANYWHERE_PAID: usize = 6;
/// Where travel is free, length that is left over is worth this share of what the route's length earns, as it may become score.
const WORTH_OF_SLACK: f64 = 0.7;
/// Missing the quota is worse than any cost.
const SHORTFALL: f64 = 1e20;

pub(super) struct SelectiveMoves {
    /// One per node.
    profits: Vec<Cost>,
    prizes: Vec<i64>,
    quota: i64,
    /// The objective of the route without customers.
    constant: Cost,
    pays_for_travel: bool,
    /// What a unit of length costs the search.
    rate: f64,
    /// The customers that this step may add or drop.
    candidates: Vec<usize>,
}

impl SelectiveMoves {
    pub(super) fn new(model: &RoutingModel) -> Self {
        Self {
            profits: (0..model.nodes()).map(|node| model.objective.profit(node)).collect(),
            prizes: model.prizes().map_or_else(|| vec![0; model.nodes()], |prizes| prizes.prizes.clone()),
            quota: model.prizes().map_or(0, |prizes| prizes.quota),
            constant: model.constant(),
            pays_for_travel: !model.objective.is_score(),
            rate: if model.objective.is_score() { 0.0 } else { 1.0 },
            candidates: Vec::new(),
        }
    }

    /// What a customer would add to the route and the node that it would follow, if it fits. Under a limit, a customer that the
    /// route does not pass near is not worth a look.
    #[inline]
    fn place(&self, rings: &Rings, customer: usize) -> Option<(Cost, usize)> {
        if self.pays_for_travel {
            return Some(rings.cheapest_place(VEHICLE, customer));
        }
        rings
            .nearby_place(VEHICLE, customer)
            .filter(|&(added, _)| rings.cost(VEHICLE) + added <= rings.data.model.limit())
    }

    fn is_worthwhile(&self, rings: &Rings, customer: usize, added: Cost) -> bool {
        let is_needed = rings.prizes < self.quota && self.prizes[customer] > 0;
        let profit = self.profits[customer];
        is_needed || if self.pays_for_travel { added < profit } else { profit > 0 || added < 0 }
    }

    /// Inserts those of the candidates that fit and are worthwhile. Then drops those whose detour costs more than their profit,
    /// as far as the quota can spare them.
    fn repair(&mut self, rings: &mut Rings, random: &mut Random) {
        self.candidates.sort_unstable();
        self.candidates.dedup();
        if self.pays_for_travel {
            self.candidates.shuffle(random);
        }
        // The order matters only where the candidates compete: for the room under a limit, or to fill the quota.
        if !self.pays_for_travel || rings.prizes < self.quota {
            self.rank(rings, random);
        }
        let stop = rings.data.stop;
        for (_, &customer) in self.candidates.iter().enumerate().take_while(|(at, _)| at % 256 != 255 || !stop.is_due())
        {
            if !rings.visits(VEHICLE, customer)
                && let Some((added, after)) = self.place(rings, customer)
                && self.is_worthwhile(rings, customer, added)
            {
                rings.insert(VEHICLE, customer, after);
            }
        }
        rings.untangle();
        if self.pays_for_travel {
            for &customer in self.candidates.iter().rev() {
                if rings.visits(VEHICLE, customer)
                    && rings.saving(VEHICLE, customer) > self.profits[customer]
                    && rings.prizes - self.prizes[customer] >= self.quota
                {
                    rings.remove(VEHICLE, customer);
                }
            }
            rings.untangle();
        }
        self.candidates.clear();
    }

    /// Sorts the candidates by what they cost for what they bring, with some noise, and forgets those that do not fit.
    fn rank(&mut self, rings: &Rings, random: &mut Random) {
        let noise = random.random_range(0.0..1.0);
        let least_detour = 0.1 * rings.data.spacing;
        let mut rated = Vec::with_capacity(self.candidates.len());
        for &customer in &self.candidates {
            let is_visited = rings.visits(VEHICLE, customer);
            let added =
                if is_visited { self.pays_for_travel.then_some(0) } else { self.place(rings, customer).map(|it| it.0) };
            let Some(added) = added else { continue };
            let (price, gain) = if self.pays_for_travel {
                ((added - self.profits[customer]).max(0) as f64, self.prizes[customer])
            } else {
                (added.max(0) as f64 + least_detour, self.profits[customer])
            };
            rated.push((price / (gain as f64 + 1e-9) / (1.0 + noise * random.random::<f64>()), customer));
        }
        rated.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.candidates.clear();
        self.candidates.extend(rated.into_iter().map(|(_, customer)| customer));
    }

    /// Drops the customers that pay least until the route keeps to the limit, those in `spared` last.
    fn trim(&mut self, rings: &mut Rings, spared: &[usize]) {
        while rings.cost(VEHICLE) > rings.data.model.limit() {
            let burden = |customer: usize| {
                let burden = rings.saving(VEHICLE, customer) as f64 / (self.profits[customer] as f64 + 1e-9);
                (!spared.contains(&customer), burden)
            };
            let rated = rings.customers(VEHICLE).map(|customer| (burden(customer), customer));
            let Some((_, worst)) = rated.max_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))) else {
                return;
            };
            rings.remove(VEHICLE, worst);
            self.candidates.push(worst);
        }
    }

    /// Inserts those of some customers that the route lacks, whatever they add.
    fn force(rings: &mut Rings, customers: impl Iterator<Item = usize>) {
        for customer in customers {
            if !rings.visits(VEHICLE, customer) {
                rings.insert(VEHICLE, customer, rings.cheapest_place(VEHICLE, customer).1);
            }
        }
    }

    /// Forces in up to `count` unvisited customers round the seed, and then makes the route keep to the limit.
    fn force_cluster(&mut self, rings: &mut Rings, seed: usize, count: usize) {
        let unvisited = rings.data.around(seed).filter(|&customer| !rings.visits(VEHICLE, customer));
        let cluster: Vec<usize> = unvisited.take(count).collect();
        Self::force(rings, cluster.iter().copied());
        rings.untangle();
        self.trim(rings, &cluster);
        rings.untangle();
    }

    fn remove_string(&mut self, rings: &mut Rings, customer: usize, most: u32, random: &mut Random) {
        rings.remove_string(VEHICLE, customer, random.random_range(1..=most) as usize, random, &mut self.candidates);
        self.candidates.extend(rings.data.around(customer).take(NEAR_STRING));
    }

    /// Under a limit, what is added in one place must be saved in another. So a string is also removed elsewhere.
    fn ruin_under_limit(&mut self, rings: &mut Rings, most: u32, random: &mut Random) {
        let data = rings.data;
        let seed = data.random_customer(random);
        let is_forced = !rings.visits(VEHICLE, seed);
        if !is_forced || random.random_bool(0.5) {
            let mut drawn = std::iter::repeat_with(|| data.random_customer(random)).take(8);
            let other = drawn.find(|&customer| rings.visits(VEHICLE, customer));
            for customer in [Some(seed), other].into_iter().flatten() {
                if rings.visits(VEHICLE, customer) {
                    self.remove_string(rings, customer, most, random);
                }
            }
        }
        if is_forced {
            self.force_cluster(rings, seed, random.random_range(1..=most) as usize);
            self.candidates.extend(data.around(seed).take(NEAR_CLUSTER));
        } else {
            // On costs without the triangle inequality, a removal can lengthen the route.
            self.trim(rings, &[]);
        }
    }

    /// Where travel is paid for, each of one or two places is changed by itself.
    fn ruin_freely(&mut self, rings: &mut Rings, most: u32, random: &mut Random) {
        let data = rings.data;
        for _ in 0..random.random_range(1..=2) {
            let seed = data.random_customer(random);
            if rings.visits(VEHICLE, seed) {
                self.remove_string(rings, seed, most, random);
            } else {
                Self::force(rings, data.around(seed).take(random.random_range(1..=most) as usize));
                self.candidates.extend(data.around(seed).take(NEAR_STRING));
            }
        }
    }
}

impl Moves for SelectiveMoves {
    /// A fresh route that pays for its travel starts with all customers, since no single one may be worth the way to its
    /// cluster. One under a limit starts with a few random clusters.
    fn complete(&mut self, rings: &mut Rings, random: &mut Random) {
        let data = rings.data;
        if self.pays_for_travel {
            self.candidates.clone_from(&data.model.customers);
            self.candidates.shuffle(random);
            if rings.size(VEHICLE) == 0 {
                Self::force(rings, self.candidates.iter().copied().take_while(|_| !data.stop.is_due()));
            }
            return self.repair(rings, random);
        }
        if rings.size(VEHICLE) == 0 && !data.model.customers.is_empty() {
            (0..random.random_range(1..4)).for_each(|_| self.force_cluster(rings, data.random_customer(random), 3));
        }
        self.trim(rings, &[]);
        let mut size = None;
        while size.replace(rings.size(VEHICLE)) != Some(rings.size(VEHICLE)) && !data.stop.is_due() {
            self.candidates.extend(&data.model.customers);
            self.repair(rings, random);
        }
    }

    fn perturb(&mut self, rings: &mut Rings, random: &mut Random) {
        let most = if random.random_bool(0.1) { LARGE_SIZE } else { USUAL_SIZE };
        let anywhere = if self.pays_for_travel {
            self.ruin_freely(rings, most, random);
            ANYWHERE_PAID
        } else {
            self.ruin_under_limit(rings, most, random);
            ANYWHERE_LIMITED
        };
        self.candidates.extend((0..anywhere).map(|_| rings.data.random_customer(random)));
        self.repair(rings, random);
    }

    fn assess(&self, rings: &Rings) -> (f64, Option<Cost>) {
        let model = rings.data.model;
        let length = rings.cost(VEHICLE);
        let missing = (self.quota - rings.prizes).max(0);
        let fine = if missing > 0 { SHORTFALL * (1.0 + missing as f64 / self.quota as f64) } else { 0.0 };
        let is_valid = missing == 0 && length <= model.limit() && (model.allows_idle() || rings.size(VEHICLE) > 0);
        let cost = self.constant - rings.profit + if self.pays_for_travel { length } else { 0 };
        (self.rate * length as f64 - rings.profit as f64 + fine, is_valid.then_some(cost))
    }

    fn temperature(&self, rings: &Rings) -> f64 {
        if self.pays_for_travel { rings.data.spacing } else { rings.profit as f64 / rings.size(VEHICLE).max(1) as f64 }
    }

    fn adapt(&mut self, rings: &Rings, _: f64) {
        if !self.pays_for_travel {
            self.rate = WORTH_OF_SLACK * rings.profit as f64 / (rings.data.model.limit() as f64 + 1.0);
        }
    }
}
