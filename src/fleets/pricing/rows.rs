//! The columns and rows of the set-partitioning model: trips, and things to count on them.

use fixedbitset::FixedBitSet;

use crate::core::costs::Cost;
use crate::engine::cutting::Range;
use crate::engine::graphs::support::Support;
use crate::fleets::deliveries::capacity_cuts::Cut;
use crate::fleets::deliveries::{Deliveries, legs_of};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Trip {
    /// Without the depot. An ng-route may have a customer twice.
    pub(super) stops: Vec<usize>,
    pub(super) cost: Cost,
}

impl Trip {
    /// On symmetric costs a trip and its reverse are one.
    pub(crate) fn new(deliveries: &Deliveries, mut stops: Vec<usize>) -> Self {
        if deliveries.is_symmetric() && stops.iter().rev().lt(&stops) {
            stops.reverse();
        }
        Self { cost: deliveries.length(&stops), stops }
    }
}

/// Trips with the values that an LP gives them.
pub(super) type Mix<'a> = [(&'a Trip, f64)];

/// How often each leg is driven.
pub(super) fn flows(mix: &Mix) -> Vec<(usize, usize, f64)> {
    mix.iter().flat_map(|&(trip, value)| legs_of(&trip.stops).map(move |(from, to)| (from, to, value))).collect()
}

pub(super) fn support(deliveries: &Deliveries, mix: &Mix) -> Support {
    Support::merged(deliveries.nodes(), flows(mix))
}

/// What a row counts on each trip.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Count {
    Trips,
    Visits(usize),
    /// How often it enters a set of customers.
    Entries(FixedBitSet),
    /// How often it goes from one node straight to another. Only for asymmetric costs.
    Leg(usize, usize),
    /// Every second visit to the set. Leaving the memory, which includes the set, starts the count anew.
    Pairs {
        set: FixedBitSet,
        memory: FixedBitSet,
    },
    /// Whether it has any customer of the set. Labels cannot price this, so it is for listed trips only.
    Meets(FixedBitSet),
    /// Whether it has both customers. For listed trips only.
    Together(usize, usize),
}

impl Count {
    pub(super) fn on(&self, stops: &[usize]) -> i64 {
        let count = match self {
            Self::Trips => 1,
            Self::Visits(customer) => stops.iter().filter(|&stop| stop == customer).count(),
            Self::Entries(set) => legs_of(stops).filter(|&(from, to)| set[to] && !set[from]).count(),
            Self::Leg(from, to) => legs_of(stops).filter(|&leg| leg == (*from, *to)).count(),
            Self::Pairs { set, memory } => {
                let runs = stops.split(|&stop| !memory[stop]);
                runs.map(|run| run.iter().filter(|&&stop| set[stop]).count() / 2).sum()
            }
            Self::Meets(set) => usize::from(stops.iter().any(|&stop| set[stop])),
            Self::Together(a, b) => usize::from(stops.contains(a) && stops.contains(b)),
        };
        count as i64
    }

    pub(super) fn of(&self, mix: &Mix) -> f64 {
        mix.iter().map(|(trip, value)| self.on(&trip.stops) as f64 * value).sum()
    }
}

/// Its range is an equation or has one end.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Row {
    pub(super) count: Count,
    pub(super) range: Range,
}

impl Row {
    /// Each customer is visited once, by a number of trips that the demand needs and the fleet has.
    pub(super) fn base(deliveries: &Deliveries) -> Vec<Self> {
        let visits = deliveries.customers().map(|customer| (Count::Visits(customer), Range::exactly(1)));
        let fleet = [Range::at_least(deliveries.fewest_trips()), Range::at_most(deliveries.vehicles as i64)];
        visits.chain(fleet.map(|range| (Count::Trips, range))).map(|(count, range)| Self { count, range }).collect()
    }

    pub(super) fn capacity(deliveries: &Deliveries, cut: &Cut) -> Self {
        Self { count: Count::Entries(set_of(deliveries, cut.set.iter())), range: Range::at_least(cut.trips) }
    }

    /// A subset-row cut (Jepsen et al., 2008). The set gets one visit per member, and each pair counted takes two.
    pub(super) fn subset(set: FixedBitSet, mut memory: FixedBitSet) -> Self {
        memory.union_with(&set);
        Self { range: Range::at_most(set.count_ones(..) as i64 / 2), count: Count::Pairs { set, memory } }
    }

    /// The strongest form of a cut, for listed trips. A set's demand takes so many different trips, and memory is free.
    pub(super) fn lifted(self) -> Self {
        let count = match self.count {
            Count::Entries(set) => Count::Meets(set),
            Count::Pairs { set, mut memory } => {
                memory.insert_range(..);
                Count::Pairs { set, memory }
            }
            other => other,
        };
        Self { count, ..self }
    }

    pub(super) fn side(&self) -> i64 {
        self.range.lower.or(self.range.upper).unwrap_or(0)
    }
}

pub(super) fn set_of(deliveries: &Deliveries, members: impl IntoIterator<Item = usize>) -> FixedBitSet {
    let mut set = FixedBitSet::with_capacity(deliveries.nodes());
    set.extend(members);
    set
}
