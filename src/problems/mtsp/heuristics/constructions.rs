//! The eight ways of Alcock's Table 4.2 to grow a partition from the depots. Ties go to the earlier customer, then
//! part.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::partition::{Partition, Step};
use crate::engine::race::Race;

pub(crate) const ALL: [(&str, &str, Step); 8] = [
    ("random-balanced", "deals the sites out at random, in equal numbers", random_balanced),
    ("random-unbalanced", "gives each site to a random agent", random_unbalanced),
    ("bfs-local", "grows one tree after another by its nearest site, to equal sizes", |partition, race| {
        grow_trees(partition, race, |open, _| open[..1].to_vec());
    }),
    ("bfs-global-balanced", "grows whichever tree has the nearest site, to equal sizes", |partition, race| {
        grow_trees(partition, race, |open, _| open.to_vec());
    }),
    ("bfs-global-unbalanced", "grows whichever tree has the nearest site, to any size", |partition, race| {
        grow_trees(partition, race, |_, partition| (0..partition.parts.len()).collect());
    }),
    ("bfs-simultaneous", "grows the trees in turn, each by its nearest site", |partition, race| {
        grow_trees(partition, race, |open, partition| {
            open.iter().copied().min_by_key(|&part| partition.parts[part].customers.len()).into_iter().collect()
        });
    }),
    ("average-length-local", "makes the assignment that adds least to its part's average length", |partition, race| {
        grow_by_average(partition, race, 1.0);
    }),
    (
        "average-length-subgraph",
        "makes the assignment that leaves its part the least average length",
        |partition, race| {
            grow_by_average(partition, race, 0.0);
        },
    ),
];

fn random_balanced(partition: &mut Partition, race: &Race) {
    let mut customers = partition.model.customers.clone();
    customers.shuffle(&mut race.random(0));
    let deal = customers.into_iter().zip((0..partition.parts.len()).cycle());
    deal.take_while(|_| !race.is_over()).for_each(|(customer, part)| partition.assign(customer, part));
}

pub(crate) fn random_unbalanced(partition: &mut Partition, race: &Race) {
    let mut random = race.random(0);
    let parts = partition.parts.len() as u32;
    for &customer in partition.model.customers.iter().take_while(|_| !race.is_over()) {
        partition.assign(customer, random.random_range(0..parts) as usize);
    }
}

/// Grows a tree from each depot by Prim's rule, among the parts that `eligible` picks from those still short of an
/// equal share.
/// Where the shares cannot be equal, the earlier parts get one more.
fn grow_trees(partition: &mut Partition, race: &Race, eligible: fn(&[usize], &Partition) -> Vec<usize>) {
    let customers = &partition.model.customers;
    let parts = partition.parts.len();
    let mut gaps: Vec<Vec<f64>> = partition.parts.iter().map(|part| part.marginal.clone()).collect();
    for _ in customers.iter().take_while(|_| !race.is_over()) {
        let has_room =
            |&part: &usize| partition.parts[part].customers.len() < (customers.len() + parts - 1 - part) / parts;
        let eligible = eligible(&(0..parts).filter(has_room).collect::<Vec<_>>(), partition);
        let Some((customer, part)) = best(partition, &eligible, |customer, part| gaps[part][customer]) else { return };
        partition.assign(customer, part);
        partition
            .free_customers()
            .for_each(|other| gaps[part][other] = gaps[part][other].min(partition.edge(customer, other)));
    }
}

/// Rates an assignment by the part's new average length, less `old_weight` times its old one.
fn grow_by_average(partition: &mut Partition, race: &Race, old_weight: f64) {
    let parts: Vec<usize> = (0..partition.parts.len()).collect();
    let rating = |partition: &Partition, customer, part: usize| {
        partition.parts[part].average_plus(customer) - old_weight * partition.parts[part].average()
    };
    while !race.is_over()
        && let Some((customer, part)) = best(partition, &parts, |customer, part| rating(partition, customer, part))
    {
        partition.assign(customer, part);
    }
}

fn best(partition: &Partition, parts: &[usize], rating: impl Fn(usize, usize) -> f64) -> Option<(usize, usize)> {
    let assignments = partition.free_customers().flat_map(|customer| parts.iter().map(move |&part| (customer, part)));
    assignments
        .map(|(customer, part)| (rating(customer, part), (customer, part)))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|best| best.1)
}
