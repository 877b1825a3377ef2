//! Orienteering's suites.

use serde_json::json;

use crate::case::{Case, UNKNOWN};
use crate::harness::{Bench, Suite, uniform};

pub const SUITES: &[Suite] = &[
    ("op-oplib", |bench| bench.proofs(&oplib(), 60.0)),
    ("op-more", |bench| bench.proofs(&Case::listed("references-more.csv", |row| row.file.starts_with("oplib/")), 60.0)),
    ("op-uniform", |bench| {
        bench.proofs(&Vec::from_iter((1..=4).map(|seed| bench.draw(&format!("{UNIFORM} --seed {seed}")))), 60.0)
    }),
    ("op-heuristic", |bench| bench.heuristic(&oplib(), 2.0)),
    ("op-tiny", |bench| bench.tiny("op")),
    ("op-stopping", stopping),
];

const UNIFORM: &str = "--problem op --nodes 300 --side 1 --decimals 6 --metric euclidean --limit 6.5";

fn oplib() -> Vec<Case> {
    Case::published(|row| row.file.starts_with("oplib/")).into_iter().filter(|case| case.nodes() <= 150).collect()
}

fn stopping(bench: &Bench) -> String {
    let case = |nodes: usize, limit: u32| {
        let instance = json!({"problem": "op", "coords": uniform(1, nodes, 10_000), "limit": limit});
        Case { maximises: true, ..bench.write(&format!("op{nodes}"), &instance, UNKNOWN) }
    };
    bench.overruns(&[
        (case(24, 30_000), &["exhaustive"]),
        (case(300, 60_000), &["milp"]),
        (case(1300, 100_000), &["branch-and-cut"]),
        (case(20_000, 500_000), &["auto", "difference-insertion"]),
    ])
}
