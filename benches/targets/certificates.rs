//! What certificates cost, beside the plain solve.

use std::process::Command;

use crate::case::Case;
use crate::harness::{Bench, Suite, geometric_mean, measure, run};

pub const SUITES: &[Suite] = &[
    ("certificates-tiny", |bench| {
        certify(bench, &[bench.generated("tiny", &[""]), bench.generated("variants", &[""])].concat())
    }),
    ("certificates-tsp", |bench| certify(bench, &up_to(500, Case::published(|row| row.concorde_seconds.is_some())))),
    ("certificates-a", |bench| certify(bench, &Case::published(|row| row.file.starts_with("cvrplib/A-")))),
    ("certificates-solomon", |bench| certify(bench, &["solomon/25/", "solomon/50/"].map(Case::folder).concat())),
    ("certificates-oplib", |bench| certify(bench, &up_to(150, Case::published(|row| row.file.starts_with("oplib/"))))),
    ("certificates-minmax", |bench| {
        let flags = [(20, 2), (20, 4), (30, 2), (30, 3), (30, 5), (40, 2), (40, 3), (40, 5)]
            .map(|(nodes, agents)| format!("--problem mtsp --nodes {nodes} --agents {agents}"));
        certify(bench, &[drawn(bench, &flags), up_to(40, bench.generated("ladder", &["minmax-"]))].concat())
    }),
    ("certificates-schedules", |bench| {
        let fleets = [
            "",
            "--limit-share 0.9",
            "--agents 2 --own-depots --limit-share 0.65",
            "--agents 3 --own-depots --limit-share 0.43",
        ];
        let flags = [16, 24, 31]
            .map(|nodes| fleets.map(|fleet| format!("--problem periodic --nodes {nodes} --days 6 {fleet}")));
        certify(bench, &drawn(bench, flags.as_flattened()))
    }),
    ("certificates-latency", |bench| {
        certify(
            bench,
            &drawn(bench, &[20, 30, 40, 45, 50, 55, 60, 61].map(|nodes| format!("--problem latency --nodes {nodes}"))),
        )
    }),
];

fn up_to(nodes: usize, cases: Vec<Case>) -> Vec<Case> {
    cases.into_iter().filter(|case| case.nodes() <= nodes).collect()
}

fn drawn(bench: &Bench, flags: &[String]) -> Vec<Case> {
    flags.iter().zip(1..).map(|(flags, seed)| bench.draw(&format!("{flags} --seed {seed}"))).collect()
}

fn certify(bench: &Bench, cases: &[Case]) -> String {
    let (file, limit) = (bench.folder.path().join("proof.json"), format!("--time-limit {}", bench.limit(120.0)));
    let ratios = |case: &Case| {
        let (plain, certified) = (run(case, &limit), run(case, &format!("{limit} --certificate {}", file.display())));
        let mut verify = Command::new(env!("CARGO_BIN_EXE_tourbound"));
        let (verdict, verifying, _) = measure(
            verify.arg("verify").arg(&case.file).arg(&file).args(format!("{limit} {}", case.flags).split_whitespace()),
        );
        let megabytes = file.metadata().unwrap().len() as f64 / 1e6;
        print!(
            "  {:<24} {:8.3} s, certified {:8.3} s, verified {verifying:8.3} s, {megabytes:6.2} MB  {verdict}",
            case.name, plain.seconds, certified.seconds
        );
        (certified.is_proved() && verdict.starts_with(&format!("verified: {}", certified.status))).then_some([
            certified.seconds / plain.seconds,
            verifying / plain.seconds,
            megabytes,
        ])
    };
    let rows: Vec<[f64; 3]> = cases.iter().filter_map(ratios).collect();
    let column = |at: usize| rows.iter().map(move |row| row[at]);
    format!(
        "{} of {} certified and verified; as a share of the plain solve, that takes {:.2} and {:.2}; at most {:.1} MB",
        rows.len(),
        cases.len(),
        geometric_mean(column(0)),
        geometric_mean(column(1)),
        column(2).fold(0.0, f64::max)
    )
}
