//! What the readers take, and what they say about the rest.

use serde_json::{Value, json};
use tourbound::{Format, format_outcome, parse_instance, parse_solution};

use crate::support::*;

const HEAD: &str = "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n";

fn matrix_file(layout: &str, entries: &str) -> String {
    format!(
        "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{entries}\nEOF\n"
    )
}

#[test]
fn all_nine_layouts_give_the_same_matrix() {
    for (layout, entries) in [
        ("FULL_MATRIX", "0 12 13 14\n12 0 23 24\n13 23 0 34\n14 24 34 0"),
        ("UPPER_ROW", "12 13 14 23 24 34"),
        ("LOWER_ROW", "12 13 23 14 24 34"),
        ("UPPER_DIAG_ROW", "0 12 13 14 0 23 24 0 34 0"),
        ("LOWER_DIAG_ROW", "0 12 0 13 23 0 14 24 34 0"),
        ("UPPER_COL", "12 13 23 14 24 34"),
        ("LOWER_COL", "12 13 14 23 24 34"),
        ("UPPER_DIAG_COL", "9 12 9 13 23 9 14 24 34 9"),
        ("LOWER_DIAG_COL", "9 12 13 14 9 23 24 9 34 9"),
    ] {
        let instance = parse_instance(&matrix_file(layout, entries)).unwrap();
        for (a, b) in (0..4).flat_map(|a| (0..4).map(move |b| (a, b))) {
            let expected = if a == b { 0 } else { 10 * a.min(b) + a.max(b) + 11 };
            assert_eq!(instance.distances().between(a, b), expected as f64, "{layout}");
        }
    }
}

#[test]
fn every_coordinate_metric_is_read() {
    for (metric, point, distance) in [
        ("EUC_2D", "3 4.4", 5.0),
        ("CEIL_2D", "3 4.4", 6.0),
        ("MAN_2D", "3 4.4", 7.0),
        ("MAX_2D", "3 4.4", 4.0),
        ("ATT", "30 40", 16.0),
        ("GEO", "1.30 0", 167.0),
        ("EUC_3D", "1 2 2", 3.0),
        ("MAN_3D", "1 2 2", 5.0),
        ("MAX_3D", "1 2 2", 2.0),
    ] {
        let origin = if metric.ends_with("3D") { "0 0 0" } else { "0 0" };
        let text = format!("EDGE_WEIGHT_TYPE : {metric}\nNODE_COORD_SECTION\n1 {origin}\n2 {point}\n");
        assert_eq!(parse_instance(&text).unwrap().distances().between(0, 1), distance, "{metric}");
    }
}

#[test]
fn loosely_written_tsplib_is_read_the_same() {
    let text = "node_coord_section\r\n2\t3e0\t0\r\n\r\n0 0 0\r\n 1 0 +4\r\nDIMENSION 3\r\nEDGE_WEIGHT_TYPE:euc_2d\r\n";
    let instance = parse_instance(text).unwrap();
    assert_eq!((instance.label(2).as_str(), instance.distances().between(0, 2)), ("2", 3.0));
    assert_eq!(solve(&instance, "auto").objective, Some(12.0));
}

#[test]
fn fixed_edges_are_honoured() {
    let square =
        "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 0 3\n3 4 3\n4 4 0\nFIXED_EDGES_SECTION\n1 3\n-1\n";
    assert_eq!(solve(&parse_instance(square).unwrap(), "auto").objective, Some(16.0));
}

#[test]
fn a_broken_instance_is_refused_with_its_line_and_cause() {
    let coords = |lines: &str| format!("{HEAD}{lines}");
    for (text, message) in [
        (String::new(), "the file is empty"),
        (coords("1 0 0\n2 1 x\n3 2 2"), "line 6: `x` is not a finite number"),
        (coords("1 0 0\n2 1 nan\n3 2 2"), "line 6: `nan` is not a finite number"),
        (coords("1 0 0\n2 1\n3 2 2"), "line 6: node 2: the metric euc2d takes 2 coordinates, not 1"),
        (coords("1 0 0\n2 1 1\n2 2 2"), "line 7: node 2 is already on line 6"),
        (coords("1 0 0\n2 1 1"), "line 2: DIMENSION is 3, but 2 nodes are listed"),
        (coords("1 0 0\n2 1 1\n3 2 2\nEOF\n4 3 3"), "line 9: there is more after EOF"),
        (coords("1 0 0\n2 1 1\n3 2 2\nFIXED_EDGES_SECTION\n1 4\n-1"), "line 9: there is no node 4"),
        (coords("1 0 0\n2 1 1\n3 2 2\nTIME_WINDOW_SECTION"), "line 8: TIME_WINDOW_SECTION lacks node 1"),
        (HEAD.replace("EUC_2D", "XRAY1"), "line 3: EDGE_WEIGHT_TYPE XRAY1 is not supported"),
        (HEAD.replace("DIMENSION", "DIMENSOIN"), "line 2: unknown keyword `DIMENSOIN`; did you mean `DIMENSION`?"),
        (HEAD.replace("TSP", "SOP"), "line 1: TYPE SOP is not"),
        (
            matrix_file("UPPER_ROW", "1 2 3 4 5"),
            "line 5: the matrix ends with 5 entries, but UPPER_ROW of DIMENSION 4 has 6",
        ),
        (matrix_file("UPPER_ROW", "1 2 3\n4 -5 6"), "line 6: the distance from 2 to 4 is negative"),
        (matrix_file("UPPER_ROW", "1").replace(": 4", ": 4000000000"), "line 5: the matrix ends with 1 entries"),
        ("{\n\"cords\": []}".into(), "line 2: column 7: unknown field `cords`; did you mean `coords`?"),
        ("{\"coords\": [[0, 0],\n[1, \"a\"]]}".into(), "line 2"),
        (r#"{"coords": [[0, 0]], "coords": []}"#.into(), "`coords` is given twice"),
        (r#"{"version": 2}"#.into(), "the format version is 2"),
        (r#"{"coords": []}"#.into(), "no nodes"),
        (r#"{"matrix": [[0, 1], [1]]}"#.into(), "matrix[1] has 1 entries"),
        (r#"{"matrix": [[0, -1], [1, 0]]}"#.into(), "matrix[0][1] is -1"),
        (r#"{"matrix": [[0, 1e18], [1, 0]]}"#.into(), "too large"),
        (r#"{"matrix": [[0]], "metric": "geo"}"#.into(), "a metric needs coordinates"),
        (r#"{"coords": [[95, 0]], "metric": "haversine"}"#.into(), "not a latitude and a longitude"),
        (r#"{"coords": [[0, 0]], "end": 1}"#.into(), "`end` has node 1"),
        (r#"{"coords": [[0, 0]], "start": 0.5}"#.into(), "expected a whole number"),
        (r#"{"coords": [[0, 0], [1, 1]], "labels": ["a", "a"]}"#.into(), "`labels` has `a` twice"),
    ] {
        let error = parse_instance(&text).map(drop).unwrap_err().to_string();
        assert!(error.contains(message), "wanted `{message}`, got `{error}`");
    }
}

#[test]
fn written_solutions_are_read_back() {
    for file in ["clusters120.tsp", "hills18.json", "capitals20.json"] {
        let instance = tourbound::read_instance(format!("instances/{file}")).unwrap();
        let outcome = solve(&instance, "heuristic");
        for format in [Format::Json, Format::Tour, Format::Sol] {
            let routes = parse_solution(&format_outcome(&instance, &outcome, format).unwrap(), &instance).unwrap();
            assert_eq!(routes[0].stops, outcome.routes[0].stops, "{file} as {format:?}");
        }
    }
}

#[test]
fn a_tour_may_begin_anywhere_and_be_numbered_from_0_or_1() {
    let instance = instance(&json!({"coords": [[0, 0], [0, 1], [1, 1], [1, 0]]}));
    for text in ["TOUR_SECTION\n3\n4\n1\n2\n-1\nEOF", "1 2 3 4", "0 1 2 3 0", "TOUR_SECTION 2 3 4 1 -1"] {
        assert_eq!(parse_solution(text, &instance).unwrap()[0].stops, [0, 1, 2, 3, 0], "{text}");
    }
    assert!(parse_solution("TOUR_SECTION\n1\n2.5", &instance).unwrap_err().to_string().starts_with("line 3"));
}

#[test]
fn decimal_costs_add_up_exactly() {
    let instance = instance(&json!({"matrix": [[0, 0.1], [0.2, 0]], "labels": ["=a", "b,c"]}));
    let outcome = solve(&instance, "auto");
    assert_eq!((outcome.objective, outcome.bound), (Some(0.3), Some(0.3)));
    let table = format_outcome(&instance, &outcome, Format::Csv).unwrap();
    assert_eq!(table, "route,day,agent,stop,node,label\n0,,,0,0,'=a\n0,,,1,1,\"b,c\"\n0,,,2,0,'=a\n");
}

#[test]
fn a_list_of_lists_is_a_solution_of_any_problem() {
    let routes = |fields: Value, text: &str| {
        let mut document = fields;
        document["coords"] = json!([[0, 0], [0, 3], [4, 3], [4, 0]]);
        let instance = instance(&document);
        let routes = tourbound::parse_solution(text, &instance).unwrap();
        assert!(tourbound::check(&instance, &routes).valid, "{text}");
        routes.into_iter().map(|route| (route.day, route.agent, route.stops)).collect::<Vec<_>>()
    };
    assert_eq!(routes(json!({"labels": [3, 2, 1, 0]}), "[[2, 3, 0, 1]]"), [(None, None, vec![0, 1, 2, 3, 0])]);
    assert_eq!(routes(json!({"problem": "op", "depot": 3, "limit": 20}), "[[1]]")[0].2, [3, 1, 3]);
    assert_eq!(routes(json!({"problem": "trips", "trip_size": 2}), "[[1, 2], [0, 3, 0]]")[1].2, [0, 3, 0]);
    assert_eq!(routes(json!({"problem": "mtsp", "depots": [0, 2]}), "[[1], [3]]")[1], (None, Some(1), vec![2, 3, 2]));
    let pair = json!({"problem": "periodic", "depots": [0, 0], "days": 1, "revisit": [0, 1, 1, 1]});
    assert_eq!(routes(pair, "[[1], [2, 3]]")[1], (Some(0), Some(1), vec![0, 2, 3, 0]));
    let schedule = json!({"problem": "periodic", "days": 2, "revisit": [0, 2, 2, 2]});
    assert_eq!(routes(schedule, "[[], [1, 2, 3]]")[1], (Some(1), Some(0), vec![0, 1, 2, 3, 0]));
}
