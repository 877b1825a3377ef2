//! Limits, cancellation, warm starts and seeds. How promptly a run stops is for the benchmark to measure.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use rand::SeedableRng;
use serde_json::json;
use tourbound::{Cancel, Error, Instance, Options, Route, Status};

use crate::support::*;

fn random_cities(nodes: usize) -> Instance {
    instance(&json!({"metric": "euc2d", "coords": plane(&mut Random::seed_from_u64(7), nodes, 10_000)}))
}

#[test]
fn a_run_stopped_at_any_report_has_a_valid_solution_and_bound() {
    let instance = random_cities(150);
    let optimum = solve(&instance, "auto").objective.unwrap();
    for method in ["auto", "branch-and-cut", "branch-and-bound", "milp"] {
        for reports in 1..6 {
            let (cancel, seen) = (Cancel::new(), Mutex::new(0));
            let options = Options::new().method(method).cancel(cancel.clone()).progress(move |_| {
                *seen.lock().unwrap() += 1;
                if *seen.lock().unwrap() == reports {
                    cancel.cancel();
                }
            });
            let outcome = tourbound::solve(&instance, &options).unwrap();
            assert!(tourbound::check(&instance, &outcome.routes).valid);
            assert!(outcome.bound.is_none_or(|bound| bound <= optimum), "{method}");
            assert_eq!(outcome.status == Status::Optimal, outcome.bound == outcome.objective);
        }
    }
}

#[test]
fn progress_only_ever_improves() {
    let reports = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&reports);
    let options = Options::new().progress(move |now| log.lock().unwrap().push((now.objective.unwrap(), now.bound)));
    tourbound::solve(&random_cities(200), &options).unwrap();
    let reports = reports.lock().unwrap();
    assert!(reports.len() > 2 && reports.is_sorted_by(|a, b| b.0 <= a.0 && b.1 >= a.1));
}

#[test]
fn with_no_time_every_method_returns_the_warm_start_or_better() {
    let instance = random_cities(12);
    let start = solve(&instance, "heuristic");
    for method in [methods("tsp", true), methods("tsp", false)].concat() {
        let options = Options::new().method(&method).time_limit(Duration::ZERO).warm_start(start.routes.clone());
        assert_eq!(tourbound::solve(&instance, &options).unwrap().objective, start.objective, "{method}");
    }
}

#[test]
fn an_invalid_warm_start_is_refused() {
    let error =
        tourbound::solve(&random_cities(4), &Options::new().warm_start([Route::new([0, 1, 2, 0])])).unwrap_err();
    assert!(error.to_string().contains("node 3 is not visited"), "{error}");
}

#[test]
fn stopping_at_a_gap_is_not_optimal() {
    let outcome = tourbound::solve(&random_cities(400), &Options::new().gap(0.05).threads(1)).unwrap();
    assert_eq!(outcome.status, Status::Feasible);
    assert!(outcome.gap.unwrap() <= 0.05);
}

#[test]
fn a_method_that_cannot_fit_refuses_up_front() {
    let refuses = |nodes, options: Options| {
        matches!(tourbound::solve(&random_cities(nodes), &options), Err(Error::Unsupported(_)))
    };
    assert!(refuses(22, Options::new().method("exhaustive").memory_limit(10 << 20)));
    assert!(refuses(40, Options::new().method("exhaustive")));
    assert!(refuses(13, Options::new().method("enumeration")));
    assert!(refuses(2000, Options::new().method("milp")));
}

#[test]
fn one_thread_and_one_seed_give_one_answer() {
    let ties = instance(&json!({"metric": "euc2d", "coords": plane(&mut Random::seed_from_u64(1), 70, 25)}));
    for method in ["auto", "branch-and-cut", "milp", "heuristic"] {
        let routes = || tourbound::solve(&ties, &Options::new().method(method).threads(1).seed(5)).unwrap().routes;
        assert_eq!(routes(), routes(), "{method}");
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_prints_the_best_result() {
    use std::io::Write;

    let coords = plane(&mut Random::seed_from_u64(3), 5000, 100_000);
    let mut child = command("solve - --format json --time-limit 600").spawn().unwrap();
    child.stdin.take().unwrap().write_all(json!({ "coords": coords }).to_string().as_bytes()).unwrap();
    std::thread::sleep(Duration::from_secs(2));
    let interrupt = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &interrupt]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &result["status"]), (Some(0), &json!("feasible")));
}
