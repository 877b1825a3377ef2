//! The routing problems, and the three things to do with one: solve it, check a solution, list its methods.

mod audit;
mod instance;
mod method;
pub(crate) mod mtsp;
pub(crate) mod op;
pub(crate) mod periodic;
mod shared;
pub(crate) mod tsp;

pub use audit::Verdict;
pub(crate) use instance::MOST_AGENTS;
pub use instance::{Instance, Problem};
pub use method::MethodInfo;

use self::audit::Audit;
use self::method::Method;
use crate::core::costs::Costs;
use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::Outcome;
use crate::core::route::Route;
use crate::core::scale::{Goal, Scale};
use crate::engine::race::Race;

/// What makes a problem: its data, its checker and its methods.
pub(crate) trait Rules: Sized + Sync {
    const NAME: &'static str;

    /// Checks the problem's data against the distances, and chooses the scales of its lengths and its objective.
    fn scales(&self, distances: &Distances) -> Result<(Scale, Goal)>;

    /// The checker. It reports each broken rule to the audit, fills in the routes' costs and returns the objective.
    /// Every stop is a node. It reads the user's numbers and shares no code with the solvers.
    fn check(&self, audit: &mut Audit, routes: &mut [Route]) -> f64;

    fn methods() -> Vec<Method<Self>>;

    /// The names that `--improve` takes.
    fn improvements() -> Vec<&'static str> {
        Vec::new()
    }

    /// Settles what is trivial or plainly infeasible, before any method runs.
    fn presolve(task: &Task<Self>, method: &Method<Self>);
}

/// What a method is given.
pub(crate) struct Task<'a, R> {
    pub(crate) rules: &'a R,
    pub(crate) instance: &'a Instance,
    pub(crate) costs: &'a Costs<'a>,
    pub(crate) race: &'a Race<'a>,
}

/// Evaluates `$body` with `$rules` bound to whichever problem it is.
macro_rules! with_rules {
    ($problem:expr, $rules:ident => $body:expr) => {
        match $problem {
            $crate::problems::Problem::Tsp($rules) => $body,
            $crate::problems::Problem::Orienteering($rules) => $body,
            $crate::problems::Problem::Periodic($rules) => $body,
            $crate::problems::Problem::Mtsp($rules) => $body,
        }
    };
}
pub(crate) use with_rules;

/// Solves an instance. A limit or a cancellation is no error: the outcome then has the best solution and bound so far.
///
/// ```
/// use tourbound::{Distances, Instance, Options, Status, Tsp};
///
/// let distances = Distances::from_matrix([[0.0, 1.0, 9.0], [9.0, 0.0, 2.0], [3.0, 9.0, 0.0]])?;
/// let outcome = tourbound::solve(&Instance::new(distances, Tsp::tour())?, &Options::new())?;
/// assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(6.0)));
/// assert_eq!(outcome.routes[0].stops, [0, 1, 2, 0]);
/// # Ok::<(), tourbound::Error>(())
/// ```
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome> {
    with_rules!(instance.problem(), rules => solve_by(rules, instance, options))
}

fn solve_by<R: Rules>(rules: &R, instance: &Instance, options: &Options) -> Result<Outcome> {
    let method = Method::<R>::chosen(options)?;
    if !(0.0..=1.0).contains(&options.gap) {
        return Err(Error::input(format!("the gap is a fraction from 0 to 1, not {}", options.gap)));
    }
    options
        .outlier_threshold
        .iter()
        .try_for_each(|&factor| instance::require_amount("the outlier threshold", factor))?;
    let referee = |routes: &mut [Route]| {
        let verdict = Audit::run(rules, instance, routes);
        verdict.objective.filter(|_| verdict.valid)
    };
    let race = Race::new(options, instance.goal, &referee);
    if let Some(routes) = &options.warm_start
        && !race.offer("warm start", routes.clone())
    {
        let violations = check(instance, routes).violations;
        return Err(Error::input(format!("the warm start is not a valid solution: {}", violations.join("; "))));
    }
    race.require_memory(&method.name, Costs::bytes(instance.distances()))?;
    let task = Task { rules, instance, costs: &Costs::new(instance.distances(), instance.scale), race: &race };
    R::presolve(&task, &method);
    if !race.is_settled() {
        (method.run)(&task)?;
    }
    race.finish(R::NAME)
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
    with_rules!(instance.problem(), rules => Audit::run(rules, instance, &mut routes.to_vec()))
}

/// The methods of every problem. Of the successive-augmentation procedures, only those with a name in the literature.
pub fn methods() -> Vec<MethodInfo> {
    [
        Method::<tsp::Tsp>::listed(),
        Method::<op::Orienteering>::listed(),
        Method::<periodic::Periodic>::listed(),
        Method::<mtsp::Mtsp>::listed(),
    ]
    .concat()
}
