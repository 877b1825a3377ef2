//! Version 1: the TSP without windows, as a Hamiltonian cycle. Once [`graph`] has turned the distances into integers, no decision
//! rests on a floating-point number.

mod cuts;
mod document;
mod graph;
mod tree;

pub(super) use self::document::Document;
use self::graph::Graph;
use crate::core::outcome::Status;
use crate::core::route::Route;
use crate::solver::{Instance, check};
use crate::verify::watch::{Checked, Judged, Watch};

pub(super) fn judge(instance: &Instance, document: &Document, watch: &Watch) -> Judged {
    let (distances, unit) = (instance.distances(), document.unit);
    unit.count(0.0)?;
    if document.nodes != distances.nodes() {
        return Err(format!("it is about {} nodes, and the instance has {}", document.nodes, distances.nodes()));
    }
    // The length of a valid route: the user's own figure, and in units rounded down and rounded up.
    let measure = |stops: &[usize]| -> Checked<(Option<f64>, i128, i128)> {
        let verdict = check(instance, &[Route::new(stops)]);
        if let Some(violation) = verdict.violations.first() {
            return Err(format!("the tour is not valid: {violation}"));
        }
        stops.windows(2).try_fold((verdict.objective, 0, 0), |(objective, low, high), leg| {
            let (below, above) = unit.count(distances.between(leg[0], leg[1]))?;
            Ok((objective, low + i128::from(below), high + i128::from(above)))
        })
    };
    let tour = document.tour.as_deref().map(measure).transpose()?;
    if tour.map(|(_, low, _)| low) != document.cost.map(i128::from) {
        return Err("the tour does not have the stated cost".to_owned());
    }

    let bound = document.bound.map(i128::from);
    if bound.is_some_and(|bound| bound > 1 << 53) {
        return Err("the bound is out of range".to_owned());
    } else if distances.nodes() <= 3 {
        // There is no proper cycle to speak of, and few enough routes to try them all.
        for stops in
            graph::tiny_routes(distances.nodes()).filter(|stops| check(instance, &[Route::new(&stops[..])]).valid)
        {
            let (_, cost, _) = measure(&stops)?;
            if bound.is_none_or(|bound| cost < bound) {
                return Err(format!("the route {stops:?} beats the bound"));
            }
        }
    } else if bound.is_none_or(|bound| bound > 0)
        && let Some(graph) = Graph::new(instance, document, watch)?
    {
        // That there is no tour is to say that each costs more than any can.
        let bound = bound.unwrap_or(graph.dearest_tour() + 1);
        let cuts = (0..).zip(&document.cuts).map(|(number, cut): (usize, _)| {
            watch.tick()?;
            cuts::check(cut, graph.nodes).map_err(|fault| format!("cut {number} is not valid: {fault}"))
        });
        tree::check(&graph, &cuts.collect::<Checked<Vec<_>>>()?, &document.tree, bound, watch)?;
    }

    let status = match (tour, bound) {
        (_, None) => Status::Infeasible,
        (None, _) => Status::Unknown,
        (Some((_, _, high)), Some(bound)) if bound >= high => Status::Optimal,
        (Some((_, _, high)), Some(bound)) if instance.is_real_valued() && (high - bound) * 1_000_000 <= high => {
            Status::Optimal
        }
        _ => Status::Feasible,
    };
    let objective = tour.and_then(|tour| tour.0);
    let bound = document.bound.map(|bound| unit.value(bound.max(0)).min(objective.unwrap_or(f64::INFINITY)));
    Ok((status, objective, bound))
}
