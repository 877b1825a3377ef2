//! Tours at the service of other problems: each runs in a race of its own, on some of the nodes.

use super::exact::proof;
use super::graph::Graph;
use super::heuristics::chained::Chain;
use super::heuristics::groundwork::Groundwork;
use super::heuristics::improvements::IMPROVEMENTS;
use super::neighbours::{self, Neighbours};
use crate::core::costs::{Cost, Costs, FORBIDDEN};
use crate::core::route::Route;
use crate::core::shortcuts::Shortcuts;
use crate::engine::race::Race;
use crate::engine::sets::subsets::Walks;
use crate::engine::stop::Stop;
use crate::tsp::course::Course;

/// Up to this many stops a proof takes a fraction of a second.
const SMALL_TRIP: usize = 100;

/// Each node's `count` nearest others, nearest first. On asymmetric costs the cheaper direction counts.
pub(crate) fn neighbours(costs: &Costs, count: usize, stop: &Stop) -> Neighbours {
    if costs.is_symmetric() && costs.nodes() > 3 {
        return neighbours::nearest(&Graph::new(costs, Course::TOUR), count, 0, stop);
    }
    let mut arcs = Vec::new();
    for node in (0..costs.nodes()).take_while(|_| !stop.is_due()) {
        let others = (0..costs.nodes()).filter(|&other| other != node);
        let mut others: Vec<_> =
            others.map(|other| (costs.get(node, other).min(costs.get(other, node)), other)).collect();
        others.sort_unstable();
        arcs.extend(
            others
                .into_iter()
                .take(count)
                .filter(|&(cost, _)| cost < FORBIDDEN)
                .map(|(cost, other)| (node, other, cost)),
        );
    }
    Neighbours::directed(costs.nodes(), arcs.iter().copied())
}

/// As [`neighbours`], and on a map also the nearest in each direction, which keeps clusters connected.
pub(crate) fn neighbours_around(costs: &Costs, count: usize, stop: &Stop) -> Neighbours {
    if costs.is_symmetric() && costs.nodes() > 3 {
        return neighbours::nearest(&Graph::new(costs, Course::TOUR), count, 1, stop);
    }
    neighbours(costs, count + 3, stop)
}

/// The stops of a good route through all nodes, by a short run of chained Lin-Kernighan that `stop` may cut shorter.
pub(crate) fn short_path(costs: &Costs, start: usize, end: usize, race: &Race, stop: &Stop) -> Option<Vec<usize>> {
    let course = Course { start, end, fixed_edges: &[] };
    let search = |race: &Race| {
        if let Some(groundwork) = Groundwork::new(&Graph::new(costs, course), race, false) {
            let mut chain = Chain::new(&groundwork, race, race.options.seed as usize);
            while chain.advance() && chain.kicks < costs.nodes() && !stop.is_due() {}
        }
    };
    (costs.nodes() > 3).then(|| on_costs(costs, course, race, 1, &|_| true, search).0)?
}

/// A round trip through the same stops that is no longer, by a short run of chained Lin-Kernighan.
pub(crate) fn shorten(costs: &Costs, stops: Vec<usize>, race: &Race) -> Vec<usize> {
    reorder(costs, stops, race, |graph, race| {
        if let Some(groundwork) = Groundwork::new(graph, race, false) {
            Chain::new(&groundwork, race, 0).warm_up();
        }
    })
    .0
}

/// The names that [`improve`] takes.
pub(crate) fn improvements() -> impl Iterator<Item = &'static str> {
    IMPROVEMENTS.iter().map(|improvement| improvement.name)
}

/// The round trip after 2-opt.
pub(crate) fn two_opt(costs: &Costs, stops: Vec<usize>, race: &Race) -> Vec<usize> {
    improve("2-opt", costs, stops, race)
}

/// The round trip after the TSP's improvement of this name.
pub(crate) fn improve(name: &str, costs: &Costs, stops: Vec<usize>, race: &Race) -> Vec<usize> {
    if stops.len() <= 4 || race.is_over() {
        return stops;
    }
    let part = costs.among(&stops[..stops.len() - 1]);
    let mut order: Vec<usize> = (0..stops.len() - 1).chain([0]).collect();
    for improvement in IMPROVEMENTS.iter().filter(|improvement| improvement.name == name) {
        (improvement.apply)(&Graph::new(&part, Course::TOUR), &mut order, race.stop());
    }
    order.into_iter().map(|node| stops[node]).collect()
}

/// The shortest round trip through the same stops. `None` if that was not proved.
pub(crate) fn prove(costs: &Costs, stops: Vec<usize>, race: &Race) -> Option<Vec<usize>> {
    let (stops, is_proved) = reorder(costs, stops, race, proof::prove);
    is_proved.then_some(stops)
}

/// The shortest round trip through the same stops if they are few, and otherwise a good one.
pub(crate) fn solve(costs: &Costs, stops: Vec<usize>, race: &Race) -> Vec<usize> {
    if stops.len() <= SMALL_TRIP { reorder(costs, stops, race, proof::prove).0 } else { shorten(costs, stops, race) }
}

/// Solves the TSP on all of these costs' nodes with all threads, and shows `found` tours on the way. Returns the bound.
pub(crate) fn solve_whole(costs: &Costs, race: &Race, found: &(dyn Fn(&[usize]) + Sync)) -> Cost {
    contest(costs, race, race.threads(), found, proof::prove).1
}

/// The Held-Karp bound on the tours of all of these costs' nodes, or nearly.
pub(crate) fn quick_bound(costs: &Costs, race: &Race) -> Cost {
    contest(costs, race, 1, &|_| (), |graph, race| drop(Groundwork::new(graph, race, true))).1
}

/// The stops in the best order that `method` finds, and whether that is proved best.
fn reorder(costs: &Costs, stops: Vec<usize>, race: &Race, method: impl FnOnce(&Graph, &Race)) -> (Vec<usize>, bool) {
    if race.is_over() {
        return (stops, false);
    }
    let part = costs.among(&stops[..stops.len() - 1]);
    let (order, bound) = contest(&part, race, 1, &|_| (), method);
    let is_proved = bound >= order.as_deref().and_then(|order| length(&part, order)).unwrap_or(FORBIDDEN);
    (order.map(|order| order.into_iter().map(|node| stops[node]).collect()).unwrap_or(stops), is_proved)
}

/// Runs `method` in a race of its own, from the nodes in their order, unless the subset DP is quicker.
/// Returns the stops of the best tour from node 0, and the bound.
fn contest(
    costs: &Costs,
    race: &Race,
    threads: usize,
    found: &(dyn Fn(&[usize]) + Sync),
    method: impl FnOnce(&Graph, &Race),
) -> (Option<Vec<usize>>, Cost) {
    let course = Course::TOUR;
    let sites = (1..costs.nodes()).collect::<Vec<_>>();
    let found = |stops: &[usize]| {
        found(&stops[1..]);
        true
    };
    on_costs(costs, course, race, threads, &found, |race| {
        race.offer("warm start", course.solution(sites.iter().copied()));
        if costs.nodes() > Shortcuts::NORMAL.tsp_dp_nodes {
            method(&Graph::new(costs, course), race);
        } else if let Some(table) = Walks::new(0, &sites, 0, |from, to| costs.get(from, to)).tabulate(race.stop()) {
            let all = (1 << sites.len()) - 1;
            race.offer("exhaustive", course.solution(table.order(all).into_iter().map(|site| sites[site])));
            race.prove("exhaustive", table.cost(all));
        }
    })
}

/// Has `run` run a race of its own on other costs than the instance's. A route that keeps to their arcs is shown to
/// `is_valid`, which has the last word. Returns the stops of the best, and the bound.
pub(crate) fn on_costs(
    costs: &Costs,
    course: Course,
    race: &Race,
    threads: usize,
    is_valid: &(dyn Fn(&[usize]) -> bool + Sync),
    run: impl FnOnce(&Race),
) -> (Option<Vec<usize>>, Cost) {
    let referee = |routes: &mut [Route]| {
        let stops = &routes[0].stops;
        let is_whole = stops.len() == costs.nodes() + usize::from(course.start == course.end);
        length(costs, stops).filter(|_| is_whole && is_valid(stops)).map(|length| length as f64)
    };
    let (best, bound) = race.nested(threads, &referee, run);
    (best.map(|mut routes| routes.swap_remove(0).stops), bound)
}

/// `None` along a forbidden arc.
fn length(costs: &Costs, stops: &[usize]) -> Option<Cost> {
    stops.windows(2).try_fold(0, |sum, leg| Some(sum + costs.get(leg[0], leg[1])).filter(|&sum| sum < FORBIDDEN))
}
