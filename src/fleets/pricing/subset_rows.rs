//! Separating subset-row cuts: of three customers at most one trip has two, and of five there are at most two pairs.
//!
//! Each cut gets the least memory that keeps it as violated (Pecin, Pessoa, Poggi and Uchoa, 2017), so that few labels
//! differ in it.

use super::rows::{Mix, Row, set_of};
use crate::engine::stop::Stop;
use crate::fleets::deliveries::Deliveries;

const LEAST_VIOLATION: f64 = 0.03;
/// The cuts of one round that a customer may be in.
const SHARE: usize = 4;
/// The triples that are tried as the start of a set of five.
const SEEDS: usize = 150;

/// Up to `count` violated cuts, the most violated first.
pub(super) fn separate(deliveries: &Deliveries, mix: &Mix, count: usize, stop: &Stop) -> Vec<Row> {
    let mut tally = Tally::new(deliveries.nodes(), mix);
    let mut rated = tally.triples(stop);
    let by_violation = |a: &(f64, Vec<usize>), b: &(f64, Vec<usize>)| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1));
    rated.sort_by(by_violation);
    let seeds = rated.iter().step_by(1 + rated.len() / SEEDS).take_while(|_| !stop.is_due());
    let fives: Vec<(f64, Vec<usize>)> = seeds.map(|(_, triple)| tally.five_from(triple)).collect();
    // A larger set needs a larger memory, so it has to be violated by more.
    rated.extend(fives.into_iter().map(|(violation, set)| (0.7 * violation, set)));
    rated.retain(|&(violation, _)| violation > LEAST_VIOLATION);
    rated.sort_by(by_violation);
    rated.dedup_by(|a, b| a.1 == b.1);

    let (mut uses, mut cuts) = (vec![0; deliveries.nodes()], Vec::new());
    for (_, set) in rated {
        if cuts.len() < count && set.iter().all(|&customer| uses[customer] < SHARE) {
            set.iter().for_each(|&customer| uses[customer] += 1);
            let memory = mix.iter().flat_map(|(trip, _)| {
                let visits: Vec<usize> = (0..trip.stops.len()).filter(|&at| set.contains(&trip.stops[at])).collect();
                let skips_first = visits.len() == 3 && visits[2] - visits[1] < visits[1] - visits[0];
                let pairs = visits[usize::from(skips_first)..].as_chunks().0.to_vec();
                pairs.into_iter().flat_map(|[first, second]| trip.stops[first..second].iter().copied())
            });
            cuts.push(Row::subset(set_of(deliveries, set.iter().copied()), set_of(deliveries, memory)));
        }
    }
    cuts
}

/// The value of the pairs that the fractional trips have in a changing set.
struct Tally {
    values: Vec<f64>,
    /// For each customer, its trips, once per visit, and the customers that share one with it, ascending.
    trips: Vec<Vec<usize>>,
    mates: Vec<Vec<usize>>,
    is_odd: Vec<bool>,
    pairs: f64,
}

impl Tally {
    fn new(nodes: usize, mix: &Mix) -> Self {
        let (mut trips, mut mates) = (vec![Vec::new(); nodes], vec![Vec::new(); nodes]);
        for (at, (trip, _)) in mix.iter().enumerate().filter(|(_, (_, value))| *value < 1.0 - 1e-6) {
            for &customer in &trip.stops {
                trips[customer].push(at);
                mates[customer].extend(&trip.stops);
            }
        }
        for mates in &mut mates {
            mates.sort_unstable();
            mates.dedup();
        }
        Self {
            values: mix.iter().map(|&(_, value)| value).collect(),
            trips,
            mates,
            is_odd: vec![false; mix.len()],
            pairs: 0.0,
        }
    }

    fn add(&mut self, customer: usize) {
        for &trip in &self.trips[customer] {
            self.pairs += if self.is_odd[trip] { self.values[trip] } else { 0.0 };
            self.is_odd[trip] ^= true;
        }
    }

    fn remove(&mut self, customer: usize) {
        for &trip in &self.trips[customer] {
            self.is_odd[trip] ^= true;
            self.pairs -= if self.is_odd[trip] { self.values[trip] } else { 0.0 };
        }
    }

    fn with(&mut self, customer: usize) -> f64 {
        self.add(customer);
        let pairs = self.pairs;
        self.remove(customer);
        pairs
    }

    /// The triples that are violated or nearly, with their violation. Any two of a violated one share a trip.
    fn triples(&mut self, stop: &Stop) -> Vec<(f64, Vec<usize>)> {
        let mut rated = Vec::new();
        for first in (1..self.mates.len()).take_while(|_| !stop.is_due()) {
            let later: Vec<usize> = self.mates[first].iter().copied().filter(|&mate| mate > first).collect();
            self.add(first);
            for (at, &second) in later.iter().enumerate() {
                self.add(second);
                if (0.05..0.95).contains(&self.pairs) {
                    for &third in &later[at + 1..] {
                        let violation = self.with(third) - 1.0;
                        rated.extend((violation > -0.01).then(|| (violation, vec![first, second, third])));
                    }
                }
                self.remove(second);
            }
            self.remove(first);
        }
        rated
    }

    /// Adds the best two customers, and then replaces each member by the best, twice over.
    fn five_from(&mut self, triple: &[usize]) -> (f64, Vec<usize>) {
        let mut set = triple.to_vec();
        let mut near: Vec<usize> = set.iter().flat_map(|&member| &self.mates[member]).copied().collect();
        near.sort_unstable();
        near.dedup();
        set.iter().for_each(|&member| self.add(member));
        for _ in 0..if near.len() < 5 { 0 } else { 12 } {
            if set.len() == 5 {
                self.remove(set.remove(0));
            }
            let others = near.iter().filter(|other| !set.contains(other)).map(|&other| (self.with(other), other));
            let Some((_, best)) = others.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            self.add(best);
            set.push(best);
        }
        let violation = self.pairs - 2.0;
        set.iter().for_each(|&member| self.remove(member));
        set.sort_unstable();
        (violation, set)
    }
}
