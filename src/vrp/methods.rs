//! The methods that users can name, each with the features that it handles; and the search that leaves a certificate.

use crate::core::error::{Error, Result};
use crate::engine::race::Race;
use crate::vrp::exact::branch_and_cut::{self, per_vehicle, two_index};
use crate::vrp::exact::branch_and_price::{self, days};
use crate::vrp::exact::milp::{self, Subtours};
use crate::vrp::exact::{assignments, pricing, subset_dp, tsptw};
use crate::vrp::heuristics::{SearchData, WarmUp, annealer};
use crate::vrp::model::{Feature, Objective, RoutingModel};
use crate::vrp::{auto, bounds};

/// The verifier's labels take no more customers.
const MOST_CERTIFIED_CUSTOMERS: usize = 255;

#[derive(Clone, Copy)]
pub(crate) struct RoutingMethod {
    pub(crate) name: &'static str,
    pub(crate) is_exact: bool,
    /// It is never run on a model with any other feature.
    pub(crate) handles: &'static [Feature],
    /// The model is [with round trips](RoutingModel::with_round_trips).
    pub(crate) run: fn(&RoutingModel, &Race) -> Result<()>,
}

const fn exact(
    name: &'static str,
    handles: &'static [Feature],
    run: fn(&RoutingModel, &Race) -> Result<()>,
) -> RoutingMethod {
    RoutingMethod { name, is_exact: true, handles, run }
}

pub(crate) const AUTO: RoutingMethod = exact(auto::NAME, Feature::ALL, auto::run);
pub(crate) const SUBSET_DP: RoutingMethod = exact(subset_dp::NAME, Feature::ALL, by_subsets);
pub(crate) const BRANCH_AND_PRICE: RoutingMethod = exact(pricing::NAME, branch_and_price::HANDLES, by_pricing);
pub(crate) const TWO_INDEX_CUTS: RoutingMethod = exact(branch_and_cut::NAME, two_index::HANDLES, by_cuts);
pub(crate) const CUTS_PER_VEHICLE: RoutingMethod = exact(branch_and_cut::NAME, per_vehicle::HANDLES, by_cuts);
pub(crate) const ASSIGNMENTS: RoutingMethod = exact(assignments::NAME, assignments::HANDLES, by_assignments);
pub(crate) const TIME_WINDOW_LABELS: RoutingMethod = exact(tsptw::NAME, tsptw::HANDLES, by_time_window_labels);
pub(crate) const MILP: RoutingMethod =
    exact(milp::NAME, Feature::ALL, |model, race| milp::run(model, Subtours::Lazy, race));
pub(crate) const MILP_MTZ: RoutingMethod =
    exact(milp::MTZ_NAME, per_vehicle::HANDLES, |model, race| milp::run(model, Subtours::Ordered, race));
pub(crate) const HEURISTIC: RoutingMethod =
    RoutingMethod { name: annealer::NAME, is_exact: false, handles: Feature::ALL, run: by_annealing };

/// A first bound and a first solution, so that a run that is stopped early has both.
fn prepare<'a>(model: &'a RoutingModel, race: &'a Race, method: &str, warm_up: WarmUp) -> Result<SearchData<'a>> {
    let data = SearchData::new(model, race, method)?;
    bounds::prove_quickly(&data, race);
    data.warm_up(race, warm_up);
    Ok(data)
}

fn by_annealing(model: &RoutingModel, race: &Race) -> Result<()> {
    let data = SearchData::new(model, race, annealer::NAME)?;
    race.on_all_threads(|thread| data.annealer(race, thread).search(1.0));
    Ok(())
}

fn by_subsets(model: &RoutingModel, race: &Race) -> Result<()> {
    subset_dp::require_room(model, race)?;
    if !subset_dp::is_instant(model, race) {
        prepare(model, race, subset_dp::NAME, WarmUp::Full)?;
    }
    subset_dp::solve(model, race);
    Ok(())
}

fn by_pricing(model: &RoutingModel, race: &Race) -> Result<()> {
    branch_and_price::require_room(model, race)?;
    let data = prepare(model, race, pricing::NAME, WarmUp::Brief)?;
    if !days::prove(&data, race) {
        branch_and_price::prove(&data, race, |_| ());
    }
    Ok(())
}

fn by_cuts(model: &RoutingModel, race: &Race) -> Result<()> {
    if model.is_load_only() { two_index::require_room(model, race) } else { per_vehicle::require_room(model, race) }?;
    match &prepare(model, race, branch_and_cut::NAME, WarmUp::Full)? {
        SearchData::Rings(data) => drop(per_vehicle::search(data, race)),
        SearchData::LoadOnly(data) => {
            let search = two_index::Search::new(data, race);
            race.on_all_threads(|thread| search.work(thread, usize::MAX));
        }
        SearchData::TimeWarp(_) => {
            return Err(Error::Internal("branch-and-cut was given a fleet with side rules".into()));
        }
    }
    Ok(())
}

fn by_assignments(model: &RoutingModel, race: &Race) -> Result<()> {
    assignments::require_room(model)?;
    assignments::search(&prepare(model, race, assignments::NAME, WarmUp::Full)?, race, usize::MAX);
    Ok(())
}

fn by_time_window_labels(model: &RoutingModel, race: &Race) -> Result<()> {
    tsptw::require_room(model, race)?;
    let data = SearchData::new(model, race, tsptw::NAME)?;
    bounds::prove_quickly(&data, race);
    tsptw::search(&data, race);
    if !race.is_over() {
        race.on_all_threads(|thread| data.annealer(race, thread).search(1.0));
    }
    Ok(())
}

/// The record of the one search that a certificate rests on.
pub(crate) enum Record {
    Arcs(per_vehicle::Record),
    Routes(pricing::Record),
}

/// Solves in a way that the verifier can follow: no bound comes from anything but the recorded search.
pub(crate) fn solve_certified(model: &RoutingModel, race: &Race) -> Result<Record> {
    if model.objective.is_min_max() && model.agents == 1 {
        return solve_certified(&RoutingModel { objective: Objective::TotalCost, ..model.clone() }, race);
    } else if !model.has_route_per_vehicle() {
        require_certified_pricing(model, race)?;
    }
    if !model.has_agents() {
        race.offer("the trip without sites", model.routes(Vec::new()));
    }
    let data = SearchData::new(model, race, auto::NAME)?;
    data.warm_up(race, WarmUp::Brief);
    // The verifier's arcs know neither times, nor patterns, nor the longest route.
    let needs_routes = model.is_timed()
        || model.objective.is_min_max()
        || model.calendars.iter().any(|calendar| calendar.patterns().is_some());
    match &data {
        SearchData::Rings(data)
            if !(needs_routes || (model.is_schedule() && auto::has_short_scheduled_routes(model, race))) =>
        {
            per_vehicle::require_room(model, race)?;
            Ok(Record::Arcs(per_vehicle::search(data, race)))
        }
        _ => {
            require_certified_pricing(model, race)?;
            Ok(Record::Routes(branch_and_price::prove(&data, race, |_| ())))
        }
    }
}

fn require_certified_pricing(model: &RoutingModel, race: &Race) -> Result<()> {
    match model.vertices() - 1 {
        ..=MOST_CERTIFIED_CUSTOMERS => branch_and_price::require_room(model, race),
        customers => Err(Error::Unsupported(format!(
            "a certificate takes at most {MOST_CERTIFIED_CUSTOMERS} sites, and this instance has {customers}"
        ))),
    }
}
