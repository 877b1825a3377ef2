//! The dynamic program of Bellman, and of Held and Karp (1962), on the engine's table of subsets.

use crate::core::costs::Costs;
use crate::core::costs::FORBIDDEN;
use crate::core::error::{Error, Result};
use crate::core::route::Route;
use crate::engine::race::Race;
use crate::engine::sets::subsets::{MOST_SITES, Walks};
use crate::tsp::course::Course;
use crate::tsp::graph::Graph;
use crate::tsp::heuristics::greedy;

pub(crate) const NAME: &str = "exhaustive";
/// From this many sites the table takes long enough that a stopped run should have a tour to show.
const SLOW_SITES: usize = 16;

pub(crate) fn run(costs: &Costs, course: Course, race: &Race) -> Result<()> {
    let sites = course.sites(costs.nodes());
    if sites.len() > MOST_SITES {
        let nodes = costs.nodes();
        let most = MOST_SITES + nodes - sites.len();
        return Err(Error::Unsupported(format!("`{NAME}` takes at most {most} nodes, and this instance has {nodes}")));
    }
    let walks = walks(costs, course, &sites);
    race.require_memory(NAME, walks.bytes())?;
    if sites.len() >= SLOW_SITES {
        race.suggest("greedy", vec![Route::new(greedy::build(&Graph::new(costs, course), race.stop()))]);
    }
    if let Some(table) = walks.tabulate(race.stop()) {
        let all = (1 << sites.len()) - 1;
        if table.cost(all) < FORBIDDEN {
            race.offer(NAME, course.solution(table.order(all).into_iter().map(|site| sites[site])));
        }
        race.prove(NAME, table.cost(all));
    }
    Ok(())
}

/// The walks that have the fixed edges.
fn walks(costs: &Costs, course: Course, sites: &[usize]) -> Walks {
    let mut arcs = Vec::new();
    let mut edges = Vec::new();
    for &(a, b) in course.fixed_edges {
        match (sites.binary_search(&a), sites.binary_search(&b)) {
            _ if !costs.is_symmetric() => arcs.push((a, b)),
            (Ok(a), Ok(b)) => edges.push((a, b)),
            (found, _) => {
                // An edge at an end has a direction. A tour may be turned round so that its first such edge leaves.
                let (site, terminal) = if found.is_ok() { (a, b) } else { (b, a) };
                let leaves = terminal == course.start && arcs.iter().all(|&arc| arc.0 != terminal || arc.1 == site);
                arcs.push(if leaves { (terminal, site) } else { (site, terminal) });
            }
        }
    }
    let is_excluded = |from: usize, to: usize| arcs.iter().any(|&(tail, head)| (tail == from) != (head == to));
    let cost = |from, to| if is_excluded(from, to) { FORBIDDEN } else { costs.get(from, to) };
    let mut walks = Walks::new(course.start, sites, course.end, cost);
    edges.into_iter().for_each(|(a, b)| walks.join(a, b));
    walks
}
