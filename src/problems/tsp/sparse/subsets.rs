//! The six ways of Emami Taba's chapter 3 to choose about so many edges. All but TSXP add whole rounds, and so overshoot.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::survey::{Survey, Tree};
use crate::core::costs::Cost;

pub(super) type Chooser = fn(&mut Survey, usize);

pub(super) const ALL: [(&str, &str, Chooser); 6] = [
    ("xnn", "the edges to each site's nearest neighbours", nearest_neighbours),
    ("tsxp", "the shortest edges of all", shortest_edges),
    ("mst", "the edges of successive minimum spanning trees", spanning_trees),
    ("hvc", "shortest-path trees from clusters along a Hilbert curve", |survey, size| {
        let sources = by_hilbert_gap(survey_points(survey), 0..survey.nodes());
        add_trees(survey, size, sources);
    }),
    ("lhvc", "shortest-path trees from clusters of one tree's leaves", from_leaves),
    ("rspt", "shortest-path trees from random sites", |survey, size| {
        let mut sources: Vec<usize> = (0..survey.nodes()).collect();
        sources.shuffle(&mut survey.race.random(0));
        add_trees(survey, size, sources);
    }),
];

pub(super) fn nearest_neighbours(survey: &mut Survey, size: usize) {
    let (nodes, mut count) = (survey.nodes(), 0);
    while survey.wants(size) && count < nodes - 1 {
        // Most neighbours are mutual, so on symmetric distances a round brings little more than half its edges.
        let yield_percent = if survey.context.distances.is_symmetric() { 60 } else { 100 };
        count +=
            (100 * (size.min(survey.room()) - survey.len().min(survey.room()))).div_ceil(yield_percent * nodes).max(1);
        let trees = survey.explore_all(|tree| tree.len() < count);
        trees.iter().enumerate().for_each(|(source, tree)| survey.add_tree(source, tree));
    }
}

/// The thesis computes all distances for this. Searches to a growing radius find the same edges.
fn shortest_edges(survey: &mut Survey, size: usize) {
    let (size, is_symmetric) = (size.min(survey.room()), survey.context.distances.is_symmetric());
    let (mut radius, mut edges) = (0, Vec::new());
    while !survey.race.is_over() {
        let trees = survey.explore_all(|tree| tree.last().is_none_or(|seen| seen.distance <= radius));
        trees.iter().enumerate().for_each(|(source, tree)| survey.pass(source, tree));
        let all = trees
            .iter()
            .enumerate()
            .flat_map(|(source, tree)| tree.iter().map(move |seen| (seen.distance, source, seen.site)));
        edges =
            all.clone().filter(|&(distance, from, to)| distance <= radius && (from < to || !is_symmetric)).collect();
        // Each search has seen one site beyond the radius, unless it has seen them all.
        let mut beyond: Vec<Cost> = all.map(|(distance, ..)| distance).filter(|&distance| distance > radius).collect();
        if edges.len() >= size || beyond.is_empty() {
            break;
        }
        let middle = beyond.len() / 2;
        radius = (radius + radius / 4).max(*beyond.select_nth_unstable(middle).1);
    }
    edges.sort_unstable();
    edges.into_iter().take(size).for_each(|(cost, from, to)| survey.add(from, to, cost));
}

/// Prim's algorithm again and again, each time without the edges taken before. A site's list of neighbours is extended
/// only when its last one is the nearest thing that the tree knows.
fn spanning_trees(survey: &mut Survey, size: usize) {
    let (nodes, mut random) = (survey.nodes(), survey.race.random(0));
    let mut lists: Vec<(Tree, bool)> =
        survey.explore_all(|tree| tree.len() < 4).into_iter().map(|tree| (tree, false)).collect();
    // How many of each site's nearest edges earlier trees have taken.
    let (mut spent, mut before) = (vec![0; nodes], None);
    while survey.wants(size) && before.replace(survey.len()) != Some(survey.len()) {
        let root = random.random_range(0..nodes as u32) as usize;
        let (mut is_in_tree, mut left, mut heap) =
            (vec![false; nodes], nodes - 1, BinaryHeap::from([Reverse((0, root, None))]));
        is_in_tree[root] = true;
        while left > 0
            && let Some(Reverse((_, from, rank))) = heap.pop()
        {
            if let Some(seen) = rank
                .map(|rank: usize| lists[from].0[rank])
                .filter(|seen| !is_in_tree[seen.site] && !survey.has(from, seen.site))
            {
                survey.add(from, seen.site, seen.distance);
                (is_in_tree[seen.site], left) = (true, left - 1);
                heap.push(Reverse((0, seen.site, None)));
            }
            let next = rank.map_or(spent[from], |rank| rank + 1);
            if next == lists[from].0.len() && !lists[from].1 {
                let tree = survey.explore(from, |tree| tree.len() < 2 * next);
                lists[from].1 = tree.len() < 2 * next;
                lists[from].0.extend(tree.into_iter().skip(next));
            }
            // Edges that cannot join the tree stay out of the heap, but for the last, which calls for more.
            let list = &lists[from].0;
            let may_join = |site: usize| !is_in_tree[site] && !survey.has(from, site);
            let next = (next..list.len()).find(|&rank| rank + 1 == list.len() || may_join(list[rank].site));
            heap.extend(next.map(|next| Reverse((list[next].distance, from, Some(next)))));
        }
        for (from, ((list, _), spent)) in lists.iter().zip(&mut spent).enumerate() {
            while *spent + 1 < list.len() && survey.has(from, list[*spent].site) {
                *spent += 1;
            }
        }
    }
    lists.iter().enumerate().for_each(|(source, (tree, _))| survey.pass(source, tree));
}

fn add_trees(survey: &mut Survey, size: usize, sources: Vec<usize>) {
    for source in sources {
        if !survey.wants(size) {
            break;
        }
        survey.add_tree(source, &survey.explore(source, |_| true));
    }
}

fn from_leaves(survey: &mut Survey, size: usize) {
    let root = survey.race.random(0).random_range(0..survey.nodes() as u32) as usize;
    let tree = survey.explore(root, |_| true);
    survey.add_tree(root, &tree);
    let mut is_leaf = vec![true; tree.len()];
    tree.iter().filter_map(|seen| seen.via).for_each(|inner| is_leaf[inner] = false);
    let leaves = tree.iter().zip(is_leaf).filter(|(_, is_leaf)| *is_leaf).map(|(seen, _)| seen.site);
    let sources = by_hilbert_gap(survey_points(survey), leaves);
    add_trees(survey, size, sources);
}

/// Where each site lies. Without coordinates, its distances from two sites far apart stand in for them.
fn survey_points(survey: &mut Survey) -> Vec<[f64; 2]> {
    if let Some(points) = survey.context.distances.positions() {
        return points;
    }
    let (mut points, mut landmark) = (vec![[0.0; 2]; survey.nodes()], 0);
    for axis in [0, 1] {
        let tree = survey.explore(landmark, |_| true);
        survey.pass(landmark, &tree);
        tree.iter().for_each(|seen| points[seen.site][axis] = seen.distance as f64);
        landmark = tree.last().map_or(0, |seen| seen.site);
    }
    points
}

/// The sites, those followed by the widest gap along a Hilbert curve first. The first c each end one of c clusters.
fn by_hilbert_gap(points: Vec<[f64; 2]>, sites: impl Iterator<Item = usize>) -> Vec<usize> {
    const BITS: u32 = 20;
    let low = [0, 1].map(|axis| points.iter().map(|point| point[axis]).fold(f64::MAX, f64::min));
    let side = points.iter().flat_map(|point| [point[0] - low[0], point[1] - low[1]]).fold(f64::MIN_POSITIVE, f64::max);
    let along_curve = |site: usize| {
        let [mut x, mut y] =
            [0, 1].map(|axis| ((points[site][axis] - low[axis]) / side * f64::from((1 << BITS) - 1)) as u32);
        (0..BITS).rev().fold(0_u64, |value, bit| {
            let (right, up) = (x >> bit & 1, y >> bit & 1);
            // The curve runs through the two lower quadrants mirrored in a diagonal.
            (x, y) = match (right, up) {
                (0, 0) => (y, x),
                (1, 0) => (!y, !x),
                _ => (x, y),
            };
            value << 2 | u64::from((3 * right) ^ up)
        })
    };
    let mut values: Vec<(u64, usize)> = sites.map(|site| (along_curve(site), site)).collect();
    values.sort_unstable();
    let next = values.iter().skip(1).map(|next| next.0).chain(values.last().map(|last| last.0));
    let mut gaps: Vec<(Reverse<u64>, usize)> =
        values.iter().zip(next).map(|(&(value, site), next)| (Reverse(next - value), site)).collect();
    gaps.sort_unstable();
    gaps.into_iter().map(|(_, site)| site).collect()
}
