//! An instance in JSON again.

use serde_json::{Map, Value as Json, json};

use crate::core::distances::Distances;
use crate::core::labels::Labels;
use crate::formats::results::result_json::{number, road};
use crate::formats::schema;
use crate::formats::schema::json::ToJson;
use crate::formats::syntax::version::JSON_VERSION;
use crate::solver::Instance;

/// The instance as its user would write it, with a speed as one number.
pub(crate) fn as_stated(instance: &Instance) -> String {
    document(instance, content_with(instance, instance.speed))
}

/// The instance for another program, which finds all travel times under `durations` and need not know of `speed`.
pub(crate) fn as_json(instance: &Instance) -> String {
    document(instance, content(instance))
}

fn document(instance: &Instance, content: Map<String, Json>) -> String {
    let mut document = Map::from_iter([("version".to_owned(), json!(JSON_VERSION))]);
    document.extend(instance.name().map(|name| ("name".to_owned(), json!(name))));
    document.extend(content);
    let labels: Vec<String> = (0..instance.distances().nodes()).map(|node| instance.label(node)).collect();
    let is_implied = matches!(instance.labels, Labels::Positions)
        || instance
            .distances()
            .roads()
            .is_some_and(|roads| roads.sites.iter().map(|&node| instance.road_name(node)).eq(labels.iter().cloned()));
    document.extend((!is_implied).then(|| ("labels".to_owned(), json!(labels))));
    format!("{}\n", Json::from(document))
}

/// All that a solution depends on, without the name and the labels. Stored keys are hashes of its bytes, so those must
/// not change. A speed is written as the travel times that it gives.
pub(crate) fn content(instance: &Instance) -> Map<String, Json> {
    content_with(instance, None)
}

fn content_with(instance: &Instance, speed: Option<f64>) -> Map<String, Json> {
    let mut content = Map::from_iter([("problem".to_owned(), json!(instance.problem().name()))]);
    content.extend(schema::fields_of(instance.problem(), speed));
    if let Json::Object(entries) = distances(instance) {
        content.extend(entries.into_iter().filter(|(_, value)| !value.is_null()));
    }
    content
}

fn distances(instance: &Instance) -> Json {
    let distances = instance.distances();
    if let Some((points, metric)) = distances.coords() {
        let dimensions = dimensions(distances);
        let coords: Json = points.iter().map(|point| point[..dimensions].to_json()).collect();
        return json!({"metric": metric.to_string(), "coords": coords});
    }
    let display = distances.positions().to_json();
    let Some(roads) = distances.roads() else {
        return json!({"matrix": distances.to_json(), "display": display});
    };
    let name = |node: usize| road(instance, node);
    let edges = roads.arcs().filter(|&(from, to, _)| from <= to || !roads.is_symmetric());
    let edges: Json = edges.map(|(from, to, length)| json!([name(from), name(to), number(Some(length))])).collect();
    let sites: Json = roads.sites.iter().map(|&node| name(node)).collect();
    json!({"graph": {"directed": !roads.is_symmetric(), "sites": sites, "edges": edges}, "display": display})
}

pub(crate) fn dimensions(distances: &Distances) -> usize {
    let Some((points, metric)) = distances.coords() else { return 0 };
    if metric.dimensions() == [3] { 3 } else { 2 + usize::from(points.iter().any(|point| point[2] != 0.0)) }
}
