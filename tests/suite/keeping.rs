//! No command loses finished results, writes over its input, or plans with more memory than it may have.
#![cfg(unix)]

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use serde_json::Value;

use crate::support::{Run, shell};

struct Folder(tempfile::TempDir);

impl Folder {
    /// A folder in which this script has succeeded.
    fn after(script: &str) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.succeed(script);
        folder
    }

    /// A folder with twelve instances in `set.jsonl`.
    fn with_set() -> Self {
        Self::after("tourbound generate --problem cvrp --metric euclidean --nodes 6 --count 12 -o set.jsonl")
    }

    fn run(&self, script: &str) -> Run {
        shell(script, self.0.path())
    }

    #[track_caller]
    fn succeed(&self, script: &str) -> Run {
        let run = self.run(&format!("set -e; {script}"));
        assert_eq!(run.code, 0, "{script}: {}", run.err);
        run
    }

    fn lines(&self, name: &str) -> Vec<String> {
        fs::read_to_string(self.0.path().join(name)).unwrap().lines().map(str::to_owned).collect()
    }

    fn has(&self, name: &str) -> bool {
        self.0.path().join(name).exists()
    }

    fn contents(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        let paths = self.0.path().read_dir().unwrap().map(|entry| entry.unwrap().path());
        paths.filter(|path| path.is_file()).map(|path| (path.clone(), fs::read(path).unwrap())).collect()
    }

    /// The command is refused for this cause, and changes no file.
    #[track_caller]
    fn assert_refuses(&self, arguments: &str, cause: &str) {
        let before = self.contents();
        self.run(&format!("tourbound {arguments}")).assert_refuses(cause);
        assert!(self.contents() == before, "{arguments}");
    }

    /// Kills a solve of the set once a file outgrows so many blocks of 512 bytes.
    fn kill_at(&self, blocks: usize, flags: &str) {
        let script =
            format!("(ulimit -c 0; ulimit -f {blocks}; tourbound solve set.jsonl --threads 1 {flags}); echo $?");
        assert_eq!(self.run(&script).out.trim(), (128 + libc::SIGXFSZ).to_string());
    }
}

#[test]
fn first_keeps_the_further_results_of_json() {
    let folder = Folder::with_set();
    folder.succeed("tourbound solve set.jsonl -o done.jsonl");
    let whole = folder.lines("done.jsonl");
    let said = folder.succeed("tourbound solve set.jsonl --first 3 -o done.jsonl").err;
    assert!(
        said.contains("done.jsonl keeps the earlier results of 9 more") && said.contains("instances     3:"),
        "{said}"
    );
    assert_eq!(folder.lines("done.jsonl"), whole);

    // A result among the first that was cut short is made again, and the others stay.
    folder.succeed(r#"sed '2s/"key":"[0-9a-f]*"/"key":null/' done.jsonl > cut && mv cut done.jsonl"#);
    folder.succeed("tourbound solve set.jsonl --first 3 -o done.jsonl");
    let mended = folder.lines("done.jsonl");
    assert!(mended[2..] == whole[2..] && !mended[1].contains(r#""key":null"#) && !folder.has("done.jsonl.partial"));
}

#[test]
fn first_is_refused_where_it_would_cut_results_off() {
    let folder = Folder::with_set();
    for output in ["done.jsonl", "done.npz", "done.text", "done.ml4co"] {
        folder.succeed(&format!("tourbound solve set.jsonl --first 2 -o {output}"));
        folder.succeed(&format!("tourbound solve set.jsonl --first 2 --method savings -o {output}"));
        folder.succeed(&format!("tourbound solve set.jsonl -o {output}"));
        let cause = format!("{output}: this has the results of 12 instances, and --first 3 would leave only 3");
        folder.assert_refuses(&format!("solve set.jsonl --first 3 --method savings -o {output}"), &cause);
        folder.assert_refuses(&format!("solve set.jsonl --first 3 --format text -o {output}"), &cause);
    }
}

#[test]
fn first_keeps_the_further_results_of_a_partial() {
    let folder = Folder::with_set();
    folder.kill_at(8, "-o done.npz");
    let done =
        folder.lines("done.npz.partial").iter().filter(|line| serde_json::from_str::<Value>(line).is_ok()).count();
    assert!((4..12).contains(&done));
    folder.assert_refuses("solve set.jsonl --first 3 --method savings -o done.npz", "done.npz.partial: this has the");
    for first in [2, 3] {
        let said = folder.succeed(&format!("tourbound solve set.jsonl --first {first} -o done.npz")).err;
        assert!(
            said.contains(&format!("done.npz.partial keeps the earlier results of {} more", done - first)),
            "{said}"
        );
    }
    let said = folder.succeed("tourbound solve set.jsonl -o done.npz").err;
    assert!(said.contains(&format!("resuming: {done} of 12")) && !folder.has("done.npz.partial"), "{said}");
}

#[test]
fn a_shortened_set_gets_its_own_results_and_the_others_wait() {
    let folder = Folder::with_set();
    folder.succeed("tourbound solve set.jsonl -o done.jsonl");
    let whole = folder.lines("done.jsonl");
    folder.succeed("head -3 set.jsonl | tourbound solve - -o done.jsonl");
    assert_eq!(folder.lines("done.jsonl"), whole[..3]);
    folder.succeed("tourbound solve set.jsonl -o done.jsonl");
    assert!(folder.lines("done.jsonl") == whole && !folder.has("done.jsonl.partial"));
}

#[test]
fn the_results_beyond_a_gap_outlast_a_kill() {
    for holder in ["done.jsonl", "done.jsonl.partial"] {
        let folder = Folder::with_set();
        folder.succeed("tourbound solve set.jsonl -o whole.jsonl");
        folder.succeed(&format!(r#"sed '2s/"key":"[0-9a-f]*"/"key":null/' whole.jsonl > {holder}"#));
        // These kills come early and late in the rewriting of the records.
        for blocks in [2, 4, 7] {
            folder.kill_at(blocks, "-o done.jsonl");
        }
        folder.succeed("tourbound solve set.jsonl -o done.jsonl");
        assert_eq!(folder.lines("done.jsonl")[2..], folder.lines("whole.jsonl")[2..], "{holder}");
    }
}

#[test]
fn a_stopped_run_does_not_replace_a_fuller_output() {
    let folder = Folder::with_set();
    folder.succeed(
        "tourbound solve set.jsonl -o done.text; tourbound generate --nodes 7000 >> set.jsonl; cp done.text whole",
    );
    // The instance that would never end comes third, and the signal comes once the two before it are done.
    folder.succeed("(head -2 set.jsonl; tail -1 set.jsonl; head -12 set.jsonl) > slow.jsonl");
    let stopped = folder.run(
        "tourbound solve slow.jsonl --threads 1 -o done.text &
         until [ $(cat done.text.partial | wc -l) -ge 2 ] || ! kill -0 $!; do sleep 0.05; done; kill $!; wait $!",
    );
    assert!(stopped.err.contains("done.text.partial has the results so far"), "{}", stopped.err);
    assert_eq!(folder.lines("done.text"), folder.lines("whole"));
}

const SQUARE: &str = r#"echo '{"coords": [[0, 0], [0, 3], [4, 3], [4, 0]]}' > square.json"#;

#[test]
fn no_spelling_of_the_instance_is_an_output() {
    let folder = Folder::after(&format!(
        "{SQUARE}; mkdir sub; ln -s square.json soft.svg; ln square.json hard.json; ln -s . here"
    ));
    for output in
        ["square.json", "./sub/../square.json", "$PWD/square.json", "soft.svg", "hard.json", "here/square.json"]
    {
        for command in ["solve square.json -o", "merge square.json -o", "export square.json --format lp -o"] {
            folder.assert_refuses(&format!("{command} {output}"), "-o would overwrite the instance");
        }
    }
    folder.assert_refuses("solve soft.svg -o square.json", "square.json: -o would overwrite the instance, soft.svg;");
    folder.assert_refuses("solve - -o square.json < square.json", "the instance on standard input");
    folder.assert_refuses("solve square.json --plot soft.svg", "--plot would overwrite the instance");
    folder.assert_refuses("solve square.json --certificate hard.json", "--certificate would overwrite the instance");
    folder.assert_refuses("solve square.json -o new.svg --plot here/new.svg", "--plot needs a file of its own");
    folder.assert_refuses("solve square.json -o new --certificate sub/../new", "--certificate needs a file of its own");
    assert!(folder.succeed("tourbound solve square.json -o /dev/null --plot /dev/null").err.contains("optimal 14"));
}

#[test]
fn no_other_file_that_is_read_is_an_output() {
    let folder = Folder::with_set();
    folder.succeed(&format!("{SQUARE}; echo kept > side; cp set.jsonl out.partial; cp square.json summary.csv"));
    for flag in ["--roads", "--sites", "--coords", "--durations", "--solutions"] {
        folder.assert_refuses(&format!("solve square.json {flag} side -o ./side"), &format!("of {flag}, side;"));
    }
    folder.assert_refuses("solve set.jsonl -o set.jsonl", "-o would overwrite the instance");
    folder.assert_refuses("solve out.partial -o out", "the resume file of -o would overwrite the instance");
    folder.succeed(r#"printf 'methods = ["greedy"]\ninstances = [{ files = "summary.csv" }]' > plan.toml"#);
    folder.assert_refuses("study plan.toml -o .", "the study would overwrite its instance");
}

#[test]
fn a_result_may_replace_the_one_solution_that_it_starts_from() {
    let folder = Folder::after(&format!("{SQUARE}; printf 'TOUR_SECTION\n1 3 2 4 -1\n1 2 4 3 -1\n' > two.tour"));
    for command in ["solve square.json --warm-start best.json", "merge square.json best.json --runs 1"] {
        folder.succeed(&format!("echo '[0, 2, 1, 3]' > best.json; tourbound {command} -o ./best.json"));
        assert_eq!(folder.run("tourbound check square.json best.json").out, "valid 14\n");
    }
    folder.assert_refuses("solve square.json --warm-start best.json --certificate best.json", "the warm start");
    folder.assert_refuses("solve square.json --warm-start two.tour -o two.tour", "the warm start");
    folder.assert_refuses("merge square.json two.tour -o two.tour", "solutions that are merged");
}

#[test]
fn advance_may_replace_only_an_instance_of_its_own_kind() {
    let folder = Folder::after(
        "tourbound generate --problem periodic --nodes 5 --count 2 -o weeks.jsonl; head -1 weeks.jsonl > week.json
         printf 'x,y,revisit\n0,0,1\n3,4,2\n' > week.csv
         tourbound solve week.json -o plan.json",
    );
    folder.assert_refuses("advance week.json plan.json --days 1 -o plan.json", "-o would overwrite the result");
    folder.assert_refuses("advance weeks.jsonl plan.json --first 1 --days 1 -o weeks.jsonl", "overwrite the instance");
    folder.assert_refuses("advance week.csv plan.json --horizon 2 --days 1 -o week.csv", "overwrite the instance");
    let later = folder.succeed("tourbound advance week.json plan.json --days 1").out;
    folder.succeed("tourbound advance week.json plan.json --days 1 -o week.json");
    assert_eq!(folder.lines("week.json"), [later.trim_end()]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_table_that_ulimit_has_no_room_for_is_refused() {
    let folder =
        Folder::after("tourbound generate --nodes 12000 -o large.json; tourbound generate --nodes 30 -o small.json");
    for limit in ["-v", "-d"] {
        // An open route takes a table of all distances, which is 1.1 GB here.
        let solve =
            |name: &str| folder.run(&format!("ulimit {limit} 1000000; tourbound solve {name} --open --threads 2"));
        solve("large.json").assert_refuses("the memory limit is");
        assert!(solve("small.json").out.starts_with("optimal"));
    }
}
