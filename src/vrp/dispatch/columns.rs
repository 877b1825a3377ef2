//! A dispatch posed to [branch-cut-and-price](crate::vrp::exact::pricing): one kind of trip for each depot, and capacity cuts for
//! the demands and for the pickups.

use std::sync::Arc;

use super::ground::Ground;
use super::plan::Dispatch;
use super::search;
use crate::core::costs::{Cost, FORBIDDEN, common_divisor};
use crate::core::error::Result;
use crate::engine::lp::simplex::Sense;
use crate::engine::race::{Race, Random};
use crate::vrp::exact::capacity_cuts;
use crate::vrp::exact::pricing::{
    self, Callbacks, Column, Count, Exchange, Fractional, Graph, Model, PricingGraph, PrimalHeuristic, Record, Row,
    Search, Subproblem, VehicleType,
};
use crate::vrp::model::resources::{Load, NO_LIMIT};
use crate::vrp::territory::Territory;

/// Beside windows, a capacity that the incumbent's trips fill to less than this on average is left to the cuts. Labels with
/// one resource less are far fewer.
const SLACK_LOAD: f64 = 0.8;

pub(crate) fn require_room(dispatch: &Dispatch, race: &Race) -> Result<()> {
    // A leg with several rules takes the room of two.
    pricing::require_room(race, 2 * dispatch.depots.len() * dispatch.nodes().pow(2), dispatch.nodes())
}

/// Each thread first does `before`.
pub(crate) fn prove(ground: &Ground, race: &Race, before: impl Fn(usize) + Sync) -> Record {
    let dispatch = ground.dispatch;
    search::warm_up(ground, race, 50 * dispatch.nodes());
    let Some(mut territories) = dispatch.territories(race.stop()).filter(|_| !race.is_over()) else {
        return Record::default();
    };
    let (loads, plan) =
        (territories[0].rules.loads().collect::<Vec<Load>>(), dispatch.plan(&race.incumbent().unwrap_or_default()));
    if let [load] = &loads[..]
        && dispatch.rules.windows.is_some()
        && (load.total() as f64) < SLACK_LOAD * plan.len() as f64 * load.capacity as f64
    {
        territories.iter_mut().for_each(|territory| territory.rules.load.capacity = NO_LIMIT);
    }
    let step = common_divisor((1..dispatch.nodes()).map(|site| dispatch.charge(site)));
    let (mut kinds, mut trips, mut is_symmetric) = (Vec::new(), Vec::new(), true);
    for (kind, territory) in territories.iter().enumerate() {
        let charges = (0..dispatch.nodes()).map(|site| dispatch.charge(site) / step).collect();
        let length = |from, to| match territory.lengths.get(from, to) {
            ..FORBIDDEN if dispatch.scores.is_some() => 0,
            length => length,
        };
        let ways =
            PricingGraph::new(&territory.rules, charges, territory.lengths.is_symmetric(), length).suited_to(race);
        let known = plan.iter().filter(|&&(depot, _)| depot == kind).map(|(_, stops)| stops.clone());
        trips.extend((1..dispatch.nodes()).map(|site| vec![site]).chain(known).map(|stops| ways.trip(kind, stops)));
        is_symmetric &= ways.is_symmetric;
        kinds.push(VehicleType {
            most: most_trips(dispatch, kind, territory, race),
            source: Subproblem::Graph(Graph::new(Arc::new(ways))),
        });
        if race.is_over() {
            return Record::default();
        }
    }
    let stake = |site: usize| {
        if dispatch.scores.is_some() {
            -dispatch.charge(site)
        } else if site == 0 {
            0
        } else {
            ground.remoteness(site)
        }
    };
    let stakes: Vec<f64> = (0..dispatch.nodes()).map(|site| stake(site) as f64 / step as f64 + 1.0).collect();
    let total =
        if race.has_incumbent() && dispatch.scores.is_none() { race.cutoff() as f64 } else { stakes.iter().sum() };
    let model = Model {
        nodes: dispatch.nodes(),
        layers: std::iter::once(0..kinds.len()).collect(),
        packings: Vec::new(),
        rows: rows(dispatch),
        duals: Vec::new(),
        ceiling: if dispatch.scores.is_some() {
            0
        } else {
            race.options.ceiling.unwrap_or_else(|| territories.iter().map(ceiling).sum::<Cost>().min(FORBIDDEN - 2))
        },
        exchange: Exchange { offset: dispatch.constant(), step, divisor: 1 },
        overdraft: None,
        typical_leg: total / dispatch.nodes() as f64,
        kinds,
        trips,
        stakes,
        is_symmetric,
    };
    drop(territories);
    let client = Dispatcher { ground, race, loads };
    let search = Search::new(&model, &client, race, race.bound().max(dispatch.trivial_bound()));
    search.run(usize::MAX, before);
    search.into_record()
}

fn rows(dispatch: &Dispatch) -> Vec<Row> {
    let (all, sense) =
        (0..dispatch.depots.len(), if dispatch.scores.is_some() { Sense::AtMost } else { Sense::Exactly });
    let mut rows: Vec<Row> =
        (1..dispatch.nodes()).map(|site| Row::new(all.clone(), Count::Visits(site), sense, 1)).collect();
    rows.extend(
        (dispatch.fewest_trips() > 0)
            .then(|| Row::new(all.clone(), Count::Trips, Sense::AtLeast, dispatch.fewest_trips())),
    );
    let limited = all.filter(|&depot| dispatch.vehicles(depot) < dispatch.sites.len());
    rows.extend(
        limited.map(|depot| Row::new(depot..depot + 1, Count::Trips, Sense::AtMost, dispatch.vehicles(depot) as i64)),
    );
    rows
}

/// No solution that beats the cutoff has more trips from this depot: each has a site of its own, and goes at least there and back.
fn most_trips(dispatch: &Dispatch, depot: usize, territory: &Territory, race: &Race) -> usize {
    let ways = territory.round_trips(|from, to| territory.lengths.get(from, to), race.stop());
    let Some(mut ways) = ways.filter(|_| dispatch.scores.is_none()) else { return dispatch.vehicles(depot) };
    ways[1..].sort_unstable();
    let totals = ways[1..].iter().scan(0, |total, way| {
        *total += way;
        Some(*total)
    });
    totals.take_while(|&total| total < race.cutoff()).count().min(dispatch.vehicles(depot)).max(1)
}

/// The trips of a depot have at most one leg into each site, and one from it to the end.
fn ceiling(territory: &Territory) -> Cost {
    let finite =
        |from: usize, to: usize| Some(territory.lengths.get(from, to)).filter(|&cost| cost < FORBIDDEN).unwrap_or(0);
    (1..territory.nodes())
        .map(|site| (0..territory.nodes()).map(|from| finite(from, site)).max().unwrap_or(0) + finite(site, 0))
        .sum()
}

struct Dispatcher<'a> {
    ground: &'a Ground<'a>,
    race: &'a Race<'a>,
    loads: Vec<Load>,
}

impl Callbacks for Dispatcher<'_> {
    fn offer(&self, trips: &[&Column]) {
        self.race.offer(
            pricing::NAME,
            self.ground.dispatch.routes(trips.iter().map(|trip| (trip.kind, trip.stops.clone())).collect()),
        );
    }

    fn separate(&self, mix: &Fractional, random: &mut Random) -> Vec<Row> {
        let kinds = 0..self.ground.dispatch.depots.len();
        self.loads
            .iter()
            .flat_map(|load| capacity_cuts::against(mix, kinds.clone(), load, random, self.race.stop()))
            .collect()
    }

    fn primal_heuristic(&self, thread: usize) -> Option<Box<dyn PrimalHeuristic + '_>> {
        Some(Box::new(search::new(self.ground, self.race, thread)))
    }
}
