//! The routing problems, and what to do with one: solve it, merge solutions, check a solution, list its methods.

mod audit;
pub(crate) mod collector;
pub(crate) mod cvrp;
#[cfg(test)]
mod fault_tests;
mod instance;
pub(crate) mod latency;
mod method;
pub(crate) mod mtsp;
pub(crate) mod op;
pub(crate) mod periodic;
mod shared;
pub(crate) mod trips;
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
use crate::core::outcome::{Merging, Outcome};
use crate::core::route::Route;
use crate::core::scale::{Goal, Scale};
use crate::engine::milp::{self, Program};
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

    /// The integer program with all its constraints, polynomially many, and with names.
    fn program(task: &Task<Self>) -> Result<Program>;

    /// The names that `--improve` takes.
    fn improvements() -> Vec<&'static str> {
        Vec::new()
    }

    /// A chance to find a solution on a road network before the long wait for all its shortest paths.
    fn before_all_distances(&self, _instance: &Instance, _method: &Method<Self>, _race: &Race) {}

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
            $crate::problems::Problem::Cvrp($rules) => $body,
            $crate::problems::Problem::Trips($rules) => $body,
            $crate::problems::Problem::Collector($rules) => $body,
            $crate::problems::Problem::Latency($rules) => $body,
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
    match instance.problem() {
        Problem::Tsp(rules) if options.certificate => tsp::certify(rules, instance, options),
        other if options.certificate => {
            Err(Error::Unsupported(format!("certificates are for tsp, not for {}", other.name())))
        }
        problem => with_rules!(problem, rules => solve_by(rules, instance, options)),
    }
}

fn solve_by<R: Rules>(rules: &R, instance: &Instance, options: &Options) -> Result<Outcome> {
    let method = Method::<R>::chosen(options)?;
    conduct(rules, instance, options, |race| {
        if method.is_sparse && instance.distances().nodes() > 3 {
            return (method.run)(&Task {
                rules,
                instance,
                costs: &Costs::none(instance.distances(), instance.scale),
                race,
            });
        }
        if instance.distances().roads().is_some() {
            rules.before_all_distances(instance, &method, race);
        }
        let Some(costs) = &all_costs(instance, race)? else { return Ok(()) };
        let task = Task { rules, instance, costs, race };
        R::presolve(&task, &method);
        if race.is_settled() { Ok(()) } else { (method.run)(&task) }
    })
}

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
    match instance.problem() {
        _ if options.certificate => Err(Error::input("a merge proves nothing, so it has no certificate")),
        Problem::Tsp(_) if options.runs_of.as_ref().is_some_and(|name| name != "heuristic") => {
            Err(Error::input("the runs of a tsp merge are those of `heuristic`"))
        }
        Problem::Tsp(rules) => merge_by(rules, instance, solutions, runs, options, |task, solutions, runs| {
            Ok(tsp::merge(task, solutions.iter().map(|routes| routes[0].stops.clone()).collect(), runs))
        }),
        Problem::Cvrp(rules) => merge_by(rules, instance, solutions, runs, options, cvrp::merge),
        Problem::Trips(rules) => merge_by(rules, instance, solutions, runs, options, cvrp::merge),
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
    let mut merging = None;
    let outcome = conduct(rules, instance, &options.clone().method("merge"), |race| {
        if let Some(at) = solutions.iter().position(|&routes| !race.offer("input", routes.clone())) {
            let violations = check(instance, solutions[at]).violations;
            return Err(Error::input(format!("solutions[{at}] is not valid: {}", violations.join("; "))));
        }
        if let Some(costs) = &all_costs(instance, race)? {
            merging = merge(&Task { rules, instance, costs, race }, &solutions, runs)?;
        }
        Ok(())
    })?;
    Ok(Outcome { merging, ..outcome })
}

/// Sets up a race with the problem's checker and the warm start, has `run` run it, and reports the result.
fn conduct<R: Rules>(
    rules: &R,
    instance: &Instance,
    options: &Options,
    run: impl FnOnce(&Race) -> Result<()>,
) -> Result<Outcome> {
    if !(0.0..=1.0).contains(&options.gap) {
        return Err(Error::input(format!("the gap is a fraction from 0 to 1, not {}", options.gap)));
    } else if options.paths && instance.distances().roads().is_none() {
        return Err(Error::input("paths need a road network"));
    }
    for (what, amount) in [("the outlier threshold", options.outlier_threshold), ("the number of edges", options.edges)]
    {
        amount.iter().try_for_each(|&amount| instance::require_amount(what, amount))?;
    }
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
    run(&race)?;
    let mut outcome = race.finish(R::NAME)?;
    for route in &mut outcome.routes {
        route.paths =
            options.paths.then(|| route.legs().filter_map(|(from, to)| instance.distances().path(from, to)).collect());
    }
    Ok(outcome)
}

/// The costs between all nodes. `None` if the race ends during the shortest paths of a road network, or if there is no
/// room for those but a solution has been found without them.
fn all_costs<'a>(instance: &'a Instance, race: &Race) -> Result<Option<Costs<'a>>> {
    let distances = instance.distances();
    match race.require_memory(&race.options.method, Costs::bytes(distances)) {
        Err(error) if race.has_incumbent() && distances.roads().is_some() => {
            race.explain(error.to_string());
            return Ok(None);
        }
        room => room?,
    }
    if let Some(roads) = distances.roads() {
        race.for_each(distances.nodes(), |from| roads.fill_row(from));
        if race.is_over() {
            race.explain("the limit came before all shortest paths were computed");
            return Ok(None);
        }
        race.count_distances(None);
    }
    Ok(Some(Costs::new(distances, instance.scale)))
}

/// The instance's integer program, for another solver.
pub(crate) fn program(instance: &Instance) -> Result<Program> {
    milp::require_exportable(instance.distances().nodes().pow(2))?;
    let options = Options::new();
    let race = &Race::new(&options, instance.goal, &|_| None);
    let costs = &all_costs(instance, race)?.ok_or_else(|| Error::Internal("a race without limits ended".into()))?;
    with_rules!(instance.problem(), rules => Rules::program(&Task { rules, instance, costs, race }))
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
        Method::<cvrp::Cvrp>::listed(),
        Method::<trips::Trips>::listed(),
        Method::<collector::Collector>::listed(),
        Method::<latency::Latency>::listed(),
    ]
    .concat()
}
