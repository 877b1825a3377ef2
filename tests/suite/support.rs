//! Seeded awkward instances, and ways to run the library and the command on them.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};
use tourbound::bindings::unaided;
use tourbound::{Instance, Options, Outcome, Proof, Status};

pub type Random = rand_chacha::ChaCha8Rng;

/// Runs `case` on each seed. `TOURBOUND_SEEDS=50` runs fifty times as many.
pub fn for_seeds(count: u64, case: impl Fn(&mut Random)) {
    let factor = std::env::var("TOURBOUND_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).for_each(|seed| case(&mut Random::seed_from_u64(seed)));
}

pub fn plane(random: &mut Random, nodes: usize, side: u32) -> Vec<[u32; 2]> {
    (0..nodes).map(|_| [0; 2].map(|_| random.random_range(0..side))).collect()
}

/// An instance with distances only, of a kind that breaks careless solvers: ties, coincident points, asymmetry, no
/// triangle inequality, forbidden arcs, decimals, reals, or small differences on top of large costs.
pub fn awkward(random: &mut Random, nodes: usize) -> Value {
    let kind = random.random_range(0..10);
    if kind < 4 {
        let (metric, side) = [("euc2d", 100), ("euc2d", 4), ("euclidean", 30), ("haversine", 60)][kind];
        return json!({"metric": metric, "coords": plane(random, nodes, side)});
    }
    let (is_symmetric, forbidden) = (random.random_bool(0.5), [0.0, 0.0, 0.2, 0.5][random.random_range(0..4)]);
    let mut matrix = vec![vec![Some(0.0); nodes]; nodes];
    for (from, to) in (0..nodes).flat_map(|from| (0..nodes).map(move |to| (from, to))).filter(|(from, to)| from != to) {
        let distance = match kind {
            4 => f64::from(random.random_range(0..3)),
            5 => f64::from(random.random_range(0..1000)) / 100.0,
            6 => random.random_range(0.0..1.0),
            7 => 1e9 + f64::from(random.random_range(0..20)),
            _ => f64::from(random.random_range(0..15_i32).pow(2)),
        };
        let distance = Some(distance).filter(|_| !random.random_bool(forbidden));
        matrix[from][to] = if is_symmetric && to < from { matrix[to][from] } else { distance };
    }
    json!({ "matrix": matrix })
}

/// About this share of the optimal tour of some distances: a whole number where that is not tiny.
pub fn some_limit(distances: &Value, share: f64) -> f64 {
    let limit = share * solve(&instance(distances), "auto").objective.unwrap_or(100.0);
    if limit > 4.0 { limit.round() } else { limit }
}

/// Every round trip through some of the sites, the empty one included.
pub fn round_trips(depot: usize, sites: &[usize]) -> Vec<Vec<usize>> {
    let mut trips = vec![vec![depot, depot]];
    for (at, &first) in sites.iter().enumerate() {
        let rests = round_trips(depot, &[&sites[..at], &sites[at + 1..]].concat());
        trips.extend(rests.into_iter().map(|rest| [&[depot, first], &rest[1..]].concat()));
    }
    trips
}

pub fn instance(document: &Value) -> Instance {
    tourbound::parse_instance(&document.to_string()).unwrap_or_else(|error| panic!("{error}: {document}"))
}

pub fn solve(instance: &Instance, method: &str) -> Outcome {
    tourbound::solve(instance, &Options::new().method(method).threads(1)).unwrap()
}

pub fn methods(problem: &str, exact: bool) -> Vec<String> {
    let methods = tourbound::methods().into_iter().filter(|method| method.problem == problem && method.exact == exact);
    methods.map(|method| method.name).collect()
}

pub fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= if a.fract() == 0.0 && b.fract() == 0.0 { 0.0 } else { 1e-8 * a.abs() }
}

fn has_huge_costs(instance: &Instance) -> bool {
    let distances = instance.distances();
    (0..distances.nodes())
        .any(|from| (0..distances.nodes()).any(|to| (1e9..f64::INFINITY).contains(&distances.between(from, to))))
}

/// Holds each of these methods to the optimum, where `None` means infeasible: as a user runs it, and unaided, which
/// is with heuristics that find nothing and without the shortcuts for small instances.
pub fn assert_proves(document: &Value, methods: &[impl AsRef<str>], optimum: Option<f64>) {
    let instance = instance(document);
    if methods.iter().any(|method| method.as_ref() == "auto") {
        assert_certifies(&instance, optimum);
    }
    let runs = methods.iter().map(AsRef::as_ref).flat_map(|method| [(method, false), (method, true)]);
    for ((method, is_unaided), threads) in runs.zip([2, 1, 1].into_iter().cycle()) {
        let options = Options::new().method(method).threads(threads);
        let outcome = tourbound::solve(&instance, &if is_unaided { unaided(options) } else { options });
        let context =
            format!("{method} (unaided: {is_unaided}) on {document} should give {optimum:?}, not {outcome:?}");
        let outcome = outcome.expect(&context);
        let Some(optimum) = optimum else {
            assert_eq!((outcome.status, outcome.bound), (Status::Infeasible, None), "{context}");
            continue;
        };
        // Where lengths near 1e9 stand in its rows, HiGHS cannot tell units apart, and the MILP has to say so.
        let is_coarse =
            outcome.proof == Some(Proof::Floating) && instance.problem().name() != "tsp" && has_huge_costs(&instance);
        if is_coarse && outcome.status == Status::Feasible {
            let (objective, bound) = (outcome.objective.unwrap(), outcome.bound.unwrap());
            assert!((objective.min(bound)..=objective.max(bound)).contains(&optimum), "{context}");
            assert!(outcome.reason.is_some_and(|reason| reason.contains("tolerances")), "{context}");
            continue;
        }
        assert_eq!(outcome.status, Status::Optimal, "{context}");
        assert!(is_close(outcome.objective.unwrap(), optimum), "{context}");
        assert!((outcome.bound.unwrap() - optimum).abs() <= 1e-6 * optimum, "{context}");
        let verdict = tourbound::check(&instance, &outcome.routes);
        assert!(verdict.valid && verdict.objective == outcome.objective, "{context}");
    }
}

/// Solves with a certificate, and holds the verifier to the same result.
#[track_caller]
pub fn certified(instance: &Instance, options: Options) -> (Outcome, String) {
    let stated = || tourbound::format_instance(instance);
    let mut outcome = tourbound::solve(instance, &options.certificate(true))
        .unwrap_or_else(|error| panic!("{error} on {}", stated()));
    let certificate = outcome.certificate.take().unwrap();
    let verified = tourbound::verify(instance, &certificate).unwrap();
    let context = || format!("{verified:?} against {outcome:?} on {}", stated());
    assert!(
        verified.valid && (verified.status, verified.objective) == (outcome.status, outcome.objective),
        "{}",
        context()
    );
    assert!(outcome.bound.is_none_or(|bound| is_close(bound, verified.bound.unwrap())), "{}", context());
    (outcome, certificate)
}

/// The optimum is certified, and the verifier vouches for no better bound, whichever numbers of the proof are changed.
pub fn assert_certifies(instance: &Instance, optimum: Option<f64>) {
    let stated = tourbound::format_instance(instance);
    let random = &mut Random::seed_from_u64(stated.bytes().map(u64::from).sum());
    let options = Options::new().threads(random.random_range(1..3));
    let (outcome, text) = certified(instance, if random.random_bool(0.5) { unaided(options) } else { options });
    let Some(optimum) = optimum else { return assert_eq!(outcome.status, Status::Infeasible, "{stated}") };
    assert!(
        outcome.status == Status::Optimal && is_close(outcome.objective.unwrap(), optimum),
        "{outcome:?} on {stated}"
    );
    crate::forging::assert_rejects_forgeries(instance, &text, random);
}

/// Every heuristic of the problem claims no proof, and whatever it returns is valid.
pub fn assert_heuristics_are_honest(document: &Value) {
    let instance = instance(document);
    for method in methods(instance.problem().name(), false) {
        if ["sweep", "divide-and-conquer"].contains(&method.as_str()) && document["coords"].is_null() {
            continue;
        }
        let outcome = solve(&instance, &method);
        assert!(matches!(outcome.status, Status::Feasible | Status::Unknown), "{method} on {document}");
        assert_eq!((outcome.bound, outcome.proof), (None, None), "{method} on {document}");
        assert!(outcome.status == Status::Unknown || tourbound::check(&instance, &outcome.routes).valid);
    }
}

pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("not JSON: {}{}", self.out, self.err))
    }

    #[track_caller]
    pub fn assert_refuses(&self, cause: &str) {
        assert!(
            self.code == 2 && self.err.contains(cause),
            "wanted `{cause}`, got {}: {}{}",
            self.code,
            self.out,
            self.err
        );
    }
}

/// The command with these arguments, split at spaces, in the project's folder.
pub fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tourbound"));
    command.args(arguments.split_whitespace()).current_dir(env!("CARGO_MANIFEST_DIR"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn run(arguments: &str, input: &str) -> Run {
    finish(&mut command(arguments), input.as_bytes())
}

/// A line of `sh` in this folder, with the command on its path.
pub fn shell(line: &str, folder: &Path) -> Run {
    let binaries = Path::new(env!("CARGO_BIN_EXE_tourbound")).parent().unwrap().display();
    let mut shell = Command::new("sh");
    shell.args(["-c", line]).current_dir(folder).env("PATH", format!("{binaries}:{}", std::env::var("PATH").unwrap()));
    finish(shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), b"")
}

pub fn finish(command: &mut Command, input: &[u8]) -> Run {
    let mut child = command.spawn().unwrap();
    // The command may exit without reading.
    let _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}
