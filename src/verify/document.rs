//! A certificate of version 2, as its file states it. Nothing here is believed yet.
//!
//! The names are the file's keys. There, a trip is a route, a leg is an arc, a site is a customer, a kind is a vehicle type, and a
//! slot is a vehicle on a day.

use serde::{Deserialize, Serialize};

use super::sets::Runs;
use super::tree::Node;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Document {
    pub(crate) version: u64,
    pub(crate) problem: String,
    /// The instance's number of nodes.
    pub(crate) nodes: usize,
    /// How many units make 1: of the objective, of length, of time and of load.
    pub(crate) units: [f64; 4],
    pub(crate) routes: Option<Vec<Route>>,
    /// `None` claims that there is no solution. It may not be left out.
    #[serde(deserialize_with = "Option::deserialize")]
    pub(crate) bound: Option<i64>,
    pub(crate) proof: Proof,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Route {
    pub(crate) day: Option<usize>,
    pub(crate) agent: Option<usize>,
    pub(crate) stops: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Proof {
    /// The verifier can see it for itself.
    Plain,
    Legs(Legs),
    Trips(Trips),
    Rounds(Rounds),
}

/// A span holds the numbers from its first up to but without its second.
pub(crate) type Span = [usize; 2];

/// The first child has a value of at most this, and the second has more.
pub(crate) type Branch<T> = (T, i64);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Legs {
    pub(crate) symmetric: bool,
    pub(crate) landmarks: Vec<usize>,
    pub(crate) rows: Vec<LegRow>,
    pub(crate) tree: Vec<Node<Step, Branch<Column>>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Step {
    /// Whether the costs are left out.
    pub(crate) ray: bool,
    pub(crate) multipliers: Vec<(usize, i128)>,
}

/// A column is a vehicle and two nodes. It counts how often the vehicle takes that arc or, if the nodes are one, visits that node.
pub(crate) type Column = [usize; 3];

/// Each tooth of a comb has two tips, the first in the set and the second outside it.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub(crate) enum LegRow {
    Degree { slot: usize, node: usize, leaves: Option<bool> },
    Limit { slot: usize, grain: i64 },
    Load { slot: usize, grain: i64 },
    Quota { grain: i64 },
    Visits { slots: Span, site: usize },
    Order { slot: usize, twin: usize, rank: usize },
    Reach { slots: Span, set: Runs, site: usize },
    Needed { slots: Span, set: Runs },
    Blossom { slots: Span, set: Runs, teeth: Vec<[usize; 2]> },

    Comb { slots: Span, set: Runs, teeth: Vec<(Runs, [usize; 2])> },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Trips {
    /// It divides every cost, and is their unit here.
    pub(crate) divisor: i64,
    /// Whether the labels are to heed the capacity, and to count their stops. Either only makes the walks fewer.
    pub(crate) loads: bool,
    pub(crate) stops: bool,
    pub(crate) rows: Vec<TripRow>,
    /// Each entry has an ng-set for every node: the customers that a walk still remembers there.
    pub(crate) memories: Vec<Vec<Vec<usize>>>,
    pub(crate) tree: Vec<Node<Leaf, Branch<usize>>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Leaf {
    /// A price is a cost times two to this power.
    pub(crate) shift: i8,
    pub(crate) multipliers: Vec<(usize, i64)>,
    /// Each vehicle type has the least price of its walks, and the number of the ng-sets under which that holds.
    pub(crate) least: Vec<(i64, usize)>,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TripRow {
    pub(crate) kinds: Span,
    pub(crate) count: Count,
    /// A row on visits may have a factor for each of its vehicle types.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) signs: Vec<i8>,
}

/// `Shares` is a rank-1 cut. Its memory is the arcs within the set, and the edges in both directions.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub(crate) enum Count {
    Trips,
    Visits(usize),
    Entries(Runs),
    Edge([usize; 2]),
    Leg([usize; 2]),

    Shares { members: Vec<(usize, u8)>, whole: u8, set: Runs, edges: Vec<[usize; 2]> },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rounds {
    /// How far each node raises the level.
    pub(crate) steps: Vec<u16>,
    pub(crate) shift: i8,
    pub(crate) rounds: Vec<Round>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Round {
    pub(crate) multipliers: Vec<i64>,
    pub(crate) memories: Vec<Vec<usize>>,
}
