//! Version 1: the TSP without windows, as a Hamiltonian cycle. Once [`graph`] has turned the distances into integers, no decision
//! rests on a floating-point number.

mod cuts;
mod document;
mod graph;
mod tree;
mod unit;

pub(super) use self::document::Document;
use self::graph::Graph;
use self::unit::Unit;
use crate::core::outcome::Status;
use crate::core::route::Route;
use crate::solver::{Instance, check};
use crate::verify::arithmetic::Exact;
use crate::verify::model::LARGEST_OBJECTIVE;
use crate::verify::solution::{self, PARTS_OF_TOLERANCE};
use crate::verify::watch::{Checked, Proved, Watch, require};

/// On so few nodes there may be no proper cycle, and all routes can be tried.
const MOST_TINY_NODES: usize = 3;

/// The length of a valid route.
#[derive(Clone, Copy)]
struct Length {
    /// This is the checker's figure, in the user's unit.
    objective: f64,
    /// This is the sum of its distances in units, each rounded down.
    low: i128,
    /// This is the same with each rounded up.
    high: i128,
}

pub(super) fn judge(instance: &Instance, document: &Document, watch: &Watch) -> Checked<Proved> {
    let nodes = instance.distances().nodes();
    let unit = document.unit;
    // This fails if the unit is out of range.
    unit.round(0.0)?;
    if document.nodes != nodes {
        return Err(format!("it is about {} nodes, and the instance has {nodes}", document.nodes));
    }
    let tour = document.tour.as_deref().map(|stops| measure(instance, unit, stops, watch)).transpose()?;
    require(tour.map(|tour| tour.low) == document.cost.map(i128::from), "the tour does not have the stated cost")?;
    require(document.bound.is_none_or(|bound| bound <= LARGEST_OBJECTIVE), "the bound is out of range")?;
    if let Some(tour) = tour {
        solution::require_consistent(document.bound, tour.high)?;
    }
    if nodes <= MOST_TINY_NODES {
        check_all_routes(instance, document, watch)?;
    } else if document.bound.is_none_or(|bound| bound > 0) {
        check_proof(instance, document, watch)?;
    }

    let Some(bound) = document.bound else {
        return Ok(Proved { status: Status::Infeasible, objective: None, bound: None });
    };
    let is_optimal = |tour: Length| {
        let gap = tour.high.minus(bound.into());
        gap == 0 || (instance.is_real_valued() && gap.times(PARTS_OF_TOLERANCE.into()) <= tour.high)
    };
    let status = match tour {
        None => Status::Unknown,
        Some(tour) if is_optimal(tour) => Status::Optimal,
        Some(_) => Status::Feasible,
    };
    let objective = tour.map(|tour| tour.objective);
    let bound = unit.value(bound.max(0)).min(objective.unwrap_or(f64::INFINITY));
    Ok(Proved { status, objective, bound: Some(bound) })
}

/// Fails unless the route is valid.
fn measure(instance: &Instance, unit: Unit, stops: &[usize], watch: &Watch) -> Checked<Length> {
    let objective = solution::objective(instance, &[Route::new(stops)], "the tour", watch)?;
    let mut length = Length { objective, low: 0, high: 0 };
    for arc in stops.windows(2) {
        let distance = unit.round(instance.distances().between(arc[0], arc[1]))?;
        length.low.increase(distance.down.into());
        length.high.increase(distance.up.into());
    }
    Ok(length)
}

/// Tries every list of stops that is short enough to be a route.
fn check_all_routes(instance: &Instance, document: &Document, watch: &Watch) -> Checked<()> {
    let nodes = instance.distances().nodes();
    let mut lists = vec![Vec::new()];
    // A round trip lists its start twice.
    for _ in 0..=nodes {
        lists = lists.iter().flat_map(|list| (0..nodes).map(move |node| [&list[..], &[node]].concat())).collect();
        for stops in lists.iter().filter(|stops| check(instance, &[Route::new(&stops[..])]).valid) {
            let cost = measure(instance, document.unit, stops, watch)?.low;
            if document.bound.is_none_or(|bound| cost < bound.into()) {
                return Err(format!("the route {stops:?} beats the bound"));
            }
        }
    }
    Ok(())
}

fn check_proof(instance: &Instance, document: &Document, watch: &Watch) -> Checked<()> {
    // Without a graph there is no route, and every bound holds.
    let Some(graph) = Graph::new(instance, document, watch)? else { return Ok(()) };
    // To say that there is no tour is to say that each costs more than any can.
    let bound = document.bound.map_or_else(|| graph.ceiling().plus(1), i128::from);
    let mut inequalities = Vec::new();
    for (number, cut) in document.cuts.iter().enumerate() {
        let inequality =
            cuts::check(cut, graph.vertices).map_err(|fault| format!("cut {number} is not valid: {fault}"))?;
        watch.reserve(size_of_val(&inequality).plus(size_of_val(&inequality.sets[..])))?;
        inequalities.push(inequality);
    }
    tree::check(graph, &inequalities, &document.tree, bound, watch)
}
