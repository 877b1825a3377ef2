//! The list of methods, and what `auto` runs.

use super::posing::{self, posed};
use super::ruin::Ruin;
use super::rules::Orienteering;
use super::{exhaustive, knapsack};
use crate::core::costs::FORBIDDEN;
use crate::core::error::Result;
use crate::core::route::Route;
use crate::engine::graphs::dijkstra;
use crate::engine::milp::Program;
use crate::engine::race::Race;
use crate::problems::dispatching;
use crate::problems::evidence::{self, Evidence};
use crate::problems::method::Kind::{self, Exact, Search};
use crate::problems::method::{Catalogue, Method, Solvable, Task};
use crate::problems::rules::Rules;
use crate::vrp::circuits::rings::Ground;
use crate::vrp::circuits::{Circuits, branch_and_cut, model, search, tables};
use crate::vrp::dispatch;
use crate::vrp::exact::pricing;
use crate::vrp::heuristics::annealer;
use crate::vrp::heuristics::augmentation::{self, Procedure, improvements};
use crate::vrp::model::resources::{Resource, RouteRules};

/// Up to here the subset DP is done before an LP could be set up.
const TINY_SITES: usize = 16;

impl Solvable for Orienteering {
    fn catalogue() -> Catalogue<Self> {
        Catalogue { methods: all(), improvements: improvements::names(improvements::EXCHANGE), presolve, program }
    }

    fn solve_certified(task: &Task<Self>) -> Result<Evidence> {
        if posing::is_dispatch(task.rules) {
            return dispatching::solve_certified(&posing::dispatch(task)?, task.race);
        }
        task.race.offer("the trip without sites", vec![posing::bare_route(task.rules)]);
        let floor = -(0..task.costs.nodes())
            .map(|node| task.context.goal.scale.units_above(task.rules.score(node)))
            .sum::<i64>();
        posed(task, |circuits| evidence::of_circuits::<Ruin>(circuits, task.race, floor, || false))
    }

    fn unsupported_feature(&self, method: &Method<Self>) -> Option<&'static str> {
        self.variant().filter(|_| posing::is_dispatch(self) && !dispatching::takes(method))
    }

    fn attempt(task: &Task<Self>, catalogue: &Catalogue<Self>, method: &Method<Self>) -> Result<()> {
        if posing::is_dispatch(task.rules) {
            dispatching::run(task, method, posing::dispatch(task)?, task.rules.timetable())
        } else {
            catalogue.run(task, method)
        }
    }
}

fn all() -> Vec<Method<Orienteering>> {
    let mut methods = vec![
        method(Exact, "auto", "the subset DP if tiny, else branch-and-cut beside the heuristic", auto),
        method(Exact, branch_and_cut::NAME, "connectivity and blossom cuts, branching on visits first", by_cuts),
        Method::new(Exact, pricing::NAME, "whole routes as columns, with rank-1 cuts; for teams and windows", |task| {
            dispatching::solve(&posing::dispatch(task)?, pricing::NAME, task.race)
        }),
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

/// Offers the trip without sites, or if that is too long the shortest way to the end. The exact methods rely on it.
fn presolve(task: &Task<Orienteering>, method: &Method<Orienteering>) {
    let (Task { rules, context, race, .. }, end) = (task, task.rules.last_stop());
    if race.offer("the trip without sites", vec![posing::bare_route(rules)]) {
        return;
    }
    // If this fails, so does the method, which then says why.
    let Ok(RouteRules { time, .. }) = posing::timing(task) else { return };
    let leg = |from, to| match task.costs.get(from, to) {
        length @ ..FORBIDDEN => time.along(from, to, length) + time.at(to),
        _ => FORBIDDEN,
    };
    match dijkstra::shortest_path(task.costs.nodes(), rules.depot, end, leg, race.stop()) {
        Some((least, stops)) if least <= time.limit => _ = race.suggest("the shortest path", vec![Route::new(stops)]),
        Some(_) => {
            let (from, to) = (context.label(rules.depot), context.label(end));
            method.give_up(race, format!("no way from {from} to {to} keeps to the limit of {}", rules.limit));
        }
        None => {}
    }
}

fn program(task: &Task<Orienteering>) -> Result<Program> {
    if posing::is_dispatch(task.rules) {
        return dispatch::model::compact(&posing::dispatch(task)?);
    }
    posed(task, |circuits| model::compact(circuits, task.context.clock))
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
