//! Every trip below a threshold that visits no site twice (Baldacci, Christofides and Mingozzi, 2008).
//!
//! Paths grow from both ends to the middle, as far as the completion bounds let them, and are then joined. Of two paths or
//! trips on the same sites, the one of higher *rank* is dropped: its cost, and on ties a sum of arbitrary numbers on its
//! legs. The rank does not depend on prices or branches. So the one best solution of least total rank loses nothing in any
//! node, since the replacement would give it a lower rank. That is all that the tree needs: other nodes may lose theirs.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::fronts::Fronts;
use super::network::{Label, Step};
use super::shelf::Shelf;
use crate::core::costs::Cost;
use crate::vrp::exact::pricing::pool::Pool;
use crate::vrp::exact::pricing::prices::Price;

/// On departure from its node, with its true amounts.
#[derive(Clone, Copy, Default)]
struct Path<const N: usize> {
    label: Label<N>,
    /// Bit i for each site that leaves i when divided by 128.
    signature: u128,
    /// The sum of the sites' arbitrary numbers.
    key: u64,
    rank: (Cost, u64),
    node: u32,
    first: u32,
    parent: u32,
    step: u32,
}

struct Paths<const N: usize> {
    /// The first is the depot's.
    all: Vec<Path<N>>,
    at_node: Vec<Vec<u32>>,
    /// Whether a signature is the set itself.
    is_small: bool,
}

impl<const N: usize> Paths<N> {
    fn walk_back<'a>(&'a self, path: &'a Path<N>) -> impl Iterator<Item = usize> + Clone {
        let paths = std::iter::successors(Some(path), |path| Some(&self.all[path.parent as usize]));
        paths.map(|path| path.node as usize).take_while(|&node| node != 0)
    }

    #[inline(always)]
    fn has(&self, path: &Path<N>, site: usize) -> bool {
        path.signature >> (site % 128) & 1 == 1 && (self.is_small || self.walk_back(path).any(|stop| stop == site))
    }
}

/// Two paths and the leg between them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Joint {
    key: u64,
    rank: (Cost, u64),
    out: u32,
    home: u32,
}

impl<const N: usize> Fronts<'_, N> {
    pub(super) fn list(
        &self,
        below: Price,
        is_left: impl Fn(usize, usize) -> bool + Sync,
        most: usize,
    ) -> Option<Pool> {
        let (network, ways) = (&self.network, self.network.ways);
        let most = most.min(self.crew.bytes / 8 / (size_of::<Path<N>>() + size_of::<Label<N>>()));
        let steps = |way: usize| -> Vec<Vec<Step<N>>> {
            let is_left = |step: &&Step<N>| {
                if way == 0 {
                    is_left(step.from as usize, step.to as usize)
                } else {
                    is_left(step.to as usize, step.from as usize)
                }
            };
            network.steps[way].iter().map(|steps| steps.iter().filter(is_left).copied().collect()).collect()
        };
        let steps: Vec<_> = (0..self.fronts.len()).map(steps).collect();
        let paths: Vec<Paths<N>> =
            steps.iter().enumerate().map(|(way, steps)| self.paths(way, steps, below, most)).collect::<Option<_>>()?;
        let (outward, homeward, home_steps) = (&paths[0], &paths[paths.len() - 1], &steps[steps.len() - 1]);

        let count = AtomicUsize::new(0);
        let goes_on = |more: usize| count.fetch_add(more, Relaxed) + more <= 4 * most && !self.crew.stop.is_due();
        let at_node = |node: usize| {
            let arrival = |&number: &u32| {
                let path = &homeward.all[number as usize];
                let label = if node == 0 {
                    path.label
                } else {
                    network.arrive(&homeward.all[path.parent as usize].label, &home_steps[node][path.step as usize])
                };
                (label, number)
            };
            let (mut arrivals, mut shelf): (Vec<_>, _) =
                (homeward.at_node[node].iter().map(arrival).collect(), Shelf::default());
            arrivals.sort_unstable_by_key(|(label, _)| (label.used[0] >> self.fronts[0].shift, label.price));
            arrivals.iter().for_each(|&(label, _)| shelf.push(label, network));
            let (floor, mut joints, mut counted) = (shelf.floor(), Vec::new(), 0);
            network.vectors.run(
                #[inline(always)]
                || {
                    for step in &steps[0][node] {
                        for (at, &out) in outward.at_node[step.from as usize].iter().enumerate() {
                            if at % 256 == 0 && !goes_on(joints.len() - std::mem::replace(&mut counted, joints.len())) {
                                return;
                            }
                            let path = &outward.all[out as usize];
                            let Some(main) =
                                self.extends(outward, path, step).filter(|&main| node == 0 || main > self.graph.middle)
                            else {
                                continue;
                            };
                            if path.label.price + step.price + floor.within(ways.limits[0] - main) >= below {
                                continue;
                            }
                            let rank = self.rank(path, 0, step);
                            shelf.join(
                                network,
                                node,
                                &network.depart(network.arrive(&path.label, step), node),
                                below,
                                |position, _| {
                                    let home = arrivals[position].1;
                                    let other = &homeward.all[home as usize];
                                    let is_apart = || {
                                        path.signature & other.signature == 0
                                            || (!outward.is_small
                                                && homeward.walk_back(other).all(|site| !outward.has(path, site)))
                                    };
                                    // On symmetric ways a trip is found in both directions.
                                    let (first, last) = (
                                        if out == 0 { node as u32 } else { path.first },
                                        if home == 0 { path.node } else { other.first },
                                    );
                                    if (!ways.is_symmetric || first <= last) && is_apart() {
                                        let rank = (rank.0 + other.rank.0 - ways.charges[node], rank.1 + other.rank.1);
                                        joints.push(Joint { key: path.key.wrapping_add(other.key), rank, out, home });
                                    }
                                    Some(below)
                                },
                            );
                        }
                    }
                },
            );
            goes_on(joints.len() - counted).then_some(joints)
        };
        let mut joints = self.crew.map(ways.nodes, at_node).into_iter().collect::<Option<Vec<_>>>()?.concat();
        joints.sort_unstable();

        let list = |joint: &Joint, stops: &mut Vec<usize>| {
            stops.clear();
            stops.extend(outward.walk_back(&outward.all[joint.out as usize]));
            stops.reverse();
            stops.extend(homeward.walk_back(&homeward.all[joint.home as usize]));
        };
        let (mut pool, mut best, mut stops) = (Pool::new(ways.nodes), Vec::new(), Vec::new());
        for alike in joints.chunk_by(|a, b| a.key == b.key) {
            list(&alike[0], &mut best);
            pool.push(&best, alike[0].rank.0);
            for joint in &alike[1..] {
                list(joint, &mut stops);
                if joint.rank == alike[0].rank
                    || stops.len() != best.len()
                    || stops.iter().any(|stop| !best.contains(stop))
                {
                    pool.push(&stops, joint.rank.0);
                }
            }
        }
        Some(pool)
    }

    /// The main resource after a step that a path may take. Its amounts are true, so they must not need raising.
    #[inline(always)]
    fn extends(&self, paths: &Paths<N>, path: &Path<N>, step: &Step<N>) -> Option<i64> {
        self.network
            .reach(&path.label, step)
            .filter(|_| step.keeps_true(&path.label) && !paths.has(path, step.to as usize))
    }

    fn rank(&self, path: &Path<N>, way: usize, step: &Step<N>) -> (Cost, u64) {
        let (ways, near, far) = (self.network.ways, step.from as usize, step.to as usize);
        let (from, to) = if way == 1 || (ways.is_symmetric && far < near) { (far, near) } else { (near, far) };
        (
            path.rank.0 + ways.length(from, to) + ways.charges[far],
            path.rank.1 + (arbitrary(from * ways.nodes + to) >> 24),
        )
    }

    /// The paths of one direction, made in the order of their numbers of stops.
    fn paths(&self, way: usize, steps: &[Vec<Step<N>>], below: Price, most: usize) -> Option<Paths<N>> {
        let (network, nodes, other) =
            (&self.network, self.network.ways.nodes, &self.fronts[self.fronts.len() - 1 - way]);
        let (reach, floors) = (Self::reach(self.graph, way), other.floors());
        let mut paths = Paths { all: vec![Path::default()], at_node: vec![Vec::new(); nodes], is_small: nodes <= 128 };
        paths.at_node[0].push(0);
        let mut fresh: Vec<std::ops::Range<usize>> = (0..nodes).map(|node| 0..usize::from(node == 0)).collect();
        while fresh.iter().any(|fresh| !fresh.is_empty()) {
            let count = AtomicUsize::new(paths.all.len());
            let goes_on = |more: usize| count.fetch_add(more, Relaxed) + more <= most && !self.crew.stop.is_due();
            let at_node = |node: usize| {
                let mut longer: Vec<Path<N>> = Vec::new();
                goes_on(0).then_some(())?;
                network.vectors.run(
                    #[inline(always)]
                    || {
                        for (at, step) in steps[node].iter().enumerate().filter(|_| node != 0) {
                            for parent in fresh[step.from as usize].clone() {
                                let path = &paths.all[parent];
                                let Some(main) = self.extends(&paths, path, step).filter(|&main| main <= reach) else {
                                    continue;
                                };
                                if path.label.price + step.price + floors[node].within(network.ways.limits[0] - main)
                                    >= below
                                {
                                    continue;
                                }
                                let label = network.depart(network.arrive(&path.label, step), node);
                                if other.stations[node].shelf.completes(network, node, &label, below) {
                                    let (signature, key) =
                                        (path.signature | 1 << (node % 128), path.key.wrapping_add(arbitrary(node)));
                                    let (rank, first) = (
                                        self.rank(path, way, step),
                                        if parent == 0 { node as u32 } else { path.first },
                                    );
                                    longer.push(Path {
                                        label,
                                        signature,
                                        key,
                                        rank,
                                        node: node as u32,
                                        first,
                                        parent: parent as u32,
                                        step: at as u32,
                                    });
                                }
                            }
                        }
                    },
                );
                let mut order: Vec<_> =
                    longer.iter().zip(0_u32..).map(|(path, at)| (path.key, path.rank, at)).collect();
                order.sort_unstable();
                let mut kept: Vec<Path<N>> = Vec::new();
                for path in order.into_iter().map(|(.., at)| &longer[at as usize]) {
                    let beats = |rival: &Path<N>| {
                        let is_alike = || {
                            if paths.is_small {
                                rival.signature == path.signature
                            } else {
                                paths.walk_back(rival).all(|site| paths.has(path, site))
                            }
                        };
                        rival.rank < path.rank
                            && rival.label.used.iter().zip(&path.label.used).all(|(a, b)| a <= b)
                            && is_alike()
                    };
                    if !kept.iter().rev().take_while(|rival| rival.key == path.key).any(beats) {
                        kept.push(*path);
                    }
                }
                goes_on(kept.len()).then_some(kept)
            };
            for (node, kept) in self.crew.map(nodes, at_node).into_iter().enumerate() {
                let first = paths.all.len();
                paths.all.extend(kept?);
                fresh[node] = first..paths.all.len();
                paths.at_node[node].extend(fresh[node].clone().map(|number| number as u32));
            }
        }
        Some(paths)
    }
}

/// A number that looks random (SplitMix64's finaliser).
fn arbitrary(number: usize) -> u64 {
    let mix = |value: u64, shift: u32, factor: u64| (value ^ value >> shift).wrapping_mul(factor);
    let value = mix(
        mix((number as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15), 30, 0xBF58_476D_1CE4_E5B9),
        27,
        0x94D0_49BB_1331_11EB,
    );
    value ^ value >> 31
}
