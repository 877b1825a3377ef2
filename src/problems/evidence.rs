//! What a solve leaves for a certificate. Its bound then comes from one search alone, as the others leave no proof.

use crate::core::costs::Cost;
use crate::core::error::{Error, Result};
use crate::engine::race::Race;
use crate::tsp as tours;
use crate::vrp::circuits::rings::Ground;
use crate::vrp::circuits::search::{self, Moves};
use crate::vrp::circuits::{Circuits, branch_and_cut, columns};
use crate::vrp::exact::pricing;

#[derive(Default)]
pub(crate) enum Evidence {
    /// The verifier is to see it for itself.
    #[default]
    None,
    Tour(tours::exact::branch_and_cut::Record),
    Legs(branch_and_cut::Record),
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

/// By priced trips if it `prices` once there is a first solution, and otherwise by legs. No solution costs less than `floor`.
pub(super) fn of_circuits<M: Moves>(
    circuits: &Circuits,
    race: &Race,
    floor: Cost,
    prices: impl Fn() -> bool,
) -> Result<Evidence> {
    let ground = Ground::new(circuits, race, "auto")?;
    search::warm_up::<M>(&ground, race);
    if prices() {
        require_labels(circuits.sites.len())?;
        columns::require_room(circuits, race).map(|()| Evidence::Trips(columns::prove_by_trips::<M>(&ground, race)))
    } else {
        branch_and_cut::require_room(circuits, race)
            .map(|()| Evidence::Legs(branch_and_cut::search::<M>(&ground, race, floor)))
    }
}

/// As many as the verifier's labels take.
pub(super) fn require_labels(sites: usize) -> Result<()> {
    const MOST_SITES: usize = 255;
    match sites {
        ..=MOST_SITES => Ok(()),
        _ => Err(Error::Unsupported(format!(
            "a certificate takes at most {MOST_SITES} sites, and this instance has {sites}"
        ))),
    }
}
