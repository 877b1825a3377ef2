//! A bound for any size: each visit uses up at least the cost to the site's nearest neighbour, so the score is at most
//! that of a fractional knapsack.

use crate::core::costs::Cost;
use crate::vrp::circuits::Objective;
use crate::vrp::circuits::rings::Ground;

pub(crate) const NAME: &str = "knapsack";

pub(crate) fn bound(ground: &Ground) -> Cost {
    let circuits = ground.circuits;
    let Objective::Score(scores) = &circuits.objective else { return 0 };
    let item =
        |site: usize| (i128::from(scores[site]), ground.near.at(site).next().map_or(0, |(_, cost)| i128::from(cost)));
    let mut items: Vec<(i128, i128)> =
        circuits.sites.iter().map(|&site| item(site)).filter(|&(score, _)| score > 0).collect();
    items.sort_by(|a, b| (b.0 * a.1).cmp(&(a.0 * b.1)));
    let (mut total, mut room) = (i128::from(scores[circuits.depots[0]]), i128::from(circuits.limit()));
    for (score, weight) in items {
        total += if weight <= room { score } else { score * room / weight };
        room = (room - weight).max(0);
    }
    -total as Cost
}
