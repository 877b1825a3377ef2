//! The collector paper's divide and conquer (5.2).
//!
//! The sites are cut into CUT [clusters](super::clusters). Each is one heavy site of a small instance, with its spanning tree
//! as its inner distance, and the optimum of that orders them. Each cluster is then solved in the same way, between the
//! nearest sites of its neighbours and from the load that it is reached with. So all can be solved at once.

use std::sync::OnceLock;
use std::time::Duration;

use super::clusters::{Cluster, cluster};
use super::improvements;
use crate::core::costs::{Cost, Costs, FORBIDDEN};
use crate::core::error::{Error, Result};
use crate::core::route::Route;
use crate::engine::race::Race;
use crate::problems::collector::auto;
use crate::problems::collector::exact::tree_bound::spanning_tree;
use crate::problems::collector::haul::{Haul, Load};

pub(crate) const NAME: &str = "divide-and-conquer";

/// The paper's CUT and TMAX.
const CLUSTER_SIZE: usize = 20;
const CLUSTER_TIME: Duration = Duration::from_secs(3);
/// Where sites coincide, clustering can split off few at a time. Beyond this depth the rest is only improved.
const DEEPEST: usize = 100;

pub(crate) fn build(haul: &Haul, positions: Option<Vec<[f64; 2]>>, race: &Race) -> Result<Vec<usize>> {
    let positions = positions.ok_or_else(|| Error::Unsupported(format!("`{NAME}` needs coordinates")))?;
    let size = race.options.settings.cluster_size.unwrap_or(CLUSTER_SIZE);
    if !(2..=100).contains(&size) {
        return Err(Error::input(format!("the cluster size is {size}, but must be from 2 to 100")));
    }
    // The map need not be to the scale of the costs.
    let legs = || (2..haul.nodes()).map(|site| (site - 1, site)).filter(|&(a, b)| haul.distance(a, b) < FORBIDDEN);
    let on_map: f64 = legs().map(|(a, b)| apart(positions[haul.places[a]], positions[haul.places[b]])).sum();
    let stretch = legs().map(|(a, b)| haul.distance(a, b) as f64).sum::<f64>() / on_map.max(f64::MIN_POSITIVE);
    let part = Part { ends: (0, 0), load: haul.weights[0], sites: haul.sites().collect() };
    Ok(Divider { haul, race, positions, stretch, size }.solve(part, 0))
}

fn apart(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Some sites to visit between two nodes, the first of which is left with this load.
#[derive(Clone)]
struct Part {
    ends: (usize, usize),
    load: Load,
    sites: Vec<usize>,
}

struct Divider<'a> {
    haul: &'a Haul<'a>,
    race: &'a Race<'a>,
    /// Of the instance's nodes.
    positions: Vec<[f64; 2]>,
    /// The cost of a unit on the map.
    stretch: f64,
    size: usize,
}

impl Divider<'_> {
    /// Once the race is over, the sites stay in the order that they have.
    fn solve(&self, part: Part, depth: usize) -> Vec<usize> {
        let (haul, ends, load) = (self.haul, part.ends, part.load);
        if part.sites.len() <= self.size {
            let node = |at: usize, end: usize| at.checked_sub(1).map_or(end, |at| part.sites[at]);
            let sites: Vec<(Load, Cost)> =
                part.sites.iter().map(|&site| (haul.weights[site], haul.inner[site])).collect();
            let order = self.optimum(load, &sites, |from, to| haul.distance(node(from, ends.0), node(to, ends.1)));
            return order.into_iter().map(|at| part.sites[at]).collect();
        }
        let order = self.split(&part).filter(|_| depth < DEEPEST).map_or(part.sites, |parts| {
            let orders: Vec<OnceLock<Vec<usize>>> = parts.iter().map(|_| OnceLock::new()).collect();
            let mut jobs: Vec<usize> = (0..parts.len()).collect();
            jobs.sort_by_key(|&at| std::cmp::Reverse(parts[at].sites.len()));
            let solve = |job: usize| _ = orders[jobs[job]].set(self.solve(parts[jobs[job]].clone(), depth + 1));
            if depth == 0 {
                self.race.for_each(jobs.len(), solve)
            } else {
                (0..jobs.len()).for_each(solve)
            }
            parts.into_iter().zip(orders).flat_map(|(part, order)| order.into_inner().unwrap_or(part.sites)).collect()
        });
        improvements::apply(haul, ends, load, order, &[improvements::insert, improvements::swap], self.race.stop())
    }

    /// The clusters in their best order, each with its ends and its load.
    fn split(&self, part: &Part) -> Option<Vec<Part>> {
        let (haul, stop) = (self.haul, self.race.stop());
        let clusters = cluster(&part.sites, |site| self.positions[haul.places[site]], self.size, stop)?;
        let summary = |Cluster { sites, .. }: &Cluster| {
            let tree = spanning_tree(haul, sites[0], &sites[1..], stop)?.into_iter().map(|(.., length)| length);
            let inner =
                tree.filter(|&length| length < FORBIDDEN).chain(sites.iter().map(|&site| haul.inner[site])).sum();
            Some((sites.iter().map(|&site| haul.weights[site]).sum(), inner))
        };
        let summaries: Vec<(Load, Cost)> = clusters.iter().map(summary).collect::<Option<_>>()?;
        let ends = [haul.places[part.ends.0], if part.ends.1 == 0 { haul.end } else { haul.places[part.ends.1] }];
        let point = |at: usize, end: usize| {
            at.checked_sub(1).map_or(self.positions[end], |at| [0, 1].map(|axis| clusters[at].centroid[axis]))
        };
        let order = self.optimum(part.load, &summaries, |from, to| {
            (self.stretch * apart(point(from, ends[0]), point(to, ends[1]))) as Cost
        });

        let closest = |own: &[usize], rank: Option<usize>| {
            let others = &clusters[*order.get(rank?)?].sites;
            let pairs = own
                .iter()
                .take_while(|_| !stop.is_due())
                .flat_map(|&site| others.iter().map(move |&other| (site, other)));
            pairs.min_by_key(|&(site, other)| haul.distance(site, other)).map(|(_, other)| other)
        };
        let mut load = part.load;
        let part = |(rank, &at): (usize, &usize)| {
            let sites = clusters[at].sites.clone();
            let ends = (
                closest(&sites, rank.checked_sub(1)).unwrap_or(part.ends.0),
                closest(&sites, Some(rank + 1)).unwrap_or(part.ends.1),
            );
            load += summaries[at].0;
            Part { ends, load: load - summaries[at].0, sites }
        };
        Some(order.iter().enumerate().map(part).collect())
    }

    /// The positions of some sites, each a weight and an inner distance, in the best order found in time.
    /// `distance` numbers them from 1, and calls both ends 0.
    fn optimum(&self, load: Load, sites: &[(Load, Cost)], distance: impl Fn(usize, usize) -> Cost) -> Vec<usize> {
        let nodes = 0..=sites.len();
        let rows: Vec<Vec<Cost>> =
            nodes.clone().map(|from| nodes.clone().map(|to| distance(from, to)).collect()).collect();
        let Some(costs) = Costs::from_table(&rows).filter(|_| sites.len() > 1 && !self.race.is_over()) else {
            return (0..sites.len()).collect();
        };
        let numbered = (1..).zip(sites).map(|(site, &(weight, inner))| (site, weight, inner));
        let haul = Haul::forwards(&costs, (0, 0), numbered, load, self.haul.shift);
        let referee = |routes: &mut [Route]| {
            Some(haul.objective(routes[0].sites())).filter(|&work| work < FORBIDDEN).map(|work| work as f64)
        };
        let stop = self.race.stop().within(self.race.options.settings.cluster_time.unwrap_or(CLUSTER_TIME));
        let (best, _) = self.race.nested_until(&stop, 1, &referee, |race| _ = auto::run(&haul, race));
        best.map_or_else(
            || (0..sites.len()).collect(),
            |routes| routes[0].sites().iter().map(|site| site - 1).collect(),
        )
    }
}
