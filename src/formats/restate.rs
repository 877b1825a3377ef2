//! An instance as text again: in JSON, or as a TSPLIB file where that can hold it.

use std::fmt::Write;

use serde_json::{Map, Value as Json, json};

use super::JSON_VERSION;
use super::result_json::number;
use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::labels::Labels;
use crate::problems::mtsp::MtspObjective;
use crate::problems::{Instance, Problem};

pub(crate) fn as_json(instance: &Instance) -> String {
    let mut document = Map::from_iter([("version".to_owned(), json!(JSON_VERSION))]);
    document.extend(instance.name().map(|name| ("name".to_owned(), json!(name))));
    document.extend(content(instance));
    let labels: Vec<String> = (0..instance.distances().nodes()).map(|node| instance.label(node)).collect();
    let is_implied = matches!(instance.labels, Labels::Positions)
        || instance
            .distances()
            .roads()
            .is_some_and(|roads| roads.sites.iter().map(|&node| instance.road_name(node)).eq(labels.iter().cloned()));
    document.extend((!is_implied).then(|| ("labels".to_owned(), json!(labels))));
    format!("{}\n", Json::from(document))
}

/// All that a solution depends on, without the name and the labels.
pub(crate) fn content(instance: &Instance) -> Map<String, Json> {
    let parts = [json!({"problem": instance.problem().name()}), fields(instance.problem()), distances(instance)];
    let entries =
        parts.into_iter().flat_map(|part| if let Json::Object(entries) = part { entries } else { Map::new() });
    entries.filter(|(_, value)| !value.is_null()).collect()
}

fn numbers(values: &[f64]) -> Json {
    values.iter().map(|&value| number(Some(value))).collect()
}

fn fields(problem: &Problem) -> Json {
    let listed = |values: &Option<Vec<f64>>| values.as_deref().map(numbers);
    match problem {
        Problem::Tsp(it) => {
            json!({"start": it.start, "end": it.end, "fixed_edges": Some(&it.fixed_edges).filter(|edges| !edges.is_empty())})
        }
        Problem::Orienteering(it) => {
            json!({"depot": it.depot, "limit": number(Some(it.limit)), "scores": listed(&it.scores)})
        }
        Problem::Periodic(it) => {
            json!({"depots": it.depots, "days": it.days, "revisit": it.revisit, "service": listed(&it.service), "limit": number(it.limit)})
        }
        Problem::Mtsp(it) => {
            let objective = if it.objective == MtspObjective::MinMax { "minmax" } else { "minsum" };
            json!({"depots": it.depots, "objective": objective, "allow_idle": it.allow_idle})
        }
        Problem::Cvrp(it) => {
            json!({"depot": it.depot, "demands": numbers(&it.demands), "capacity": number(Some(it.capacity)), "vehicles": it.vehicles})
        }
        Problem::Trips(it) => {
            json!({"depot": it.depot, "trip_size": it.trip_size, "counts": it.counts, "full_trips": it.full_trips})
        }
        Problem::Collector(it) => json!({"start": it.start, "end": it.end, "weights": listed(&it.weights),
            "start_weight": number(Some(it.start_weight)), "inner": listed(&it.inner)}),
        Problem::Latency(it) => json!({"start": it.start, "weights": listed(&it.weights), "return_leg": it.return_leg}),
    }
}

fn distances(instance: &Instance) -> Json {
    let distances = instance.distances();
    if let Some((points, metric)) = distances.coords() {
        let coords: Json =
            points.iter().map(|point| numbers(&point[..dimensions(distances)])).collect::<Vec<_>>().into();
        return json!({"metric": metric.to_string(), "coords": coords});
    }
    let display =
        distances.positions().map(|positions| positions.iter().map(|position| numbers(position)).collect::<Json>());
    let Some(roads) = distances.roads() else {
        return json!({"matrix": (0..distances.nodes()).map(|from| numbers(&row(distances, from))).collect::<Json>(), "display": display});
    };
    let name = |node: usize| super::result_json::road(instance, node);
    let edges = roads.arcs().filter(|&(from, to, _)| from <= to || !roads.is_symmetric());
    let edges: Json = edges.map(|(from, to, length)| json!([name(from), name(to), number(Some(length))])).collect();
    let sites: Json = roads.sites.iter().map(|&node| name(node)).collect();
    json!({"graph": {"directed": !roads.is_symmetric(), "sites": sites, "edges": edges}, "display": display})
}

fn dimensions(distances: &Distances) -> usize {
    let Some((points, metric)) = distances.coords() else { return 0 };
    if metric.dimensions() == [3] { 3 } else { 2 + usize::from(points.iter().any(|point| point[2] != 0.0)) }
}

fn row(distances: &Distances, from: usize) -> Vec<f64> {
    distances.roads().iter().for_each(|roads| roads.fill_row(from));
    (0..distances.nodes()).map(|to| distances.between(from, to)).collect()
}

/// Distances other than TSPLIB's own are written as a full matrix.
pub(crate) fn as_tsplib(instance: &Instance) -> Result<String> {
    let (distances, nodes) = (instance.distances(), 0..instance.distances().nodes());
    let coords = distances.coords().filter(|(_, metric)| metric.is_whole());
    let id = |node: usize| match &instance.labels {
        Labels::Ids(ids) if coords.is_some() => ids[node],
        _ => node as u64 + 1,
    };
    let section = |keyword: &str, value: &dyn Fn(usize) -> String| {
        nodes.clone().fold(format!("{keyword}\n"), |text, node| text + &format!("{} {}\n", id(node), value(node)))
    };
    let depot = |depot: usize| format!("DEPOT_SECTION\n{}\n-1\n", id(depot));
    let (kind, keywords, sections) = match instance.problem() {
        Problem::Tsp(tsp) if tsp.start == tsp.end && tsp.fixed_edges.is_empty() => {
            (if distances.is_symmetric() { "TSP" } else { "ATSP" }, String::new(), String::new())
        }
        Problem::Cvrp(cvrp) => {
            let fleet = cvrp.vehicles.map(|vehicles| format!("VEHICLES : {vehicles}\n")).unwrap_or_default();
            let demand = |node: usize| if node == cvrp.depot { 0.0 } else { cvrp.demands[node] }.to_string();
            (
                "CVRP",
                format!("CAPACITY : {}\n{fleet}", cvrp.capacity),
                section("DEMAND_SECTION", &demand) + &depot(cvrp.depot),
            )
        }
        Problem::Orienteering(op) => {
            let scores = section("NODE_SCORE_SECTION", &|node| op.score(node).to_string());
            ("OP", format!("COST_LIMIT : {}\n", op.limit), scores + &depot(op.depot))
        }
        _ => {
            return Err(Error::input(
                "a TSPLIB file holds a plain tsp tour, an op or a cvrp; use JSON for this instance",
            ));
        }
    };
    let name = instance.name().unwrap_or("unnamed").replace(char::is_control, " ");
    let mut out = format!("NAME : {name}\nTYPE : {kind}\nDIMENSION : {}\n{keywords}", nodes.len());
    let spaced = |values: &[f64]| values.iter().map(f64::to_string).collect::<Vec<_>>().join(" ");
    if let Some((points, metric)) = coords {
        let kind = metric.to_string().to_uppercase().replace("2D", "_2D").replace("3D", "_3D");
        let _ = writeln!(out, "EDGE_WEIGHT_TYPE : {kind}");
        out += &section("NODE_COORD_SECTION", &|node| spaced(&points[node][..dimensions(distances)]));
    } else {
        out += "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n";
        for row in nodes.clone().map(|from| row(distances, from)) {
            if row.contains(&f64::INFINITY) {
                return Err(Error::input("a TSPLIB file cannot forbid an arc; use JSON for this instance"));
            }
            let _ = writeln!(out, "{}", spaced(&row));
        }
    }
    Ok(out + &sections + "EOF\n")
}
