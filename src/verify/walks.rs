//! That no route of a vehicle type has a price below some threshold.
//!
//! It is shown for *walks*, the ng-routes, which include the routes: they keep to the resources, and may return to a customer after
//! one whose ng-set lacks it. Labels are made in four passes of alternating direction. The prices that one pass finds for the way
//! to a node are completion bounds in the next. Two passes are relaxed, and the third is exact up to the middle, so the last makes
//! few labels beyond that.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::arithmetic::{Exact, convert, total};
use super::resources::{Amounts, Direction, Resources};
use super::sets::Bits;
use super::watch::{Checked, Watch, bytes_of, require};

/// The limits are looked at whenever so many candidates have been taken from the queue.
const CANDIDATES_PER_LOOK: usize = 256;
/// A label and its entries in other lists take about so much memory, without its cut states.
const BYTES_PER_LABEL: usize = 256;

/// A price is a reduced cost, in the unit that the leaf's shift gives.
pub(super) type Price = i128;

/// The price of the arc from each node to each other, if it may be taken.
pub(super) type Prices = Vec<Vec<Option<Price>>>;

/// A rank-1 cut with limited memory. A walk adds up the shares of the customers that it visits, and pays the penalty for each
/// whole. What it has towards the next whole is its *state*, which it forgets on any arc outside the memory.
pub(super) struct Rank1Cut<'a> {
    /// Some customers, each with the numerator of its rank-1 multiplier. That is less than `whole`, the denominator.
    pub(super) shares: &'a [(usize, u8)],
    pub(super) whole: u32,
    /// Each node has its neighbours in the memory, which is the same in both directions.
    pub(super) memory: Vec<Bits>,
    /// This is never negative.
    pub(super) penalty: Price,
}

impl Rank1Cut<'_> {
    /// The memory that it takes, with the copy of its shares that a pass makes.
    pub(super) fn bytes(&self) -> usize {
        total([size_of::<Self>(), size_of_val(&self.memory[..]), bytes_of::<(usize, u32)>(self.shares.len())])
    }
}

pub(super) struct PricingGraph<'a> {
    pub(super) resources: &'a Resources,
    pub(super) prices: Prices,
    pub(super) ng_sets: &'a [Bits],
    pub(super) cuts: Vec<Rank1Cut<'a>>,
}

/// For each node, these are rising amounts of the first resource, each with the least price of arriving there on no more.
type CompletionBounds = Vec<Vec<(i64, Price)>>;

impl PricingGraph<'_> {
    pub(super) fn check(&self, threshold: Price, watch: &Watch) -> Checked<()> {
        let limit = self.resources.main_limit();
        let middle = limit / 2;
        let forward = Pass { direction: Direction::Forward, is_exact: false, most: limit, bounds: None, threshold };
        let backward = Pass { direction: Direction::Backward, ..forward };

        let first = Labelling::run(self, forward, watch)?.arrivals;
        let second = Labelling::run(self, Pass { bounds: Some(&first), ..backward }, watch)?.arrivals;
        let to_middle = Pass { is_exact: true, most: middle, bounds: Some(&second), ..forward };
        let mut third = Labelling::run(self, to_middle, watch)?.arrivals;
        // Beyond the middle, only the relaxed bounds are known.
        for (exact, relaxed) in third.iter_mut().zip(first) {
            exact.extend(relaxed.into_iter().map(|(used, price)| (used.max(middle.plus(1)), price)));
        }
        let last = Labelling::run(self, Pass { is_exact: true, bounds: Some(&third), ..backward }, watch)?;
        require(!last.is_undercut, "a trip may have a lower price than it states")
    }
}

#[derive(Clone, Copy)]
struct Pass<'a> {
    direction: Direction,
    /// A pass that is not exact leaves out the cuts and the ng-sets.
    is_exact: bool,
    /// No label uses more of the first resource.
    most: i64,
    /// These come from a pass in the other direction.
    bounds: Option<&'a CompletionBounds>,
    threshold: Price,
}

/// A label stands for a walk from an end to a node.
#[derive(Clone, Default)]
struct Label {
    node: usize,
    price: Price,
    used: Amounts,
    /// The customers that it may not go to next.
    memory: Bits,
    /// The states that are not 0, each after the number of its cut.
    states: Vec<(usize, u32)>,
}

/// A candidate is a label with one more arc. The queue orders candidates by their fields.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// Its amount of the first resource.
    main: i64,
    /// Its price, without the penalties that fall due at its node.
    arrival: Price,
    parent: u32,
    node: u32,
}

/// A pass at work. Within the pass's reach, each part of a walk below the threshold gets a label that is no worse.
struct Labelling<'a> {
    graph: &'a PricingGraph<'a>,
    pass: Pass<'a>,
    cuts: &'a [Rank1Cut<'a>],
    /// Each node has its shares, each after the number of its cut.
    shares: Vec<Vec<(usize, u32)>>,
    labels: Vec<Label>,
    /// The number of cut states that all labels hold.
    state_count: usize,
    /// Each node has the price, the memory and the number of its labels, with the cheapest first.
    settled: Vec<Vec<(Price, Bits, usize)>>,
    queue: BinaryHeap<Reverse<Candidate>>,
    /// The state of every cut, for the candidate that is being settled.
    states: Vec<u32>,
    /// A later arrival at a node is dominated if it costs this much or more.
    dominated_from: Vec<Price>,
    /// These are the completion bounds for a pass in the other direction.
    arrivals: CompletionBounds,
    /// Whether some whole walk has a price below the threshold.
    is_undercut: bool,
}

impl<'a> Labelling<'a> {
    fn run(graph: &'a PricingGraph<'a>, pass: Pass<'a>, watch: &Watch) -> Checked<Self> {
        let mut labelling = Self::new(graph, pass);
        // The last pass has its answer with the first walk below the threshold.
        let is_last = pass.is_exact && pass.direction == Direction::Backward;
        let mut taken: usize = 0;
        labelling.extend_newest();
        while let Some(Reverse(candidate)) = labelling.queue.pop() {
            if is_last && labelling.is_undercut {
                break;
            }
            if taken.is_multiple_of(CANDIDATES_PER_LOOK) {
                watch.require_room(labelling.bytes().times(rayon::current_num_threads()))?;
            }
            taken.increase(1);
            if labelling.settle(candidate) {
                labelling.extend_newest();
            }
        }
        Ok(labelling)
    }

    fn new(graph: &'a PricingGraph<'a>, pass: Pass<'a>) -> Self {
        let nodes = graph.prices.len();
        let cuts = if pass.is_exact { &graph.cuts[..] } else { &[] };
        let mut shares = vec![Vec::new(); nodes];
        for (number, cut) in cuts.iter().enumerate() {
            for &(customer, share) in cut.shares {
                shares[customer].push((number, share.into()));
            }
        }
        Self {
            graph,
            pass,
            cuts,
            shares,
            labels: vec![Label::default()],
            state_count: 0,
            settled: vec![Vec::new(); nodes],
            queue: BinaryHeap::new(),
            states: vec![0; cuts.len()],
            dominated_from: vec![Price::MAX; nodes],
            arrivals: vec![Vec::new(); nodes],
            is_undercut: false,
        }
    }

    fn bytes(&self) -> usize {
        total([
            self.labels.len().times(BYTES_PER_LABEL),
            bytes_of::<(usize, u32)>(self.state_count),
            bytes_of::<Candidate>(self.queue.len()),
        ])
    }

    /// Whether the completion bounds show that no walk below the threshold goes on from here.
    #[inline]
    fn is_hopeless(&self, node: usize, price: Price, main: i64) -> bool {
        let Some(bounds) = self.pass.bounds else { return false };
        let left = self.graph.resources.main_limit().minus(main);
        let fitting = &bounds[node][..bounds[node].partition_point(|&(used, _)| used <= left)];
        fitting.last().is_none_or(|&(_, rest)| price.plus(rest) >= self.pass.threshold)
    }

    /// Queues the extensions of the newest label.
    fn extend_newest(&mut self) {
        let direction = self.pass.direction;
        let parent = self.labels.len().minus(1);
        let label = &self.labels[parent];
        for far in (0..self.graph.prices.len()).filter(|&far| !label.memory.has(far)) {
            let (from, to) = direction.arc(label.node, far);
            let Some(price) = self.graph.prices[from][to] else { continue };
            let arrival = label.price.plus(price);
            if arrival >= self.dominated_from[far] {
                continue;
            }
            let Some([main, ..]) = self.graph.resources.extend(label.used, direction, label.node, far) else {
                continue;
            };
            if far == 0 {
                self.is_undercut |= arrival < self.pass.threshold;
            } else if main <= self.pass.most && !self.is_hopeless(far, arrival, main) {
                self.queue.push(Reverse(Candidate { main, arrival, parent: convert(parent), node: convert(far) }));
            }
        }
    }

    /// Makes a label of the candidate unless it is hopeless or dominated, and returns whether it did.
    fn settle(&mut self, Candidate { main, arrival, parent, node }: Candidate) -> bool {
        let node: usize = convert(node);
        let parent = &self.labels[convert::<u32, usize>(parent)];
        if self.arrivals[node].last().is_none_or(|&(_, least)| arrival < least) {
            self.arrivals[node].push((main, arrival));
        }

        let cuts = self.cuts;
        let remembered = parent.states.iter().filter(|&&(cut, _)| cuts[cut].memory[parent.node].has(node));
        // On some processors, to fill an empty slice takes a tenth of a pass's time.
        if !cuts.is_empty() {
            self.states.fill(0);
        }
        for &(cut, state) in remembered.clone() {
            self.states[cut] = state;
        }
        let mut price = arrival;
        for &(cut, share) in &self.shares[node] {
            // The state and the share are each less than the whole, so they make up one whole at most.
            self.states[cut].increase(share);
            if self.states[cut] >= cuts[cut].whole {
                self.states[cut].decrease(cuts[cut].whole);
                price.increase(cuts[cut].penalty);
            }
        }
        if self.is_hopeless(node, price, main) {
            return false;
        }

        let resources = self.graph.resources;
        let Some(used) = resources.extend(parent.used, self.pass.direction, parent.node, node) else { return false };
        let memory =
            if self.pass.is_exact { (parent.memory & self.graph.ng_sets[node]).with(node) } else { Bits::default() };
        let rank = self.settled[node].partition_point(|&(other, ..)| other <= price);
        let mut rivals = self.settled[node][..rank].iter();
        if rivals.any(|(_, barred, rival)| barred.is_within(&memory) && self.dominates(*rival, price, &used)) {
            return false;
        }

        // With one resource, a label that remembers no other customer dominates each later arrival that costs more by all the
        // penalties that its own states could bring forward.
        if resources.count() == 1 && memory.is_within(&Bits::default().with(node)) {
            let worst = arrival.plus(total(remembered.map(|&(cut, _)| cuts[cut].penalty)));
            self.dominated_from[node] = self.dominated_from[node].min(worst);
        }
        let states = Vec::from_iter(self.states.iter().copied().enumerate().filter(|&(_, state)| state > 0));
        self.state_count.increase(states.len());
        self.settled[node].insert(rank, (price, memory, self.labels.len()));
        self.labels.push(Label { node, price, used, memory, states });
        true
    }

    /// Whether a label dominates the candidate that is being settled. The label is known to be at the same node, and to have no
    /// more price, memory or amount of the first resource.
    #[inline]
    fn dominates(&self, rival: usize, price: Price, used: &Amounts) -> bool {
        let rival = &self.labels[rival];
        if (1..self.graph.resources.count()).any(|resource| rival.used[resource] > used[resource]) {
            return false;
        }
        // A rival with a higher state may pay that cut once more.
        let mut worst = rival.price;
        for &(cut, state) in &rival.states {
            if state > self.states[cut] {
                worst.increase(self.cuts[cut].penalty);
                if worst > price {
                    return false;
                }
            }
        }
        true
    }
}
