//! Where to draw the nodes.

use crate::core::distances::Distances;
use crate::core::metric::Metric;

/// With y upwards. Latitudes and longitudes are projected, and nodes without coordinates are laid out by their distances.
pub(crate) fn positions(distances: &Distances) -> Vec<[f64; 2]> {
    let Some(stated) = distances.positions() else { return embedding(distances) };
    if !distances.coords().is_some_and(|(_, metric)| matches!(metric, Metric::Geo | Metric::Haversine)) {
        return stated;
    }
    let middle = stated.iter().map(|[latitude, _]| latitude).sum::<f64>() / stated.len() as f64;
    stated
        .into_iter()
        .map(|[latitude, longitude]| [longitude * middle.to_radians().cos().abs().max(0.2), latitude])
        .collect()
}

/// FastMap (Faloutsos and Lin, 1995): each axis runs between two nodes that are far apart in what the axes before leave
/// unexplained. It needs the distances of a few nodes only.
fn embedding(distances: &Distances) -> Vec<[f64; 2]> {
    let nodes = 0..distances.nodes();
    let squares = |from: usize| {
        let [out, back] = [true, false].map(|is_outward| match distances.roads() {
            Some(roads) => roads.survey(from, is_outward),
            None => nodes
                .clone()
                .map(|to| if is_outward { distances.between(from, to) } else { distances.between(to, from) })
                .collect(),
        });
        let shorter: Vec<f64> = out.into_iter().zip(back).map(|(out, back)| out.min(back)).collect();
        let longest = shorter.iter().copied().filter(|distance| distance.is_finite()).fold(0.0, f64::max);
        shorter.into_iter().map(move |distance| distance.min(longest).powi(2))
    };
    let mut positions = vec![[0.0_f64; 2]; nodes.len()];
    for axis in 0..2 {
        let left = |from: usize| -> Vec<f64> {
            squares(from)
                .zip(&positions)
                .map(|(square, to)| (square - (to[0] - positions[from][0]).powi(2)).max(0.0))
                .collect()
        };
        let farthest = |squares: &[f64]| nodes.clone().max_by(|&a, &b| squares[a].total_cmp(&squares[b])).unwrap_or(0);
        let from_one = left(farthest(&left(0)));
        let other = farthest(&from_one);
        let (from_other, span) = (left(other), from_one[other]);
        for node in nodes.clone().filter(|_| span > 0.0) {
            positions[node][axis] = (from_one[node] + span - from_other[node]) / (2.0 * span.sqrt());
        }
    }
    positions
}
