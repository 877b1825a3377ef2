//! The TSP's suites.

use std::ops::RangeInclusive;

use serde_json::json;

use crate::harness::{Bench, Case, Suite, UNKNOWN, uniform};

pub const SUITES: &[Suite] = &[
    ("tsp-small", |bench| bench.proofs(&tsplib(0..=199), 5.0)),
    ("tsp-medium", |bench| bench.proofs(&tsplib(200..=450), 60.0)),
    ("tsp-pr1002", |bench| bench.proofs(&[named("pr1002")], 120.0)),
    ("tsp-asymmetric", |bench| bench.proofs(&Case::published(|row| row.file.starts_with("atsp/")), 60.0)),
    ("tsp-methods", methods),
    ("tsp-heuristic", heuristic),
    ("tsp-100000", huge),
    ("tsp-tiny", |bench| bench.tiny("tsp")),
    ("tsp-stopping", stopping),
];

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
