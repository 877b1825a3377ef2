//! The types that a field can have, and a value of each.

use crate::core::distances::Distances;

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
