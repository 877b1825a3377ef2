//! The method `heuristic`: iterated local search. A kick exchanges stretches, a [descent](super::descent) repairs round
//! it, and the result is kept unless it is worse by more than a margin that shrinks over a round.

use std::time::Instant;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::descent::Descent;
use super::greedy;
use super::path::{Path, ahead, reversed};
use crate::engine::graphs::support::Adjacency;
use crate::engine::race::{Race, Random};
use crate::engine::stop::Stop;
use crate::problems::collector::haul::Haul;

pub(crate) const NAME: &str = "heuristic";

const NEIGHBOURS: usize = 5;
/// The steps along neighbours from one cut of a kick to the next.
const WALK: usize = 6;
/// Up to this many sites a start at random is as good as any.
const SMALL: usize = 150;

/// Until the time limit, or without one for a few rounds. One thread first does `aside`, within a share of the time.
pub(crate) fn run(haul: &Haul, race: &Race, aside: impl Fn(&Stop) + Sync) {
    race.suggest(NAME, haul.routes(&haul.sites().collect::<Vec<_>>()));
    let (near, sites) = (haul.neighbours(NEIGHBOURS, race.stop()), haul.sites().len());
    race.on_all_threads(|thread| {
        if thread + 1 == race.threads() {
            aside(&race.stop().after_share(0.2));
        }
        let mut search = Search::new(haul, race, &near, thread);
        let is_timed = race.options.time_limit.is_some();
        let (kicks, patience) = if is_timed { (60 * sites, sites) } else { ((20 * sites).min(30_000), 1) };
        let (mut cutoff, mut fruitless) = (race.cutoff(), 0);
        while fruitless < patience && (is_timed || search.rounds < 1 + 500 / sites.max(100)) && !race.is_over() {
            search.round(kicks);
            fruitless = if race.cutoff() < cutoff { 0 } else { fruitless + 1 };
            cutoff = race.cutoff();
        }
    });
}

/// One short round, before an exact method.
pub(crate) fn warm_up(haul: &Haul, race: &Race) {
    let sites = haul.sites().len();
    Search::new(haul, race, &haul.neighbours(NEIGHBOURS, race.stop()), usize::MAX).round(sites * sites / 8);
}

/// One short round from a walk that may miss sites and repeat others.
pub(crate) fn repair(haul: &Haul, race: &Race, walk: &[usize], stream: usize) {
    let mut order = Vec::new();
    for &site in walk {
        order.extend(Some(site).filter(|site| !order.contains(site)));
    }
    for site in haul.sites().filter(|site| !walk.contains(site)) {
        let nearest = (0..order.len()).min_by_key(|&at| haul.cost(order[at], site));
        order.insert(nearest.map_or(0, |at| at + 1), site);
    }
    Search::new(haul, race, &haul.neighbours(NEIGHBOURS, race.stop()), stream).improve(&order, 8 * haul.nodes());
}

struct Search<'a> {
    haul: &'a Haul<'a>,
    race: &'a Race<'a>,
    near: &'a Adjacency<()>,
    descent: Descent<'a>,
    random: Random,
    stream: usize,
    rounds: usize,
}

impl<'a> Search<'a> {
    fn new(haul: &'a Haul<'a>, race: &'a Race<'a>, near: &'a Adjacency<()>, stream: usize) -> Self {
        Self { haul, race, near, descent: Descent::new(near), random: race.random(stream), stream, rounds: 0 }
    }

    /// Every third round, from the second, goes on from the incumbent, and so does the first from a warm start.
    fn start(&mut self) -> Vec<usize> {
        let (haul, race) = (self.haul, self.race);
        let resumes =
            self.rounds % 3 == 1 || (self.rounds == 0 && self.stream == 0 && race.options.warm_start.is_some());
        haul.incumbent(race).filter(|_| resumes).unwrap_or_else(|| {
            if haul.sites().len() > SMALL {
                return haul.shortest_order(race, &race.stop().after_share(0.15));
            }
            let mut order = greedy::backwards(haul, race.stop());
            if self.rounds > 0 && haul.sites().len() <= SMALL {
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
        let (haul, stop) = (self.haul, self.race.stop());
        let mut path = Path::new(haul, (0, 0), haul.weights[0], start);
        self.rounds += 1;
        (1..=path.last()).rev().for_each(|position| self.descent.wake(path.node(position)));
        self.descent.run(&mut path, stop);
        path.commit();
        self.race.suggest(NAME, haul.routes(&path.order()));
        let (began, mut current) = (Instant::now(), path.work());
        // The best work so far, and its order once the search has moved on from it.
        let (mut best, mut shared, mut left) = (current, began, None);
        for kick in 0..kicks {
            let progress = stop.share_used(began).unwrap_or(0.0).max(kick as f64 / kicks as f64);
            if progress >= 1.0 || stop.is_due() {
                break;
            }
            self.kick(&mut path);
            self.descent.run(&mut path, stop);
            let margin = 0.5 * (1.0 - progress) * current / haul.nodes() as f64 * -self.random.random::<f64>().ln();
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
                if shared.elapsed().as_secs_f64() > 0.2 {
                    shared = Instant::now();
                    self.race.suggest(NAME, haul.routes(&path.order()));
                }
            }
        }
        self.race.suggest(NAME, haul.routes(&left.unwrap_or_else(|| path.order())));
    }

    /// A double bridge whose cuts are near each other on the route, or near each other in space.
    fn kick(&mut self, path: &mut Path) {
        let (last, random) = (path.last(), &mut self.random);
        let first = random.random_range(1..=last);
        let is_spatial = random.random_bool(0.5);
        let mut site = path.node(first);
        let mut cuts = [(); 4].map(|()| {
            if !is_spatial || self.near.count(site) == 0 {
                return random.random_range(first.saturating_sub(25)..=last.min(first + 25));
            }
            for _ in 0..WALK {
                if self.near.count(site) > 0 {
                    site = self.near.nth(site, random.random_range(0..self.near.count(site))).0;
                }
            }
            path.position(site) - usize::from(random.random::<bool>())
        });
        cuts.sort_unstable();
        let stretches = cuts.windows(2).rev().filter(|cuts| cuts[0] < cuts[1]);
        let pieces: Vec<_> = stretches
            .map(|cuts| if random.random_ratio(1, 8) { reversed } else { ahead }(cuts[0] + 1, cuts[1]))
            .collect();
        if !pieces.is_empty() {
            self.descent.make(path, &pieces);
        }
    }
}
