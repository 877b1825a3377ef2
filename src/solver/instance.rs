//! A problem together with its distances, validated once.

use super::problem::{Problem, with_rules};
use crate::core::context::Context;
use crate::core::distances::Distances;
use crate::core::error::{Error, Result, UNREACHABLE_SITES};
use crate::core::labels::{Labels, listing};
use crate::core::route::Shape;
use crate::core::scale::{Goal, Scale};
use crate::problems::rules::Rules;

/// One instance of a problem. Nodes are numbered by position, from 0.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(crate) name: Option<String>,
    pub(crate) labels: Labels,
    /// Of the distances, and of the times.
    pub(crate) scale: Scale,
    pub(crate) clock: Scale,
    pub(crate) goal: Goal,
    /// What the input calls the nodes of its road network; empty if it numbers them from 0.
    pub(crate) road_names: Vec<String>,
    /// The input's sites that were left out as unreachable, by position in the input, ascending, with their labels.
    pub(crate) dropped: Vec<(usize, String)>,
    pub(crate) warnings: Vec<String>,
    /// How its file was read, where that had to be decided.
    pub(crate) notes: Vec<String>,
    /// The solution that its data set has for it. No solver reads it.
    pub(crate) stored: Option<Stored>,
    /// Each vehicle's depot, where the input numbers its vehicles. Only the readers of solutions look at it.
    pub(crate) vehicle_depots: Vec<usize>,
    /// The speed that its input stated. Only the restated instance uses it, as the problem has the `durations` that it gives.
    pub(crate) speed: Option<f64>,
    distances: Distances,
    problem: Problem,
}

/// A solution as a data set has it.
#[derive(Clone, Debug)]
pub(crate) struct Stored {
    /// The positions of its stops.
    pub(crate) sequence: Vec<f64>,
    /// The cost that the file states for it.
    pub(crate) cost: Option<f64>,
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
        let (scale, clock, goal) = scales(&problem, &distances)?;
        Ok(Self {
            name: None,
            labels: Labels::Positions,
            scale,
            clock,
            goal,
            notes: Vec::new(),
            stored: None,
            speed: None,
            vehicle_depots: Vec::new(),
            road_names: Vec::new(),
            dropped: Vec::new(),
            warnings: Vec::new(),
            distances,
            problem,
        })
    }

    pub(crate) fn context(&self) -> Context<'_> {
        Context {
            distances: &self.distances,
            labels: &self.labels,
            scale: self.scale,
            clock: self.clock,
            goal: self.goal,
        }
    }

    /// The sites of a road network that no route can pass, ascending.
    pub(crate) fn unreachable(&self) -> Vec<usize> {
        let Some(roads) = self.distances.roads() else { return Vec::new() };
        let mut lost: Vec<usize> = (0..self.distances.nodes()).collect();
        for (start, end) in self.problem.terminals() {
            if !lost.is_empty() {
                let (out, back) = (roads.survey(start, true), roads.survey(end, false));
                let Shape { has_start, has_end } = self.problem.shape();
                lost.retain(|&site| (has_start && out[site].is_infinite()) || (has_end && back[site].is_infinite()));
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
        Err(Error::input(format!("{UNREACHABLE_SITES}: {sites}")))
    }

    /// The same nodes with another problem on them, which must have the same travel times.
    pub(crate) fn with_problem(self, problem: Problem) -> Result<Self> {
        let (scale, clock, goal) = scales(&problem, &self.distances)?;
        Ok(Self { scale, clock, goal, problem, ..self })
    }

    /// With this limit on its trips, if its problem has one. No scale depends on that.
    pub(crate) fn with_limit(mut self, limit: f64) -> Self {
        match &mut self.problem {
            Problem::Orienteering(op) => op.limit = limit,
            Problem::Cvrp(cvrp) => cvrp.limit = Some(limit),
            Problem::Periodic(periodic) => (periodic.limit, periodic.limits) = (Some(limit), None),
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

    /// What the reading of its file assumed, converted or left unused, beyond the [warnings](Self::warnings).
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The warnings and then the notes, as a result lists them.
    pub(crate) fn remarks(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().chain(&self.notes).map(String::as_str)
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

/// Checks the problem's data, and chooses the scales of its lengths, its times and its objective.
fn scales(problem: &Problem, distances: &Distances) -> Result<(Scale, Scale, Goal)> {
    let (scale, goal) = with_rules!(problem, rules => rules.scales(distances))?;
    Ok((scale, with_rules!(problem, rules => rules.clock(distances))?.unwrap_or(scale), goal))
}
