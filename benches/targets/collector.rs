//! The collector's suites.

use rayon::prelude::*;
use serde_json::json;

use crate::case::{Case, UNKNOWN};
use crate::data;
use crate::harness::{Bench, Suite, run, uniform};

pub const SUITES: &[Suite] = &[
    ("collector-20", twenty),
    ("collector-ladder", |bench| bench.proofs(&bench.generated("ladder", &["collector-"]), 60.0)),
    ("collector-tsplib", |bench| bench.proofs(&Case::published(|row| row.flags.contains("collector")), 60.0)),
    ("collector-latency", |bench| {
        bench.proofs(&Case::listed("references-more.csv", |row| row.flags.contains("latency")), 60.0)
    }),
    ("collector-uniform", |bench| {
        bench.proofs(
            &Vec::from_iter((1..=5).map(|seed| bench.draw(&format!("--problem latency --nodes 101 --seed {seed}")))),
            60.0,
        )
    }),
    ("collector-weighted", |bench| {
        bench.proofs(&Vec::from_iter((1..=4).map(|seed| random_sites(bench, seed, 71, true))), 60.0)
    }),
    ("collector-national", national),
    ("collector-tiny", |bench| bench.tiny("collector")),
    ("collector-stopping", stopping),
];

/// The collector paper's Table 2: the mean work of its own method, and of the best of its five.
const TABLE_2: [(&str, f64, f64); 11] = [
    ("wi29", 3.41e5, 3.41e5),
    ("dj38", 1.01e5, 1.01e5),
    ("qa194", 6.81e5, 6.81e5),
    ("uy734", 2.74e7, 2.67e7),
    ("zi929", 2.96e7, 2.96e7),
    ("lu980", 5.47e6, 5.22e6),
    ("rw1621", 2.11e7, 1.92e7),
    ("mu1979", 6.76e7, 6.76e7),
    ("eg7146", 4.47e8, 4.47e8),
    ("ei8246", 8.81e8, 8.15e8),
    ("ar9152", 3.51e9, 3.47e9),
];
const STARTS: usize = 20;

fn random_sites(bench: &Bench, seed: u64, nodes: usize, is_weighted: bool) -> Case {
    let (weights, inner): (Vec<u32>, Vec<u32>) =
        uniform(seed + 1000, nodes, 30).into_iter().map(|[a, b]| (a + 1, 5 * b)).unzip();
    let mut instance = json!({"problem": "collector", "metric": "euc2d", "coords": uniform(seed, nodes, 1000)});
    if is_weighted {
        (instance["weights"], instance["inner"]) = (json!(weights), json!(inner));
    }
    bench.write(&format!("collector{nodes}-{seed}-{is_weighted}"), &instance, UNKNOWN)
}

fn twenty(bench: &Bench) -> String {
    let summary = |is_weighted: bool| {
        let answers = (0..100).map(|seed| run(&random_sites(bench, seed, 21, is_weighted), ""));
        let times: Vec<f64> =
            answers.inspect(|answer| assert!(answer.is_proved())).map(|answer| 1e3 * answer.seconds).collect();
        format!(
            "{:.0} ms on average, {:.0} ms at most",
            times.iter().sum::<f64>() / 100.0,
            times.iter().fold(0.0, |a, b| b.max(a))
        )
    };
    format!("100 instances with unit weights: {}; with weights and inner distances: {}", summary(false), summary(true))
}

/// Each run has one thread, and there is one on each core.
fn national(_: &Bench) -> String {
    let changes = TABLE_2.map(|(name, own, best)| {
        let (file, nodes) = (data::path(&format!("national/{name}.tsp")), name[2..].parse::<usize>().unwrap());
        let case =
            Case { name: name.to_owned(), file, flags: "--problem collector".into(), known: UNKNOWN, maximises: false };
        let flags = |start: usize| {
            format!("--start {} --method heuristic --threads 1 --time-limit 5", 1 + start * nodes / STARTS)
        };
        let mean = (0..STARTS).into_par_iter().map(|start| run(&case, &flags(start)).objective.unwrap()).sum::<f64>()
            / STARTS as f64;
        let changes = [own, best].map(|published| 100.0 * (mean / published - 1.0));
        println!("  {name:<8} {mean:.3e}  {:+.1}% on TBCP, {:+.1}% on the best column", changes[0], changes[1]);
        changes
    });
    let worst = changes.iter().map(|changes| changes[1]).fold(f64::MIN, f64::max);
    format!(
        "{:+.1}% on TBCP on average; {worst:+.1}% on the best column at worst",
        changes.iter().map(|changes| changes[0]).sum::<f64>() / 11.0
    )
}

fn stopping(bench: &Bench) -> String {
    bench.overruns(&[
        (random_sites(bench, 1, 24, true), &["exhaustive"]),
        (random_sites(bench, 1, 125, true), &["ng-path", "branch-and-bound", "milp"]),
        (random_sites(bench, 1, 50_000, false), &["auto", "divide-and-conquer", "weighted-greedy", "tsp-tour"]),
    ])
}
