//! Ordinary files of other programs, other than tables: each gives its right result, or is refused by name.

use serde_json::json;
use tourbound::{parse_instance, parse_solution};

use crate::support::*;

const SQUARE: &str = "[[0, 0], [0, 3], [4, 3], [4, 0]]";
const RING: &str = "[[0, 1, 9, 9], [9, 0, 1, 9], [9, 9, 0, 1], [1, 9, 9, 0]]";
const SLOW_RING: &str = "[[0, 2, 9, 9], [9, 0, 2, 9], [9, 9, 0, 2], [2, 9, 9, 0]]";

fn input(name: &str) -> String {
    std::fs::read_to_string(format!("tests/inputs/{name}")).unwrap()
}

fn tsplib(keywords: &str) -> String {
    format!("EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 0 3\n3 4 3\n4 4 0\n{keywords}\nEOF\n")
}

/// The text has this optimum, and a warning that holds these words; or none, if there are no words.
#[track_caller]
fn assert_gives(text: &str, flags: &str, optimum: f64, warning: &str) {
    let run = run(&format!("solve - --format json {flags}"), text);
    let (result, context) = (run.json(), format!("{text} {flags}\n{}{}", run.out, run.err));
    assert_eq!(result["status"], "optimal", "{context}");
    assert!((result["objective"].as_f64().unwrap() - optimum).abs() <= 5e-6 * optimum, "{context}");
    assert!(run.err.contains(warning) && run.err.is_empty() == warning.is_empty(), "{context}");
}

#[test]
fn each_sample_gives_its_right_result() {
    for (name, flags, optimum, warning) in [
        ("chao-op.txt", "", 10.0, ""),
        ("vehicles.tsp", "", 155.0, "min-max"),
        ("vehicles.tsp", "--objective minmax", 155.0, ""),
        ("vehicles.tsp", "--problem tsp", 185.0, "vehicles is not used"),
        ("salesmen.tsp", "", 155.0, "min-max"),
        ("float32-demands.json", "", 42.0998, "float32"),
        ("exact2d.tsp", "", 3.18594, ""),
        ("floor2d.tsp", "", 230.0, ""),
        ("mlp.tsp", "", 463.0, "leaves out the return"),
        ("mlp.tsp", "--return-leg", 663.0, "counts the return"),
        ("he-hao.txt", "", 12.0, "min-max"),
        ("osrm-table.json", "", 110.0, ""),
        ("ors.json", "", 110.0, ""),
        ("valhalla.json", "", 9096.2219, ""),
        ("points.geojson", "", 9096.2219, ""),
        ("bare-matrix.json", "", 255.0, ""),
        ("infinity.json", "", 0.135954, ""),
    ] {
        assert_gives(&input(name), flags, optimum, warning);
    }
    let check = run("check tests/inputs/seven.vrp tests/inputs/seven-solution.txt", "");
    assert_eq!((check.out.as_str(), check.err.as_str()), ("valid 430\n", ""));
}

#[test]
fn others_of_the_same_kinds_are_read() {
    let cell = |km: u8| json!({"distance": km, "time": 60 * u32::from(km)});
    let element = |metres: u8| json!({"distance": {"value": metres}, "status": "OK"});
    let both = format!(r#"{{"distances": {RING}, "times": {SLOW_RING}, "weights": {RING}, "info": {{}}}}"#);
    let loads = r#""demands": [0, 1, 1, 1], "vehicle_capacities": [2, 2], "num_vehicles": 2, "depot": 0"#;
    for (text, flags, optimum, warning) in [
        (input("mlp.tsp").replace("MLP", "TRP"), "", 463.0, "return"),
        (input("he-hao.txt").replace(' ', "\t"), "--objective minsum --metric euclidean", 14.0, ""),
        // The site of 50 is in reach of a round trip, but not on the way to the end.
        ("6 1\n0 0 0\n4 0 0\n2 1 10\n-2 0 50\n".into(), "", 10.0, ""),
        ("n 4\nm 1\ntmax 6\n0 0 0\n2 1 10\n-2 0 50\n4 0 0\n".into(), "", 10.0, ""),
        (both.clone(), "--costs distances", 4.0, "`times` are not used"),
        (both, "--costs durations", 8.0, "`distances`, `weights` are not"),
        (format!(r#"{{"distance_matrix": {RING}, "num_vehicles": 1, "depot": 2}}"#), "", 4.0, ""),
        (format!(r#"{{"distance_matrix": {RING}, "starts": [0], "ends": [3]}}"#), "", 3.0, ""),
        (format!(r#"{{"locations": {SQUARE}, "num_vehicles": 2, "depot": 0}}"#), "", 12.0, "min-max"),
        (format!(r#"{{"locations": {SQUARE}, {loads}}}"#), "", 18.0, ""),
        (format!(r#"{{"durations": {RING}, "problem": "latency"}}"#), "", 6.0, ""),
        (
            json!({"sources_to_targets": [[cell(0), cell(2)], [cell(3), cell(0)]]}).to_string(),
            "--costs durations",
            300.0,
            "`distance` is not used",
        ),
        (
            json!({"rows": [{"elements": [element(0), element(2)]}, {"elements": [element(3), element(0)]}]})
                .to_string(),
            "",
            5.0,
            "",
        ),
        (SQUARE.into(), "", 14.0, ""),
        (r#"[{"x": 0, "y": 0}, {"x": 3, "y": 4, "demand": 2}]"#.into(), "--problem cvrp --capacity 2", 10.0, ""),
        (r#"{"type": "MultiPoint", "coordinates": [[0, 0], [1, 0]]}"#.into(), "", 222_390.16, ""),
        (
            r#"{"name": "NaN \" Infinity", "matrix": [[NaN, 1, Infinity], [9, NaN, 1], [1, 9, NaN]]}"#.into(),
            "",
            3.0,
            "",
        ),
        (r#"{"graph": {"edges": [[0, 1], [1, 2]], "sites": [0, 2]}}"#.into(), "", 4.0, ""),
        ("c a path\np edge 3 2\ne 1 2\ne 2 3\n".into(), "", 4.0, ""),
    ] {
        assert_gives(&text, flags, optimum, warning);
    }
}

#[test]
fn nothing_is_passed_over_without_a_warning() {
    let line = r#""features": [{"type": "Feature", "geometry": {"type": "LineString"}},"#;
    for (text, optimum, warning) in [
        (tsplib("TYPE: TSP\nCAPACITY: 5"), 14.0, "line 8: the keyword `CAPACITY` is passed over"),
        (tsplib("COST_LIMIT: 5"), 14.0, "`COST_LIMIT` is passed over"),
        (tsplib("TOUR_SECTION\n1 2 3 4 -1"), 14.0, "`TOUR_SECTION` is passed over"),
        (tsplib("SCALE: 100").replace("EUC", "EXACT"), 14.0, "SCALE is passed over"),
        (format!(r#"{{"distances": {RING}, "max_stops": 2}}"#), 4.0, "`max_stops` is passed over"),
        (format!(r#"{{"distances": {RING}, "demands": [0, 1, 1, 1]}}"#), 4.0, "`demands` is passed over"),
        (format!(r#"{{"instance": {{"matrix": {RING}}}, "end": 2}}"#), 4.0, "`end` is passed over"),
        (input("valhalla.json").replacen(r#""lat""#, r#""floor": 5, "lat""#, 1), 9096.2219, "`floor` is passed over"),
        (input("points.geojson").replace(r#""features": ["#, line), 9096.2219, "no points are passed over: 1"),
        (r#"{"graph": {"edges": [[0, 1], [1, 2, 5]], "sites": [0, 2]}}"#.into(), 12.0, "1 of the 2"),
        ("[[0, 1, 2], [1, 0, 3], [2, 3, 0]]".into(), 6.0, "read as a matrix"),
        ("[[48.125, 11.5], [48.625, 11.5]]".into(), 1.0, "look like degrees"),
    ] {
        assert_gives(&text, "", optimum, warning);
    }
}

#[test]
fn what_is_not_read_is_named() {
    for (text, cause) in [
        (tsplib("").replace("EUC_2D", "GEOM"), "GEOM is not supported"),
        (tsplib("SCALE: 0.5"), "SCALE states a factor"),
        (tsplib("VEHICLES: 2\nSALESMEN: 3"), "SALESMEN is 3, but VEHICLES is 2"),
        (tsplib("SALESMEN: 99999999999"), "from 1 to 1000"),
        (format!(r#"{{"distances": {RING}, "durations": {RING}}}"#), "--costs distances or --costs durations"),
        (format!(r#"{{"time_matrix": {RING}, "time_windows": [[0, 5]]}}"#), "1 entries for 4 nodes"),
        (format!(r#"{{"distance_matrix": {RING}, "vehicle_capacities": [1, 2]}}"#), "different capacities"),
        (input("osrm-table.json").replacen("8.05", "9.05", 1), "`sources` and `destinations` differ"),
        (format!("// Monday\n{}", input("ors.json")), "line 1: JSON has no comments"),
        (r#"{"code": "NoTable"}"#.into(), "report of a failure"),
        (r#"{"matrix": [[0, NaN], [1, 0]]}"#.into(), "matrix[0][1] is NaN"),
        (r#"{"coords": [[0, Infinity]]}"#.into(), "invalid type: Infinity"),
        ("[[1, 50, 60], [2, 70, 20], [3, 10, 10], [4, 0, 5]]".into(), "begin with an id"),
    ] {
        run("solve -", &text).assert_refuses(cause);
    }
    run("solve tests/inputs/ors.json --costs durations", "").assert_refuses("has no durations");
    run("solve tests/inputs/infinity.json --costs durations", "").assert_refuses("this is none");
}

#[test]
fn trips_are_parted_by_the_depot_by_lines_or_by_tours() {
    let seven = parse_instance(&input("seven.vrp")).unwrap();
    for text in [
        "1 2 3 1 4 5 1 6 7",
        "[0, 1, 2, 0, 3, 4, 0, 5, 6, 0]",
        "[[0, 1, 2, 0, 3, 4, 0, 5, 6, 0]]",
        "0 1 2 0\n0 3 4 0\n0 5 6 0",
        "1 2\n3 4\n5 6",
        "TOUR_SECTION\n1 2 3 -1\n1 4 5 -1\n6 7 -1\n-1\nEOF",
        "TOUR_SECTION\n1 2 3 8 4 5 9 6 7 -1",
        "Routes: 3\nRoute #1: 1 2\nRoute #2: 3 4\nRoute #3: 5 6",
    ] {
        let stops: Vec<_> = parse_solution(text, &seven).unwrap().into_iter().map(|route| route.stops).collect();
        assert_eq!(stops, [[0, 1, 2, 0], [0, 3, 4, 0], [0, 5, 6, 0]], "{text}");
    }
    let team = parse_instance(&format!(r#"{{"problem": "mtsp", "depots": [0, 0, 2], "coords": {SQUARE}}}"#)).unwrap();
    for text in ["0 1 0 2 3 2", "TOUR_SECTION\n1 2 -1\n4 3 -1", "Route #1: 1\nRoute #3: 3"] {
        let routes: Vec<_> = parse_solution(text, &team).unwrap().into_iter().map(|it| (it.agent, it.stops)).collect();
        assert_eq!(routes, [(Some(0), vec![0, 1, 0]), (Some(2), vec![2, 3, 2])], "{text}");
    }
    let check = run("check tests/inputs/seven.vrp -", "Route #1: 1 2\nVehicle 2: 3 4");
    assert!(check.code == 1 && check.err.contains("line 2: `Vehicle 2: 3 4` is passed over"), "{}", check.err);
}

#[test]
fn every_tour_of_a_section_counts() {
    let tours = |second: &str| format!("TOUR_SECTION\n1 2 3 4 5 6 7 -1\n{second} -1\n-1\nEOF\n");
    let (file, best) = ("tests/inputs/vehicles.tsp - --problem tsp", tours("1 3 2 5 7 4 6"));
    let check = run(&format!("check {file}"), &best);
    assert!(check.out == "valid 185\n" && check.err.contains("2 tours"), "{}{}", check.out, check.err);
    assert_eq!(run(&format!("check {file}"), &tours("1 2 3")).code, 1);
    assert_eq!(run(&format!("merge {file} --format json"), &best).json()["merge"]["tours"], 2);
    run(&format!("merge {file}"), &tours("1 2 3")).assert_refuses("tour 2 is not a valid solution");
}

#[test]
fn metrics_that_round_down_are_exact() {
    for_seeds(2, |random| {
        // So close together, rounding down breaks the triangle inequality.
        let points = plane(random, 8, 9);
        for (metric, parts) in [("floor2d", 1.0), ("dimacs", 10.0)] {
            let entry = |a: &[u32; 2], b: &[u32; 2]| {
                (parts * f64::from(a[0].abs_diff(b[0]).pow(2) + a[1].abs_diff(b[1]).pow(2)).sqrt()).floor()
            };
            let matrix: Vec<Vec<f64>> = points.iter().map(|a| points.iter().map(|b| entry(a, b)).collect()).collect();
            let optimum = solve(&instance(&json!({"matrix": matrix})), "exhaustive").objective.unwrap() / parts;
            let document = json!({"metric": metric, "coords": points});
            assert_proves(&document, &methods("tsp", true), Some(optimum));

            let folder = tempfile::tempdir().unwrap();
            std::fs::write(folder.path().join("i.json"), tourbound::format_instance(&instance(&document))).unwrap();
            let run = shell(
                "tourbound solve i.json --certificate c --format json && tourbound verify i.json c >&2",
                folder.path(),
            );
            assert_eq!((run.code, run.json()["bound"].as_f64()), (0, Some(optimum)), "{}", run.err);
        }
    });
}
