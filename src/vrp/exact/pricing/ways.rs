//! What is fixed about the trips of one kind: their legs, and what each does to their resources.

use super::rows::{Column, arcs_of};
use crate::core::costs::{Cost, FORBIDDEN};
use crate::engine::graphs::dijkstra;
use crate::engine::race::Race;
use crate::engine::stop::Stop;
use crate::vrp::model::resources::{Extension, Resource, Resources, RouteRules};

/// The rules of a trip, and a count of its stops.
pub(super) const RESOURCES: usize = RouteRules::COUNT + 1;

/// An amount of each resource, in half units. The first is the *main* one, by which labels are ordered.
pub(super) type Amounts = [i64; RESOURCES];

pub(crate) struct PricingGraph {
    pub(super) nodes: usize,
    /// Row after row; [`FORBIDDEN`] where there is no leg.
    lengths: Vec<Cost>,
    /// Leg after leg, one for each resource.
    passages: Vec<Extension>,
    /// How many resources there are.
    pub(super) width: usize,
    pub(super) limits: Amounts,
    pub(super) coupling: Option<Coupling>,
    /// What a visit adds to the cost, which may be negative.
    pub(super) charges: Vec<Cost>,
    pub(crate) is_symmetric: bool,
    pub(super) has_windows: bool,
    pub(super) has_load: bool,
    /// If so, that is the last resource.
    pub(super) counts_stops: bool,
    /// No walk within the limits has more legs.
    pub(super) longest: usize,
    /// No leg or charge is larger.
    pub(super) dearest: Cost,
}

/// The two resources of pickups in any order. On leaving a node, the peak is raised to the pickups plus the node's gain.
pub(super) struct Coupling {
    pub(super) peak: usize,
    pub(super) pickups: usize,
    pub(super) gains: Vec<i64>,
}

impl PricingGraph {
    /// `length` is [`FORBIDDEN`] for a leg that is not needed. Trips may be turned round only if it `is_symmetric`.
    pub(crate) fn new(
        rules: &RouteRules,
        charges: Vec<Cost>,
        is_symmetric: bool,
        length: impl Fn(usize, usize) -> Cost,
    ) -> Self {
        assert_eq!(charges[0], 0, "the depot is no visit");
        let (nodes, Resources { all, peak, implied }) = (charges.len(), rules.resources());
        let mut lengths: Vec<Cost> = (0..nodes * nodes)
            .map(|at| if at % (nodes + 1) == 0 { FORBIDDEN } else { length(at / nodes, at % nodes) })
            .collect();
        let tables: Vec<Vec<Extension>> = all.iter().map(|rule| tightened(&**rule, nodes, &mut lengths)).collect();
        let reaches: Vec<_> = all.iter().chain(&implied).map(|rule| reach(&**rule, nodes, &lengths)).collect();
        let stops = reaches.iter().map(|reach| reach.0).fold(nodes - 1, usize::min);
        let walked = reaches.iter().map(|reach| reach.1).min().unwrap_or(usize::MAX);
        // The main resource is the clock, or else the one that allows the fewest stops.
        let mut order: Vec<usize> = (0..all.len()).collect();
        order[usize::from(rules.windows.is_some())..].sort_by_key(|&at| reaches[at]);
        // Without a count of the stops, a walk could circle among light sites almost for ever.
        let counts_stops = walked > 16 * nodes;
        let count = |at: usize| Extension {
            amount: i64::from(at >= nodes) + i64::from(!at.is_multiple_of(nodes)),
            least: 0,
            most: 2 * stops as i64,
        };
        let of_leg = |at: usize| {
            let tables = &tables;
            order.iter().map(move |&rule| tables[rule][at]).chain(counts_stops.then(|| count(at)))
        };
        let limits: Vec<i64> =
            order.iter().map(|&rule| all[rule].limit()).chain(counts_stops.then_some(stops as i64)).collect();
        let position = |rule: usize| order.iter().take_while(|&&other| other != rule).count();
        Self {
            nodes,
            passages: (0..nodes * nodes).flat_map(of_leg).collect(),
            width: limits.len(),
            limits: std::array::from_fn(|at| 2 * limits.get(at).unwrap_or(&0)),
            coupling: peak.map(|(peak, gains)| Coupling { peak: position(peak), pickups: position(peak + 1), gains }),
            is_symmetric: is_symmetric && rules.are_symmetric(),
            has_windows: rules.windows.is_some(),
            has_load: rules.loads().next().is_some(),
            counts_stops,
            longest: 1 + if counts_stops { stops } else { walked },
            dearest: lengths
                .iter()
                .chain(&charges)
                .filter(|&&cost| cost < FORBIDDEN)
                .fold(1, |most, cost| cost.abs().max(most)),
            lengths,
            charges,
        }
    }

    /// For a certificate, a walk may have a stop for each site: the verifier knows no tighter count.
    pub(crate) fn suited_to(mut self, race: &Race) -> Self {
        if race.options.certificate && self.counts_stops {
            (self.longest, self.limits[self.width - 1]) = (self.nodes, 2 * (self.nodes as i64 - 1));
            self.passages.chunks_mut(self.width).for_each(|leg| leg[self.width - 1].most = self.limits[self.width - 1]);
        }
        self
    }

    #[inline]
    pub(super) fn length(&self, from: usize, to: usize) -> Cost {
        self.lengths[from * self.nodes + to]
    }

    /// One for each resource.
    #[inline]
    pub(super) fn passages(&self, from: usize, to: usize) -> &[Extension] {
        &self.passages[(from * self.nodes + to) * self.width..][..self.width]
    }

    /// What a walk from the depot has used after one more leg. `None` if it may not take that.
    pub(super) fn cross(&self, mut used: Amounts, from: usize, to: usize) -> Option<Amounts> {
        if let Some(Coupling { peak, pickups, gains }) = &self.coupling {
            used[*peak] = used[*peak].max(used[*pickups] + gains[from]);
        }
        for (used, passage) in used.iter_mut().zip(self.passages(from, to)) {
            *used = passage.cross(*used)?;
        }
        (self.length(from, to) < FORBIDDEN).then_some(used)
    }

    /// It costs [`FORBIDDEN`] along a leg that there is not, or if it breaks a rule.
    pub(crate) fn trip(&self, kind: usize, mut stops: Vec<usize>) -> Column {
        if self.is_symmetric && stops.iter().rev().lt(&stops) {
            stops.reverse();
        }
        let drive = |(cost, used): (Cost, Amounts), (from, to): (usize, usize)| {
            Some((cost + self.length(from, to) + self.charges[to], self.cross(used, from, to)?))
        };
        let cost = arcs_of(&stops).try_fold(Default::default(), drive).map_or(FORBIDDEN, |(cost, _)| cost);
        Column { kind, stops, cost }
    }
}

/// A resource's passages, each held to the least that a trip uses before its leg and after it. Forbids the legs that are
/// left with no room.
fn tightened(rule: &dyn Resource, nodes: usize, lengths: &mut [Cost]) -> Vec<Extension> {
    const SHUT: Extension = Extension { amount: 1, least: 0, most: 0 };
    let passage = |(at, &length): (usize, &Cost)| {
        if length < FORBIDDEN { rule.extension(at / nodes, at % nodes, length) } else { SHUT }
    };
    let (mut passages, limit): (Vec<Extension>, _) =
        (lengths.iter().enumerate().map(passage).collect(), 2 * rule.limit());
    let least = |passage: &dyn Fn(usize, usize) -> Extension| {
        // The search takes `FORBIDDEN` for no way, and half units can reach that.
        let arrive =
            |used: i64, from, to| passage(from, to).cross(used).map_or(FORBIDDEN, |used| used.min(FORBIDDEN - 1));
        dijkstra::earliest_arrivals(nodes, 0, (1..nodes).collect(), arrive, &Stop::never()).unwrap_or(vec![0; nodes])
    };
    let before = least(&|from, to| passages[from * nodes + to]);
    let after = least(&|to, from| passages[from * nodes + to].mirrored(limit));
    for (at, (passage, length)) in passages.iter_mut().zip(lengths).enumerate() {
        (passage.least, passage.most) =
            (passage.least.max(before[at / nodes]), passage.most.min(limit - after[at % nodes]));
        if passage.cross(0).is_none() {
            *length = FORBIDDEN;
        }
    }
    passages
}

/// The most stops that a resource allows a trip, and a walk that may return to a site.
fn reach(rule: &dyn Resource, nodes: usize, lengths: &[Cost]) -> (usize, usize) {
    let least = |to: usize| {
        let legs = (0..nodes).map(|from| (from, lengths[from * nodes + to])).filter(|&(_, length)| length < FORBIDDEN);
        legs.map(|(from, length)| rule.along(from, to, length) + rule.at(to)).min()
    };
    let mut visits: Vec<i64> = (1..nodes).filter_map(least).collect();
    visits.sort_unstable();
    let totals = visits.iter().scan(0, |total, visit| {
        *total += visit;
        Some(*total)
    });
    let walked = visits.first().map_or(Some(0), |&lightest| rule.limit().checked_div(lightest));
    (totals.take_while(|&total| total <= rule.limit()).count(), walked.unwrap_or(i64::MAX) as usize)
}
