//! A proof whose columns are the visits and the legs of each slot.

use super::document::{Branch, Column, Legs, Step};
use super::leg_rows::{self, Inequality, Term};
use super::sets::members;
use super::setting::{Leg, Setting, shortest};
use super::tree;
use super::watch::{Checked, Watch, require};

/// Multipliers are in units of cost over 2 to this.
const FRACTION_BITS: u32 = 44;
const OVERFLOW: &str = "the multipliers are too large";

#[derive(Clone, Copy)]
struct Variable {
    column: [u16; 3],
    bounds: [i8; 2],
    cost: i64,
    travel: i64,
}

/// All that may be above zero.
type Case = Vec<Variable>;
type Left = Checked<Option<Case>>;

pub(super) fn check(setting: &Setting, proof: &Legs, bound: i64, watch: &Watch) -> Checked<()> {
    require(!setting.slots.is_empty() && !setting.is_longest, "this problem has no proof by legs")?;
    let row = |(number, row)| {
        watch.tick()?;
        leg_rows::check(row, setting, &proof.landmarks, bound).map_err(|fault| format!("row {number}: {fault}"))
    };
    let rows: Vec<Inequality> = proof.rows.iter().enumerate().map(row).collect::<Checked<_>>()?;
    let is_directed = |row: &Inequality| row.terms.iter().any(|term| matches!(term.1, Term::Legs(_, Some(_))));
    require(!proof.symmetric || !rows.iter().any(is_directed), "a symmetric leg has no direction")?;
    let slots = (0..setting.slots.len()).map(|slot| watch.tick().and(variables(setting, slot, proof.symmetric, bound)));
    let root = slots.collect::<Checked<Vec<Case>>>()?.concat();
    let after = |case, step| after(case, step, &rows, setting, bound, watch);
    tree::walk(&proof.tree, root, watch, |case| size_of_val(&case[..]), after, split)
}

/// What the slot can reach within its limit, by shortest paths.
fn variables(setting: &Setting, slot: usize, is_symmetric: bool, bound: i64) -> Checked<Case> {
    let kind = &setting.kinds[setting.slots[slot]];
    let (legs, sites, mut case) = (setting.legs(kind), &setting.sites, Case::new());
    let limit = if setting.pays_time { kind.limit.min(bound - 1) } else { kind.limit };
    let busy = |leg: Leg, to: usize| leg.travel + sites[to].service;
    let [out, back] = shortest(&legs, busy);
    let is_reached = |at: usize| at == 0 || (out[at] + back[at] <= limit && sites[at].demand <= setting.capacity);
    for (from, to) in (0..legs.len()).flat_map(|from| (0..legs.len()).map(move |to| (from, to))) {
        require(!is_symmetric || legs[from][to] == legs[to][from], "the legs are not symmetric")?;
        let (bounds, cost, travel) = match legs[from][to] {
            _ if !is_reached(from) || !is_reached(to) || (is_symmetric && to < from) => continue,
            _ if from == to => ([(to == 0 && kind.fewest == kind.most).into(), 1], sites[to].charge, 0),
            Some(leg) if out[from] + busy(leg, to) + back[to] <= limit => {
                // A symmetric leg stands for both directions, which take as long. A trip to one site drives it twice.
                ([0, 1 + i8::from(is_symmetric && from == 0)], leg.cost, leg.travel)
            }
            _ => continue,
        };
        case.push(Variable { column: [slot, from, to].map(|number| number as u16), bounds, cost, travel });
    }
    Ok(case)
}

fn split(case: Case, &(column, value): &Branch<Column>) -> Checked<[Option<Case>; 2]> {
    require((0..=1).contains(&value), "a branch is at 0 or 1")?;
    let Some(at) = case.iter().position(|variable| variable.column.map(usize::from) == column) else {
        return Ok([Some(case), None]);
    };
    let ([lower, upper], value) = (case[at].bounds, value as i8);
    Ok([[lower, upper.min(value)], [lower.max(value + 1), upper]].map(|bounds| {
        let mut child = case.clone();
        child[at].bounds = bounds;
        (bounds[0] <= bounds[1]).then_some(child)
    }))
}

/// With multipliers y, a solution x costs Σ y·(its rows) + Σ d·x, where d is a column's cost less what the multipliers charge it.
/// Bounding each term gives `least`. For a ray, take all costs and the bound's side as 0.
fn after(mut case: Case, step: &Step, rows: &[Inequality], setting: &Setting, bound: i64, watch: &Watch) -> Left {
    // What is forced may take too long by less than a grain, or leave too few prizes.
    let (mut times, mut prizes) = (vec![0_i128; setting.slots.len()], 0);
    // For each slot and node, its columns: the other node, the position, and whether it leaves. A visit's other node is its own.
    let (nodes, mut at_node) = (setting.nodes(), vec![Vec::new(); setting.slots.len() * setting.nodes()]);
    for (at, &Variable { column, bounds, travel, .. }) in case.iter().enumerate() {
        let [slot, from, to] = column.map(usize::from);
        times[slot] += i128::from(bounds[0]) * i128::from(if from == to { setting.sites[to].service } else { travel });
        prizes += if from == to { i64::from(bounds[1]) * setting.sites[to].prize } else { 0 };
        at_node[slot * nodes + from].push((to, at, true));
        at_node[slot * nodes + to].extend((from != to).then_some((from, at, false)));
    }
    let is_late = |(time, &kind): (&i128, &usize)| *time > setting.kinds[kind].limit.max(0).into();
    if prizes < setting.quota || times.iter().zip(&setting.slots).any(is_late) {
        return Ok(None);
    }

    let fixed = |cost: i64| if step.ray { 0 } else { i128::from(cost) << FRACTION_BITS };
    let (mut reduced, mut least): (Vec<i128>, _) =
        (case.iter().map(|variable| fixed(variable.cost)).collect(), fixed(setting.constant));
    let add = |sum: &mut i128, multiplier: i128, factor: i64| {
        *sum = multiplier.checked_mul(factor.into()).and_then(|term| sum.checked_add(term)).ok_or(OVERFLOW)?;
        Checked::Ok(())
    };
    let mut inside = vec![false; nodes];
    for &(number, multiplier) in &step.multipliers {
        watch.tick()?;
        let row = rows.get(number).ok_or_else(|| format!("there is no row {number}"))?;
        let side = row.sides[usize::from(multiplier < 0)];
        add(&mut least, multiplier, side.ok_or_else(|| format!("row {number} has a multiplier of the wrong sign"))?)?;
        for (slot, term) in row.terms.iter().flat_map(|(slots, term)| slots.clone().map(move |slot| (slot, term))) {
            let mut charge = |node: usize, factor: &dyn Fn(usize, usize, bool) -> i64| {
                let terms =
                    at_node[slot * nodes + node].iter().map(|&(other, at, leaves)| (at, factor(other, at, leaves)));
                terms.filter(|term| term.1 != 0).try_for_each(|(at, factor)| add(&mut reduced[at], multiplier, -factor))
            };
            match *term {
                Term::Visit(node, factor) => charge(node, &|other, _, _| if other == node { factor } else { 0 })?,
                Term::Legs(node, way) => charge(node, &|other, _, out| (other != node && way != Some(!out)).into())?,
                Term::Tooth([a, b]) => charge(a, &|other, _, _| if other == b { -2 } else { 0 })?,
                Term::Travel(grain) => (0..nodes).try_for_each(|node| {
                    charge(node, &|_, at, leaves| i64::from(leaves) * (case[at].travel / grain))
                })?,
                Term::Crossings(set) => {
                    inside.fill(false);
                    members(set).for_each(|site| inside[site] = true);
                    members(set).try_for_each(|site| charge(site, &|other, _, _| (!inside[other]).into()))?;
                }
            }
        }
    }
    for (variable, &reduced) in case.iter().zip(&reduced) {
        add(&mut least, reduced, variable.bounds[usize::from(reduced < 0)].into())?;
    }

    let Ok(room) = u128::try_from(fixed(bound - 1).saturating_sub(least)) else { return Ok(None) };
    // Each step away from the bound at which `least` counted a column adds the size of its reduced cost.
    for (Variable { bounds: [lower, upper], .. }, reduced) in case.iter_mut().zip(reduced) {
        let steps = room.checked_div(reduced.unsigned_abs()).unwrap_or(2).min(2) as i8;
        (*lower, *upper) =
            if reduced < 0 { ((*upper - steps).max(*lower), *upper) } else { (*lower, (*lower + steps).min(*upper)) };
    }
    case.retain(|variable| variable.bounds[1] > 0);
    Ok(Some(case))
}
