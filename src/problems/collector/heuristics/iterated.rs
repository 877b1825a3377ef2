//! The method `heuristic` is an iterated local search. A kick exchanges segments, a [descent](super::descent) improves
//! the route around it, and the result is kept unless it is worse by more than a margin that shrinks over a round.

use std::time::Instant;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::descent::Descent;
use super::greedy;
use super::path::{Path, ahead, reversed};
use crate::engine::graphs::support::Adjacency;
use crate::engine::race::{Race, Random};
use crate::engine::stop::Stop;
use crate::problems::collector::latency_model::LatencyModel;

pub(crate) const NAME: &str = "heuristic";

/// The local search tries this many neighbours of a customer. More find a few more moves, but allow fewer kicks.
const NEIGHBOURS: usize = 5;
/// A spatial kick walks this many steps along neighbours between two cuts. Longer walks disturb more of the route.
const KICK_WALK: usize = 6;
/// Up to this many customers, a random start is as good as any.
const SMALL: usize = 150;
/// This share of the kicks has cuts that are near in space, and the others have cuts that are near on the route.
const SPATIAL_KICK_SHARE: f64 = 0.5;
/// The cuts of a kick on the route lie within this many positions of its centre. Wider kicks take longer to repair.
const KICK_RADIUS: usize = 25;
/// A kick reverses one segment in this many.
const REVERSAL_ODDS: u32 = 8;
/// Under a time limit, a round has this many kicks for each customer. Longer rounds cool more slowly, but restart less.
const TIMED_KICKS_PER_CUSTOMER: usize = 60;
/// Without a time limit, a round has this many kicks for each customer.
const KICKS_PER_CUSTOMER: usize = 20;
/// Without a time limit, a round has at most this many kicks, so that a large instance still ends soon.
const MOST_KICKS: usize = 30_000;
/// Without a time limit, the rounds after the first cover at most this many customers in all.
const EXTRA_ROUND_CUSTOMERS: usize = 500;
/// A round counts as at least this many customers, which limits the rounds of a small instance.
const LEAST_ROUND_CUSTOMERS: usize = 100;
/// A warm-up has one kick for this many pairs of customers. More give a better cutoff, but delay the proof.
const WARM_UP_DIVISOR: usize = 8;
/// The repair of a relaxed path has this many kicks for each node.
const REPAIR_KICKS_PER_NODE: usize = 8;
/// One round in this many starts from the incumbent, which trades variety for depth.
const RESUME_PERIOD: usize = 3;
/// One thread may spend this share of the time on other work, such as a bound, before it searches.
const ASIDE_TIME_SHARE: f64 = 0.2;
/// A large instance may spend this share of the time on a short tour to start from.
const START_TIME_SHARE: f64 = 0.15;
/// A round starts by accepting a mean loss of this share of the work per node. More escapes further, but settles later.
const FIRST_TEMPERATURE: f64 = 0.5;
/// A new best route goes to the race at most once in this many seconds, since checking it takes time.
const SUGGESTION_SECONDS: f64 = 0.2;

/// Searches until the time limit, or for a few rounds if there is none. One thread first calls `aside`, within a share
/// of the time.
pub(crate) fn run(model: &LatencyModel, race: &Race, aside: impl Fn(&Stop) + Sync) {
    race.suggest(NAME, model.routes(&model.customers().collect::<Vec<_>>()));
    let near = model.neighbours(NEIGHBOURS, race.stop());
    let customers = model.customers().len();
    race.on_all_threads(|thread| {
        if thread + 1 == race.threads() {
            aside(&race.stop().after_share(ASIDE_TIME_SHARE));
        }
        let mut search = Search::new(model, race, &near, thread);
        let is_timed = race.options.time_limit.is_some();
        let (kicks, patience) = if is_timed {
            (TIMED_KICKS_PER_CUSTOMER * customers, customers)
        } else {
            ((KICKS_PER_CUSTOMER * customers).min(MOST_KICKS), 1)
        };
        let mut cutoff = race.cutoff();
        let mut fruitless = 0;
        while fruitless < patience
            && (is_timed || search.rounds < 1 + EXTRA_ROUND_CUSTOMERS / customers.max(LEAST_ROUND_CUSTOMERS))
            && !race.is_over()
        {
            search.round(kicks);
            fruitless = if race.cutoff() < cutoff { 0 } else { fruitless + 1 };
            cutoff = race.cutoff();
        }
    });
}

/// Runs one short round, to give an exact method its first cutoff.
pub(crate) fn warm_up(model: &LatencyModel, race: &Race) {
    let customers = model.customers().len();
    Search::new(model, race, &model.neighbours(NEIGHBOURS, race.stop()), usize::MAX)
        .round(customers * customers / WARM_UP_DIVISOR);
}

/// Runs one short round from a walk that may miss some customers and repeat others.
pub(crate) fn repair(model: &LatencyModel, race: &Race, walk: &[usize], stream: usize) {
    let mut order = Vec::new();
    for &customer in walk {
        order.extend(Some(customer).filter(|customer| !order.contains(customer)));
    }
    for customer in model.customers().filter(|customer| !walk.contains(customer)) {
        let nearest = (0..order.len()).min_by_key(|&at| model.cost(order[at], customer));
        order.insert(nearest.map_or(0, |at| at + 1), customer);
    }
    Search::new(model, race, &model.neighbours(NEIGHBOURS, race.stop()), stream)
        .improve(&order, REPAIR_KICKS_PER_NODE * model.nodes());
}

struct Search<'a> {
    model: &'a LatencyModel<'a>,
    race: &'a Race<'a>,
    near: &'a Adjacency<()>,
    descent: Descent<'a>,
    random: Random,
    stream: usize,
    rounds: usize,
}

impl<'a> Search<'a> {
    fn new(model: &'a LatencyModel<'a>, race: &'a Race<'a>, near: &'a Adjacency<()>, stream: usize) -> Self {
        Self { model, race, near, descent: Descent::new(near), random: race.random(stream), stream, rounds: 0 }
    }

    /// Returns the order that a round starts from. Some rounds go on from the incumbent, and so does the first after a
    /// warm start.
    fn start(&mut self) -> Vec<usize> {
        let model = self.model;
        let race = self.race;
        let resumes = self.rounds % RESUME_PERIOD == 1
            || (self.rounds == 0 && self.stream == 0 && race.options.warm_start.is_some());
        model.incumbent(race).filter(|_| resumes).unwrap_or_else(|| {
            if model.customers().len() > SMALL {
                return model.shortest_order(race, &race.stop().after_share(START_TIME_SHARE));
            }
            let mut order = greedy::backwards(model, race.stop());
            if self.rounds > 0 && model.customers().len() <= SMALL {
                order.shuffle(&mut self.random);
            }
            order
        })
    }

    fn round(&mut self, kicks: usize) {
        let start = self.start();
        self.improve(&start, kicks);
    }

    fn improve(&mut self, start: &[usize], kicks: usize) {
        let model = self.model;
        let stop = self.race.stop();
        let mut path = Path::new(model, (0, 0), model.weights[0], start);
        self.rounds += 1;
        (1..=path.last()).rev().for_each(|position| self.descent.wake(path.node(position)));
        self.descent.run(&mut path, stop);
        path.commit();
        self.race.suggest(NAME, model.routes(&path.order()));
        let began = Instant::now();
        let mut current = path.work();
        // The best order is copied only once the search moves on from it.
        let mut best = current;
        let mut shared = began;
        let mut left = None;
        for kick in 0..kicks {
            let progress = stop.share_used(began).unwrap_or(0.0).max(kick as f64 / kicks as f64);
            if progress >= 1.0 || stop.is_due() {
                break;
            }
            self.kick(&mut path);
            self.descent.run(&mut path, stop);
            let margin = FIRST_TEMPERATURE * (1.0 - progress) * current / model.nodes() as f64
                * -self.random.random::<f64>().ln();
            if path.work() > current + margin {
                path.revert();
                continue;
            } else if path.work() > best && current <= best {
                left = Some(path.committed_order());
            }
            path.commit();
            current = path.work();
            if current <= best {
                (best, left) = (current, None);
                if shared.elapsed().as_secs_f64() > SUGGESTION_SECONDS {
                    shared = Instant::now();
                    self.race.suggest(NAME, model.routes(&path.order()));
                }
            }
        }
        self.race.suggest(NAME, model.routes(&left.unwrap_or_else(|| path.order())));
    }

    /// Makes a double-bridge move whose cuts are near each other on the route, or near each other in space.
    fn kick(&mut self, path: &mut Path) {
        let last = path.last();
        let random = &mut self.random;
        let first = random.random_range(1..=last);
        let is_spatial = random.random_bool(SPATIAL_KICK_SHARE);
        let mut customer = path.node(first);
        let mut cuts = [(); 4].map(|()| {
            if !is_spatial || self.near.count(customer) == 0 {
                return random.random_range(first.saturating_sub(KICK_RADIUS)..=last.min(first + KICK_RADIUS));
            }
            for _ in 0..KICK_WALK {
                if self.near.count(customer) > 0 {
                    customer = self.near.nth(customer, random.random_range(0..self.near.count(customer))).0;
                }
            }
            path.position(customer) - usize::from(random.random::<bool>())
        });
        cuts.sort_unstable();
        let ranges = cuts.windows(2).rev().filter(|cuts| cuts[0] < cuts[1]);
        let segments: Vec<_> = ranges
            .map(|cuts| if random.random_ratio(1, REVERSAL_ODDS) { reversed } else { ahead }(cuts[0] + 1, cuts[1]))
            .collect();
        if !segments.is_empty() {
            self.descent.make(path, &segments);
        }
    }
}
