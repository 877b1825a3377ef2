//! The problem as one circuit, the list of methods, and what `auto` runs.

use super::ruin::Ruin;
use super::rules::Pctsp;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::Result;
use crate::core::route::Route;
use crate::core::scale::Scale;
use crate::engine::race::Race;
use crate::engine::sets::bits::members;
use crate::engine::sets::subsets::Subset;
use crate::problems::evidence::{self, Evidence};
use crate::problems::method::Kind::{self, Exact, Search};
use crate::problems::method::{Catalogue, Method, Solvable, Task};
use crate::vrp::circuits::calendar::Calendar;
use crate::vrp::circuits::rings::Ground;
use crate::vrp::circuits::tables::{self, Trips};
use crate::vrp::circuits::{Circuits, Objective, Prizes, branch_and_cut, model, search};
use crate::vrp::heuristics::annealer;

/// Up to here the subset DP is done before an LP could be set up.
const TINY_SITES: usize = 14;

impl Solvable for Pctsp {
    fn catalogue() -> Catalogue<Self> {
        let methods = vec![
            method(Exact, "auto", "the subset DP if tiny, else branch-and-cut beside the heuristic", auto),
            method(Exact, branch_and_cut::NAME, "connectivity cuts and combs, branching on visits first", by_cuts),
            method(Exact, model::NAME, "an arc model on HiGHS, with lazy connectivity cuts", |circuits, race| {
                model::run::<Ruin>(circuits, model::Subtours::Lazy, race)
            }),
            method(Exact, tables::NAME, "the best subset in the Held-Karp table; up to about 24 sites", by_subsets),
            method(
                Search,
                annealer::NAME,
                "ruin and recreate with 2-opt, under simulated annealing",
                search::run::<Ruin>,
            ),
        ];
        Catalogue {
            methods,
            improvements: Vec::new(),
            presolve,
            program: |task| model::compact(&circuits(task), task.context.scale),
        }
    }

    fn solve_certified(task: &Task<Self>) -> Result<Evidence> {
        task.race.offer("the trip without sites", vec![Route::new([task.rules.depot; 2])]);
        evidence::of_circuits::<Ruin>(&circuits(task), task.race, 0, || false)
    }
}

fn method(kind: Kind, name: &str, summary: &str, run: fn(&Circuits, &Race) -> Result<()>) -> Method<Pctsp> {
    Method::new(kind, name, summary, move |task| run(&circuits(task), task.race))
}

fn circuits<'a>(task: &Task<'a, Pctsp>) -> Circuits<'a> {
    let (&Task { rules, costs, context, .. }, [prizes, penalties]) = (task, task.rules.amounts(task.costs.nodes()));
    let scale = Scale::of_amounts(&prizes).unwrap_or(Scale::WHOLE);
    let bounty = Prizes {
        penalties: penalties.into_iter().map(|penalty| context.scale.units(penalty)).collect(),
        prizes: prizes.into_iter().map(|prize| scale.units(prize)).collect(),

        quota: scale.quota(rules.quota),
    };
    let calendars = vec![Calendar::every(2, 1); costs.nodes()];
    Circuits {
        calendars,
        allows_idle: rules.quota == 0.0,
        ..Circuits::new(costs, vec![rules.depot], Objective::Penalised(bounty))
    }
}

/// Offers the trip without sites. The exact methods rely on it.
fn presolve(task: &Task<Pctsp>, method: &Method<Pctsp>) {
    let (&Task { rules, race, .. }, [prizes, _]) = (task, task.rules.amounts(task.costs.nodes()));
    let scale = Scale::of_amounts(&prizes).unwrap_or(Scale::WHOLE);
    race.offer("the trip without sites", vec![Route::new([rules.depot; 2])]);
    let total = scale.sum(prizes);
    if !scale.is_within(rules.quota, total) {
        method.give_up(race, format!("all prizes add up to {total}, below the quota of {}", rules.quota));
    }
}

fn auto(circuits: &Circuits, race: &Race) -> Result<()> {
    if circuits.sites.len() <= TINY_SITES
        && race.takes_shortcuts()
        && by_subsets(circuits, race).is_ok()
        && race.is_over()
    {
        return Ok(());
    } else if branch_and_cut::require_room(circuits, race).is_ok() {
        return by_cuts(circuits, race);
    }
    let ground = lay_ground(circuits, race, "auto")?;
    race.without_proof(|thread| search::new::<Ruin>(&ground, race, thread).search(1.0));
    Ok(())
}

fn by_cuts(circuits: &Circuits, race: &Race) -> Result<()> {
    branch_and_cut::require_room(circuits, race)?;
    let ground = lay_ground(circuits, race, branch_and_cut::NAME)?;
    search::warm_up::<Ruin>(&ground, race);
    branch_and_cut::search::<Ruin>(&ground, race, race.bound());
    Ok(())
}

fn by_subsets(circuits: &Circuits, race: &Race) -> Result<()> {
    let (trips, sites, stop) = (Trips::new(circuits, 0, &circuits.sites), &circuits.sites, race.stop());
    trips.require_room(race, 0)?;
    if sites.len() > TINY_SITES {
        search::warm_up::<Ruin>(&lay_ground(circuits, race, tables::NAME)?, race);
    }
    let Some((Prizes { penalties, prizes, quota }, lengths)) = circuits.bounty().zip(trips.costs(stop)) else {
        return Ok(());
    };
    let (sum, all) = (
        |amounts: &[i64], subset: Subset| members(subset).map(|site| amounts[sites[site]]).sum::<i64>(),
        lengths.len() - 1,
    );
    let rich = (0..=all)
        .take_while(|subset| subset % 4096 != 0 || !stop.is_due())
        .filter(|&subset| sum(prizes, subset) >= *quota);
    let (optimum, best) =
        rich.map(|subset| (lengths[subset] + sum(penalties, all ^ subset), subset)).fold((FORBIDDEN, 0), Ord::min);
    if let Some(stops) = trips.stops(best, stop).filter(|_| !stop.is_due()) {
        race.offer(tables::NAME, circuits.solution([stops]));
        race.prove(tables::NAME, optimum.min(race.cutoff()));
    }
    Ok(())
}

/// With a first bound: each site costs its penalty, or at least the way from its nearest neighbour.
fn lay_ground<'a>(circuits: &'a Circuits<'a>, race: &'a Race<'a>, method: &str) -> Result<Ground<'a>> {
    let ground = Ground::new(circuits, race, method)?;
    let least = |(site, &penalty): (usize, &Cost)| ground.near.at(site).next().map_or(0, |(_, cost)| cost.min(penalty));
    let bound: Cost =
        circuits.bounty().into_iter().flat_map(|bounty| bounty.penalties.iter().enumerate()).map(least).sum();
    race.prove("nearest neighbours", bound.min(race.cutoff()));
    Ok(ground)
}
