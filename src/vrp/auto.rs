//! Which method runs when.
//!
//! A tiny model goes to the subset DP. Any other gets a first solution and a first bound, and then passes through the
//! [`STAGES`] until one settles it. Each stage says for itself which models it suits.

use crate::core::error::Result;
use crate::engine::race::Race;
use crate::vrp::bounds::{self, giant_tour};
use crate::vrp::exact::branch_and_cut::{per_vehicle, two_index};
use crate::vrp::exact::branch_and_price::{self, days};
use crate::vrp::exact::{assignments, subset_dp, tsptw};
use crate::vrp::heuristics::{SearchData, WarmUp};
use crate::vrp::model::resources::NO_LIMIT;
use crate::vrp::model::{Form, RoutingModel};

pub(crate) const NAME: &str = "auto";

/// Beyond so many customers a fleet's proof is unlikely, so one thread keeps to the heuristic. A single thread does so for
/// the share of the time that follows.
const PROVABLE_FLEET: usize = 220;
const HEURISTIC_SHARE: f64 = 0.8;
/// Under a load alone, labels are faster than branch-and-cut below the first of these customers per route. From the second
/// they cost more than their bound is worth. In between they take over where the root of branch-and-cut leaves this gap.
const SHORT_FLEET_ROUTE: usize = 17;
const LONG_FLEET_ROUTE: usize = 24;
const WEAK_ROOT: f64 = 0.02;

/// Beyond so many customers, the agents of one day spend their time better on the local search and the giant tour's bound.
const PROVABLE_AGENTS: usize = 150;
/// From so many customers on, their warm-up seldom finds the optimum, and a proof pays dearly for that.
const HARD_FOR_WARM_UP: usize = 60;
/// Up to so many customers per agent, branching on assignments is the quickest proof of min-max.
const ASSIGNED_ROUTE: usize = 21;
/// Up to so many, and with three agents or more, priced routes give its best bound.
const PRICED_ROUTE: usize = 50;
/// The nodes for each thread of a first try at assignments, and of a try that other stages may follow.
const FIRST_ASSIGNMENTS: usize = 100;
const MORE_ASSIGNMENTS: usize = 5000;
/// The most elementary steps for the subset DP of one day's agents: some seconds.
const AFFORDABLE_DAY: f64 = 5e9;

/// The most elementary steps for the DP over the days of a schedule: a second or two.
const AFFORDABLE_SCHEDULE: f64 = 1.5e9;
/// With one agent, whole days pay as columns only up to so many customers, since they make the LP dense.
const DAYS_OF_ONE_AGENT: usize = 20;
/// The most stops of a mean route for which a schedule's routes are priced.
const SHORT_SCHEDULED_ROUTE: usize = 22;

/// Runs a method if it suits the model, and tells whether that was a search that could have settled it.
type Stage = fn(&SearchData, &Race) -> bool;

const STAGES: [Stage; 8] = [
    by_giant_tour,
    by_assignments,
    by_subsets,
    by_whole_days,
    by_time_window_labels,
    by_priced_routes,
    by_two_index_cuts,
    by_cuts_per_vehicle,
];

pub(crate) fn run(model: &RoutingModel, race: &Race) -> Result<()> {
    if race.shortcuts().subset_tables
        && subset_dp::is_instant(model, race)
        && subset_dp::require_room(model, race).is_ok()
    {
        // Its answer is turned down only if a real-valued route exceeds a limit by less than its rounding.
        subset_dp::solve(model, race);
        if race.is_over() {
            return Ok(());
        }
    }
    let data = SearchData::new(model, race, NAME)?;
    bounds::prove_quickly(&data, race);
    if model.has_route_per_vehicle() {
        data.warm_up(race, WarmUp::Full);
    }
    let mut has_searched = false;
    for stage in STAGES {
        has_searched |= !race.is_over() && stage(&data, race);
    }
    let anneal = |thread: usize| {
        if thread == 0 && !has_searched && model.form == Form::RoutePerAgent {
            giant_tour::bound(model, race);
        }
        data.annealer(race, thread).search(1.0);
    };
    if race.is_settled() || (race.is_over() && race.has_incumbent()) {
        return Ok(());
    } else if has_searched || race.is_over() {
        race.on_all_threads(anneal);
    } else {
        race.without_proof(anneal);
    }
    Ok(())
}

/// The least total of agents from one depot is that of a single tour.
fn by_giant_tour(data: &SearchData, race: &Race) -> bool {
    let model = data.model();
    let suits = model.form == Form::RoutePerAgent && !model.objective.is_min_max() && giant_tour::is_exact(model);
    if suits {
        // The proof reports its bound only at its end, so a quick one goes first.
        giant_tour::bound(model, race);
        giant_tour::solve(model, race);
    }
    false
}

/// A short try settles the min-max instances that a few customers decide. The others first get a better solution.
fn by_assignments(data: &SearchData, race: &Race) -> bool {
    let model = data.model();
    let customers = model.customers.len();
    let suits = model.objective.is_min_max() && assignments::require_room(model).is_ok();
    if suits {
        assignments::search(data, race, FIRST_ASSIGNMENTS);
    }
    if model.form == Form::RoutePerAgent && (HARD_FOR_WARM_UP..=PROVABLE_AGENTS).contains(&customers) && !race.is_over()
    {
        data.anneal(race, usize::MAX / 2, 3, |_| 2 * customers * customers);
    }
    if suits && customers <= ASSIGNED_ROUTE * model.agents && !race.is_over() {
        // Its bound is strong only in the plane.
        let is_best = model.costs.coords().is_some() && !affords_subsets(model, race);
        assignments::search(data, race, if is_best { usize::MAX } else { MORE_ASSIGNMENTS });
    }
    false
}

fn affords_subsets(model: &RoutingModel, race: &Race) -> bool {
    if !model.has_agents() || !race.shortcuts().subset_tables {
        return false;
    }
    let [tables, over_days] = subset_dp::steps(model);
    let is_quick = if model.is_schedule() {
        // Priced routes are far ahead of the table wherever loads keep routes short.
        model.rules.load.capacity == NO_LIMIT && tables.max(over_days) <= AFFORDABLE_SCHEDULE
    } else {
        tables <= AFFORDABLE_DAY
    };
    is_quick && subset_dp::require_room(model, race).is_ok()
}

fn by_subsets(data: &SearchData, race: &Race) -> bool {
    let suits = affords_subsets(data.model(), race);
    if suits {
        subset_dp::solve(data.model(), race);
    }
    suits
}

/// Whole days give a smaller tree than routes do. Where the days differ, the routes of such a small schedule are priced.
fn by_whole_days(data: &SearchData, race: &Race) -> bool {
    let model = data.model();
    let suits = model.is_schedule()
        && model.rules.load.capacity == NO_LIMIT
        && (model.agents > 1 || (model.limit() < NO_LIMIT && model.customers.len() <= DAYS_OF_ONE_AGENT))
        && days::has_table(model, race)
        && branch_and_price::require_room(model, race).is_ok();
    if suits && !days::prove(data, race) {
        branch_and_price::prove(data, race, |_| ());
    }
    suits
}

fn by_time_window_labels(data: &SearchData, race: &Race) -> bool {
    let suits = tsptw::suits(data.model()) && tsptw::require_room(data.model(), race).is_ok();
    if suits {
        tsptw::search(data, race);
    }
    suits
}

fn by_priced_routes(data: &SearchData, race: &Race) -> bool {
    let model = data.model();
    let customers = model.customers.len();
    let suits = match data {
        SearchData::LoadOnly(data) => {
            customers < SHORT_FLEET_ROUTE * data.graph.fewest_routes() as usize
                && two_index::require_room(model, race).is_ok()
        }
        // Priced routes are no match for the labels of a TSP with windows, but a fleet of one falls back on them.
        SearchData::TimeWarp(_) => !tsptw::suits(model) || model.form == Form::Routes,
        SearchData::Rings(_) if model.is_schedule() => model.is_timed() || has_short_scheduled_routes(model, race),
        SearchData::Rings(_) => {
            model.objective.is_min_max()
                && model.agents > 2
                && customers <= PROVABLE_AGENTS.min(PRICED_ROUTE * model.agents)
        }
    };
    if !suits || branch_and_price::require_room(model, race).is_err() {
        return false;
    } else if model.objective.is_min_max() {
        giant_tour::bound(model, race);
    } else if !model.has_route_per_vehicle() {
        data.warm_up(race, WarmUp::Brief);
    }
    branch_and_price::prove(data, race, |thread| keep_to_heuristic(data, race, thread));
    true
}

/// Whether the customers have to be shared out among routes, and those of the incumbent, if any, are short enough for labels.
pub(super) fn has_short_scheduled_routes(model: &RoutingModel, race: &Race) -> bool {
    let routes = race.incumbent().unwrap_or_default();
    let is_shared = model.rules.load.capacity < NO_LIMIT || (model.agents > 1 && model.limit() < NO_LIMIT);
    is_shared && routes.iter().map(|route| route.sites().len()).sum::<usize>() <= SHORT_SCHEDULED_ROUTE * routes.len()
}

fn by_two_index_cuts(data: &SearchData, race: &Race) -> bool {
    let model = data.model();
    let SearchData::LoadOnly(load_only) = data else { return false };
    if two_index::require_room(model, race).is_err() {
        return false;
    }
    data.warm_up(race, WarmUp::Full);
    let search = two_index::Search::new(load_only, race);
    let customers = model.customers.len();
    let routes = load_only.graph.fewest_routes() as usize;
    if (SHORT_FLEET_ROUTE * routes..LONG_FLEET_ROUTE * routes).contains(&customers)
        && customers <= PROVABLE_FLEET
        && branch_and_price::require_room(model, race).is_ok()
    {
        search.work(0, 1);
        if (race.bound() as f64) < (1.0 - WEAK_ROOT) * race.cutoff() as f64 {
            data.warm_up(race, WarmUp::Brief);
            branch_and_price::prove(data, race, |_| ());
        }
    }
    race.on_all_threads(|thread| {
        if !race.is_over() {
            keep_to_heuristic(data, race, thread);
            search.work(thread, usize::MAX);
        }
    });
    true
}

fn by_cuts_per_vehicle(data: &SearchData, race: &Race) -> bool {
    let model = data.model();
    let SearchData::Rings(data) = data else { return false };
    let suits = model.has_only(per_vehicle::HANDLES)
        && (model.form != Form::RoutePerAgent || model.customers.len() <= PROVABLE_AGENTS)
        && per_vehicle::require_room(model, race).is_ok();
    if suits {
        race.withdraw_explanation();
        per_vehicle::search(data, race);
    }
    suits
}

/// On a large fleet, the last thread anneals before it joins the proof.
fn keep_to_heuristic(data: &SearchData, race: &Race, thread: usize) {
    let model = data.model();
    if !model.has_route_per_vehicle() && model.customers.len() > PROVABLE_FLEET && thread + 1 == race.threads() {
        data.annealer(race, thread).search(if thread == 0 { HEURISTIC_SHARE } else { 1.0 });
    }
}
