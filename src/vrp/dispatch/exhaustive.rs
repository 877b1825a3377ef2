//! The best way to share the sites among trips, from each depot's best trip through every subset.
//!
//! Each further vehicle is a subset convolution, O(3^n) at worst.

use super::plan::{Dispatch, Plan};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::engine::race::Race;
use crate::engine::sets::bits::members;
use crate::engine::sets::subsets::{MOST_SITES, Subset, convolve, subsets_of};
use crate::vrp::territory::Orders;

pub(crate) const NAME: &str = "exhaustive";

pub(crate) fn require_room(dispatch: &Dispatch, race: &Race) -> Result<()> {
    let count = dispatch.sites.len();
    if count > MOST_SITES {
        return Err(Error::Unsupported(format!(
            "`{NAME}` takes at most {MOST_SITES} sites, and this instance has {count}"
        )));
    }
    let tables: usize = (0..dispatch.depots.len()).map(|depot| 2 + dispatch.vehicles(depot)).sum();
    race.require_memory(NAME, 2.0 * (tables * size_of::<Cost>()) as f64 * (count as f64).exp2())
}

pub(crate) fn run(dispatch: &Dispatch, race: &Race) {
    match solve(dispatch, race) {
        Some((optimum, plan)) => {
            if optimum < FORBIDDEN && !race.offer(NAME, dispatch.routes(plan)) {
                race.explain("a trip is within rounding of one of its limits; give the data as decimals");
            }
            race.prove(NAME, optimum.min(race.cutoff()));
        }
        None if race.is_over() => {}
        None => race.explain("the trips through all subsets do not fit the memory limit"),
    }
}

fn solve(dispatch: &Dispatch, race: &Race) -> Option<(Cost, Plan)> {
    let (stop, all) = (race.stop(), (1 << dispatch.sites.len()) - 1);
    let bytes = race.options.memory_limit / 2 / dispatch.depots.len() as u64;
    let orders: Vec<Orders> = dispatch
        .territories(stop)?
        .iter()
        .map(|territory| Orders::new(territory, bytes, stop))
        .collect::<Option<_>>()?;
    // For the first vehicle, the first two and so on: the last one's depot, and the least length of each subset.
    let mut teams: Vec<(usize, Vec<Cost>)> = Vec::new();
    for (depot, own) in orders.iter().enumerate() {
        for _ in 0..dispatch.vehicles(depot) {
            let mut joint = own.lengths.clone();
            if let Some((_, team)) = teams.last() {
                convolve(team, &own.lengths, &mut joint, |a, b| a + b, stop)?;
                if joint == *team {
                    break;
                }
            }
            teams.push((depot, joint));
        }
    }
    let Some((_, lengths)) = teams.last() else { return Some((FORBIDDEN, Plan::new())) };
    let (optimum, mut left) = if dispatch.scores.is_some() {
        let cost =
            |subset: Subset| dispatch.constant() + members(subset).map(|site| dispatch.charge(site + 1)).sum::<Cost>();
        let served = (dispatch.fewest_trips() as Subset..=all).filter(|&subset| lengths[subset] < FORBIDDEN);
        served.map(|subset| (cost(subset), subset)).fold((FORBIDDEN, 0), Ord::min)
    } else {
        (lengths[all], all)
    };
    let mut plan = Plan::new();
    for (at, (depot, _)) in teams.iter().enumerate().rev().filter(|_| optimum < FORBIDDEN) {
        let (own, others) = (&orders[*depot], at.checked_sub(1).map(|earlier| &teams[earlier].1));
        let share = others.map_or(Some(left), |others| {
            subsets_of(left).min_by_key(|&share| own.lengths[share] + others[left ^ share])
        })?;
        plan.extend((share != 0).then(|| (*depot, own.stops(share))));
        left ^= share;
    }
    Some((optimum, plan))
}
