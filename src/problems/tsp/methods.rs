//! The list of methods, and what `auto` runs.

use super::obstacles;
use super::rules::Tsp;
use super::{augmentation, evidence, model, sparse, variants};
use crate::core::context::Context;
use crate::core::error::Result;
use crate::core::route::Route;
use crate::engine::milp::Program;
use crate::engine::race::Race;
use crate::problems::evidence::Evidence;
use crate::problems::method::Kind::{self, Construction, Exact, Search};
use crate::problems::method::{CONVEX_HULL, Method, Task};
use crate::problems::method::{Catalogue, Solvable};
use crate::problems::routing;
use crate::problems::rules::Rules;
use crate::tsp::exact::proof::prove;
use crate::tsp::exact::{assignment_bound, branch_and_cut, enumeration, held_karp, tree_bound, tree_dp};
use crate::tsp::graph::Graph;
use crate::tsp::heuristics::improvements::{IMPROVEMENTS, Improvement};
use crate::tsp::heuristics::{chained, greedy, nearest_neighbour};
use crate::vrp::methods::{AUTO, HEURISTIC, MILP, SUBSET_DP, TIME_WINDOW_LABELS};

impl Solvable for Tsp {
    fn catalogue() -> Catalogue<Self> {
        Catalogue {
            methods: all(),
            improvements: IMPROVEMENTS.map(|improvement| improvement.name).into(),
            presolve,
            program,
        }
    }

    fn solve_certified(task: &Task<Self>) -> Result<Evidence> {
        evidence::solve_certified(task)
    }

    fn unsupported_feature(&self, method: &Method<Self>) -> Option<&'static str> {
        self.variant().filter(|_| if self.windows.is_some() { !method.takes_models() } else { method.is_sparse })
    }

    fn attempt(task: &Task<Self>, catalogue: &Catalogue<Self>, method: &Method<Self>) -> Result<()> {
        match task.rules.variant() {
            Some(_) if task.rules.windows.is_some() => {
                let model = variants::to_model(task)?;
                catalogue.require_support(method, &model)?;
                routing::run(task, method, &model, task.rules.timetable())
            }
            Some(_) => variants::run_tied(task, |plain| catalogue.run(plain, method)),
            None => catalogue.run(task, method),
        }
    }

    /// The open-ended methods start from the tour of `sparse` where all distances would take long.
    fn before_all_distances(&self, context: Context, method: &Method<Self>, race: &Race) {
        if context.distances.nodes() >= 1000
            && self.variant().is_none()
            && ["auto", chained::NAME].contains(&method.name.as_str())
        {
            sparse::search(context, self.course(), race);
        }
    }
}

fn program(task: &Task<Tsp>) -> Result<Program> {
    match task.rules.variant() {
        Some(_) if task.rules.windows.is_some() => variants::program(task),
        Some(_) => variants::tied(task, |plain| Ok(model::compact(plain))).map(Option::unwrap_or_default),
        None => Ok(model::compact(task)),
    }
}

fn all() -> Vec<Method<Tsp>> {
    let mut methods = vec![
        Method::new(Exact, "auto", "races the methods that suit the size; a tour and a bound at any size", auto)
            .or_on_model(AUTO),
        on_graph(
            Exact,
            branch_and_cut::NAME,
            "subtour, blossom and comb cuts; the fastest proofs",
            branch_and_cut::run,
        ),
        on_graph(
            Exact,
            tree_bound::NAME,
            "1-tree bounds, assignment bounds if asymmetric, or bounded labels with windows; no LP",
            branch_and_bound,
        )
        .or_on_model(TIME_WINDOW_LABELS),
        Method::new(
            Exact,
            model::NAME,
            "the Dantzig-Fulkerson-Johnson model on HiGHS, with lazy subtour cuts",
            model::run,
        )
        .or_on_model(MILP),
        Method::new(
            Exact,
            held_karp::NAME,
            "the Held-Karp DP over subsets; up to about 25 nodes",
            |task: &Task<Tsp>| held_karp::run(task.costs, task.rules.course(), task.race),
        )
        .or_on_model(SUBSET_DP),
        on_graph(
            Exact,
            tree_dp::NAME,
            "a DP over a tree decomposition of the edges that may be optimal; for small width",
            tree_dp::run,
        ),
        Method::new(Exact, enumeration::NAME, "tries every order; up to 12 nodes", |task: &Task<Tsp>| {
            enumeration::run(task.costs, task.rules.course(), task.race)
        }),
        on_graph(Search, chained::NAME, "chained Lin-Kernighan with alpha-nearness candidates", chained::run)
            .or_on_model(HEURISTIC),
        construction("nearest-neighbour", "always goes on to the nearest unvisited node", |graph, race| {
            nearest_neighbour::build(graph, race.stop())
        }),
        construction("greedy", "takes the shortest edges that still fit a tour", |graph, race| {
            greedy::build(graph, race.stop())
        }),
    ];
    let augmenting = |name: &str, summary: &str, procedure| {
        let run = move |task: &Task<Tsp>| construct(task, |graph| augmentation::build(graph, task, procedure));
        Method::new(Construction, name, summary, run).taking(&[CONVEX_HULL])
    };
    // The TSP's own nearest neighbour is the same rule, on a k-d tree.
    let procedures = Method::augmenting(augmenting);
    methods.extend(procedures.filter(|method| method.name != "nearest-neighbour"));
    methods.extend(IMPROVEMENTS.iter().map(|Improvement { name, summary, apply }| {
        let summary = format!("{summary}, from the warm start or the greedy tour; also for --improve");
        construction(name, &summary, move |graph, race| {
            let warm_start = race.incumbent().map(|mut routes| routes.swap_remove(0).stops);
            let mut stops = warm_start.unwrap_or_else(|| greedy::build(graph, race.stop()));
            apply(graph, &mut stops, race.stop());
            stops
        })
    }));
    methods.extend(sparse::methods());
    methods
}

fn on_graph(kind: Kind, name: &str, summary: &str, run: fn(&Graph, &Race) -> Result<()>) -> Method<Tsp> {
    Method::new(kind, name, summary, move |task: &Task<Tsp>| {
        run(&Graph::new(task.costs, task.rules.course()), task.race)
    })
}

/// The method that builds some stops and applies the chosen improvements to them.
fn construction(name: &str, summary: &str, build: impl Fn(&Graph, &Race) -> Vec<usize> + 'static) -> Method<Tsp> {
    Method::new(Construction, name, summary, move |task| construct(task, |graph| Ok(build(graph, task.race))))
}

fn construct(task: &Task<Tsp>, build: impl FnOnce(&Graph) -> Result<Vec<usize>>) -> Result<()> {
    let (graph, race) = (Graph::new(task.costs, task.rules.course()), task.race);
    let mut stops = build(&graph)?;
    for name in &race.options.improve {
        let chosen = IMPROVEMENTS.iter().filter(|improvement| improvement.name == name);
        chosen.for_each(|improvement| (improvement.apply)(&graph, &mut stops, race.stop()));
    }
    race.offer(&race.options.method, vec![Route::new(stops)]);
    Ok(())
}

fn presolve(task: &Task<Tsp>, method: &Method<Tsp>) {
    if task.costs.nodes() <= 3 {
        // The other methods may assume a proper cycle.
        let bound = enumeration::search(task.costs, task.rules.course(), task.race, &method.name);
        if method.kind == Exact {
            task.race.prove(&method.name, bound);
        }
        task.race.retire();
    } else if let Some(cause) = obstacles::obstacle(task) {
        method.give_up(task.race, cause);
    }
}

fn branch_and_bound(graph: &Graph, race: &Race) -> Result<()> {
    if graph.costs.is_symmetric() { tree_bound::run(graph, race) } else { assignment_bound::run(graph, race) }
}

fn auto(task: &Task<Tsp>) -> Result<()> {
    if task.costs.nodes() > task.race.shortcuts().tsp_dp_nodes
        || held_karp::run(task.costs, task.rules.course(), task.race).is_err()
    {
        prove(&Graph::new(task.costs, task.rules.course()), task.race);
    }
    Ok(())
}
