//! Strong branching has two phases. Many candidates are rated by a few pivots each, and the best few of them again with
//! heuristic pricing.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::labelling::PricingLevel;
use super::model::Model;
use super::relaxation::Relaxation;
use super::rows::{Count, Fractional, Row};
use crate::core::route::arcs_of;
use crate::engine::lp::simplex::Sense;

/// In the first phase, each child of a candidate gets this many pivots. More rate it better, and take longer.
const PIVOTS: usize = 40;
/// In the second phase, each child of a candidate gets this many rounds of pricing.
const PRICINGS: usize = 4;
/// A value this near an integer counts as integral.
pub(super) const INTEGRALITY: f64 = 1e-5;
/// Each child's gain is raised by this share of the gap, so that a gain of zero does not hide the other in their
/// product.
const LEAST_GAIN_SHARE: f64 = 1e-3;
/// A candidate of the first phase counts as this much effort for each entry of the basis inverse.
const FIRST_PHASE_EFFORT: u64 = 20;
/// A candidate of the second phase counts as much effort as this many of the first.
const SECOND_PHASE_WEIGHT: usize = 8;
/// Branching on sets gets one candidate for this many on arcs.
const SET_DIVISOR: usize = 4;
/// Ryan and Foster's branching gets one candidate for this many on arcs.
const PAIR_DIVISOR: usize = 2;
/// This many candidates branch on the number of routes of a vehicle type.
const FLEET_CANDIDATES: usize = 2;
/// A customer is in at most this many candidates of one sort, which trades the most fractional ones for variety.
const CANDIDATES_PER_CUSTOMER: usize = 2;

/// A branching is two rows of which every solution meets one, each with an estimate of its child's objective.
pub(super) type Branching = [(Row, f64); 2];

/// This many candidates enter each phase of strong branching.
#[derive(Clone, Copy)]
pub(super) struct Phases {
    pub(super) first: usize,
    pub(super) second: usize,
}

/// Chooses a branching by the product of its children's gains. Returns `None` if no count is fractional.
pub(super) fn choose(relaxation: &mut Relaxation, gap: f64, Phases { first, second }: Phases) -> Option<Branching> {
    let master = &relaxation.master;
    let workers = relaxation.workers;
    let score = |branching: &Branching| {
        branching
            .iter()
            .map(|child| (child.1 - master.objective).clamp(0.0, gap) + LEAST_GAIN_SHARE * gap)
            .product::<f64>()
    };
    let rate = |mut branchings: Vec<Branching>, kept: usize, estimate: &(dyn Fn(&Row) -> f64 + Sync)| {
        let child = |at: usize| if workers.stop.is_due() { 0.0 } else { estimate(&branchings[at / 2][at % 2].0) };
        let estimates = workers.with_helpers(|| workers.map(2 * branchings.len(), child));
        branchings.iter_mut().flatten().zip(estimates).for_each(|(child, estimate)| child.1 = estimate);
        branchings.sort_by(|a, b| score(b).total_cmp(&score(a)));
        branchings.truncate(kept);
        branchings
    };
    let mut branchings = rate(candidates(relaxation, first), second, &|row| master.probe(row, PIVOTS, &workers.stop));
    if branchings.len() > 1 {
        branchings = rate(branchings, 1, &|row| {
            let mut trial = relaxation.clone();
            trial.master.add_rows([Arc::new(row.clone())]);
            trial.converge(&[PricingLevel::GREEDY], PRICINGS);
            trial.master.objective
        });
    }
    relaxation.spent +=
        (first + SECOND_PHASE_WEIGHT * second) as u64 * FIRST_PHASE_EFFORT * master.rows.len().pow(2) as u64;
    branchings.into_iter().next()
}

/// Returns the candidates for branching. Visits come before arcs, as they decide more. The two suffice: if each vehicle
/// type's visits and each day's edges are integral, then so are the values of elementary routes.
fn candidates(relaxation: &Relaxation, count: usize) -> Vec<Branching> {
    let model = relaxation.model;
    let solution = relaxation.master.solution();
    let visits = |scopes: &mut dyn Iterator<Item = Range<usize>>| {
        let tallies = scopes.flat_map(|vehicle_types| {
            tally(&solution, vehicle_types, |stops| stops.iter().map(|&customer| Count::Visits(customer)).collect())
        });
        most_fractional(model, tallies, count)
    };
    let each_vehicle_type = || (0..model.vehicle_types.len()).map(|vehicle_type| vehicle_type..vehicle_type + 1);
    let mut chosen = Some(visits(&mut model.days.iter().cloned()))
        .filter(|chosen| !chosen.is_empty())
        .unwrap_or_else(|| visits(&mut each_vehicle_type()));
    let counts_of = |counts: &dyn Fn(&[usize]) -> Vec<Count>, count: usize| {
        most_fractional(model, model.days.iter().cloned().flat_map(|day| tally(&solution, day, counts)), count)
    };
    if chosen.is_empty() {
        let arc = |(from, to): (usize, usize)| {
            if model.is_symmetric { Count::Edge(from.min(to), from.max(to)) } else { Count::Arc(from, to) }
        };
        chosen = counts_of(&|stops| arcs_of(stops).map(arc).collect(), count);
        let sets = relaxation.master.rows.iter().filter(|row| matches!(row.count, Count::Entries(_) | Count::Meets(_)));
        chosen.extend(most_fractional(
            model,
            sets.map(|row| (row.vehicle_types.clone(), row.count.clone(), row.of(&solution))),
            count / SET_DIVISOR,
        ));
        if relaxation.is_enumerated() {
            let pairs = |stops: &[usize]| {
                let pairs = stops.iter().flat_map(|&a| stops.iter().map(move |&b| (a, b)));
                pairs.filter(|(a, b)| a < b).map(|(a, b)| Count::Together(a, b)).collect()
            };
            chosen.extend(counts_of(&pairs, count / PAIR_DIVISOR));
        }
    }
    chosen.extend(most_fractional(
        model,
        each_vehicle_type().flat_map(|vehicle_type| tally(&solution, vehicle_type, |_| vec![Count::Routes])),
        FLEET_CANDIDATES,
    ));
    chosen
}

/// A tally is a count on some vehicle types, with its value in the fractional solution.
type Tally = (Range<usize>, Count, f64);

fn tally(
    solution: &Fractional,
    vehicle_types: Range<usize>,
    counts: impl Fn(&[usize]) -> Vec<Count>,
) -> impl Iterator<Item = Tally> {
    let mut values = FxHashMap::<Count, f64>::default();
    for (route, value) in solution.iter().filter(|(route, _)| vehicle_types.contains(&route.vehicle_type)) {
        counts(&route.stops).into_iter().for_each(|count| *values.entry(count).or_default() += value);
    }
    values.into_iter().map(move |(count, value)| (vehicle_types.clone(), count, value))
}

/// Returns branchings on the `count` most fractional tallies, weighted by their customers' branching weights.
fn most_fractional(model: &Model, tallies: impl Iterator<Item = Tally>, count: usize) -> Vec<Branching> {
    let customers = |count: &Count| match *count {
        Count::Visits(customer) => vec![customer],
        Count::Edge(a, b) | Count::Arc(a, b) | Count::Together(a, b) => {
            [a, b].into_iter().filter(|&node| node != 0).collect()
        }
        _ => Vec::new(),
    };
    let rate = |tally: Tally| {
        let offset = (tally.2 - tally.2.round()).abs();
        let weight = customers(&tally.1).into_iter().map(|customer| model.branching_weights[customer]).reduce(f64::min);
        (offset > INTEGRALITY).then(|| (offset * weight.unwrap_or(1.0).sqrt(), tally))
    };
    let mut rated: Vec<(f64, Tally)> = tallies.filter_map(rate).collect();
    rated.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut uses = vec![0; model.nodes];
    rated.retain(|(_, (_, count, _))| {
        let is_new = customers(count).iter().all(|&customer| uses[customer] < CANDIDATES_PER_CUSTOMER);
        customers(count).iter().for_each(|&customer| uses[customer] += usize::from(is_new));
        is_new
    });
    let branching = |(_, (vehicle_types, count, value)): (f64, Tally)| {
        [(Sense::AtMost, 0), (Sense::AtLeast, 1)]
            .map(|(sense, up)| (Row::new(vehicle_types.clone(), count.clone(), sense, value as i64 + up), 0.0))
    };
    rated.into_iter().take(count.max(1)).map(branching).collect()
}
