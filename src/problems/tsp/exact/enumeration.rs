//! Every order of the sites, with no pruning and no cleverness: the oracle that the other methods are tested against.

use super::super::Tsp;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::problems::Task;

pub(in super::super) const NAME: &str = "enumeration";
const MOST_NODES: usize = 12;

pub(in super::super) fn run(task: &Task<Tsp>) -> Result<()> {
    let nodes = task.costs.nodes();
    if nodes > MOST_NODES {
        return Err(Error::Unsupported(format!(
            "`{NAME}` takes at most {MOST_NODES} nodes, and this instance has {nodes}"
        )));
    }
    task.race.prove(NAME, search(task, NAME));
    Ok(())
}

/// Offers the best order in the name of `method`, and returns its cost; 0 if it was stopped first.
pub(in super::super) fn search(task: &Task<Tsp>, method: &str) -> Cost {
    let Task { rules, costs, race, .. } = task;
    let mut sites = rules.sites(costs.nodes());
    let mut best = FORBIDDEN;
    for count in 1_u64.. {
        let stops = [rules.start].into_iter().chain(sites.iter().copied()).chain([rules.end]);
        let cost: Cost = stops.clone().zip(stops.skip(1)).map(|(from, to)| costs.get(from, to)).sum();
        // The checker turns down an order that lacks a fixed edge.
        if cost < best && race.offer(method, rules.solution(sites.iter().copied())) {
            best = cost;
        }
        if !advance(&mut sites) {
            break;
        }
        if count % 1024 == 0 && race.is_over() {
            return 0;
        }
    }
    best
}

/// Steps to the next permutation in lexicographic order, if there is one.
fn advance(items: &mut [usize]) -> bool {
    let Some(pivot) = items.windows(2).rposition(|pair| pair[0] < pair[1]) else { return false };
    let larger = items.iter().rposition(|&item| item > items[pivot]).unwrap_or(pivot);
    items.swap(pivot, larger);
    items[pivot + 1..].reverse();
    true
}
