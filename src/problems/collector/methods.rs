//! The list of methods.

use super::exact::{branch_and_bound, exhaustive, relaxation};
use super::heuristics::improvements::{self, Improvement};
use super::heuristics::{divide, greedy, iterated};
use super::latency_model::{LatencyModel, ToLatencyModel};
use super::rules::Collector;
use super::{auto, model};
use crate::core::error::Result;
use crate::engine::milp::Program;
use crate::engine::race::Race;
use crate::problems::evidence::Evidence;
use crate::problems::method::Kind::{self, Construction, Exact, Search};
use crate::problems::method::{CLUSTER_SIZE, CLUSTER_TIME, Method, Task};
use crate::problems::method::{Catalogue, Solvable};

const IMPROVEMENTS: [(&str, Improvement); 3] =
    [("insert-opt", improvements::insert), ("swap", improvements::swap), ("2-opt", improvements::reverse)];

impl Solvable for Collector {
    fn catalogue() -> Catalogue<Self> {
        catalogue()
    }

    fn solve_certified(task: &Task<Self>) -> Result<Evidence> {
        solve_certified(task)
    }
}

pub(crate) fn catalogue<R: ToLatencyModel>() -> Catalogue<R> {
    Catalogue { methods: all(), improvements: IMPROVEMENTS.map(|(name, _)| name).into(), presolve, program }
}

pub(crate) fn solve_certified<R: ToLatencyModel>(task: &Task<R>) -> Result<Evidence> {
    let (model, catalogue) = (task.rules.to_model(task.context, task.costs)?, catalogue::<R>());
    if model.customers().len() < 2 || model.customers().len() <= task.race.shortcuts().latency_dp_sites {
        let auto = &catalogue.methods[0];
        presolve(task, auto);
        return if task.race.is_settled() {
            Ok(Evidence::None)
        } else {
            auto.run_on_task(task).map(|()| Evidence::None)
        };
    }
    relaxation::require_room(&model, task.race).map(|()| Evidence::Rounds(relaxation::prove(&model, task.race)))
}

fn all<R: ToLatencyModel>() -> Vec<Method<R>> {
    vec![
        method(Exact, "auto", "the method that suits the size; a route and a bound at any size", auto::run),
        method(
            Exact,
            relaxation::NAME,
            "Lagrangian ng-paths, arc elimination and a bounded DP; the fastest proofs",
            relaxation::run,
        ),
        method(
            Exact,
            branch_and_bound::NAME,
            "builds the route from its end, with a spanning-tree bound; up to about 22 sites",
            branch_and_bound::run,
        ),
        method(Exact, model::NAME, "a flow model on HiGHS, with lazy subtour cuts", model::run),
        method(Exact, exhaustive::NAME, "a DP over the subsets of the sites; up to about 22", exhaustive::run),
        method(
            Search,
            iterated::NAME,
            "iterated local search with 2-opt and or-opt moves on neighbour lists",
            |model, race| {
                iterated::run(model, race, |_| ());
                Ok(())
            },
        ),
        construction(
            divide::NAME,
            "clusters the sites, orders the clusters and solves each, recursively",
            divide::build,
        )
        .taking(&[CLUSTER_SIZE, CLUSTER_TIME]),
        construction("reverse-greedy", "from the end backwards, always to the nearest site", |model, _, race| {
            Ok(greedy::backwards(model, race.stop()))
        }),
        construction(
            "weighted-greedy",
            "from the start, to the site that adds the least estimated work",
            |model, _, race| Ok(greedy::forwards(model, race.stop())),
        ),
        construction("tsp-tour", "a Lin-Kernighan tour, in its better direction", |model, _, race| {
            Ok(model.shortest_order(race, race.stop()))
        }),
    ]
}

fn program<R: ToLatencyModel>(task: &Task<R>) -> Result<Program> {
    Ok(model::compact(&task.rules.to_model(task.context, task.costs)?))
}

fn method<R: ToLatencyModel>(
    kind: Kind,
    name: &str,
    summary: &str,
    run: fn(&LatencyModel, &Race) -> Result<()>,
) -> Method<R> {
    Method::new(kind, name, summary, move |task: &Task<R>| {
        run(&task.rules.to_model(task.context, task.costs)?, task.race)
    })
}

/// Builds an order, given where the instance's nodes lie if it says.
type Build = fn(&LatencyModel, Option<Vec<[f64; 2]>>, &Race) -> Result<Vec<usize>>;

/// The method that builds an order and applies the chosen improvements to it.
fn construction<R: ToLatencyModel>(name: &str, summary: &str, build: Build) -> Method<R> {
    Method::new(Construction, name, summary, move |task: &Task<R>| {
        let (model, race) = (task.rules.to_model(task.context, task.costs)?, task.race);
        let order = build(&model, task.context.distances.positions(), race)?;
        let chosen =
            race.options.improve.iter().flat_map(|name| IMPROVEMENTS.into_iter().filter(move |known| known.0 == name));
        let steps: Vec<Improvement> = chosen.map(|(_, step)| step).collect();
        race.offer(
            &race.options.method,
            model.routes(&improvements::apply(&model, (0, 0), model.weights[0], order, &steps, race.stop())),
        );
        Ok(())
    })
}

/// The other methods may assume two sites.
fn presolve<R: ToLatencyModel>(task: &Task<R>, method: &Method<R>) {
    if let Ok(model) = task.rules.to_model(task.context, task.costs)
        && model.customers().len() < 2
    {
        let order: Vec<usize> = model.customers().collect();
        task.race.offer(&method.name, model.routes(&order));
        if method.kind == Exact {
            task.race.prove(&method.name, model.objective(&order));
        }
        task.race.retire();
    }
}
