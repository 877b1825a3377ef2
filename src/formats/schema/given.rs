//! The fields that a file or a user has given, before they pose a problem.

use std::collections::BTreeMap;

use super::fields::Field;
use super::value::Value;
use crate::core::distances::Distances;

/// The fields that have been given a value. Each value is of its field's kind.
#[derive(Clone, Default)]
pub(crate) struct Fields(BTreeMap<&'static str, Value>);

/// The value of a field, if it has one.
macro_rules! get {
    ($fields:expr, $name:literal, $kind:ident) => {
        if let Some(Value::$kind(value)) = $fields.get($name).cloned() { Some(value) } else { None }
    };
}
pub(crate) use get;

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

    /// Sets a field unless it has a value.
    pub(super) fn fill(&mut self, name: &'static str, value: Value) {
        self.0.entry(name).or_insert(value);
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
        for rival in others.0.keys().filter_map(|name| Field::named(name)?.replaces) {
            self.take(rival);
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
