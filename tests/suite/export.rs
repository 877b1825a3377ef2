//! Exported models, read back and solved by HiGHS alone, by CBC and by GLPK.

use std::ffi::CString;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::*;

/// `None` if the model is infeasible.
#[expect(unsafe_code, reason = "the `highs` crate cannot read a file")]
fn highs(path: &Path) -> Option<f64> {
    use highs_sys::*;
    let path = CString::new(path.to_str().unwrap()).unwrap();
    // SAFETY: the handle is used only between its creation and its destruction, and the strings outlive the calls.
    unsafe {
        let highs = Highs_create();
        Highs_setBoolOptionValue(highs, c"output_flag".as_ptr(), 0);
        Highs_setDoubleOptionValue(highs, c"mip_rel_gap".as_ptr(), 0.0);
        assert_ne!(Highs_readModel(highs, path.as_ptr()), STATUS_ERROR);
        Highs_run(highs);
        let (status, objective) = (Highs_getModelStatus(highs), Highs_getObjectiveValue(highs));
        Highs_destroy(highs);
        assert!([MODEL_STATUS_OPTIMAL, MODEL_STATUS_INFEASIBLE].contains(&status), "status {status}");
        (status == MODEL_STATUS_OPTIMAL).then_some(objective)
    }
}

/// The solution file that a solver's command writes for the model.
fn answer(line: &str, model: &Path) -> String {
    let folder = model.parent().unwrap();
    let run = shell(&format!("rm -f answer; {line}"), folder);
    assert!(run.code == 0 && !run.out.contains("Invalid") && !run.out.contains("errors on input"), "{}", run.out);
    std::fs::read_to_string(folder.join("answer")).expect(&run.out)
}

fn cbc(path: &Path) -> Option<f64> {
    let answer = answer(&format!("cbc {} solve solution answer", path.display()), path);
    let (status, objective) = answer.lines().next().unwrap().split_once(" - objective value ").unwrap();
    assert!(["Optimal", "Infeasible", "Integer infeasible"].contains(&status), "{answer}");
    (status == "Optimal").then(|| objective.trim().parse().unwrap())
}

fn glpk(path: &Path) -> Option<f64> {
    let dialect = if is_mps(path) { "freemps" } else { "lp" };
    let answer = answer(&format!("glpsol --{dialect} {} --write answer", path.display()), path);
    let line = |start: &str| answer.lines().find(|line| line.starts_with(start)).unwrap();
    let status = line("c Status:");
    assert!(["OPTIMAL", "EMPTY", "INFEASIBLE", "UNDEFINED"].iter().any(|word| status.contains(word)), "{answer}");
    status.ends_with(" OPTIMAL").then(|| line("s ").rsplit(' ').next().unwrap().parse().unwrap())
}

fn is_mps(path: &Path) -> bool {
    path.extension().is_some_and(|kind| kind == "mps")
}

type Solver = fn(&Path) -> Option<f64>;

pub fn assert_exports(document: &Value, optimum: Option<f64>) {
    assert_solves(highs, document, optimum);
}

fn assert_solves(solver: Solver, document: &Value, optimum: Option<f64>) {
    let folder = tempfile::tempdir().unwrap();
    for file in ["model.lp", "model.mps"].map(|name| folder.path().join(name)) {
        assert_eq!(run(&format!("export - -o {}", file.display()), &document.to_string()).code, 0, "{document}");
        let sign = if is_mps(&file) && document["problem"] == "op" { -1.0 } else { 1.0 };
        let found = solver(&file).map(|found| sign * found);
        let agrees = found
            .zip(optimum)
            .map_or(found == optimum, |(found, optimum)| (found - optimum).abs() <= 1e-5 * (1.0 + optimum));
        assert!(agrees, "{file:?} of {document} gives {found:?}, not {optimum:?}");
    }
}

#[test]
fn highs_finds_each_instances_optimum() {
    assert_solves_every_problem(highs);
}

#[test]
#[ignore = "needs cbc"]
fn cbc_finds_each_instances_optimum() {
    assert_solves_every_problem(cbc);
}

#[test]
#[ignore = "needs glpsol"]
fn glpk_finds_each_instances_optimum() {
    assert_solves_every_problem(glpk);
}

fn assert_solves_every_problem(solver: Solver) {
    let scores = json!({"problem": "op", "depot": 5, "scores": [9, 52, 90, 63, 7, 16], "limit": 92, "matrix": [
        [0, null, 44, 57, 13, null], [null, 0, 45, 41, 55, 25], [44, 45, 0, 30, 5, null],
        [57, 41, 30, 0, 59, null], [13, 55, 5, 59, 0, 52], [null, 25, null, null, 52, 0]]});
    assert_solves(solver, &scores, Some(68.0));
    assert_solves(solver, &json!({"matrix": [[0, 1e-300, 9], [9, 0, 2], [3, 9, 0]]}), Some(5.0));
    assert_solves(solver, &json!({"matrix": [[0, 1, 1], [1, 0, 1], [null, null, 0]]}), None);
    assert_solves(
        solver,
        &json!({"problem": "op", "limit": 1, "scores": [4, 5], "matrix": [[0, 7], [7, 0]]}),
        Some(4.0),
    );
    for flags in [
        "",
        "--end 0 --metric euclidean",
        "--start 1 --end 2 --fixed-edges 1:0",
        "--problem op",
        "--problem op --metric euclidean --depot 1",
        "--problem periodic --days 3 --revisit 1..3 --service 0..9 --limit-share 0.95",
        "--problem periodic --days 2 --revisit 1..3 --agents 2 --metric euclidean",
        "--problem mtsp --agents 2 --own-depots --metric euclidean",
        "--problem mtsp --agents 3 --objective minsum --allow-idle false",
        "--problem cvrp --demands 0..2 --capacity 3 --depot 1",
        "--problem cvrp --demands 10..60 --vehicles 2",
        "--problem trips --counts 0..2 --trip-size 3 --full-trips",
        "--problem collector --weights 0..2 --inner 0..50 --end 1",
        "--problem latency --metric euclidean",
        "--open --free-start",
        "--problem tsptw --service 0..50",
        "--problem top --window-width 900",
        "--problem pctsp",
        "--problem mtsp --open",
        "--problem mdvrp --pickups 0..60 --distance-limit 2000",
        "--problem latency --return-leg --weights 1..9",
    ] {
        for (nodes, layout) in [(1, "uniform"), (2, "uniform"), (3, "uniform"), (6, "clustered"), (6, "roads")] {
            let made = run(&format!("generate --nodes {nodes} --layout {layout} {flags}"), "");
            // Some flags name nodes that the smallest lack, and roads have no metric.
            assert!(made.code == 0 || layout != "clustered", "{flags}: {}", made.err);
            if made.code == 0 {
                assert_solves(solver, &made.json(), solve(&instance(&made.json()), "auto").objective);
            }
        }
    }
}

#[test]
fn the_example_of_each_model_is_current() {
    for (model, flags) in [
        ("tsp", "--nodes 4"),
        ("op", "--nodes 3 --problem op --limit-share 0.9"),
        ("periodic", "--nodes 3 --problem periodic --days 2 --revisit 1,1,2 --limit-share 1"),
        ("mtsp", "--nodes 3 --problem mtsp"),
        ("cvrp", "--nodes 4 --problem cvrp --demands 0,3,4,5 --capacity 9"),
        ("collector", "--nodes 3 --problem collector"),
        ("pctsp", "--nodes 3 --problem pctsp"),
        ("variants", "--nodes 3 --problem vrptw --demands 0,3,4 --capacity 6"),
    ] {
        let (text, path) =
            (run("export -", &run(&format!("generate --side 100 {flags}"), "").out).out, format!("models/{model}.lp"));
        if std::env::var_os("TOURBOUND_REWRITE").is_some() {
            std::fs::write(&path, &text).unwrap();
        }
        assert_eq!(std::fs::read_to_string(&path).unwrap(), text, "TOURBOUND_REWRITE=1 updates {path}");
    }
}
