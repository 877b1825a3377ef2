//! Instances in the JSON of other programs: matrix services, OR-Tools' data, GeoJSON, and bare lists.
//!
//! Our own fields may stand beside theirs. Any other entry is known to state no rule, or is refused, or is named as unused.

mod bare;
mod fleet;
mod geojson;
mod matrices;
mod object;
mod sites;

use serde_json::Value;

use self::object::Object;
use super::instance_json;
use crate::core::error::{Error, Result};
use crate::core::spelling::nearest;
use crate::formats::drafts::draft::Draft;
use crate::formats::drafts::names::problem_name;
use crate::formats::drafts::posing::Posing;
use crate::formats::drafts::unused::Unused;
use crate::formats::schema::{self, FIELDS, Field};
use crate::formats::syntax::json;

/// The keys of a list of sites.
const SITES: [&str; 8] = ["locations", "points", "coordinates", "waypoints", "sites", "cities", "nodes", "stops"];

/// Keys that state a rule which no problem here has. Ignoring one would solve another instance.
const UNMODELLED: [(&str, &str); 7] = [
    ("pickups_deliveries", "pickups and deliveries"),
    ("shipments", "pickups and deliveries"),
    ("jobs", "the jobs of a VROOM request"),
    ("breaks", "breaks"),
    ("penalties", "optional customers"),
    ("edges", "a graph outside `graph`"),
    ("links", "a graph outside `graph`"),
];

/// Other programs' names for our fields.
const SYNONYMS: [(&str, &str); 6] = [
    ("time_windows", "windows"),
    ("service_time", "service"),
    ("service_times", "service"),
    ("service_durations", "service"),
    ("demand", "demands"),
    ("vehicle_capacity", "capacity"),
];

/// Keys that say where a file comes from, or what its units are.
const REMARKS: [&str; 14] = [
    "metadata",
    "info",
    "hints",
    "id",
    "units",
    "algorithm",
    "data_version",
    "bbox",
    "comment",
    "description",
    "generator",
    "copyright",
    "timestamp",
    "metrics",
];

/// Reads any JSON. A fault is that of our own format, unless the keys show another.
pub(crate) fn parse(text: &str, posing: &Posing) -> Result<Draft> {
    let text = json::standard(text);
    if text.trim_start().starts_with('[') {
        let is_choice_needless = posing.layout.costs.is_some() && !bare::has_measures(&text);
        return if is_choice_needless { Err(needless_choice()) } else { bare::parse(&text, posing) };
    } else if posing.layout.costs.is_some() {
        let object = Some(Object::new(&text)?).filter(matrices::recognises).ok_or_else(needless_choice)?;
        return foreign(object, posing)?.ok_or_else(needless_choice);
    }
    let own = instance_json::parse(&text);
    if own.is_ok() && has_column_flags(posing) {
        return Err(needless_columns());
    }
    own.or_else(|fault| {
        let mut object = Object::new(&text)?;
        if let Some(instance) = object.entries.take("instance") {
            return record(instance, object);
        } else if object.entries.first_of(&["coords", "matrix", "graph"]).is_some() {
            object.entries.discard(&["penalties", "edges"]);
            return require_modelled(&object).and(Err(fault));
        }
        foreign(object, posing)?.ok_or(fault)
    })
}

pub(crate) fn needless_choice() -> Error {
    Error::input("--costs chooses between the distances and the durations of a matrix service's JSON, and this is none")
}

fn has_column_flags(posing: &Posing) -> bool {
    posing.layout.columns.is_some() || posing.layout.today.is_some()
}

fn needless_columns() -> Error {
    Error::input("--columns and --today are for a table, or for the properties of a list of sites, and this is neither")
}

/// An instance beside what is known about it, such as its `objective`.
fn record(instance: &str, mut object: Object) -> Result<Draft> {
    let mut draft = instance_json::parse(instance)?;
    object.entries.take_where(|key, _| draft.fields.has(key) || ["name", "problem"].contains(&key));
    object.entries.discard(&REMARKS);
    draft.pass_over(object.entries, |key, _| {
        let unused = Unused::new("key", key);
        let is_rule = key != "objective" && Field::named(key).is_some();
        Some(if is_rule { unused.doubted("; a rule belongs inside `instance`") } else { unused })
    });
    Ok(draft)
}

fn require_modelled(object: &Object) -> Result<()> {
    match UNMODELLED.iter().find(|(key, _)| object.peek(key).is_some_and(|value| value != "[]")) {
        Some((key, rule)) => Err(Error::input(format!("`{key}` states {rule}, which tourbound does not read"))),
        None => Ok(()),
    }
}

fn foreign(mut object: Object, posing: &Posing) -> Result<Option<Draft>> {
    require_modelled(&object)?;
    matrices::require_success(&mut object)?;
    object.entries.take_where(|_, value| *value == "[]");
    let has_start_window = fleet::has_start_window(&object);
    SYNONYMS.into_iter().for_each(|(theirs, ours)| object.entries.rename(theirs, ours));
    let named = object.peek("problem").and_then(|name| problem_name(name.trim_matches('"')).ok());
    let problem = posing.problem_or(named.unwrap_or_else(|| fleet::implied_problem(&object)))?;

    let mut draft = if matrices::recognises(&object) {
        if has_column_flags(posing) {
            return Err(needless_columns());
        }
        matrices::parse(&mut object, posing)?
    } else if geojson::recognises(&object) {
        geojson::parse(&mut object, problem, posing)?
    } else if let Some(key) = object.entries.first_of(&SITES) {
        // openrouteservice's request, like GeoJSON, has the longitude first.
        let is_lon_lat = object.entries.has("metrics");
        sites::of_list(object.take::<Vec<Value>>(key)?.unwrap_or_default(), is_lon_lat, problem, posing)?
    } else {
        return Ok(None);
    };
    fleet::read(&mut object, problem, &mut draft)?;
    for (key, value) in object.entries.take_where(|key, _| instance_json::is_key(key)) {
        match value.parse::<f64>() {
            Ok(time) if key == "service" => {
                draft.fields.set("service", schema::Value::PerNode(vec![time; draft.nodes()]))
            }
            _ => instance_json::amend(&mut draft, &key, value)?,
        }
    }
    if named.is_none() {
        fleet::settle(&mut draft, problem)?;
    }
    if has_start_window {
        fleet::free_the_return(&mut draft);
    }
    object.entries.discard(&REMARKS);
    draft.pass_over(object.entries, |key, value| Some(unused_key(key, value)));
    Ok(Some(draft))
}

/// A text states no rule. Any other value may.
fn unused_key(key: &str, value: &str) -> Unused {
    let unused = Unused::new("key", key);
    match nearest(key, FIELDS.iter().map(|field| field.name)).and_then(Field::named) {
        Some(field) => unused.doubted(format!("; if it means `{}`, call it so or give --{}", field.name, field.flag())),
        None if value.starts_with('"') => unused,
        None => unused.doubted("; it may state a rule, which only one of tourbound's fields or flags would set"),
    }
}
