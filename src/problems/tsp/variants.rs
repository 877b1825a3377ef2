//! A route with windows as a routing model, and one with a loose end as a plain one.

use good_lp::constraint;

use super::rules::Tsp;
use crate::core::error::Result;
use crate::core::route::Route;
use crate::engine::milp::Program;
use crate::problems::method::Task;
use crate::problems::rules::Rules;
use crate::problems::{routing, timing};
use crate::vrp::model::{Form, RoutingModel, VehicleType};

pub(super) fn to_model<'a>(task: &Task<'a, Tsp>) -> Result<RoutingModel<'a>> {
    let Task { rules, costs, context, .. } = *task;
    let vehicle = VehicleType::single(rules.start, (!rules.open).then_some(rules.end));
    let model = RoutingModel::new(context, costs, vec![vehicle], Form::AtLeastOneRoute);
    Ok(model.under(timing::rules(task, rules.timetable(), None, &rules.terminals())?))
}

/// Shows `work` the plain problem in which each loose end is one more node, whose legs are all free. `None` if the race ends
/// before that is set up.
pub(super) fn tied<T>(task: &Task<Tsp>, work: impl FnOnce(&Task<Tsp>) -> Result<T>) -> Result<Option<T>> {
    let (&Task { rules, costs, race, .. }, free) = (task, task.costs.nodes());
    race.require_memory(&race.options.method, 8.0 * (free as f64 + 1.0).powi(2))?;
    let cost = |from: usize, to: usize| if from == free || to == free { 0 } else { costs.get(from, to) };
    let (start, end) = (if rules.free_start { free } else { rules.start }, if rules.open { free } else { rules.end });
    let rules = &Tsp { fixed_edges: rules.fixed_edges.clone(), ..Tsp::path(start, end) };
    costs
        .tabulate(free + 1, costs.is_symmetric(), || race.is_over(), cost)
        .map(|costs| work(&Task { rules, costs: &costs, ..*task }))
        .transpose()
}

/// Runs a method on the problem that is [tied](tied).
pub(super) fn run_tied(task: &Task<Tsp>, run: impl FnOnce(&Task<Tsp>) -> Result<()>) -> Result<()> {
    let (rules, free) = (task.rules, task.costs.nodes());
    let tie = |route: Route| {
        Route::new([&[free][..rules.free_start.into()], &route.stops, &[free][..rules.open.into()]].concat())
    };
    let untie = |route: Route| Route::new(route.stops.into_iter().filter(|&stop| stop != free).collect::<Vec<_>>());
    let (tie, untie) = (
        |routes: Vec<Route>| routes.into_iter().map(tie).collect(),
        |routes: Vec<Route>| routes.into_iter().map(untie).collect(),
    );
    tied(task, |plain| task.race.recast(tie, untie, |race| run(&Task { race, ..*plain }))).map(drop)
}

/// With windows. Without sites there is one route, and the program has just its length.
pub(super) fn program(task: &Task<Tsp>) -> Result<Program> {
    let model = to_model(task)?;
    let mut program = routing::program(task, &model)?;
    if model.customers.is_empty() {
        let verdict = task.rules.judge(task.context, &mut model.routes(Vec::new()));
        let driven = program.variables.add(good_lp::variable().binary().name("direct"));
        program.objective.add_mul(
            task.context.scale.units(verdict.objective.filter(|_| verdict.valid).unwrap_or(0.0)) as f64,
            driven,
        );
        program.require("direct".to_owned(), constraint!(f64::from(u8::from(verdict.valid)) * driven == 1));
    }
    Ok(program)
}
