//! A result as GeoJSON (RFC 7946): a line for each route, along the streets where there is a map, and a point for each site.

use serde_json::{Value, json};

use super::result_json::number;
use crate::core::error::{Error, Result};
use crate::core::metric::Metric;
use crate::core::outcome::Outcome;
use crate::core::route::Route;
use crate::solver::Instance;

/// Each site's latitude and longitude.
pub(crate) fn sites(instance: &Instance) -> Result<Vec<[f64; 2]>> {
    let distances = instance.distances();
    match (distances.coords(), distances.roads().and_then(|roads| roads.atlas.as_ref())) {
        (Some((points, Metric::Haversine)), _) => Ok(points.iter().map(|point| [point[0], point[1]]).collect()),
        (_, Some(atlas)) => Ok(atlas.sites.clone()),
        _ => Err(Error::input("GeoJSON needs sites with a latitude and a longitude, as the metric haversine has them")),
    }
}

pub(crate) fn write(instance: &Instance, outcome: &Outcome) -> Result<String> {
    let (sites, distances) = (sites(instance)?, instance.distances());
    let position =
        |[latitude, longitude]: [f64; 2]| json!([longitude, latitude].map(|degrees| (degrees * 1e7).round() / 1e7));
    let feature = |kind: &str, coordinates: Value, mut properties: Value| {
        properties.as_object_mut().into_iter().for_each(|all| all.retain(|_, value| !value.is_null()));
        json!({"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties})
    };
    let line = |(at, Route { stops, day, agent, cost, .. }): (usize, &Route)| {
        let mut places: Vec<[f64; 2]> = match distances.roads().and_then(|roads| roads.atlas.as_ref()) {
            Some(atlas) => stops
                .windows(2)
                .flat_map(|leg| distances.path(leg[0], leg[1]).unwrap_or_default())
                .map(|node| atlas.nodes[node])
                .collect(),
            None => stops.iter().map(|&stop| sites[stop]).collect(),
        };
        places.dedup();
        let names: Vec<String> = stops.iter().map(|&stop| instance.label(stop)).collect();
        let properties = json!({"route": at, "day": day, "agent": agent, "cost": number(*cost), "stops": names});
        (places.len() > 1).then(|| feature("LineString", places.into_iter().map(position).collect(), properties))
    };
    let mut visits = vec![None; sites.len()];
    for (at, route) in outcome.routes.iter().enumerate() {
        route.stops.iter().enumerate().for_each(|(order, &stop)| _ = visits[stop].get_or_insert((at, order)));
    }
    let point = |(site, &place): (usize, &[f64; 2])| {
        let (route, order) = visits[site].unzip();
        feature("Point", position(place), json!({"name": instance.label(site), "route": route, "stop": order}))
    };
    let features: Value =
        outcome.routes.iter().enumerate().filter_map(line).chain(sites.iter().enumerate().map(point)).collect();
    let (status, objective, bound) = (outcome.status.to_string(), number(outcome.objective), number(outcome.bound));
    Ok(format!(
        "{}\n",
        json!({"type": "FeatureCollection", "status": status, "objective": objective, "bound": bound, "features": features})
    ))
}
