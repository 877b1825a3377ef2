//! The routes of all vehicles as linked rings, with constant-time edits that can be taken back.

use rand::RngExt;

use super::data::RingData;
use super::lateness::overrun;
use crate::core::costs::Cost;
use crate::engine::race::Random;

/// On a route of up to this many customers, every insertion position is tried. More is slower, and misses fewer.
const SHORT_ROUTE: usize = 16;
/// On a longer route, only the positions beside this many of the customer's neighbours are tried.
const ANCHORS: usize = 5;
/// The link of a node that is not on the route.
const UNVISITED: u32 = u32::MAX;

pub(super) struct Rings<'a> {
    pub(super) data: &'a RingData<'a>,
    rings: Vec<Ring>,
    /// The total profit of the customers on the routes.
    pub(super) profit: Cost,
    /// The total prize of the customers on the routes.
    pub(super) prizes: i64,
    /// The edits since the last [`Self::commit`].
    journal: Vec<Edit>,
    /// Nodes, each with its vehicle, whose arcs have changed since the last [`Self::untangle`].
    touched: Vec<(usize, usize)>,
}

struct Ring {
    depot: usize,
    /// The successor and the predecessor of each node, or [`UNVISITED`].
    links: Vec<[u32; 2]>,
    customers: usize,
    /// The route's travel and service, in a type that is wide enough for any number of forbidden arcs.
    cost: i128,
    load: i64,
    service: Cost,
}

#[derive(Clone, Copy)]
enum Edit {
    Inserted { vehicle: usize, customer: usize },
    Removed { vehicle: usize, customer: usize, after: usize },
    Reversed { vehicle: usize, first: usize, last: usize },
}

impl<'a> Rings<'a> {
    pub(super) fn new(data: &'a RingData<'a>) -> Self {
        Self { data, rings: Vec::new(), profit: 0, prizes: 0, journal: Vec::new(), touched: Vec::new() }
    }

    /// Starts again from these stops, one list per vehicle.
    pub(super) fn load(&mut self, routes: &[Vec<usize>]) {
        *self = Self::new(self.data);
        for (vehicle, stops) in routes.iter().enumerate() {
            let depot = stops[0];
            let mut links = vec![[UNVISITED; 2]; self.data.model.nodes()];
            links[depot] = [depot as u32; 2];
            self.rings.push(Ring { depot, links, customers: 0, cost: 0, load: 0, service: 0 });
            stops[..stops.len() - 1].windows(2).for_each(|arc| self.insert(vehicle, arc[1], arc[0]));
        }
        self.commit();
    }

    pub(super) fn routes(&self) -> Vec<Vec<usize>> {
        let stops = |(vehicle, ring): (usize, &Ring)| {
            [ring.depot].into_iter().chain(self.customers(vehicle)).chain([ring.depot]).collect()
        };
        self.rings.iter().enumerate().map(stops).collect()
    }

    pub(super) fn customers(&self, vehicle: usize) -> impl Iterator<Item = usize> {
        let depot = self.rings[vehicle].depot;
        std::iter::successors(Some(depot), move |&node| Some(self.next(vehicle, node)).filter(|&next| next != depot))
            .skip(1)
    }

    pub(super) fn size(&self, vehicle: usize) -> usize {
        self.rings[vehicle].customers
    }

    /// The travel and service of a route. It saturates far above any valid cost.
    #[inline]
    pub(super) fn cost(&self, vehicle: usize) -> Cost {
        self.rings[vehicle].cost.min(1 << 61) as Cost
    }

    /// What the route adds to the objective, which may leave out its service.
    #[inline]
    pub(super) fn charge(&self, vehicle: usize) -> Cost {
        self.cost(vehicle) - if self.data.model.charges_service { 0 } else { self.rings[vehicle].service }
    }

    #[inline]
    pub(super) fn carried(&self, vehicle: usize) -> i64 {
        self.rings[vehicle].load
    }

    #[inline]
    pub(super) fn visits(&self, vehicle: usize, node: usize) -> bool {
        self.rings[vehicle].links[node][0] != UNVISITED
    }

    #[inline]
    fn next(&self, vehicle: usize, node: usize) -> usize {
        self.rings[vehicle].links[node][0] as usize
    }

    #[inline]
    fn previous(&self, vehicle: usize, node: usize) -> usize {
        self.rings[vehicle].links[node][1] as usize
    }

    #[inline]
    fn detour(&self, before: usize, customer: usize, after: usize) -> Cost {
        let costs = self.data.model.costs;
        let service = &self.data.model.service;
        costs.get(before, customer) + service[customer] + costs.get(customer, after) - costs.get(before, after)
    }

    /// What the route would save without a customer that it visits.
    pub(super) fn saving(&self, vehicle: usize, customer: usize) -> Cost {
        self.detour(self.previous(vehicle, customer), customer, self.next(vehicle, customer))
    }

    /// The cost of the cheapest insertion, and the node that the customer then follows. A long route is searched beside
    /// the depot and the customer's neighbours; only if it has none of these neighbours is it searched throughout.
    pub(super) fn cheapest_place(&self, vehicle: usize, customer: usize) -> (Cost, usize) {
        self.nearby_place(vehicle, customer).unwrap_or_else(|| self.scan_route(vehicle, customer))
    }

    /// As [`Self::cheapest_place`], but `None` for a long route that does not come near the customer.
    pub(super) fn nearby_place(&self, vehicle: usize, customer: usize) -> Option<(Cost, usize)> {
        if self.size(vehicle) <= SHORT_ROUTE {
            return Some(self.scan_route(vehicle, customer));
        }
        let beside = |node: usize| {
            let (before, after) = (self.previous(vehicle, node), self.next(vehicle, node));
            (self.detour(before, customer, node), before).min((self.detour(node, customer, after), node))
        };
        let anchors = self.data.near.at(customer).filter(|&(node, _)| self.visits(vehicle, node)).take(ANCHORS);
        anchors.map(|(node, _)| beside(node)).min().map(|best| best.min(beside(self.rings[vehicle].depot)))
    }

    fn scan_route(&self, vehicle: usize, customer: usize) -> (Cost, usize) {
        let place = |node: usize| (self.detour(node, customer, self.next(vehicle, node)), node);
        self.customers(vehicle).map(place).fold(place(self.rings[vehicle].depot), Ord::min)
    }

    /// The cheapest insertion on a model whose time is not its cost, with each unit of overrun priced at `penalty`.
    /// Returns the added cost, the added overrun and the node that the customer then follows. It takes O(n²).
    pub(super) fn timely_place(&self, vehicle: usize, customer: usize, penalty: f64) -> (Cost, Cost, usize) {
        let model = self.data.model;
        let depot = self.rings[vehicle].depot;
        let customers = self.customers(vehicle).collect::<Vec<_>>();
        let before = self.overrun(vehicle);
        let mut best = (f64::INFINITY, (0, 0, depot));
        for (at, &after) in [depot].iter().chain(&customers).enumerate() {
            let detour = self.detour(after, customer, self.next(vehicle, after));
            if (detour as f64) < best.0 {
                let late =
                    overrun(model, vehicle, customers[..at].iter().chain([&customer]).chain(&customers[at..]).copied())
                        - before;
                let price = detour as f64 + penalty * late as f64;
                best = if price < best.0 { (price, (detour, late, after)) } else { best };
            }
        }
        best.1
    }

    pub(super) fn overrun(&self, vehicle: usize) -> Cost {
        overrun(self.data.model, vehicle, self.customers(vehicle))
    }

    pub(super) fn insert(&mut self, vehicle: usize, customer: usize, after: usize) {
        let next = self.next(vehicle, after);
        self.account(vehicle, customer, self.detour(after, customer, next), 1);
        let ring = &mut self.rings[vehicle];
        (ring.links[after][0], ring.links[next][1]) = (customer as u32, customer as u32);
        ring.links[customer] = [next as u32, after as u32];
        ring.customers += 1;
        self.journal.push(Edit::Inserted { vehicle, customer });
        self.touched.push((vehicle, customer));
    }

    pub(super) fn remove(&mut self, vehicle: usize, customer: usize) {
        let after = self.previous(vehicle, customer);
        let next = self.next(vehicle, customer);
        self.account(vehicle, customer, self.saving(vehicle, customer), -1);
        let ring = &mut self.rings[vehicle];
        (ring.links[after][0], ring.links[next][1]) = (next as u32, after as u32);
        ring.links[customer] = [UNVISITED; 2];
        ring.customers -= 1;
        self.journal.push(Edit::Removed { vehicle, customer, after });
        self.touched.push((vehicle, after));
    }

    /// Makes the vehicle visit these customers, in this order.
    pub(super) fn replace(&mut self, vehicle: usize, customers: &[usize]) {
        let depot = self.rings[vehicle].depot;
        (0..self.size(vehicle)).for_each(|_| self.remove(vehicle, self.next(vehicle, depot)));
        customers.iter().rev().for_each(|&customer| self.insert(vehicle, customer, depot));
    }

    /// Updates the totals for a customer that joins the route (`sign` 1) or leaves it (-1).
    fn account(&mut self, vehicle: usize, customer: usize, detour: Cost, sign: Cost) {
        let model = self.data.model;
        let ring = &mut self.rings[vehicle];
        ring.cost += i128::from(sign * detour);
        ring.load += sign * model.rules.load.demands[customer];
        ring.service += sign * model.service[customer];
        self.profit += sign * model.objective.profit(customer);
        self.prizes += sign * model.prizes().map_or(0, |prizes| prizes.prizes[customer]);
    }

    /// Removes up to `length` consecutive customers, `customer` among them, and adds them to `removed`.
    pub(super) fn remove_string(
        &mut self,
        vehicle: usize,
        customer: usize,
        length: usize,
        random: &mut Random,
        removed: &mut Vec<usize>,
    ) {
        let depot = self.rings[vehicle].depot;
        let mut node = customer;
        for _ in 0..random.random_range(0..length as u32) {
            node = Some(self.previous(vehicle, node)).filter(|&previous| previous != depot).unwrap_or(node);
        }
        for _ in 0..length {
            let next = self.next(vehicle, node);
            self.remove(vehicle, node);
            removed.push(node);
            if next == depot {
                break;
            }
            node = next;
        }
    }

    /// Makes the improving 2-opt moves at the arcs that have changed. It does nothing on asymmetric costs, or on a
    /// model whose time is not its cost.
    pub(super) fn untangle(&mut self) {
        let costs = self.data.model.costs;
        let may_reverse = costs.is_symmetric() && !self.data.model.is_timed();
        while let Some((vehicle, a)) = self.touched.pop().filter(|_| may_reverse) {
            if !self.visits(vehicle, a) || (self.touched.len() % 256 == 255 && self.data.stop.is_due()) {
                continue;
            }
            let links = &self.rings[vehicle].links;
            let found = [0, 1].into_iter().find_map(|side| {
                let b = links[a][side] as usize;
                let broken = costs.get(a, b);
                let near = self.data.near.at(a).take_while(|&(_, joined)| joined < broken);
                near.filter(|&(c, _)| links[c][0] != UNVISITED).find_map(|(c, joined)| {
                    let d = links[c][side] as usize;
                    (d != a && joined + costs.get(b, d) < broken + costs.get(c, d)).then_some((side, b, c, d))
                })
            });
            if let Some((side, b, c, d)) = found {
                let segments = if side == 0 { [(b, c), (d, a)] } else { [(c, b), (a, d)] };
                let (first, last) = self.shorter(vehicle, segments);
                self.reverse(vehicle, first, last);
                self.touched.extend([a, b, c, d].map(|node| (vehicle, node)));
            }
        }
        self.touched.clear();
    }

    /// The shorter of two segments, found in time proportional to its length.
    fn shorter(&self, vehicle: usize, segments: [(usize, usize); 2]) -> (usize, usize) {
        let mut walkers = segments.map(|(first, _)| first);
        loop {
            if let Some(ended) = (0..2).find(|&which| walkers[which] == segments[which].1) {
                return segments[ended];
            }
            walkers = walkers.map(|node| self.next(vehicle, node));
        }
    }

    /// Reverses a segment that is not the whole ring. The costs must be symmetric.
    fn reverse(&mut self, vehicle: usize, first: usize, last: usize) {
        let costs = self.data.model.costs;
        let before = self.previous(vehicle, first);
        let after = self.next(vehicle, last);
        let ring = &mut self.rings[vehicle];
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
        self.journal.push(Edit::Reversed { vehicle, first, last });
    }

    pub(super) fn commit(&mut self) {
        self.journal.clear();
        self.touched.clear();
    }

    /// Returns to the state of the last commit.
    pub(super) fn revert(&mut self) {
        for position in (0..self.journal.len()).rev() {
            match self.journal[position] {
                Edit::Inserted { vehicle, customer } => self.remove(vehicle, customer),
                Edit::Removed { vehicle, customer, after } => self.insert(vehicle, customer, after),
                Edit::Reversed { vehicle, first, last } => self.reverse(vehicle, last, first),
            }
        }
        self.commit();
    }
}
