//! The convex hull as a first tour, by Andrew's monotone chain.

use crate::core::metric::Point;

/// The corners of the hull of the first two coordinates, in order round it.
pub(crate) fn convex_hull(points: &[Point]) -> Vec<usize> {
    let mut sorted: Vec<usize> = (0..points.len()).collect();
    sorted.sort_by(|&a, &b| points[a][..2].partial_cmp(&points[b][..2]).unwrap_or(std::cmp::Ordering::Equal));
    sorted.dedup_by(|a, b| points[*a][..2] == points[*b][..2]);
    let turns_left = |a: Point, b: Point, c: Point| (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
    let half = |nodes: &mut dyn Iterator<Item = &usize>| {
        let mut chain: Vec<usize> = Vec::new();
        for &node in nodes {
            while matches!(chain[..], [.., a, b] if !turns_left(points[a], points[b], points[node])) {
                chain.pop();
            }
            chain.push(node);
        }
        chain.pop();
        chain
    };
    let mut hull = half(&mut sorted.iter());
    let upper = half(&mut sorted.iter().rev());
    // Rounding can put a point that is all but collinear on both halves.
    let lower: std::collections::HashSet<usize> = hull.iter().copied().collect();
    hull.extend(upper.into_iter().filter(|node| !lower.contains(node)));
    hull
}
