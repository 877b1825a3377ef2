//! The list of methods, and what `auto` runs.

use super::exact::{assignments, bounds, exhaustive};
use super::heuristics::partition::Partition;
use super::heuristics::ruin::Ruin;
use super::heuristics::{constructions, improvements};
use super::rules::{Mtsp, MtspObjective};
use crate::core::error::Result;
use crate::engine::milp::Program;
use crate::problems::evidence::{self, Evidence};
use crate::problems::method::Kind::{Construction, Exact, Search};
use crate::problems::method::{Catalogue, Solvable};
use crate::problems::method::{Method, OUTLIER_THRESHOLD, Task};
use crate::vrp::circuits::columns;
use crate::vrp::circuits::model::{self, Subtours};
use crate::vrp::circuits::rings::Ground;
use crate::vrp::circuits::tables::{self, Shares};
use crate::vrp::circuits::{Circuits, Objective, branch_and_cut, search};
use crate::vrp::exact::pricing;
use crate::vrp::heuristics::annealer;

/// With fewer elementary steps than this, the subset DP is done before anything else could be set up.
const INSTANT_STEPS: f64 = 3e7;
/// Some seconds.
const AFFORDABLE_STEPS: f64 = 5e9;
/// Up to this many sites per agent, branching on assignments is the quickest proof. Up to the second, and with three agents
/// or more, priced trips give the best bound.
const SHORT_TRIP: usize = 21;
const PRICED_TRIP: usize = 50;
/// From this many sites on, a brief local search seldom finds the optimum, and a proof pays dearly for that.
const MANY_SITES: usize = 60;
/// Beyond this, the time is better spent on the local search and the min-sum bound.
const PROVABLE_SITES: usize = 150;

impl Solvable for Mtsp {
    fn catalogue() -> Catalogue<Self> {
        Catalogue {
            methods: all(),
            improvements: improvements::ALL.iter().map(|&(name, _)| name).collect(),
            presolve,
            program,
        }
    }

    fn solve_certified(task: &Task<Self>) -> Result<Evidence> {
        let is_shared = task.rules.is_minmax() && task.rules.depots.len() > 1;
        let objective = if is_shared { Objective::Longest } else { Objective::Total };
        as_round_trips(task, |task| {
            evidence::of_circuits::<Ruin>(&Circuits { objective, ..circuits(task) }, task.race, 0, || is_shared)
        })
    }

    fn attempt(task: &Task<Self>, catalogue: &Catalogue<Self>, method: &Method<Self>) -> Result<()> {
        as_round_trips(task, |task| catalogue.run(task, method))
    }
}

/// Shows `work` the costs on which an open route is a round trip: the way back is free. It is not called if the race ends first.
fn as_round_trips<T: Default>(task: &Task<Mtsp>, work: impl FnOnce(&Task<Mtsp>) -> Result<T>) -> Result<T> {
    let Task { rules, costs, race, .. } = *task;
    if !rules.open {
        return work(task);
    }
    race.require_memory(&race.options.method, 8.0 * (costs.nodes() as f64).powi(2))?;
    let is_depot: Vec<bool> = (0..costs.nodes()).map(|node| rules.depots.contains(&node)).collect();
    let opened = costs.tabulate(
        costs.nodes(),
        false,
        || race.is_over(),
        |from, to| if is_depot[to] { 0 } else { costs.get(from, to) },
    );
    opened.map_or(Ok(T::default()), |costs| work(&Task { costs: &costs, ..*task }))
}

fn all() -> Vec<Method<Mtsp>> {
    let mut methods = vec![
        Method::new(Exact, "auto", "races the methods that suit the size; a solution and a bound at any size", auto),
        Method::new(
            Exact,
            assignments::NAME,
            "assigns sites to agents, with an exact tour bound for each; for short trips",
            by_assignments,
        ),
        Method::new(
            Exact,
            branch_and_cut::NAME,
            "connectivity cuts and combs per agent and for the fleet; for long trips",
            by_cuts,
        ),
        Method::new(
            Exact,
            pricing::NAME,
            "whole trips as columns, under a limit that closes in on the optimum; for many agents",
            by_columns,
        ),
        Method::new(Exact, model::NAME, "an arc model per agent on HiGHS, with lazy subtour cuts", |task| {
            by_milp(task, Subtours::Lazy)
        }),
        Method::new(Exact, model::MTZ_NAME, "the same with Miller-Tucker-Zemlin constraints, for comparison", |task| {
            by_milp(task, Subtours::Ordered)
        }),
        Method::new(Exact, tables::NAME, "a DP over the subsets of the sites; up to about 20", by_subsets),
        Method::new(Search, annealer::NAME, "string removals and tail exchanges, under simulated annealing", |task| {
            search::run::<Ruin>(&circuits(task), task.race)
        }),
    ];
    for &(name, summary, construct) in &constructions::ALL {
        methods.push(partitioning(name, summary, construct));
    }
    methods.push(partitioning(
        "vandermeulen",
        "a random partition, then transfers, swaps and outliers in a loop",
        |partition, race| {
            constructions::random_unbalanced(partition, race);
            improvements::vandermeulen(partition, race);
        },
    ));
    methods
}

/// The method that partitions the sites, applies the chosen improvements, and solves each part as a TSP.
fn partitioning(name: &str, summary: &str, construct: super::heuristics::partition::Step) -> Method<Mtsp> {
    let run = move |task: &Task<Mtsp>| {
        let (circuits, race) = (circuits(task), task.race);
        let mut partition = Partition::new(&circuits, race)?;
        construct(&mut partition, race);
        partition.fill();
        for name in &race.options.improve {
            improvements::ALL
                .iter()
                .filter(|(known, _)| known == name)
                .for_each(|(_, improve)| improve(&mut partition, race));
        }
        race.offer(&race.options.method, circuits.solution(partition.trips(race)));
        Ok(())
    };
    Method::new(Construction, name, summary, run).taking(&[OUTLIER_THRESHOLD])
}

fn circuits<'a>(task: &Task<'a, Mtsp>) -> Circuits<'a> {
    let objective = match task.rules.objective {
        MtspObjective::MinMax => Objective::Longest,
        MtspObjective::MinSum => Objective::Total,
    };
    Circuits {
        allows_idle: task.rules.allow_idle,
        is_open: task.rules.open,
        ..Circuits::new(task.costs, task.rules.depots.clone(), objective)
    }
}

fn presolve(task: &Task<Mtsp>, method: &Method<Mtsp>) {
    let circuits = circuits(task);
    if !circuits.allows_idle && circuits.sites.len() < circuits.agents() {
        let cause = format!(
            "none of the {} agents may be idle, but there are only {} sites",
            circuits.agents(),
            circuits.sites.len()
        );
        method.give_up(task.race, cause);
    }
}

fn program(task: &Task<Mtsp>) -> Result<Program> {
    as_round_trips(task, |task| model::compact(&circuits(task), task.context.scale))
}

fn auto(task: &Task<Mtsp>) -> Result<()> {
    let (circuits, race) = (circuits(task), task.race);
    let steps = Shares::steps(&circuits, circuits.sites.len());
    if steps <= INSTANT_STEPS && race.takes_shortcuts() && by_subsets(task).is_ok() {
        return Ok(());
    }
    let ground = warm_up(&circuits, task, "auto")?;
    if matches!(circuits.objective, Objective::Total) && bounds::is_one_tour(&circuits) {
        // The proof reports its bound only at its end, so a quick one goes first.
        [false, true]
            .into_iter()
            .take_while(|_| !race.is_over())
            .for_each(|solves| bounds::as_one_tour(&circuits, race, solves));
    }
    let has_dp =
        race.takes_shortcuts() && steps <= AFFORDABLE_STEPS && Shares::require_room(&circuits, race, 1).is_ok();
    let (sites, is_longest) = (circuits.sites.len(), matches!(circuits.objective, Objective::Longest));
    let may_assign = is_longest && assignments::require_room(&circuits).is_ok();
    if may_assign {
        // A short try, for the instances that a few sites decide.
        assignments::search(&ground, race, 100);
    }
    if (MANY_SITES..=PROVABLE_SITES).contains(&sites) && !race.is_over() {
        search::anneal::<Ruin>(&ground, race, 2 * sites * sites, 3);
    }
    if may_assign && sites <= SHORT_TRIP * circuits.agents() && !race.is_over() {
        // Its bound is strong only in the plane.
        assignments::search(&ground, race, if has_dp || task.costs.coords().is_none() { 5000 } else { usize::MAX });
    }
    if has_dp && !race.is_over() {
        exhaustive::solve(&circuits, race);
    }
    let may_price = is_longest && circuits.agents() > 2 && sites <= PROVABLE_SITES.min(PRICED_TRIP * circuits.agents());
    if may_price && !race.is_over() && columns::require_room(&circuits, race).is_ok() {
        bounds::as_one_tour(&circuits, race, false);
        columns::prove_by_trips::<Ruin>(&ground, race);
    }
    if race.is_over() {
        return Ok(());
    }
    if sites <= PROVABLE_SITES && branch_and_cut::require_room(&circuits, race).is_ok() {
        race.withdraw_explanation();
        branch_and_cut::search::<Ruin>(&ground, race, race.bound());
    } else {
        race.without_proof(|thread| {
            if thread == 0 {
                bounds::as_one_tour(&circuits, race, false);
            }
            search::new::<Ruin>(&ground, race, thread).search(1.0);
        });
    }
    Ok(())
}

fn by_subsets(task: &Task<Mtsp>) -> Result<()> {
    let (circuits, race) = (circuits(task), task.race);
    Shares::require_room(&circuits, race, 1)?;
    if Shares::steps(&circuits, circuits.sites.len()) > INSTANT_STEPS {
        warm_up(&circuits, task, tables::NAME)?;
    }
    exhaustive::solve(&circuits, race);
    Ok(())
}

fn by_assignments(task: &Task<Mtsp>) -> Result<()> {
    let circuits = circuits(task);
    assignments::require_room(&circuits)?;
    assignments::search(&warm_up(&circuits, task, assignments::NAME)?, task.race, usize::MAX);
    Ok(())
}

fn by_cuts(task: &Task<Mtsp>) -> Result<()> {
    let (circuits, race) = (circuits(task), task.race);
    branch_and_cut::require_room(&circuits, race)?;
    branch_and_cut::search::<Ruin>(&warm_up(&circuits, task, branch_and_cut::NAME)?, race, race.bound());
    Ok(())
}

fn by_columns(task: &Task<Mtsp>) -> Result<()> {
    let (circuits, race) = (circuits(task), task.race);
    columns::require_room(&circuits, race)?;
    columns::prove_by_trips::<Ruin>(&warm_up(&circuits, task, pricing::NAME)?, race);
    Ok(())
}

fn by_milp(task: &Task<Mtsp>, subtours: Subtours) -> Result<()> {
    model::run::<Ruin>(&circuits(task), subtours, task.race)
}

/// A first solution and a first bound, so that a run that is stopped early has both.
fn warm_up<'a>(circuits: &'a Circuits, task: &Task<'a, Mtsp>, method: &str) -> Result<Ground<'a>> {
    let ground = Ground::new(circuits, task.race, method)?;

    bounds::by_remotest_site(&ground, task.context, task.race);
    search::warm_up::<Ruin>(&ground, task.race);
    Ok(ground)
}
