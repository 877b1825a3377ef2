//! `tourbound info`

use clap::Args;
use serde_json::json;

use super::exit::Exit;
use super::input::Input;
use super::sink::Sink;
use super::style::Style;
use crate::core::error::Result;
use crate::core::profile::{self, Triangles};
use crate::formats::format_instance;
use crate::solver::Instance;

/// Roads beyond this would take minutes and gigabytes for all their shortest paths.
const MOST_ROAD_SITES: usize = 2000;

/// Describe an instance: its size, its metric, and what holds for its distances
#[derive(Args)]
#[command(after_help = "Example:\n  tourbound info instances/clusters120.tsp")]
pub(super) struct Info {
    #[command(flatten)]
    input: Input,
    #[arg(long, default_value = "text")]
    format: Style,
    /// Print the whole instance instead, in JSON, as it was read; a line for each of many
    #[arg(long, conflicts_with = "format")]
    restate: bool,
}

impl Info {
    pub(super) fn run(self) -> Result<Exit> {
        let (set, mut sink) = (self.input.open(|| ())?, Sink::open(None)?);
        for at in 0..self.input.count(&set) {
            let instance = self.input.pose(&set, at)?;
            let text = if self.restate { format_instance(&instance) } else { describe(&instance, self.format) };
            let is_parted = at > 0 && !self.restate && matches!(self.format, Style::Text);
            if !sink.write(&if is_parted { format!("\n{text}") } else { text })? {
                break;
            }
        }
        Ok(Exit::Success)
    }
}

pub(super) fn describe(instance: &Instance, style: Style) -> String {
    let (distances, problem) = (instance.distances(), instance.problem().name());
    let source = if distances.roads().is_some() { "graph" } else { "matrix" };
    let metric = distances.coords().map_or(source.to_owned(), |(_, metric)| metric.to_string());
    let is_affordable = distances.roads().is_none_or(|roads| {
        let is_small = distances.nodes() <= MOST_ROAD_SITES;
        (0..distances.nodes()).filter(|_| is_small).for_each(|from| roads.fill_row(from));
        is_small
    });
    let (triangles, rho) = (profile::triangles(distances), is_affordable.then(|| profile::rho(distances)).flatten());
    let (holds, verdict) = match triangles {
        Triangles::Hold => (Some(true), "holds".to_owned()),
        Triangles::Undecided => (None, "undecided: there are too many triples to try".to_owned()),
        Triangles::Broken(triple) => {
            let [from, via, to] = triple.map(|node| instance.label(node));
            (Some(false), format!("broken: {from} to {to} is shorter by way of {via}"))
        }
    };
    match style {
        Style::Json => {
            let report = json!({"name": instance.name(), "problem": problem, "nodes": distances.nodes(), "metric": metric,
                    "symmetric": distances.is_symmetric(), "triangle_inequality": holds, "rho": rho});
            format!("{report}\n")
        }
        Style::Text => [
            ("name", instance.name().unwrap_or("-").replace(char::is_control, " ")),
            ("problem", problem.to_owned()),
            ("nodes", distances.nodes().to_string()),
            ("metric", metric),
            ("symmetric", if distances.is_symmetric() { "yes" } else { "no" }.to_owned()),
            ("triangle inequality", verdict),
            ("rho", rho.map_or("-".to_owned(), |rho| format!("{rho:.3}"))),
        ]
        .map(|(key, value)| format!("{key:<20} {value}\n"))
        .concat(),
    }
}
