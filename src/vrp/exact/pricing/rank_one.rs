//! Separating rank-1 cuts on up to five sites (Pecin, Pessoa, Poggi, Uchoa and Santos, 2017).
//!
//! Those on three are all tried. The others come from a local search that starts at the best triples. For labels, each cut
//! gets the least memory that keeps it as violated, so that few labels differ in it.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::crew::Crew;
use super::rows::{Count, Fractional, Memory, Row, Shares};

const LEAST_VIOLATION: f64 = 0.02;
/// The triples that are tried as the start of larger cuts.
const SEEDS: usize = 120;

/// The shares of the members and the whole: all that give undominated cuts on four or five sites.
const PLANS: [(&[u8], u8); 8] = [
    (&[2, 1, 1, 1], 3),
    (&[1, 1, 1, 1, 1], 2),
    (&[1, 1, 1, 1, 1], 3),
    (&[2, 2, 1, 1, 1], 3),
    (&[2, 2, 1, 1, 1], 4),
    (&[3, 1, 1, 1, 1], 4),
    (&[3, 3, 2, 2, 1], 4),
    (&[3, 2, 2, 1, 1], 5),
];

/// What the cuts of a round remember.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Recall {
    /// Only the legs that are needed: cheap to price, but soon dodged.
    Legs,
    /// All legs among the ends of those.
    Sites,
    All,
}

#[derive(Clone, Copy)]
pub(super) struct Wish {
    pub(super) count: usize,
    /// The cuts of one round that a site may be in.
    pub(super) per_site: usize,
    pub(super) tries_larger: bool,
    pub(super) recall: Recall,
}

/// Violated cuts for the trips of some kinds, on all sites or on `some`, the best first.
/// One on the members of a `known` cut has that one's memory too.
pub(super) fn separate(
    layer: Range<usize>,
    some: Option<&FixedBitSet>,
    nodes: usize,
    mix: &Fractional,
    known: &[&Row],
    wish: Wish,
    crew: &Crew,
) -> Vec<Row> {
    let mix: Vec<_> =
        mix.iter().copied().filter(|(trip, value)| layer.contains(&trip.kind) && *value < 1.0 - 1e-6).collect();
    let mut trips_of = vec![Vec::new(); nodes];
    let counts = |site: usize| some.is_none_or(|sites| sites[site]);
    let counted: Vec<(Vec<usize>, f64)> = mix
        .iter()
        .map(|(trip, value)| (trip.stops.iter().copied().filter(|&site| counts(site)).collect(), *value))
        .collect();
    counted.iter().enumerate().for_each(|(at, (stops, _))| stops.iter().for_each(|&site| trips_of[site].push(at)));
    let tally = || Tally { mix: &counted, trips_of: &trips_of, sums: vec![0; mix.len()], gains: vec![0.0; nodes] };

    let by_violation = |a: &(f64, Shares), b: &(f64, Shares)| {
        b.0.total_cmp(&a.0).then_with(|| (&a.1.members, a.1.whole).cmp(&(&b.1.members, b.1.whole)))
    };
    let mut rated =
        crew.map(nodes, |first| if crew.stop.is_due() { Vec::new() } else { tally().triples(first) }).concat();
    rated.sort_by(by_violation);
    let seeds: Vec<&Shares> =
        rated.iter().map(|it| &it.1).step_by(1 + rated.len() / SEEDS).filter(|_| wish.tries_larger).collect();
    let larger = crew.map(seeds.len(), |at| PLANS.map(|plan| tally().climb(seeds[at], plan)));
    // A larger cut is dearer to price, so it has to be violated by more.
    let discount = if wish.recall == Recall::All { 1.0 } else { 0.8 };
    rated.extend(larger.into_iter().flatten().flatten().map(|(violation, shares)| (discount * violation, shares)));
    // A trip that returns to a site counts in the cut on that site alone.
    for (site, trips) in trips_of.iter().enumerate() {
        let returns: f64 =
            trips.chunk_by(|a, b| a == b).map(|visits| (visits.len() / 2) as f64 * mix[visits[0]].1).sum();
        rated.push((returns, Shares { members: vec![(site, 1)], whole: 2, memory: None }));
    }
    rated.retain(|(violation, shares)| {
        *violation > LEAST_VIOLATION && shares.members.iter().all(|member| counts(member.0))
    });
    rated.sort_by(by_violation);
    rated.dedup_by(|a, b| a.1 == b.1);

    let (mut uses, mut cuts) = (vec![0; nodes], Vec::new());
    for (_, mut shares) in rated {
        if cuts.len() < wish.count && shares.members.iter().all(|&(site, _)| uses[site] < wish.per_site) {
            shares.members.iter().for_each(|&(site, _)| uses[site] += 1);
            if wish.recall != Recall::All {
                let twin =
                    known.iter().find_map(|row| twin_of(&shares, row).filter(|_| row.kinds == layer)?.memory.clone());
                shares.memory = Some(memory(&shares, twin, nodes, &mix, wish.recall));
            }
            cuts.push(Row::rank_one(layer.clone(), shares));
        }
    }
    cuts
}

/// The row's count, if that differs from these shares in its memory at most.
pub(super) fn twin_of<'a>(shares: &Shares, row: &'a Row) -> Option<&'a Shares> {
    let Count::Shares(other) = &row.count else { return None };
    ((&other.members, other.whole) == (&shares.members, shares.whole)).then_some(other)
}

/// Each trip keeps its count with the fewest new legs: those of some of the stretches between its visits to members.
fn memory(shares: &Shares, known: Option<Memory>, nodes: usize, mix: &Fractional, recall: Recall) -> Memory {
    let mut memory = known.unwrap_or(Memory { sites: FixedBitSet::with_capacity(nodes), edges: Vec::new() });
    memory.sites.extend(shares.members.iter().map(|member| member.0));
    for stops in mix.iter().map(|(trip, _)| &trip.stops) {
        let visits: Vec<usize> = (0..stops.len()).filter(|&at| shares.of(stops[at]) > 0).take(7).collect();
        let count = |stretches: usize| {
            let (mut wholes, mut part) = (0, 0);
            for (at, &visit) in visits.iter().enumerate() {
                part = shares.of(stops[visit]) + if stretches << 1 >> at & 1 == 1 { part } else { 0 };
                (wholes, part) = (wholes + part / shares.whole, part % shares.whole);
            }
            wholes
        };
        let all = (1 << visits.len().saturating_sub(1)) - 1;
        if count(all) == 0 {
            continue;
        }
        let missing = |stretches: usize| {
            let chosen = visits.windows(2).enumerate().filter(move |(at, _)| stretches >> at & 1 == 1);
            chosen
                .flat_map(|(_, ends)| stops[ends[0]..=ends[1]].windows(2))
                .map(|leg| (leg[0].min(leg[1]), leg[0].max(leg[1])))
                .filter(|&(a, b)| !memory.holds(a, b))
        };
        let best = (0..=all)
            .filter(|&stretches| count(stretches) == count(all))
            .min_by_key(|&stretches| missing(stretches).count());
        let edges: Vec<(usize, usize)> = missing(best.unwrap_or(all)).collect();
        if recall == Recall::Sites {
            memory.sites.extend(edges.into_iter().flat_map(|(a, b)| [a, b]));
        } else {
            memory.edges.extend(edges);
            memory.edges.sort_unstable();
        }
    }
    memory
}

/// The shares that the fractional trips have in a changing cut.
struct Tally<'a> {
    mix: &'a [(Vec<usize>, f64)],
    /// For each site its trips, once per visit.
    trips_of: &'a [Vec<usize>],
    sums: Vec<u16>,
    gains: Vec<f64>,
}

impl Tally<'_> {
    fn add(&mut self, site: usize, share: i16) {
        self.trips_of[site].iter().for_each(|&trip| self.sums[trip] = self.sums[trip].wrapping_add_signed(share));
    }

    /// Finds what each site would add to the cut's value with this share, and returns that value without it.
    fn weigh(&mut self, share: u8, whole: u8) -> f64 {
        self.gains.fill(0.0);
        let mut total = 0.0;
        for (&sum, (stops, value)) in self.sums.iter().zip(self.mix).filter(|(sum, _)| **sum > 0) {
            let (wholes, part) = (sum / u16::from(whole), (sum % u16::from(whole)) as u8);
            total += f64::from(wholes) * value;
            if part + share >= whole {
                stops.iter().for_each(|&site| self.gains[site] += value);
            }
        }
        total
    }

    /// The triples with this lowest site that are violated or nearly. Any two sites of such a one share a trip.
    fn triples(&mut self, first: usize) -> Vec<(f64, Shares)> {
        self.add(first, 1);
        self.weigh(1, 2);
        let (shared, mut rated) = (self.gains.clone(), Vec::new());
        let later: Vec<usize> =
            (first + 1..shared.len()).filter(|&site| (0.01..0.99).contains(&shared[site])).collect();
        for (at, &second) in later.iter().enumerate() {
            self.add(second, 1);
            let pairs = self.weigh(1, 2);
            for &third in later[at + 1..].iter().filter(|&&third| pairs + self.gains[third] > 0.98) {
                let members = [first, second, third].map(|site| (site, 1)).into();
                rated.push((pairs + self.gains[third] - 1.0, Shares { members, whole: 2, memory: None }));
            }
            self.add(second, -1);
        }
        rated
    }

    /// Fills up a triple with the best sites, and then replaces each member by the best until none changes.
    fn climb(&mut self, seed: &Shares, (plan, whole): (&[u8], u8)) -> Option<(f64, Shares)> {
        let mut sites: Vec<usize> = seed.members.iter().map(|member| member.0).collect();
        let turn = sites.iter().sum::<usize>() % 3;
        sites.rotate_left(turn);
        sites.iter().zip(plan).for_each(|(&site, &share)| self.add(site, share.into()));
        sites.resize(plan.len(), 0);
        let (mut value, mut idle) = (0.0, 0);
        for at in (3..5 * plan.len()).map(|step| step % plan.len()) {
            self.add(std::mem::take(&mut sites[at]), -i16::from(plan[at]));
            let rest = self.weigh(plan[at], whole);
            sites.iter().for_each(|&site| self.gains[site] = -1.0);
            let (best, gain) = self
                .gains
                .iter()
                .enumerate()
                .fold((0, -1.0), |best, (site, &gain)| if gain > best.1 { (site, gain) } else { best });
            (sites[at], idle) = (best, if rest + gain > value + 1e-6 { 0 } else { idle + 1 });
            value = rest + gain;
            self.add(best, plan[at].into());
            if idle + 1 == plan.len() {
                break;
            }
        }
        let mut members: Vec<(usize, u8)> = sites.into_iter().zip(plan.iter().copied()).collect();
        members.sort_unstable();
        (members[0].0 != 0)
            .then(|| (value - f64::from(plan.iter().sum::<u8>() / whole), Shares { members, whole, memory: None }))
    }
}
