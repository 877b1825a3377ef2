//! Strong branching in phases: many fractional counts are rated by a few pivots each, and the best few of them again
//! with heuristic pricing.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::labelling::Care;
use super::model::Model;
use super::relaxation::Relaxation;
use super::rows::{Count, Fractional, Row, arcs_of};
use crate::engine::lp::simplex::Sense;

/// What a side of a candidate gets in the first phase, and in the second.
const PIVOTS: usize = 40;
const PRICINGS: usize = 4;
/// Values this near a whole number count as whole.
pub(super) const WHOLE: f64 = 1e-5;

/// Two rows of which every solution meets one, each with an estimate of its objective.
pub(super) type Fork = [(Row, f64); 2];

/// How many candidates go into each phase.
#[derive(Clone, Copy)]
pub(super) struct Phases(pub(super) usize, pub(super) usize);

/// `None` if no count is fractional.
pub(super) fn choose(relaxation: &mut Relaxation, gap: f64, Phases(first, second): Phases) -> Option<Fork> {
    let (master, crew) = (&relaxation.master, relaxation.crew);
    let score =
        |fork: &Fork| fork.iter().map(|side| (side.1 - master.objective).clamp(0.0, gap) + 1e-3 * gap).product::<f64>();
    let rate = |mut forks: Vec<Fork>, kept: usize, estimate: &(dyn Fn(&Row) -> f64 + Sync)| {
        let side = |at: usize| if crew.stop.is_due() { 0.0 } else { estimate(&forks[at / 2][at % 2].0) };
        let estimates = crew.call(|| crew.map(2 * forks.len(), side));
        forks.iter_mut().flatten().zip(estimates).for_each(|(side, estimate)| side.1 = estimate);
        forks.sort_by(|a, b| score(b).total_cmp(&score(a)));
        forks.truncate(kept);
        forks
    };
    let mut forks = rate(candidates(relaxation, first), second, &|row| master.probe(row, PIVOTS, &crew.stop));
    if forks.len() > 1 {
        forks = rate(forks, 1, &|row| {
            let mut trial = relaxation.clone();
            trial.master.add_rows([Arc::new(row.clone())]);
            trial.converge(&[Care::HASTY], PRICINGS);
            trial.master.objective
        });
    }
    relaxation.spent += (first + 8 * second) as u64 * 20 * master.rows.len().pow(2) as u64;
    forks.into_iter().next()
}

/// If each kind visits each site a whole number of times, and each layer drives each edge so, then trips that visit no
/// site twice have whole values. Visits come first, as they settle more.
fn candidates(relaxation: &Relaxation, count: usize) -> Vec<Fork> {
    let (model, mix) = (relaxation.model, relaxation.master.mix());
    let visits = |scopes: &mut dyn Iterator<Item = Range<usize>>| {
        let tallies = scopes
            .flat_map(|kinds| tally(&mix, kinds, |stops| stops.iter().map(|&site| Count::Visits(site)).collect()));
        most_fractional(model, tallies, count)
    };
    let each_kind = || (0..model.kinds.len()).map(|kind| kind..kind + 1);
    let mut chosen = Some(visits(&mut model.layers.iter().cloned()))
        .filter(|chosen| !chosen.is_empty())
        .unwrap_or_else(|| visits(&mut each_kind()));
    let counts_of = |counts: &dyn Fn(&[usize]) -> Vec<Count>, count: usize| {
        most_fractional(model, model.layers.iter().cloned().flat_map(|layer| tally(&mix, layer, counts)), count)
    };
    if chosen.is_empty() {
        let leg = |(from, to): (usize, usize)| {
            if model.is_symmetric { Count::Edge(from.min(to), from.max(to)) } else { Count::Leg(from, to) }
        };
        chosen = counts_of(&|stops| arcs_of(stops).map(leg).collect(), count);
        let sets = relaxation.master.rows.iter().filter(|row| matches!(row.count, Count::Entries(_) | Count::Meets(_)));
        chosen.extend(most_fractional(
            model,
            sets.map(|row| (row.kinds.clone(), row.count.clone(), row.of(&mix))),
            count / 4,
        ));
        if relaxation.is_pooled() {
            let pairs = |stops: &[usize]| {
                let pairs = stops.iter().flat_map(|&a| stops.iter().map(move |&b| (a, b)));
                pairs.filter(|(a, b)| a < b).map(|(a, b)| Count::Together(a, b)).collect()
            };
            chosen.extend(counts_of(&pairs, count / 2));
        }
    }
    chosen.extend(most_fractional(model, each_kind().flat_map(|kind| tally(&mix, kind, |_| vec![Count::Trips])), 2));
    chosen
}

/// A count on some kinds, with its value.
type Tally = (Range<usize>, Count, f64);

fn tally(
    mix: &Fractional,
    kinds: Range<usize>,
    counts: impl Fn(&[usize]) -> Vec<Count>,
) -> impl Iterator<Item = Tally> {
    let mut values = FxHashMap::<Count, f64>::default();
    for (trip, value) in mix.iter().filter(|(trip, _)| kinds.contains(&trip.kind)) {
        counts(&trip.stops).into_iter().for_each(|count| *values.entry(count).or_default() += value);
    }
    values.into_iter().map(move |(count, value)| (kinds.clone(), count, value))
}

/// The nearest to a half and the most at stake, with no site in more than two.
fn most_fractional(model: &Model, tallies: impl Iterator<Item = Tally>, count: usize) -> Vec<Fork> {
    let sites = |count: &Count| match *count {
        Count::Visits(site) => vec![site],
        Count::Edge(a, b) | Count::Leg(a, b) | Count::Together(a, b) => {
            [a, b].into_iter().filter(|&node| node != 0).collect()
        }
        _ => Vec::new(),
    };
    let rate = |tally: Tally| {
        let (offset, stake) = (
            (tally.2 - tally.2.round()).abs(),
            sites(&tally.1).into_iter().map(|site| model.stakes[site]).reduce(f64::min),
        );
        (offset > WHOLE).then(|| (offset * stake.unwrap_or(1.0).sqrt(), tally))
    };
    let mut rated: Vec<(f64, Tally)> = tallies.filter_map(rate).collect();
    rated.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut uses = vec![0; model.nodes];
    rated.retain(|(_, (_, count, _))| {
        let is_new = sites(count).iter().all(|&site| uses[site] < 2);
        sites(count).iter().for_each(|&site| uses[site] += usize::from(is_new));
        is_new
    });
    let fork = |(_, (kinds, count, value)): (f64, Tally)| {
        [(Sense::AtMost, 0), (Sense::AtLeast, 1)]
            .map(|(sense, up)| (Row::new(kinds.clone(), count.clone(), sense, value as i64 + up), 0.0))
    };
    rated.into_iter().take(count.max(1)).map(fork).collect()
}
