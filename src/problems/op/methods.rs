//! The list of methods, and what `auto` runs.

use super::Orienteering;
use super::exact::{exhaustive, knapsack};
use super::heuristics::ruin::Ruin;
use crate::core::error::Result;
use crate::engine::milp::Program;
use crate::problems::Task;
use crate::problems::method::Kind::{Exact, Search};
use crate::problems::method::Method;
use crate::problems::shared::augmentation::{self, Procedure};
use crate::problems::shared::circuits::{Circuits, Objective, branch_and_cut, model};
use crate::problems::shared::search::{self, Ground};
use crate::problems::shared::tables;

/// Up to here the subset DP is done before an LP could be set up.
const TINY_SITES: usize = 16;

pub(super) fn all() -> Vec<Method<Orienteering>> {
    let mut methods = vec![
        Method::new(Exact, "auto", "the subset DP if tiny, else branch-and-cut beside the heuristic", auto),
        Method::new(Exact, branch_and_cut::NAME, "connectivity and blossom cuts, branching on visits first", by_cuts),
        Method::new(Exact, model::NAME, "an arc model on HiGHS, with lazy connectivity cuts", by_milp),
        Method::new(
            Exact,
            tables::NAME,
            "the best subset in the Held-Karp table; up to about 24 sites in reach",
            |task| exhaustive::run(&circuits(task), task.race, usize::MAX).map(drop),
        ),
        Method::new(Search, search::NAME, "ruin and recreate with 2-opt, under simulated annealing", |task| {
            search::run::<Ruin>(&circuits(task), task.race)
        }),
    ];
    methods.extend(augmentation::methods(augment, &[]));
    methods
}

fn circuits<'a>(task: &Task<'a, Orienteering>) -> Circuits<'a> {
    let (Task { rules, costs, instance, .. }, nodes) = (task, task.costs.nodes());
    let scores = (0..nodes).map(|node| instance.goal.scale.units_above(rules.score(node))).collect();
    let circuits = Circuits::new(costs, vec![rules.depot], Objective::Score(scores));
    Circuits { limit: instance.scale.limit(rules.limit), revisit: vec![2; nodes], ..circuits }
}

pub(super) fn program(task: &Task<Orienteering>) -> Result<Program> {
    model::compact(&circuits(task), task.instance.scale)
}

fn auto(task: &Task<Orienteering>) -> Result<()> {
    let (circuits, race) = (circuits(task), task.race);
    if circuits.nodes() <= 100 && exhaustive::run(&circuits, race, TINY_SITES).is_ok() && race.is_over() {
        return Ok(());
    }
    if branch_and_cut::require_room(&circuits, race).is_ok() {
        return by_cuts(task);
    }
    let ground = Ground::new(&circuits, race, "auto")?;
    race.prove(knapsack::NAME, knapsack::bound(&ground));
    race.without_proof(|thread| search::search::<Ruin>(&ground, race, thread));
    Ok(())
}

fn by_cuts(task: &Task<Orienteering>) -> Result<()> {
    let (circuits, race) = (circuits(task), task.race);
    branch_and_cut::require_room(&circuits, race)?;
    let ground = Ground::new(&circuits, race, branch_and_cut::NAME)?;
    let bound = knapsack::bound(&ground);
    race.prove(knapsack::NAME, bound);
    search::warm_up::<Ruin>(&ground, race);
    branch_and_cut::search::<Ruin>(&ground, race, bound);
    Ok(())
}

fn by_milp(task: &Task<Orienteering>) -> Result<()> {
    model::run::<Ruin>(&circuits(task), model::Subtours::Lazy, task.race)
}

fn augment(task: &Task<Orienteering>, procedure: Procedure) -> Result<()> {
    augmentation::run(&circuits(task), procedure, task.race)
}
