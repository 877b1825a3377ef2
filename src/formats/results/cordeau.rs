//! Cordeau's solutions: the cost, and then a line `depot vehicle duration load 0 customer... 0` for each route. In a
//! schedule the day stands in place of the depot. Depots, days, vehicles and customers count from 1.

use crate::core::error::Result;
use crate::core::route::Route;
use crate::formats::syntax::token::{self, Token};
use crate::solver::{Instance, Problem};

pub(super) fn recognises(text: &str, instance: &Instance) -> bool {
    let is_route = |row: Vec<f64>| {
        matches!(row[..], [group, vehicle, duration, _, first, ..]
            if group.min(vehicle) >= 1.0 && (duration.fract() != 0.0 || first == 0.0))
    };
    let mut rows = token::number_rows(text);
    matches!(instance.problem(), Problem::Cvrp(_) | Problem::Periodic(_))
        && rows.next().is_some_and(|cost| cost.len() == 1)
        && rows.next().is_some_and(is_route)
}

pub(super) fn parse(text: &str, instance: &Instance) -> Result<Vec<Route>> {
    let problem = instance.problem();
    let depots: Vec<usize> = problem.terminals().into_iter().map(|ends| ends.0).collect();
    let customers: Vec<usize> = (0..instance.distances().nodes()).filter(|node| !depots.contains(node)).collect();
    let from_one = |word: Token, what: &str, count: usize| match word.whole(&format!("the number of a {what}"))? {
        number if (1..=count as u64).contains(&number) => Ok(number as usize - 1),
        number => Err(word.fault(format!("there is no {what} {number}: they are numbered 1 to {count}"))),
    };
    let route = |line: Token| {
        let [group, vehicle, _, _, ref stops @ ..] = line.words().collect::<Vec<_>>()[..] else {
            return Err(line.fault("a route of Cordeau's is `depot vehicle duration load 0 customer... 0`"));
        };
        let stops = stops.iter().filter(|stop| stop.text != "0");
        let sites = stops.map(|&stop| Ok(customers[from_one(stop, "customer", customers.len())?]));
        let sites = sites.collect::<Result<Vec<usize>>>()?;
        if let Problem::Periodic(periodic) = problem {
            let agent = from_one(vehicle, "vehicle", problem.agents())?;
            let day = from_one(group, "day", periodic.days)?;
            return Ok(Route::new(problem.with_ends(agent, &sites)).on_day(day).by_agent(agent));
        }
        let depot = depots[from_one(group, "depot", depots.len())?];
        Ok(Route::new(problem.with_ends(0, &[&[depot], &sites[..]].concat())))
    };
    token::lines(text).skip(1).map(route).collect()
}
