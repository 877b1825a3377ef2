//! From the fields to the problem that they pose. The problem takes out the fields that it uses, and the rest stay.

use super::fields::{Fields, Value, take};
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
    /// The problem of this name. A file may pose one that is not its own, so fields of other problems are no error.
    pub(crate) fn pose(&mut self, name: &str, distances: &Distances) -> Result<Problem> {
        if name != "tsp" && take!(self, "fixed_edges", Edges).is_some_and(|edges| !edges.is_empty()) {
            return Err(Error::input(format!("the instance has fixed edges, which the problem {name} does not model")));
        }
        let problem: Problem = match name {
            "tsp" => self.tsp(distances)?.into(),
            "op" => self.orienteering(distances)?.into(),
            "pctsp" => self.pctsp().into(),
            "mtsp" => self.mtsp()?.into(),
            "cvrp" => self.cvrp(distances)?.into(),
            "trips" => self.trips()?.into(),
            "collector" => self.collector().into(),
            "latency" => self.latency().into(),
            _ => self.periodic(distances)?.into(),
        };
        // These say nothing that the problem lacks: its own ends under other names, and rules that are switched off.
        let (start, end) = problem.ends(0);
        let is_moot = |&(name, value): &(&str, &Value)| match value {
            Value::Node(node) => *node == if name == "end" { end } else { start },
            Value::Nodes(nodes) => *nodes == [start],
            Value::Switch(is_on) => !is_on,
            _ => false,
        };
        let moot: Vec<&str> = self.iter().filter(is_moot).map(|(name, _)| name).collect();
        moot.into_iter().for_each(|name| _ = self.take(name));
        Ok(problem)
    }

    fn switch(&mut self, name: &str) -> bool {
        matches!(self.take(name), Some(Value::Switch(true)))
    }

    fn start(&mut self) -> usize {
        take!(self, "start", Node).unwrap_or_else(|| self.home())
    }

    fn depot(&mut self) -> usize {
        take!(self, "depot", Node).unwrap_or_else(|| self.home())
    }

    fn depots(&mut self) -> Vec<usize> {
        take!(self, "depots", Nodes).unwrap_or_else(|| vec![self.home()])
    }

    fn durations(&mut self, distances: &Distances) -> Result<Option<Distances>> {
        let nodes = distances.nodes();
        match (take!(self, "speed", Number), take!(self, "durations", Matrix)) {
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
                let times = (0..nodes * nodes).map(|at| distances.between(at / nodes, at % nodes) / speed);
                Distances::from_square(nodes, times.collect()).map(Some)
            }
        }
    }

    fn tsp(&mut self, distances: &Distances) -> Result<Tsp> {
        let start = self.start();
        let end = take!(self, "end", Node);
        let open = self.switch("open");
        let free_start = self.switch("free_start");
        if free_start && !open && end.is_none() {
            return Err(Error::input("`free_start` needs `open` or `end`"));
        }
        Ok(Tsp {
            start,
            end: end.unwrap_or(start),
            fixed_edges: take!(self, "fixed_edges", Edges).unwrap_or_default(),
            open,
            free_start,
            service: take!(self, "service", PerNode),
            windows: take!(self, "windows", Windows),
            durations: self.durations(distances)?,
        })
    }

    fn orienteering(&mut self, distances: &Distances) -> Result<Orienteering> {
        Ok(Orienteering {
            depot: self.depot(),
            end: take!(self, "end", Node),
            limit: take!(self, "limit", Number).ok_or_else(|| missing("op", "limit"))?,
            scores: take!(self, "scores", PerNode),
            agents: take!(self, "agents", Count).unwrap_or(1),
            open: self.switch("open"),
            service: take!(self, "service", PerNode),
            windows: take!(self, "windows", Windows),
            durations: self.durations(distances)?,
        })
    }

    fn pctsp(&mut self) -> Pctsp {
        Pctsp {
            depot: self.depot(),
            prizes: take!(self, "prizes", PerNode),
            penalties: take!(self, "penalties", PerNode),
            quota: take!(self, "quota", Number).unwrap_or(0.0),
        }
    }

    fn mtsp(&mut self) -> Result<Mtsp> {
        let no_agents = || Error::input("the problem mtsp needs the field `depots`, or the flag --agents or --depots");
        Ok(Mtsp {
            depots: take!(self, "depots", Nodes).ok_or_else(no_agents)?,
            objective: match take!(self, "objective", Word).as_deref() {
                None | Some("minmax") => MtspObjective::MinMax,
                Some("minsum") => MtspObjective::MinSum,
                Some(other) => return Err(Error::input(unknown("objective", other, ["minmax", "minsum"]))),
            },
            allow_idle: take!(self, "allow_idle", Switch).unwrap_or(true),
            open: self.switch("open"),
        })
    }

    fn cvrp(&mut self, distances: &Distances) -> Result<Cvrp> {
        let depots = self.depots();
        let &depot = depots.first().ok_or_else(|| Error::input("`depots` is empty"))?;
        let demands = take!(self, "demands", PerNode).unwrap_or_else(|| vec![0.0; distances.nodes()]);
        let pickups = take!(self, "pickups", PerNode);
        // Without a capacity, one vehicle can carry all that there is.
        let loads = demands.iter().chain(pickups.iter().flatten()).filter(|load| (0.0..f64::INFINITY).contains(*load));
        let capacity =
            take!(self, "capacity", Number).unwrap_or_else(|| loads.fold(0.0, |sum, load| sum + load.ceil()));
        Ok(Cvrp {
            depot,
            depots: if depots.iter().all(|&other| other == depot) { Vec::new() } else { depots },
            demands,
            capacity,
            vehicles: take!(self, "vehicles", Count),
            pickups,
            backhauls_last: self.switch("backhauls_last"),
            limit: take!(self, "limit", Number),
            distance_limit: take!(self, "distance_limit", Number),
            open: self.switch("open"),
            service: take!(self, "service", PerNode),
            windows: take!(self, "windows", Windows),
            durations: self.durations(distances)?,
        })
    }

    fn trips(&mut self) -> Result<Trips> {
        let depot = self.depot();
        Ok(Trips {
            depot,
            trip_size: take!(self, "trip_size", Count).ok_or_else(|| missing("trips", "trip_size"))?,
            counts: take!(self, "counts", PerNode).map(|values| counts("counts", &values, &[depot])).transpose()?,
            full_trips: self.switch("full_trips"),
        })
    }

    fn collector(&mut self) -> Collector {
        let start = self.start();
        Collector {
            start,
            end: take!(self, "end", Node).unwrap_or(start),
            weights: take!(self, "weights", PerNode),
            start_weight: take!(self, "start_weight", Number).unwrap_or(0.0),
            inner: take!(self, "inner", PerNode),
        }
    }

    fn latency(&mut self) -> Latency {
        Latency { start: self.start(), weights: take!(self, "weights", PerNode), return_leg: self.switch("return_leg") }
    }

    fn periodic(&mut self, distances: &Distances) -> Result<Periodic> {
        let depots = self.depots();
        let days = take!(self, "days", Count).ok_or_else(|| missing("periodic", "days"))?;
        let patterns = take!(self, "patterns", Patterns);
        let revisit = take!(self, "revisit", PerNode).or(patterns.as_ref().map(|_| Vec::new()));
        let capacity = take!(self, "capacity", Number);
        Ok(Periodic {
            revisit: counts("revisit", &revisit.ok_or_else(|| missing("periodic", "revisit"))?, &depots)?,
            since: take!(self, "since", PerNode).map(|values| counts("since", &values, &depots)).transpose()?,
            service: take!(self, "service", PerNode),
            windows: take!(self, "windows", Windows),
            durations: self.durations(distances)?,
            charge_service: take!(self, "charge_service", Switch).unwrap_or(true),
            limit: take!(self, "limit", Number),
            limits: take!(self, "limits", Limits),
            due: take!(self, "due", Spans).unwrap_or_default(),
            closed: take!(self, "closed", Dates).unwrap_or_default(),
            demands: capacity.and_then(|_| take!(self, "demands", PerNode)),
            depots,
            days,
            patterns,
            capacity,
        })
    }
}

fn missing(problem: &str, field: &str) -> Error {
    let flag = field.replace('_', "-");
    Error::input(format!("the problem {problem} needs the field `{field}`, or the flag --{flag}"))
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
