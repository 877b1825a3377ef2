//! Every method under a time limit and a memory limit, on instances far too large for it.

use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::harness::{Bench, Suite};

pub const SUITES: &[Suite] = &[("limits", limits)];

const SECONDS: f64 = 0.5;
const MEGABYTES: u64 = 200;

/// Each problem with ten times the nodes that its exact methods and its heuristics are usually given.
const SIZES: [(&str, [usize; 2]); 8] = [
    ("tsp", [3000, 100_000]),
    ("op", [1000, 10_000]),
    ("periodic", [250, 5000]),
    ("mtsp", [400, 10_000]),
    ("cvrp", [700, 10_000]),
    ("trips", [500, 10_000]),
    ("collector", [500, 50_000]),
    ("latency", [500, 50_000]),
];

fn limits(bench: &Bench) -> String {
    let tourbound = |arguments: String| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tourbound"));
        command.args(arguments.split(' ')).current_dir(bench.folder.path()).stdout(Stdio::null()).stderr(Stdio::null());
        command.spawn().unwrap().wait4().unwrap()
    };
    let (mut runs, mut refusals, mut latest, mut largest) = (0, 0, (0.0, String::new()), (0, String::new()));
    for (problem, [exact, heuristic]) in SIZES {
        let methods = tourbound::methods().into_iter().filter(|method| method.problem == problem);
        // The small size is for the methods that refuse the others.
        let sized = methods.flat_map(|method| {
            let sizes = if method.exact { vec![24, exact / 4, exact] } else { vec![heuristic] };
            let sizes = sizes.into_iter().chain((method.name == "auto").then_some(heuristic));
            sizes.map(move |nodes| (method.name.clone(), nodes))
        });
        for (method, nodes) in sized {
            assert!(
                tourbound(format!("generate --problem {problem} --nodes {nodes} --side 100000 -o case.json"))
                    .status
                    .success()
            );
            let (run, started) = (format!("{problem} {method} on {nodes} nodes"), Instant::now());
            let usage = tourbound(format!(
                "solve case.json --method {method} --time-limit {SECONDS} --memory-limit {MEGABYTES}M"
            ));
            let (late, megabytes) = (started.elapsed().as_secs_f64() - SECONDS, usage.rusage.maxrss >> 20);
            assert!(matches!(usage.status.code(), Some(0 | 2 | 4)), "{run}: {}", usage.status);
            println!("  {run:<60} {late:6.2} s late {megabytes:5} MB  {}", usage.status);
            (runs, refusals) = (runs + 1, refusals + usize::from(usage.status.code() == Some(2)));
            latest = if late > latest.0 { (late, run.clone()) } else { latest };
            largest = largest.max((megabytes, run));
        }
    }
    format!(
        "{runs} runs under {SECONDS} s and {MEGABYTES} MB, {refusals} refused; at most {:.2} s late ({}) and {} MB ({})",
        latest.0, latest.1, largest.0, largest.1
    )
}
