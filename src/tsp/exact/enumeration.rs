//! Every order of the sites, with no pruning and no cleverness: the oracle that the other methods are tested against.

use crate::core::costs::Costs;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::engine::race::Race;
use crate::tsp::course::Course;

pub(crate) const NAME: &str = "enumeration";
const MOST_NODES: usize = 12;

pub(crate) fn run(costs: &Costs, course: Course, race: &Race) -> Result<()> {
    let nodes = costs.nodes();
    if nodes > MOST_NODES {
        return Err(Error::Unsupported(format!(
            "`{NAME}` takes at most {MOST_NODES} nodes, and this instance has {nodes}"
        )));
    }
    race.prove(NAME, search(costs, course, race, NAME));
    Ok(())
}

/// Offers the best order in the name of `method`, and returns its cost; 0 if it was stopped first.
pub(crate) fn search(costs: &Costs, course: Course, race: &Race, method: &str) -> Cost {
    let mut sites = course.sites(costs.nodes());
    let mut best = FORBIDDEN;
    for count in 1_u64.. {
        let stops = [course.start].into_iter().chain(sites.iter().copied()).chain([course.end]);
        let cost: Cost = stops.clone().zip(stops.skip(1)).map(|(from, to)| costs.get(from, to)).sum();
        // The checker turns down an order that lacks a fixed edge.
        if cost < best && race.offer(method, course.solution(sites.iter().copied())) {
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
