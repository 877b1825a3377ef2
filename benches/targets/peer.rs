//! Other solvers on the same case, through the scripts in `benches/`.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::json;
use tourbound::Problem;

use crate::harness::{Answer, Case};

/// CP-SAT needs eight workers for its full portfolio, and on two cores does better with them than with two.
const WORKERS: usize = 8;

pub fn cpsat(case: &Case, seconds: f64) -> Answer {
    let instance = tourbound::read_instance(&case.file).unwrap();
    let nodes = 0..instance.distances().nodes();
    let row = |from| nodes.clone().map(|to| instance.distances().between(from, to) as i64).collect::<Vec<_>>();
    let mut document = match instance.problem() {
        Problem::Orienteering(op) => json!({"depot": op.depot, "limit": op.limit, "scores": op.scores}),
        Problem::Cvrp(cvrp) => json!({"demands": cvrp.demands, "capacity": cvrp.capacity}),
        _ if case.file.extension().is_some_and(|kind| kind == "json") => {
            serde_json::from_str(&std::fs::read_to_string(&case.file).unwrap()).unwrap()
        }
        _ => json!({}),
    };
    (document["problem"], document["matrix"]) = (json!(instance.problem().name()), nodes.clone().map(row).collect());

    for flag in case.flags.split("--").skip(1) {
        let (name, value) = flag.trim().split_once(' ').unwrap();
        document[name.replace('-', "_")] = serde_json::from_str(value).unwrap_or(json!(value));
    }
    let mut python = Command::new("python3");
    python.args([concat!(env!("CARGO_MANIFEST_DIR"), "/benches/cpsat.py"), &seconds.to_string(), &WORKERS.to_string()]);
    let mut child = python.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("python3 should start");
    child.stdin.take().unwrap().write_all(document.to_string().as_bytes()).expect("python3 should have ortools");
    serde_json::from_slice(&child.wait_with_output().unwrap().stdout).expect("python3 should have ortools")
}

pub fn pyvrp(case: &Case, seconds: f64) -> Answer {
    let mut python = Command::new("python3");
    python.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/pyvrp_peer.py")).arg(&case.file).arg(seconds.to_string());
    serde_json::from_slice(&python.output().expect("python3 should start").stdout).expect("python3 should have pyvrp")
}
