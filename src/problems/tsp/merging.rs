//! Tour merging (Cook and Seymour, 2003; Beimers, 2015): the best tour in the union of some good ones.

use std::sync::Mutex;
use std::time::Instant;

use super::obstacles;
use super::rules::Tsp;
use crate::core::outcome::Merging;
use crate::core::route::Route;
use crate::problems::method::Task;
use crate::problems::rules::Rules;
use crate::tsp::exact::proof;
use crate::tsp::exact::{branch_and_cut, enumeration, tree_dp};
use crate::tsp::graph::Graph;
use crate::tsp::heuristics::chained::{self, Chain};
use crate::tsp::heuristics::groundwork::Groundwork;
use crate::tsp::parts::on_costs;
use crate::tsp::sparse;

/// The DP's budget: up to a minute where it is sure to be the better method, and a moment beyond. There branch-and-cut
/// often needs milliseconds where the DP would need minutes.
fn dp_steps(width: usize) -> u64 {
    if width <= 14 { 500_000_000 } else { 3_000_000 }
}

/// Merges the valid `tours`, given as stops, and those of so many runs. `None` if there is no tour to merge.
pub(crate) fn merge(task: &Task<Tsp>, mut tours: Vec<Vec<usize>>, runs: usize) -> Option<Merging> {
    let Task { rules, costs, race, context } = *task;
    if costs.nodes() <= 3 {
        if runs > 0 {
            enumeration::search(task.costs, task.rules.course(), task.race, chained::NAME);
        }
        let best = race.incumbent()?.swap_remove(0);
        let (count, edges) = (tours.len() + runs, best.legs().count());
        return Some(Merging {
            tours: count,
            edges,
            width: Some(0),
            best_input: best.cost?,
            solver: tree_dp::NAME.into(),
            is_solved: true,
            trips: None,
            seconds: 0.0,
        });
    } else if let Some(cause) = obstacles::obstacle(task) {
        race.explain(cause);
        return None;
    }

    // The bound and the candidates come from a race apart, so that no tour from outside the union gets in.
    let graph = Graph::new(costs, rules.course());
    let mut groundwork = None;
    let (first, _) =
        on_costs(costs, rules.course(), race, 1, &|_| true, |apart| groundwork = Groundwork::new(&graph, apart, false));
    tours.extend(groundwork.iter().flat_map(|groundwork| make_tours(task, groundwork, runs)));
    if tours.is_empty() {
        // The time is up, or no run has found a way round the forbidden arcs.
        tours.extend(first.filter(|_| runs > 0));
    }
    tours.retain(|stops| race.offer(chained::NAME, vec![Route::new(stops.clone())]));
    let best_input = tours
        .iter()
        .filter_map(|stops| rules.judge(context, &mut [Route::new(stops.clone())]).objective)
        .reduce(f64::min)?;

    let started = Instant::now();
    let edges = sparse::union(&graph, &tours.iter().map(|stops| graph.order_of(stops)).collect::<Vec<_>>());
    let arcs =
        || tours.iter().flat_map(|stops| stops.windows(2)).map(|leg| (leg[0], leg[1], costs.get(leg[0], leg[1])));
    let union = costs.only(arcs());
    let mut merging = Merging {
        tours: tours.len(),
        edges: union.known_arcs().map_or(0, Iterator::count),
        width: None,
        best_input,
        solver: tree_dp::NAME.into(),
        is_solved: true,
        trips: None,
        seconds: 0.0,
    };
    let attempt =
        sparse::best_cycle(&graph, edges, |width| if costs.is_symmetric() { dp_steps(width) } else { 0 }, race);
    merging.width = attempt.width;
    if let Some(Some(order)) = attempt.best.filter(|_| costs.is_symmetric()) {
        graph.offer(race, tree_dp::NAME, &order);
    } else {
        let found = |stops: &[usize]| race.offer(branch_and_cut::NAME, vec![Route::new(stops)]);
        let (_, bound) = on_costs(&union, rules.course(), race, race.threads(), &found, |inner| {
            race.incumbent().into_iter().for_each(|best| _ = inner.offer("input", best));
            proof::prove(&Graph::new(&union, rules.course()), inner);
        });
        (merging.solver, merging.is_solved) = (branch_and_cut::NAME.into(), bound >= race.cutoff());
    }
    groundwork.into_iter().for_each(|groundwork| race.prove("1-tree", groundwork.bound.min(race.cutoff())));
    Some(Merging { seconds: started.elapsed().as_secs_f64(), ..merging })
}

/// Independent runs of chained Lin-Kernighan on all threads, in the order of their seeds.
/// Under a time limit they leave a third of it for the merging.
fn make_tours(task: &Task<Tsp>, groundwork: &Groundwork, runs: usize) -> Vec<Vec<usize>> {
    let Task { rules, costs, race, .. } = *task;
    let (tours, stop) = (Mutex::new(Vec::new()), race.stop().after_share(2.0 / 3.0));
    race.for_each(runs, |run| {
        if run == 0 || !stop.is_due() {
            let stop = stop.after_share((race.threads() as f64 / (runs - run) as f64).min(1.0));
            let (best, _) = on_costs(costs, rules.course(), race, 1, &|_| true, |alone| {
                let mut chain = Chain::new(groundwork, alone, run);
                chain.start_afresh();
                while chain.advance() && chain.kicks < chained::usual_kicks(groundwork.graph.nodes()) && !stop.is_due()
                {
                }
            });
            tours.lock().into_iter().for_each(|mut tours| tours.extend(best.clone().map(|stops| (run, stops))));
        }
    });
    let mut tours = tours.into_inner().unwrap_or_default();
    tours.sort_unstable();
    tours.into_iter().map(|(_, stops)| stops).collect()
}
