//! What an objective contributes to the search on rings.

use super::solution::Rings;
use crate::core::costs::Cost;
use crate::engine::race::Random;

pub(super) trait Moves {
    /// Makes a solution of any routes, breaking a limit if it must.
    fn complete(&mut self, rings: &mut Rings, random: &mut Random);

    /// Ruins a part of the solution, and recreates it.
    fn perturb(&mut self, rings: &mut Rings, random: &mut Random);

    /// What the search minimises, and the solution's cost if it is valid.
    fn assess(&self, rings: &Rings) -> (f64, Option<Cost>);

    /// The worsening that is worth accepting at the start of a round.
    fn temperature(&self, rings: &Rings) -> f64;

    /// Adjusts the weights in [`Self::assess`] between slices. The progress of a round goes from 0 to 1.
    fn adapt(&mut self, rings: &Rings, progress: f64);
}
