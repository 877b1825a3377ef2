//! Gaps, and their means.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::entries::{Ending, Reference, Run};
use crate::core::error::{Error, Result};
use crate::runs::key::Key;
use crate::solver::Instance;

/// Real-valued objectives that differ by less than this share are the same: the checker's sums have that much noise.
const NOISE: f64 = 1e-9;

/// An instance, with every method's run on it.
pub(super) struct Trial {
    pub(super) position: usize,
    pub(super) name: String,
    pub(super) problem: &'static str,
    pub(super) nodes: usize,
    pub(super) content: Key,
    /// What the reading of the instance assumed or left unused.
    pub(super) notes: Vec<Arc<str>>,
    pub(super) reference: Option<Reference>,
    pub(super) runs: Vec<Run>,
    /// The best objective of the reference and the runs. The optimum lies between it and the bound.
    pub(super) best: Option<f64>,
    pub(super) bound: Option<f64>,
    noise: f64,
}

impl Trial {
    pub(super) fn new(
        position: usize,
        instance: &Instance,
        content: Key,
        reference: Option<Reference>,
        runs: Vec<Run>,
    ) -> Result<Self> {
        let sign = if instance.goal.is_maximised() { -1.0 } else { 1.0 };
        let objectives =
            runs.iter().map(|run| run.objective).chain(reference.iter().map(|reference| reference.objective));
        let best = objectives.flatten().min_by(|a, b| (sign * a).total_cmp(&(sign * b)));
        let (name, problem, nodes) = (
            instance.name().map_or_else(|| format!("instance-{position}"), String::from),
            instance.problem().name(),
            instance.distances().nodes(),
        );
        let (noise, bound) = (
            if instance.goal.scale.is_exact() { 0.0 } else { NOISE },
            reference.as_ref().and_then(|reference| reference.bound),
        );
        let notes = instance.remarks().map(Arc::from).collect();
        let trial = Self { position, name, problem, nodes, content, notes, reference, runs, best, bound, noise };
        if best.is_some_and(|best| {
            trial.is_infeasible() || bound.is_some_and(|bound| sign * (bound - best) > noise * best)
        }) {
            return Err(Error::Internal(format!(
                "a valid solution of {} contradicts its saved reference, {content}",
                trial.name
            )));
        }
        Ok(Self { bound: if trial.status() == "optimal" { best } else { bound }, ..trial })
    }

    /// Of the reference.
    pub(super) fn status(&self) -> &str {
        self.reference.as_ref().map_or("none", |reference| &reference.status)
    }

    pub(super) fn is_infeasible(&self) -> bool {
        self.status() == "infeasible"
    }

    /// The least and the most that a valid run can be away from the optimum, as a share of the optimum.
    pub(super) fn gap(&self, method: usize) -> Option<[f64; 2]> {
        let objective = self.runs[method].objective?;
        let from = |optimum: f64| {
            let distance = (objective - optimum).abs();
            if distance <= self.noise * optimum { 0.0 } else { distance / optimum }
        };
        Some([from(self.best?), self.bound.map_or(f64::INFINITY, from)])
    }
}

/// How one method did in a study. Gaps are shares of the optimum, so 0.05 is 5%.
///
/// A pair is an interval. Its ends are equal where every reference is proved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The method's name.
    pub method: String,
    /// How many instances count: all that are finished and not proved infeasible.
    pub instances: usize,
    /// On how many of those it gave no valid solution.
    pub failures: usize,
    /// The mean gap over all of those, where a failure counts as the study's failure gap.
    pub mean_gap: [f64; 2],
    /// The mean gap over the valid solutions only.
    pub mean_valid_gap: [f64; 2],
    /// The sample standard deviation of the gaps' lower ends, with the failures.
    pub deviation: f64,
    /// Student's 95% confidence interval of the mean gap.
    pub confidence: [f64; 2],
    /// The share of the instances that it solved optimally.
    pub share_optimal: [f64; 2],
    /// The mean objective of its valid solutions.
    pub mean_objective: f64,
    /// The mean wall time of a run.
    pub mean_seconds: f64,
    pub(super) failed_by: Vec<(&'static str, usize)>,
}

impl Summary {
    /// What cannot be computed from too few values is NaN.
    pub(super) fn new(name: &str, method: usize, trials: &[&Trial], failure_gap: f64) -> Self {
        let trials: Vec<&Trial> = trials.iter().copied().filter(|trial| !trial.is_infeasible()).collect();
        let gaps: Vec<Option<[f64; 2]>> = trials.iter().map(|trial| trial.gap(method)).collect();
        let ends = |end: usize| gaps.iter().map(move |gap| gap.map_or(failure_gap, |gap| gap[end]));
        let (runs, count) = (trials.iter().map(|trial| &trial.runs[method]), gaps.len() as f64);
        let mean_gap = [0, 1].map(|end| mean(ends(end)));
        let deviations =
            [0, 1].map(|end| (ends(end).map(|gap| (gap - mean_gap[end]).powi(2)).sum::<f64>() / (count - 1.0)).sqrt());
        let margins = deviations.map(|deviation| student(count - 1.0) * deviation / count.sqrt());
        let mut failed_by = BTreeMap::new();
        runs.clone()
            .filter(|run| run.ending != Ending::Valid)
            .for_each(|run| *failed_by.entry(run.ending).or_insert(0) += 1);
        Self {
            method: name.to_owned(),
            instances: gaps.len(),
            failures: failed_by.values().sum(),
            mean_gap,
            mean_valid_gap: [0, 1].map(|end| mean(gaps.iter().flatten().map(|gap| gap[end]))),
            deviation: deviations[0],
            confidence: [
                mean_gap[0] - margins[0],
                if mean_gap[1].is_finite() { mean_gap[1] + margins[1] } else { mean_gap[1] },
            ],
            share_optimal: [1, 0].map(|end| gaps.iter().flatten().filter(|gap| gap[end] == 0.0).count() as f64 / count),
            mean_objective: mean(runs.clone().filter_map(|run| run.objective)),
            mean_seconds: mean(runs.filter_map(|run| run.seconds)),
            failed_by: failed_by.into_iter().map(|(ending, count)| (ending.name(), count)).collect(),
        }
    }
}

/// Two methods on the same instances.
pub(super) struct Duel {
    /// Of the first method: its wins, its ties and its losses.
    pub(super) record: [usize; 3],
    /// Its gap to the best known solution less the other's: the mean, and Student's 95% confidence interval of that.
    pub(super) difference: f64,
    pub(super) confidence: [f64; 2],
}

impl Duel {
    /// A valid solution wins against a failure, however poor it is.
    pub(super) fn new(methods: [usize; 2], trials: &[Trial], failure_gap: f64) -> Self {
        let (mut record, mut differences) = ([0; 3], Vec::new());
        for trial in trials.iter().filter(|trial| !trial.is_infeasible()) {
            let gaps = methods.map(|method| trial.gap(method).map(|gap| gap[0]));
            let [own, other] = gaps.map(|gap| gap.unwrap_or(f64::INFINITY));
            record[usize::from(own + trial.noise >= other) + usize::from(own > other + trial.noise)] += 1;
            differences.push(gaps[0].unwrap_or(failure_gap) - gaps[1].unwrap_or(failure_gap));
        }
        let (difference, count) = (mean(differences.iter().copied()), differences.len() as f64);
        let variance = differences.iter().map(|one| (one - difference).powi(2)).sum::<f64>() / (count - 1.0);
        let margin = student(count - 1.0) * (variance / count).sqrt();
        Self { record, difference, confidence: [difference - margin, difference + margin] }
    }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// The 97.5% point of Student's t. From five degrees of freedom on, Fisher's expansion is good to 0.001.
fn student(freedom: f64) -> f64 {
    match freedom {
        ..1.0 => f64::NAN,
        ..5.0 => [12.706_205, 4.302_653, 3.182_446, 2.776_445][freedom as usize - 1],
        _ => [1.589_53, 2.555_85, 2.822_499, 2.372_271, 1.959_964].iter().fold(0.0, |sum, term| sum / freedom + term),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn student_matches_the_tables() {
        for (freedom, point) in [(1.0, 12.706), (5.0, 2.571), (10.0, 2.228), (30.0, 2.042), (1e6, 1.960)] {
            assert!((super::student(freedom) - point).abs() < 1e-3, "{freedom}");
        }
    }
}
