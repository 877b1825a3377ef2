//! The order of the sweeps: a narrow beam, rounds of penalties, and then ever more critical sites.

use super::set::Set;
use super::sweep::{Course, Price, Sweep, Terms};
use super::timeline::Timeline;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::engine::race::Race;
use crate::vrp::dispatch::plan::Dispatch;
use crate::vrp::territory::Territory;

pub(crate) const NAME: &str = "branch-and-bound";
const MOST_SITES: usize = 510;
/// How many others a site remembers.
const NEIGHBOURS: usize = 4;
/// The steps of the penalties need only a good walk, and a blurred sweep has far fewer labels.
const FIRST_BLUR: f64 = 0.15;
const FIRST_BEAM: usize = 200;
/// The steps of the penalties between two prunings of the legs.
const STEPS: usize = 12;
/// The share of the last direction in the next.
const DEFLECTION: f64 = 0.7;
/// The pace falls after so many steps without a better bound, and the ascent ends below the last pace.
const PATIENCE: usize = 4;
const LAST_PACE: f64 = 0.15;

pub(crate) fn require_room(dispatch: &Dispatch, race: &Race) -> Result<()> {
    let count = dispatch.sites.len();
    if count > MOST_SITES {
        return Err(Error::Unsupported(format!(
            "`{NAME}` takes at most {MOST_SITES} sites with windows, and this instance has {count}"
        )));
    }
    race.require_memory(NAME, (count as f64 + 2.0).powi(2) * (600.0 + 8.0 * count as f64))
}

/// For one vehicle, whose only rule is the windows.
pub(crate) fn prove(dispatch: &Dispatch, race: &Race) {
    let Some(territory) = dispatch.territories(race.stop()).and_then(|mut all| all.pop()) else { return };
    let Some(timeline) = Timeline::new(&territory, race.stop()) else { return };
    match timeline.nodes().div_ceil(64) {
        _ if timeline.is_stuck() => race.prove(NAME, FORBIDDEN),
        ..=2 => Proof::<2>::new(dispatch, &territory, timeline, race).run(),
        3..=4 => Proof::<4>::new(dispatch, &territory, timeline, race).run(),
        _ => Proof::<8>::new(dispatch, &territory, timeline, race).run(),
    }
}

/// Methods that return `None` have ended the race, or have run out of memory.
struct Proof<'a, const W: usize> {
    dispatch: &'a Dispatch<'a>,
    territory: &'a Territory,
    race: &'a Race<'a>,
    /// Forwards and backwards.
    courses: [Course<W>; 2],
    neighbours: Vec<Set<W>>,
    critical: Set<W>,
    /// A price is a cost shifted by this.
    shift: u32,
    /// No leg is dearer, and no penalty larger.
    dearest: Cost,
    /// For each node, half of what a visit earns. Nothing at the ends.
    penalties: Vec<Price>,
    /// That of the next sweep. See [`Terms::blur`].
    blur: f64,
}

impl<'a, const W: usize> Proof<'a, W> {
    fn new(dispatch: &'a Dispatch<'a>, territory: &'a Territory, timeline: Timeline, race: &'a Race<'a>) -> Self {
        let (nodes, end) = (timeline.nodes(), territory.nodes());
        let length = |from: usize, to: usize| territory.lengths.get(from % end, to % end);
        let usable = |from: usize, to: usize| (timeline.durations[from][to] < FORBIDDEN).then(|| length(from, to));
        let dearest = (0..nodes * nodes).filter_map(|at| usable(at / nodes, at % nodes)).fold(1, Cost::max);
        let shift = (dearest * nodes as Cost).leading_zeros().saturating_sub(7).min(12);
        let nearest = |site: usize| {
            (0..nodes).filter_map(|other| usable(other, site)).min().unwrap_or(0)
                + (0..nodes).filter_map(|other| usable(site, other)).min().unwrap_or(0)
        };
        let penalties = (0..nodes).map(|node| if node % end == 0 { 0 } else { (nearest(node) << shift) / 4 }).collect();
        let neighbours = |site: usize| {
            let mut others: Vec<usize> = (1..end)
                .filter(|&other| other != site && !timeline.precedes(site, other) && !timeline.precedes(other, site))
                .collect();
            others.sort_by_key(|&other| length(site, other) + length(other, site));
            Set::of(others.into_iter().take(NEIGHBOURS))
        };
        // A chain of sites that precede each other is critical at no cost.
        let (mut order, mut chain): (Vec<usize>, _) = ((1..end).collect(), vec![0]);
        order.sort_by_key(|&site| timeline.windows[site].latest);
        order
            .into_iter()
            .for_each(|site| chain.extend(timeline.precedes(chain[chain.len() - 1], site).then_some(site)));
        Self {
            neighbours: (0..nodes).map(neighbours).collect(),
            critical: Set::of(chain.into_iter().chain([end])),
            courses: [
                Course::new(timeline.clone(), 0, length),
                Course::new(timeline.reversed(), end, |to, from| length(from, to)),
            ],
            dispatch,
            territory,
            race,
            shift,
            dearest,
            penalties,
            blur: 0.0,
        }
    }

    fn run(mut self) {
        let beam = if self.race.takes_shortcuts() { FIRST_BEAM } else { 1 };
        if self.tour(0, None, beam).and_then(|()| self.ascend()).and_then(|last| self.refine(last)).is_none()
            && !self.race.is_over()
        {
            self.race.explain("the labels do not fit the memory limit");
        }
    }

    fn earnings(&self) -> Price {
        2 * self.penalties.iter().sum::<Price>()
    }

    /// No tour that beats the cutoff has this price.
    fn below(&self) -> Price {
        (((self.race.cutoff() - 1).min(self.dearest * self.territory.nodes() as Cost)) << self.shift) - self.earnings()
            + 1
    }

    /// Records that no tour below the threshold has a lower price than this.
    fn prove(&self, price: Price) -> Option<()> {
        let bound = if price >= self.below() { FORBIDDEN } else { -(-(price + self.earnings()) >> self.shift) };
        self.race.prove(NAME, bound.min(self.race.cutoff()));
        (!self.race.is_over()).then_some(())
    }

    /// Offers its best walk if that is a tour, and proves its bound. Returns it with that walk's price and its visits to each node.
    fn sweep(
        &mut self,
        way: usize,
        critical: Set<W>,
        other: Option<&Sweep<W>>,
        beam: usize,
    ) -> Option<(Sweep<W>, Price, Vec<i32>)> {
        let (below, Self { territory, shift, .. }, end) = (self.below(), &*self, self.territory.nodes());
        let (shift, penalties, lengths) = (*shift, &self.penalties, &territory.lengths);
        let length =
            |from: usize, to: usize| lengths.get(if from == end { 0 } else { from }, if to == end { 0 } else { to });
        let price = |near: usize, far: usize| {
            (if way == 0 { length(near, far) } else { length(far, near) } << shift) - penalties[near] - penalties[far]
        };
        let terms = Terms {
            price: &price,
            critical,
            neighbours: &self.neighbours,
            other,
            below,
            beam,
            blur: self.blur,
            bytes: (self.race.options.memory_limit / 4).min(1 << 30) as usize,
        };
        let sweep = Sweep::new(&mut self.courses[way], terms, self.race.stop())?;
        let (price, mut walk) = sweep.best().unwrap_or((Price::MAX, Vec::new()));
        let mut visits = vec![0; end + 1];
        walk.iter().for_each(|&node| visits[node] += 1);
        if visits.iter().all(|&visits| visits == 1) {
            if way == 0 {
                walk.reverse();
            }
            self.race.offer(NAME, self.dispatch.routes(vec![(0, walk[1..end].to_vec())]));
        }
        // Without the other direction, a label's estimate is no bound.
        if self.blur == 0.0 && (other.is_some() || sweep.cut_off == Price::MAX) {
            self.prove(price.min(sweep.cut_off))?;
        }
        Some((sweep, price, visits))
    }

    /// The exact recursion, as far as a beam lets it.
    fn tour(&mut self, way: usize, other: Option<&Sweep<W>>, beam: usize) -> Option<()> {
        self.sweep(way, Set::of(0..self.penalties.len()), other, beam).map(drop)
    }

    /// The relaxation, pruned by the other direction. Both lose the legs that it does without.
    fn prune(&mut self, way: usize, other: &Sweep<W>) -> Option<(Sweep<W>, Vec<i32>)> {
        let (sweep, _, visits) = self.sweep(way, self.critical, Some(other), usize::MAX)?;
        let [forwards, backwards] = &mut self.courses;
        if way == 0 {
            backwards.follow(forwards)
        } else {
            forwards.follow(backwards)
        }
        Some((sweep.indexed(), visits))
    }

    /// Deflected subgradient steps on the penalties. Returns a forward sweep under the best.
    fn ascend(&mut self) -> Option<Sweep<W>> {
        let (mut best, mut direction) = ((Price::MIN, self.penalties.clone()), vec![0.0; self.penalties.len()]);
        let (mut pace, mut idle, mut effort, most) = (1.0, 0, 0, self.dearest << self.shift);

        let (mut blur, mut steps, mut taken) = (FIRST_BLUR, STEPS, 0);
        loop {
            self.blur = blur;
            for _ in 0..steps {
                let (sweep, price, visits) = self.sweep(0, self.critical, None, usize::MAX)?;
                if price >= self.below() {
                    (blur, best.0) = (
                        if blur > 0.01 { blur / 3.0 } else { 0.0 },
                        best.0.min(price.min(self.below()) + self.earnings()),
                    );
                    pace *= 0.7;
                    break;
                }
                let bound = price + self.earnings();
                (effort, idle, taken) = (effort + sweep.effort, idle + 1, taken + 1);
                if bound > best.0 {
                    (best, idle) = ((bound, self.penalties.clone()), 0);
                } else if idle == PATIENCE {
                    (pace, idle) = (0.7 * pace, 0);
                }
                direction.iter_mut().zip(visits).for_each(|(slope, visits)| {
                    *slope = DEFLECTION * *slope + (1.0 - DEFLECTION) * f64::from(1 - visits)
                });
                let target = (self.below() + self.earnings()).min(best.0 + best.0.abs() / 8 + most / 8);
                let step = pace * (1.0 - DEFLECTION) * (target - best.0) as f64
                    / direction.iter().map(|slope| slope * slope).sum::<f64>().max(0.1)
                    / 2.0;
                self.penalties.iter_mut().zip(&direction).for_each(|(penalty, slope)| {
                    *penalty = (*penalty + (step * slope).clamp(-most as f64, most as f64) as Price).clamp(-most, most)
                });
            }
            let current = std::mem::replace(&mut self.penalties, best.1.clone());
            self.blur = 0.0;
            let backwards = self.sweep(1, self.critical, None, usize::MAX)?.0.indexed();
            self.tour(0, Some(&backwards), self.beam(effort / 8))?;
            let (forwards, _) = self.prune(0, &backwards)?;
            // The steps between two prunings may cost about as much as those.
            steps = (2 * backwards.effort * taken / effort.max(1)).clamp(STEPS, 8 * STEPS);
            if pace < LAST_PACE {
                return Some(forwards);
            }
            self.penalties = current;
        }
    }

    /// The beam that takes about this effort.
    fn beam(&self, effort: usize) -> usize {
        if self.race.takes_shortcuts() { (effort / 20 / self.penalties.len()).max(FIRST_BEAM) } else { 1 }
    }

    fn refine(&mut self, mut last: Sweep<W>) -> Option<()> {
        let (mut effort, mut toured) = (0, 0);
        for way in [1, 0].into_iter().cycle() {
            let (sweep, visits) = self.prune(way, &last)?;
            let known = self.critical;
            self.critical = known | Set::of((0..visits.len()).filter(|&node| visits[node] != 1));
            (effort, last) = (effort + sweep.effort, sweep);
            if known == self.critical {
                self.race.explain("a tour is within rounding of a window; give the data as decimals");
                break;
            } else if effort > 2 * toured {
                self.tour(1 - way, Some(&last), self.beam(effort / 4))?;
                toured = effort;
            }
        }
        Some(())
    }
}
