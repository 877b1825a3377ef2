//! The commands, their output and their exit status.

use std::fs;

use serde_json::json;

use crate::support::*;

const SQUARE: &str = "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 0 3\n3 4 3\n4 4 0\n";

#[test]
fn solve_prints_the_result_as_text_or_json() {
    let text = run("solve -", SQUARE);
    assert!(text.code == 0 && text.err.is_empty() && text.out.starts_with("optimal 14\n"), "{}", text.out);

    let result = run("solve - --format json --start 1 --end 3 --method milp", SQUARE).json();
    let expected = json!({"version": 1, "problem": "tsp", "method": "milp", "status": "optimal", "objective": 11,
        "bound": 11, "gap": 0.0, "proof": "floating", "routes": [{"stops": [0, 1, 3, 2], "cost": 11}]});
    expected.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(&result[key], value, "{key}"));
}

#[test]
fn flags_use_the_labels_and_override_the_file() {
    let path = run("solve instances/capitals20.json --start Lisbon --end Helsinki", "").out;
    assert!(path.contains("route   Lisbon ") && path.ends_with(" Helsinki\n"), "{path}");
    assert!(run("solve - --metric man2d --fixed-edges 1:3", SQUARE).out.starts_with("optimal 20\n"));
}

#[test]
fn the_exit_status_tells_infeasible_from_unknown() {
    let dead_end = json!({"matrix": [[0, 1, 1, 1], [1, 0, 1, 1], [null, null, 0, null], [1, 1, 1, 0]]}).to_string();
    let proved = run("solve -", &dead_end);
    assert!(proved.code == 3 && proved.out.contains("every arc out of node 2 is forbidden"), "{}", proved.out);
    let guessed = run("solve - --method greedy --format json", &dead_end);
    assert_eq!((guessed.code, &guessed.json()["status"]), (4, &json!("unknown")));
}

#[test]
fn bad_usage_exits_2_with_the_cause() {
    for (arguments, cause) in [
        ("solve missing.tsp", "missing.tsp"),
        ("solve - --method brnach-and-cut", "did you mean `branch-and-cut`?"),
        ("solve - --method milp --improve 2-opt", "improvements follow a construction"),
        ("solve - --method greedy --improve 3-opt", "unknown tsp improvement"),
        ("solve - --start 0", "the nodes are called 1 to 4"),
        ("solve - --problem knapsack", "unknown problem"),
        ("solve - --time-limit -1", "expected seconds"),
        ("solve - --gap 5", "a fraction from 0 to 1"),
        ("solve - --memory-limit lots", "expected a size"),
        ("solve - -o no/such/folder/out.json", "no/such/folder/out.json"),
        ("solve instances/clusters120.tsp --method exhaustive", "takes at most 28 nodes"),
        ("solve - --warm-start instances/clusters120-greedy.tour", "clusters120-greedy.tour: the warm start is not"),
    ] {
        run(arguments, SQUARE).assert_refuses(cause);
    }
    run("solve -", "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 ?").assert_refuses("standard input: line 3: `?`");
}

#[test]
fn an_output_file_takes_its_format_from_its_name_and_leaves_nothing_behind() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["best.json", "best.tour", "best.sol"] {
        let file = folder.path().join(name).display().to_string();
        assert_eq!(run(&format!("solve - -o {file}"), SQUARE).out, "");
        assert_eq!(run(&format!("check - {file}"), SQUARE).out, "valid 14\n");
        assert_eq!(run(&format!("solve - --warm-start {file} --format json"), SQUARE).json()["found_by"], "warm start");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn check_rejects_and_compares() {
    let rejected = run("check instances/capitals20.json - --format json", "1 2 3");
    assert_eq!((rejected.code, &rejected.json()["valid"]), (1, &json!(false)));
    assert_eq!(rejected.json()["violations"][0], "node Bern is not visited");

    let compare = "check instances/clusters120.tsp instances/clusters120-greedy.tour --compare";
    let report = run(&format!("{compare} --format json"), "").json();
    let excess = report["objective"].as_f64().unwrap() / report["reference"]["objective"].as_f64().unwrap() - 1.0;
    assert_eq!(
        (&report["reference"]["status"], &report["excess"]["low"]),
        (&json!("optimal"), &report["excess"]["high"])
    );
    assert!(excess > 0.0 && is_close(report["excess"]["low"].as_f64().unwrap(), excess));

    let interval = &run(&format!("{compare} --format json --gap 0.1 --threads 1"), "").json()["excess"];
    assert!(interval["low"].as_f64().unwrap() <= excess && excess < interval["high"].as_f64().unwrap());
    assert!(run(compare, "").out.ends_with("% from the optimum\n"));
}

#[test]
fn methods_lists_names_that_solve_takes() {
    let methods = run("methods --problem atsp --format json", "").json();
    assert!(methods.as_array().unwrap().len() >= 10);
    for method in methods.as_array().unwrap() {
        assert!(method["problem"] == "tsp" && method["summary"].is_string());
        let status = if method["exact"] == true { "optimal 14" } else { "feasible 1" };
        assert!(run(&format!("solve - --method {}", method["name"].as_str().unwrap()), SQUARE).out.starts_with(status));
    }
}
