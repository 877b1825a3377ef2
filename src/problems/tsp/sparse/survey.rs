//! The distances that are known so far, and the searches that add to them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Mutex;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::context::Context;
use crate::core::costs::{Cost, Costs};
use crate::core::roads::Sighting;
use crate::core::route::Route;
use crate::engine::race::Race;
use crate::tsp::course::Course;

/// Measured, with the copies that the search makes.
const BYTES_PER_EDGE: f64 = 200.0;

/// The sites that one search came to, nearest first.
pub(super) type Tree = Vec<Sighting<Cost>>;

pub(super) struct Survey<'a> {
    pub(super) context: Context<'a>,
    pub(super) race: &'a Race<'a>,
    blank: Costs<'static>,
    /// The subset.
    known: FxHashMap<(u32, u32), Cost>,
    /// Pairs that a search computed, but that are not in the subset.
    passed: FxHashSet<(u32, u32)>,
}

impl<'a> Survey<'a> {
    /// It starts with the fixed edges.
    pub(super) fn new(context: Context<'a>, course: Course, race: &'a Race<'a>) -> Self {
        let blank = Costs::none(context.distances, context.scale);
        let mut survey = Self { context, race, blank, known: FxHashMap::default(), passed: FxHashSet::default() };
        survey.measure(course.fixed_edges.iter().copied());
        survey
    }

    pub(super) fn nodes(&self) -> usize {
        self.context.distances.nodes()
    }

    pub(super) fn all_pairs(&self) -> usize {
        (self.nodes() * (self.nodes() - 1)) >> usize::from(self.context.distances.is_symmetric())
    }

    pub(super) fn len(&self) -> usize {
        self.known.len()
    }

    /// Whether to go on choosing edges: the subset is short of `size`, and there is time and memory.
    pub(super) fn wants(&self, size: usize) -> bool {
        self.len() < size && !self.race.is_over() && self.race.has_memory(2.0 * self.len() as f64 * BYTES_PER_EDGE)
    }

    /// The most edges that the memory limit allows.
    pub(super) fn room(&self) -> usize {
        (self.race.options.memory_limit as f64 / BYTES_PER_EDGE) as usize
    }

    fn key(&self, from: usize, to: usize) -> (u32, u32) {
        self.blank.key(from, to)
    }

    pub(super) fn has(&self, from: usize, to: usize) -> bool {
        self.known.contains_key(&self.key(from, to))
    }

    pub(super) fn add(&mut self, from: usize, to: usize, cost: Cost) {
        self.known.insert(self.key(from, to), cost);
    }

    /// Counts a search's distances as computed, without taking them into the subset.
    pub(super) fn pass(&mut self, source: usize, tree: &Tree) {
        tree.iter().for_each(|seen| _ = self.passed.insert(self.key(source, seen.site)));
    }

    /// Adds the edges from the source, and those between each site and the sites on its path: part of a shortest path
    /// is a shortest path, so these come free (6.2.1).
    pub(super) fn add_tree(&mut self, source: usize, tree: &Tree) {
        for seen in tree {
            self.add(source, seen.site, seen.distance);
            for ancestor in std::iter::successors(seen.via, |&at| tree[at].via).map(|at| &tree[at]) {
                let distance =
                    self.context.distances.roads().map_or(0.0, |roads| roads.length(seen.units - ancestor.units));
                self.add(ancestor.site, seen.site, self.context.scale.units(distance));
            }
        }
    }

    /// The other sites by distance from the source, for as long as `goes_on` says after each.
    pub(super) fn explore(&self, source: usize, mut goes_on: impl FnMut(&Tree) -> bool) -> Tree {
        let (distances, mut tree) = (self.context.distances, Tree::new());
        let mut visit = |seen: Sighting<f64>| {
            tree.push(Sighting {
                site: seen.site,
                distance: self.context.scale.units(seen.distance),
                units: seen.units,
                via: seen.via,
            });
            goes_on(&tree)
        };
        if self.race.is_over() {
            return Tree::new();
        } else if let Some(roads) = distances.roads() {
            roads.explore(source, visit);
        } else {
            let others =
                (0..self.nodes()).filter(|&site| site != source).map(|site| (distances.between(source, site), site));
            let mut heap: BinaryHeap<_> = others
                .filter(|(to, _)| to.is_finite())
                .map(|(to, site)| Reverse(((to + 0.0).to_bits(), site)))
                .collect();
            while heap.pop().is_some_and(|Reverse((bits, site))| {
                visit(Sighting { site, distance: f64::from_bits(bits), units: 0, via: None })
            }) {}
        }
        tree
    }

    /// One search from each site, on all threads.
    pub(super) fn explore_all(&self, goes_on: impl Fn(&Tree) -> bool + Sync) -> Vec<Tree> {
        let trees: Vec<Mutex<Tree>> = (0..self.nodes()).map(|_| Mutex::default()).collect();
        self.race.for_each(self.nodes(), |source| {
            trees[source].lock().into_iter().for_each(|mut tree| *tree = self.explore(source, &goes_on));
        });
        trees.into_iter().map(|tree| tree.into_inner().unwrap_or_default()).collect()
    }

    /// The nearest site that is wanted. All that the search passes becomes known.
    pub(super) fn seek(&mut self, source: usize, is_wanted: impl Fn(usize) -> bool) -> Option<usize> {
        let tree = self.explore(source, |tree| tree.last().is_none_or(|seen| !is_wanted(seen.site)));
        tree.iter().for_each(|seen| self.add(source, seen.site, seen.distance));
        tree.last().map(|seen| seen.site).filter(|&site| is_wanted(site))
    }

    /// Makes these legs known, by a search each.
    pub(super) fn measure(&mut self, legs: impl Iterator<Item = (usize, usize)>) {
        let distances = self.context.distances;
        let missing: Vec<(usize, usize)> = legs.filter(|&(from, to)| !self.has(from, to)).collect();
        if distances.roads().is_some() {
            self.race.for_each(missing.len(), |leg| _ = distances.between(missing[leg].0, missing[leg].1));
        }
        for (from, to) in missing.into_iter().take_while(|_| distances.roads().is_none() || !self.race.is_over()) {
            if let Some(distance) = Some(distances.between(from, to)).filter(|distance| distance.is_finite()) {
                self.add(from, to, self.context.scale.units(distance));
            }
        }
    }

    /// The subset as costs, in which every other arc is forbidden.
    pub(super) fn costs(&self) -> Costs<'static> {
        let arcs = self.known.iter().map(|(&(from, to), &cost)| (from as usize, to as usize, cost));
        self.blank.only(arcs)
    }

    /// Offers a tour, and says how many distances were computed. A tour with legs that a stop has left unmeasured is
    /// held back, as checking it would take a search for each.
    pub(super) fn report(&self, stops: &[usize], method: &str) -> bool {
        self.race.count_distances(Some(
            self.len() + self.passed.iter().filter(|pair| !self.known.contains_key(pair)).count(),
        ));
        stops.windows(2).all(|leg| self.has(leg[0], leg[1])) && self.race.offer(method, vec![Route::new(stops)])
    }
}
