//! A solution as a JSON list of lists of positions, which is what a script has at hand.

use super::{sol, tour};
use crate::core::error::Result;
use crate::core::route::Route;
use crate::formats::syntax::json::{Whole, from_str};
use crate::solver::{Instance, Problem};

/// Each list is a route, with or without its ends: that of the next agent, and after the last agent of the next day.
pub(crate) fn parse(text: &str, instance: &Instance, warnings: &mut Vec<String>) -> Result<Vec<Route>> {
    let (lists, problem): (Vec<Vec<Whole>>, _) = (from_str(text)?, instance.problem());
    let agents = problem.agents();
    let lists: Vec<Vec<usize>> = lists.into_iter().map(|list| list.into_iter().map(|stop| stop.0).collect()).collect();
    let first = sol::first_number(&lists, instance, warnings);
    let route = |(at, list): (usize, Vec<usize>)| {
        let stops = list.into_iter().map(|stop| instance.node_at(stop - first)).collect::<Result<Vec<_>>>()?;
        let with_ends = |stops: Vec<usize>| Route::new(problem.with_ends(at % agents, &stops));
        Ok(match problem {
            Problem::Mtsp(_) => with_ends(stops).by_agent(at),
            Problem::Periodic(_) => with_ends(stops).on_day(at / agents).by_agent(at % agents),
            _ if problem.has_trips() => with_ends(stops),
            _ if stops.contains(&problem.ends(0).0) => tour::route(stops, instance),
            _ => with_ends(stops),
        })
    };
    let routes = lists.into_iter().enumerate().map(route).collect::<Result<Vec<_>>>()?;
    // One list may hold all trips, parted by the depot.
    Ok(match &routes[..] {
        [all] if problem.has_trips() && all.sites().contains(&all.stops[0]) => {
            tour::trips(vec![all.stops.clone()], problem)
        }
        _ => routes,
    })
}
