//! A spanning tree bounds the work from the start through some customers to a given stop, in O(n²) time.
//!
//! The arcs up to the last customer span the start and the customers, so their k-th longest is at least a minimum
//! spanning tree's. The load on the k-th arc is at least the k - 1 lightest weights. Long edges paired with light loads
//! give the least sum. The inner distances are bounded separately, by the order that is best for them alone (Smith's
//! rule).
//!
//! With equal weights this is the collector paper's bound (5.4.3). The paper ties each weight to the tree's edge above
//! its customer, which can exceed the optimum when weights differ: a route need not reach a customer by that edge.

use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::race::Race;
use crate::engine::stop::Stop;
use crate::problems::collector::latency_model::{LatencyModel, Load};

const NAME: &str = "spanning tree";
/// Prim's algorithm checks for a stop once in this many edges, which trades a prompt stop for fewer looks at the clock.
const STOP_INTERVAL: usize = 64;

pub(crate) fn prove(model: &LatencyModel, race: &Race, stop: &Stop) {
    if let Some(bound) = bound(model, &model.customers().collect::<Vec<_>>(), 0, stop) {
        race.prove(NAME, bound.min(race.cutoff()));
    }
}

/// Returns the bound for a path through these customers to `end`, or `None` if it is stopped.
pub(super) fn bound(model: &LatencyModel, customers: &[usize], end: usize, stop: &Stop) -> Option<Cost> {
    let mut edges: Vec<Cost> =
        spanning_tree(model, 0, customers, stop)?.into_iter().map(|(.., length)| length).collect();
    edges.sort_unstable_by(|a, b| b.cmp(a));
    edges.push(customers.iter().map(|&customer| model.cost(customer, end)).min().unwrap_or(model.cost(0, end)));
    let mut order = customers.to_vec();
    order.sort_unstable_by_key(|&customer| model.weights[customer]);
    let loads = |order: &[usize]| {
        let sums = [0].iter().chain(order).scan(0, |load: &mut Load, &customer| {
            *load += model.weights[customer];
            Some(*load)
        });
        sums.collect::<Vec<Load>>()
    };
    let add = |sum: Cost, (load, cost): (Load, Cost)| (sum + model.work(load, cost)).min(FORBIDDEN);
    let travel = loads(&order).into_iter().zip(edges).fold(0, add);

    // A customer without an inner distance is best last, where its weight burdens no other.
    order.retain(|&customer| model.inner[customer] > 0);
    let burden = |a: usize, b: usize| i128::from(model.weights[a]) * i128::from(model.inner[b]);
    order.sort_unstable_by(|&a, &b| burden(a, b).cmp(&burden(b, a)));
    Some(loads(&order).into_iter().zip(order.iter().map(|&customer| model.inner[customer])).fold(travel, add))
}

/// Returns the edges of a minimum spanning tree by Prim's algorithm, each as a customer, its parent, and its length in
/// the shorter direction. Returns `None` if it is stopped.
pub(crate) fn spanning_tree(
    model: &LatencyModel,
    root: usize,
    customers: &[usize],
    stop: &Stop,
) -> Option<Vec<(usize, usize, Cost)>> {
    let mut edges: Vec<_> =
        customers.iter().map(|&customer| (customer, root, model.distance(root, customer))).collect();
    let is_symmetric = model.costs.is_symmetric();
    for done in 0..edges.len() {
        if done % STOP_INTERVAL == STOP_INTERVAL - 1 && stop.is_due() {
            return None;
        }
        let nearest = (done..edges.len()).min_by_key(|&at| edges[at].2).unwrap_or(done);
        edges.swap(done, nearest);
        let added = edges[done].0;
        for (customer, above, length) in &mut edges[done + 1..] {
            let there = model.distance(added, *customer);
            let shorter = if is_symmetric { there } else { there.min(model.distance(*customer, added)) };
            if shorter < *length {
                (*above, *length) = (added, shorter);
            }
        }
    }
    Some(edges)
}
