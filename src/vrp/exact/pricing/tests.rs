//! These tests hold the labelling and the pools to a plain list of all routes, under random rules, rows and duals.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use super::duals::{ScaledCost, ScaledDuals};
use super::graph::Graph;
use super::labelling::{PricingLevel, label};
use super::pool::Pool;
use super::pricing_graph::PricingGraph;
use super::rows::{Count, Memory, RankOneMultipliers, Row};
use super::workers::WorkerPool;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::route::arcs_of;
use crate::engine::lp::simplex::Sense;
use crate::engine::race::Random;
use crate::engine::stop::Stop;
use crate::engine::vectors::Vectors;
use crate::vrp::model::resources::{Length, Load, NO_LIMIT, Pickups, RouteRules, Time, Window};

const CUSTOMERS: usize = 7;

struct Case {
    graph: Graph,
    rules: RouteRules,
    lengths: Vec<Cost>,
    /// Only these customers have arcs. The others serve to make the node numbers large.
    customers: Vec<usize>,
    rows: Vec<(Row, f64)>,
    workers: WorkerPool,
}

impl Case {
    /// Draws a case with any combination of the rules, or with none of them.
    fn new(seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let customers: Vec<usize> =
            if seed.is_multiple_of(8) { vec![1, 2, 129, 130, 257, 258, 300] } else { (1..=CUSTOMERS).collect() };
        let nodes = customers[CUSTOMERS - 1] + 1;
        let is_symmetric = random.random_bool(0.5);
        let mut lengths = vec![FORBIDDEN; nodes * nodes];
        for (from, to) in
            [0].iter().chain(&customers).flat_map(|&from| [0].iter().chain(&customers).map(move |&to| (from, to)))
        {
            let length = if random.random_bool(0.1) { FORBIDDEN } else { random.random_range(0..30) };
            lengths[from * nodes + to] = if is_symmetric && to < from { lengths[to * nodes + from] } else { length };
        }
        let mut amounts =
            |most: i64| (0..nodes).map(|node| random.random_range(0..most) * i64::from(node > 0)).collect::<Vec<_>>();
        let service = amounts(10);
        let visit_costs = amounts(5);
        let opening = amounts(60);
        let width = amounts(90);
        let [demands, pickups] =
            [(); 2].map(|()| amounts(600).into_iter().map(|amount| (amount - 200).max(0)).collect::<Vec<_>>());
        let window = |node: usize| Window {
            earliest: opening[node] + 3,
            latest: if node == 0 { 150 } else { opening[node] + 3 + width[node] },
        };
        let windows = (seed % 5 < 2).then(|| (0..nodes).map(window).collect());
        let pickups = Pickups { amounts: pickups, come_last: seed % 7 < 2 };
        let mut limit =
            |most: i64| if random.random_bool(0.55) { random.random_range(most / 4..most) } else { NO_LIMIT };
        let capacity = limit(1400);
        let length = Length { limit: limit(100) };
        let pickups = (capacity < NO_LIMIT && seed % 7 < 5).then_some(pickups);
        let rules = RouteRules {
            load: Load { demands, capacity },
            pickups,
            length,
            time: Time { service, limit: limit(130), travel: None },
            windows,
        };
        let graph = Graph::new(Arc::new(PricingGraph::new(&rules, visit_costs, is_symmetric, |from, to| {
            lengths[from * nodes + to]
        })));

        let is_symmetric = graph.pricing_graph.is_symmetric;
        let set_of =
            |members: &[usize]| &FixedBitSet::with_capacity(nodes) | &members.iter().copied().collect::<FixedBitSet>();
        let mut counts: Vec<(Count, f64)> =
            customers.iter().map(|&customer| (Count::Visits(customer), random.random_range(0.0..35.0))).collect();
        for _ in 0..random.random_range(0..12) {
            let mut some = customers.clone();
            some.shuffle(random);
            let count = match random.random_range(0..8) {
                0 => Count::Routes,
                1 => Count::Entries(set_of(&some[..3])),
                2 if is_symmetric => Count::Edge(some[0], some[1]),
                2 => Count::Arc(some[0], some[1]),
                _ => {
                    let denominator = random.random_range(2..6);
                    let size = *[1, 3, 4, 5].choose(random).unwrap();
                    let members =
                        some[..size].iter().map(|&customer| (customer, random.random_range(1..denominator))).collect();
                    let edges = vec![(some[0].min(some[6]), some[0].max(some[6]))];
                    let memory = Memory { customers: set_of(&some[..random.random_range(size..7)]), edges };
                    Count::RankOne(RankOneMultipliers { members, denominator, memory: Some(memory) })
                }
            };
            let most = if matches!(count, Count::RankOne(_)) { 0.0 } else { 12.0 };
            counts.push((count, random.random_range(-12.0..most)));
        }
        let rows = counts.into_iter().map(|(count, dual)| (Row::new(0..1, count, Sense::Exactly, 1), dual)).collect();
        Self {
            graph,
            rules,
            lengths,
            customers,
            rows,
            workers: WorkerPool::new(Stop::never(), Vectors::detect(!seed.is_multiple_of(3)), 1 << 30),
        }
    }

    fn duals(&self) -> ScaledDuals<'_> {
        ScaledDuals::new(self.rows.iter().map(|(row, dual)| (row, *dual)), 16 * self.graph.pricing_graph.nodes, 100)
            .unwrap()
    }

    fn cost(&self, stops: &[usize]) -> Cost {
        self.graph.pricing_graph.column(0, stops.to_vec()).cost
    }

    fn reduced_cost(&self, stops: &[usize]) -> ScaledCost {
        let duals = self.duals();
        duals.scale(self.cost(stops))
            - duals.of_vehicle_type(0).map(|(count, dual)| dual * count.on(stops)).sum::<ScaledCost>()
    }

    fn keeps_the_rules(&self, stops: &[usize]) -> bool {
        let rules @ RouteRules { load, length, time, windows, .. } = &self.rules;
        let arc = |(from, to): (usize, usize)| self.lengths[from * self.graph.pricing_graph.nodes + to];
        let travel = arcs_of(stops).map(arc).sum::<Cost>();
        let total = |amounts: &[i64]| stops.iter().map(|&customer| amounts[customer]).sum::<i64>();
        let carry = |on_board: i64, &customer: &usize| {
            Some(on_board - load.demands[customer] + rules.pickup(customer))
                .filter(|&on_board| on_board <= load.capacity)
        };
        let is_on_time = |windows: &Vec<Window>| {
            let drive = |clock: Cost, (from, to): (usize, usize)| {
                Some((clock + time.service[from] + arc((from, to))).max(windows[to].earliest))
                    .filter(|&start| start <= windows[to].latest)
            };
            arcs_of(stops).try_fold(windows[0].earliest, drive).is_some()
        };
        let delivers_late = stops
            .iter()
            .skip_while(|&&customer| rules.pickup(customer) == 0)
            .skip(1)
            .any(|&customer| load.demands[customer] > 0);
        [0].iter().chain(stops).try_fold(total(&load.demands), carry).is_some()
            && travel <= length.limit
            && travel + total(&time.service) <= time.limit
            && windows.as_ref().is_none_or(is_on_time)
            && !(rules.has_backhauls_last() && delivers_late)
    }

    /// Returns all feasible elementary routes.
    fn routes(&self) -> Vec<Vec<usize>> {
        let mut routes = vec![Vec::<usize>::new()];
        let mut at = 0;
        while let Some(route) = routes.get(at).cloned() {
            routes.extend(
                self.customers
                    .iter()
                    .filter(|customer| !route.contains(*customer))
                    .map(|&customer| [&route[..], &[customer]].concat()),
            );
            at += 1;
        }
        routes.retain(|route| !route.is_empty() && self.keeps_the_rules(route));
        routes
    }

    fn with_ng_size(mut self, ng_size: usize) -> Self {
        let others = |&customer: &usize| {
            (customer, self.customers.iter().copied().filter(|&other| other != customer).take(ng_size).collect())
        };
        let ng_sets = Arc::make_mut(&mut self.graph.ng_sets);
        self.customers.iter().map(others).for_each(|(customer, others)| ng_sets[customer] = others);
        self
    }
}

#[test]
fn the_cheapest_route_is_found() {
    let mut negative = 0;
    for seed in 0..240 {
        let ng_size = [CUSTOMERS, 3][seed as usize / 120];
        let case = Case::new(seed).with_ng_size(ng_size);
        let least = case.routes().iter().map(|route| case.reduced_cost(route)).fold(0, ScaledCost::min);
        for level in [PricingLevel::GREEDY, PricingLevel::HEURISTIC, PricingLevel::EXACT] {
            for (reduced_cost, stops) in
                label(&case.graph, 0, &case.duals(), level, &case.workers, u64::MAX).unwrap().cheapest(20).unwrap()
            {
                assert!(
                    reduced_cost == case.reduced_cost(&stops)
                        && case.keeps_the_rules(&stops)
                        && case.graph.allows(&stops),
                    "seed {seed}"
                );
            }
        }
        let found = label(&case.graph, 0, &case.duals(), PricingLevel::EXACT, &case.workers, u64::MAX)
            .unwrap()
            .cheapest(1)
            .unwrap();
        let found = found.first().map_or(0, |route| route.0);
        assert!(found == least || (ng_size < CUSTOMERS && found < least), "seed {seed}: {found} for {least}");
        negative += usize::from(least < 0);
    }
    assert!(negative > 150);
}

#[test]
fn fixing_and_enumeration_lose_no_cheap_route() {
    let mut listed = 0;
    let mut dropped = 0;
    for seed in 0..300 {
        let mut case = Case::new(seed).with_ng_size([CUSTOMERS, 3][seed as usize % 2]);
        let routes = case.routes();
        let threshold = routes.iter().map(|route| case.reduced_cost(route)).min().unwrap_or(0)
            + case.duals().scale(seed as Cost % 30 + 1);
        // In the second round, the labels meet the resource windows that the first round's fixing has set.
        for _ in 0..2 {
            let mut labelling =
                label(&case.graph, 0, &case.duals(), PricingLevel::EXACT, &case.workers, u64::MAX).unwrap();
            labelling.complete(threshold, u64::MAX).unwrap();
            let graph = labelling.graph_after_fixing(threshold).unwrap();
            let pool = labelling.enumerate(threshold, &graph, 1 << 20).unwrap();
            let pool: Vec<_> = (0..pool.len()).map(|at| pool.column(0, at)).collect();
            for route in &pool {
                assert!(
                    !route.has_cycle() && route.cost == case.cost(&route.stops) && case.keeps_the_rules(&route.stops),
                    "seed {seed}"
                );
            }
            for stops in routes.iter().filter(|route| case.reduced_cost(route) < threshold) {
                let is_alike = |other: &[usize]| {
                    other.len() == stops.len() && other.iter().all(|customer| stops.contains(customer))
                };
                let is_matched = pool.iter().any(|route| is_alike(&route.stops) && route.cost <= case.cost(stops));
                // A route may give way to another on the same customers that costs no more, whatever that one's reduced
                // cost.
                let reverse: Vec<usize> = stops.iter().rev().copied().collect();
                let is_rival = |other: &Vec<usize>| {
                    other != stops && is_alike(other) && !(graph.pricing_graph.is_symmetric && *other == reverse)
                };
                let has_rival = || routes.iter().any(|other| is_rival(other) && case.cost(other) <= case.cost(stops));
                assert!(graph.allows(stops) && (is_matched || has_rival()), "seed {seed}: {stops:?}");
            }
            (listed, dropped) = (listed + pool.len(), dropped + case.graph.arcs.len() - graph.arcs.len());
            drop(labelling);
            case.graph = graph;
        }
    }
    assert!(listed > 2000 && dropped > 2000, "{listed} routes, {dropped} arcs");
}

#[test]
fn a_pool_prices_each_route_as_the_rows_count_it() {
    for seed in 0..40 {
        let mut case = Case::new(seed);
        case.rows.iter_mut().step_by(2).for_each(|(row, _)| *row = row.clone().lifted());
        case.rows
            .retain(|(row, _)| !matches!(&row.count, Count::RankOne(multipliers) if multipliers.members.len() == 1));
        case.rows.push((Row::new(0..1, Count::Together(case.customers[0], case.customers[3]), Sense::Exactly, 1), 3.0));
        let routes = case.routes();
        let mut pool = Pool::new(case.graph.pricing_graph.nodes);
        routes.iter().for_each(|stops| pool.push(stops, case.cost(stops)));
        let expected: Vec<ScaledCost> = routes.iter().map(|stops| case.reduced_cost(stops)).collect();
        assert_eq!(pool.reduced_costs(0, &case.duals(), &case.workers), expected, "seed {seed}");
    }
}
