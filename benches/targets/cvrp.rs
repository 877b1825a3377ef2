//! The capacitated problems' suites.

use serde_json::json;

use crate::case::{Case, UNKNOWN};
use crate::harness::side_by_side;
use crate::harness::{Bench, Suite, command, geometric_mean, uniform};

pub const SUITES: &[Suite] = &[
    ("cvrp-a", |bench| bench.proofs(&named(&["A-"]), 60.0)),
    ("cvrp-p", |bench| bench.proofs(&named(&["P-"]), 60.0)),
    ("cvrp-efm", |bench| bench.proofs(&named(&["A-n32-k5", "E-n51-k5", "F-n72-k4", "M-n101-k10"]), 60.0)),
    ("cvrp-uniform-50", |bench| bench.proofs(&on_one_thread(learners(bench, 50, 40, 40)), 60.0)),
    ("cvrp-uniform-100", |bench| bench.proofs(&learners(bench, 100, 50, 20), 60.0)),
    ("cvrp-xml100", |bench| bench.proofs(&further("xml100"), 60.0)),
    ("cvrp-x", |bench| bench.proofs(&further("x"), 120.0)),
    ("cvrp-incumbent", incumbent),
    ("cvrp-threads", threads),
    ("cvrp-trips", |bench| bench.proofs(&bench.generated("ladder", &["trips-"]), 60.0)),
    ("cvrp-merge", merge),
    ("cvrp-heuristic", |bench| bench.beside_pyvrp(&named(&["X-"]), 30.0)),
    ("cvrp-tiny", |bench| format!("{}; {}", bench.tiny("cvrp"), bench.tiny("trips"))),
    ("cvrp-stopping", stopping),
];

fn named(prefixes: &[&str]) -> Vec<Case> {
    Case::published(|row| prefixes.iter().any(|prefix| row.file.starts_with(&format!("cvrplib/{prefix}"))))
}

fn further(folder: &str) -> Vec<Case> {
    let mut cases = Case::listed("references-more.csv", |row| row.file.starts_with(&format!("cvrplib/{folder}/")));
    // See `docs/benchmarks.md`: this file's optimum is one more than the listed value.
    cases.iter_mut().filter(|case| case.name == "XML100_3141_01").for_each(|case| case.known.1 += 1.0);
    cases
}

/// The learning papers' recipe: the unit square, real distances, and demands of 1 to 9.
fn learners(bench: &Bench, customers: usize, capacity: u32, count: u64) -> Vec<Case> {
    const GRID: u32 = 1 << 30;
    let case = |seed: u64| {
        let coords: Vec<_> = uniform(seed, customers + 1, GRID)
            .iter()
            .map(|point| point.map(|x| f64::from(x) / f64::from(GRID)))
            .collect();
        let demands: Vec<u32> = uniform(!seed, customers + 1, 9).iter().map(|draw| draw[0] + 1).collect();
        let instance = json!({"problem": "cvrp", "coords": coords, "demands": demands, "capacity": capacity});
        bench.write(&format!("uniform{customers}-{seed}"), &instance, UNKNOWN)
    };
    (0..count).map(case).collect()
}

fn on_one_thread(cases: Vec<Case>) -> Vec<Case> {
    cases.into_iter().map(|case| Case { flags: format!("{} --threads 1", case.flags), ..case }).collect()
}

/// How far `auto` is from the optimum when it is stopped. Two runs of one thread go side by side.
fn incumbent(bench: &Bench) -> String {
    let excess = |case: &Case| 100.0 * (bench.solve(case, "--time-limit 30").objective.unwrap() / case.known.0 - 1.0);
    let excesses = side_by_side(&on_one_thread(further("xml100")), excess);
    let (mean, worst) =
        (excesses.iter().sum::<f64>() / excesses.len() as f64, excesses.iter().fold(0.0, |a, b| b.max(a)));
    format!("after 30 s on one thread: {mean:.3}% above the optimum on average, {worst:.3}% at worst")
}

/// On the instances that one thread proves in more than 5 s.
fn threads(bench: &Bench) -> String {
    let ratio = |case: &Case| {
        let one = Some(bench.solve(case, "--threads 1 --time-limit 30"))
            .filter(|one| one.is_proved() && one.seconds > 5.0)?;
        Some(one.seconds / bench.solve(case, "--threads 2 --time-limit 60").seconds)
    };
    let ratios: Vec<f64> = learners(bench, 100, 50, 10).iter().filter_map(ratio).collect();
    format!(
        "two threads are {:.2} times as fast as one, on {} instances",
        geometric_mean(ratios.iter().copied()),
        ratios.len()
    )
}

fn merge(_: &Bench) -> String {
    let summary = |case: &Case| {
        let answer = command("merge", case, "--runs 10 --runs-of sweep --time-limit 60");
        format!("{} {} in {:.2} s, {}", case.name, answer.objective.unwrap(), answer.seconds, answer.merge)
    };
    named(&["A-n32-k5", "A-n33-k5"]).iter().map(summary).collect::<Vec<_>>().join("; ")
}

fn stopping(bench: &Bench) -> String {
    let case = |nodes: usize, capacity: u32| {
        let demands: Vec<u32> = uniform(2, nodes, 30).into_iter().map(|[demand, _]| demand + 1).collect();
        let instance =
            json!({"problem": "cvrp", "coords": uniform(1, nodes, 10_000), "demands": demands, "capacity": capacity});
        bench.write(&format!("cvrp{nodes}-{capacity}"), &instance, UNKNOWN)
    };
    bench.overruns(&[
        (case(24, 150), &["exhaustive"]),
        (case(250, 400), &["branch-and-price", "milp"]),
        (case(1100, 200), &["auto", "savings"]),
        (case(20_000, 300), &["auto", "sweep", "nearest-item", "average-linkage"]),
    ])
}
