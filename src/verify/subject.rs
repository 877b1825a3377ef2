//! What a certificate of version 2 claims, and which part of the verifier checks its proof.

use super::arithmetic::Exact;
use super::document::{self, Document, Proof};
use super::latency::LatencyModel;
use super::model::{Arc, LARGEST_OBJECTIVE, Model};
use super::solution::{self, PARTS_OF_TOLERANCE};
use super::trips::Pricing;
use super::watch::{Checked, Proved, Watch, bytes_of, require};
use super::{legs, posing, rounds, sequence, trips};
use crate::core::error::Result;
use crate::core::outcome::Status;
use crate::core::route::Route;
use crate::solver::{Instance, Problem, check};

/// An instance as the verifier sees it.
pub(crate) struct Subject<'a> {
    instance: &'a Instance,
    form: Form<'a>,
}

enum Form<'a> {
    Latency(LatencyModel),
    Routing(Box<Model<'a>>),
}

impl<'a> Subject<'a> {
    /// Fails if the instance is too large.
    pub(crate) fn new(instance: &'a Instance) -> Result<Self> {
        let form = match LatencyModel::of(instance)? {
            Some(model) => Form::Latency(model),
            None => Form::Routing(Box::new(posing::pose(instance)?)),
        };
        Ok(Self { instance, form })
    }

    fn routing_model(&self) -> Option<&Model<'a>> {
        if let Form::Routing(model) = &self.form { Some(model) } else { None }
    }

    pub(crate) fn units(&self) -> [f64; 4] {
        let loads = match &self.form {
            Form::Latency(model) => model.weight_scale,
            Form::Routing(model) => model.loads,
        };
        [self.instance.goal.scale, self.instance.scale, self.instance.clock, loads].map(|scale| scale.factor())
    }

    /// A bound that needs no proof.
    pub(crate) fn floor(&self) -> i64 {
        self.routing_model().map_or(0, Model::floor)
    }

    /// To show that every solution costs more than this is to show that there is none.
    pub(crate) fn ceiling(&self) -> Option<i64> {
        self.routing_model().map(Model::ceiling)
    }

    /// Whether no solution has a customer, so that any true bound is plain to see.
    pub(crate) fn is_trivial(&self) -> bool {
        self.routing_model().is_some_and(|model| model.nodes() == 1 || model.has_impossible_customer())
    }

    pub(super) fn judge(&self, document: &Document, pricing: Pricing, watch: &Watch) -> Checked<Proved> {
        let instance = self.instance;
        let goal = instance.goal;
        require(
            document.problem == instance.problem().name() && document.nodes == instance.distances().nodes(),
            "it is about another problem or size",
        )?;
        require(document.units == self.units(), "its units are not those of this instance")?;
        let range = LARGEST_OBJECTIVE.negated()..=LARGEST_OBJECTIVE;
        require(document.bound.is_none_or(|bound| range.contains(&bound)), "the bound is out of range")?;

        let objective = document.routes.as_ref().map(|routes| self.objective(routes, watch)).transpose()?;
        if let Some(objective) = objective {
            // On real data, the checker's floating-point sum may fall short of the model's cost by the scale's rounding.
            let cost = goal.cost(objective).plus(goal.scale.rounding());
            solution::require_consistent(document.bound, cost.into())?;
        }
        if document.bound.is_none_or(|bound| bound > self.floor()) {
            match (&self.form, &document.proof) {
                (Form::Latency(model), Proof::Rounds(proof)) => rounds::check(model, proof, document.bound, watch)?,
                (Form::Latency(model), _) => model.check_plain(document.bound, watch)?,
                (Form::Routing(model), proof) => self.check_routing(model, proof, document.bound, pricing, watch)?,
            }
        }

        let Some(least_cost) = document.bound else {
            return Ok(Proved { status: Status::Infeasible, objective: None, bound: None });
        };
        let bound = goal.bound(least_cost, objective);
        let is_optimal = |objective: f64| {
            if goal.scale.is_exact() {
                return least_cost == goal.cost(objective);
            }
            let larger = objective.max(bound);
            larger - objective.min(bound) <= larger / f64::from(PARTS_OF_TOLERANCE)
        };
        let status = match objective {
            None => Status::Unknown,
            Some(objective) if is_optimal(objective) => Status::Optimal,
            Some(_) => Status::Feasible,
        };
        Ok(Proved { status, objective, bound: Some(bound) })
    }

    fn objective(&self, stated: &[document::Route], watch: &Watch) -> Checked<f64> {
        watch.reserve(bytes_of::<Route>(stated.len()))?;
        let route = |it: &document::Route| Route { day: it.day, agent: it.agent, ..Route::new(&it.stops[..]) };
        solution::objective(self.instance, &Vec::from_iter(stated.iter().map(route)), "its solution", watch)
    }

    fn check_routing(
        &self,
        model: &Model,
        proof: &Proof,
        bound: Option<i64>,
        pricing: Pricing,
        watch: &Watch,
    ) -> Checked<()> {
        // The proofs are about the solutions that have a customer. This is the only other one.
        let idle = check(self.instance, &model.idle);
        let beats_bound = |objective: f64| bound.is_none_or(|bound| self.instance.goal.cost(objective) < bound);
        require(!idle.valid || !idle.objective.is_some_and(beats_bound), "the solution without sites beats the bound")?;
        if self.is_trivial() {
            return Ok(());
        }

        // Each kind of proof works on the arcs of one vehicle type at a time.
        watch.reserve(bytes_of::<Option<Arc>>(model.nodes().times(model.nodes())))?;
        let bound = bound.unwrap_or_else(|| model.ceiling().plus(1));
        match (proof, self.instance.problem()) {
            (Proof::Legs(proof), _) => legs::check(model, proof, bound, watch),
            (Proof::Trips(proof), _) => trips::check(model, proof, bound, pricing, watch),
            (Proof::Plain, Problem::Tsp(_)) => sequence::check(model, bound, watch),
            _ => Err("its bound is not plain to see".to_owned()),
        }
    }
}
