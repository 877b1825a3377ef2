//! An instance in JSON again.

use serde_json::{Map, Value as Json, json};

use crate::core::distances::Distances;
use crate::core::labels::Labels;
use crate::formats::results::result_json::number;
use crate::formats::syntax::version::JSON_VERSION;
use crate::problems::mtsp::MtspObjective;
use crate::problems::timetable::Timetable;
use crate::solver::{Instance, Problem};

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
    let parts = [
        json!({"problem": instance.problem().name()}),
        fields(instance.problem()),
        times(instance.problem()),
        distances(instance),
    ];
    let entries =
        parts.into_iter().flat_map(|part| if let Json::Object(entries) = part { entries } else { Map::new() });
    entries.filter(|(_, value)| !value.is_null()).collect()
}

fn numbers(values: &[f64]) -> Json {
    values.iter().map(|&value| number(Some(value))).collect()
}

fn unless_empty<T>(list: &[T]) -> Option<&[T]> {
    (!list.is_empty()).then_some(list)
}

fn times(problem: &Problem) -> Json {
    let Timetable { service, windows, durations } = problem.timetable();
    let windows = windows.map(|windows| windows.iter().map(|window| numbers(window)).collect::<Json>());
    json!({"service": service.map(numbers), "windows": windows, "durations": durations.map(matrix)})
}

fn matrix(distances: &Distances) -> Json {
    (0..distances.nodes()).map(|from| numbers(&row(distances, from))).collect()
}

fn fields(problem: &Problem) -> Json {
    let when = |is_on: bool| is_on.then_some(true);
    let listed = |values: &Option<Vec<f64>>| values.as_deref().map(numbers);
    match problem {
        Problem::Tsp(it) => {
            json!({"start": it.start, "end": (!it.open).then_some(it.end), "fixed_edges": unless_empty(&it.fixed_edges),
                "open": when(it.open), "free_start": when(it.free_start)})
        }
        Problem::Orienteering(it) => {
            json!({"depot": it.depot, "end": it.other_end(), "limit": number(Some(it.limit)), "scores": listed(&it.scores),
                "agents": (it.agents > 1).then_some(it.agents), "open": when(it.open)})
        }
        Problem::Periodic(it) => {
            let row = |row: &Vec<Option<f64>>| row.iter().map(|&limit| number(limit)).collect::<Json>();
            json!({"depots": it.depots, "days": it.days, "revisit": unless_empty(&it.revisit), "service": listed(&it.service),
                "limit": number(it.limit), "limits": it.limits.as_ref().map(|rows| rows.iter().map(row).collect::<Json>()),
                "since": it.since, "due": unless_empty(&it.due), "closed": unless_empty(&it.closed), "patterns": it.patterns,
                "demands": listed(&it.demands), "capacity": number(it.capacity), "charge_service": (!it.charge_service).then_some(false)})
        }
        Problem::Mtsp(it) => {
            let objective = if it.objective == MtspObjective::MinMax { "minmax" } else { "minsum" };
            json!({"depots": it.depots, "objective": objective, "allow_idle": it.allow_idle, "open": when(it.open)})
        }
        Problem::Cvrp(it) => {
            json!({"depot": it.depots.is_empty().then_some(it.depot), "depots": unless_empty(&it.depots),
                "demands": numbers(&it.demands), "capacity": number(Some(it.capacity)), "vehicles": it.vehicles,
                "pickups": listed(&it.pickups), "backhauls_last": when(it.backhauls_last), "open": when(it.open),
                "limit": number(it.limit), "distance_limit": number(it.distance_limit)})
        }
        Problem::Trips(it) => {
            json!({"depot": it.depot, "trip_size": it.trip_size, "counts": it.counts, "full_trips": it.full_trips})
        }
        Problem::Collector(it) => json!({"start": it.start, "end": it.end, "weights": listed(&it.weights),
            "start_weight": number(Some(it.start_weight)), "inner": listed(&it.inner)}),
        Problem::Pctsp(it) => {
            json!({"depot": it.depot, "prizes": listed(&it.prizes), "penalties": listed(&it.penalties),
            "quota": number(Some(it.quota))})
        }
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
        return json!({"matrix": matrix(distances), "display": display});
    };
    let name = |node: usize| crate::formats::results::result_json::road(instance, node);
    let edges = roads.arcs().filter(|&(from, to, _)| from <= to || !roads.is_symmetric());
    let edges: Json = edges.map(|(from, to, length)| json!([name(from), name(to), number(Some(length))])).collect();
    let sites: Json = roads.sites.iter().map(|&node| name(node)).collect();
    json!({"graph": {"directed": !roads.is_symmetric(), "sites": sites, "edges": edges}, "display": display})
}

pub(crate) fn dimensions(distances: &Distances) -> usize {
    let Some((points, metric)) = distances.coords() else { return 0 };
    if metric.dimensions() == [3] { 3 } else { 2 + usize::from(points.iter().any(|point| point[2] != 0.0)) }
}

pub(crate) fn row(distances: &Distances, from: usize) -> Vec<f64> {
    distances.roads().iter().for_each(|roads| roads.fill_row(from));
    (0..distances.nodes()).map(|to| distances.between(from, to)).collect()
}
