//! A study's results, summed up over all instances and by each setting, as tables and as CSV.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::contender::Contender;
use super::design::Study;
use super::statistics::{Summary, Trial};
use crate::formats::results::csv::inert;

/// The table lists at most so many different notes on the instances.
const MOST_NOTES: usize = 12;

/// The result of [`Study::run`]. It displays as a table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// One per method, in the study's order.
    pub summaries: Vec<Summary>,
    /// How many instances are not finished: those of other shards, and those that a cancellation came before.
    pub pending: usize,
    table: String,
}

impl std::fmt::Display for Report {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.table)
    }
}

pub(super) struct Findings<'a> {
    pub(super) study: &'a Study,
    pub(super) trials: Vec<Trial>,
    /// One per method.
    pub(super) overall: Vec<Summary>,
    /// By the size first, then by each swept setting.
    pub(super) breakdowns: Vec<Breakdown>,
}

pub(super) struct Breakdown {
    pub(super) setting: &'static str,
    /// Each value, with one summary per method.
    pub(super) groups: Vec<(String, Vec<Summary>)>,
}

impl<'a> Findings<'a> {
    pub(super) fn new(study: &'a Study, trials: Vec<Trial>) -> Self {
        let summaries = |trials: &[&Trial]| {
            let summary = |(method, contender): (usize, &Contender)| {
                Summary::new(&contender.name, method, trials, study.failure_gap)
            };
            study.contenders.iter().enumerate().map(summary).collect::<Vec<_>>()
        };
        let swept: BTreeSet<&str> =
            study.cases.iter().flat_map(|case| &case.variant.swept).map(|&(setting, _)| setting).collect();
        let breakdowns = ["nodes"].into_iter().chain(swept).map(|setting| {
            let mut groups = BTreeMap::<String, Vec<&Trial>>::new();
            trials
                .iter()
                .filter_map(|trial| Some((value(study, trial, setting)?, trial)))
                .for_each(|(value, trial)| groups.entry(value).or_default().push(trial));
            let mut groups: Vec<_> = groups.into_iter().map(|(value, trials)| (value, summaries(&trials))).collect();
            groups.sort_by(|a, b| a.0.parse().unwrap_or(f64::MAX).total_cmp(&b.0.parse().unwrap_or(f64::MAX)));
            Breakdown { setting, groups }
        });
        Self { study, overall: summaries(&trials.iter().collect::<Vec<_>>()), breakdowns: breakdowns.collect(), trials }
    }

    pub(super) fn into_report(self) -> Report {
        Report { pending: self.pending(), table: self.as_text(), summaries: self.overall }
    }

    fn pending(&self) -> usize {
        self.study.cases.len() - self.trials.len()
    }

    /// What a reader must know to read the table.
    pub(super) fn remarks(&self) -> Vec<String> {
        let count = |status: &[&str]| self.trials.iter().filter(|trial| status.contains(&trial.status())).count();
        let failure_gap = percent(self.study.failure_gap);
        let remarks = [
            (count(&["optimal"]), "proved optimal.".to_owned()),
            (count(&["feasible", "unknown"]), "not proved within the time limit: their gaps are intervals.".to_owned()),
            (
                count(&["none"]),
                "without a reference: their gaps are to the best solution of any method, or more.".to_owned(),
            ),
            (count(&["infeasible"]), "proved infeasible: they have no gap, and are in no mean.".to_owned()),
            (
                self.pending(),
                "not finished, and left out: run the study again, without a shard, to complete it.".to_owned(),
            ),
        ];
        let total = self.study.cases.len();
        let counted = remarks
            .into_iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!("{count} of {total} instances {what}"));
        let has_failures = self.overall.iter().any(|summary| summary.failures > 0);
        counted
            .chain(has_failures.then(|| format!("A failure counts as a gap of {failure_gap} in the mean.")))
            .collect()
    }

    /// What the reading of the instances assumed or left unused, each with the instances that it is about.
    pub(super) fn notes(&self) -> Vec<String> {
        let mut by_note = BTreeMap::<&str, Vec<&str>>::new();
        for trial in &self.trials {
            trial.notes.iter().for_each(|note| by_note.entry(note).or_default().push(&trial.name));
        }
        let mut notes: Vec<(&str, Vec<&str>)> = by_note.into_iter().collect();
        notes.sort_by_key(|(_, names)| Reverse(names.len()));
        let line = |(note, names): &(&str, Vec<&str>)| match names[..] {
            [name] => format!("Note on {name}: {note}."),
            _ => format!("Note on {} instances, such as {}: {note}.", names.len(), names[0]),
        };
        let more =
            notes.len().checked_sub(MOST_NOTES + 1).map(|more| format!("results.csv has {} more notes.", more + 1));
        notes.iter().take(MOST_NOTES).map(line).map(|line| line.replace(char::is_control, " ")).chain(more).collect()
    }

    /// The headings, and a row per method, the best first.
    pub(super) fn table(&self) -> Vec<Vec<String>> {
        let has_failures = self.overall.iter().any(|summary| summary.failures > 0);
        let mut ranked: Vec<&Summary> = self.overall.iter().collect();
        ranked.sort_by(|a, b| a.mean_gap[0].total_cmp(&b.mean_gap[0]));
        let row = |summary: &Summary| {
            let failed: Vec<String> =
                summary.failed_by.iter().map(|(ending, count)| format!("{count} {ending}")).collect();
            let seconds = Some(summary.mean_seconds).filter(|seconds| seconds.is_finite());
            vec![
                summary.method.replace(char::is_control, " "),
                interval(summary.mean_gap),
                percent(summary.deviation),
                interval(summary.confidence),
                interval(summary.share_optimal),
                seconds.map_or("-".to_owned(), |seconds| format!("{seconds:.4}")),
                interval(summary.mean_valid_gap),
                failed.join(", "),
            ]
        };
        let headings =
            ["method", "mean gap", "deviation", "95% confidence", "optimal", "seconds", "valid only", "failures"];
        let rows = [headings.map(String::from).to_vec()].into_iter().chain(ranked.into_iter().map(row));
        rows.map(|row| row[..if has_failures { 8 } else { 6 }].to_vec()).collect()
    }

    fn as_text(&self) -> String {
        let rows = self.table();
        let widths: Vec<usize> = (0..rows[0].len())
            .map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0))
            .collect();
        let line = |row: &Vec<String>| {
            let cell = |(column, (cell, &width)): (usize, (&String, &usize))| {
                if column % 7 == 0 { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
            };
            row.iter().zip(&widths).enumerate().map(cell).collect::<Vec<_>>().join("  ").trim_end().to_owned()
        };
        rows.iter()
            .map(line)
            .chain([String::new()])
            .chain(self.remarks())
            .chain(self.notes())
            .map(|line| line + "\n")
            .collect()
    }

    /// One row per instance and method.
    pub(super) fn results_csv(&self) -> String {
        let settings = || self.breakdowns.iter().map(|breakdown| breakdown.setting);
        let rest = [
            "method",
            "status",
            "objective",
            "gap_low",
            "gap_high",
            "seconds",
            "reference",
            "best",
            "bound",
            "hash",
            "note",
            "instance_notes",
        ];
        let rows = self.trials.iter().flat_map(|trial| {
            trial.runs.iter().zip(&self.study.contenders).enumerate().map(move |(method, (run, contender))| {
                let gap = |end: usize| trial.gap(method).map(|gap| gap[end]);
                let mut row = vec![inert(trial.name.clone()), trial.problem.to_owned()];
                row.extend(settings().map(|setting| inert(value(self.study, trial, setting).unwrap_or_default())));
                row.extend([inert(contender.name.clone()), run.ending.name().to_owned()]);
                row.extend([run.objective, gap(0), gap(1), run.seconds.map(microseconds)].map(cell));
                row.extend([
                    trial.status().to_owned(),
                    cell(trial.best),
                    cell(trial.bound),
                    trial.content.to_string(),
                    inert(run.note.clone()),
                    inert(trial.notes.join(" | ")),
                ]);
                row
            })
        });
        as_csv(["instance", "problem"].into_iter().chain(settings()).chain(rest), rows)
    }

    /// One row per method, over all instances and then for each value of each setting.
    pub(super) fn summary_csv(&self) -> String {
        let groups = self
            .breakdowns
            .iter()
            .flat_map(|by| by.groups.iter().map(|(value, summaries)| (by.setting, value.as_str(), summaries)));
        let rows = [("all", "", &self.overall)].into_iter().chain(groups).flat_map(|(setting, value, summaries)| {
            summaries.iter().map(move |it| {
                let numbers = [
                    [it.instances as f64, it.failures as f64],
                    it.mean_gap,
                    it.confidence,
                    it.mean_valid_gap,
                    it.share_optimal,
                ];
                let numbers = numbers.into_iter().flatten().chain([
                    it.deviation,
                    it.mean_objective,
                    microseconds(it.mean_seconds),
                ]);
                [setting, value, &it.method]
                    .into_iter()
                    .map(|text| inert(text.to_owned()))
                    .chain(numbers.map(Some).map(cell))
                    .collect()
            })
        });
        let headings = "by value method instances failures mean_gap_low mean_gap_high confidence_low confidence_high \
            valid_gap_low valid_gap_high optimal_low optimal_high deviation mean_objective mean_seconds";
        as_csv(headings.split_whitespace(), rows)
    }
}

fn value(study: &Study, trial: &Trial, setting: &str) -> Option<String> {
    let swept = study.cases[trial.position].variant.swept.iter().find(|(key, _)| *key == setting);
    if setting == "nodes" { Some(trial.nodes.to_string()) } else { swept.map(|(_, value)| value.clone()) }
}

fn microseconds(seconds: f64) -> f64 {
    (seconds * 1e6).round() / 1e6
}

fn cell(value: Option<f64>) -> String {
    value.filter(|value| !value.is_nan()).map(|value| value.to_string()).unwrap_or_default()
}

fn as_csv<'h>(headings: impl Iterator<Item = &'h str>, rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut table = csv::Writer::from_writer(Vec::new());
    // Writing to memory cannot fail.
    let _ = table.write_record(headings);
    rows.for_each(|row| _ = table.write_record(row));
    String::from_utf8(table.into_inner().unwrap_or_default()).unwrap_or_default()
}

pub(super) fn percent(share: f64) -> String {
    if share.is_nan() { "-".to_owned() } else { format!("{:.2}%", 100.0 * share) }
}

pub(super) fn interval([low, high]: [f64; 2]) -> String {
    match high {
        _ if low == high || low.is_nan() => percent(low),
        f64::INFINITY => format!("at least {}", percent(low)),
        _ => format!("{:.2} to {}", 100.0 * low, percent(high)),
    }
}
