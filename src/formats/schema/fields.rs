//! Every field of an instance, with its name, type, problems, help and default.

use self::Fallback::{Count, Described, Number, Switch, Word};
use super::value::{Kind, Value};

/// The problems whose routes have times.
const TIMED: &[&str] = &["periodic", "tsp", "op", "cvrp"];

/// The help lists the flags in this order. A hint about a field suggests the first of its problems.
pub(crate) const FIELDS: &[Field] = &[
    field("start", Kind::Node, &["tsp", "collector", "latency"], "The first stop").or(Described("the first node")),
    field("end", Kind::Node, &["tsp", "op", "collector"], "The last stop").or(Described("the start, or the depot")),
    field("fixed_edges", Kind::Edges, &["tsp"], "Legs that the route must have"),
    field("open", Kind::Switch, &["tsp", "op", "mtsp", "cvrp"], "Whether a route ends at its last site")
        .or(Switch(false)),
    field("free_start", Kind::Switch, &["tsp"], "Whether the route may start anywhere; needs --open or --end")
        .or(Switch(false)),
    field("depot", Kind::Node, &["op", "cvrp", "trips", "pctsp"], "Where a trip starts and ends")
        .or(Described("the first node"))
        .replacing("depots"),
    field("depots", Kind::Nodes, &["periodic", "mtsp", "cvrp"], "One depot per agent, or the depots of a cvrp")
        .or(Described("the first node")),
    field("agents", Kind::Count, &["op"], "The most routes").or(Count(1)),
    field("limit", Kind::Number, &["op", "periodic", "cvrp"], "The most travel time and service on one trip")
        .replacing("limits"),
    field("distance_limit", Kind::Number, &["cvrp"], "The most length of one trip"),
    field("windows", Kind::Windows, TIMED, "When each service may start, like 0-90 or 08:30-12:00"),
    field("durations", Kind::Matrix, TIMED, "The travel times: a file, or rows like 0,4/5,0")
        .or(Described("the distances"))
        .replacing("speed"),
    field("speed", Kind::Number, TIMED, "In place of durations: the distance covered in a unit of time")
        .replacing("durations"),
    field("scores", Kind::PerNode, &["op"], "Each node's score").or(Described("1 per site")),
    field("days", Kind::Count, &["periodic"], "The length of the horizon"),
    field("revisit", Kind::PerNode, &["periodic"], "Each run of this many days must hold a visit").whole(),
    field("service", Kind::PerNode, TIMED, "The time that a visit takes").or(Described("0")),
    field("charge_service", Kind::Switch, &["periodic"], "Whether the objective includes the service").or(Switch(true)),
    field("since", Kind::PerNode, &["periodic"], "The days that a site has waited before day 0")
        .or(Described("0"))
        .whole(),
    field("limits", Kind::Limits, &["periodic"], "Each agent's limit, day after day, with - for an absence"),
    field("due", Kind::Spans, &["periodic"], "Sites to visit on a day, or on one of some days"),
    field("closed", Kind::Dates, &["periodic"], "Sites not to visit on a day"),
    field("patterns", Kind::Patterns, &["periodic"], "The lists of days to choose from, like 0+2/1+3"),
    field("objective", Kind::Word, &["mtsp"], "minmax for the longest trip, minsum for the total")
        .or(Word("minmax"))
        .always_written(),
    field("allow_idle", Kind::Switch, &["mtsp"], "Whether an agent may stay at its depot")
        .or(Switch(true))
        .always_written(),
    field("demands", Kind::PerNode, &["cvrp", "periodic"], "What each node takes of a vehicle's capacity")
        .or(Described("0")),
    field("capacity", Kind::Number, &["cvrp", "periodic"], "The most that one vehicle carries")
        .or(Described("any load")),
    field("vehicles", Kind::Count, &["cvrp"], "The most vehicles at each depot").or(Described("any number")),
    field("pickups", Kind::PerNode, &["cvrp"], "The load that is taken back from each node").or(Described("0")),
    field("backhauls_last", Kind::Switch, &["cvrp"], "Whether a trip delivers before it picks up").or(Switch(false)),
    field("prizes", Kind::PerNode, &["pctsp"], "What each site adds towards the quota").or(Described("1")),
    field("penalties", Kind::PerNode, &["pctsp"], "What it costs to leave each site out").or(Described("0")),
    field("quota", Kind::Number, &["pctsp"], "The least sum of prizes").or(Number(0.0)).always_written(),
    field("trip_size", Kind::Count, &["trips"], "The most items on one trip"),
    field("counts", Kind::PerNode, &["trips"], "How many items lie at each node").or(Described("1")).whole(),
    field("full_trips", Kind::Switch, &["trips"], "Whether all trips but one must be full")
        .or(Switch(false))
        .always_written(),
    field("weights", Kind::PerNode, &["collector", "latency"], "What each node weighs, or its arrival counts")
        .or(Described("1")),
    field("start_weight", Kind::Number, &["collector"], "The load at the start").or(Number(0.0)).always_written(),
    field("inner", Kind::PerNode, &["collector"], "A distance added to the leg into each node").or(Described("0")),
    field("return_leg", Kind::Switch, &["latency"], "Whether the arrival back at the start counts too")
        .or(Switch(false))
        .always_written(),
];

pub(crate) struct Field {
    /// The name in JSON, studies and Python. The flag has hyphens for underscores.
    pub(crate) name: &'static str,
    pub(crate) kind: Kind,
    pub(crate) problems: &'static [&'static str],
    help: &'static str,
    default: Option<Fallback>,
    /// Whether its number for each site must be a whole one.
    pub(crate) is_whole: bool,
    /// The field that says the same in another way, and is dropped when this one overrides a file.
    pub(super) replaces: Option<&'static str>,
    /// Whether it is restated even at its default, as stored keys have it. On a new field this would change those keys.
    pub(super) is_always_written: bool,
}

/// What holds where a field is left out.
#[derive(Clone, Copy)]
enum Fallback {
    Switch(bool),
    Count(usize),
    Number(f64),
    Word(&'static str),
    /// The default depends on the instance, and the help describes it in these words.
    Described(&'static str),
}

const fn field(name: &'static str, kind: Kind, problems: &'static [&'static str], help: &'static str) -> Field {
    Field { name, kind, problems, help, default: None, is_whole: false, replaces: None, is_always_written: false }
}

impl Field {
    const fn or(self, default: Fallback) -> Self {
        Self { default: Some(default), ..self }
    }

    const fn whole(self) -> Self {
        Self { is_whole: true, ..self }
    }

    const fn replacing(self, rival: &'static str) -> Self {
        Self { replaces: Some(rival), ..self }
    }

    const fn always_written(self) -> Self {
        Self { is_always_written: true, ..self }
    }

    pub(crate) const fn named(name: &str) -> Option<&'static Self> {
        let mut rest = FIELDS;
        while let [field, others @ ..] = rest {
            if is_same(field.name, name) {
                return Some(field);
            }
            rest = others;
        }
        None
    }

    pub(crate) const fn is_of(&self, problem: &str) -> bool {
        is_among(problem, self.problems)
    }

    pub(crate) fn flag(&self) -> String {
        self.name.replace('_', "-")
    }

    /// The help of its flag, with its default and its problems.
    pub(crate) fn help(&self) -> String {
        let default = self.default.map(|default| match default {
            Switch(is_on) => is_on.to_string(),
            Count(count) => count.to_string(),
            Number(number) => number.to_string(),
            Word(words) | Described(words) => words.to_owned(),
        });
        let default = default.map(|default| format!(" [default: {default}]")).unwrap_or_default();
        format!("{}{default} ({})", self.help, self.problems.join(", "))
    }

    /// Its default, if that is the same for every instance.
    pub(super) fn default(&self) -> Option<Value> {
        match self.default? {
            Switch(is_on) => Some(Value::Switch(is_on)),
            Count(count) => Some(Value::Count(count)),
            Number(number) => Some(Value::Number(number)),
            Word(word) => Some(Value::Word(word.to_owned())),
            Described(_) => None,
        }
    }
}

/// Whether the problem has a field of this name.
pub(crate) const fn has_field(problem: &str, name: &str) -> bool {
    matches!(Field::named(name), Some(field) if field.is_of(problem))
}

/// This is `contains` for the checks that run at compile time.
pub(super) const fn is_among(name: &str, mut names: &[&str]) -> bool {
    while let [first, others @ ..] = names {
        if is_same(first, name) {
            return true;
        }
        names = others;
    }
    false
}

const fn is_same(a: &str, b: &str) -> bool {
    let mut at = 0;
    while at < a.len() && at < b.len() && a.as_bytes()[at] == b.as_bytes()[at] {
        at += 1;
    }
    at == a.len() && at == b.len()
}
