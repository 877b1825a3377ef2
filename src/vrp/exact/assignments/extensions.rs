//! Lower bounds on a round trip through some customers and any one further customer.
//!
//! Two methods give, for each arc, the least cost of the rest of a route that has it. A route that is nearly as long as
//! the cutoff has few possible orders, and those are enumerated. Otherwise the Held-Karp table is used.

use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::sets::subsets::Walks;
use crate::engine::sets::subsets::subsets_of;
use crate::engine::stop::Stop;

/// The most customers in a Held-Karp table, which then takes about a millisecond. Each one more doubles that, and
/// tightens the bounds of long routes.
const MOST_TABULATED: usize = 14;
/// Up to this many customers, the table is quicker than any enumeration.
const ALWAYS_TABULATED: usize = 7;
/// An enumeration gives way to the table after this many steps for each subset of the customers.
const STEPS_PER_SUBSET: usize = 8;

/// The two ends of an arc, and the cost of the rest of the route.
type Gap = (usize, usize, Cost);

/// The shortest way between any two nodes, through customers. So no route gets longer when a customer is left out.
pub(super) struct Paths {
    pub(super) between: Vec<Vec<Cost>>,
    pub(super) is_symmetric: bool,
}

impl Paths {
    /// For each of `customers` a bound on the routes through it and all of `chosen`, and last the bound for `chosen`
    /// alone.
    /// Those below the cutoff are exact, unless there are both many chosen customers and many orders of them.
    pub(super) fn bounds(
        &self,
        depot: usize,
        customers: &[usize],
        chosen: Vec<usize>,
        cutoff: Cost,
        stop: &Stop,
    ) -> Option<Vec<Cost>> {
        let enumerated =
            (chosen.len() > ALWAYS_TABULATED).then(|| self.enumerate_orders(depot, chosen.clone(), cutoff)).flatten();
        let gaps = enumerated.or_else(|| self.tabulate(depot, chosen, stop))?;
        let mut bounds = vec![cutoff.min(FORBIDDEN); customers.len() + 1];
        for (from, to, rest) in gaps.into_iter().filter(|gap| gap.2 < cutoff) {
            let ways = customers
                .iter()
                .map(|&customer| self.between[from][customer] + self.between[customer][to])
                .chain([self.between[from][to]]);
            bounds.iter_mut().zip(ways).for_each(|(bound, way)| *bound = (rest + way).min(*bound));
        }
        Some(bounds)
    }

    /// Finds the gaps from all orders that cost less than the cutoff. Returns `None` if there are too many.
    fn enumerate_orders(&self, depot: usize, mut chosen: Vec<usize>, cutoff: Cost) -> Option<Vec<Gap>> {
        // The customers are ordered by farthest insertion: the sooner the costly ones come, the fewer partial orders
        // survive.
        let mut nodes = vec![depot];
        let mut tour = vec![depot, depot];
        while !chosen.is_empty() {
            let place = |customer: usize| {
                tour.windows(2)
                    .map(|arc| {
                        self.between[arc[0]][customer] + self.between[customer][arc[1]] - self.between[arc[0]][arc[1]]
                    })
                    .zip(1..)
                    .min()
            };
            let ((_, position), at) = (0..chosen.len()).filter_map(|at| Some((place(chosen[at])?, at))).max()?;
            tour.insert(position, chosen[at]);
            nodes.push(chosen.swap_remove(at));
        }
        let count = nodes.len();
        let costs = nodes.iter().flat_map(|&from| nodes.iter().map(move |&to| self.between[from][to])).collect();
        let budget = STEPS_PER_SUBSET << (count - 1).min(MOST_TABULATED + 2);
        let mut orders = Enumeration {
            count,
            costs,
            is_symmetric: self.is_symmetric,
            cutoff,
            budget,
            next: vec![0; count],
            rests: vec![FORBIDDEN; count * count],
        };
        orders.insert(1, 0)?;
        Some(
            orders
                .rests
                .into_iter()
                .enumerate()
                .map(|(at, rest)| (nodes[at / count], nodes[at % count], rest))
                .collect(),
        )
    }

    /// Finds the gaps from the Held-Karp table. If there are too many customers, it leaves out those that lie nearest
    /// to the way between two others.
    fn tabulate(&self, depot: usize, mut chosen: Vec<usize>, stop: &Stop) -> Option<Vec<Gap>> {
        let paths = &self.between;
        while chosen.len() > MOST_TABULATED {
            let detour = |customer: usize| {
                let others = chosen.iter().copied().filter(|&other| other != customer).chain([depot]);
                let pairs = others.clone().flat_map(|a| others.clone().map(move |b| (a, b)));
                pairs.map(|(a, b)| 2 * (paths[a][customer] + paths[customer][b]) - paths[a][b]).min()
            };
            let least = (0..chosen.len()).min_by_key(|&at| detour(chosen[at]))?;
            chosen.swap_remove(least);
        }
        let out = Walks::new(depot, &chosen, depot, |from, to| paths[from][to]).tabulate(stop)?;
        let reversed = || Walks::new(depot, &chosen, depot, |to, from| paths[from][to]).tabulate(stop);
        let back = if self.is_symmetric { None } else { Some(reversed()?) };
        let back = back.as_ref().unwrap_or(&out);
        let all = (1 << chosen.len()) - 1;
        let mut gaps = if chosen.is_empty() { vec![(depot, depot, 0)] } else { Vec::new() };
        for (i, &from) in chosen.iter().enumerate() {
            gaps.extend([(from, depot, out.reach(all ^ 1 << i, i)), (depot, from, back.reach(all ^ 1 << i, i))]);
            for (j, &to) in chosen.iter().enumerate().filter(|&(j, _)| j > i || (j < i && !self.is_symmetric)) {
                let rest = all ^ 1 << i ^ 1 << j;
                gaps.push((
                    from,
                    to,
                    subsets_of(rest).map(|before| out.reach(before, i) + back.reach(rest ^ before, j)).min()?,
                ));
            }
        }
        Some(gaps)
    }
}

/// A depth-first search that inserts one node after another at every position. Node 0 is the depot.
struct Enumeration {
    count: usize,
    costs: Vec<Cost>,
    is_symmetric: bool,
    cutoff: Cost,
    /// The steps that are left.
    budget: usize,
    /// The successor of each node in the tour so far.
    next: Vec<usize>,
    /// For each arc, the least cost of the rest of a complete tour that has it.
    rests: Vec<Cost>,
}

impl Enumeration {
    fn insert(&mut self, node: usize, cost: Cost) -> Option<()> {
        self.budget = self.budget.checked_sub(1)?;
        // On symmetric costs, the two places of the second customer give one route and its reverse.
        for from in 0..if node == 2 && self.is_symmetric { 1 } else { node } {
            let to = self.next[from];
            let row = from * self.count;
            let rest = cost - self.costs[row + to];
            if node == self.count {
                self.rests[row + to] = self.rests[row + to].min(rest);
                continue;
            }
            let longer = rest + self.costs[row + node] + self.costs[node * self.count + to];
            if longer < self.cutoff {
                (self.next[from], self.next[node]) = (node, to);
                self.insert(node + 1, longer)?;
                self.next[from] = to;
            }
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::engine::race::Random;

    /// Each bound is the best route through the chosen customers and one more, up to the cutoff.
    #[test]
    fn lists_and_tables_give_the_best_routes() {
        let stop = Stop::never();
        let mut enumerated = 0;
        for seed in 0..200 {
            let mut random = Random::seed_from_u64(seed);
            let is_symmetric = seed % 2 == 0;
            let points: Vec<[Cost; 2]> = (0..15).map(|_| [0; 2].map(|_| random.random_range(0..100))).collect();
            let slope = Cost::from(!is_symmetric);
            let way =
                |a: &[Cost; 2], b: &[Cost; 2]| (a[0] - b[0]).abs() + (a[1] - b[1]).abs() + slope * (b[1] - a[1]).max(0);
            let paths = Paths {
                between: points.iter().map(|a| points.iter().map(|b| way(a, b)).collect()).collect(),
                is_symmetric,
            };
            let chosen: Vec<usize> = (1..random.random_range(1..13)).collect();
            let others = [12, 13, 14];
            let best = |more: &[usize]| {
                let customers = [&chosen, more].concat();
                Walks::new(0, &customers, 0, |from, to| paths.between[from][to])
                    .tabulate(&stop)
                    .unwrap()
                    .cost((1 << customers.len()) - 1)
            };
            let cutoff = best(&[]) + random.random_range(-5..60);
            let expected = [&[12][..], &[13], &[14], &[]].map(|more| best(more).min(cutoff));
            assert_eq!(paths.bounds(0, &others, chosen.clone(), cutoff, &stop).unwrap(), expected, "seed {seed}");
            enumerated +=
                usize::from(chosen.len() > ALWAYS_TABULATED && paths.enumerate_orders(0, chosen, cutoff).is_some());
        }
        assert!(enumerated > 30, "{enumerated}");
    }
}
