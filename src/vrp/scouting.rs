//! The annealer beside branch-and-price. Most of its rounds start from trips of the LP, already half cooled, and repair what
//! those leave.

use rand::RngExt;

use crate::engine::race::Random;
use crate::vrp::exact::pricing::{Column, PrimalHeuristic};
use crate::vrp::heuristics::annealer::{Annealer, Neighbourhood, SLICE};

/// A neighbourhood in which no site is visited twice.
pub(crate) trait Guided: Neighbourhood {
    /// Starts from these trips, which share no site.
    fn adopt(&mut self, trips: Vec<Column>, random: &mut Random);
}

impl<L: Guided> PrimalHeuristic for Annealer<'_, L> {
    fn advance(&mut self, lead: &mut dyn FnMut() -> Vec<(Column, f64)>) -> u64 {
        let nodes = self.neighbourhood.schedule().sites + 1;
        let mut mix = if self.is_between_rounds() && self.rounds % 8 < 7 { lead() } else { Vec::new() };
        if !mix.is_empty() {
            self.start_from(0.35, 200 * nodes, |neighbourhood, random| {
                mix.iter_mut().for_each(|(_, value)| *value *= random.random_range(0.5..1.0));
                mix.sort_by(|a, b| b.1.total_cmp(&a.1));
                let (mut is_served, mut trips) = (vec![false; nodes], Vec::new());
                for (mut trip, _) in mix {
                    if 4 * trip.stops.iter().filter(|&&stop| is_served[stop]).count() <= trip.stops.len() {
                        trip.stops.retain(|&stop| !std::mem::replace(&mut is_served[stop], true));
                        trips.push(trip);
                    }
                }
                neighbourhood.adopt(trips, random);
            });
        }
        Annealer::advance(self);
        3000 * SLICE as u64
    }
}
