//! The points of a GeoJSON file (RFC 7946), which has the longitude first.

use serde_json::Value;

use super::object::Object;
use super::sites::{self, Site};
use crate::core::error::{Error, Result, excerpt};
use crate::core::metric::Metric;
use crate::formats::drafts::draft::Draft;
use crate::formats::drafts::posing::Posing;

/// The keys under which an object holds its parts or its positions.
const CONTENTS: [&str; 4] = ["features", "geometries", "geometry", "coordinates"];

pub(super) fn recognises(object: &Object) -> bool {
    let kinds = ["Feature", "Point", "LineString", "Polygon", "GeometryCollection"];
    object.peek("type").is_some_and(|name| kinds.iter().any(|kind| name.contains(kind)))
}

pub(super) fn parse(object: &mut Object, problem: &str, posing: &Posing) -> Result<Draft> {
    let mut root = Value::Null;
    for key in CONTENTS.into_iter().chain(["type", "crs"]) {
        root[key] = object.take(key)?.unwrap_or_default();
    }
    if root["type"] == "Feature" {
        root["properties"] = object.take("properties")?.unwrap_or_default();
    }
    let (mut sites, mut others) = (Vec::new(), 0);
    collect(&root, &Value::Null, &mut sites, &mut others)?;
    // A file with one feature a line would else be so many instances of one site.
    if sites.is_empty() || (sites.len() == 1 && root["type"] != "FeatureCollection") {
        return Err(Error::input(
            "GeoJSON is read as a FeatureCollection of points or a MultiPoint, and this is neither",
        ));
    }
    let has_altitudes = sites.iter().any(|site| site.coords.get(2) != sites[0].coords.get(2));
    let stated = &root["crs"]["properties"];
    let system = stated["name"].as_str().map(str::to_owned).or(stated["code"].as_u64().map(|code| code.to_string()));
    let system = system.filter(|name| !is_wgs84(name));
    let is_degrees = match posing.metric {
        Some(Metric::Haversine) => true,
        _ => system.as_ref().is_none_or(|name| could_be_geographic(name) && sites.iter().all(fits_the_globe)),
    };
    for Site { coords, .. } in &mut sites {
        coords.truncate(2);
        if is_degrees {
            coords.reverse();
        }
    }
    let metric = if is_degrees { Metric::Haversine } else { Metric::Euclidean };
    let mut draft = sites::draft(sites, metric, problem, posing)?;
    draft.timing.has_lengths = true;
    draft.warnings.extend((others > 0).then(|| format!("features that are no points are passed over: {others}")));
    draft.warnings.extend(has_altitudes.then(|| "the points' altitudes are passed over".to_owned()));
    if let Some(name) = system {
        let reading = match is_degrees {
            true => "degrees, so distances are metres on the globe; --metric euclidean takes a plane",
            false => "a projection, so distances are straight lines in its units; --metric haversine takes degrees",
        };
        draft.guess("metric", format!("`crs` is {}, which is read as {reading}", excerpt(&name)));
    }
    Ok(draft)
}

fn code(system: &str) -> &str {
    system.rsplit([':', '/']).next().unwrap_or(system)
}

fn is_wgs84(system: &str) -> bool {
    ["CRS84", "4326"].contains(&code(system))
}

/// EPSG keeps two blocks of its numbers for projections. Elsewhere they mix with systems of degrees, and only the
/// coordinates tell which it is.
fn could_be_geographic(system: &str) -> bool {
    !matches!(code(system).parse::<u32>(), Ok(2000..3800 | 3857 | 20_100..33_000))
}

fn fits_the_globe(site: &Site) -> bool {
    site.coords[0].abs() <= 360.0 && site.coords[1].abs() <= 90.0
}

/// Adds the points under `part` to the sites, and counts its other geometries.
fn collect(part: &Value, properties: &Value, sites: &mut Vec<Site>, others: &mut usize) -> Result<()> {
    let list = |key: &str| part[key].as_array().into_iter().flatten();
    let mut add = |position: &Value| {
        let coords = serde_json::from_value(position.clone()).ok().filter(|coords: &Vec<f64>| coords.len() > 1);
        let fault =
            || Error::input(format!("point {}: `{}` is no position", sites.len(), excerpt(&position.to_string())));
        let coords = coords.ok_or_else(fault)?;
        sites.push(Site::new(coords, properties));
        Ok(())
    };
    match part["type"].as_str() {
        Some("Point") => add(&part["coordinates"]),
        Some("MultiPoint") => list("coordinates").try_for_each(add),
        Some("Feature") => collect(&part["geometry"], &properties_of(part), sites, others),
        Some("FeatureCollection" | "GeometryCollection") => {
            list("features").chain(list("geometries")).try_for_each(|part| collect(part, properties, sites, others))
        }
        _ => {
            *others += 1;
            Ok(())
        }
    }
}

/// A feature's properties, with any members that stand beside them.
fn properties_of(feature: &Value) -> Value {
    let is_own = |key: &str| CONTENTS.contains(&key) || ["type", "properties", "id", "bbox", "crs"].contains(&key);
    let members = feature.as_object().into_iter().flatten().filter(|(key, _)| !is_own(key));
    let properties = feature["properties"].as_object().into_iter().flatten();
    Value::Object(members.chain(properties).map(|(key, value)| (key.clone(), value.clone())).collect())
}
