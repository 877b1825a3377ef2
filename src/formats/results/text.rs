//! Results for people. Scripts may rely on the first line, the status and the objective, and should use JSON for more.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::core::outcome::{Merging, Outcome, Status};
use crate::core::route::Route;
use crate::problems::periodic::Periodic;
use crate::solver::{Instance, Problem};

/// Such as `optimal 259045`.
pub(crate) fn headline(outcome: &Outcome) -> String {
    outcome.objective.map_or_else(|| outcome.status.to_string(), |objective| format!("{} {objective}", outcome.status))
}

pub(crate) fn percent(share: f64) -> String {
    if share > 0.0 && share < 1e-5 { "<0.001%".to_owned() } else { format!("{:.3}%", 100.0 * share) }
}

pub(crate) fn outcome(instance: &Instance, outcome: &Outcome) -> String {
    let mut out = headline(outcome) + "\n";
    let mut line = |key: &str, value: String| _ = writeln!(out, "{key:<7} {value}");
    if let Some(reason) = &outcome.reason {
        line("reason", reason.replace(char::is_control, " "));
    }
    if let Some(bound) = outcome.bound.filter(|_| outcome.status != Status::Optimal) {
        line(
            "bound",
            format!("{bound}{}", outcome.gap.map(|gap| format!(" (gap {})", percent(gap))).unwrap_or_default()),
        );
    }
    if let (Some(proof), Some(method)) = (outcome.proof, &outcome.proved_by) {
        let nodes = if outcome.nodes > 1 { format!(", {} nodes", outcome.nodes) } else { String::new() };
        line("proof", format!("{proof}, by {method}{nodes}"));
    }
    if let Some(method) = &outcome.found_by {
        line("found", format!("by {method}"));
    }
    if let Some(Merging { tours, edges, width, best_input, solver, is_solved, trips, .. }) = &outcome.merging {
        let width = width.map_or("above 100".to_owned(), |width| width.to_string());
        let kind = if trips.is_some() { "solution" } else { "tour" };
        line("inputs", format!("{tours} {kind}s, the best of cost {best_input}"));
        trips.iter().for_each(|trips| line("trips", format!("{trips} to choose from")));
        line("union", format!("{edges} edges, width {width}"));
        line(
            "merged",
            format!(
                "by {solver}; {} the best {kind} in the union",
                if *is_solved { "this is" } else { "not proved to be" }
            ),
        );
    }
    if let Some(count) = outcome.distances_computed {
        let nodes = instance.distances().nodes();
        let pairs = (nodes * (nodes - 1)) >> usize::from(instance.distances().is_symmetric());
        line("pairs", format!("{count} of {pairs} distances computed ({})", percent(count as f64 / pairs as f64)));
    }
    line("time", format!("{:.3} s", outcome.seconds));
    match instance.problem() {
        Problem::Periodic(periodic) if outcome.objective.is_some() => {
            out += &timetable(instance, periodic, &outcome.routes)
        }
        Problem::Mtsp(mtsp) if outcome.objective.is_some() => {
            out += &shares(instance, mtsp.depots.len(), &outcome.routes)
        }
        Problem::Cvrp(cvrp) if outcome.objective.is_some() => {
            out += &loads(instance, &outcome.routes, outcome.routes.iter().map(peak).collect(), cvrp.capacity);
        }
        Problem::Trips(trips) if outcome.objective.is_some() => {
            let items = outcome.routes.iter().map(|route| route.sites().len() as f64).collect();
            out += &loads(instance, &outcome.routes, items, trips.trip_size as f64);
        }
        problem => {
            for route in &outcome.routes {
                if let Problem::Orienteering(op) = problem {
                    line("length", used(route, op.timetable().is_empty().then_some(op.limit)));
                } else if let Problem::Pctsp(pctsp) = problem {
                    let [prizes, _] = pctsp.amounts(instance.distances().nodes());
                    line("length", used(route, None));
                    line(
                        "prizes",
                        format!(
                            "{} for a quota of {}",
                            rounded(route.sites().iter().fold(0.0, |sum, &site| sum + prizes[site])),
                            pctsp.quota
                        ),
                    );
                }
                line("route", stops(instance, route));
                if let Some(times) = route.arrivals.as_ref().filter(|_| problem.timetable().is_empty()) {
                    line("arrive", spaced(times.iter().map(|&time| rounded(time).to_string())));
                }
            }
        }
    }
    out += &itinerary(instance, &outcome.routes);
    for path in outcome.routes.iter().flat_map(|route| route.paths.iter().flatten()) {
        let _ = writeln!(out, "{:<7} {}", "path", spaced(path.iter().map(|&node| instance.road_name(node))));
    }
    out
}

/// To three decimals, unless it is small.
fn rounded(value: f64) -> f64 {
    if value >= 1.0 { (value * 1e3).round() / 1e3 } else { value }
}

/// What a route takes, out of what it may.
fn used(route: &Route, limit: Option<f64>) -> String {
    out_of(route.cost.unwrap_or(0.0), limit)
}

fn out_of(amount: f64, limit: Option<f64>) -> String {
    let amount = rounded(amount);
    limit.filter(|limit| limit.is_finite()).map_or(amount.to_string(), |limit| format!("{amount} of {limit}"))
}

/// One row per day and agent.
fn timetable(instance: &Instance, periodic: &Periodic, routes: &[Route]) -> String {
    let (agents, mut trips) = (periodic.depots.len(), BTreeMap::new());
    for route in routes.iter().filter(|route| !route.sites().is_empty()) {
        trips.insert((route.day.unwrap_or(0), route.agent.unwrap_or(0)), (route, peak(route)));
    }
    let row = |(day, agent): (usize, usize)| {
        let limit = periodic.limit_on(day, agent);
        let Some(&(route, load)) = trips.get(&(day, agent)) else {
            let state = if limit.is_some() { "idle" } else { "absent" };
            return [day.to_string(), agent.to_string(), "-".to_owned(), "-".to_owned(), state.to_owned()];
        };
        let travel = periodic.durations.as_ref().unwrap_or(instance.distances());
        let time = out_of(
            instance.clock.sum(route.legs().flat_map(|(from, to)| [travel.between(from, to), periodic.service(to)])),
            limit,
        );
        [day.to_string(), agent.to_string(), time, out_of(load, periodic.capacity), stops(instance, route)]
    };
    let slots = (0..periodic.days).flat_map(|day| (0..agents).map(move |agent| (day, agent)));
    let headings =
        ["day", if agents > 1 { "agent" } else { "" }, "time", periodic.capacity.map_or("", |_| "load"), "stops"];
    table(headings, slots.map(row))
}

/// One row per agent.
fn shares(instance: &Instance, agents: usize, routes: &[Route]) -> String {
    let row = |agent: usize| match routes
        .iter()
        .find(|route| route.agent.unwrap_or(0) == agent && !instance.problem().shape().sites(route).is_empty())
    {
        Some(route) => [agent.to_string(), used(route, None), stops(instance, route)],
        None => [agent.to_string(), "-".to_owned(), "idle".to_owned()],
    };
    table(["agent", "length", "stops"], (0..agents).map(row))
}

/// One row per trip.
fn loads(instance: &Instance, routes: &[Route], loads: Vec<f64>, capacity: f64) -> String {
    let row =
        |(route, load): (&Route, f64)| [used(route, None), format!("{load} of {capacity}"), stops(instance, route)];
    table(["length", "load", "stops"], routes.iter().zip(loads).map(row))
}

/// The most that a route has on board.
fn peak(route: &Route) -> f64 {
    route.loads.iter().flatten().copied().fold(0.0, f64::max)
}

/// One row per stop, where routes have times or pickups.
fn itinerary(instance: &Instance, routes: &[Route]) -> String {
    let (timetable, has_loads) = (instance.problem().timetable(), routes.iter().any(|route| route.loads.is_some()));
    let has_pickups = matches!(instance.problem(), Problem::Cvrp(cvrp) if cvrp.pickups.is_some());
    if routes.is_empty() || (timetable.is_empty() && !has_pickups) {
        return String::new();
    }
    let row = |number: usize, route: &Route, at: usize| {
        let own =
            |values: &Option<Vec<f64>>| values.as_ref().map_or(String::new(), |values| rounded(values[at]).to_string());
        let window = timetable.windows.map(|windows| {
            windows[route.stops[at]]
                .map(|time| if time.is_finite() { rounded(time).to_string() } else { String::new() })
                .join("-")
        });
        [
            if at == 0 { number.to_string() } else { String::new() },
            own(&route.arrivals),
            window.unwrap_or_default(),
            own(&route.loads),
            spaced([instance.label(route.stops[at])].into_iter()),
        ]
    };
    let shown = |heading: &'static str, is_shown: bool| if is_shown { heading } else { "" };
    let headings = [
        shown("route", routes.len() > 1),
        shown("time", !timetable.is_empty()),
        shown("window", timetable.windows.is_some()),
        shown("load", has_loads),
        "stop",
    ];
    table(
        headings,
        routes
            .iter()
            .enumerate()
            .flat_map(|(number, route)| (0..route.stops.len()).map(move |at| row(number, route, at))),
    )
}

/// All columns but the last are set flush right. One without a heading is left out.
fn table<const N: usize>(headings: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let rows: Vec<[String; N]> = [headings.map(String::from)].into_iter().chain(rows).collect();
    let widths: [usize; N] = std::array::from_fn(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
    let mut out = "\n".to_owned();
    for row in &rows {
        for column in (0..N - 1).filter(|&column| !headings[column].is_empty()) {
            let _ = write!(out, "{:>1$}  ", row[column], widths[column]);
        }
        let _ = writeln!(out, "{}", row[N - 1]);
    }
    out
}

fn stops(instance: &Instance, route: &Route) -> String {
    spaced(route.stops.iter().map(|&stop| instance.label(stop)))
}

fn spaced(labels: impl Iterator<Item = String>) -> String {
    let labels: Vec<String> = labels.map(|label| label.replace(char::is_control, " ")).collect();
    labels.join(if labels.iter().any(|label| label.contains(' ')) { ", " } else { " " })
}
