//! The settings that only one method, or one paper's family of methods, takes.
//!
//! A method lists the names of those that it takes, and has the defaults in its own file. Any other method refuses them.

use std::time::Duration;

// Each name is that of the setter in `Options`, and of the keyword in Python.
pub(crate) const PREFER: &str = "prefer";
pub(crate) const CONVEX_HULL: &str = "convex_hull";
pub(crate) const CLUSTER_SIZE: &str = "cluster_size";
pub(crate) const CLUSTER_TIME: &str = "cluster_time";
pub(crate) const EDGES: &str = "edges";
pub(crate) const OUTLIER_THRESHOLD: &str = "outlier_threshold";

/// What the user has set. The setters in `Options` say what each means.
#[derive(Clone, Debug, Default)]
pub(crate) struct MethodSettings {
    /// For successive augmentation on a schedule.
    pub(crate) prefer: Option<String>,
    /// For successive augmentation on the TSP.
    pub(crate) convex_hull: bool,
    /// For the collector's divide-and-conquer.
    pub(crate) cluster_size: Option<usize>,
    /// For the collector's divide-and-conquer.
    pub(crate) cluster_time: Option<Duration>,
    /// For the TSP's methods without the complete graph.
    pub(crate) edges: Option<f64>,
    /// For the mTSP's partitioning methods.
    pub(crate) outlier_threshold: Option<f64>,
}

impl MethodSettings {
    /// The name of the first setting that is set, but is not among those `taken`.
    pub(crate) fn stray(&self, taken: &[&str]) -> Option<&'static str> {
        let Self { prefer, convex_hull, cluster_size, cluster_time, edges, outlier_threshold } = self;
        let settings = [
            (PREFER, prefer.is_some()),
            (CONVEX_HULL, *convex_hull),
            (CLUSTER_SIZE, cluster_size.is_some()),
            (CLUSTER_TIME, cluster_time.is_some()),
            (EDGES, edges.is_some()),
            (OUTLIER_THRESHOLD, outlier_threshold.is_some()),
        ];
        settings.into_iter().find(|(name, is_set)| *is_set && !taken.contains(name)).map(|(name, _)| name)
    }
}
