//! Separates rank-1 cuts on up to five customers (Pecin, Pessoa, Poggi, Uchoa and Santos, 2017).
//!
//! All cuts on three customers are tried. The larger ones come from a local search that starts at those triples. For
//! labelling, each cut gets the least memory that keeps its violation, so that it weakens dominance little.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::rows::{Count, Fractional, Memory, RankOneMultipliers, Row};
use super::workers::WorkerPool;

/// A cut must be violated by this much, since a weaker one would slow pricing down for little gain.
const LEAST_VIOLATION: f64 = 0.02;
/// The local search starts from at most this many triples. More find more cuts, and take longer.
const SEEDS: usize = 120;

/// These numerators and denominators give all undominated cuts on four or five customers.
const MULTIPLIERS: [(&[u8], u8); 8] = [
    (&[2, 1, 1, 1], 3),
    (&[1, 1, 1, 1, 1], 2),
    (&[1, 1, 1, 1, 1], 3),
    (&[2, 2, 1, 1, 1], 3),
    (&[2, 2, 1, 1, 1], 4),
    (&[3, 1, 1, 1, 1], 4),
    (&[3, 3, 2, 2, 1], 4),
    (&[3, 2, 2, 1, 1], 5),
];
/// The violation of a cut on four or five customers is discounted by this factor, since it costs more to price.
const LARGER_CUT_DISCOUNT: f64 = 0.8;
/// A cut's memory covers only this many of a route's visits to members. Each one more doubles the search for it.
const MOST_MEMORY_VISITS: usize = 7;
/// A triple starts a local search if its left-hand side exceeds this, since a nearly violated one may still grow into a
/// cut.
const LEAST_TRIPLE_VALUE: f64 = 0.98;
/// Two customers are tried in a triple only if the routes that they share have a total value in this range.
const FRACTIONAL_PAIR: Range<f64> = 0.01..0.99;
/// The local search replaces each member at most this many times.
const LOCAL_SEARCH_ROUNDS: usize = 5;

/// The cuts of one round all get the same type of memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum MemoryType {
    /// Arc memory holds only the arcs that are needed. It is cheap to price, but new routes soon avoid it.
    Arcs,
    /// Node memory holds all arcs among the ends of the needed arcs.
    Nodes,
    /// Full memory holds all arcs, which only enumerated routes can afford.
    Full,
}

#[derive(Clone, Copy)]
pub(super) struct Separation {
    pub(super) count: usize,
    /// A customer may be in this many cuts of one round.
    pub(super) per_customer: usize,
    pub(super) tries_larger: bool,
    pub(super) memory_type: MemoryType,
}

/// Returns violated cuts for the routes of these vehicle types, the best first. Their members come from `subset`, if
/// there is one. A cut with the multipliers of a `known` cut includes that cut's memory.
pub(super) fn separate(
    vehicle_types: Range<usize>,
    subset: Option<&FixedBitSet>,
    nodes: usize,
    solution: &Fractional,
    known: &[&Row],
    separation: Separation,
    workers: &WorkerPool,
) -> Vec<Row> {
    let solution: Vec<_> = solution
        .iter()
        .copied()
        .filter(|(route, value)| vehicle_types.contains(&route.vehicle_type) && *value < 1.0 - 1e-6)
        .collect();
    let mut routes_of = vec![Vec::new(); nodes];
    let counts = |customer: usize| subset.is_none_or(|customers| customers[customer]);
    let counted: Vec<(Vec<usize>, f64)> = solution
        .iter()
        .map(|(route, value)| (route.stops.iter().copied().filter(|&customer| counts(customer)).collect(), *value))
        .collect();
    counted
        .iter()
        .enumerate()
        .for_each(|(at, (stops, _))| stops.iter().for_each(|&customer| routes_of[customer].push(at)));
    let tally =
        || Tally { solution: &counted, routes_of: &routes_of, sums: vec![0; solution.len()], gains: vec![0.0; nodes] };

    let by_violation = |a: &(f64, RankOneMultipliers), b: &(f64, RankOneMultipliers)| {
        b.0.total_cmp(&a.0).then_with(|| (&a.1.members, a.1.denominator).cmp(&(&b.1.members, b.1.denominator)))
    };
    let mut rated =
        workers.map(nodes, |first| if workers.stop.is_due() { Vec::new() } else { tally().triples(first) }).concat();
    rated.sort_by(by_violation);
    let seeds: Vec<&RankOneMultipliers> =
        rated.iter().map(|it| &it.1).step_by(1 + rated.len() / SEEDS).filter(|_| separation.tries_larger).collect();
    let larger =
        workers.map(seeds.len(), |at| MULTIPLIERS.map(|numerators| tally().local_search(seeds[at], numerators)));
    // With limited memory, a larger cut costs more to price, so it has to be violated by more.
    let discount = if separation.memory_type == MemoryType::Full { 1.0 } else { LARGER_CUT_DISCOUNT };
    rated.extend(
        larger.into_iter().flatten().flatten().map(|(violation, multipliers)| (discount * violation, multipliers)),
    );
    // A route that visits a customer twice violates the cut on that customer alone.
    for (customer, routes) in routes_of.iter().enumerate() {
        let violation: f64 =
            routes.chunk_by(|a, b| a == b).map(|visits| (visits.len() / 2) as f64 * solution[visits[0]].1).sum();
        rated.push((violation, RankOneMultipliers { members: vec![(customer, 1)], denominator: 2, memory: None }));
    }
    rated.retain(|(violation, multipliers)| {
        *violation > LEAST_VIOLATION && multipliers.members.iter().all(|member| counts(member.0))
    });
    rated.sort_by(by_violation);
    rated.dedup_by(|a, b| a.1 == b.1);

    let mut uses = vec![0; nodes];
    let mut cuts = Vec::new();
    for (_, mut multipliers) in rated {
        if cuts.len() < separation.count
            && multipliers.members.iter().all(|&(customer, _)| uses[customer] < separation.per_customer)
        {
            multipliers.members.iter().for_each(|&(customer, _)| uses[customer] += 1);
            if separation.memory_type != MemoryType::Full {
                let twin = known.iter().find_map(|row| {
                    with_same_multipliers(&multipliers, row)
                        .filter(|_| row.vehicle_types == vehicle_types)?
                        .memory
                        .clone()
                });
                multipliers.memory = Some(memory(&multipliers, twin, nodes, &solution, separation.memory_type));
            }
            cuts.push(Row::rank_one(vehicle_types.clone(), multipliers));
        }
    }
    cuts
}

/// Returns the row's multipliers, if they differ from these only in their memory.
pub(super) fn with_same_multipliers<'a>(
    multipliers: &RankOneMultipliers,
    row: &'a Row,
) -> Option<&'a RankOneMultipliers> {
    let Count::RankOne(other) = &row.count else { return None };
    ((&other.members, other.denominator) == (&multipliers.members, multipliers.denominator)).then_some(other)
}

/// Returns a memory in which each route keeps its coefficient. For each route in turn, it adds those stretches between
/// visits to members that need the fewest new arcs.
fn memory(
    multipliers: &RankOneMultipliers,
    known: Option<Memory>,
    nodes: usize,
    solution: &Fractional,
    memory_type: MemoryType,
) -> Memory {
    let mut memory = known.unwrap_or(Memory { customers: FixedBitSet::with_capacity(nodes), edges: Vec::new() });
    memory.customers.extend(multipliers.members.iter().map(|member| member.0));
    for stops in solution.iter().map(|(route, _)| &route.stops) {
        let visits: Vec<usize> =
            (0..stops.len()).filter(|&at| multipliers.of(stops[at]) > 0).take(MOST_MEMORY_VISITS).collect();
        let count = |stretches: usize| {
            let (mut coefficient, mut state) = (0, 0);
            for (at, &visit) in visits.iter().enumerate() {
                state = multipliers.of(stops[visit]) + if stretches << 1 >> at & 1 == 1 { state } else { 0 };
                (coefficient, state) = (coefficient + state / multipliers.denominator, state % multipliers.denominator);
            }
            coefficient
        };
        let all = (1 << visits.len().saturating_sub(1)) - 1;
        if count(all) == 0 {
            continue;
        }
        let missing = |stretches: usize| {
            let chosen = visits.windows(2).enumerate().filter(move |(at, _)| stretches >> at & 1 == 1);
            chosen
                .flat_map(|(_, ends)| stops[ends[0]..=ends[1]].windows(2))
                .map(|arc| (arc[0].min(arc[1]), arc[0].max(arc[1])))
                .filter(|&(a, b)| !memory.holds(a, b))
        };
        let best = (0..=all)
            .filter(|&stretches| count(stretches) == count(all))
            .min_by_key(|&stretches| missing(stretches).count());
        let edges: Vec<(usize, usize)> = missing(best.unwrap_or(all)).collect();
        if memory_type == MemoryType::Nodes {
            memory.customers.extend(edges.into_iter().flat_map(|(a, b)| [a, b]));
        } else {
            memory.edges.extend(edges);
            memory.edges.sort_unstable();
        }
    }
    memory
}

/// A tally holds each fractional route's sum of numerators, while the members of a cut change.
struct Tally<'a> {
    solution: &'a [(Vec<usize>, f64)],
    /// Each customer lists the routes that visit it, once for each visit.
    routes_of: &'a [Vec<usize>],
    sums: Vec<u16>,
    gains: Vec<f64>,
}

impl Tally<'_> {
    fn add(&mut self, customer: usize, numerator: i16) {
        self.routes_of[customer]
            .iter()
            .for_each(|&route| self.sums[route] = self.sums[route].wrapping_add_signed(numerator));
    }

    /// Returns the cut's left-hand side, and stores in `gains` what each customer would add to it with this numerator.
    fn evaluate(&mut self, numerator: u8, denominator: u8) -> f64 {
        self.gains.fill(0.0);
        let mut total = 0.0;
        for (&sum, (stops, value)) in self.sums.iter().zip(self.solution).filter(|(sum, _)| **sum > 0) {
            let (coefficient, state) = (sum / u16::from(denominator), (sum % u16::from(denominator)) as u8);
            total += f64::from(coefficient) * value;
            if state + numerator >= denominator {
                stops.iter().for_each(|&customer| self.gains[customer] += value);
            }
        }
        total
    }

    /// Returns the violated or nearly violated triples whose lowest customer is `first`. Any two customers of such a
    /// triple share a route.
    fn triples(&mut self, first: usize) -> Vec<(f64, RankOneMultipliers)> {
        self.add(first, 1);
        self.evaluate(1, 2);
        let shared = self.gains.clone();
        let mut rated = Vec::new();
        let later: Vec<usize> =
            (first + 1..shared.len()).filter(|&customer| FRACTIONAL_PAIR.contains(&shared[customer])).collect();
        for (at, &second) in later.iter().enumerate() {
            self.add(second, 1);
            let pairs = self.evaluate(1, 2);
            for &third in later[at + 1..].iter().filter(|&&third| pairs + self.gains[third] > LEAST_TRIPLE_VALUE) {
                let members = [first, second, third].map(|customer| (customer, 1)).into();
                rated.push((
                    pairs + self.gains[third] - 1.0,
                    RankOneMultipliers { members, denominator: 2, memory: None },
                ));
            }
            self.add(second, -1);
        }
        rated
    }

    /// Fills up a triple with the best customers, and then replaces each member by the best one until none changes.
    fn local_search(
        &mut self,
        seed: &RankOneMultipliers,
        (numerators, denominator): (&[u8], u8),
    ) -> Option<(f64, RankOneMultipliers)> {
        let mut customers: Vec<usize> = seed.members.iter().map(|member| member.0).collect();
        let turn = customers.iter().sum::<usize>() % 3;
        customers.rotate_left(turn);
        customers.iter().zip(numerators).for_each(|(&customer, &numerator)| self.add(customer, numerator.into()));
        customers.resize(numerators.len(), 0);
        let mut value = 0.0;
        let mut idle = 0;
        for at in (3..LOCAL_SEARCH_ROUNDS * numerators.len()).map(|step| step % numerators.len()) {
            self.add(std::mem::take(&mut customers[at]), -i16::from(numerators[at]));
            let rest = self.evaluate(numerators[at], denominator);
            customers.iter().for_each(|&customer| self.gains[customer] = -1.0);
            let (best, gain) = self
                .gains
                .iter()
                .enumerate()
                .fold((0, -1.0), |best, (customer, &gain)| if gain > best.1 { (customer, gain) } else { best });
            (customers[at], idle) = (best, if rest + gain > value + 1e-6 { 0 } else { idle + 1 });
            value = rest + gain;
            self.add(best, numerators[at].into());
            if idle + 1 == numerators.len() {
                break;
            }
        }
        let mut members: Vec<(usize, u8)> = customers.into_iter().zip(numerators.iter().copied()).collect();
        members.sort_unstable();
        (members[0].0 != 0).then(|| {
            (
                value - f64::from(numerators.iter().sum::<u8>() / denominator),
                RankOneMultipliers { members, denominator, memory: None },
            )
        })
    }
}
