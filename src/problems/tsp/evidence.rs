//! A solve whose bound can be verified. It comes from the branch-and-cut tree alone: the 1-tree, the assignment search and the DPs
//! leave no proof.

use super::rules::Tsp;
use super::{obstacles, variants};
use crate::core::costs::FORBIDDEN;
use crate::core::error::Result;
use crate::engine::cutting::{Entry, Step};
use crate::problems::evidence::Evidence;
use crate::problems::method::Task;
use crate::problems::routing;
use crate::tsp::exact::branch_and_cut::{self, Record};
use crate::tsp::exact::cuts::Row;
use crate::tsp::exact::enumeration;
use crate::tsp::graph::Graph;
use crate::tsp::heuristics::groundwork::Groundwork;

pub(super) fn solve_certified(task: &Task<Tsp>) -> Result<Evidence> {
    let mut record = Record::default();
    match task.rules {
        Tsp { windows: Some(_), .. } => return routing::solve_certified(task, &variants::to_model(task)?),
        Tsp { open: false, free_start: false, .. } => record = prove(task)?,
        _ => variants::run_tied(task, |plain| prove(plain).map(|proved| record = proved))?,
    }
    Ok(Evidence::Tour(record))
}

/// The record is empty where the verifier needs none.
fn prove(task: &Task<Tsp>) -> Result<Record> {
    let race = task.race;
    if task.costs.nodes() <= 3 {
        race.prove(enumeration::NAME, enumeration::search(task.costs, task.rules.course(), race, enumeration::NAME));
        return Ok(Record::default());
    } else if let Some(cause) = obstacles::clash(task) {
        race.refute(cause);
        return Ok(Record::default());
    }
    let graph = Graph::new(task.costs, task.rules.course());
    let edges_at = |u: usize| (0..graph.nodes()).filter(|&v| v != u && graph.cost(u, v) < FORBIDDEN).take(2).count();
    if let Some(lonely) = (0..graph.nodes()).find(|&node| edges_at(node) < 2) {
        race.refute(format!("too many arcs at node {} are forbidden", task.context.label(graph.node_of(lonely))));
        let ray = Step { multipliers: vec![(Row::Degree(lonely).into(), 1)], is_ray: true };
        return Ok(Record {
            order: (0..graph.nodes()).collect(),
            log: vec![Entry { steps: vec![(ray, FORBIDDEN)], fork: None }],
        });
    }
    branch_and_cut::require_room(&graph, race)?;
    graph.offer_any_tour(race);
    Ok(Groundwork::new(&graph, race, false)
        .map(|groundwork| branch_and_cut::search(&groundwork, race))
        .unwrap_or_default())
}
