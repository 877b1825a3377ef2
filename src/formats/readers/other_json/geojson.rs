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

pub(super) fn parse(object: &mut Object, posing: &Posing) -> Result<Draft> {
    let mut root = Value::Null;
    for key in CONTENTS.into_iter().chain(["type", "properties", "crs"]) {
        root[key] = object.take(key)?.unwrap_or_default();
    }
    let (mut sites, mut others) = (Vec::new(), 0);
    collect(&root, &Value::Null, &mut sites, &mut others)?;
    // A file with one feature a line would else be so many instances of one site.
    if sites.is_empty() || (sites.len() == 1 && root["type"] != "FeatureCollection") {
        return Err(Error::input(
            "GeoJSON is read as a FeatureCollection of points or a MultiPoint, and this is neither",
        ));
    }
    let mut warnings =
        Vec::from_iter((others > 0).then(|| format!("features that are no points are passed over: {others}")));
    if sites.iter().any(|site| site.coords.get(2) != sites[0].coords.get(2)) {
        warnings.push("the points' altitudes are passed over".to_owned());
    }
    let projection = root["crs"]["properties"]["name"].as_str().filter(|name| !is_geographic(name));
    warnings.extend(
        projection.map(|name| format!("`crs` is {}, so distances are straight lines in its units", excerpt(name))),
    );
    for Site { coords, .. } in &mut sites {
        coords.truncate(2);
        if projection.is_none() {
            coords.reverse();
        }
    }
    let mut draft =
        sites::draft(sites, if projection.is_some() { Metric::Euclidean } else { Metric::Haversine }, posing)?;
    draft.warnings.append(&mut warnings);
    Ok(draft)
}

/// EPSG numbers its systems of degrees from 4000 to 4999.
fn is_geographic(system: &str) -> bool {
    let code = system.rsplit([':', '/']).next().unwrap_or(system);
    code.starts_with("CRS") || code.parse().is_ok_and(|code: u32| (4000..5000).contains(&code))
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
        Some("Feature") => collect(&part["geometry"], &part["properties"], sites, others),
        Some("FeatureCollection" | "GeometryCollection") => {
            list("features").chain(list("geometries")).try_for_each(|part| collect(part, properties, sites, others))
        }
        _ => {
            *others += 1;
            Ok(())
        }
    }
}
