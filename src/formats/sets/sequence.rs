//! A solution as learned solvers write it: one sequence of positions, parted by the depot and padded at its end.

use crate::core::error::{Error, Result};
use crate::core::route::Route;
use crate::formats::results::tour;
use crate::solver::{Instance, Problem};

fn visits_all(problem: &Problem) -> bool {
    matches!(problem, Problem::Tsp(_) | Problem::Collector(_) | Problem::Latency(_))
}

pub(crate) fn require_fit(instance: &Instance) -> Result<()> {
    match instance.problem() {
        Problem::Periodic(_) => Err(Error::input("a sequence of stops has no days; use json")),
        _ => Ok(()),
    }
}

/// Positions count from 1 only where there is no 0, and the route visits all nodes or starts and ends at 1.
pub(crate) fn routes(mut numbers: &[f64], instance: &Instance) -> Result<Vec<Route>> {
    require_fit(instance)?;
    let (problem, nodes) = (instance.problem(), instance.distances().nodes());
    while let [rest @ .., last] = numbers
        && (*last == -1.0 || (*last == 0.0 && visits_all(problem) && rest.len() >= nodes))
    {
        numbers = rest;
    }
    let from_one = !numbers.contains(&0.0) && (visits_all(problem) || matches!(numbers, [1.0, .., 1.0]));
    let node = |&number: &f64| match number - f64::from(u8::from(from_one)) {
        position @ 0.0..1e15 if position.fract() == 0.0 => instance.node_at(position as usize),
        _ => Err(Error::input(format!("the solution has {number}, which is not a node's position"))),
    };
    let (mut stops, (start, end)): (Vec<usize>, _) =
        (numbers.iter().map(node).collect::<Result<_>>()?, problem.ends(0));
    if visits_all(problem) {
        return Ok(Vec::from_iter((!stops.is_empty()).then(|| tour::route(stops, instance))));
    }
    let is_depot = |stop: usize| problem.terminals().iter().any(|ends| ends.0 == stop);
    while stops.ends_with(&[0])
        && (is_depot(0)
            || stops.ends_with(&[0, 0])
            || stops[..stops.len() - 1].last().is_some_and(|&stop| is_depot(stop)))
    {
        stops.pop();
    }
    stops.dedup_by(|next, last| next == last && is_depot(*last));
    if !stops.first().is_some_and(|&stop| is_depot(stop)) {
        stops.insert(0, start);
    }
    Ok(match problem.has_trips() {
        true if start != end => stops
            .split(|&stop| stop == start)
            .filter(|trip| !trip.is_empty())
            .map(|trip| Route::new(problem.with_ends(0, trip)))
            .collect(),
        true => tour::trips(vec![stops], problem),
        false => vec![Route::new(problem.with_ends(0, &stops))],
    })
}

/// A route through all nodes lists each once. Otherwise every trip is closed by its depot, even an open one.
pub(crate) fn of(instance: &Instance, routes: &[Route]) -> Result<Vec<usize>> {
    require_fit(instance)?;
    let (problem, mut stops) = (instance.problem(), Vec::new());
    for Route { stops: own, .. } in routes {
        stops.extend(&own[usize::from(!stops.is_empty() && stops.last() == own.first())..]);
        stops.extend(own.first().filter(|_| !problem.shape().has_end));
    }
    stops.truncate(if visits_all(problem) { instance.distances().nodes() } else { usize::MAX });
    Ok(stops.into_iter().map(|stop| instance.position(stop)).collect())
}
