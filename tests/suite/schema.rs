//! Every field survives being restated, and the keys under which results are stored do not change.

use serde_json::{Value, json};
use tourbound::bindings::key_of;
use tourbound::{format_instance, parse_instance};

use crate::support::{instance, run};

/// Instances that between them have every field, each after the `hash` that a study by the released binary gave it.
const RELEASED_KEYS: &str = include_str!("../released/keys.txt");

fn released_keys() -> impl Iterator<Item = (&'static str, &'static str)> {
    RELEASED_KEYS.lines().map(|line| line.split_once(' ').unwrap())
}

fn schedule() -> Value {
    json!({"problem": "periodic", "coords": [[0, 0], [3, 4], [6, 0]], "days": 2, "revisit": [0, 2, 2], "limit": 40, "speed": 0.5})
}

#[test]
fn an_instance_has_its_released_key_before_and_after_it_is_restated() {
    for (key, text) in released_keys() {
        let read = parse_instance(text).unwrap();
        let restated = parse_instance(&format_instance(&read)).unwrap();
        assert_eq!([key_of(&read), key_of(&restated)], [key; 2], "{text}");
    }
}

#[test]
fn a_field_is_restated_with_the_value_that_it_was_given() {
    for (_, text) in released_keys() {
        let document: Value = serde_json::from_str(text).unwrap();
        let restated: Value = serde_json::from_str(&format_instance(&instance(&document))).unwrap();
        for (name, value) in document.as_object().unwrap() {
            let is_default = (name == "speed" && value == 1) || (name == "end" && value == 0);
            // A depot's `null` becomes 0 or an empty list, and a graph gains `directed`.
            let is_completed = ["revisit", "counts", "patterns", "graph"].contains(&name.as_str());
            assert_eq!(restated.get(name).is_none(), is_default, "{name} of {text}");
            assert!(is_default || is_completed || restated[name] == *value, "{name} of {text}");
        }
    }
}

#[test]
fn a_speed_is_restated_as_a_number() {
    for (_, text) in released_keys() {
        let speed = serde_json::from_str::<Value>(text).unwrap()["speed"].take();
        if speed.is_number() {
            let restated = run("info - --restate", text).json();
            assert_eq!(restated.get("speed"), Some(&speed).filter(|&speed| speed != 1), "{text}");
            assert_eq!(restated.get("durations"), None, "{text}");
        }
    }
}

#[test]
fn a_flag_replaces_the_speed_or_the_durations_of_a_file() {
    let timed = run("info - --restate --durations 0,1,2/1,0,3/2,3,0", &schedule().to_string()).json();
    assert_eq!((timed.get("speed"), &timed["durations"][1]), (None, &json!([1, 0, 3])));
    let faster = run("info - --restate --speed 4", &timed.to_string()).json();
    assert_eq!((&faster["speed"], faster.get("durations")), (&json!(4), None));
}

#[test]
fn a_speed_outlasts_the_dropping_of_unreachable_sites() {
    let graph = json!({"edges": [[0, 1, 4], [2, 3, 1]], "sites": [0, 1, 2]});
    let document = json!({"problem": "cvrp", "graph": graph, "limit": 9, "speed": 2});
    let restated = run("info - --restate --drop-unreachable", &document.to_string()).json();
    assert_eq!((&restated["speed"], restated.get("durations")), (&json!(2), None));
}

#[test]
fn advance_keeps_a_speed_as_a_number() {
    let plan = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&plan, json!({"routes": [{"day": 0, "agent": 0, "stops": [0, 1, 2, 0]}]}).to_string()).unwrap();
    let later = run(&format!("advance - {} --days 1", plan.path().display()), &schedule().to_string()).json();
    assert_eq!((&later["speed"], later.get("durations")), (&json!(0.5), None));

    let mut written_out = schedule();
    written_out["speed"] = Value::Null;
    written_out["durations"] = json!([[0, 10, 12], [10, 0, 10], [12, 10, 0]]);
    written_out["since"] = json!([0, 0, 0]);
    assert_eq!(key_of(&instance(&later)), key_of(&instance(&written_out)));
}

/// The same flags must give the same bytes in every release.
#[test]
fn generate_writes_a_speed_as_durations() {
    let generated = run("generate --problem vrptw --capacity 50 --nodes 4 --speed 2", "").json();
    assert!(generated["durations"].is_array() && generated.get("speed").is_none());
}
