//! One route through all customers within their windows, by dynamic programming over ever finer relaxations.
//!
//! The exact recursion (Dumas, Desrosiers, Gélinas and Solomon, 1995) has a label for each set of visited customers. Where those are
//! too many, a [sweep](sweep) forgets all but the *critical* customers and each stop's neighbours, and only counts its stops.
//! Penalties on the customers push its best walk towards a tour (Baldacci, Mingozzi and Roberti, 2012). Then the customers that this walk
//! misses or repeats become critical, and each sweep prunes the next, which runs the other way (Ibaraki and Nakamura, 1994).

mod proof;
mod set;
mod sweep;
mod timeline;

pub(crate) use self::proof::{NAME, require_room};
use crate::engine::race::Race;
use crate::vrp::heuristics::SearchData;
use crate::vrp::model::resources::NO_LIMIT;
use crate::vrp::model::{Feature, RoutingModel};

pub(crate) const HANDLES: &[Feature] = &[Feature::Windows, Feature::OpenRoutes, Feature::OtherEnd, Feature::Durations];

/// The steps for each vertex of the heuristic's one round: before the labels on their thread, and beside them on another.
const STEPS_BEFORE: usize = 20;
const STEPS_BESIDE: usize = 200;

/// Whether one vehicle visits all customers, under no rule but their windows.
pub(crate) fn suits(model: &RoutingModel) -> bool {
    model.has(Feature::Windows)
        && model.has_only(HANDLES)
        && model.rules.load.capacity == NO_LIMIT
        && matches!(model.vehicle_types[..], [vehicles] if vehicles.most == 1)
}

/// The labels find most tours by themselves, so the heuristic has only a brief round. The model must [suit](suits) them.
pub(crate) fn search(data: &SearchData, race: &Race) {
    let model = data.model();
    race.on_all_threads(|thread| {
        if thread + 1 == race.threads() {
            let mut annealer = data.annealer(race, thread);
            let steps = if thread == 0 { STEPS_BEFORE } else { STEPS_BESIDE };
            annealer.round_steps = annealer.round_steps.min(steps * model.vertices());
            annealer.run_round();
        }
        if thread == 0 && !race.is_over() {
            proof::prove(model, race);
        }
    });
}
