//! The names that the input gives its nodes. Flags and text use them; JSON and the library use positions.

use super::error::{Error, Result, excerpt};

#[derive(Clone, Debug, Default)]
pub(crate) enum Labels {
    /// The input has no names, so a node is called by its position from 0.
    #[default]
    Positions,
    /// TSPLIB's node numbers, ascending.
    Ids(Vec<u64>),
    Names(Vec<String>),
}

impl Labels {
    /// Names for `nodes` nodes, which must be that many and all different.
    pub(crate) fn names(names: Vec<String>, nodes: usize) -> Result<Self> {
        if names.len() != nodes {
            return Err(Error::input(format!("`labels` has {} entries for {nodes} nodes", names.len())));
        }
        let mut seen = std::collections::HashSet::new();
        if let Some(twice) = names.iter().find(|name| !seen.insert(name.as_str())) {
            return Err(Error::input(format!("`labels` has `{}` twice", excerpt(twice))));
        }
        Ok(Self::Names(names))
    }

    pub(crate) fn of(&self, node: usize) -> String {
        match self {
            Self::Positions => node.to_string(),
            Self::Ids(ids) => ids[node].to_string(),
            Self::Names(names) => names[node].clone(),
        }
    }

    /// The position of the node with this label, among `nodes` nodes.
    pub(crate) fn find(&self, label: &str, nodes: usize) -> Option<usize> {
        match self {
            Self::Positions => label.parse().ok().filter(|&node| node < nodes),
            Self::Ids(ids) => ids.binary_search(&label.parse().ok()?).ok(),
            Self::Names(names) => names.iter().position(|name| name == label),
        }
    }
}

/// Some labels for a message, and how many more there are.
pub(crate) fn listing(labels: impl ExactSizeIterator<Item = String>) -> String {
    const NAMED: usize = 50;
    let more = labels.len().checked_sub(NAMED + 1).map(|others| format!("and {} more", others + 1));
    labels.take(NAMED).chain(more).collect::<Vec<_>>().join(", ")
}
