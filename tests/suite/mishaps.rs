//! Hostile sizes, full disks, closed pipes, hang-ups, and many solves at once.
#![cfg(target_os = "linux")]

use std::path::Path;

use rand::SeedableRng;
use serde_json::json;

use crate::support::*;

const CITIES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/instances/clusters120.tsp");

fn names_in(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_tiny_file_with_huge_claims_is_refused_within_a_gigabyte() {
    let folder = tempfile::tempdir().unwrap();
    let (pair, nested) = (r#""coords": [[0, 0], [1, 1]]"#, "[".repeat(100_000));
    for (text, cause) in [
        ("DIMENSION: 1000000000\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0".to_owned(), "DIMENSION"),
        (
            "DIMENSION: 1000000000\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1"
                .to_owned(),
            "DIMENSION",
        ),
        ("p sp 1000000000 1\na 1 2 3".to_owned(), "1000000000 nodes"),
        (format!(r#"{{"problem": "periodic", {pair}, "days": 1000000000, "revisit": [1, 1]}}"#), "days"),
        (format!(r#"{{"problem": "trips", {pair}, "trip_size": 2, "counts": [0, 1000000000]}}"#), "items"),
        (format!(r#"{{"coords": {nested}"#), "line 1"),
        (format!(r#"{{"labels": {nested}{}}}"#, "]".repeat(nested.len())), "recursion limit"),
    ] {
        std::fs::write(folder.path().join("file"), text).unwrap();
        shell("ulimit -v 1000000; tourbound solve file", folder.path()).assert_refuses(cause);
    }
    std::fs::write(folder.path().join("deep.toml"), format!("methods = {nested}")).unwrap();
    for (line, cause) in [
        ("tourbound generate --nodes 1000000000", "nodes"),
        ("tourbound study deep.toml -o out", "deep.toml"),
        ("head -c 300000000 /dev/zero | gzip | tourbound solve -", "unpacks to over"),
    ] {
        shell(&format!("ulimit -v 1000000; {line}"), folder.path()).assert_refuses(cause);
    }
}

#[test]
fn a_full_disk_loses_no_result_and_spoils_no_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("best.json"), "the old result").unwrap();
    // No file may grow, so the write fails after the solve, as it does on a full disk.
    for line in [
        format!("trap '' XFSZ; ulimit -f 0; tourbound solve {CITIES} -o best.json"),
        format!("tourbound solve {CITIES} --format json -o /dev/full"),
    ] {
        let run = shell(&line, folder.path());
        assert_eq!((run.code, &run.json()["objective"]), (2, &json!(4923)), "{}", run.err);
    }
    assert_eq!(std::fs::read_to_string(folder.path().join("best.json")).unwrap(), "the old result");
    assert_eq!(names_in(folder.path()), ["best.json"]);

    let run = shell(&format!("tourbound solve {CITIES} > /dev/full"), folder.path());
    assert!(run.code == 2 && run.err.contains("optimal 4923") && run.err.contains("No space"), "{}", run.err);
}

#[test]
fn an_unwritable_path_is_found_before_the_solve() {
    let folder = tempfile::tempdir().unwrap();
    for flag in ["-o none/best.json", "-o .", "--plot none/best.svg"] {
        // This solve would never end.
        let run = shell(&format!("tourbound generate --nodes 7000 | tourbound solve - {flag}"), folder.path());
        assert_eq!((run.code, run.out.as_str()), (2, ""), "{flag}");
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    for arguments in
        ["solve instances/clusters120.tsp", "methods", "generate --nodes 9 --count 9999", "completions zsh"]
    {
        let mut child = command(arguments).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()), "{arguments}");
    }
}

#[test]
fn solves_side_by_side_do_not_disturb_each_other() {
    let cases =
        (0..8).map(|seed| json!({"metric": "euc2d", "coords": plane(&mut Random::seed_from_u64(seed), 45, 500)}));
    let cases: Vec<_> = cases.map(|case| (solve(&instance(&case), "auto").objective, case)).collect();
    std::thread::scope(|scope| {
        for (optimum, case) in &cases {
            scope.spawn(move || assert_proves(case, &["milp", "branch-and-cut", "auto"], *optimum));
        }
    });

    let folder = tempfile::tempdir().unwrap();
    let line =
        format!("for i in 1 2 3 4 5 6; do TMPDIR=. tourbound solve {CITIES} --seed $i -o best.json & done; wait");
    assert_eq!(shell(&line, folder.path()).err.matches("optimal 4923").count(), 6);
    assert_eq!(shell(&format!("tourbound check {CITIES} best.json"), folder.path()).out, "valid 4923\n");
    assert_eq!(names_in(folder.path()), ["best.json"]);
}

#[test]
fn an_ignored_hang_up_stays_ignored() {
    let folder = tempfile::tempdir().unwrap();
    // The study's program runs once the handlers are in place, and reports which signals its parent ignores.
    let plan = r#"methods = [{ name = "spy", command = ["sh", "-c", "grep SigIgn /proc/$PPID/status > ignored"] }]
        instances = [{ nodes = 4 }]"#;
    std::fs::write(folder.path().join("plan.toml"), plan).unwrap();
    assert_eq!(shell("nohup tourbound study plan.toml -o out", folder.path()).code, 0);
    let line = std::fs::read_to_string(folder.path().join("ignored")).unwrap();
    let mask = u64::from_str_radix(line.split_whitespace().last().unwrap(), 16).unwrap();
    let is_ignored = |signal: i32| mask >> (signal - 1) & 1 == 1;
    assert_eq!([libc::SIGHUP, libc::SIGINT, libc::SIGTERM].map(is_ignored), [true, false, false]);
}

#[test]
fn the_caller_may_use_highs_before_and_after_a_solve() {
    let callers_run_works = |threads: i32| {
        let mut problem = highs::RowProblem::new();
        problem.add_column(1.0, 0..1);
        let mut model = problem.optimise(highs::Sense::Maximise);
        model.set_option("threads", threads);
        model.try_solve().is_ok()
    };
    let case = json!({"metric": "euc2d", "coords": plane(&mut Random::seed_from_u64(1), 30, 500)});
    let optimum = solve(&instance(&case), "auto").objective;
    for method in ["milp", "branch-and-cut"] {
        for runs_first in [true, false] {
            let on_a_new_thread = || {
                assert!(!runs_first || callers_run_works(3));
                let outcome = solve(&instance(&case), method);
                assert_eq!((outcome.status, outcome.objective), (tourbound::Status::Optimal, optimum), "{method}");
                assert!(callers_run_works(3), "after {method}");
            };
            std::thread::scope(|scope| scope.spawn(on_a_new_thread).join().unwrap());
        }
    }
}
