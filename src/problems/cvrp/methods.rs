//! The list of methods, which `trips` shares.

use super::agglomeration::{self, Linkage};
use super::{greedy, sweep};
use crate::core::costs::Costs;
use crate::core::error::Result;
use crate::core::route::Route;
use crate::engine::race::Race;
use crate::problems::method::Method;
use crate::problems::rules::Rules;
use crate::tsp::parts;
use crate::vrp::heuristics::{filling, savings};
use crate::vrp::methods::{AUTO, BRANCH_AND_PRICE, HEURISTIC, MILP, SUBSET_DP, TWO_INDEX_CUTS};
use crate::vrp::model::{Sequences, TwoIndexGraph};

const SWEEPS: usize = 9;

/// Reorders the stops of one route.
type Reorder = fn(&Costs, Vec<usize>, &Race) -> Vec<usize>;

const TWO_OPT: (&str, Reorder) = ("2-opt", parts::two_opt);
pub(super) const EXACT_TOUR: (&str, Reorder) = ("exact-tour", parts::solve);
const IMPROVEMENTS: [(&str, Reorder); 2] = [TWO_OPT, EXACT_TOUR];

pub(crate) fn improvements() -> Vec<&'static str> {
    IMPROVEMENTS.map(|(name, _)| name).into()
}

pub(crate) fn all<R: Rules>() -> Vec<Method<R>> {
    let agglomerative = |name: &str, summary: &str, linkage: Linkage| {
        construction(name, summary, Some(TWO_OPT), move |graph, race| {
            Ok(vec![agglomeration::build(graph, linkage, race)?])
        })
    };
    vec![
        Method::routing(
            AUTO,
            "the method that suits the size and the trips' length; a solution and a bound at any size",
        ),
        Method::routing(BRANCH_AND_PRICE, "whole trips as columns, with capacity and rank-1 cuts; for short trips"),
        Method::routing(TWO_INDEX_CUTS, "legs as columns, with capacity cuts; for long trips"),
        Method::routing(MILP, "the two-index model on HiGHS, with lazy capacity cuts"),
        Method::routing(SUBSET_DP, "a DP over the subsets of the customers; up to about 20"),
        Method::routing(HEURISTIC, "slack induction by string removals, under simulated annealing"),
        construction(
            "savings",
            "joins the trips' ends that save most; then exact tours",
            Some(EXACT_TOUR),
            |graph, race| Ok(vec![savings::build(graph, race.stop())]),
        ),
        construction(
            sweep::NAME,
            "the best of nine sweeps round the depot; then exact tours",
            Some(EXACT_TOUR),
            |graph, _| sweep::build(graph, SWEEPS).map(Iterator::collect),
        ),
        construction("nearest-item", "always goes on to the nearest customer that fits", None, |graph, race| {
            Ok(vec![greedy::nearest_item(graph, race.stop())])
        }),
        construction(
            "farthest-first",
            "the farthest customer with its nearest; then 2-opt",
            Some(TWO_OPT),
            |graph, race| Ok(vec![greedy::farthest_first(graph, race.stop())]),
        ),
        agglomerative("single-linkage", "joins the clusters with the nearest members; then 2-opt", Linkage::Single),
        agglomerative(
            "complete-linkage",
            "joins the clusters whose farthest members are nearest; then 2-opt",
            Linkage::Complete,
        ),
        agglomerative(
            "average-linkage",
            "joins the clusters that are nearest on average; then 2-opt",
            Linkage::Average,
        ),
    ]
}

/// The method that builds some plans and reorders each route: as the chosen improvements say, or else in its `usual` way. The
/// load is the only rule that it handles.
fn construction<R: Rules>(
    name: &str,
    summary: &str,
    usual: Option<(&'static str, Reorder)>,
    build: impl Fn(&TwoIndexGraph, &Race) -> Result<Vec<Sequences>> + 'static,
) -> Method<R> {
    Method::construction(name, summary, &[], move |model, race| {
        let graph = TwoIndexGraph::new(model);
        let chosen =
            race.options.improve.iter().flat_map(|name| IMPROVEMENTS.into_iter().filter(move |known| known.0 == name));
        let steps: Vec<Reorder> =
            chosen.chain(usual.filter(|_| race.options.improve.is_empty())).map(|step| step.1).collect();
        for plan in build(&graph, race)? {
            let routes = finish(&graph, plan, &steps, race);
            let needed = routes.len();
            if !race.offer(&race.options.method, routes) && needed > graph.vehicles && !race.has_incumbent() {
                race.explain(format!("the construction needs {needed} vehicles, and there are {}", graph.vehicles));
            }
        }
        if race.has_incumbent() {
            race.withdraw_explanation();
        }
        Ok(())
    })
}

/// The routes of a construction's plan.
pub(super) fn finish(graph: &TwoIndexGraph, plan: Sequences, steps: &[Reorder], race: &Race) -> Vec<Route> {
    let reordered =
        |route: Route| Route::new(steps.iter().fold(route.stops, |stops, step| step(graph.costs, stops, race)));
    graph.routes(filling::top_up(graph, plan, race.stop())).into_iter().map(reordered).collect()
}
