//! Certificates of version 2, which serve every problem but the TSP without windows.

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

/// The verifier's own recursion for one route with windows is tried within this much memory. More spares more instances
/// the search for a proof, and wastes more on the others.
const SEQUENCE_BYTES: u64 = 1 << 30;
/// A plain solve has this long to find out why there is no solution. Longer finds more reasons, and delays the answer.
const EXPLAINING: Duration = Duration::from_millis(100);
/// The share of the remaining time for each of that attempt's two stages, the solve and the check.
const SEQUENCE_SHARE: f64 = 0.4;
/// That attempt is accepted within this gap, even if a smaller one was asked for.
const SEQUENCE_GAP: f64 = 1e-6;
/// A longer time limit is cut to this, so that taking a share of it cannot overflow.
const LONGEST_LIMIT: Duration = Duration::from_secs(1 << 40);

pub(super) fn solve(instance: &Instance, options: &Options) -> Result<Outcome> {
    let started = Instant::now();
    let subject = Subject::new(instance)?;
    // These are the options of a solve without a certificate, which gets a share of the time that is left.
    let plain = |share: f64| {
        let time_limit =
            options.time_limit.map(|limit| limit.saturating_sub(started.elapsed()).min(LONGEST_LIMIT).mul_f64(share));
        Options { certificate: false, time_limit, ..options.clone() }
    };
    let finish = |document: &Document, outcome: Outcome| {
        Ok(Outcome { certificate: Some(outline::text(document)?), seconds: started.elapsed().as_secs_f64(), ..outcome })
    };
    let mut warm_start = options.warm_start.clone();
    if matches!(instance.problem(), Problem::Tsp(_)) && !subject.is_trivial() && options.shortcuts.verifier_recursion {
        let testimony = solver::solve_certified(instance, &plain(SEQUENCE_SHARE))?;
        let document = document(instance, &subject, &testimony)?;
        if review(&subject, &document, &plain(SEQUENCE_SHARE).memory_limit(options.memory_limit.min(SEQUENCE_BYTES)))
            .valid
            && (testimony.outcome.gap.is_some_and(|gap| gap <= options.gap.max(SEQUENCE_GAP))
                || document.bound.is_none())
        {
            return finish(&document, testimony.outcome);
        }
        warm_start = testimony.outcome.objective.map(|_| testimony.outcome.routes);
    }

    let certified =
        Options { certificate: !subject.is_trivial(), ceiling: subject.ceiling(), warm_start, ..plain(1.0) };
    let mut testimony = solver::solve_certified(instance, &certified)?;
    let document = document(instance, &subject, &testimony)?;
    // Writing the proof has shown that its tree is complete. As far as the limits allow, the verifier checks the rest.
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
    let floor = subject.floor();
    let bound = subject.floor().max(*bound);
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
    let round = |(multipliers, memories): &(Vec<i64>, Vec<u128>)| Round {
        multipliers: multipliers.clone(),
        memories: memories.iter().map(|&customers| members(customers).collect()).collect(),
    };
    Rounds {
        steps: steps.iter().map(|&step| step as u16).collect(),
        shift: *shift as i8,
        rounds: rounds.iter().map(round).collect(),
    }
}
