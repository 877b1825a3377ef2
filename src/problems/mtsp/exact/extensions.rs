//! What a round trip through some sites costs at least, with each possible further site.
//!
//! Both ways to find out give, for each leg, the least cost of the rest of a trip that has it. A trip that is nearly as
//! long as the cutoff has few orders, and those are listed. Otherwise a subset table serves.

use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::sets::subsets::Walks;
use crate::engine::sets::subsets::subsets_of;
use crate::engine::stop::Stop;

/// About a millisecond of work.
const MOST_TABULATED: usize = 14;
/// Up to so many sites, the table is quicker than any list.
const FEW: usize = 7;

/// The two ends of a leg, and the cost of the rest of the trip.
type Gap = (usize, usize, Cost);

/// The shortest way between any two nodes, through sites. So no trip gets longer when a site is left out.
pub(super) struct Paths {
    pub(super) between: Vec<Vec<Cost>>,
    pub(super) is_symmetric: bool,
}

impl Paths {
    /// For each of `sites` a bound on the trips through it and all of `chosen`, and last the bound for `chosen` alone.
    /// Those below the cutoff are exact, unless there are both many chosen sites and many orders of them.
    pub(super) fn bounds(
        &self,
        depot: usize,
        sites: &[usize],
        chosen: Vec<usize>,
        cutoff: Cost,
        stop: &Stop,
    ) -> Option<Vec<Cost>> {
        let listed = (chosen.len() > FEW).then(|| self.list(depot, chosen.clone(), cutoff)).flatten();
        let gaps = listed.or_else(|| self.tabulate(depot, chosen, stop))?;
        let mut bounds = vec![cutoff.min(FORBIDDEN); sites.len() + 1];
        for (from, to, rest) in gaps.into_iter().filter(|gap| gap.2 < cutoff) {
            let ways = sites
                .iter()
                .map(|&site| self.between[from][site] + self.between[site][to])
                .chain([self.between[from][to]]);
            bounds.iter_mut().zip(ways).for_each(|(bound, way)| *bound = (rest + way).min(*bound));
        }
        Some(bounds)
    }

    /// From all orders below the cutoff. `None` if they are too many.
    fn list(&self, depot: usize, mut chosen: Vec<usize>, cutoff: Cost) -> Option<Vec<Gap>> {
        // The sooner the dear sites come, the fewer orders of the first few are short enough.
        let (mut nodes, mut tour) = (vec![depot], vec![depot, depot]);
        while !chosen.is_empty() {
            let place = |site: usize| {
                tour.windows(2)
                    .map(|leg| self.between[leg[0]][site] + self.between[site][leg[1]] - self.between[leg[0]][leg[1]])
                    .zip(1..)
                    .min()
            };
            let ((_, position), at) = (0..chosen.len()).filter_map(|at| Some((place(chosen[at])?, at))).max()?;
            tour.insert(position, chosen[at]);
            nodes.push(chosen.swap_remove(at));
        }
        let count = nodes.len();
        let costs = nodes.iter().flat_map(|&from| nodes.iter().map(move |&to| self.between[from][to])).collect();
        let budget = 8 << (count - 1).min(MOST_TABULATED + 2);
        let mut orders = Orders {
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

    /// Of too many sites, those that lie nearest to the way between two others are left out.
    fn tabulate(&self, depot: usize, mut chosen: Vec<usize>, stop: &Stop) -> Option<Vec<Gap>> {
        let paths = &self.between;
        while chosen.len() > MOST_TABULATED {
            let detour = |site: usize| {
                let others = chosen.iter().copied().filter(|&other| other != site).chain([depot]);
                let pairs = others.clone().flat_map(|a| others.clone().map(move |b| (a, b)));
                pairs.map(|(a, b)| 2 * (paths[a][site] + paths[site][b]) - paths[a][b]).min()
            };
            let least = (0..chosen.len()).min_by_key(|&at| detour(chosen[at]))?;
            chosen.swap_remove(least);
        }
        let out = Walks::new(depot, &chosen, depot, |from, to| paths[from][to]).tabulate(stop)?;
        let reversed = || Walks::new(depot, &chosen, depot, |to, from| paths[from][to]).tabulate(stop);
        let back = if self.is_symmetric { None } else { Some(reversed()?) };
        let (back, all) = (back.as_ref().unwrap_or(&out), (1 << chosen.len()) - 1);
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

/// A search that inserts node after node at every place. Node 0 is the depot.
struct Orders {
    count: usize,
    costs: Vec<Cost>,
    is_symmetric: bool,
    cutoff: Cost,
    /// The steps that are left.
    budget: usize,
    /// The ring of the nodes so far.
    next: Vec<usize>,
    /// By leg.
    rests: Vec<Cost>,
}

impl Orders {
    fn insert(&mut self, node: usize, cost: Cost) -> Option<()> {
        self.budget = self.budget.checked_sub(1)?;
        // On symmetric costs, the two places of the second site give one trip and its reverse.
        for from in 0..if node == 2 && self.is_symmetric { 1 } else { node } {
            let (to, row) = (self.next[from], from * self.count);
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

    /// Each bound is the best trip through the chosen sites and one more, up to the cutoff.
    #[test]
    fn lists_and_tables_give_the_best_trips() {
        let (stop, mut listed) = (Stop::never(), 0);
        for seed in 0..200 {
            let (mut random, is_symmetric) = (Random::seed_from_u64(seed), seed % 2 == 0);
            let points: Vec<[Cost; 2]> = (0..15).map(|_| [0; 2].map(|_| random.random_range(0..100))).collect();
            let slope = Cost::from(!is_symmetric);
            let way =
                |a: &[Cost; 2], b: &[Cost; 2]| (a[0] - b[0]).abs() + (a[1] - b[1]).abs() + slope * (b[1] - a[1]).max(0);
            let paths = Paths {
                between: points.iter().map(|a| points.iter().map(|b| way(a, b)).collect()).collect(),
                is_symmetric,
            };
            let (chosen, others): (Vec<usize>, _) = ((1..random.random_range(1..13)).collect(), [12, 13, 14]);
            let best = |more: &[usize]| {
                let sites = [&chosen, more].concat();
                Walks::new(0, &sites, 0, |from, to| paths.between[from][to])
                    .tabulate(&stop)
                    .unwrap()
                    .cost((1 << sites.len()) - 1)
            };
            let cutoff = best(&[]) + random.random_range(-5..60);
            let expected = [&[12][..], &[13], &[14], &[]].map(|more| best(more).min(cutoff));
            assert_eq!(paths.bounds(0, &others, chosen.clone(), cutoff, &stop).unwrap(), expected, "seed {seed}");
            listed += usize::from(chosen.len() > FEW && paths.list(0, chosen, cutoff).is_some());
        }
        assert!(listed > 30, "{listed}");
    }
}
