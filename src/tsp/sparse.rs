//! The best cycle on a list of edges, by the engine's DP over a tree decomposition.

use super::graph::{Fragments, Graph, cycle};
use super::one_tree::Edge;
use crate::engine::graphs::treewidth::{Budget, Cover, Link};
use crate::engine::race::Race;

pub(crate) struct Attempt {
    /// The width of the tree decomposition, after forced paths are contracted. `None` if it is above 100, or was not
    /// finished.
    pub(crate) width: Option<usize>,
    /// The best order, or `Some(None)` if the edges hold no tour. `None` if the DP gave up.
    pub(crate) best: Option<Option<Vec<usize>>>,
}

/// The edges that any of these cycles has.
pub(crate) fn union<'o>(graph: &Graph, orders: impl IntoIterator<Item = &'o Vec<usize>>) -> Vec<Edge> {
    let mut edges: Vec<Edge> =
        orders.into_iter().flat_map(|order| cycle(order)).filter_map(|(u, v)| Edge::new(graph, u, v)).collect();
    edges.sort_unstable();
    edges.dedup();
    edges
}

/// Finds the best tour on these edges by a DP over a tree decomposition. Given the width, `steps` says after how many
/// steps the DP gives up.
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

/// Draws the consequences of every node having two edges. `false` if some node cannot.
pub(super) fn propagate(edges: &mut Vec<Edge>, nodes: usize) -> bool {
    loop {
        let mut listed = vec![0; nodes];
        let mut forced = vec![0; nodes];
        for (edge, end) in edges.iter().flat_map(|edge| [(edge, edge.u), (edge, edge.v)]) {
            listed[end as usize] += 1;
            forced[end as usize] += usize::from(edge.is_forced);
        }
        if (0..nodes).any(|node| listed[node] < 2 || forced[node] > 2) {
            return false;
        }
        let mut has_changed = false;
        edges.retain_mut(|edge| {
            let (u, v) = edge.ends();
            let is_surplus = forced[u] == 2 || forced[v] == 2;
            let is_needed = listed[u] == 2 || listed[v] == 2;
            let is_kept = edge.is_forced || !is_surplus;
            has_changed |= !edge.is_forced && (is_surplus || is_needed);
            edge.is_forced |= is_needed;
            is_kept
        });
        if !has_changed {
            return true;
        }
    }
}
