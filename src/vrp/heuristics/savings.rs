//! Parallel savings (Clarke and Wright, 1964): from one route per customer, join the ends that save most. O(n² log n).

use std::cmp::Reverse;

use petgraph::unionfind::UnionFind;

use crate::core::costs::FORBIDDEN;
use crate::engine::graphs::support::Adjacency;
use crate::engine::stop::Stop;
use crate::vrp::model::{Sequences, TwoIndexGraph};

/// Above this many vertices only neighbours are joined, which is quicker and loses few savings.
const ALL_PAIRS: usize = 1200;
/// A larger instance gets about this many pairs, within these limits for each customer. More find more savings, and
/// take longer to sort.
const PAIRS: usize = 2_000_000;
const FEWEST_NEIGHBOURS: usize = 10;
const MOST_NEIGHBOURS: usize = 200;

pub(crate) fn build(graph: &TwoIndexGraph, stop: &Stop) -> Sequences {
    let count = if graph.nodes() <= ALL_PAIRS {
        ALL_PAIRS
    } else {
        (PAIRS / graph.nodes()).clamp(FEWEST_NEIGHBOURS, MOST_NEIGHBOURS)
    };
    join(graph, &graph.neighbours(count, stop), stop)
}

/// Joins routes along the arcs in `near`. A join that adds cost is made only while there are more routes than vehicles.
pub(crate) fn join(graph: &TwoIndexGraph, near: &Adjacency<()>, stop: &Stop) -> Sequences {
    let customers = graph.real_customers();
    let is_symmetric = graph.costs.is_symmetric();
    let pairs =
        customers.clone().take_while(|_| !stop.is_due()).flat_map(|from| near.at(from).map(move |(to, ())| (from, to)));
    let pairs = pairs.filter(|&(from, to)| customers.contains(&to) && graph.cost(from, to) < FORBIDDEN);
    let saving = |from: usize, to: usize| graph.cost(from, 0) + graph.cost(0, to) - graph.cost(from, to);
    let mut savings: Vec<_> = pairs.map(|(from, to)| (Reverse(saving(from, to)), from as u32, to as u32)).collect();
    savings.sort_unstable();

    let mut routes = UnionFind::new(customers.end);
    let mut loads = graph.load.demands.clone();
    let mut count = customers.len();
    // Each customer's neighbours before and after it, 0 for the depot. On symmetric costs the two are in no order.
    let mut links = vec![[0; 2]; customers.end];
    for (Reverse(saving), from, to) in savings {
        let (from, to) = (from as usize, to as usize);
        let free = |customer: usize, side: usize| {
            [side, 1 - side].into_iter().take(1 + usize::from(is_symmetric)).find(|&side| links[customer][side] == 0)
        };
        let load = loads[routes.find_mut(from)] + loads[routes.find_mut(to)];
        if let Some((after, before)) = free(from, 1).zip(free(to, 0))
            && (saving >= 0 || count > graph.vehicles)
            && load <= graph.load.capacity
            && routes.union(from, to)
        {
            links[from][after] = to;
            links[to][before] = from;
            loads[routes.find(from)] = load;
            count -= 1;
        }
    }

    let mut is_listed = vec![false; customers.end];
    let firsts = customers.filter(|&first| links[first][0] == 0 || (is_symmetric && links[first][1] == 0));
    let firsts = firsts.filter(|&first| !std::mem::replace(&mut is_listed[routes.find(first)], true));
    let onward = |&(before, here): &(usize, usize)| Some((here, links[here][0] ^ links[here][1] ^ before));
    let route = |first| {
        std::iter::successors(Some((0, first)), onward).map(|arc| arc.1).take_while(|&stop| stop != 0).collect()
    };
    firsts.map(route).collect()
}
