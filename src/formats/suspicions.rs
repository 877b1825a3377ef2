//! Distances that are legal, and that are solved as they stand, but that their author probably did not mean.

use crate::core::distances::Distances;
use crate::core::metric::{Metric, Point};

pub(super) fn of(distances: &Distances) -> Option<String> {
    match distances.coords() {
        Some((points, Metric::Geo)) => decimal_degrees(points),
        Some((points, metric)) if metric.is_whole() => coarse_rounding(points, metric, distances.longest()),
        None if distances.roads().is_none() => free_triangle(distances).or_else(|| stand_in_for_infinity(distances)),
        _ => None,
    }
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
    let largest = distances.longest();
    let next = distances.stated().filter(|&entry| entry < largest).fold(0.0, f64::max);
    (largest >= 9999.0 && next > 0.0 && largest > next * distances.nodes().max(20) as f64).then(|| {
        format!(
            "the distance {largest} dwarfs the next largest, {next}, and a route may use it; \
             if it stands for a forbidden arc, say --forbid {largest}"
        )
    })
}
