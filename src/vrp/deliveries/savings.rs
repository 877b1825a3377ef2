//! Parallel savings (Clarke and Wright, 1964): from one trip per customer, join the ends that save most. O(n² log n).

use std::cmp::Reverse;

use petgraph::unionfind::UnionFind;

use super::{Deliveries, Plan};
use crate::core::costs::FORBIDDEN;
use crate::engine::graphs::support::Adjacency;
use crate::engine::stop::Stop;

/// Above this many customers only neighbours are joined.
const ALL_PAIRS: usize = 1200;

pub(crate) fn build(deliveries: &Deliveries, stop: &Stop) -> Plan {
    let count =
        if deliveries.nodes() <= ALL_PAIRS { ALL_PAIRS } else { (2_000_000 / deliveries.nodes()).clamp(10, 200) };
    join(deliveries, &deliveries.neighbours(count, stop), stop)
}

/// A join that saves nothing is made only while there are more trips than vehicles.
pub(crate) fn join(deliveries: &Deliveries, near: &Adjacency<()>, stop: &Stop) -> Plan {
    let (customers, is_symmetric) = (deliveries.real_customers(), deliveries.costs.is_symmetric());
    let pairs =
        customers.clone().take_while(|_| !stop.is_due()).flat_map(|from| near.at(from).map(move |(to, ())| (from, to)));
    let pairs = pairs.filter(|&(from, to)| customers.contains(&to) && deliveries.cost(from, to) < FORBIDDEN);
    let saving = |from: usize, to: usize| deliveries.cost(from, 0) + deliveries.cost(0, to) - deliveries.cost(from, to);
    let mut savings: Vec<_> = pairs.map(|(from, to)| (Reverse(saving(from, to)), from as u32, to as u32)).collect();
    savings.sort_unstable();

    let (mut trips, mut loads, mut count) =
        (UnionFind::new(customers.end), deliveries.rules.load.demands.clone(), customers.len());
    // Each customer's neighbours before and after it, 0 for the depot. On symmetric costs the two are in no order.
    let mut links = vec![[0; 2]; customers.end];
    for (Reverse(saving), from, to) in savings {
        let (from, to) = (from as usize, to as usize);
        let free = |customer: usize, side: usize| {
            [side, 1 - side].into_iter().take(1 + usize::from(is_symmetric)).find(|&side| links[customer][side] == 0)
        };
        let load = loads[trips.find_mut(from)] + loads[trips.find_mut(to)];
        if let Some((after, before)) = free(from, 1).zip(free(to, 0))
            && (saving >= 0 || count > deliveries.vehicles)
            && load <= deliveries.rules.load.capacity
            && trips.union(from, to)
        {
            (links[from][after], links[to][before], loads[trips.find(from)], count) = (to, from, load, count - 1);
        }
    }

    let mut is_listed = vec![false; customers.end];
    let firsts = customers.filter(|&first| links[first][0] == 0 || (is_symmetric && links[first][1] == 0));
    let firsts = firsts.filter(|&first| !std::mem::replace(&mut is_listed[trips.find(first)], true));
    let onward = |&(before, here): &(usize, usize)| Some((here, links[here][0] ^ links[here][1] ^ before));
    let trip = |first| {
        std::iter::successors(Some((0, first)), onward).map(|leg| leg.1).take_while(|&stop| stop != 0).collect()
    };
    firsts.map(trip).collect()
}
