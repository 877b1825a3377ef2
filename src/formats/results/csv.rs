//! A result as a table, one row per stop.

use crate::core::outcome::Outcome;
use crate::solver::{Instance, Problem};

pub(crate) fn write(instance: &Instance, outcome: &Outcome) -> String {
    let mut table = csv::Writer::from_writer(Vec::new());
    // Writing to memory cannot fail.
    let has_arrivals = matches!(instance.problem(), Problem::Latency(_));
    let _ = table.write_record(
        ["route", "day", "agent", "stop", "node", "label"].into_iter().chain(has_arrivals.then_some("arrival")),
    );
    for (number, route) in outcome.routes.iter().enumerate() {
        for (stop, &node) in route.stops.iter().enumerate() {
            let _ = table.serialize((
                number,
                route.day,
                route.agent,
                stop,
                instance.position(node),
                inert(instance.label(node)),
                Vec::from_iter(route.arrivals.as_ref().map(|times| times[stop].to_string())),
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
