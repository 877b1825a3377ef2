//! What a solve reports, while it runs and when it ends.

use std::fmt;

use super::route::Route;

/// How much is known about an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The bound equals the objective; on real-valued data, to within a relative gap of 1e-6.
    Optimal,
    /// There is a solution, and a better one has not been ruled out.
    Feasible,
    /// It is proved that there is no solution.
    Infeasible,
    /// There is neither a solution nor a proof that none exists.
    Unknown,
}

/// What a bound rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proof {
    /// Every pruning step was checked in integer arithmetic.
    Exact,
    /// It relies on the tolerances of HiGHS's MIP solver.
    Floating,
}

/// The result of [`solve`](crate::solve).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The name of the problem, such as `tsp`.
    pub problem: String,
    /// The method that was asked for.
    pub method: String,
    /// How much is known.
    pub status: Status,
    /// The value of `routes`, as the checker computes it.
    pub objective: Option<f64>,
    /// No solution of the whole instance is better than this.
    pub bound: Option<f64>,
    /// The distance from the objective to the bound, as a share of the larger of the two.
    pub gap: Option<f64>,
    /// What the bound, or the status `Infeasible`, rests on.
    pub proof: Option<Proof>,
    /// The wall time taken.
    pub seconds: f64,
    /// The best solution found.
    pub routes: Vec<Route>,
    /// The method that found the solution.
    pub found_by: Option<String>,
    /// The method that proved the bound.
    pub proved_by: Option<String>,
    /// The number of search-tree nodes explored.
    pub nodes: u64,
    /// Why the instance is infeasible or the run ended early, where there is a short answer.
    pub reason: Option<String>,
    /// How many distances were computed, by a method that does without the complete graph.
    pub distances_computed: Option<usize>,
    /// What [`merge`](crate::merge) did.
    pub merging: Option<Merging>,
    /// The proof of the bound in JSON, for [`verify`](crate::verify), if the options asked for it.
    pub certificate: Option<String>,
}

/// The report of [`merge`](crate::merge).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Merging {
    /// How many tours were merged.
    pub tours: usize,
    /// How many edges they have together.
    pub edges: usize,
    /// The width of the union's tree decomposition, with its forced paths contracted. `None` if it is above 100.
    pub width: Option<usize>,
    /// The cost of the best of the tours.
    pub best_input: f64,
    /// The method that searched the union: `tree-dp`, or else `branch-and-cut`.
    pub solver: String,
    /// Whether the result is proved to be the best tour in the union.
    pub is_solved: bool,
    /// For capacitated routing, how many different trips the set partitioning chose from.
    pub trips: Option<usize>,
    /// The wall time of that search.
    pub seconds: f64,
}

/// The state of a running solve, as passed to [`Options::progress`](super::options::Options::progress).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The value of the best solution so far.
    pub objective: Option<f64>,
    /// The best bound so far.
    pub bound: Option<f64>,
    /// As [`Outcome::gap`].
    pub gap: Option<f64>,
    /// The number of search-tree nodes explored.
    pub nodes: u64,
    /// The wall time so far.
    pub seconds: f64,
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
        })
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Exact => "exact",
            Self::Floating => "floating",
        })
    }
}
