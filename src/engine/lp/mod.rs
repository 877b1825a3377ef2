//! Linear programs. Nothing here is trusted for a bound.

#[cfg(test)]
pub(crate) mod faults;
pub(crate) mod highs;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Optimal,
    Infeasible,
    IterationLimit,
    Interrupted,
    Failed,
}
