//! The capacitated problems' suites.

use serde_json::json;

use crate::case::{Case, UNKNOWN};
use crate::harness::{Bench, Suite, command, uniform};
use crate::peer;

pub const SUITES: &[Suite] = &[
    ("cvrp-a", |bench| bench.proofs(&named(&["A-"]), 60.0)),
    ("cvrp-p", |bench| bench.proofs(&named(&["P-"]), 60.0)),
    ("cvrp-efm", |bench| bench.proofs(&named(&["A-n32-k5", "E-n51-k5", "F-n72-k4", "M-n101-k10"]), 60.0)),
    ("cvrp-trips", |bench| bench.proofs(&bench.generated("ladder", &["trips-"]), 60.0)),
    ("cvrp-merge", merge),
    ("cvrp-heuristic", heuristic),
    ("cvrp-tiny", |bench| format!("{}; {}", bench.tiny("cvrp"), bench.tiny("trips"))),
    ("cvrp-stopping", stopping),
];

fn named(prefixes: &[&str]) -> Vec<Case> {
    Case::published(|row| prefixes.iter().any(|prefix| row.file.starts_with(&format!("cvrplib/{prefix}"))))
}

fn merge(_: &Bench) -> String {
    let summary = |case: &Case| {
        let answer = command("merge", case, "--runs 10 --runs-of sweep --time-limit 60");
        format!("{} {} in {:.2} s, {}", case.name, answer.objective.unwrap(), answer.seconds, answer.merge)
    };
    named(&["A-n32-k5", "A-n33-k5"]).iter().map(summary).collect::<Vec<_>>().join("; ")
}

/// Each solver has one thread, so the two run side by side.
fn heuristic(bench: &Bench) -> String {
    const SECONDS: f64 = 30.0;
    let gaps = |case: &Case| {
        let (ours, theirs) = std::thread::scope(|scope| {
            let theirs = scope.spawn(|| bench.pyvrp.then(|| peer::pyvrp(case, SECONDS)));
            (
                bench.solve(case, &format!("--method heuristic --threads 1 --time-limit {SECONDS}")),
                theirs.join().unwrap(),
            )
        });
        let gaps = [Some(ours), theirs]
            .map(|answer| 100.0 * (answer.and_then(|it| it.objective).unwrap_or(f64::NAN) / case.known.1 - 1.0));
        println!("  {:>20} {:.3}%, PyVRP {:.3}%", "gap", gaps[0], gaps[1]);
        gaps
    };
    let gaps: Vec<[f64; 2]> = named(&["X-"]).iter().map(gaps).collect();
    let [ours, theirs] = [0, 1].map(|side| gaps.iter().map(|gaps| gaps[side]).sum::<f64>() / gaps.len() as f64);
    format!("mean gap {ours:.3}%, PyVRP {theirs:.3}%")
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
