//! The TSP against Concorde.

use std::ops::RangeInclusive;

use crate::case::Case;
use crate::harness::{Bench, Suite, geometric_mean};
use crate::{data, peer};

pub const SUITES: &[Suite] = &[
    ("concorde-small", |bench| race(bench, 0..=199)),
    ("concorde-medium", |bench| race(bench, 200..=1002)),
    ("concorde-pr2392", |bench| race(bench, 2392..=2392)),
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
