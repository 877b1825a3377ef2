//! Agglomerative clustering that never exceeds the capacity (Notland, 2020, algorithms 7 to 10).
//!
//! It joins the two nearest clusters that fit together, until none do. A join brings no two clusters nearer and makes
//! none fit that did not, so following chains of nearest neighbours finds the same joins in O(n²) (Murtagh, 1983).

use crate::core::error::Result;
use crate::engine::race::Race;
use crate::vrp::model::{Sequences, TwoIndexGraph};

/// The distance between two clusters: the least, the largest or the mean between their members.
#[derive(Clone, Copy)]
pub(crate) enum Linkage {
    Single,
    Complete,
    Average,
}

/// Clusters the customers. On asymmetric costs the distance between two of them is the mean of both directions.
pub(crate) fn build(graph: &TwoIndexGraph, linkage: Linkage, race: &Race) -> Result<Sequences> {
    let nodes = graph.real_customers().end;
    race.require_memory(&race.options.method, (4 * nodes * nodes) as f64)?;
    let row = |a: usize| (0..a).map(|b| (graph.cost(a, b) + graph.cost(b, a)) as f64).collect();
    let mut below: Vec<Vec<f64>> = (0..nodes).take_while(|_| !race.is_over()).map(row).collect();
    let mut clusters: Sequences = (0..nodes).map(|node| vec![node]).collect();
    let mut loads = graph.load.demands.clone();
    let mut open: Vec<usize> = graph.real_customers().collect();
    let mut chain: Vec<usize> = Vec::new();
    while let Some(&first) = open.first().filter(|_| !race.is_over()) {
        let a = chain.pop().unwrap_or(first);
        let fitting = open.iter().copied().filter(|&b| b != a && loads[a] + loads[b] <= graph.load.capacity);
        // A tie goes to the previous cluster in the chain, so that the chain cannot cycle.
        let distance = |b: usize| below[a.max(b)][a.min(b)];
        let is_further = |b: usize| chain.last() != Some(&b);
        match fitting.min_by(|&b, &c| distance(b).total_cmp(&distance(c)).then(is_further(b).cmp(&is_further(c)))) {
            None => open.retain(|&other| other != a),
            Some(b) if is_further(b) => chain.extend([a, b]),
            Some(b) => {
                chain.pop();
                open.retain(|&other| other != a);
                let (size_a, size_b) = (clusters[a].len() as f64, clusters[b].len() as f64);
                for &other in open.iter().filter(|&&other| other != b) {
                    let (from_a, from_b) = (below[a.max(other)][a.min(other)], &mut below[b.max(other)][b.min(other)]);
                    *from_b = match linkage {
                        Linkage::Single => from_b.min(from_a),
                        Linkage::Complete => from_b.max(from_a),
                        Linkage::Average => {
                            ((size_a * from_a + size_b * *from_b) / (size_a + size_b)).max(from_b.min(from_a))
                        }
                    };
                }
                let members = std::mem::take(&mut clusters[a]);
                clusters[b].extend(members);
                loads[b] += loads[a];
            }
        }
    }
    Ok(clusters.into_iter().skip(1).filter(|cluster| !cluster.is_empty()).collect())
}
