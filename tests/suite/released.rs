//! What the release 56b3ee2 wrote still opens, and what it accepted is still accepted. `tests/released` has its files.
//!
//! A failure here is a break for users: mend the product, and leave the files as they are.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use sha2::{Digest, Sha256};
use tourbound::{Instance, Metric, Options, Status};

use crate::support::{Run, command, finish};

const HOME: &str = "tests/released";
const PROBLEMS: [&str; 8] = ["tsp", "op", "periodic", "mtsp", "cvrp", "trips", "collector", "latency"];

fn text(name: &str) -> String {
    fs::read_to_string(Path::new(HOME).join(name)).unwrap()
}

fn json(name: &str) -> Value {
    serde_json::from_str(&text(name)).unwrap()
}

/// Each line's first word, and the rest.
fn listed(name: &str) -> Vec<(String, String)> {
    text(name).lines().map(|line| line.split_once(' ').map(|(a, b)| (a.to_owned(), b.to_owned())).unwrap()).collect()
}

fn files(pattern: &str) -> Vec<PathBuf> {
    let paths: Vec<PathBuf> = glob::glob(pattern).unwrap().map(Result::unwrap).collect();
    assert!(!paths.is_empty(), "{pattern}");
    paths
}

fn instance(problem: &str) -> Instance {
    tourbound::read_instance(format!("{HOME}/instances/{problem}.json")).unwrap()
}

fn run(arguments: &str) -> Run {
    finish(command(arguments).current_dir(HOME), b"")
}

/// Every key of `old` is in `new`, with a value of the same type. Lists are compared by their first entries.
#[track_caller]
fn assert_has_keys(new: &Value, old: &Value, place: &str) {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            for (key, old) in old {
                let place = format!("{place}.{key}");
                assert_has_keys(new.get(key).unwrap_or_else(|| panic!("{place} is gone")), old, &place);
            }
        }
        (Value::Array(new), Value::Array(old)) => {
            assert_eq!(new.is_empty(), old.is_empty(), "{place}");
            new.first().zip(old.first()).into_iter().for_each(|(new, old)| assert_has_keys(new, old, place));
        }
        _ => assert_eq!(std::mem::discriminant(new), std::mem::discriminant(old), "{place}: {new} was {old}"),
    }
}

#[test]
fn its_instances_open_whole_and_keep_their_optima() {
    for problem in PROBLEMS {
        let mut restated = run(&format!("info instances/{problem}.json --restate")).json();
        let mut stored = json(&format!("instances/{problem}.json"));
        for edges in [&mut restated, &mut stored].into_iter().filter_map(|it| it.pointer_mut("/graph/edges")) {
            edges.as_array_mut().unwrap().sort_by_key(Value::to_string);
        }
        for (key, value) in stored.as_object().unwrap() {
            assert_eq!(&restated[key], value, "{problem}: {key}");
        }
        let old = json(&format!("results/{problem}.json"));
        let new = run(&format!("solve instances/{problem}.json --format json")).json();
        assert_has_keys(&new, &old, problem);
        for key in ["version", "problem", "status", "objective", "bound"] {
            assert_eq!(new[key], old[key], "{problem}: {key}");
        }
    }
}

#[test]
fn its_results_are_read_and_written_as_they_were() {
    for problem in PROBLEMS {
        let (instance, optimum) = (instance(problem), json(&format!("results/{problem}.json"))["objective"].as_f64());
        for path in files(&format!("{HOME}/results/{problem}.*")) {
            let format = path.extension().unwrap().to_str().unwrap();
            if format != "csv" {
                let verdict = tourbound::check(&instance, &tourbound::read_solution(&path, &instance).unwrap());
                assert_eq!((verdict.valid, verdict.objective), (true, optimum), "{}", path.display());
            }
            if format != "json" {
                let start = format!("--warm-start results/{problem}.json");
                let written = run(&format!("solve instances/{problem}.json {start} --format {format}")).out;
                assert_eq!(written, fs::read_to_string(&path).unwrap());
            }
        }
    }
}

#[test]
fn its_certificate_is_verified() {
    let instance = tourbound::parse_instance(&text("certified.tsp")).unwrap();
    let found = tourbound::verify(&instance, &text("certificate.json")).unwrap();
    let optimum = json("outputs/verify.json")["objective"].as_f64();
    assert_eq!((found.valid, found.status, found.bound), (true, Status::Optimal, optimum));
}

#[test]
fn its_json_keeps_its_keys() {
    for (name, arguments) in listed("outputs.txt") {
        assert_has_keys(&run(&arguments).json(), &json(&format!("outputs/{name}.json")), &name);
    }
}

#[test]
fn its_flags_generate_the_same_bytes() {
    for (digest, flags) in listed("generated.txt") {
        let bytes = Sha256::digest(run(&format!("generate {flags}")).out);
        assert_eq!(bytes[..8].iter().map(|byte| format!("{byte:02x}")).collect::<String>(), digest, "{flags}");
    }
}

#[test]
fn its_commands_take_their_flags() {
    let is_unknown = |arguments: &str| {
        let complaint = run(arguments).err;
        complaint.contains("unexpected argument") || complaint.contains("unrecognized subcommand")
    };
    assert!(is_unknown("solve --no-such-flag") && is_unknown("no-such-command"));
    for (command, flags) in listed("flags.txt") {
        flags.split(' ').for_each(|flag| assert!(!is_unknown(&format!("{command} {flag}")), "{command} {flag}"));
    }
}

#[test]
fn its_methods_keep_their_names() {
    for (problem, names) in listed("methods.txt") {
        let instance = instance(&problem);
        for name in names.split(' ') {
            let outcome = tourbound::solve(&instance, &Options::new().method(name).threads(1));
            assert_eq!(outcome.unwrap_or_else(|error| panic!("{problem} {name}: {error}")).method, name);
        }
    }
}

#[test]
fn its_other_names_keep_their_meanings() {
    for (problem, flags, names) in [
        ("tsp", "--method greedy --improve", "2-opt or-opt lin-kernighan"),
        ("tsp", "--method xnn --improve", "original-2-opt modified-2-opt saving-list-2-opt"),
        ("mtsp", "--method bfs-local --improve", "transfer-and-swap transfer-outliers vandermeulen"),
        ("mtsp", "--method bfs-local --improve", "swap-and-lock transfer-and-lock"),
        ("cvrp", "--method savings --improve", "2-opt exact-tour"),
        ("trips", "--method savings --improve", "2-opt exact-tour"),
        ("collector", "--method tsp-tour --improve", "insert-opt swap 2-opt"),
        ("latency", "--method tsp-tour --improve", "insert-opt swap 2-opt"),
        ("periodic", "--method cheapest-insertion --prefer", "cheapest-tour most-expensive-tour"),
        ("periodic", "--method cheapest-insertion --prefer", "smallest-window largest-window"),
        ("mtsp", "--objective", "minmax minsum"),
    ] {
        for name in names.split(' ') {
            let solved = run(&format!("solve instances/{problem}.json {flags} {name}"));
            assert_eq!(solved.code, 0, "{problem} {flags} {name}: {}", solved.err);
        }
    }
    for (problem, aliases) in
        [("tsp", "atsp"), ("periodic", "ptsp pmpp mpmpp"), ("trips", "rtsp"), ("collector", "tbcp")]
    {
        for alias in aliases.split(' ') {
            let solved = run(&format!("solve instances/{problem}.json --problem {alias} --format json"));
            assert_eq!(solved.json()["problem"], problem);
        }
    }
    for name in "euclidean haversine euc2d euc3d ceil2d man2d man3d max2d max3d att geo".split(' ') {
        assert_eq!(name.parse::<Metric>().unwrap().to_string(), name);
    }
}

type Row = HashMap<String, String>;

fn rows(folder: &Path) -> Vec<Row> {
    csv::Reader::from_path(folder.join("results.csv")).unwrap().into_deserialize().map(Result::unwrap).collect()
}

fn entries(folder: &Path, journal: &str) -> usize {
    let journals = files(&format!("{}/{journal}/*.jsonl", folder.display()));
    journals.iter().map(|path| fs::read_to_string(path).unwrap().lines().count() - 1).sum()
}

/// The release gave every instance the same seed. The methods to which that matters are named `seeded ...`.
#[cfg(unix)]
#[test]
fn its_studies_resume_and_repeat_only_the_runs_that_depend_on_the_seed() {
    for (study, instances) in [("problems", 8), ("tours", 4)] {
        let (stored, scratch) = (Path::new(HOME).join("study").join(study), tempfile::tempdir().unwrap());
        let [resumed, fresh] = ["resumed", "fresh"].map(|name| scratch.path().join(name));
        for path in files(&format!("{}/*/*.jsonl", stored.display())) {
            let copy = resumed.join(path.strip_prefix(&stored).unwrap());
            fs::create_dir_all(copy.parent().unwrap()).and_then(|()| fs::copy(path, &copy)).unwrap();
        }
        for folder in [&resumed, &resumed, &fresh] {
            assert_eq!(run(&format!("study study/{study}.toml -o {}", folder.display())).code, 0);
        }
        let (old, new) = (rows(&stored), rows(&resumed));
        let (stale, kept): (Vec<&Row>, Vec<&Row>) = old.iter().partition(|row| row["method"].starts_with("seeded"));
        for row in kept {
            // Even its time is the same.
            assert!(new.iter().any(|new| row.iter().all(|(key, value)| new[key] == *value)), "{row:?}");
        }
        assert_eq!((entries(&resumed, "runs"), entries(&resumed, "references")), (new.len() + stale.len(), instances));

        let results = |rows: &[Row]| -> Vec<_> {
            rows.iter().map(|row| ["hash", "status", "objective"].map(|key| row[key].clone())).collect()
        };
        // The release misread some valid answers, and its verdicts on those stay as they were stored.
        let (new, fresh) = (results(&new), results(&rows(&fresh)));
        assert_eq!(new.len(), fresh.len());
        assert!(new.iter().zip(&fresh).all(|(new, fresh)| new == fresh || new[1] == "invalid"), "{new:?} {fresh:?}");
    }
}
