//! The trips of all slots as linked rings, with constant-time edits that can be taken back.

use rand::RngExt;

use super::{Circuits, Objective};
use crate::core::costs::Cost;
use crate::core::error::Result;
use crate::engine::graphs::support::Adjacency;
use crate::engine::race::{Race, Random};
use crate::engine::stop::Stop;
use crate::tsp::parts;

const NEIGHBOURS: usize = 48;
/// On a trip of up to this many sites, every place is tried.
const SHORT_TRIP: usize = 16;
/// On a longer one, the places beside this many of the site's neighbours are.
const ANCHORS: usize = 5;
const OFF: u32 = u32::MAX;

/// What the searches of all threads share.
pub(crate) struct Ground<'a> {
    pub(crate) circuits: &'a Circuits<'a>,
    /// Each node's nearest others, nearest first.
    pub(crate) near: Adjacency<Cost>,
    /// The usual cost between neighbours.
    pub(crate) spacing: f64,
    pub(crate) stop: &'a Stop,
}

impl<'a> Ground<'a> {
    pub(crate) fn new(circuits: &'a Circuits<'a>, race: &'a Race<'a>, method: &str) -> Result<Self> {
        let places = circuits.slots() as f64 * circuits.nodes() as f64;
        race.require_memory(method, 32.0 * places * race.threads() as f64)?;
        let near = parts::neighbours(circuits.costs, NEIGHBOURS, race.stop());
        let costs: Vec<Cost> =
            (0..circuits.nodes()).flat_map(|node| near.at(node).take(3).map(|(_, cost)| cost)).collect();
        let spacing = costs.iter().map(|&cost| cost as f64).sum::<f64>() / costs.len().max(1) as f64;
        Ok(Self { circuits, near, spacing: spacing.max(1.0), stop: race.stop() })
    }

    pub(crate) fn random_site(&self, random: &mut Random) -> usize {
        self.circuits.sites[random.random_range(0..self.circuits.sites.len() as u32) as usize]
    }

    /// A site, and then the sites near it.
    pub(crate) fn around(&self, site: usize) -> impl Iterator<Item = usize> {
        let others = self.near.at(site).map(|(other, _)| other).filter(|&other| !self.circuits.depots.contains(&other));
        std::iter::once(site).chain(others)
    }
}

pub(crate) struct Fleet<'a> {
    pub(crate) ground: &'a Ground<'a>,
    rings: Vec<Ring>,
    /// Of the sites on the trips, where the objective has them: their scores or penalties, and their prizes.
    pub(crate) score: Cost,
    pub(crate) prizes: i64,
    journal: Vec<Edit>,
    /// Nodes, each with its slot, whose legs have changed since the last [`Self::untangle`].
    touched: Vec<(usize, usize)>,
}

struct Ring {
    depot: usize,
    /// For each node the next and the previous, or [`OFF`].
    links: Vec<[u32; 2]>,
    sites: usize,
    /// Wide enough for any number of forbidden arcs.
    cost: i128,
    load: i64,
    service: Cost,
}

#[derive(Clone, Copy)]
enum Edit {
    Inserted { slot: usize, site: usize },
    Removed { slot: usize, site: usize, after: usize },
    Reversed { slot: usize, first: usize, last: usize },
}

impl<'a> Fleet<'a> {
    pub(crate) fn new(ground: &'a Ground<'a>) -> Self {
        Self { ground, rings: Vec::new(), score: 0, prizes: 0, journal: Vec::new(), touched: Vec::new() }
    }

    /// Starts again from these stops, one list per slot.
    pub(crate) fn load(&mut self, trips: &[Vec<usize>]) {
        (self.rings, self.score, self.prizes) = (Vec::new(), 0, 0);
        for (slot, stops) in trips.iter().enumerate() {
            let (depot, mut links) = (stops[0], vec![[OFF; 2]; self.ground.circuits.nodes()]);
            links[depot] = [depot as u32; 2];
            self.rings.push(Ring { depot, links, sites: 0, cost: 0, load: 0, service: 0 });
            stops[..stops.len() - 1].windows(2).for_each(|leg| self.insert(slot, leg[1], leg[0]));
        }
        self.commit();
    }

    pub(crate) fn trips(&self) -> Vec<Vec<usize>> {
        let stops = |(slot, ring): (usize, &Ring)| {
            [ring.depot].into_iter().chain(self.sites(slot)).chain([ring.depot]).collect()
        };
        self.rings.iter().enumerate().map(stops).collect()
    }

    pub(crate) fn sites(&self, slot: usize) -> impl Iterator<Item = usize> {
        let depot = self.rings[slot].depot;
        std::iter::successors(Some(depot), move |&node| Some(self.next(slot, node)).filter(|&next| next != depot))
            .skip(1)
    }

    pub(crate) fn size(&self, slot: usize) -> usize {
        self.rings[slot].sites
    }

    /// Saturates far above any valid cost.
    #[inline]
    pub(crate) fn cost(&self, slot: usize) -> Cost {
        self.rings[slot].cost.min(1 << 61) as Cost
    }

    /// What the trip adds to a total.
    #[inline]
    pub(crate) fn charge(&self, slot: usize) -> Cost {
        self.cost(slot) - if self.ground.circuits.charges_service { 0 } else { self.rings[slot].service }
    }

    #[inline]
    pub(crate) fn carried(&self, slot: usize) -> i64 {
        self.rings[slot].load
    }

    #[inline]
    pub(crate) fn visits(&self, slot: usize, node: usize) -> bool {
        self.rings[slot].links[node][0] != OFF
    }

    #[inline]
    fn next(&self, slot: usize, node: usize) -> usize {
        self.rings[slot].links[node][0] as usize
    }

    #[inline]
    fn previous(&self, slot: usize, node: usize) -> usize {
        self.rings[slot].links[node][1] as usize
    }

    #[inline]
    fn detour(&self, before: usize, site: usize, after: usize) -> Cost {
        let (costs, service) = (self.ground.circuits.costs, &self.ground.circuits.rules.time.service);
        costs.get(before, site) + service[site] + costs.get(site, after) - costs.get(before, after)
    }

    /// What the trip would save without a site that it visits.
    pub(crate) fn saving(&self, slot: usize, site: usize) -> Cost {
        self.detour(self.previous(slot, site), site, self.next(slot, site))
    }

    /// The least that the site adds to the trip, and the node that it then follows. A long trip is searched beside the
    /// depot and the site's neighbours; only if it has none of these neighbours is it searched throughout.
    pub(crate) fn cheapest_place(&self, slot: usize, site: usize) -> (Cost, usize) {
        self.nearby_place(slot, site).unwrap_or_else(|| self.any_place(slot, site))
    }

    /// As [`Self::cheapest_place`], but `None` for a long trip that does not come near the site.
    pub(crate) fn nearby_place(&self, slot: usize, site: usize) -> Option<(Cost, usize)> {
        if self.size(slot) <= SHORT_TRIP {
            return Some(self.any_place(slot, site));
        }
        let beside = |node: usize| {
            let (before, after) = (self.previous(slot, node), self.next(slot, node));
            (self.detour(before, site, node), before).min((self.detour(node, site, after), node))
        };
        let anchors = self.ground.near.at(site).filter(|&(node, _)| self.visits(slot, node)).take(ANCHORS);
        anchors.map(|(node, _)| beside(node)).min().map(|best| best.min(beside(self.rings[slot].depot)))
    }

    fn any_place(&self, slot: usize, site: usize) -> (Cost, usize) {
        let place = |node: usize| (self.detour(node, site, self.next(slot, node)), node);
        self.sites(slot).map(place).fold(place(self.rings[slot].depot), Ord::min)
    }

    /// As [`Self::cheapest_place`] for circuits with timing, where a unit of overrun costs `penalty`. It tells what the place adds
    /// to that, too. O(n²).
    pub(crate) fn timely_place(&self, slot: usize, site: usize, penalty: f64) -> (Cost, Cost, usize) {
        let (circuits, depot, sites) =
            (self.ground.circuits, self.rings[slot].depot, self.sites(slot).collect::<Vec<_>>());
        let (before, mut best) = (self.overrun(slot), (f64::INFINITY, (0, 0, depot)));
        for (at, &after) in [depot].iter().chain(&sites).enumerate() {
            let detour = self.detour(after, site, self.next(slot, after));
            if (detour as f64) < best.0 {
                let late =
                    circuits.overrun(slot, sites[..at].iter().chain([&site]).chain(&sites[at..]).copied()) - before;
                let price = detour as f64 + penalty * late as f64;
                best = if price < best.0 { (price, (detour, late, after)) } else { best };
            }
        }
        best.1
    }

    pub(crate) fn overrun(&self, slot: usize) -> Cost {
        self.ground.circuits.overrun(slot, self.sites(slot))
    }

    pub(crate) fn insert(&mut self, slot: usize, site: usize, after: usize) {
        let next = self.next(slot, after);
        self.account(slot, site, self.detour(after, site, next), 1);
        let ring = &mut self.rings[slot];
        (ring.links[after][0], ring.links[next][1]) = (site as u32, site as u32);
        (ring.links[site], ring.sites) = ([next as u32, after as u32], ring.sites + 1);
        self.journal.push(Edit::Inserted { slot, site });
        self.touched.push((slot, site));
    }

    pub(crate) fn remove(&mut self, slot: usize, site: usize) {
        let (after, next) = (self.previous(slot, site), self.next(slot, site));
        self.account(slot, site, self.saving(slot, site), -1);
        let ring = &mut self.rings[slot];
        (ring.links[after][0], ring.links[next][1]) = (next as u32, after as u32);
        (ring.links[site], ring.sites) = ([OFF; 2], ring.sites - 1);
        self.journal.push(Edit::Removed { slot, site, after });
        self.touched.push((slot, after));
    }

    /// Makes the slot visit these sites, in this order.
    pub(crate) fn replace(&mut self, slot: usize, sites: &[usize]) {
        let depot = self.rings[slot].depot;
        (0..self.size(slot)).for_each(|_| self.remove(slot, self.next(slot, depot)));
        sites.iter().rev().for_each(|&site| self.insert(slot, site, depot));
    }

    fn account(&mut self, slot: usize, site: usize, detour: Cost, sign: Cost) {
        let (ring, rules) = (&mut self.rings[slot], &self.ground.circuits.rules);
        ring.cost += i128::from(sign * detour);
        ring.load += sign * rules.load.demands[site];
        ring.service += sign * rules.time.service[site];
        match &self.ground.circuits.objective {
            Objective::Score(scores) => self.score += sign * scores[site],
            Objective::Penalised(bounty) => {
                self.score += sign * bounty.penalties[site];
                self.prizes += sign * bounty.prizes[site];
            }
            _ => {}
        }
    }

    /// Removes up to `length` consecutive sites, `site` among them, and adds them to `removed`.
    pub(crate) fn remove_string(
        &mut self,
        slot: usize,
        site: usize,
        length: usize,
        random: &mut Random,
        removed: &mut Vec<usize>,
    ) {
        let (depot, mut node) = (self.rings[slot].depot, site);
        for _ in 0..random.random_range(0..length as u32) {
            node = Some(self.previous(slot, node)).filter(|&previous| previous != depot).unwrap_or(node);
        }
        for _ in 0..length {
            let next = self.next(slot, node);
            self.remove(slot, node);
            removed.push(node);
            if next == depot {
                break;
            }
            node = next;
        }
    }

    /// Makes the 2-opt moves that gain at the legs changed lately. It does nothing on asymmetric costs, or with timing.
    pub(crate) fn untangle(&mut self) {
        let costs = self.ground.circuits.costs;
        let is_free = costs.is_symmetric() && self.ground.circuits.timing.is_none();
        while let Some((slot, a)) = self.touched.pop().filter(|_| is_free) {
            if !self.visits(slot, a) || (self.touched.len() % 256 == 255 && self.ground.stop.is_due()) {
                continue;
            }
            let links = &self.rings[slot].links;
            let found = [0, 1].into_iter().find_map(|side| {
                let b = links[a][side] as usize;
                let broken = costs.get(a, b);
                let near = self.ground.near.at(a).take_while(|&(_, joined)| joined < broken);
                near.filter(|&(c, _)| links[c][0] != OFF).find_map(|(c, joined)| {
                    let d = links[c][side] as usize;
                    (d != a && joined + costs.get(b, d) < broken + costs.get(c, d)).then_some((side, b, c, d))
                })
            });
            if let Some((side, b, c, d)) = found {
                let stretches = if side == 0 { [(b, c), (d, a)] } else { [(c, b), (a, d)] };
                let (first, last) = self.shorter(slot, stretches);
                self.reverse(slot, first, last);
                self.touched.extend([a, b, c, d].map(|node| (slot, node)));
            }
        }
        self.touched.clear();
    }

    /// The shorter of two stretches, found in time proportional to it.
    fn shorter(&self, slot: usize, stretches: [(usize, usize); 2]) -> (usize, usize) {
        let mut walkers = stretches.map(|(first, _)| first);
        loop {
            if let Some(ended) = (0..2).find(|&which| walkers[which] == stretches[which].1) {
                return stretches[ended];
            }
            walkers = walkers.map(|node| self.next(slot, node));
        }
    }

    /// Turns round a stretch that is not the whole ring, on symmetric costs.
    fn reverse(&mut self, slot: usize, first: usize, last: usize) {
        let (costs, before, after) = (self.ground.circuits.costs, self.previous(slot, first), self.next(slot, last));
        let ring = &mut self.rings[slot];
        ring.cost += i128::from(
            costs.get(before, last) + costs.get(first, after) - costs.get(before, first) - costs.get(last, after),
        );
        let mut node = first;
        while node != after {
            ring.links[node].reverse();
            node = ring.links[node][1] as usize;
        }
        (ring.links[before][0], ring.links[last][1]) = (last as u32, before as u32);
        (ring.links[first][0], ring.links[after][1]) = (after as u32, first as u32);
        self.journal.push(Edit::Reversed { slot, first, last });
    }

    pub(crate) fn commit(&mut self) {
        self.journal.clear();
        self.touched.clear();
    }

    /// Returns to the state of the last commit.
    pub(crate) fn revert(&mut self) {
        for position in (0..self.journal.len()).rev() {
            match self.journal[position] {
                Edit::Inserted { slot, site } => self.remove(slot, site),
                Edit::Removed { slot, site, after } => self.insert(slot, site, after),
                Edit::Reversed { slot, first, last } => self.reverse(slot, last, first),
            }
        }
        self.commit();
    }
}
