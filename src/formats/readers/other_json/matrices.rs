//! The answers of matrix services (OSRM, Mapbox, openrouteservice, GraphHopper, Valhalla, Google), and the matrices of
//! OR-Tools' examples.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::object::Object;
use crate::core::distances::Distances;
use crate::core::error::{Error, Result, excerpt};
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::drafts::layout::Measure;
use crate::formats::drafts::posing::Posing;
use crate::formats::drafts::timing::{Timing, TravelTimes};
use crate::formats::drafts::unused::Unused;
use crate::formats::syntax::items::Items;
use crate::formats::syntax::json::Row;
use crate::formats::syntax::units::Unit;

const DISTANCES: [&str; 4] = ["distances", "distance_matrix", "distanceMatrix", "cost_matrix"];
const DURATIONS: [&str; 5] = ["durations", "times", "time_matrix", "duration_matrix", "durationMatrix"];
const BY_CELLS: [&str; 2] = ["sources_to_targets", "rows"];
/// The keys under which the services give their durations, which are seconds.
const IN_SECONDS: [&str; 4] = ["durations", "times", "time", "duration"];
/// The keys by which an element of Google's Routes API says where in the matrix it stands.
pub(super) const INDICES: [&str; 2] = ["originIndex", "destinationIndex"];
/// The entries of a cell that say where it stands, and whether there is a route.
const CELL_REMARKS: [&str; 7] =
    ["from_index", "to_index", "originIndex", "destinationIndex", "status", "condition", "localizedValues"];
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
    object.entries.discard(&["code", "status", "error"]);
    Ok(())
}

pub(super) fn recognises(object: &Object) -> bool {
    object.entries.first_of(&[&DISTANCES[..], &DURATIONS, &BY_CELLS].concat()).is_some()
}

/// A file's two tables, each with its key, and what else its cells have.
struct Tables {
    distances: Option<(&'static str, Vec<Row>)>,
    durations: Option<(&'static str, Vec<Row>)>,
    rest: Items<()>,
}

pub(super) fn parse(object: &mut Object, posing: &Posing) -> Result<Draft> {
    let tables = match object.entries.first_of(&BY_CELLS) {
        Some(key) => by_cells(&object.take(key)?.unwrap_or_default())?,
        None => {
            let mut table = |keys: &[&'static str]| match object.entries.first_of(keys) {
                Some(key) => Ok::<_, Error>(object.take(key)?.map(|rows| (key, rows))),
                None => Ok(None),
            };
            Tables { distances: table(&DISTANCES)?, durations: table(&DURATIONS)?, rest: Items::default() }
        }
    };
    let mut draft = tables.into_draft(posing, object.entries.has("windows"))?;
    // GraphHopper's third matrix is no list of our nodes' weights.
    let weights = object.entries.take_where(|key, value| key == "weights" && value.matches('[').nth(1).is_some());
    draft.pass_over(weights.into_iter().collect(), |key, _| Some(Unused::new("key", key)));
    if let Some(positions) = places(object)?.filter(|positions| positions.len() == draft.nodes()) {
        draft.set_display(positions)?;
    }
    Ok(draft)
}

impl Tables {
    /// One table gives the costs. If those are the distances, the durations time the routes.
    fn into_draft(self, posing: &Posing, has_windows: bool) -> Result<Draft> {
        let is_timed = has_windows || posing.flag("windows").is_some();
        let unit = self.durations.as_ref().filter(|(key, _)| IN_SECONDS.contains(key)).map(|_| Unit::SECONDS);
        let (costs, timing, spare) = match (self.distances, self.durations, posing.layout.costs) {
            (Some(_), Some(_), None) if !is_timed => {
                return Err(Error::input(
                    "the file has both distances and durations; say --costs distances or --costs durations",
                ));
            }
            (Some((key, distances)), durations, None | Some(Measure::Distances)) => {
                let travel = durations.map(|(key, rows)| TravelTimes {
                    unused: Unused::new("key", key),
                    matrix: Distances::from_matrix(rows).map_err(|error| format!("`{key}`: {error}")),
                });
                let has_lengths = travel.is_some() || ["distances", "distance", "distanceMeters"].contains(&key);
                (distances, Timing { unit, travel, has_lengths }, None)
            }
            (distances, Some((_, durations)), None | Some(Measure::Durations)) => {
                (durations, Timing { unit, ..Timing::default() }, distances.map(|(key, _)| key))
            }
            (.., Some(Measure::Durations)) => return Err(Error::input("the file has no durations")),
            _ => return Err(Error::input("the file has no distances")),
        };
        let mut draft = Draft { timing, ..Draft::new(Places::Matrix(Distances::from_matrix(costs)?), "tsp") };
        draft.unused.extend(spare.map(|key| Unused::new("key", key)));
        draft.pass_over(self.rest, |key, ()| Some(Unused::new("key", key)));
        Ok(draft)
    }
}

fn misshapen(error: serde_json::Error) -> Error {
    Error::input(format!("the matrix is misshapen: {error}"))
}

/// Valhalla's and Google's tables: two matrices, or one in which a cell is an object with both measures.
fn by_cells(table: &Value) -> Result<Tables> {
    let Some(object) = table.as_object() else {
        let rows = table.as_array().into_iter().flatten().map(|row| row.get("elements").unwrap_or(row).as_array());
        let rows: Option<Vec<Vec<&Value>>> = rows.map(|row| Some(row?.iter().collect())).collect();
        return of_cells(&rows.ok_or_else(|| Error::input("a row of the matrix is no list of cells"))?);
    };
    let mut rest: Items<()> = object.keys().map(|key| (key.clone(), ())).collect();
    let mut matrix = |key: &'static str| {
        let rows = rest.take(key).map(|()| serde_json::from_value(table[key].clone()).map_err(misshapen));
        Ok::<_, Error>(rows.transpose()?.map(|rows| (key, rows)))
    };
    Ok(Tables { distances: matrix("distances")?, durations: matrix("durations")?, rest })
}

/// A cell without a measure has no route, unless it says that it has: Google's Routes API leaves out each 0.
fn of_cells(rows: &[Vec<&Value>]) -> Result<Tables> {
    let keys = rows.iter().flatten().filter_map(|cell| cell.as_object()).flat_map(|cell| cell.keys());
    let mut rest: Items<()> = keys.collect::<BTreeSet<_>>().into_iter().map(|key| (key.clone(), ())).collect();
    rest.discard(&CELL_REMARKS);
    let mut matrix = |keys: &[&'static str]| {
        let Some(key) = rest.first_of(keys) else { return Ok::<_, Error>(None) };
        rest.take(key);
        let entry = |cell: &&Value| match cell[key].get("value").unwrap_or(&cell[key]) {
            _ if cell["condition"] == "ROUTE_NOT_FOUND" => Value::Null,
            Value::Null if cell["condition"] == "ROUTE_EXISTS" || cell["duration"].is_string() => 0.into(),
            Value::String(text) => text.trim_end_matches('s').parse::<f64>().map_or(text.clone().into(), Value::from),
            other => other.clone(),
        };
        let rows = rows.iter().map(|row| serde_json::from_value(row.iter().map(entry).collect()).map_err(misshapen));
        Ok(Some((key, rows.collect::<Result<_>>()?)))
    };
    Ok(Tables { distances: matrix(&["distance", "distanceMeters"])?, durations: matrix(&["time", "duration"])?, rest })
}

/// Whether a list is the answer of Google's Routes API, which has an element for each pair, in any order.
pub(super) fn are_elements(list: &[Value]) -> bool {
    list.iter().any(|element| INDICES.iter().any(|key| element.get(key).is_some()))
}

pub(super) fn of_elements(list: &[Value], posing: &Posing) -> Result<Draft> {
    let nodes = list.len().isqrt();
    let mut cells = BTreeMap::new();
    for (at, element) in list.iter().enumerate() {
        let fault = |cause: &str| Error::input(format!("element {at}: {cause}"));
        let index = |key: &str| element.get(key).map_or(Some(0), Value::as_u64).filter(|&index| index < nodes as u64);
        let Some(pair) = index(INDICES[0]).zip(index(INDICES[1])) else {
            return Err(fault("its indices do not fit a square matrix; a route needs every pair of places"));
        };
        if element["status"]["code"].as_u64().is_some_and(|code| code != 0) {
            return Err(fault(&format!("the service reports a failure: {}", excerpt(&element["status"].to_string()))));
        } else if cells.insert(pair, element).is_some() {
            return Err(fault("its pair of places is given twice"));
        }
    }
    let cells: Vec<&Value> = cells.into_values().collect();
    of_cells(&cells.chunks(nodes).map(<[&Value]>::to_vec).collect::<Vec<_>>())?.into_draft(posing, false)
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
