//! The integer program of round trips that choose their sites: Alcock's (3.1)-(3.9), with one copy per slot.
//! `models/` states it for each problem.

use good_lp::{Constraint, Expression, ProblemVariables, Variable, constraint, variable};

use super::{Circuits, NO_LIMIT, Objective, cuts};
use crate::core::costs::Cost;
use crate::core::error::Result;
use crate::core::route::Route;
use crate::engine::milp::{self, LazyModel, Program, Values};
use crate::engine::race::Race;
use crate::engine::support::Support;
use crate::problems::shared::search::{self, Ground, Landscape};

pub(crate) const NAME: &str = "milp";
pub(crate) const MTZ_NAME: &str = "milp-mtz";

/// How trips are kept from falling apart into cycles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subtours {
    Lazy,
    /// By numbering the sites along the trips (Miller, Tucker and Zemlin). For one day on which all sites are visited.
    Ordered,
}

/// The method: a warm start by the problem's local search, then the model. One that would be too large is refused first.
pub(crate) fn run<L: Landscape>(circuits: &Circuits, subtours: Subtours, race: &Race) -> Result<()> {
    let arcs = circuits.slots().saturating_mul((circuits.sites.len() + 1).pow(2));
    milp::require_room(race, NAME, arcs.max(circuits.window_terms() / 4))?;
    search::warm_up::<L>(&Ground::new(circuits, race, NAME)?, race);
    let (program, model) = Model::formulate(circuits, subtours, race.cutoff());
    milp::solve(race, if subtours == Subtours::Lazy { NAME } else { MTZ_NAME }, program, &model);
    Ok(())
}

struct Model<'a> {
    circuits: &'a Circuits<'a>,
    trips: Vec<Trip>,
    /// Fixed at 1. It carries the objective's constant.
    one: Variable,
    /// The cost of the dearest trip, and the cost that 1 stands for in it.
    longest: Option<(Variable, f64)>,
    /// Each site's place on its trip, in the ordered form.
    places: Option<Vec<Variable>>,
}

/// The variables of one slot.
struct Trip {
    /// x: whether each arc is driven.
    arcs: Vec<(usize, usize, Variable)>,
    /// z: whether each node is visited, for the slot's depot and the sites. At the depot it is y: whether there is a trip.
    visits: Vec<Option<Variable>>,
}

impl Trip {
    fn visit(&self, node: usize) -> Expression {
        self.visits[node].into_iter().sum()
    }

    /// The cost of the trip, in multiples of `unit`.
    fn cost(&self, circuits: &Circuits, unit: f64) -> Expression {
        self.arcs.iter().map(|&(from, to, driven)| circuits.leg(from, to) as f64 / unit * driven).sum()
    }
}

impl<'a> Model<'a> {
    fn formulate(circuits: &'a Circuits<'a>, subtours: Subtours, cutoff: Cost) -> (Program, Self) {
        let (mut variables, mut constraints, mut trips) = (ProblemVariables::new(), Vec::new(), Vec::new());
        let one = variables.add(variable().integer().clamp(1, 1));
        for slot in 0..circuits.slots() {
            let depot = circuits.depot(slot);
            let nodes = || circuits.sites.iter().copied().chain([depot]);
            let mut trip = Trip { arcs: Vec::new(), visits: vec![None; circuits.nodes()] };
            let mut degrees = vec![[Expression::default(), Expression::default()]; circuits.nodes()];
            nodes().for_each(|node| trip.visits[node] = Some(variables.add(variable().binary())));
            for (from, to) in nodes().flat_map(|from| nodes().map(move |to| (from, to))) {
                if from != to && circuits.leg(from, to) <= circuits.limit {
                    let driven = variables.add(variable().binary());
                    degrees[from][0] += driven;
                    degrees[to][1] += driven;
                    trip.arcs.push((from, to, driven));
                }
            }
            // (3.2), (3.3): what is visited is left once and entered once.
            for node in nodes() {
                constraints
                    .extend(std::mem::take(&mut degrees[node]).map(|degree| constraint!(degree == trip.visit(node))));
            }
            constraints.extend((!circuits.allows_idle).then(|| constraint!(trip.visit(depot) == 1)));
            // (3.4)
            if circuits.limit < NO_LIMIT {
                let unit = milp::unit_for(circuits.limit as f64);
                constraints
                    .push(constraint!(trip.cost(circuits, unit) <= circuits.limit as f64 / unit * trip.visit(depot)));
            }
            trips.push(trip);
        }

        let visits =
            |site: usize, days| trips[circuits.slots_of(days)].iter().map(|trip| trip.visit(site)).sum::<Expression>();
        for &site in &circuits.sites {
            // (3.5)
            constraints.extend(circuits.windows(site).map(|window| constraint!(visits(site, window) >= 1)));
            let days = (0..circuits.days).filter(|_| circuits.agents() > 1);
            constraints.extend(days.map(|day| constraint!(visits(site, day..day + 1) <= 1)));
        }
        let landmarks = circuits.landmarks();
        for (slot, twin) in (0..circuits.slots()).filter_map(|slot| Some((slot, circuits.twin(slot)?))) {
            constraints.extend(landmarks.iter().enumerate().map(|(rank, &site)| {
                let earlier: Expression = landmarks[..rank].iter().map(|&earlier| trips[twin].visit(earlier)).sum();
                constraint!(trips[slot].visit(site) <= earlier)
            }));
        }

        let places = (subtours == Subtours::Ordered).then(|| order(circuits, &trips, &mut variables, &mut constraints));

        let mut longest = None;
        let objective: Expression = match &circuits.objective {
            Objective::Longest => {
                // The incumbent stays feasible: on real data it lies a little above the cutoff.
                let most = (cutoff as f64 * 1.001 + 1.0).floor().min(circuits.dearest_trip() as f64);
                let unit = milp::unit_for(most);
                let range = variable().clamp(0, most / unit);
                let dearest = variables.add(if unit == 1.0 { range.integer() } else { range });
                constraints.extend(trips.iter().map(|trip| constraint!(trip.cost(circuits, unit) <= dearest)));
                longest = Some((dearest, unit));
                unit * dearest
            }
            // (3.1)
            Objective::Total => trips.iter().map(|trip| trip.cost(circuits, 1.0)).sum(),
            Objective::Score(scores) => {
                let collected: Expression =
                    circuits.sites.iter().map(|&site| scores[site] as f64 * trips[0].visit(site)).sum();
                -collected - scores[circuits.depot(0)] as f64 * one
            }
        };
        (Program { variables, objective, constraints }, Self { circuits, trips, one, longest, places })
    }
}

/// Each site's place, which an arc of any trip raises by at least one.
fn order(
    circuits: &Circuits,
    trips: &[Trip],
    variables: &mut ProblemVariables,
    constraints: &mut Vec<Constraint>,
) -> Vec<Variable> {
    let count = circuits.sites.len() as f64;
    let places = variables.add_vector(variable().clamp(0, count), circuits.nodes());
    let mut arcs = std::collections::BTreeMap::<_, Expression>::new();
    for &(from, to, driven) in trips.iter().flat_map(|trip| &trip.arcs) {
        if !circuits.depots.contains(&from) && !circuits.depots.contains(&to) {
            *arcs.entry((from, to)).or_default() += driven;
        }
    }
    constraints.extend(circuits.sites.iter().map(|&site| constraint!(places[site] >= 1)));
    constraints.extend(
        arcs.into_iter()
            .map(|((from, to), driven)| constraint!(places[from] - places[to] + count * driven <= count - 1.0)),
    );
    places
}

fn driven(trip: &Trip, values: &Values) -> Vec<(usize, usize, f64)> {
    let valued = trip.arcs.iter().map(|&(from, to, driven)| (from, to, values.of(driven)));
    valued.filter(|&(.., value)| value > 1e-9).collect()
}

impl LazyModel for Model<'_> {
    /// (3.6), in the form: a trip leaves a set without the depot if it visits a site in it.
    fn separate(&self, values: &Values) -> Vec<Constraint> {
        let mut cuts = Vec::new();
        for (slot, trip) in self.trips.iter().enumerate().filter(|_| self.places.is_none()) {
            let support = Support::new(self.circuits.nodes(), driven(trip, values).iter().copied());
            let demands = self.circuits.sites.iter().map(|&site| (site, support.degree(site))).collect();
            for (site, set) in cuts::cut_off(&support, self.circuits.depot(slot), demands) {
                let leaving = trip.arcs.iter().filter(|&&(from, to, _)| set.contains(from) && !set.contains(to));
                cuts.push(constraint!(leaving.map(|&(.., driven)| driven).sum::<Expression>() >= trip.visit(site)));
            }
        }
        cuts
    }

    fn routes(&self, values: &Values) -> Vec<Route> {
        let legs = |trip: &Trip| driven(trip, values).into_iter().map(|(from, to, _)| (from, to)).collect();
        self.circuits.solution(self.trips.iter().enumerate().map(|(slot, trip)| self.circuits.trace(slot, legs(trip))))
    }

    fn assignment(&self, routes: &[Route]) -> Vec<(Variable, f64)> {
        let (circuits, landmarks) = (self.circuits, self.circuits.landmarks());
        let mut stops = circuits.trips(routes.to_vec());
        let rank = |stops: &[usize]| landmarks.iter().position(|site| stops.contains(site)).unwrap_or(usize::MAX);
        for mut slot in 0..circuits.slots() {
            while let Some(twin) = circuits.twin(slot).filter(|&twin| rank(&stops[twin]) > rank(&stops[slot])) {
                stops.swap(twin, slot);
                slot = twin;
            }
        }
        let cost = |stops: &Vec<usize>| stops.windows(2).map(|leg| circuits.leg(leg[0], leg[1])).sum::<Cost>();
        let dearest = stops.iter().map(cost).max().unwrap_or(0);
        let mut values = Vec::from_iter(self.longest.map(|(longest, unit)| (longest, dearest as f64 / unit)));
        for (places, stops) in self.places.iter().flat_map(|places| stops.iter().map(move |stops| (places, stops))) {
            values.extend(
                stops[1..stops.len() - 1].iter().zip(1..).map(|(&site, place)| (places[site], f64::from(place))),
            );
        }
        let mut ones = vec![self.one];
        for (trip, stops) in self.trips.iter().zip(stops).filter(|(_, stops)| stops.len() > 2) {
            let mut next = vec![None; circuits.nodes()];
            stops.windows(2).for_each(|leg| next[leg[0]] = Some(leg[1]));
            ones.extend(stops[1..].iter().filter_map(|&node| trip.visits[node]));
            ones.extend(trip.arcs.iter().filter(|&&(from, to, _)| next[from] == Some(to)).map(|&(.., driven)| driven));
        }
        ones.into_iter().map(|variable| (variable, 1.0)).chain(values).collect()
    }
}
