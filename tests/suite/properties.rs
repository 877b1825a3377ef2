//! What must hold for any instance: round trips through the formats, and invariance under relabelling and scaling.

use rand::RngExt;
use rand::seq::SliceRandom;
use serde_json::{Value, json};
use tourbound::{Format, format_instance, format_outcome, parse_instance, parse_solution};

use crate::support::*;

const NODES: usize = 7;

/// Every problem on the same awkward distances, as a matrix.
fn all_problems(random: &mut Random) -> Vec<Value> {
    let stated = instance(&awkward(random, NODES));
    let matrix: Vec<Vec<f64>> = (0..NODES)
        .map(|from| (0..NODES).map(|to| stated.distances().between(from, to).round().min(1e6)).collect())
        .collect();
    let limit = some_limit(&json!({"matrix": matrix}), 0.7).round();
    let mut amounts = |most| (0..NODES).map(|_| random.random_range(1..=most)).collect::<Vec<u32>>();
    let mut problems = vec![
        json!({"problem": "tsp", "start": 1, "end": 3}),
        json!({"problem": "op", "depot": 2, "limit": limit, "scores": amounts(9)}),
        json!({"problem": "periodic", "depots": [1], "days": 3, "revisit": amounts(3), "service": amounts(5)}),
        json!({"problem": "mtsp", "depots": [4, 0]}),
        json!({"problem": "cvrp", "depot": 3, "demands": amounts(6), "capacity": 10}),
        json!({"problem": "trips", "depot": 5, "counts": amounts(2), "trip_size": 4}),
        json!({"problem": "collector", "start": 6, "end": 2, "weights": amounts(4), "inner": amounts(3)}),
        json!({"problem": "latency", "start": 2, "weights": amounts(4)}),
    ];
    problems.iter_mut().for_each(|problem| problem["matrix"] = json!(matrix));
    problems
}

fn optimum(document: &Value) -> Option<f64> {
    solve(&instance(document), "auto").objective
}

#[test]
fn instances_and_solutions_survive_their_formats() {
    for_seeds(15, |random| {
        for document in all_problems(random).into_iter().chain([awkward(random, NODES)]) {
            let original = instance(&document);
            let copy = parse_instance(&format_instance(&original)).unwrap();
            assert_eq!(format_instance(&copy), format_instance(&original));
            let outcome = solve(&original, "auto");
            assert_eq!(solve(&copy, "auto").objective, outcome.objective, "{document}");
            for format in [Format::Json, Format::Tour, Format::Sol].into_iter().filter(|_| outcome.objective.is_some())
            {
                let Ok(text) = format_outcome(&original, &outcome, format) else { continue };
                let verdict = tourbound::check(&copy, &parse_solution(&text, &copy).unwrap());
                assert_eq!((verdict.valid, verdict.objective), (true, outcome.objective), "{document} as {text}");
            }
        }
    });
}

#[test]
fn a_matrix_survives_any_table() {
    for_seeds(100, |random| {
        let nodes = random.random_range(4..9);
        let original = instance(&awkward(random, nodes));
        let (delimiter, mark) = [(",", "."), ("\t", "."), (" ", "."), (";", ",")][random.random_range(0..4)];
        let row =
            |from| (0..nodes).map(|to| format!("{:.17e}", original.distances().between(from, to))).collect::<Vec<_>>();
        let text = (0..nodes).map(|from| row(from).join(delimiter).replace('.', mark) + "\n").collect::<String>();
        let copy = parse_instance(&text).unwrap_or_else(|error| panic!("{error}: {text}"));
        for (from, to) in (0..nodes * nodes).map(|at| (at / nodes, at % nodes)) {
            assert_eq!(copy.distances().between(from, to), original.distances().between(from, to), "{text}");
        }
    });
}

#[test]
fn the_optimum_does_not_depend_on_the_numbering() {
    for_seeds(15, |random| {
        let mut old: Vec<usize> = (0..NODES).collect();
        old.shuffle(random);
        let new = |node: &Value| json!(old.iter().position(|&old| *node == old));
        let reorder = |list: &Value| old.iter().map(|&node| list[node].clone()).collect::<Vec<_>>();
        for document in all_problems(random) {
            let mut shuffled = document.clone();
            for (field, value) in shuffled.as_object_mut().unwrap() {
                *value = match field.as_str() {
                    "matrix" => reorder(value).iter().map(reorder).collect(),
                    "start" | "end" | "depot" => new(value),
                    "depots" => value.as_array().unwrap().iter().map(new).collect(),
                    _ if value.is_array() => reorder(value).into(),
                    _ => continue,
                };
            }
            assert_eq!(optimum(&shuffled), optimum(&document), "{document}");
        }
    });
}

#[test]
fn the_optimum_scales_with_the_distances() {
    fn divide(value: &mut Value, divisor: f64) {
        match value {
            Value::Array(entries) => entries.iter_mut().for_each(|entry| divide(entry, divisor)),
            _ => *value = json!(value.as_f64().unwrap() / divisor),
        }
    }
    for_seeds(15, |random| {
        let divisor = [1.0 / 1024.0, 8.0, 1000.0][random.random_range(0..3)];
        for document in all_problems(random) {
            let mut scaled = document.clone();
            let lengths = scaled.as_object_mut().unwrap().iter_mut();
            let lengths =
                lengths.filter(|(field, _)| ["matrix", "limit", "service", "inner"].contains(&field.as_str()));
            lengths.for_each(|(_, value)| divide(value, divisor));
            let expected = optimum(&document).unwrap() / if document["problem"] == "op" { 1.0 } else { divisor };
            assert!(is_close(optimum(&scaled).unwrap(), expected), "{document} over {divisor}");
        }
    });
}
