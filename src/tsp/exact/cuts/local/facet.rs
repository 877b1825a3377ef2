//! The facet at which the ray from the origin to a point leaves the convex hull of the linear forests.
//!
//! The point is covered by forests of least total share, by the simplex method with the heaviest forest entering. If
//! that takes more than 1, the prices are an inequality that every forest keeps and the point breaks.

use super::forests::Forests;

const TOLERANCE: f64 = 1e-6;
/// An inequality with a larger right side is too fine to move an LP far.
const LARGEST_SIDE: i16 = 120;
/// The simplex method gives up after this many pivots for each edge.
const PIVOTS_PER_EDGE: usize = 30;

/// The facet's whole coefficients, one per edge, if the point lies beyond it by this much or more of the smallest.
pub(super) fn beyond(point: &[f64], forests: &mut Forests, least_violation: f64) -> Option<Vec<i16>> {
    let size = point.len();
    // The first basis is the forests of one edge.
    let mut inverse = vec![0.0; size * size];
    inverse.iter_mut().step_by(size + 1).for_each(|diagonal| *diagonal = 1.0);
    let mut shares = point.to_vec();
    let mut prices = vec![1.0; size];
    let mut direction = vec![0.0; size];
    let mut pivot = vec![0.0; size];
    for _ in 0..PIVOTS_PER_EDGE * size {
        let total: f64 = prices.iter().zip(point).map(|(price, value)| price * value).sum();
        if total <= 1.0 + least_violation / f64::from(LARGEST_SIDE) {
            return None;
        }
        // The column that enters, with what it saves: an edge's surplus, or else a forest.
        let (column, sign, saving) = match prices.iter().position(|&price| price < -TOLERANCE) {
            Some(edge) => (vec![edge], -1.0, -prices[edge]),
            None => {
                let forest = forests.heaviest(&prices);
                let saving = forest.iter().map(|&edge| prices[edge]).sum::<f64>() - 1.0;
                (forest, 1.0, saving)
            }
        };
        if saving < TOLERANCE {
            return whole(&prices).filter(|(side, _)| (total - 1.0) * side >= least_violation).map(|(_, whole)| whole);
        }
        for (entry, row) in direction.iter_mut().zip(inverse.chunks(size)) {
            *entry = sign * column.iter().map(|&edge| row[edge]).sum::<f64>();
        }
        let ratio = |row: usize| (shares[row] + 1e-9) / direction[row];
        let leaving =
            (0..size).filter(|&row| direction[row] > TOLERANCE).min_by(|&a, &b| ratio(a).total_cmp(&ratio(b)))?;
        let step = shares[leaving].max(0.0) / direction[leaving];
        pivot.iter_mut().zip(&inverse[leaving * size..]).for_each(|(entry, old)| *entry = old / direction[leaving]);
        for ((row, share), &factor) in inverse.chunks_mut(size).zip(&mut shares).zip(&direction) {
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
            *share -= factor * step;
        }
        inverse[leaving * size..][..size].copy_from_slice(&pivot);
        shares[leaving] = step;
        prices.iter_mut().zip(&pivot).for_each(|(price, pivot)| *price -= saving * pivot);
    }
    None
}

/// The least factor that makes the prices whole, and the result.
fn whole(prices: &[f64]) -> Option<(f64, Vec<i16>)> {
    let fits = |side: &f64| prices.iter().all(|price| (price * side - (price * side).round()).abs() < 1e-4);
    let side = (1..=LARGEST_SIDE).map(f64::from).find(fits)?;
    Some((side, prices.iter().map(|price| (price * side).round() as i16).collect()))
}
