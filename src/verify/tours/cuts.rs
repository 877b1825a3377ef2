//! That each cut holds for every Hamiltonian cycle.

use super::document::Cut;
use crate::verify::sets::{Runs, members};
use crate::verify::watch::{Checked, require};

/// The DP over so many cells takes a million words.
const MOST_CELLS: usize = 17;
const MOST_SETS: usize = 256;

/// Every cycle crosses these sets, each counted by its weight, at least `least` times.
pub(super) struct Inequality<'a> {
    pub(super) sets: Vec<(i16, &'a Runs)>,
    pub(super) least: i32,
    pub(super) is_subtour: bool,
}

pub(super) fn check(cut: &Cut, nodes: usize) -> Checked<Inequality<'_>> {
    let (sets, least): (Vec<(i16, &Runs)>, i32) = match cut {
        Cut::Subtour(set) => (vec![(1, set)], 2),
        Cut::Comb { handle, teeth } => {
            ([handle].into_iter().chain(teeth).map(|set| (1, set)).collect(), 3 * teeth.len().min(nodes) as i32 + 1)
        }
        Cut::Local { sets, least } => (sets.iter().map(|(weight, set)| (*weight, set)).collect(), *least),
    };
    let is_sound = |set: &Runs| set.as_flattened().is_sorted() && set.last().is_none_or(|&[_, end]| end <= nodes);
    require(sets.iter().all(|(_, set)| is_sound(set)), "the runs of a set must ascend, within the vertices")?;
    match cut {
        Cut::Subtour(set) => require((1..nodes).contains(&members(set).count()), "its set is empty, or everything")?,
        Cut::Comb { handle, teeth } => check_comb(handle, teeth, nodes)?,
        Cut::Local { .. } => require(i64::from(least) <= fewest_crossings(&sets, nodes)?, "a tour may cross less")?,
    }
    Ok(Inequality { sets, least, is_subtour: matches!(cut, Cut::Subtour(_)) })
}

/// A cycle crosses a tooth twice and the handle within it, or else the tooth four times: three crossings or more for
/// each of t disjoint teeth. All crossings together are even in number, so for odd t there are 3t + 1.
fn check_comb(handle: &Runs, teeth: &[Runs], nodes: usize) -> Checked<()> {
    require(teeth.len() >= 3 && teeth.len() % 2 == 1, "it needs an odd number of teeth, three or more")?;
    let (mut in_handle, mut in_tooth) = (vec![false; nodes], vec![false; nodes]);
    members(handle).for_each(|node| in_handle[node] = true);
    for tooth in teeth {
        require(members(tooth).all(|node| !std::mem::replace(&mut in_tooth[node], true)), "two teeth meet")?;
        let has_side = |side: bool| members(tooth).any(|node| in_handle[node] == side);
        require(has_side(true) && has_side(false), "a tooth must lie partly in the handle and partly outside")?;
    }
    Ok(())
}

/// Vertices that lie in the same sets form a cell, and a cycle is a closed walk through all cells. No such walk weighs
/// less than the best tour of the cells by shortest paths, which Held and Karp's DP finds.
fn fewest_crossings(sets: &[(i16, &Runs)], nodes: usize) -> Checked<i64> {
    require(sets.len() <= MOST_SETS, "it has too many sets")?;
    let mut cells = vec![[0_u64; MOST_SETS / 64]; nodes];
    for (at, (_, set)) in sets.iter().enumerate() {
        members(set).for_each(|node| cells[node][at / 64] |= 1 << (at % 64));
    }
    cells.sort_unstable();
    cells.dedup();
    require((2..=MOST_CELLS).contains(&cells.len()), "its sets must make 2 to 17 cells")?;

    let last = cells.len() - 1;
    let mut weights = [[0_i32; MOST_CELLS]; MOST_CELLS];
    let pairs = || (0..=last).flat_map(|a| (0..=last).map(move |b| (a, b)));
    for (a, b) in pairs() {
        let crossed = (0..sets.len()).filter(|at| (cells[a][at / 64] ^ cells[b][at / 64]) >> (at % 64) & 1 == 1);
        weights[a][b] = crossed.map(|at| i32::from(sets[at].0)).sum();
        require(weights[a][b] >= 0, "an edge has a negative weight")?;
    }
    for via in 0..=last {
        pairs().for_each(|(a, b)| weights[a][b] = weights[a][b].min(weights[a][via] + weights[via][b]));
    }
    // By a subset of the other cells, and then a cell: the lightest way from the last cell through the subset to it.
    let mut ways = vec![weights[last]; 1 << last];
    for subset in 1..ways.len() {
        let mut lightest = [i32::MAX; MOST_CELLS];
        for via in (0..last).filter(|via| subset >> via & 1 == 1) {
            let so_far = ways[subset ^ (1 << via)][via];
            lightest.iter_mut().zip(weights[via]).for_each(|(way, weight)| *way = (*way).min(so_far + weight));
        }
        ways[subset] = lightest;
    }
    Ok(ways[ways.len() - 1][last].into())
}
