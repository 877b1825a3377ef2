//! The TSP's suites.

use std::ops::RangeInclusive;
use std::process::Command;

use rayon::prelude::*;
use serde_json::json;

use crate::case::{Case, UNKNOWN};
use crate::harness::{Bench, Suite, measure, run, uniform};
use crate::peer;

pub const SUITES: &[Suite] = &[
    ("tsp-small", |bench| bench.proofs(&tsplib(0..=199), 5.0)),
    ("tsp-labelling", labelling),
    ("tsp-fresh", |bench| {
        let draw = |seed: usize| {
            bench.draw(&format!(
                "--nodes 1000 --side 1000000 --layout {} --seed {seed}",
                ["uniform", "clustered"][seed % 2]
            ))
        };
        bench.proofs(&Vec::from_iter((1..=10).map(draw)), 60.0)
    }),
    ("tsp-large", |bench| bench.proofs(&LARGE.map(named), 60.0)),
    ("tsp-hard", |bench| bench.proofs(&further("hardtsplib/", 30), 20.0)),
    ("tsp-tnm", |bench| bench.proofs(&further("tnm/", 76), 60.0)),
    ("tsp-asymmetric", |bench| bench.proofs(&Case::published(|row| row.file.starts_with("atsp/")), 60.0)),
    ("tsp-methods", methods),
    ("tsp-heuristic", heuristic),
    ("tsp-lkh", lkh),
    ("tsp-100000", huge),
    ("tsp-tiny", |bench| bench.tiny("tsp")),
    ("tsp-stopping", stopping),
];

const LARGE: [&str; 10] =
    ["rl1323", "vm1748", "d1291", "fl1400", "fl1577", "u1817", "rl1889", "d2103", "u2152", "u2319"];

/// The files of a folder, up to so many nodes.
fn further(folder: &str, nodes: usize) -> Vec<Case> {
    Case::folder(folder).into_iter().filter(|case| case.nodes() <= nodes).collect()
}

fn tsplib(nodes: RangeInclusive<usize>) -> Vec<Case> {
    let cases = Case::published(|row| row.file.starts_with("tsplib/") && row.flags.is_empty());
    cases.into_iter().filter(|case| nodes.contains(&case.nodes())).collect()
}

fn named(name: &str) -> Case {
    Case::published(|row| row.file == format!("tsplib/{name}.tsp") && row.flags.is_empty()).remove(0)
}

fn random_cities(bench: &Bench, nodes: usize, metric: &str) -> Case {
    bench.write(
        &format!("{metric}{nodes}"),
        &json!({"metric": metric, "coords": uniform(1, nodes, 1_000_000)}),
        UNKNOWN,
    )
}

fn methods(bench: &Bench) -> String {
    let runs = [
        ("exhaustive", random_cities(bench, 20, "euclidean")),
        ("milp", named("kroA100")),
        ("branch-and-bound", named("kroA100")),
    ];
    let timings = runs.map(|(method, case)| {
        let answer = bench.solve(&case, &format!("--method {method} --time-limit 60"));
        format!("{method} on {}: {} in {:.3} s", case.name, answer.status, answer.seconds)
    });
    timings.join("; ")
}

fn heuristic(bench: &Bench) -> String {
    let case = named("pr2392");
    let excess = (0..5).map(|seed| {
        let answer = bench.solve(&case, &format!("--method heuristic --time-limit 5 --seed {seed}"));
        100.0 * (answer.objective.unwrap() / case.known.0 - 1.0)
    });
    let (sum, worst) = excess.fold((0.0, 0.0), |(sum, worst), excess| (sum + excess, excess.max(worst)));
    format!("pr2392 in 5 s, five seeds: {:.3}% above the optimum on average, {worst:.3}% at worst", sum / 5.0)
}

/// LKH has five seconds after its preprocessing, and `heuristic` then gets the time that it took. Each has one thread.
fn lkh(bench: &Bench) -> String {
    if !bench.elkai {
        return "needs --elkai".to_owned();
    }
    let excesses = |case: &Case| {
        let (theirs, seconds) = peer::lkh(case, 5.0);
        let ours = run(case, &format!("--method heuristic --threads 1 --time-limit {seconds}")).objective.unwrap();
        let excesses = [ours, theirs].map(|length| 100.0 * (length / case.known.0 - 1.0));
        println!("  {:<10} {seconds:5.1} s  ours {:.3}%  LKH {:.3}%", case.name, excesses[0], excesses[1]);
        excesses
    };
    // elkai cannot read a triangular matrix.
    let has_coords = |case: &&Case| std::fs::read_to_string(&case.file).unwrap().contains("NODE_COORD_SECTION");
    let rows: Vec<[f64; 2]> = tsplib(1000..=2400).par_iter().filter(has_coords).map(excesses).collect();
    let [ours, theirs] = [0, 1].map(|side| rows.iter().map(|row| row[side]).sum::<f64>() / rows.len() as f64);
    format!("{} instances: {ours:.3}% above the optimum on average, and LKH {theirs:.3}%", rows.len())
}

/// A training set's worth of proofs, through JSON Lines.
fn labelling(bench: &Bench) -> String {
    let cities =
        |seed| uniform(seed, 100, 1 << 30).into_iter().map(|city| city.map(|x| f64::from(x) / f64::from(1 << 30)));
    let line = |seed| format!("{}\n", json!({"metric": "euclidean", "coords": cities(seed).collect::<Vec<_>>()}));
    let file = bench.folder.path().join("cities.jsonl");
    std::fs::write(&file, (0..1000).map(line).collect::<String>()).unwrap();
    let timings = ["2", "1"].map(|threads| {
        let mut solve = Command::new(env!("CARGO_BIN_EXE_tourbound"));
        let (results, seconds, megabytes) =
            measure(solve.arg("solve").arg(&file).args(["--format", "json", "--threads", threads]));
        let proved = results.matches(r#""status":"optimal""#).count();
        format!("--threads {threads}: {proved} of 1000 proved in {seconds:.1} s and {megabytes} MB")
    });
    timings.join("; ")
}

fn huge(bench: &Bench) -> String {
    let case = random_cities(bench, 100_000, "euc2d");
    let [alone, auto] =
        ["heuristic", "auto"].map(|method| bench.solve(&case, &format!("--method {method} --time-limit 59")));
    let excess = 100.0 * (alone.objective.unwrap() / auto.bound.unwrap() - 1.0);
    format!(
        "heuristic: {excess:.2}% above auto's bound in {:.1} s and {} MB; auto: a gap of {:.2}% in {} MB",
        alone.seconds,
        alone.megabytes,
        100.0 * auto.gap.unwrap(),
        auto.megabytes
    )
}

fn stopping(bench: &Bench) -> String {
    bench.overruns(&[
        (random_cities(bench, 25, "euclidean"), &["exhaustive"]),
        (named("rat575"), &["milp", "branch-and-bound"]),
        (named("fnl4461"), &["auto", "branch-and-cut"]),
        (named("pla85900"), &["auto", "heuristic", "2-opt", "or-opt", "cheapest-insertion"]),
    ])
}
