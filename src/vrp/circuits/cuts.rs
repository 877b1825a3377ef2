//! The cuts of round trips that choose their sites (after Fischetti, Salazar and Toth, 1998), and their separation.
//!
//! Each cut counts how often the trips of a range of slots cross a set of sites, in either direction. No depot is in
//! the set, so every trip crosses it an even number of times.

use std::collections::BTreeMap;
use std::collections::BinaryHeap;
use std::ops::Range;

use rand::{Rng, SeedableRng};
use rustc_hash::FxHashSet;

use super::{Circuits, Objective};
use crate::core::costs::Cost;
use crate::engine::cutting::Effort;
use crate::engine::graphs::flow::Network;
use crate::engine::graphs::odd_cuts::odd_cuts;
use crate::engine::graphs::support::{Adjacency, Support};
use crate::engine::race::Random;
use crate::engine::sets::node_set::NodeSet;
use crate::engine::stop::Stop;
use crate::tsp::exact::cuts as tours;

const VIOLATED: f64 = 2e-3;
/// A site with this degree counts as visited in the search for combs.
const FIRM: f64 = 1.7;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Cut {
    pub(crate) slots: Range<usize>,
    pub(crate) set: NodeSet,
    pub(crate) reason: Reason,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Reason {
    /// Two crossings for each visit of this site, which is in the set.
    Visit(usize),
    /// Two crossings outright: the slots are a revisit window of a site in the set, or else the nodes outside the set
    /// are too poor: for the quota, or to beat the incumbent.
    Needed,
    /// A blossom. These legs between sites cross the set and are odd in number, and the slots lie within one day, so
    /// each is driven at most once. If all are driven, some other leg must cross.
    Odd(Vec<(usize, usize)>),
    /// The set is the handle of a comb, within one day. Handle and teeth are crossed 1 - t times for t teeth, and twice
    /// more for each visit to a tip.
    ///
    /// A tooth with both tips visited accounts for three crossings, its own and the handle's within it, as in the TSP.
    /// Any other accounts for one more than it is asked to. And if there is no other, the total is odd, so there is one more.
    Comb(Vec<Tooth>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Tooth {
    pub(crate) set: NodeSet,
    /// Two of its sites, one on each side of the handle.
    pub(crate) tips: [usize; 2],
}

/// Sets without the depot that are crossed less than a site in them demands, each with its most demanding site.
pub(crate) fn cut_off(support: &Support, depot: usize, mut demands: Vec<(usize, f64)>) -> Vec<(usize, NodeSet)> {
    demands.sort_by(|a, b| b.1.total_cmp(&a.1));
    let (mut network, mut is_covered, mut sets) = (Network::new(support), vec![false; support.nodes()], Vec::new());
    for (site, demand) in demands.into_iter().take_while(|&(_, demand)| demand > VIOLATED) {
        if !is_covered[site]
            && let Some((_, side)) = network.cut_below(site, depot, demand - VIOLATED)
        {
            side.iter().for_each(|&node| is_covered[node] = true);
            sets.push((site, NodeSet::new(side.iter().copied())));
        }
    }
    sets
}

/// Whether a trip that stays outside this set is no solution that beats the cutoff.
fn is_poor_without(circuits: &Circuits, set: &NodeSet, cutoff: Cost) -> bool {
    let outside = |amounts: &[i64]| amounts.iter().sum::<i64>() - set.iter().map(|node| amounts[node]).sum::<i64>();
    match &circuits.objective {
        Objective::Score(scores) => -outside(scores) >= cutoff,
        Objective::Penalised(bounty) => outside(&bounty.prizes) < bounty.quota,
        _ => false,
    }
}

/// One round of separation.
pub(crate) struct Separator<'a> {
    pub(crate) circuits: &'a Circuits<'a>,
    pub(crate) near: &'a Adjacency<Cost>,
    /// The legs of each slot with their values.
    pub(crate) legs: Vec<Vec<(usize, usize, f64)>>,
    pub(crate) cutoff: Cost,
    pub(crate) stop: &'a Stop,
    pub(crate) cuts: Vec<Cut>,
}

impl<'a> Separator<'a> {
    /// The legs of some slots together, with all depots as the first.
    fn support(&self, slots: Range<usize>) -> Support {
        let depots = &self.circuits.depots;
        let merge = |node: usize| if depots.contains(&node) { depots[0] } else { node };
        let legs = self.legs[slots].iter().flatten().map(|&(u, v, value)| (merge(u), merge(v), value));
        Support::merged(self.circuits.nodes(), legs.collect())
    }

    /// The set with each unvisited site whose nearest visited node is in it. That keeps the violation, and keeps the
    /// LP from dodging the cut through those sites.
    fn widened(&self, set: &NodeSet, support: &Support) -> NodeSet {
        let unvisited = self.circuits.sites.iter().copied().filter(|&site| support.count(site) == 0);
        let nearest = |site: usize| self.near.at(site).map(|(other, _)| other).find(|&other| support.count(other) > 0);
        NodeSet::new(set.iter().chain(unvisited.filter(|&site| nearest(site).is_some_and(|other| set.contains(other)))))
    }

    /// Each trip is connected to its depot.
    pub(crate) fn connect_trips(&mut self) {
        let Circuits { sites, depots, .. } = self.circuits;
        for slot in (0..self.legs.len()).take_while(|_| !self.stop.is_due()) {
            let (slots, support) = (slot..slot + 1, self.support(slot..slot + 1));
            let degrees: Vec<f64> = (0..support.nodes()).map(|node| support.degree(node)).collect();
            // Pairs first: these say that a leg is driven no more than its ends are visited.
            for (u, v, value) in support.edges().filter(|&(u, v, _)| u != depots[0] && v != depots[0]) {
                let (lesser, greater) = if degrees[u] < degrees[v] { (u, v) } else { (v, u) };
                if 2.0 * value > degrees[lesser] + VIOLATED {
                    self.cuts.push(Cut {
                        slots: slots.clone(),
                        set: NodeSet::new([u, v]),
                        reason: Reason::Visit(greater),
                    });
                }
            }
            for (site, set) in cut_off(&support, depots[0], sites.iter().map(|&site| (site, degrees[site])).collect()) {
                let set = self.widened(&set, &support);
                self.cuts.push(Cut { slots: slots.clone(), set, reason: Reason::Visit(site) });
            }
        }
    }

    /// Each revisit window reaches its site. One such cut does the work of one per slot.
    pub(crate) fn connect_windows(&mut self) {
        let circuits = self.circuits;
        let mut due = BTreeMap::<_, Vec<_>>::new();
        for &site in &circuits.sites {
            for run in circuits.calendars[site].runs().filter(|run| run.len() * circuits.agents() > 1) {
                due.entry((run.start, run.end)).or_default().push((site, 2.0));
            }
        }
        for ((first, end), due) in due.into_iter().take_while(|_| !self.stop.is_due()) {
            let slots = circuits.slots_of(first..end);
            let sets = cut_off(&self.support(slots.clone()), circuits.depots[0], due);
            self.cuts.extend(sets.into_iter().map(|(_, set)| Cut {
                slots: slots.clone(),
                set,
                reason: Reason::Needed,
            }));
        }
    }

    /// The trip leaves any part of the map that is too poor. The parts tried are the depot's sides of light cuts.
    pub(crate) fn leave_poor_parts(&mut self) {
        if !self.circuits.objective.is_selective() {
            return;
        }
        let (support, depot) = (self.support(0..1), self.circuits.depots[0]);
        let mut network = Network::new(&support);
        let visited = || self.circuits.sites.iter().copied().filter(|&site| support.count(site) > 0);
        // A site that is fully visited has no light cut once the trip is connected.
        let mut open: Vec<usize> = visited().filter(|&site| support.degree(site) < 2.0 - 0.05).collect();
        open.sort_by(|&a, &b| support.degree(a).total_cmp(&support.degree(b)));
        while let Some(site) = open.pop().filter(|_| !self.stop.is_due()) {
            let Some((_, side)) = network.cut_below(depot, site, 2.0 - 0.05) else { continue };
            let near_side = NodeSet::new(side.iter().copied());
            open.retain(|&other| near_side.contains(other));

            let is_poor = |set: &NodeSet| is_poor_without(self.circuits, set, self.cutoff);
            let far_side = self.widened(&NodeSet::new(visited().filter(|&node| !near_side.contains(node))), &support);
            if let Some(set) = [far_side, near_side.complement(self.circuits.nodes())].into_iter().find(is_poor) {
                self.cuts.push(Cut { slots: 0..1, set, reason: Reason::Needed });
            }
        }
    }

    /// Each slot, and each day that has several.
    fn fleets(&self) -> impl Iterator<Item = Range<usize>> + use<'a> {
        let (circuits, stop) = (self.circuits, self.stop);
        let days = (0..circuits.days).filter(|_| circuits.agents() > 1).map(|day| circuits.slots_of(day..day + 1));
        (0..circuits.slots()).map(|slot| slot..slot + 1).chain(days).take_while(|_| !stop.is_due())
    }

    /// By the TSP's separator, on the sites that are firmly visited. Each of the others is merged with one of those.
    pub(crate) fn find_combs(&mut self, random: &mut Random) {
        let depot = self.circuits.depots[0];
        for slots in self.fleets() {
            let support = self.support(slots.clone());
            let (image, count) = self.anchors(&support);
            let edges = support
                .edges()
                .filter_map(|(u, v, value)| Some((image[u]?, image[v]?, value)).filter(|edge| edge.0 != edge.1));
            let shrunk = Support::merged(count, edges.collect());
            if count < 6 || shrunk.edges().all(|(.., value)| (value - value.round()).abs() < 0.01) {
                continue;
            }
            for row in tours::Separator::new(count, Random::seed_from_u64(random.next_u64())).separate(
                &shrunk,
                &[],
                Effort::Full,
                self.stop,
            ) {
                let tours::Row::Comb(sets) = row else { continue };
                let has = |set: &NodeSet, node: usize| image[node].is_some_and(|node| set.contains(node));
                let sites = |wanted: &dyn Fn(usize) -> bool| {
                    NodeSet::new(
                        self.circuits.sites.iter().copied().filter(|&site| image[site].is_some() && wanted(site)),
                    )
                };
                let handle = sites(&|site| has(&sets[0], site) != has(&sets[0], depot));
                let tooth = |shrunk: &NodeSet| {
                    let set = (!has(shrunk, depot)).then(|| sites(&|site| has(shrunk, site)))?;
                    let tip = |side: bool| {
                        set.iter()
                            .filter(|&site| handle.contains(site) == side)
                            .max_by(|&a, &b| support.degree(a).total_cmp(&support.degree(b)))
                    };
                    Some(Tooth { tips: [tip(true)?, tip(false)?], set })
                };
                if let Some(teeth) = sets[1..].iter().map(tooth).collect() {
                    self.cuts.push(Cut { slots: slots.clone(), set: handle, reason: Reason::Comb(teeth) });
                }
            }
        }
    }

    /// Numbers the depot and the firmly visited sites, and gives each other site the number of one that it is tied to,
    /// or else near. Returns how many numbers there are.
    fn anchors(&self, support: &Support) -> (Vec<Option<usize>>, usize) {
        let (mut image, mut ties) = (vec![None; support.nodes()], BinaryHeap::new());
        let firm = (0..support.nodes()).filter(|&node| node == self.circuits.depots[0] || support.degree(node) > FIRM);
        ties.extend(firm.zip(0..).map(|(node, number)| (u64::MAX, node, number)));
        let count = ties.len();
        while let Some((_, node, number)) = ties.pop() {
            if image[node].is_none() {
                image[node] = Some(number);
                ties.extend(support.at(node).map(|(other, value)| (value.to_bits(), other, number)));
            }
        }
        for &site in self.circuits.sites.iter().filter(|&&site| support.count(site) == 0) {
            image[site] =
                self.near.at(site).find(|&(other, _)| support.count(other) > 0).and_then(|(other, _)| image[other]);
        }
        (image, count)
    }

    pub(crate) fn find_blossoms(&mut self) {
        let circuits = self.circuits;
        for slots in self.fleets() {
            let (support, depot) = (self.support(slots.clone()), circuits.depots[0]);
            for (handle, teeth) in odd_cuts(&support, self.stop) {
                if teeth.iter().all(|&(u, v)| u != depot && v != depot) {
                    let handle = NodeSet::new(handle);
                    let inside =
                        circuits.sites.iter().copied().filter(|&site| handle.contains(site) != handle.contains(depot));
                    self.cuts.push(Cut { slots: slots.clone(), set: NodeSet::new(inside), reason: Reason::Odd(teeth) });
                }
            }
        }
    }
}

impl Cut {
    /// Checks the structure that the cut's validity rests on, whatever the separator did.
    pub(crate) fn is_sound(&self, circuits: &Circuits, cutoff: Cost) -> bool {
        let is_site = |node: &usize| !circuits.depots.contains(node);
        let is_one_day = self.slots.start / circuits.agents() == (self.slots.end - 1) / circuits.agents();
        self.set.iter().all(|node| is_site(&node))
            && match (&self.reason, &circuits.objective) {
                (Reason::Visit(site), _) => self.set.contains(*site),
                (Reason::Needed, objective) if objective.is_selective() => is_poor_without(circuits, &self.set, cutoff),
                (Reason::Needed, _) => self
                    .set
                    .iter()
                    .any(|site| circuits.calendars[site].runs().any(|window| circuits.slots_of(window) == self.slots)),
                (Reason::Comb(teeth), _) => {
                    let mut seen = FxHashSet::default();
                    let is_tooth = |Tooth { set, tips: [inner, outer] }: &Tooth| {
                        set.iter().all(|node| is_site(&node) && seen.insert(node))
                            && set.contains(*inner)
                            && set.contains(*outer)
                            && self.set.contains(*inner)
                            && !self.set.contains(*outer)
                    };
                    is_one_day && teeth.len() % 2 == 1 && teeth.iter().all(is_tooth)
                }
                (Reason::Odd(teeth), _) => {
                    let is_new = |at: usize, u, v| !teeth[..at].contains(&(u, v)) && !teeth[..at].contains(&(v, u));
                    let crosses = |u, v| is_site(&u) && is_site(&v) && self.set.contains(u) != self.set.contains(v);
                    teeth.len() % 2 == 1
                        && is_one_day
                        && teeth.iter().enumerate().all(|(at, &(u, v))| crosses(u, v) && is_new(at, u, v))
                }
            }
    }
}
