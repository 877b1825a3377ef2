//! The list of methods, and what `auto` runs.

use super::agglomeration::{self, Linkage};
use super::capacitated::Capacitated;
use super::rules::Cvrp;
use super::{greedy, posing, sweep};
use crate::core::costs::Costs;
use crate::core::error::Result;
use crate::core::route::Route;
use crate::engine::milp::Program;
use crate::engine::race::Race;
use crate::problems::dispatching;
use crate::problems::evidence::{self, Evidence};
use crate::problems::method::Kind::{self, Construction, Exact, Search};
use crate::problems::method::{Catalogue, Solvable};
use crate::problems::method::{Method, Task};
use crate::problems::rules::Rules;
use crate::tsp::parts;
use crate::vrp::deliveries::columns;
use crate::vrp::deliveries::filling;
use crate::vrp::deliveries::ground::Ground;
use crate::vrp::deliveries::packing::{self, Packing};
use crate::vrp::deliveries::search;
use crate::vrp::deliveries::{Deliveries, Plan, bounds, branch_and_cut, exhaustive, model, savings};
use crate::vrp::dispatch;
use crate::vrp::exact::pricing;
use crate::vrp::heuristics::annealer;

/// Up to here the subset DP is done before an LP could be set up.
const TINY_CUSTOMERS: usize = 14;
/// Below the first of these customers per trip, labels are the faster. From the second, they cost more than their bound is
/// worth. In between they take over where the root of branch-and-cut leaves this gap.
const SHORT_TRIP: usize = 17;
const LONG_TRIP: usize = 24;
const WEAK_ROOT: f64 = 0.02;
/// Beyond this a proof is unlikely, so one thread keeps to the heuristic.
const PROVABLE_CUSTOMERS: usize = 220;
const SWEEPS: usize = 9;

/// Reorders the stops of one trip.
type Reorder = fn(&Costs, Vec<usize>, &Race) -> Vec<usize>;

const TWO_OPT: (&str, Reorder) = ("2-opt", parts::two_opt);
pub(super) const EXACT_TOUR: (&str, Reorder) = ("exact-tour", parts::solve);
const IMPROVEMENTS: [(&str, Reorder); 2] = [TWO_OPT, EXACT_TOUR];

impl Solvable for Cvrp {
    fn catalogue() -> Catalogue<Self> {
        let program = |task: &Task<Self>| {
            if task.rules.variant().is_some() {
                dispatch::model::compact(&posing::dispatch(task)?)
            } else {
                program(task)
            }
        };
        Catalogue { program, ..catalogue() }
    }

    fn solve_certified(task: &Task<Self>) -> Result<Evidence> {
        if task.rules.variant().is_some() {
            dispatching::solve_certified(&posing::dispatch(task)?, task.race)
        } else {
            solve_certified(task)
        }
    }

    fn unsupported_feature(&self, method: &Method<Self>) -> Option<&'static str> {
        self.variant().filter(|_| !dispatching::takes(method))
    }

    /// What rules out the plain problem with all the vehicles rules out any variant.
    fn attempt(task: &Task<Self>, catalogue: &Catalogue<Self>, method: &Method<Self>) -> Result<()> {
        if task.rules.variant().is_none() {
            return catalogue.run(task, method);
        }
        presolve(task, method);
        if task.race.is_settled() {
            Ok(())
        } else {
            dispatching::run(task, method, posing::dispatch(task)?, task.rules.timetable())
        }
    }
}

pub(crate) fn catalogue<R: Capacitated>() -> Catalogue<R> {
    Catalogue { methods: all(), improvements: IMPROVEMENTS.map(|(name, _)| name).into(), presolve, program }
}

pub(crate) fn solve_certified<R: Capacitated>(task: &Task<R>) -> Result<Evidence> {
    let (deliveries, race) = (task.rules.deliveries(task.costs), task.race);
    evidence::require_labels(deliveries.customers().len())?;
    columns::require_room(&deliveries, race)?;
    Ok(Evidence::Trips(columns::prove(&Ground::new(&deliveries, race), race, |_| ())))
}

fn all<R: Capacitated>() -> Vec<Method<R>> {
    let agglomerative = |name: &str, summary: &str, linkage: Linkage| {
        construction(name, summary, Some(TWO_OPT), move |deliveries, task| {
            agglomeration::build(deliveries, linkage, task.race).map(|plan| vec![plan])
        })
    };
    vec![
        method(
            Exact,
            "auto",
            "the method that suits the size and the trips' length; a solution and a bound at any size",
            auto,
        ),
        method(
            Exact,
            pricing::NAME,
            "whole trips as columns, with capacity and rank-1 cuts; for short trips",
            by_prices,
        ),
        method(Exact, branch_and_cut::NAME, "legs as columns, with capacity cuts; for long trips", by_cuts),
        method(Exact, model::NAME, "the two-index model on HiGHS, with lazy capacity cuts", model::run),
        method(Exact, exhaustive::NAME, "a DP over the subsets of the customers; up to about 20", exhaustive::run),
        method(
            Search,
            annealer::NAME,
            "slack induction by string removals, under simulated annealing",
            |deliveries, race| {
                let ground = Ground::new(deliveries, race);
                race.on_all_threads(|thread| search::new(&ground, race, thread).search(1.0));
                Ok(())
            },
        ),
        construction(
            "savings",
            "joins the trips' ends that save most; then exact tours",
            Some(EXACT_TOUR),
            |deliveries, task| Ok(vec![savings::build(deliveries, task.race.stop())]),
        ),
        construction(
            sweep::NAME,
            "the best of nine sweeps round the depot; then exact tours",
            Some(EXACT_TOUR),
            |deliveries, task| sweep::build(deliveries, task.context, SWEEPS).map(Iterator::collect),
        ),
        construction("nearest-item", "always goes on to the nearest customer that fits", None, |deliveries, task| {
            Ok(vec![greedy::nearest_item(deliveries, task.race.stop())])
        }),
        construction(
            "farthest-first",
            "the farthest customer with its nearest; then 2-opt",
            Some(TWO_OPT),
            |deliveries, task| Ok(vec![greedy::farthest_first(deliveries, task.race.stop())]),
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

fn program<R: Capacitated>(task: &Task<R>) -> Result<Program> {
    model::compact(&task.rules.deliveries(task.costs))
}

fn method<R: Capacitated>(
    kind: Kind,
    name: &str,
    summary: &str,
    run: fn(&Deliveries, &Race) -> Result<()>,
) -> Method<R> {
    Method::new(kind, name, summary, move |task: &Task<R>| run(&task.rules.deliveries(task.costs), task.race))
}

/// The method that builds some plans and reorders each trip: as `--improve` says, or else in its `usual` way.
fn construction<R: Capacitated>(
    name: &str,
    summary: &str,
    usual: Option<(&'static str, Reorder)>,
    build: impl Fn(&Deliveries, &Task<R>) -> Result<Vec<Plan>> + 'static,
) -> Method<R> {
    Method::new(Construction, name, summary, move |task: &Task<R>| {
        let (deliveries, race) = (task.rules.deliveries(task.costs), task.race);
        let chosen =
            race.options.improve.iter().flat_map(|name| IMPROVEMENTS.into_iter().filter(move |known| known.0 == name));
        let steps: Vec<Reorder> =
            chosen.chain(usual.filter(|_| race.options.improve.is_empty())).map(|step| step.1).collect();
        for plan in build(&deliveries, task)? {
            let routes = finish(&deliveries, plan, &steps, race);
            let trips = routes.len();
            if !race.offer(&race.options.method, routes) && trips > deliveries.vehicles && !race.has_incumbent() {
                race.explain(format!("the construction needs {trips} vehicles, and there are {}", deliveries.vehicles));
            }
        }
        if race.has_incumbent() {
            race.withdraw_explanation();
        }
        Ok(())
    })
}

/// The routes of a construction's plan.
pub(super) fn finish(deliveries: &Deliveries, plan: Plan, steps: &[Reorder], race: &Race) -> Vec<Route> {
    let reordered =
        |route: Route| Route::new(steps.iter().fold(route.stops, |stops, step| step(deliveries.costs, stops, race)));
    deliveries.routes(filling::top_up(deliveries, plan, race.stop())).into_iter().map(reordered).collect()
}

fn presolve<R: Capacitated>(task: &Task<R>, method: &Method<R>) {
    let (deliveries, race) = (task.rules.deliveries(task.costs), task.race);
    if deliveries.customers().is_empty() {
        race.offer(&method.name, Vec::new());
        if method.kind == Exact {
            race.prove(&method.name, 0);
        }
        return race.retire();
    }
    if let Some(cause) = task.rules.obstacle(task.context).or_else(|| small_fleet(task.rules, &deliveries)) {
        method.give_up(race, cause);
    }
}

fn small_fleet(rules: &impl Capacitated, deliveries: &Deliveries) -> Option<String> {
    let (vehicles, fewest) = (deliveries.vehicles, packing::fewest_vehicles(deliveries));
    let is_tight = vehicles < 2 * fewest && vehicles < deliveries.customers().len() && !deliveries.is_filled;
    let fewest = if is_tight && vehicles >= fewest && matches!(packing::pack(deliveries), Packing::Impossible) {
        vehicles + 1
    } else {
        fewest
    };
    (vehicles < fewest)
        .then(|| format!("{} need at least {fewest} vehicles, and the fleet has {vehicles}", rules.cargo()))
}

fn auto(deliveries: &Deliveries, race: &Race) -> Result<()> {
    let customers = deliveries.customers().len();
    if customers <= TINY_CUSTOMERS
        && race.takes_shortcuts()
        && exhaustive::run(deliveries, race).is_ok()
        && race.is_over()
    {
        return Ok(());
    }
    let ground = lay_ground(deliveries, race);
    // Beyond this size one thread keeps to the heuristic, and a single one does so for most of the time.
    let keep_to_heuristic = |thread: usize| {
        if customers > PROVABLE_CUSTOMERS && thread + 1 == race.threads() {
            search::new(&ground, race, thread).search(if thread == 0 { 0.8 } else { 1.0 });
        }
    };
    if race.is_over() {
        return Ok(());
    } else if branch_and_cut::require_room(deliveries, race).is_err() {
        race.without_proof(|thread| search::new(&ground, race, thread).search(1.0));
        return Ok(());
    }
    let (trips, may_price) = (deliveries.fewest_trips() as usize, columns::require_room(deliveries, race).is_ok());
    if may_price && customers < SHORT_TRIP * trips {
        columns::prove(&ground, race, keep_to_heuristic);
    }
    if race.is_over() {
        return Ok(());
    }
    search::warm_up(&ground, race, usize::MAX);
    let cuts = branch_and_cut::Search::new(&ground, race);
    if may_price && (SHORT_TRIP * trips..LONG_TRIP * trips).contains(&customers) && customers <= PROVABLE_CUSTOMERS {
        cuts.work(0, 1);
        if (race.bound() as f64) < (1.0 - WEAK_ROOT) * race.cutoff() as f64 {
            columns::prove(&ground, race, |_| ());
        }
    }
    race.on_all_threads(|thread| {
        if !race.is_over() {
            keep_to_heuristic(thread);
            cuts.work(thread, usize::MAX);
        }
    });
    Ok(())
}

fn by_prices(deliveries: &Deliveries, race: &Race) -> Result<()> {
    columns::require_room(deliveries, race)?;
    columns::prove(&lay_ground(deliveries, race), race, |_| ());
    Ok(())
}

fn by_cuts(deliveries: &Deliveries, race: &Race) -> Result<()> {
    branch_and_cut::require_room(deliveries, race)?;
    let ground = lay_ground(deliveries, race);
    search::warm_up(&ground, race, usize::MAX);
    let search = branch_and_cut::Search::new(&ground, race);
    race.on_all_threads(|thread| search.work(thread, usize::MAX));
    Ok(())
}

/// A first solution and a first bound, so that a run that is stopped early has both.
fn lay_ground<'a>(deliveries: &'a Deliveries<'a>, race: &Race) -> Ground<'a> {
    let ground = Ground::new(deliveries, race);
    bounds::prove(&ground, race);
    ground
}
