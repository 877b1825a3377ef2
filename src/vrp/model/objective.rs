//! What a routing model minimises.

use crate::core::costs::Cost;

#[derive(Clone)]
pub(crate) enum Objective {
    /// The total cost of the routes.
    TotalCost,
    /// The cost of the dearest route.
    LongestRoute,
    /// Maximises the collected score, stored negated. Travel is free. There is a score for each node, and that of the
    /// first depot is collected by every solution.
    Score(Vec<Cost>),
    /// The cost of the one route, plus the penalties of the customers that it leaves out.
    PrizeCollecting(Prizes),
}

#[derive(Clone, Default)]
pub(crate) struct Prizes {
    /// One per node, and nothing at the depot.
    pub(crate) penalties: Vec<Cost>,
    /// One per node, and nothing at the depot.
    pub(crate) prizes: Vec<i64>,
    /// The least that the prizes on the route must add up to.
    pub(crate) quota: i64,
}

impl Objective {
    /// Whether the routes choose their customers freely. The exact methods then rely on the solution without customers
    /// having been offered to the race.
    pub(crate) fn is_selective(&self) -> bool {
        matches!(self, Self::Score(_) | Self::PrizeCollecting(_))
    }

    pub(crate) fn is_score(&self) -> bool {
        matches!(self, Self::Score(_))
    }

    pub(crate) fn is_min_max(&self) -> bool {
        matches!(self, Self::LongestRoute)
    }

    /// What a visit to this node takes off the objective: its score, or the penalty that it saves.
    #[inline]
    pub(crate) fn profit(&self, node: usize) -> Cost {
        match self {
            Self::Score(scores) => scores[node],
            Self::PrizeCollecting(prizes) => prizes.penalties[node],
            Self::TotalCost | Self::LongestRoute => 0,
        }
    }
}
