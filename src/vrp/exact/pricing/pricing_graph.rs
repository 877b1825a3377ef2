//! The pricing graph of a vehicle type holds what no node changes: its arcs, and their resource extensions.

use super::rows::Column;
use crate::core::costs::{Cost, FORBIDDEN};
use crate::core::route::arcs_of;
use crate::engine::graphs::dijkstra;
use crate::engine::race::Race;
use crate::engine::stop::Stop;
use crate::vrp::model::resources::{Extension, Resource, Resources, RouteRules};

/// A label has at most one resource for each rule of a route, and one that counts its stops.
pub(super) const RESOURCES: usize = RouteRules::COUNT + 1;
/// The number of stops becomes a resource if the others allow a walk more stops than this for each node. The extra
/// resource weakens dominance, but it keeps walks short.
const LONGEST_WALK_PER_NODE: usize = 16;

/// Resources are measured in half units. The first is the main resource, by which labels are put in buckets.
pub(super) type Amounts = [i64; RESOURCES];

pub(crate) struct PricingGraph {
    pub(super) nodes: usize,
    /// The lengths form a matrix in row-major order, with [`FORBIDDEN`] where there is no arc.
    lengths: Vec<Cost>,
    /// Each arc has one extension for each resource, and the arcs are in the order of `lengths`.
    extensions: Vec<Extension>,
    pub(super) resource_count: usize,
    pub(super) limits: Amounts,
    pub(super) coupling: Option<Coupling>,
    /// A visit to each node adds this cost, which may be negative.
    pub(super) visit_costs: Vec<Cost>,
    pub(crate) is_symmetric: bool,
    pub(super) has_windows: bool,
    pub(super) has_load: bool,
    /// If the stops are counted, their count is the last resource.
    pub(super) counts_stops: bool,
    /// No walk within the resource limits has more arcs than this.
    pub(super) most_arcs: usize,
    /// No arc or visit has a cost of larger magnitude.
    pub(super) largest_cost: Cost,
}

/// Pickups in any order take two coupled resources. On leaving a node, the peak load is raised to the pickups plus the
/// node's gain.
pub(super) struct Coupling {
    pub(super) peak: usize,
    pub(super) pickups: usize,
    pub(super) gains: Vec<i64>,
}

impl PricingGraph {
    /// Builds the graph of the arcs whose `length` is not [`FORBIDDEN`]. Routes may be reversed only if `is_symmetric`
    /// is set and the rules are symmetric too.
    pub(crate) fn new(
        rules: &RouteRules,
        visit_costs: Vec<Cost>,
        is_symmetric: bool,
        length: impl Fn(usize, usize) -> Cost,
    ) -> Self {
        assert_eq!(visit_costs[0], 0, "the depot is no visit");
        let nodes = visit_costs.len();
        let Resources { all, peak, implied } = rules.resources();
        let mut lengths: Vec<Cost> = (0..nodes * nodes)
            .map(|at| if at % (nodes + 1) == 0 { FORBIDDEN } else { length(at / nodes, at % nodes) })
            .collect();
        let tables: Vec<Vec<Extension>> = all.iter().map(|rule| tightened(&**rule, nodes, &mut lengths)).collect();
        let stop_limits: Vec<_> = all.iter().chain(&implied).map(|rule| most_stops(&**rule, nodes, &lengths)).collect();
        let stops = stop_limits.iter().map(|most_stops| most_stops.0).fold(nodes - 1, usize::min);
        let walk_stops = stop_limits.iter().map(|most_stops| most_stops.1).min().unwrap_or(usize::MAX);
        // The main resource is the time if there are windows, and otherwise the resource that allows the fewest stops.
        let mut order: Vec<usize> = (0..all.len()).collect();
        order[usize::from(rules.windows.is_some())..].sort_by_key(|&at| stop_limits[at]);
        // Without a count of the stops, a walk could circle almost for ever among customers that consume little.
        let counts_stops = walk_stops > LONGEST_WALK_PER_NODE * nodes;
        let count = |at: usize| Extension {
            amount: i64::from(at >= nodes) + i64::from(!at.is_multiple_of(nodes)),
            least: 0,
            most: 2 * stops as i64,
        };
        let of_arc = |at: usize| {
            let tables = &tables;
            order.iter().map(move |&rule| tables[rule][at]).chain(counts_stops.then(|| count(at)))
        };
        let limits: Vec<i64> =
            order.iter().map(|&rule| all[rule].limit()).chain(counts_stops.then_some(stops as i64)).collect();
        let position = |rule: usize| order.iter().take_while(|&&other| other != rule).count();
        Self {
            nodes,
            extensions: (0..nodes * nodes).flat_map(of_arc).collect(),
            resource_count: limits.len(),
            limits: std::array::from_fn(|at| 2 * limits.get(at).unwrap_or(&0)),
            coupling: peak.map(|(peak, gains)| Coupling { peak: position(peak), pickups: position(peak + 1), gains }),
            is_symmetric: is_symmetric && rules.are_symmetric(),
            has_windows: rules.windows.is_some(),
            has_load: rules.loads().next().is_some(),
            counts_stops,
            most_arcs: 1 + if counts_stops { stops } else { walk_stops },
            largest_cost: lengths
                .iter()
                .chain(&visit_costs)
                .filter(|&&cost| cost < FORBIDDEN)
                .fold(1, |most, cost| cost.abs().max(most)),
            lengths,
            visit_costs,
        }
    }

    /// If the race wants a certificate, allows a walk as many stops as there are customers, since the verifier knows no
    /// tighter limit.
    pub(crate) fn relaxed_for_certificate(mut self, race: &Race) -> Self {
        if race.options.certificate && self.counts_stops {
            (self.most_arcs, self.limits[self.resource_count - 1]) = (self.nodes, 2 * (self.nodes as i64 - 1));
            self.extensions
                .chunks_mut(self.resource_count)
                .for_each(|arc| arc[self.resource_count - 1].most = self.limits[self.resource_count - 1]);
        }
        self
    }

    #[inline]
    pub(super) fn length(&self, from: usize, to: usize) -> Cost {
        self.lengths[from * self.nodes + to]
    }

    /// Returns the arc's extension of each resource.
    #[inline]
    pub(super) fn extensions(&self, from: usize, to: usize) -> &[Extension] {
        &self.extensions[(from * self.nodes + to) * self.resource_count..][..self.resource_count]
    }

    /// Extends the resources of a forward walk along an arc. Returns `None` if that is infeasible.
    pub(super) fn cross(&self, mut used: Amounts, from: usize, to: usize) -> Option<Amounts> {
        if let Some(Coupling { peak, pickups, gains }) = &self.coupling {
            used[*peak] = used[*peak].max(used[*pickups] + gains[from]);
        }
        for (used, extension) in used.iter_mut().zip(self.extensions(from, to)) {
            *used = extension.cross(*used)?;
        }
        (self.length(from, to) < FORBIDDEN).then_some(used)
    }

    /// Builds the column of a route. It costs [`FORBIDDEN`] if it uses a missing arc or exceeds a resource.
    pub(crate) fn column(&self, vehicle_type: usize, mut stops: Vec<usize>) -> Column {
        if self.is_symmetric && stops.iter().rev().lt(&stops) {
            stops.reverse();
        }
        let extend = |(cost, used): (Cost, Amounts), (from, to): (usize, usize)| {
            Some((cost + self.length(from, to) + self.visit_costs[to], self.cross(used, from, to)?))
        };
        let cost = arcs_of(&stops).try_fold(Default::default(), extend).map_or(FORBIDDEN, |(cost, _)| cost);
        Column { vehicle_type, stops, cost }
    }
}

/// Returns a resource's extensions, each tightened by the least that a route consumes before its arc and after it.
/// Forbids the arcs that this makes infeasible.
fn tightened(rule: &dyn Resource, nodes: usize, lengths: &mut [Cost]) -> Vec<Extension> {
    const INFEASIBLE: Extension = Extension { amount: 1, least: 0, most: 0 };
    let extension = |(at, &length): (usize, &Cost)| {
        if length < FORBIDDEN { rule.extension(at / nodes, at % nodes, length) } else { INFEASIBLE }
    };
    let mut extensions: Vec<Extension> = lengths.iter().enumerate().map(extension).collect();
    let limit = 2 * rule.limit();
    let least = |extension: &dyn Fn(usize, usize) -> Extension| {
        // Dijkstra's search reads `FORBIDDEN` as no path, and amounts in half units can reach that value.
        let arrive =
            |used: i64, from, to| extension(from, to).cross(used).map_or(FORBIDDEN, |used| used.min(FORBIDDEN - 1));
        dijkstra::earliest_arrivals(nodes, 0, (1..nodes).collect(), arrive, &Stop::never()).unwrap_or(vec![0; nodes])
    };
    let before = least(&|from, to| extensions[from * nodes + to]);
    let after = least(&|to, from| extensions[from * nodes + to].mirrored(limit));
    for (at, (extension, length)) in extensions.iter_mut().zip(lengths).enumerate() {
        (extension.least, extension.most) =
            (extension.least.max(before[at / nodes]), extension.most.min(limit - after[at % nodes]));
        if extension.cross(0).is_none() {
            *length = FORBIDDEN;
        }
    }
    extensions
}

/// Returns the most stops that a resource allows an elementary route, and the most that it allows a walk with cycles.
fn most_stops(rule: &dyn Resource, nodes: usize, lengths: &[Cost]) -> (usize, usize) {
    let least = |to: usize| {
        let arcs = (0..nodes).map(|from| (from, lengths[from * nodes + to])).filter(|&(_, length)| length < FORBIDDEN);
        arcs.map(|(from, length)| rule.along(from, to, length) + rule.at(to)).min()
    };
    let mut visits: Vec<i64> = (1..nodes).filter_map(least).collect();
    visits.sort_unstable();
    let totals = visits.iter().scan(0, |total, visit| {
        *total += visit;
        Some(*total)
    });
    let walk_stops = visits.first().map_or(Some(0), |&lightest| rule.limit().checked_div(lightest));
    (totals.take_while(|&total| total <= rule.limit()).count(), walk_stops.unwrap_or(i64::MAX) as usize)
}
