//! Results in JSON, which also serve as solutions.

use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::core::error::{Error, Result};
use crate::core::outcome::{Merging, Outcome, Proof, Status};
use crate::core::route::Route;
use crate::formats::syntax::json::{Whole, from_str};
use crate::formats::syntax::version::{JSON_VERSION, require_version};
use crate::solver::{self, Instance};

pub(crate) fn outcome(instance: &Instance, outcome: &Outcome) -> Value {
    let mut result = json!({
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
        "notes": instance.remarks().collect::<Vec<_>>(),
    });
    if let Some(Merging { tours, edges, width, best_input, solver, is_solved, trips, seconds }) = &outcome.merging {
        result["merge"] = json!({"tours": tours, "edges": edges, "width": width, "best_input": number(Some(*best_input)),
            "solver": solver, "solved": is_solved, "seconds": seconds});
        trips.iter().for_each(|trips| result["merge"]["trips"] = json!(trips));
    }
    if let Some(count) = outcome.distances_computed {
        result["distances_computed"] = json!(count);
    }
    if !instance.dropped.is_empty() {
        result["dropped"] = instance.dropped.iter().map(|&(position, _)| position).collect();
    }
    result["routes"] = outcome.routes.iter().map(|one| route(instance, one)).collect();
    result
}

fn route(instance: &Instance, route: &Route) -> Value {
    let slots = [("day", route.day), ("agent", route.agent)].into_iter();
    let entries = slots.filter_map(|(key, slot)| Some((key, json!(slot?))));
    let stops = route.stops.iter().map(|&stop| instance.position(stop)).collect();
    let paths = route.paths.as_ref().map(|paths| {
        ("paths", paths.iter().map(|path| path.iter().map(|&node| road(instance, node)).collect::<Value>()).collect())
    });
    let by_stop = [("arrivals", &route.arrivals), ("loads", &route.loads)].into_iter();
    let by_stop = by_stop
        .filter_map(|(key, values)| Some((key, values.as_ref()?.iter().map(|&value| number(Some(value))).collect())));
    let entries = entries.chain([("stops", stops), ("cost", number(route.cost))]).chain(by_stop).chain(paths);
    entries.map(|(key, value)| (key.to_owned(), value)).collect::<Map<_, _>>().into()
}

/// A node of a road network is a number where the input's name for it is one.
pub(crate) fn road(instance: &Instance, node: usize) -> Value {
    let name = instance.road_name(node);
    name.parse::<i64>().ok().filter(|number| number.to_string() == name).map_or_else(|| json!(name), Value::from)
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

pub(crate) fn parse_routes(text: &str, instance: &Instance) -> Result<Vec<Route>> {
    if text.trim_start().starts_with('[') {
        return Err(Error::at_line(
            1,
            r#"a solution in JSON is an object, like {"routes": [{"stops": [0, 2, 1, 0]}]}"#,
        ));
    }
    let Stated { version, routes } = from_str(text)?;
    require_version(version.map_or(JSON_VERSION, |version| version.0)).map_err(Error::input)?;
    let route = |StatedRoute { day, agent, stops }| {
        let stops = stops.into_iter().map(|stop| instance.node_at(stop.0)).collect::<Result<Vec<_>>>()?;
        Ok(Route { day: day.map(|day| day.0), agent: agent.map(|agent| agent.0), ..Route::new(stops) })
    };
    routes.into_iter().map(route).collect()
}

/// An outcome again, from what [`outcome`] has written. It lacks what only a merge or a sparse method adds.
pub(crate) fn parse_outcome(text: &str, instance: &Instance) -> Result<Outcome> {
    let (stated, mut routes): (Value, _) =
        (from_str(text)?, solver::completed(instance, &parse_routes(text, instance)?).0);
    for (route, stated) in routes.iter_mut().zip(stated["routes"].as_array().into_iter().flatten()) {
        route.paths = stated
            .get("paths")
            .map(|_| route.legs().filter_map(|(from, to)| instance.distances().path(from, to)).collect());
    }
    let word = |key: &str| stated[key].as_str().map(str::to_owned);
    let status = [Status::Optimal, Status::Feasible, Status::Infeasible]
        .into_iter()
        .find(|status| stated["status"] == status.to_string());
    Ok(Outcome {
        problem: word("problem").unwrap_or_default(),
        method: word("method").unwrap_or_default(),
        status: status.unwrap_or(Status::Unknown),
        objective: stated["objective"].as_f64(),
        bound: stated["bound"].as_f64(),
        gap: stated["gap"].as_f64(),
        proof: [Proof::Exact, Proof::Floating].into_iter().find(|proof| stated["proof"] == proof.to_string()),
        seconds: stated["seconds"].as_f64().unwrap_or(0.0),
        routes,
        found_by: word("found_by"),
        proved_by: word("proved_by"),
        nodes: stated["nodes"].as_u64().unwrap_or(0),
        reason: word("reason"),
        distances_computed: None,
        merging: None,
        certificate: None,
    })
}
