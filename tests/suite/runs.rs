//! The keys of runs, and the store that batches, studies and Python's `compare` keep them in.
#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use serde_json::Value;
use sha2::{Digest, Sha256};
use tourbound::bindings::{self, RunKey, TextStore};
use tourbound::{Instance, Options, Route, Study};

use crate::support::shell;

const CONTENT: &str = "0123456789abcdef0123456789abcdef";

fn key(options: &Options) -> RunKey {
    TextStore::key(CONTENT, options, &[], "released").unwrap()
}

fn hash(text: &str) -> String {
    Sha256::digest(text)[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

fn square() -> Instance {
    tourbound::parse_instance(r#"{"name": "square", "coords": [[0, 0], [4, 3], [0, 3], [4, 0]]}"#).unwrap()
}

/// The log of the one process that has added to this store.
#[track_caller]
fn only_log(folder: &Path) -> PathBuf {
    let logs: Vec<PathBuf> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(logs.len(), 1, "{logs:?}");
    logs[0].clone()
}

/// Gives the last lines of the file these keys, and returns its new text.
fn rekey(path: &Path, keys: &[&str]) -> String {
    let text = fs::read_to_string(path).unwrap();
    let mut lines: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    for (line, &key) in lines.iter_mut().rev().zip(keys.iter().rev()) {
        line["key"] = key.into();
    }
    let text: String = lines.iter().map(|line| format!("{line}\n")).collect();
    fs::write(path, &text).unwrap();
    text
}

#[track_caller]
fn succeed(script: &str, folder: &Path) {
    let run = shell(&format!("set -e; {script}"), folder);
    assert_eq!(run.code, 0, "{script}: {}", run.err);
}

#[test]
fn each_option_has_a_key_of_its_own() {
    let second = Duration::from_secs(1);
    let all = [
        Options::new(),
        Options::new().method("greedy"),
        Options::new().improve(["2-opt"]),
        Options::new().prefer("cheapest-tour"),
        Options::new().convex_hull(true),
        Options::new().outlier_threshold(0.0),
        Options::new().edges(0.0),
        Options::new().cluster_size(0),
        Options::new().cluster_time(second),
        Options::new().runs_of("sweep"),
        Options::new().paths(true),
        Options::new().certificate(true),
        Options::new().time_limit(second),
        Options::new().gap(0.1),
        Options::new().threads(1),
        Options::new().seed(1),
        Options::new().warm_start([Route::new([0, 1, 2, 0])]),
        Options::new().warm_start([Route::new([0, 2, 1, 0])]),
    ];
    let folder = tempfile::tempdir().unwrap();
    let store = TextStore::open(folder.path()).unwrap();
    for options in &all {
        assert_eq!(store.get(key(options)), None, "{options:?}");
        store.put(key(options), "0".into()).unwrap();
    }
}

/// Users' folders hold keys of this form, so an option that is added later must leave it as it is.
#[test]
fn a_key_has_only_the_facts_that_are_set() {
    let folder = tempfile::tempdir().unwrap();
    TextStore::open(folder.path()).unwrap().put(key(&Options::new().memory_limit(1)), "7".into()).unwrap();
    let key = hash(&format!(r#"[{{"instance":"{CONTENT}","method":"auto","seed":0,"threads":0}},{{"gap":0.0}}]"#));
    let log = fs::read_to_string(only_log(&folder.path().join("comparison"))).unwrap();
    assert_eq!(log, format!("{{\"version\":1}}\n{{\"key\":\"{key}\",\"value\":7}}\n"));
}

#[test]
fn a_released_comparison_is_read_past_its_torn_lines() {
    let folder = tempfile::tempdir().unwrap();
    let entry = |value: u32| format!(r#"{{"version": 1, "key": "released", "value": {value}}}"#);
    let text = format!("{}\n{{\"version\": 1, \"k\n\n{}\n{{\"ver", entry(1), entry(2));
    fs::write(folder.path().join("comparison.jsonl"), text).unwrap();
    assert_eq!(TextStore::open(folder.path()).unwrap().get(key(&Options::new())).unwrap(), "2");
}

#[test]
fn methods_that_differ_only_in_their_gap_do_not_share_a_run() {
    let folder = tempfile::tempdir().unwrap();
    let study = Study::new().instances([square()]);
    study.method("exact", Options::new()).method("loose", Options::new().gap(0.5)).run(folder.path()).unwrap();
    assert_eq!(fs::read_to_string(only_log(&folder.path().join("runs"))).unwrap().lines().count(), 1 + 2);
}

#[test]
fn a_run_is_made_once_by_all_threads_and_is_found_under_its_released_key() {
    let folder = tempfile::tempdir().unwrap();
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    let study =
        Study::new().instances(vec![square(); 8]).limits(&Options::new().threads(4)).closure("slow", move |_| {
            counter.fetch_add(1, Relaxed);
            std::thread::sleep(Duration::from_millis(50));
            Ok(vec![Route::new([0, 1, 2, 3, 0])])
        });
    study.run(folder.path()).unwrap();
    let released = hash(&format!(r#"{} closure slow Some("square")"#, bindings::key_of(&square())));
    rekey(&only_log(&folder.path().join("runs")), &[&released]);
    study.run(folder.path()).unwrap();
    assert_eq!(calls.load(Relaxed), 1);
}

/// These are the settings that the files in `tests/released` leave unset, with the keys of the released formula.
#[test]
fn a_batch_resumes_under_the_released_key_of_each_setting() {
    for (problem, flags, released) in [
        ("tsp", "nearest-insertion --convex-hull --time-limit 9.5 --gap 0.01", "2a11768dabe78585b7200bf48f57d3dc"),
        ("tsp", "xnn --edges 0.5", "8ac95914263881a48820b60363133f34"),
        ("collector", "divide-and-conquer --cut 3 --tmax 1.5", "6d8f2501feb6ac604db0bc2cfc9059fa"),
        ("mtsp", "bfs-local --improve transfer-outliers --outlier-threshold 2", "6a70e2bc8ab99465a217155d91106d82"),
        ("periodic", "cheapest-insertion --prefer cheapest-tour", "fadf008c8b14118e9043263aefb39402"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        let solve = format!("tourbound solve set.jsonl --first 1 --method {flags} -o done.jsonl");
        succeed(&format!("tourbound generate --problem {problem} --nodes 6 --count 2 -o set.jsonl; {solve}"), folder);
        let before = rekey(&folder.join("done.jsonl"), &[released]);
        succeed(&solve, folder);
        assert_eq!(fs::read_to_string(folder.join("done.jsonl")).unwrap(), before, "{flags}");
    }
}

/// These are the settings that the files in `tests/released` leave unset, with the keys of the released formula.
#[test]
fn a_study_resumes_under_the_released_key_of_each_setting() {
    for (instances, method, released) in [
        (
            "files = 'tsp.json'",
            "method = 'nearest-insertion', convex_hull = true, improve = ['2-opt'], time_limit = 9.5, threads = 2, seed = 4",
            "37a1b044f0e533082bb02b13828a1953",
        ),
        ("files = 'tsp.json'", "solutions = 'tours.jsonl'", "df2b385204ae1dc26242a5d6107f3aed"),
        ("files = 'tsp.json'", "solutions = 'made'", "c73e63320895de00f3e23534604c68ac"),
        ("problem = 'cvrp', nodes = 6", "merge = 2, runs_of = 'sweep'", "697329c997f9a5d5e00b7946b1922b75"),
        (
            "problem = 'collector', nodes = 6",
            "method = 'divide-and-conquer', cut = 3, tmax = 1.5",
            "5499794fa50d76e97d90db7d7d68cfdc",
        ),
        (
            "problem = 'mtsp', nodes = 6",
            "method = 'bfs-local', improve = ['transfer-outliers'], outlier_threshold = 2",
            "5f2753d95b713d69f76f901d4aaf3216",
        ),
        (
            "problem = 'periodic', nodes = 6",
            "method = 'cheapest-insertion', prefer = 'cheapest-tour'",
            "e7bbd5931c6b53d076619db94742cc23",
        ),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        let plan = format!("instances = [{{ {instances} }}]\nmethods = [{{ {method} }}]");
        fs::write(folder.join("plan.toml"), plan).unwrap();
        succeed(
            "tourbound generate --nodes 6 -o tsp.json; echo '[0, 1, 2, 3, 4, 5]' > tours.jsonl
             mkdir made; cp tours.jsonl made/tsp.json; tourbound study plan.toml -o out",
            folder,
        );
        let log = only_log(&folder.join("out/runs"));
        rekey(&log, &[released]);
        succeed("tourbound study plan.toml -o out", folder);
        assert_eq!(only_log(&folder.join("out/runs")), log, "{method}");
    }
}
