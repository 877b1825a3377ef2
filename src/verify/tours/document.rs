//! A certificate as its file states it. Nothing here is believed yet.

use serde::Deserialize;

use super::unit::Unit;
use crate::verify::sets::Runs;
use crate::verify::tree::Node;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::verify) struct Document {
    #[serde(rename = "version")]
    _version: u64,
    #[serde(rename = "problem")]
    _problem: String,
    /// The instance's number of nodes.
    pub(super) nodes: usize,
    pub(super) unit: Unit,
    pub(super) tour: Option<Vec<usize>>,
    pub(super) cost: Option<i64>,
    /// `None` claims that there is no tour. It may not be left out.
    #[serde(deserialize_with = "Option::deserialize")]
    pub(super) bound: Option<i64>,
    /// The vertex behind each number that the cuts and the tree use.
    pub(super) order: Vec<usize>,
    pub(super) cuts: Vec<Cut>,
    /// The nodes are in preorder.
    pub(super) tree: Vec<Node<Step, Branch>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub(super) enum Cut {
    Subtour(Runs),
    Comb { handle: Runs, teeth: Vec<Runs> },
    Local { sets: Vec<(i16, Runs)>, least: i32 },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Step {
    /// Whether the costs are left out.
    #[serde(default)]
    pub(super) ray: bool,
    /// There is one multiplier for each vertex, by its number, or none at all.
    pub(super) degrees: Vec<i128>,
    pub(super) cuts: Vec<(usize, i128)>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Branch {
    /// The first child lacks this edge, and the second has it.
    Edge([usize; 2]),
    /// This subtour's set is crossed twice, and then four times or more.
    Subtour(usize),
}
