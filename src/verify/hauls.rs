//! The collector's problem, and latency, which is that backwards: one route through all sites, whose legs cost load times length.
//!
//! Each site raises a *level* by a step, so a route is a path through pairs of a level and a node. A round pays a multiplier for each
//! visit, and finds the cheapest walks from both ends that return to a site only after one that does not remember it. Those rule out
//! arcs. At last, the plain recursion over the sets of sites that a route can end with is pruned by the last round's walks.

use rustc_hash::FxHashMap;

use super::document::{Round, Rounds};
use super::watch::{Checked, Watch, require};
use crate::core::error::{Error, Result};
use crate::core::scale::WorkScales;
use crate::solver::{Instance, Problem};

const MOST_SITES: usize = 127;
const MOST_LEVELS: usize = 4000;

/// Node 0 is the start when it is left, and the end when it is reached.
pub(super) struct Haul {
    pub(super) scales: WorkScales,
    /// The first is the load at the start.
    weights: Vec<i64>,
    lengths: Vec<Vec<Option<i64>>>,
}

type Sites = u128;

/// By level and node: the prices and memories of the walks that no other beats, the cheapest first.
type Labels = Vec<Vec<Vec<(i128, Sites)>>>;

fn members(mut set: Sites) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then_some(set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

impl Haul {
    /// `None` for the other problems.
    pub(super) fn of(instance: &Instance) -> Result<Option<Self>> {
        let (distances, (start, end)) = (instance.distances(), instance.problem().ends(0));
        let places: Vec<usize> =
            [start].into_iter().chain((0..distances.nodes()).filter(|&node| node != start && node != end)).collect();
        let of_sites = |stated: &Option<Vec<f64>>, first: f64, usual: f64| {
            let amount =
                |node: usize| if node == start { first } else { stated.as_ref().map_or(usual, |all| all[node]) };
            Vec::from_iter(places.iter().copied().map(amount))
        };
        let (scales, weights, first, inner, returns) = match instance.problem() {
            Problem::Collector(it) => (it.work_scales(distances)?, &it.weights, it.start_weight, &it.inner, None),
            Problem::Latency(it) => {
                (it.work_scales(distances)?, &it.weights, it.return_leg.into(), &None, Some(it.return_leg))
            }
            _ => return Ok(None),
        };
        let (weights, inner, count) = (of_sites(weights, first, 1.0), of_sites(inner, 0.0, 0.0), places.len() - 1);
        if count > MOST_SITES {
            return Err(Error::Unsupported(format!("a certificate takes at most {MOST_SITES} sites, not {count}")));
        }
        let length = |from: usize, to: usize| {
            let distance = match returns {
                None => distances.between(places[from], if to == 0 { end } else { places[to] }),
                Some(false) if from == 0 => 0.0,
                Some(_) => distances.between(places[to], places[from]),
            };
            distance.is_finite().then(|| scales.length.units(distance) + scales.length.units(inner[to]))
        };
        let lengths = (0..places.len()).map(|from| (0..places.len()).map(|to| length(from, to)).collect()).collect();
        let weights = weights.into_iter().map(|weight| scales.weight.units(weight)).collect();
        Ok(Some(Self { scales, weights, lengths }))
    }

    /// Rounded down.
    fn work(&self, load: i64, from: usize, to: usize) -> Option<i128> {
        Some((i128::from(load) * i128::from(self.lengths[from][to]?)) >> self.scales.shift)
    }

    /// A bound of `None` says that there is no route.
    pub(super) fn check(&self, proof: Option<&Rounds>, bound: Option<i64>, watch: &Watch) -> Checked<()> {
        let (nodes, bound) = (self.weights.len(), bound.map_or(1 << 60, i128::from));
        let Some(proof) = proof else { return self.recur(bound, watch, |_, _, _, _| true) };
        let mut last = None;
        let mut levels = Levels::new(self, proof, bound)?;
        for (number, round) in proof.rounds.iter().enumerate() {
            last = Some((levels.narrow(round, watch)?, &round.multipliers));
            (watch.tell)(number + 1, proof.rounds.len() + 1);
        }
        self.recur(bound, watch, |sites, site, next, work| {
            let Some((outward, multipliers)) = &last else { return true };
            let rest = members(!sites).take_while(|&site| site < nodes).skip(1);
            let (level, earned) =
                rest.fold((0, 0), |sum, site| (sum.0 + levels.steps[site], sum.1 + i128::from(multipliers[site])));
            let start = outward[level][site].iter().find(|label| label.1 & sites == 0);
            levels.onward[level][site] >> next & 1 == 1
                && start.is_some_and(|start| start.0 + earned <= levels.scaled(bound - 1 - work))
        })
    }

    /// `may_lead` is shown some last sites, a site to come before them, the first of them, and the work from that site on.
    fn recur(&self, bound: i128, watch: &Watch, may_lead: impl Fn(Sites, usize, usize, i128) -> bool) -> Checked<()> {
        let all: Sites = (1..self.weights.len()).fold(0, |set, site| set | 1 << site);
        let mut layer = FxHashMap::from_iter([((0, 0), 0)]);
        for _ in members(all) {
            let mut longer = FxHashMap::<(Sites, usize), i128>::default();
            for (&(sites, first), &so_far) in &layer {
                watch.hold(100 * (layer.len() + longer.len()), 1)?;
                let load = self.weights[0] + members(all ^ sites).map(|site| self.weights[site]).sum::<i64>();
                for site in members(all ^ sites) {
                    let Some(work) = self.work(load, site, first).map(|work| so_far + work) else { continue };
                    if work < bound && may_lead(sites, site, first, work) {
                        let least = longer.entry((sites | 1 << site, site)).or_insert(work);
                        *least = work.min(*least);
                    }
                }
            }
            layer = longer;
        }
        let mut wholes =
            layer.iter().filter_map(|(&(_, first), work)| Some(work + self.work(self.weights[0], 0, first)?));
        require(wholes.all(|work| work >= bound), "a route beats the bound")
    }
}

struct Levels<'a> {
    haul: &'a Haul,
    steps: Vec<usize>,
    /// No sites whose steps add up to a level weigh less, with the start's load.
    loads: Vec<Option<i64>>,
    /// By the level on leaving a node, and that node: where a route that beats the bound may go next.
    onward: Vec<Vec<Sites>>,
    shift: i8,
    bound: i128,
}

impl<'a> Levels<'a> {
    fn new(haul: &'a Haul, proof: &Rounds, bound: i128) -> Checked<Self> {
        let (nodes, steps) = (haul.weights.len(), Vec::from_iter(proof.steps.iter().map(|&step| usize::from(step))));
        let top: usize = steps.iter().sum();
        let are_sound =
            nodes > 1 && steps.len() == nodes && steps[0] == 0 && !steps[1..].contains(&0) && top <= MOST_LEVELS;
        require(are_sound && (-60..=60).contains(&proof.shift), "the steps or the shift are out of range")?;
        let mut loads = vec![None; top + 1];
        loads[0] = Some(haul.weights[0]);
        for (site, level) in (1..nodes).flat_map(|site| (steps[site]..=top).rev().map(move |level| (site, level))) {
            loads[level] =
                loads[level].into_iter().chain(loads[level - steps[site]].map(|load| load + haul.weights[site])).min();
        }
        let onward = |level: usize, from: usize| {
            let is_there = if from == 0 { level == 0 } else { steps[from] <= level };
            let fits =
                |to: usize| if to == 0 { level == top } else { matches!(loads.get(level + steps[to]), Some(Some(_))) };
            let is_cheap =
                |to: usize| loads[level].and_then(|load| haul.work(load, from, to)).is_some_and(|work| work < bound);
            (0..nodes).filter(|&to| is_there && to != from && fits(to) && is_cheap(to)).fold(0, |set, to| set | 1 << to)
        };
        let onward = (0..=top).map(|level| (0..nodes).map(|from| onward(level, from)).collect()).collect();
        Ok(Self { haul, steps, loads, onward, shift: proof.shift, bound })
    }

    /// Work as a price, rounded down.
    fn scaled(&self, work: i128) -> i128 {
        if self.shift >= 0 { work << self.shift } else { work >> -self.shift }
    }

    /// Of an arc that is kept.
    fn price(&self, level: usize, from: usize, to: usize) -> i128 {
        self.scaled(self.loads[level].and_then(|load| self.haul.work(load, from, to)).unwrap_or(0))
    }

    /// Keeps the arcs that lie on a walk whose price lets it beat the bound. Returns the outward labels.
    fn narrow(&mut self, round: &Round, watch: &Watch) -> Checked<Labels> {
        let (nodes, top) = (self.steps.len(), self.loads.len() - 1);
        let is_whole = round.multipliers.len() == nodes
            && round.memories.len() == nodes
            && round.memories.iter().flatten().all(|&site| site < nodes);
        require(is_whole, "a round needs a multiplier and a memory for each node")?;
        let (outward, homeward) = (self.label(true, round, watch)?, self.label(false, round, watch)?);
        let most = self.scaled(self.bound - 1) - round.multipliers[1..].iter().copied().map(i128::from).sum::<i128>();
        for (level, from) in (0..=top).flat_map(|level| (0..nodes).map(move |from| (level, from))) {
            let is_needed = |&to: &usize| {
                let (room, ends) = (most - self.price(level, from, to), &homeward[top - level][to]);
                let mut starts = outward[level][from]
                    .iter()
                    .take_while(|start| ends.first().is_some_and(|end| start.0 + end.0 <= room));
                starts
                    .any(|start| ends.iter().take_while(|end| start.0 + end.0 <= room).any(|end| start.1 & end.1 == 0))
            };
            self.onward[level][from] =
                members(self.onward[level][from]).filter(is_needed).fold(0, |set, to| set | 1 << to);
            watch.tick()?;
        }
        Ok(outward)
    }

    /// A homeward label's level counts from the end. Both have the step and the multiplier of their own node.
    fn label(&self, is_outward: bool, round: &Round, watch: &Watch) -> Checked<Labels> {
        let (nodes, top) = (self.steps.len(), self.loads.len() - 1);
        let (mut labels, mut count): (Labels, _) = (vec![vec![Vec::new(); nodes]; top + 1], 0);
        labels[0][0].push((0, 0));
        for (level, site) in (1..=top).flat_map(|level| (1..nodes).map(move |site| (level, site))) {
            let (Some(before), mut found) = (level.checked_sub(self.steps[site]), Vec::new()) else { continue };
            let remembers: Sites = round.memories[site].iter().fold(0, |set, other| set | 1 << other);
            for (near, known) in labels[before].iter().enumerate().filter(|(_, known)| !known.is_empty()) {
                let (at, from, to) = if is_outward { (before, near, site) } else { (top - before, site, near) };
                if self.onward[at][from] >> to & 1 == 1 {
                    let price = self.price(at, from, to) - i128::from(round.multipliers[site]);
                    let allowed = known.iter().filter(|label| label.1 >> site & 1 == 0);
                    found.extend(allowed.map(|label| (label.0 + price, label.1 & remembers | 1 << site)));
                }
            }
            found.sort_unstable_by_key(|label| label.0);
            let kept = &mut labels[level][site];
            found
                .into_iter()
                .for_each(|label| kept.extend((!kept.iter().any(|rival| rival.1 & !label.1 == 0)).then_some(label)));
            count += kept.len();
            watch.hold(64 * count, 2)?;
        }
        Ok(labels)
    }
}
