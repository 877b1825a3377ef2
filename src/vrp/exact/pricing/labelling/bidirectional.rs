//! Bidirectional labelling extends labels forward from the depot and backward to it, and concatenates them (Righini and
//! Salani, 2006).

use super::direction::{CompletionTest, DirectedLabels, EFFORT_PER_EXTENSION, LABELS_PER_EFFORT, PricingLevel};
use super::network::Network;
use crate::vrp::exact::pricing::duals::{ScaledCost, ScaledDuals};
use crate::vrp::exact::pricing::graph::{Graph, GraphArc};
use crate::vrp::exact::pricing::pool::Pool;
use crate::vrp::exact::pricing::pricing_graph::RESOURCES;
use crate::vrp::exact::pricing::workers::WorkerPool;

/// Building the network counts as this much effort for each arc.
const EFFORT_PER_ARC: u64 = 40;
/// A concatenation counts as this much effort, besides its search of the store.
const EFFORT_PER_CONCATENATION: u64 = 60;
/// The midpoint moves once one direction takes this percentage of the other's effort. Less would make it oscillate.
const IMBALANCE_PERCENT: u64 = 150;
/// The midpoint moves by the main resource's limit divided by this. Larger moves balance sooner, but overshoot.
const MIDPOINT_STEPS: i64 = 50;
/// The midpoint keeps a distance from either end of the main resource, which is the limit divided by this.
const MIDPOINT_MARGIN_DIVISOR: i64 = 4;
/// The nodes together keep this many times the routes that are wanted. More give cheaper routes, but less varied ones.
const OVERSAMPLING: usize = 3;
/// Each node may keep this many routes, however many nodes there are.
const FEWEST_PER_NODE: usize = 2;
/// The depot, where all short routes are concatenated, may keep the number of wanted routes divided by this.
const DEPOT_DIVISOR: usize = 4;
/// With fewer walks than this, concatenation is too quick to need checks for a stop.
const UNCHECKED_WALKS: usize = 20_000;
/// Fixing checks for a stop once in about this many walks, which trades a prompt stop for fewer looks at the clock.
const STOP_INTERVAL: u32 = 256;

/// A labelling holds the labels of one graph under one set of duals. It is compiled for several numbers of resources,
/// so that a route with one resource pays nothing for the others.
pub(crate) trait Labelling: Send + Sync {
    /// Returns the effort spent, in counted units of roughly a nanosecond.
    fn effort(&self) -> u64;

    /// Tells whether some rank-1 cuts found no room in the labels' state.
    fn omits_cuts(&self) -> bool;

    /// Returns a midpoint that would share the work more evenly between the directions.
    fn better_midpoint(&self) -> i64;

    /// Returns up to `count` routes with their negative reduced costs, starting with the least of all. Returns `None`
    /// if it is stopped.
    fn cheapest(&mut self, count: usize) -> Option<Vec<(ScaledCost, Vec<usize>)>>;

    /// Extends the labels past the midpoint, as far as they can still become routes below the threshold. Each direction
    /// then gives exact completion bounds for the other.
    fn complete(&mut self, threshold: ScaledCost, effort: u64) -> Option<()>;

    /// Returns the graph of the arcs that a route below the threshold may use, each with the least consumption before
    /// and after it. It must follow [`Self::complete`].
    fn graph_after_fixing(&self, threshold: ScaledCost) -> Option<Graph>;

    /// Enumerates the elementary routes below the threshold on the arcs that are `left`. It must follow
    /// [`Self::complete`]. Returns `None` if it is stopped, or needs more than `most` paths or a few times as many
    /// routes.
    fn enumerate(&self, threshold: ScaledCost, left: &Graph, most: usize) -> Option<Pool>;
}

/// Extends both directions to the midpoint. Returns `None` if either takes more than `effort`, or if it is stopped.
pub(crate) fn label<'a>(
    graph: &'a Graph,
    vehicle_type: usize,
    duals: &ScaledDuals,
    level: PricingLevel,
    workers: &'a WorkerPool,
    effort: u64,
) -> Option<Box<dyn Labelling + 'a>> {
    Some(match graph.pricing_graph.resource_count {
        1 => Box::new(Bidirectional::<1>::new(graph, vehicle_type, duals, level, workers, effort)?),
        2 => Box::new(Bidirectional::<2>::new(graph, vehicle_type, duals, level, workers, effort)?),
        _ => Box::new(Bidirectional::<RESOURCES>::new(graph, vehicle_type, duals, level, workers, effort)?),
    })
}

pub(super) struct Bidirectional<'a, const N: usize> {
    pub(super) graph: &'a Graph,
    pub(super) network: Network<'a, N>,
    pub(super) workers: &'a WorkerPool,
    /// The forward labels come first, and the backward ones second. In a symmetric graph, the forward labels serve as
    /// both.
    pub(super) directions: Vec<DirectedLabels<N>>,
    concatenation_effort: u64,
}

impl<'a, const N: usize> Bidirectional<'a, N> {
    fn new(
        graph: &'a Graph,
        vehicle_type: usize,
        duals: &ScaledDuals,
        level: PricingLevel,
        workers: &'a WorkerPool,
        effort: u64,
    ) -> Option<Self> {
        let network = Network::new(graph, vehicle_type, duals, level.degree, workers.vectors);
        let grown = |direction: usize| {
            let mut labels = DirectedLabels::new(&network, direction, level);
            labels.grow(&network, Self::reach(graph, direction), None, workers, effort).map(|()| labels)
        };
        let directions = (0..network.steps.len()).map(grown).collect::<Option<_>>()?;
        Some(Self {
            graph,
            network,
            workers,
            directions,
            concatenation_effort: EFFORT_PER_ARC * graph.arcs.len() as u64,
        })
    }

    /// Returns how much of the main resource a direction's labels may consume. A route is split at the arc that takes
    /// it past the midpoint, or else at its last arc, so its backward part consumes less than the remainder.
    pub(super) fn reach(graph: &Graph, direction: usize) -> i64 {
        if direction == 0 { graph.midpoint } else { graph.pricing_graph.limits[0] - graph.midpoint - 1 }
    }

    fn backward(&self) -> &DirectedLabels<N> {
        &self.directions[self.directions.len() - 1]
    }
}

impl<const N: usize> Labelling for Bidirectional<'_, N> {
    fn enumerate(&self, threshold: ScaledCost, left: &Graph, most: usize) -> Option<Pool> {
        self.enumerate_routes(threshold, |from, to| left.arc(from, to).is_some(), most)
    }

    fn effort(&self) -> u64 {
        self.directions.iter().map(DirectedLabels::effort).sum::<u64>() + self.concatenation_effort
    }

    fn omits_cuts(&self) -> bool {
        self.network.omits_cuts
    }

    fn better_midpoint(&self) -> i64 {
        let out = self.directions[0].effort();
        let back = self.backward().effort();
        let limit = self.graph.pricing_graph.limits[0];
        let margin = limit / MIDPOINT_MARGIN_DIVISOR;
        let imbalance =
            i64::from(100 * back > IMBALANCE_PERCENT * out) - i64::from(100 * out > IMBALANCE_PERCENT * back);
        (self.graph.midpoint + imbalance * (limit / MIDPOINT_STEPS)).clamp(margin, limit - margin)
    }

    fn cheapest(&mut self, count: usize) -> Option<Vec<(ScaledCost, Vec<usize>)>> {
        let network = &self.network;
        let forward = &self.directions[0];
        let backward = self.backward();
        let midpoint = self.graph.midpoint;
        // Each node keeps only its best few routes, and each walk only its best partner there, which keeps the routes
        // varied.
        let quota = (OVERSAMPLING * count).div_ceil(network.pricing_graph.nodes).max(FEWEST_PER_NODE);
        let is_lifted = network.pricing_graph.coupling.as_ref().is_some_and(|coupling| coupling.peak == 0);
        let at_node = |node: usize| {
            let buckets = &backward.node_buckets[node];
            let quota = if node == 0 { count / DEPOT_DIVISOR + 1 } else { quota };
            let completion_bound = buckets.store.completion_bound();
            let mut best = Vec::<(ScaledCost, u32, u32)>::new();
            let mut effort = 0;
            network.vectors.run(
                #[inline(always)]
                || {
                    for step in network.steps[0][node]
                        .iter()
                        .take_while(|_| forward.walks.len() < UNCHECKED_WALKS || !self.workers.stop.is_due())
                    {
                        for &walk in forward.node_buckets[step.from as usize].walks.iter().rev() {
                            let departure = &forward.walks[walk as usize].label;
                            let threshold = best.get(quota - 1).map_or(0, |last| last.0);
                            let bucket_end =
                                (departure.used[0] | ((1 << forward.shift) - 1)).max(step.extensions[0].least);
                            if node != 0 && bucket_end + step.extensions[0].amount <= midpoint && !is_lifted {
                                break;
                            }
                            effort += EFFORT_PER_EXTENSION;
                            let Some(main) =
                                network.reach(departure, step).filter(|&main| node == 0 || main > midpoint)
                            else {
                                continue;
                            };
                            if departure.reduced_cost
                                + step.reduced_cost
                                + completion_bound.within(network.pricing_graph.limits[0] - main)
                                >= threshold
                            {
                                continue;
                            }
                            effort += EFFORT_PER_CONCATENATION + buckets.store.len() as u64 / LABELS_PER_EFFORT;
                            let label = network.depart(network.arrive(departure, step), node);
                            let mut partner = None;
                            buckets.store.concatenate(network, node, &label, threshold, |position, reduced_cost| {
                                partner = Some((reduced_cost, walk, buckets.walks[position]));
                                Some(reduced_cost)
                            });
                            if let Some(route) = partner {
                                best.insert(best.partition_point(|other| other.0 <= route.0), route);
                                best.truncate(quota);
                            }
                        }
                    }
                },
            );
            (best, effort)
        };
        let (best, efforts): (Vec<_>, Vec<u64>) =
            self.workers.map(network.pricing_graph.nodes, at_node).into_iter().unzip();
        let mut best = best.concat();
        best.sort_unstable();
        let route = |(reduced_cost, out, back): (ScaledCost, u32, u32)| {
            let mut stops: Vec<usize> = forward.walk_back(out).collect();
            stops.reverse();
            stops.extend(backward.walk_back(back));
            if network.pricing_graph.is_symmetric && stops.iter().rev().lt(&stops) {
                stops.reverse();
            }
            (reduced_cost, stops)
        };
        // In a symmetric graph, a route may have been found once in each direction.
        let with_duplicates = 2 * count;
        let mut routes: Vec<_> = best.into_iter().take(with_duplicates).map(route).collect();
        routes.sort_unstable();
        routes.dedup();
        routes.truncate(count);
        self.concatenation_effort += efforts.iter().sum::<u64>();
        (!self.workers.stop.is_due()).then_some(routes)
    }

    /// A label beyond the midpoint is completed by one short of it, and those are all known already.
    fn complete(&mut self, threshold: ScaledCost, effort: u64) -> Option<()> {
        for direction in 0..self.directions.len() {
            let (first, rest) = self.directions.split_at_mut(1);
            let (labels, other) = match rest.first_mut() {
                Some(second) if direction == 1 => (second, Some(&first[0])),
                second => (&mut first[0], second.map(|second| &*second)),
            };
            let completion_bounds = other.unwrap_or(labels).completion_bounds();
            labels.grow(
                &self.network,
                self.graph.pricing_graph.limits[0],
                Some(CompletionTest { threshold, other, completion_bounds: &completion_bounds }),
                self.workers,
                effort,
            )?;
        }
        Some(())
    }

    /// Dominance loses no arc: a label that dominates a route's own has consumed no more, and can be completed as
    /// cheaply.
    fn graph_after_fixing(&self, threshold: ScaledCost) -> Option<Graph> {
        let network = &self.network;
        let mut least = vec![[None; 2]; self.graph.arcs.len()];
        for (labels, other) in self.directions.iter().zip(self.directions.iter().rev()) {
            let completion_bounds = other.completion_bounds();
            let promising = self.workers.map(network.pricing_graph.nodes, |node| {
                let completes = |&walk: &u32| {
                    node == 0
                        || other.node_buckets[node].store.completes(
                            network,
                            node,
                            &labels.walks[walk as usize].label,
                            threshold,
                        )
                };
                network.vectors.run(
                    #[inline(always)]
                    || {
                        labels.node_buckets[node]
                            .walks
                            .iter()
                            .copied()
                            .take_while(|walk| walk % STOP_INTERVAL != 0 || !self.workers.stop.is_due())
                            .filter(completes)
                            .collect::<Vec<u32>>()
                    },
                )
            });
            let into = self.workers.map(network.pricing_graph.nodes, |node| {
                let mut found = Vec::new();
                network.vectors.run(
                    #[inline(always)]
                    || {
                        for step in
                            network.steps[labels.direction][node].iter().take_while(|_| !self.workers.stop.is_due())
                        {
                            for &walk in &promising[step.from as usize] {
                                let departure = &labels.walks[walk as usize].label;
                                if let Some(main) = network.reach(departure, step)
                                    && departure.reduced_cost
                                        + step.reduced_cost
                                        + completion_bounds[node].within(network.pricing_graph.limits[0] - main)
                                        < threshold
                                    && other.node_buckets[node].store.completes(
                                        network,
                                        node,
                                        &network.depart(network.arrive(departure, step), node),
                                        threshold,
                                    )
                                {
                                    found.push((
                                        step.arc,
                                        step.extensions[0].least.max(departure.used[0] >> labels.shift << labels.shift),
                                    ));
                                    break;
                                }
                            }
                        }
                    },
                );
                found
            });
            into.into_iter().flatten().for_each(|(arc, used)| least[arc as usize][labels.direction] = Some(used));
        }
        let tighten = |(at, &arc): (usize, &GraphArc)| {
            let after = if network.pricing_graph.is_symmetric {
                least[self.graph.arc(arc.to, arc.from)?][0]
            } else {
                least[at][1]
            };
            Some(GraphArc { least: [least[at][0]?, after?], ..arc })
        };
        let arcs = self.graph.arcs.iter().enumerate().filter_map(tighten).collect();
        (!self.workers.stop.is_due()).then(|| Graph { arcs, ..self.graph.clone() })
    }
}
