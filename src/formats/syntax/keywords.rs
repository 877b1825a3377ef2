//! The words of TSPLIB 95, with those that OPLib, CVRPLIB, VRPLIB and LKH-3 add: which are read, and what the others state.

use super::token::Token;
use crate::core::error::{Result, unknown};
use crate::core::metric::Metric;

const KEYWORDS: [&str; 37] = [
    "NAME",
    "COMMENT",
    "TYPE",
    "DIMENSION",
    "CAPACITY",
    "VEHICLES",
    "SALESMEN",
    "SCALE",
    "COST_LIMIT",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
    "NODE_COORD_SECTION",
    "EDGE_WEIGHT_SECTION",
    "DISPLAY_DATA_SECTION",
    "FIXED_EDGES_SECTION",
    "DEPOT_SECTION",
    "DEMAND_SECTION",
    "NODE_SCORE_SECTION",
    "DISTANCE",
    "SERVICE_TIME",
    "SERVICE_TIME_SECTION",
    "TIME_WINDOW_SECTION",
    "PICKUP_AND_DELIVERY_SECTION",
    "PICKUP_SECTION",
    "BACKHAUL_SECTION",
    "LINEHAUL_SECTION",
    "VEHICLES_MAX_DISTANCE",
    "VEHICLES_MAX_DURATION",
    "VEHICLES_DEPOT_SECTION",
    "TOUR_SECTION",
    "NODE_SEQUENCE_SECTION",
    "ROUTE_NODES",
    "ROUTE_SCORE",
    "ROUTE_COST",
    "EOF",
];

/// Keywords that state a rule which no problem here has. Ignoring one would solve another instance.
const UNMODELLED: &[(&str, &str)] = &[
    ("EDGE_DATA_FORMAT", "a list of the only usable edges"),
    ("EDGE_DATA_SECTION", "a list of the only usable edges"),
    ("RELEASE_TIME_SECTION", "release times"),
    ("PRIZE_SECTION", "optional customers"),
    ("CAPACITY_SECTION", "vehicles of different capacities"),
    ("VEHICLES_FIXED_COST_SECTION", "a fixed cost per vehicle"),
    ("VEHICLES_UNIT_DISTANCE_COST_SECTION", "vehicles of different costs"),
    ("VEHICLES_RELOAD_DEPOT_SECTION", "depots to reload at"),
    ("VEHICLES_ALLOWED_CLIENTS_SECTION", "the customers that each vehicle may serve"),
    ("MUTUALLY_EXCLUSIVE_GROUP_SECTION", "groups of which one customer is served"),
    ("CAPACITY_VOL", "a second kind of load"),
    ("DEMAND_DIMENSION", "several kinds of load"),
    ("DRAFT_LIMIT_SECTION", "a limit on the load at each node"),
    ("RISK_THRESHOLD", "a limit on the risk of each route"),
    ("ENERGY_CAPACITY", "batteries"),
    ("GTSP_SETS", "clusters of nodes"),
    ("GTSP_SET_SECTION", "clusters of nodes"),
    ("GVRP_SET_SECTION", "clusters of nodes"),
    ("CTSP_SET_SECTION", "the nodes that each salesman may visit"),
    ("REQUIRED_NODES_SECTION", "optional nodes"),
    ("GRID_SIZE", "a torus"),
];

/// Each `TYPE` that is read, with its problem.
const TYPES: &[(&str, &str)] = &[
    ("TSP", "tsp"),
    ("ATSP", "tsp"),
    ("MTSP", "mtsp"),
    ("AMTSP", "mtsp"),
    ("OP", "op"),
    ("CVRP", "cvrp"),
    ("ACVRP", "cvrp"),
    ("VRP", "cvrp"),
    ("MLP", "latency"),
    ("TRP", "latency"),
    ("TSPTW", "tsp"),
    ("TOP", "op"),
    ("DCVRP", "cvrp"),
    ("ADCVRP", "cvrp"),
    ("VRPTW", "cvrp"),
    ("CVRPTW", "cvrp"),
    ("OVRP", "cvrp"),
    ("OVRPTW", "cvrp"),
    ("MDVRP", "cvrp"),
    ("MDVRPTW", "cvrp"),
    ("VRPB", "cvrp"),
    ("VRPBTW", "cvrp"),
    ("VRPMPD", "cvrp"),
    ("VRPMPDTW", "cvrp"),
    ("MVRPB", "cvrp"),
    ("VRPSPD", "cvrp"),
    ("VRPSPDTW", "cvrp"),
];

const METRICS: [&str; 13] = [
    "EXPLICIT", "EUC_2D", "EUC_3D", "CEIL_2D", "FLOOR_2D", "EXACT_2D", "EXACT_3D", "MAN_2D", "MAN_3D", "MAX_2D",
    "MAX_3D", "ATT", "GEO",
];

/// Each is like a metric that is read, and none is a misspelling of it.
const OTHER_METRICS: [&str; 10] =
    ["XRAY1", "XRAY2", "SPECIAL", "CEIL_3D", "FLOOR_3D", "GEOM", "GEO_MEEUS", "GEOM_MEEUS", "TOR_2D", "TOR_3D"];

fn look_up(table: &[(&str, &'static str)], word: &str) -> Option<&'static str> {
    table.iter().find(|(known, _)| known.eq_ignore_ascii_case(word)).map(|entry| entry.1)
}

pub(crate) fn find(word: &str) -> Option<&'static str> {
    KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(word))
}

/// Why a word that is no keyword is refused.
pub(crate) fn refusal(word: &str) -> String {
    match look_up(UNMODELLED, word) {
        Some(rule) => format!("{} states {rule}, which tourbound does not model", word.to_uppercase()),
        None => unknown("keyword", word, KEYWORDS),
    }
}

/// The problem of a `TYPE` that is read.
pub(crate) fn problem(kind: &str) -> Option<&'static str> {
    look_up(TYPES, kind)
}

pub(crate) fn metric(name: Token) -> Result<Metric> {
    let is = |known: &&str| known.eq_ignore_ascii_case(name.text);
    if OTHER_METRICS.iter().any(is) {
        return Err(name.fault(format!("EDGE_WEIGHT_TYPE {} is not supported; give the matrix instead", name.text)));
    } else if ["EXACT_2D", "EXACT_3D"].iter().any(is) {
        return Ok(Metric::Euclidean);
    }
    name.text.parse().map_err(|_| name.fault(unknown("EDGE_WEIGHT_TYPE", name.text, METRICS)))
}
