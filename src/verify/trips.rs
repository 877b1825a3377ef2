//! A proof whose columns are whole trips.
//!
//! With multipliers y on rows that count something on each trip, a solution costs Σ y·(its rows) + Σ (its trips' prices), where a
//! price is a trip's cost less what the multipliers pay for its counts. A leaf bounds the rows by their sides, and the prices by
//! the least of each kind.

use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::document::{Count, Leaf, TripRow, Trips};
use super::gauges::Gauges;
use super::sets::{Bits, has, members, require_sites};
use super::setting::{Setting, shortest};
use super::tree;
use super::walks::{Cut, LARGEST_PRICE, Network};
use super::watch::{Checked, Watch, require};

const MOST_DEPTH: usize = 10_000;
const OVERFLOW: &str = "the multipliers are too large";

type Sides = [Option<i64>; 2];

/// The last branch on the way to a node.
struct Decision {
    row: usize,
    sides: Sides,
    depth: usize,
    before: Option<Rc<Self>>,
}

/// What is left to show of a leaf: that no trip of a kind has a lower price.
struct Claim<'a> {
    leaf: &'a Leaf,
    kind: usize,
    least: i64,
    /// The rows that branches have set to zero.
    barred: Vec<usize>,
}

/// Without `prices`, each leaf's least prices are taken on trust.
pub(super) fn check(setting: &Setting, proof: &Trips, bound: i64, prices: bool, watch: &Watch) -> Checked<()> {
    require(setting.nodes() <= Bits::ROOM, "a proof by trips takes at most 255 sites")?;
    require(proof.divisor > 0, "the divisor must be positive")?;
    let (setting, total) = &narrowed(setting, bound);
    let row = |(number, row)| {
        watch.tick()?;
        sides(row, setting).map_err(|fault| format!("row {number} is not valid: {fault}"))
    };
    let sides: Vec<Sides> = proof.rows.iter().enumerate().map(row).collect::<Checked<_>>()?;

    let mut claims = Vec::new();
    let close = |case: Option<Rc<Decision>>, leaf| {
        let decisions: Vec<&Decision> = std::iter::successors(case.as_deref(), |last| last.before.as_deref()).collect();
        let barred: Vec<usize> = decisions.iter().filter(|it| it.sides[1] == Some(0)).map(|it| it.row).collect();
        let least = thresholds(leaf, &sides, &decisions, setting, total.div_euclid(proof.divisor))?;
        claims.extend(least.into_iter().enumerate().map(|(kind, least)| Claim {
            leaf,
            kind,
            least,
            barred: barred.clone(),
        }));
        watch.hold(claims.len() * (100 + 8 * barred.len()), 1).map(|()| None)
    };
    let split = |before: Option<Rc<Decision>>, &(row, value): &(usize, i64)| {
        let depth = before.as_ref().map_or(0, |last| last.depth + 1);
        require(
            row < sides.len() && value.unsigned_abs() < 1 << 30 && depth < MOST_DEPTH,
            "the branch is out of range",
        )?;
        Ok([[None, Some(value)], [Some(value + 1), None]]
            .map(|sides| Some(Some(Rc::new(Decision { row, sides, depth, before: before.clone() })))))
    };
    tree::walk(&proof.tree, None, watch, |_| 0, close, split)?;
    if !prices {
        return Ok(());
    }

    let memories = proof.memories.iter().map(|all| bits(all, setting.nodes())).collect::<Checked<Vec<_>>>()?;
    let gauges: Vec<Gauges> =
        setting.kinds.iter().map(|kind| Gauges::new(setting, kind, proof.loads, proof.stops)).collect();
    let (done, threads) = (AtomicUsize::new(0), watch.options.thread_count().min(claims.len()));
    let verify = |claim: &Claim| {
        let remembers = memories.get(claim.leaf.least[claim.kind].1).ok_or("there are no such memories")?;
        network(claim, proof, setting, &gauges[claim.kind], remembers)?.check(claim.least, watch)?;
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
        let (mut ways, mut room) = (
            Vec::from_iter((1..setting.nodes()).map(|site| out[site] + back[site])),
            total + setting.constant - setting.floor(|_| false),
        );
        ways.sort_unstable();
        let fits = |way: &i64| {
            room -= way;
            room >= 0
        };
        kind.most = kind.most.min(ways.into_iter().take_while(fits).count() as i64);
    }
    (narrow, total)
}

fn sign(row: &TripRow, kind: usize) -> i64 {
    let [first, end] = row.kinds;
    if (first..end).contains(&kind) { row.signs.get(kind - first).map_or(1, |&sign| sign.into()) } else { 0 }
}

/// What a row counts at least and at most, in any solution.
fn sides(row: &TripRow, setting: &Setting) -> Checked<Sides> {
    let (nodes, kinds) =
        (setting.nodes(), setting.kinds.get(row.kinds[0]..row.kinds[1]).ok_or("there are no such kinds")?);
    require(row.signs.is_empty() || matches!(row.count, Count::Visits(_)), "only visits have signs")?;
    let signs: Vec<(usize, i64)> =
        setting.kinds.iter().enumerate().map(|(at, kind)| (kind.day, sign(row, at))).collect();
    let visits = |site: usize| {
        require((1..nodes).contains(&site), "there is no such site").map(|()| setting.visits(site, &signs))
    };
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
            require(
                *whole > 0 && members.iter().all(|member| member.1 < *whole),
                "a share must be less than the whole",
            )?;
            require(edges.as_flattened().iter().all(|&node| node < nodes), "there is no such node")?;
            let shares = members.iter().map(|&(site, share)| Ok(visits(site)?[1] * i64::from(share)));
            [None, Some(shares.sum::<Checked<i64>>()? / i64::from(*whole))]
        }
    })
}

/// For each kind, a price such that the leaf's solutions cost more than the `total` unless some trip's is lower.
fn thresholds(
    leaf: &Leaf,
    sides: &[Sides],
    decisions: &[&Decision],
    setting: &Setting,
    total: i64,
) -> Checked<Vec<i64>> {
    require((-62..=62).contains(&leaf.shift), "the shift is out of range")?;
    require(leaf.least.len() == setting.kinds.len(), "a leaf needs a least price for each kind")?;
    require(
        leaf.least.iter().all(|least| (-LARGEST_PRICE..=0).contains(&least.0)),
        "a least price must not be above zero, or far below",
    )?;
    let mut value: i128 =
        setting.kinds.iter().zip(&leaf.least).map(|(kind, least)| i128::from(kind.most) * i128::from(least.0)).sum();
    for &(number, multiplier) in &leaf.multipliers {
        let own = sides.get(number).ok_or_else(|| format!("there is no row {number}"))?;
        let known = decisions.iter().filter(|it| it.row == number).map(|it| &it.sides).chain([own]);
        let terms = known
            .filter_map(|sides| sides[usize::from(multiplier < 0)])
            .map(|side| i128::from(side) * i128::from(multiplier));
        value += terms.max().ok_or_else(|| format!("row {number} has a multiplier of the wrong sign"))?;
    }
    let surplus = value - scaled(total, leaf.shift) - 1;
    require(surplus >= 0, "its multipliers do not prove the bound")?;
    let spare = (surplus / i128::from(setting.kinds.iter().map(|kind| kind.most).sum::<i64>().max(1)))
        .min(LARGEST_PRICE.into());
    Ok(leaf.least.iter().map(|least| least.0 - spare as i64).collect())
}

/// Rounded down.
fn scaled(cost: i64, shift: i8) -> i128 {
    if shift >= 0 { i128::from(cost) << shift } else { i128::from(cost) >> -shift }
}

fn bits(lists: &[Vec<usize>], nodes: usize) -> Checked<Vec<Bits>> {
    require(
        lists.len() == nodes && lists.iter().flatten().all(|&site| site < nodes),
        "each node needs a memory, of sites",
    )?;
    Ok(lists.iter().map(|sites| sites.iter().copied().fold(Bits::default(), Bits::with)).collect())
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

fn network<'a>(
    claim: &Claim,
    proof: &'a Trips,
    setting: &Setting,
    gauges: &'a Gauges,
    remembers: &'a [Bits],
) -> Checked<Network<'a>> {
    let (nodes, mut cuts) = (setting.nodes(), Vec::new());
    let mut earnings = vec![vec![0_i128; nodes]; nodes];
    for &(number, multiplier) in &claim.leaf.multipliers {
        let (row, sign) = (&proof.rows[number], sign(&proof.rows[number], claim.kind));
        if let Count::Shares { members: sites, whole, set, edges } = &row.count {
            require(
                (-LARGEST_PRICE..=0).contains(&multiplier),
                "a rank-1 cut's multiplier must not be above zero, or far below",
            )?;
            let (mut memory, among) = (vec![Bits::default(); nodes], members(set).fold(Bits::default(), Bits::with));
            members(set).for_each(|site| memory[site] = among);
            edges
                .iter()
                .flat_map(|&[a, b]| [(a, b), (b, a)])
                .for_each(|(from, to)| memory[from] = memory[from].with(to));
            cuts.extend((sign != 0).then(|| Cut {
                members: sites,
                whole: (*whole).into(),
                memory,
                penalty: -multiplier,
            }));
        } else if sign != 0 {
            counted(&row.count, nodes, |from, to| earnings[from][to] += i128::from(sign) * i128::from(multiplier));
        }
    }
    let mut prices = vec![vec![None; nodes]; nodes];
    for (from, to) in (0..nodes * nodes).map(|at| (at / nodes, at % nodes)) {
        let Some(cost) = gauges.legs[from][to].map(|leg| leg.cost + setting.sites[to].charge) else { continue };
        require(cost % proof.divisor == 0, "the divisor does not divide every cost")?;
        let price = scaled(cost / proof.divisor, claim.leaf.shift) - earnings[from][to];
        require(price.abs() < LARGEST_PRICE.into(), OVERFLOW)?;
        prices[from][to] = Some(price as i64);
    }
    for row in claim
        .barred
        .iter()
        .map(|&row| &proof.rows[row])
        .filter(|row| row.signs.is_empty() && sign(row, claim.kind) == 1)
    {
        counted(&row.count, nodes, |from, to| prices[from][to] = None);
    }
    Ok(Network { gauges, prices, remembers, cuts })
}
