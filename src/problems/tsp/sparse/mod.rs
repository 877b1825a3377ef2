//! Tours without the complete graph (Emami Taba, 2009): choose a subset of the edges, and work within it.
//!
//! On a road network each distance costs a search, so these methods compute only those that they use.

mod subsets;
mod survey;
mod two_opt;

use self::survey::Survey;
use super::rules::Tsp;
use crate::core::context::Context;
use crate::core::costs::Costs;
use crate::core::route::Route;
use crate::engine::race::Race;
use crate::problems::method::{EDGES, Kind, Method, Task};
use crate::tsp::course::Course;
use crate::tsp::graph::{Fragments, Graph};
use crate::tsp::heuristics::chained::Chain;
use crate::tsp::heuristics::groundwork::Groundwork;
use crate::tsp::parts::on_costs;

const NAME: &str = "sparse";
/// The size of a subset unless the user gives one.
const EDGES_PER_NODE: usize = 20;
/// Five times as many gain about 0.1%, and take longer than all else together.
const KICKS_PER_NODE: usize = 2;

pub(crate) fn methods() -> Vec<Method<Tsp>> {
    let summary = "chained Lin-Kernighan on the edges to near neighbours alone; for large road networks";
    let strongest = Method::new(Kind::Search, NAME, summary, |task: &Task<Tsp>| {
        search(task.context, task.rules.course(), task.race);
        Ok(())
    });
    let from_thesis = subsets::ALL.map(|(name, summary, choose)| {
        let method = Method::new(Kind::Construction, name, &format!("greedy on {summary}"), move |task: &Task<Tsp>| {
            construct(task, choose);
            Ok(())
        });
        method.improved_by(two_opt::ALL.map(|(name, _)| name))
    });
    [strongest].into_iter().chain(from_thesis).map(|method| method.taking(&[EDGES]).sparse()).collect()
}

/// The number of edges asked for: a fraction of all pairs, or a count.
fn size(survey: &Survey, race: &Race, by_default: usize) -> usize {
    match race.options.settings.edges {
        Some(fraction @ ..=1.0) => (fraction * survey.all_pairs() as f64).ceil() as usize,
        Some(count) => count as usize,
        None => by_default,
    }
    .min(survey.all_pairs())
}

/// The thesis's pipeline: a subset, greedy on it, the fragments joined as they come, and the chosen 2-opts.
fn construct(task: &Task<Tsp>, choose: subsets::Chooser) {
    let (context, course, race) = (task.context, task.rules.course(), task.race);
    let mut survey = Survey::new(context, course, race);
    let size = size(&survey, race, EDGES_PER_NODE * survey.nodes());
    choose(&mut survey, size);
    let mut stops = build(&mut survey, course, |_, graph, paths| paths.chain(graph.entrances()));
    let costs = survey.costs();
    let graph = Graph::new(&costs, course);
    for name in &race.options.improve {
        two_opt::ALL
            .iter()
            .filter(|(known, _)| known == name)
            .for_each(|(_, improve)| improve(&graph, &mut stops, race.stop()));
    }
    survey.report(&stops, &race.options.method);
}

/// Nearest neighbours as the subset, fragments joined nearest first, and chained Lin-Kernighan within all that is known.
pub(crate) fn search(context: Context, course: Course, race: &Race) {
    let mut survey = Survey::new(context, course, race);
    // On one-way streets each direction is an edge of its own. A small instance can afford them all.
    let directions = 2 - usize::from(context.distances.is_symmetric());
    let size = size(&survey, race, (directions * EDGES_PER_NODE * survey.nodes()).max(20_000));
    subsets::nearest_neighbours(&mut survey, size);
    let stops = build(&mut survey, course, join_nearest);
    if !survey.report(&stops, NAME) && race.is_over() {
        return;
    }
    let costs = survey.costs();
    on_costs(&costs, course, race, race.threads(), &|stops| race.offer(NAME, vec![Route::new(stops)]), |inner| {
        inner.offer(NAME, vec![Route::new(stops)]);
        if let Some(groundwork) = Groundwork::new(&Graph::new(&costs, course), inner, false) {
            inner.on_all_threads(|thread| {
                let mut chain = Chain::new(&groundwork, inner, thread);
                while chain.advance() && chain.kicks < KICKS_PER_NODE * costs.nodes().max(1000) {}
            });
        }
    });
}

/// Greedy on the known edges, and `join` to make a cycle of the paths that it leaves. All its legs become known.
fn build(
    survey: &mut Survey,
    course: Course,
    join: impl FnOnce(&mut Survey, &Graph, &Fragments) -> Vec<usize>,
) -> Vec<usize> {
    let costs: Costs = survey.costs();
    let graph = Graph::new(&costs, course);
    let mut arcs: Vec<_> =
        costs.known_arcs().into_iter().flatten().map(|(from, to, cost)| (cost, graph.edge(from, to))).collect();
    arcs.sort_unstable();
    let mut paths = graph.fixed.clone();
    arcs.into_iter().for_each(|(_, (u, v))| _ = paths.join(u, v));
    let stops = graph.stops_of(&join(survey, &graph, &paths));
    survey.measure(stops.windows(2).map(|leg| (leg[0], leg[1])));
    stops
}

/// From the far end of each path, a search outwards finds the nearest end of another.
fn join_nearest(survey: &mut Survey, graph: &Graph, paths: &Fragments) -> Vec<usize> {
    let mut is_free: Vec<bool> = (0..graph.nodes()).map(|node| paths.is_end(node)).collect();
    let mut entry = graph.entrances().find(|&end| is_free[end]);
    let mut entries = Vec::new();
    while let Some(near) = entry {
        let far = paths.far_end(near);
        (is_free[near], is_free[far]) = (false, false);
        entries.push(near);
        let found =
            is_free.contains(&true).then(|| survey.seek(graph.node_of(far), |node| is_free[graph.entrance(node)]));
        entry = found.flatten().map(|node| graph.entrance(node));
    }
    paths.chain(entries.into_iter().chain(graph.entrances()))
}
