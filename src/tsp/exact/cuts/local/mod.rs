//! Local cuts (Applegate, Bixby, Chvátal and Cook, 2001): inequalities of no fixed template, on a few parts of the graph.
//!
//! A tour that enters each part once leaves a linear forest on the parts. If the point's edges among some neighbouring
//! parts are no mixture of such forests, a facet separates them. It is lifted to the pairs that the point does not use,
//! and then to the tours that enter a part more often.

mod facet;
mod forests;
mod lifting;

use rand::RngExt;
use rand::seq::SliceRandom;
use rustc_hash::FxHashSet;

use self::forests::Forests;
use self::lifting::{Lanes, MOST_PARTS, Weights};
use crate::engine::graphs::support::{Shrunk, Support};
use crate::engine::race::Random;
use crate::engine::sets::node_set::NodeSet;
use crate::engine::stop::Stop;

/// The largest weight of a pair of parts. Up to it, no sum in the DPs overflows.
const HEAVIEST_PAIR: i16 = 250;
/// A node that has been in so many chunks seeds no more.
const COVERS: usize = 4;
/// The least violation of a useful facet, in units of its whole coefficients.
const LEAST_VIOLATION: f64 = 0.02;
/// What a node at the border of a growing chunk gains in each step, where an edge at 1 to the chunk gives about 1.
const WAITING_GAIN: f64 = 0.15;

/// Every tour crosses the sets, each counted by its weight, at least `least` times.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LocalCut {
    pub(super) sets: Vec<NodeSet>,
    pub(super) weights: Vec<i64>,
    pub(super) least: i64,
}

/// An inequality on the forests of some parts, as it was found.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Facet {
    /// The parts, in ascending order.
    parts: Vec<NodeSet>,
    weights: Vec<Lanes>,
}

/// Violated cuts from chunks that cover each of these images of a point on so many nodes.
pub(super) fn find(images: &[&Shrunk], nodes: usize, random: &mut Random, stop: &Stop) -> Vec<LocalCut> {
    let mut cuts = Vec::new();
    let mut seen = FxHashSet::default();
    for image in images {
        let mut seeds: Vec<usize> = (0..image.graph.nodes()).collect();
        seeds.shuffle(random);
        let mut covers = vec![0; seeds.len()];
        for seed in seeds.into_iter().take_while(|_| !stop.is_due()) {
            if covers[seed] < COVERS {
                let chunk = chunk(&image.graph, seed, random);
                chunk.iter().for_each(|&node| covers[node] += 1);
                let facet = Facet::on(image, &chunk).filter(|facet| seen.insert(facet.clone()));
                cuts.extend(facet.and_then(|facet| facet.lift(nodes)));
            }
        }
    }
    cuts
}

impl LocalCut {
    /// The cut of any weights a ≥ 0 on pairs of disjoint parts that leave some node out. Its validity rests on this
    /// function alone, whatever the separator did.
    ///
    /// Give each part a toll t_i ≥ a_ij + a_ik - a_jk for all others j ≠ k, where the outside has a = 0 and t = 0. Then
    /// the lengths t_i + t_j - 2 a_ij are not negative and obey the triangle inequality at each part, so a tour is no
    /// shorter than a walk that enters each part once. That has the length 2 Σ t - 2 a·x for a linear forest x.
    fn new(parts: &[NodeSet], weights: &Weights, nodes: usize) -> Option<Self> {
        let count = parts.len();
        let pairs = || (0..count).flat_map(|i| (0..count).map(move |j| (i, j)));
        let covered = NodeSet::new(parts.iter().flat_map(NodeSet::iter)).len();
        let is_sound = covered < nodes
            && covered == parts.iter().map(NodeSet::len).sum::<usize>()
            && parts.iter().all(|part| part.len() > 0)
            && pairs().all(|(i, j)| weights[i][j] == weights[j][i] && (0..=HEAVIEST_PAIR).contains(&weights[i][j]))
            && (0..count).all(|i| weights[i][i] == 0);
        if !is_sound {
            return None;
        }
        let toll = |i: usize| {
            let detours = pairs().filter(|&(j, k)| j != k).map(|(j, k)| weights[i][j] + weights[i][k] - weights[j][k]);
            i64::from(detours.chain(weights[i][..count].iter().copied()).max().unwrap_or(0))
        };
        let mut tolls: Vec<i64> = (0..count).map(toll).collect();
        let least = 2 * tolls.iter().sum::<i64>() - 2 * i64::from(lifting::heaviest(weights));

        // Twice the edges among some parts are the parts' crossings less those of their union.
        let mut cut = Self { sets: Vec::new(), weights: Vec::new(), least };
        for (weight, clique) in cliques(weights.to_vec()) {
            clique.iter().for_each(|&part| tolls[part] -= weight);
            cut.sets.push(NodeSet::new(clique.iter().flat_map(|&part| parts[part].iter())));
            cut.weights.push(weight);
        }
        for (part, toll) in parts.iter().zip(tolls).filter(|&(_, toll)| toll != 0) {
            cut.sets.push(part.clone());
            cut.weights.push(toll);
        }
        Some(cut)
    }
}

/// The weights as a sum of weighted cliques, greedily the largest first.
fn cliques(mut weights: Vec<Lanes>) -> Vec<(i64, Vec<usize>)> {
    let count = weights.len();
    let mut cliques = Vec::new();
    loop {
        let neighbours =
            |node: usize| (0..count).filter(|&other| weights[node][other] > 0).map(|other| 1 << other).sum();
        let neighbours: Vec<u32> = (0..count).map(neighbours).collect();
        let grow = |first: usize| {
            let mut clique = vec![first];
            let mut common = neighbours[first];
            while let Some(next) = (0..count)
                .filter(|node| common >> node & 1 == 1)
                .max_by_key(|&node| (common & neighbours[node]).count_ones())
            {
                clique.push(next);
                common &= neighbours[next];
            }
            clique
        };
        let clique = (0..count).map(grow).max_by_key(Vec::len).unwrap_or_default();
        let pairs = || clique.iter().flat_map(|&i| clique.iter().map(move |&j| (i, j))).filter(|(i, j)| i != j);
        let Some(weight) = pairs().map(|(i, j)| weights[i][j]).min() else { return cliques };
        pairs().for_each(|(i, j)| weights[i][j] -= weight);
        cliques.push((weight.into(), clique));
    }
}

impl Facet {
    /// Finds a facet that the point violates on these nodes of the shrunk graph.
    fn on(image: &Shrunk, chunk: &[usize]) -> Option<Self> {
        let chunk = narrow_order(&image.graph, chunk);
        let mut edges = Vec::new();
        let mut values = Vec::new();
        for (later, &node) in chunk.iter().enumerate() {
            for (other, value) in image.graph.at(node) {
                if let Some(earlier) = chunk[..later].iter().position(|&known| known == other) {
                    edges.push((earlier, later));
                    values.push(value);
                }
            }
        }
        // A graph with so few cycles has no facets but the subtours'.
        if edges.len() < chunk.len() {
            return None;
        }
        let factors = facet::beyond(&values, &mut Forests::new(&edges)?, LEAST_VIOLATION)?;
        let weighted = || edges.iter().zip(&factors).filter(|&(_, &factor)| factor > 0);
        let mut used: Vec<(NodeSet, usize)> =
            weighted().flat_map(|(&(u, v), _)| [u, v]).map(|at| (image.expand([chunk[at]]), at)).collect();
        used.sort_unstable();
        used.dedup();
        let mut weights = vec![[0; MOST_PARTS]; used.len()];
        for (&(u, v), &factor) in weighted() {
            let [u, v] = [u, v].map(|at| used.iter().position(|part| part.1 == at));
            (weights[u?][v?], weights[v?][u?]) = (factor, factor);
        }
        Some(Self { parts: used.into_iter().map(|(part, _)| part).collect(), weights })
    }

    fn lift(mut self, nodes: usize) -> Option<LocalCut> {
        let side = lifting::heaviest(&self.weights);
        lifting::lift(&mut self.weights, side);
        LocalCut::new(&self.parts, &self.weights, nodes)
    }
}

/// Some nodes round a seed, each the one most tied to those before it, with some noise.
fn chunk(graph: &Support, seed: usize, random: &mut Random) -> Vec<usize> {
    let mut chunk = Vec::new();
    let mut border = vec![(seed, 0.0)];
    while chunk.len() < MOST_PARTS.min(graph.nodes() - 1)
        && let Some(best) = (0..border.len()).max_by(|&a, &b| f64::total_cmp(&border[a].1, &border[b].1))
    {
        let (node, _) = border.swap_remove(best);
        chunk.push(node);
        // A node also gains for each step that it waits at the border, which keeps the chunk compact.
        border.iter_mut().for_each(|waiting| waiting.1 += WAITING_GAIN);
        for (other, value) in graph.at(node).filter(|(other, _)| !chunk.contains(other)) {
            let tie = 0.5 + 0.5 * value + random.random_range(0.0..0.4);
            match border.iter_mut().find(|waiting| waiting.0 == other) {
                Some(waiting) => waiting.1 += tie,
                None => border.push((other, tie)),
            }
        }
    }
    chunk
}

/// The chunk in an order that leaves few edges open at any time.
fn narrow_order(graph: &Support, chunk: &[usize]) -> Vec<usize> {
    let mut order = Vec::new();
    let mut rest = chunk.to_vec();
    while !rest.is_empty() {
        let count =
            |node: usize, among: &[usize]| graph.at(node).filter(|(other, _)| among.contains(other)).count() as i32;
        let growth = |node: usize| (count(node, &order) == 0, count(node, &rest) - count(node, &order));
        let next = (0..rest.len()).min_by_key(|&at| growth(rest[at])).unwrap_or(0);
        order.push(rest.remove(next));
    }
    order
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const PARTS: usize = 5;

    fn pairs() -> impl Iterator<Item = (usize, usize)> {
        (0..PARTS).flat_map(|v| (0..v).map(move |u| (u, v)))
    }

    fn symmetric(entries: &[i16]) -> Vec<Lanes> {
        let mut weights = vec![[0; MOST_PARTS]; PARTS];
        pairs().zip(entries).for_each(|((u, v), &weight)| (weights[u][v], weights[v][u]) = (weight, weight));
        weights
    }

    fn orders(count: usize) -> Vec<Vec<usize>> {
        let longer = |orders: Vec<Vec<usize>>, node: usize| {
            orders
                .iter()
                .flat_map(|order| (0..=node).map(|at| [&order[..at], &[node], &order[at..]].concat()))
                .collect()
        };
        (0..count).fold(vec![Vec::new()], longer)
    }

    fn heaviest_path(weights: &Weights) -> i16 {
        orders(PARTS).iter().map(|path| path.windows(2).map(|leg| weights[leg[0]][leg[1]]).sum()).max().unwrap()
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(40))]

        #[test]
        fn both_searches_find_the_heaviest_forest(entries in prop::collection::vec(0..9_i16, 10)) {
            let weights = symmetric(&entries);
            let prices: Vec<f64> = entries.iter().map(|&entry| entry.into()).collect();
            let forest = Forests::new(&pairs().collect::<Vec<_>>()).unwrap().heaviest(&prices);
            prop_assert_eq!(forest.iter().map(|&edge| entries[edge]).sum::<i16>(), heaviest_path(&weights));
            prop_assert_eq!(lifting::heaviest(&weights), heaviest_path(&weights));
        }

        #[test]
        fn lifting_leaves_no_weight_that_could_rise(entries in prop::collection::vec(0..4_i16, 10)) {
            let mut weights = symmetric(&entries);
            let side = heaviest_path(&weights);
            lifting::lift(&mut weights, side);
            prop_assert_eq!(heaviest_path(&weights), side);
            for (u, v) in pairs() {
                let mut raised = weights.clone();
                (raised[u][v], raised[v][u]) = (weights[u][v] + 1, weights[u][v] + 1);
                prop_assert!(heaviest_path(&raised) > side);
            }
        }

        #[test]
        fn the_cut_of_any_weights_holds_for_every_tour(entries in prop::collection::vec(0..5_i16, 10)) {
            let parts = [0..2, 2..3, 3..5, 5..6, 6..7].map(NodeSet::new);
            let cut = LocalCut::new(&parts, &symmetric(&entries), 8).unwrap();
            let crossings = |order: &Vec<usize>| {
                let tour = [&[7], &order[..], &[7]].concat();
                let of = |set: &NodeSet| tour.windows(2).filter(|leg| set.contains(leg[0]) != set.contains(leg[1])).count();
                cut.sets.iter().zip(&cut.weights).map(|(set, weight)| weight * of(set) as i64).sum::<i64>()
            };
            prop_assert_eq!(orders(7).iter().map(crossings).min(), Some(cut.least));
        }
    }
}
