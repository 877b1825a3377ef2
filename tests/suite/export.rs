//! Exported models, read back and solved by HiGHS alone.

use std::ffi::CString;
use std::path::Path;

use serde_json::Value;

use crate::support::*;

/// `None` if the model is infeasible.
#[expect(unsafe_code, reason = "the `highs` crate cannot read a file")]
fn optimum_of(path: &Path) -> Option<f64> {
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

pub fn assert_exports(document: &Value, optimum: Option<f64>) {
    let folder = tempfile::tempdir().unwrap();
    for file in ["model.lp", "model.mps"].map(|name| folder.path().join(name)) {
        assert_eq!(run(&format!("export - -o {}", file.display()), &document.to_string()).code, 0, "{document}");
        let found = optimum_of(&file);
        let agrees = found
            .zip(optimum)
            .map_or(found == optimum, |(found, optimum)| (found - optimum).abs() <= 1e-5 * (1.0 + optimum));
        assert!(agrees, "{file:?} of {document} gives {found:?}, not {optimum:?}");
    }
}

#[test]
fn the_exported_model_has_the_instances_optimum() {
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
        "--problem latency --return-leg --weights 1..9",
    ] {
        for (nodes, layout) in [(1, "uniform"), (2, "uniform"), (3, "uniform"), (6, "clustered"), (6, "roads")] {
            let made = run(&format!("generate --nodes {nodes} --layout {layout} {flags}"), "");
            // Some flags name nodes that the smallest lack, and roads have no metric.
            assert!(made.code == 0 || layout != "clustered", "{flags}: {}", made.err);
            if made.code == 0 {
                assert_exports(&made.json(), solve(&instance(&made.json()), "auto").objective);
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
    ] {
        let (text, path) =
            (run("export -", &run(&format!("generate --side 100 {flags}"), "").out).out, format!("models/{model}.lp"));
        if std::env::var_os("TOURBOUND_REWRITE").is_some() {
            std::fs::write(&path, &text).unwrap();
        }
        assert_eq!(std::fs::read_to_string(&path).unwrap(), text, "TOURBOUND_REWRITE=1 updates {path}");
    }
}
