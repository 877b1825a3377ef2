//! The method `auto`, which chooses by size.

use super::exact::{exhaustive, relaxation, tree_bound};
use super::heuristics::iterated;
use super::latency_model::LatencyModel;
use crate::core::error::Result;
use crate::engine::race::{Race, TOO_LARGE};

pub(super) fn run(model: &LatencyModel, race: &Race) -> Result<()> {
    if model.customers().len() <= race.shortcuts().latency_dp_sites && exhaustive::run(model, race).is_ok() {
        return Ok(());
    } else if relaxation::require_room(model, race).is_ok() {
        relaxation::run(model, race)?;
        // It may have run out of memory, with time left.
        if !race.is_over() && race.options.time_limit.is_some() {
            iterated::run(model, race, |_| ());
        }
        return Ok(());
    }
    race.explain(TOO_LARGE);
    iterated::run(model, race, |stop| tree_bound::prove(model, race, stop));
    Ok(())
}
