//! A list of trips that visit no site twice, priced by inspection.
//!
//! For each site a bit says which trips have it. A cut then finds the few trips that it counts by operations on words,
//! 64 trips at a time.

use super::crew::Crew;
use super::prices::{Price, Prices};
use super::rows::{Column, Count, Shares};
use crate::core::costs::Cost;

/// The trips that are priced in one piece.
const PIECE: usize = 64 * 64;

pub(crate) struct Pool {
    /// The stops of all trips, end to end, and where each trip's begin.
    stops: Vec<u32>,
    starts: Vec<usize>,
    costs: Vec<Cost>,
    /// By site.
    having: Vec<Vec<u64>>,
    /// The most legs of a trip, and the largest cost in size.
    pub(super) extremes: (usize, Cost),
}

impl Pool {
    pub(crate) fn new(nodes: usize) -> Self {
        Self {
            stops: Vec::new(),
            starts: vec![0],
            costs: Vec::new(),
            having: vec![Vec::new(); nodes],
            extremes: (1, 1),
        }
    }

    pub(crate) fn push(&mut self, stops: &[usize], cost: Cost) {
        let at = self.len();
        if at.is_multiple_of(64) {
            self.having.iter_mut().for_each(|words| words.push(0));
        }
        stops.iter().for_each(|&site| self.having[site][at / 64] |= 1 << (at % 64));
        self.stops.extend(stops.iter().map(|&site| site as u32));
        self.starts.push(self.stops.len());
        self.costs.push(cost);
        self.extremes = (self.extremes.0.max(stops.len() + 1), self.extremes.1.max(cost.abs()));
    }

    pub(crate) fn len(&self) -> usize {
        self.costs.len()
    }

    pub(super) fn bytes(&self) -> usize {
        4 * self.stops.capacity() + 16 * self.costs.capacity() + 8 * self.having.len() * self.having[0].capacity()
    }

    fn list(&self, at: usize, stops: &mut Vec<usize>) {
        stops.clear();
        stops.extend(self.stops[self.starts[at]..self.starts[at + 1]].iter().map(|&site| site as usize));
    }

    pub(super) fn trip(&self, kind: usize, at: usize) -> Column {
        let mut stops = Vec::new();
        self.list(at, &mut stops);
        Column { kind, stops, cost: self.costs[at] }
    }

    /// The trips that `keeps` accepts, by their position and their stops.
    pub(super) fn retain(&self, mut keeps: impl FnMut(usize, &[usize]) -> bool) -> Self {
        let (mut kept, mut stops) = (Self::new(self.having.len()), Vec::new());
        for at in 0..self.len() {
            self.list(at, &mut stops);
            if keeps(at, &stops) {
                kept.push(&stops, self.costs[at]);
            }
        }
        kept
    }

    pub(super) fn prices(&self, kind: usize, prices: &Prices, crew: &Crew) -> Vec<Price> {
        let (mut visits, mut others) = (vec![0; self.having.len()], Vec::new());
        for (count, earning) in prices.earnings(kind) {
            match count {
                Count::Trips => visits[0] += earning,
                Count::Visits(site) => visits[*site] += earning,
                _ => others.push((count, earning, count.trigger())),
            }
        }
        let mut priced = vec![0; self.len()];
        crew.each(&mut priced.chunks_mut(PIECE).collect::<Vec<_>>(), |piece, priced| {
            let (first, mut stops) = (piece * PIECE, Vec::new());
            for (at, price) in (first..).zip(priced.iter_mut()) {
                let earned = self.stops[self.starts[at]..self.starts[at + 1]].iter().map(|&site| visits[site as usize]);
                *price = prices.of_cost(self.costs[at]) - visits[0] - earned.sum::<Price>();
            }
            for (count, earning, (sites, needed)) in &others {
                let least = if let Count::Shares(Shares { members, whole, memory: None }) = count {
                    (1..=members.iter().map(|member| member.1).sum::<u8>() / whole)
                        .map(|wholes| usize::from(wholes * whole))
                        .collect()
                } else {
                    vec![*needed]
                };
                let is_plain =
                    matches!(count, Count::Shares(Shares { memory: None, .. }) | Count::Meets(_) | Count::Together(..));
                let reaching = self.reaching(
                    first / 64..(first + priced.len()).div_ceil(64),
                    sites,
                    least.last().copied().unwrap_or(0),
                );
                for (word, mut trips) in least.iter().flat_map(|&least| reaching[least - 1].into_iter().enumerate()) {
                    while trips != 0 {
                        let at = 64 * word + trips.trailing_zeros() as usize;
                        priced[at] -= earning
                            * if is_plain {
                                1
                            } else {
                                self.list(first + at, &mut stops);
                                count.on(&stops)
                            };
                        trips &= trips - 1;
                    }
                }
            }
        });
        priced
    }

    /// For each weight from 1 to `most`, the trips in some words whose sites weigh at least that.
    fn reaching(&self, words: std::ops::Range<usize>, sites: &[(usize, u8)], most: usize) -> Vec<[u64; PIECE / 64]> {
        let mut reaching = vec![[0; PIECE / 64]; most];
        for &(site, weight) in sites {
            for level in (0..most).rev() {
                let lower = level.checked_sub(weight.into()).map_or([u64::MAX; PIECE / 64], |lower| reaching[lower]);
                let trips = reaching[level].iter_mut().zip(lower).zip(&self.having[site][words.clone()]);
                trips.for_each(|((trips, lower), having)| *trips |= lower & having);
            }
        }
        reaching
    }
}
