//! Other solvers on the same case, most through the scripts in `benches/`.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use tourbound::{Problem, Route};

use crate::case::{Answer, Case};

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
    heuristic("pyvrp", case, seconds)
}

/// The length of LKH's tour, and its time.
pub fn lkh(case: &Case, seconds: f64) -> (f64, f64) {
    #[derive(Deserialize)]
    struct Tour {
        stops: Vec<usize>,
        seconds: f64,
    }
    let Tour { mut stops, seconds } = heuristic("elkai", case, seconds);
    let first = stops.iter().position(|&stop| stop == 0).unwrap();
    stops.rotate_left(first);
    stops.push(0);
    let verdict = tourbound::check(&tourbound::read_instance(&case.file).unwrap(), &[Route::new(stops)]);
    (verdict.objective.filter(|_| verdict.valid).expect("LKH should give a tour"), seconds)
}

fn heuristic<T: DeserializeOwned>(package: &str, case: &Case, seconds: f64) -> T {
    let mut python = Command::new("python3");
    python.arg(format!("{}/benches/{package}_peer.py", env!("CARGO_MANIFEST_DIR")));
    let output = python.arg(&case.file).arg(seconds.to_string()).output().expect("python3 should start");
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("python3 should have {package}"))
}

/// The optimum that Concorde finds, and its wall time. It leaves scratch files where it runs.
pub fn concorde(binary: &Path, case: &Case) -> (f64, f64) {
    let (folder, binary) = (tempfile::tempdir().unwrap(), binary.canonicalize().expect("Concorde's binary"));
    let mut command = Command::new(binary);
    command.args(["-s", "1"]).arg(case.file.canonicalize().unwrap()).current_dir(&folder);
    let started = Instant::now();
    let output = command.output().expect("Concorde should start");
    let (seconds, text) = (started.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stdout));
    let optimum = text.lines().find_map(|line| line.strip_prefix("Optimal Solution:")?.trim().parse().ok());
    (optimum.unwrap_or_else(|| panic!("Concorde printed no optimum for {}", case.name)), seconds)
}
