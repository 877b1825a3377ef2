//! What a solve leaves for a certificate. Its bound then comes from one search alone, as the others leave no proof.

use crate::tsp::exact::branch_and_cut as tours;
use crate::vrp::exact::branch_and_cut::per_vehicle;
use crate::vrp::exact::pricing;

#[derive(Default)]
pub(crate) enum Evidence {
    /// The verifier is to see it for itself.
    #[default]
    None,
    Tour(tours::Record),
    Legs(per_vehicle::Record),
    Trips(pricing::Record),
    Rounds(Rounds),
}

/// Of the collector's relaxation.
#[derive(Default)]
pub(crate) struct Rounds {
    pub(crate) steps: Vec<usize>,
    pub(crate) shift: i32,
    /// Each round's best multipliers, and the sites that each node remembered, as bits.
    pub(crate) rounds: Vec<(Vec<i64>, Vec<u128>)>,
}
