//! A certificate as its file states it. Nothing here is believed yet.

use serde::Deserialize;

use crate::verify::sets::Runs;
use crate::verify::tree::Node;
use crate::verify::watch::Checked;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::verify) struct Document {
    #[serde(rename = "version")]
    _version: u64,
    #[serde(rename = "problem")]
    _problem: String,
    /// Of the instance.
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
    /// In preorder.
    pub(super) tree: Vec<Node<Step, Branch>>,
}

/// What 1 stands for in a certificate's costs.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Unit {
    /// 10 to the minus this. Each distance must be a whole number of units.
    Decimals(u8),
    /// 2 to the minus this. Distances are rounded down.
    Bits(i16),
}

impl Unit {
    fn per_one(self) -> f64 {
        match self {
            Self::Decimals(places) => 10_f64.powi(places.into()),
            Self::Bits(bits) => 2_f64.powi(bits.into()),
        }
    }

    /// For the report only.
    pub(super) fn value(self, units: i64) -> f64 {
        units as f64 / self.per_one()
    }

    /// A distance in units, rounded down and rounded up.
    pub(super) fn count(self, distance: f64) -> Checked<(i64, i64)> {
        let scaled = distance * self.per_one();
        let (below, nearest) = (scaled as i64, (scaled + 0.5) as i64);
        match self {
            _ if !self.per_one().is_normal() || scaled >= 2_f64.powi(53) => Err("the unit is out of range".to_owned()),
            Self::Bits(_) => Ok((below, below + i64::from(self.value(below) < distance))),
            Self::Decimals(..=15) if self.value(nearest) == distance => Ok((nearest, nearest)),
            Self::Decimals(_) => Err(format!("the distance {distance} is not a whole number of units")),
        }
    }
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
    /// One multiplier per number, or none.
    pub(super) degrees: Vec<i128>,
    pub(super) cuts: Vec<(usize, i128)>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Branch {
    /// First without this edge, then with it.
    Edge([usize; 2]),
    /// This subtour's set is crossed twice, and then four times or more.
    Subtour(usize),
}
