//! The benchmark behind `docs/benchmarks.md`.
//!
//! ```text
//! TOURBOUND_DATA=... cargo bench -- [PREFIX...] [--most SECONDS] [--cpsat SECONDS] [--didppy SECONDS] [--pyvrp] [--elkai] [--concorde PATH]
//! ```
//!
//! It runs the suites whose names start with a prefix, or all. A wrong value fails the run; a missed target is reported.

mod case;
mod certificates;
mod collector;
mod concorde;
mod cvrp;
#[path = "../../tests/suite/data.rs"]
mod data;
mod data_sets;
mod harness;
mod limits;
mod mtsp;
mod op;
mod peer;
mod periodic;
mod sparse;
mod study;
mod tsp;
mod variants;

use clap::Parser;

#[derive(Parser)]
struct Arguments {
    /// Run only the suites whose names start with one of these
    prefixes: Vec<String>,
    /// Give no proof longer than this
    #[arg(long, value_name = "SECONDS")]
    most: Option<f64>,
    /// Also run CP-SAT on the proof suites, for at most this long per instance. Needs `ortools` in python3.
    #[arg(long, value_name = "SECONDS")]
    cpsat: Option<f64>,
    /// Also run PyVRP beside the CVRP heuristic. Needs `pyvrp` in python3.
    #[arg(long)]
    pyvrp: bool,
    /// Also run didppy on the proofs of one route with windows, for at most this long. Needs `didppy` in python3.
    #[arg(long, value_name = "SECONDS")]
    didppy: Option<f64>,
    /// Also run LKH beside the TSP heuristic. Needs `elkai` in python3.
    #[arg(long)]
    elkai: bool,
    /// Run this Concorde binary beside the TSP proofs, in place of its recorded times
    #[arg(long, value_name = "PATH")]
    concorde: Option<std::path::PathBuf>,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() {
    let Arguments { prefixes, most, cpsat, didppy, pyvrp, elkai, concorde, .. } = Arguments::parse();
    let suites = [
        tsp::SUITES,
        concorde::SUITES,
        op::SUITES,
        periodic::SUITES,
        mtsp::SUITES,
        sparse::SUITES,
        cvrp::SUITES,
        variants::SUITES,
        data_sets::SUITES,
        collector::SUITES,
        certificates::SUITES,
        study::SUITES,
        limits::SUITES,
    ]
    .concat();
    let chosen = suites.iter().filter(|(name, _)| prefixes.is_empty() || prefixes.iter().any(|p| name.starts_with(p)));
    let bench = harness::Bench {
        most,
        cpsat,
        didppy,
        pyvrp,
        elkai,
        concorde,
        folder: tempfile::tempdir().expect("a temporary folder"),
    };
    let run = |(name, suite): &harness::Suite| {
        println!("\n{name}");
        let summary = format!("{name}: {}", suite(&bench));
        println!("{summary}");
        summary
    };
    println!("\n{}", chosen.map(run).collect::<Vec<_>>().join("\n"));
}
