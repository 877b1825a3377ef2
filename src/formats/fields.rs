//! The fields that pose a problem. One table serves the JSON reader, the command line's flags and their help.

use std::collections::BTreeMap;

use crate::core::error::{Error, Result, unknown};
use crate::problems::Problem;
use crate::problems::tsp::Tsp;

pub(crate) struct Field {
    /// As in JSON. The flag has hyphens for underscores.
    pub(crate) name: &'static str,
    pub(crate) kind: Kind,
    pub(crate) problems: &'static [&'static str],
    pub(crate) help: &'static str,
}

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Node,
    Edges,
}

#[derive(Clone)]
pub(crate) enum Value {
    Node(usize),
    Edges(Vec<(usize, usize)>),
    #[expect(dead_code, reason = "read from OPLib and CVRPLIB files, which so far only pose a TSP")]
    Number(f64),
    #[expect(dead_code, reason = "as above")]
    PerNode(Vec<f64>),
}

pub(crate) const FIELDS: &[Field] = &[
    Field { name: "start", kind: Kind::Node, problems: &["tsp"], help: "The first stop [default: the first node]" },
    Field { name: "end", kind: Kind::Node, problems: &["tsp"], help: "The last stop [default: the start]" },
    Field { name: "fixed_edges", kind: Kind::Edges, problems: &["tsp"], help: "Legs that the route must have" },
];

/// Each name of a problem, with the one that results use.
const PROBLEMS: &[(&str, &str)] = &[("tsp", "tsp"), ("atsp", "tsp")];

/// The usual name of a problem that may be given by another.
pub(crate) fn problem_name(name: &str) -> Result<&'static str> {
    let found = PROBLEMS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    found
        .map(|known| known.1)
        .ok_or_else(|| Error::input(unknown("problem", name, PROBLEMS.iter().map(|known| known.0))))
}

/// The fields that have been given a value. Each value is of its field's kind.
#[derive(Default)]
pub(crate) struct Fields(BTreeMap<&'static str, Value>);

impl Fields {
    pub(crate) fn set(&mut self, name: &'static str, value: Value) {
        self.0.insert(name, value);
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    fn node(&self, name: &str) -> Option<usize> {
        if let Some(Value::Node(node)) = self.0.get(name) { Some(*node) } else { None }
    }

    /// The problem of this name. Fields of other problems are passed over, as a file may pose one that is not its own.
    pub(super) fn pose(mut self, _problem: &str) -> Result<Problem> {
        let start = self.node("start").or(self.node("depot")).unwrap_or(0);
        let mut tsp = Tsp::path(start, self.node("end").unwrap_or(start));
        if let Some(Value::Edges(edges)) = self.0.remove("fixed_edges") {
            tsp.fixed_edges = edges;
        }
        Ok(tsp.into())
    }
}
