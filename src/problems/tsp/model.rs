//! The Dantzig-Fulkerson-Johnson model, as `models/tsp.md` states it.

use std::collections::BTreeSet;

use good_lp::{Constraint, Expression, ProblemVariables, Variable, constraint, variable};

use super::rules::Tsp;
use crate::core::costs::FORBIDDEN;
use crate::core::error::Result;
use crate::core::route::Route;
use crate::engine::graphs::mincut::light_cuts;
use crate::engine::graphs::support::Support;
use crate::engine::milp::{self, LazyModel, Program, Values};
use crate::problems::method::Task;
use crate::tsp::graph::Graph;
use crate::tsp::heuristics::chained::Chain;
use crate::tsp::heuristics::groundwork::Groundwork;

pub(super) const NAME: &str = "milp";

pub(super) fn run(task: &Task<Tsp>) -> Result<()> {
    let (nodes, race) = (task.costs.nodes(), task.race);
    milp::require_room(race, NAME, (nodes * (nodes - 1)) >> usize::from(task.costs.is_symmetric()))?;
    let graph = Graph::new(task.costs, task.rules.course());
    graph.offer_any_tour(race);
    if let Some(groundwork) = Groundwork::new(&graph, race, false) {
        Chain::new(&groundwork, race, 0).warm_up();
        let (program, model) = Dfj::formulate(&graph);
        milp::solve(race, NAME, program, &model);
    }
    Ok(())
}

/// The model by arcs, with a place for each site instead of the lazy constraints.
pub(super) fn compact(Task { rules, costs, .. }: &Task<Tsp>) -> Program {
    let (mut program, nodes, is_tour) = (Program::default(), costs.nodes(), rules.start == rules.end);
    let (is_left, is_entered) =
        (|node: usize| is_tour || node != rules.end, |node: usize| is_tour || node != rules.start);
    let (mut arcs, mut degrees) = (Vec::new(), vec![[Expression::default(), Expression::default()]; nodes]);
    for (from, to) in (0..nodes).flat_map(|from| (0..nodes).map(move |to| (from, to))) {
        if (from != to || nodes == 1) && is_left(from) && is_entered(to) && costs.get(from, to) < FORBIDDEN {
            let driven = program.variables.add(variable().binary().name(format!("x_{from}_{to}")));
            program.objective.add_mul(costs.get(from, to) as f64, driven);
            degrees[from][0] += driven;
            degrees[to][1] += driven;
            arcs.push((from, to, driven));
        }
    }
    for (node, [leaving, entering]) in degrees.into_iter().enumerate() {
        is_left(node).then(|| program.require(format!("leave_{node}"), constraint!(leaving == 1)));
        is_entered(node).then(|| program.require(format!("enter_{node}"), constraint!(entering == 1)));
    }
    for (a, b) in rules.fixed_edges.iter().copied().collect::<BTreeSet<_>>() {
        let along = arcs.iter().filter(|&&(from, to, _)| costs.key(from, to) == costs.key(a, b));
        program.require(format!("fixed_{a}_{b}"), constraint!(along.map(|arc| arc.2).sum::<Expression>() >= 1));
    }
    let sites = rules.course().sites(nodes);
    program.accumulate(
        "place",
        sites.iter().map(|&site| (site, site.to_string(), 1.0)),
        sites.len() as f64,
        arcs.into_iter(),
    );
    program
}

struct Dfj<'a> {
    graph: &'a Graph<'a>,
    /// One per edge on symmetric distances, else one per arc.
    legs: Vec<(usize, usize, Variable)>,
}

impl<'a> Dfj<'a> {
    fn formulate(graph: &'a Graph<'a>) -> (Program, Self) {
        let (nodes, is_symmetric) = (graph.costs.nodes(), graph.costs.is_symmetric());
        let (mut variables, mut objective, mut legs) = (ProblemVariables::new(), Expression::default(), Vec::new());
        let (mut leaving, mut entering) = (vec![Expression::default(); nodes], vec![Expression::default(); nodes]);
        let pairs = (0..nodes).flat_map(|from| (0..nodes).map(move |to| (from, to)));
        for (from, to) in pairs.filter(|&(from, to)| if is_symmetric { from < to } else { from != to }) {
            let (u, v) = graph.edge(from, to);
            if graph.cost(u, v) < FORBIDDEN {
                let used = variables.add(variable().binary().min(u8::from(graph.is_fixed(u, v))));
                objective.add_mul(graph.cost(u, v) as f64, used);
                leaving[from] += used;
                entering[to] += used;
                legs.push((from, to, used));
            }
        }
        let degrees = leaving.into_iter().zip(entering);
        let constraints = if is_symmetric {
            degrees.map(|(up, down)| constraint!(up + down == 2)).collect()
        } else {
            degrees.flat_map(|(out, into)| [constraint!(out == 1), constraint!(into == 1)]).collect()
        };
        (Program { variables, objective, constraints }, Self { graph, legs })
    }

    fn used(&self, values: &Values) -> Vec<(usize, usize, f64)> {
        let valued = self.legs.iter().map(|&(from, to, used)| (from, to, values.of(used)));
        valued.filter(|&(.., value)| value > 1e-9).collect()
    }
}

impl LazyModel for Dfj<'_> {
    fn separate(&self, values: &Values) -> Vec<Constraint> {
        let support = Support::new(self.graph.costs.nodes(), self.used(values).iter().copied());
        let subtours = light_cuts(&support, 2.0 - 1e-4).into_iter().map(|set| {
            let inside = self.legs.iter().filter(|&&(from, to, _)| set.contains(from) && set.contains(to));
            constraint!(inside.map(|&(.., used)| used).sum::<Expression>() <= (set.len() - 1) as f64)
        });
        subtours.collect()
    }

    fn routes(&self, values: &Values) -> Vec<Route> {
        let mut cycle = self.graph.fixed.clone();
        for (from, to, _) in self.used(values) {
            let (u, v) = self.graph.edge(from, to);
            if !self.graph.is_fixed(u, v) {
                cycle.join(u, v);
            }
        }
        vec![Route::new(self.graph.stops_of(&cycle.chain(0..self.graph.nodes())))]
    }

    fn assignment(&self, routes: &[Route]) -> Vec<(Variable, f64)> {
        let mut next = vec![self.graph.course.start; self.graph.costs.nodes()];
        routes[0].legs().for_each(|(from, to)| next[from] = to);
        let is_used =
            |from: usize, to: usize| next[from] == to || (self.graph.costs.is_symmetric() && next[to] == from);
        self.legs.iter().filter(|&&(from, to, _)| is_used(from, to)).map(|&(.., used)| (used, 1.0)).collect()
    }
}
