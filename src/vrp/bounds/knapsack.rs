//! A bound on the score of one route: each visit uses up at least the cost to the customer's nearest neighbour, so the score is at most
//! that of a fractional knapsack.

use crate::core::costs::Cost;
use crate::vrp::heuristics::rings::RingData;

pub(super) const NAME: &str = "knapsack";

pub(super) fn bound(data: &RingData) -> Cost {
    let model = data.model;
    let item = |customer: usize| (i128::from(model.objective.profit(customer)), i128::from(data.nearest(customer)));
    let mut items: Vec<(i128, i128)> =
        model.customers.iter().map(|&customer| item(customer)).filter(|&(score, _)| score > 0).collect();
    items.sort_by(|a, b| (b.0 * a.1).cmp(&(a.0 * b.1)));
    let mut total = i128::from(-model.constant());
    let mut room = i128::from(model.limit());
    for (score, weight) in items {
        total += if weight <= room { score } else { score * room / weight };
        room = (room - weight).max(0);
    }
    -total as Cost
}
