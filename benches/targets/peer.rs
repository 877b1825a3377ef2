//! Other solvers on the same case, most through the scripts in `benches/`.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tourbound::Route;

use crate::case::{Answer, Case};

/// CP-SAT needs eight workers for its full portfolio, and on two cores does better with them than with two.
const WORKERS: f64 = 8.0;

/// The case with a matrix, in units that make its distances and times whole, and how many of those make 1. Real distances are
/// rounded up to a millionth, so that what keeps to a limit there does so here.
fn in_whole_numbers(case: &Case) -> (Value, f64) {
    let mut restate = Command::new(env!("CARGO_BIN_EXE_tourbound"));
    let text = restate
        .args(["info", "--restate"])
        .arg(&case.file)
        .args(case.flags.split_whitespace())
        .output()
        .unwrap()
        .stdout;
    let mut document: Value = serde_json::from_slice(&text).unwrap();
    let instance = tourbound::parse_instance(&document.to_string()).unwrap();
    let (distances, nodes) = (instance.distances(), instance.distances().nodes());
    let legs = || (0..nodes * nodes).map(|at| distances.between(at / nodes, at % nodes));
    let factor = [1.0, 10.0, 1e5]
        .into_iter()
        .find(|factor| legs().all(|leg| (leg * factor).round() / factor == leg))
        .unwrap_or(1e6);
    document["matrix"] = json!(legs().collect::<Vec<_>>().chunks(nodes).collect::<Vec<_>>());
    fn scale(value: &mut Value, factor: f64, round: fn(f64) -> f64) {
        match value {
            Value::Array(entries) => entries.iter_mut().for_each(|entry| scale(entry, factor, round)),
            _ => *value = json!(value.as_f64().map(|number| round(number * factor) as i64)),
        }
    }
    for (field, value) in document.as_object_mut().unwrap() {
        match field.as_str() {
            "matrix" | "service" => scale(value, factor, |units| (units - 1e-6).ceil()),
            "windows" | "limit" | "distance_limit" => scale(value, factor, |units| units + 1e-6),
            _ => {}
        }
    }
    (document, factor)
}

/// What a script in `benches/` prints for this input.
fn ask<T: DeserializeOwned>(script: &str, arguments: &[f64], input: &Value) -> T {
    let mut python = Command::new("python3");
    python
        .arg(format!("{}/benches/{script}.py", env!("CARGO_MANIFEST_DIR")))
        .args(arguments.iter().map(f64::to_string));
    let mut child = python.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("python3 should start");
    // A script that lacks its package ends without reading, and is found out below.
    let _ = child.stdin.take().unwrap().write_all(input.to_string().as_bytes());
    serde_json::from_slice(&child.wait_with_output().unwrap().stdout)
        .unwrap_or_else(|_| panic!("python3 should have the package of {script}"))
}

fn exact(script: &str, case: &Case, seconds: f64, threads: f64) -> Answer {
    let (document, factor) = in_whole_numbers(case);
    let answer: Answer = ask(script, &[seconds, threads], &document);
    Answer { objective: answer.objective.map(|units| if case.maximises { units } else { units / factor }), ..answer }
}

pub fn cpsat(case: &Case, seconds: f64) -> Answer {
    exact("cpsat", case, seconds, WORKERS)
}

pub fn didppy(case: &Case, seconds: f64) -> Answer {
    exact("didppy_peer", case, seconds, 2.0)
}

/// The objective of its routes, if they are valid.
pub fn pyvrp(case: &Case, seconds: f64) -> Option<f64> {
    let trips: Value = ask("pyvrp_peer", &[seconds], &in_whole_numbers(case).0);
    let instance = tourbound::read_instance(&case.file).unwrap();
    let verdict = tourbound::check(&instance, &tourbound::parse_solution(&trips.to_string(), &instance).unwrap());
    verdict.objective.filter(|_| verdict.valid)
}

/// The length of LKH's tour, and its time.
pub fn lkh(case: &Case, seconds: f64) -> (f64, f64) {
    #[derive(Deserialize)]
    struct Tour {
        stops: Vec<usize>,
        seconds: f64,
    }
    let mut python = Command::new("python3");
    python.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/elkai_peer.py")).arg(&case.file).arg(seconds.to_string());
    let Tour { mut stops, seconds } = serde_json::from_slice(&python.output().expect("python3 should start").stdout)
        .expect("python3 should have elkai");
    let first = stops.iter().position(|&stop| stop == 0).unwrap();
    stops.rotate_left(first);
    stops.push(0);
    let verdict = tourbound::check(&tourbound::read_instance(&case.file).unwrap(), &[Route::new(stops)]);
    (verdict.objective.filter(|_| verdict.valid).expect("LKH should give a tour"), seconds)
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
