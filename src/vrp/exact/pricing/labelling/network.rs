//! A graph under one set of prices, in the form that the labels read.

use super::marks::{Carry, Field, Layout, Marks, WORDS};
use crate::engine::vectors::Vectors;
use crate::vrp::exact::pricing::graph::{Graph, Leg};
use crate::vrp::exact::pricing::prices::{Price, Prices};
use crate::vrp::exact::pricing::rows::{Count, Shares};
use crate::vrp::exact::pricing::ways::{Coupling, PricingGraph};
use crate::vrp::model::resources::Extension;

const ABSENT: u32 = u32::MAX;

/// A walk between the depot and a node. It has half of what the node uses and earns. On *arrival* its marks do not have
/// the visit to the node yet, and on *departure* they do.
#[derive(Clone, Copy)]
pub(super) struct Label<const N: usize> {
    pub(super) price: Price,
    pub(super) used: [i64; N],
    pub(super) marks: Marks,
}

impl<const N: usize> Default for Label<N> {
    fn default() -> Self {
        Self { price: 0, used: [0; N], marks: Marks::default() }
    }
}

/// A leg in the direction in which labels cross it.
#[derive(Clone, Copy)]
pub(super) struct Step<const N: usize> {
    pub(super) from: u32,
    pub(super) to: u32,
    /// Its position among the graph's legs.
    pub(super) leg: u32,
    pub(super) price: Price,
    pub(super) passages: [Extension; N],
    /// What the rules raise the main resource to. Its passage may raise it further, to what a better solution has used.
    opens: i64,
    /// With pickups in any order, the first of these resources is raised to the second plus so much.
    lift: (u8, u8, i64),
    /// The bit of its end in the layout of its start.
    pub(super) bar: u64,
    pub(super) carry: Carry,
}

/// `N` is at least the number of resources.
pub(super) struct Network<'a, const N: usize> {
    pub(super) ways: &'a PricingGraph,
    pub(super) vectors: Vectors,
    pub(super) layouts: Vec<Layout>,
    /// Outward, and unless the ways are symmetric homeward: for each node the steps into it.
    pub(super) steps: Vec<Vec<Vec<Step<N>>>>,
    /// How many bits coarse prices lack, and coarse amounts of each resource.
    pub(super) price_shift: u32,
    pub(super) amount_shifts: [u32; N],
    /// Whether some cuts found no bits. Their penalties are left out, which only lowers prices.
    pub(super) is_crowded: bool,
}

impl<const N: usize> Step<N> {
    /// Outward, and as yet without marks.
    fn new(ways: &PricingGraph, leg: Leg, number: usize, price: Price) -> Self {
        let mut passages = [Extension::default(); N];
        passages[..ways.width].copy_from_slice(ways.passages(leg.from, leg.to));
        let (opens, main) = (passages[0].least, &mut passages[0]);
        (main.least, main.most) = (main.least.max(leg.least[0]), main.most.min(ways.limits[0] - leg.least[1]));
        let lift = |Coupling { peak, pickups, gains }: &Coupling| (*peak as u8, *pickups as u8, gains[leg.from]);
        let lift = ways.coupling.as_ref().map_or((0, 0, 0), lift);
        Self {
            from: leg.from as u32,
            to: leg.to as u32,
            leg: number as u32,
            price,
            passages,
            opens,
            lift,
            bar: 0,
            carry: Carry::default(),
        }
    }

    fn homeward(&self, ways: &PricingGraph) -> Self {
        let (from, to) = (self.from as usize, self.to as usize);
        Self {
            from: self.to,
            to: self.from,
            passages: std::array::from_fn(|at| self.passages[at].mirrored(ways.limits[at])),
            opens: ways.limits[0] - ways.passages(from, to)[0].most,
            lift: (self.lift.1, self.lift.0, ways.coupling.as_ref().map_or(0, |coupling| -coupling.gains[to])),
            carry: Carry { from: self.carry.to, to: self.carry.from },
            ..*self
        }
    }

    /// What a label has used, once the load that it has on board is counted.
    #[inline(always)]
    fn lifted(&self, used: &[i64; N]) -> [i64; N] {
        let (target, source, gain) = self.lift;
        std::array::from_fn(|at| {
            if N > 1 && at == usize::from(target) {
                used[at].max(used[usize::from(source) % N] + gain)
            } else {
                used[at]
            }
        })
    }

    /// What a label has used after the step, whether or not that is too much.
    #[inline(always)]
    fn after(&self, used: &[i64; N]) -> [i64; N] {
        let used = self.lifted(used);
        std::array::from_fn(|at| used[at].max(self.passages[at].least) + self.passages[at].amount)
    }

    /// Whether the step raises nothing beyond what the rules do.
    #[inline(always)]
    pub(super) fn keeps_true(&self, departure: &Label<N>) -> bool {
        self.lifted(&departure.used)[0].max(self.opens) >= self.passages[0].least
    }
}

impl<'a, const N: usize> Network<'a, N> {
    /// With the legs at the depot, and `degree` of the cheapest others at each site.
    pub(super) fn new(graph: &'a Graph, kind: usize, prices: &Prices, degree: usize, vectors: Vectors) -> Self {
        let (ways, nodes) = (&*graph.ways, graph.ways.nodes);
        let leg_prices = price_legs(graph, kind, prices);
        let (mut steps, mut positions) = (Vec::new(), vec![ABSENT; nodes * nodes]);
        for at in cheapest(graph, &leg_prices, toll(kind, prices), degree) {
            let leg = graph.legs[at];
            positions[leg.from * nodes + leg.to] = steps.len() as u32;
            steps.push(Step::<N>::new(ways, leg, at, leg_prices[at]));
        }

        // A site's bit at a node is its rank among the node and those that the node remembers.
        let rank = |node: usize, site: usize| {
            graph.remembers[node].partition_point(|&other| other < site) + usize::from(node < site)
        };
        let mut layouts: Vec<Layout> =
            (0..nodes).map(|node| Layout::new(rank(node, node), graph.remembers[node].len() + 1)).collect();
        let mut keepers: Vec<Vec<(usize, u64)>> =
            layouts.iter().enumerate().map(|(site, layout)| vec![(site, layout.own)]).collect();
        for (node, sites) in graph.remembers.iter().enumerate() {
            sites.iter().for_each(|&site| keepers[site].push((node, 1 << rank(node, site))));
        }
        let mut link = |from: usize, to: usize, word: usize, before: u64, after: u64| {
            if let Some(step) = steps.get_mut(positions[from * nodes + to] as usize) {
                step.carry.from[word] |= before;
                step.carry.to[word] |= after;
            }
        };
        for keepers in &keepers[1..] {
            for (&(from, before), &(to, after)) in
                keepers.iter().flat_map(|from| keepers.iter().map(move |to| (from, to)))
            {
                link(from, to, 0, before, after);
            }
        }

        let mut cuts: Vec<(&Shares, Price)> = prices
            .earnings(kind)
            .filter_map(
                |(count, earning)| if let Count::Shares(shares) = count { Some((shares, -earning)) } else { None },
            )
            .collect();
        cuts.sort_by_key(|&(_, penalty)| -penalty);
        let (mut fields, mut is_crowded) = (vec![0; nodes], false);
        for &(shares, penalty) in &cuts {
            let Some(memory) = &shares.memory else { continue };
            let touched: Vec<usize> = memory.nodes().ones().collect();
            let has_room =
                |&word: &usize| touched.iter().all(|&node| layouts[node].taken(word) + u32::from(shares.whole) <= 65);
            let Some(word) = (1..WORDS).find(has_room) else {
                is_crowded = true;
                continue;
            };
            touched.iter().for_each(|&node| {
                fields[node] = Field::bits(layouts[node].add(word, shares.whole, shares.of(node), penalty))
            });
            let sites: Vec<usize> = memory.sites.ones().collect();
            let among = sites.iter().flat_map(|&from| sites.iter().map(move |&to| (from, to)));
            for (from, to) in among.chain(memory.edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)])) {
                link(from, to, word, fields[from], fields[to]);
            }
        }

        // Coarse prices must fit 28 bits, and a usual penalty should be a small part of a byte.
        let penalties: Price = cuts.iter().map(|cut| cut.1).sum();
        let largest =
            (steps.iter().map(|step| step.price.abs()).max().unwrap_or(0) + penalties) * (ways.longest + 1) as Price;
        let price_shift =
            bits(largest).saturating_sub(28).max(bits(penalties / cuts.len().max(1) as Price).saturating_sub(4));
        layouts.iter_mut().filter(|_| !cuts.is_empty()).for_each(|layout| layout.coarsen(price_shift));

        let bar = |from: u32, to: u32| {
            graph.remembers[from as usize]
                .binary_search(&(to as usize))
                .map_or(0, |at| 1 << (at + usize::from(from < to)))
        };
        let mut into = vec![vec![Vec::new(); nodes]; 2 - usize::from(ways.is_symmetric)];
        for step in steps {
            let Step { from, to, .. } = step;
            into[0][to as usize].push(Step { bar: bar(from, to), ..step });
            if let Some(homeward) = into.get_mut(1) {
                homeward[from as usize].push(Step { bar: bar(to, from), ..step.homeward(ways) });
            }
        }
        let amount_shifts = std::array::from_fn(|at| bits(ways.limits[at]).saturating_sub(8));
        Self { ways, vectors, layouts, steps: into, price_shift, amount_shifts, is_crowded }
    }

    /// What a label has used of the main resource after a step. `None` if it may not take that.
    #[inline(always)]
    pub(super) fn reach(&self, departure: &Label<N>, step: &Step<N>) -> Option<i64> {
        let used = step.after(&departure.used);
        ((0..N).all(|at| used[at] <= step.passages[at].most) && departure.marks[0] & step.bar == 0).then_some(used[0])
    }

    #[inline(always)]
    pub(super) fn arrive(&self, departure: &Label<N>, step: &Step<N>) -> Label<N> {
        Label {
            price: departure.price + step.price,
            used: step.after(&departure.used),
            marks: step.carry.apply(&departure.marks, self.vectors),
        }
    }

    #[inline(always)]
    pub(super) fn depart(&self, mut label: Label<N>, node: usize) -> Label<N> {
        label.price += self.layouts[node].visit(&mut label.marks);
        label.marks[0] |= self.layouts[node].own;
        label
    }
}

/// A leg bears half of what is earned at each of its ends, and of each crossing of a set. That keeps prices symmetric.
fn price_legs(graph: &Graph, kind: usize, prices: &Prices) -> Vec<Price> {
    let Graph { ways, legs, .. } = graph;
    let mut halves: Vec<Price> = ways.charges.iter().map(|&charge| prices.of_cost(charge) >> 1).collect();
    let mut priced: Vec<Price> = legs.iter().map(|leg| prices.of_cost(ways.length(leg.from, leg.to))).collect();
    let firsts: Vec<usize> = (0..=ways.nodes).map(|node| legs.partition_point(|leg| leg.from < node)).collect();
    let heads: Vec<u32> = legs.iter().map(|leg| leg.to as u32).collect();
    let mut inside = vec![0; ways.nodes];
    for (count, earning) in prices.earnings(kind) {
        let mut earn = |from: usize, to: usize| graph.leg(from, to).into_iter().for_each(|at| priced[at] -= earning);
        match count {
            Count::Trips => halves[0] -= earning / 2,
            Count::Visits(site) => halves[*site] -= earning / 2,
            Count::Edge(a, b) => [(*a, *b), (*b, *a)].into_iter().for_each(|(from, to)| earn(from, to)),
            Count::Leg(from, to) => earn(*from, *to),
            // The entries are the visits, less the legs inside.
            Count::Entries(set) => {
                inside.iter_mut().enumerate().for_each(|(node, inside)| *inside = if set[node] { earning } else { 0 });
                for site in set.ones() {
                    halves[site] -= earning / 2;
                    let out = firsts[site]..firsts[site + 1];
                    priced[out.clone()]
                        .iter_mut()
                        .zip(&heads[out])
                        .for_each(|(price, &to)| *price += inside[to as usize]);
                }
            }
            Count::Shares(_) => {}
            Count::Meets(_) | Count::Together(..) => unreachable!("only a node with nothing but pools has these rows"),
        }
    }
    priced.iter_mut().zip(legs.iter()).for_each(|(price, leg)| *price += halves[leg.from] + halves[leg.to]);
    priced
}

/// What a trip pays just for being one.
fn toll(kind: usize, prices: &Prices) -> Price {
    prices.earnings(kind).filter(|(count, _)| **count == Count::Trips).map(|(_, earning)| -earning).sum()
}

/// The legs that are among the best `degree` at one of their ends. A toll on each trip makes its main resource scarce, so
/// each leg bears its part of that.
fn cheapest(graph: &Graph, prices: &[Price], toll: Price, degree: usize) -> Vec<usize> {
    let rate = toll.max(0) as f64 / graph.ways.limits[0].max(1) as f64;
    let prices: Vec<Price> =
        prices.iter().zip(&*graph.legs).map(|(price, leg)| price + (rate * leg.uses as f64) as Price).collect();
    let (mut dearest, mut first, mut own) = (vec![Price::MAX; graph.ways.nodes], 0, Vec::new());
    for legs in graph.legs.chunk_by(|a, b| a.from == b.from) {
        if legs.len() > degree && legs[0].from != 0 {
            prices[first..first + legs.len()].clone_into(&mut own);
            dearest[legs[0].from] = *own.select_nth_unstable(degree).1;
        }
        first += legs.len();
    }
    let is_kept = |&at: &usize| {
        let Leg { from, to, .. } = graph.legs[at];
        to == 0 || prices[at] <= dearest[from] || (graph.ways.is_symmetric && prices[at] <= dearest[to])
    };
    (0..prices.len()).filter(is_kept).collect()
}

/// How many bits a number takes.
pub(super) fn bits(number: i64) -> u32 {
    i64::BITS - number.leading_zeros()
}
