//! The subset DP from the end backwards, on true loads, over only the states that the relaxation cannot rule out.
//!
//! What is left of a route costs at least the cheapest outward label that remembers none of the sites already placed,
//! plus the multipliers of the sites that are not. A layer that is too wide keeps its best states, and the least bound
//! that it drops then limits what is proved.

use rustc_hash::FxHashMap;

use super::levels::{Levels, Sites};
use super::paths::Paths;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::race::Race;
use crate::engine::sets::bits::members;

/// The last sites of a route.
#[derive(Clone, Copy)]
struct State {
    sites: Sites,
    first: u8,
    /// The position of the state without the first site, in its layer.
    rest: u32,
    work: Cost,
    bound: Cost,
}

/// Offers the best route that it finds, and returns a bound on all that beat the cutoff. `None` if stopped.
pub(super) fn search(
    levels: &Levels,
    outward: &Paths,
    multipliers: &[i64],
    width: usize,
    race: &Race,
    method: &str,
) -> Option<Cost> {
    let (haul, nodes) = (levels.haul, levels.nodes());
    let all: Sites = haul.sites().fold(0, |set, site| set | 1 << site);
    let (mut layer, mut history) = (vec![State { sites: 0, first: 0, rest: 0, work: 0, bound: 0 }], Vec::new());
    let mut dropped = FORBIDDEN;
    for _ in haul.sites() {
        let (mut longer, mut limit) = (FxHashMap::<(Sites, u8), State>::default(), race.cutoff());
        for (at, state) in layer.iter().enumerate() {
            if at % 256 == 0 && race.is_over() {
                return None;
            }
            let (mut level, mut load, mut earned) = (0, haul.weights[0], 0);
            for site in members(all ^ state.sites) {
                (level, load, earned) =
                    (level + levels.steps[site], load + haul.weights[site], earned + multipliers[site]);
            }
            for site in
                members(all ^ state.sites).filter(|site| levels.onward[level * nodes + site] >> state.first & 1 == 1)
            {
                let Some(start) = outward.at(level, site).iter().find(|label| label.memory & state.sites == 0) else {
                    continue;
                };
                let work = state.work + haul.work(load, levels.costs[site * nodes + usize::from(state.first)]);
                let bound = state.bound.max(work + levels.cost_of(start.price + earned));
                if bound < limit {
                    let next =
                        State { sites: state.sites | 1 << site, first: site as u8, rest: at as u32, work, bound };
                    let kept = longer.entry((next.sites, next.first)).or_insert(next);
                    *kept = if work < kept.work { next } else { *kept };
                }
            }
            if longer.len() > 2 * width {
                let mut bounds: Vec<Cost> = longer.values().map(|state| state.bound).collect();
                limit = *bounds.select_nth_unstable(width).1;
                dropped = dropped.min(limit);
                // Where bounds tie, some have to stay, or no route would be found.
                let mut ties = 0..width - bounds[..width].iter().filter(|&&bound| bound < limit).count();
                longer.retain(|_, state| state.bound < limit || (state.bound == limit && ties.next().is_some()));
            }
        }
        layer = longer.into_values().collect();
        history.push(layer.iter().map(|state| (state.first, state.rest)).collect::<Vec<_>>());
    }

    let whole = |(at, state): (usize, &State)| {
        (state.work + haul.work(haul.weights[0], levels.costs[usize::from(state.first)]), at)
    };
    let Some((least, mut at)) = layer.iter().enumerate().map(whole).min() else { return Some(dropped) };
    let next = |layer: &Vec<(u8, u32)>| {
        let (first, rest) = layer[at];
        at = rest as usize;
        usize::from(first)
    };
    race.offer(method, haul.routes(&history.iter().rev().map(next).collect::<Vec<_>>()));
    Some(least.min(dropped))
}
