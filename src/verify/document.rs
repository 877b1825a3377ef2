//! A certificate as its file states it. Nothing here is believed yet.

use serde::Deserialize;

use crate::core::error::{Error, Result, excerpt};

const VERSION: u64 = 1;

/// A step of the verification, or why the proof is false.
pub(super) type Checked<T> = std::result::Result<T, String>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Document {
    version: u64,
    problem: String,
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
    pub(super) tree: Vec<Node>,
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

/// Runs of numbers, each from its first up to but without its second.
pub(super) type Set = Vec<[usize; 2]>;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub(super) enum Cut {
    Subtour(Set),
    Comb { handle: Set, teeth: Vec<Set> },
    Local { sets: Vec<(i16, Set)>, least: i32 },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Node {
    pub(super) steps: Vec<Step>,
    pub(super) branch: Option<Branch>,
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

impl Document {
    pub(super) fn parse(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Heading {
            version: u64,
            problem: String,
        }
        let require_known = |version: u64, problem: &str| match (version, problem) {
            (VERSION, "tsp") => Ok(()),
            (VERSION, _) => Err(Error::input(format!("there are no certificates for `{}`", excerpt(problem)))),
            _ => Err(Error::input(format!("the format version is {version}, and this tourbound reads {VERSION}"))),
        };
        match serde_json::from_str::<Self>(text) {
            Ok(document) => require_known(document.version, &document.problem).map(|()| document),
            Err(error) => {
                serde_json::from_str(text)
                    .map_or(Ok(()), |Heading { version, problem }| require_known(version, &problem))?;
                Err(Error::input(format!("this is not a certificate: {error}")))
            }
        }
    }
}
