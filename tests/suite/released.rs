//! What a release wrote still opens, and what it accepted is still accepted. `tests/released` has the files of 56b3ee2, and
//! a folder for each later release.
//!
//! A failure here is a break for users: mend the product, and leave the files as they are.

use std::collections::HashMap;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde_json::Value;
use sha2::{Digest, Sha256};
use tourbound::{Instance, Metric, Options, Status};

use crate::support::{Run, command, finish};

/// The folder of a release's files.
#[derive(Clone, Copy)]
struct Release(&'static str);

const FIRST: Release = Release("tests/released");
const SECOND: Release = Release("tests/released/2a192e8");
const RELEASES: [Release; 2] = [FIRST, SECOND];

impl Release {
    fn path(self, name: &str) -> PathBuf {
        Path::new(self.0).join(name)
    }

    fn text(self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn json(self, name: &str) -> Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    /// Each line's first word, and the rest.
    fn listed(self, name: &str) -> Vec<(String, String)> {
        let split = |line: &str| line.split_once(' ').map(|(first, rest)| (first.to_owned(), rest.to_owned())).unwrap();
        self.text(name).lines().map(split).collect()
    }

    fn instance(self, name: &str) -> Instance {
        tourbound::read_instance(self.path(&format!("instances/{name}.json"))).unwrap()
    }

    fn run(self, arguments: &str) -> Run {
        finish(command(arguments).current_dir(self.0), b"")
    }
}

/// The name of each stored instance, with its release.
fn instances() -> impl Iterator<Item = (Release, String)> {
    RELEASES.into_iter().flat_map(|release| {
        let paths = files(&format!("{}/instances/*.json", release.0));
        paths.into_iter().map(move |path| (release, path.file_stem().unwrap().to_str().unwrap().to_owned()))
    })
}

/// The lines of the list of this name in every release.
fn listed(name: &str) -> impl Iterator<Item = (Release, String, String)> {
    RELEASES
        .into_iter()
        .flat_map(move |release| release.listed(name).into_iter().map(move |(first, rest)| (release, first, rest)))
}

fn files(pattern: &str) -> Vec<PathBuf> {
    let paths: Vec<PathBuf> = glob::glob(pattern).unwrap().map(Result::unwrap).collect();
    assert!(!paths.is_empty(), "{pattern}");
    paths
}

/// Copies the files that match a pattern within a folder.
fn copy(folder: &Path, pattern: &str, target: &Path) {
    for path in files(&format!("{}/{pattern}", folder.display())) {
        let copy = target.join(path.strip_prefix(folder).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).and_then(|()| fs::copy(path, &copy)).unwrap();
    }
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
    for (release, problem) in instances() {
        let mut restated = release.run(&format!("info instances/{problem}.json --restate")).json();
        let mut stored = release.json(&format!("instances/{problem}.json"));
        for edges in [&mut restated, &mut stored].into_iter().filter_map(|it| it.pointer_mut("/graph/edges")) {
            edges.as_array_mut().unwrap().sort_by_key(Value::to_string);
        }
        for (key, value) in stored.as_object().unwrap() {
            assert_eq!(&restated[key], value, "{problem}: {key}");
        }
        let old = release.json(&format!("results/{problem}.json"));
        let new = release.run(&format!("solve instances/{problem}.json --format json")).json();
        assert_has_keys(&new, &old, &problem);
        for key in ["version", "problem", "status", "objective", "bound"] {
            assert_eq!(new[key], old[key], "{problem}: {key}");
        }
    }
}

#[test]
fn its_results_are_read_and_written_as_they_were() {
    for (release, problem) in instances() {
        let instance = release.instance(&problem);
        let optimum = release.json(&format!("results/{problem}.json"))["objective"].as_f64();
        for path in files(&format!("{}/results/{problem}.*", release.0)) {
            let format = path.extension().unwrap().to_str().unwrap();
            if format != "csv" {
                let verdict = tourbound::check(&instance, &tourbound::read_solution(&path, &instance).unwrap());
                assert_eq!((verdict.valid, verdict.objective), (true, optimum), "{}", path.display());
            }
            if format != "json" {
                let start = format!("--warm-start results/{problem}.json");
                let written = release.run(&format!("solve instances/{problem}.json {start} --format {format}")).out;
                assert_eq!(written, fs::read_to_string(&path).unwrap());
            }
        }
    }
}

#[test]
fn its_certificate_is_verified() {
    let instance = tourbound::parse_instance(&FIRST.text("certified.tsp")).unwrap();
    let found = tourbound::verify(&instance, &FIRST.text("certificate.json")).unwrap();
    let optimum = FIRST.json("outputs/verify.json")["objective"].as_f64();
    assert_eq!((found.valid, found.status, found.bound), (true, Status::Optimal, optimum));
}

#[test]
fn its_json_keeps_its_keys() {
    for (release, name, arguments) in listed("outputs.txt") {
        assert_has_keys(&release.run(&arguments).json(), &release.json(&format!("outputs/{name}.json")), &name);
    }
}

#[test]
fn its_flags_generate_the_same_bytes() {
    for (release, digest, flags) in listed("generated.txt") {
        let bytes = Sha256::digest(release.run(&format!("generate {flags}")).out);
        assert_eq!(bytes[..8].iter().map(|byte| format!("{byte:02x}")).collect::<String>(), digest, "{flags}");
    }
}

#[test]
fn its_commands_take_their_flags() {
    let is_unknown = |arguments: &str| {
        let complaint = FIRST.run(arguments).err;
        complaint.contains("unexpected argument") || complaint.contains("unrecognized subcommand")
    };
    assert!(is_unknown("solve --no-such-flag") && is_unknown("no-such-command"));
    for (_, command, flags) in listed("flags.txt") {
        flags.split(' ').for_each(|flag| assert!(!is_unknown(&format!("{command} {flag}")), "{command} {flag}"));
    }
}

#[test]
fn its_methods_keep_their_names() {
    for (release, problem, names) in listed("methods.txt") {
        let instance = release.instance(&problem);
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
            let solved = FIRST.run(&format!("solve instances/{problem}.json {flags} {name}"));
            assert_eq!(solved.code, 0, "{problem} {flags} {name}: {}", solved.err);
        }
    }
    for (problem, aliases) in [
        ("tsp", "atsp"),
        ("periodic", "ptsp pmpp mpmpp"),
        ("trips", "rtsp"),
        ("collector", "tbcp"),
        ("cvrp", "vrp vrptw mdvrp ovrp"),
        ("tsp", "tsptw"),
        ("op", "top"),
    ] {
        for alias in aliases.split(' ') {
            let solved = FIRST.run(&format!("solve instances/{problem}.json --problem {alias} --format json"));
            assert_eq!(solved.json()["problem"], problem);
        }
    }
    for name in "euclidean haversine euc2d euc3d ceil2d man2d man3d max2d max3d att geo floor2d dimacs".split(' ') {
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

/// The first release gave every instance the same seed. The methods to which that matters are named `seeded ...`.
#[cfg(unix)]
#[test]
fn its_studies_resume_and_repeat_only_the_runs_that_depend_on_the_seed() {
    for (study, instances) in [("problems", 8), ("tours", 4)] {
        let (stored, scratch) = (FIRST.path("study").join(study), tempfile::tempdir().unwrap());
        let [resumed, fresh] = ["resumed", "fresh"].map(|name| scratch.path().join(name));
        copy(&stored, "*/*.jsonl", &resumed);
        for folder in [&resumed, &resumed, &fresh] {
            assert_eq!(FIRST.run(&format!("study study/{study}.toml -o {}", folder.display())).code, 0);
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

#[cfg(unix)]
#[test]
fn its_half_done_study_resumes_and_repeats_nothing() {
    let stored = SECOND.path("study/variants");
    let resumed = tempfile::tempdir().unwrap();
    copy(&stored, "*/*.jsonl", resumed.path());
    assert_eq!(SECOND.run(&format!("study study/variants.toml -o {}", resumed.path().display())).code, 0);

    let old = rows(&stored);
    let new = rows(resumed.path());
    assert_eq!((old.len(), new.len()), (6, 12));
    for row in &old {
        assert!(new.iter().any(|new| row.iter().all(|(key, value)| new[key] == *value)), "{row:?}");
    }
    // A run or a reference that was made again would have added an entry.
    assert_eq!((entries(resumed.path(), "runs"), entries(resumed.path(), "references")), (12, 6));
}

/// The lines that a kill has not cut short.
fn whole_records(path: &Path) -> Vec<Value> {
    fs::read_to_string(path).unwrap().lines().filter_map(|line| serde_json::from_str(line).ok()).collect()
}

/// Every value of `old` is in `new`, which may have more keys.
fn contains(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(_), Value::Object(old)) => old.iter().all(|(key, old)| contains(&new[key], old)),
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| contains(new, old))
        }
        _ => new == old,
    }
}

/// The array `seconds` of a `.npz` with this many rows.
fn packed_seconds(path: &Path, count: usize) -> Vec<f64> {
    let mut archive = zip::ZipArchive::new(fs::File::open(path).unwrap()).unwrap();
    let mut bytes = Vec::new();
    archive.by_name("seconds.npy").unwrap().read_to_end(&mut bytes).unwrap();
    bytes[bytes.len() - 8 * count..].chunks(8).map(|value| f64::from_le_bytes(value.try_into().unwrap())).collect()
}

/// A result that was made again would have another time, so the stored times show that none was.
#[test]
fn its_killed_batches_resume_in_every_form_and_repeat_nothing() {
    const COUNT: usize = 8;
    let folder = tempfile::tempdir().unwrap();
    copy(&SECOND.path("batches"), "*", folder.path());
    for (name, arguments) in SECOND.listed("batches.txt") {
        let output = folder.path().join(&name);
        let partial = folder.path().join(format!("{name}.partial"));
        let old = whole_records(if partial.exists() { &partial } else { &output });
        assert!((2..COUNT).contains(&old.len()), "{name}");

        let run = finish(command(&format!("solve {arguments} -o {name}")).current_dir(folder.path()), b"");
        let resuming = format!("resuming: {} of {COUNT}", old.len());
        assert!(run.code == 0 && run.err.contains(&resuming) && !partial.exists(), "{name}: {}", run.err);
        match output.extension().unwrap().to_str().unwrap() {
            "jsonl" => {
                let new = whole_records(&output);
                assert_eq!(new.len(), COUNT, "{name}");
                new.iter().zip(&old).for_each(|(new, old)| assert!(contains(new, old), "{name}: {new} was {old}"));
            }
            "npz" => {
                let seconds: Vec<f64> = old.iter().map(|record| record["seconds"].as_f64().unwrap()).collect();
                assert!(packed_seconds(&output, COUNT).starts_with(&seconds));
            }
            kind => {
                let written: Vec<&str> = old.iter().map(|record| record["written"].as_str().unwrap()).collect();
                let start = written.join(if kind == "text" { "\n" } else { "" });
                let text = fs::read_to_string(&output).unwrap();
                assert!(text.starts_with(&start) && text.len() > start.len(), "{name}: {text}");
            }
        }
    }
}
