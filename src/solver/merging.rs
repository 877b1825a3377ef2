//! The best solution in the union of some solutions.

use super::conduct::{all_costs, conduct};
use super::instance::Instance;
use super::problem::Problem;
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::{Merging, Outcome};
use crate::core::route::Route;
use crate::problems::method::Task;
use crate::problems::rules::Rules;
use crate::problems::{cvrp, tsp};

/// Finds the best solution in the union of some solutions, and of those that so many `runs` of a heuristic make.
/// It takes the problems `tsp`, `cvrp` and `trips`.
///
/// The result is optimal in the union only, so its status is `Feasible` unless a bound on the whole instance meets it.
/// The options' limits apply, and their method does not.
///
/// ```
/// use tourbound::{Options, Route};
///
/// let ladder = tourbound::parse_instance(r#"{"coords": [[0,0], [1,0], [2,0], [3,0], [4,0], [4,1], [3,1], [2,1], [1,1], [0,1]]}"#)?;
/// let tours = [[0, 2, 1, 3, 4, 5, 6, 7, 8, 9, 0], [0, 1, 2, 3, 4, 5, 7, 6, 8, 9, 0]].map(|stops| vec![Route::new(stops)]);
/// let outcome = tourbound::merge(&ladder, &tours, 0, &Options::new())?;
/// assert_eq!((outcome.merging.map(|report| report.best_input), outcome.objective), (Some(12.0), Some(10.0)));
/// # Ok::<(), tourbound::Error>(())
/// ```
pub fn merge(instance: &Instance, solutions: &[Vec<Route>], runs: usize, options: &Options) -> Result<Outcome> {
    if let Some(field) = instance.problem().variant() {
        return Err(Error::Unsupported(format!("merging cannot honour `{field}`")));
    }
    match instance.problem() {
        _ if options.certificate => Err(Error::input("a merge proves nothing, so it has no certificate")),
        Problem::Tsp(_) if options.runs_of.as_ref().is_some_and(|name| name != "heuristic") => {
            Err(Error::input("the runs of a tsp merge are those of `heuristic`"))
        }
        Problem::Tsp(rules) => merge_by(rules, instance, solutions, runs, options, |task, solutions, runs| {
            Ok(tsp::merging::merge(task, solutions.iter().map(|routes| routes[0].stops.clone()).collect(), runs))
        }),
        Problem::Cvrp(rules) => merge_by(rules, instance, solutions, runs, options, cvrp::merging::merge),
        Problem::Trips(rules) => merge_by(rules, instance, solutions, runs, options, cvrp::merging::merge),
        other => {
            Err(Error::Unsupported(format!("merging is for the problems tsp, cvrp and trips, not {}", other.name())))
        }
    }
}

fn merge_by<R: Rules>(
    rules: &R,
    instance: &Instance,
    solutions: &[Vec<Route>],
    runs: usize,
    options: &Options,
    merge: impl FnOnce(&Task<R>, &[&Vec<Route>], usize) -> Result<Option<Merging>>,
) -> Result<Outcome> {
    let solutions: Vec<&Vec<Route>> = solutions.iter().chain(&options.warm_start).collect();
    if solutions.is_empty() && runs == 0 {
        return Err(Error::input("there is nothing to merge: give solutions, or a number of runs"));
    }
    let (context, mut merging) = (instance.context(), None);
    let outcome = conduct(rules, context, &options.clone().method("merge"), |race| {
        if let Some(at) = solutions.iter().position(|&routes| !race.offer("input", routes.clone())) {
            let violations = rules.judge(context, &mut solutions[at].clone()).violations;
            return Err(Error::input(format!("solutions[{at}] is not valid: {}", violations.join("; "))));
        }
        if let Some(costs) = &all_costs(context, race)? {
            merging = merge(&Task { rules, context, costs, race }, &solutions, runs)?;
        }
        Ok(())
    })?;
    Ok(Outcome { merging, ..outcome })
}
