//! The subset DP from both ends, over only the paths that a 1-tree bound cannot rule out.
//!
//! A tour is two paths from node 0 that meet halfway, and since costs are symmetric, one table holds both. What a path
//! leaves to do is a spanning tree of the other nodes and an edge home. The effort grows with the number of nearly
//! optimal tours, not with the LP's gap, so this settles the small instances that were made to be hard for cuts.

use rayon::prelude::*;

use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::race::Race;
use crate::engine::sets::bits::members;
use crate::engine::vectors::Vectors;
use crate::tsp::graph::Graph;
use crate::tsp::one_tree::{Edge, tour_weight};

const NAME: &str = "subset-dp";
const MOST_NODES: usize = 48;
/// The DP gives up beyond this many paths in all, since the time is then better spent on cuts.
const MOST_PATHS: usize = 60_000_000;
/// A key of Prim's algorithm has a node in this many low bits, and a coarse weight in the bits above them.
const NODE_BITS: u32 = 6;
const HEAVIEST_KEY: i128 = (1 << (30 - NODE_BITS)) - 1;
/// About this many paths are extended between two looks at the limits.
const BATCH_PATHS: usize = 1 << 16;

/// The lightest path from node 0 through a set that ends at one of its nodes.
#[derive(Clone, Copy)]
struct Path {
    /// The last node in the low bits, and the set in the bits above them.
    key: u64,
    weight: i64,
}

impl Path {
    fn key(set: u64, last: usize) -> u64 {
        set << NODE_BITS | last as u64
    }

    fn set(&self) -> u64 {
        self.key >> NODE_BITS
    }

    fn last(&self) -> usize {
        self.key as usize % (1 << NODE_BITS)
    }
}

pub(super) fn suits(graph: &Graph) -> bool {
    graph.nodes() <= MOST_NODES && graph.fixed.edges().next().is_none()
}

/// Proves the optimum, unless the paths are too many. Any node penalties are valid, and Held and Karp's prune best.
pub(super) fn attempt(graph: &Graph, penalties: &[Cost], race: &Race) {
    let cutoff = race.cutoff();
    let Some(table) = Table::new(graph, penalties, cutoff, race) else { return };
    race.with_rayon(|| {
        let Some(layers) = table.fill(race) else { return };
        let Some(order) = table.join(&layers) else { return race.prove(NAME, cutoff) };
        graph.offer(race, NAME, &order);
        race.prove(NAME, graph.length(&order).min(cutoff.into()) as Cost);
    });
}

/// Weights are the penalised costs less the least of them, so none is negative.
struct Table {
    nodes: usize,
    /// An edge that is missing, or too heavy for a better tour, weighs `room + 1`.
    weights: Vec<[i64; MOST_NODES]>,
    /// The most that a tour may weigh if it is to beat the cutoff.
    room: i64,
    /// The weights, rounded down by so many bits, as keys.
    keys: Vec<[i32; MOST_NODES]>,
    coarseness: u32,
    vectors: Vectors,
}

impl Table {
    /// `None` if there is no cutoff to prune by, or sums could overflow.
    fn new(graph: &Graph, penalties: &[Cost], cutoff: Cost, race: &Race) -> Option<Self> {
        let nodes = graph.nodes();
        let penalised = |u, v| Edge::new(graph, u, v).filter(|_| u != v).map(|edge| i128::from(edge.weight(penalties)));
        let least = (0..nodes).flat_map(|u| (0..u).filter_map(move |v| penalised(u, v))).min()?;
        let room = (tour_weight(cutoff - 1, penalties) - least * nodes as i128).max(0);
        if cutoff >= FORBIDDEN || room >= 1 << 56 {
            return None;
        }
        let weight =
            |u, v| (v < nodes).then(|| penalised(u, v)).flatten().map_or(room + 1, |w| (w - least).min(room + 1));
        let coarseness = (0..).find(|bits| (room + 1) >> bits <= HEAVIEST_KEY)?;
        let key = |u, v| ((weight(u, v) >> coarseness) << NODE_BITS) as i32 | v as i32;
        Some(Self {
            nodes,
            weights: (0..nodes).map(|u| std::array::from_fn(|v| weight(u, v) as i64)).collect(),
            room: room as i64,
            keys: (0..nodes).map(|u| std::array::from_fn(|v| key(u, v))).collect(),
            coarseness,
            vectors: Vectors::detect(race.shortcuts().wide_vectors),
        })
    }

    /// The paths of up to half a tour, by their number of edges and then by key. `None` if stopped or too many.
    fn fill(&self, race: &Race) -> Option<Vec<Vec<Path>>> {
        let most = MOST_PATHS.min(race.options.memory_limit as usize / (6 * size_of::<Path>()));
        let mut layers = vec![vec![Path { key: 0, weight: 0 }]];
        let mut count = 0;
        for edges in 0..self.nodes.div_ceil(2) {
            let mut longer = Vec::new();
            let mut rest = &layers[edges][..];
            while let Some(cut) = rest.get(BATCH_PATHS).or(rest.last()) {
                let batch = rest.split_off(..rest.partition_point(|path| path.set() <= cut.set()))?;
                let extend = |mut found: Vec<Path>, paths: &[Path]| {
                    self.vectors.run(
                        #[inline(always)]
                        || self.extend(paths, &mut found),
                    );
                    found
                };
                let parts: Vec<_> = batch.par_chunk_by(|a, b| a.set() == b.set()).fold(Vec::new, extend).collect();
                parts.iter().for_each(|part| longer.extend_from_slice(part));
                if race.is_over() || count + longer.len() > most {
                    return None;
                }
            }
            longer.par_sort_unstable_by_key(|path| path.key);
            count += longer.len();
            layers.push(longer);
        }
        Some(layers)
    }

    /// Takes all the paths through one set an edge further.
    #[inline(always)]
    fn extend(&self, paths: &[Path], found: &mut Vec<Path>) {
        let set = paths[0].set();
        let rest = ((1 << self.nodes) - 2) ^ set;
        let home = members(rest).map(|node| self.weights[0][node]).min().unwrap_or(0);
        let room = self.room - home - self.spanning_tree(rest);
        let mut best = [i64::MAX; MOST_NODES];
        for path in paths.iter().filter(|path| path.weight <= room) {
            let steps = &self.weights[path.last()];
            best.iter_mut().zip(steps).for_each(|(best, step)| *best = (*best).min(path.weight + step));
        }
        let worthy = members(rest).filter(|&next| best[next] <= room);
        found.extend(worthy.map(|next| Path { key: Path::key(set | 1 << next, next), weight: best[next] }));
    }

    /// A lower bound on the weight of a spanning tree of the set.
    #[inline(always)]
    fn spanning_tree(&self, set: u64) -> i64 {
        let mut barred: [i32; MOST_NODES] = std::array::from_fn(|node| if set >> node & 1 == 1 { 0 } else { i32::MAX });
        let mut nearest = [i32::MAX; MOST_NODES];
        let mut node = set.trailing_zeros() as usize;
        let mut total = 0;
        for _ in 1..set.count_ones() {
            let mut lightest = i32::MAX;
            for (other, ((nearest, barred), &key)) in
                nearest.iter_mut().zip(&mut barred).zip(&self.keys[node]).enumerate()
            {
                *barred |= if other as i32 == node as i32 { i32::MAX } else { 0 };
                *nearest = (*nearest).min(key) | *barred;
                lightest = lightest.min(*nearest);
            }
            (node, total) = (lightest as usize % (1 << NODE_BITS), total + i64::from(lightest >> NODE_BITS));
        }
        total << self.coarseness
    }

    /// The lightest tour that is two of the paths.
    fn join(&self, layers: &[Vec<Path>]) -> Option<Vec<usize>> {
        let (outward, homeward, all) =
            (&layers[self.nodes / 2], &layers[self.nodes.div_ceil(2)], (1 << self.nodes) - 2);
        let pairs = outward
            .par_iter()
            .filter_map(|&out| Some((out, find(homeward, (all ^ out.set()) | 1 << out.last(), out.last())?)));
        let (out, home) = pairs.min_by_key(|(out, home)| (out.weight + home.weight, out.key))?;
        let mut order: Vec<usize> = self.trace(layers, out).chain([0]).collect();
        order.reverse();
        order.extend(self.trace(layers, home).skip(1));
        Some(order)
    }

    /// The path's nodes from the last, without node 0.
    fn trace(&self, layers: &[Vec<Path>], path: Path) -> impl Iterator<Item = usize> {
        let shorter = move |path: &Path| {
            let set = path.set() ^ 1 << path.last();
            let rivals = members(set).filter_map(|last| find(&layers[set.count_ones() as usize], set, last));
            rivals.min_by_key(|rival| rival.weight + self.weights[rival.last()][path.last()])
        };
        std::iter::successors(Some(path), shorter).map(|path| path.last())
    }
}

fn find(layer: &[Path], set: u64, last: usize) -> Option<Path> {
    layer.binary_search_by_key(&Path::key(set, last), |path| path.key).ok().map(|at| layer[at])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::core::costs::Costs;
    use crate::core::options::Options;
    use crate::core::route::Route;
    use crate::core::scale::{Goal, Scale};
    use crate::tsp::course::Course;
    use crate::tsp::exact::held_karp;

    proptest! {
            #[test]
            fn any_penalties_lead_from_a_poor_tour_to_the_optimum(
                nodes in 4..12_usize,
                entries in prop::collection::vec(0..40_i64, 144),
                penalties in prop::collection::vec(-3000..3000_i64, 12),
                unit in prop::sample::select(vec![1, 1_000_000_007]),
            ) {
                let cost = |u: usize, v: usize| match entries[12 * u.min(v) + u.max(v)] {
                    36.. if (2..nodes - 1).contains(&u.abs_diff(v)) => FORBIDDEN,
                    entry => entry * unit + (u * v % 3) as Cost,
                };
                let rows: Vec<Vec<Cost>> = (0..nodes).map(|u| (0..nodes).map(|v| cost(u, v)).collect()).collect();
    let costs = Costs::from_table(&rows).unwrap();
    let options = Options::new().threads(1 + nodes % 2);
                let graph = Graph::new(&costs, Course::TOUR);
                let referee = |routes: &mut [Route]| Some(graph.length(&routes[0].stops[..nodes]) as f64);
                let [halves, whole] = [0, 1].map(|_| Race::new(&options, Goal::least(Scale::WHOLE), &referee));
                graph.offer(&halves, NAME, &Vec::from_iter(0..nodes));
                attempt(&graph, &penalties[..nodes], &halves);
                held_karp::run(&costs, Course::TOUR, &whole).unwrap();
                prop_assert_eq!((halves.cutoff(), halves.bound()), (whole.cutoff(), whole.cutoff()));
            }
        }
}
