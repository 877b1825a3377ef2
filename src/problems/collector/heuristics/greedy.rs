//! These are the collector paper's two greedy rules (6 and 5.4.1). Each takes O(n²) time.

use crate::core::costs::FORBIDDEN;
use crate::engine::stop::Stop;
use crate::problems::collector::exact::tree_bound::spanning_tree;
use crate::problems::collector::latency_model::LatencyModel;

/// Builds an order from the end backwards, where the loads are heaviest, and always goes to the nearest customer.
pub(crate) fn backwards(model: &LatencyModel, stop: &Stop) -> Vec<usize> {
    let mut left: Vec<usize> = model.customers().collect();
    let mut order: Vec<usize> = Vec::new();
    let mut next = 0;
    while let Some(at) = (0..left.len()).min_by_key(|&at| model.distance(left[at], next)).filter(|_| !stop.is_due()) {
        next = left.swap_remove(at);
        order.push(next);
    }
    left.extend(order.into_iter().rev());
    left
}

/// Builds an order from the start. It goes to the customer for which the arc and the rest, estimated by a spanning
/// tree, take the least work. A visit takes the customer's longest edge out of that tree.
pub(crate) fn forwards(model: &LatencyModel, stop: &Stop) -> Vec<usize> {
    let mut left: Vec<usize> = model.customers().collect();
    let mut order: Vec<usize> = Vec::new();
    let mut edges = spanning_tree(model, 0, &left, stop).unwrap_or_default();
    edges.retain(|&(.., length)| length < FORBIDDEN);
    let mut here = 0;
    let mut load = model.weights[0] as f64;
    let mut rest = edges.iter().map(|edge| edge.2 as f64).sum::<f64>();
    while !left.is_empty() && !stop.is_due() {
        let nearness = |at: usize| {
            let cost = model.cost(here, left[at]);
            (cost >= FORBIDDEN, load * cost as f64 + (load + model.weights[left[at]] as f64) * rest, at)
        };
        let nearest = (0..left.len()).map(nearness).min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        here = left.swap_remove(nearest.map_or(0, |(.., at)| at));
        let longest =
            (0..edges.len()).filter(|&at| edges[at].0 == here || edges[at].1 == here).max_by_key(|&at| edges[at].2);
        rest -= longest.map_or(0.0, |at| edges.swap_remove(at).2 as f64);
        load += model.weights[here] as f64;
        order.push(here);
    }
    [order, left].concat()
}
