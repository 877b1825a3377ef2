//! Round trips posed to [branch-cut-and-price](crate::vrp::exact::pricing). A layer is a day, a kind is a team of twins on that
//! day, and the [roster](super::roster) has the rows.
//!
//! The longest trip is no sum over trips. So that objective is settled by decisions: is there a solution whose trips all
//! keep to a limit? Their total is then at most the limit for each agent, which is what the bounds work against.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rand::RngExt;
use rustc_hash::FxHashMap;

use super::rings::Ground;
use super::roster::Roster;
use super::search::{self, Moves};
use super::{Circuits, Objective};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::Result;
use crate::engine::lp::simplex::Sense;
use crate::engine::race::{Race, Random};
use crate::engine::stop::Stop;
use crate::vrp::exact::pricing::Count;
use crate::vrp::exact::pricing::{
    self, Callbacks, Column, Exchange, Fractional, Graph, Model, Pool, PricingGraph, PrimalHeuristic, Record, Row,
    Search, Subproblem, VehicleType,
};
use crate::vrp::heuristics::annealer::SLICE;
use crate::vrp::territory::Territory;

/// No limit that is tried is further below the incumbent than the first, and from the last on it is the one that ends the proof.
const FIRST_GAP: f64 = 0.03;
const LAST_GAP: f64 = 0.015;

pub(crate) fn require_room(circuits: &Circuits, race: &Race) -> Result<()> {
    let rows =
        circuits.sites.iter().map(|&site| circuits.calendars[site].runs().count()).sum::<usize>() + circuits.slots();
    pricing::require_room(race, circuits.slots().saturating_mul((circuits.sites.len() + 1).pow(2)), rows)
}

/// With trips that are made by labels.
pub(crate) fn prove_by_trips<M: Moves>(ground: &Ground, race: &Race) -> Record {
    let (circuits, mut record) = (ground.circuits, Record::default());
    if let Objective::Longest = circuits.objective {
        let mut legacy = Legacy::default();
        while !race.is_over() && decide::<M>(ground, race, &mut legacy, &mut record) {}
        return record;
    }
    let oriented = circuits.oriented(race);
    let Some((planner, model)) = Planner::<M>::of_trips(ground, &oriented, race, circuits.limit(), Vec::new()) else {
        return record;
    };
    let search = Search::new(&model, &planner, race, race.bound().max(0));
    search.run(usize::MAX, |_| ());
    search.into_record()
}

/// With one kind for each day, whose trips are whole days from a pool. They list only these `sites`, from 1. `offer` is
/// shown one for each day.
pub(crate) fn prove_by_days<M: Moves>(ground: &Ground, race: &Race, sites: &[usize], pool: Pool, offer: &Offer) {
    let (days, oriented) = (ground.circuits.days, ground.circuits.oriented(race));
    let roster = Roster::new(&oriented, sites, &vec![vec![1]; days], Sense::Exactly);
    let planner = Planner::<M>::new(ground, race, roster, Columns::Days(offer));
    let model = planner.pose(vec![VehicleType { most: 1, source: Subproblem::Pool(Arc::new(pool)) }; days], Vec::new());
    Search::new(&model, &planner, race, race.bound().max(0)).run(usize::MAX, |_| ());
}

/// Finds trips within a limit, or proves that there are none. A limit halfway to the incumbent is settled much sooner
/// than one just below it, so a run that is stopped has a bound to show. Tells whether it made headway, and keeps
/// the `record` of the best bound.
fn decide<M: Moves>(ground: &Ground, race: &Race, legacy: &mut Legacy, record: &mut Record) -> bool {
    let (circuits, bound, cutoff) = (ground.circuits, race.bound().max(0), race.cutoff());
    let (dearest, agents) =
        (race.options.ceiling.unwrap_or_else(|| circuits.dearest_trip()), circuits.agents() as Cost);
    let is_last = !race.has_incumbent() || (cutoff - bound) as f64 <= LAST_GAP * cutoff as f64;
    let limit = if is_last {
        (cutoff - 1).min(dearest)
    } else {
        bound.midpoint(cutoff).max((cutoff as f64 * (1.0 - FIRST_GAP)) as Cost)
    };
    let (trips, duals) = std::mem::take(legacy);
    let Some((mut planner, model)) = Planner::<M>::of_trips(ground, circuits, race, limit, trips) else { return false };
    let duals = if duals.is_empty() { model.duals.clone() } else { duals };
    let model = Model {
        duals,
        ceiling: limit.saturating_mul(agents).min(dearest),
        exchange: Exchange { divisor: agents, ..Exchange::PAR },
        overdraft: Some(limit + 1),
        ..model
    };
    let stop = race.stop().inner();
    planner.decision = Some((limit, stop.clone()));
    let search = Search::part(&model, &planner, race, stop);
    search.run(usize::MAX, |_| ());
    *legacy = search.legacy();
    let beyond = if limit >= dearest { FORBIDDEN } else { limit + 1 };
    race.prove(pricing::NAME, search.bound().min(beyond).min(race.cutoff()));
    if race.bound() > bound {
        *record = search.into_record();
    }
    race.bound() > limit || race.cutoff() < cutoff
}

/// The trips and the duals that one decision leaves to the next.
type Legacy = (Vec<Column>, Vec<f64>);

type Offer<'a> = dyn Fn(&[&Column]) + Sync + 'a;

enum Columns<'a> {
    /// The slots of each kind.
    Trips(Vec<Vec<usize>>),
    Days(&'a Offer<'a>),
}

struct Planner<'a, M> {
    ground: &'a Ground<'a>,
    race: &'a Race<'a>,
    roster: Roster<'a>,
    columns: Columns<'a>,
    /// The limit in question, and the signal that it has been met.
    decision: Option<(Cost, Stop)>,
    moves: std::marker::PhantomData<fn() -> M>,
}

impl<'a, M: Moves> Planner<'a, M> {
    fn new(ground: &'a Ground<'a>, race: &'a Race<'a>, roster: Roster<'a>, columns: Columns<'a>) -> Self {
        Self { ground, race, roster, columns, decision: None, moves: std::marker::PhantomData }
    }

    /// For these `circuits`, which may be the ground's in one orientation. No trip takes more than `limit`. The LP starts with
    /// what is left of the incumbent's trips and of the `earlier` ones.
    fn of_trips(
        ground: &'a Ground<'a>,
        circuits: &'a Circuits<'a>,
        race: &'a Race<'a>,
        limit: Cost,
        earlier: Vec<Column>,
    ) -> Option<(Self, Model)> {
        let days: Vec<Vec<Vec<usize>>> = (0..circuits.days).map(|day| circuits.teams(day)).collect();
        let sizes: Vec<Vec<usize>> = days.iter().map(|teams| teams.iter().map(Vec::len).collect()).collect();
        let sense = if circuits.allows_idle { Sense::AtMost } else { Sense::Exactly };
        let (teams, incumbent) = (days.concat(), circuits.trips(race.incumbent().unwrap_or_default()));
        let (mut graphs, mut kinds, mut trips) = (FxHashMap::default(), Vec::new(), Vec::new());
        for (kind, team) in teams.iter().enumerate() {
            let served: Vec<bool> = circuits.sites.iter().map(|&site| circuits.serves(team[0], site)).collect();
            let limit = circuits.stated_limit(team[0]).unwrap_or(0).min(limit);
            let (ways, graph) = match graphs.entry((circuits.depot(team[0]), limit, served)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    let ways = Arc::new(ways(circuits, team[0], limit, &new.key().2, race.stop())?.suited_to(race));
                    new.insert((Arc::clone(&ways), Graph::new(ways)))
                }
            };
            kinds.push(VehicleType { most: team.len(), source: Subproblem::Graph(graph.clone()) });
            trips.extend(
                earlier.iter().filter(|trip| trip.kind == kind).map(|trip| ways.trip(kind, trip.stops.clone())),
            );
            let singles = (1..=circuits.sites.len()).filter(|_| matches!(circuits.objective, Objective::Longest));
            trips.extend(singles.map(|site| ways.trip(kind, vec![site])));
            for &slot in team {
                let stops =
                    incumbent[slot].iter().filter_map(|stop| Some(circuits.sites.binary_search(stop).ok()? + 1));
                trips.extend(pieces(ways, kind, stops.collect()));
            }
        }
        let planner =
            Self::new(ground, race, Roster::new(circuits, &circuits.sites, &sizes, sense), Columns::Trips(teams));
        let model = planner.pose(kinds, trips);
        Some((planner, model))
    }

    fn pose(&self, kinds: Vec<VehicleType>, trips: Vec<Column>) -> Model {
        let (circuits, roster) = (self.ground.circuits, &self.roster);
        let remoteness = |&site: &usize| {
            circuits.depots.iter().map(|&depot| circuits.costs.get(depot, site)).fold(FORBIDDEN, Cost::min)
        };
        let rows = roster.rows();
        // A visit is worth at least the way to its neighbours, which keeps the first prices sane.
        let worth = |row: &Row| match row.count {
            Count::Visits(site) if !circuits.is_schedule => {
                self.ground.near.at(roster.sites[site - 1]).take(2).map(|(_, cost)| cost as f64 / 2.0).sum::<f64>()
            }
            _ => 0.0,
        };
        let duals = rows.iter().map(worth).collect();
        Model {
            nodes: roster.sites.len() + 1,
            kinds,
            layers: roster.layers.clone(),
            packings: roster.packings(),
            rows,
            duals,
            trips,
            ceiling: self
                .race
                .options
                .ceiling
                .unwrap_or_else(|| circuits.dearest_trip().saturating_mul(circuits.days as Cost).min(FORBIDDEN - 2)),
            exchange: Exchange::PAR,
            overdraft: None,
            typical_leg: self.ground.spacing,
            stakes: [0].into_iter().chain(roster.sites.iter().map(remoteness)).map(|cost| cost as f64 + 1.0).collect(),
            is_symmetric: circuits.is_symmetric(),
        }
    }

    /// The stops of each slot, when each trip in turn takes one of its team's, without the sites that its day already has.
    fn assign<'t>(&self, teams: &[Vec<usize>], trips: impl Iterator<Item = &'t Column>) -> Vec<Vec<usize>> {
        let circuits = self.ground.circuits;
        let (mut slots, mut is_served) =
            (circuits.trips(Vec::new()), vec![false; circuits.days * (circuits.sites.len() + 1)]);
        for Column { kind, stops, .. } in trips {
            let Some(&slot) = teams[*kind].iter().find(|&&slot| slots[slot].len() == 2) else { continue };
            let is_served = &mut is_served[slot / circuits.agents() * (circuits.sites.len() + 1)..];
            if 4 * stops.iter().filter(|&&stop| is_served[stop]).count() <= stops.len() {
                let new = stops.iter().filter(|&&stop| !std::mem::replace(&mut is_served[stop], true));
                slots[slot].splice(1..1, new.map(|&stop| circuits.sites[stop - 1]));
            }
        }
        slots
    }

    fn end_if_decided(&self) {
        if let Some((limit, stop)) = &self.decision
            && self.race.cutoff() <= *limit
        {
            stop.halt();
        }
    }
}

/// The trips of a slot to the sites that are `served`. `None` if stopped.
fn ways(circuits: &Circuits, slot: usize, limit: Cost, served: &[bool], stop: &Stop) -> Option<PricingGraph> {
    let Territory { places, lengths, mut rules } = circuits.territory(slot, &circuits.sites, stop)?;
    rules.time.limit = limit;
    let charges = places.iter().map(|&node| circuits.charge(node)).collect();
    let is_served = |place: usize| place == 0 || served[place - 1];
    Some(PricingGraph::new(&rules, charges, lengths.is_symmetric(), |from, to| {
        if is_served(from) && is_served(to) { lengths.get(from, to) } else { FORBIDDEN }
    }))
}

/// The trip with these stops if there is one, and otherwise its longest beginnings and ends that are trips.
fn pieces(ways: &PricingGraph, kind: usize, stops: Vec<usize>) -> impl Iterator<Item = Column> {
    let is_valid = |trip: &Column| trip.cost < FORBIDDEN;
    let head = (1..=stops.len()).rev().map(|end| ways.trip(kind, stops[..end].to_vec())).find(is_valid);
    let tail = (0..stops.len()).map(|first| ways.trip(kind, stops[first..].to_vec())).find(is_valid);
    head.into_iter().chain(tail)
}

impl<M: Moves> Callbacks for Planner<'_, M> {
    fn offer(&self, trips: &[&Column]) {
        match &self.columns {
            Columns::Trips(teams) => {
                _ = self
                    .race
                    .offer(pricing::NAME, self.ground.circuits.solution(self.assign(teams, trips.iter().copied())))
            }
            Columns::Days(offer) => offer(trips),
        }
        self.end_if_decided();
    }

    fn separate(&self, mix: &Fractional, _: &mut Random) -> Vec<Row> {
        if let Columns::Trips(_) = self.columns { self.roster.separate(mix, self.race.stop()) } else { Vec::new() }
    }

    fn primal_heuristic(&self, thread: usize) -> Option<Box<dyn PrimalHeuristic + '_>> {
        let stream = thread + 1 + 64 * self.race.nodes() as usize;
        Some(Box::new(Guide {
            planner: self,
            search: search::new::<M>(self.ground, self.race, stream),
            random: self.race.random(stream),
        }))
    }
}

/// The local search, most of whose rounds start from trips of the LP.
struct Guide<'s, 'a, M> {
    planner: &'s Planner<'a, M>,
    search: search::Search<'s>,
    random: Random,
}

impl<M: Moves> PrimalHeuristic for Guide<'_, '_, M> {
    fn advance(&mut self, lead: &mut dyn FnMut() -> Vec<(Column, f64)>) -> u64 {
        if let Columns::Trips(teams) = &self.planner.columns
            && self.search.is_between_rounds()
            && self.search.rounds % 4 < 3
        {
            let mut mix = lead();
            mix.iter_mut().for_each(|(_, value)| *value *= self.random.random_range(0.5..1.0));
            mix.sort_by(|a, b| b.1.total_cmp(&a.1));
            search::start_from(&mut self.search, &self.planner.assign(teams, mix.iter().map(|(trip, _)| trip)));
        }
        self.search.advance();
        self.planner.end_if_decided();
        10_000 * SLICE as u64
    }
}
