//! Files of many instances. Each instance has one thread, and two run side by side.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::case::{Case, UNKNOWN};
use crate::data;
use crate::harness::{Bench, Suite, geometric_mean, measure};

pub const SUITES: &[Suite] = &[
    ("sets-ml4co-50", |bench| labels(bench, "50")),
    ("sets-ml4co-100", |bench| labels(bench, "100")),
    ("sets-backhauls", backhauls),
    ("sets-memory", memory),
];

fn tourbound(arguments: &str, file: &Path) -> (String, f64, u64) {
    measure(Command::new(env!("CARGO_BIN_EXE_tourbound")).args(arguments.split_whitespace()).arg(file))
}

/// Proves each ML4CO file of this size, and says how far its labels are off.
fn labels(bench: &Bench, size: &str) -> String {
    let (mut count, mut times) = (0, Vec::new());
    for file in glob::glob(&data::path(&format!("ml4co/*[a-z]{size}_*")).to_string_lossy()).unwrap().flatten() {
        let (text, ..) = tourbound(&format!("solve --format json --time-limit {}", bench.limit(60.0)), &file);
        let results: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let excess = |result: &Value| {
            let share = result["label"]["objective"].as_f64().unwrap() / result["objective"].as_f64().unwrap() - 1.0;
            let excess = if result["problem"] == "op" { -share } else { share };
            assert!(excess > -2e-6 || result["status"] != "optimal", "WRONG: a label beats an optimum in {file:?}");
            100.0 * excess
        };
        let beaten: Vec<f64> = results.iter().map(excess).filter(|&excess| excess > 1e-4).collect();
        let proved = results.iter().filter(|result| result["status"] == "optimal");
        let seconds: Vec<f64> = proved.map(|result| result["seconds"].as_f64().unwrap()).collect();
        println!(
            "  {}: {} of {} proved in {:.2} s; {} labels beaten, by {:.3}% on average and {:.3}% at most",
            file.file_stem().unwrap().display(),
            seconds.len(),
            results.len(),
            geometric_mean(seconds.iter().copied()),
            beaten.len(),
            beaten.iter().fold(0.0, |a, b| a + b) / beaten.len().max(1) as f64,
            beaten.iter().fold(0.0, |a, b| b.max(a))
        );
        if file.to_string_lossy().contains("vrp") && !file.to_string_lossy().contains("cvrp50") {
            count += results.len();
            times.extend(seconds);
        }
    }
    format!("{} of the variants' {count} proved; geometric mean {:.2} s", times.len(), geometric_mean(times))
}

fn backhauls(bench: &Bench) -> String {
    let (text, ..) = tourbound("info --restate --first 8", &data::path("ml4co/cvrpb100_uniform_16ins.txt"));
    let case = |(at, line)| bench.write(&format!("cvrpb100-{at}"), &serde_json::from_str(line).unwrap(), UNKNOWN);
    bench.beside_pyvrp(&text.lines().enumerate().map(case).collect::<Vec<Case>>(), bench.limit(10.0))
}

fn memory(bench: &Bench) -> String {
    let peaks = [1000, 10_000].map(|count| {
        let file = bench.folder.path().join(format!("{count}.jsonl"));
        tourbound(&format!("generate --preset kool-tsp --nodes 20 --count {count} -o"), &file);
        let (_, seconds, megabytes) =
            tourbound(&format!("solve -o {}", file.with_extension("out.jsonl").display()), &file);
        format!("{count} instances: {seconds:.1} s, {megabytes} MB")
    });
    peaks.join("; ")
}
