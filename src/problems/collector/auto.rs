//! The method `auto`, which chooses by size.

use super::exact::{exhaustive, relaxation, tree_bound};
use super::haul::Haul;
use super::heuristics::iterated;
use crate::core::error::Result;
use crate::engine::race::{Race, TOO_LARGE};

pub(super) fn run(haul: &Haul, race: &Race) -> Result<()> {
    if haul.sites().len() <= race.shortcuts().latency_dp_sites && exhaustive::run(haul, race).is_ok() {
        return Ok(());
    } else if relaxation::require_room(haul, race).is_ok() {
        relaxation::run(haul, race)?;
        // It may have run out of memory, with time left.
        if !race.is_over() && race.options.time_limit.is_some() {
            iterated::run(haul, race, |_| ());
        }
        return Ok(());
    }
    race.explain(TOO_LARGE);
    iterated::run(haul, race, |stop| tree_bound::prove(haul, race, stop));
    Ok(())
}
