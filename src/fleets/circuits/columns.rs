//! Schedules posed to [branch-cut-and-price](crate::fleets::pricing). A layer is a day, and rows count each site's visits
//! in each of its windows.

use std::sync::Arc;

use super::Circuits;
use super::rings::Ground;
use super::search::{self, Moves};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::Result;
use crate::engine::lp::simplex::Sense;
use crate::engine::race::Race;
use crate::fleets::annealer::SLICE;
use crate::fleets::pricing::{self, Client, Count, Graph, Kind, Model, Pool, Row, Scout, Search, Source, Trip, Ways};
use crate::fleets::rules::{Time, TripRules};

pub(crate) fn require_room(circuits: &Circuits, race: &Race) -> Result<()> {
    let rows = circuits.sites.iter().map(|&site| circuits.windows(site).count()).sum::<usize>()
        + circuits.slots()
        + if circuits.agents() > 1 { circuits.days * circuits.sites.len() } else { 0 };
    pricing::require_room(race, circuits.slots().saturating_mul((circuits.sites.len() + 1).pow(2)), rows)
}

/// With a kind of trip for each day and depot, made by labels.
pub(crate) fn prove_by_trips<M: Moves>(ground: &Ground, race: &Race) {
    let circuits = ground.circuits;
    let teams: Vec<Vec<usize>> = (0..circuits.agents())
        .filter(|&agent| circuits.twin(agent).is_none())
        .map(|first| {
            (first..circuits.agents()).filter(|&agent| circuits.depot(agent) == circuits.depot(first)).collect()
        })
        .collect();
    let places = |team: &[usize]| [&[circuits.depot(team[0])], &circuits.sites[..]].concat();
    let kind = |team: &Vec<usize>| {
        let places = places(team);
        let service: Vec<Cost> = places.iter().map(|&node| circuits.rules.time.service[node]).collect();
        let rules = TripRules {
            time: Time { service: service.clone(), limit: circuits.limit() },
            ..TripRules::none(places.len())
        };
        let ways = Ways::new(rules, service, circuits.costs.is_symmetric(), |from, to| {
            circuits.costs.get(places[from], places[to])
        });
        Kind { most: team.len(), source: Source::Graph(Graph::new(Arc::new(ways))) }
    };
    let offer = |trips: &[&Trip]| {
        let mut slots = circuits.trips(Vec::new());
        for trip in trips {
            let (day, team) = (trip.kind / teams.len(), &teams[trip.kind % teams.len()]);
            let mut own = team.iter().map(|agent| day * circuits.agents() + agent);
            let Some(slot) = own.find(|&slot| slots[slot].len() == 2) else { return };
            slots[slot].splice(1..1, trip.stops.iter().map(|&stop| circuits.sites[stop - 1]));
        }
        race.offer(pricing::NAME, circuits.solution(slots));
    };
    prove::<M>(ground, race, &circuits.sites, teams.iter().map(kind).collect(), Sense::AtMost, &offer);
}

/// With one kind for each day, whose trips are whole days from a pool. They list only these `sites`, from 1. `offer` is
/// shown one for each day.
pub(crate) fn prove_by_days<M: Moves>(
    ground: &Ground,
    race: &Race,
    sites: &[usize],
    pool: Pool,
    offer: &(dyn Fn(&[&Trip]) + Sync),
) {
    prove::<M>(
        ground,
        race,
        sites,
        vec![Kind { most: 1, source: Source::Pool(Arc::new(pool)) }],
        Sense::Exactly,
        offer,
    );
}

/// Each day has these `kinds`, each with its most trips in this `sense`.
fn prove<M: Moves>(
    ground: &Ground,
    race: &Race,
    sites: &[usize],
    kinds: Vec<Kind>,
    sense: Sense,
    offer: &(dyn Fn(&[&Trip]) + Sync),
) {
    assert!(ground.circuits.is_schedule, "the model is that of the least total, with idle agents allowed");
    let (circuits, layer, is_crowded) =
        (ground.circuits, kinds.len(), kinds.iter().map(|kind| kind.most).sum::<usize>() > 1);
    let kinds: Vec<Kind> = kinds.iter().cycle().take(circuits.days * layer).cloned().collect();
    let mut rows: Vec<Row> = kinds
        .iter()
        .enumerate()
        .map(|(at, kind)| Row::new(at..at + 1, Count::Trips, sense, kind.most as i64))
        .collect();
    for (&site, number) in sites.iter().zip(1..) {
        let visits = |days: std::ops::Range<usize>, sense| {
            Row::new(days.start * layer..days.end * layer, Count::Visits(number), sense, 1)
        };
        let is_daily = circuits.revisit[site] == 1;
        rows.extend(
            circuits.windows(site).map(|window| visits(window, if is_daily { Sense::Exactly } else { Sense::AtLeast })),
        );
        rows.extend(
            (0..circuits.days).filter(|_| is_crowded && !is_daily).map(|day| visits(day..day + 1, Sense::AtMost)),
        );
    }
    let remoteness =
        |&site: &usize| circuits.depots.iter().map(|&depot| circuits.costs.get(depot, site)).fold(FORBIDDEN, Cost::min);
    let model = Model {
        nodes: sites.len() + 1,
        kinds,
        layer,
        rows,
        trips: Vec::new(),
        ceiling: (circuits.dearest_trip().saturating_mul(circuits.days as Cost)).min(FORBIDDEN - 2),
        typical_leg: ground.spacing,
        stakes: [0].into_iter().chain(sites.iter().map(remoteness)).map(|cost| cost as f64 + 1.0).collect(),
        is_symmetric: circuits.costs.is_symmetric(),
    };
    let client = Planner::<M> { ground, race, offer, moves: std::marker::PhantomData };
    Search::new(&model, &client, race, race.bound().max(0)).run(usize::MAX, |_| ());
}

struct Planner<'a, M> {
    ground: &'a Ground<'a>,
    race: &'a Race<'a>,
    offer: &'a (dyn Fn(&[&Trip]) + Sync),
    moves: std::marker::PhantomData<fn() -> M>,
}

impl<M: Moves> Client for Planner<'_, M> {
    fn offer(&self, trips: &[&Trip]) {
        (self.offer)(trips);
    }

    fn scout(&self, thread: usize) -> Option<Box<dyn Scout + '_>> {
        Some(Box::new(search::new::<M>(self.ground, self.race, thread + 1)))
    }
}

impl Scout for search::Search<'_> {
    fn advance(&mut self, _: &mut dyn FnMut() -> Vec<(Trip, f64)>) -> u64 {
        search::Search::advance(self);
        10_000 * SLICE as u64
    }
}
