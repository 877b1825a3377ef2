//! Runs the command as a user would, holds each answer to what is known, and sums up.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use rand::{RngExt, SeedableRng};
use serde_json::Value;
use wait4::Wait4;

use crate::case::{Answer, Case, UNKNOWN};
use crate::{data, peer};

/// A name, and the function that runs the suite and returns its summary.
pub type Suite = (&'static str, fn(&Bench) -> String);

pub struct Bench {
    pub most: Option<f64>,
    pub cpsat: Option<f64>,
    pub didppy: Option<f64>,
    pub pyvrp: bool,
    pub elkai: bool,
    pub concorde: Option<PathBuf>,
    pub folder: tempfile::TempDir,
}

impl Bench {
    /// A suite's time limit, or less if that was asked for.
    pub fn limit(&self, seconds: f64) -> f64 {
        self.most.map_or(seconds, |most| most.min(seconds))
    }

    pub fn write(&self, name: &str, instance: &Value, known: (f64, f64)) -> Case {
        let file = self.folder.path().join(format!("{name}.json"));
        std::fs::write(&file, instance.to_string()).unwrap();
        Case { name: name.to_owned(), file, flags: String::new(), known, maximises: instance["problem"] == "op" }
    }

    /// What `generate` makes of these flags.
    pub fn draw(&self, flags: &str) -> Case {
        let (text, ..) =
            measure(Command::new(env!("CARGO_BIN_EXE_tourbound")).arg("generate").args(flags.split_whitespace()));
        let name: Vec<&str> = flags.split_whitespace().filter(|word| !word.starts_with("--")).collect();
        self.write(&name.join("-"), &serde_json::from_str(&text).unwrap(), UNKNOWN)
    }

    /// The cases of a generated set whose names start with one of the prefixes.
    pub fn generated(&self, set: &str, prefixes: &[&str]) -> Vec<Case> {
        let case = |data::Generated { instance, status, objective, bound }| {
            let name =
                instance["name"].as_str().filter(|name| prefixes.iter().any(|prefix| name.starts_with(prefix)))?;
            let low = if status == "infeasible" { f64::INFINITY } else { bound.unwrap_or(0.0) };
            Some(self.write(name, &instance, (low, objective.unwrap_or(f64::INFINITY))))
        };
        data::generated(set).into_iter().filter_map(case).collect()
    }

    pub fn solve(&self, case: &Case, flags: &str) -> Answer {
        let answer = run(case, flags);
        let Answer { status, objective, bound, seconds, megabytes, .. } = &answer;
        let [objective, bound] =
            [objective, bound].map(|value| value.map_or("-".into(), |value| format!("{value:.1}")));
        println!(
            "  {:<20} {status:<10} {objective:>12} {bound:>12} {seconds:8.3} s {megabytes:5} MB  {} {flags}",
            case.name, case.flags
        );
        answer
    }

    /// Tries to prove each case within `seconds`, beside the peers that were asked for.
    pub fn proofs(&self, cases: &[Case], seconds: f64) -> String {
        let seconds = self.limit(seconds);
        let answers: Vec<_> =
            cases.iter().map(|case| (self.solve(case, &format!("--time-limit {seconds}")), &case.name)).collect();
        let (proved, open): (Vec<_>, Vec<_>) = answers.iter().partition(|(answer, _)| answer.is_proved());
        let mut summary = format!("{} of {} proved within {seconds} s", proved.len(), cases.len());
        if let Some((slowest, name)) = proved.iter().max_by(|a, b| a.0.seconds.total_cmp(&b.0.seconds)) {
            let mean = geometric_mean(proved.iter().map(|(answer, _)| answer.seconds));
            let plain = proved.iter().map(|(answer, _)| answer.seconds).sum::<f64>() / proved.len() as f64;
            summary +=
                &format!("; geometric mean {mean:.3} s, mean {plain:.3} s, slowest {:.3} s ({name})", slowest.seconds);
        }
        let hits = answers
            .iter()
            .zip(cases)
            .filter(|((answer, _), case)| answer.is_proved() || answer.objective == Some(case.known.0));
        summary += &format!("; the optimum found on {}", hits.count());
        for (answer, name) in open {
            summary += &format!("; {name} open at a gap of {:.2}%", 100.0 * answer.gap.unwrap_or(f64::NAN));
        }
        summary += &format!("; at most {} MB", answers.iter().map(|(answer, _)| answer.megabytes).max().unwrap_or(0));
        let answers: Vec<Answer> = answers.into_iter().map(|(answer, _)| answer).collect();
        summary += &self.cpsat.map_or(String::new(), |limit| compare("CP-SAT", peer::cpsat, limit, cases, &answers));
        summary + &self.didppy.map_or(String::new(), |limit| compare("didppy", peer::didppy, limit, cases, &answers))
    }

    /// How far `heuristic` and PyVRP are from the best value known or found. Each has one thread, so the two run side by side.
    pub fn beside_pyvrp(&self, cases: &[Case], seconds: f64) -> String {
        let gaps = |case: &Case| {
            let found = std::thread::scope(|scope| {
                let theirs = scope.spawn(|| self.pyvrp.then(|| peer::pyvrp(case, seconds)).flatten());
                [
                    self.solve(case, &format!("--method heuristic --threads 1 --time-limit {seconds}")).objective,
                    theirs.join().unwrap(),
                ]
            });
            let best = found.into_iter().flatten().fold(case.known.1, f64::min);
            let gaps = found.map(|objective| 100.0 * (objective.unwrap_or(f64::NAN) / best - 1.0));
            println!("  {:>20} {:.3}%, PyVRP {:.3}%", "gap", gaps[0], gaps[1]);
            gaps
        };
        let gaps: Vec<[f64; 2]> = cases.iter().map(gaps).collect();
        let [ours, theirs] = [0, 1].map(|side| gaps.iter().map(|gaps| gaps[side]).sum::<f64>() / gaps.len() as f64);
        format!("mean gap {ours:.3}%, PyVRP {theirs:.3}%")
    }

    /// How far `heuristic` is from the optimum after so many seconds, on the feasible cases.
    pub fn heuristic(&self, cases: &[Case], seconds: f64) -> String {
        let excess = |case: &Case| {
            let optimum = run(case, "").objective?;
            let found = self.solve(case, &format!("--method heuristic --time-limit {seconds}")).objective;
            Some(100.0 * (found.unwrap_or(f64::INFINITY) / optimum - 1.0).abs())
        };
        let excesses: Vec<f64> = cases.iter().filter_map(excess).collect();
        let (count, mean) = (excesses.len(), excesses.iter().sum::<f64>() / excesses.len() as f64);
        let (hits, worst) =
            (excesses.iter().filter(|&&excess| excess == 0.0).count(), excesses.iter().fold(0.0, |a, b| b.max(a)));
        format!(
            "in {seconds} s: {mean:.3}% from the optimum on average, {worst:.3}% at worst, optimal on {hits} of {count}"
        )
    }

    /// How far `heuristic` is above the published values after so many seconds on one thread.
    pub fn against_best_known(&self, cases: &[Case], seconds: f64) -> String {
        let excess = |case: &Case| {
            let found = self.solve(case, &format!("--method heuristic --threads 1 --time-limit {seconds}")).objective;
            100.0 * (found.unwrap_or(f64::INFINITY) / case.known.1 - 1.0)
        };
        let excesses = side_by_side(cases, excess);
        let each: Vec<String> =
            cases.iter().zip(&excesses).map(|(case, excess)| format!("{} {excess:+.2}%", case.name)).collect();
        format!("{:+.3}% on average: {}", excesses.iter().sum::<f64>() / cases.len() as f64, each.join(", "))
    }

    /// Holds every exact method to the problem's tiny cases.
    pub fn tiny(&self, problem: &str) -> String {
        let cases = self.generated("tiny", &[&format!("{problem}-")]);
        for method in tourbound::methods().iter().filter(|method| method.problem == problem && method.exact) {
            assert!(
                cases.iter().all(|case| run(case, &format!("--method {}", method.name)).is_proved()),
                "{}",
                method.name
            );
        }
        format!("{} cases right under every exact method", cases.len())
    }

    /// The most by which any of these methods overruns a time limit on its case.
    pub fn overruns(&self, cases: &[(Case, &[&str])]) -> String {
        let runs = cases.iter().flat_map(|(case, methods)| methods.iter().map(move |method| (case, method)));
        let late = |(case, method), limit| {
            self.solve(case, &format!("--method {method} --time-limit {limit}")).seconds - limit
        };
        let worst = runs.flat_map(|run| [0.1, 0.7, 3.0].map(|limit| late(run, limit))).fold(0.0, f64::max);
        format!("at most {worst:.2} s past the time limit")
    }
}

/// Runs an exact peer on the cases to which we have these answers.
fn compare(name: &str, peer: fn(&Case, f64) -> Answer, limit: f64, cases: &[Case], answers: &[Answer]) -> String {
    let (mut proofs, mut ratios) = (0, Vec::new());
    for (case, ours) in cases.iter().zip(answers) {
        let theirs = peer(case, limit);
        println!(
            "  {:<20} {name} {:<10} {:>12} {:8.3} s",
            case.name,
            theirs.status,
            theirs.objective.unwrap_or(f64::NAN),
            theirs.seconds
        );
        case.judge(name, &theirs);
        let agrees =
            theirs.objective.zip(ours.objective).map_or(theirs.status == ours.status, |(a, b)| (a - b).abs() < 1e-3);
        assert!(agrees || !theirs.is_proved() || !ours.is_proved(), "WRONG: {name} disagrees on {}", case.name);
        proofs += usize::from(theirs.is_proved());
        ratios.extend((theirs.is_proved() && ours.is_proved()).then_some(theirs.seconds / ours.seconds));
    }
    let ratio = (proofs > 0).then(|| format!(", and takes {:.1} times as long on those", geometric_mean(ratios)));
    format!("; {name} proves {proofs} within {limit} s{}", ratio.unwrap_or_default())
}

/// Measures two cases at a time, for runs of one thread.
pub fn side_by_side(cases: &[Case], measure: impl Fn(&Case) -> f64 + Sync) -> Vec<f64> {
    let (next, results) = (AtomicUsize::new(0), Mutex::new(vec![0.0; cases.len()]));
    let share = || {
        for at in std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&at| at < cases.len()) {
            let result = measure(&cases[at]);
            results.lock().unwrap()[at] = result;
        }
    };
    std::thread::scope(|scope| {
        scope.spawn(share);
        share();
    });
    results.into_inner().unwrap()
}

/// Solves without printing.
pub fn run(case: &Case, flags: &str) -> Answer {
    command("solve", case, flags)
}

pub fn command(name: &str, case: &Case, flags: &str) -> Answer {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tourbound"));
    command.arg(name).arg(&case.file).args(format!("--format json {} {flags}", case.flags).split_whitespace());
    let (output, seconds, megabytes) = measure(&mut command);
    let answer = Answer { seconds, megabytes, ..serde_json::from_str(&output).unwrap() };
    case.judge("tourbound", &answer);
    answer
}

/// What a process prints, its wall time and its peak memory in MB.
pub fn measure(command: &mut Command) -> (String, f64, u64) {
    let started = Instant::now();
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let output = std::io::read_to_string(child.stdout.take().unwrap()).unwrap();
    let usage = child.wait4().unwrap();
    assert!(matches!(usage.status.code(), Some(0 | 3 | 4)), "{command:?}: {}", usage.status);
    (output, started.elapsed().as_secs_f64(), usage.rusage.maxrss >> 20)
}

pub fn uniform(seed: u64, nodes: usize, side: u32) -> Vec<[u32; 2]> {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    (0..nodes).map(|_| [0; 2].map(|_| random.random_range(0..side))).collect()
}

pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let logarithms: Vec<f64> = values.into_iter().map(f64::ln).collect();
    (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
}
