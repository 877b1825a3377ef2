//! The diving heuristic fixes the LP's routes of highest value, prices the rest again, and repeats that down to a
//! solution.

use super::branching::INTEGRALITY;
use super::labelling::PricingLevel;
use super::model::Subproblem;
use super::relaxation::Relaxation;
use super::rows::Column;

/// A dive prices this many times after each fixing. More rounds find better solutions, but make dives rarer.
const PRICINGS_PER_STEP: usize = 8;

/// Dives in a model with one day, shows `found` each LP solution on the way, and returns the effort spent.
pub(super) fn dive(mut relaxation: Relaxation, cutoff: f64, mut found: impl FnMut(&Relaxation)) -> u64 {
    let before = relaxation.effort();
    let mut is_fixed = vec![false; relaxation.model.nodes];
    while relaxation.master.objective < cutoff {
        found(&relaxation);
        let mut solution = relaxation.master.solution();
        solution.retain(|(route, _)| !route.has_cycle() && route.stops.iter().all(|&customer| !is_fixed[customer]));
        solution.sort_by(|a, b| b.1.total_cmp(&a.1));
        let Some(fractional) = solution.iter().position(|&(_, value)| value < 1.0 - INTEGRALITY) else { break };
        let taken: Vec<Column> = solution[..=fractional].iter().map(|&(route, _)| route.clone()).collect();
        taken.iter().flat_map(|route| &route.stops).for_each(|&customer| is_fixed[customer] = true);
        let meets_fixed = |stops: &[usize]| stops.iter().any(|&customer| is_fixed[customer]);
        let meets_taken = |route: &Column| {
            route.stops.iter().any(|customer| taken.iter().any(|taken| taken.stops.contains(customer)))
        };
        relaxation.master.remove_routes(|_, route| meets_taken(route) && !taken.contains(route));
        for subproblem in &mut relaxation.subproblems {
            match subproblem {
                Subproblem::Graph(graph) => graph.drop_arcs(|from, to| is_fixed[from] || is_fixed[to]),
                Subproblem::Pool(pool) => *pool = pool.retain(|_, stops| !meets_fixed(stops)).into(),
            }
        }
        if relaxation.converge(&[PricingLevel::GREEDY], PRICINGS_PER_STEP).is_none() {
            break;
        }
    }
    relaxation.effort() - before
}
