//! What a certificate of version 2 claims, and which part of the verifier checks its proof.

use super::document::{self, Document, Proof};
use super::hauls::Haul;
use super::setting::Setting;
use super::watch::{Checked, Judged, Watch, require};
use super::{legs, posing, sequence, trips};
use crate::core::error::Result;
use crate::core::outcome::Status;
use crate::core::route::Route;
use crate::solver::{Instance, check};

/// An instance as the verifier sees it.
pub(crate) struct Subject<'a> {
    instance: &'a Instance,
    form: Form<'a>,
}

enum Form<'a> {
    Haul(Haul),
    Setting(Box<Setting<'a>>),
}

impl<'a> Subject<'a> {
    /// Fails if the instance is too large.
    pub(crate) fn new(instance: &'a Instance) -> Result<Self> {
        let form = Haul::of(instance)?
            .map_or_else(|| posing::pose(instance).map(Box::new).map(Form::Setting), |haul| Ok(Form::Haul(haul)))?;
        Ok(Self { instance, form })
    }

    fn setting(&self) -> Option<&Setting<'a>> {
        if let Form::Setting(setting) = &self.form { Some(setting) } else { None }
    }

    pub(crate) fn units(&self) -> [f64; 4] {
        let loads = match &self.form {
            Form::Haul(haul) => haul.scales.weight,
            Form::Setting(setting) => setting.loads,
        };
        [self.instance.goal.scale, self.instance.scale, self.instance.clock, loads].map(|scale| scale.factor())
    }

    /// A bound that needs no proof.
    pub(crate) fn floor(&self) -> i64 {
        self.setting().map_or(0, |setting| setting.floor(|_| false))
    }

    /// To show that every solution costs more is to show that there is none.
    pub(crate) fn ceiling(&self) -> Option<i64> {
        self.setting().map(Setting::ceiling)
    }

    /// Whether there can be no trip, so that any true bound is plain to see.
    pub(crate) fn is_trivial(&self) -> bool {
        self.setting().is_some_and(|setting| setting.nodes() == 1 || setting.has_impossible_site())
    }

    /// For `prices`, see [`trips::check`].
    pub(super) fn judge(&self, document: &Document, prices: bool, watch: &Watch) -> Judged {
        let (instance, goal) = (self.instance, self.instance.goal);
        let subject = (instance.problem().name(), instance.distances().nodes());
        require((document.problem.as_str(), document.nodes) == subject, "it is about another problem or size")?;
        require(document.units == self.units(), "its units are not those of this instance")?;
        require(document.bound.is_none_or(|bound| bound.unsigned_abs() <= 1 << 53), "the bound is out of range")?;
        let route = |it: &document::Route| Route { day: it.day, agent: it.agent, ..Route::new(&it.stops[..]) };
        let routes = document.routes.as_ref().map(|routes| check(instance, &Vec::from_iter(routes.iter().map(route))));
        if let Some(violation) = routes.as_ref().and_then(|verdict| verdict.violations.first()) {
            return Err(format!("its solution is not valid: {violation}"));
        }
        if document.bound.is_none_or(|bound| bound > self.floor()) {
            self.prove(document, prices, watch)?;
        }

        let objective = routes.and_then(|verdict| verdict.objective);
        let Some(cost) = document.bound else { return Ok((Status::Infeasible, None, None)) };
        let bound = goal.bound(cost, objective);
        let status = match objective {
            None => Status::Unknown,
            Some(objective) if goal.scale.is_exact() && cost >= goal.cost(objective) => Status::Optimal,
            Some(objective) if !goal.scale.is_exact() && (objective - bound).abs() <= 1e-6 * objective.max(bound) => {
                Status::Optimal
            }
            Some(_) => Status::Feasible,
        };
        Ok((status, objective, Some(bound)))
    }

    fn prove(&self, Document { bound, proof, .. }: &Document, prices: bool, watch: &Watch) -> Checked<()> {
        let setting = match (&self.form, proof) {
            (Form::Haul(haul), Proof::Rounds(rounds)) => return haul.check(Some(rounds), *bound, watch),
            (Form::Haul(haul), _) => return haul.check(None, *bound, watch),
            (Form::Setting(setting), _) => setting,
        };
        // The proofs are about solutions with a trip, where one is asked for. This is the other.
        let idle = check(self.instance, &setting.idle);
        let beats = |objective: f64| bound.is_none_or(|bound| self.instance.goal.cost(objective) < bound);
        require(!idle.valid || !idle.objective.is_some_and(beats), "the solution without sites beats the bound")?;
        let bound = bound.unwrap_or_else(|| setting.ceiling() + 1);
        match proof {
            _ if self.is_trivial() => Ok(()),
            Proof::Legs(proof) => legs::check(setting, proof, bound, watch),
            Proof::Trips(proof) => trips::check(setting, proof, bound, prices, watch),
            Proof::Plain if self.instance.problem().name() == "tsp" => sequence::check(setting, bound, watch),
            _ => Err("its bound is not plain to see".to_owned()),
        }
    }
}
