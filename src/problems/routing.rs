//! How a problem that states itself as a [routing model](crate::vrp::model) gets its methods, its program and its evidence.

use super::evidence::Evidence;
use super::method::{Catalogue, Kind, Method, Solvable, Task};
use super::obstacles;
use super::rules::Rules;
use super::timetable::Timetable;
use crate::core::costs::FORBIDDEN;
use crate::core::error::Result;
use crate::engine::milp::Program;
use crate::vrp::exact::milp;
use crate::vrp::methods::{self, Record};
use crate::vrp::model::{Obstacle, RouteGraph, RoutingModel};

/// The obstacles take time and memory in the square of the customers, for each depot.
const EXAMINED_ARCS: usize = 10_000_000;

/// A problem that is a case of the routing model.
pub(crate) trait Routed: Rules {
    fn to_model<'a>(task: &Task<'a, Self>) -> Result<RoutingModel<'a>>;

    fn methods() -> Vec<Method<Self>>;

    /// The names of the improvements that may follow a construction.
    fn improvements() -> Vec<&'static str> {
        Vec::new()
    }

    /// The user's times, for the words of an obstacle.
    fn times(&self) -> Timetable<'_> {
        Timetable::default()
    }

    /// Why there is no solution, if that is plain before a method of this kind runs. It may offer a first solution instead.
    fn presolve(_task: &Task<Self>, _model: &RoutingModel, _kind: Kind) -> Option<String> {
        None
    }

    /// Why there is no solution, once an exact method has proved that there is none.
    fn explain_infeasibility(_task: &Task<Self>, _model: &RoutingModel) -> Option<String> {
        None
    }
}

impl<R: Routed> Solvable for R {
    fn catalogue() -> Catalogue<Self> {
        Catalogue {
            methods: R::methods(),
            improvements: R::improvements(),
            presolve: |_, _| (),
            program: |task| program(task, &R::to_model(task)?),
        }
    }

    fn attempt(task: &Task<Self>, catalogue: &Catalogue<Self>, method: &Method<Self>) -> Result<()> {
        let race = task.race;
        let model = R::to_model(task)?;
        catalogue.require_support(method, &model)?;
        if let Some(cause) = R::presolve(task, &model, method.kind) {
            method.give_up(race, cause);
            return Ok(());
        }
        run(task, method, &model, task.rules.times())?;
        if method.kind == Kind::Exact
            && race.bound() >= FORBIDDEN
            && let Some(cause) = R::explain_infeasibility(task, &model)
        {
            race.explain(cause);
        }
        Ok(())
    }

    fn solve_certified(task: &Task<Self>) -> Result<Evidence> {
        solve_certified(task, &R::to_model(task)?)
    }
}

/// Settles what is trivial or plainly infeasible in any model, and then runs a method that supports this one.
pub(super) fn run<R: Rules>(task: &Task<R>, method: &Method<R>, model: &RoutingModel, times: Timetable) -> Result<()> {
    let race = task.race;
    let reduced;
    let model = match blocked_customers(task, model).as_slice() {
        [] => model,
        blocked if model.objective.is_selective() => {
            let is_served = |customer: &usize| blocked.binary_search_by_key(customer, |&(node, _)| node).is_err();
            reduced = RoutingModel {
                customers: model.customers.iter().copied().filter(is_served).collect(),
                ..model.clone()
            };
            &reduced
        }
        &[(node, obstacle), ..] => {
            method.give_up(race, obstacles::in_words(obstacle, node, times, task.context));
            return Ok(());
        }
    };
    let has_nothing_to_choose = model.customers.is_empty() && !model.has_route_per_vehicle();
    if model.objective.is_selective() || has_nothing_to_choose {
        let mut routes = model.routes(Vec::new());
        if !race.offer("the trip without sites", routes.clone()) && has_nothing_to_choose {
            method.give_up(race, task.rules.judge(task.context, &mut routes).violations.join("; "));
        }
    }
    if has_nothing_to_choose {
        if method.kind == Kind::Exact {
            race.prove(&method.name, race.cutoff());
        }
        race.retire();
    }
    if race.is_settled() {
        return Ok(());
    }
    model.with_round_trips(race, |model| method.run_on_model(model, race))
}

/// The customers that no vehicle of a fleet with side rules can serve, where that is affordable to find out.
fn blocked_customers<R>(task: &Task<R>, model: &RoutingModel) -> Vec<(usize, Obstacle)> {
    let is_examined = !model.has_route_per_vehicle()
        && !model.is_load_only()
        && model.agents * model.vertices().pow(2) <= EXAMINED_ARCS
        && task.race.has_memory(2.0 * model.agents as f64 * RouteGraph::bytes(model.customers.len()));
    let obstacles = is_examined.then(|| model.obstacles(task.race.stop())).flatten().unwrap_or_default();
    model.customers.iter().zip(obstacles).filter_map(|(&node, obstacle)| Some((node, obstacle?))).collect()
}

pub(super) fn solve_certified<R>(task: &Task<R>, model: &RoutingModel) -> Result<Evidence> {
    model.with_round_trips(task.race, |model| {
        Ok(match methods::solve_certified(model, task.race)? {
            Record::Arcs(record) => Evidence::Legs(record),
            Record::Routes(record) => Evidence::Trips(record),
        })
    })
}

pub(super) fn program<R>(task: &Task<R>, model: &RoutingModel) -> Result<Program> {
    // Where travel is free, the limit is on the time.
    let scale = if model.objective.is_score() { task.context.clock } else { task.context.scale };
    model.with_round_trips(task.race, |model| milp::compact(model, scale))
}
