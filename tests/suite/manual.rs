//! Every command in the README, the docs and the help is run as it stands.
#![cfg(unix)]

use std::path::Path;

use crate::support::*;

/// These build, test or install the project, or need a cluster. `.ci/run` and other tests stand in for them.
const ELSEWHERE: [&str; 4] = ["scripts/test", "cargo ", "pip install", "sbatch "];

/// Runs the lines in order in one new folder. Each comes with the output that is shown for it.
fn run_all(source: &str, lines: &[(String, String)]) {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("instances"),
        folder.path().join("instances"),
    )
    .unwrap();
    for (line, shown) in lines.iter().filter(|(line, _)| !ELSEWHERE.iter().any(|other| line.contains(other))) {
        let run = shell(&line.replace("scripts/tourbound", "tourbound"), folder.path());
        assert_eq!(run.code, 0, "{source}: {line}: {}", run.err);
        for wanted in shown.lines().filter(|wanted| !wanted.starts_with("time ")) {
            assert!(run.out.lines().any(|line| line == wanted), "{source}: {line}: no `{wanted}` in\n{}", run.out);
        }
    }
}

#[test]
fn the_commands_of_every_page_work() {
    let mut count = 0;
    for page in ["README.md", "docs/*.md", "models/*.md", "instances/*.md"]
        .into_iter()
        .flat_map(|pages| glob::glob(pages).unwrap())
    {
        let (page, mut lines) = (page.unwrap(), Vec::<(String, String)>::new());
        let text = std::fs::read_to_string(&page).unwrap();
        for (language, block) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
            for line in block.lines() {
                match (language, line.strip_prefix("$ ")) {
                    ("sh", _) => lines.push((line.to_owned(), String::new())),
                    ("console", Some(line)) => lines.push((line.to_owned(), String::new())),
                    ("console", None) => lines.last_mut().unwrap().1 += &format!("{line}\n"),
                    _ => {}
                }
            }
        }
        count += lines.len();
        run_all(&page.display().to_string(), &lines);
    }
    assert!(count > 30);
}

#[test]
fn each_help_has_examples_that_work() {
    let overview = run("--help", "").out;
    let commands = overview.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    for name in commands.filter_map(|line| line.split_whitespace().next()).filter(|&name| name != "help") {
        let help = run(&format!("{name} --help"), "").out;
        let examples = help.lines().map(str::trim).filter(|line| line.starts_with("tourbound "));
        let examples: Vec<_> = examples.map(|line| (line.to_owned(), String::new())).collect();
        assert!(!examples.is_empty(), "{name}");
        run_all(name, &examples);
    }
}

#[test]
fn bash_completes_commands_and_flags() {
    let folder = tempfile::tempdir().unwrap();
    let line = "tourbound completions bash > script; bash -c '. ./script; COMP_WORDS=(tourbound solve --time); COMP_CWORD=2; \
                _tourbound tourbound --time solve; echo $COMPREPLY'";
    assert_eq!(shell(line, folder.path()).out, "--time-limit\n");
}

#[test]
fn no_color_is_honoured() {
    let help = |no_color| finish(command("--help").env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color), b"").out;
    assert!(help("").contains('\u{1b}') && !help("1").contains('\u{1b}'));
}
