//! Linear programs. Nothing here is trusted for a bound.

#[cfg(test)]
pub(crate) mod faults;
pub(crate) mod highs;
