//! Merging solutions (Beimers, 2015): the best choice among their routes, and the best solution on their arcs.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use rustc_hash::FxHashSet;

use super::methods::{self, EXACT_TOUR};
use super::sweep;
use crate::core::costs::FORBIDDEN;
use crate::core::error::{Error, Result, unknown};
use crate::core::outcome::Merging;
use crate::core::route::{Route, arcs_of};
use crate::engine::cutting::Margin;
use crate::engine::graphs::treewidth::{Budget, Cover, Decomposition, Depot, Link};
use crate::engine::race::Race;
use crate::problems::method::{Kind, Task};
use crate::problems::routing::Routed;
use crate::vrp::exact::branch_and_cut::two_index::{self, Edge};
use crate::vrp::exact::pricing::Pool;
use crate::vrp::exact::{branch_and_cut, branch_and_price};
use crate::vrp::heuristics::annealer::{self, Annealer};
use crate::vrp::heuristics::strings::{LoadOnly, StringSearch};
use crate::vrp::heuristics::{SearchData, savings};
use crate::vrp::model::{Sequences, TwoIndexGraph};

const TREE_DP: &str = "tree-dp";
const PARTITIONING: &str = "set-partitioning";
/// The tree DP gives up after this many steps, or a few seconds. More solve more merges, and delay branch-and-cut on
/// the rest.
const DP_STEPS: u64 = 100_000_000;
/// The widest tree decomposition that the DP is tried on. Its tables grow exponentially with the width.
const DP_WIDTH: usize = 9;
/// Without a time limit, each thread gives up a search after this many nodes. More finish more merges, in more time.
const MOST_NODES: usize = 200;
/// The shares of the remaining time that the runs, set partitioning and the tree DP may take in turn. Each leaves the
/// rest to the stages after it.
const RUNS_SHARE: f64 = 2.0 / 3.0;
const PARTITIONING_SHARE: f64 = 0.6;
const DP_SHARE: f64 = 0.5;

/// Merges the valid `solutions` and those of so many runs. `None` if there is no solution to merge.
pub(crate) fn merge<R: Routed>(task: &Task<R>, solutions: &[&Vec<Route>], runs: usize) -> Result<Option<Merging>> {
    let race = task.race;
    let model = &R::to_model(task)?;
    let mut inputs: Vec<Vec<Route>> = solutions.iter().map(|&routes| routes.clone()).collect();
    let mut seen = FxHashSet::default();
    if let Some(cause) = R::presolve(task, model, Kind::Construction) {
        race.refute(cause);
        return Ok(None);
    }
    // Building the search data offers a solution of its own, which a nested race keeps out of the merge.
    let mut data = None;
    race.nested(1, &|_| None, |inner| data = Some(SearchData::LoadOnly(LoadOnly::new(model, inner))));
    let Some(search_data @ SearchData::LoadOnly(data)) = &data else { return Ok(None) };
    let graph = &data.graph;
    match race.options.runs_of.as_deref().unwrap_or(annealer::NAME) {
        _ if graph.customers().is_empty() => inputs.extend(vec![Vec::new(); runs]),
        annealer::NAME => inputs.extend(anneal(data, race, runs, &mut seen)),
        sweep::NAME if runs > 0 => {
            let plans = [savings::build(graph, race.stop())].into_iter().chain(sweep::build(graph, runs - 1)?);
            inputs.extend(plans.map(|plan| methods::finish(graph, plan, &[EXACT_TOUR.1], race)));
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

    let started = Instant::now();
    let plans: Vec<Sequences> = inputs.iter().map(|routes| graph.plan(routes)).collect();
    let mut arcs: Vec<(usize, usize)> =
        plans.iter().flatten().flat_map(|route| arcs_of(route)).map(|(from, to)| graph.arc(from, to)).collect();
    arcs.sort_unstable();
    arcs.dedup();
    let edges = arcs.len();
    let nodes = if race.options.time_limit.is_some() { usize::MAX } else { MOST_NODES };
    let width = Decomposition::new(
        arcs.iter().copied().map(|(u, v)| (if u == 0 { v } else { u }, if v == 0 { u } else { v })),
        race.stop(),
    );
    let width = width.map(|decomposition| decomposition.width());
    let routes = choose_routes(search_data, graph, race, plans.concat().into_iter().chain(seen));
    let search = two_index::Search::within(data, race, arcs);
    search.work(0, 1);
    let mut is_solved = by_tree_dp(graph, race, search.take_margins()).is_some();
    let solver = if is_solved { TREE_DP } else { branch_and_cut::NAME };
    if !is_solved {
        race.on_all_threads(|thread| search.work(thread, nodes));
        is_solved = search.bound() >= race.cutoff();
    }
    let tours = inputs.len();
    let solver = solver.to_owned();
    let seconds = started.elapsed().as_secs_f64();
    Ok(Some(Merging { tours, edges, width, best_input, solver, is_solved, trips: Some(routes), seconds }))
}

/// Runs independent rounds of `heuristic` on all threads, and returns their solutions in the order of their seeds.
fn anneal(data: &LoadOnly, race: &Race, runs: usize, seen: &mut FxHashSet<Vec<usize>>) -> Vec<Vec<Route>> {
    let graph = &data.graph;
    let results = Mutex::new(Vec::new());
    let stop = race.stop().after_share(RUNS_SHARE);
    let evaluate = |routes: &mut [Route]| {
        let length = graph.plan(routes).iter().fold(0, |length, route| (length + graph.length(route)).min(FORBIDDEN));
        (length < FORBIDDEN && routes.len() <= graph.vehicles).then_some(length as f64)
    };
    race.on_all_threads(|thread| {
        for run in (thread..runs).step_by(race.threads()).take_while(|&run| run == 0 || !stop.is_due()) {
            let share = 1.0 / (runs - run).div_ceil(race.threads()) as f64;
            let mut routes = None;
            let (best, _) = race.nested_until(&stop.after_share(share), 1, &evaluate, |alone| {
                let mut annealer = Annealer::new(Box::new(StringSearch::new(data, alone)), alone, run);
                (annealer.neighbourhood.pool, annealer.clock) =
                    (Some(FxHashSet::default()), Some(alone.stop().clone()));
                annealer.round_steps *= 2;
                annealer.run_round();
                routes = annealer.neighbourhood.pool;
            });
            results.lock().unwrap_or_else(PoisonError::into_inner).push((run, best, routes));
        }
    });
    let mut results = results.into_inner().unwrap_or_default();
    results.sort_by_key(|&(run, ..)| run);
    seen.extend(results.iter_mut().flat_map(|(.., routes)| routes.take()).flatten());
    results.into_iter().filter_map(|(_, best, _)| best).collect()
}

/// Solves set partitioning over the shortest of these routes for each set of customers. Returns how many those are.
fn choose_routes(
    data: &SearchData,
    graph: &TwoIndexGraph,
    race: &Race,
    routes: impl Iterator<Item = Vec<usize>>,
) -> usize {
    /// The most routes to choose from. More give a better choice and a slower LP.
    const MOST_ROUTES: usize = 100_000;
    let key = |stops: &[usize]| {
        let mut set = stops.to_vec();
        set.sort_unstable();
        set
    };
    let rated = routes.take(MOST_ROUTES).map(|stops| (key(&stops), graph.length(&stops), stops));
    let mut rated: Vec<_> = rated.filter(|route| route.1 < FORBIDDEN).collect();
    rated.sort_unstable();
    rated.dedup_by(|later, kept| later.0 == kept.0);
    let mut pool = Pool::new(graph.nodes());
    let count = rated.len();
    rated.iter().for_each(|(_, length, stops)| pool.push(stops, *length));
    if count > 0 {
        branch_and_price::choose(
            data,
            pool,
            race,
            PARTITIONING,
            MOST_NODES / 4,
            race.stop().after_share(PARTITIONING_SHARE),
        );
    }
    count
}

/// Offers the best solution on these arcs, if it beats the cutoff. `None` if the DP does not suit them, or gave up.
///
/// Loads multiply the DP's entries, so it drops those whose arcs already take up the whole gap of the union's LP.
fn by_tree_dp(graph: &TwoIndexGraph, race: &Race, arcs: Vec<Margin<Edge>>) -> Option<()> {
    // A link carries the demands of both its ends, so a route's links carry twice its load.
    let capacity = u32::try_from(2 * graph.load.capacity).ok().filter(|_| graph.is_symmetric() && !arcs.is_empty())?;
    let links = |Margin { column: Edge(u, v), bounds: (lower, upper), share }: Margin<Edge>| {
        let (u, v) = (u as usize, v as usize);
        let cost = graph.cost(u, v);
        let load = (graph.load.demands[u] + graph.load.demands[v]) as u32;
        (0..upper).map(move |copy| Link {
            ends: (u, v),
            cost,
            is_forced: copy < lower,
            load,
            share: if copy < lower { 0 } else { share },
        })
    };
    let links: Vec<Link> = arcs.into_iter().flat_map(links).collect();
    let routes = Some(graph.vehicles as u32).filter(|_| graph.vehicles < graph.customers().len());
    let cover = Cover {
        nodes: graph.customers().len(),
        links: &links,
        depot: Some(Depot { node: 0, capacity, trips: routes }),
    };
    let decomposition = cover.decompose(race.stop()).filter(|decomposition| decomposition.width() <= DP_WIDTH)?;
    let budget =
        Budget { steps: DP_STEPS, bytes: race.options.memory_limit / 4 * 3, stop: &race.stop().after_share(DP_SHARE) };
    let Some(chosen) = cover.solve(&decomposition, budget)? else { return Some(()) };
    let plan = graph.trace(&chosen.into_iter().map(|link| links[link].ends).collect::<Vec<_>>());
    race.offer(TREE_DP, graph.routes(plan)).then_some(())
}
