//! The best way to share all sites, from the table of every subset's best trip.

use crate::core::costs::FORBIDDEN;
use crate::engine::race::Race;
use crate::vrp::circuits::Circuits;
use crate::vrp::circuits::tables::{NAME, Shares};
use crate::vrp::model::resources::{Length, RouteRules};

pub(crate) fn solve(circuits: &Circuits, race: &Race) {
    // No trip of a better solution reaches the cutoff, which leaves most subsets out.
    let rules = RouteRules { length: Length { limit: race.cutoff() - 1 }, ..circuits.rules.clone() };
    let circuits = &Circuits { rules, ..circuits.clone() };
    let Some(shares) = Shares::new(circuits, 0, circuits.sites.clone(), race.stop()) else { return };
    let all = (1 << circuits.sites.len()) - 1;
    let optimum = shares.cost(all);
    if optimum < FORBIDDEN
        && let Some(trips) = shares.trips(all, race.stop())
    {
        race.offer(NAME, circuits.solution(trips));
    }
    race.prove(NAME, optimum.min(circuits.limit() + 1).min(race.cutoff()));
}
