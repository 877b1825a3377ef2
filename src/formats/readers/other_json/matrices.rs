//! The answers of matrix services (OSRM, Mapbox, openrouteservice, GraphHopper, Valhalla, Google), and the matrices of
//! OR-Tools' examples.

use serde_json::Value;

use super::object::Object;
use crate::core::distances::Distances;
use crate::core::error::{Error, Result, excerpt};
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::drafts::fields;
use crate::formats::drafts::layout::Measure;
use crate::formats::syntax::json::Row;

const DISTANCES: [&str; 4] = ["distances", "distance_matrix", "distanceMatrix", "cost_matrix"];
const DURATIONS: [&str; 5] = ["durations", "times", "time_matrix", "duration_matrix", "durationMatrix"];
const BY_CELLS: [&str; 2] = ["sources_to_targets", "rows"];
/// The keys of the rows' places, and of the columns'.
const SIDES: [(&str, &str); 3] =
    [("sources", "destinations"), ("sources", "targets"), ("origin_addresses", "destination_addresses")];

/// Fails on a service's report of an error.
pub(super) fn require_success(object: &mut Object) -> Result<()> {
    let is_success = |report: &str| {
        ["ok", "success", "200", "0", "false", ""].contains(&report.trim_matches('"').to_lowercase().as_str())
    };
    for key in ["code", "status", "error"] {
        if let Some(report) = object.peek(key).filter(|report| !is_success(report)) {
            return Err(Error::input(format!(
                "this is a service's report of a failure: `{key}` is {}",
                excerpt(report)
            )));
        }
    }
    object.discard(&["code", "status", "error"]);
    Ok(())
}

pub(super) fn recognises(object: &Object) -> bool {
    object.any(&[&DISTANCES[..], &DURATIONS, &BY_CELLS].concat()).is_some()
}

pub(super) fn parse(object: &mut Object, wanted: Option<Measure>) -> Result<Draft> {
    let (distances, durations) = (object.any(&DISTANCES), object.any(&DURATIONS));
    // Windows are kept by the durations, so with those both matrices have a use.
    let is_timed = wanted.is_none() && distances.is_some() && object.any(&["windows", "time_windows"]).is_some();
    let times = durations.filter(|_| is_timed).map(|key| object.take::<Vec<Row>>(key)).transpose()?.flatten();
    let durations = durations.filter(|_| times.is_none());
    let rows = if let Some(key) = object.any(&BY_CELLS) {
        by_cells(&object.take(key)?.unwrap_or_default(), wanted)?
    } else {
        let key = choose(distances, durations, wanted)?;
        let rows: Vec<Row> = object.take(key)?.unwrap_or_default();
        object.discard(&Vec::from_iter(distances.into_iter().chain(durations)));
        rows
    };
    // GraphHopper's third matrix is no list of our nodes' weights.
    object.entries.retain(|(key, value)| key != "weights" || value.matches('[').nth(1).is_none());
    let display = places(object)?.filter(|positions| positions.len() == rows.len());
    let mut distances = Distances::from_matrix(rows)?;
    distances.display = display;
    let mut draft = Draft::new(Places::Matrix(distances), "tsp");
    times
        .map(Distances::from_matrix)
        .transpose()?
        .into_iter()
        .for_each(|times| draft.fields.set("durations", fields::Value::Matrix(times)));
    Ok(draft)
}

fn choose<T>(distances: Option<T>, durations: Option<T>, wanted: Option<Measure>) -> Result<T> {
    match (distances, durations, wanted) {
        (Some(_), Some(_), None) => {
            Err(Error::input("the file has both distances and durations; say --costs distances or --costs durations"))
        }
        (Some(chosen), _, None | Some(Measure::Distances)) | (_, Some(chosen), None | Some(Measure::Durations)) => {
            Ok(chosen)
        }
        (.., Some(Measure::Durations)) => Err(Error::input("the file has no durations")),
        _ => Err(Error::input("the file has no distances")),
    }
}

/// Valhalla's and Google's tables, in which a cell is an object with both measures. One without them has no route.
fn by_cells(table: &Value, wanted: Option<Measure>) -> Result<Vec<Row>> {
    let misshapen = |error: serde_json::Error| Error::input(format!("the matrix is misshapen: {error}"));
    if table.is_object() {
        let rows = choose(table.get("distances"), table.get("durations"), wanted)?;
        return serde_json::from_value(rows.clone()).map_err(misshapen);
    }
    let rows = table.as_array().into_iter().flatten().map(|row| row.get("elements").unwrap_or(row).as_array());
    let rows: Vec<&Vec<Value>> =
        rows.collect::<Option<_>>().ok_or_else(|| Error::input("a row of the matrix is no list of cells"))?;
    let stated = |key: &&str| rows.iter().copied().flatten().any(|cell| cell.get(key).is_some());
    let key = choose(Some("distance").filter(stated), ["time", "duration"].into_iter().find(stated), wanted)?;
    let entry = |cell: &Value| cell[key].get("value").unwrap_or(&cell[key]).clone();
    rows.iter().map(|row| serde_json::from_value(row.iter().map(entry).collect()).map_err(misshapen)).collect()
}

/// Where the nodes lie, if the file says. A square table between two different lists of places is no instance.
fn places(object: &mut Object) -> Result<Option<Vec<[f64; 2]>>> {
    let (rows, columns) = SIDES.into_iter().find(|side| object.peek(side.1).is_some()).unwrap_or(SIDES[0]);
    let mut list = |key: &str| -> Result<Option<Vec<Value>>> {
        Ok(object.take::<Vec<Value>>(key)?.map(|list| list.iter().flat_map(place).collect()))
    };
    let (from, to, locations) = (list(rows)?, list(columns)?, list("locations")?);
    if from.is_some() && to.is_some() && from != to {
        return Err(Error::input(format!(
            "`{rows}` and `{columns}` differ, but a route needs the matrix from all places to the same, in one order"
        )));
    }
    Ok(from.or(locations).and_then(|places| serde_json::from_value(places.into()).ok()))
}

/// An entry as `[x, y]` where it has that. Older Valhallas wrap the whole list in another.
fn place(entry: &Value) -> Vec<Value> {
    match entry {
        Value::Array(list) if list.iter().all(Value::is_object) => list.iter().flat_map(place).collect(),
        _ if entry.get("lon").is_some() => vec![Value::from(vec![entry["lon"].clone(), entry["lat"].clone()])],
        _ => vec![entry.get("location").unwrap_or(entry).clone()],
    }
}
