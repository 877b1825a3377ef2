//! The fields that pose a problem. One table serves the JSON reader, the command line's flags and their help.

use std::collections::BTreeMap;

use crate::core::error::{Error, Result, unknown};
use crate::problems::collector::Collector;
use crate::problems::cvrp::Cvrp;
use crate::problems::latency::Latency;
use crate::problems::mtsp::{Mtsp, MtspObjective};
use crate::problems::op::Orienteering;
use crate::problems::periodic::Periodic;
use crate::problems::trips::Trips;
use crate::problems::tsp::Tsp;
use crate::solver::Problem;

pub(crate) struct Field {
    /// As in JSON. The flag has hyphens for underscores.
    pub(crate) name: &'static str,
    pub(crate) kind: Kind,
    pub(crate) problems: &'static [&'static str],
    pub(crate) help: &'static str,
}

impl Field {
    pub(crate) fn flag(&self) -> String {
        self.name.replace('_', "-")
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Node,
    Nodes,
    Edges,
    Count,
    Number,
    PerNode,
    Switch,
    Word,
    Limits,
    Spans,
    Dates,
    Patterns,
}

#[derive(Clone)]
pub(crate) enum Value {
    Node(usize),
    Nodes(Vec<usize>),
    Edges(Vec<(usize, usize)>),
    Count(usize),
    Number(f64),
    /// NaN where an entry is left out, as a depot's may be.
    PerNode(Vec<f64>),
    Switch(bool),
    Word(String),
    /// A row per day with an entry per agent.
    Limits(Vec<Vec<Option<f64>>>),
    /// Nodes, each with a first and a last day.
    Spans(Vec<(usize, usize, usize)>),
    /// Nodes, each with a day.
    Dates(Vec<(usize, usize)>),
    /// Lists of days for each node.
    Patterns(Vec<Vec<Vec<usize>>>),
}

const fn field(name: &'static str, kind: Kind, problems: &'static [&'static str], help: &'static str) -> Field {
    Field { name, kind, problems, help }
}

pub(crate) const FIELDS: &[Field] = &[
    field("start", Kind::Node, &["tsp", "collector", "latency"], "The first stop [default: the first node]"),
    field("end", Kind::Node, &["tsp", "op", "collector"], "The last stop [default: the start, or the depot]"),
    field("fixed_edges", Kind::Edges, &["tsp"], "Legs that the route must have"),
    field("depot", Kind::Node, &["op", "cvrp", "trips"], "Where a trip starts and ends [default: the first node]"),
    field("depots", Kind::Nodes, &["periodic", "mtsp"], "One depot per agent [default: the first node]"),
    field("limit", Kind::Number, &["op", "periodic"], "The most that one trip may take"),
    field("scores", Kind::PerNode, &["op"], "Each node's score [default: 1 per site]"),
    field("days", Kind::Count, &["periodic"], "The length of the horizon"),
    field("revisit", Kind::PerNode, &["periodic"], "Each run of this many days must hold a visit"),
    field("service", Kind::PerNode, &["periodic"], "The time that a visit takes [default: 0]"),
    field("charge_service", Kind::Switch, &["periodic"], "Whether the objective includes the service [default: true]"),
    field("since", Kind::PerNode, &["periodic"], "The days that a site has waited before day 0 [default: 0]"),
    field("limits", Kind::Limits, &["periodic"], "Each agent's limit, day after day, with - for an absence"),
    field("due", Kind::Spans, &["periodic"], "Sites to visit on a day, or on one of some days"),
    field("closed", Kind::Dates, &["periodic"], "Sites not to visit on a day"),
    field("patterns", Kind::Patterns, &["periodic"], "The lists of days to choose from, like 0+2/1+3"),
    field("objective", Kind::Word, &["mtsp"], "minmax for the longest trip, minsum for the total [default: minmax]"),
    field("allow_idle", Kind::Switch, &["mtsp"], "Whether an agent may stay at its depot [default: true]"),
    field("demands", Kind::PerNode, &["cvrp", "periodic"], "What each node takes of a vehicle's capacity"),
    field("capacity", Kind::Number, &["cvrp", "periodic"], "The most that one vehicle carries"),
    field("vehicles", Kind::Count, &["cvrp"], "The most vehicles to use [default: any number]"),
    field("trip_size", Kind::Count, &["trips"], "The most items on one trip"),
    field("counts", Kind::PerNode, &["trips"], "How many items lie at each node [default: 1]"),
    field("full_trips", Kind::Switch, &["trips"], "Whether all trips but one must be full [default: false]"),
    field(
        "weights",
        Kind::PerNode,
        &["collector", "latency"],
        "What each node weighs, or its arrival counts [default: 1]",
    ),
    field("start_weight", Kind::Number, &["collector"], "The load at the start [default: 0]"),
    field("inner", Kind::PerNode, &["collector"], "A distance added to the leg into each node [default: 0]"),
    field(
        "return_leg",
        Kind::Switch,
        &["latency"],
        "Whether the arrival back at the start counts too [default: false]",
    ),
];

/// Each name of a problem, with the one that results use.
const PROBLEMS: &[(&str, &str)] = &[
    ("tsp", "tsp"),
    ("atsp", "tsp"),
    ("op", "op"),
    ("periodic", "periodic"),
    ("ptsp", "periodic"),
    ("pmpp", "periodic"),
    ("mpmpp", "periodic"),
    ("mtsp", "mtsp"),
    ("cvrp", "cvrp"),
    ("trips", "trips"),
    ("rtsp", "trips"),
    ("collector", "collector"),
    ("tbcp", "collector"),
    ("latency", "latency"),
];

/// The usual name of a problem that may be given by another.
pub(crate) fn problem_name(name: &str) -> Result<&'static str> {
    let found = PROBLEMS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    found
        .map(|known| known.1)
        .ok_or_else(|| Error::input(unknown("problem", name, PROBLEMS.iter().map(|known| known.0))))
}

/// The fields that have been given a value. Each value is of its field's kind.
#[derive(Clone, Default)]
pub(crate) struct Fields(BTreeMap<&'static str, Value>);

/// The value of a field, if it has one.
macro_rules! get {
    ($fields:expr, $name:literal, $kind:ident) => {
        if let Some(Value::$kind(value)) = $fields.0.get($name).cloned() { Some(value) } else { None }
    };
}

impl Fields {
    pub(crate) fn set(&mut self, name: &'static str, value: Value) {
        self.0.insert(name, value);
    }

    pub(crate) fn remove(&mut self, name: &str) {
        self.0.remove(name);
    }

    /// A `limit` also takes the place of `limits`.
    pub(crate) fn extend(&mut self, others: Self) {
        if others.has("limit") {
            self.remove("limits");
        }
        self.0.extend(others.0);
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Counts the demands and the capacity in this unit, rounded down. False if either is missing.
    pub(crate) fn count_loads_in(&mut self, unit: usize) -> bool {
        let Some((demands, capacity)) = get!(self, "demands", PerNode).zip(get!(self, "capacity", Number)) else {
            return false;
        };
        let count = |load: f64| (load / unit as f64).floor();
        self.set("demands", Value::PerNode(demands.into_iter().map(count).collect()));
        self.set("capacity", Value::Number(count(capacity)));
        true
    }

    /// The depot of a problem that has one, from whichever field names it.
    pub(crate) fn home(&self) -> usize {
        let first = get!(self, "depots", Nodes).and_then(|depots| depots.first().copied());
        first.or(get!(self, "depot", Node)).or(get!(self, "start", Node)).unwrap_or(0)
    }

    /// The fields for other nodes, each given by the position that it had, if any. Fails with the name of a field that
    /// names a node that is gone, or has no entry for a new one.
    pub(crate) fn among(&self, nodes: impl IntoIterator<Item = Option<usize>>) -> Result<Self, &'static str> {
        let nodes: Vec<Option<usize>> = nodes.into_iter().collect();
        let moves: BTreeMap<_, _> = nodes.iter().copied().zip(0..nodes.len()).rev().collect();
        let node = |node: &usize| moves.get(&Some(*node)).copied();
        let narrow = |value: &Value| {
            Some(match value {
                Value::Node(one) => Value::Node(node(one)?),
                Value::Nodes(nodes) => Value::Nodes(nodes.iter().map(node).collect::<Option<_>>()?),
                Value::Edges(edges) => {
                    Value::Edges(edges.iter().map(|(a, b)| node(a).zip(node(b))).collect::<Option<_>>()?)
                }
                Value::PerNode(values) => {
                    Value::PerNode(nodes.iter().map(|&node| values.get(node?).copied()).collect::<Option<_>>()?)
                }
                Value::Spans(spans) => Value::Spans(
                    spans
                        .iter()
                        .map(|(site, first, last)| Some((node(site)?, *first, *last)))
                        .collect::<Option<_>>()?,
                ),
                Value::Dates(dates) => {
                    Value::Dates(dates.iter().map(|(site, day)| Some((node(site)?, *day))).collect::<Option<_>>()?)
                }
                Value::Patterns(lists) => {
                    Value::Patterns(nodes.iter().map(|&node| lists.get(node?).cloned()).collect::<Option<_>>()?)
                }
                other => other.clone(),
            })
        };
        self.0.iter().map(|(&name, value)| Ok((name, narrow(value).ok_or(name)?))).collect::<Result<_, _>>().map(Self)
    }

    /// The problem of this name. Fields of other problems are passed over, as a file may pose one that is not its own.
    pub(crate) fn pose(&self, problem: &str) -> Result<Problem> {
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
        Ok(match problem {
            "tsp" => Tsp { start, end, fixed_edges }.into(),
            "collector" => {
                let start_weight = get!(self, "start_weight", Number).unwrap_or(0.0);
                Collector { start, end, weights, start_weight, inner: get!(self, "inner", PerNode) }.into()
            }
            "latency" => {
                Latency { start, weights, return_leg: get!(self, "return_leg", Switch).unwrap_or(false) }.into()
            }
            "op" => Orienteering {
                depot,
                end: get!(self, "end", Node),
                limit: limit.ok_or_else(|| missing("limit"))?,
                scores: get!(self, "scores", PerNode),
            }
            .into(),
            "cvrp" => {
                let demands = get!(self, "demands", PerNode).ok_or_else(|| missing("demands"))?;
                let capacity = get!(self, "capacity", Number).ok_or_else(|| missing("capacity"))?;
                Cvrp { depot, demands, capacity, vehicles: get!(self, "vehicles", Count) }.into()
            }
            "trips" => {
                let trip_size = get!(self, "trip_size", Count).ok_or_else(|| missing("trip_size"))?;
                let counts =
                    get!(self, "counts", PerNode).map(|values| counts("counts", &values, &[depot])).transpose()?;
                Trips { depot, trip_size, counts, full_trips: get!(self, "full_trips", Switch).unwrap_or(false) }.into()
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
                Mtsp { depots, objective, allow_idle: get!(self, "allow_idle", Switch).unwrap_or(true) }.into()
            }
            _ => {
                let days = get!(self, "days", Count).ok_or_else(|| missing("days"))?;
                let (patterns, capacity) = (get!(self, "patterns", Patterns), get!(self, "capacity", Number));
                let revisit = get!(self, "revisit", PerNode).or(patterns.as_ref().map(|_| Vec::new()));
                Periodic {
                    revisit: counts("revisit", &revisit.ok_or_else(|| missing("revisit"))?, &depots)?,
                    since: get!(self, "since", PerNode).map(|values| counts("since", &values, &depots)).transpose()?,
                    service: get!(self, "service", PerNode),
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
