//! The labels and the pools against a plain list of all trips, under random rules, rows and duals.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use super::crew::Crew;
use super::graph::Graph;
use super::labelling::{Care, label};
use super::pool::Pool;
use super::prices::{Price, Prices};
use super::rows::{Count, Memory, Row, Shares, arcs_of};
use super::ways::PricingGraph;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::lp::simplex::Sense;
use crate::engine::race::Random;
use crate::engine::stop::Stop;
use crate::engine::vectors::Vectors;
use crate::vrp::model::resources::{Length, Load, NO_LIMIT, Pickups, RouteRules, Time, Window};

const SITES: usize = 7;

struct Case {
    graph: Graph,
    rules: RouteRules,
    lengths: Vec<Cost>,
    /// The sites that have legs. The others only make the numbers large.
    sites: Vec<usize>,
    rows: Vec<(Row, f64)>,
    crew: Crew,
}

impl Case {
    /// Any mix of the rules, or none of them.
    fn new(seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let sites: Vec<usize> =
            if seed.is_multiple_of(8) { vec![1, 2, 129, 130, 257, 258, 300] } else { (1..=SITES).collect() };
        let (nodes, is_symmetric) = (sites[SITES - 1] + 1, random.random_bool(0.5));
        let mut lengths = vec![FORBIDDEN; nodes * nodes];
        for (from, to) in [0].iter().chain(&sites).flat_map(|&from| [0].iter().chain(&sites).map(move |&to| (from, to)))
        {
            let length = if random.random_bool(0.1) { FORBIDDEN } else { random.random_range(0..30) };
            lengths[from * nodes + to] = if is_symmetric && to < from { lengths[to * nodes + from] } else { length };
        }
        let mut amounts =
            |most: i64| (0..nodes).map(|node| random.random_range(0..most) * i64::from(node > 0)).collect::<Vec<_>>();
        let (service, charges, opening, width) = (amounts(10), amounts(5), amounts(60), amounts(90));
        let [demands, pickups] =
            [(); 2].map(|()| amounts(600).into_iter().map(|amount| (amount - 200).max(0)).collect::<Vec<_>>());
        let window = |node: usize| Window {
            earliest: opening[node] + 3,
            latest: if node == 0 { 150 } else { opening[node] + 3 + width[node] },
        };
        let (windows, pickups) = (
            (seed % 5 < 2).then(|| (0..nodes).map(window).collect()),
            Pickups { amounts: pickups, come_last: seed % 7 < 2 },
        );
        let mut limit =
            |most: i64| if random.random_bool(0.55) { random.random_range(most / 4..most) } else { NO_LIMIT };
        let (capacity, length) = (limit(1400), Length { limit: limit(100) });
        let pickups = (capacity < NO_LIMIT && seed % 7 < 5).then_some(pickups);
        let rules = RouteRules {
            load: Load { demands, capacity },
            pickups,
            length,
            time: Time { service, limit: limit(130), travel: None },
            windows,
        };
        let graph = Graph::new(Arc::new(PricingGraph::new(&rules, charges, is_symmetric, |from, to| {
            lengths[from * nodes + to]
        })));

        let is_symmetric = graph.ways.is_symmetric;
        let set_of =
            |members: &[usize]| &FixedBitSet::with_capacity(nodes) | &members.iter().copied().collect::<FixedBitSet>();
        let mut counts: Vec<(Count, f64)> =
            sites.iter().map(|&site| (Count::Visits(site), random.random_range(0.0..35.0))).collect();
        for _ in 0..random.random_range(0..12) {
            let mut some = sites.clone();
            some.shuffle(random);
            let count = match random.random_range(0..8) {
                0 => Count::Trips,
                1 => Count::Entries(set_of(&some[..3])),
                2 if is_symmetric => Count::Edge(some[0], some[1]),
                2 => Count::Leg(some[0], some[1]),
                _ => {
                    let (whole, size) = (random.random_range(2..6), *[1, 3, 4, 5].choose(random).unwrap());
                    let members = some[..size].iter().map(|&site| (site, random.random_range(1..whole))).collect();
                    let edges = vec![(some[0].min(some[6]), some[0].max(some[6]))];
                    let memory = Memory { sites: set_of(&some[..random.random_range(size..7)]), edges };
                    Count::Shares(Shares { members, whole, memory: Some(memory) })
                }
            };
            let most = if matches!(count, Count::Shares(_)) { 0.0 } else { 12.0 };
            counts.push((count, random.random_range(-12.0..most)));
        }
        let rows = counts.into_iter().map(|(count, dual)| (Row::new(0..1, count, Sense::Exactly, 1), dual)).collect();
        Self {
            graph,
            rules,
            lengths,
            sites,
            rows,
            crew: Crew::new(Stop::never(), Vectors::detect(!seed.is_multiple_of(3)), 1 << 30),
        }
    }

    fn prices(&self) -> Prices<'_> {
        Prices::new(self.rows.iter().map(|(row, dual)| (row, *dual)), 16 * self.graph.ways.nodes, 100).unwrap()
    }

    fn cost(&self, stops: &[usize]) -> Cost {
        self.graph.ways.trip(0, stops.to_vec()).cost
    }

    fn price(&self, stops: &[usize]) -> Price {
        let prices = self.prices();
        prices.of_cost(self.cost(stops))
            - prices.earnings(0).map(|(count, earning)| earning * count.on(stops)).sum::<Price>()
    }

    fn keeps_the_rules(&self, stops: &[usize]) -> bool {
        let (rules @ RouteRules { load, length, time, windows, .. }, leg) =
            (&self.rules, |(from, to): (usize, usize)| self.lengths[from * self.graph.ways.nodes + to]);
        let (travel, total) = (arcs_of(stops).map(leg).sum::<Cost>(), |amounts: &[i64]| {
            stops.iter().map(|&site| amounts[site]).sum::<i64>()
        });
        let carry = |on_board: i64, &site: &usize| {
            Some(on_board - load.demands[site] + rules.pickup(site)).filter(|&on_board| on_board <= load.capacity)
        };
        let is_on_time = |windows: &Vec<Window>| {
            let drive = |clock: Cost, (from, to): (usize, usize)| {
                Some((clock + time.service[from] + leg((from, to))).max(windows[to].earliest))
                    .filter(|&start| start <= windows[to].latest)
            };
            arcs_of(stops).try_fold(windows[0].earliest, drive).is_some()
        };
        let delivers_late =
            stops.iter().skip_while(|&&site| rules.pickup(site) == 0).skip(1).any(|&site| load.demands[site] > 0);
        [0].iter().chain(stops).try_fold(total(&load.demands), carry).is_some()
            && travel <= length.limit
            && travel + total(&time.service) <= time.limit
            && windows.as_ref().is_none_or(is_on_time)
            && !(rules.has_backhauls_last() && delivers_late)
    }

    /// All that visit no site twice.
    fn trips(&self) -> Vec<Vec<usize>> {
        let (mut trips, mut at) = (vec![Vec::<usize>::new()], 0);
        while let Some(trip) = trips.get(at).cloned() {
            trips.extend(
                self.sites.iter().filter(|site| !trip.contains(*site)).map(|&site| [&trip[..], &[site]].concat()),
            );
            at += 1;
        }
        trips.retain(|trip| !trip.is_empty() && self.keeps_the_rules(trip));
        trips
    }

    fn forgetful(mut self, remembered: usize) -> Self {
        let others = |&site: &usize| {
            (site, self.sites.iter().copied().filter(|&other| other != site).take(remembered).collect())
        };
        let remembers = Arc::make_mut(&mut self.graph.remembers);
        self.sites.iter().map(others).for_each(|(site, others)| remembers[site] = others);
        self
    }
}

#[test]
fn the_cheapest_trip_is_found() {
    let mut negative = 0;
    for seed in 0..240 {
        let remembered = [SITES, 3][seed as usize / 120];
        let case = Case::new(seed).forgetful(remembered);
        let least = case.trips().iter().map(|trip| case.price(trip)).fold(0, Price::min);
        for care in [Care::HASTY, Care::QUICK, Care::EXACT] {
            for (price, stops) in
                label(&case.graph, 0, &case.prices(), care, &case.crew, u64::MAX).unwrap().cheapest(20).unwrap()
            {
                assert!(
                    price == case.price(&stops) && case.keeps_the_rules(&stops) && case.graph.allows(&stops),
                    "seed {seed}"
                );
            }
        }
        let found =
            label(&case.graph, 0, &case.prices(), Care::EXACT, &case.crew, u64::MAX).unwrap().cheapest(1).unwrap();
        let found = found.first().map_or(0, |trip| trip.0);
        assert!(found == least || (remembered < SITES && found < least), "seed {seed}: {found} for {least}");
        negative += usize::from(least < 0);
    }
    assert!(negative > 150);
}

#[test]
fn narrowing_and_listing_lose_no_cheap_trip() {
    let (mut listed, mut dropped) = (0, 0);
    for seed in 0..300 {
        let mut case = Case::new(seed).forgetful([SITES, 3][seed as usize % 2]);
        let trips = case.trips();
        let below =
            trips.iter().map(|trip| case.price(trip)).min().unwrap_or(0) + case.prices().of_cost(seed as Cost % 30 + 1);
        // The second time, the labels meet the windows of the first.
        for _ in 0..2 {
            let mut labelling = label(&case.graph, 0, &case.prices(), Care::EXACT, &case.crew, u64::MAX).unwrap();
            labelling.complete(below, u64::MAX).unwrap();
            let graph = labelling.narrowed(below).unwrap();
            let pool = labelling.enumerate(below, &graph, 1 << 20).unwrap();
            let pool: Vec<_> = (0..pool.len()).map(|at| pool.trip(0, at)).collect();
            for trip in &pool {
                assert!(
                    !trip.returns() && trip.cost == case.cost(&trip.stops) && case.keeps_the_rules(&trip.stops),
                    "seed {seed}"
                );
            }
            for stops in trips.iter().filter(|trip| case.price(trip) < below) {
                let is_alike =
                    |other: &[usize]| other.len() == stops.len() && other.iter().all(|site| stops.contains(site));
                let is_matched = pool.iter().any(|trip| is_alike(&trip.stops) && trip.cost <= case.cost(stops));
                // An order may give way to one that is no dearer, whatever that one's price.
                let reverse: Vec<usize> = stops.iter().rev().copied().collect();
                let is_rival = |other: &Vec<usize>| {
                    other != stops && is_alike(other) && !(graph.ways.is_symmetric && *other == reverse)
                };
                let has_rival = || trips.iter().any(|other| is_rival(other) && case.cost(other) <= case.cost(stops));
                assert!(graph.allows(stops) && (is_matched || has_rival()), "seed {seed}: {stops:?}");
            }
            (listed, dropped) = (listed + pool.len(), dropped + case.graph.legs.len() - graph.legs.len());
            drop(labelling);
            case.graph = graph;
        }
    }
    assert!(listed > 2000 && dropped > 2000, "{listed} trips, {dropped} legs");
}

#[test]
fn a_pool_prices_each_trip_as_the_rows_count_it() {
    for seed in 0..40 {
        let mut case = Case::new(seed);
        case.rows.iter_mut().step_by(2).for_each(|(row, _)| *row = row.clone().lifted());
        case.rows.retain(|(row, _)| !matches!(&row.count, Count::Shares(shares) if shares.members.len() == 1));
        case.rows.push((Row::new(0..1, Count::Together(case.sites[0], case.sites[3]), Sense::Exactly, 1), 3.0));
        let (trips, mut pool) = (case.trips(), Pool::new(case.graph.ways.nodes));
        trips.iter().for_each(|stops| pool.push(stops, case.cost(stops)));
        let expected: Vec<Price> = trips.iter().map(|stops| case.price(stops)).collect();
        assert_eq!(pool.prices(0, &case.prices(), &case.crew), expected, "seed {seed}");
    }
}
