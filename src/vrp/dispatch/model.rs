//! The arc model with one copy for each depot, as `models/variants.md` states it.

use good_lp::{Constraint, Expression, Variable, constraint, variable};

use super::ground::Ground;
use super::plan::{Dispatch, Plan};
use super::search;
use crate::core::costs::FORBIDDEN;
use crate::core::error::{Error, Result};
use crate::core::route::Route;
use crate::engine::graphs::support::Support;
use crate::engine::milp::{self, LazyModel, Program, Values};
use crate::engine::race::Race;
use crate::engine::sets::node_set::NodeSet;
use crate::engine::stop::Stop;
use crate::vrp::exact::capacity_cuts;
use crate::vrp::exact::pricing::arcs_of;
use crate::vrp::territory::Territory;

pub(crate) const NAME: &str = "milp";

/// An arc has a variable for each of its flows.
fn columns(dispatch: &Dispatch) -> usize {
    3 * dispatch.depots.len() * dispatch.nodes().pow(2)
}

pub(crate) fn run(dispatch: &Dispatch, race: &Race) -> Result<()> {
    milp::require_room(race, NAME, columns(dispatch))?;
    search::warm_up(&Ground::new(dispatch, race), race, usize::MAX);
    if let Some((program, model)) = Model::formulate(dispatch, race.stop()) {
        milp::solve(race, NAME, program, &Lazy { model, race });
    }
    Ok(())
}

/// With a place for each site instead of the lazy constraints.
pub(crate) fn compact(dispatch: &Dispatch) -> Result<Program> {
    milp::require_exportable(columns(dispatch))?;
    let (mut program, model) = Model::formulate(dispatch, &Stop::never())
        .ok_or_else(|| Error::Internal("a model without limits was stopped".into()))?;
    let steps = (1..).zip(&dispatch.sites).map(|(site, node)| (site, node.to_string(), 1.0));
    program.accumulate("place", steps, dispatch.sites.len() as f64, model.arcs.into_iter().flatten());
    Ok(program)
}

struct Model<'a> {
    dispatch: &'a Dispatch<'a>,
    territories: Vec<Territory>,
    /// By depot: whether each arc is driven.
    arcs: Vec<Vec<(usize, usize, Variable)>>,
    /// Fixed at 1. It carries the objective's constant.
    one: Variable,
}

impl<'a> Model<'a> {
    fn formulate(dispatch: &'a Dispatch<'a>, stop: &Stop) -> Option<(Program, Self)> {
        let (mut program, nodes, territories) = (Program::default(), dispatch.nodes(), dispatch.territories(stop)?);
        let (mut entries, mut arcs) = (vec![Expression::default(); nodes], Vec::new());
        let one = program.variables.add(variable().integer().clamp(1, 1).name("one"));
        program.objective.add_mul(dispatch.constant() as f64, one);
        for (depot, territory @ Territory { places, lengths, .. }) in territories.iter().enumerate() {
            let tag = if territories.len() > 1 { format!("_h{}", places[0]) } else { String::new() };
            let (mut own, mut balances, mut trips) =
                (Vec::new(), vec![Expression::default(); nodes], Expression::default());
            for (from, to) in (0..nodes * nodes)
                .map(|at| (at / nodes, at % nodes))
                .filter(|&(from, to)| from != to && lengths.get(from, to) < FORBIDDEN)
            {
                let driven =
                    program.variables.add(variable().binary().name(format!("x{tag}_{}_{}", places[from], places[to])));
                program.objective.add_mul(
                    if dispatch.scores.is_some() { dispatch.charge(to) } else { lengths.get(from, to) } as f64,
                    driven,
                );
                balances[from] += driven;
                balances[to] -= driven;
                entries[to] += driven;
                trips.add_mul(u8::from(to == 0), driven);
                own.push((from, to, driven));
            }
            for (site, balance) in balances.into_iter().enumerate().skip(1) {
                program.require(format!("leave{tag}_{}", places[site]), constraint!(balance == 0));
            }
            program.require(format!("fleet{tag}"), constraint!(trips <= dispatch.vehicles(depot) as f64));
            territory.constrain(&mut program, &tag, &own);
            arcs.push(own);
        }
        for (node, entries) in entries.into_iter().enumerate() {
            match node.checked_sub(1).map(|site| dispatch.sites[site]) {
                None => {
                    program.require("fewest_trips".to_owned(), constraint!(entries >= dispatch.fewest_trips() as f64))
                }
                Some(site) if dispatch.scores.is_some() => {
                    program.require(format!("enter_{site}"), constraint!(entries <= 1))
                }
                Some(site) => program.require(format!("enter_{site}"), constraint!(entries == 1)),
            }
        }
        Some((program, Self { dispatch, territories, arcs, one }))
    }

    /// The trips of an integral point, without its cycles.
    fn plan(&self, values: &Values) -> Plan {
        let mut plan = Plan::new();
        for (depot, arcs) in self.arcs.iter().enumerate() {
            let driven: Vec<(usize, usize)> =
                arcs.iter().filter(|arc| values.of(arc.2) > 0.5).map(|&(from, to, _)| (from, to)).collect();
            let next =
                |&here: &usize| driven.iter().find(|leg| leg.0 == here).map(|leg| leg.1).filter(|&next| next != 0);
            let stops = |first: usize| std::iter::successors(Some(first), next).take(self.dispatch.nodes()).collect();
            plan.extend(driven.iter().filter(|leg| leg.0 == 0).map(|leg| (depot, stops(leg.1))));
        }
        plan
    }
}

struct Lazy<'a> {
    model: Model<'a>,
    race: &'a Race<'a>,
}

impl LazyModel for Lazy<'_> {
    /// Cycles, capacity cuts, and trips that break a rule by less than HiGHS's tolerances.
    fn separate(&self, values: &Values) -> Vec<Constraint> {
        let Model { dispatch, territories, arcs, .. } = &self.model;
        let valued =
            arcs.iter().flatten().map(|&(from, to, driven)| (from, to, values.of(driven))).filter(|arc| arc.2 > 1e-9);
        let support = Support::merged(dispatch.nodes(), valued.clone().collect());
        let at_most = |set: &NodeSet, trips: i64| {
            let inside = arcs.iter().flatten().filter(|&&(from, to, _)| set.contains(from) && set.contains(to));
            constraint!(inside.map(|arc| arc.2).sum::<Expression>() <= set.len() as f64 - trips as f64)
        };
        let cycles = support
            .components(|value| value > 1e-6)
            .into_iter()
            .map(NodeSet::new)
            .filter(|set| set.len() > 1 && !set.contains(0));
        let is_violated =
            |set: &NodeSet| set.iter().map(|site| support.degree(site)).sum::<f64>() / 2.0 > set.len() as f64 - 0.99;
        let mut cuts: Vec<Constraint> = cycles.filter(is_violated).map(|set| at_most(&set, 1)).collect();
        for load in territories[0].rules.loads() {
            let found = capacity_cuts::separate(&load, &support, &mut self.race.random(0), self.race.stop());
            cuts.extend(found.into_iter().take(30).map(|cut| at_most(&cut.set, cut.trips)));
        }
        if valued.clone().all(|arc| arc.2 == 1.0) {
            for (depot, stops) in
                self.model.plan(values).into_iter().filter(|(depot, stops)| !territories[*depot].allows(stops))
            {
                let along = arcs[depot].iter().filter(|&&(from, to, _)| arcs_of(&stops).any(|leg| leg == (from, to)));
                cuts.push(constraint!(along.map(|arc| arc.2).sum::<Expression>() <= stops.len() as f64));
            }
        }
        cuts
    }

    fn routes(&self, values: &Values) -> Vec<Route> {
        self.model.dispatch.routes(self.model.plan(values))
    }

    /// HiGHS works out the flows.
    fn assignment(&self, routes: &[Route]) -> Vec<(Variable, f64)> {
        let Model { dispatch, arcs, one, .. } = &self.model;
        let mut driven = vec![(*one, 1.0)];
        for (depot, stops) in dispatch.plan(routes) {
            let position =
                |leg: (usize, usize)| arcs[depot].binary_search_by_key(&leg, |&(from, to, _)| (from, to)).ok();
            driven.extend(arcs_of(&stops).filter_map(position).map(|at| (arcs[depot][at].2, 1.0)));
        }
        driven
    }
}
