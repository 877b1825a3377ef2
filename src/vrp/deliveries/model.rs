//! The two-index model with rounded capacity constraints, as `models/cvrp.md` states it.

use good_lp::{Constraint, Expression, ProblemVariables, Variable, constraint, variable};
use rustc_hash::FxHashMap;

use super::Deliveries;
use super::ground::Ground;
use super::search;
use crate::core::error::Result;
use crate::core::route::Route;
use crate::engine::graphs::support::Support;
use crate::engine::milp::{self, LazyModel, Program, Values};
use crate::engine::race::Race;
use crate::vrp::exact::capacity_cuts;
use crate::vrp::exact::pricing::arcs_of;

pub(crate) const NAME: &str = "milp";

pub(crate) fn run(deliveries: &Deliveries, race: &Race) -> Result<()> {
    milp::require_room(race, NAME, deliveries.nodes().pow(2) >> usize::from(deliveries.is_symmetric()))?;
    search::warm_up(&Ground::new(deliveries, race), race, usize::MAX);
    let (program, legs) = formulate(deliveries);
    milp::solve(race, NAME, program, &TwoIndex { deliveries, race, legs });
    Ok(())
}

/// The model by arcs, with a load for each customer instead of the lazy constraints.
pub(crate) fn compact(deliveries: &Deliveries) -> Result<Program> {
    let (mut program, nodes, places) = (Program::default(), deliveries.nodes(), &deliveries.places);
    milp::require_exportable(nodes * nodes)?;
    // A node's second item is called like 7i2.
    let name = |stop: usize| match places[..stop].iter().filter(|&&place| place == places[stop]).count() {
        0 => places[stop].to_string(),
        earlier => format!("{}i{}", places[stop], earlier + 1),
    };
    let names: Vec<String> = (0..nodes).map(name).collect();
    let (mut arcs, mut degrees) = (Vec::new(), vec![[Expression::default(), Expression::default()]; nodes]);
    for (from, to) in (0..nodes)
        .flat_map(|from| (0..nodes).map(move |to| (from, to)))
        .filter(|&(from, to)| deliveries.is_usable(from, to))
    {
        let driven = program.variables.add(variable().binary().name(format!("x_{}_{}", names[from], names[to])));
        program.objective.add_mul(deliveries.cost(from, to) as f64, driven);
        degrees[from][0] += driven;
        degrees[to][1] += driven;
        arcs.push((from, to, driven));
    }
    for (node, [leaving, entering]) in degrees.into_iter().enumerate() {
        if node > 0 {
            program.require(format!("leave_{}", names[node]), constraint!(leaving == 1));
            program.require(format!("enter_{}", names[node]), constraint!(entering == 1));
        } else if nodes > 1 {
            program
                .require("fewest_trips".to_owned(), constraint!(leaving.clone() >= deliveries.fewest_trips() as f64));
            program.require("fleet".to_owned(), constraint!(leaving <= deliveries.vehicles as f64));
        }
    }
    let unit = (deliveries.rules.load.capacity as f64 / 1e4).log2().ceil().exp2().max(1.0);
    let loads = deliveries
        .customers()
        .map(|customer| (customer, names[customer].clone(), deliveries.rules.load.demands[customer] as f64 / unit));
    program.accumulate("load", loads, deliveries.rules.load.capacity as f64 / unit, arcs.iter().copied());
    // Loads that are 0, or within a solver's tolerance of it, would let a cycle pass.
    if deliveries
        .customers()
        .any(|customer| deliveries.rules.load.demands[customer] <= deliveries.rules.load.capacity / 10_000)
    {
        let steps = deliveries.customers().map(|customer| (customer, names[customer].clone(), 1.0));
        program.accumulate("place", steps, nodes as f64 - 1.0, arcs.into_iter());
    }
    Ok(program)
}

/// How often each leg is driven.
type Legs = Vec<(usize, usize, Variable)>;

fn formulate(deliveries: &Deliveries) -> (Program, Legs) {
    let (mut variables, mut objective, mut legs) = (ProblemVariables::new(), Expression::default(), Vec::new());
    let mut degrees = vec![[Expression::default(), Expression::default()]; deliveries.nodes()];
    for (from, to) in deliveries.legs() {
        let driven = variables.add(variable().integer().clamp(0, 1 + u8::from(from == 0 && deliveries.is_symmetric())));
        objective.add_mul(deliveries.cost(from, to) as f64, driven);
        degrees[from][0] += driven;
        degrees[to][1] += driven;
        legs.push((from, to, driven));
    }
    let trips = variables.add(variable().integer().clamp(deliveries.fewest_trips() as f64, deliveries.vehicles as f64));
    let mut constraints = Vec::new();
    for (node, [leaving, entering]) in degrees.into_iter().enumerate() {
        let visits = if node == 0 { Expression::from(trips) } else { Expression::from(1) };
        if deliveries.is_symmetric() {
            constraints.push(constraint!(leaving + entering == 2 * visits));
        } else {
            constraints.extend([constraint!(leaving == visits.clone()), constraint!(entering == visits)]);
        }
    }
    // The loop from the depot to itself stands for the number of trips.
    legs.push((0, 0, trips));
    (Program { variables, objective, constraints }, legs)
}

struct TwoIndex<'a> {
    deliveries: &'a Deliveries<'a>,
    race: &'a Race<'a>,
    legs: Legs,
}

impl TwoIndex<'_> {
    fn driven(&self, values: &Values) -> Vec<(usize, usize, f64)> {
        let valued = self.legs.iter().map(|&(from, to, driven)| (from, to, values.of(driven)));
        valued.filter(|&(from, to, value)| from != to && value > 1e-9).collect()
    }
}

impl LazyModel for TwoIndex<'_> {
    fn separate(&self, values: &Values) -> Vec<Constraint> {
        let support = Support::merged(self.deliveries.nodes(), self.driven(values));
        let cuts =
            capacity_cuts::separate(&self.deliveries.rules.load, &support, &mut self.race.random(0), self.race.stop());
        let row = |cut: capacity_cuts::Cut| {
            let inside = self.legs.iter().filter(|&&(from, to, _)| cut.set.contains(from) && cut.set.contains(to));
            constraint!(
                inside.map(|&(.., driven)| driven).sum::<Expression>() <= cut.set.len() as f64 - cut.trips as f64
            )
        };
        cuts.into_iter().take(30).map(row).collect()
    }

    fn routes(&self, values: &Values) -> Vec<Route> {
        let repeated = |(from, to, times): (usize, usize, f64)| std::iter::repeat_n((from, to), times as usize);
        let legs: Vec<(usize, usize)> = self.driven(values).into_iter().flat_map(repeated).collect();
        self.deliveries.routes(self.deliveries.trace(&legs))
    }

    fn assignment(&self, routes: &[Route]) -> Vec<(Variable, f64)> {
        let mut times = FxHashMap::<(usize, usize), f64>::default();
        for trip in self.deliveries.plan(routes) {
            for (from, to) in arcs_of(&trip).chain([(0, 0)]) {
                *times.entry(self.deliveries.leg(from, to)).or_default() += 1.0;
            }
        }
        self.legs.iter().filter_map(|&(from, to, driven)| Some((driven, *times.get(&(from, to))?))).collect()
    }
}
