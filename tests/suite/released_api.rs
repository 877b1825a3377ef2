//! A client of the releases 56b3ee2 and 2a192e8 that uses all of their Rust API, so that a break fails to compile.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use tourbound::{
    Cancel, Collector, Cvrp, Distances, Error, Format, Instance, Latency, Merging, MethodInfo, Metric, Mtsp,
    MtspObjective, Options, Orienteering, Outcome, Pctsp, Periodic, Problem, Progress, Proof, Report, Result, Route,
    Status, Study, Summary, Trips, Tsp, Verdict, Verification,
};

/// The types have these traits.
macro_rules! implement {
    ($($kind:ty),+ => $($bounds:tt)+) => {
        const _: () = {
            const fn holds<T: $($bounds)+>() {}
            $(holds::<$kind>();)+
        };
    };
}

/// The structs have these public fields.
macro_rules! fields {
    ($($kind:ty { $($field:ident: $type:ty),+ $(,)? })+) => {
        $($(const _: fn($kind) -> $type = |it| it.$field;)+)+
    };
}

/// The functions can be called with these types.
macro_rules! signatures {
    ($($function:expr => $type:ty;)+) => {
        $(const _: $type = $function;)+
    };
}

/// What a type of plain data is.
trait Data: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static {}
impl<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static> Data for T {}

implement!(Cancel, Distances, Instance, Problem, Route, MethodInfo => Data);
implement!(Merging, Outcome, Report, Summary, Verdict, Verification => Data);
implement!(Tsp, Orienteering, Periodic, Mtsp, Cvrp, Trips, Collector, Latency => Data + Into<Problem>);
implement!(Format, Metric, MtspObjective, Proof, Status => Data + Copy + Eq);
implement!(Progress => Data + Copy);
implement!(Options, Study, Cancel => Clone + Debug + Default + Send + Sync + Unpin + 'static);
implement!(Error => std::error::Error + Send + Sync + Unpin + 'static);
implement!(Metric, Proof, Report, Status => Display);
implement!(Metric => Hash + FromStr<Err = Error>);
implement!(Route => PartialEq);
implement!(MethodInfo => serde::Serialize);
implement!(Format => clap::ValueEnum);

fields! {
    Tsp { start: usize, end: usize, fixed_edges: Vec<(usize, usize)> }
    Orienteering { depot: usize, limit: f64, scores: Option<Vec<f64>> }
    Periodic { depots: Vec<usize>, days: usize, revisit: Vec<usize>, service: Option<Vec<f64>>, limit: Option<f64> }
    Mtsp { depots: Vec<usize>, objective: MtspObjective, allow_idle: bool }
    Cvrp { depot: usize, demands: Vec<f64>, capacity: f64, vehicles: Option<usize> }
    Trips { depot: usize, trip_size: usize, counts: Option<Vec<usize>>, full_trips: bool }
    Collector { start: usize, end: usize, weights: Option<Vec<f64>>, start_weight: f64, inner: Option<Vec<f64>> }
    Latency { start: usize, weights: Option<Vec<f64>>, return_leg: bool }
    Route {
        day: Option<usize>, agent: Option<usize>, stops: Vec<usize>, cost: Option<f64>,
        paths: Option<Vec<Vec<usize>>>, arrivals: Option<Vec<f64>>,
    }
    Outcome {
        problem: String, method: String, status: Status, objective: Option<f64>, bound: Option<f64>, gap: Option<f64>,
        proof: Option<Proof>, seconds: f64, routes: Vec<Route>, found_by: Option<String>, proved_by: Option<String>,
        nodes: u64, reason: Option<String>, distances_computed: Option<usize>, merging: Option<Merging>,
        certificate: Option<String>,
    }
    Merging {
        tours: usize, edges: usize, width: Option<usize>, best_input: f64, solver: String, is_solved: bool,
        trips: Option<usize>, seconds: f64,
    }
    Progress { objective: Option<f64>, bound: Option<f64>, gap: Option<f64>, nodes: u64, seconds: f64 }
    Verdict { valid: bool, objective: Option<f64>, violations: Vec<String> }
    Verification { valid: bool, status: Status, objective: Option<f64>, bound: Option<f64>, fault: Option<String> }
    MethodInfo { name: String, problem: String, exact: bool, summary: String }
    Report { summaries: Vec<Summary>, pending: usize }
    Summary {
        method: String, instances: usize, failures: usize, mean_gap: [f64; 2], mean_valid_gap: [f64; 2], deviation: f64,
        confidence: [f64; 2], share_optimal: [f64; 2], mean_objective: f64, mean_seconds: f64,
    }
}

type Edges = &'static [(usize, usize, f64)];
type Solutions = &'static [Vec<Route>];
type Closure = fn(&Instance) -> Result<Vec<Route>, Box<dyn std::error::Error>>;

// A generic parameter is given another type here than in the test below.
signatures! {
    tourbound::solve => fn(&Instance, &Options) -> std::result::Result<Outcome, Error>;
    tourbound::merge => fn(&Instance, Solutions, usize, &Options) -> Result<Outcome>;
    tourbound::check => fn(&Instance, &[Route]) -> Verdict;
    tourbound::verify => fn(&Instance, &str) -> Result<Verification>;
    tourbound::methods => fn() -> Vec<MethodInfo>;
    tourbound::plot => fn(&Instance, &[Route]) -> String;
    tourbound::read_instance => fn(PathBuf) -> Result<Instance>;
    tourbound::parse_instance => fn(&str) -> Result<Instance>;
    tourbound::read_solution => fn(PathBuf, &Instance) -> Result<Vec<Route>>;
    tourbound::parse_solution => fn(&str, &Instance) -> Result<Vec<Route>>;
    tourbound::format_instance => fn(&Instance) -> String;
    tourbound::format_outcome => fn(&Instance, &Outcome, Format) -> Result<String>;

    Distances::from_coords => fn(Vec<Vec<f64>>, Metric) -> Result<Distances>;
    Distances::from_matrix => fn(Vec<Vec<f64>>) -> Result<Distances>;
    Distances::from_graph => fn(Edges, bool, Vec<usize>) -> Result<Distances>;
    Distances::nodes => fn(&Distances) -> usize;
    Distances::is_symmetric => fn(&Distances) -> bool;
    Distances::between => fn(&Distances, usize, usize) -> f64;
    Distances::path => fn(&Distances, usize, usize) -> Option<Vec<usize>>;

    Instance::new => fn(Distances, Problem) -> Result<Instance>;
    Instance::name => fn(&Instance) -> Option<&str>;
    Instance::warnings => fn(&Instance) -> &[String];
    Instance::distances => fn(&Instance) -> &Distances;
    Instance::problem => fn(&Instance) -> &Problem;
    Instance::label => fn(&Instance, usize) -> String;
    Problem::name => fn(&Problem) -> &'static str;

    Problem::Tsp => fn(Tsp) -> Problem;
    Problem::Orienteering => fn(Orienteering) -> Problem;
    Problem::Periodic => fn(Periodic) -> Problem;
    Problem::Mtsp => fn(Mtsp) -> Problem;
    Problem::Cvrp => fn(Cvrp) -> Problem;
    Problem::Trips => fn(Trips) -> Problem;
    Problem::Collector => fn(Collector) -> Problem;
    Problem::Latency => fn(Latency) -> Problem;
    Error::Unsupported => fn(String) -> Error;
    Error::Internal => fn(String) -> Error;

    Tsp::tour => fn() -> Tsp;
    Tsp::path => fn(usize, usize) -> Tsp;
    Orienteering::new => fn(f64) -> Orienteering;
    Periodic::new => fn(usize, Vec<usize>) -> Periodic;
    Mtsp::new => fn(Vec<usize>) -> Mtsp;
    Cvrp::new => fn(Vec<f64>, f64) -> Cvrp;
    Trips::new => fn(usize) -> Trips;
    Collector::tour => fn() -> Collector;
    Collector::path => fn(usize, usize) -> Collector;
    Latency::new => fn(usize) -> Latency;

    Route::new => fn(Vec<usize>) -> Route;
    Route::on_day => fn(Route, usize) -> Route;
    Route::by_agent => fn(Route, usize) -> Route;

    Options::new => fn() -> Options;
    Options::method => fn(Options, String) -> Options;
    Options::improve => fn(Options, Vec<String>) -> Options;
    Options::prefer => fn(Options, String) -> Options;
    Options::convex_hull => fn(Options, bool) -> Options;
    Options::outlier_threshold => fn(Options, f64) -> Options;
    Options::edges => fn(Options, f64) -> Options;
    Options::cluster_size => fn(Options, usize) -> Options;
    Options::cluster_time => fn(Options, Duration) -> Options;
    Options::runs_of => fn(Options, String) -> Options;
    Options::paths => fn(Options, bool) -> Options;
    Options::certificate => fn(Options, bool) -> Options;
    Options::time_limit => fn(Options, Duration) -> Options;
    Options::gap => fn(Options, f64) -> Options;
    Options::threads => fn(Options, usize) -> Options;
    Options::seed => fn(Options, u64) -> Options;
    Options::memory_limit => fn(Options, u64) -> Options;
    Options::warm_start => fn(Options, Vec<Route>) -> Options;
    Options::cancel => fn(Options, Cancel) -> Options;
    Options::progress => fn(Options, fn(&Progress)) -> Options;
    Cancel::new => fn() -> Cancel;
    Cancel::cancel => fn(&Cancel);
    Cancel::is_cancelled => fn(&Cancel) -> bool;

    Study::new => fn() -> Study;
    Study::read => fn(PathBuf) -> Result<Study>;
    Study::instances => fn(Study, Vec<Instance>) -> Study;
    Study::method => fn(Study, String, Options) -> Study;
    Study::closure => fn(Study, String, Closure) -> Study;
    Study::reference => fn(Study, Options) -> Study;
    Study::limits => fn(Study, &Options) -> Study;
    Study::shard => fn(Study, usize, usize) -> Study;
    Study::run => fn(&Study, PathBuf) -> Result<Report>;
}

const _: [Format; 5] = [Format::Text, Format::Json, Format::Tour, Format::Sol, Format::Csv];
const _: [Status; 4] = [Status::Optimal, Status::Feasible, Status::Infeasible, Status::Unknown];
const _: [Proof; 2] = [Proof::Exact, Proof::Floating];
const _: [MtspObjective; 2] = [MtspObjective::MinMax, MtspObjective::MinSum];
const _: [Metric; 11] = {
    use Metric::*;
    [Euclidean, Haversine, Euc2d, Euc3d, Ceil2d, Man2d, Man3d, Max2d, Max3d, Att, Geo]
};

// The release 2a192e8 added the following.
type PerNode = Option<Vec<f64>>;
type Windows = Option<Vec<[f64; 2]>>;

implement!(Pctsp => Data + Into<Problem>);

fields! {
    Tsp { open: bool, free_start: bool, service: PerNode, windows: Windows, durations: Option<Distances> }
    Orienteering {
        end: Option<usize>, agents: usize, open: bool, service: PerNode, windows: Windows, durations: Option<Distances>,
    }
    Pctsp { depot: usize, prizes: PerNode, penalties: PerNode, quota: f64 }
    Periodic {
        limits: Option<Vec<Vec<Option<f64>>>>, since: Option<Vec<usize>>, due: Vec<(usize, usize, usize)>,
        closed: Vec<(usize, usize)>, patterns: Option<Vec<Vec<Vec<usize>>>>, demands: PerNode, capacity: Option<f64>,
        charge_service: bool, windows: Windows, durations: Option<Distances>,
    }
    Mtsp { open: bool }
    Cvrp {
        depots: Vec<usize>, pickups: PerNode, backhauls_last: bool, limit: Option<f64>, distance_limit: Option<f64>,
        open: bool, service: PerNode, windows: Windows, durations: Option<Distances>,
    }
    Route { loads: Option<Vec<f64>> }
    Verification { finished: bool }
}

signatures! {
    tourbound::verify_within => fn(&Instance, &str, &Options) -> Result<Verification>;
    Problem::Pctsp => fn(Pctsp) -> Problem;
    Pctsp::new => fn(f64) -> Pctsp;
}

const _: Format = Format::Geojson;
const _: [Metric; 2] = [Metric::Floor2d, Metric::Dimacs];

#[test]
fn arrays_slices_and_closures_serve_as_arguments() -> Result<()> {
    let line = [
        Distances::from_coords((0..3).map(|at| [f64::from(at), 0.0]), Metric::Euc2d)?,
        Distances::from_matrix([[0.0, 1.0, 2.0], [1.0, 0.0, 1.0], [2.0, 1.0, 0.0]])?,
        Distances::from_graph(&[(0, 1, 1.0), (1, 2, 1.0)], false, [0, 1, 2])?,
    ];
    let [first, second, third] = line;
    let instances = [
        Instance::new(first, Periodic::new(1, [1; 3]))?,
        Instance::new(second, Mtsp::new([0]))?,
        Instance::new(third, Cvrp::new([0.0, 1.0, 1.0], 2.0))?,
    ];
    let (cancel, stops, folder) = (Cancel::new(), [0, 1, 2, 0], tempfile::tempdir().unwrap());
    let options = Options::new().method("savings").improve(["2-opt"]).warm_start([Route::new(&stops[..])]);
    let options = options.progress(move |_| cancel.cancel());
    assert_eq!(tourbound::solve(&instances[2], &options)?.objective, Some(4.0));
    assert!(tourbound::solve(&instances[2], &options.prefer("cheapest-tour").runs_of("sweep")).is_err());

    let study = Study::new().instances(instances).method("ours", Options::new());
    let report = study.closure("theirs", move |_| Err(format!("{stops:?}").into())).run(folder.path())?;
    assert_eq!((report.summaries[0].mean_objective, report.summaries[1].failures), (4.0, 3));
    Ok(())
}

#[test]
fn errors_can_be_taken_apart() {
    let Err(Error::Io { path, source, .. }) = tourbound::read_instance("absent.json") else { panic!() };
    assert_eq!((path, source.kind()), (PathBuf::from("absent.json"), std::io::ErrorKind::NotFound));
    let Err(Error::Input { file, line, cause, .. }) = Study::read("Cargo.toml") else { panic!() };
    let (file, line, cause): (Option<String>, Option<usize>, String) = (file, line, cause);
    assert!(file.as_deref() == Some("Cargo.toml") && line.is_some() && cause.contains("unknown field"), "{cause}");
}
