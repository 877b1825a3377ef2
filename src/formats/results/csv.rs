//! A result as a table, one row per stop.

use crate::core::outcome::Outcome;
use crate::solver::{Instance, Problem};

pub(crate) fn write(instance: &Instance, outcome: &Outcome) -> String {
    let mut table = csv::Writer::from_writer(Vec::new());
    // Writing to memory cannot fail.
    let (problem, has_loads) = (
        instance.problem(),
        instance.problem().variant().is_some() && outcome.routes.iter().any(|route| route.loads.is_some()),
    );
    let has_arrivals = matches!(problem, Problem::Latency(_)) || !problem.timetable().is_empty();
    let extras = has_arrivals.then_some("arrival").into_iter().chain(has_loads.then_some("load"));
    let _ = table.write_record(["route", "day", "agent", "stop", "node", "label"].into_iter().chain(extras));
    for (number, route) in outcome.routes.iter().enumerate() {
        for (stop, &node) in route.stops.iter().enumerate() {
            let _ = table.serialize((
                number,
                route.day,
                route.agent,
                stop,
                instance.position(node),
                inert(instance.label(node)),
                route
                    .arrivals
                    .iter()
                    .chain(route.loads.iter().filter(|_| has_loads))
                    .map(|values| values[stop].to_string())
                    .collect::<Vec<_>>(),
            ));
        }
    }
    String::from_utf8_lossy(&table.into_inner().unwrap_or_default()).into_owned()
}

/// Keeps a spreadsheet from running a label as a formula.
pub(crate) fn inert(label: String) -> String {
    if label.starts_with(['=', '+', '-', '@', '\t', '\r']) && label.parse::<f64>().is_err() {
        format!("'{label}")
    } else {
        label
    }
}
