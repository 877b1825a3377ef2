//! A proof by trips, whose columns are whole routes.
//!
//! With multipliers y on rows that count something on each route, a solution costs Σ y·(its rows) + Σ (its routes' prices), where a
//! price is a route's reduced cost: its cost less what the multipliers pay for its counts. A leaf bounds the rows by their sides,
//! and the prices by the least of each vehicle type.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::arithmetic::{Exact, convert, shifted, total};
use super::document::{Branch, Count, Leaf, TripRow, Trips};
use super::model::{Model, shortest_paths};
use super::resources::Resources;
use super::sets::{Bits, members};
use super::sides::Sides;
use super::tree::{self, NOT_CLOSED};
use super::trip_rows::{self, factor, for_counted_arcs};
use super::walks::{Price, Prices, PricingGraph, Rank1Cut};
use super::watch::{Checked, Watch, bytes_of, require};

const SHIFTS: RangeInclusive<i8> = -62..=62;
/// A higher price of an arc is lowered to this, which only makes walks cheaper, and keeps their sums in range.
const LARGEST_PRICE: Price = 1 << 80;

/// Whether the least prices that the leaves state are checked, which takes most of the time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pricing {
    Checked,
    Trusted,
}

/// A case has the branches on the way to a node, each as the number of a row and its new sides.
type Case = Vec<(usize, Sides)>;

/// A leaf that is closed, provided that no route has a price below the threshold of its vehicle type.
struct Claim<'a> {
    leaf: &'a Leaf,
    thresholds: Vec<Price>,
    /// The branches hold these rows at 0, so no route has an arc that they count.
    zero_rows: Vec<&'a TripRow>,
}

pub(super) fn check(model: &Model, proof: &Trips, bound: i64, pricing: Pricing, watch: &Watch) -> Checked<()> {
    require(model.nodes() <= Bits::ROOM, "a proof by trips takes at most 255 sites")?;
    require(proof.divisor > 0, "the divisor must be positive")?;
    let budget = budget(model, bound);
    let model = &tightened(model, bound, budget);
    let mut sides = Vec::new();
    for (number, row) in proof.rows.iter().enumerate() {
        watch.tick()?;
        sides.push(trip_rows::sides(row, model).map_err(|fault| format!("row {number} is not valid: {fault}"))?);
    }

    let mut claims = Vec::new();
    let close = |case: Case, leaf| {
        let thresholds = thresholds(leaf, &sides, &case, model, budget.over(proof.divisor))?;
        let at_zero = case.iter().filter(|(_, sides)| sides.upper == Some(0)).map(|&(row, _)| &proof.rows[row]);
        let zero_rows = Vec::from_iter(at_zero.filter(|row| row.signs.is_empty()));
        watch.reserve(total([size_of::<Claim>(), size_of_val(&thresholds[..]), size_of_val(&zero_rows[..])]))?;
        claims.push(Claim { leaf, thresholds, zero_rows });
        Ok(None)
    };
    let split = |case: Case, &(row, value): &Branch<usize>| {
        require(row < sides.len(), "the branch is out of range")?;
        let child = |sides: Sides| Some([&case[..], &[(row, sides)]].concat());
        Ok([child(Sides::at_most(value)), child(Sides::at_least(value.plus(1)))])
    };
    tree::walk(&proof.tree, Case::new(), watch, |case| size_of_val(&case[..]), close, split)?;
    match pricing {
        Pricing::Checked => Pricer::new(model, proof, watch)?.check_all(&claims, watch),
        Pricing::Trusted => Ok(()),
    }
}

/// The most that the routes of a solution that beats the bound cost together.
fn budget(model: &Model, bound: i64) -> i64 {
    let most = bound.minus(1).minus(model.constant);
    if model.is_minmax { most.times(convert(model.vehicles.len())).min(model.ceiling()) } else { most }
}

/// The model of a solution that beats the bound.
fn tightened<'a>(model: &Model<'a>, bound: i64, budget: i64) -> Model<'a> {
    // Negative charges leave more of the budget for the arcs.
    let budget_for_arcs = budget.plus(model.constant).minus(model.floor());
    let mut tight = model.clone();
    for vehicle_type in &mut tight.vehicle_types {
        if model.is_minmax {
            vehicle_type.limit = bound.minus(1);
        }
        // Each route has a customer of its own on its day, and goes at least there and back.
        let [out, back] = shortest_paths(&model.arcs(vehicle_type), |arc, _| arc.cost);
        let mut round_trips = Vec::from_iter((1..model.nodes()).map(|customer| out[customer].plus(back[customer])));
        round_trips.sort_unstable();
        let mut left = budget_for_arcs;
        let mut affordable: i64 = 0;
        for cost in round_trips {
            if cost <= left {
                left.decrease(cost);
                affordable.increase(1);
            }
        }
        vehicle_type.most = vehicle_type.most.min(affordable);
    }
    tight
}

/// For each vehicle type, a price such that the leaf's solutions cost more than the budget unless some route's price is lower.
fn thresholds(leaf: &Leaf, sides: &[Sides], case: &Case, model: &Model, budget: i64) -> Checked<Vec<Price>> {
    require(SHIFTS.contains(&leaf.shift), "the shift is out of range")?;
    require(leaf.least.len() == model.vehicle_types.len(), "a leaf needs a least price for each kind")?;
    let least_prices = leaf.least.iter().map(|&(price, _)| Price::from(price));
    let most_routes = model.vehicle_types.iter().map(|vehicle_type| i128::from(vehicle_type.most));
    // No price is positive, so the sum of the prices is least with the most routes.
    require(least_prices.clone().all(|price| price <= 0), "a least price is above zero")?;
    let mut value = total(least_prices.clone().zip(most_routes.clone()).map(|(price, most)| price.times(most)));
    for &(number, multiplier) in &leaf.multipliers {
        let own = *sides.get(number).ok_or_else(|| format!("there is no row {number}"))?;
        let branches = case.iter().filter(|&&(row, _)| row == number).map(|&(_, sides)| sides);
        let side = branches.fold(own, Sides::intersection).for_multiplier(multiplier.into(), number)?;
        value.increase(i128::from(multiplier).times(side.into()));
    }
    let surplus = value.minus(shifted(budget.into(), leaf.shift)).minus(1);
    require(surplus >= 0, NOT_CLOSED)?;
    // The leaf stays closed if every route is cheaper by its part of the surplus.
    let allowance = surplus.over(total(most_routes).max(1));
    Ok(least_prices.map(|price| price.minus(allowance)).collect())
}

/// What the pricing subproblems of all leaves have in common.
struct Pricer<'a> {
    model: &'a Model<'a>,
    proof: &'a Trips,
    /// Each of the proof's memories has an ng-set for each node.
    ng_sets: Vec<Vec<Bits>>,
    /// Each vehicle type has its own.
    resources: Vec<Resources>,
}

impl<'a> Pricer<'a> {
    fn new(model: &'a Model<'a>, proof: &'a Trips, watch: &Watch) -> Checked<Self> {
        let nodes = model.nodes();
        let mut ng_sets = Vec::new();
        for memory in &proof.memories {
            let is_complete = memory.len() == nodes && memory.iter().flatten().all(|&node| node < nodes);
            require(is_complete, "each node needs a memory, of sites")?;
            watch.reserve(bytes_of::<Bits>(nodes))?;
            ng_sets.push(memory.iter().map(|set| set.iter().copied().collect()).collect());
        }
        let mut resources = Vec::new();
        for vehicle_type in &model.vehicle_types {
            let own = Resources::new(model, vehicle_type, proof.loads, proof.stops);
            watch.reserve(own.bytes())?;
            resources.push(own);
        }
        Ok(Self { model, proof, ng_sets, resources })
    }

    fn check_all(&self, claims: &[Claim], watch: &Watch) -> Checked<()> {
        let types = self.model.vehicle_types.len();
        let count = claims.len().times(types);
        let done = AtomicUsize::new(0);
        let check = |number: usize| {
            self.check(&claims[number.over(types)], number.modulo(types), watch)?;
            (watch.tell)(done.fetch_add(1, Relaxed).plus(1), count);
            Ok(())
        };
        let threads = watch.options.thread_count().min(count);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|error| watch.give_up(&format!("its threads could not be started: {error}")))?;
        pool.install(|| (0..count).into_par_iter().with_max_len(1).try_for_each(check))
    }

    fn check(&self, claim: &Claim, vehicle_type: usize, watch: &Watch) -> Checked<()> {
        let nodes = self.model.nodes();
        let (_, memory) = claim.leaf.least[vehicle_type];
        let ng_sets = self.ng_sets.get(memory).ok_or("there are no such memories")?;
        let price_bytes = bytes_of::<(Price, Option<Price>)>(nodes.times(nodes));
        watch.reserve(price_bytes)?;
        let prices = self.prices(claim, vehicle_type, watch)?;
        let cuts = self.cuts(claim.leaf, vehicle_type, watch)?;
        let graph = PricingGraph { resources: &self.resources[vehicle_type], prices, ng_sets, cuts };
        graph.check(claim.thresholds[vehicle_type], watch)?;
        watch.release(price_bytes.plus(total(graph.cuts.iter().map(Rank1Cut::bytes))));
        Ok(())
    }

    /// The rows of a leaf that count on the routes of a vehicle type, each with its multiplier.
    fn rows(&self, leaf: &Leaf, vehicle_type: usize) -> impl Iterator<Item = (&'a TripRow, Price)> {
        let rows = leaf.multipliers.iter().map(|&(number, multiplier)| (&self.proof.rows[number], multiplier.into()));
        rows.filter(move |(row, _)| factor(row, vehicle_type) != 0)
    }

    fn prices(&self, claim: &Claim, vehicle_type: usize, watch: &Watch) -> Checked<Prices> {
        let nodes = self.model.nodes();
        let divisor = self.proof.divisor;
        let mut earnings: Vec<Vec<Price>> = vec![vec![0; nodes]; nodes];
        for (row, multiplier) in self.rows(claim.leaf, vehicle_type) {
            watch.tick()?;
            let earning = multiplier.times(factor(row, vehicle_type).into());
            for_counted_arcs(&row.count, nodes, |from, to| earnings[from][to].increase(earning));
        }
        let mut prices = vec![vec![None; nodes]; nodes];
        for (from, arcs) in self.resources[vehicle_type].arcs.iter().enumerate() {
            for (to, arc) in arcs.iter().enumerate() {
                let Some(arc) = arc else { continue };
                let cost = arc.cost.plus(self.model.customers[to].charge);
                require(cost.modulo(divisor) == 0, "the divisor does not divide every cost")?;
                let price = shifted(cost.over(divisor).into(), claim.leaf.shift).minus(earnings[from][to]);
                prices[from][to] = Some(price.min(LARGEST_PRICE));
            }
        }
        for row in claim.zero_rows.iter().filter(|row| factor(row, vehicle_type) == 1) {
            watch.tick()?;
            for_counted_arcs(&row.count, nodes, |from, to| prices[from][to] = None);
        }
        Ok(prices)
    }

    /// Reserves the memory of the cuts that it returns.
    fn cuts(&self, leaf: &Leaf, vehicle_type: usize, watch: &Watch) -> Checked<Vec<Rank1Cut<'a>>> {
        let mut cuts = Vec::new();
        for (row, multiplier) in self.rows(leaf, vehicle_type) {
            let Count::Shares { members: shares, whole, set, edges } = &row.count else { continue };
            // A branch can give the row a lower side, but dominance between labels relies on a penalty.
            require(multiplier <= 0, "a rank-1 cut's multiplier is above zero")?;
            let mut memory = vec![Bits::default(); self.model.nodes()];
            let within: Bits = members(set).collect();
            members(set).for_each(|node| memory[node] = within);
            for &[a, b] in edges {
                memory[a] = memory[a].with(b);
                memory[b] = memory[b].with(a);
            }
            let cut = Rank1Cut { shares, whole: (*whole).into(), memory, penalty: multiplier.negated() };
            watch.reserve(cut.bytes())?;
            cuts.push(cut);
        }
        Ok(cuts)
    }
}
