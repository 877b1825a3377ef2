//! The entries that a study stores: runs and references.

use serde::{Deserialize, Serialize};

use crate::core::route::Route;
use crate::runs::key::Key;
use crate::runs::store::Entry;

/// One method's answer on one instance.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Run {
    pub(super) key: Key,
    pub(super) ending: Ending,
    pub(super) objective: Option<f64>,
    pub(super) seconds: Option<f64>,
    pub(super) note: String,
    pub(super) routes: Vec<StoredRoute>,
}

impl Entry for Run {
    fn key(&self) -> Key {
        self.key
    }

    fn abridged(self) -> Self {
        Self { routes: Vec::new(), ..self }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Ending {
    Valid,
    Invalid,
    Crashed,
    Timeout,
    NoSolution,
    /// The instance is outside the method's limits.
    Refused,
    Missing,
}

impl Ending {
    pub(super) fn name(self) -> &'static str {
        ["valid", "invalid", "crashed", "timeout", "no-solution", "refused", "missing"][self as usize]
    }
}

/// What an exact method found out about an instance.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Reference {
    pub(super) key: Key,
    pub(super) method: String,
    pub(super) time_limit: f64,
    pub(super) status: String,
    pub(super) objective: Option<f64>,
    pub(super) bound: Option<f64>,
    pub(super) proof: Option<String>,
    pub(super) seconds: f64,
    pub(super) routes: Vec<StoredRoute>,
}

impl Entry for Reference {
    fn key(&self) -> Key {
        self.key
    }

    fn abridged(self) -> Self {
        Self { routes: Vec::new(), ..self }
    }
}

impl Reference {
    pub(super) fn is_proved(&self) -> bool {
        ["optimal", "infeasible"].contains(&self.status.as_str())
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct StoredRoute {
    #[serde(skip_serializing_if = "Option::is_none")]
    day: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    agent: Option<usize>,
    stops: Vec<usize>,
}

impl StoredRoute {
    pub(super) fn all(routes: Vec<Route>) -> Vec<Self> {
        routes.into_iter().map(|Route { day, agent, stops, .. }| Self { day, agent, stops }).collect()
    }

    pub(super) fn routes(stored: &[Self]) -> Vec<Route> {
        stored
            .iter()
            .map(|Self { day, agent, stops }| Route { day: *day, agent: *agent, ..Route::new(&stops[..]) })
            .collect()
    }
}
