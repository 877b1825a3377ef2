//! The proof for one route with time windows: a narrow beam search, subgradient ascent on the penalties of an ng-route
//! relaxation, and then decremental state-space relaxation, which makes ever more customers critical.

use super::set::Set;
use super::sweep::{Direction, Parameters, Price, Sweep};
use super::timeline::Timeline;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::engine::race::Race;
use crate::vrp::model::{RouteGraph, RoutingModel};

pub(crate) const NAME: &str = "branch-and-bound";
/// The customers and the two ends must fit a set of eight words.
const MOST_CUSTOMERS: usize = 510;
/// The size of a customer's ng-set. Larger sets give a stronger bound and more labels.
const NEIGHBOURS: usize = 4;
/// The [blur](Parameters::blur) of the first subgradient steps. They need only a good walk, and more blur leaves fewer
/// labels but a less accurate subgradient.
const FIRST_BLUR: f64 = 0.15;
/// The width of the first beam search, and the least of any. A wider beam finds better tours, in more time.
const FIRST_BEAM: usize = 200;
/// The fewest subgradient steps between two rounds of arc elimination, which is slow but speeds up later steps.
const STEPS: usize = 12;
/// The share of the last direction in the next. More damps zigzagging, but follows the subgradient more slowly.
const DEFLECTION: f64 = 0.7;
/// The step size falls after this many steps without a better bound. More give a better bound, later.
const PATIENCE: usize = 4;
/// The ascent ends below this step size. A smaller one gives a better bound, later.
const LAST_STEP_SIZE: f64 = 0.15;
/// The factor by which the step size falls. Nearer to 1, the ascent is longer and more thorough.
const STEP_DECAY: f64 = 0.7;
/// A blur that hides every walk below the cutoff is divided by this, or dropped once it is down to [`LEAST_BLUR`].
const BLUR_DIVISOR: f64 = 3.0;
const LEAST_BLUR: f64 = 0.01;
/// A beam search is taken to try this many extensions for each label that it keeps.
const EFFORT_PER_LABEL: usize = 20;
/// A beam search gets the effort so far divided by these, during the ascent and after it. Less finds good tours sooner,
/// and slows the bound.
const ASCENT_PER_BEAM: usize = 8;
const REFINEMENT_PER_BEAM: usize = 4;

pub(crate) fn require_room(model: &RoutingModel, race: &Race) -> Result<()> {
    let count = model.customers.len();
    if count > MOST_CUSTOMERS {
        return Err(Error::Unsupported(format!(
            "`{NAME}` takes at most {MOST_CUSTOMERS} sites with windows, and this instance has {count}"
        )));
    }
    race.require_memory(NAME, (count as f64 + 2.0).powi(2) * (600.0 + 8.0 * count as f64))
}

/// Searches for the optimum and its proof, on a model of one vehicle whose only rule is the windows.
pub(super) fn prove(model: &RoutingModel, race: &Race) {
    let Some(graph) = RouteGraph::new(model, 0, race.stop()) else { return };
    let Some(timeline) = Timeline::new(&graph, race.stop()) else { return };
    match timeline.nodes().div_ceil(64) {
        _ if timeline.is_stuck() => race.prove(NAME, FORBIDDEN),
        ..=2 => Proof::<2>::new(model, &graph, timeline, race).run(),
        3..=4 => Proof::<4>::new(model, &graph, timeline, race).run(),
        _ => Proof::<8>::new(model, &graph, timeline, race).run(),
    }
}

/// The state of a proof. A method returns `None` if the race is over or the memory has run out.
struct Proof<'a, const W: usize> {
    model: &'a RoutingModel<'a>,
    graph: &'a RouteGraph,
    race: &'a Race<'a>,
    /// The forward and the backward direction.
    directions: [Direction<W>; 2],
    neighbours: Vec<Set<W>>,
    critical: Set<W>,
    /// A price is a cost shifted left by this many bits.
    shift: u32,
    /// No arc costs more than this, and no penalty is worth more.
    dearest: Cost,
    /// The Lagrangian penalty of each node, which is half of what a visit earns. The two ends have none.
    penalties: Vec<Price>,
    /// The [blur](Parameters::blur) of the next sweep.
    blur: f64,
}

impl<'a, const W: usize> Proof<'a, W> {
    fn new(model: &'a RoutingModel<'a>, graph: &'a RouteGraph, timeline: Timeline, race: &'a Race<'a>) -> Self {
        let nodes = timeline.nodes();
        let end = graph.nodes();
        let length = |from: usize, to: usize| graph.lengths.get(from % end, to % end);
        let usable = |from: usize, to: usize| (timeline.durations[from][to] < FORBIDDEN).then(|| length(from, to));
        let dearest = (0..nodes * nodes).filter_map(|at| usable(at / nodes, at % nodes)).fold(1, Cost::max);
        let shift = (dearest * nodes as Cost).leading_zeros().saturating_sub(7).min(12);
        let nearest = |customer: usize| {
            (0..nodes).filter_map(|other| usable(other, customer)).min().unwrap_or(0)
                + (0..nodes).filter_map(|other| usable(customer, other)).min().unwrap_or(0)
        };
        let penalties = (0..nodes).map(|node| if node % end == 0 { 0 } else { (nearest(node) << shift) / 4 }).collect();
        let neighbours = |customer: usize| {
            let mut others: Vec<usize> = (1..end)
                .filter(|&other| {
                    other != customer && !timeline.precedes(customer, other) && !timeline.precedes(other, customer)
                })
                .collect();
            others.sort_by_key(|&other| length(customer, other) + length(other, customer));
            Set::of(others.into_iter().take(NEIGHBOURS))
        };
        // Customers that must follow each other in a chain can be made critical without adding any labels.
        let mut order: Vec<usize> = (1..end).collect();
        let mut chain = vec![0];
        order.sort_by_key(|&customer| timeline.windows[customer].latest);
        order
            .into_iter()
            .for_each(|customer| chain.extend(timeline.precedes(chain[chain.len() - 1], customer).then_some(customer)));
        Self {
            neighbours: (0..nodes).map(neighbours).collect(),
            critical: Set::of(chain.into_iter().chain([end])),
            directions: [
                Direction::new(timeline.clone(), 0, length),
                Direction::new(timeline.reversed(), end, |to, from| length(from, to)),
            ],
            model,
            graph,
            race,
            shift,
            dearest,
            penalties,
            blur: 0.0,
        }
    }

    fn run(mut self) {
        let beam = if self.race.shortcuts().wide_beams { FIRST_BEAM } else { 1 };
        if self.beam_search(0, None, beam).and_then(|()| self.ascend()).and_then(|last| self.refine(last)).is_none()
            && !self.race.is_over()
        {
            self.race.explain("the labels do not fit the memory limit");
        }
    }

    /// What a tour earns from the penalties, as it visits each node once.
    fn earnings(&self) -> Price {
        2 * self.penalties.iter().sum::<Price>()
    }

    /// Every tour that beats the cutoff has a price below this.
    fn below(&self) -> Price {
        (((self.race.cutoff() - 1).min(self.dearest * self.graph.nodes() as Cost)) << self.shift) - self.earnings() + 1
    }

    /// Records the bound that follows if no tour that beats the cutoff has a lower price than this.
    fn prove(&self, price: Price) -> Option<()> {
        let bound = if price >= self.below() { FORBIDDEN } else { -(-(price + self.earnings()) >> self.shift) };
        self.race.prove(NAME, bound.min(self.race.cutoff()));
        (!self.race.is_over()).then_some(())
    }

    /// Runs a sweep, offers its best walk if that is a tour, and proves its bound. Returns the sweep, that walk's price
    /// and its number of visits to each node.
    fn sweep(
        &mut self,
        way: usize,
        critical: Set<W>,
        other: Option<&Sweep<W>>,
        beam: usize,
    ) -> Option<(Sweep<W>, Price, Vec<i32>)> {
        let below = self.below();
        let shift = self.shift;
        let end = self.graph.nodes();
        let penalties = &self.penalties;
        let lengths = &self.graph.lengths;
        let length =
            |from: usize, to: usize| lengths.get(if from == end { 0 } else { from }, if to == end { 0 } else { to });
        let price = |near: usize, far: usize| {
            (if way == 0 { length(near, far) } else { length(far, near) } << shift) - penalties[near] - penalties[far]
        };
        let parameters = Parameters {
            price: &price,
            critical,
            neighbours: &self.neighbours,
            other,
            below,
            beam,
            blur: self.blur,
            bytes: (self.race.options.memory_limit / 4).min(1 << 30) as usize,
        };
        let sweep = Sweep::new(&mut self.directions[way], parameters, self.race.stop())?;
        let (price, mut walk) = sweep.best().unwrap_or((Price::MAX, Vec::new()));
        let mut visits = vec![0; end + 1];
        walk.iter().for_each(|&node| visits[node] += 1);
        if visits.iter().all(|&visits| visits == 1) {
            if way == 0 {
                walk.reverse();
            }
            self.race.offer(NAME, self.model.routes(vec![(0, walk[1..end].to_vec())]));
        }
        // Without the other direction, a label's estimate is no bound.
        if self.blur == 0.0 && (other.is_some() || sweep.cut_off == Price::MAX) {
            self.prove(price.min(sweep.cut_off))?;
        }
        Some((sweep, price, visits))
    }

    /// Runs the exact recursion, in which every node is critical, within a beam of this width.
    fn beam_search(&mut self, way: usize, other: Option<&Sweep<W>>, beam: usize) -> Option<()> {
        self.sweep(way, Set::of(0..self.penalties.len()), other, beam).map(drop)
    }

    /// Solves the relaxation with completion bounds from the other direction. Both directions lose the arcs that it
    /// leaves unused.
    fn prune(&mut self, way: usize, other: &Sweep<W>) -> Option<(Sweep<W>, Vec<i32>)> {
        let (sweep, _, visits) = self.sweep(way, self.critical, Some(other), usize::MAX)?;
        let [forwards, backwards] = &mut self.directions;
        if way == 0 {
            backwards.follow(forwards)
        } else {
            forwards.follow(backwards)
        }
        Some((sweep.indexed(), visits))
    }

    /// Takes deflected subgradient steps on the penalties. Returns a forward sweep under the best penalties.
    fn ascend(&mut self) -> Option<Sweep<W>> {
        let mut best = (Price::MIN, self.penalties.clone());
        let mut direction = vec![0.0; self.penalties.len()];
        let mut step_size = 1.0;
        let mut stalled = 0;
        let mut effort = 0;
        let most = self.dearest << self.shift;

        let mut blur = FIRST_BLUR;
        let mut steps = STEPS;
        let mut taken = 0;
        loop {
            self.blur = blur;
            for _ in 0..steps {
                let (sweep, price, visits) = self.sweep(0, self.critical, None, usize::MAX)?;
                if price >= self.below() {
                    blur = if blur > LEAST_BLUR { blur / BLUR_DIVISOR } else { 0.0 };
                    best.0 = best.0.min(price.min(self.below()) + self.earnings());
                    step_size *= STEP_DECAY;
                    break;
                }
                let bound = price + self.earnings();
                effort += sweep.effort;
                stalled += 1;
                taken += 1;
                if bound > best.0 {
                    best = (bound, self.penalties.clone());
                    stalled = 0;
                } else if stalled == PATIENCE {
                    step_size *= STEP_DECAY;
                    stalled = 0;
                }
                direction.iter_mut().zip(visits).for_each(|(slope, visits)| {
                    *slope = DEFLECTION * *slope + (1.0 - DEFLECTION) * f64::from(1 - visits)
                });
                let target = (self.below() + self.earnings()).min(best.0 + best.0.abs() / 8 + most / 8);
                let step = step_size * (1.0 - DEFLECTION) * (target - best.0) as f64
                    / direction.iter().map(|slope| slope * slope).sum::<f64>().max(0.1)
                    / 2.0;
                self.penalties.iter_mut().zip(&direction).for_each(|(penalty, slope)| {
                    *penalty = (*penalty + (step * slope).clamp(-most as f64, most as f64) as Price).clamp(-most, most)
                });
            }
            let current = std::mem::replace(&mut self.penalties, best.1.clone());
            self.blur = 0.0;
            let backwards = self.sweep(1, self.critical, None, usize::MAX)?.0.indexed();
            self.beam_search(0, Some(&backwards), self.beam(effort / ASCENT_PER_BEAM))?;
            let (forwards, _) = self.prune(0, &backwards)?;
            // The steps between two rounds of arc elimination may take about as much effort as such a round.
            steps = (2 * backwards.effort * taken / effort.max(1)).clamp(STEPS, 8 * STEPS);
            if step_size < LAST_STEP_SIZE {
                return Some(forwards);
            }
            self.penalties = current;
        }
    }

    /// The width of a beam search that takes about this effort.
    fn beam(&self, effort: usize) -> usize {
        if self.race.shortcuts().wide_beams {
            (effort / EFFORT_PER_LABEL / self.penalties.len()).max(FIRST_BEAM)
        } else {
            1
        }
    }

    /// Sweeps in alternate directions, and each time makes critical the nodes that the best walk misses or repeats.
    fn refine(&mut self, mut last: Sweep<W>) -> Option<()> {
        let mut effort = 0;
        let mut effort_at_last_beam = 0;
        for way in [1, 0].into_iter().cycle() {
            let (sweep, visits) = self.prune(way, &last)?;
            let known = self.critical;
            self.critical = known | Set::of((0..visits.len()).filter(|&node| visits[node] != 1));
            effort += sweep.effort;
            last = sweep;
            if known == self.critical {
                self.race.explain("a tour is within rounding of a window; give the data as decimals");
                break;
            } else if effort > 2 * effort_at_last_beam {
                self.beam_search(1 - way, Some(&last), self.beam(effort / REFINEMENT_PER_BEAM))?;
                effort_at_last_beam = effort;
            }
        }
        Some(())
    }
}
