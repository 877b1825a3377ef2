//! Merging solutions (Beimers, 2015): the best choice among their trips, and the best solution on their legs.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use rustc_hash::FxHashSet;

use super::capacitated::Capacitated;
use super::methods::{self, EXACT_TOUR};
use super::sweep;
use crate::core::costs::FORBIDDEN;
use crate::core::error::{Error, Result, unknown};
use crate::core::outcome::Merging;
use crate::core::route::Route;
use crate::engine::cutting::Margin;
use crate::engine::graphs::treewidth::{Budget, Cover, Decomposition, Depot, Link};
use crate::engine::race::Race;
use crate::problems::method::Task;
use crate::vrp::deliveries::branch_and_cut::{self, Leg};
use crate::vrp::deliveries::columns;
use crate::vrp::deliveries::ground::Ground;
use crate::vrp::deliveries::search;
use crate::vrp::deliveries::{Deliveries, Plan, savings};
use crate::vrp::exact::pricing::{Pool, arcs_of};
use crate::vrp::heuristics::annealer;

const TREE_DP: &str = "tree-dp";
const PARTITIONING: &str = "set-partitioning";
/// A few seconds.
const DP_STEPS: u64 = 100_000_000;
const DP_WIDTH: usize = 9;
/// Without a time limit, each thread gives up a search after so many nodes.
const NODES: usize = 200;

/// Merges the valid `solutions` and those of so many runs. `None` if there is no solution to merge.
pub(crate) fn merge<R: Capacitated>(task: &Task<R>, solutions: &[&Vec<Route>], runs: usize) -> Result<Option<Merging>> {
    let (deliveries, race) = (&task.rules.deliveries(task.costs), task.race);
    let (mut inputs, mut seen): (Vec<Vec<Route>>, _) =
        (solutions.iter().map(|&routes| routes.clone()).collect(), FxHashSet::default());
    if let Some(cause) = task.rules.obstacle(task.context) {
        race.refute(cause);
        return Ok(None);
    }
    // A race apart keeps the solution of the ground's own construction out of the merge.
    let mut ground = None;
    race.nested(1, &|_| None, |apart| ground = Some(Ground::new(deliveries, apart)));
    let Some(ground) = ground else { return Ok(None) };
    match race.options.runs_of.as_deref().unwrap_or(annealer::NAME) {
        _ if deliveries.customers().is_empty() => inputs.extend(vec![Vec::new(); runs]),
        annealer::NAME => inputs.extend(anneal(&ground, race, runs, &mut seen)),
        sweep::NAME if runs > 0 => {
            let plans = [savings::build(deliveries, race.stop())].into_iter().chain(sweep::build(
                deliveries,
                task.context,
                runs - 1,
            )?);
            inputs.extend(plans.map(|plan| methods::finish(deliveries, plan, &[EXACT_TOUR.1], race)));
        }
        sweep::NAME => {}
        other => return Err(Error::input(unknown("kind of run", other, [annealer::NAME, sweep::NAME]))),
    }
    inputs.retain(|routes| race.offer("input", routes.clone()));
    let Some(best_input) = inputs
        .iter()
        .filter_map(|routes| task.rules.judge(task.context, &mut routes.clone()).objective)
        .reduce(f64::min)
    else {
        race.explain("no run found a solution to merge");
        return Ok(None);
    };

    let (started, plans): (_, Vec<Plan>) =
        (Instant::now(), inputs.iter().map(|routes| deliveries.plan(routes)).collect());
    let mut legs: Vec<(usize, usize)> =
        plans.iter().flatten().flat_map(|trip| arcs_of(trip)).map(|(from, to)| deliveries.leg(from, to)).collect();
    legs.sort_unstable();
    legs.dedup();
    let (edges, nodes) = (legs.len(), if race.options.time_limit.is_some() { usize::MAX } else { NODES });
    let width = Decomposition::new(
        legs.iter().copied().map(|(u, v)| (if u == 0 { v } else { u }, if v == 0 { u } else { v })),
        race.stop(),
    );
    let width = width.map(|decomposition| decomposition.width());
    let trips = choose_trips(deliveries, race, plans.concat().into_iter().chain(seen));
    let search = branch_and_cut::Search::within(&ground, race, legs);
    search.work(0, 1);
    let mut is_solved = by_tree_dp(deliveries, race, search.take_margins()).is_some();
    let solver = if is_solved { TREE_DP } else { branch_and_cut::NAME };
    if !is_solved {
        race.on_all_threads(|thread| search.work(thread, nodes));
        is_solved = search.bound() >= race.cutoff();
    }
    let (tours, solver, seconds) = (inputs.len(), solver.to_owned(), started.elapsed().as_secs_f64());
    Ok(Some(Merging { tours, edges, width, best_input, solver, is_solved, trips: Some(trips), seconds }))
}

/// Independent rounds of `heuristic` on all threads, in the order of their seeds. They leave a third of the time limit.
fn anneal(ground: &Ground, race: &Race, runs: usize, seen: &mut FxHashSet<Vec<usize>>) -> Vec<Vec<Route>> {
    let (deliveries, results, stop) = (ground.deliveries, Mutex::new(Vec::new()), race.stop().after_share(2.0 / 3.0));
    let referee = |routes: &mut [Route]| {
        let length =
            deliveries.plan(routes).iter().fold(0, |length, trip| (length + deliveries.length(trip)).min(FORBIDDEN));
        (length < FORBIDDEN && routes.len() <= deliveries.vehicles).then_some(length as f64)
    };
    race.on_all_threads(|thread| {
        for run in (thread..runs).step_by(race.threads()).take_while(|&run| run == 0 || !stop.is_due()) {
            let (share, mut trips) = (1.0 / (runs - run).div_ceil(race.threads()) as f64, None);
            let (best, _) = race.nested_until(&stop.after_share(share), 1, &referee, |alone| {
                let mut annealer = search::new(ground, alone, run);
                (annealer.neighbourhood.seen, annealer.clock) =
                    (Some(FxHashSet::default()), Some(alone.stop().clone()));
                annealer.round_steps *= 2;
                annealer.run_round();
                trips = annealer.neighbourhood.seen;
            });
            results.lock().unwrap_or_else(PoisonError::into_inner).push((run, best, trips));
        }
    });
    let mut results = results.into_inner().unwrap_or_default();
    results.sort_by_key(|&(run, ..)| run);
    seen.extend(results.iter_mut().flat_map(|(.., trips)| trips.take()).flatten());
    results.into_iter().filter_map(|(_, best, _)| best).collect()
}

/// Set partitioning over these trips, of which each set of customers keeps its shortest. Tells how many those are.
fn choose_trips(deliveries: &Deliveries, race: &Race, trips: impl Iterator<Item = Vec<usize>>) -> usize {
    const MOST_TRIPS: usize = 100_000;
    let key = |stops: &[usize]| {
        let mut set = stops.to_vec();
        set.sort_unstable();
        set
    };
    let rated = trips.take(MOST_TRIPS).map(|stops| (key(&stops), deliveries.length(&stops), stops));
    let mut rated: Vec<_> = rated.filter(|trip| trip.1 < FORBIDDEN).collect();
    rated.sort_unstable();
    rated.dedup_by(|later, kept| later.0 == kept.0);
    let (mut pool, count) = (Pool::new(deliveries.nodes()), rated.len());
    rated.iter().for_each(|(_, length, stops)| pool.push(stops, *length));
    if count > 0 {
        columns::choose(deliveries, pool, race, PARTITIONING, NODES / 4, race.stop().after_share(0.6));
    }
    count
}

/// Offers the best solution on these legs, if it beats the cutoff. `None` if the DP does not suit them, or gave up.
///
/// Loads multiply the DP's entries, so it drops those whose legs already take up the whole gap of the union's LP.
fn by_tree_dp(deliveries: &Deliveries, race: &Race, legs: Vec<Margin<Leg>>) -> Option<()> {
    // A link carries the demands of both its ends, so a trip's links carry twice its load.
    let capacity = u32::try_from(2 * deliveries.rules.load.capacity)
        .ok()
        .filter(|_| deliveries.is_symmetric() && !legs.is_empty())?;
    let links = |Margin { column: Leg(u, v), bounds: (lower, upper), share }: Margin<Leg>| {
        let (u, v) = (u as usize, v as usize);
        let (cost, load) =
            (deliveries.cost(u, v), (deliveries.rules.load.demands[u] + deliveries.rules.load.demands[v]) as u32);
        (0..upper).map(move |copy| Link {
            ends: (u, v),
            cost,
            is_forced: copy < lower,
            load,
            share: if copy < lower { 0 } else { share },
        })
    };
    let links: Vec<Link> = legs.into_iter().flat_map(links).collect();
    let trips = Some(deliveries.vehicles as u32).filter(|_| deliveries.vehicles < deliveries.customers().len());
    let cover =
        Cover { nodes: deliveries.customers().len(), links: &links, depot: Some(Depot { node: 0, capacity, trips }) };
    let decomposition = cover.decompose(race.stop()).filter(|decomposition| decomposition.width() <= DP_WIDTH)?;
    let budget =
        Budget { steps: DP_STEPS, bytes: race.options.memory_limit / 4 * 3, stop: &race.stop().after_share(0.5) };
    let Some(chosen) = cover.solve(&decomposition, budget)? else { return Some(()) };
    let plan = deliveries.trace(&chosen.into_iter().map(|link| links[link].ends).collect::<Vec<_>>());
    race.offer(TREE_DP, deliveries.routes(plan)).then_some(())
}
