//! The quickest way to a proof.

use super::{assignment_bound, branch_and_cut};
use crate::engine::race::Race;
use crate::tsp::graph::Graph;
use crate::tsp::heuristics::chained;
use crate::tsp::heuristics::groundwork::Groundwork;

/// Races the methods that suit a graph too large for the subset DP.
pub(crate) fn prove(graph: &Graph, race: &Race) {
    graph.offer_any_tour(race);
    if !graph.costs.is_symmetric() {
        assignment_bound::attempt(graph, race);
    }
    let Some(groundwork) = Groundwork::new(graph, race, true) else { return };
    if branch_and_cut::suits(graph, race) {
        branch_and_cut::search(&groundwork, race);
    } else {
        race.explain("the instance is too large to prove, so the bound is Held and Karp's");
        race.on_all_threads(|thread| {
            if thread == 0 {
                groundwork.strengthen_bound(race);
            }
            chained::search(&groundwork, race, thread);
        });
    }
}
