//! Results in JSON, which also serve as solutions.

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::JSON_VERSION;
use super::instance_json::{Whole, from_str, require_version};
use crate::core::error::{Error, Result};
use crate::core::outcome::Outcome;
use crate::core::route::Route;
use crate::problems::Instance;

pub(crate) fn outcome(instance: &Instance, outcome: &Outcome) -> Value {
    json!({
        "version": JSON_VERSION,
        "name": instance.name(),
        "problem": outcome.problem,
        "method": outcome.method,
        "status": outcome.status.to_string(),
        "objective": number(outcome.objective),
        "bound": number(outcome.bound),
        "gap": outcome.gap,
        "proof": outcome.proof.map(|proof| proof.to_string()),
        "seconds": (outcome.seconds * 1e6).round() / 1e6,
        "found_by": outcome.found_by,
        "proved_by": outcome.proved_by,
        "nodes": outcome.nodes,
        "reason": outcome.reason,
        "routes": outcome.routes.iter().map(route).collect::<Value>(),
    })
}

fn route(route: &Route) -> Value {
    let slots = [("day", route.day), ("agent", route.agent)].into_iter();
    let entries = slots.filter_map(|(key, slot)| Some((key, json!(slot?))));
    let entries = entries.chain([("stops", json!(route.stops)), ("cost", number(route.cost))]);
    entries.map(|(key, value)| (key.to_owned(), value)).collect::<Map<_, _>>().into()
}

/// A whole number is written without a decimal point.
pub(crate) fn number(value: Option<f64>) -> Value {
    match value {
        Some(value) if value == value as i64 as f64 => json!(value as i64),
        _ => json!(value),
    }
}

/// Other fields are passed over, so that a result from any release or tool will do.
#[derive(Deserialize)]
#[serde(expecting = "an object with `routes`")]
struct Stated {
    version: Option<Whole>,
    routes: Vec<StatedRoute>,
}

#[derive(Deserialize)]
#[serde(expecting = "a route: an object with `stops`")]
struct StatedRoute {
    day: Option<Whole>,
    agent: Option<Whole>,
    stops: Vec<Whole>,
}

pub(super) fn parse_routes(text: &str) -> Result<Vec<Route>> {
    if text.trim_start().starts_with('[') {
        return Err(Error::at_line(
            1,
            r#"a solution in JSON is an object, like {"routes": [{"stops": [0, 2, 1, 0]}]}"#,
        ));
    }
    let Stated { version, routes } = from_str(text)?;
    require_version(version.map_or(JSON_VERSION, |version| version.0)).map_err(Error::input)?;
    let route = |StatedRoute { day, agent, stops }| Route {
        day: day.map(|day| day.0),
        agent: agent.map(|agent| agent.0),
        ..Route::new(stops.into_iter().map(|stop| stop.0).collect::<Vec<_>>())
    };
    Ok(routes.into_iter().map(route).collect())
}
