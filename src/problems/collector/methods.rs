//! The list of methods.

use super::exact::{branch_and_bound, exhaustive, relaxation};
use super::haul::{Haul, Loaded};
use super::heuristics::improvements::{self, Improvement};
use super::heuristics::{divide, greedy, iterated};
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

pub(crate) fn catalogue<R: Loaded>() -> Catalogue<R> {
    Catalogue { methods: all(), improvements: IMPROVEMENTS.map(|(name, _)| name).into(), presolve, program }
}

pub(crate) fn solve_certified<R: Loaded>(task: &Task<R>) -> Result<Evidence> {
    let (haul, catalogue) = (task.rules.haul(task.context, task.costs)?, catalogue::<R>());
    if haul.sites().len() < 2 || haul.sites().len() <= task.race.shortcuts().latency_dp_sites {
        let auto = &catalogue.methods[0];
        presolve(task, auto);
        return if task.race.is_settled() { Ok(Evidence::None) } else { (auto.run)(task).map(|()| Evidence::None) };
    }
    relaxation::require_room(&haul, task.race).map(|()| Evidence::Rounds(relaxation::prove(&haul, task.race)))
}

fn all<R: Loaded>() -> Vec<Method<R>> {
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
            |haul, race| {
                iterated::run(haul, race, |_| ());
                Ok(())
            },
        ),
        construction(
            divide::NAME,
            "clusters the sites, orders the clusters and solves each, recursively",
            divide::build,
        )
        .taking(&[CLUSTER_SIZE, CLUSTER_TIME]),
        construction("reverse-greedy", "from the end backwards, always to the nearest site", |haul, _, race| {
            Ok(greedy::backwards(haul, race.stop()))
        }),
        construction(
            "weighted-greedy",
            "from the start, to the site that adds the least estimated work",
            |haul, _, race| Ok(greedy::forwards(haul, race.stop())),
        ),
        construction("tsp-tour", "a Lin-Kernighan tour, in its better direction", |haul, _, race| {
            Ok(haul.shortest_order(race, race.stop()))
        }),
    ]
}

fn program<R: Loaded>(task: &Task<R>) -> Result<Program> {
    Ok(model::compact(&task.rules.haul(task.context, task.costs)?))
}

fn method<R: Loaded>(kind: Kind, name: &str, summary: &str, run: fn(&Haul, &Race) -> Result<()>) -> Method<R> {
    Method::new(kind, name, summary, move |task: &Task<R>| run(&task.rules.haul(task.context, task.costs)?, task.race))
}

/// Builds an order, given where the instance's nodes lie if it says.
type Build = fn(&Haul, Option<Vec<[f64; 2]>>, &Race) -> Result<Vec<usize>>;

/// The method that builds an order and applies the chosen improvements to it.
fn construction<R: Loaded>(name: &str, summary: &str, build: Build) -> Method<R> {
    Method::new(Construction, name, summary, move |task: &Task<R>| {
        let (haul, race) = (task.rules.haul(task.context, task.costs)?, task.race);
        let order = build(&haul, task.context.distances.positions(), race)?;
        let chosen =
            race.options.improve.iter().flat_map(|name| IMPROVEMENTS.into_iter().filter(move |known| known.0 == name));
        let steps: Vec<Improvement> = chosen.map(|(_, step)| step).collect();
        race.offer(
            &race.options.method,
            haul.routes(&improvements::apply(&haul, (0, 0), haul.weights[0], order, &steps, race.stop())),
        );
        Ok(())
    })
}

/// The other methods may assume two sites.
fn presolve<R: Loaded>(task: &Task<R>, method: &Method<R>) {
    if let Ok(haul) = task.rules.haul(task.context, task.costs)
        && haul.sites().len() < 2
    {
        let order: Vec<usize> = haul.sites().collect();
        task.race.offer(&method.name, haul.routes(&order));
        if method.kind == Exact {
            task.race.prove(&method.name, haul.objective(&order));
        }
        task.race.retire();
    }
}
