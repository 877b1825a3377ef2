//! From the fields to the problem that they pose.

use super::fields::{Fields, Value, get};
use crate::core::distances::Distances;
use crate::core::error::{Error, Result, unknown};
use crate::problems::collector::Collector;
use crate::problems::cvrp::Cvrp;
use crate::problems::latency::Latency;
use crate::problems::mtsp::{Mtsp, MtspObjective};
use crate::problems::op::Orienteering;
use crate::problems::pctsp::Pctsp;
use crate::problems::periodic::Periodic;
use crate::problems::trips::Trips;
use crate::problems::tsp::Tsp;
use crate::solver::Problem;

/// A speed becomes a matrix, and one of more nodes would take gigabytes.
const MOST_TIMED_NODES: usize = 10_000;

impl Fields {
    fn durations(&self, distances: &Distances) -> Result<Option<Distances>> {
        let nodes = distances.nodes();
        match (get!(self, "speed", Number), get!(self, "durations", Matrix)) {
            (None, durations) => Ok(durations),
            (Some(_), Some(_)) => Err(Error::input("give `speed` or `durations`, not both")),
            (Some(speed), _) if !speed.is_finite() || speed <= 0.0 => {
                Err(Error::input(format!("`speed` is {speed}, but must be more than 0")))
            }
            (Some(1.0), _) => Ok(None),
            _ if nodes > MOST_TIMED_NODES => {
                Err(Error::input(format!("`speed` takes at most {MOST_TIMED_NODES} nodes")))
            }
            (Some(speed), _) => {
                distances.roads().iter().for_each(|roads| (0..nodes).for_each(|from| roads.fill_row(from)));
                Distances::from_square(
                    nodes,
                    (0..nodes * nodes).map(|at| distances.between(at / nodes, at % nodes) / speed).collect(),
                )
                .map(Some)
            }
        }
    }

    /// The problem of this name. Fields of other problems are passed over, as a file may pose one that is not its own.
    pub(crate) fn pose(&self, problem: &str, distances: &Distances) -> Result<Problem> {
        let missing = |name: &str| {
            let flag = name.replace('_', "-");
            Error::input(format!("the problem {problem} needs the field `{name}`, or the flag --{flag}"))
        };
        let fixed_edges = get!(self, "fixed_edges", Edges).unwrap_or_default();
        if problem != "tsp" && !fixed_edges.is_empty() {
            return Err(Error::input(format!(
                "the instance has fixed edges, which the problem {problem} does not model"
            )));
        }
        let (limit, depots) = (get!(self, "limit", Number), get!(self, "depots", Nodes).unwrap_or(vec![self.home()]));
        let depot = get!(self, "depot", Node).unwrap_or(self.home());
        let start = get!(self, "start", Node).unwrap_or(self.home());
        let (end, weights) = (get!(self, "end", Node).unwrap_or(start), get!(self, "weights", PerNode));
        let switch = |name: &str| matches!(self.get(name), Some(Value::Switch(true)));
        let (open, service, windows) = (switch("open"), get!(self, "service", PerNode), get!(self, "windows", Windows));
        let durations = || self.durations(distances);
        Ok(match problem {
            "tsp" if switch("free_start") && !open && !self.has("end") => {
                return Err(Error::input("`free_start` needs `open` or `end`"));
            }
            "tsp" => Tsp {
                start,
                end,
                fixed_edges,
                open,
                free_start: switch("free_start"),
                service,
                windows,
                durations: durations()?,
            }
            .into(),
            "pctsp" => Pctsp {
                depot,
                prizes: get!(self, "prizes", PerNode),
                penalties: get!(self, "penalties", PerNode),
                quota: get!(self, "quota", Number).unwrap_or(0.0),
            }
            .into(),
            "collector" => {
                let start_weight = get!(self, "start_weight", Number).unwrap_or(0.0);
                Collector { start, end, weights, start_weight, inner: get!(self, "inner", PerNode) }.into()
            }
            "latency" => Latency { start, weights, return_leg: switch("return_leg") }.into(),
            "op" => Orienteering {
                depot,
                end: get!(self, "end", Node),
                limit: limit.ok_or_else(|| missing("limit"))?,
                scores: get!(self, "scores", PerNode),
                agents: get!(self, "agents", Count).unwrap_or(1),
                open,
                service,
                windows,
                durations: durations()?,
            }
            .into(),
            "cvrp" => {
                let demands = get!(self, "demands", PerNode).ok_or_else(|| missing("demands"))?;
                let capacity = get!(self, "capacity", Number).ok_or_else(|| missing("capacity"))?;
                let is_shared = depots.iter().all(|&other| other == depots[0]);
                if depots.is_empty() {
                    return Err(Error::input("`depots` is empty"));
                }
                Cvrp {
                    depot: depots[0],
                    depots: if is_shared { Vec::new() } else { depots },
                    demands,
                    capacity,
                    vehicles: get!(self, "vehicles", Count),
                    pickups: get!(self, "pickups", PerNode),
                    backhauls_last: switch("backhauls_last"),
                    limit,
                    distance_limit: get!(self, "distance_limit", Number),
                    open,
                    service,
                    windows,
                    durations: durations()?,
                }
                .into()
            }
            "trips" => {
                let trip_size = get!(self, "trip_size", Count).ok_or_else(|| missing("trip_size"))?;
                let counts =
                    get!(self, "counts", PerNode).map(|values| counts("counts", &values, &[depot])).transpose()?;
                Trips { depot, trip_size, counts, full_trips: switch("full_trips") }.into()
            }
            "mtsp" => {
                if !self.has("depots") {
                    return Err(Error::input(
                        "the problem mtsp needs the field `depots`, or the flag --agents or --depots",
                    ));
                }
                let objective = match get!(self, "objective", Word).as_deref() {
                    None | Some("minmax") => MtspObjective::MinMax,
                    Some("minsum") => MtspObjective::MinSum,
                    Some(other) => return Err(Error::input(unknown("objective", other, ["minmax", "minsum"]))),
                };
                Mtsp { depots, objective, allow_idle: get!(self, "allow_idle", Switch).unwrap_or(true), open }.into()
            }
            _ => {
                let days = get!(self, "days", Count).ok_or_else(|| missing("days"))?;
                let (patterns, capacity) = (get!(self, "patterns", Patterns), get!(self, "capacity", Number));
                let revisit = get!(self, "revisit", PerNode).or(patterns.as_ref().map(|_| Vec::new()));
                Periodic {
                    revisit: counts("revisit", &revisit.ok_or_else(|| missing("revisit"))?, &depots)?,
                    since: get!(self, "since", PerNode).map(|values| counts("since", &values, &depots)).transpose()?,
                    service,
                    windows,
                    durations: durations()?,
                    charge_service: get!(self, "charge_service", Switch).unwrap_or(true),
                    limits: get!(self, "limits", Limits),
                    due: get!(self, "due", Spans).unwrap_or_default(),
                    closed: get!(self, "closed", Dates).unwrap_or_default(),
                    demands: get!(self, "demands", PerNode).filter(|_| capacity.is_some()),
                    depots,
                    days,
                    limit,
                    patterns,
                    capacity,
                }
                .into()
            }
        })
    }
}

/// Whole numbers, one per node. A depot's entry may be anything.
fn counts(field: &str, values: &[f64], depots: &[usize]) -> Result<Vec<usize>> {
    let count = |(node, &value): (usize, &f64)| match value {
        0.0.. if value.fract() == 0.0 => Ok(value as usize),
        _ if depots.contains(&node) => Ok(0),
        _ => Err(Error::input(format!("{field}[{node}] is {value}, but must be a whole number"))),
    };
    values.iter().enumerate().map(count).collect()
}
