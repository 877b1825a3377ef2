//! `tourbound check`

use std::fmt::Write;
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use serde_json::json;

use super::exit::Exit;
use super::input::{self, Input};
use super::limits::Limits;
use super::sink::print;
use super::style::Style;
use crate::core::error::Result;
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
    /// A JSON result, a .tour or a .sol
    solution: PathBuf,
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
        let started = Instant::now();
        let instance = self.input.read()?;
        let (routes, stated) = input::read_solution(&self.solution, &instance)?;
        let verdict = solver::check(&instance, &routes);
        let options = if verdict.valid { Options::new().warm_start(routes) } else { Options::new() };
        let reference = self
            .compare
            .then(|| self.limits.apply(options, started, |options| solver::solve(&instance, options)))
            .transpose()?;
        print(&match self.format {
            Style::Text => as_text(&verdict, reference.as_ref()),
            Style::Json => as_json(&instance, &verdict, stated, reference.as_ref()),
        })?;
        Ok(if verdict.valid { Exit::Success } else { Exit::Rejected })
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

fn as_json(instance: &Instance, verdict: &Verdict, stated: Option<f64>, reference: Option<&Outcome>) -> String {
    let mut report = json!({"valid": verdict.valid, "objective": number(verdict.objective), "stated": number(stated), "violations": verdict.violations});
    if let Some(reference) = reference {
        report["excess"] = json!(excess(verdict, reference).map(|(low, high)| json!({"low": low, "high": high})));
        report["reference"] = result_json::outcome(instance, reference);
    }
    format!("{report}\n")
}
