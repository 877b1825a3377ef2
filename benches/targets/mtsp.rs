//! The suites with several agents.

use serde_json::json;

use crate::case::{Case, UNKNOWN};
use crate::harness::{Bench, Suite, run, uniform};

pub const SUITES: &[Suite] = &[
    ("mtsp-15", thesis),
    ("mtsp-ladder", |bench| bench.proofs(&bench.generated("ladder", &["minmax-"]), 60.0)),
    ("mtsp-schedules", |bench| bench.proofs(&bench.generated("ladder", &["mpmpp-"]), 60.0)),
    ("mtsp-models", models),
    ("mtsp-100", |bench| bench.proofs(&fleets(bench, 100, 4), 60.0)),
    ("mtsp-large", |bench| bench.proofs(&fleets(bench, 150, 2), 60.0)),
    ("mtsp-open", open_instances),
    ("mtsp-heuristic", |bench| bench.against_best_known(&he_and_hao(), 30.0)),
    ("mtsp-tiny", |bench| bench.tiny("mtsp")),
    ("mtsp-stopping", stopping),
];

fn random_sites(bench: &Bench, seed: u64, nodes: usize, depots: &[usize]) -> Case {
    let instance =
        json!({"problem": "mtsp", "metric": "euc2d", "coords": uniform(seed, nodes, 1000), "depots": depots});
    bench.write(&format!("mtsp{nodes}-{seed}-{}-{}", depots.len(), depots[1]), &instance, UNKNOWN)
}

fn thesis(bench: &Bench) -> String {
    let fleets = (2..=5).flat_map(|agents| [(0..agents).collect(), vec![0; agents]]);
    let cases = fleets.flat_map(|depots| (0..10).map(move |seed| random_sites(bench, seed, 15, &depots)));
    let times: Vec<f64> = cases
        .map(|case| run(&case, ""))
        .inspect(|answer| assert!(answer.is_proved()))
        .map(|answer| answer.seconds)
        .collect();
    let (mean, slowest) = (times.iter().sum::<f64>() / times.len() as f64, times.iter().fold(0.0, |a, b| b.max(a)));
    format!(
        "{} instances with 2 to 5 agents: {:.1} ms on average, {:.1} ms at most",
        times.len(),
        1e3 * mean,
        1e3 * slowest
    )
}

fn models(bench: &Bench) -> String {
    let case = bench.generated("ladder", &["minmax-n15"]).remove(0);
    let timings = ["milp", "milp-mtz"].map(|method| {
        let answer = bench.solve(&case, &format!("--method {method} --time-limit 60"));
        format!("{method} {} in {:.2} s", answer.status, answer.seconds)
    });
    format!("{}: {}", case.name, timings.join(", "))
}

/// So many instances for each of 2, 3 and 5 agents, which are by turns at one depot and at their own.
fn fleets(bench: &Bench, nodes: usize, count: u64) -> Vec<Case> {
    let case = |(agents, seed): (usize, u64)| {
        let depots = if seed.is_multiple_of(2) { vec![0; agents] } else { (0..agents).collect() };
        random_sites(bench, 10 * agents as u64 + seed, nodes, &depots)
    };
    [2, 3, 5].into_iter().flat_map(|agents| (0..count).map(move |seed| (agents, seed))).map(case).collect()
}

fn he_and_hao() -> Vec<Case> {
    Case::listed("references-more.csv", |row| row.file.starts_with("mtsp/"))
}

fn open_instances(bench: &Bench) -> String {
    let is_open = |case: &Case| case.name == "mtsp100" && case.known.0 == 0.0;
    bench.proofs(&he_and_hao().into_iter().filter(is_open).collect::<Vec<_>>(), 1200.0)
}

fn stopping(bench: &Bench) -> String {
    bench.overruns(&[
        (random_sites(bench, 1, 24, &[0, 1, 2]), &["exhaustive"]),
        (random_sites(bench, 1, 60, &[0, 1, 2]), &["branch-and-bound", "milp-mtz"]),
        (random_sites(bench, 1, 600, &[0, 1, 2]), &["branch-and-cut"]),
        (random_sites(bench, 1, 2900, &[0; 10]), &["auto"]),
        (random_sites(bench, 1, 20_000, &[0; 10]), &["auto", "vandermeulen"]),
    ])
}
