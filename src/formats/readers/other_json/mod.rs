//! Instances in the JSON of other programs: matrix services, OR-Tools' data, GeoJSON, and bare lists.
//!
//! Our own fields may stand beside theirs. Any other entry is known to state no rule, or is refused, or gets a warning.

mod bare;
mod fleet;
mod geojson;
mod matrices;
mod object;
mod sites;

use serde_json::Value;

use self::object::{Object, passed_over};
use super::instance_json;
use crate::core::error::{Error, Result};
use crate::formats::drafts::draft::Draft;
use crate::formats::drafts::fields::FIELDS;
use crate::formats::drafts::posing::Posing;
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
    let is_list = text.trim_start().starts_with('[');
    if posing.layout.costs.is_some() {
        let object = (!is_list).then(|| Object::new(&text)).transpose()?.filter(matrices::recognises);
        return foreign(object.ok_or_else(needless_choice)?, posing)?.ok_or_else(needless_choice);
    } else if is_list {
        return bare::parse(&text, posing);
    }
    instance_json::parse(&text).or_else(|fault| {
        let object = Object::new(&text)?;
        if let Some(instance) = object.peek("instance") {
            return record(instance, &object);
        } else if object.any(&["coords", "matrix", "graph"]).is_some() {
            return Err(fault);
        }
        foreign(object, posing)?.ok_or(fault)
    })
}

pub(crate) fn needless_choice() -> Error {
    Error::input("--costs chooses between the distances and the durations of a matrix service's JSON, and this is none")
}

/// An instance beside what is known about it, such as its `objective`.
fn record(instance: &str, object: &Object) -> Result<Draft> {
    let mut draft = instance_json::parse(instance)?;
    let is_rule = |name: &&str| *name != "objective" && object.peek(name).is_some() && !draft.fields.has(name);
    let outside: Vec<&str> = FIELDS.iter().map(|field| field.name).filter(is_rule).collect();
    draft.warnings.extend(passed_over("the fields outside `instance`", &outside));
    Ok(draft)
}

fn foreign(mut object: Object, posing: &Posing) -> Result<Option<Draft>> {
    if let Some((key, rule)) = UNMODELLED.iter().find(|(key, _)| object.peek(key).is_some_and(|value| value != "[]")) {
        return Err(Error::input(format!("`{key}` states {rule}, which tourbound does not read")));
    }
    matrices::require_success(&mut object)?;
    let mut draft = if matrices::recognises(&object) {
        matrices::parse(&mut object, posing.layout.costs)?
    } else if geojson::recognises(&object) {
        geojson::parse(&mut object, posing)?
    } else if let Some(key) = object.any(&SITES) {
        // openrouteservice's request, like GeoJSON, has the longitude first.
        let is_lon_lat = object.peek("metrics").is_some();
        sites::of_list(object.take::<Vec<Value>>(key)?.unwrap_or_default(), is_lon_lat, posing)?
    } else {
        return Ok(None);
    };
    fleet::read(&mut object, &mut draft)?;
    object.discard(&REMARKS);
    object.entries.iter_mut().filter(|(key, _)| key == "time_windows").for_each(|(key, _)| "windows".clone_into(key));
    object.entries.retain(|(key, value)| !(["windows", "pickups"].contains(&key.as_str()) && *value == "[]"));
    let (own, others): (Vec<_>, Vec<_>) = object.entries.iter().partition(|(key, _)| instance_json::is_key(key));
    for (key, value) in own {
        instance_json::amend(&mut draft, key, value)?;
    }
    fleet::settle(&mut draft, &object, posing)?;
    draft.warnings.extend(passed_over("these fields", &others.iter().map(|(key, _)| key.as_str()).collect::<Vec<_>>()));
    Ok(Some(draft))
}
