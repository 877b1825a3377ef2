//! A problem together with its distances, validated once.

use std::collections::BTreeSet;

use super::collector::Collector;
use super::cvrp::Cvrp;
use super::latency::Latency;
use super::mtsp::Mtsp;
use super::op::Orienteering;
use super::periodic::Periodic;
use super::trips::Trips;
use super::tsp::Tsp;
use super::{Rules, with_rules};
use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::labels::{Labels, listing};
use crate::core::scale::{Goal, Scale};

/// Far above any real fleet.
pub(crate) const MOST_AGENTS: usize = 1000;

/// What to optimise on a set of nodes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Problem {
    /// The shortest tour or path through all nodes.
    Tsp(Tsp),
    /// The trip of limited length that scores most.
    Orienteering(Orienteering),
    /// The cheapest schedule of trips that revisits each site in time.
    Periodic(Periodic),
    /// Round trips of several agents that together visit every site.
    Mtsp(Mtsp),
    /// Round trips of limited load that together serve every customer.
    Cvrp(Cvrp),
    /// Round trips of a limited number of items that together collect them all.
    Trips(Trips),
    /// The route through all sites on which carrying what is collected takes the least work.
    Collector(Collector),
    /// The route through all sites with the least sum of arrival times.
    Latency(Latency),
}

impl Problem {
    /// The name that JSON and the command line use, such as `tsp`.
    pub fn name(&self) -> &'static str {
        fn name_of<R: Rules>(_: &R) -> &'static str {
            R::NAME
        }
        with_rules!(self, rules => name_of(rules))
    }

    /// Whether a route ends at its last site, wherever that is.
    pub(crate) fn is_open(&self) -> bool {
        matches!(self, Self::Latency(Latency { return_leg: false, .. }))
    }

    /// The number of agents, which is 1 where the problem does not tell them apart.
    pub(crate) fn agents(&self) -> usize {
        if let Self::Periodic(Periodic { depots, .. }) | Self::Mtsp(Mtsp { depots, .. }) = self {
            depots.len()
        } else {
            1
        }
    }

    /// The start and the end of each agent, without repeats.
    pub(crate) fn terminals(&self) -> BTreeSet<(usize, usize)> {
        (0..self.agents()).map(|agent| self.ends(agent)).collect()
    }

    /// Where an agent's routes start and end, for the formats that leave that out.
    pub(crate) fn ends(&self, agent: usize) -> (usize, usize) {
        match self {
            Self::Tsp(Tsp { start, end, .. }) | Self::Collector(Collector { start, end, .. }) => (*start, *end),
            Self::Latency(latency) => (latency.start, latency.start),
            Self::Orienteering(op) => (op.depot, op.last_stop()),
            Self::Cvrp(Cvrp { depot, .. }) | Self::Trips(Trips { depot, .. }) => (*depot, *depot),
            Self::Periodic(Periodic { depots, .. }) | Self::Mtsp(Mtsp { depots, .. }) => {
                let depot = *depots.get(agent).unwrap_or(&depots[0]);
                (depot, depot)
            }
        }
    }
}

macro_rules! from_rules {
    ($($rules:ident),*) => {
        $(impl From<$rules> for Problem {
            fn from(rules: $rules) -> Self {
                Self::$rules(rules)
            }
        })*
    };
}

from_rules!(Tsp, Orienteering, Periodic, Mtsp, Cvrp, Trips, Collector, Latency);

/// One instance of a problem. Nodes are numbered by position, from 0.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(crate) name: Option<String>,
    pub(crate) labels: Labels,
    /// Of distances and times.
    pub(crate) scale: Scale,
    pub(crate) goal: Goal,
    /// What the input calls the nodes of its road network; empty if it numbers them from 0.
    pub(crate) road_names: Vec<String>,
    /// The input's sites that were left out as unreachable, by position in the input, ascending, with their labels.
    pub(crate) dropped: Vec<(usize, String)>,
    pub(crate) warnings: Vec<String>,
    distances: Distances,
    problem: Problem,
}

impl Instance {
    /// Fails if the problem's data do not fit the nodes, or if an objective could be too large to be exact, or if a
    /// site of a road network cannot be reached from any depot or cannot get back.
    pub fn new(distances: Distances, problem: impl Into<Problem>) -> Result<Self> {
        let instance = Self::unconnected(distances, problem.into())?;
        instance.require_reachable().map(|()| instance)
    }

    /// As [`Self::new`], but it lets unreachable sites pass.
    pub(crate) fn unconnected(mut distances: Distances, problem: Problem) -> Result<Self> {
        // What a fixed edge means depends on it.
        if matches!(&problem, Problem::Tsp(tsp) if !tsp.fixed_edges.is_empty()) {
            distances.settle_symmetry();
        }
        let (scale, goal) = with_rules!(&problem, rules => rules.scales(&distances))?;
        Ok(Self {
            name: None,
            labels: Labels::Positions,
            scale,
            goal,
            road_names: Vec::new(),
            dropped: Vec::new(),
            warnings: Vec::new(),
            distances,
            problem,
        })
    }

    /// The sites of a road network that no route can pass, ascending.
    pub(crate) fn unreachable(&self) -> Vec<usize> {
        let Some(roads) = self.distances.roads() else { return Vec::new() };
        let mut lost: Vec<usize> = (0..self.distances.nodes()).collect();
        for (start, end) in self.problem.terminals() {
            if !lost.is_empty() {
                let (out, back) = (roads.survey(start, true), roads.survey(end, false));
                lost.retain(|&site| out[site].is_infinite() || (back[site].is_infinite() && !self.problem.is_open()));
            }
        }
        lost
    }

    pub(crate) fn require_reachable(&self) -> Result<()> {
        let lost = self.unreachable();
        if lost.is_empty() {
            return Ok(());
        }
        let sites = listing(lost.iter().map(|&site| self.label(site)));
        Err(Error::input(format!(
            "these sites cannot be reached from the depot, or cannot get back to it: {sites}; --drop-unreachable goes on without them"
        )))
    }

    /// With this limit on its trips, if its problem has one. No scale depends on that.
    pub(crate) fn with_limit(mut self, limit: f64) -> Self {
        match &mut self.problem {
            Problem::Orienteering(op) => op.limit = limit,
            Problem::Periodic(periodic) => periodic.limit = Some(limit),
            _ => {}
        }
        self
    }

    /// Whether its lengths have no unit in which all sums of them are exact.
    pub(crate) fn is_real_valued(&self) -> bool {
        !self.scale.is_exact()
    }

    pub(crate) fn road_name(&self, node: usize) -> String {
        self.road_names.get(node).cloned().unwrap_or_else(|| node.to_string())
    }

    /// A node's position in the input, which is its own unless sites were dropped.
    pub(crate) fn position(&self, node: usize) -> usize {
        self.dropped.iter().fold(node, |position, &(dropped, _)| position + usize::from(dropped <= position))
    }

    /// The node at a position of the input.
    pub(crate) fn node_at(&self, position: usize) -> Result<usize> {
        match self.dropped.binary_search_by_key(&position, |&(dropped, _)| dropped) {
            Ok(at) => Err(Error::input(format!(
                "the solution visits {}, which was dropped as unreachable",
                self.dropped[at].1
            ))),
            Err(before) => Ok(position - before),
        }
    }

    /// The name that its file gave it.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// What its file says that is legal but probably not meant, such as a rounding metric on the unit square.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The distances between its nodes.
    pub fn distances(&self) -> &Distances {
        &self.distances
    }

    /// The problem posed on them.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// What the input calls a node: its TSPLIB id or its label, or else its position.
    ///
    /// # Panics
    /// May panic if the node does not exist.
    pub fn label(&self, node: usize) -> String {
        self.labels.of(node)
    }
}

/// Fails unless `node`, the value of `field`, is one of the nodes.
pub(super) fn require_node(field: &str, node: usize, distances: &Distances) -> Result<()> {
    if node < distances.nodes() {
        return Ok(());
    }
    Err(Error::input(format!("`{field}` has node {node}, but the nodes are 0 to {}", distances.nodes() - 1)))
}

pub(super) fn require_depots(depots: &[usize], distances: &Distances) -> Result<()> {
    if !(1..=MOST_AGENTS).contains(&depots.len()) {
        return Err(Error::input(format!(
            "`depots` has one entry per agent, from 1 to {MOST_AGENTS}, not {}",
            depots.len()
        )));
    }
    depots.iter().try_for_each(|&depot| require_node("depots", depot, distances))
}

pub(super) fn require_one_per_node(field: &str, entries: usize, distances: &Distances) -> Result<()> {
    if entries == distances.nodes() {
        return Ok(());
    }
    Err(Error::input(format!(
        "`{field}` has {entries} entries for {} nodes; depots need an entry too",
        distances.nodes()
    )))
}

pub(super) fn require_amount(what: &str, amount: f64) -> Result<()> {
    if amount.is_finite() && amount >= 0.0 {
        return Ok(());
    }
    Err(Error::input(format!("{what} is {amount}, but must be a finite number, 0 or more")))
}

/// Fails unless there is one amount per node. Those of the `ignored` nodes may be anything.
pub(super) fn require_amounts(field: &str, amounts: &[f64], ignored: &[usize], distances: &Distances) -> Result<()> {
    require_one_per_node(field, amounts.len(), distances)?;
    let mut counted = amounts.iter().enumerate().filter(|(node, _)| !ignored.contains(node));
    counted.try_for_each(|(node, &amount)| require_amount(&format!("{field}[{node}]"), amount))
}
