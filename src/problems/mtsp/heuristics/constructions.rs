//! The eight ways of Alcock's Table 4.2 to grow a partition from the depots. Ties go to the earlier site, then part.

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
            open.iter().copied().min_by_key(|&part| partition.parts[part].sites.len()).into_iter().collect()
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
    let mut sites = partition.circuits.sites.clone();
    sites.shuffle(&mut race.random(0));
    let deal = sites.into_iter().zip((0..partition.parts.len()).cycle());
    deal.take_while(|_| !race.is_over()).for_each(|(site, part)| partition.assign(site, part));
}

pub(crate) fn random_unbalanced(partition: &mut Partition, race: &Race) {
    let (mut random, parts) = (race.random(0), partition.parts.len() as u32);
    for &site in partition.circuits.sites.iter().take_while(|_| !race.is_over()) {
        partition.assign(site, random.random_range(0..parts) as usize);
    }
}

/// Prim's step among the parts that `eligible` picks, given those still short of an equal share.
/// Where the shares cannot be equal, the earlier parts get one more.
fn grow_trees(partition: &mut Partition, race: &Race, eligible: fn(&[usize], &Partition) -> Vec<usize>) {
    let (sites, parts) = (&partition.circuits.sites, partition.parts.len());
    let mut gaps: Vec<Vec<f64>> = partition.parts.iter().map(|part| part.marginal.clone()).collect();
    for _ in sites.iter().take_while(|_| !race.is_over()) {
        let has_room = |&part: &usize| partition.parts[part].sites.len() < (sites.len() + parts - 1 - part) / parts;
        let eligible = eligible(&(0..parts).filter(has_room).collect::<Vec<_>>(), partition);
        let Some((site, part)) = best(partition, &eligible, |site, part| gaps[part][site]) else { return };
        partition.assign(site, part);
        partition.free_sites().for_each(|other| gaps[part][other] = gaps[part][other].min(partition.edge(site, other)));
    }
}

/// Rates an assignment by the part's new average length, less `old_weight` times its old one.
fn grow_by_average(partition: &mut Partition, race: &Race, old_weight: f64) {
    let parts: Vec<usize> = (0..partition.parts.len()).collect();
    let rating = |partition: &Partition, site, part: usize| {
        partition.parts[part].average_plus(site) - old_weight * partition.parts[part].average()
    };
    while !race.is_over()
        && let Some((site, part)) = best(partition, &parts, |site, part| rating(partition, site, part))
    {
        partition.assign(site, part);
    }
}

fn best(partition: &Partition, parts: &[usize], rating: impl Fn(usize, usize) -> f64) -> Option<(usize, usize)> {
    let assignments = partition.free_sites().flat_map(|site| parts.iter().map(move |&part| (site, part)));
    assignments
        .map(|(site, part)| (rating(site, part), (site, part)))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|best| best.1)
}
