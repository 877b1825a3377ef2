//! Inputs that other tools misread in silence: each is solved rightly, warned of, or refused.

use serde_json::json;
use tourbound::{parse_instance, parse_solution};

use crate::support::*;

fn cities(metric: &str, rows: &str) -> String {
    format!("TYPE: TSP\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n{rows}\nEOF\n")
}

fn matrix(rows: &str) -> String {
    format!(
        "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{rows}"
    )
}

#[test]
fn suspicious_distances_get_a_warning_that_names_the_cure() {
    for (text, warning, first_line) in [
        (cities("EUC_2D", "1 0.1 0.1\n2 0.4 0.1\n3 0.4 0.3"), "--metric euclidean", "optimal 0"),
        (cities("GEO", "1 48.85 2.35\n2 48.85 2.35"), "--metric haversine", "optimal 2"),
        (matrix("0 1 9\n9 0 1\n1 9 0"), "TYPE is TSP, but the matrix is asymmetric", "optimal 3"),
        (matrix("0 1 9999999\n1 0 1\n9999999 1 0"), "--forbid 9999999", "optimal 10000001"),
    ] {
        let run = run("solve -", &text);
        assert!(run.err.contains(warning) && run.out.lines().next() == Some(first_line), "{}{}", run.out, run.err);
        assert!(parse_instance(&text).unwrap().warnings()[0].contains(warning));
    }
    assert_eq!(run("solve - --forbid 9999999", &matrix("0 1 9999999\n1 0 1\n9999999 1 0")).code, 3);
    run("solve -", &cities("GEO", "1 12.30 5\n2 100.10 5"))
        .assert_refuses("line 5: node 2: (100.1, 5) is not a latitude");
}

#[test]
fn ordinary_files_get_no_warning() {
    let typed = "NODE_COORD_TYPE\tTWOD_COORDS\nDISPLAY_DATA_TYPE: COORD_DISPLAY\n".to_owned()
        + &cities("EUC_2D", "0 0 0\n1 3e1 4.0E+1");
    for (text, objective) in [(matrix("9999999 1.25 2\n1.25 9999999 0.5\n2 0.5 9999999"), 3.75), (typed, 100.0)] {
        let run = run("solve - --format json", &text);
        assert_eq!((run.err.as_str(), run.json()["objective"].as_f64()), ("", Some(objective)));
    }
}

#[test]
fn huge_and_tiny_costs_are_right_or_refused() {
    for_seeds(3, |random| {
        let points = plane(random, 16, 50);
        let scaled = |offset: f64, unit: f64| {
            let entry =
                |a: &[u32; 2], b: &[u32; 2]| offset + f64::from(a[0].abs_diff(b[0]) + a[1].abs_diff(b[1])) / unit;
            json!({"matrix": points.iter().map(|a| points.iter().map(|b| entry(a, b)).collect()).collect::<Vec<Vec<_>>>()})
        };
        let optimum = solve(&instance(&scaled(0.0, 1.0)), "exhaustive").objective.unwrap();
        let methods = ["auto", "branch-and-cut", "branch-and-bound"];
        assert_proves(&scaled(1e12, 1.0), &methods, Some(16e12 + optimum));
        assert_proves(&scaled(0.0, 1e9), &methods, Some(optimum / 1e9));
    });
    for (entry, cause) in [("-1", "negative"), ("nan", "not a finite"), ("inf", "not a finite"), ("1e300", "too large")]
    {
        run("solve -", &matrix(&format!("0 1 {entry}\n1 0 1\n{entry} 1 0"))).assert_refuses(cause);
    }
}

#[test]
fn solutions_are_read_as_other_tools_write_them() {
    let square = instance(&json!({"coords": [[0, 0], [0, 1], [1, 1], [1, 0]], "labels": ["a", "b", "c", "d e"]}));
    for text in ["0 1\n2 3", "1 2 3 4 1", "[0, 1, 2, 3]", "4\n0 1 2\n3", "3,4,1,2", "a, b, c, d e", "a\nb\nc\nd e\na"] {
        assert_eq!(parse_solution(text, &square).unwrap()[0].stops, [0, 1, 2, 3, 0], "{text}");
    }
    let coords = json!([[0, 0], [0, 1], [1, 1], [1, 0]]);
    let fleet = instance(&json!({"problem": "cvrp", "coords": coords, "demands": [0, 1, 1, 1], "capacity": 2}));
    for text in [
        "Route #1: 1 2\nRoute #2: 3\nCost 5\nTime: 0.1",
        "Route #1: 2 3\nRoute #2: 4",
        "Solved by hand\nroute 1: 0 1 2 0\nroute 2: 0 3 0",
        "Route #1: 1 2 3 1\nRoute #2: 1 4 1",
    ] {
        let stops: Vec<_> = parse_solution(text, &fleet).unwrap().into_iter().map(|route| route.stops).collect();
        assert_eq!(stops, [vec![0, 1, 2, 0], vec![0, 3, 0]], "{text}");
    }
}

#[test]
fn a_stated_cost_that_differs_is_reported_with_the_rounding_behind_it() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("i.tsp"), cities("EUC_2D", "1 0 0\n2 0 12\n3 12 0")).unwrap();
    for (solution, remark) in [
        ("Route #1: 1 2\nCost 41", ""),
        ("Route #1: 1 2\nCost 40.97", "unrounded distances would explain it: --metric euclidean\n"),
        ("Route #1: 1 2\nCost 40.9", "distances cut off to one decimal would explain it: --metric dimacs\n"),
        (
            "COMMENT : Length = 40\nTOUR_SECTION\n1 2 3 -1",
            "distances cut off to whole numbers would explain it: --metric floor2d\n",
        ),
        (r#"{"objective": 7, "routes": [{"stops": [0, 1, 2, 0]}]}"#, "states a cost of 7, but its routes cost 41\n"),
    ] {
        std::fs::write(folder.path().join("s"), solution).unwrap();
        let run = shell("tourbound check i.tsp s", folder.path());
        assert_eq!(run.out, "valid 41\n");
        assert!(run.err.ends_with(remark) && run.err.is_empty() == remark.is_empty(), "{}", run.err);
    }
}
