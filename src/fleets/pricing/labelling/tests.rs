//! The labelling against a list of all trips.

use rand::{RngExt, SeedableRng};

use super::*;
use crate::engine::race::Random;

const NODES: usize = 7;

fn all_trips(network: &Network, start: Vec<usize>) -> Vec<Vec<usize>> {
    let load = |stops: &[usize]| stops.iter().map(|&node| network.demands[node]).sum::<i64>();
    let longer = (1..NODES).filter(|node| !start.contains(node)).map(|node| [&start[..], &[node]].concat());
    let longer: Vec<Vec<usize>> = longer.filter(|stops| load(stops) <= network.capacity).collect();
    longer.iter().flat_map(|stops| all_trips(network, stops.clone())).chain(longer.clone()).collect()
}

fn legs(stops: &[usize]) -> impl Iterator<Item = usize> {
    let ends = || [0].iter().chain(stops).chain(&[0]);
    ends().zip(ends().skip(1)).map(|(from, to)| from * NODES + to)
}

#[test]
fn labels_find_the_cheapest_trip_and_keep_all_below_a_threshold() {
    let budget = Budget { labels: usize::MAX, stop: &Stop::never() };
    for seed in 0..400 {
        let mut random = Random::seed_from_u64(seed);
        let (is_symmetric, forgets, unit) = (seed % 2 == 0, seed % 3 == 0, [1, 1, 1000][seed as usize % 5 % 3]);
        let mut demand = |node| if node == 0 { 0 } else { random.random_range(i64::from(forgets) * unit..5 * unit) };
        let demands: Vec<i64> = (0..NODES).map(&mut demand).collect();
        let remembers: Vec<Bits> =
            (0..NODES).map(|_| (1..NODES).filter(|_| !forgets || random.random_bool(0.5)).collect()).collect();
        let mut prices = vec![BLOCKED; NODES * NODES];
        for (from, to) in (0..NODES * NODES).map(|leg| (leg / NODES, leg % NODES)).filter(|(from, to)| from != to) {
            let mirrored = Some(prices[to * NODES + from]).filter(|_| is_symmetric && to < from);
            prices[from * NODES + to] = mirrored.unwrap_or_else(|| random.random_range(-9..20));
        }
        let sets = [([1, 2, 3], 4), ([2, 4, 6], 7), ([1, 5, 6], 2)];
        let mut parities = Parities::new(NODES);
        for (set, penalty) in sets {
            parities.add(set.into_iter(), (1..NODES).filter(|node| !forgets || set.contains(node)), penalty);
        }
        let capacity = random.random_range(5 * unit..14 * unit);
        let network = Network { demands: &demands, capacity, remembers: &remembers, prices, is_symmetric, parities };
        let length = |stops: &[usize]| legs(stops).map(|leg| network.prices[leg]).sum::<i64>();
        let price = |stops: &[usize]| {
            let visits = |set: &[usize; 3]| stops.iter().filter(|stop| set.contains(stop)).count() as i64;
            length(stops) + sets.iter().map(|(set, penalty)| visits(set) / 2 * penalty).sum::<i64>()
        };

        let trips = all_trips(&network, Vec::new());
        let least = trips.iter().map(|stops| price(stops)).min().unwrap_or(0).min(0);
        let labelling = Labelling::new(&network, true, budget).unwrap();
        let found = labelling.cheapest(3, budget.stop).unwrap().first().map_or(0, |trip| trip.0);
        assert!(found == least || (forgets && found < least), "seed {seed}");

        let below = least + 12;
        let completion = labelling.complete(below, budget).unwrap();
        let usable = completion.usable_legs(budget.stop).unwrap();
        let listed = completion.enumerate(|from, to| network.prices[from * NODES + to], budget).unwrap();
        assert!(listed.iter().all(|(stated, stops)| *stated == price(stops) && *stated < below), "seed {seed}");
        let set = |stops: &[usize]| stops.iter().copied().collect::<Bits>();
        for stops in trips.iter().filter(|stops| price(stops) < below) {
            assert!(legs(stops).all(|leg| usable[leg]), "seed {seed}");
            assert!(
                listed.iter().any(|(_, own)| set(own) == set(stops) && length(own) <= length(stops)),
                "seed {seed}"
            );
        }
    }
}
