//! The integer program of round trips that choose their sites: Alcock's (3.1)-(3.9), with one copy per slot.
//! `models/` states it for each problem.

use good_lp::{Constraint, Expression, Variable, constraint, variable};
use rustc_hash::FxHashMap;

use super::rings::Ground;
use super::search::{self, Moves};
use super::{Circuits, Objective, Prizes, cuts};
use crate::core::costs::Cost;
use crate::core::error::Result;
use crate::core::route::Route;
use crate::core::scale::Scale;
use crate::engine::graphs::support::Support;
use crate::engine::milp::{self, LazyModel, Program, Values};
use crate::engine::race::Race;
use crate::engine::stop::Stop;
use crate::vrp::model::resources::Load;
use crate::vrp::model::resources::NO_LIMIT;

pub(crate) const NAME: &str = "milp";
pub(crate) const MTZ_NAME: &str = "milp-mtz";

/// How trips are kept from falling apart into cycles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subtours {
    Lazy,
    /// By numbering the sites along the trips (Miller, Tucker and Zemlin).
    Ordered,
}

/// The method: a warm start by the problem's local search, then the model. One that would be too large is refused first.
pub(crate) fn run<M: Moves>(circuits: &Circuits, subtours: Subtours, race: &Race) -> Result<()> {
    let arcs = circuits.slots().saturating_mul((circuits.sites.len() + 1).pow(2));
    milp::require_room(
        race,
        NAME,
        arcs.saturating_mul(1 + 2 * usize::from(circuits.timing.is_some())).max(circuits.run_terms() / 4),
    )?;
    search::warm_up::<M>(&Ground::new(circuits, race, NAME)?, race);
    let (program, model) = Model::formulate(circuits, subtours, race.cutoff(), milp::unit_for);
    milp::solve(race, if subtours == Subtours::Lazy { NAME } else { MTZ_NAME }, program, &model);
    Ok(())
}

/// The ordered form, with lengths in the user's units.
pub(crate) fn compact(circuits: &Circuits, scale: Scale) -> Result<Program> {
    milp::require_exportable(
        circuits.slots().saturating_mul((circuits.sites.len() + 1).pow(2)).max(circuits.run_terms() / 4),
    )?;
    Ok(Model::formulate(circuits, Subtours::Ordered, NO_LIMIT, |_| scale.factor()).0)
}

struct Model<'a> {
    circuits: &'a Circuits<'a>,
    trips: Vec<Trip>,
    /// Fixed at 1. It carries the objective's constant.
    one: Variable,
    /// The cost of the dearest trip, and the cost that 1 stands for in it.
    longest: Option<(Variable, f64)>,
    /// For each day, each site's place on its trip. Empty in the lazy form.
    places: Vec<FxHashMap<usize, Variable>>,
    /// Whether a site follows a pattern.
    patterns: Vec<(usize, &'a [usize], Variable)>,
}

/// The variables of one slot.
struct Trip {
    /// x: whether each arc is driven.
    arcs: Vec<(usize, usize, Variable)>,
    /// z: whether each node is visited, for the slot's depot and the sites. At the depot it is y: whether there is a trip.
    visits: Vec<Option<Variable>>,
}

impl Trip {
    fn new(circuits: &Circuits, slot: usize, program: &mut Program) -> Self {
        let (depot, tag) = (circuits.depot(slot), tag(circuits, slot));
        let nodes = || circuits.sites.iter().copied().chain([depot]);
        let mut trip = Self { arcs: Vec::new(), visits: vec![None; circuits.nodes()] };
        let mut degrees = vec![[Expression::default(), Expression::default()]; circuits.nodes()];
        nodes().for_each(|node| {
            trip.visits[node] = Some(program.variables.add(variable().binary().name(format!("z{tag}_{node}"))))
        });
        for (from, to) in nodes().flat_map(|from| nodes().map(move |to| (from, to))) {
            let is_served = |node: usize| node == depot || circuits.serves(slot, node);
            if from != to && Some(circuits.leg(from, to)) <= circuits.limit_of(slot) && is_served(from) && is_served(to)
            {
                let driven = program.variables.add(variable().binary().name(format!("x{tag}_{from}_{to}")));
                degrees[from][0] += driven;
                degrees[to][1] += driven;
                trip.arcs.push((from, to, driven));
            }
        }
        // (3.2), (3.3): what is visited is left once and entered once.
        for node in nodes() {
            for (verb, degree) in ["leave", "enter"].into_iter().zip(std::mem::take(&mut degrees[node])) {
                program.require(format!("{verb}{tag}_{node}"), constraint!(degree == trip.visit(node)));
            }
        }
        if !circuits.allows_idle {
            program.require(format!("busy{tag}"), constraint!(trip.visit(depot) == 1));
        }
        trip
    }

    fn visit(&self, node: usize) -> Expression {
        self.visits[node].into_iter().sum()
    }

    /// The cost of the trip, in multiples of `unit`.
    fn cost(&self, circuits: &Circuits, unit: f64) -> Expression {
        self.arcs.iter().map(|&(from, to, driven)| circuits.leg(from, to) as f64 / unit * driven).sum()
    }

    /// What the trip adds to a total.
    fn charge(&self, circuits: &Circuits) -> Expression {
        self.arcs
            .iter()
            .map(|&(from, to, driven)| (circuits.costs.get(from, to) + circuits.charge(to)) as f64 * driven)
            .sum()
    }
}

impl<'a> Model<'a> {
    /// `unit_for` tells what to divide a row of lengths by, whose largest number is this.
    fn formulate(
        circuits: &'a Circuits<'a>,
        subtours: Subtours,
        cutoff: Cost,
        unit_for: impl Fn(f64) -> f64,
    ) -> (Program, Self) {
        let mut program = Program::default();
        let one = program.variables.add(variable().integer().clamp(1, 1).name("one"));
        let dearest = circuits.dearest_trip();
        let trips: Vec<Trip> = (0..circuits.slots()).map(|slot| Trip::new(circuits, slot, &mut program)).collect();
        // (3.4)
        for (slot, trip) in trips.iter().enumerate() {
            let (is_made, Load { demands, capacity }) = (trip.visit(circuits.depot(slot)), &circuits.rules.load);
            if let Some(limit) =
                circuits.limit_of(slot).filter(|&limit| limit < NO_LIMIT).map(|limit| limit.min(dearest) as f64)
            {
                let unit = unit_for(limit);
                program.require(
                    format!("limit{}", tag(circuits, slot)),
                    constraint!(trip.cost(circuits, unit) <= limit / unit * is_made.clone()),
                );
            }
            if circuits.timing.is_some()
                && let Some(mut territory) = circuits.territory(slot, &circuits.sites, &Stop::never())
            {
                let place = |node: usize| circuits.sites.binary_search(&node).map_or(0, |site| site + 1);
                let arcs: Vec<_> =
                    trip.arcs.iter().map(|&(from, to, driven)| (place(from), place(to), driven)).collect();
                territory.rules.load.capacity = NO_LIMIT;
                territory.constrain(&mut program, &tag(circuits, slot), &arcs);
            }
            if *capacity < NO_LIMIT {
                let unit = milp::unit_for(*capacity as f64);
                let load: Expression =
                    circuits.sites.iter().map(|&site| demands[site] as f64 / unit * trip.visit(site)).sum();
                program.require(
                    format!("load{}", tag(circuits, slot)),
                    constraint!(load <= *capacity as f64 / unit * is_made),
                );
            }
        }
        let mut patterns = Vec::new();
        let visits =
            |site: usize, days| trips[circuits.slots_of(days)].iter().map(|trip| trip.visit(site)).sum::<Expression>();
        for &site in &circuits.sites {
            if let Some(own) = circuits.calendars[site].patterns() {
                let follows: Vec<Variable> = (0..own.len())
                    .map(|at| program.variables.add(variable().binary().name(format!("p_{site}_{at}"))))
                    .collect();
                program.require(format!("pattern_{site}"), constraint!(follows.iter().sum::<Expression>() == 1));
                for day in 0..circuits.days {
                    let having = own.iter().zip(&follows).filter(|(pattern, _)| pattern.contains(&day));
                    let planned: Expression = having.map(|(_, follows)| follows).sum();
                    program
                        .require(format!("follow_d{day}_{site}"), constraint!(visits(site, day..day + 1) == planned));
                }
                patterns.extend(own.iter().zip(follows).map(|(pattern, follows)| (site, &pattern[..], follows)));
                continue;
            }
            // (3.5)
            for window in circuits.calendars[site].runs() {
                program.require(format!("due_d{}_{site}", window.start), constraint!(visits(site, window) >= 1));
            }
            for day in (0..circuits.days).filter(|_| circuits.agents() > 1) {
                program.require(format!("once_d{day}_{site}"), constraint!(visits(site, day..day + 1) <= 1));
            }
        }
        let landmarks = circuits.landmarks();
        for (slot, twin) in (0..circuits.slots()).filter_map(|slot| Some((slot, circuits.twin(slot)?))) {
            for (rank, &site) in landmarks.iter().enumerate() {
                let earlier: Expression = landmarks[..rank].iter().map(|&earlier| trips[twin].visit(earlier)).sum();
                program.require(
                    format!("twin{}_{site}", tag(circuits, slot)),
                    constraint!(trips[slot].visit(site) <= earlier),
                );
            }
        }
        let places = (0..circuits.days).filter(|_| subtours == Subtours::Ordered).map(|day| {
            let name = if circuits.is_schedule { format!("place_d{day}") } else { "place".to_owned() };
            let steps = circuits.sites.iter().map(|&site| (site, site.to_string(), 1.0));
            let arcs = trips[circuits.slots_of(day..day + 1)].iter().flat_map(|trip| trip.arcs.iter().copied());
            program.accumulate(&name, steps, circuits.sites.len() as f64, arcs)
        });
        let (places, mut longest) = (places.collect(), None);
        program.objective = match &circuits.objective {
            Objective::Longest => {
                // The incumbent stays feasible: on real data it lies a little above the cutoff.
                let most = (cutoff as f64 * 1.001 + 1.0).floor().min(dearest as f64);
                let unit = unit_for(most);
                let range = variable().clamp(0, most / unit).name("longest");
                let dearest = program.variables.add(if unit == 1.0 { range.integer() } else { range });
                for (slot, trip) in trips.iter().enumerate() {
                    program.require(
                        format!("length{}", tag(circuits, slot)),
                        constraint!(trip.cost(circuits, unit) <= dearest),
                    );
                }
                longest = Some((dearest, unit));
                unit * dearest
            }
            // (3.1)
            Objective::Total => trips.iter().map(|trip| trip.charge(circuits)).sum(),
            Objective::Penalised(Prizes { penalties, prizes, quota }) => {
                let collected = |amounts: &[i64]| {
                    circuits.sites.iter().map(|&site| amounts[site] as f64 * trips[0].visit(site)).sum::<Expression>()
                };
                let unit = milp::unit_for(prizes.iter().sum::<i64>() as f64);
                program.require("quota".to_owned(), constraint!(collected(prizes) / unit >= *quota as f64 / unit));
                trips[0].charge(circuits) - collected(penalties) + penalties.iter().sum::<Cost>() as f64 * one
            }
            Objective::Score(scores) => {
                let collected: Expression =
                    circuits.sites.iter().map(|&site| scores[site] as f64 * trips[0].visit(site)).sum();
                -collected - scores[circuits.depot(0)] as f64 * one
            }
        };
        (program, Self { circuits, trips, one, longest, places, patterns })
    }
}

/// A slot's part of a name, such as `_d2_a0`.
fn tag(circuits: &Circuits, slot: usize) -> String {
    let day = circuits.is_schedule.then(|| format!("_d{}", slot / circuits.agents()));
    day.into_iter().chain((circuits.agents() > 1).then(|| format!("_a{}", slot % circuits.agents()))).collect()
}

fn driven(trip: &Trip, values: &Values) -> Vec<(usize, usize, f64)> {
    let valued = trip.arcs.iter().map(|&(from, to, driven)| (from, to, values.of(driven)));
    valued.filter(|&(.., value)| value > 1e-9).collect()
}

impl LazyModel for Model<'_> {
    /// (3.6), in the form: a trip leaves a set without the depot if it visits a site in it.
    fn separate(&self, values: &Values) -> Vec<Constraint> {
        let mut cuts = Vec::new();
        for (slot, trip) in self.trips.iter().enumerate().filter(|_| self.places.is_empty()) {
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
        for (places, stops) in self
            .places
            .iter()
            .zip(stops.chunks(circuits.agents()))
            .flat_map(|(places, day)| day.iter().map(move |stops| (places, stops)))
        {
            values.extend(
                stops[1..stops.len() - 1].iter().zip(1..).map(|(&site, place)| (places[&site], f64::from(place))),
            );
        }
        let days_of = |site: usize| {
            (0..circuits.slots())
                .filter(|&slot| stops[slot].contains(&site))
                .map(|slot| slot / circuits.agents())
                .collect::<Vec<_>>()
        };
        let followed =
            self.patterns.iter().filter(|&&(site, pattern, _)| days_of(site) == pattern).map(|&(.., follows)| follows);
        let mut ones: Vec<Variable> = followed.chain([self.one]).collect();
        for (trip, stops) in self.trips.iter().zip(stops).filter(|(_, stops)| stops.len() > 2) {
            let mut next = vec![None; circuits.nodes()];
            stops.windows(2).for_each(|leg| next[leg[0]] = Some(leg[1]));
            ones.extend(stops[1..].iter().filter_map(|&node| trip.visits[node]));
            ones.extend(trip.arcs.iter().filter(|&&(from, to, _)| next[from] == Some(to)).map(|&(.., driven)| driven));
        }
        ones.into_iter().map(|variable| (variable, 1.0)).chain(values).collect()
    }
}
