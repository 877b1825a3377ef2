//! From an instance to its problem's checker, methods and integer program.

use super::conduct::{all_costs, conduct};
use super::instance::Instance;
use super::problem::{Problem, with_rules};
use crate::core::context::Context;
use crate::core::costs::{Cost, Costs};
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::Outcome;
use crate::core::route::Route;
use crate::engine::milp::{self, Program};
use crate::engine::race::Race;
use crate::problems::audit::Verdict;
use crate::problems::evidence::Evidence;
use crate::problems::method::{Solvable, Task};
use crate::problems::rules::Rules;

/// Without a certificate.
pub(crate) fn solve(instance: &Instance, options: &Options) -> Result<Outcome> {
    solve_certified(instance, options).map(|testimony| testimony.outcome)
}

pub(crate) struct Testimony {
    pub(crate) outcome: Outcome,
    /// In units, and below all others if there is none.
    pub(crate) bound: Cost,
    /// If the options ask for a certificate.
    pub(crate) evidence: Evidence,
}

pub(crate) fn solve_certified(instance: &Instance, options: &Options) -> Result<Testimony> {
    with_rules!(instance.problem(), rules => solve_by(rules, instance.context(), options))
}

fn solve_by<R: Solvable>(rules: &R, context: Context, options: &Options) -> Result<Testimony> {
    let catalogue = R::catalogue();
    let (method, mut evidence, mut bound) = (catalogue.chosen(rules, options)?, Evidence::None, Cost::MIN);
    let mut run = |race: &Race| {
        if method.is_sparse && context.distances.nodes() > 3 {
            return method.run_on_task(&Task {
                rules,
                context,
                costs: &Costs::none(context.distances, context.scale),
                race,
            });
        }
        if context.distances.roads().is_some() {
            rules.before_all_distances(context, method, race);
        }
        let Some(costs) = &all_costs(context, race)? else { return Ok(()) };
        let task = &Task { rules, context, costs, race };
        if options.certificate {
            R::solve_certified(task).map(|found| evidence = found)
        } else {
            R::attempt(task, &catalogue, method)
        }
    };
    let outcome = conduct(rules, context, options, |race| run(race).map(|()| bound = race.bound().min(race.cutoff())))?;
    Ok(Testimony { outcome, bound, evidence })
}

/// The instance's integer program, for another solver.
pub(crate) fn program(instance: &Instance) -> Result<Program> {
    fn of<R: Solvable>(task: &Task<R>) -> Result<Program> {
        (R::catalogue().program)(task)
    }
    milp::require_exportable(instance.distances().nodes().pow(2))?;
    let (context, options) = (instance.context(), Options::new());
    let race = &Race::new(&options, context.goal, &|_| None);
    let costs = &all_costs(context, race)?.ok_or_else(|| Error::Internal("a race without limits ended".into()))?;
    with_rules!(instance.problem(), rules => of(&Task { rules, context, costs, race }))
}

/// Recomputes a solution, and names every rule that it breaks.
///
/// ```
/// use tourbound::{Distances, Instance, Metric, Route, Tsp};
///
/// let square = Distances::from_coords([[0.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, 0.0]], Metric::Euclidean)?;
/// let instance = Instance::new(square, Tsp::tour())?;
/// assert_eq!(tourbound::check(&instance, &[Route::new([0, 1, 2, 3, 0])]).objective, Some(4.0));
/// assert_eq!(tourbound::check(&instance, &[Route::new([0, 1, 2, 0])]).violations, ["node 3 is not visited"]);
/// # Ok::<(), tourbound::Error>(())
/// ```
pub fn check(instance: &Instance, routes: &[Route]) -> Verdict {
    completed(instance, routes).1
}

/// The routes with the costs, times and loads that the checker finds, and its verdict.
pub(crate) fn completed(instance: &Instance, routes: &[Route]) -> (Vec<Route>, Verdict) {
    let mut routes: Vec<Route> =
        routes.iter().map(|route| Route { arrivals: None, loads: None, ..route.clone() }).collect();
    let verdict = with_rules!(instance.problem(), rules => rules.judge(instance.context(), &mut routes));
    (routes, verdict)
}
