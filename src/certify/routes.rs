//! Version 2, for all other problems.

use std::time::{Duration, Instant};

use super::{legs, outline, trips};
use crate::core::costs::FORBIDDEN;
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::{Outcome, Status};
use crate::engine::sets::bits::members;
use crate::problems::evidence::{self, Evidence};
use crate::solver::{self, Instance, Problem, Testimony};
use crate::verify::document::{Document, Proof, Round, Rounds, Route};
use crate::verify::{Subject, review};

/// The verifier's recursion for one route with windows is worth a try within so much memory.
const SEQUENCE_BYTES: u64 = 1 << 30;
/// A plain solve has this long to find out why there is no solution.
const EXPLAINING: Duration = Duration::from_millis(100);

pub(super) fn solve(instance: &Instance, options: &Options) -> Result<Outcome> {
    let (started, subject) = (Instant::now(), Subject::new(instance)?);
    // With this share of the time that is left.
    let plain = |share: f64| {
        let time_limit = options
            .time_limit
            .map(|limit| limit.saturating_sub(started.elapsed()).min(Duration::from_secs(1 << 40)).mul_f64(share));
        Options { certificate: false, time_limit, ..options.clone() }
    };
    let finish = |document: &Document, outcome: Outcome| {
        Ok(Outcome { certificate: Some(outline::text(document)?), seconds: started.elapsed().as_secs_f64(), ..outcome })
    };
    let mut warm_start = options.warm_start.clone();
    if matches!(instance.problem(), Problem::Tsp(_)) && !subject.is_trivial() && options.shortcuts.verifier_recursion {
        let testimony = solver::solve_certified(instance, &plain(0.4))?;
        let document = document(instance, &subject, &testimony)?;
        if review(&subject, &document, &plain(0.4).memory_limit(options.memory_limit.min(SEQUENCE_BYTES))).valid
            && (testimony.outcome.gap.is_some_and(|gap| gap <= options.gap.max(1e-6)) || document.bound.is_none())
        {
            return finish(&document, testimony.outcome);
        }
        warm_start = testimony.outcome.objective.map(|_| testimony.outcome.routes);
    }

    let certified =
        Options { certificate: !subject.is_trivial(), ceiling: subject.ceiling(), warm_start, ..plain(1.0) };
    let mut testimony = solver::solve_certified(instance, &certified)?;
    let document = document(instance, &subject, &testimony)?;
    // Its outline has been found complete. As far as the limits allow, the verifier checks the rest.
    let reviewed = review(&subject, &document, &plain(1.0));
    if let Some(fault) = reviewed.fault.filter(|_| reviewed.finished) {
        return Err(Error::Internal(format!("the certificate does not hold: {fault}")));
    }
    if testimony.outcome.status == Status::Infeasible && testimony.outcome.reason.is_none() {
        let explained = solver::solve(instance, &Options { observer: None, ..plain(1.0).time_limit(EXPLAINING) })?;
        testimony.outcome.reason = explained.reason.filter(|_| explained.status == Status::Infeasible);
    }
    finish(&document, testimony.outcome)
}

fn document(
    instance: &Instance,
    subject: &Subject,
    Testimony { outcome, bound, evidence }: &Testimony,
) -> Result<Document> {
    let (floor, bound) = (subject.floor(), subject.floor().max(*bound));
    let routes =
        outcome.routes.iter().map(|route| Route { day: route.day, agent: route.agent, stops: route.stops.clone() });
    Ok(Document {
        version: 2,
        problem: outcome.problem.clone(),
        nodes: instance.distances().nodes(),
        units: subject.units(),
        routes: outcome.objective.map(|_| routes.collect()),
        bound: (bound < FORBIDDEN).then_some(bound),
        proof: match evidence {
            Evidence::None | Evidence::Tour(_) => Proof::Plain,
            Evidence::Legs(record) => Proof::Legs(legs::write(record, bound, floor)?),
            Evidence::Trips(record) => Proof::Trips(trips::write(record, bound, floor)?),
            Evidence::Rounds(record) => Proof::Rounds(rounds(record)),
        },
    })
}

fn rounds(evidence::Rounds { steps, shift, rounds }: &evidence::Rounds) -> Rounds {
    let round = |(multipliers, remembers): &(Vec<i64>, Vec<u128>)| Round {
        multipliers: multipliers.clone(),
        memories: remembers.iter().map(|&sites| members(sites).collect()).collect(),
    };
    Rounds {
        steps: steps.iter().map(|&step| step as u16).collect(),
        shift: *shift as i8,
        rounds: rounds.iter().map(round).collect(),
    }
}
