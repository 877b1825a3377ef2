//! The columns of the master problem are routes, and its rows count things on them. Node 0 is a route's own depot.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use crate::core::costs::Cost;
use crate::core::route::arcs_of;
use crate::engine::lp::simplex::Sense;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Column {
    pub(crate) vehicle_type: usize,
    /// The stops leave out the depot. An ng-route may visit a customer more than once.
    pub(crate) stops: Vec<usize>,
    pub(crate) cost: Cost,
}

impl Column {
    /// Tells whether the route visits a customer twice.
    pub(super) fn has_cycle(&self) -> bool {
        (1..self.stops.len()).any(|at| self.stops[..at].contains(&self.stops[at]))
    }
}

/// A fractional solution lists routes with the values that an LP gives them.
pub(crate) type Fractional<'a> = [(&'a Column, f64)];

/// A row of the master is kept as its structure: a count on the routes of some vehicle types, and a right-hand side.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Row {
    pub(crate) vehicle_types: Range<usize>,
    pub(crate) count: Count,
    pub(crate) sense: Sense,
    pub(crate) rhs: i64,
    /// Each vehicle type's count is multiplied by its sign, which is 1, 0 or -1. An empty list makes all signs 1.
    pub(crate) signs: Vec<i8>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Count {
    Routes,
    Visits(usize),
    /// Counts how often the route enters a set of customers.
    Entries(FixedBitSet),
    /// Counts how often the route uses the edge between two nodes, in either direction.
    Edge(usize, usize),
    /// Counts how often the route uses an arc. This is not valid for vehicle types whose routes may be reversed.
    Arc(usize, usize),
    RankOne(RankOneMultipliers),
    /// Counts 1 if the route visits any customer of the set. Labelling cannot price this, so it needs enumerated
    /// routes.
    Meets(FixedBitSet),
    /// Counts 1 if the route visits both customers, for Ryan and Foster's branching. This needs enumerated routes.
    Together(usize, usize),
}

/// The multipliers of a limited-memory rank-1 cut are fractions with one denominator. Each visit to a member adds its
/// multiplier, and a route's coefficient is the sum, rounded down.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct RankOneMultipliers {
    /// The customers are in ascending order, each with its numerator, which is less than the denominator.
    pub(crate) members: Vec<(usize, u8)>,
    pub(crate) denominator: u8,
    /// An arc outside the memory resets the fractional part of the sum. That only lowers the coefficient, so any memory
    /// is valid. `None` is the full memory.
    pub(crate) memory: Option<Memory>,
}

/// The memory of a rank-1 cut is a set of arcs that has the reverse of each.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Memory {
    /// The node memory holds all arcs among these customers, who include the cut's members.
    pub(crate) customers: FixedBitSet,
    /// The arc memory holds these further edges, which are sorted and have their lower end first.
    pub(crate) edges: Vec<(usize, usize)>,
}

impl Memory {
    pub(super) fn holds(&self, from: usize, to: usize) -> bool {
        (self.customers[from] && self.customers[to]) || self.edges.binary_search(&(from.min(to), from.max(to))).is_ok()
    }

    /// Returns the ends of all arcs in the memory.
    pub(super) fn nodes(&self) -> FixedBitSet {
        let mut nodes = self.customers.clone();
        nodes.extend(self.edges.iter().flat_map(|&(a, b)| [a, b]));
        nodes
    }
}

impl RankOneMultipliers {
    pub(super) fn of(&self, customer: usize) -> u8 {
        self.members.iter().find(|member| member.0 == customer).map_or(0, |member| member.1)
    }

    fn on(&self, stops: &[usize]) -> usize {
        let (mut coefficient, mut state) = (0, 0);
        for (from, to) in arcs_of(stops) {
            let is_kept = state > 0 && self.memory.as_ref().is_none_or(|memory| memory.holds(from, to));
            state = self.of(to) + if is_kept { state } else { 0 };
            if state >= self.denominator {
                (coefficient, state) = (coefficient + 1, state - self.denominator);
            }
        }
        coefficient
    }
}

impl Count {
    pub(super) fn on(&self, stops: &[usize]) -> i64 {
        let count = match self {
            Self::Routes => 1,
            Self::Visits(customer) => stops.iter().filter(|&stop| stop == customer).count(),
            Self::Entries(set) => arcs_of(stops).filter(|&(from, to)| set[to] && !set[from]).count(),
            Self::Edge(a, b) => arcs_of(stops).filter(|&arc| arc == (*a, *b) || arc == (*b, *a)).count(),
            Self::Arc(from, to) => arcs_of(stops).filter(|&arc| arc == (*from, *to)).count(),
            Self::RankOne(multipliers) => multipliers.on(stops),
            Self::Meets(set) => usize::from(stops.iter().any(|&stop| set[stop])),
            Self::Together(a, b) => usize::from(stops.contains(a) && stops.contains(b)),
        };
        count as i64
    }

    /// Returns a quick test for a zero coefficient: weights of some customers, and the total weight below which a route
    /// counts nothing.
    pub(super) fn trigger(&self) -> (Vec<(usize, u8)>, usize) {
        match self {
            Self::Routes => (Vec::new(), 0),
            Self::Visits(customer) => (vec![(*customer, 1)], 1),
            Self::Entries(set) | Self::Meets(set) => (set.ones().map(|customer| (customer, 1)).collect(), 1),
            Self::Edge(a, b) | Self::Arc(a, b) | Self::Together(a, b) => {
                let customers: Vec<_> =
                    [*a, *b].into_iter().filter(|&node| node != 0).map(|customer| (customer, 1)).collect();
                let needed = customers.len();
                (customers, needed)
            }
            Self::RankOne(multipliers) => (multipliers.members.clone(), multipliers.denominator.into()),
        }
    }
}

impl Row {
    pub(crate) fn new(vehicle_types: Range<usize>, count: Count, sense: Sense, rhs: i64) -> Self {
        Self { vehicle_types, count, sense, rhs, signs: Vec::new() }
    }

    /// Returns the factor on the count of this vehicle type's routes, which is 0 for a type outside the row.
    #[inline]
    pub(super) fn sign(&self, vehicle_type: usize) -> i64 {
        if self.vehicle_types.contains(&vehicle_type) {
            self.signs.get(vehicle_type - self.vehicle_types.start).map_or(1, |&sign| sign.into())
        } else {
            0
        }
    }

    /// Builds the Chvátal-Gomory rank-1 cut on customers that these vehicle types visit at most once. Its right-hand
    /// side is the sum of the multipliers, rounded down.
    pub(super) fn rank_one(vehicle_types: Range<usize>, multipliers: RankOneMultipliers) -> Self {
        let rhs = multipliers.members.iter().map(|member| member.1).sum::<u8>() / multipliers.denominator;
        Self::new(vehicle_types, Count::RankOne(multipliers), Sense::AtMost, rhs.into())
    }

    pub(super) fn on(&self, route: &Column) -> i64 {
        match self.sign(route.vehicle_type) {
            0 => 0,
            sign => sign * self.count.on(&route.stops),
        }
    }

    pub(super) fn of(&self, solution: &Fractional) -> f64 {
        solution.iter().map(|(route, value)| self.on(route) as f64 * value).sum()
    }

    pub(super) fn violation(&self, solution: &Fractional) -> f64 {
        let over = self.of(solution) - self.rhs as f64;
        match self.sense {
            Sense::AtMost => over,
            Sense::AtLeast => -over,
            Sense::Exactly => over.abs(),
        }
    }

    /// Lifts a cut to its strongest form, for enumerated routes. A capacity cut then counts each route once, and a
    /// rank-1 cut has full memory.
    pub(super) fn lifted(self) -> Self {
        let count = match self.count {
            Count::Entries(set) => Count::Meets(set),
            Count::RankOne(multipliers) => Count::RankOne(RankOneMultipliers { memory: None, ..multipliers }),
            other => other,
        };
        Self { count, ..self }
    }
}
