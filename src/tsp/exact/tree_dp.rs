//! The method `tree-dp`: 1-trees narrow the edges, and a DP over a tree decomposition finds the best cycle on the rest.

use super::tree_bound;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::engine::graphs::treewidth::MOST_WIDTH;
use crate::engine::race::Race;
use crate::tsp::graph::Graph;
use crate::tsp::heuristics::chained::Chain;
use crate::tsp::heuristics::groundwork::Groundwork;
use crate::tsp::sparse::{Attempt, best_cycle};

pub(crate) const NAME: &str = "tree-dp";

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
