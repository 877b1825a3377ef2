//! The columns and rows of the master program: trips, and things to count on them. Node 0 is a trip's own depot.

use std::ops::Range as Kinds;

use fixedbitset::FixedBitSet;

use crate::core::costs::Cost;
use crate::engine::lp::simplex::Sense;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Column {
    pub(crate) kind: usize,
    /// Without the depot. An ng-route may have a site twice.
    pub(crate) stops: Vec<usize>,
    pub(crate) cost: Cost,
}

impl Column {
    /// Whether it visits a site twice.
    pub(super) fn returns(&self) -> bool {
        (1..self.stops.len()).any(|at| self.stops[..at].contains(&self.stops[at]))
    }
}

/// Trips with the values that an LP gives them.
pub(crate) type Fractional<'a> = [(&'a Column, f64)];

/// The legs along some stops, from the depot and back.
pub(crate) fn arcs_of(stops: &[usize]) -> impl Iterator<Item = (usize, usize)> + Clone {
    [0].iter().chain(stops).copied().zip(stops.iter().copied().chain([0]))
}

/// A constraint as its structure: what it counts on the trips of some kinds, and what that must come to.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Row {
    pub(crate) kinds: Kinds<usize>,
    pub(crate) count: Count,
    pub(crate) sense: Sense,
    pub(crate) side: i64,
    /// Empty, or for each of the kinds 1, 0 or -1 as a factor on its count.
    pub(crate) signs: Vec<i8>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Count {
    Trips,
    Visits(usize),
    /// How often it enters a set of sites.
    Entries(FixedBitSet),
    /// How often it goes straight from one of two nodes to the other.
    Edge(usize, usize),
    /// The same from the first to the second only. Not for kinds whose trips may be turned round.
    Leg(usize, usize),
    Shares(Shares),
    /// Whether it has any site of the set. Labels cannot price this, so it is for pools only.
    Meets(FixedBitSet),
    /// Whether it has both sites. For pools only.
    Together(usize, usize),
}

/// The count of a rank-1 cut: each visit to a member adds its share, and each whole that the shares make up counts.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Shares {
    /// Ascending, each with its share, which is less than the whole.
    pub(crate) members: Vec<(usize, u8)>,
    pub(crate) whole: u8,
    /// A leg outside it drops what has been added towards the next whole. That only lowers the count, so any memory is
    /// valid. `None` holds all legs.
    pub(crate) memory: Option<Memory>,
}

/// Some legs, in both directions.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Memory {
    /// All legs among these, which include the members.
    pub(crate) sites: FixedBitSet,
    /// Others, ascending, each from its lower end.
    pub(crate) edges: Vec<(usize, usize)>,
}

impl Memory {
    pub(super) fn holds(&self, from: usize, to: usize) -> bool {
        (self.sites[from] && self.sites[to]) || self.edges.binary_search(&(from.min(to), from.max(to))).is_ok()
    }

    /// The ends of its legs.
    pub(super) fn nodes(&self) -> FixedBitSet {
        let mut nodes = self.sites.clone();
        nodes.extend(self.edges.iter().flat_map(|&(a, b)| [a, b]));
        nodes
    }
}

impl Shares {
    pub(super) fn of(&self, site: usize) -> u8 {
        self.members.iter().find(|member| member.0 == site).map_or(0, |member| member.1)
    }

    fn on(&self, stops: &[usize]) -> usize {
        let (mut wholes, mut part) = (0, 0);
        for (from, to) in arcs_of(stops) {
            let is_kept = part > 0 && self.memory.as_ref().is_none_or(|memory| memory.holds(from, to));
            part = self.of(to) + if is_kept { part } else { 0 };
            if part >= self.whole {
                (wholes, part) = (wholes + 1, part - self.whole);
            }
        }
        wholes
    }
}

impl Count {
    pub(super) fn on(&self, stops: &[usize]) -> i64 {
        let count = match self {
            Self::Trips => 1,
            Self::Visits(site) => stops.iter().filter(|&stop| stop == site).count(),
            Self::Entries(set) => arcs_of(stops).filter(|&(from, to)| set[to] && !set[from]).count(),
            Self::Edge(a, b) => arcs_of(stops).filter(|&leg| leg == (*a, *b) || leg == (*b, *a)).count(),
            Self::Leg(from, to) => arcs_of(stops).filter(|&leg| leg == (*from, *to)).count(),
            Self::Shares(shares) => shares.on(stops),
            Self::Meets(set) => usize::from(stops.iter().any(|&stop| set[stop])),
            Self::Together(a, b) => usize::from(stops.contains(a) && stops.contains(b)),
        };
        count as i64
    }

    /// A quick test for a count of zero: some sites with weights, and the weight that a trip needs for any more.
    pub(super) fn trigger(&self) -> (Vec<(usize, u8)>, usize) {
        match self {
            Self::Trips => (Vec::new(), 0),
            Self::Visits(site) => (vec![(*site, 1)], 1),
            Self::Entries(set) | Self::Meets(set) => (set.ones().map(|site| (site, 1)).collect(), 1),
            Self::Edge(a, b) | Self::Leg(a, b) | Self::Together(a, b) => {
                let sites: Vec<_> = [*a, *b].into_iter().filter(|&node| node != 0).map(|site| (site, 1)).collect();
                let needed = sites.len();
                (sites, needed)
            }
            Self::Shares(shares) => (shares.members.clone(), shares.whole.into()),
        }
    }
}

impl Row {
    pub(crate) fn new(kinds: Kinds<usize>, count: Count, sense: Sense, side: i64) -> Self {
        Self { kinds, count, sense, side, signs: Vec::new() }
    }

    /// The factor on the count of this kind's trips.
    #[inline]
    pub(super) fn sign(&self, kind: usize) -> i64 {
        if self.kinds.contains(&kind) {
            self.signs.get(kind - self.kinds.start).map_or(1, |&sign| sign.into())
        } else {
            0
        }
    }

    /// The rank-1 cut of Chvátal and Gomory on sites that these kinds visit at most once: the shares of all members make
    /// up only so many wholes.
    pub(super) fn rank_one(kinds: Kinds<usize>, shares: Shares) -> Self {
        let side = shares.members.iter().map(|member| member.1).sum::<u8>() / shares.whole;
        Self::new(kinds, Count::Shares(shares), Sense::AtMost, side.into())
    }

    pub(super) fn on(&self, trip: &Column) -> i64 {
        match self.sign(trip.kind) {
            0 => 0,
            sign => sign * self.count.on(&trip.stops),
        }
    }

    pub(super) fn of(&self, mix: &Fractional) -> f64 {
        mix.iter().map(|(trip, value)| self.on(trip) as f64 * value).sum()
    }

    pub(super) fn violation(&self, mix: &Fractional) -> f64 {
        let over = self.of(mix) - self.side as f64;
        match self.sense {
            Sense::AtMost => over,
            Sense::AtLeast => -over,
            Sense::Exactly => over.abs(),
        }
    }

    /// The strongest form of a cut, for pools. A set's demand takes so many different trips, and memory is free.
    pub(super) fn lifted(self) -> Self {
        let count = match self.count {
            Count::Entries(set) => Count::Meets(set),
            Count::Shares(shares) => Count::Shares(Shares { memory: None, ..shares }),
            other => other,
        };
        Self { count, ..self }
    }
}
