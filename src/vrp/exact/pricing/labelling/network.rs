//! A network is a graph with its reduced costs under one set of duals, in the form that the labelling reads.

use super::state::{Carry, Field, Layout, State, WORDS};
use crate::engine::vectors::Vectors;
use crate::vrp::exact::pricing::duals::{ScaledCost, ScaledDuals};
use crate::vrp::exact::pricing::graph::{Graph, GraphArc};
use crate::vrp::exact::pricing::pricing_graph::{Coupling, PricingGraph};
use crate::vrp::exact::pricing::rows::{Count, RankOneMultipliers};
use crate::vrp::model::resources::Extension;

const ABSENT: u32 = u32::MAX;
/// A coarse reduced cost has at most this many bits, so that sums and differences of them fit an `i32`.
const COARSE_COST_BITS: u32 = 28;
/// The mean penalty of a cut has at most this many coarse bits. More would filter better, but sums saturate at a byte.
const COARSE_PENALTY_BITS: u32 = 4;

/// A label stands for a walk between the depot and a node. It includes half of that node's consumption and dual. On
/// *arrival* its state does not include the visit to the node yet, and on *departure* it does.
#[derive(Clone, Copy)]
pub(super) struct Label<const N: usize> {
    pub(super) reduced_cost: ScaledCost,
    pub(super) used: [i64; N],
    pub(super) state: State,
}

impl<const N: usize> Default for Label<N> {
    fn default() -> Self {
        Self { reduced_cost: 0, used: [0; N], state: State::default() }
    }
}

/// A step is an arc, oriented in the direction in which labels are extended along it.
#[derive(Clone, Copy)]
pub(super) struct Step<const N: usize> {
    pub(super) from: u32,
    pub(super) to: u32,
    /// The arc has this position among the graph's arcs.
    pub(super) arc: u32,
    pub(super) reduced_cost: ScaledCost,
    pub(super) extensions: [Extension; N],
    /// The rules raise the main resource to this value. The step's extension may raise it further, to the least that
    /// fixing has proved for an improving solution.
    opens: i64,
    /// With pickups in any order, the first of these two resources is raised to the second plus the gain.
    lift: (u8, u8, i64),
    /// This is the bit of the step's end in the layout of its start. A label with that bit may not take the step.
    pub(super) ng_bit: u64,
    pub(super) carry: Carry,
}

/// `N` is at least the number of resources.
pub(super) struct Network<'a, const N: usize> {
    pub(super) pricing_graph: &'a PricingGraph,
    pub(super) vectors: Vectors,
    pub(super) layouts: Vec<Layout>,
    /// Each direction lists the steps into each node. A symmetric graph has only the forward direction.
    pub(super) steps: Vec<Vec<Vec<Step<N>>>>,
    /// A coarse reduced cost drops this many low bits.
    pub(super) cost_shift: u32,
    /// A coarse amount of each resource drops this many low bits.
    pub(super) amount_shifts: [u32; N],
    /// This is true if some cuts found no bits in the labels' state. Their penalties are left out, which only lowers
    /// reduced costs and so keeps the bound valid.
    pub(super) omits_cuts: bool,
}

impl<const N: usize> Step<N> {
    /// Creates a forward step, which does not carry any state yet.
    fn new(pricing_graph: &PricingGraph, arc: GraphArc, number: usize, reduced_cost: ScaledCost) -> Self {
        let mut extensions = [Extension::default(); N];
        extensions[..pricing_graph.resource_count].copy_from_slice(pricing_graph.extensions(arc.from, arc.to));
        let opens = extensions[0].least;
        let main = &mut extensions[0];
        (main.least, main.most) = (main.least.max(arc.least[0]), main.most.min(pricing_graph.limits[0] - arc.least[1]));
        let lift = |Coupling { peak, pickups, gains }: &Coupling| (*peak as u8, *pickups as u8, gains[arc.from]);
        let lift = pricing_graph.coupling.as_ref().map_or((0, 0, 0), lift);
        Self {
            from: arc.from as u32,
            to: arc.to as u32,
            arc: number as u32,
            reduced_cost,
            extensions,
            opens,
            lift,
            ng_bit: 0,
            carry: Carry::default(),
        }
    }

    fn backward(&self, pricing_graph: &PricingGraph) -> Self {
        let (from, to) = (self.from as usize, self.to as usize);
        Self {
            from: self.to,
            to: self.from,
            extensions: std::array::from_fn(|at| self.extensions[at].mirrored(pricing_graph.limits[at])),
            opens: pricing_graph.limits[0] - pricing_graph.extensions(from, to)[0].most,
            lift: (self.lift.1, self.lift.0, pricing_graph.coupling.as_ref().map_or(0, |coupling| -coupling.gains[to])),
            carry: Carry { from: self.carry.to, to: self.carry.from },
            ..*self
        }
    }

    /// Returns a label's resources after the coupling of pickups has raised them.
    #[inline(always)]
    fn lifted(&self, used: &[i64; N]) -> [i64; N] {
        let (target, subproblem, gain) = self.lift;
        std::array::from_fn(|at| {
            if N > 1 && at == usize::from(target) {
                used[at].max(used[usize::from(subproblem) % N] + gain)
            } else {
                used[at]
            }
        })
    }

    /// Returns a label's resources after the step, without testing them against their limits.
    #[inline(always)]
    fn after(&self, used: &[i64; N]) -> [i64; N] {
        let used = self.lifted(used);
        std::array::from_fn(|at| used[at].max(self.extensions[at].least) + self.extensions[at].amount)
    }

    /// Tells whether the step raises the main resource no further than the rules do.
    #[inline(always)]
    pub(super) fn keeps_true_consumption(&self, departure: &Label<N>) -> bool {
        self.lifted(&departure.used)[0].max(self.opens) >= self.extensions[0].least
    }
}

impl<'a, const N: usize> Network<'a, N> {
    /// Builds the network of the arcs at the depot, and of the `degree` cheapest others at each customer.
    pub(super) fn new(
        graph: &'a Graph,
        vehicle_type: usize,
        duals: &ScaledDuals,
        degree: usize,
        vectors: Vectors,
    ) -> Self {
        let pricing_graph = &*graph.pricing_graph;
        let nodes = graph.pricing_graph.nodes;
        let arc_costs = price_arcs(graph, vehicle_type, duals);
        let mut steps = Vec::new();
        let mut positions = vec![ABSENT; nodes * nodes];
        for at in cheapest(graph, &arc_costs, fixed_cost(vehicle_type, duals), degree) {
            let arc = graph.arcs[at];
            positions[arc.from * nodes + arc.to] = steps.len() as u32;
            steps.push(Step::<N>::new(pricing_graph, arc, at, arc_costs[at]));
        }

        // A customer's bit at a node is its rank among the node and the node's ng-set.
        let rank = |node: usize, customer: usize| {
            graph.ng_sets[node].partition_point(|&other| other < customer) + usize::from(node < customer)
        };
        let mut layouts: Vec<Layout> =
            (0..nodes).map(|node| Layout::new(rank(node, node), graph.ng_sets[node].len() + 1)).collect();
        let mut holders: Vec<Vec<(usize, u64)>> =
            layouts.iter().enumerate().map(|(customer, layout)| vec![(customer, layout.own)]).collect();
        for (node, customers) in graph.ng_sets.iter().enumerate() {
            customers.iter().for_each(|&customer| holders[customer].push((node, 1 << rank(node, customer))));
        }
        let mut link = |from: usize, to: usize, word: usize, before: u64, after: u64| {
            if let Some(step) = steps.get_mut(positions[from * nodes + to] as usize) {
                step.carry.from[word] |= before;
                step.carry.to[word] |= after;
            }
        };
        for holders in &holders[1..] {
            for (&(from, before), &(to, after)) in
                holders.iter().flat_map(|from| holders.iter().map(move |to| (from, to)))
            {
                link(from, to, 0, before, after);
            }
        }

        let mut cuts: Vec<(&RankOneMultipliers, ScaledCost)> = duals
            .of_vehicle_type(vehicle_type)
            .filter_map(
                |(count, dual)| if let Count::RankOne(multipliers) = count { Some((multipliers, -dual)) } else { None },
            )
            .collect();
        cuts.sort_by_key(|&(_, penalty)| -penalty);
        let mut fields = vec![0; nodes];
        let mut omits_cuts = false;
        for &(multipliers, penalty) in &cuts {
            let Some(memory) = &multipliers.memory else { continue };
            let touched: Vec<usize> = memory.nodes().ones().collect();
            let has_room = |&word: &usize| {
                touched.iter().all(|&node| layouts[node].taken(word) + u32::from(multipliers.denominator) <= 65)
            };
            let Some(word) = (1..WORDS).find(has_room) else {
                omits_cuts = true;
                continue;
            };
            touched.iter().for_each(|&node| {
                fields[node] =
                    Field::bits(layouts[node].add(word, multipliers.denominator, multipliers.of(node), penalty))
            });
            let customers: Vec<usize> = memory.customers.ones().collect();
            let among = customers.iter().flat_map(|&from| customers.iter().map(move |&to| (from, to)));
            for (from, to) in among.chain(memory.edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)])) {
                link(from, to, word, fields[from], fields[to]);
            }
        }

        // Coarse reduced costs must fit their bits, and a usual penalty should be a small part of a byte.
        let penalties: ScaledCost = cuts.iter().map(|cut| cut.1).sum();
        let largest = (steps.iter().map(|step| step.reduced_cost.abs()).max().unwrap_or(0) + penalties)
            * (pricing_graph.most_arcs + 1) as ScaledCost;
        let cost_shift = bits(largest)
            .saturating_sub(COARSE_COST_BITS)
            .max(bits(penalties / cuts.len().max(1) as ScaledCost).saturating_sub(COARSE_PENALTY_BITS));
        layouts.iter_mut().filter(|_| !cuts.is_empty()).for_each(|layout| layout.coarsen(cost_shift));

        let ng_bit = |from: u32, to: u32| {
            graph.ng_sets[from as usize]
                .binary_search(&(to as usize))
                .map_or(0, |at| 1 << (at + usize::from(from < to)))
        };
        let mut into = vec![vec![Vec::new(); nodes]; 2 - usize::from(pricing_graph.is_symmetric)];
        for step in steps {
            let Step { from, to, .. } = step;
            into[0][to as usize].push(Step { ng_bit: ng_bit(from, to), ..step });
            if let Some(backward) = into.get_mut(1) {
                backward[from as usize].push(Step { ng_bit: ng_bit(to, from), ..step.backward(pricing_graph) });
            }
        }
        let amount_shifts = std::array::from_fn(|at| bits(pricing_graph.limits[at]).saturating_sub(u8::BITS));
        Self { pricing_graph, vectors, layouts, steps: into, cost_shift, amount_shifts, omits_cuts }
    }

    /// Returns a label's main resource after a step, or `None` if the resources or the ng-route rule forbid the step.
    #[inline(always)]
    pub(super) fn reach(&self, departure: &Label<N>, step: &Step<N>) -> Option<i64> {
        let used = step.after(&departure.used);
        ((0..N).all(|at| used[at] <= step.extensions[at].most) && departure.state[0] & step.ng_bit == 0)
            .then_some(used[0])
    }

    #[inline(always)]
    pub(super) fn arrive(&self, departure: &Label<N>, step: &Step<N>) -> Label<N> {
        Label {
            reduced_cost: departure.reduced_cost + step.reduced_cost,
            used: step.after(&departure.used),
            state: step.carry.apply(&departure.state, self.vectors),
        }
    }

    #[inline(always)]
    pub(super) fn depart(&self, mut label: Label<N>, node: usize) -> Label<N> {
        label.reduced_cost += self.layouts[node].visit(&mut label.state);
        label.state[0] |= self.layouts[node].own;
        label
    }
}

/// Returns the reduced cost of each arc. An arc bears half of the duals at each of its ends, and half of the dual of
/// each set whose boundary it crosses, which keeps reduced costs symmetric.
fn price_arcs(graph: &Graph, vehicle_type: usize, duals: &ScaledDuals) -> Vec<ScaledCost> {
    let Graph { pricing_graph, arcs, .. } = graph;
    let mut halves: Vec<ScaledCost> =
        pricing_graph.visit_costs.iter().map(|&visit_cost| duals.scale(visit_cost) >> 1).collect();
    let mut priced: Vec<ScaledCost> =
        arcs.iter().map(|arc| duals.scale(pricing_graph.length(arc.from, arc.to))).collect();
    let firsts: Vec<usize> =
        (0..=pricing_graph.nodes).map(|node| arcs.partition_point(|arc| arc.from < node)).collect();
    let heads: Vec<u32> = arcs.iter().map(|arc| arc.to as u32).collect();
    let mut inside = vec![0; pricing_graph.nodes];
    for (count, dual) in duals.of_vehicle_type(vehicle_type) {
        let mut subtract_dual =
            |from: usize, to: usize| graph.arc(from, to).into_iter().for_each(|at| priced[at] -= dual);
        match count {
            Count::Routes => halves[0] -= dual / 2,
            Count::Visits(customer) => halves[*customer] -= dual / 2,
            Count::Edge(a, b) => [(*a, *b), (*b, *a)].into_iter().for_each(|(from, to)| subtract_dual(from, to)),
            Count::Arc(from, to) => subtract_dual(*from, *to),
            // The entries into a set are the visits to it, less the arcs inside it.
            Count::Entries(set) => {
                inside.iter_mut().enumerate().for_each(|(node, inside)| *inside = if set[node] { dual } else { 0 });
                for customer in set.ones() {
                    halves[customer] -= dual / 2;
                    let out = firsts[customer]..firsts[customer + 1];
                    priced[out.clone()]
                        .iter_mut()
                        .zip(&heads[out])
                        .for_each(|(reduced_cost, &to)| *reduced_cost += inside[to as usize]);
                }
            }
            Count::RankOne(_) => {}
            Count::Meets(_) | Count::Together(..) => unreachable!("only a node with nothing but pools has these rows"),
        }
    }
    priced
        .iter_mut()
        .zip(arcs.iter())
        .for_each(|(reduced_cost, arc)| *reduced_cost += halves[arc.from] + halves[arc.to]);
    priced
}

/// Returns the reduced cost that every route gets from the rows on the number of routes.
fn fixed_cost(vehicle_type: usize, duals: &ScaledDuals) -> ScaledCost {
    duals.of_vehicle_type(vehicle_type).filter(|(count, _)| **count == Count::Routes).map(|(_, dual)| -dual).sum()
}

/// Returns the arcs that are among the `degree` best at one of their ends. A fixed cost for each route makes the main
/// resource scarce, so each arc is rated with a part of that cost in proportion to its consumption.
fn cheapest(graph: &Graph, arc_costs: &[ScaledCost], fixed_cost: ScaledCost, degree: usize) -> Vec<usize> {
    let rate = fixed_cost.max(0) as f64 / graph.pricing_graph.limits[0].max(1) as f64;
    let ratings: Vec<ScaledCost> = arc_costs
        .iter()
        .zip(&*graph.arcs)
        .map(|(reduced_cost, arc)| reduced_cost + (rate * arc.consumption as f64) as ScaledCost)
        .collect();
    let mut worst_kept = vec![ScaledCost::MAX; graph.pricing_graph.nodes];
    let mut first = 0;
    let mut own = Vec::new();
    for arcs in graph.arcs.chunk_by(|a, b| a.from == b.from) {
        if arcs.len() > degree && arcs[0].from != 0 {
            ratings[first..first + arcs.len()].clone_into(&mut own);
            worst_kept[arcs[0].from] = *own.select_nth_unstable(degree).1;
        }
        first += arcs.len();
    }
    let is_kept = |&at: &usize| {
        let GraphArc { from, to, .. } = graph.arcs[at];
        to == 0
            || ratings[at] <= worst_kept[from]
            || (graph.pricing_graph.is_symmetric && ratings[at] <= worst_kept[to])
    };
    (0..ratings.len()).filter(is_kept).collect()
}

/// Returns the number of bits that a number takes.
pub(super) fn bits(number: i64) -> u32 {
    i64::BITS - number.leading_zeros()
}
