//! A heuristic on the LP: settle for its heaviest trip, price the rest again, and so on down to a solution.

use super::branching::WHOLE;
use super::labelling::Care;
use super::model::Subproblem;
use super::relaxation::Relaxation;
use super::rows::Column;

/// For models with one layer. It shows `found` each LP's solution on the way, and returns
/// its effort.
pub(super) fn dive(mut relaxation: Relaxation, cutoff: f64, mut found: impl FnMut(&Relaxation)) -> u64 {
    let (before, mut is_settled) = (relaxation.effort(), vec![false; relaxation.model.nodes]);
    while relaxation.master.objective < cutoff {
        found(&relaxation);
        let mut mix = relaxation.master.mix();
        mix.retain(|(trip, _)| !trip.returns() && trip.stops.iter().all(|&site| !is_settled[site]));
        mix.sort_by(|a, b| b.1.total_cmp(&a.1));
        let Some(fractional) = mix.iter().position(|&(_, value)| value < 1.0 - WHOLE) else { break };
        let taken: Vec<Column> = mix[..=fractional].iter().map(|&(trip, _)| trip.clone()).collect();
        taken.iter().flat_map(|trip| &trip.stops).for_each(|&site| is_settled[site] = true);
        let is_rival = |stops: &[usize]| stops.iter().any(|&site| is_settled[site]);
        let newly = |trip: &Column| trip.stops.iter().any(|site| taken.iter().any(|taken| taken.stops.contains(site)));
        relaxation.master.remove_trips(|_, trip| newly(trip) && !taken.contains(trip));
        for source in &mut relaxation.sources {
            match source {
                Subproblem::Graph(graph) => graph.drop_legs(|from, to| is_settled[from] || is_settled[to]),
                Subproblem::Pool(pool) => *pool = pool.retain(|_, stops| !is_rival(stops)).into(),
            }
        }
        if relaxation.converge(&[Care::HASTY], 8).is_none() {
            break;
        }
    }
    relaxation.effort() - before
}
