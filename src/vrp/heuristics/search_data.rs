//! The local search that suits a model, with the data that all its threads share.

use super::annealer::{Annealer, AnyAnnealer, Neighbourhood};
use super::rings::{RingData, RingSearch};
use super::strings::{Evaluator, LoadOnly, StringSearch, TimeWarp};
use crate::core::error::Result;
use crate::engine::race::Race;
use crate::vrp::model::RoutingModel;

/// The steps of a warm-up on rings. Their exact methods go on annealing from the LP's solutions.
const RING_STEPS: usize = 20_000;
/// The steps for each vertex of a brief warm-up by string removals.
const BRIEF_STEPS: usize = 50;

pub(crate) enum SearchData<'a> {
    Rings(RingData<'a>),
    LoadOnly(LoadOnly<'a>),
    TimeWarp(TimeWarp<'a>),
}

/// How long the search runs before an exact method.
#[derive(Clone, Copy)]
pub(crate) enum WarmUp {
    /// For branch-and-price, whose LP soon leads the search to better solutions.
    Brief,
    Full,
}

impl<'a> SearchData<'a> {
    /// Fails in the name of `method` if the search would not fit the memory limit.
    pub(crate) fn new(model: &'a RoutingModel<'a>, race: &'a Race<'a>, method: &str) -> Result<Self> {
        Ok(if model.has_route_per_vehicle() {
            Self::Rings(RingData::new(model, race, method)?)
        } else if model.is_load_only() {
            Self::LoadOnly(LoadOnly::new(model, race))
        } else {
            Self::TimeWarp(TimeWarp::new(model, race))
        })
    }

    pub(crate) fn model(&self) -> &'a RoutingModel<'a> {
        match self {
            Self::Rings(data) => data.model,
            Self::LoadOnly(data) => data.graph.model,
            Self::TimeWarp(data) => data.model,
        }
    }

    /// A search on this stream of random numbers.
    pub(crate) fn annealer<'s>(&'s self, race: &'s Race<'s>, stream: usize) -> AnyAnnealer<'s> {
        let neighbourhood: Box<dyn Neighbourhood> = match self {
            Self::Rings(data) => Box::new(RingSearch::new(data, race)),
            Self::LoadOnly(data) => Box::new(StringSearch::new(data, race)),
            Self::TimeWarp(data) => Box::new(StringSearch::new(data, race)),
        };
        Annealer::new(neighbourhood, race, stream)
    }

    /// One short round on every thread, before an exact method.
    pub(crate) fn warm_up(&self, race: &Race, length: WarmUp) {
        let most_steps = match (self, length) {
            (Self::Rings(_), _) => RING_STEPS,
            (_, WarmUp::Brief) => BRIEF_STEPS * self.model().vertices(),
            (_, WarmUp::Full) => usize::MAX,
        };
        self.anneal(race, usize::MAX, 1, |brief| brief.min(most_steps));
    }

    /// So many rounds on every thread, on the streams from `last_stream` down. `steps` makes the length of a round from that
    /// of the neighbourhood's brief one.
    pub(crate) fn anneal(&self, race: &Race, last_stream: usize, rounds: usize, steps: impl Fn(usize) -> usize + Sync) {
        race.on_all_threads(|thread| {
            let mut annealer = self.annealer(race, last_stream - thread);
            while annealer.rounds < rounds {
                annealer.round_steps = steps(annealer.schedule.brief);
                if !annealer.run_round() {
                    break;
                }
            }
        });
    }

    /// The usual cost between neighbours.
    pub(crate) fn spacing(&self) -> f64 {
        match self {
            Self::Rings(data) => data.spacing,
            Self::LoadOnly(data) => data.tuning().spacing,
            Self::TimeWarp(data) => data.tuning().spacing,
        }
    }
}
