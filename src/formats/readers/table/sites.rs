//! A table with one row per site.

use super::body::Body;
use super::columns::Columns;
use super::measures::Measure;
use super::properties;
use crate::core::distances::checked_point;
use crate::core::error::Result;
use crate::core::metric::Metric;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::drafts::suspicions;
use crate::formats::syntax::units::Dimension;

pub(super) fn parse(body: &Body, mut columns: Columns) -> Result<Draft> {
    let (axes, metric): (&[&str], _) = match (columns.has(["x", "y"]), columns.has(["lat", "lon"])) {
        (true, true) => {
            return Err(
                columns.fault("there are both x, y and lat, lon; choose with --columns x=x or --columns lat=lat")
            );
        }
        (false, true) => (&["lat", "lon"], Metric::Haversine),
        _ if columns.has(["z"]) => (&["x", "y", "z"], Metric::Euclidean),
        _ => (&["x", "y"], Metric::Euclidean),
    };
    let placing = axes.iter().map(|axis| columns.require(axis)).collect::<Result<Vec<_>>>()?;
    body.rows.iter().try_for_each(|row| columns.require_fit(row, &placing, body.delimiter))?;
    let problem = body.posing.problem_or("tsp")?;
    let notation = properties::notation(body, &columns, &placing, problem)?;

    let dimension = Some(if metric == Metric::Haversine { Dimension::Angle } else { Dimension::Length });
    let unit = Measure::new(&columns, placing[0], dimension, None)?.stated;
    let measures = placing.iter().map(|&column| Measure::new(&columns, column, dimension, unit));
    let mut measures = measures.collect::<Result<Vec<_>>>()?;
    let names: Vec<String> = axes.iter().map(|axis| format!("`{axis}`")).collect();
    let mut coords = Vec::new();
    for row in &body.rows {
        let along = |axis: usize| measures[axis].read(row, row.cell(placing[axis]), notation, &names[axis]);
        let point = (0..axes.len()).map(along).collect::<Result<Vec<f64>>>()?;
        checked_point(&point, metric).map_err(|cause| row.fault(cause))?;
        coords.push(point);
    }
    let handles = columns.handle(placing[0]).zip(columns.handle(placing[1]));
    let doubt = (metric == Metric::Euclidean).then(|| degrees_warning(&coords, handles, body.posing.metric));
    let mut draft = Draft::new(Places::Coords(coords, metric), problem);
    measures.into_iter().for_each(|measure| measure.report(&mut draft));
    draft.timing.has_lengths = unit.is_some();
    draft.warnings.extend(doubt.flatten());
    if let Some(row) = body.rows.last().filter(|row| row.is_total()) {
        draft.warnings.push(format!("line {} looks like a row of totals, and is read as a site", row.line));
    }
    draft.labels = properties::labels(body, &mut columns)?;
    properties::read(body, columns, notation, &mut draft)?;
    Ok(draft)
}

/// A GIS calls the longitude x and the latitude y, which are neither a plane nor in the order of `haversine`.
fn degrees_warning(coords: &[Vec<f64>], headings: Option<(String, String)>, metric: Option<Metric>) -> Option<String> {
    let flag = |x_role: &str, y_role: &str| match &headings {
        Some((x, y)) => format!("--columns {x_role}={x},{y_role}={y}"),
        None => format!("{x_role} and {y_role} for them in --columns"),
    };
    match metric {
        Some(Metric::Haversine) if headings.is_some() => {
            Some(format!("x is read as the latitude; if it is the longitude, say {}", flag("lon", "lat")))
        }
        None if suspicions::could_be_degrees(coords) => {
            let orders =
                [(1, "longitude and latitude", flag("lon", "lat")), (0, "latitude and longitude", flag("lat", "lon"))];
            let possible =
                orders.into_iter().filter(|&(latitude, ..)| coords.iter().all(|point| point[latitude].abs() <= 90.0));
            let advice: String = possible.map(|(_, order, flag)| format!("for {order} say {flag}, ")).collect();
            Some(format!(
                "x and y look like degrees, and are read as points of a plane; {advice}or else --metric euclidean"
            ))
        }
        _ => None,
    }
}
