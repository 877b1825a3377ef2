//! The spanning-tree bound on the work from the start through some sites to a given stop. O(n²).
//!
//! The legs up to the last site span the start and the sites, so their k-th longest is at least a minimum spanning tree's.
//! The load on the k-th leg is at least the k - 1 lightest weights. Long edges paired with light loads give the least sum.
//! The inner distances are bounded apart, by the order that is best for them alone (Smith's rule).
//!
//! With equal weights this is the collector paper's bound (5.4.3). The paper ties each weight to the tree's edge above
//! its site, which can exceed the optimum when weights differ: a route need not reach a site by that edge.

use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::race::Race;
use crate::engine::stop::Stop;
use crate::problems::collector::haul::{Haul, Load};

const NAME: &str = "spanning tree";

pub(crate) fn prove(haul: &Haul, race: &Race, stop: &Stop) {
    if let Some(bound) = bound(haul, &haul.sites().collect::<Vec<_>>(), 0, stop) {
        race.prove(NAME, bound.min(race.cutoff()));
    }
}

/// `None` if stopped.
pub(super) fn bound(haul: &Haul, sites: &[usize], end: usize, stop: &Stop) -> Option<Cost> {
    let mut edges: Vec<Cost> = spanning_tree(haul, 0, sites, stop)?.into_iter().map(|(.., length)| length).collect();
    edges.sort_unstable_by(|a, b| b.cmp(a));
    edges.push(sites.iter().map(|&site| haul.cost(site, end)).min().unwrap_or(haul.cost(0, end)));
    let mut order = sites.to_vec();
    order.sort_unstable_by_key(|&site| haul.weights[site]);
    let loads = |order: &[usize]| {
        let sums = [0].iter().chain(order).scan(0, |load: &mut Load, &site| {
            *load += haul.weights[site];
            Some(*load)
        });
        sums.collect::<Vec<Load>>()
    };
    let add = |sum: Cost, (load, cost): (Load, Cost)| (sum + haul.work(load, cost)).min(FORBIDDEN);
    let travel = loads(&order).into_iter().zip(edges).fold(0, add);

    // A site without an inner distance is best last, where its weight burdens no other.
    order.retain(|&site| haul.inner[site] > 0);
    let burden = |a: usize, b: usize| i128::from(haul.weights[a]) * i128::from(haul.inner[b]);
    order.sort_unstable_by(|&a, &b| burden(a, b).cmp(&burden(b, a)));
    Some(loads(&order).into_iter().zip(order.iter().map(|&site| haul.inner[site])).fold(travel, add))
}

/// The edges of a minimum spanning tree by Prim's algorithm, each as a site, the node above it, and its length in the
/// shorter direction. `None` if stopped.
pub(crate) fn spanning_tree(
    haul: &Haul,
    root: usize,
    sites: &[usize],
    stop: &Stop,
) -> Option<Vec<(usize, usize, Cost)>> {
    let mut edges: Vec<_> = sites.iter().map(|&site| (site, root, haul.distance(root, site))).collect();
    let is_symmetric = haul.costs.is_symmetric();
    for done in 0..edges.len() {
        if done % 64 == 63 && stop.is_due() {
            return None;
        }
        let nearest = (done..edges.len()).min_by_key(|&at| edges[at].2).unwrap_or(done);
        edges.swap(done, nearest);
        let added = edges[done].0;
        for (site, above, length) in &mut edges[done + 1..] {
            let there = haul.distance(added, *site);
            let shorter = if is_symmetric { there } else { there.min(haul.distance(*site, added)) };
            if shorter < *length {
                (*above, *length) = (added, shorter);
            }
        }
    }
    Some(edges)
}
