//! The fields that pose a problem. One table serves the JSON reader, the command line's flags and their help.

use std::collections::BTreeMap;

use crate::core::distances::Distances;

pub(crate) struct Field {
    /// As in JSON. The flag has hyphens for underscores.
    pub(crate) name: &'static str,
    pub(crate) kind: Kind,
    pub(crate) problems: &'static [&'static str],
    pub(crate) help: &'static str,
}

impl Field {
    pub(crate) fn named(name: &str) -> Option<&'static Self> {
        FIELDS.iter().find(|field| field.name == name)
    }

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
    Windows,
    Matrix,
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
    /// An earliest and a latest time for each node.
    Windows(Vec<[f64; 2]>),
    Matrix(Distances),
}

const fn field(name: &'static str, kind: Kind, problems: &'static [&'static str], help: &'static str) -> Field {
    Field { name, kind, problems, help }
}

/// The problems whose routes have times.
const TIMED: &[&str] = &["periodic", "tsp", "op", "cvrp"];

pub(crate) const FIELDS: &[Field] = &[
    field("start", Kind::Node, &["tsp", "collector", "latency"], "The first stop [default: the first node]"),
    field("end", Kind::Node, &["tsp", "op", "collector"], "The last stop [default: the start, or the depot]"),
    field("fixed_edges", Kind::Edges, &["tsp"], "Legs that the route must have"),
    field(
        "open",
        Kind::Switch,
        &["tsp", "op", "mtsp", "cvrp"],
        "Whether a route ends at its last site [default: false]",
    ),
    field(
        "free_start",
        Kind::Switch,
        &["tsp"],
        "Whether the route may start anywhere; needs --open or --end [default: false]",
    ),
    field(
        "depot",
        Kind::Node,
        &["op", "cvrp", "trips", "pctsp"],
        "Where a trip starts and ends [default: the first node]",
    ),
    field(
        "depots",
        Kind::Nodes,
        &["periodic", "mtsp", "cvrp"],
        "One depot per agent, or the depots of a cvrp [default: the first node]",
    ),
    field("agents", Kind::Count, &["op"], "The most routes [default: 1]"),
    field("limit", Kind::Number, &["op", "periodic", "cvrp"], "The most travel time and service on one trip"),
    field("distance_limit", Kind::Number, &["cvrp"], "The most length of one trip"),
    field("windows", Kind::Windows, TIMED, "When each service may start, like 0-90 or 08:30-12:00"),
    field("durations", Kind::Matrix, TIMED, "The travel times: a file, or rows like 0,4/5,0 [default: the distances]"),
    field("speed", Kind::Number, TIMED, "In place of durations: the distance covered in a unit of time"),
    field("scores", Kind::PerNode, &["op"], "Each node's score [default: 1 per site]"),
    field("days", Kind::Count, &["periodic"], "The length of the horizon"),
    field("revisit", Kind::PerNode, &["periodic"], "Each run of this many days must hold a visit"),
    field("service", Kind::PerNode, TIMED, "The time that a visit takes [default: 0]"),
    field("charge_service", Kind::Switch, &["periodic"], "Whether the objective includes the service [default: true]"),
    field("since", Kind::PerNode, &["periodic"], "The days that a site has waited before day 0 [default: 0]"),
    field("limits", Kind::Limits, &["periodic"], "Each agent's limit, day after day, with - for an absence"),
    field("due", Kind::Spans, &["periodic"], "Sites to visit on a day, or on one of some days"),
    field("closed", Kind::Dates, &["periodic"], "Sites not to visit on a day"),
    field("patterns", Kind::Patterns, &["periodic"], "The lists of days to choose from, like 0+2/1+3"),
    field("objective", Kind::Word, &["mtsp"], "minmax for the longest trip, minsum for the total [default: minmax]"),
    field("allow_idle", Kind::Switch, &["mtsp"], "Whether an agent may stay at its depot [default: true]"),
    field("demands", Kind::PerNode, &["cvrp", "periodic"], "What each node takes of a vehicle's capacity [default: 0]"),
    field("capacity", Kind::Number, &["cvrp", "periodic"], "The most that one vehicle carries [default: any load]"),
    field("vehicles", Kind::Count, &["cvrp"], "The most vehicles at each depot [default: any number]"),
    field("pickups", Kind::PerNode, &["cvrp"], "The load that is taken back from each node [default: 0]"),
    field("backhauls_last", Kind::Switch, &["cvrp"], "Whether a trip delivers before it picks up [default: false]"),
    field("prizes", Kind::PerNode, &["pctsp"], "What each site adds towards the quota [default: 1]"),
    field("penalties", Kind::PerNode, &["pctsp"], "What it costs to leave each site out [default: 0]"),
    field("quota", Kind::Number, &["pctsp"], "The least sum of prizes [default: 0]"),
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

/// The fields that have been given a value. Each value is of its field's kind.
#[derive(Clone, Default)]
pub(crate) struct Fields(BTreeMap<&'static str, Value>);

/// The value of a field, if it has one.
macro_rules! get {
    ($fields:expr, $name:literal, $kind:ident) => {
        if let Some(Value::$kind(value)) = $fields.get($name).cloned() { Some(value) } else { None }
    };
}
pub(super) use get;

/// Takes out the value of a field, if it has one.
macro_rules! take {
    ($fields:expr, $name:literal, $kind:ident) => {
        if let Some(Value::$kind(value)) = $fields.take($name) { Some(value) } else { None }
    };
}
pub(super) use take;

impl Fields {
    pub(crate) fn set(&mut self, name: &'static str, value: Value) {
        self.0.insert(name, value);
    }

    pub(crate) fn take(&mut self, name: &str) -> Option<Value> {
        self.0.remove(name)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&'static str, &Value)> {
        self.0.iter().map(|(&name, value)| (name, value))
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    /// A field also takes the place of any that says the same in another way.
    pub(crate) fn extend(&mut self, others: Self) {
        for (name, rival) in [("limit", "limits"), ("depot", "depots"), ("speed", "durations"), ("durations", "speed")]
        {
            if others.has(name) {
                self.take(rival);
            }
        }
        self.0.extend(others.0);
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Whether some node has an amount above 0 in this field.
    pub(crate) fn has_amounts(&self, name: &str) -> bool {
        matches!(self.get(name), Some(Value::PerNode(amounts)) if amounts.iter().any(|&amount| amount > 0.0))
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
                Value::Windows(windows) => {
                    Value::Windows(nodes.iter().map(|&node| windows.get(node?).copied()).collect::<Option<_>>()?)
                }
                Value::Matrix(matrix) => {
                    let kept: Vec<usize> =
                        nodes.iter().map(|&node| node.filter(|&node| node < matrix.nodes())).collect::<Option<_>>()?;
                    let entries = kept.iter().flat_map(|&from| kept.iter().map(move |&to| matrix.between(from, to)));
                    Value::Matrix(Distances::from_square(kept.len(), entries.collect()).ok()?)
                }
                other => other.clone(),
            })
        };
        self.0.iter().map(|(&name, value)| Ok((name, narrow(value).ok_or(name)?))).collect::<Result<_, _>>().map(Self)
    }
}
