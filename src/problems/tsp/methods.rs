//! The list of methods, and what `auto` runs.

use super::Tsp;
use super::exact::{assignment_bound, branch_and_cut, enumeration, held_karp, tree_bound, tree_dp};
use super::graph::{self, Graph};
use super::heuristics::groundwork::Groundwork;
use super::heuristics::{augmentation, chained, greedy, lin_kernighan, nearest_neighbour, or_opt, sparse, two_opt};
use super::model;
use crate::core::error::Result;
use crate::core::route::Route;
use crate::engine::race::Race;
use crate::engine::stop::Stop;
use crate::problems::method::Kind::{Construction, Exact, Search};
use crate::problems::method::{CONVEX_HULL, Method};
use crate::problems::shared;
use crate::problems::{Instance, Task};

/// Up to here the subset DP is done before an LP could be set up.
pub(super) const TINY_NODES: usize = 14;

pub(super) struct Improvement {
    pub(super) name: &'static str,
    summary: &'static str,
    pub(super) apply: fn(&Graph, &mut [usize], &Stop),
}

pub(super) const IMPROVEMENTS: [Improvement; 3] = [
    Improvement { name: "2-opt", summary: "reverses stretches of the route while that helps", apply: two_opt::improve },
    Improvement { name: "or-opt", summary: "moves runs of up to three stops while that helps", apply: or_opt::improve },
    Improvement { name: "lin-kernighan", summary: "one Lin-Kernighan descent", apply: lin_kernighan::improve },
];

pub(super) fn all() -> Vec<Method<Tsp>> {
    let mut methods = vec![
        Method::new(Exact, "auto", "races the methods that suit the size; a tour and a bound at any size", auto),
        Method::new(
            Exact,
            branch_and_cut::NAME,
            "subtour, blossom and comb cuts; the fastest proofs",
            branch_and_cut::run,
        ),
        Method::new(
            Exact,
            tree_bound::NAME,
            "1-tree bounds, or assignment bounds if asymmetric; no LP",
            branch_and_bound,
        ),
        Method::new(
            Exact,
            model::NAME,
            "the Dantzig-Fulkerson-Johnson model on HiGHS, with lazy subtour cuts",
            model::run,
        ),
        Method::new(Exact, held_karp::NAME, "the Held-Karp DP over subsets; up to about 25 nodes", held_karp::run),
        Method::new(
            Exact,
            tree_dp::NAME,
            "a DP over a tree decomposition of the edges that may be optimal; for small width",
            tree_dp::run,
        ),
        Method::new(Exact, enumeration::NAME, "tries every order; up to 12 nodes", enumeration::run),
        Method::new(Search, chained::NAME, "chained Lin-Kernighan with alpha-nearness candidates", chained::run),
        construction("nearest-neighbour", "always goes on to the nearest unvisited node", nearest_neighbour::build),
        construction("greedy", "takes the shortest edges that still fit a tour", greedy::build),
    ];
    let augment = |task: &Task<Tsp>, procedure| construct(task, |graph| augmentation::build(graph, task, procedure));
    // The TSP's own nearest neighbour is the same rule, on a k-d tree.
    let procedures = shared::augmentation::methods(augment, &[CONVEX_HULL]).into_iter();
    methods.extend(procedures.filter(|method| method.name != "nearest-neighbour"));
    methods.extend(IMPROVEMENTS.iter().map(|Improvement { name, summary, apply }| {
        let summary = format!("{summary}, from the warm start or the greedy tour; also for --improve");
        construction(name, &summary, move |graph, task| {
            let warm_start = task.race.incumbent().map(|mut routes| routes.swap_remove(0).stops);
            let mut stops = warm_start.unwrap_or_else(|| greedy::build(graph, task));
            apply(graph, &mut stops, task.race.stop());
            stops
        })
    }));
    methods.extend(sparse::methods());
    methods
}

/// The method that builds some stops and applies the chosen improvements to them.
fn construction(name: &str, summary: &str, build: impl Fn(&Graph, &Task<Tsp>) -> Vec<usize> + 'static) -> Method<Tsp> {
    Method::new(Construction, name, summary, move |task| construct(task, |graph| Ok(build(graph, task))))
}

fn construct(task: &Task<Tsp>, build: impl FnOnce(&Graph) -> Result<Vec<usize>>) -> Result<()> {
    let (graph, race) = (Graph::new(task.costs, task.rules), task.race);
    let mut stops = build(&graph)?;
    for name in &race.options.improve {
        let chosen = IMPROVEMENTS.iter().filter(|improvement| improvement.name == name);
        chosen.for_each(|improvement| (improvement.apply)(&graph, &mut stops, race.stop()));
    }
    race.offer(&race.options.method, vec![Route::new(stops)]);
    Ok(())
}

/// The open-ended methods start from the tour of `sparse` where all distances would take long.
pub(super) fn before_all_distances(rules: &Tsp, instance: &Instance, method: &Method<Tsp>, race: &Race) {
    if instance.distances().nodes() >= 1000 && ["auto", chained::NAME].contains(&method.name.as_str()) {
        sparse::search(instance, rules, race);
    }
}

pub(super) fn presolve(task: &Task<Tsp>, method: &Method<Tsp>) {
    if task.costs.nodes() <= 3 {
        // The other methods may assume a proper cycle.
        let bound = enumeration::search(task, &method.name);
        if method.kind == Exact {
            task.race.prove(&method.name, bound);
        }
        task.race.retire();
    } else if let Some(cause) = graph::obstacle(task) {
        if method.kind == Exact {
            task.race.refute(cause);
        } else {
            task.race.explain(cause);
        }
        task.race.retire();
    }
}

fn branch_and_bound(task: &Task<Tsp>) -> Result<()> {
    if task.costs.is_symmetric() { tree_bound::run(task) } else { assignment_bound::run(task) }
}

fn auto(task: &Task<Tsp>) -> Result<()> {
    if task.costs.nodes() > TINY_NODES || !task.race.takes_shortcuts() || held_karp::run(task).is_err() {
        prove(&Graph::new(task.costs, task.rules), task.race);
    }
    Ok(())
}

/// Races the methods that suit a graph too large for the subset DP.
pub(super) fn prove(graph: &Graph, race: &Race) {
    graph.offer_any_tour(race);
    if !graph.costs.is_symmetric() {
        assignment_bound::attempt(graph, race);
    }
    let Some(groundwork) = Groundwork::new(graph, race, true) else { return };
    if branch_and_cut::suits(graph, race) {
        branch_and_cut::search(&groundwork, race);
    } else {
        race.explain("the instance is too large to prove, so the bound is Held and Karp's");
        race.on_all_threads(|thread| {
            if thread == 0 {
                groundwork.strengthen_bound(race);
            }
            chained::search(&groundwork, race, thread);
        });
    }
}
