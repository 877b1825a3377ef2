//! The list of methods, and what `auto` runs.

use super::ruin::Ruin;
use super::rules::Orienteering;
use super::{exhaustive, knapsack};
use crate::core::costs::Cost;
use crate::core::error::Result;
use crate::core::route::Route;
use crate::engine::graphs::dijkstra;
use crate::engine::milp::Program;
use crate::engine::race::Race;
use crate::fleets::annealer;
use crate::fleets::augmentation::improvements;
use crate::fleets::augmentation::{self, Procedure};
use crate::fleets::circuits::calendar::Calendar;
use crate::fleets::circuits::rings::Ground;
use crate::fleets::circuits::{Circuits, Objective, branch_and_cut, model, search, tables};
use crate::fleets::rules::{Length, TripRules};
use crate::problems::method::Kind::{self, Exact, Search};
use crate::problems::method::{Catalogue, Solvable};
use crate::problems::method::{Method, Task};

/// Up to here the subset DP is done before an LP could be set up.
const TINY_SITES: usize = 16;

impl Solvable for Orienteering {
    fn catalogue() -> Catalogue<Self> {
        Catalogue { methods: all(), improvements: improvements::names(improvements::EXCHANGE), presolve, program }
    }
}

fn all() -> Vec<Method<Orienteering>> {
    let mut methods = vec![
        method(Exact, "auto", "the subset DP if tiny, else branch-and-cut beside the heuristic", auto),
        method(Exact, branch_and_cut::NAME, "connectivity and blossom cuts, branching on visits first", by_cuts),
        method(Exact, model::NAME, "an arc model on HiGHS, with lazy connectivity cuts", |circuits, race| {
            model::run::<Ruin>(circuits, model::Subtours::Lazy, race)
        }),
        method(
            Exact,
            tables::NAME,
            "the best subset in the Held-Karp table; up to about 24 sites in reach",
            |circuits, race| exhaustive::run(circuits, race, usize::MAX),
        ),
        method(Search, annealer::NAME, "ruin and recreate with 2-opt, under simulated annealing", search::run::<Ruin>),
    ];
    methods.extend(Method::augmenting(augment, &[]));
    methods
}

fn method(kind: Kind, name: &str, summary: &str, run: fn(&Circuits, &Race) -> Result<()>) -> Method<Orienteering> {
    Method::new(kind, name, summary, move |task| posed(task, |circuits| run(circuits, task.race)))
}

/// Shows `work` the problem as a round trip. A path becomes one where every return to the depot leads to the end.
fn posed<T>(task: &Task<Orienteering>, work: impl FnOnce(&Circuits) -> Result<T>) -> Result<T> {
    let (Task { rules, costs, scene, race }, nodes) = (task, task.costs.nodes());
    let score = |node: usize| scene.goal.scale.units_above(rules.score(node));
    let mut scores: Vec<Cost> = (0..nodes).map(score).collect();
    let trip = TripRules { length: Length { limit: scene.scale.limit(rules.limit) }, ..TripRules::none(nodes) };
    let (calendars, depots) = (vec![Calendar::every(2, 1); nodes], vec![rules.depot]);
    let Some(end) = rules.other_end() else {
        return work(&Circuits { rules: trip, calendars, ..Circuits::new(costs, depots, Objective::Score(scores)) });
    };
    race.require_memory(&race.options.method, (size_of::<Cost>() * nodes * nodes) as f64)?;
    scores[rules.depot] += std::mem::take(&mut scores[end]);
    let closed = costs.returning_to(rules.depot, end);
    let mut circuits = Circuits::new(&closed, depots, Objective::Score(scores));
    circuits.sites.retain(|&site| site != end);
    let allows_idle = scene.scale.is_within(scene.distances.between(rules.depot, end), rules.limit);
    work(&Circuits { rules: trip, calendars, end: Some(end), allows_idle, ..circuits })
}

/// Offers the trip without sites, or if that is too long the shortest way to the end. The exact methods rely on it.
fn presolve(task: &Task<Orienteering>, method: &Method<Orienteering>) {
    let (Task { rules, costs, scene, race }, end) = (task, task.rules.last_stop());
    if race.offer("the trip without sites", vec![Route::new([rules.depot, end])]) {
        return;
    }
    let leg = |from, to| costs.get(from, to);
    let Some((length, stops)) = dijkstra::shortest_path(costs.nodes(), rules.depot, end, leg, race.stop()) else {
        return;
    };
    if length <= scene.scale.limit(rules.limit) {
        race.suggest("the shortest path", vec![Route::new(stops)]);
        return;
    }
    let (from, to) = (scene.label(rules.depot), scene.label(end));
    let cause = format!("no way from {from} to {to} keeps to the limit of {}", rules.limit);
    method.give_up(race, cause);
}

fn program(task: &Task<Orienteering>) -> Result<Program> {
    posed(task, |circuits| model::compact(circuits, task.scene.scale))
}

fn auto(circuits: &Circuits, race: &Race) -> Result<()> {
    if circuits.nodes() <= 100
        && race.takes_shortcuts()
        && exhaustive::run(circuits, race, TINY_SITES).is_ok()
        && race.is_over()
    {
        return Ok(());
    }
    if branch_and_cut::require_room(circuits, race).is_ok() {
        return by_cuts(circuits, race);
    }
    let ground = Ground::new(circuits, race, "auto")?;
    race.prove(knapsack::NAME, knapsack::bound(&ground));
    race.without_proof(|thread| search::new::<Ruin>(&ground, race, thread).search(1.0));
    Ok(())
}

fn by_cuts(circuits: &Circuits, race: &Race) -> Result<()> {
    branch_and_cut::require_room(circuits, race)?;
    let ground = Ground::new(circuits, race, branch_and_cut::NAME)?;
    let bound = knapsack::bound(&ground);
    race.prove(knapsack::NAME, bound);
    search::warm_up::<Ruin>(&ground, race);
    branch_and_cut::search::<Ruin>(&ground, race, bound);
    Ok(())
}

fn augment(task: &Task<Orienteering>, procedure: Procedure) -> Result<()> {
    posed(task, |circuits| augmentation::run(circuits, procedure, task.race))
}
