//! What all local searches on one dispatch share: its nodes side by side, their neighbours, and tables of the legs.

use super::plan::Dispatch;
use crate::core::costs::{Cost, Costs, FORBIDDEN};
use crate::engine::graphs::support::Adjacency;
use crate::engine::race::Race;
use crate::tsp::parts;
use crate::vrp::model::resources::{NO_LIMIT, Window};

/// Up to this many nodes the legs are copied into tables of the search's own.
const TABULATED: usize = 2500;

/// The sites have their positions from 1. After them come the start and the end of each depot.
pub(crate) struct Ground<'a> {
    pub(crate) dispatch: &'a Dispatch<'a>,
    pub(super) nodes: Vec<Node>,
    /// Site i + 1 is its node i.
    near: Adjacency<Cost>,
    /// What the search pays for each leg, and how long that takes.
    pub(super) lengths: Legs<'a>,
    pub(super) travel: Legs<'a>,
    /// The usual length between neighbours, and the usual time from one service to the next.
    pub(super) spacing: f64,
    pub(super) pace: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) demand: i64,
    pub(super) pickup: i64,
    pub(super) service: Cost,
    pub(super) window: Window,
    pub(super) score: Cost,
}

pub(super) struct Legs<'a> {
    costs: &'a Costs<'a>,
    /// The instance's node for each. An open end has none.
    places: Vec<Option<usize>>,
    /// Row after row; empty where it would be too large.
    table: Vec<Cost>,
    /// What a forbidden leg counts as.
    toll: Cost,
    /// Where travel is free, its time stands for its length, and these costs still forbid legs.
    barriers: Option<&'a Costs<'a>>,
}

impl<'a> Legs<'a> {
    fn new(
        costs: &'a Costs<'a>,
        barriers: Option<&'a Costs<'a>>,
        places: &[Option<usize>],
        is_tabulated: bool,
    ) -> Self {
        let sample = places.iter().flatten().zip(places.iter().flatten().rev()).map(|(&from, &to)| costs.get(from, to));
        let toll =
            (100 * sample.filter(|&cost| cost < FORBIDDEN).fold(1, Cost::max)).min((1 << 59) / places.len() as Cost);
        let mut legs = Self { costs, places: places.to_vec(), table: Vec::new(), toll, barriers };
        if is_tabulated {
            legs.table =
                (0..places.len().pow(2)).map(|at| legs.compute(at / places.len(), at % places.len())).collect();
        }
        legs
    }

    #[inline(always)]
    pub(super) fn get(&self, from: usize, to: usize) -> Cost {
        self.table.get(from * self.places.len() + to).copied().unwrap_or_else(|| self.compute(from, to))
    }

    #[inline(never)]
    fn compute(&self, from: usize, to: usize) -> Cost {
        let Some((from, to)) = self.places[from].zip(self.places[to]) else { return 0 };
        let cost = self.costs.get(from, to);
        if cost >= FORBIDDEN || self.barriers.is_some_and(|costs| costs.get(from, to) >= FORBIDDEN) {
            self.toll
        } else {
            cost
        }
    }
}

impl<'a> Ground<'a> {
    pub(crate) fn new(dispatch: &'a Dispatch<'a>, race: &Race) -> Self {
        let Dispatch { costs, depots, sites, rules, scores, .. } = dispatch;
        let ends = depots.iter().flat_map(|depot| [Some(depot.ends.start), depot.ends.end]);
        let places: Vec<Option<usize>> =
            [None].into_iter().chain(sites.iter().copied().map(Some)).chain(ends).collect();
        let node = |(at, &place): (usize, &Option<usize>)| {
            let of_site = |amount: &dyn Fn(usize) -> i64| place.filter(|_| at <= sites.len()).map_or(0, amount);
            Node {
                demand: of_site(&|site| rules.load.demands[site]),
                pickup: of_site(&|site| rules.pickup(site)),
                service: of_site(&|site| rules.time.service[site]),
                window: rules
                    .windows
                    .as_ref()
                    .zip(place)
                    .map_or(Window { earliest: 0, latest: NO_LIMIT }, |(windows, place)| windows[place]),
                score: of_site(&|_| -dispatch.charge(at)),
            }
        };
        let nodes: Vec<Node> = places.iter().enumerate().map(node).collect();
        let times = rules.time.travel.as_deref().unwrap_or(costs);
        let (paid, barriers) = if scores.is_some() { (times, Some(*costs)) } else { (*costs, None) };
        let is_tabulated =
            places.len() <= TABULATED && race.has_memory(64.0 * places.len().pow(2) as f64) && !race.is_over();
        let is_timed = rules.windows.is_some() || rules.time.limit < NO_LIMIT;
        let mut ground = Self {
            dispatch,
            nodes,
            near: parts::neighbours(&paid.among(sites), (2_000_000 / places.len()).clamp(10, 100), race.stop()),
            lengths: Legs::new(paid, barriers, &places, is_tabulated),
            travel: Legs::new(times, barriers, &places, is_tabulated && is_timed),
            spacing: 1.0,
            pace: 1.0,
        };
        let mean = |amount: &dyn Fn(usize, usize) -> Cost| {
            let legs =
                (1..=sites.len()).flat_map(|site| ground.around(site).skip(1).take(4).map(move |other| (site, other)));
            let (sum, count) = legs.fold((0.0, 0.0), |(sum, count), (site, other)| {
                (sum + amount(site, other).min(amount(other, site)) as f64, count + 1.0)
            });
            (sum / f64::max(count, 1.0)).max(0.1)
        };
        let radius =
            (1..=sites.len()).map(|site| ground.remoteness(site) as f64).sum::<f64>() / sites.len().max(1) as f64;
        (ground.spacing, ground.pace) = (
            mean(&|from, to| ground.lengths.get(from, to)).max(radius / 100.0),
            mean(&|from, to| ground.travel.get(from, to) + ground.nodes[to].service),
        );
        ground
    }

    pub(super) fn sites(&self) -> usize {
        self.dispatch.sites.len()
    }

    /// The start of a depot. Its end is the next node.
    #[inline]
    pub(super) fn start(&self, depot: usize) -> usize {
        self.sites() + 1 + 2 * depot
    }

    /// A site, and then the sites near it.
    pub(super) fn around(&self, site: usize) -> impl Iterator<Item = usize> {
        [site].into_iter().chain(self.near.at(site - 1).map(|(other, _)| other + 1))
    }

    /// From the nearest depot.
    pub(super) fn remoteness(&self, site: usize) -> Cost {
        (0..self.dispatch.depots.len()).map(|depot| self.lengths.get(self.start(depot), site)).min().unwrap_or(0)
    }

    /// Each site is entered from a depot, or from no nearer than its nearest neighbour.
    pub(crate) fn bound(&self) -> Cost {
        let Dispatch { costs, depots, sites, scores, .. } = self.dispatch;
        let entry = |(at, &site): (usize, &usize)| {
            let (_, nearest) = self.near.at(at).next()?;
            Some(depots.iter().map(|depot| costs.get(depot.ends.start, site)).fold(nearest, Cost::min))
        };
        if scores.is_some() { self.dispatch.trivial_bound() } else { sites.iter().enumerate().filter_map(entry).sum() }
    }
}
