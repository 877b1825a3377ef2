//! A proof whose columns are whole trips.
//!
//! With multipliers y on rows that count something on each trip, a solution costs Σ y·(its rows) + Σ (its trips' prices), where a
//! price is a trip's cost less what the multipliers pay for its counts. A leaf bounds the rows by their sides, and the prices by
//! the least of each kind.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::document::{Count, Leaf, TripRow, Trips};
use super::gauges::Gauges;
use super::sets::{Bits, has, members, require_sites};
use super::setting::{Setting, shortest};
use super::tree;
use super::walks::{Cut, LARGEST_PRICE, Network, Price};
use super::watch::{Checked, Watch, require};

const OVERFLOW: &str = "the multipliers are too large";

type Sides = [Option<i64>; 2];

/// The branches on the way to a node, as rows with new sides.
type Case = Vec<(usize, Sides)>;

/// Without `prices`, each leaf's least prices are taken on trust.
pub(super) fn check(setting: &Setting, proof: &Trips, bound: i64, prices: bool, watch: &Watch) -> Checked<()> {
    require(setting.nodes() <= Bits::ROOM, "a proof by trips takes at most 255 sites")?;
    require(proof.divisor > 0, "the divisor must be positive")?;
    let (nodes, (setting, total)) = (setting.nodes(), &narrowed(setting, bound));
    let row = |(number, row)| {
        watch.tick()?;
        sides(row, setting).map_err(|fault| format!("row {number} is not valid: {fault}"))
    };
    let sides: Vec<Sides> = proof.rows.iter().enumerate().map(row).collect::<Checked<_>>()?;

    // What is left to show: for a leaf and a kind, that no trip has a lower price.
    let mut claims = Vec::new();
    let close = |case: Case, leaf| {
        let least = thresholds(leaf, &sides, &case, setting, total.div_euclid(proof.divisor))?;
        claims.extend(least.into_iter().enumerate().map(|(kind, least)| (leaf, kind, least, case.clone())));
        watch.hold(claims.len() * (100 + size_of_val(&case[..])), 1).map(|()| None)
    };
    let split = |case: Case, &(row, value): &(usize, i64)| {
        require(row < sides.len() && value.unsigned_abs() < 1 << 30, "the branch is out of range")?;
        Ok([[None, Some(value)], [Some(value + 1), None]].map(|sides| Some([&case[..], &[(row, sides)]].concat())))
    };
    tree::walk(&proof.tree, Case::new(), watch, |case| size_of_val(&case[..]), close, split)?;
    if !prices {
        return Ok(());
    }

    let is_whole = |all: &Vec<Vec<usize>>| all.len() == nodes && all.iter().flatten().all(|&site| site < nodes);
    require(proof.memories.iter().all(is_whole), "each node needs a memory, of sites")?;
    let bits = |sites: &Vec<usize>| sites.iter().copied().fold(Bits::default(), Bits::with);
    let memories: Vec<Vec<Bits>> = proof.memories.iter().map(|all| all.iter().map(bits).collect()).collect();
    let gauges = Vec::from_iter(setting.kinds.iter().map(|kind| Gauges::new(setting, kind, proof.loads, proof.stops)));
    let (done, threads) = (AtomicUsize::new(0), watch.options.thread_count().min(claims.len()));
    let verify = |&(leaf, kind, least, ref case): &(&Leaf, usize, Price, Case)| {
        let (gauges, remembers) =
            (&gauges[kind], memories.get(leaf.least[kind].1).ok_or("there are no such memories")?);
        let (mut prices, cuts) = (prices_of_legs(leaf, kind, proof, setting, gauges)?, cuts(leaf, kind, proof, nodes)?);
        let barred = case.iter().filter(|(_, sides)| sides[1] == Some(0)).map(|&(row, _)| &proof.rows[row]);
        for row in barred.filter(|row| row.signs.is_empty() && sign(row, kind) == 1) {
            counted(&row.count, nodes, |from, to| prices[from][to] = None);
        }
        Network { gauges, prices, remembers, cuts }.check(least, watch)?;
        (watch.tell)(done.fetch_add(1, Relaxed) + 1, claims.len());
        Ok(())
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(|error| error.to_string())?;
    pool.install(|| claims.par_iter().with_max_len(1).try_for_each(verify))
}

/// The setting of a solution that beats the bound, and the most that its trips cost together.
fn narrowed<'a>(setting: &Setting<'a>, bound: i64) -> (Setting<'a>, i64) {
    let (mut narrow, mut total) = (setting.clone(), bound - 1 - setting.constant);
    if setting.is_longest {
        total = total.saturating_mul(setting.slots.len() as i64).min(setting.ceiling());
        narrow.kinds.iter_mut().for_each(|kind| kind.limit = bound - 1);
    }
    // Each trip has a site of its own on its day, and goes at least there and back.
    for kind in &mut narrow.kinds {
        let [out, back] = shortest(&setting.legs(kind), |leg, _| leg.cost);
        let mut ways = Vec::from_iter((1..setting.nodes()).map(|site| out[site] + back[site]));
        ways.sort_unstable();
        let room = total + setting.constant - setting.floor(|_| false);
        let fitting = ways.into_iter().scan(room, |room, way| (way <= *room).then(|| *room -= way));
        kind.most = kind.most.min(fitting.count() as i64);
    }
    (narrow, total)
}

fn sign(row: &TripRow, kind: usize) -> i64 {
    let [first, end] = row.kinds;
    if (first..end).contains(&kind) { row.signs.get(kind - first).map_or(1, |&sign| sign.into()) } else { 0 }
}

/// What a row counts at least and at most, in any solution.
fn sides(row: &TripRow, setting: &Setting) -> Checked<Sides> {
    let kinds = setting.kinds.get(row.kinds[0]..row.kinds[1]).ok_or("there are no such kinds")?;
    require(row.signs.is_empty() || matches!(row.count, Count::Visits(_)), "only visits have signs")?;
    let signs = Vec::from_iter(setting.kinds.iter().enumerate().map(|(at, kind)| (kind.day, sign(row, at))));
    let nodes = setting.nodes();
    let visits = |site| require((1..nodes).contains(&site), "no such site").map(|()| setting.visits(site, &signs));
    Ok(match &row.count {
        Count::Trips => {
            let fewest = setting.entries(1..nodes, &signs).max(kinds.iter().map(|kind| kind.fewest).sum());
            [Some(fewest), Some(kinds.iter().map(|kind| kind.most).sum())]
        }
        Count::Visits(site) => visits(*site)?.map(Some),
        Count::Entries(set) => {
            require_sites(set, nodes).map(|()| [Some(setting.entries(members(set), &signs)), None])?
        }
        Count::Edge(_) | Count::Leg(_) => [Some(0), None],
        // All shares together make up only so many wholes.
        Count::Shares { members, whole, set, edges } => {
            require_sites(set, nodes)?;
            require(*whole > 0 && members.iter().all(|it| it.1 < *whole), "a share must be less than the whole")?;
            require(edges.as_flattened().iter().all(|&node| node < nodes), "there is no such node")?;
            let shares = members.iter().map(|&(site, share)| Ok(visits(site)?[1] * i64::from(share)));
            [None, Some(shares.sum::<Checked<i64>>()? / i64::from(*whole))]
        }
    })
}

/// For each kind, a price such that the leaf's solutions cost more than the `total` unless some trip's is lower.
fn thresholds(leaf: &Leaf, sides: &[Sides], case: &Case, setting: &Setting, total: i64) -> Checked<Vec<Price>> {
    let (least, most) =
        (leaf.least.iter().map(|it| Price::from(it.0)), setting.kinds.iter().map(|kind| i128::from(kind.most)));
    require((-62..=62).contains(&leaf.shift), "the shift is out of range")?;
    require(leaf.least.len() == setting.kinds.len(), "a leaf needs a least price for each kind")?;
    require(least.clone().all(|it| it <= 0), "a least price is above zero")?;
    let mut value: i128 = most.clone().zip(least.clone()).map(|(most, least)| most * least).sum();
    for &(number, multiplier) in &leaf.multipliers {
        let own = sides.get(number).ok_or_else(|| format!("there is no row {number}"))?;
        let known = case.iter().filter(|it| it.0 == number).map(|it| &it.1).chain([own]);
        let terms = known.filter_map(|it| Some(i128::from(it[usize::from(multiplier < 0)]?) * i128::from(multiplier)));
        value += terms.max().ok_or_else(|| format!("row {number} has a multiplier of the wrong sign"))?;
        require(value.abs() < 1 << 120, OVERFLOW)?;
    }
    let surplus = value - scaled(total, leaf.shift) - 1;
    require(surplus >= 0, "its multipliers do not prove the bound")?;
    Ok(least.map(|least| least - surplus / most.clone().sum::<i128>().max(1)).collect())
}

/// Rounded down.
fn scaled(cost: i64, shift: i8) -> i128 {
    if shift >= 0 { i128::from(cost) << shift } else { i128::from(cost) >> -shift }
}

/// The legs on which a row counts 1, unless it is a rank-1 cut.
fn counted(count: &Count, nodes: usize, mut visit: impl FnMut(usize, usize)) {
    match *count {
        Count::Trips => (1..nodes).for_each(|to| visit(0, to)),
        Count::Visits(site) => (0..nodes).for_each(|from| visit(from, site)),
        Count::Entries(ref set) => {
            (0..nodes).filter(|&from| !has(set, from)).for_each(|from| members(set).for_each(|to| visit(from, to)))
        }
        Count::Edge([a, b]) if a.max(b) < nodes => [(a, b), (b, a)].into_iter().for_each(|(from, to)| visit(from, to)),
        Count::Leg([from, to]) if from.max(to) < nodes => visit(from, to),
        _ => {}
    }
}

type Prices = Vec<Vec<Option<Price>>>;

fn prices_of_legs(leaf: &Leaf, kind: usize, proof: &Trips, setting: &Setting, gauges: &Gauges) -> Checked<Prices> {
    let nodes = setting.nodes();
    let (mut earnings, mut prices) = (vec![vec![0; nodes]; nodes], vec![vec![None; nodes]; nodes]);
    for &(number, multiplier) in leaf.multipliers.iter().filter(|it| sign(&proof.rows[it.0], kind) != 0) {
        let earning = i128::from(sign(&proof.rows[number], kind)) * i128::from(multiplier);
        counted(&proof.rows[number].count, nodes, |from, to| earnings[from][to] += earning);
    }
    for (from, to) in (0..nodes * nodes).map(|at| (at / nodes, at % nodes)) {
        let Some(cost) = gauges.legs[from][to].map(|leg| leg.cost + setting.sites[to].charge) else { continue };
        require(cost % proof.divisor == 0, "the divisor does not divide every cost")?;
        let price = scaled(cost / proof.divisor, leaf.shift) - earnings[from][to];
        require(price > -LARGEST_PRICE, OVERFLOW)?;
        prices[from][to] = Some(price.min(LARGEST_PRICE));
    }
    Ok(prices)
}

fn cuts<'a>(leaf: &Leaf, kind: usize, proof: &'a Trips, nodes: usize) -> Checked<Vec<Cut<'a>>> {
    let mut cuts = Vec::new();
    for &(number, multiplier) in leaf.multipliers.iter().filter(|it| sign(&proof.rows[it.0], kind) != 0) {
        let Count::Shares { members: sites, whole, set, edges } = &proof.rows[number].count else { continue };
        require(multiplier <= 0, "a rank-1 cut's multiplier is above zero")?;
        let (mut memory, among) = (vec![Bits::default(); nodes], members(set).fold(Bits::default(), Bits::with));
        members(set).for_each(|site| memory[site] = among);
        edges.iter().flat_map(|&[a, b]| [(a, b), (b, a)]).for_each(|(from, to)| memory[from] = memory[from].with(to));
        cuts.push(Cut { members: sites, whole: (*whole).into(), memory, penalty: -Price::from(multiplier) });
    }
    Ok(cuts)
}
