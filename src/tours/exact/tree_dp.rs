//! The best cycle on a list of edges, by the engine's DP over a tree decomposition.

use super::tree_bound::{self, propagate};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::engine::graphs::treewidth::{Budget, Cover, Link, MOST_WIDTH};
use crate::engine::race::Race;
use crate::tours::graph::{Fragments, Graph, cycle};
use crate::tours::heuristics::chained::Chain;
use crate::tours::heuristics::groundwork::Groundwork;
use crate::tours::one_tree::Edge;

pub(crate) const NAME: &str = "tree-dp";

pub(crate) struct Attempt {
    /// Of the decomposition, after forced paths are contracted. `None` if it is above 100, or was not finished.
    pub(crate) width: Option<usize>,
    /// The best order, or `Some(None)` if the edges hold no tour. `None` if the DP gave up.
    pub(crate) best: Option<Option<Vec<usize>>>,
}

pub(crate) fn run(graph: &Graph, race: &Race) -> Result<()> {
    tree_bound::require_size(NAME, graph.costs.nodes(), race)?;
    graph.offer_any_tour(race);
    let Some(groundwork) = Groundwork::new(graph, race, false) else { return Ok(()) };
    let mut chain = Chain::new(&groundwork, race, 0);
    (0..4).for_each(|_| chain.warm_up());
    let edges = tree_bound::narrow(&groundwork, race, NAME).edges;
    if race.is_over() {
        return Ok(());
    }
    match best_cycle(graph, edges, |_| u64::MAX, race) {
        Attempt { best: Some(best), .. } => {
            best.iter().for_each(|order| _ = graph.offer(race, NAME, order));
            // An eliminated edge is only in tours that reach the cutoff.
            race.prove(NAME, best.map_or(FORBIDDEN, |order| graph.length(&order) as Cost).min(race.cutoff()));
        }
        _ if race.is_over() => {}
        Attempt { width: Some(width @ ..=MOST_WIDTH), .. } => {
            race.explain(format!("the DP ran out of memory at width {width}"))
        }
        Attempt { width, .. } => {
            let width = width.map_or("above 100".to_owned(), |width| width.to_string());
            return Err(Error::Unsupported(format!(
                "`{NAME}` takes a width of at most {MOST_WIDTH}, and the edges that may be optimal have width {width}"
            )));
        }
    }
    Ok(())
}

/// The edges that any of these cycles has.
pub(crate) fn union<'o>(graph: &Graph, orders: impl IntoIterator<Item = &'o Vec<usize>>) -> Vec<Edge> {
    let mut edges: Vec<Edge> =
        orders.into_iter().flat_map(|order| cycle(order)).filter_map(|(u, v)| Edge::new(graph, u, v)).collect();
    edges.sort_unstable();
    edges.dedup();
    edges
}

/// `steps` says, for the width, after how many steps the DP gives up.
pub(crate) fn best_cycle(
    graph: &Graph,
    mut edges: Vec<Edge>,
    steps: impl FnOnce(usize) -> u64,
    race: &Race,
) -> Attempt {
    let no_tour = Attempt { width: Some(0), best: Some(None) };
    let mut paths = Fragments::new(graph.nodes());
    let is_feasible = propagate(&mut edges, graph.nodes());
    if !is_feasible
        || !edges.iter().filter(|edge| edge.is_forced).all(|edge| paths.join(edge.u as usize, edge.v as usize))
    {
        return no_tour;
    }

    // Each forced path becomes one forced link between its ends.
    let free: Vec<&Edge> = edges.iter().filter(|edge| !edge.is_forced).collect();
    let ends = (0..graph.nodes()).filter(|&node| paths.is_end(node));
    let contracted = ends.clone().map(|end| (end, paths.far_end(end))).filter(|(end, far_end)| end < far_end);
    let links =
        free.iter().map(|edge| Link { ends: edge.ends(), cost: edge.cost, is_forced: false, load: 0, share: 0 });
    let links: Vec<Link> =
        links.chain(contracted.map(|ends| Link { ends, cost: 0, is_forced: true, load: 0, share: 0 })).collect();
    let cover = Cover { nodes: ends.count(), links: &links, depot: None };

    let Some(decomposition) = cover.decompose(race.stop()) else { return Attempt { width: None, best: None } };
    let chosen = cover.solve(
        &decomposition,
        Budget { steps: steps(decomposition.width()), bytes: race.options.memory_limit / 4 * 3, stop: race.stop() },
    );
    let order = |chosen: Vec<usize>| {
        chosen
            .into_iter()
            .filter_map(|link| free.get(link))
            .for_each(|edge| _ = paths.join(edge.u as usize, edge.v as usize));
        paths.chain(0..graph.nodes())
    };
    Attempt { width: Some(decomposition.width()), best: chosen.map(|chosen| chosen.map(order)) }
}
