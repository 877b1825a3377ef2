//! Linear programs. Nothing here is trusted for a bound.

mod entries;
#[cfg(test)]
pub(crate) mod faults;
pub(crate) mod highs;
mod inverse;
pub(crate) mod simplex;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Optimal,
    Infeasible,
    IterationLimit,
    Interrupted,
    Failed,
}
