//! Distances that are legal, and that are solved as they stand, but that their author probably did not mean.

use crate::core::distances::Distances;
use crate::core::metric::{Metric, Point};

pub(crate) fn of(distances: &Distances) -> Option<String> {
    match distances.coords() {
        Some((points, Metric::Geo)) => decimal_degrees(points),
        Some((points, metric)) if metric.is_whole() => coarse_rounding(points, metric, distances.longest()),
        None if distances.roads().is_none() => free_triangle(distances).or_else(|| stand_in_for_infinity(distances)),
        _ => None,
    }
}

/// Whether the points fit the globe, have fine decimals, and lie as a region does: off to one side of the origin.
pub(crate) fn could_be_degrees(points: &[Vec<f64>]) -> bool {
    let extent = |axis: usize| {
        points
            .iter()
            .fold((f64::INFINITY, -f64::INFINITY), |(low, high), point| (low.min(point[axis]), high.max(point[axis])))
    };
    let extents = [extent(0), extent(1)];
    let [x, y] = extents.map(|(low, high)| high.max(-low));
    let is_aside = extents.iter().any(|&(low, high)| low.max(-high) > (high - low).max(1.0));
    let is_fine = |value: &&f64| (*value * 10.0 - (*value * 10.0).round()).abs() > 1e-9;
    let fine = points.iter().flat_map(|point| &point[..2]).filter(is_fine).count();
    x.max(y) <= 180.0 && x.min(y) <= 90.0 && is_aside && fine >= points.len()
}

fn decimal_degrees(points: &[Point]) -> Option<String> {
    let odd = points.iter().flatten().find(|value| value.abs().fract() > 0.6 + 1e-9)?;
    Some(format!(
        "the metric geo reads {odd} as degrees and minutes, and there are no such minutes; \
         for decimal degrees use --metric haversine"
    ))
}

/// Rounding to whole numbers swamps the distances where neighbours lie less than 1 apart.
fn coarse_rounding(points: &[Point], metric: Metric, longest: f64) -> Option<String> {
    let has_fractions = points.iter().flatten().any(|value| value.fract() != 0.0);
    (has_fractions && longest <= (points.len() as f64).sqrt().max(2.0)).then(|| {
        format!(
            "the metric {metric} rounds every distance here to a whole number from 0 to {longest}; \
             for real distances use --metric euclidean"
        )
    })
}

fn free_triangle(distances: &Distances) -> Option<String> {
    let pairs = || (0..distances.nodes()).flat_map(|later| (0..later).map(move |earlier| (later, earlier)));
    let is_free =
        pairs().all(|(a, b)| distances.between(a, b) == 0.0) || pairs().all(|(a, b)| distances.between(b, a) == 0.0);
    (is_free && distances.nodes() > 2 && !distances.is_symmetric()).then(|| {
        "one triangle of the matrix is all 0, so those arcs cost nothing; for symmetric distances, fill in both"
            .to_owned()
    })
}

/// One value that outweighs a whole tour of the others.
fn stand_in_for_infinity(distances: &Distances) -> Option<String> {
    let [largest, next] = distances.peaks();
    (largest >= 9999.0 && next > 0.0 && largest > next * distances.nodes().max(20) as f64).then(|| {
        format!(
            "the distance {largest} dwarfs the next largest, {next}, and a route may use it; \
             if it stands for a forbidden arc, say --forbid {largest}"
        )
    })
}
