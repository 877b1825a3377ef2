//! What a study writes. Its report is one HTML page that needs no other file and runs no script.

use std::sync::Arc;

use super::entries::{Ending, StoredRoute};
use super::findings::{Breakdown, Findings, interval, percent};
use super::statistics::{Duel, Summary, Trial};
use super::typeset;
use crate::core::error::Result;
use crate::plot::chart::{Chart, Point, Series, Style};
use crate::plot::markup::{Markup, tag};
use crate::plot::solution::draw;
use crate::solver::Instance;

const WORST_DRAWN: usize = 8;
const FAILURES_LISTED: usize = 50;
/// Of more methods, only the best are compared in pairs.
const MOST_PAIRED: usize = 12;
/// Larger pictures would make the page slow.
const MOST_NODES_DRAWN: usize = 20_000;

const STYLE: &str = "body{font:15px/1.45 sans-serif;color:#222;background:#fff;max-width:900px;margin:2em auto;padding:0 1em;overflow-wrap:anywhere}
h2{margin-top:1.8em}h3{font-size:1em;margin-bottom:.3em}svg{max-width:100%;height:auto}
table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums}th,td{padding:.3em .6em;border-bottom:1px solid #ddd;text-align:left}
.numbers :is(th,td):not(:first-child){text-align:right;overflow-wrap:normal}
.legend{list-style:none;padding:0;columns:16em;font-size:13px}.pair{display:grid;grid-template-columns:1fr 1fr;gap:1em}";

/// A trial's instance and routes: each method's, and the reference's if those are the best.
pub(super) struct Recalled {
    pub(super) instance: Arc<Instance>,
    pub(super) runs: Vec<Vec<StoredRoute>>,
    pub(super) reference: Option<Vec<StoredRoute>>,
}

type Recall<'a> = &'a dyn Fn(&[&Trial]) -> Result<Vec<Option<Recalled>>>;

/// Each file's name and text.
pub(super) fn documents(findings: &Findings, recall: Recall) -> Result<Vec<(&'static str, String)>> {
    let texts: [String; DOCUMENTS.len()] = [
        findings.results_csv(),
        findings.summary_csv(),
        typeset::markdown(&findings.table(), &findings.notes()),
        typeset::latex(&findings.table(), &findings.notes()),
        page(findings, recall)?,
    ];
    Ok(DOCUMENTS.into_iter().zip(texts).collect())
}

/// The names of the [`documents`], in their order.
pub(super) const DOCUMENTS: [&str; 5] = ["results.csv", "summary.csv", "table.md", "table.tex", "report.html"];

fn page(findings: &Findings, recall: Recall) -> Result<String> {
    let title = findings.study.name.as_deref().unwrap_or("Study");
    let remarks = findings.remarks().join(" ");
    let mut out = tag("h1").around(title)
        + tag("p")
            .around(format!("A gap is a solution's distance from the optimum, as a share of the optimum. {remarks}"))
        + table("numbers", findings.table())
        + findings.notes().iter().map(|note| tag("p").around(note)).collect::<Markup>()
        + pairs(findings);
    for breakdown in &findings.breakdowns {
        let subject = if breakdown.setting == "nodes" { "size" } else { breakdown.setting };
        out += tag("h2").around(format!("Gap against {subject}"))
            + tag("p").around("The mean gap, with its 95% confidence interval.")
            + by_setting(findings, breakdown);
    }
    out += by_time(findings) + tag("h2").around("Performance profile");
    out += tag("p").around(
        "The share of the instances on which a method comes within so much of the best known solution. A failure is \
         never within.",
    );
    Ok(Markup::page(title, STYLE, out + profile(findings) + worst(findings, recall)? + failures(findings)))
}

/// The first row has the headings.
fn table(class: &str, rows: Vec<Vec<String>>) -> Markup {
    let row = |(number, cells): (usize, Vec<String>)| {
        let kind = if number == 0 { "th" } else { "td" };
        tag("tr").around(cells.iter().map(|cell| tag(kind).around(cell)).collect::<Markup>())
    };
    tag("table").with("class", class).around(rows.into_iter().enumerate().map(row).collect::<Markup>())
}

fn by_setting(findings: &Findings, Breakdown { setting, groups }: &Breakdown) -> Markup {
    let numbers: Option<Vec<f64>> =
        groups.iter().map(|(value, _)| value.parse().ok()).collect::<Option<_>>().filter(|_| groups.len() > 1);
    let series = findings.overall.iter().enumerate().map(|(method, summary)| {
        let point = |at: usize| point(numbers.as_ref().map_or(at as f64, |numbers| numbers[at]), &groups[at].1[method]);
        Series { name: &summary.method, points: (0..groups.len()).map(point).collect() }
    });
    let style = if numbers.is_some() {
        Style::Banded
    } else {
        Style::Bars(groups.iter().map(|(value, _)| value.as_str()).collect())
    };
    Chart { x_title: setting, y_title: "mean gap (%)", style, series: series.collect() }.draw()
}

fn point(x: f64, summary: &Summary) -> Point {
    Point {
        x,
        y: summary.mean_gap.map(|gap| 100.0 * gap),
        band: summary.confidence.map(|gap| if gap < 0.0 { 0.0 } else { 100.0 * gap }),
    }
}

fn by_time(findings: &Findings) -> Markup {
    let timed =
        |summary: &Summary| Vec::from_iter((summary.mean_seconds > 0.0).then(|| point(summary.mean_seconds, summary)));
    let series: Vec<Series> =
        findings.overall.iter().map(|summary| Series { name: &summary.method, points: timed(summary) }).collect();
    if series.iter().all(|series| series.points.is_empty()) {
        return Markup::default();
    }
    tag("h2").around("Gap against time")
        + tag("p").around("A point for each method whose runs were timed. Lower left is better.")
        + Chart { x_title: "mean seconds", y_title: "mean gap (%)", style: Style::Dots, series }.draw()
}

fn pairs(findings: &Findings) -> Markup {
    let (summaries, mut ranked) = (&findings.overall, Vec::from_iter(0..findings.overall.len()));
    ranked.sort_by(|&a, &b| summaries[a].mean_gap[0].total_cmp(&summaries[b].mean_gap[0]));
    ranked.truncate(MOST_PAIRED);
    let mut rows =
        vec![["methods", "wins", "ties", "losses", "difference", "95% confidence"].map(String::from).to_vec()];
    for (rank, &first) in ranked.iter().enumerate() {
        for &second in &ranked[rank + 1..] {
            let Duel { record, difference, confidence } =
                Duel::new([first, second], &findings.trials, findings.study.failure_gap);
            let names = format!("{} against {}", summaries[first].method, summaries[second].method);
            rows.push(
                [names]
                    .into_iter()
                    .chain(record.map(|count| count.to_string()))
                    .chain([percent(difference), interval(confidence)])
                    .collect(),
            );
        }
    }
    if rows.len() == 1 {
        return Markup::default();
    }
    let caption = "Each two methods on the same instances. The difference is the first one's gap less the second's, on average. \
         Where its interval holds 0, the study does not tell them apart.";
    tag("h2").around("Paired comparison") + tag("p").around(caption) + table("numbers", rows)
}

/// After Dolan and Moré (2002), on the objective instead of the time.
fn profile(findings: &Findings) -> Markup {
    const STEPS: u32 = 400;
    let counted = || findings.trials.iter().filter(|trial| !trial.is_infeasible());
    let sorted = |method: usize| {
        let mut gaps: Vec<f64> =
            counted().filter_map(|trial| trial.gap(method)).map(|gap| gap[0]).filter(|gap| gap.is_finite()).collect();
        gaps.sort_by(f64::total_cmp);
        gaps
    };
    let (gaps, count): (Vec<Vec<f64>>, _) =
        ((0..findings.overall.len()).map(sorted).collect(), counted().count() as f64);
    let widest = 1.02 * gaps.iter().filter_map(|gaps| gaps.last()).fold(1e-4, |widest, &gap| gap.max(widest));
    let series = findings.overall.iter().zip(&gaps).map(|(summary, gaps)| {
        let point = |within: f64| {
            let y = [100.0 * gaps.partition_point(|&gap| gap <= within) as f64 / count; 2];
            Point { x: 100.0 * within, y, band: y }
        };
        Series {
            name: &summary.method,
            points: (0..=STEPS).map(|step| point(widest * f64::from(step) / f64::from(STEPS))).collect(),
        }
    });
    Chart { x_title: "gap (%)", y_title: "instances (%)", style: Style::Lines, series: series.collect() }.draw()
}

/// Each method's worst instance, those of the user's own methods first.
fn worst(findings: &Findings, recall: Recall) -> Result<Markup> {
    let worst_of = |method: usize| {
        let gaps = findings
            .trials
            .iter()
            .filter(|trial| trial.nodes <= MOST_NODES_DRAWN)
            .filter_map(|trial| Some((trial, trial.gap(method)?)));
        let mut gaps: Vec<(&Trial, [f64; 2])> = gaps.filter(|(_, gap)| gap[0] > 0.0).collect();
        gaps.sort_by(|a, b| b.1[0].total_cmp(&a.1[0]));
        gaps.into_iter()
            .take((WORST_DRAWN / 2 / findings.overall.len()).max(1))
            .map(move |(trial, gap)| (method, trial, gap))
    };
    let mut chosen: Vec<_> = (0..findings.overall.len()).flat_map(worst_of).collect();
    chosen.sort_by_key(|&(method, ..)| findings.study.contenders[method].is_ours());
    chosen.truncate(WORST_DRAWN);

    let recalled = recall(&Vec::from_iter(chosen.iter().map(|&(_, trial, _)| trial)))?;
    let mut out = if chosen.is_empty() { Markup::default() } else { tag("h2").around("The worst instances") };
    for ((method, trial, gap), recalled) in chosen.into_iter().zip(recalled) {
        let Some(Recalled { instance, runs, reference }) = recalled else { continue };
        let (run, own, best_run) =
            (&trial.runs[method], &runs[method], trial.runs.iter().position(|run| run.objective == trial.best));
        let Some(best) = reference.as_ref().or(best_run.map(|at| &runs[at])) else { continue };
        let (name, kind) =
            (&findings.overall[method].method, if trial.status() == "optimal" { "optimum" } else { "best known" });
        let pictures =
            [(name.as_str(), own, run.objective), (kind, best, trial.best)].map(|(what, routes, objective)| {
                draw(&instance, &StoredRoute::routes(routes), &format!("{what}: {}", objective.unwrap_or(f64::NAN)))
            });
        out += tag("h3").around(format!("{name} on {}: {}", trial.name, interval(gap)));
        out += tag("div").with("class", "pair").around(Markup::from_iter(pictures));
    }
    Ok(out)
}

fn failures(findings: &Findings) -> Markup {
    let trials = findings.trials.iter().filter(|trial| !trial.is_infeasible());
    let runs = trials
        .flat_map(|trial| trial.runs.iter().zip(&findings.overall).map(move |(run, summary)| (trial, run, summary)));
    let rows = runs
        .filter(|(_, run, _)| run.ending != Ending::Valid)
        .map(|(trial, run, summary)| [&*trial.name, &summary.method, run.ending.name(), &run.note]);
    let rows = [["instance", "method", "status", "note"]]
        .into_iter()
        .chain(rows.take(FAILURES_LISTED))
        .map(|row| row.map(String::from).to_vec());
    match findings.overall.iter().map(|summary| summary.failures).sum::<usize>() {
        0 => Markup::default(),
        count => {
            tag("h2").around("Failures")
                + tag("p").around(format!("{} of {count}; results.csv has them all.", count.min(FAILURES_LISTED)))
                + table("words", rows.collect())
        }
    }
}
