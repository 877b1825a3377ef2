//! The list of methods, and what `auto` runs.

use super::causes;
use super::exact::day_table::{self, DayTable};
use super::exact::{columns, waiting};
use super::posing::circuits;
use super::ruin::Ruin;
use super::rules::Periodic;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::Result;
use crate::engine::milp::Program;
use crate::engine::race::Race;
use crate::problems::dispatching;
use crate::problems::evidence::{self, Evidence};
use crate::problems::method::Kind::{Construction, Exact, Search};
use crate::problems::method::{Catalogue, Solvable};
use crate::problems::method::{Method, PREFER, Task};
use crate::problems::rules::Rules;
use crate::vrp::circuits::columns as trips;
use crate::vrp::circuits::rings::Ground;
use crate::vrp::circuits::tables;
use crate::vrp::circuits::{Circuits, branch_and_cut, model, search};
use crate::vrp::exact::pricing;
use crate::vrp::heuristics::annealer;
use crate::vrp::heuristics::augmentation::improvements;
use crate::vrp::heuristics::augmentation::{self, Procedure, REGRET};
use crate::vrp::model::resources::NO_LIMIT;

/// The most elementary steps that `auto` spends on the table of days, and on the DP over it: a second or two each.
const AFFORDABLE_STEPS: f64 = 1.5e9;
/// With fewer steps than this, it is not worth looking for a schedule first.
const INSTANT_STEPS: f64 = 3e7;

/// The most stops of a mean trip for which `auto` prices trips.
const SHORT_TRIP: usize = 22;

impl Solvable for Periodic {
    fn catalogue() -> Catalogue<Self> {
        Catalogue { methods: all(), improvements: improvements::names(improvements::MOVE_VISITS), presolve, program }
    }

    fn solve_certified(task: &Task<Self>) -> Result<Evidence> {
        let circuits = &circuits(task)?;
        let prices =
            || circuits.timing.is_some() || task.rules.patterns.is_some() || has_short_trips(circuits, task.race);
        evidence::of_circuits::<Ruin>(circuits, task.race, 0, prices)
    }

    fn unsupported_feature(&self, method: &Method<Self>) -> Option<&'static str> {
        self.variant().filter(|_| !dispatching::takes(method))
    }
}

fn all() -> Vec<Method<Periodic>> {
    let mut methods = vec![
        exact("auto", "the DP, branch-and-price or branch-and-cut, by size", auto),
        exact(
            branch_and_cut::NAME,
            "connectivity cuts per trip and per window, and combs, branching on visits first",
            by_cuts,
        ),
        exact(
            pricing::NAME,
            "covers the windows with whole days from the subset table, or beyond its size with priced trips",
            by_columns,
        ),
        exact(model::NAME, "Alcock's integer program on HiGHS, with lazy subtour cuts", by_milp),
        exact(tables::NAME, "a DP over the days, on the table of all subsets' best trips", exhaustive),
        Method::new(
            Search,
            annealer::NAME,
            "ruin and recreate that re-chooses visit days, under simulated annealing",
            |task| search::run::<Ruin>(&circuits(task)?, task.race),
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

/// A method that follows a proof of infeasibility with a search for its cause.
fn exact(name: &str, summary: &str, run: fn(&Task<Periodic>) -> Result<()>) -> Method<Periodic> {
    Method::new(Exact, name, summary, move |task| {
        run(task)?;
        if task.race.bound() >= FORBIDDEN
            && let Some(cause) = causes::in_one_day(&circuits(task)?, task.context, task.race)
        {
            task.race.explain(cause);
        }
        Ok(())
    })
}

fn presolve(task: &Task<Periodic>, method: &Method<Periodic>) {
    // If this fails, so does the method, which then says why.
    let (&Task { rules, context, race, .. }, Ok(circuits)) = (task, circuits(task)) else { return };
    let looks_further = method.kind == Exact && !race.has_incumbent();
    let further = || looks_further.then(|| causes::in_the_distances(&circuits, rules, context, race))?;
    if let Some(cause) = causes::in_the_data(&circuits, rules, context).or_else(further) {
        method.give_up(race, cause);
    }
}

fn program(task: &Task<Periodic>) -> Result<Program> {
    model::compact(&circuits(task)?, task.context.scale)
}

fn auto(task: &Task<Periodic>) -> Result<()> {
    let (circuits, race) = (circuits(task)?, task.race);
    let (has_table, dp_steps) = (has_table(&circuits, race), waiting::steps(&circuits));
    let is_loaded = circuits.rules.load.capacity < NO_LIMIT;
    // Priced trips are far ahead of the table wherever loads keep trips short.
    let is_quick =
        if is_loaded { DayTable::steps(&circuits) + dp_steps <= INSTANT_STEPS } else { dp_steps <= AFFORDABLE_STEPS };
    // Whole days give the smaller tree but the denser LP. With one agent that pays only while the table is small.
    let prefers_days =
        !is_loaded && (circuits.agents() > 1 || (circuits.limit() < NO_LIMIT && circuits.sites.len() <= 20));
    if has_table && race.takes_shortcuts() && is_quick && waiting::require_room(&circuits, race).is_ok() {
        exhaustive(task)?;
    } else if has_table && prefers_days && trips::require_room(&circuits, race).is_ok() {
        by_columns(task)?;
    }
    // A table's answer is turned down only if a real-valued trip exceeds the limit by less than its rounding.
    if race.is_over() {
        return Ok(());
    }
    let ground = Ground::new(&circuits, race, "auto")?;
    prove_by_neighbours(&ground, race);
    let [may_price, may_cut] =
        [trips::require_room(&circuits, race), branch_and_cut::require_room(&circuits, race)].map(|room| room.is_ok());
    let may_cut = may_cut && circuits.timing.is_none();
    if may_price || may_cut {
        search::warm_up::<Ruin>(&ground, race);
    }
    let prices = may_price && (circuits.timing.is_some() || has_short_trips(&circuits, race));
    if prices && !race.is_over() {
        trips::prove_by_trips::<Ruin>(&ground, race);
    }
    if race.is_over() {
        return Ok(());
    } else if may_cut {
        branch_and_cut::search::<Ruin>(&ground, race, 0);
    } else {
        race.without_proof(|thread| search::new::<Ruin>(&ground, race, thread).search(1.0));
    }
    Ok(())
}

/// Whether the sites have to be shared out among trips, and those of the incumbent, if any, are short enough for labels.
fn has_short_trips(circuits: &Circuits, race: &Race) -> bool {
    let routes = race.incumbent().unwrap_or_default();
    let is_shared = circuits.rules.load.capacity < NO_LIMIT || (circuits.agents() > 1 && circuits.limit() < NO_LIMIT);
    is_shared && routes.iter().map(|route| route.sites().len()).sum::<usize>() <= SHORT_TRIP * routes.len()
}

fn exhaustive(task: &Task<Periodic>) -> Result<()> {
    let (circuits, race) = (circuits(task)?, task.race);
    DayTable::require_room(&circuits, race)?;
    waiting::require_room(&circuits, race)?;
    if DayTable::steps(&circuits) + waiting::steps(&circuits) > INSTANT_STEPS {
        warm_up(&circuits, task, tables::NAME)?;
    }
    match DayTable::new(&circuits, race.stop()) {
        Some(table) => waiting::solve(&table, race),
        None if race.is_over() => {}
        None => race.explain("the trips through all subsets do not fit their table"),
    }
    Ok(())
}

fn by_columns(task: &Task<Periodic>) -> Result<()> {
    let (circuits, race) = (circuits(task)?, task.race);
    trips::require_room(&circuits, race)?;
    let ground = warm_up(&circuits, task, pricing::NAME)?;
    let has_days =
        has_table(&circuits, race) && day_table::is_uniform(&circuits) && race.has_memory(columns::bytes(&circuits));
    if !has_days || !race.takes_shortcuts() {
        trips::prove_by_trips::<Ruin>(&ground, race);
    } else if let Some(table) = DayTable::new(&circuits, race.stop()) {
        columns::search(&table, &ground, race);
    }
    Ok(())
}

fn has_table(circuits: &Circuits, race: &Race) -> bool {
    DayTable::steps(circuits) <= AFFORDABLE_STEPS && DayTable::require_room(circuits, race).is_ok()
}

fn by_cuts(task: &Task<Periodic>) -> Result<()> {
    let (circuits, race) = (circuits(task)?, task.race);
    branch_and_cut::require_room(&circuits, race)?;
    branch_and_cut::search::<Ruin>(&warm_up(&circuits, task, branch_and_cut::NAME)?, race, 0);
    Ok(())
}

fn by_milp(task: &Task<Periodic>) -> Result<()> {
    model::run::<Ruin>(&circuits(task)?, model::Subtours::Lazy, task.race)
}

/// A first schedule and a first bound, so that a run that is stopped early has both.
fn warm_up<'a>(circuits: &'a Circuits, task: &Task<'a, Periodic>, method: &str) -> Result<Ground<'a>> {
    let ground = Ground::new(circuits, task.race, method)?;
    prove_by_neighbours(&ground, task.race);
    search::warm_up::<Ruin>(&ground, task.race);
    Ok(ground)
}

/// Each visit that is due costs its service, and at least the way from the site's nearest neighbour.
fn prove_by_neighbours(ground: &Ground, race: &Race) {
    let circuits = ground.circuits;
    let visits = |site: usize| circuits.calendars[site].fewest_visits(0..circuits.days).unwrap_or(0) as Cost;
    let least = |site: usize| circuits.charge(site) + ground.near.at(site).next().map_or(0, |(_, cost)| cost);
    race.prove("nearest neighbours", circuits.sites.iter().map(|&site| visits(site) * least(site)).sum());
}

fn augment(task: &Task<Periodic>, procedure: Procedure) -> Result<()> {
    augmentation::run(&circuits(task)?, procedure, task.race)
}
