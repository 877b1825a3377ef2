//! The subset of highest score among those whose best trip keeps to the limit.

use std::cmp::Reverse;

use super::ruin::Ruin;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::error::Result;
use crate::engine::race::Race;
use crate::engine::sets::bits::members;
use crate::vrp::circuits::reach::Reach;
use crate::vrp::circuits::rings::Ground;
use crate::vrp::circuits::tables::{NAME, Trips};
use crate::vrp::circuits::{Circuits, Objective, search};

/// From this many sites the table takes long enough that a stopped run should have a trip to show.
const SLOW_SITES: usize = 18;

/// Does nothing if more than `most_sites` are within reach.
pub(crate) fn run(circuits: &Circuits, race: &Race, most_sites: usize) -> Result<()> {
    let (depot, stop) = (circuits.depots[0], race.stop());
    let (Objective::Score(scores), Some(reach)) = (&circuits.objective, Reach::new(circuits, depot, stop)) else {
        return Ok(());
    };
    let sites: Vec<usize> =
        circuits.sites.iter().copied().filter(|&site| reach.site(site) <= circuits.limit()).collect();
    if sites.len() > most_sites {
        return Ok(());
    }
    let trips = Trips::new(circuits, 0, &sites);
    trips.require_room(race, 0)?;
    if sites.len() > SLOW_SITES {
        search::warm_up::<Ruin>(&Ground::new(circuits, race, NAME)?, race);
    }
    let Some(costs) = trips.costs(stop) else { return Ok(()) };
    let score = |subset| scores[depot] + members(subset).map(|site| scores[sites[site]]).sum::<Cost>();
    let feasible = (0..costs.len())
        .take_while(|subset| subset % 4096 != 0 || !stop.is_due())
        .filter(|&subset| costs[subset] < FORBIDDEN);
    let best = feasible.max_by_key(|&subset| (score(subset), Reverse(costs[subset])));
    let Some(best) = best else { return Ok(()) };
    if let Some(stops) = trips.stops(best, stop).filter(|_| !stop.is_due()) {
        race.offer(NAME, circuits.solution([stops]));
        race.prove(NAME, -score(best));
    }
    Ok(())
}
