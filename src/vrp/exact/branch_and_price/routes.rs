//! The pricing subproblems whose columns are routes, and the columns of the first LP.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::callbacks::{Columns, RoutingCallbacks};
use super::master::MasterRows;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::race::Race;
use crate::engine::stop::Stop;
use crate::vrp::exact::pricing::{self, Column, Graph, Model, Pool, PricingGraph, Subproblem, VehicleType};
use crate::vrp::heuristics::SearchData;
use crate::vrp::model::resources::{Load, NO_LIMIT};
use crate::vrp::model::{RouteGraph, RoutingModel, TwoIndexGraph};

/// Beside windows, a fleet's capacity that the incumbent's routes fill to less than this on average is left to the cuts.
/// Labels with one resource less are far fewer.
const SLACK_LOAD: f64 = 0.8;

/// Poses a `model`, which may be that of the data in one orientation. A `time_limit` tightens that of every vehicle. The LP
/// starts with what is left of the incumbent's routes and of the `earlier` columns. `None` if stopped.
pub(super) fn pose<'a>(
    data: &'a SearchData<'a>,
    model: &'a RoutingModel<'a>,
    race: &'a Race<'a>,
    time_limit: Option<Cost>,
    earlier: Vec<Column>,
) -> Option<(RoutingCallbacks<'a>, Model)> {
    let teams: Vec<Vec<usize>> = (0..model.days).flat_map(|day| model.teams(day)).collect();
    let incumbent = model.plan(&race.incumbent().unwrap_or_default());
    let mut graphs = FxHashMap::default();
    let mut loads = Vec::new();
    let mut subproblems = Vec::new();
    let mut columns = Vec::new();
    for (number, team) in teams.iter().enumerate() {
        // A fleet without vehicles keeps its routes, and its row rules them out. That is how the verifier sees it.
        let serves = |&customer: &usize| !model.has_agents() || model.serves(team[0], customer);
        let served: Vec<bool> = model.customers.iter().map(serves).collect();
        let limit = model.vehicle_types[team[0]].time_limit.min(time_limit.unwrap_or(NO_LIMIT));
        // The days of a schedule share their graphs where they can.
        let (fixed, graph) = match graphs.entry((model.depot(team[0]), limit, served)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let mut graph = RouteGraph::new(model, team[0], race.stop())?;
                graph.rules.time.limit = limit;
                loads = graph.rules.loads().collect();
                if !model.has_agents() && graph.rules.windows.is_some() && is_slack(&loads, incumbent.len()) {
                    graph.rules.load.capacity = NO_LIMIT;
                }
                let fixed =
                    Arc::new(pricing_graph(model, graph, &new.key().2, race.stop())?.relaxed_for_certificate(race));
                new.insert((Arc::clone(&fixed), Graph::new(fixed)))
            }
        };
        subproblems
            .push(VehicleType { most: most_routes(model, team, race), subproblem: Subproblem::Graph(graph.clone()) });
        let carried_over = earlier.iter().filter(|column| column.vehicle_type == number);
        columns.extend(carried_over.map(|column| fixed.column(number, column.stops.clone())));
        if !model.has_agents() || model.objective.is_min_max() {
            columns.extend((1..model.vertices()).map(|vertex| fixed.column(number, vec![vertex])));
        }
        for (_, stops) in incumbent.iter().filter(|(vehicle_type, _)| team.contains(vehicle_type)) {
            columns.extend(valid_pieces(fixed, number, stops));
        }
        if race.is_over() {
            return None;
        }
    }
    let master = MasterRows::of_routes(model, &teams, loads);
    let problem = master.problem(data, race, subproblems, columns);
    let columns = Columns::Routes { teams, method: pricing::NAME };
    Some((RoutingCallbacks { data: Some(data), model, race, master, columns, decision: None }, problem))
}

/// Poses the choice among the pooled routes of a fleet under a load alone.
pub(super) fn pose_pool<'a>(
    data: &'a SearchData<'a>,
    pool: Pool,
    race: &'a Race<'a>,
    method: &'static str,
) -> (RoutingCallbacks<'a>, Model) {
    let model = data.model();
    let teams = vec![vec![0]];
    let master = MasterRows::of_routes(model, &teams, vec![TwoIndexGraph::new(model).load]);
    let subproblem =
        VehicleType { most: most_routes(model, &teams[0], race), subproblem: Subproblem::Pool(Arc::new(pool)) };
    let problem = master.problem(data, race, vec![subproblem], Vec::new());
    (
        RoutingCallbacks {
            data: None,
            model,
            race,
            master,
            columns: Columns::Routes { teams, method },
            decision: None,
        },
        problem,
    )
}

fn is_slack(loads: &[Load], routes: usize) -> bool {
    matches!(loads, [load] if (load.total() as f64) < SLACK_LOAD * routes as f64 * load.capacity as f64)
}

/// The graph with only the customers that are `served`, and with the objective's costs. `None` if stopped.
fn pricing_graph(model: &RoutingModel, graph: RouteGraph, served: &[bool], stop: &Stop) -> Option<PricingGraph> {
    let RouteGraph { places, lengths, mut rules } = graph;
    let is_free = model.objective.is_score();
    if is_free && rules.time.travel.is_none() {
        // The lengths are about to become 0, so the time limit needs them as travel times.
        let copy =
            lengths.tabulate(places.len(), lengths.is_symmetric(), || stop.is_due(), |from, to| lengths.get(from, to));
        rules.time.travel = Some(Arc::new(copy?));
    }
    let step = MasterRows::step(model);
    let visit_costs = [0].into_iter().chain(places[1..].iter().map(|&node| model.visit_cost(node) / step)).collect();
    let is_served = |vertex: usize| served.get(vertex.wrapping_sub(1)).is_none_or(|&is_served| is_served);
    Some(PricingGraph::new(&rules, visit_costs, lengths.is_symmetric(), |from, to| match lengths.get(from, to) {
        _ if !is_served(from) || !is_served(to) || !model.keeps_order(from, to) => FORBIDDEN,
        ..FORBIDDEN if is_free => 0,
        length => length,
    }))
}

/// No solution that beats the cutoff has more routes of this team. In a fleet each route has a customer of its own, and goes at
/// least there and back.
fn most_routes(model: &RoutingModel, team: &[usize], race: &Race) -> usize {
    if model.has_agents() {
        return team.len();
    }
    let vehicles = model.most_routes(team[0]);
    let round_trips = (!model.objective.is_score()).then(|| model.round_trips(team[0], race.stop())).flatten();
    let Some(mut lengths) = round_trips else { return vehicles };
    lengths[1..].sort_unstable();
    let totals = lengths[1..].iter().scan(0, |total, length| {
        *total += length;
        Some(*total)
    });
    totals.take_while(|&total| total < race.cutoff()).count().min(vehicles).max(1)
}

/// The column with these stops if it is valid, and otherwise its longest beginning and its longest end that are.
fn valid_pieces(graph: &PricingGraph, subproblem: usize, stops: &[usize]) -> impl Iterator<Item = Column> {
    let column =
        |stops: &[usize]| Some(graph.column(subproblem, stops.to_vec())).filter(|column| column.cost < FORBIDDEN);
    let head = (1..=stops.len()).rev().find_map(|end| column(&stops[..end]));
    let is_whole = head.as_ref().is_some_and(|head| head.stops.len() == stops.len());
    let tail = (1..stops.len()).filter(|_| !is_whole).find_map(|first| column(&stops[first..]));
    head.into_iter().chain(tail)
}
