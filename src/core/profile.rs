//! Facts about a set of distances that tell how hard they are, and for which methods.

use rayon::prelude::*;

use super::distances::Distances;
use super::metric::Metric;

/// All pairs are looked at only up to this many nodes.
const MOST_NODES: usize = 20_000;
/// So many triples take a few seconds.
const TRIPLES: usize = 4_000_000_000;
/// The test of the triangle inequality keeps a table of at most so many nodes.
const TABULATED: usize = 3000;

pub(crate) enum Triangles {
    Hold,
    /// It is shorter from the first to the last by way of the second.
    Broken([usize; 3]),
    /// The instance is too large to try all triples, and those tried hold.
    Undecided,
}

pub(crate) fn triangles(distances: &Distances) -> Triangles {
    let is_norm = |(_, metric)| matches!(metric, Metric::Euclidean | Metric::Haversine);
    if distances.roads().is_some() || distances.coords().is_some_and(is_norm) {
        return Triangles::Hold;
    }
    let nodes = distances.nodes().min(TABULATED);
    let rows: Vec<Vec<f64>> =
        (0..nodes).map(|from| (0..nodes).map(|to| distances.between(from, to)).collect()).collect();
    let origins = nodes.min(TRIPLES / (nodes * nodes));
    let shortcut = |from: usize| {
        (0..nodes).find_map(|via| {
            // The factor forgives the noise of adding two decimals.
            let is_shorter = |(onward, direct): (&f64, &f64)| (rows[from][via] + onward) * (1.0 + 1e-15) < *direct;
            rows[via].iter().zip(&rows[from]).position(is_shorter).map(|to| [from, via, to])
        })
    };
    match (0..origins).into_par_iter().find_map_first(shortcut) {
        Some(triple) => Triangles::Broken(triple),
        None if origins == distances.nodes() => Triangles::Hold,
        None => Triangles::Undecided,
    }
}

/// The collector paper's ρ (6.1): the higher it is, the more a route by length alone loses against one by work.
///
/// ρ = (0.5 σ²/μ of all distances + 6 σ²/μ of those to the nearest other place - 14 MST/R) / R, where R is the range of the
/// distances. `None` where it is undefined, or the instance is too large.
pub(crate) fn rho(distances: &Distances) -> Option<f64> {
    let nodes = Some(distances.nodes()).filter(|nodes| (3..=MOST_NODES).contains(nodes))?;
    let (mut all, mut nearest, mut tree) = (Moments::default(), vec![f64::INFINITY; nodes], 0.0);
    // Prim's algorithm meets each pair once.
    let (mut open, mut last): (Vec<(f64, usize)>, _) = ((1..nodes).map(|node| (f64::INFINITY, node)).collect(), 0);
    while !open.is_empty() {
        for (link, node) in &mut open {
            let there = distances.between(last, *node);
            let distance = if distances.is_symmetric() { there } else { there.min(distances.between(*node, last)) };
            all.add(distance);
            *link = link.min(distance);
            if distance > 0.0 {
                (nearest[last], nearest[*node]) = (nearest[last].min(distance), nearest[*node].min(distance));
            }
        }
        let (link, node) = open.swap_remove((0..open.len()).min_by(|&a, &b| open[a].0.total_cmp(&open[b].0))?);
        (tree, last) = (tree + link, node);
    }
    let mut closest = Moments::default();
    nearest.iter().for_each(|&distance| closest.add(distance));
    let range = all.largest - nearest.iter().fold(f64::INFINITY, |a, &b| a.min(b));
    Some((0.5 * all.dispersion() + 6.0 * closest.dispersion() - 14.0 * tree / range) / range)
        .filter(|rho| rho.is_finite())
}

/// Of the finite values.
#[derive(Default)]
struct Moments {
    count: f64,
    sum: f64,
    squares: f64,
    largest: f64,
}

impl Moments {
    fn add(&mut self, value: f64) {
        if value.is_finite() {
            (self.count, self.sum, self.squares) = (self.count + 1.0, self.sum + value, self.squares + value * value);
            self.largest = self.largest.max(value);
        }
    }

    /// The sample variance over the mean.
    fn dispersion(&self) -> f64 {
        let mean = self.sum / self.count;
        if mean == 0.0 { 0.0 } else { (self.squares - self.sum * mean) / (self.count - 1.0) / mean }
    }
}
