//! The cuts for routes that choose their customers (after Fischetti, Salazar and Toth, 1998), and their separation.
//!
//! Each cut counts how often the routes of a range of vehicles cross a set of customers, in either direction. No depot
//! is in the set, so every route crosses it an even number of times.

use std::collections::BTreeMap;
use std::collections::BinaryHeap;
use std::ops::Range;

use rand::{Rng, SeedableRng};
use rustc_hash::FxHashSet;

use crate::core::costs::Cost;
use crate::engine::cutting::Effort;
use crate::engine::graphs::flow::Network;
use crate::engine::graphs::odd_cuts::odd_cuts;
use crate::engine::graphs::support::{Adjacency, Support};
use crate::engine::race::Random;
use crate::engine::sets::node_set::NodeSet;
use crate::engine::stop::Stop;
use crate::tsp::exact::cuts as tours;
use crate::vrp::model::{Objective, RoutingModel};

pub(crate) const NAME: &str = "branch-and-cut";

/// A cut must be violated by this much. Less gives a slightly better bound for many more rounds.
const LEAST_VIOLATION: f64 = 2e-3;
/// A customer above this degree counts as visited in the search for combs. Less gives a larger shrunk graph, whose
/// combs are less often violated in the original.
const VISITED_DEGREE: f64 = 1.7;
/// A cut counts as light below this value. Nearer to 2, more cuts are found, and they are less violated.
const LIGHT_CUT: f64 = 2.0 - 0.05;
/// A comb has at least three teeth of two nodes each.
const SMALLEST_COMB: usize = 6;
/// A graph whose values are all this near to whole numbers is not worth a search for combs.
const NEARLY_INTEGRAL: f64 = 0.01;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Cut {
    pub(crate) vehicles: Range<usize>,
    pub(crate) set: NodeSet,
    pub(crate) reason: Reason,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Reason {
    /// The set is crossed twice for each visit to this customer, which is in it: a generalised subtour elimination cut.
    Visit(usize),
    /// The set is crossed at least twice. Either the vehicles span a revisit window of a customer in the set, or the
    /// nodes outside the set are worth too little to reach the quota or to beat the incumbent.
    Needed,
    /// A blossom. These arcs between customers cross the set and are odd in number, and the vehicles lie within one
    /// day, so each is driven at most once. If all are driven, some other arc must cross.
    Odd(Vec<(usize, usize)>),
    /// The set is the handle of a comb, within one day. Handle and teeth are crossed 1 - t times for t teeth, and twice
    /// more for each visit to a tip.
    ///
    /// A tooth with both tips visited accounts for three crossings, its own and the handle's within it, as in the TSP.
    /// Any other accounts for one more than it is asked to. And if there is no other, the total is odd, so there is one
    /// more.
    Comb(Vec<Tooth>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Tooth {
    pub(crate) set: NodeSet,
    /// Two of the tooth's customers: one inside the handle, and one outside.
    pub(crate) tips: [usize; 2],
}

/// Finds sets without the depot that are crossed less often than a customer in them requires. Each comes with the
/// customer in it that requires most.
pub(crate) fn cut_off(support: &Support, depot: usize, mut required: Vec<(usize, f64)>) -> Vec<(usize, NodeSet)> {
    required.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut network = Network::new(support);
    let mut is_covered = vec![false; support.nodes()];
    let mut sets = Vec::new();
    for (customer, crossings) in required.into_iter().take_while(|&(_, crossings)| crossings > LEAST_VIOLATION) {
        if !is_covered[customer]
            && let Some((_, side)) = network.cut_below(customer, depot, crossings - LEAST_VIOLATION)
        {
            side.iter().for_each(|&node| is_covered[node] = true);
            sets.push((customer, NodeSet::new(side.iter().copied())));
        }
    }
    sets
}

/// Whether every route that stays outside this set misses the quota or fails to beat the cutoff.
fn is_poor_without(model: &RoutingModel, set: &NodeSet, cutoff: Cost) -> bool {
    let outside = |amounts: &[i64]| amounts.iter().sum::<i64>() - set.iter().map(|node| amounts[node]).sum::<i64>();
    match &model.objective {
        Objective::Score(scores) => -outside(scores) >= cutoff,
        Objective::PrizeCollecting(prizes) => outside(&prizes.prizes) < prizes.quota,
        _ => false,
    }
}

/// One round of separation.
pub(crate) struct Separator<'a> {
    pub(crate) model: &'a RoutingModel<'a>,
    pub(crate) near: &'a Adjacency<Cost>,
    /// The arcs of each vehicle with their values.
    pub(crate) arcs: Vec<Vec<(usize, usize, f64)>>,
    pub(crate) cutoff: Cost,
    pub(crate) stop: &'a Stop,
    pub(crate) cuts: Vec<Cut>,
}

impl<'a> Separator<'a> {
    /// The support graph of some vehicles together, with all depots merged into the first.
    fn support(&self, vehicles: Range<usize>) -> Support {
        let merge = |node: usize| if self.model.is_depot(node) { self.model.depot(0) } else { node };
        let arcs = self.arcs[vehicles].iter().flatten().map(|&(u, v, value)| (merge(u), merge(v), value));
        Support::merged(self.model.nodes(), arcs.collect())
    }

    /// Adds to the set each unvisited customer whose nearest visited node is in it. That keeps the violation, and keeps
    /// the LP from dodging the cut through those customers.
    fn widened(&self, set: &NodeSet, support: &Support) -> NodeSet {
        let unvisited = self.model.customers.iter().copied().filter(|&customer| support.count(customer) == 0);
        let nearest =
            |customer: usize| self.near.at(customer).map(|(other, _)| other).find(|&other| support.count(other) > 0);
        NodeSet::new(
            set.iter().chain(unvisited.filter(|&customer| nearest(customer).is_some_and(|other| set.contains(other)))),
        )
    }

    /// Separates the cuts that connect each route to its depot.
    pub(crate) fn connect_routes(&mut self) {
        let customers = &self.model.customers;
        let depot = self.model.depot(0);
        for vehicle in (0..self.arcs.len()).take_while(|_| !self.stop.is_due()) {
            let vehicles = vehicle..vehicle + 1;
            let support = self.support(vehicle..vehicle + 1);
            let degrees: Vec<f64> = (0..support.nodes()).map(|node| support.degree(node)).collect();
            // Sets of two customers come first. Their cuts say that an edge is driven no more than its ends are
            // visited.
            for (u, v, value) in support.edges().filter(|&(u, v, _)| u != depot && v != depot) {
                let (lesser, greater) = if degrees[u] < degrees[v] { (u, v) } else { (v, u) };
                if 2.0 * value > degrees[lesser] + LEAST_VIOLATION {
                    self.cuts.push(Cut {
                        vehicles: vehicles.clone(),
                        set: NodeSet::new([u, v]),
                        reason: Reason::Visit(greater),
                    });
                }
            }
            for (customer, set) in
                cut_off(&support, depot, customers.iter().map(|&customer| (customer, degrees[customer])).collect())
            {
                let set = self.widened(&set, &support);
                self.cuts.push(Cut { vehicles: vehicles.clone(), set, reason: Reason::Visit(customer) });
            }
        }
    }

    /// Separates the cuts by which the vehicles of a revisit window reach its customer. Each replaces one cut per
    /// vehicle.
    pub(crate) fn connect_windows(&mut self) {
        let model = self.model;
        let mut due = BTreeMap::<_, Vec<_>>::new();
        for &customer in &model.customers {
            for run in model.calendars[customer].runs().filter(|run| run.len() * model.agents > 1) {
                due.entry((run.start, run.end)).or_default().push((customer, 2.0));
            }
        }
        for ((first, end), due) in due.into_iter().take_while(|_| !self.stop.is_due()) {
            let vehicles = model.vehicles_of(first..end);
            let sets = cut_off(&self.support(vehicles.clone()), model.depot(0), due);
            self.cuts.extend(sets.into_iter().map(|(_, set)| Cut {
                vehicles: vehicles.clone(),
                set,
                reason: Reason::Needed,
            }));
        }
    }

    /// Separates the cuts that make the route leave a region of too little worth. It tries the depot's sides of light
    /// cuts.
    pub(crate) fn leave_poor_parts(&mut self) {
        if !self.model.objective.is_selective() {
            return;
        }
        let support = self.support(0..1);
        let depot = self.model.depot(0);
        let mut network = Network::new(&support);
        let visited = || self.model.customers.iter().copied().filter(|&customer| support.count(customer) > 0);
        // A customer that is fully visited has no light cut once the route is connected.
        let mut open: Vec<usize> = visited().filter(|&customer| support.degree(customer) < LIGHT_CUT).collect();
        open.sort_by(|&a, &b| support.degree(a).total_cmp(&support.degree(b)));
        while let Some(customer) = open.pop().filter(|_| !self.stop.is_due()) {
            let Some((_, side)) = network.cut_below(depot, customer, LIGHT_CUT) else { continue };
            let near_side = NodeSet::new(side.iter().copied());
            open.retain(|&other| near_side.contains(other));

            let is_poor = |set: &NodeSet| is_poor_without(self.model, set, self.cutoff);
            let far_side = self.widened(&NodeSet::new(visited().filter(|&node| !near_side.contains(node))), &support);
            if let Some(set) = [far_side, near_side.complement(self.model.nodes())].into_iter().find(is_poor) {
                self.cuts.push(Cut { vehicles: 0..1, set, reason: Reason::Needed });
            }
        }
    }

    /// The ranges of vehicles that combs and blossoms are sought for: each single vehicle, and each day that has
    /// several.
    fn vehicle_groups(&self) -> impl Iterator<Item = Range<usize>> + use<'a> {
        let model = self.model;
        let stop = self.stop;
        let days = (0..model.days).filter(|_| model.agents > 1).map(|day| model.vehicles_of(day..day + 1));
        (0..model.vehicles()).map(|vehicle| vehicle..vehicle + 1).chain(days).take_while(|_| !stop.is_due())
    }

    /// Separates combs with the TSP's separator, after each partly visited customer is merged with a fully visited one.
    pub(crate) fn find_combs(&mut self, random: &mut Random) {
        let depot = self.model.depot(0);
        for vehicles in self.vehicle_groups() {
            let support = self.support(vehicles.clone());
            let (image, count) = self.shrink(&support);
            let edges = support
                .edges()
                .filter_map(|(u, v, value)| Some((image[u]?, image[v]?, value)).filter(|edge| edge.0 != edge.1));
            let shrunk = Support::merged(count, edges.collect());
            if count < SMALLEST_COMB
                || shrunk.edges().all(|(.., value)| (value - value.round()).abs() < NEARLY_INTEGRAL)
            {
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
                let customers = |wanted: &dyn Fn(usize) -> bool| {
                    NodeSet::new(
                        self.model
                            .customers
                            .iter()
                            .copied()
                            .filter(|&customer| image[customer].is_some() && wanted(customer)),
                    )
                };
                let handle = customers(&|customer| has(&sets[0], customer) != has(&sets[0], depot));
                let tooth = |shrunk: &NodeSet| {
                    let set = (!has(shrunk, depot)).then(|| customers(&|customer| has(shrunk, customer)))?;
                    let tip = |side: bool| {
                        set.iter()
                            .filter(|&customer| handle.contains(customer) == side)
                            .max_by(|&a, &b| support.degree(a).total_cmp(&support.degree(b)))
                    };
                    Some(Tooth { tips: [tip(true)?, tip(false)?], set })
                };
                if let Some(teeth) = sets[1..].iter().map(tooth).collect() {
                    self.cuts.push(Cut { vehicles: vehicles.clone(), set: handle, reason: Reason::Comb(teeth) });
                }
            }
        }
    }

    /// Maps each node to one of a shrunk graph, and returns that graph's size too. The depot and the fully visited
    /// customers stay apart. Each other customer joins the one to which its heaviest edges lead, or else a near one.
    fn shrink(&self, support: &Support) -> (Vec<Option<usize>>, usize) {
        let mut image = vec![None; support.nodes()];
        let mut ties = BinaryHeap::new();
        let firm =
            (0..support.nodes()).filter(|&node| node == self.model.depot(0) || support.degree(node) > VISITED_DEGREE);
        ties.extend(firm.zip(0..).map(|(node, number)| (u64::MAX, node, number)));
        let count = ties.len();
        while let Some((_, node, number)) = ties.pop() {
            if image[node].is_none() {
                image[node] = Some(number);
                ties.extend(support.at(node).map(|(other, value)| (value.to_bits(), other, number)));
            }
        }
        for &customer in self.model.customers.iter().filter(|&&customer| support.count(customer) == 0) {
            image[customer] =
                self.near.at(customer).find(|&(other, _)| support.count(other) > 0).and_then(|(other, _)| image[other]);
        }
        (image, count)
    }

    /// Separates blossoms whose teeth do not touch the depot.
    pub(crate) fn find_blossoms(&mut self) {
        let model = self.model;
        for vehicles in self.vehicle_groups() {
            let support = self.support(vehicles.clone());
            let depot = model.depot(0);
            for (handle, teeth) in odd_cuts(&support, self.stop) {
                if teeth.iter().all(|&(u, v)| u != depot && v != depot) {
                    let handle = NodeSet::new(handle);
                    let inside = model
                        .customers
                        .iter()
                        .copied()
                        .filter(|&customer| handle.contains(customer) != handle.contains(depot));
                    self.cuts.push(Cut {
                        vehicles: vehicles.clone(),
                        set: NodeSet::new(inside),
                        reason: Reason::Odd(teeth),
                    });
                }
            }
        }
    }
}

impl Cut {
    /// Checks the structure that the cut's validity rests on, whatever the separator did.
    pub(crate) fn is_sound(&self, model: &RoutingModel, cutoff: Cost) -> bool {
        let is_customer = |node: &usize| !model.is_depot(*node);
        let is_one_day = self.vehicles.start / model.agents == (self.vehicles.end - 1) / model.agents;
        self.set.iter().all(|node| is_customer(&node))
            && match (&self.reason, &model.objective) {
                (Reason::Visit(customer), _) => self.set.contains(*customer),
                (Reason::Needed, objective) if objective.is_selective() => is_poor_without(model, &self.set, cutoff),
                (Reason::Needed, _) => self.set.iter().any(|customer| {
                    model.calendars[customer].runs().any(|window| model.vehicles_of(window) == self.vehicles)
                }),
                (Reason::Comb(teeth), _) => {
                    let mut seen = FxHashSet::default();
                    let is_tooth = |Tooth { set, tips: [inner, outer] }: &Tooth| {
                        set.iter().all(|node| is_customer(&node) && seen.insert(node))
                            && set.contains(*inner)
                            && set.contains(*outer)
                            && self.set.contains(*inner)
                            && !self.set.contains(*outer)
                    };
                    is_one_day && teeth.len() % 2 == 1 && teeth.iter().all(is_tooth)
                }
                (Reason::Odd(teeth), _) => {
                    let is_new = |at: usize, u, v| !teeth[..at].contains(&(u, v)) && !teeth[..at].contains(&(v, u));
                    let crosses =
                        |u, v| is_customer(&u) && is_customer(&v) && self.set.contains(u) != self.set.contains(v);
                    teeth.len() % 2 == 1
                        && is_one_day
                        && teeth.iter().enumerate().all(|(at, &(u, v))| crosses(u, v) && is_new(at, u, v))
                }
            }
    }
}
