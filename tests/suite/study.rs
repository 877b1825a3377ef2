//! Studies: their rows, their means, their saved work and their report.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tourbound::{Cancel, Options, Route, Study};

use crate::support::*;

const CITIES: &str = "[[instances]]\nnodes = [8, 20]\ncount = 3\n";

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(plan: &str) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::write(folder.path("study.toml"), plan).unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn arguments(&self, output: &str, flags: &str) -> String {
        format!("study {} -o {} {flags}", self.path("study.toml").display(), self.path(output).display())
    }

    fn run(&self, output: &str, flags: &str) -> Run {
        run(&self.arguments(output, flags), "")
    }

    /// Without the times.
    fn rows(&self, file: &str) -> Vec<HashMap<String, String>> {
        let rows = csv::Reader::from_path(self.path(file)).unwrap().into_deserialize::<HashMap<String, String>>();
        rows.map(|row| row.unwrap().into_iter().filter(|(key, _)| !key.ends_with("seconds")).collect()).collect()
    }

    fn journals(&self, name: &str) -> Vec<PathBuf> {
        fs::read_dir(self.path(name)).into_iter().flatten().map(|entry| entry.unwrap().path()).collect()
    }

    fn entries(&self, name: &str) -> usize {
        self.journals(name)
            .iter()
            .map(|path| fs::read_to_string(path).unwrap().matches('\n').count().saturating_sub(1))
            .sum()
    }
}

#[test]
fn an_infeasible_instance_is_counted_apart_and_not_searched() {
    let folder = Folder::with("methods = ['heuristic']\n[[instances]]\npreset = 'alcock-pmpp'\nlimit_share = 0.1\n");
    assert!(folder.run("out", "").out.contains("1 of 1 instances proved infeasible"));
    let row = &folder.rows("out/results.csv")[0];
    assert!(row["status"] == "no-solution" && row["note"].starts_with("not run"), "{row:?}");
}

#[test]
fn the_summary_follows_from_the_rows() {
    let folder = Folder::with(&format!("methods = ['nearest-neighbour', 'auto']\n{CITIES}"));
    let table = folder.run("out", "");
    assert!(table.code == 0 && table.out.contains("6 of 6 instances proved optimal"), "{}{}", table.out, table.err);
    let number = |row: &HashMap<String, String>, key: &str| row[key].parse::<f64>().unwrap();
    let rows = folder.rows("out/results.csv");
    let gaps: Vec<f64> =
        rows.chunks(2).map(|pair| number(&pair[0], "objective") / number(&pair[1], "objective") - 1.0).collect();
    let mean = gaps.iter().sum::<f64>() / 6.0;
    let deviation = (gaps.iter().map(|gap| (gap - mean).powi(2)).sum::<f64>() / 5.0).sqrt();
    let summary = folder.rows("out/summary.csv");
    for (key, expected) in
        [("mean_gap_high", mean), ("deviation", deviation), ("confidence_low", mean - 2.5706 * deviation / 6f64.sqrt())]
    {
        assert!((number(&summary[0], key) - expected).abs() < 1e-4, "{key}");
    }
    assert_eq!((summary.len(), number(&summary[1], "optimal_low")), (6, 1.0));
}

#[cfg(unix)]
#[test]
fn each_failure_is_a_row_and_counts_in_the_mean() {
    let folder = Folder::with(
        r#"time_limit = 0.2
        methods = [
          { name = "valid", command = ["sh", "-c", "grep -q coords && grep -q EUC_2D $0 && echo 0 1 2 3", "{tsplib}"], time_limit = 60 },
          { name = "invalid", command = ["echo", '{"routes": [{"stops": [0, 1, 0]}], "objective": 1}'], time_limit = 60 },
          { name = "invalid ", command = ["echo", "$(echo 0 1 2 3)"], time_limit = 60 },
          { name = "crashed", command = ["sh", "-c", "echo out of luck >&2; exit 7"], time_limit = 60 },
          { name = "timeout", command = ["sh", "-c", "sleep 100; echo"] },
          { name = "no-solution", command = ["true"], time_limit = 60 },
          { name = "missing", solutions = "." },
        ]
        [[instances]]
        nodes = 4"#,
    );
    assert_eq!(folder.run("out", "").code, 0);
    let (rows, summary) = (folder.rows("out/results.csv"), folder.rows("out/summary.csv"));
    assert!(rows.len() == 7 && rows.iter().all(|row| row["status"] == row["method"].trim()), "{rows:?}");
    assert!(rows[3]["note"].ends_with("7; out of luck"));
    assert!(summary[1..7].iter().all(|row| row["mean_gap_low"] == "1" && row["failures"] == "1"));

    fs::write(folder.path("tsp-uniform-n4-s0-0.tour"), "1 2 3 4").unwrap();
    folder.run("out", "");
    assert_eq!(
        (&folder.rows("out/results.csv")[6]["objective"], folder.entries("out/runs")),
        (&rows[0]["objective"], 8)
    );
}

#[test]
fn shards_combine_to_the_same_table() {
    let folder = Folder::with(
        "methods = ['cheapest-insertion', 'random-insertion']\n[[instances]]\nproblem = 'op'\nnodes = [8, 12]\ncount = 2\nlimit_share = [0.4, 0.8]",
    );
    folder.run("whole", "");
    assert_eq!(folder.entries("whole/references"), 8 + 4);
    assert!(folder.run("parts", "--shard 1/3").out.contains("5 of 8 instances not finished"));
    folder.run("parts", "--shard 3/3");
    folder.run("elsewhere", "--shard 2/3");
    for kind in ["runs", "references"] {
        for path in folder.journals(&format!("elsewhere/{kind}")) {
            fs::copy(&path, folder.path(&format!("parts/{kind}")).join(path.file_name().unwrap())).unwrap();
        }
    }
    folder.run("parts", "");
    assert_eq!(
        (folder.rows("parts/results.csv"), folder.entries("parts/runs")),
        (folder.rows("whole/results.csv"), 16)
    );
    assert_eq!(folder.rows("parts/summary.csv"), folder.rows("whole/summary.csv"));
}

#[cfg(unix)]
#[test]
fn each_instance_has_its_own_seed_wherever_it_stands() {
    let rows = |seed: u64, nodes: &str| {
        let folder = Folder::with(&format!(
            "seed = {seed}\nmethods = [{{ command = ['sh', '-c', 'echo $0 >&2; exit 1', '{{seed}}'] }}, 'random-append']\n\
             [[instances]]\nnodes = {nodes}\ncount = 3\nseed = 0"
        ));
        folder.run("out", "");
        folder.rows("out/results.csv")
    };
    let seeds = |rows: &[HashMap<String, String>]| -> BTreeMap<String, u64> {
        let given = |row: &HashMap<String, String>| row["note"].rsplit(' ').next().unwrap().parse().unwrap();
        rows.iter().step_by(2).map(|row| (row["instance"].clone(), given(row))).collect()
    };
    let first = rows(0, "[9, 10]");
    assert_eq!(seeds(&first), seeds(&rows(0, "[10, 9]")));
    let all: BTreeSet<u64> = seeds(&first).into_values().chain(seeds(&rows(1, "[9, 10]")).into_values()).collect();
    assert!(all.len() == 12 && all.iter().all(|seed| (1..1 << 31).contains(seed)), "{all:?}");

    // By the manual's formula. Our own methods get the same seed.
    let seed = seeds(&first)["tsp-uniform-n9-s0-0"];
    assert_eq!(seed, 1_404_121_728);
    let again =
        run(&format!("solve - --method random-append --seed {seed} --format json"), &run("generate --nodes 9", "").out);
    assert_eq!(again.json()["objective"].to_string(), first[1]["objective"]);
}

#[test]
fn loads_can_be_counted_in_a_larger_unit() {
    let folder = Folder::with("methods = ['auto']\n[[instances]]\nfiles = 'a.json'\nload_unit = [1, 10]");
    let pair = r#"{"problem": "cvrp", "coords": [[0, 0], [5, 0], [6, 0]], "demands": [0, 19, 19], "capacity": 29}"#;
    fs::write(folder.path("a.json"), pair).unwrap();
    folder.run("out", "");
    let rows = folder.rows("out/results.csv");
    assert_eq!([&rows[0]["objective"], &rows[1]["objective"]], ["22", "12"]);
}

#[test]
fn a_killed_study_resumes_with_nothing_lost_or_repeated() {
    let folder = Folder::with("methods = ['greedy', 'nearest-neighbour']\n[[instances]]\nnodes = 50\ncount = 100");
    let mut child = command(&folder.arguments("out", "")).spawn().unwrap();
    while folder.entries("out/runs") < 10 {
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    let torn = &folder.journals("out/runs")[0];
    fs::write(torn, fs::read_to_string(torn).unwrap() + r#"{"key":"12"#).unwrap();
    assert_eq!(folder.run("out", "").code, 0);
    assert_eq!(
        (folder.entries("out/runs"), folder.entries("out/references"), folder.rows("out/results.csv").len()),
        (200, 100, 200)
    );
}

#[test]
fn a_reference_belongs_to_the_content_and_an_open_one_gives_an_interval() {
    let plan = |reference: &str| {
        format!(
            "methods = ['greedy']\nreference.method = '{reference}'\n[[instances]]\nfiles = ['*.json', 'two.jsonl']"
        )
    };
    let (folder, cities) = (Folder::with(&plan("heuristic")), run("generate --nodes 30", "").out);
    fs::write(folder.path("a.json"), &cities).unwrap();
    fs::write(folder.path("two.jsonl"), cities.replace("tsp-uniform", "other").repeat(2)).unwrap();
    assert!(folder.run("out", "").out.contains("at least"));
    assert_eq!((folder.rows("out/results.csv")[2]["gap_high"].as_str(), folder.entries("out/references")), ("inf", 1));
    fs::write(folder.path("study.toml"), plan("auto")).unwrap();
    assert!(folder.run("out", "").out.contains("3 of 3 instances proved optimal"));
    folder.run("again", &format!("--cache {}", folder.path("out/references").display()));
    assert_eq!((folder.entries("out/references"), folder.entries("again/references")), (2, 0));
}

#[test]
fn a_closure_is_checked_like_a_program_and_is_not_called_twice() {
    let (folder, calls, cancel) = (Folder::with(CITIES), Arc::new(AtomicUsize::new(0)), Cancel::new());
    let (counter, switch) = (calls.clone(), cancel.clone());
    let study = Study::read(folder.path("study.toml")).unwrap().closure("mine", move |instance| {
        match counter.fetch_add(1, Relaxed) {
            0 => Err("no luck".into()),
            1 => panic!("worse luck"),
            2 => Ok(vec![Route::new([0, 1, 0])]),
            call => {
                (call == 4).then(|| switch.cancel());
                Ok(solve(instance, "auto").routes)
            }
        }
    });
    assert_eq!(
        study.clone().limits(&Options::new().threads(1).cancel(cancel)).run(folder.path("out")).unwrap().pending,
        2
    );
    let summary = study.run(folder.path("out")).unwrap().summaries.remove(0);
    assert_eq!(
        (calls.load(Relaxed), summary.failures, summary.mean_gap, summary.mean_valid_gap),
        (7, 3, [0.5; 2], [0.0; 2])
    );
}

#[test]
fn a_broken_plan_is_refused_with_its_line() {
    for (plan, cause) in [
        (
            "methods = ['greedy']\n[[instances]]\nnodes = 5\ncuont = 3",
            "study.toml: line 4: unknown setting `cuont`; did you mean `count`?",
        ),
        ("methods = ['greedy']\n[[instances]]\nfiles = '*.tsp'", "line 3: `"),
        ("methods = ['greedy']\n[[instances]]\nnodes = { from = 9, to = 1 }", "line 3: steps of 1"),
        ("methods = ['greedy']\n[[instances]]\nnodes = 5\ncount = 9000000000", "at most 10000000 instances"),
        ("methods = ['gredy']\n[[instances]]\nnodes = 5", "did you mean `greedy`?"),
        ("methods = ['greedy', 'greedy']\n[[instances]]\nnodes = 5", "two methods are called"),
        ("\nmethods = [{ command = ['x'], improve = ['2-opt'] }]", "line 2: `improve` means nothing beside `command`"),
        ("methods = [{ command = ['./absent'] }]\n[[instances]]\nnodes = 5", "cannot start `./absent`"),
        ("methods = ['greedy']\n[[instances]]\nnodes = 5\nload_unit = 10", "`load_unit` needs `demands`"),
        ("version = 2", "line 1: the format version is 2"),
        ("\ntime_limit = 'long'", "line 2"),
    ] {
        Folder::with(plan).run("out", "").assert_refuses(cause);
    }
}

#[test]
fn the_shipped_studies_can_be_read() {
    let plans = fs::read_dir("instances/studies").unwrap().map(|entry| entry.unwrap().path());
    for plan in plans.filter(|path| path.extension().is_some_and(|kind| kind == "toml")) {
        let error = Study::read(&plan).err().map(|error| error.to_string());
        assert!(error.as_ref().is_none_or(|error| error.contains("TOURBOUND_DATA is not set")), "{error:?}");
    }
}

/// The page as a browser has parsed it.
fn rendered(page: &Path, profile: &Path) -> String {
    let mut chromium = Command::new(std::env::var_os("TOURBOUND_CHROMIUM").unwrap_or("chromium".into()));
    chromium.args("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --dump-dom".split(' '));
    #[cfg(unix)]
    chromium.args(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
    let output = chromium
        .arg(format!("--user-data-dir={}", profile.display()))
        .arg(format!("file://{}", page.display()))
        .output();
    String::from_utf8(output.expect("chromium should be installed").stdout).unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn the_report_renders_and_names_stay_text() {
    let name = "=</title></svg><script>document.title='ran'</script><img src=x>";
    let folder = Folder::with(&format!(
        "name = {name:?}\nmethods = [{{ name = {name:?}, method = 'next-insertion' }}]\n[[instances]]\nfiles = 'a.jsonl'"
    ));
    let mut cities = run("generate --nodes 30", "").json();
    (cities["name"], cities["labels"]) = (name.into(), (0..30).map(|node| format!("{name}{node}")).collect());
    fs::write(folder.path("a.jsonl"), cities.to_string()).unwrap();
    assert_eq!(folder.run("out", "").code, 0);
    assert!(["instance", "method"].iter().all(|&key| folder.rows("out/results.csv")[0][key] == format!("'{name}")));

    let page = rendered(&folder.path("out/report.html"), &folder.path("profile"));
    assert!(
        page.contains("<h1>=&lt;/title&gt;") && page.contains("Performance profile") && !page.contains("NaN"),
        "{page}"
    );
    assert_eq!((page.matches("role=\"img\"").count(), page.matches("<polyline").count()), (5, 3));
    assert!(!page.contains("<title>ran") && !page.contains("<img src=\"x\""));
}
