//! This is the collector paper's divide and conquer (5.2).
//!
//! The customers are cut into CUT [clusters](super::clusters). Each is one heavy customer of a small instance, with its
//! spanning tree as its inner distance, and the optimum of that instance orders them. Each cluster is then solved in
//! the same way, between the nearest customers of its neighbours and from the load that it is reached with. So all
//! clusters can be solved at once.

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
use crate::problems::collector::latency_model::{LatencyModel, Load};

pub(crate) const NAME: &str = "divide-and-conquer";

/// This is the paper's CUT. Larger clusters give better routes, but take longer to solve exactly.
const CLUSTER_SIZE: usize = 20;
/// This is the paper's TMAX, after which a cluster keeps the best order found so far.
const CLUSTER_TIME: Duration = Duration::from_secs(3);
/// Where customers coincide, clustering can split off few at a time. Beyond this depth the rest is only improved.
const DEEPEST: usize = 100;

pub(crate) fn build(model: &LatencyModel, positions: Option<Vec<[f64; 2]>>, race: &Race) -> Result<Vec<usize>> {
    let positions = positions.ok_or_else(|| Error::Unsupported(format!("`{NAME}` needs coordinates")))?;
    let size = race.options.settings.cluster_size.unwrap_or(CLUSTER_SIZE);
    if !(2..=100).contains(&size) {
        return Err(Error::input(format!("the cluster size is {size}, but must be from 2 to 100")));
    }
    // The map need not be to the scale of the costs.
    let arcs = || {
        (2..model.nodes()).map(|customer| (customer - 1, customer)).filter(|&(a, b)| model.distance(a, b) < FORBIDDEN)
    };
    let on_map: f64 = arcs().map(|(a, b)| apart(positions[model.places[a]], positions[model.places[b]])).sum();
    let stretch = arcs().map(|(a, b)| model.distance(a, b) as f64).sum::<f64>() / on_map.max(f64::MIN_POSITIVE);
    let part = Part { ends: (0, 0), load: model.weights[0], customers: model.customers().collect() };
    Ok(Divider { model, race, positions, stretch, size }.solve(part, 0))
}

fn apart(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// A part has customers to visit between two nodes, the first of which is left with this load.
#[derive(Clone)]
struct Part {
    ends: (usize, usize),
    load: Load,
    customers: Vec<usize>,
}

struct Divider<'a> {
    model: &'a LatencyModel<'a>,
    race: &'a Race<'a>,
    /// The instance's nodes have these coordinates.
    positions: Vec<[f64; 2]>,
    /// A unit of distance on the map costs this much.
    stretch: f64,
    size: usize,
}

impl Divider<'_> {
    /// Orders the customers of a part. Once the race is over, they stay in the order that they have.
    fn solve(&self, part: Part, depth: usize) -> Vec<usize> {
        let model = self.model;
        let ends = part.ends;
        let load = part.load;
        if part.customers.len() <= self.size {
            let node = |at: usize, end: usize| at.checked_sub(1).map_or(end, |at| part.customers[at]);
            let customers: Vec<(Load, Cost)> =
                part.customers.iter().map(|&customer| (model.weights[customer], model.inner[customer])).collect();
            let order = self.optimum(load, &customers, |from, to| model.distance(node(from, ends.0), node(to, ends.1)));
            return order.into_iter().map(|at| part.customers[at]).collect();
        }
        let order = self.split(&part).filter(|_| depth < DEEPEST).map_or(part.customers, |parts| {
            let orders: Vec<OnceLock<Vec<usize>>> = parts.iter().map(|_| OnceLock::new()).collect();
            let mut jobs: Vec<usize> = (0..parts.len()).collect();
            jobs.sort_by_key(|&at| std::cmp::Reverse(parts[at].customers.len()));
            let solve = |job: usize| _ = orders[jobs[job]].set(self.solve(parts[jobs[job]].clone(), depth + 1));
            if depth == 0 {
                self.race.for_each(jobs.len(), solve)
            } else {
                (0..jobs.len()).for_each(solve)
            }
            parts
                .into_iter()
                .zip(orders)
                .flat_map(|(part, order)| order.into_inner().unwrap_or(part.customers))
                .collect()
        });
        improvements::apply(model, ends, load, order, &[improvements::insert, improvements::swap], self.race.stop())
    }

    /// Returns the clusters in their best order, each with its ends and its load.
    fn split(&self, part: &Part) -> Option<Vec<Part>> {
        let model = self.model;
        let stop = self.race.stop();
        let clusters = cluster(&part.customers, |customer| self.positions[model.places[customer]], self.size, stop)?;
        let summary = |Cluster { customers, .. }: &Cluster| {
            let tree =
                spanning_tree(model, customers[0], &customers[1..], stop)?.into_iter().map(|(.., length)| length);
            let inner = tree
                .filter(|&length| length < FORBIDDEN)
                .chain(customers.iter().map(|&customer| model.inner[customer]))
                .sum();
            Some((customers.iter().map(|&customer| model.weights[customer]).sum(), inner))
        };
        let summaries: Vec<(Load, Cost)> = clusters.iter().map(summary).collect::<Option<_>>()?;
        let ends = [model.places[part.ends.0], if part.ends.1 == 0 { model.end } else { model.places[part.ends.1] }];
        let point = |at: usize, end: usize| {
            at.checked_sub(1).map_or(self.positions[end], |at| [0, 1].map(|axis| clusters[at].centroid[axis]))
        };
        let order = self.optimum(part.load, &summaries, |from, to| {
            (self.stretch * apart(point(from, ends[0]), point(to, ends[1]))) as Cost
        });

        let closest = |own: &[usize], rank: Option<usize>| {
            let others = &clusters[*order.get(rank?)?].customers;
            let pairs = own
                .iter()
                .take_while(|_| !stop.is_due())
                .flat_map(|&customer| others.iter().map(move |&other| (customer, other)));
            pairs.min_by_key(|&(customer, other)| model.distance(customer, other)).map(|(_, other)| other)
        };
        let mut load = part.load;
        let part = |(rank, &at): (usize, &usize)| {
            let customers = clusters[at].customers.clone();
            let ends = (
                closest(&customers, rank.checked_sub(1)).unwrap_or(part.ends.0),
                closest(&customers, Some(rank + 1)).unwrap_or(part.ends.1),
            );
            load += summaries[at].0;
            Part { ends, load: load - summaries[at].0, customers }
        };
        Some(order.iter().enumerate().map(part).collect())
    }

    /// Returns the positions of some customers, each a weight and an inner distance, in the best order found in time.
    /// `distance` numbers them from 1, and calls both ends 0.
    fn optimum(&self, load: Load, customers: &[(Load, Cost)], distance: impl Fn(usize, usize) -> Cost) -> Vec<usize> {
        let nodes = 0..=customers.len();
        let rows: Vec<Vec<Cost>> =
            nodes.clone().map(|from| nodes.clone().map(|to| distance(from, to)).collect()).collect();
        let Some(costs) = Costs::from_table(&rows).filter(|_| customers.len() > 1 && !self.race.is_over()) else {
            return (0..customers.len()).collect();
        };
        let numbered = (1..).zip(customers).map(|(customer, &(weight, inner))| (customer, weight, inner));
        let model = LatencyModel::forwards(&costs, (0, 0), numbered, load, self.model.shift);
        let referee = |routes: &mut [Route]| {
            Some(model.objective(routes[0].sites())).filter(|&work| work < FORBIDDEN).map(|work| work as f64)
        };
        let stop = self.race.stop().within(self.race.options.settings.cluster_time.unwrap_or(CLUSTER_TIME));
        let (best, _) = self.race.nested_until(&stop, 1, &referee, |race| _ = auto::run(&model, race));
        best.map_or_else(
            || (0..customers.len()).collect(),
            |routes| routes[0].sites().iter().map(|customer| customer - 1).collect(),
        )
    }
}
