//! The method `heuristic`: [string removals](super::strings) under simulated annealing, in rounds from hot to cold.

use std::time::Instant;

use rand::RngExt;
use rustc_hash::FxHashSet;

use super::filling;
use super::packing::{self, Packing};
use super::strings::Fleet;
use super::{Deliveries, Plan, savings};
use crate::core::costs::FORBIDDEN;
use crate::engine::graphs::support::Adjacency;
use crate::engine::race::{Race, Random};
use crate::engine::stop::Stop;

pub(crate) const NAME: &str = "heuristic";

/// Up to this many nodes the costs are copied into a table of the search's own.
const TABULATED: usize = 2500;
/// The steps between two looks at the clock, the temperature and the penalty.
const SLICE: usize = 100;
/// The first temperature of a round in mean legs, and that over the last.
const HEAT: f64 = 2.0;
const COOLING: f64 = 150.0;

/// What all searches on one instance share.
pub(crate) struct Ground<'a> {
    pub(crate) deliveries: &'a Deliveries<'a>,
    pub(crate) near: Adjacency<()>,
    /// Row after row; empty where it would be too large.
    table: Vec<f64>,
    is_symmetric: bool,
    /// The plan of the savings heuristic, which may have too many trips.
    start: Plan,
    /// The mean cost of its legs between customers, and what a forbidden leg counts as.
    leg: f64,
    toll: f64,
}

impl<'a> Ground<'a> {
    pub(crate) fn new(deliveries: &'a Deliveries<'a>, race: &Race) -> Self {
        let nodes = deliveries.nodes();
        let near = deliveries.neighbours((2_000_000 / nodes).clamp(10, 100), race.stop());
        let start = filling::top_up(deliveries, savings::join(deliveries, &near, race.stop()), race.stop());
        race.suggest("savings", deliveries.routes(&start));
        let mean = |legs: &mut dyn Iterator<Item = (usize, usize)>| {
            let costs = legs.map(|(from, to)| deliveries.cost(from, to)).filter(|&cost| cost < FORBIDDEN);
            let (sum, count) = costs.fold((0.0, 0.0), |(sum, count), cost| (sum + cost as f64, count + 1.0));
            sum / f64::max(count, 1.0)
        };
        let radius = mean(&mut deliveries.customers().map(|customer| (0, customer)));
        let leg = mean(&mut start.iter().flat_map(|trip| trip.windows(2)).map(|leg| (leg[0], leg[1])))
            .max(radius / 100.0)
            .max(0.1);
        let (start, is_symmetric) = (deliveries.ballasted(start), deliveries.is_symmetric());
        let mut ground =
            Self { deliveries, near, table: Vec::new(), is_symmetric, start, leg, toll: 100.0 * (leg + radius) };
        if nodes <= TABULATED && race.has_memory(32.0 * (nodes * nodes) as f64) && !race.is_over() {
            ground.table = (0..nodes * nodes).map(|leg| ground.cost(leg / nodes, leg % nodes)).collect();
        }
        ground
    }

    #[inline]
    pub(crate) fn cost(&self, from: usize, to: usize) -> f64 {
        self.table.get(from * self.deliveries.nodes() + to).copied().unwrap_or_else(|| {
            let cost = self.deliveries.cost(from, to);
            if cost < FORBIDDEN { cost as f64 } else { self.toll }
        })
    }

    /// Shows `place` what it adds to put a customer before each of a trip's stops, which come with the legs to them.
    #[inline]
    pub(crate) fn scan(
        &self,
        customer: usize,
        stops: impl Iterator<Item = (usize, f64)>,
        mut place: impl FnMut(usize, f64),
    ) {
        let (nodes, mut arrival) = (self.deliveries.nodes(), self.cost(0, customer));
        if let Some(row) = self.table.get(customer * nodes..(customer + 1) * nodes).filter(|_| self.is_symmetric) {
            for (at, (node, leg)) in stops.enumerate() {
                place(at, arrival + row[node] - leg);
                arrival = row[node];
            }
        } else {
            for (at, (node, leg)) in stops.enumerate() {
                let departure = self.cost(customer, node);
                place(at, arrival + departure - leg);
                arrival = if self.is_symmetric { departure } else { self.cost(node, customer) };
            }
        }
    }
}

/// Until the time limit, or without one for a few rounds.
pub(crate) fn search(ground: &Ground, race: &Race, thread: usize) {
    search_for_share(ground, race, thread, 1.0);
}

/// As [`search`], within a share of the time that is left.
pub(crate) fn search_for_share(ground: &Ground, race: &Race, thread: usize, share: f64) {
    let (mut annealer, customers) = (Annealer::new(ground, race, thread), ground.deliveries.customers().len());
    if race.options.time_limit.is_none() {
        annealer.round_steps = (30 * customers * customers).min(1_000_000);
        return annealer.run_rounds(if customers < 150 { 3 } else { 1 });
    }
    (annealer.round_steps, annealer.clock) = (150 * customers * customers, Some(race.stop().after_share(share)));
    // On a small instance there comes a point where more rounds find nothing.
    let (mut cutoff, mut fruitful_round) = (race.cutoff(), 0);
    while annealer.rounds <= fruitful_round + 5 + customers && annealer.advance() {
        if race.cutoff() < cutoff {
            (cutoff, fruitful_round) = (race.cutoff(), annealer.rounds);
        }
    }
}

/// One short round on every thread, before an exact method.
pub(crate) fn warm_up(ground: &Ground, race: &Race) {
    race.on_all_threads(|thread| Annealer::new(ground, race, usize::MAX - thread).run_rounds(1));
}

pub(crate) struct Annealer<'a> {
    ground: &'a Ground<'a>,
    race: &'a Race<'a>,
    random: Random,
    round: Option<Round<'a>>,
    rounds: usize,
    pub(crate) round_steps: usize,
    /// A round cools faster where it would not end before this is due.
    pub(crate) clock: Option<Stop>,
    /// The price of a unit of load over the capacity.
    penalty: f64,
    /// If this is `Some`, the trips of good solutions are collected in it, and no round starts from the incumbent.
    pub(crate) seen: Option<FxHashSet<Vec<usize>>>,
}

struct Round<'a> {
    fleet: Fleet<'a>,
    steps: usize,
    began: Instant,
}

impl<'a> Annealer<'a> {
    pub(crate) fn new(ground: &'a Ground<'a>, race: &'a Race<'a>, stream: usize) -> Self {
        let (deliveries, customers) = (ground.deliveries, ground.deliveries.customers().len());
        let mean_demand = deliveries.demands.iter().sum::<i64>().max(1) as f64 / customers as f64;
        let (round_steps, penalty) = ((12 * customers * customers).min(150_000), 10.0 * ground.leg / mean_demand);
        Self {
            ground,
            race,
            random: race.random(stream),
            round: None,
            rounds: 0,
            round_steps,
            clock: None,
            penalty,
            seen: None,
        }
    }

    pub(crate) fn run_rounds(&mut self, count: usize) {
        for _ in 0..count {
            while self.advance() && self.round.is_some() {}
        }
    }

    /// Works for a moment, and tells whether there is a point in going on.
    pub(crate) fn advance(&mut self) -> bool {
        if self.round.is_none() && self.race.is_over() {
            return false;
        }
        let mut round = self.round.take().unwrap_or_else(|| self.begin());
        let by_clock = self.clock.as_ref().and_then(|clock| clock.share_used(round.began)).unwrap_or(0.0) / 0.99;
        let progress = by_clock.max(round.steps as f64 / self.round_steps.max(1) as f64);
        let is_due = round.steps.is_multiple_of(SLICE * (1 + self.ground.deliveries.nodes() / 200)) || progress > 0.995;
        self.walk(&mut round.fleet, progress);
        if is_due {
            self.share(&round.fleet);
        }
        round.steps += SLICE;
        self.round = (progress < 1.0).then_some(round);
        if self.round.is_none() && self.clock.is_none() {
            self.round_steps += self.round_steps / 3;
        }
        !self.clock.as_ref().unwrap_or(self.race.stop()).is_due()
    }

    /// Every third round, from the first, goes on from the incumbent. If the first finds none, a packing is tried.
    fn begin(&mut self) -> Round<'a> {
        let deliveries = self.ground.deliveries;
        let mut plan = deliveries.incumbent(self.race).filter(|_| self.rounds.is_multiple_of(3) && self.seen.is_none());
        if self.rounds == 1
            && !self.race.has_incumbent()
            && let Packing::Found(packed) = packing::pack(deliveries)
        {
            self.race.suggest(NAME, deliveries.routes(&packed));
            plan = Some(packed);
        }
        self.rounds += 1;
        let fleet =
            Fleet::new(self.ground, plan.unwrap_or_else(|| self.ground.start.clone()), self.penalty, &mut self.random);
        Round { fleet, steps: 0, began: Instant::now() }
    }

    fn walk(&mut self, fleet: &mut Fleet, progress: f64) {
        let temperature = HEAT * self.ground.leg / COOLING.powf(progress);
        // Handing in a large solution takes longer than a step, so that waits.
        let (is_small, mut within_capacity) = (
            self.ground.deliveries.nodes() <= 300 || (progress > 0.9 && self.ground.deliveries.nodes() <= TABULATED),
            0,
        );
        let energy = |fleet: &Fleet| fleet.length + self.penalty * fleet.excess as f64;
        let mut current = energy(fleet);
        for _ in 0..SLICE {
            fleet.step(self.penalty, &mut self.random);
            if is_small {
                self.share(fleet);
            }
            if let Some(seen) = &mut self.seen
                && progress > 0.2
                && energy(fleet) < current + 2.0 * temperature + 0.3 * self.ground.leg
            {
                seen.extend(fleet.new_trips());
            }
            if energy(fleet) <= current - temperature * self.random.random::<f64>().ln() {
                current = energy(fleet);
            } else {
                fleet.revert();
            }
            within_capacity += usize::from(fleet.excess == 0);
        }
        // The penalty follows a target for the share of steps that end within the capacity.
        let factor = (0.02 * (0.5 + 0.3 * progress - within_capacity as f64 / SLICE as f64)).exp();
        self.penalty = (self.penalty * factor)
            .clamp(self.ground.leg / (100.0 * self.ground.deliveries.capacity.max(1) as f64), 10.0 * self.ground.toll);
    }

    fn share(&self, fleet: &Fleet) {
        if fleet.excess == 0 && fleet.length + 0.5 < self.race.cutoff() as f64 {
            self.race.suggest(NAME, self.ground.deliveries.routes(fleet.plan()));
        }
    }
}
