//! Branch-and-cut on the vehicle-indexed formulation, which has one set of arcs and visits for each vehicle.
//!
//! It branches on visits before arcs, except in orienteering, where strong branching decides between them.

mod formulation;
mod layout;

use self::formulation::Formulation;
use self::layout::Layout;
pub(crate) use self::layout::{Column, Row};
use super::cuts::NAME;
use crate::core::costs::Cost;
use crate::core::error::{Error, Result};
use crate::engine::cutting::{BranchAndCut, Entry, Subproblem, lp_unit};
use crate::engine::race::Race;
use crate::vrp::heuristics::annealer::Annealer;
use crate::vrp::heuristics::rings::{RingData, RingSearch};
use crate::vrp::model::{Feature, Objective, RoutingModel};

pub(crate) const HANDLES: &[Feature] = {
    use Feature::*;
    &[SeveralDepots, OpenRoutes, OtherEnd, TimeLimit, Agents, Calendars, MinMax, Scores, Prizes]
};

/// The most arcs. All are listed, and priced at every tree node until reduced-cost fixing removes them.
const MOST_ARCS: usize = 1_000_000;
/// The memory that each thread needs for one arc.
const BYTES_PER_ARC: f64 = 200.0;
/// The LP starts with the arcs to this many neighbours. More make it slower, and fewer take more rounds of pricing.
const CORE_NEIGHBOURS: usize = 5;
/// This many coefficients in the rows of the calendars count as one arc towards the size limit.
const TERMS_PER_ARC: usize = 4;

pub(crate) fn require_room(model: &RoutingModel, race: &Race) -> Result<()> {
    let arcs =
        model.vehicles().saturating_mul((model.customers.len() + 1).pow(2)) >> usize::from(model.costs.is_symmetric());
    // The rows of long revisit windows slow the LP down as arcs do.
    let arcs = arcs.max(model.run_terms() / TERMS_PER_ARC);
    if arcs > MOST_ARCS {
        return Err(Error::Unsupported(format!(
            "`{NAME}` takes at most {MOST_ARCS} possible legs, and this instance counts as {arcs}"
        )));
    }
    race.require_memory(NAME, (arcs * race.threads()) as f64 * BYTES_PER_ARC)
}

/// What a search leaves for a certificate.
#[derive(Default)]
pub(crate) struct Record {
    pub(crate) customers: Vec<usize>,
    pub(crate) is_symmetric: bool,
    pub(crate) landmarks: Vec<usize>,
    /// The divisors of the rows for the route limit, the load and the quota.
    pub(crate) grains: [i64; 3],
    pub(crate) log: Vec<Entry<Column, Row>>,
}

/// Runs branch-and-cut on all threads. Those without a tree node go on with the local search.
pub(crate) fn search(data: &RingData, race: &Race) -> Record {
    let model = &data.model.oriented(race);
    let Some(layout) = Layout::new(model, race) else { return Record::default() };
    let formulation = |thread| Formulation {
        model,
        near: &data.near,
        race,
        layout: &layout,
        annealer: Annealer::new(Box::new(RingSearch::new(data, race)), race, thread + 1),
        random: race.random(thread),
    };

    let mut incumbent_arcs = rustc_hash::FxHashSet::default();
    for stops in model.stops_of(race.incumbent().unwrap_or_default()) {
        incumbent_arcs.extend(stops.windows(2).flat_map(|arc| [(arc[0], arc[1]), (arc[1], arc[0])]));
    }
    let is_near = |u: usize, v: usize| data.near.at(u).take(CORE_NEIGHBOURS).any(|(other, _)| other == v);
    let (core, reserve) = layout.columns(model).partition(|&column| match column {
        Column::Arc { from, to, .. } => {
            let (from, to) = (from as usize, to as usize);
            is_near(from, to) || is_near(to, from) || incumbent_arcs.contains(&(from, to))
        }
        _ => true,
    });
    let unit = match &model.objective {
        Objective::Score(scores) => lp_unit(scores.iter().sum::<Cost>() as f64 / scores.len() as f64, race.scale()),
        _ => lp_unit(data.spacing, race.scale()),
    };
    let root = Subproblem::listed(&formulation(0), core, reserve, layout.rows(model), unit);
    let search = BranchAndCut::new(race, NAME, root, race.bound().max(model.trivial_bound()));
    race.on_all_threads(|thread| search.work(thread, formulation(thread)));
    Record {
        customers: model.customers.clone(),
        is_symmetric: model.costs.is_symmetric(),
        landmarks: layout.landmarks.clone(),
        grains: [layout.grain, layout.load_grain, layout.prize_grain],
        log: search.into_log(),
    }
}
