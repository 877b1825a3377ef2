//! That each cut holds for every Hamiltonian cycle.

use super::document::Cut;
use crate::verify::arithmetic::{Exact, bit, convert, total};
use crate::verify::sets::{Bits, Runs, members};
use crate::verify::watch::{Checked, require};

/// The dynamic program over so many cells takes a million words.
const MOST_CELLS: usize = 17;

/// Every cycle crosses these sets, each counted by its weight, at least `least` times.
pub(super) struct Inequality<'a> {
    pub(super) sets: Vec<(i16, &'a Runs)>,
    pub(super) least: i32,
    pub(super) is_subtour: bool,
}

pub(super) fn check(cut: &Cut, vertices: usize) -> Checked<Inequality<'_>> {
    let sets: Vec<(i16, &Runs)> = match cut {
        Cut::Subtour(set) => vec![(1, set)],
        Cut::Comb { handle, teeth } => [handle].into_iter().chain(teeth).map(|set| (1, set)).collect(),
        Cut::Local { sets, .. } => sets.iter().map(|(weight, set)| (*weight, set)).collect(),
    };
    let is_valid = |set: &Runs| set.as_flattened().is_sorted() && set.last().is_none_or(|&[_, end]| end <= vertices);
    require(sets.iter().all(|(_, set)| is_valid(set)), "the runs of a set must ascend, within the vertices")?;
    let least = match cut {
        Cut::Subtour(set) => {
            require((1..vertices).contains(&members(set).count()), "its set is empty, or everything")?;
            2
        }
        Cut::Comb { handle, teeth } => {
            check_comb(handle, teeth, vertices)?;
            convert(teeth.len().times(3).plus(1))
        }
        Cut::Local { least, .. } => {
            require(*least <= fewest_crossings(&sets, vertices)?, "a tour may cross less")?;
            *least
        }
    };
    Ok(Inequality { sets, least, is_subtour: matches!(cut, Cut::Subtour(_)) })
}

/// A cycle crosses a tooth twice and the handle within it, or else the tooth four times. That makes three crossings or more for
/// each of t disjoint teeth. All crossings together are even in number, so for odd t there are 3t + 1.
fn check_comb(handle: &Runs, teeth: &[Runs], vertices: usize) -> Checked<()> {
    require(teeth.len() >= 3 && teeth.len() % 2 == 1, "it needs an odd number of teeth, three or more")?;
    let mut in_handle = vec![false; vertices];
    let mut in_tooth = vec![false; vertices];
    members(handle).for_each(|vertex| in_handle[vertex] = true);
    for tooth in teeth {
        for vertex in members(tooth) {
            require(!in_tooth[vertex], "two teeth meet")?;
            in_tooth[vertex] = true;
        }
        let has_side = |side: bool| members(tooth).any(|vertex| in_handle[vertex] == side);
        require(has_side(true) && has_side(false), "a tooth must lie partly in the handle and partly outside")?;
    }
    Ok(())
}

/// Vertices that lie in the same sets form a cell, and a cycle is a closed walk through all cells. No such walk weighs less than
/// the best tour of the cells by shortest paths.
fn fewest_crossings(sets: &[(i16, &Runs)], vertices: usize) -> Checked<i32> {
    require(sets.len() <= Bits::ROOM, "it has too many sets")?;
    let mut cells = vec![Bits::default(); vertices];
    for (number, (_, set)) in sets.iter().enumerate() {
        members(set).for_each(|vertex| cells[vertex] = cells[vertex].with(number));
    }
    cells.sort_unstable();
    cells.dedup();
    require((2..=MOST_CELLS).contains(&cells.len()), "its sets must make 2 to 17 cells")?;

    let mut weights = [[0_i32; MOST_CELLS]; MOST_CELLS];
    let pairs = || (0..cells.len()).flat_map(|a| (0..cells.len()).map(move |b| (a, b)));
    for (a, b) in pairs() {
        let crossed = (0..sets.len()).filter(|&set| cells[a].has(set) != cells[b].has(set));
        weights[a][b] = total(crossed.map(|set| i32::from(sets[set].0)));
        require(weights[a][b] >= 0, "an edge has a negative weight")?;
    }
    for via in 0..cells.len() {
        for (a, b) in pairs() {
            weights[a][b] = weights[a][b].min(weights[a][via].plus(weights[via][b]));
        }
    }
    Ok(lightest_tour(&weights[..cells.len()]))
}

/// This is Held and Karp's dynamic program. Each weight is the sum of at most 256 numbers of 16 bits, and is not negative.
fn lightest_tour(weights: &[[i32; MOST_CELLS]]) -> i32 {
    let last = weights.len().minus(1);
    let bits: Vec<usize> = (0..=last).map(|cell| convert(bit(cell))).collect();
    // For each subset of the other cells, and each cell, this is the lightest path from the last cell through the subset to it.
    let mut paths = vec![weights[last]; bits[last]];
    for subset in 1..paths.len() {
        let mut lightest = [i32::MAX; MOST_CELLS];
        for via in (0..last).filter(|&via| subset & bits[via] != 0) {
            let so_far = paths[subset ^ bits[via]][via];
            for (least, weight) in lightest.iter_mut().zip(weights[via]) {
                // A check here would keep the compiler from using vector instructions.
                #[expect(clippy::arithmetic_side_effects, reason = "17 weights below 2^23 add up to less than 2^28")]
                let extended = so_far + weight;
                *least = extended.min(*least);
            }
        }
        paths[subset] = lightest;
    }
    paths[paths.len().minus(1)][last]
}
