//! What a problem gives the engine.

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::graph::Graph;
use super::pool::Pool;
use super::rows::{Column, Fractional, Row};
use crate::core::costs::Cost;
use crate::core::costs::FORBIDDEN;
use crate::engine::race::Random;

/// A minimisation of the trips' total cost. All kinds number their sites alike, from 1; node 0 is each one's own depot.
pub(crate) struct Model {
    pub(crate) nodes: usize,
    pub(crate) kinds: Vec<VehicleType>,
    /// The kinds in *layers*, such as days. In a solution a layer visits no site twice, and the rows or the client's cuts
    /// must say so unless the layer has a single trip.
    pub(crate) layers: Vec<Range<usize>>,
    /// Several layers that together visit each of some sites at most once.
    pub(crate) packings: Vec<(Range<usize>, FixedBitSet)>,
    pub(crate) rows: Vec<Row>,
    /// Trips for the first LP.
    pub(crate) trips: Vec<Column>,
    /// A guess at the duals of the rows, or none.
    pub(crate) duals: Vec<f64>,
    /// No solution costs more.
    pub(crate) ceiling: Cost,
    pub(crate) exchange: Exchange,
    /// What the LP pays for each trip beyond what one of the rows allows, where few mixes keep to them. The client's cuts
    /// must then repeat those rows.
    pub(crate) overdraft: Option<Cost>,
    /// What a visit adds to a good solution, roughly.
    pub(crate) typical_leg: f64,
    /// By node: how much a branching there is likely to matter, such as its distance from the depot.
    pub(crate) stakes: Vec<f64>,
    /// Whether a trip and its reverse are one.
    pub(crate) is_symmetric: bool,
}

/// The race's objective is at least `offset`, and `step` for each `divisor` of the total or part of it.
#[derive(Clone, Copy)]
pub(crate) struct Exchange {
    pub(crate) offset: Cost,
    pub(crate) step: Cost,
    /// More than 1 where the total is only a guide.
    pub(crate) divisor: Cost,
}

impl Exchange {
    pub(crate) const PAR: Self = Self { offset: 0, step: 1, divisor: 1 };
}

/// Trips that are alike in their depot, their rules and their rows.
#[derive(Clone)]
pub(crate) struct VehicleType {
    /// No solution that beats the cutoff has more of them.
    pub(crate) most: usize,
    pub(crate) source: Subproblem,
}

/// The trips of a kind that a better solution may still have.
#[derive(Clone)]
pub(crate) enum Subproblem {
    Graph(Graph),
    Pool(Arc<Pool>),
}

impl Model {
    /// No solution that beats this cutoff of the race's has such a total.
    pub(super) fn cutoff(&self, cutoff: Cost) -> Cost {
        let Exchange { offset, step, divisor } = self.exchange;
        (cutoff - 1 - offset).div_euclid(step).saturating_mul(divisor).min(self.ceiling) + 1
    }

    /// What a bound on the total says about the race's objective.
    pub(super) fn bound(&self, total: Cost) -> Cost {
        let Exchange { offset, step, divisor } = self.exchange;
        if total > self.ceiling {
            FORBIDDEN
        } else {
            offset.saturating_sub((-total).div_euclid(divisor).saturating_mul(step))
        }
    }

    /// Whether the trips of these kinds can be more than one, and so can compete for a site.
    pub(super) fn is_crowded(&self, kinds: Range<usize>) -> bool {
        self.kinds[kinds].iter().map(|kind| kind.most).sum::<usize>() > 1
    }
}

/// The problem's part in a search.
pub(crate) trait Callbacks: Sync {
    /// Offers the race trips that meet all rows.
    fn offer(&self, trips: &[&Column]);

    /// Cuts of its own that the mix may violate, the best first. One that asks for entries into a set must hold for the
    /// number of trips that meet the set, too.
    fn separate(&self, _mix: &Fractional, _random: &mut Random) -> Vec<Row> {
        Vec::new()
    }

    /// A heuristic for one thread.
    fn primal_heuristic(&self, _thread: usize) -> Option<Box<dyn PrimalHeuristic + '_>> {
        None
    }
}

/// A heuristic that runs beside the proof.
pub(crate) trait PrimalHeuristic {
    /// Works for a moment, and returns roughly the nanoseconds that this took, by count. It may take up the `lead`: the
    /// trips of a recent LP solution, with their values.
    fn advance(&mut self, lead: &mut dyn FnMut() -> Vec<(Column, f64)>) -> u64;
}
