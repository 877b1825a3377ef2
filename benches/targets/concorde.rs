//! The TSP against Concorde, and what its certificates cost.

use std::ops::RangeInclusive;
use std::process::Command;

use crate::case::Case;
use crate::harness::{Bench, Suite, geometric_mean, measure, run};
use crate::{data, peer};

pub const SUITES: &[Suite] = &[
    ("concorde-small", |bench| race(bench, 0..=199)),
    ("concorde-medium", |bench| race(bench, 200..=1002)),
    ("concorde-pr2392", |bench| race(bench, 2392..=2392)),
    ("certificates", certificates),
];

/// The TSPLIB instances of these sizes that Concorde has a recorded time for, with that time.
fn timed(nodes: RangeInclusive<usize>) -> Vec<(Case, f64)> {
    let seconds = data::references().into_iter().filter_map(|row| row.concorde_seconds);
    let cases = Case::published(|row| row.concorde_seconds.is_some());
    cases.into_iter().zip(seconds).filter(|(case, _)| nodes.contains(&case.nodes())).collect()
}

/// A run that ends without a proof counts with its two minutes.
fn race(bench: &Bench, nodes: RangeInclusive<usize>) -> String {
    let mut cases = timed(nodes);
    for (case, seconds) in &mut cases {
        if let Some(binary) = &bench.concorde {
            let optimum;
            (optimum, *seconds) = peer::concorde(binary, case);
            println!("  {:<20} Concorde {optimum:>14.1} {seconds:21.3} s", case.name);
        }
    }
    let summaries = [2, 1].map(|threads| {
        let solve = |(case, _): &(Case, f64)| bench.solve(case, &format!("--threads {threads} --time-limit 120"));
        let answers: Vec<_> = cases.iter().map(solve).collect();
        let runs = || answers.iter().zip(&cases);
        let (slowest, (case, _)) = runs().max_by(|a, b| a.0.seconds.total_cmp(&b.0.seconds)).unwrap();
        format!(
            "--threads {threads}: {} of {} proved, geometric mean {:.3} s, {:.2} of Concorde's time, slower than it on {}, \
             slowest {:.1} s ({}), {} MB",
            answers.iter().filter(|answer| answer.is_proved()).count(),
            cases.len(),
            geometric_mean(answers.iter().map(|answer| answer.seconds)),
            geometric_mean(runs().map(|(answer, (_, theirs))| answer.seconds / theirs)),
            runs().filter(|(answer, (_, theirs))| answer.seconds > *theirs).count(),
            slowest.seconds,
            case.name,
            answers.iter().map(|answer| answer.megabytes).max().unwrap()
        )
    });
    summaries.join("; ")
}

fn certificates(bench: &Bench) -> String {
    let file = bench.folder.path().join("proof.json");
    let ratios = |(case, _): &(Case, f64)| {
        let plain = run(case, "").seconds;
        let certified = bench.solve(case, &format!("--certificate {}", file.display())).seconds;
        let mut verify = Command::new(env!("CARGO_BIN_EXE_tourbound"));
        let (verdict, verifying, _) = measure(verify.arg("verify").arg(&case.file).arg(&file));
        assert_eq!(verdict, format!("verified: optimal {}\n", case.known.0));
        println!("  {:>56} {plain:8.3} s without, {verifying:.3} s to verify", "");
        [certified / plain, verifying / plain, file.metadata().unwrap().len() as f64 / 1e6]
    };
    let rows: Vec<[f64; 3]> = timed(0..=500).iter().map(ratios).collect();
    let column = |at: usize| rows.iter().map(move |row| row[at]);
    format!(
        "{} instances; as a share of the plain solve, writing takes {:.2} and verifying {:.2} (at most {:.2}); at most {:.1} MB",
        rows.len(),
        geometric_mean(column(0)),
        geometric_mean(column(1)),
        column(1).fold(0.0, f64::max),
        column(2).fold(0.0, f64::max)
    )
}
