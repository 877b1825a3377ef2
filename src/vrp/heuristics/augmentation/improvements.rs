//! What `--improve` does to the trips of orienteering and of schedules. Each step keeps to the limit, and none worsens.

use crate::core::costs::Cost;
use crate::engine::race::Race;
use crate::tsp::parts;
use crate::vrp::circuits::{Circuits, Objective};

const EXACT_TOUR: &str = "exact-tour";
pub(crate) const EXCHANGE: &str = "exchange";
pub(crate) const MOVE_VISITS: &str = "move-visits";

/// Those that reorder each trip, and the one that changes the problem's visits.
pub(crate) fn names(own: &'static str) -> Vec<&'static str> {
    parts::improvements().chain([EXACT_TOUR, own]).collect()
}

pub(super) fn apply(name: &str, circuits: &Circuits, trips: &mut [Vec<usize>], race: &Race) {
    match (name, &circuits.objective) {
        (EXCHANGE, Objective::Score(scores)) => exchange(circuits, scores, &mut trips[0], race),
        (MOVE_VISITS, _) => move_visits(circuits, trips, race),
        _ => trips.iter_mut().filter(|stops| stops.len() > 3).for_each(|stops| {
            let old = std::mem::take(stops);
            *stops = match name {
                EXACT_TOUR => parts::solve(circuits.costs, old, race),
                _ => parts::improve(name, circuits.costs, old, race),
            };
        }),
    }
}

/// The least that the site adds to the trip, and the position that it then has.
fn cheapest_place(circuits: &Circuits, stops: &[usize], site: usize) -> (Cost, usize) {
    stops.windows(2).map(|leg| circuits.detour(leg[0], site, leg[1])).zip(1..).min().unwrap_or((0, 1))
}

/// Puts a site in and a stop out, while that raises the score or, at the same score, shortens the trip. O(n²) a pass.
fn exchange(circuits: &Circuits, scores: &[Cost], stops: &mut Vec<usize>, race: &Race) {
    let mut is_improving = true;
    while std::mem::take(&mut is_improving) {
        for &site in circuits.sites.iter().take_while(|_| !race.is_over()) {
            if stops.contains(&site) {
                continue;
            }
            let room = i128::from(circuits.limit()) - circuits.cost(stops);
            let (elsewhere, place) = cheapest_place(circuits, stops, site);
            let exchanges = stops.windows(3).zip(1..).map(|(around, at)| {
                let instead = circuits.detour(around[0], site, around[2]);
                // The two legs of the stop that leaves are no places.
                let added = if place == at || place == at + 1 { instead } else { instead.min(elsewhere) };
                (scores[around[1]] - scores[site], added - circuits.detour(around[0], around[1], around[2]), at)
            });
            let best = exchanges.filter(|&(_, longer, _)| i128::from(longer) <= room).min();
            if let Some((.., at)) = best.filter(|&(loss, longer, _)| (loss, longer) < (0, 0)) {
                stops.remove(at);
                stops.insert(cheapest_place(circuits, stops, site).1, site);
                is_improving = true;
            }
        }
    }
}

/// Drops a visit that no window needs, or moves it to the trip where it adds least, while that helps (Alcock, 6.1.3).
fn move_visits(circuits: &Circuits, trips: &mut [Vec<usize>], race: &Race) {
    let mut slots_of = vec![Vec::new(); circuits.nodes()];
    for (slot, stops) in trips.iter().enumerate() {
        stops[1..stops.len() - 1].iter().for_each(|&site| slots_of[site].push(slot));
    }
    let mut is_improving = true;
    while std::mem::take(&mut is_improving) {
        for &site in &circuits.sites {
            for visit in (0..slots_of[site].len()).rev().take_while(|_| !race.is_over()) {
                is_improving |= move_visit(circuits, trips, site, &mut slots_of[site], visit);
            }
        }
    }
}

/// `slots` has the site's visits in order. Tells whether this one has moved or gone.
fn move_visit(
    circuits: &Circuits,
    trips: &mut [Vec<usize>],
    site: usize,
    slots: &mut Vec<usize>,
    visit: usize,
) -> bool {
    let (home, calendar) = (slots[visit], &circuits.calendars[site]);
    let Some(at) = trips[home].iter().position(|&stop| stop == site) else { return false };
    let saved = circuits.detour(trips[home][at - 1], site, trips[home][at + 1]);
    if saved <= 0 {
        return false;
    }
    // The days between the visits before and after.
    let first = visit.checked_sub(1).map_or(0, |before| slots[before] / circuits.agents() + 1);
    let end = slots.get(visit + 1).map_or(circuits.days, |after| after / circuits.agents());
    let is_allowed = |instead: Option<usize>| {
        let moved = slots[..visit].iter().chain(&instead).chain(&slots[visit + 1..]);
        calendar.allows(&moved.map(|slot| slot / circuits.agents()).collect::<Vec<_>>())
    };
    if is_allowed(None) {
        slots.remove(visit);
    } else {
        let others = circuits.slots_of(first..end).filter(|&slot| slot != home && is_allowed(Some(slot)));
        let places = others.map(|slot| (cheapest_place(circuits, &trips[slot], site), slot));
        let best = places
            .filter(|&((added, _), slot)| added < saved && circuits.has_room(slot, &trips[slot], site, added))
            .min();
        let Some(((_, place), slot)) = best else { return false };
        trips[slot].insert(place, site);
        slots[visit] = slot;
    }
    trips[home].remove(at);
    true
}
