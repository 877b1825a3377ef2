//! From an instance to its problem's checker, methods and integer program.

use super::conduct::{all_costs, conduct};
use super::instance::Instance;
use super::problem::{Problem, with_rules};
use crate::core::costs::Costs;
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::Outcome;
use crate::core::route::Route;
use crate::core::scene::Scene;
use crate::engine::milp::{self, Program};
use crate::engine::race::Race;
use crate::problems::audit::Verdict;
use crate::problems::method::{Solvable, Task};
use crate::problems::rules::Rules;
use crate::problems::tsp::{Tsp, certificate};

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
        Problem::Tsp(rules) if options.certificate => certify(rules, instance.scene(), options),
        other if options.certificate => {
            Err(Error::Unsupported(format!("certificates are for tsp, not for {}", other.name())))
        }
        problem => with_rules!(problem, rules => solve_by(rules, instance.scene(), options)),
    }
}

fn solve_by<R: Solvable>(rules: &R, scene: Scene, options: &Options) -> Result<Outcome> {
    let catalogue = R::catalogue();
    let method = catalogue.chosen(rules, options)?;
    conduct(rules, scene, options, |race| {
        if method.is_sparse && scene.distances.nodes() > 3 {
            return (method.run)(&Task { rules, scene, costs: &Costs::none(scene.distances, scene.scale), race });
        }
        if scene.distances.roads().is_some() {
            rules.before_all_distances(scene, method, race);
        }
        let Some(costs) = &all_costs(scene, race)? else { return Ok(()) };
        R::attempt(&Task { rules, scene, costs, race }, &catalogue, method)
    })
}

fn certify(rules: &Tsp, scene: Scene, options: &Options) -> Result<Outcome> {
    let catalogue = Tsp::catalogue();
    let method = catalogue.chosen(rules, options)?;
    if let Some(field) = rules.variant() {
        return Err(Error::Unsupported(format!("a certificate cannot honour `{field}`")));
    }
    certificate::require_fit(method, scene.distances)?;
    let (mut record, mut bound) = Default::default();
    let outcome = conduct(rules, scene, options, |race| {
        if let Some(costs) = &all_costs(scene, race)? {
            record = certificate::prove(&Task { rules, scene, costs, race }, method)?;
        }
        bound = race.bound().clamp(0, race.cutoff().max(0));
        Ok(())
    })?;
    Ok(Outcome { certificate: Some(certificate::write(scene, &record, bound, outcome.routes.first())?), ..outcome })
}

/// The instance's integer program, for another solver.
pub(crate) fn program(instance: &Instance) -> Result<Program> {
    fn of<R: Solvable>(task: &Task<R>) -> Result<Program> {
        (R::catalogue().program)(task)
    }
    milp::require_exportable(instance.distances().nodes().pow(2))?;
    let (scene, options) = (instance.scene(), Options::new());
    let race = &Race::new(&options, scene.goal, &|_| None);
    let costs = &all_costs(scene, race)?.ok_or_else(|| Error::Internal("a race without limits ended".into()))?;
    with_rules!(instance.problem(), rules => of(&Task { rules, scene, costs, race }))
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
    let verdict = with_rules!(instance.problem(), rules => rules.judge(instance.scene(), &mut routes));
    (routes, verdict)
}
