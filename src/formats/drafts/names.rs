//! The names of problems: ours, and those of the literature that we do not solve.

use crate::core::error::{Error, Result, excerpt, unknown};
use crate::core::spelling::folded;

/// Each name of a problem, with the one that results use.
const PROBLEMS: &[(&str, &str)] = &[
    ("tsp", "tsp"),
    ("atsp", "tsp"),
    ("tsptw", "tsp"),
    ("op", "op"),
    ("top", "op"),
    ("pctsp", "pctsp"),
    ("periodic", "periodic"),
    ("ptsp", "periodic"),
    ("pmpp", "periodic"),
    ("mpmpp", "periodic"),
    ("mtsp", "mtsp"),
    ("cvrp", "cvrp"),
    ("vrp", "cvrp"),
    ("vrptw", "cvrp"),
    ("ovrp", "cvrp"),
    ("mdvrp", "cvrp"),
    ("trips", "trips"),
    ("rtsp", "trips"),
    ("collector", "collector"),
    ("tbcp", "collector"),
    ("latency", "latency"),
];

/// Problems that we solve under another name, each with the way to pose it.
const POSED_OTHERWISE: &[(&str, &str)] = &[
    ("cvrptw mdvrptw", "`cvrp` with `windows`"),
    ("vrpb vrpspd vrpmpd", "`cvrp` with `pickups`"),
    ("dcvrp vrpl", "`cvrp` with a `limit` or a `distance_limit`"),
    ("acvrp", "`cvrp` with a matrix"),
    ("pvrp", "`periodic` with `patterns` and a `capacity`"),
    ("optw toptw", "`op` with `windows`"),
    ("mlp trp", "`latency`"),
];

/// Problems that we do not solve, each with what it is.
const UNSOLVED: &[(&str, &str)] = &[
    ("gtsp agtsp", "the generalised TSP, which visits one node of each cluster"),
    ("gvrp cluvrp", "vehicle routing through clusters"),
    ("sdvrp", "vehicle routing with split deliveries, or with site dependencies"),
    ("pdp pdtsp 1pdtsp tsppd pdptw pdvrp vrppd", "pickup and delivery, which takes loads from one site to another"),
    ("darp", "the dial-a-ride problem"),
    ("hvrp hfvrp hcvrp fsmvrp", "vehicle routing with a mixed fleet"),
    ("mtvrp mtvrptw", "vehicle routing with several trips for each vehicle"),
    ("evrp evrptw", "the routing of electric vehicles"),
    ("ccvrp", "vehicle routing with the least sum of arrival times"),
    ("carp cpp rpp", "arc routing"),
    ("lrp", "location routing"),
    ("irp", "inventory routing"),
    ("sop", "sequential ordering"),
    ("hcp", "the search for a Hamiltonian cycle"),
    ("btsp", "the bottleneck TSP"),
    ("ctsp", "the coloured or the clustered TSP"),
    ("spctsp", "the prize-collecting TSP with stochastic prizes"),
    ("svrp", "stochastic vehicle routing"),
    ("tdtsp tdvrp", "routing with travel times that depend on the time of day"),
];

fn look_up(table: &[(&str, &'static str)], name: &str) -> Option<&'static str> {
    let name = folded(name);
    table.iter().find(|(names, _)| names.split(' ').any(|known| known == name)).map(|entry| entry.1)
}

/// What a problem is that we know and do not solve.
pub(crate) fn unsolved(name: &str) -> Option<&'static str> {
    look_up(UNSOLVED, name)
}

/// The usual name of a problem that may be given by another.
pub(crate) fn problem_name(name: &str) -> Result<&'static str> {
    let found = PROBLEMS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    found.map(|known| known.1).ok_or_else(|| Error::input(refusal(name)))
}

fn refusal(name: &str) -> String {
    let known = PROBLEMS.iter().map(|known| known.0);
    // The field's abbreviations differ by a letter, so a near one is another problem and no misspelling.
    let is_abbreviation = ["tsp", "vrp", "op"].iter().any(|stem| folded(name).contains(stem));
    if let Some(meaning) = unsolved(name) {
        format!("`{name}` is {meaning}, and tourbound does not solve that")
    } else if let Some(way) = look_up(POSED_OTHERWISE, name) {
        format!("`{name}` is posed as the problem {way}")
    } else if is_abbreviation {
        format!("unknown problem `{}`; the choices are {}", excerpt(name), known.collect::<Vec<_>>().join(", "))
    } else {
        unknown("problem", name, known)
    }
}
