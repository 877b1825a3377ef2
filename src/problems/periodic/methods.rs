//! The list of methods, and what `auto` runs.

use super::exact::day_table::DayTable;
use super::exact::{columns, daily, waiting};
use super::ruin::Ruin;
use super::rules::Periodic;
use crate::core::error::Result;
use crate::engine::milp::Program;
use crate::engine::race::Race;
use crate::fleets::annealer;
use crate::fleets::augmentation::improvements;
use crate::fleets::augmentation::{self, Procedure, REGRET};
use crate::fleets::circuits::columns as trips;
use crate::fleets::circuits::rings::Ground;
use crate::fleets::circuits::tables::{self, Shares};
use crate::fleets::circuits::{Circuits, Objective, branch_and_cut, model, search};
use crate::fleets::pricing;
use crate::fleets::rules::NO_LIMIT;
use crate::fleets::rules::{Time, TripRules};
use crate::problems::method::Kind::{Construction, Exact, Search};
use crate::problems::method::{Catalogue, Solvable};
use crate::problems::method::{Method, PREFER, Task};

/// The most elementary steps that `auto` spends on the table of days, and on the DP over it: a second or two each.
const AFFORDABLE_STEPS: f64 = 1.5e9;
/// With fewer steps than this, it is not worth looking for a schedule first.
const INSTANT_STEPS: f64 = 3e7;

impl Solvable for Periodic {
    fn catalogue() -> Catalogue<Self> {
        Catalogue { methods: all(), improvements: improvements::names(improvements::MOVE_VISITS), presolve, program }
    }
}

fn all() -> Vec<Method<Periodic>> {
    let mut methods = vec![
        Method::new(Exact, "auto", "the DP, branch-and-price or branch-and-cut, by size", auto),
        Method::new(
            Exact,
            branch_and_cut::NAME,
            "connectivity cuts per trip and per window, branching on visits first",
            by_cuts,
        ),
        Method::new(
            Exact,
            pricing::NAME,
            "covers the windows with whole days from the subset table, or beyond its size with priced trips",
            by_columns,
        ),
        Method::new(Exact, model::NAME, "Alcock's integer program on HiGHS, with lazy subtour cuts", by_milp),
        Method::new(Exact, tables::NAME, "a DP over the days, on the table of all subsets' best trips", exhaustive),
        Method::new(
            Search,
            annealer::NAME,
            "ruin and recreate that re-chooses visit days, under simulated annealing",
            |task| search::run::<Ruin>(&circuits(task), task.race),
        ),
        Method::new(
            Construction,
            "search-and-bound",
            "largest-sum-insertion; like every procedure, it backtracks at the limit",
            |task| augment(task, Procedure::LARGEST_SUM_INSERTION),
        )
        .taking(&[PREFER]),
    ];
    // A visit that later ones count on cannot be taken back.
    methods.extend(Method::augmenting(augment, &[PREFER]).filter(|method| !method.name.ends_with(REGRET)));
    methods.extend(Procedure::PARTITIONING.map(|(name, summary, procedure)| {
        Method::new(Construction, name, summary, move |task| augment(task, procedure)).taking(&[PREFER])
    }));
    methods
}

fn circuits<'a>(task: &Task<'a, Periodic>) -> Circuits<'a> {
    let (Task { rules, costs, .. }, scale) = (task, task.scene.scale);
    let service = (0..costs.nodes()).map(|node| scale.units(rules.service(node))).collect();
    let time = Time { service, limit: rules.limit.map_or(NO_LIMIT, |limit| scale.limit(limit)) };
    Circuits {
        days: rules.days,
        is_schedule: true,
        revisit: rules.revisit.iter().map(|&days| days.clamp(1, rules.days + 1)).collect(),
        rules: TripRules { time, ..TripRules::none(costs.nodes()) },
        ..Circuits::new(costs, rules.depots.clone(), Objective::Total)
    }
}

fn presolve(task: &Task<Periodic>, method: &Method<Periodic>) {
    if method.kind == Exact
        && !task.race.has_incumbent()
        && let Some(cause) = daily::obstacle(&circuits(task), task.rules.limit, task.scene, task.race)
    {
        task.race.refute(cause);
    }
}

fn program(task: &Task<Periodic>) -> Result<Program> {
    model::compact(&circuits(task), task.scene.scale)
}

fn auto(task: &Task<Periodic>) -> Result<()> {
    let (circuits, race) = (circuits(task), task.race);
    let (has_table, dp_steps) = (has_table(&circuits, race), waiting::steps(&circuits));
    // Whole days give the smaller tree but the denser LP. With one agent that pays only while the table is small.
    let prefers_columns = circuits.agents() > 1 || (circuits.limit() < NO_LIMIT && circuits.sites.len() <= 20);
    if has_table
        && race.takes_shortcuts()
        && dp_steps <= AFFORDABLE_STEPS
        && waiting::require_room(&circuits, race).is_ok()
    {
        exhaustive(task)?;
    } else if has_table && prefers_columns && trips::require_room(&circuits, race).is_ok() {
        by_columns(task)?;
    }
    // A table's answer is turned down only if a real-valued trip exceeds the limit by less than its rounding.
    if race.is_over() {
        return Ok(());
    } else if branch_and_cut::require_room(&circuits, race).is_ok() {
        return by_cuts(task);
    }
    let ground = Ground::new(&circuits, race, "auto")?;
    race.prove(daily::NAME, daily::bound(&ground));
    race.without_proof(|thread| search::new::<Ruin>(&ground, race, thread).search(1.0));
    Ok(())
}

fn exhaustive(task: &Task<Periodic>) -> Result<()> {
    let (circuits, race) = (circuits(task), task.race);
    Shares::require_room(&circuits, race)?;
    waiting::require_room(&circuits, race)?;
    if DayTable::steps(&circuits) + waiting::steps(&circuits) > INSTANT_STEPS {
        warm_up(&circuits, task, tables::NAME)?;
    }
    if let Some(table) = DayTable::new(&circuits, race.stop()) {
        waiting::solve(&table, race);
    }
    Ok(())
}

fn by_columns(task: &Task<Periodic>) -> Result<()> {
    let (circuits, race) = (circuits(task), task.race);
    trips::require_room(&circuits, race)?;
    let ground = warm_up(&circuits, task, pricing::NAME)?;
    if !has_table(&circuits, race) || !race.has_memory(columns::bytes(&circuits)) || !race.takes_shortcuts() {
        trips::prove_by_trips::<Ruin>(&ground, race);
    } else if let Some(table) = DayTable::new(&circuits, race.stop()) {
        columns::search(&table, &ground, race);
    }
    Ok(())
}

fn has_table(circuits: &Circuits, race: &Race) -> bool {
    DayTable::steps(circuits) <= AFFORDABLE_STEPS && Shares::require_room(circuits, race).is_ok()
}

fn by_cuts(task: &Task<Periodic>) -> Result<()> {
    let (circuits, race) = (circuits(task), task.race);
    branch_and_cut::require_room(&circuits, race)?;
    branch_and_cut::search::<Ruin>(&warm_up(&circuits, task, branch_and_cut::NAME)?, race, 0);
    Ok(())
}

fn by_milp(task: &Task<Periodic>) -> Result<()> {
    model::run::<Ruin>(&circuits(task), model::Subtours::Lazy, task.race)
}

/// A first schedule and a first bound, so that a run that is stopped early has both.
fn warm_up<'a>(circuits: &'a Circuits, task: &Task<'a, Periodic>, method: &str) -> Result<Ground<'a>> {
    let ground = Ground::new(circuits, task.race, method)?;
    task.race.prove(daily::NAME, daily::bound(&ground));
    search::warm_up::<Ruin>(&ground, task.race);
    Ok(ground)
}

fn augment(task: &Task<Periodic>, procedure: Procedure) -> Result<()> {
    augmentation::run(&circuits(task), procedure, task.race)
}
