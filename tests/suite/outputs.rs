//! What reaches a terminal, a page and another program.
#![cfg(unix)]

use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::*;

const HOSTILE: &str = "<blink>\u{1b}]0;title\u{7}\u{9b}2J\r\u{7f}";

/// A folder with the instance, and a study of it with this command as its method.
fn study_of(document: &Value, command: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let plan = format!(
        "methods = [{{ name = 'mine', command = ['sh', '-c', '{command}', '{{tsplib}}'] }}]\n\
         instances = [{{ files = '*.json' }}]"
    );
    fs::write(folder.path().join("plan.toml"), plan).unwrap();
    fs::write(folder.path().join("case.json"), document.to_string()).unwrap();
    folder
}

#[test]
fn names_command_neither_a_terminal_nor_a_page() {
    let labels = json!(["a", "b", HOSTILE]);
    let folder = study_of(
        &json!({"name": HOSTILE, "labels": labels, "coords": [[0, 0], [0, 3], [4, 0]]}),
        "cat name >&2; exit 1",
    );
    let dead_end = json!({"name": HOSTILE, "labels": ["a", "b", HOSTILE, "d"],
        "matrix": [[0, 1, 1, 1], [1, 0, 1, 1], [null, null, 0, null], [1, 1, 1, 0]]});
    fs::write(folder.path().join(format!("{HOSTILE}.json")), dead_end.to_string()).unwrap();
    fs::write(folder.path().join("name"), HOSTILE).unwrap();
    for line in [
        "tourbound solve case.json --format csv",
        "tourbound solve ./*blink*",
        "tourbound solve ./*blink* -o result.txt",
        "tourbound solve \"$(cat name)\"",
        "tourbound solve case.json ./*blink*",
        "tourbound info ./*blink* --format json",
        "echo 0 1 | tourbound check case.json -",
        "tourbound study plan.toml -o out && cat out/report.html",
    ] {
        let Run { out, err, .. } = shell(line, folder.path());
        let all = out + &err;
        assert!(all.contains("blink") && !all.contains(|c: char| c.is_control() && c != '\n'), "{line}: {all:?}");
    }
    let page = fs::read_to_string(folder.path().join("out/report.html")).unwrap();
    assert!(page.contains("&lt;blink&gt;") && !page.contains("<blink"));
    assert_eq!(shell("tourbound info case.json --restate", folder.path()).json()["labels"], labels);
}

/// The file that `{tsplib}` names.
fn handed_over(document: &Value) -> String {
    let folder = study_of(document, "cp $0 copy");
    let run = shell("tourbound study plan.toml -o out", folder.path());
    fs::read_to_string(folder.path().join("copy")).expect(&run.err)
}

#[test]
fn a_program_gets_integers_that_fit_32_bits_and_have_the_same_optimum() {
    for_seeds(20, |random| {
        let document = awkward(random, 11);
        let (original, text) = (instance(&document), handed_over(&document));
        let copy = tourbound::parse_instance(&text).unwrap();
        for weight in (0..11 * 11).map(|arc| copy.distances().between(arc / 11, arc % 11)) {
            assert!(weight.fract() == 0.0 && weight <= 1e7, "{text}");
        }
        if let Some(optimum) = solve(&original, "auto").objective {
            let found = tourbound::check(&original, &solve(&copy, "auto").routes);
            assert!(found.valid && found.objective.unwrap() <= optimum * (1.0 + 1e-4), "{document}");
        }
    });
}

#[test]
fn limits_are_scaled_with_what_they_limit() {
    let matrix = json!([[0, 0.1, 0.2], [0.1, 0, 0.28], [0.2, 0.28, 0]]);
    let op = handed_over(&json!({"problem": "op", "matrix": matrix, "limit": 0.58, "scores": [0, 1.5, 2]}));
    assert!(["COST_LIMIT : 58\n", "\n10 0 28\n", "\n2 15\n"].iter().all(|part| op.contains(part)), "{op}");
    let cvrp = handed_over(&json!({"problem": "cvrp", "matrix": matrix, "capacity": 0.39, "demands": [0, 0.1, 0.3]}));
    assert!(["CAPACITY : 3\n", "\n2 1\n3 3\n"].iter().all(|part| cvrp.contains(part)), "{cvrp}");

    // The only trip is 2.83 long, and rounding must not bring it within the limit.
    let real = handed_over(&json!({"problem": "op", "coords": [[0, 0], [1, 1]], "limit": 8f64.sqrt() - 1e-12}));
    assert_eq!(solve(&tourbound::parse_instance(&real).unwrap(), "auto").objective, Some(0.0), "{real}");
}

#[test]
fn generate_warns_of_decimal_weights() {
    let folder = tempfile::tempdir().unwrap();
    for (metric, warns) in [("euclidean", true), ("euc2d", false)] {
        let run = shell(&format!("tourbound generate --nodes 5 --metric {metric} -o five.tsp"), folder.path());
        assert_eq!((run.code, run.err.contains("Concorde")), (0, warns), "{}", run.err);
    }
}
