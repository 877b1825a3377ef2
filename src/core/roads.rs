//! A road network with some of its nodes as sites. Distances are shortest paths, computed when they are asked for.
//!
//! Lengths are held as integers, so a path has one length whichever way it is added up.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Mutex, OnceLock, PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::decimals::decimals;
use super::error::{Error, Result};

const NONE: u32 = u32::MAX;
const UNREACHED: u64 = u64::MAX;

#[derive(Debug)]
pub(crate) struct Roads {
    forward: Arcs,
    /// `None` if every road has its like in the other direction.
    backward: Option<Arcs>,
    /// Units per 1.
    factor: f64,
    /// As held, for choosing the scale.
    pub(super) lengths: Vec<f64>,
    pub(crate) sites: Vec<usize>,
    /// The first site at each node, and for each site the next at its node.
    first_site: Vec<u32>,
    next_site: Vec<u32>,
    /// Of the sites, where the input has them.
    pub(crate) positions: Option<Vec<[f64; 2]>>,
    pub(crate) atlas: Option<Atlas>,
    rows: Vec<OnceLock<Box<[f64]>>>,
    pairs: RwLock<FxHashMap<(usize, usize), f64>>,
    spare_searches: Mutex<Vec<Search>>,
}

/// Where a network lies on the globe: the latitude and longitude of each node, and of each site before it was put on a street.
#[derive(Clone, Debug)]
pub(crate) struct Atlas {
    pub(crate) nodes: Vec<[f64; 2]>,
    pub(crate) sites: Vec<[f64; 2]>,
}

#[derive(Debug, PartialEq)]
struct Arcs {
    starts: Vec<u32>,
    heads: Vec<(u32, u64)>,
}

/// A site that a search has come to.
#[derive(Clone, Copy)]
pub(crate) struct Sighting<T> {
    pub(crate) site: usize,
    pub(crate) distance: T,
    /// The distance in the network's own units.
    pub(crate) units: u64,
    /// The last site on the way there, by its rank in the search.
    pub(crate) via: Option<usize>,
}

/// The state of Dijkstra's algorithm. It is reused, so that a short search takes no time in the size of the network.
#[derive(Debug, Default)]
struct Search {
    labels: Vec<Label>,
    touched: Vec<u32>,
    heap: BinaryHeap<Reverse<(u64, u32)>>,
}

#[derive(Clone, Copy, Debug)]
struct Label {
    distance: u64,
    previous: u32,
    /// Whatever the visitor marked the path with last.
    mark: u32,
}

const BLANK: Label = Label { distance: UNREACHED, previous: NONE, mark: NONE };

impl Arcs {
    /// Of parallel arcs, the shortest stays.
    fn new(nodes: usize, mut arcs: Vec<(u32, u32, u64)>) -> Self {
        arcs.sort_unstable();
        arcs.dedup_by_key(|&mut (tail, head, _)| (tail, head));
        let mut starts = vec![0; nodes + 1];
        arcs.iter().for_each(|&(tail, ..)| starts[tail as usize + 1] += 1);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        Self { starts, heads: arcs.into_iter().map(|(_, head, length)| (head, length)).collect() }
    }
}

impl Search {
    /// Settles nodes outwards from the source while `visit` returns true. It may change the label's mark.
    fn run(&mut self, arcs: &Arcs, source: usize, mut visit: impl FnMut(usize, &mut Label) -> bool) {
        self.labels.resize(arcs.starts.len(), BLANK);
        self.touched.drain(..).for_each(|node| self.labels[node as usize] = BLANK);
        self.heap.clear();
        self.labels[source].distance = 0;
        self.touched.push(source as u32);
        self.heap.push(Reverse((0, source as u32)));
        while let Some(Reverse((distance, node))) = self.heap.pop() {
            let label = &mut self.labels[node as usize];
            if label.distance < distance {
                continue;
            } else if !visit(node as usize, label) {
                return;
            }
            let mark = label.mark;
            for &(head, length) in
                &arcs.heads[arcs.starts[node as usize] as usize..arcs.starts[node as usize + 1] as usize]
            {
                let label = &mut self.labels[head as usize];
                if distance + length < label.distance {
                    self.touched.extend((label.distance == UNREACHED).then_some(head));
                    *label = Label { distance: distance + length, previous: node, mark };
                    self.heap.push(Reverse((distance + length, head)));
                }
            }
        }
    }
}

/// Returns the units per 1, at which all roads together fit 62 bits. Decimals stay exact if they can.
fn round_to_units(lengths: &mut [f64]) -> Result<f64> {
    let total = lengths.iter().sum::<f64>();
    let room = 2f64.powi(62) / total.max(1e-250);
    let exact = decimals(lengths.iter().copied()).map(|digits| 10f64.powi(digits));
    if let Some(factor) = exact.filter(|&factor| factor <= room) {
        return Ok(factor);
    }
    let factor = room.log2().floor().exp2();
    let rounded = |length: f64| (length * factor).round() / factor;
    let blurred = lengths.iter().filter(|&&length| (rounded(length) - length).abs() > 1e-9 * length).count();
    if 4 * blurred > lengths.len() {
        return Err(Error::input(format!(
            "the roads add up to {total:e}, beside which the short ones would lose their digits; leave a closed road out \
             rather than give it a huge length"
        )));
    }
    lengths.iter_mut().for_each(|length| *length = rounded(*length));
    Ok(factor)
}

impl Roads {
    /// Far above the road networks of continents.
    pub(crate) const MOST_NODES: usize = 100_000_000;

    pub(crate) fn new(edges: &[(usize, usize, f64)], is_directed: bool, sites: Vec<usize>) -> Result<Self> {
        if let Some(at) = edges.iter().position(|&(.., length)| !(0.0..1e15).contains(&length)) {
            return Err(Error::input(format!(
                "edges[{at}] has the length {}, but that must be from 0 to 1e15",
                edges[at].2
            )));
        }
        let last = edges.iter().map(|&(u, v, _)| u.max(v)).chain(sites.iter().copied()).max().unwrap_or(0);
        if last >= Self::MOST_NODES {
            return Err(Error::input(format!(
                "the graph has node {last}, but its nodes must be below {}",
                Self::MOST_NODES
            )));
        }
        let mut lengths: Vec<f64> = edges.iter().map(|&(.., length)| length).collect();
        let factor = round_to_units(&mut lengths)?;

        let along = edges.iter().map(|&(u, v, length)| (u as u32, v as u32, (length * factor).round() as u64));
        let against = along.clone().map(|(u, v, length)| (v, u, length));
        let (forward, backward) = if is_directed {
            (Arcs::new(last + 1, along.collect()), Some(Arcs::new(last + 1, against.collect())))
        } else {
            (Arcs::new(last + 1, along.chain(against).collect()), None)
        };
        let mut first_site = vec![NONE; last + 1];
        let next_site = (0..).zip(&sites).map(|(site, &node)| std::mem::replace(&mut first_site[node], site)).collect();
        Ok(Self {
            backward: backward.filter(|backward| *backward != forward),
            forward,
            factor,
            lengths,
            rows: sites.iter().map(|_| OnceLock::new()).collect(),
            sites,
            first_site,
            next_site,
            positions: None,
            atlas: None,
            pairs: RwLock::default(),
            spare_searches: Mutex::default(),
        })
    }

    pub(crate) fn is_symmetric(&self) -> bool {
        self.backward.is_none()
    }

    /// Whether no one-way road matters between the sites. To say yes takes two searches from each.
    pub(super) fn has_symmetric_sites(&self) -> bool {
        (0..self.sites.len()).all(|site| self.survey(site, true) == self.survey(site, false))
    }

    /// Each direction of each road, with its length. Of parallel ones, only the shortest.
    pub(crate) fn arcs(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.forward.starts.windows(2).enumerate().flat_map(move |(tail, span)| {
            self.forward.heads[span[0] as usize..span[1] as usize]
                .iter()
                .map(move |&(head, units)| (tail, head as usize, self.length(units)))
        })
    }

    pub(crate) fn length(&self, units: u64) -> f64 {
        if units == UNREACHED { f64::INFINITY } else { units as f64 / self.factor }
    }

    fn with_search<T>(&self, work: impl FnOnce(&mut Search) -> T) -> T {
        let spare = || self.spare_searches.lock().unwrap_or_else(PoisonError::into_inner);
        let mut search = spare().pop().unwrap_or_default();
        let result = work(&mut search);
        spare().push(search);
        result
    }

    /// Shows `visit` the other sites, nearest first, while it returns true.
    pub(crate) fn explore(&self, source: usize, visit: impl FnMut(Sighting<f64>) -> bool) {
        self.explore_on(&self.forward, source, visit);
    }

    fn explore_on(&self, arcs: &Arcs, source: usize, mut visit: impl FnMut(Sighting<f64>) -> bool) {
        let mut rank = 0;
        let settle = |node: usize, label: &mut Label| {
            let first = Some(self.first_site[node]).filter(|&site| site != NONE);
            let here =
                std::iter::successors(first, |&site| Some(self.next_site[site as usize]).filter(|&next| next != NONE));
            here.map(|site| site as usize).filter(|&site| site != source).all(|site| {
                let via =
                    Some(std::mem::replace(&mut label.mark, rank)).filter(|&via| via != NONE).map(|via| via as usize);
                rank += 1;
                visit(Sighting { site, distance: self.length(label.distance), units: label.distance, via })
                    && rank as usize + 1 < self.sites.len()
            })
        };
        self.with_search(|search| search.run(arcs, self.sites[source], settle));
    }

    /// The distance from a site to each site, or from each site to it.
    pub(crate) fn survey(&self, site: usize, is_outward: bool) -> Vec<f64> {
        let mut distances = vec![f64::INFINITY; self.sites.len()];
        distances[site] = 0.0;
        self.explore_on(self.backward.as_ref().filter(|_| !is_outward).unwrap_or(&self.forward), site, |seen| {
            distances[seen.site] = seen.distance;
            true
        });
        distances
    }

    /// Computes and keeps all distances from a site.
    pub(crate) fn fill_row(&self, from: usize) {
        self.rows[from].get_or_init(|| self.survey(from, true).into());
    }

    pub(super) fn between(&self, from: usize, to: usize) -> f64 {
        if let Some(row) = self.rows[from].get() {
            return row[to];
        }
        let pair = if self.is_symmetric() { (from.min(to), from.max(to)) } else { (from, to) };
        let known = self.pairs.read().unwrap_or_else(PoisonError::into_inner).get(&pair).copied();
        known.unwrap_or_else(|| {
            let distance = self.with_search(|search| self.length(self.reach(search, from, to).distance));
            self.pairs.write().unwrap_or_else(PoisonError::into_inner).insert(pair, distance);
            distance
        })
    }

    fn reach(&self, search: &mut Search, from: usize, to: usize) -> Label {
        search.run(&self.forward, self.sites[from], |node, _| node != self.sites[to]);
        search.labels[self.sites[to]]
    }

    /// The nodes of a shortest path between two sites, both included.
    pub(super) fn path(&self, from: usize, to: usize) -> Option<Vec<usize>> {
        self.with_search(|search| {
            let end = Some(self.sites[to]).filter(|_| self.reach(search, from, to).distance != UNREACHED)?;
            let back = |&node: &usize| {
                Some(search.labels[node].previous).filter(|&previous| previous != NONE).map(|node| node as usize)
            };
            Some(std::iter::successors(Some(end), back).collect::<Vec<_>>().into_iter().rev().collect())
        })
    }

    /// An upper bound on every finite distance: by way of the first site if that always works, else by all roads.
    pub(super) fn longest(&self) -> f64 {
        let [out, back] = [true, false].map(|is_outward| self.survey(0, is_outward).into_iter().fold(0.0, f64::max));
        (out + back).min(self.lengths.iter().sum()) * (1.0 + 1e-9)
    }
}
