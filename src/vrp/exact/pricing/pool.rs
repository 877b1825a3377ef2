//! A pool lists elementary routes, which are priced by inspection.
//!
//! Each customer has a bit set of the routes that visit it. A cut thus finds the few routes that it counts by
//! operations on words, 64 routes at a time.

use super::duals::{ScaledCost, ScaledDuals};
use super::rows::{Column, Count, RankOneMultipliers};
use super::workers::WorkerPool;
use crate::core::costs::Cost;

/// A thread prices this many routes at a time. Larger pieces cost less to hand out, and smaller ones stay in the cache.
const PIECE: usize = 64 * 64;

pub(crate) struct Pool {
    /// The stops of all routes lie end to end, and `starts` tells where those of each route begin.
    stops: Vec<u32>,
    starts: Vec<usize>,
    costs: Vec<Cost>,
    /// Each customer has a bit for each route, which is set if the route visits it.
    routes_of: Vec<Vec<u64>>,
    /// The extremes are the most arcs of any route, and the largest magnitude of any cost.
    pub(super) extremes: (usize, Cost),
}

impl Pool {
    pub(crate) fn new(nodes: usize) -> Self {
        Self {
            stops: Vec::new(),
            starts: vec![0],
            costs: Vec::new(),
            routes_of: vec![Vec::new(); nodes],
            extremes: (1, 1),
        }
    }

    pub(crate) fn push(&mut self, stops: &[usize], cost: Cost) {
        let at = self.len();
        if at.is_multiple_of(64) {
            self.routes_of.iter_mut().for_each(|words| words.push(0));
        }
        stops.iter().for_each(|&customer| self.routes_of[customer][at / 64] |= 1 << (at % 64));
        self.stops.extend(stops.iter().map(|&customer| customer as u32));
        self.starts.push(self.stops.len());
        self.costs.push(cost);
        self.extremes = (self.extremes.0.max(stops.len() + 1), self.extremes.1.max(cost.abs()));
    }

    pub(crate) fn len(&self) -> usize {
        self.costs.len()
    }

    pub(super) fn bytes(&self) -> usize {
        4 * self.stops.capacity() + 16 * self.costs.capacity() + 8 * self.routes_of.len() * self.routes_of[0].capacity()
    }

    fn copy_stops(&self, at: usize, stops: &mut Vec<usize>) {
        stops.clear();
        stops.extend(self.stops[self.starts[at]..self.starts[at + 1]].iter().map(|&customer| customer as usize));
    }

    pub(super) fn column(&self, vehicle_type: usize, at: usize) -> Column {
        let mut stops = Vec::new();
        self.copy_stops(at, &mut stops);
        Column { vehicle_type, stops, cost: self.costs[at] }
    }

    /// Returns a pool of the routes that `keeps` accepts, given their position and their stops.
    pub(super) fn retain(&self, mut keeps: impl FnMut(usize, &[usize]) -> bool) -> Self {
        let mut kept = Self::new(self.routes_of.len());
        let mut stops = Vec::new();
        for at in 0..self.len() {
            self.copy_stops(at, &mut stops);
            if keeps(at, &stops) {
                kept.push(&stops, self.costs[at]);
            }
        }
        kept
    }

    pub(super) fn reduced_costs(
        &self,
        vehicle_type: usize,
        duals: &ScaledDuals,
        workers: &WorkerPool,
    ) -> Vec<ScaledCost> {
        let mut visits = vec![0; self.routes_of.len()];
        let mut others = Vec::new();
        for (count, dual) in duals.of_vehicle_type(vehicle_type) {
            match count {
                Count::Routes => visits[0] += dual,
                Count::Visits(customer) => visits[*customer] += dual,
                _ => others.push((count, dual, count.trigger())),
            }
        }
        let mut priced = vec![0; self.len()];
        workers.each(&mut priced.chunks_mut(PIECE).collect::<Vec<_>>(), |piece, priced| {
            let first = piece * PIECE;
            let mut stops = Vec::new();
            for (at, reduced_cost) in (first..).zip(priced.iter_mut()) {
                let visit_duals =
                    self.stops[self.starts[at]..self.starts[at + 1]].iter().map(|&customer| visits[customer as usize]);
                *reduced_cost = duals.scale(self.costs[at]) - visits[0] - visit_duals.sum::<ScaledCost>();
            }
            for (count, dual, (customers, needed)) in &others {
                let least = if let Count::RankOne(RankOneMultipliers { members, denominator, memory: None }) = count {
                    (1..=members.iter().map(|member| member.1).sum::<u8>() / denominator)
                        .map(|coefficient| usize::from(coefficient * denominator))
                        .collect()
                } else {
                    vec![*needed]
                };
                let is_plain = matches!(
                    count,
                    Count::RankOne(RankOneMultipliers { memory: None, .. }) | Count::Meets(_) | Count::Together(..)
                );
                let reaching = self.reaching(
                    first / 64..(first + priced.len()).div_ceil(64),
                    customers,
                    least.last().copied().unwrap_or(0),
                );
                for (word, mut routes) in least.iter().flat_map(|&least| reaching[least - 1].into_iter().enumerate()) {
                    while routes != 0 {
                        let at = 64 * word + routes.trailing_zeros() as usize;
                        priced[at] -= dual
                            * if is_plain {
                                1
                            } else {
                                self.copy_stops(first + at, &mut stops);
                                count.on(&stops)
                            };
                        routes &= routes - 1;
                    }
                }
            }
        });
        priced
    }

    /// Returns, for each weight from 1 to `most`, a bit set of the routes in these words whose customers weigh at least
    /// that.
    fn reaching(
        &self,
        words: std::ops::Range<usize>,
        customers: &[(usize, u8)],
        most: usize,
    ) -> Vec<[u64; PIECE / 64]> {
        let mut reaching = vec![[0; PIECE / 64]; most];
        for &(customer, weight) in customers {
            for level in (0..most).rev() {
                let lower = level.checked_sub(weight.into()).map_or([u64::MAX; PIECE / 64], |lower| reaching[lower]);
                let routes = reaching[level].iter_mut().zip(lower).zip(&self.routes_of[customer][words.clone()]);
                routes.for_each(|((routes, lower), routes_of)| *routes |= lower & routes_of);
            }
        }
        reaching
    }
}
