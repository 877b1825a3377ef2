//! The DP over degrees and pairings (Cook and Seymour, 2003), bottom-up over the states that can be reached.
//!
//! A table covers some of the links. Its entries are the best ways to choose among those so that they form paths. An
//! entry's state gives, for each node that has links both inside and outside the table, its degree and, at the end of a
//! path, the other end. A single link is a table, and the only operation is to join two. Each node has a *slot* that
//! no other node of its bags has, so states are never renumbered.
//!
//! With a depot, the paths end there instead of closing one cycle, and each carries a load up to a capacity. A state
//! then keeps every entry that no other beats on cost and on all loads.

use rustc_hash::FxHashMap;

use super::decomposition::Decomposition;
use super::rank::Basis;
use crate::core::costs::Cost;
use crate::engine::cutting::WHOLE_GAP;
use crate::engine::sets::bits::members;
use crate::engine::stop::Stop;

const SLOTS: usize = 25;
pub(crate) const MOST_WIDTH: usize = SLOTS - 1;

/// Five bits per slot: 0 for no link yet, or one of the codes below, or [`MATE`] plus the slot of the path's other end.
type State = u128;
const INTERIOR: usize = 1;
const TO_DEPOT: usize = 2;
const MATE: usize = 3;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub(crate) ends: (usize, usize),
    pub(crate) cost: Cost,
    pub(crate) is_forced: bool,
    /// The load that the link adds to its path.
    pub(crate) load: u32,
    /// Paid if it is chosen, or if negative, if it is not. Choices that pay [`WHOLE_GAP`] or more are passed over.
    pub(crate) share: i32,
}

/// A choice of links that gives each of `nodes` nodes two.
pub(crate) struct Cover<'a> {
    pub(crate) nodes: usize,
    pub(crate) links: &'a [Link],
    /// `None` asks for one cycle. Otherwise the links form trips from a further node.
    pub(crate) depot: Option<Depot>,
}

#[derive(Clone, Copy)]
pub(crate) struct Depot {
    pub(crate) node: usize,
    /// The most that the loads of a trip's links may add up to.
    pub(crate) capacity: u32,
    /// The most trips that there may be.
    pub(crate) trips: Option<u32>,
}

/// The limits at which the DP gives up.
pub(crate) struct Budget<'a> {
    /// The most pairs of table entries that may be tried.
    pub(crate) steps: u64,
    pub(crate) bytes: u64,
    pub(crate) stop: &'a Stop,
}

impl Cover<'_> {
    fn is_depot(&self, node: usize) -> bool {
        self.depot.is_some_and(|depot| depot.node == node)
    }

    /// A tree decomposition of the graph without the depot.
    pub(crate) fn decompose(&self, stop: &Stop) -> Option<Decomposition> {
        let edge = |&Link { ends: (u, v), .. }: &Link| {
            (if self.is_depot(u) { v } else { u }, if self.is_depot(v) { u } else { v })
        };
        Decomposition::new(self.links.iter().map(edge), stop)
    }

    /// The positions of the cheapest cover's links, or `Some(None)` if there is no cover. `None` if it gave up.
    pub(crate) fn solve(&self, decomposition: &Decomposition, budget: Budget) -> Option<Option<Vec<usize>>> {
        if decomposition.width() > MOST_WIDTH {
            None
        } else if decomposition.bags.len() < self.nodes {
            Some(None)
        } else if self.depot.is_some() {
            Solver::<SLOTS>::new(self, decomposition, budget).run(decomposition)
        } else {
            Solver::<0>::new(self, decomposition, budget).run(decomposition)
        }
    }
}

/// One partial solution in a table of the DP. `LOADS` is 0 where paths carry no load.
#[derive(Clone, Copy)]
struct Entry<const LOADS: usize> {
    state: State,
    cost: Cost,
    /// The slots of degree 1 and of degree 2.
    ones: u32,
    twos: u32,
    /// The two choices that it is made of, in the solver's `history`.
    made_of: [u32; 2],
    /// At each end of a path, the path's load.
    loads: [u32; LOADS],
    /// Its links at the depot, if the trips are limited.
    departures: u32,
    paid: i32,
}

impl<const LOADS: usize> Entry<LOADS> {
    fn degree(&self, slot: usize) -> usize {
        ((self.ones >> slot & 1) + 2 * (self.twos >> slot & 1)) as usize
    }
}

/// Splits entries that are sorted by their degree in a slot.
fn by_degree<const LOADS: usize>(entries: &[Entry<LOADS>], slot: usize) -> [&[Entry<LOADS>]; 3] {
    let [one, two] = [1, 2].map(|degree| entries.partition_point(|entry| entry.degree(slot) < degree));
    [&entries[..one], &entries[one..two], &entries[two..]]
}

struct Table<const LOADS: usize> {
    entries: Vec<Entry<LOADS>>,
    /// The slots in use, and for each its node with how many of its links, and of its forced links, are covered.
    active: u32,
    covered: [(usize, [u32; 2]); SLOTS],
    /// The nodes whose links are all covered.
    finished: usize,
}

struct Solver<'a, const LOADS: usize> {
    cover: &'a Cover<'a>,
    budget: Budget<'a>,
    slot_of: Vec<usize>,
    /// For each node, how many links and how many forced links it has.
    degrees: Vec<[u32; 2]>,
    /// Each choice as two earlier ones. The numbers below that of the links stand for the links.
    history: Vec<[u32; 2]>,
    /// The number of entries in the tables that wait for their parent bag.
    waiting_entries: usize,
}

fn code(state: State, slot: usize) -> usize {
    (state >> (5 * slot)) as usize & 31
}

fn coded(state: State, slot: usize, code: usize) -> State {
    state & !(31 << (5 * slot)) | (code as State) << (5 * slot)
}

fn slots(mask: u32) -> impl Iterator<Item = usize> + Clone {
    members(mask as usize)
}

impl<'a, const LOADS: usize> Solver<'a, LOADS> {
    const EMPTY: Entry<LOADS> =
        Entry { state: 0, cost: 0, ones: 0, twos: 0, made_of: [NONE; 2], loads: [0; LOADS], departures: 0, paid: 0 };

    fn new(cover: &'a Cover<'a>, decomposition: &Decomposition, budget: Budget<'a>) -> Self {
        let nodes = cover.links.iter().map(|link| link.ends.0.max(link.ends.1) + 1).max().unwrap_or(0);
        let mut slot_of = vec![0; nodes];
        let mut degrees = vec![[0; 2]; nodes];
        for bag in decomposition.bags.iter().rev() {
            slot_of[bag.node] =
                bag.others.iter().fold(0_u32, |taken, &other| taken | 1 << slot_of[other]).trailing_ones() as usize;
        }
        for (link, end) in cover.links.iter().flat_map(|link| [(link, link.ends.0), (link, link.ends.1)]) {
            degrees[end] = [degrees[end][0] + 1, degrees[end][1] + u32::from(link.is_forced)];
        }
        Self { cover, budget, slot_of, degrees, history: vec![[NONE; 2]; cover.links.len()], waiting_entries: 0 }
    }

    fn run(mut self, decomposition: &Decomposition) -> Option<Option<Vec<usize>>> {
        let bags = &decomposition.bags;
        if bags.iter().any(|bag| self.degrees[bag.node][0] < 2 || self.degrees[bag.node][1] > 2) {
            return Some(None);
        }
        // A link is taken up with whichever of its ends is eliminated first. The roots' tables meet in a last bag.
        let mut position = vec![usize::MAX; self.slot_of.len()];
        bags.iter().enumerate().for_each(|(at, bag)| position[bag.node] = at);
        let mut links = vec![Vec::new(); bags.len() + 1];
        self.cover
            .links
            .iter()
            .enumerate()
            .for_each(|(at, link)| links[position[link.ends.0].min(position[link.ends.1])].push(at));
        let mut waiting: Vec<Vec<Table<LOADS>>> = links.iter().map(|_| Vec::new()).collect();

        for (at, links) in links.into_iter().enumerate() {
            let mut tables = std::mem::take(&mut waiting[at]);
            self.waiting_entries -= tables.iter().map(|table| table.entries.len()).sum::<usize>();
            tables.extend(links.into_iter().map(|link| self.table_of(link)));
            tables.sort_by_key(|table| table.entries.len());
            let nothing = Table { entries: vec![Self::EMPTY], active: 0, covered: [(0, [0; 2]); SLOTS], finished: 0 };
            let table = tables.into_iter().try_fold(nothing, |joined, table| self.join(joined, table))?;
            let Some(bag) = bags.get(at).filter(|_| !table.entries.is_empty()) else {
                return Some(
                    table.entries.iter().min_by_key(|entry| entry.cost).map(|best| self.links_of(best.made_of[0])),
                );
            };
            self.waiting_entries += table.entries.len();
            waiting[bag.parent.unwrap_or(bags.len())].push(table);
        }
        None
    }

    fn table_of(&self, position: usize) -> Table<LOADS> {
        let Link { ends: (u, v), cost, is_forced, load, share } = self.cover.links[position];
        let mut table = Table { entries: Vec::new(), active: 0, covered: [(0, [0; 2]); SLOTS], finished: 0 };
        let departures =
            u32::from(self.cover.depot.is_some_and(|depot| depot.trips.is_some() && [u, v].contains(&depot.node)));
        let mut used = Entry { cost, departures, paid: share.max(0), made_of: [position as u32, NONE], ..Self::EMPTY };
        for (end, other) in [(u, v), (v, u)].into_iter().filter(|&(end, _)| !self.cover.is_depot(end)) {
            let slot = self.slot_of[end];
            (table.active, table.covered[slot]) = (table.active | 1 << slot, (end, [1, u32::from(is_forced)]));
            used.state =
                coded(used.state, slot, if self.cover.is_depot(other) { TO_DEPOT } else { MATE + self.slot_of[other] });
            used.ones |= 1 << slot;
            used.loads.get_mut(slot).into_iter().for_each(|carried| *carried = load);
        }
        table
            .entries
            .extend([used].into_iter().chain((!is_forced).then_some(Entry { paid: (-share).max(0), ..Self::EMPTY })));
        table
    }

    fn join(&mut self, mut a: Table<LOADS>, mut b: Table<LOADS>) -> Option<Table<LOADS>> {
        let active = a.active | b.active;
        let shared = a.active & b.active;
        let mut joint = Table { entries: Vec::new(), active, covered: a.covered, finished: a.finished + b.finished };
        // For each shared slot, the degrees that the links still outside can bring to two.
        let mut allowed = Vec::new();
        let mut finished = 0_u32;
        for slot in slots(active) {
            let [here, there] =
                [&a, &b].map(|table| if table.active >> slot & 1 == 1 { table.covered[slot] } else { (0, [0; 2]) });
            let node = here.0.max(there.0);
            let covered = [0, 1].map(|kind| here.1[kind] + there.1[kind]);
            let [outside, forced_outside] = [0, 1].map(|kind| (self.degrees[node][kind] - covered[kind]) as usize);
            joint.covered[slot] = (node, covered);
            finished |= u32::from(outside == 0) << slot;
            allowed.extend(
                (shared >> slot & 1 == 1).then_some((slot, 2_usize.saturating_sub(outside)..=2 - forced_outside)),
            );
        }
        let may_close = self.cover.depot.is_none() && joint.finished + active.count_ones() as usize == self.cover.nodes;

        // Sorted by their degrees in the shared slots, the tables are two tries, and are walked side by side.
        let key = |entry: &Entry<LOADS>| {
            (slots(shared).fold(0, |key, slot| key << 2 | entry.degree(slot) as u64), entry.paid)
        };
        a.entries.sort_by_cached_key(key);
        b.entries.sort_by_cached_key(key);
        let mut front = Front::default();
        let mut open = vec![(&a.entries[..], &b.entries[..], 0)];
        while let Some((xs, ys, depth)) = open.pop() {
            let held = a.entries.len() + b.entries.len();
            let Some((slot, degrees)) = allowed.get(depth) else {
                for x in xs {
                    let ys = &ys[..ys.partition_point(|y| x.paid + y.paid < WHOLE_GAP)];
                    self.spend(ys.len() + 1, held + 3 * front.entries.len())?;
                    ys.iter()
                        .filter_map(|y| self.combine([x, y], may_close.then_some(active)))
                        .for_each(|entry| front.offer(entry));
                }
                continue;
            };
            self.spend(1, held)?;
            let (xs, ys) = (by_degree(xs, *slot), by_degree(ys, *slot));
            let pairs = (0..3).flat_map(|x| (0..3).map(move |y| (x, y)));
            let fitting = pairs.filter(|&(x, y)| degrees.contains(&(x + y)) && !xs[x].is_empty() && !ys[y].is_empty());
            open.extend(fitting.map(|(x, y)| (xs[x], ys[y], depth + 1)));
        }

        (joint.entries, joint.active) = (front.reduced(self.budget.stop)?, active & !finished);
        joint.finished += finished.count_ones() as usize;
        let kept = slots(finished).fold(State::MAX, |kept, slot| coded(kept, slot, 0));
        for entry in &mut joint.entries {
            (entry.state, entry.twos) = (entry.state & kept, entry.twos & joint.active);
            entry.made_of = match entry.made_of {
                [only, NONE] | [NONE, only] => [only, NONE],
                both => {
                    self.history.push(both);
                    [self.history.len() as u32 - 1, NONE]
                }
            };
        }
        Some(joint)
    }

    fn spend(&mut self, steps: usize, entries: usize) -> Option<()> {
        let before = self.budget.steps;
        self.budget.steps = before.checked_sub(steps as u64)?;
        let bytes =
            (entries + self.waiting_entries) * size_of::<Entry<LOADS>>() + 2 * size_of_val(self.history.as_slice());
        let is_stopped = before >> 14 != self.budget.steps >> 14 && self.budget.stop.is_due();
        (bytes as u64 <= self.budget.bytes.min(1 << 35) && !is_stopped).then_some(())
    }

    /// Splices the paths of two entries whose degrees fit. A cycle may close only if `closable` has the slots of all
    /// the nodes that are not finished, and it passes them all.
    fn combine(&self, pair: [&Entry<LOADS>; 2], closable: Option<u32>) -> Option<Entry<LOADS>> {
        let [x, y] = pair;
        let met = x.ones & y.ones;
        let mut entry = Entry {
            state: x.state | y.state,
            cost: x.cost + y.cost,
            ones: x.ones ^ y.ones,
            twos: x.twos | y.twos | met,
            made_of: [x.made_of[0], y.made_of[0]],
            loads: std::array::from_fn(|slot| x.loads[slot] | y.loads[slot]),
            departures: x.departures + y.departures,
            paid: x.paid + y.paid,
        };
        if LOADS > 0 && self.cover.depot.and_then(|depot| depot.trips).is_some_and(|trips| entry.departures > 2 * trips)
        {
            return None;
        }
        // Follows a path from a slot, through the slots where the entries meet, to its end or back to the slot.
        let follow = |from: usize, mut side: usize, unvisited: &mut u32| {
            let mut slot = from;
            let mut load = 0_u64;
            loop {
                load += pair[side].loads.get(slot).map_or(0, |&load| u64::from(load));
                let end = code(pair[side].state, slot);
                if end == TO_DEPOT || *unvisited >> (end - MATE) & 1 == 0 {
                    return (end, load);
                }
                (slot, side) = (end - MATE, 1 - side);
                *unvisited ^= 1 << slot;
            }
        };
        let capacity = self.cover.depot.map_or(0, |depot| u64::from(depot.capacity));
        let mut ends = entry.ones;
        let mut unvisited = met;
        while unvisited != 0
            && let Some(from) = slots(ends).next()
        {
            let (end, load) = Some(follow(from, usize::from(y.ones >> from & 1 == 1), &mut unvisited))
                .filter(|path| path.1 <= capacity)?;
            for (slot, code) in [(from, end)].into_iter().chain(end.checked_sub(MATE).map(|other| (other, MATE + from)))
            {
                (entry.state, ends) = (coded(entry.state, slot, code), ends & !(1 << slot));
                entry.loads.get_mut(slot).into_iter().for_each(|carried| *carried = load as u32);
            }
        }
        while let Some(from) = slots(unvisited).next() {
            unvisited ^= 1 << from;
            let (end, load) = follow(from, 0, &mut unvisited);
            let is_complete = match end {
                TO_DEPOT => load + follow(from, 1, &mut unvisited).1 <= capacity,
                _ => unvisited == 0 && closable == Some(entry.twos),
            };
            // A second cycle would have left slots unvisited after the first.
            if !is_complete {
                return None;
            }
        }
        for slot in slots(met) {
            entry.state = coded(entry.state, slot, INTERIOR);
            entry.loads.get_mut(slot).into_iter().for_each(|carried| *carried = 0);
        }
        Some(entry)
    }

    fn links_of(&self, choice: u32) -> Vec<usize> {
        let mut links = Vec::new();
        let mut open = vec![choice];
        while let Some(choice) = open.pop() {
            match choice {
                NONE => {}
                link if (link as usize) < self.cover.links.len() => links.push(link as usize),
                choice => open.extend(self.history[choice as usize]),
            }
        }
        links
    }
}

/// The entries that no other of their state beats.
#[derive(Default)]
struct Front<const LOADS: usize> {
    entries: Vec<Entry<LOADS>>,
    /// For each state its latest entry, and for each entry the one of its state before.
    latest: FxHashMap<State, u32>,
    earlier: Vec<u32>,
    /// The positions of the entries that have been beaten.
    spare: Vec<u32>,
}

impl<const LOADS: usize> Front<LOADS> {
    fn offer(&mut self, entry: Entry<LOADS>) {
        let beats = |a: &Entry<LOADS>, b: &Entry<LOADS>| {
            a.cost <= b.cost && a.departures <= b.departures && a.loads.iter().zip(&b.loads).all(|(a, b)| a <= b)
        };
        let latest = self.latest.entry(entry.state).or_insert(NONE);
        let mut at = *latest;
        let mut later = NONE;
        while let Some(rival) = self.entries.get(at as usize) {
            let is_beaten = beats(rival, &entry);
            let earlier = self.earlier[at as usize];
            if !is_beaten && !beats(&entry, rival) {
                (later, at) = (at, earlier);
                continue;
            }
            *self.earlier.get_mut(later as usize).unwrap_or(latest) = earlier;
            if is_beaten {
                // What has beaten one entry is likely to beat the next, so it goes to the front.
                self.earlier[at as usize] = std::mem::replace(latest, at);
                return;
            }
            self.spare.push(at);
            at = earlier;
        }
        let at = self.spare.pop().unwrap_or_else(|| {
            self.entries.push(entry);
            self.earlier.push(NONE);
            self.entries.len() as u32 - 1
        });
        (self.entries[at as usize], self.earlier[at as usize]) = (entry, std::mem::replace(latest, at));
    }

    /// Without the pairings that the rank-based reduction shows to be spare. It does not hold for loads.
    fn reduced(mut self, stop: &Stop) -> Option<Vec<Entry<LOADS>>> {
        self.spare.sort_unstable();
        self.spare.iter().rev().for_each(|&at| _ = self.entries.swap_remove(at as usize));
        if LOADS > 0 || self.entries.len() < 16 {
            return Some(self.entries);
        }
        self.entries.sort_unstable_by_key(|entry| (entry.ones, entry.twos, entry.cost));
        let mut kept = Vec::with_capacity(self.entries.len());
        let mut mates = Vec::new();
        for group in self.entries.chunk_by(|a, b| (a.ones, a.twos) == (b.ones, b.twos)) {
            let ones = group[0].ones;
            let Some(mut basis) = Basis::if_worthwhile(ones.count_ones() as usize, group.len()) else {
                kept.extend(group);
                continue;
            };
            if stop.is_due() {
                return None;
            }
            kept.extend(group.iter().filter(|entry| {
                mates.clear();
                mates.extend(
                    slots(ones)
                        .map(|slot| (ones & ((1 << (code(entry.state, slot) - MATE)) - 1)).count_ones() as usize),
                );
                basis.admits(&mates)
            }));
        }
        Some(kept)
    }
}

#[cfg(test)]
mod tests {
    use petgraph::unionfind::UnionFind;
    use proptest::prelude::*;

    use super::*;

    /// Whether the chosen links are a cover, by counting.
    fn is_cover(cover: &Cover, chosen: &[&Link]) -> bool {
        let mut degrees = vec![0; cover.nodes + 1];
        let mut groups = UnionFind::new(cover.nodes + 1);
        for &&Link { ends: (u, v), .. } in chosen {
            (degrees[u], degrees[v]) = (degrees[u] + 1, degrees[v] + 1);
            groups.union(u, if cover.is_depot(v) { u } else { v });
        }
        let trip = |node: usize| chosen.iter().filter(|link| groups.equiv(link.ends.0, node)).collect::<Vec<_>>();
        (0..cover.nodes).all(|node| {
            degrees[node] == 2
                && cover.depot.map_or(groups.equiv(0, node), |Depot { node: depot, capacity, trips }| {
                    let departures = chosen.iter().filter(|link| link.ends.1 == depot).count() as u32;
                    trips.is_none_or(|trips| departures <= 2 * trips)
                        && trip(node).iter().any(|link| link.ends.1 == depot)
                        && trip(node).iter().map(|link| link.load).sum::<u32>() <= capacity
                })
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(1500))]
        #[test]
        fn the_dp_equals_enumeration(
            nodes in 2..7_usize,
            trips in prop::option::of(1..3_u32),
            capacity in prop::option::of(4..14_u32),
            draws in prop::collection::vec((0..60_usize, 0..60_usize, 0..9_i64, 0..12_u8, 0..4_u32), 6..13),
        ) {
            let ends = nodes + usize::from(capacity.is_some());
            let link = |&(u, v, cost, forced, load): &(usize, usize, Cost, u8, u32)| {
                let (u, v) = (u % ends, (u + 1 + v % (ends - 1)) % ends);
                Link { ends: (u.min(v), u.max(v)), cost, is_forced: forced == 0, load, share: 0 }
            };
            let links: Vec<Link> = draws.iter().map(link).collect();
            let cover = Cover { nodes, links: &links, depot: capacity.map(|capacity| Depot { node: nodes, capacity, trips }) };
            let cost = |chosen: Vec<usize>| {
                let has_forced = (0..links.len()).all(|at| !links[at].is_forced || chosen.contains(&at));
                let chosen: Vec<&Link> = chosen.into_iter().map(|at| &links[at]).collect();
                (has_forced && is_cover(&cover, &chosen)).then(|| chosen.iter().map(|link| link.cost).sum::<Cost>())
            };
            let best = (0..1_usize << links.len()).filter_map(|subset| cost(members(subset).collect())).min();
            let stop = Stop::never();
            let found = cover.solve(&cover.decompose(&stop).unwrap(), Budget { steps: u64::MAX, bytes: u64::MAX, stop: &stop });
            prop_assert_eq!(found.unwrap().map(|chosen| cost(chosen).unwrap()), best);
        }
    }
}
