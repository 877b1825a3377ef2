//! At a node of the search, a vehicle type has the arcs that branching and fixing have left, and its current ng-sets.

use std::sync::Arc;

use super::pricing_graph::{Amounts, PricingGraph};
use crate::core::costs::FORBIDDEN;
use crate::core::route::arcs_of;

/// An ng-set starts with this many neighbours. Larger sets give better bounds, but weaker dominance.
const FIRST_NG_SIZE: usize = 7;
/// The cycles in the LP's routes make an ng-set grow up to this size.
const USUAL_NG_SIZE: usize = 16;
/// An ng-set grows up to this size when the node can neither cut nor branch.
const LARGEST_NG_SIZE: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct GraphArc {
    pub(super) from: usize,
    pub(super) to: usize,
    /// The arc consumes this much of the main resource.
    pub(super) consumption: i64,
    /// A route of an improving solution consumes at least this much of the main resource before the arc, and after it.
    pub(super) least: [i64; 2],
}

/// A graph is a pricing graph as it stands at a node of the search. Clones share what they have not changed.
#[derive(Clone)]
pub(crate) struct Graph {
    pub(super) pricing_graph: Arc<PricingGraph>,
    /// The arcs are sorted by their ends. In a symmetric graph, each has its reverse.
    pub(super) arcs: Arc<[GraphArc]>,
    /// Each customer has an ng-set of other customers, in ascending order. An ng-route may return to a customer only
    /// after a stop whose ng-set lacks that customer (Baldacci, Mingozzi and Roberti, 2011).
    pub(super) ng_sets: Arc<Vec<Vec<usize>>>,
    /// Forward labels are extended up to this much of the main resource, and backward labels through the rest.
    pub(super) midpoint: i64,
}

impl Graph {
    pub(crate) fn new(pricing_graph: Arc<PricingGraph>) -> Self {
        let nodes = pricing_graph.nodes;
        let pairs = (0..nodes * nodes).map(|at| (at / nodes, at % nodes));
        let arcs = pairs.filter(|&(from, to)| pricing_graph.length(from, to) < FORBIDDEN);
        let arcs = arcs
            .map(|(from, to)| GraphArc {
                from,
                to,
                consumption: pricing_graph.extensions(from, to)[0].amount,
                least: [0; 2],
            })
            .collect();
        let nearest = |customer: usize| {
            let mut others: Vec<usize> = (1..nodes).filter(|&other| customer != 0 && other != customer).collect();
            others.sort_by_cached_key(|&other| {
                let [out, back] = [(customer, other), (other, customer)]
                    .map(|(from, to)| (pricing_graph.length(from, to), pricing_graph.extensions(from, to)[0].amount));
                // Where windows allow only one direction, there is no short cycle to prevent.
                let (length, consumption) = if pricing_graph.has_windows { out.max(back) } else { out.min(back) };
                (length, if length == 0 { consumption } else { 0 }, other.abs_diff(customer))
            });
            others.truncate(FIRST_NG_SIZE);
            others.sort_unstable();
            others
        };
        Self {
            arcs,
            ng_sets: Arc::new((0..nodes).map(nearest).collect()),
            midpoint: pricing_graph.limits[0] / 2,
            pricing_graph,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.arcs)
            + self.ng_sets.iter().map(|customers| size_of_val(customers) + size_of_val(&customers[..])).sum::<usize>()
    }

    pub(super) fn arc(&self, from: usize, to: usize) -> Option<usize> {
        self.arcs.binary_search_by_key(&(from, to), |arc| (arc.from, arc.to)).ok()
    }

    pub(super) fn drop_arcs(&mut self, is_removed: impl Fn(usize, usize) -> bool) {
        self.arcs = self.arcs.iter().copied().filter(|arc| !is_removed(arc.from, arc.to)).collect();
    }

    /// Tells whether the labelling could generate this route.
    pub(super) fn allows(&self, stops: &[usize]) -> bool {
        let extend = |mut used: Amounts, (from, to)| {
            let [before, after] = self.arcs[self.arc(from, to)?].least;
            used[0] = used[0].max(before);
            self.pricing_graph.cross(used, from, to).filter(|used| used[0] + after <= self.pricing_graph.limits[0])
        };
        let is_remembered =
            |(customer, between): (usize, &[usize])| between.iter().all(|&stop| self.ng_sets[stop].contains(&customer));
        arcs_of(stops).try_fold(Amounts::default(), extend).is_some() && !cycles(stops).any(is_remembered)
    }

    /// Forbids the cycles of a route by adding the repeated customer to the ng-sets of the stops in between (Roberti
    /// and Mingozzi, 2014). The sets may exceed their usual size only as a last resort. Tells whether any set grew.
    pub(super) fn forbid_cycles(&mut self, stops: &[usize], is_last_resort: bool) -> bool {
        let most = if is_last_resort { LARGEST_NG_SIZE } else { USUAL_NG_SIZE };
        let mut has_grown = false;
        for (customer, between) in cycles(stops) {
            if between.iter().all(|&stop| self.ng_sets[stop].len() < most || self.ng_sets[stop].contains(&customer)) {
                for &stop in between {
                    if let Err(at) = self.ng_sets[stop].binary_search(&customer) {
                        Arc::make_mut(&mut self.ng_sets)[stop].insert(at, customer);
                        has_grown = true;
                    }
                }
            }
        }
        has_grown
    }
}

/// Returns each repeated customer of a route, with the stops between its two visits.
fn cycles(stops: &[usize]) -> impl Iterator<Item = (usize, &[usize])> {
    stops.iter().enumerate().filter_map(|(at, &customer)| {
        let later = &stops[at + 1..];
        Some((customer, &later[..later.iter().position(|&stop| stop == customer)?]))
    })
}
