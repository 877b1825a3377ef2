//! `tourbound methods`

use std::fmt::Write;

use clap::Args;

use super::exit::Exit;
use super::sink::print;
use super::style::Style;
use crate::core::error::Result;
use crate::formats::drafts::names;
use crate::problems::method::MethodInfo;
use crate::solver;

/// List the methods
#[derive(Args)]
#[command(after_help = "Example:\n  tourbound methods --problem tsp")]
pub(super) struct Methods {
    /// Only those for this problem
    #[arg(long, value_name = "NAME")]
    problem: Option<String>,
    #[arg(long, default_value = "text")]
    format: Style,
}

impl Methods {
    pub(super) fn run(self) -> Result<Exit> {
        let problem = self.problem.as_deref().map(names::problem_name).transpose()?;
        let mut methods = solver::methods();
        methods.retain(|method| problem.is_none_or(|problem| method.problem == problem));
        print(&match self.format {
            Style::Text => table(&methods),
            Style::Json => format!("{:#}\n", serde_json::json!(methods)),
        })?;
        Ok(Exit::Success)
    }
}

fn table(methods: &[MethodInfo]) -> String {
    let width = methods.iter().map(|method| method.name.len()).max().unwrap_or(0);
    let mut out = String::new();
    for group in methods.chunk_by(|a, b| a.problem == b.problem) {
        let _ = writeln!(out, "{}", group[0].problem);
        for MethodInfo { name, exact, summary, .. } in group {
            let _ = writeln!(out, "  {name:<width$}  {:<9}  {summary}", if *exact { "exact" } else { "heuristic" });
        }
    }
    out
}
