//! `tourbound check`

use std::fmt::Write;
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use serde_json::{Value, json};

use super::batch::{self, Batch, Label, Summary};
use super::exit::Exit;
use super::input::{self, Input};
use super::limits::Limits;
use super::sink::{Sink, print, remark};
use super::style::Style;
use crate::core::error::{Error, Result};
use crate::core::options::Options;
use crate::core::outcome::{Outcome, Status};
use crate::formats::results::result_json::{self, number};
use crate::formats::results::text::{headline, percent};
use crate::problems::audit::Verdict;
use crate::solver::{self, Instance};

/// Recompute a solution, and name every rule that it breaks
#[derive(Args)]
#[command(
    after_help = "Example:\n  tourbound check instances/clusters120.tsp instances/clusters120-greedy.tour --compare"
)]
pub(super) struct Check {
    #[command(flatten)]
    input: Input,
    /// A JSON result, a .tour or a .sol; for a data set, a solution for each instance [default: the data set's own]
    solution: Option<PathBuf>,
    /// Also solve the instance, and say how far the solution is from the optimum
    #[arg(long)]
    compare: bool,
    #[arg(long, default_value = "text")]
    format: Style,
    #[command(flatten)]
    limits: Limits,
}

impl Check {
    pub(super) fn run(self) -> Result<Exit> {
        let (started, watchdog) = (Instant::now(), self.limits.watch(false));
        let set = self.input.open(|| watchdog.forget_time())?;
        let Some(path) = self.solution.as_ref().filter(|_| set.len() == 1 && !set.is_ml4co()) else {
            let batch = Batch::new(&self.input, set, self.solution.as_deref())?;
            drop(watchdog);
            return self.run_many(&batch);
        };
        watchdog.mind_time();
        let instance = self.input.only(&set)?;
        let (routes, file) = input::read_solution(path, &instance)?;
        drop((set, watchdog));
        let verdict = solver::check(&instance, &routes);
        let options = if verdict.valid { Options::new().warm_start(routes) } else { Options::new() };
        let reference = self
            .compare
            .then(|| self.limits.apply(options, started, |options| solver::solve(&instance, options)))
            .transpose()?;
        print(&match self.format {
            Style::Text => as_text(&verdict, reference.as_ref()),
            Style::Json => {
                format!("{}\n", as_json(&instance, &verdict, file.stated, &file.warnings, reference.as_ref()))
            }
        })?;
        Ok(if verdict.valid { Exit::Success } else { Exit::Rejected })
    }

    fn run_many(&self, batch: &Batch) -> Result<Exit> {
        let check = |at: usize, options: &Options| {
            let instance = batch.instance(at)?;
            let missing =
                || Error::input("there is no solution to check: give a file of them").in_file(&batch.set.name);
            let Label { routes, verdict, stated, warnings } = batch.label(at, &instance).ok_or_else(missing)?;
            warnings.iter().for_each(|warning| batch.warn(at, warning));
            let options = Options { warm_start: verdict.valid.then_some(routes), ..options.clone() };
            let reference = self.compare.then(|| solver::solve(&instance, &options)).transpose()?;
            Ok((
                as_json(&instance, &verdict, stated, &warnings, reference.as_ref()),
                as_text(&verdict, reference.as_ref()),
            ))
        };
        let (mut summary, mut sink) = (Summary::new(batch.count), Sink::open(None)?);
        batch::in_order(
            0..batch.count,
            &self.limits.options(Options::new()),
            check,
            |checked: Result<(Value, String)>| {
                let (report, text) = checked?;
                summary.add(&report["reference"], &report);
                sink.write(&if let Style::Json = self.format { format!("{report}\n") } else { text })
            },
        )?;
        remark(&summary.to_string());
        Ok(summary.exit_of_check())
    }
}

/// The least and the most that a valid solution can be away from the optimum, as a share of the optimum.
/// The optimum lies between the reference's objective and its bound.
fn excess(verdict: &Verdict, reference: &Outcome) -> Option<(f64, f64)> {
    let (objective, best) = verdict.objective.zip(reference.objective).filter(|_| verdict.valid)?;
    let from = |optimum: f64| if objective == optimum { 0.0 } else { (objective - optimum).abs() / optimum };
    let bound = if reference.status == Status::Optimal { Some(best) } else { reference.bound };
    Some((from(best), bound.map_or(f64::INFINITY, from)))
}

fn as_text(verdict: &Verdict, reference: Option<&Outcome>) -> String {
    let mut out =
        verdict.objective.filter(|_| verdict.valid).map_or("invalid\n".to_owned(), |value| format!("valid {value}\n"));
    verdict.violations.iter().for_each(|violation| _ = writeln!(out, "  {violation}"));
    let Some(reference) = reference else { return out };
    let bound = reference.bound.filter(|_| reference.status != Status::Optimal).map(|bound| format!(", bound {bound}"));
    let _ = writeln!(out, "reference: {}{}", headline(reference), bound.unwrap_or_default());
    let _ = match excess(verdict, reference) {
        None => Ok(()),
        Some((_, 0.0)) => writeln!(out, "the solution is optimal"),
        Some((low, high)) if low == high => writeln!(out, "the solution is {} from the optimum", percent(low)),
        Some((low, f64::INFINITY)) => writeln!(out, "the solution is at least {} from the optimum", percent(low)),
        Some((low, high)) => writeln!(out, "the solution is {} to {} from the optimum", percent(low), percent(high)),
    };
    out
}

/// `stated` is the cost that the solution's file states, and the `warnings` are those of its reading.
fn as_json(
    instance: &Instance,
    verdict: &Verdict,
    stated: Option<f64>,
    warnings: &[String],
    reference: Option<&Outcome>,
) -> Value {
    let mut report = json!({
        "valid": verdict.valid,
        "objective": number(verdict.objective),
        "stated": number(stated),
        "violations": verdict.violations,
        "notes": instance.remarks().chain(warnings.iter().map(String::as_str)).collect::<Vec<_>>(),
    });
    if let Some(reference) = reference {
        report["excess"] = json!(excess(verdict, reference).map(|(low, high)| json!({"low": low, "high": high})));
        report["reference"] = result_json::outcome(instance, reference);
    }
    report
}
